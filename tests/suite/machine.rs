//! Decision trees and fresh variables: that they change no answer, and what they save.

use crate::common::{answers, session};

/// Asks often enough for every tree to be planted and grown.
#[track_caller]
fn check(program: &str, cases: &[(&str, &[&str])]) {
    let mut session = session(program);
    for _ in 0..20 {
        for (goal, expected) in cases {
            assert_eq!(answers(&mut session, goal), *expected, "{goal}");
        }
    }
}

#[test]
fn clauses_that_cannot_match_are_not_tried() {
    let mut session = session(
        ":- untable loop/1.
         kind(f(a, _), _, 1).
         kind(f(X, _), _, 2) :- integer(X).
         kind(f(X, Y), X, 3) :- Y < 0.
         kind(f(_, Y), _, 4) :- Y >= 0.
         kind(f(X, _), X, 5).
         kind(f(g(_), _), _, 6).
         loop(0) :- !.
         loop(N) :- kind(f(b, N), c, _), M is N - 1, loop(M).",
    );
    assert_eq!(answers(&mut session, "findall(x, loop(1000), L)"), ["L = [x]"]);
    assert!(session.stats().steps < 2500, "{}", session.stats().steps);
}

#[test]
fn a_guard_is_judged_after_the_head_has_bound_its_variables() {
    check(
        "p(X, X, first) :- var(X), !.
         p(X, X, second) :- atom(X), !.
         p(_, _, third).
         q(X, Y, Z) :- p(X, Y, R), Z = R.",
        &[
            ("q(_, _, R)", &["R = first"]),
            ("q(_, a, R)", &["R = second"]),
            ("q(a, _, R)", &["R = second"]),
            ("q(a, b, R)", &["R = third"]),
            ("q([], [], R)", &["R = third"]),
        ],
    );
}

#[test]
fn a_later_test_hides_no_error_and_no_cut() {
    check(
        "p(X, Y) :- X > 0, integer(Y).
         p(_, Y) :- !, integer(Y).
         p(_, _).",
        &[
            ("p(1, a)", &[]),
            ("p(0, 1)", &["true"]),
            ("catch(p(a, a), error(E, _), true)", &["E = type_error(evaluable,a/0)"]),
            ("catch(p(_, a), error(E, _), true)", &["E = instantiation_error"]),
        ],
    );
}

#[test]
fn a_variable_that_another_argument_holds_is_checked_for() {
    check(
        "wrap(X, f(X)).
         twice :- wrap(X, X).
         inside :- wrap(g(X), X).
         held :- Y = g(X), wrap(Y, X).
         held_deeply :- Y = g(Z), Z = h(X), wrap(Y, X).
         aliased :- Y = X, wrap(Y, X).
         in_a_branch(N) :- ( N > 0 -> Y = g(X) ; Y = a ), wrap(Y, X).
         by_a_call :- wrap(X, Y), wrap(Y, X).
         by_a_built_in :- Y = g(X), X =.. [f, Y].
         by_the_head(g(X), Y) :- wrap(Y, X).
         through_the_head :- by_the_head(Y, Y).
         by_itself :- X = f(X).",
        &[
            ("twice ; inside ; held ; held_deeply ; aliased ; in_a_branch(1)", &[]),
            ("by_a_call ; by_a_built_in ; through_the_head ; by_itself", &[]),
            ("in_a_branch(0)", &["true"]),
        ],
    );
}

#[test]
fn arg_in_a_rule_enumerates_and_complains() {
    check(
        "p(N, T, A) :- arg(N, T, B), A = B.",
        &[
            ("p(2, f(a, b), A)", &["A = b"]),
            ("p(0, f(a), _) ; p(2, f(a), _)", &[]),
            ("p(N, f(a, b), A)", &["N = 1, A = a", "N = 2, A = b"]),
            ("catch(p(1, a, _), error(E, _), true)", &["E = type_error(compound,a)"]),
        ],
    );
}

#[test]
fn a_clause_sees_what_the_one_before_changed_for_good() {
    check(
        "p(T, _) :- nb_setarg(1, T, b), fail.
         p(f(a), old).
         p(f(b), new).
         q(R) :- T = f(a), p(T, R).",
        &[("q(R)", &["R = new"])],
    );
}
