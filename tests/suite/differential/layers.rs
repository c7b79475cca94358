//! Programs of random clauses and control constructs, in layers whose recursion ends.

use super::Case;
use crate::common::Dice;

const LAYERS: usize = 3;
const CONSTANTS: [&str; 4] = ["a", "b", "c", "d"];
const VARIABLES: [&str; 4] = ["X", "Y", "Z", "W"];

/// What makes the recursion of a layer end. Its two predicates call each other only on a first
/// argument that is smaller, and call those of lower layers freely.
#[derive(Clone, Copy, PartialEq)]
enum Descent {
    /// Along the edges of a graph with no cycle. nabla cannot see that, so it makes tables.
    Graph,
    List,
    Counter,
}

/// What a program has besides calls and control constructs.
#[derive(Clone, Copy, PartialEq)]
pub enum Extra {
    Nothing,
    Exceptions,
    /// Its clauses read `mark/1`, which the query changes after each answer.
    Updates,
    /// Goals of `dif/2`, and with `true` of `freeze/2` and `when/2` too, wait in its clauses and before the query.
    Waiting(bool),
}

pub fn case(mut dice: Dice, extra: Extra) -> Case {
    let descents = [Descent::Graph, Descent::Graph, Descent::List, Descent::Counter];
    let layers = (0..LAYERS).map(|_| dice.pick(&descents)).collect();
    let (writes, impurity) = (dice.below(4) == 0, 1 + dice.below(5));
    let mut generator = Generator { dice, extra, layers, writes, impurity };
    Case { program: generator.program(), queries: generator.queries() }
}

struct Generator {
    dice: Dice,
    extra: Extra,
    layers: Vec<Descent>,
    writes: bool,
    /// Out of ten goals, how many are not plain calls or unifications.
    impurity: usize,
}

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        self.dice.below(bound)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        self.dice.pick(choices)
    }

    fn term(&mut self) -> &'static str {
        if self.below(4) == 0 { self.pick(&CONSTANTS) } else { self.pick(&VARIABLES) }
    }

    fn name(&mut self, layer: usize) -> String {
        format!("{}{layer}", self.pick(&["p", "q"]))
    }

    /// A call into a layer from above.
    fn call(&mut self, layer: usize) -> String {
        let first = match self.layers[layer] {
            Descent::Graph => self.term().into(),
            Descent::List => {
                format!("[{}]", Vec::from_iter((0..self.below(4)).map(|_| self.term())).join(","))
            }
            Descent::Counter => self.below(4).to_string(),
        };
        format!("{}({first}, {})", self.name(layer), self.term())
    }

    fn recursion(&mut self, layer: usize) -> String {
        let (name, result, fresh) = (self.name(layer), self.term(), self.below(1000));
        match self.layers[layer] {
            Descent::Graph => format!("edge(X, Next{fresh}), {name}(Next{fresh}, {result})"),
            Descent::List => format!("{name}(Rest, {result})"),
            Descent::Counter => format!("Less is N - 1, {name}(Less, {result})"),
        }
    }

    fn goal(&mut self, layer: usize, recurses: bool, depth: usize) -> String {
        let (a, b) = (self.term(), self.term());
        if self.extra != Extra::Nothing && self.below(4) == 0 {
            return self.extra_goal(layer, recurses, depth);
        }
        if self.below(10) >= self.impurity {
            return match self.below(8) {
                0..=2 if recurses => self.recursion(layer),
                3..=5 if layer > 0 => {
                    let lower = self.below(layer);
                    self.call(lower)
                }
                6 => format!("{a} = {b}"),
                _ => format!("{}({a}, {b})", self.pick(&["edge", "fact", "fact"])),
            };
        }
        let (choice, writes) = (self.below(if depth > 0 { 14 } else { 4 }), self.writes);
        let mut body = || self.body(layer, recurses, depth - 1);
        match choice {
            0 | 1 => "!".into(),
            2 => format!("{a} {} {b}", self.pick(&["\\=", "==", "\\=="])),
            3 if writes => format!("( atom({a}) -> write({a}) ; write(-) )"),
            3 => format!("{}({a})", self.pick(&["var", "nonvar"])),
            4 | 5 => format!("\\+ ( {} )", body()),
            6 | 7 => format!("( {} -> {} ; {} )", body(), body(), body()),
            8 => format!("( {} *-> {} ; {} )", body(), body(), body()),
            9 | 10 => format!("( ( {}, true ) ; {} )", body(), body()),
            11 => format!("once(( {} ))", body()),
            _ => format!("findall({a}, ( {} ), {})", body(), self.pick(&["Y", "Y", "W", "[Y|_]", "[_, _]"])),
        }
    }

    fn extra_goal(&mut self, layer: usize, recurses: bool, depth: usize) -> String {
        let (a, b, constant) = (self.term(), self.term(), self.pick(&CONSTANTS));
        if self.extra == Extra::Updates {
            return format!("{}mark({a})", self.pick(&["", "\\+ "]));
        }
        if let Extra::Waiting(calls) = self.extra {
            return self.waiting_goal(layer, calls);
        }
        if depth == 0 || self.below(3) == 0 {
            return format!("( {a} == {constant} -> throw(ball({b})) ; true )");
        }
        let [goal, recovery] = [(); 2].map(|()| self.body(layer, recurses, depth - 1));
        // SWI-Prolog matches the catcher before it undoes the goal's bindings, so they share no variable.
        let fresh = format!("Ball{}", self.below(1_000_000));
        let ball = self.pick(&[constant, &fresh, &fresh]);
        format!("catch(( {goal} ), ball({ball}), ( {a} = {ball}, {recovery} ))")
    }

    fn waiting_goal(&mut self, layer: usize, calls: bool) -> String {
        let [a, b, c, d] = [(); 4].map(|()| self.term());
        let (var, lower) = (self.pick(&VARIABLES), self.below(layer.max(1)));
        let woken = match self.below(5) {
            0 if layer > 0 => self.call(lower),
            1 if self.writes => format!("( atom({var}) -> write({var}) ; write(-) )"),
            2 => format!("{var} \\== {b}"),
            _ => format!("fact({var}, {b})"),
        };
        match self.below(if calls { 8 } else { 4 }) {
            0..=2 => format!("dif({var}, {b})"),
            3 => format!("dif({a}-{b}, {c}-{d})"),
            4..=6 => format!("freeze({var}, ( {woken} ))"),
            _ => format!("when(( nonvar({var}), nonvar({c}) ), {var} \\== {c})"),
        }
    }

    fn body(&mut self, layer: usize, recurses: bool, depth: usize) -> String {
        let length = 1 + self.below(depth + 1);
        Vec::from_iter((0..length).map(|_| self.goal(layer, recurses, depth))).join(", ")
    }

    fn clause(&mut self, name: &str, layer: usize, recurses: bool) -> String {
        let (first, guard) = match (self.layers[layer], recurses) {
            (Descent::Graph, _) => ("X", ""),
            (Descent::List, true) => ("[X|Rest]", ""),
            (Descent::List, false) => (self.pick(&["[]", "[X|_]"]), ""),
            (Descent::Counter, true) => ("N", "N > 0, "),
            (Descent::Counter, false) => (self.pick(&["0", "_"]), ""),
        };
        let second = self.pick(&["Y", "Y", "Y", "X", "a"]);
        format!("{name}({first}, {second}) :- {guard}{}.\n", self.body(layer, recurses, 2))
    }

    fn program(&mut self) -> String {
        let mut text = String::from(":- style_check(-singleton).\n:- dynamic mark/1.\n");
        for _ in 0..4 + self.below(3) {
            let from = self.below(3);
            text += &format!("edge({}, {}).\n", CONSTANTS[from], self.pick(&CONSTANTS[from + 1..]));
        }
        for _ in 0..5 + self.below(4) {
            text += &format!("fact({}, {}).\n", self.pick(&CONSTANTS), self.pick(&["a", "b", "c", "d", "_"]));
        }
        for (layer, letter) in (0..LAYERS).flat_map(|layer| [(layer, 'p'), (layer, 'q')]) {
            let (count, base) = (2 + self.below(2), self.below(2));
            text.extend(
                (0..count).map(|index| self.clause(&format!("{letter}{layer}"), layer, index != base)),
            );
        }
        text
    }

    fn queries(&mut self) -> Vec<String> {
        let query = |layer| {
            let mut goal = self.call(layer);
            if let Extra::Waiting(calls) = self.extra {
                // The last goal wakes what the answer has brought with it.
                let [first, second] = [(); 2].map(|()| self.waiting_goal(layer, calls));
                goal = format!("{first}, {second}, {goal}, ( true ; member(Y, [a, b]), member(X, [a, c]) )");
            }
            let goal = VARIABLES.iter().fold(goal, |goal, name| goal.replace(name, &format!("_{name}")));
            let goal = match self.extra {
                Extra::Nothing | Extra::Waiting(_) => goal,
                Extra::Exceptions => format!("catch({goal}, ball(_Ball), _W = thrown(_Ball))"),
                Extra::Updates => {
                    let [first, flipped] = [(); 2].map(|()| format!("mark({})", self.pick(&CONSTANTS)));
                    let flip = format!("( retract({flipped}) -> true ; assertz({flipped}) )");
                    format!("retractall(mark(_)), assertz({first}), {goal}, {flip}")
                }
            };
            format!("{goal}, copy_term_nat(s(_X, _Y, _Z, _W), S), numbervars(S, 0, _)")
        };
        (0..2 * LAYERS).map(|index| index % LAYERS).map(query).collect()
    }
}
