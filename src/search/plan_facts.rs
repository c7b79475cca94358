//! The facts of the plan that only the search reads, so that no query shows them.

use crate::index::Id;
use crate::program::{ClauseId, Plan, PredId, Reach, Recursion};
use crate::runtime::{Addition, Runtime};
use crate::syntax::{Reader, SourceId};
use crate::term::Atom;

fn add(rt: &mut Runtime, text: &str, asserts: bool) -> Vec<ClauseId> {
    let (mut reader, mut clauses) = (Reader::new(text, SourceId::new(0)), Vec::new());
    while let Some(read) = reader.next(&mut rt.terms, &rt.syntax) {
        let read = read.unwrap();
        let how = if asserts {
            Addition::Last
        } else {
            Addition::Consulted { span: read.span, is_grammar_rule: false }
        };
        clauses.push(rt.add_clause(read.frozen(), Atom::USER, how).unwrap());
    }
    clauses
}

/// A runtime with these clauses, and the predicate of the first.
fn load(text: &str) -> (Runtime, PredId) {
    let mut rt = crate::builtins::runtime();
    let first = add(&mut rt, text, false)[0];
    let pred = rt.program.clause(first).pred;
    (rt, pred)
}

fn reach(text: &str) -> Reach {
    let (mut rt, pred) = load(text);
    Plan::default().of(&mut rt.terms, &mut rt.program, pred).reach
}

#[test]
fn only_tables_that_build_are_endless() {
    for (endless, text) in [
        (false, "p(X, Y) :- p(X, Z), e(Z, Y), Y > Z + 1, \\+ e(Y, f(a)). p(X, X). e(1, g(b))."),
        (false, "p(X, Y) :- p(X, Z), member(Y, [a, Z]), between(1, 3, _)."),
        (false, "top(f(X)) :- p(X). p(X) :- p(X)."),
        (false, "p(X, Y) :- Y is X + 1."),
        (true, "top :- p(_). p(s(X)) :- p(X)."),
        (true, "p(X) :- p(Y), X is Y + 1."),
        (true, "p(X) :- p(Y), e(Y, X). e(Y, s(Y))."),
        (true, "p(X) :- p(Y), e(Y, X). e(Y, X) :- X = s(Y)."),
        (true, "p(X) :- p(Y), member(Y, X)."),
        (true, "top :- p(s, _). p(G, X) :- p(G, Y), call(G, Y, X). s(X, s(X))."),
    ] {
        assert_eq!(reach(text).endless, endless, "{text}");
    }
}

#[test]
fn comparisons_and_the_database_are_noticed() {
    assert!(reach("p(L) :- setof(X, q(X), L). q(_).").compares);
    assert!(!reach("p(L) :- findall(X, q(X), L). q(_).").compares);
    assert!(reach("p :- clause(q, _), nl.").dynamic);
    assert!(!reach("p(L) :- findall(X, q(X), L). q(_).").dynamic);
}

#[test]
fn an_asserted_clause_that_builds_is_not_absorbed() {
    let (mut rt, pred) = load("p(X) :- p(Y), e(Y, X).");
    add(&mut rt, "e(a, b).", true);
    let mut plan = Plan::default();
    let reach = plan.of(&mut rt.terms, &mut rt.program, pred).reach;
    assert!(reach.dynamic && !reach.endless);
    let clauses = add(&mut rt, "e(b, f(c)). e(X, X). e(X, s(X)). e(X, Y) :- Y = s(X).", true);
    let absorbed = clauses.into_iter().map(|clause| plan.absorbs(&mut rt.terms, &mut rt.program, clause));
    assert_eq!(Vec::from_iter(absorbed), [true, true, false, false]);
}

#[test]
fn recursion_before_any_test_is_proved_endless() {
    use Recursion::{NeverAnswers, NeverEnds};
    for (expected, text) in [
        (Some(NeverAnswers), "p(X, Y) :- p(X, Z), e(Z, Y)."),
        (Some(NeverAnswers), "p(a) :- !. p(X) :- Y = f(X), p(Y), !."),
        (Some(NeverAnswers), "p(f(X)) :- p(f(g(X)))."),
        (Some(NeverEnds), "from(N, N). from(N, X) :- M is N + 1, from(M, X)."),
        (None, "p(0) :- !. p(N) :- M is N - 1, p(M)."),
        (None, "p(a). p(_) :- p(_), !."),
        (None, "p(s(X)) :- p(X)."),
        (None, "p(X, X) :- Y is X + 1, p(X, Y)."),
        (None, "p(X) :- X = f(Y), p(Y)."),
        (None, "p(a, b) :- Y = Z, p(Y, Z)."),
    ] {
        let (mut rt, pred) = load(text);
        let last = rt.program.clauses(pred).next_back().unwrap();
        assert_eq!(Plan::default().recursion(&mut rt.terms, &mut rt.program, last), expected, "{text}");
    }
}

/// Each argument is shown as an idle input (`i`), an idle output (`o`), or neither.
#[test]
fn accumulators_are_idle_until_something_tests_them() {
    for (expected, text) in [
        ("--io", "p(X, X, N, N). p(X, Y, N0, N) :- e(X, Z), N1 is N0 + 1, p(Z, Y, N1, N)."),
        ("--io", "p(X, X, P, P). p(X, Y, P0, P) :- e(X, Z), p(Z, Y, [X|P0], P)."),
        ("--io", "p(X, X, P0, P) :- reverse([X|P0], P). p(X, Y, P0, P) :- e(X, Z), p(Z, Y, [X|P0], P)."),
        (
            "-io",
            "p(a, N, N). p(X, M, N) :- q(X, M, N). q(X, M, N) :- e(X, Y), s(M, K), p(Y, K, N). s(M, s(M)).",
        ),
        ("-iio", "p(X, N, H, R) :- ( X = a -> R = N-H ; e(X, Y), succ(N, M), p(Y, M, [N|H], R) )."),
        ("-io", "p(a, N, N). p(X, N0, N) :- N1 is N0 + 1, p(X, N1, N2), e(X, Y), p(Y, N2, N)."),
        ("---", "p(a, P, P). p(X, P0, P) :- e(X, Y), \\+ member(Y, P0), p(Y, [X|P0], P)."),
        ("---", "p(a, N, N). p(X, N0, N) :- N1 is N0 + 1, p(X, N1, N), N > 3."),
        ("--", "p(a, 5). p(X, N) :- M is N + 1, p(X, M)."),
        ("--", "p(P0, P) :- reverse(P0, P). p(P0, P) :- p([P0], P)."),
    ] {
        let (mut rt, pred) = load(&format!("{text} e(a, b)."));
        let mut plan = Plan::default();
        let idle = plan.idle_args(&mut rt.terms, &mut rt.program, pred).to_vec();
        let outputs = plan.idle_outputs(&mut rt.terms, &mut rt.program, pred);
        let show = |(&idle, &output)| {
            if output {
                'o'
            } else if idle {
                'i'
            } else {
                '-'
            }
        };
        assert_eq!(String::from_iter(idle.iter().zip(outputs).map(show)), expected, "{text}");
    }
}
