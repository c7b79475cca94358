//! Seeded fuzzing of the engine: random programs, under every strategy and search and a step limit.
//! None may panic or hang, and a query must give the same lines whatever was asked before it, unless
//! a warning or a note said that a cut may lose answers.
//!
//! `NABLA_FUZZ_SECONDS` and `NABLA_FUZZ_SEED` work as they do for the readers.

use std::sync::mpsc::channel;
use std::time::Duration;

use nabla::{Error, ParseOptions, Search, Session, Strategy};

use crate::common::Transcript;
use crate::fuzz::{Random, rounds};

/// Each letter in angle brackets stands for one of the texts listed for it. The first three end soon.
const GRAMMAR: &[(&str, &[&str])] = &[
    ("<T>", &["X", "Y", "a", "X", "Y", "Z", "_", "0", "1", "[]", "f(<T>)", "g(<T>, <T>)", "[<T>|<T>]"]),
    ("<H>", &["p(<T>, <T>)", "q(<T>, <T>)", "r(<T>)"]),
    (
        "<G>",
        &[
            "<H>",
            "<H>",
            "<T> = <T>",
            "<H>",
            "<H>",
            "<G>, <G>",
            "<G>, <G>",
            "<G>, <G>",
            "(<G> ; <G>)",
            "!",
            "(<G> -> <G> ; <G>)",
            "(<G> *-> <G> ; <G>)",
            "\\+ (<G>)",
            "tnot(<H>)",
            "once((<G>))",
            "call((<G>))",
            "findall(<T>, (<G>), <T>)",
            "catch((<G>), <T>, (<G>))",
            "throw(<T>)",
            "limit(2, (<G>))",
            "var(<T>)",
            "<T> \\== <T>",
            "integer(X), X < 3, Y is X + 1",
            "member(<T>, [a, 0, 1])",
            "d(<T>)",
            "phrase(<N>, <S>)",
            "phrase(<N>, <T>, <T>)",
            "aggregate_all(count, (<G>), <T>)",
            "setof(X, (<G>), <T>)",
            "Z = <H>, Z",
            "forall((<G>), (<G>))",
            "<E>",
        ],
    ),
    (
        "<E>",
        &[
            "assertz(d(<T>))",
            "retract(d(<T>))",
            "write(<T>)",
            "abolish_all_tables",
            "assertz((d(<T>) :- <H>))",
        ],
    ),
    ("<N>", &["s(<T>)", "t(<T>)", "u"]),
    (
        "<B>",
        &[
            "<N>",
            "[a]",
            "[]",
            "<N>",
            "[b]",
            "[X]",
            "<N>, <B>",
            "<N>, <B>",
            "<B>, <B>",
            "(<B> ; <B>)",
            "{<G>}",
            "!",
            "\\+ <N>",
        ],
    ),
    ("<S>", &["[a]", "[a, b]", "[a, a, b, a]", "[]", "[a, _]", "_"]),
    ("<C>", &["<H>.", "<H> :- <G>.", "<N> --> <B>.", "<H> :- <G>.", "<N> --> <B>.", "<N> --> <N>, <B>."]),
    (
        "<D>",
        &[
            "",
            "",
            "",
            ":- table p/2, r/1, s//1.",
            ":- table q(_, min).",
            ":- table p/2 as subsumptive.",
            ":- untable r/1.",
        ],
    ),
];

fn expand(random: &mut Random, pattern: &str, depth: usize) -> String {
    let found = GRAMMAR.iter().filter_map(|&(name, texts)| Some((pattern.find(name)?, texts))).min();
    let Some((at, texts)) = found else { return pattern.into() };
    let text = texts[random.below(if depth > 3 { 3 } else { texts.len() })];
    pattern[..at].to_owned() + &expand(random, text, depth + 1) + &expand(random, &pattern[at + 3..], depth)
}

/// What a random program is asked, and how it is run.
#[derive(Debug)]
struct Trial {
    goals: [String; 3],
    strategy: Strategy,
    search: Search,
    is_traced: bool,
    steps: u64,
}

/// The first lines that a goal gave.
#[derive(Debug)]
struct Reply {
    lines: Vec<String>,
    is_stopped: bool,
    /// Whether the session has said that a cut may lose answers.
    is_warned: bool,
}

impl Reply {
    /// Tables that are already there save steps, so a limit may stop two runs at different lines.
    fn agrees_with(&self, other: &Reply) -> bool {
        let is_start_of =
            |short: &Reply, long: &Reply| short.is_stopped && long.lines.starts_with(&short.lines);
        let is_same = self.lines == other.lines || is_start_of(self, other) || is_start_of(other, self);
        is_same || self.is_warned || other.is_warned
    }
}

impl Trial {
    fn ask(&self, session: &mut Session, messages: &Transcript, goal: &str) -> Reply {
        // Only d/1 ever changes. Emptying it leaves the earlier queries no effect but their history.
        session.set_step_limit(None);
        assert!(session.holds("clause(d(_), _) -> retractall(d(_)) ; true").unwrap());
        session.set_step_limit(Some(self.steps));
        let (mut lines, mut is_stopped) = (Vec::new(), false);
        for result in session.query(goal).unwrap().take(20) {
            match result {
                Ok(answer) => lines.push(answer.to_string()),
                Err(Error::Stopped(..)) => is_stopped = true,
                Err(error) => lines.push(error.to_string()),
            }
        }
        Reply { lines, is_stopped, is_warned: messages.text().contains("may lose answers") }
    }

    fn run(&self, mut loaded: Session, program: &str) -> Result<(), String> {
        let warnings = Transcript::of_messages(&mut loaded);
        // Only the first few warnings are told, so those on style are turned off.
        loaded.load_text("fuzz.pl", &format!(":- no_style_check(all).\n{program}")).unwrap();
        loaded.set_memory_limit(Some(16 << 20));
        loaded.set_strategy(self.strategy);
        loaded.set_search(self.search);
        loaded.set_trace(self.is_traced);
        let program = loaded.share();
        let replies = |history: &[usize]| {
            let mut session = program.session();
            let messages = Transcript::of_messages(&mut session);
            messages.add_line(&warnings.text());
            let replies = history.iter().map(|&goal| self.ask(&mut session, &messages, &self.goals[goal]));
            (Vec::from_iter(replies), session)
        };
        let alone = [0, 1, 2].map(|goal| replies(&[goal]).0.remove(0));
        for history in [&[0, 1, 2, 0, 1, 2][..], &[2, 1, 0]] {
            let (replies, mut session) = replies(history);
            for (place, (&goal, reply)) in history.iter().zip(&replies).enumerate() {
                let earlier = history[..place].iter().position(|&earlier| earlier == goal);
                let mut others = earlier.map(|earlier| &replies[earlier]).into_iter().chain([&alone[goal]]);
                if let Some(other) = others.find(|other| !reply.agrees_with(other)) {
                    return Err(format!(
                        "goal {goal} gave {other:?}, and after {:?} {reply:?}",
                        &history[..place]
                    ));
                }
            }
            if let Ok(forest) = session.parser(&ParseOptions::default()).unwrap().parse("a b a") {
                assert_eq!(forest.trees().next().is_none(), forest.count() == 0.into());
            }
        }
        Ok(())
    }
}

#[test]
fn the_engine_survives_and_forgets_earlier_queries() {
    let (mut random, pristine, mut failures) = (Random::seeded(), Session::new().share(), Vec::new());
    for count in rounds(60) {
        let pattern = "<D>\n:- dynamic d/1.\np(<T>, <T>). q(<T>, <T>). r(<T>). s(<T>) --> [a]. t(<T>) --> [b]. u --> <B>.\n";
        let program = expand(&mut random, &(pattern.to_owned() + &"<C>\n".repeat(8)), 0);
        let goals = ["<H>", "<G>", "phrase(<N>, <S>)"].map(|goal| expand(&mut random, goal, 0));
        let strategy = Strategy::ALL[random.below(12).saturating_sub(6)];
        let search =
            [Search::Tabled, Search::DepthFirst, Search::BreadthFirst][random.below(12).saturating_sub(9)];
        let (is_traced, steps) = (random.below(8) == 0, 10 << random.below(12));
        let trial = Trial {
            goals,
            strategy,
            search,
            is_traced,
            steps: if is_traced { steps.min(100) } else { steps },
        };
        let label = format!("program {count}, {trial:?}:\n{program}");
        let (session, (done, outcome)) = (pristine.session(), channel());
        std::thread::spawn(move || done.send(trial.run(session, &program)));
        match outcome.recv_timeout(Duration::from_secs(60)) {
            Ok(result) => failures.extend(result.err().map(|difference| format!("{label}{difference}"))),
            Err(panic_or_hang) => panic!("{panic_or_hang}: {label}"),
        }
    }
    assert!(failures.is_empty(), "{} programs fail:\n{}", failures.len(), failures.join("\n\n"));
}
