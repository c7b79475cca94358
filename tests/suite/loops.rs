//! Random left-recursive programs whose meaning depends on more than logic, against a plain fixpoint:
//! answers with variables that a caller tests, and `catch/3` around a call that waits for answers.

use std::collections::BTreeSet;

use crate::common::{Dice, check_seeds, programs_to_vary, try_answers, varied_sessions};

fn check(program: &str, questions: &[(String, BTreeSet<String>)]) -> Result<(), String> {
    for (variation, mut session) in varied_sessions(program) {
        for (goal, expected) in questions {
            let lines = try_answers(&mut session, goal).unwrap_or_else(|error| vec![error.to_string()]);
            let found = BTreeSet::from_iter(lines);
            if found != *expected {
                return Err(format!(
                    "% {variation:?}\n{program}?- {goal}.\nexpected {expected:?}\ngot {found:?}"
                ));
            }
        }
    }
    Ok(())
}

/// Adds what `derive` makes of the set until that is nothing new.
fn fixpoint<T: Ord>(mut known: BTreeSet<T>, derive: impl Fn(&BTreeSet<T>) -> Vec<T>) -> BTreeSet<T> {
    loop {
        let size = known.len();
        known.extend(derive(&known));
        if known.len() == size {
            return known;
        }
    }
}

const NODES: usize = 4;
const NAMES: [&str; 2] = ["p", "q"];

/// A test on `V`, and the values that pass it. `_` is the unbound one.
type Test = (&'static str, &'static [&'static str]);

const ANY: Test = ("true", &["_", "a", "b"]);
const TESTS: [Test; 5] = [
    ("nonvar(V)", &["a", "b"]),
    ("var(V)", &["_"]),
    ("V == a", &["a"]),
    ("V \\== a", &["_", "b"]),
    ("atom(V)", &["a", "b"]),
];

/// `head(X, V)` holds if `callee(Y, V)` does, an edge leads from Y to X, and V then passes the test.
struct Inheritance {
    head: &'static str,
    callee: &'static str,
    test: Test,
}

fn open_answers(mut dice: Dice) -> Result<(), String> {
    let edges = Vec::from_iter((0..4 + dice.below(4)).map(|_| (dice.below(NODES), dice.below(NODES))));
    let fact = |number: usize| (NAMES[number % 2], dice.below(NODES), dice.pick(&["_", "_", "a", "b"]));
    let facts = BTreeSet::from_iter((0..6).map(fact));
    let rule = |number: usize| {
        let test = if dice.below(4) == 0 { dice.pick(&TESTS) } else { ANY };
        Inheritance { head: NAMES[number % 2], callee: dice.pick(&NAMES), test }
    };
    let rules = Vec::from_iter((0..3).map(rule));
    let model = fixpoint(facts.clone(), |known| {
        let mut derived = Vec::new();
        for (rule, &(name, node, value)) in
            rules.iter().flat_map(|rule| known.iter().map(move |old| (rule, old)))
        {
            if name == rule.callee && rule.test.1.contains(&value) {
                derived.extend(
                    edges.iter().filter(|edge| edge.0 == node).map(|edge| (rule.head, edge.1, value)),
                );
            }
        }
        derived
    });

    let mut clauses = Vec::from_iter(edges.iter().map(|(from, to)| format!("edge({from}, {to}).\n")));
    clauses.extend(facts.iter().map(|(name, node, value)| format!("{name}({node}, {value}).\n")));
    for Inheritance { head, callee, test: (test, _) } in &rules {
        let mut goals = [format!("{callee}(Y, V)"), "edge(Y, X)".into()];
        dice.shuffle(&mut goals);
        clauses.push(format!("{head}(X, V) :- {}, {test}.\n", goals.join(", ")));
    }
    dice.shuffle(&mut clauses);

    let mut questions = Vec::new();
    for number in 0..4 {
        let (name, (test, passing), node) = (dice.pick(&NAMES), dice.pick(&TESTS), dice.below(NODES));
        let body = format!("{name}(X, V), {test}, ( var(V) -> R = open ; R = V )");
        // The test is made by a clause or by the query, and with the node known or not.
        let goal = if dice.below(2) == 0 {
            clauses.push(format!("ask{number}(X, R) :- {body}.\n"));
            format!("ask{number}(X, R)")
        } else {
            body.replace('V', "_V")
        };
        let wanted = dice.pick(&[None, Some(node)]);
        let fitting = model.iter().filter(|answer| {
            answer.0 == name && wanted.is_none_or(|node| node == answer.1) && passing.contains(&answer.2)
        });
        let lines = fitting.map(|(_, node, value)| format!("X = {node}, R = {}", value.replace('_', "open")));
        questions.push((wanted.map_or(goal.clone(), |node| format!("X = {node}, {goal}")), lines.collect()));
    }
    check(&clauses.concat(), &questions)
}

#[test]
fn a_caller_that_tests_open_answers_gets_every_one() {
    check_seeds(programs_to_vary(25, 500), open_answers);
}

const VALUES: usize = 11;

/// A rule for `value/1` that steps from each value to another, but throws at one of them.
struct Step {
    factor: usize,
    offset: usize,
    throws_at: usize,
    /// The value that the handler gives, if it does not fail.
    recovery: Option<usize>,
}

impl Step {
    fn apply(&self, value: usize) -> Option<usize> {
        if value == self.throws_at {
            self.recovery
        } else {
            Some((value * self.factor + self.offset) % VALUES)
        }
    }

    fn clause(&self, dice: &mut Dice) -> String {
        let Step { factor, offset, throws_at, recovery } = self;
        let (raise, catcher) = dice.pick(&[
            (format!("( X =:= {throws_at} -> throw(ball(X)) ; true )"), "ball(_)"),
            (format!("_ is 1 // (X - {throws_at})"), "error(evaluation_error(_), _)"),
            (format!("refuse({throws_at}, X)"), "_"),
        ]);
        // The last has been left by the time of the throw, so it must not catch it.
        let call = dice.pick(&["value(X)", "value(X)", "relay(X)", "catch(value(X), _, X = 100)"]);
        let mut goal = format!("( {call}, {raise}, Y is (X * {factor} + {offset}) mod {VALUES} )");
        if dice.below(3) == 0 {
            goal = format!("catch({goal}, other, Y = 200)");
        }
        let handler = recovery.map_or("fail".into(), |value| format!("Y = {value}"));
        format!("value(Y) :- catch({goal}, {catcher}, {handler}).\n")
    }
}

/// The rules come before the facts, so every call waits, and each answer resumes it by itself.
/// A throw would discard the other answers of a call that backtracking can run.
fn caught_answers(mut dice: Dice) -> Result<(), String> {
    let count = 1 + dice.below(2);
    let step = |_| {
        let [factor, offset, throws_at, recovered] = [(); 4].map(|()| dice.below(VALUES));
        Step { factor, offset, throws_at, recovery: dice.pick(&[None, Some(recovered)]) }
    };
    let steps = Vec::from_iter((0..count).map(step));
    let facts = BTreeSet::from_iter((0..2).map(|_| dice.below(VALUES)));
    let model = fixpoint(facts.clone(), |known| {
        known.iter().flat_map(|&value| steps.iter().filter_map(move |step| step.apply(value))).collect()
    });

    let mut program = String::from_iter(steps.iter().map(|step| step.clause(&mut dice)));
    program.extend(facts.iter().map(|value| format!("value({value}).\n")));
    program += "relay(X) :- value(X).\nrefuse(Bad, X) :- ( X =:= Bad -> throw(refused) ; true ).\n";
    let lines = BTreeSet::from_iter(model.iter().map(|value| format!("X = {value}")));
    check(&program, &["value(X)", "catch(value(X), _, X = escaped)"].map(|goal| (goal.into(), lines.clone())))
}

#[test]
fn a_left_recursive_call_keeps_its_catch_for_each_answer() {
    check_seeds(programs_to_vary(25, 500), caught_answers);
}
