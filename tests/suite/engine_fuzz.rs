//! Seeded fuzzing of the engine: random programs, under every strategy and search and a step limit.
//! None may panic or hang, and a query must give the same lines when it is asked again, unless
//! loading warned that a cut may lose answers.
//!
//! `NABLA_FUZZ_SECONDS` and `NABLA_FUZZ_SEED` work as they do for the readers.

use std::sync::mpsc::channel;
use std::time::Duration;

use nabla::{Error, ParseOptions, Search, Session, Strategy};

use crate::fuzz::{Random, rounds};

const STRATEGIES: [Strategy; 6] = [
    Strategy::Auto,
    Strategy::TopDown,
    Strategy::Earley,
    Strategy::BottomUp,
    Strategy::Lalr,
    Strategy::Alexander,
];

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

/// The first lines, and whether they were cut short: by a limit, or by a loop through an aggregate,
/// which has no meaning and which a table that is already there can hide.
fn ask(session: &mut Session, goal: &str) -> (Vec<String>, bool) {
    let results: Vec<_> = session.query(goal).unwrap().take(20).collect();
    let is_cut_short =
        |error: &Error| matches!(error, Error::Stopped(..)) || error.to_string().contains("aggregates over");
    let is_cut_short = results.last().is_some_and(|last| last.as_ref().is_err_and(is_cut_short));
    let line = |result: Result<_, Error>| {
        result.map_or_else(|error| error.to_string(), |answer: nabla::Answer| answer.to_string())
    };
    (results.into_iter().map(line).collect(), is_cut_short)
}

#[test]
fn the_engine_survives() {
    let (mut random, pristine) = (Random::seeded(), Session::new().share());
    for count in rounds(60) {
        let pattern = "<D>\n:- dynamic d/1.\np(<T>, <T>). q(<T>, <T>). r(<T>). s(<T>) --> [a]. t(<T>) --> [b]. u --> <B>.\n";
        let program = expand(&mut random, &(pattern.to_owned() + &"<C>\n".repeat(8)), 0);
        let goals = ["<H>", "<G>", "phrase(<N>, <S>)"].map(|goal| expand(&mut random, goal, 0));
        let strategy = STRATEGIES[random.below(12).saturating_sub(6)];
        let search =
            [Search::Tabled, Search::DepthFirst, Search::BreadthFirst][random.below(12).saturating_sub(9)];
        let (is_traced, steps) = (random.below(8) == 0, 10 << random.below(12));
        let label =
            format!("program {count}, {strategy:?}, {search:?}, {steps} steps, {goals:?}:\n{program}");
        let (mut session, (done, outcome)) = (pristine.session(), channel());
        std::thread::spawn(move || {
            let (warn, warnings) = channel();
            session.on_diagnostic(move |diagnostic| _ = warn.send(diagnostic.to_string()));
            // Only the first few warnings are told, so those on style are turned off.
            session.load_text("fuzz.pl", &format!(":- no_style_check(all).\n{program}")).unwrap();
            let may_lose = warnings.try_iter().any(|warning| warning.contains("may lose answers"));
            session.set_step_limit(Some(if is_traced { steps.min(100) } else { steps }));
            session.set_memory_limit(Some(16 << 20));
            session.set_strategy(strategy);
            session.set_search(search);
            session.set_trace(is_traced);
            let first = goals.each_ref().map(|goal| ask(&mut session, goal));
            let changes = |text: &String| text.contains("assertz") || text.contains("retract");
            let may_differ = may_lose || changes(&program) || goals.iter().any(changes);
            for (goal, first) in goals.iter().zip(first) {
                let again = ask(&mut session, goal);
                assert!(first == again || first.1 || again.1 || may_differ, "{goal}: {first:?}, {again:?}");
            }
            if let Ok(forest) = session.parser(&ParseOptions::default()).unwrap().parse("a b a") {
                assert_eq!(forest.trees().next().is_none(), forest.count() == 0.into());
            }
            done.send(()).unwrap();
        });
        assert_eq!(outcome.recv_timeout(Duration::from_secs(30)), Ok(()), "{label}");
    }
}
