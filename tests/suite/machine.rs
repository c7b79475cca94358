//! Decision trees and fresh variables: that they change no answer, and what they save.

use nabla::Error;

use crate::common::{answers, session, try_answers};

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

#[test]
fn a_short_clause_costs_its_caller_no_step() {
    let mut session = session(
        ":- untable sum/3.
         digit(C, D) :- code(C), D is C - 0'0.
         code(C) :- C >= 0'0, C =< 0'9.
         sum([], S, S).
         sum([C|Cs], S0, S) :- digit(C, D), S1 is S0 + D, sum(Cs, S1, S).",
    );
    assert_eq!(answers(&mut session, &format!("sum(`{}`, 0, S)", "12".repeat(500))), ["S = 1500"]);
    assert!(session.stats().steps < 1100, "{}", session.stats().steps);
}

#[test]
fn an_inlined_clause_keeps_its_variables_and_its_choices_apart() {
    check(
        "same(X, X).
         pair(X, p(X, _)).
         sign(N, S) :- ( N < 0 -> S = minus ; S = plus ; S = none ).
         twice(T, T-T).
         p(A, B) :- same(A, B), same(B, a).
         q(X, P, Q) :- pair(X, P), pair(X, Q), P \\== Q.
         r(N, S) :- sign(N, S), !.
         s(N, S) :- ( sign(N, S), S \\== plus -> true ; S = other ).
         t(V) :- twice(f(X), V), X = 1.
         cycle(X) :- pair(X, X).",
        &[
            ("p(A, B)", &["A = a, B = a"]),
            ("p(b, _)", &[]),
            ("q(1, p(_, 2), p(X, 3))", &["X = 1"]),
            ("findall(S, r(1, S), L)", &["L = [plus]"]),
            ("s(1, S)", &["S = none"]),
            ("t(V)", &["V = f(1)-f(1)"]),
            ("cycle(_)", &[]),
        ],
    );
}

#[test]
fn an_error_names_the_line_of_an_inlined_clause_or_of_its_caller() {
    let mut session = session(
        "half(N, H) :- H is N / 2.
         both(A, B, S) :- half(A, H), S is H + B.",
    );
    for _ in 0..20 {
        for (goal, line) in [("both(a, 1, _)", 1), ("both(2, b, _)", 2)] {
            let Err(Error::Fault(fault)) = try_answers(&mut session, goal) else { panic!("{goal}") };
            assert_eq!(fault.location.unwrap().line(), line, "{goal}");
        }
    }
}

#[test]
fn a_caller_sees_a_new_definition_of_what_it_had_inlined() {
    let mut session = session("limit(10).  fits(N) :- limit(L), N < L.");
    let goal = "aggregate_all(count, (between(1, 100, N), fits(N)), C)";
    assert_eq!(answers(&mut session, goal), ["C = 9"]);
    assert_eq!(answers(&mut session, "abolish(limit/1), assertz(limit(50))"), ["true"]);
    assert_eq!(answers(&mut session, goal), ["C = 49"]);
}

#[test]
fn a_clause_may_have_any_number_of_variables() {
    let variables = Vec::from_iter((0..9000).map(|number| format!("X{number}"))).join(", ");
    let mut session = session(&format!("ends([{variables}], X0, X8999) :- X4096 > X0."));
    assert_eq!(answers(&mut session, "numlist(1, 9000, _L), ends(_L, A, Z)"), ["A = 1, Z = 9000"]);
}

#[test]
fn compiled_arithmetic_agrees_with_the_evaluation_of_a_term() {
    let mut source = String::from(
        "number_(X) :- member(E, [0, 6, -3, 4, 0.0, -0.0, 2.5, -1.0e308, 1.0e-320, inf, nan, 2**60 - 1, -(2**60), 2**70]), X is E.
         outcome(Goal, X, R) :- catch((Goal -> R = X ; R = no), error(R, _), true).
         differs(Name, A, B) :-
             number_(A), number_(B), twins(Name, A, B, X, Term),
             outcome(compiled(Name, A, B, Y), Y, Fast), outcome(Term, X, Plain), Fast \\== Plain.
        ",
    );
    let sums = ["A + B", "A - B", "A * B", "A / B", "-A", "abs(A)", "A", "A + 1", "A - 1"]
        .map(|sum| ("X", "is", sum));
    let tests = ["<", ">=", "=:=", "=\\="].map(|test| ("A", test, "B"));
    let mut twins = String::new();
    for (name, (left, operator, right)) in sums.into_iter().chain(tests).enumerate() {
        let done = if left == "X" { "" } else { ", X = yes" };
        source += &format!("compiled({name}, A, B, X) :- nonvar(A-B), {left} {operator} {right}{done}.\n");
        twins +=
            &format!("twins({name}, A, B, X, ({left} {operator} eval({right}){done})) :- nonvar(A-B).\n");
    }
    let mut session = session(&(source + &twins));
    assert_eq!(
        answers(&mut session, "aggregate_all(count, (number_(A), twins(_, A, A, _, _)), N)"),
        ["N = 182"]
    );
    assert_eq!(answers(&mut session, "findall(Name-A-B, differs(Name, A, B), Found)"), ["Found = []"]);
}
