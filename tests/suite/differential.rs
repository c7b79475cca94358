//! Random programs that end in plain Prolog, run by nabla and by SWI-Prolog.
//!
//! The two must give the same answers, first occurrences in the same order, and write the same
//! text. They may differ only because a table gives a repeated answer once: what follows the call
//! then writes less often, and a `findall/3` that loses a repeat gets a note.

use std::io::{Read, Seek};
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use nabla::Observer;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::common::{Scratch, session, try_answers};

const PROGRAMS: u64 = if cfg!(debug_assertions) { 100 } else { 1000 };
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

struct Generator {
    random: TestRng,
    layers: Vec<Descent>,
    writes: bool,
    /// Out of ten goals, how many are not plain calls or unifications.
    impurity: usize,
}

impl Generator {
    fn new(seed: u64) -> Generator {
        let seed = [seed, 1, 2, 3].map(u64::to_le_bytes).concat();
        let random = TestRng::from_seed(RngAlgorithm::ChaCha, &seed);
        let mut generator = Generator { random, layers: Vec::new(), writes: false, impurity: 0 };
        let descents = [Descent::Graph, Descent::Graph, Descent::List, Descent::Counter];
        generator.layers = (0..LAYERS).map(|_| generator.pick(&descents)).collect();
        (generator.writes, generator.impurity) = (generator.below(4) == 0, 1 + generator.below(5));
        generator
    }

    fn below(&mut self, bound: usize) -> usize {
        self.random.next_u32() as usize % bound
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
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
        let mut text = String::from(":- style_check(-singleton).\n");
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

    /// Goals whose one shown variable is `S`.
    fn queries(&mut self) -> Vec<String> {
        let query = |layer| {
            let goal =
                VARIABLES.iter().fold(self.call(layer), |goal, name| goal.replace(name, &format!("_{name}")));
            format!("{goal}, copy_term(s(_X, _Y, _Z, _W), S), numbervars(S, 0, _)")
        };
        (0..2 * LAYERS).map(|index| index % LAYERS).map(query).collect()
    }
}

/// Prints a line for each query: what it wrote and its distinct answers, or `skipped` if it is
/// too much work. Each program is loaded into a module of its own.
const REFERENCE: &str = r#"
    run(File, Queries) :- load_files(File:File, []), forall(member(Query, Queries), report(File, Query)).
    report(Module, Query) :-
        term_string(Goal, Query, [variable_names(Names)]),
        memberchk('S' = S, Names),
        with_output_to(string(Output), call_with_inference_limit(findall(S, Module:Goal, All), 20000, Result)),
        (   Result == inference_limit_exceeded -> write(skipped)
        ;   list_to_set(All, Answers), write(Output), forall(member(A, Answers), format(" S = ~q", [A]))
        ),
        nl.
"#;

fn reference(cases: &[(String, Vec<String>)]) -> Vec<String> {
    let (scratch, mut script) = (Scratch::with(&[]), String::from(REFERENCE));
    for (number, (program, queries)) in cases.iter().enumerate() {
        // SWI-Prolog 9.0.4 can unshare a variable that a last call repeats, so no call is last.
        let pad = |line: &str| if line.contains(" :- ") { line.replace('.', ", true.") } else { line.into() };
        scratch.write(&format!("case{number}.pl"), Vec::from_iter(program.lines().map(pad)).join("\n"));
        script += &format!(":- run(case{number}, {queries:?}).\n");
    }
    scratch.write("all.pl", script);
    let arguments = ["-q", "-g", "consult(all)", "-t", "halt"];
    let output = Command::new("swipl").args(arguments).current_dir(scratch.path("")).output().unwrap();
    String::from_utf8(output.stdout).unwrap().lines().map(String::from).collect()
}

/// Whether two lines have the same answers, and the text before them in one is a part of the other's.
fn only_writes_less(found: &str, expected: &str) -> bool {
    let [found, expected] = [found, expected].map(|line| line.split_once(' ').unwrap_or((line, "")));
    let mut written = expected.0.chars();
    found.1 == expected.1 && found.0.chars().all(|letter| written.any(|other| other == letter))
}

struct Notes(Arc<AtomicBool>);

impl Observer for Notes {
    fn note(&mut self, message: &str) {
        self.0.fetch_or(message.contains(":- untable"), Ordering::Relaxed);
    }
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn random_programs_run_as_in_swi_prolog() {
    let case = |mut generator: Generator| (generator.program(), generator.queries());
    let cases = Vec::from_iter((0..PROGRAMS).map(Generator::new).map(case));
    let expected = reference(&cases);
    assert_eq!(expected.len(), cases.len() * 2 * LAYERS);

    let (mut with_answers, mut with_tables, mut differences) = (0, 0, Vec::new());
    for (seed, ((program, queries), expected)) in cases.iter().zip(expected.chunks(2 * LAYERS)).enumerate() {
        // One session runs all the queries, so the later ones meet the tables of the earlier.
        let (mut session, noted) = (session(program), Arc::new(AtomicBool::new(false)));
        session.observe(Notes(noted.clone()));
        let mut has_dropped_repeats = false;
        for (query, expected) in queries.iter().zip(expected).filter(|(_, expected)| *expected != "skipped") {
            let (mut output, mut found) = (tempfile::tempfile().unwrap(), String::new());
            session.set_output(output.try_clone().unwrap());
            let answers = try_answers(&mut session, query).unwrap_or_else(|error| vec![error.to_string()]);
            output.rewind().and_then(|()| output.read_to_string(&mut found)).unwrap();
            found.extend(answers.iter().map(|answer| format!(" {answer}")));
            has_dropped_repeats |= session.stats().subsumed > 0;
            if found == *expected || (has_dropped_repeats && only_writes_less(&found, expected)) {
                with_answers += usize::from(!answers.is_empty());
                with_tables += usize::from(session.stats().tables > 0);
            } else if !noted.load(Ordering::Relaxed) {
                differences.push(format!(
                    "% seed {seed}\n{program}?- {query}.\nswipl: {expected}\nnabla: {found}\n"
                ));
            }
        }
    }
    assert!(differences.is_empty(), "{} differences, the first:\n{}", differences.len(), differences[0]);
    assert!(
        with_answers > expected.len() / 3 && with_tables > expected.len() / 10,
        "{with_answers} {with_tables}"
    );
}
