//! The library where a recorded value cannot tell: at its limits, on odd terms, and beside a
//! program's own definitions.

use std::collections::BTreeMap;

use nabla::{Error, StopReason};
use proptest::prelude::*;

use crate::common::{answers, session, try_answers};

#[test]
fn what_would_not_fit_in_memory_stops_the_run_at_once() {
    let mut session = session("");
    for goal in [
        "_ is 2 ** (10 ** 10)",
        "_ is 1 << 10 ** 12",
        "_ is 7 ^ (7 ^ 7 ^ 7)",
        "_ is gcd(3 << 10000000, 5 << 10000000)",
        "_ is powm(3, 1 << 1000000, 1 << 1000000)",
        "length(_, 10000000000)",
        "functor(_, f, 10000000000)",
        "numlist(1, 10000000000, _)",
        "nth1(10000000000, _, a)",
        "format(\"~*c\", [10000000000, 0'x])",
        "format(\"~t~*|\", [10000000000])",
        "format(\"~10000000000f\", [1.0])",
        "tab(10 ** 10)",
    ] {
        let result = try_answers(&mut session, goal);
        assert!(matches!(result, Err(Error::Stopped(StopReason::Memory, _))), "{goal}: {result:?}");
    }
    assert_eq!(answers(&mut session, "X is 1 + 1"), ["X = 2"]);
}

#[test]
fn sleep_keeps_to_the_time_limit() {
    let mut session = session("");
    session.set_time_limit(Some(std::time::Duration::from_millis(50)));
    let result = try_answers(&mut session, "sleep(1000)");
    assert!(matches!(result, Err(Error::Stopped(StopReason::Time, _))), "{result:?}");
}

const ODD_TERMS: &str = "
    knot(Name, Term) :- Term =.. [Name, a, _], setarg(2, Term, Term).
    deep(0, 1) :- !.
    deep(N, Term + 1) :- M is N - 1, deep(M, Term).
    ends(Number, Term) :- \\+ ( catch(try(Number, Term), error(_, _), true), fail ).
";

/// Goals on a term `T` that is cyclic or very deep.
const ON_ODD_TERMS: &[&str] = &[
    "_ is T",
    "copy_term(T, C), C == T, C =@= T, subsumes_term(C, T)",
    "term_variables(T, _), numbervars(T, 0, _), ground(T)",
    "length(T, _)",
    "memberchk(b, T)",
    "nth0(1000000000000, T, _)",
    "msort([T, f(T), T], _)",
    "list_to_set([T, T], _)",
    "ord_union(T, T, _)",
    "atom_length(T, _)",
    "atomic_list_concat(T, _)",
    "_ =.. T",
    "assertz(kept(T))",
    "assertz(T)",
    "nb_setval(kept, T)",
    "dynamic(T)",
    "current_predicate(T)",
    "format(atom(_), '~w ~q ~k', [T, T, T])",
    "with_output_to(string(_), portray_clause(T))",
    "term_to_atom(T, _)",
    "write_term(a, T)",
    "'$free_variables'(_, T, _, _)",
    "strip_module(T, _, _)",
    "expand_term((a --> T), _)",
    "is_of_type(list(atom), T)",
];

/// Runs each of those goals on the term that `setup` makes.
fn try_each_on(setup: &str) {
    let clauses =
        ON_ODD_TERMS.iter().enumerate().map(|(number, goal)| format!("try({number}, T) :- {goal}.\n"));
    let mut session = session(&(String::from(ODD_TERMS) + &String::from_iter(clauses)));
    for (number, goal) in ON_ODD_TERMS.iter().enumerate() {
        let query = format!("\\+ \\+ ({setup}, ends({number}, T))");
        assert_eq!(answers(&mut session, &query), ["true"], "{setup}, {goal}");
    }
}

#[test]
fn built_ins_end_on_cyclic_terms() {
    for name in ["+", "'[|]'", ":", "^", "','"] {
        try_each_on(&format!("knot({name}, T)"));
    }
}

#[test]
fn built_ins_end_on_deep_terms() {
    try_each_on("deep(10000, T)");
}

#[test]
fn a_program_may_redefine_the_library_without_changing_the_rest_of_it() {
    let mut session = session("append(_, _, mine). member(mine, _).");
    assert_eq!(answers(&mut session, "append([a], [b], X)"), ["X = mine"]);
    assert_eq!(
        answers(&mut session, "append([[a], [b]], X), setof(_Y, between(1, 2, _Y), L)"),
        ["X = [a,b], L = [1,2]"]
    );
}

#[test]
fn setarg_changes_a_term_that_a_clause_wrote_out_and_spares_the_clause() {
    let mut session = session("fresh(count(0)). bump(N) :- fresh(C), nb_setarg(1, C, 1), arg(1, C, N).");
    assert_eq!(answers(&mut session, "bump(N), fresh(C)"), ["N = 1, C = count(0)"]);
}

#[test]
fn a_single_sided_rule_matches_and_commits() {
    let mut session =
        session("kind([], K) => K = empty. kind([X|_], K), X > 0 => K = positive. kind(_, K) => K = other.");
    for (list, kind) in [("[]", "empty"), ("[1]", "positive"), ("[0]", "other"), ("_", "other")] {
        assert_eq!(answers(&mut session, &format!("kind({list}, K)")), [format!("K = {kind}")]);
    }
}

const ASSOCS: &str = "
    change(put(K, V), A, B) :- put_assoc(K, A, V, B).
    change(delete(K), A, B) :- ( del_assoc(K, A, _, B) -> true ; B = A ).
    depth(t, 0).
    depth(t(_, _, Balance, L, R), D) :-
        depth(L, DL), depth(R, DR), Lean is DR - DL,
        memberchk(Lean-Balance, [-1-(<), 0-(-), 1-(>)]), D is max(DL, DR) + 1.
";

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn an_assoc_stays_a_balanced_map(changes in prop::collection::vec((0..40, prop::option::weighted(0.6, 0..9)), 0..200)) {
        let mut map = BTreeMap::new();
        let mut terms = Vec::new();
        for (key, value) in changes {
            match value {
                Some(value) => (map.insert(key, value), terms.push(format!("put({key}, {value})"))),
                None => (map.remove(&key), terms.push(format!("delete({key})"))),
            };
        }
        let goal = format!("foldl(change, [{}], t, _A), depth(_A, _), assoc_to_list(_A, L)", terms.join(", "));
        let pairs = Vec::from_iter(map.iter().map(|(key, value)| format!("{key}-{value}")));
        prop_assert_eq!(answers(&mut session(ASSOCS), &goal), [format!("L = [{}]", pairs.join(","))]);
    }
}
