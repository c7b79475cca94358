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
