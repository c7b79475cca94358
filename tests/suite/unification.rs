//! Unification, in the forms that have instructions of their own.

use crate::common::{answers, session};

#[test]
fn a_head_that_passes_an_item_on_unifies_as_its_terms_do() {
    let mut program = session("passes([X|Xs], [X|Ys], Xs, Ys).");
    let terms = ["A", "B", "[]", "f(A)", "[A]", "[a|A]", "[b|B]", "[A|B]", "[f(B),c]", "[a,b]"];
    for (first, second) in terms.iter().flat_map(|first| terms.map(|second| (first, second))) {
        let shown = "_ = A-B-C-D";
        let compiled = answers(&mut program, &format!("{shown}, passes({first}, {second}, C, D)"));
        let unifier = format!("unify_with_occurs_check(p({first}, {second}), p([_X|C], [_X|D]))");
        let plain = answers(&mut program, &format!("{shown}, {unifier}"));
        assert_eq!(compiled, plain, "{first}, {second}");
    }
}

#[test]
fn a_new_variable_in_a_list_is_changed_with_its_cell() {
    let mut program = session("built(List, Item) :- List = [New|_], setarg(1, List, q), Item = New.");
    assert_eq!(answers(&mut program, "built(_, Item)"), ["Item = q"]);
}

const CYCLES: &str = "
    same(X, X).
    busy :- length(L, 3000), forall(between(1, 400, _), same(L, _)).
    ending_in(X, List) :- length(Front, 5000), append(Front, [X], List).
    wrapped(X, f(X)).";

#[test]
fn the_occurs_check_does_not_depend_on_size_or_on_earlier_work() {
    let mut program = session(CYCLES);
    for cycle in ["same(_X, _L)", "wrapped(_L, _X)", "_X = [a|_L]", "_T =.. [f|_L], _X = _T"] {
        assert_eq!(answers(&mut program, &format!("busy, ending_in(_X, _L), \\+ ({cycle})")), ["true"]);
    }
}

#[test]
fn the_occurs_check_sees_what_has_changed_in_a_term_that_it_has_read() {
    let mut program = session(CYCLES);
    for change in [
        "same(_L, _), _X = g(_Y)",
        "( _X = a, same(_L, _), fail ; _X = g(_Y) )",
        "( maplist(=(a), _L), same(_L-_Y, _), same(_Y, _L), fail ; _X = _Y )",
        "maplist(=(a), _L), same(_L-_Y, _), \\+ \\+ same(_Y, _L), setarg(1, _L, g(_Y))",
    ] {
        let goal = format!("ending_in(_X, _L), {change}, \\+ same(_Y, _L)");
        assert_eq!(answers(&mut program, &goal), ["true"], "{change}");
    }
}

#[test]
fn terms_that_share_their_parts_are_read_once() {
    let mut program = session("doubled(0, _) :- !. doubled(N, f(T, T)) :- M is N - 1, doubled(M, T).");
    let goal = "doubled(200, _A), doubled(200, _B), compare(Order, _A, _B), _A = _B, _A == _B, term_variables(_A, [_])";
    assert_eq!(answers(&mut program, goal), ["Order = (<)"]);
}
