//! The transformations: the papers' examples, and that each result has the answers of its grammar.

use std::time::Duration;

use nabla::Transformation::{self, *};
use nabla::{Error, Search, Session, StopReason};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::common::{Scratch, answers, repository, session};

const JOHN_WALKS: &str = "s --> np, vp.  np --> [john].  vp --> [walks].";

fn case(name: &str) -> String {
    std::fs::read_to_string(repository(&format!("tests/cases/{name}.pl"))).unwrap()
}

fn try_transform(session: &mut Session, program: &str, to: Transformation) -> Result<String, Error> {
    session.transform(Scratch::with(&[("g.pl", program)]).path("g.pl"), to)
}

#[track_caller]
fn transform(program: &str, to: Transformation) -> String {
    try_transform(&mut Session::new(), program, to).unwrap()
}

/// A session that only backtracks, with a program that must load without a warning.
#[track_caller]
fn backtracking(program: &str) -> Session {
    let mut session = session("");
    session.on_diagnostic(|diagnostic| panic!("{diagnostic}"));
    session.load_text("result.pl", program).unwrap();
    session.set_search(Search::DepthFirst);
    session
}

#[track_caller]
fn sorted(session: &mut Session, goal: &str) -> Vec<String> {
    let mut lines = answers(session, goal);
    lines.sort();
    lines
}

/// A goal for the answers `T` of `s(T)` on each list of up to `length` of the words.
fn all_parses(words: &str, length: usize) -> String {
    format!("between(0, {length}, _N), length(L, _N), maplist([_W]>>member(_W, {words}), L), phrase(s(T), L)")
}

#[test]
fn dymetman_figure_1() {
    insta::assert_snapshot!(transform(&case("paper_dymetman_empty_rules"), NoEmpty));
}

#[test]
fn dymetman_figure_2() {
    insta::assert_snapshot!(transform(&case("paper_dymetman_empty_rules"), LeftCorner));
}

#[test]
fn kanamori_examples() {
    insta::assert_snapshot!("kanamori_3_1_1", transform(JOHN_WALKS, AlexanderNaive));
    insta::assert_snapshot!("kanamori_3_2_1", transform(JOHN_WALKS, Alexander));
    insta::assert_snapshot!("kanamori_4_2", transform(JOHN_WALKS, Cyk));
    insta::assert_snapshot!("kanamori_4_4", transform(JOHN_WALKS, Bup));
}

/// Each left-recursive grammar, with a goal that has many answers.
fn looping_grammars() -> [(String, String); 2] {
    [
        (case("paper_dymetman_empty_rules"), all_parses("[people, sleep, here]", 4)),
        (case("hidden_left_recursion") + "s(T) --> box(T).", all_parses("[star, core, end]", 4)),
    ]
}

#[test]
fn left_corner_ends_by_backtracking_with_all_the_answers() {
    for (grammar, goal) in looping_grammars() {
        let expected = sorted(&mut session(&grammar), &goal);
        assert!(expected.len() > 5);
        assert_eq!(sorted(&mut backtracking(&transform(&grammar, LeftCorner)), &goal), expected);
    }
}

#[test]
#[ignore = "needs swipl"]
fn left_corner_ends_in_swi_prolog_with_all_the_answers() {
    for (grammar, goal) in looping_grammars() {
        let scratch = Scratch::with(&[("result.pl", &transform(&grammar, LeftCorner))]);
        let print = format!("forall(({goal}), format('L = ~q, T = ~q~n', [L, T])), halt");
        let output = std::process::Command::new("swipl")
            .args(["-g", &print])
            .arg(scratch.path("result.pl"))
            .output()
            .unwrap();
        let mut lines = Vec::from_iter(String::from_utf8(output.stdout).unwrap().lines().map(String::from));
        lines.sort();
        assert_eq!(String::from_utf8(output.stderr).unwrap(), "");
        assert_eq!(lines, sorted(&mut session(&grammar), &goal));
    }
}

#[test]
fn the_users_names_operators_and_clauses_are_kept() {
    let grammar = ":- op(200, xfy, -).  :- table s//1, d/4.  :- initialization(halt).
                   s(X - Y) --> s(X), (\"+\" ; [plus]), t(Y).  s(X) --> t(X).
                   t(X) --> [X], { d(X, _, _, _) }.  d(a, 0, 0, 0).  d(b, 0, 0, 0).  g(_, _, _).";
    let result = transform(grammar, LeftCorner);
    assert!(result.contains(":- table d/4.") && result.contains("initialization"), "{result}");
    let mut session = backtracking(&result.replace("halt", "true"));
    assert_eq!(answers(&mut session, "phrase(s(T), [a, plus, b, 0'+, a])"), ["T = (a-b)-a"]);
}

#[test]
fn a_failed_directive_with_an_operator_is_refused() {
    let grammar = |directive: &str| format!("s --> [].  :- {directive}.  t(likes(a, b)).");
    let error = try_transform(&mut Session::new(), &grammar("fail, op(700, xfx, likes)"), Alexander);
    assert!(error.unwrap_err().to_string().contains("which operators it declares"));
    for directive in ["true, op(700, xfx, likes)", "true, fail"] {
        let mut session = Session::new();
        session.load_text("result.pl", &transform(&grammar(directive), Alexander)).unwrap();
        assert_eq!(answers(&mut session, "t(likes(X, Y))"), ["X = a, Y = b"]);
    }
}

#[test]
fn a_condition_still_gets_its_value_from_the_caller() {
    let grammar = "s --> s, [and], row(2).  s --> row(2).
                   row(0) --> [].  row(N) --> { N > 0, M is N - 1 }, [x], row(M).";
    let mut session = backtracking(&transform(grammar, LeftCorner));
    assert_eq!(answers(&mut session, "phrase(row(3), [x, x, x]), phrase(row(0), [])"), ["true"]);
}

#[test]
fn refusals_name_their_cause() {
    let grammars = [
        "a --> [x].\na --> gap, b.\nb --> c, gap.\nc --> a.\ngap --> [].",
        "a --> [x], !.",
        "a --> ([x] -> a ; []).",
        "a, [x] --> [y].",
        "a --> digits(_).",
        "a --> [x].\na([y|S], S).",
        "p(1).",
    ];
    let mut report = String::new();
    for grammar in grammars {
        let scratch = Scratch::with(&[("g.pl", grammar)]);
        let Err(Error::Fault(error)) = Session::new().transform(scratch.path("g.pl"), LeftCorner) else {
            panic!("{grammar}")
        };
        report += &(error.to_string().replace(scratch.path("g.pl").to_str().unwrap(), "g.pl") + "\n");
    }
    insta::assert_snapshot!(report);
}

#[test]
fn an_exponential_result_stops_at_the_limits() {
    let grammar = format!("s --> {}[x].  e --> [] ; [y].", "e, ".repeat(60));
    let mut session = Session::new();
    session.set_memory_limit(Some(8 << 20));
    assert!(matches!(
        try_transform(&mut session, &grammar, NoEmpty),
        Err(Error::Stopped(StopReason::Memory, _))
    ));
    session.set_memory_limit(None);
    session.set_time_limit(Some(Duration::from_millis(100)));
    assert!(matches!(
        try_transform(&mut session, &grammar, NoEmpty),
        Err(Error::Stopped(StopReason::Time, _))
    ));
}

/// The sentences `L` that one of Kanamori's translations accepts, each with its answers `T`.
fn kanamori_parses(grammar: &str, to: Transformation, sentences: &[&str]) -> Vec<String> {
    let program = transform(grammar, to);
    let parses = sentences.iter().flat_map(|words| {
        let (facts, goal) = match to {
            Cyk => (format!("input([W|R], R) :- append(_, [W|R], {words})."), "parse"),
            Bup => (String::new(), "parsing"),
            _ => (format!("parsing(s(_), {words}, [])."), "parsed"),
        };
        let mut session = session(&format!("{program}{facts}"));
        // Calls that grow around variables must not keep the search beside them waiting.
        session.set_step_limit(Some(300_000));
        sorted(&mut session, &format!("L = {words}, {goal}(s(T), L, [])"))
    });
    parses.collect()
}

#[test]
fn kanamoris_translations_have_the_answers_of_the_grammar() {
    // The first two rules are those on which the paper's own table goes wrong.
    let grammar = "s(short) --> a(_), b.  s(long) --> a(_), c, b, [d].
                   s(pair(X, Y)) --> s(X), [and], { simple(X) }, a(Y), gap.  simple(short).
                   a(N) --> [N], { N = 1 ; N = 2 }.  b --> [b].  c --> [c].  gap --> [] ; [W, W].";
    let sentences =
        ["[1,b]", "[1,c,b]", "[1,c,b,d]", "[1,b,and,2]", "[1,b,and,2,z,z]", "[1,c,b,d,and,2]", "[]"];
    let mut original = session(grammar);
    let parses = |words| sorted(&mut original, &format!("L = {words}, phrase(s(T), L)"));
    let expected = Vec::from_iter(sentences.into_iter().flat_map(parses));
    assert_eq!(expected.len(), 4);
    for to in [AlexanderNaive, Alexander, Cyk, Bup] {
        assert_eq!(kanamori_parses(grammar, to, &sentences), expected, "{to:?}");
    }
}

/// Rules over `s`, `a` and `b`, each of which builds its own derivation tree.
fn random_grammar() -> impl Strategy<Value = String> {
    let symbol = prop::sample::select(vec!["s", "a", "a", "b", "b", "[x]", "[x]", "[y]"]);
    prop::collection::vec(prop::collection::vec(symbol, 0..4), 3..7).prop_map(|bodies| {
        let rule = |(number, body): (usize, &Vec<&str>)| {
            let trees = body
                .iter()
                .zip(0..)
                .filter(|(symbol, _)| symbol.len() == 1)
                .map(|(_, place)| format!(",T{place}"));
            let goal = |(symbol, place): (&&str, u8)| {
                if symbol.len() == 1 { format!("{symbol}(T{place}), ") } else { format!("{symbol}, ") }
            };
            let (trees, goals): (String, String) =
                (trees.collect(), body.iter().zip(0..).map(goal).collect());
            format!("{}(r({number}{trees})) --> {goals}[].\n", ["s", "a", "b"][number % 3])
        };
        bodies.iter().enumerate().map(rule).collect()
    })
}

proptest! {
    #![proptest_config(Config { cases: 15, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn dymetmans_steps_keep_each_derivation_once(grammar in random_grammar()) {
        let no_empty = try_transform(&mut Session::new(), &grammar, NoEmpty);
        prop_assume!(!no_empty.as_ref().is_err_and(|error| error.to_string().contains("not offline-parsable")));
        let goal = all_parses("[x, y]", 3);
        let expected = sorted(&mut session(&grammar), &goal);
        prop_assert_eq!(&sorted(&mut session(&no_empty.unwrap()), &goal), &expected);
        let mut left_corner = backtracking(&transform(&grammar, LeftCorner));
        prop_assert_eq!(&sorted(&mut left_corner, &goal), &expected);
        let count = answers(&mut left_corner, &format!("aggregate_all(count, ({goal}), Count)"));
        prop_assert_eq!(count, [format!("Count = {}", expected.len())]);
    }
}
