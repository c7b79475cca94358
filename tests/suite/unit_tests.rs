//! The tests that a program has between `begin_tests` and `end_tests`.

use crate::common::Scratch;

const STACK: &str = "\
:- module(stack, [push/3]).
push(X, Stack, [X|Stack]).
top([X|_], X).
goal_expansion(surely, true).

:- begin_tests(stack, [setup(assertz(ready)), cleanup(retract(ready))]).
:- dynamic ready/0.
test(push, Stack = [a]) :- ready, surely, push(a, [], Stack).
test(private, true(X == a)) :- top([a], X).
test(empty, fail) :- top([], _).
test(each, all(X == [1, 2])) :- member(X, [1, 2]).
test(any_order, set(X == [1, 2])) :- member(X, [2, 1, 2]).
test(raises, error(type_error(evaluable, _))) :- _ is a.
test(instances, forall(between(1, 3, N))) :- N < 3.
test(wrong, X == b) :- top([a], X).
test(silent, throws(oops)) :- true.
test(loud) :- throw(oops).
test(later, blocked('not yet')) :- fail.
test(elsewhere, condition(fail)) :- fail.
:- end_tests(stack).
";

#[test]
fn the_command_reports_each_test_that_does_not_pass() {
    let scratch = Scratch::with(&[("stack.pl", STACK)]);
    let runs =
        [&["test", "stack.pl"][..], &["test", "stack.pl", "--format=json"]].map(|args| scratch.nabla(args));
    assert!(runs.iter().all(|run| run.status == 1 && run.stderr.is_empty()), "{runs:?}");
    insta::assert_snapshot!(runs.map(|run| run.stdout).join("\n"));
}

#[test]
fn run_tests_holds_if_the_chosen_tests_pass() {
    let scratch = Scratch::with(&[("stack.pl", STACK)]);
    let run = scratch.nabla(&["stack.pl", "-q", "run_tests(stack:[push, empty])"]);
    assert_eq!((&run.stdout[..], &run.stderr[..]), ("true\n", "% 2 passed, 0 failed\n"));
    assert_eq!(scratch.nabla(&["stack.pl", "-q", "run_tests"]).stdout, "false\n");
}

#[test]
fn tests_are_found_beside_the_program_and_none_is_an_error() {
    let scratch = Scratch::with(&[("one.pl", "one(1).")]);
    assert_eq!(scratch.nabla(&["test", "one.pl"]).status, 2);
    scratch.write("one.plt", ":- begin_tests(one).\ntest(it) :- one(1).\n:- end_tests(one).\n");
    let run = scratch.nabla(&["test", "one.pl"]);
    assert_eq!((run.status, &run.stdout[..]), (0, "1 passed, 0 failed\n"));
}

#[test]
fn a_unit_reads_double_quotes_as_a_module_does() {
    let program = r#"
        :- set_prolog_flag(double_quotes, chars).
        :- begin_tests(quotes).
        test(inside) :- string("ab").
        test(after) :- after([a, b]).
        :- end_tests(quotes).
        after("ab")."#;
    let run = Scratch::with(&[("quotes.pl", program)]).nabla(&["test", "quotes.pl"]);
    assert_eq!((run.status, &run.stdout[..]), (0, "2 passed, 0 failed\n"));
}
