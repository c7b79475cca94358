//! Laziness, fairness, and tables that meet the rest of Prolog.

use nabla::{Error, Search, StopReason};

use crate::common::{answers, session, try_answers};

const NATURALS: &str = "nat(s(N)) :- nat(N).  nat(0).";

#[test]
fn a_search_stops_when_no_more_is_wanted() {
    let mut program = session("n(X) :- n(Y), Y < 1000000, X is Y + 1.  n(0).");
    for (goal, expected) in [
        ("once(n(X))", "X = 0"),
        ("findall(_X, limit(3, n(_X)), L)", "L = [0,1,2]"),
        ("n(X), X > 4, !", "X = 5"),
    ] {
        assert_eq!(answers(&mut program, goal), [expected]);
        assert!(program.stats().answers < 100, "{goal}: {:?}", program.stats());
    }
}

#[test]
fn each_of_infinitely_many_answers_arrives() {
    let mut program = session(&format!(
        "{NATURALS}  pair(X, Y) :- nat(X), nat(Y).  either(X) :- nat(X).  either(last).
         t(n(L, R)) :- t(L), t(R).  t(l)."
    ));
    for goal in [
        "once((pair(_X, _Y), _X-_Y == s(s(0))-s(0)))",
        "once((nat(_X), nat(_Y), _X-_Y == s(s(0))-s(0)))",
        "once((either(_X), _X == last))",
        "once((t(_T), _T == n(n(l, l), n(l, n(l, l)))))",
    ] {
        assert_eq!(answers(&mut program, goal), ["true"]);
    }
}

#[test]
fn an_effect_that_nobody_foresaw_happens_as_in_prolog() {
    let mut program = session(
        ":- dynamic log/1.  edge(a, b).  edge(a, c).  edge(b, d).  edge(c, d).
         visit(X, Name) :- Goal =.. [Name, X], call(Goal).
         visit(X, Name) :- edge(X, Y), visit(Y, Name).
         note(X) :- assertz(log(X)).",
    );
    let goal = "atom_concat(no, te, _Name), forall(visit(a, _Name), true), findall(_X, log(_X), L)";
    assert_eq!(answers(&mut program, goal), ["L = [a,b,d,c,d]"]);
}

#[test]
fn a_moded_table_keeps_one_value_for_each_key() {
    for (mode, expected) in
        [("min", "1"), ("max", "3"), ("first", "2"), ("last", "1"), ("lattice(both/3)", "2+3+1")]
    {
        let mut program = session(&format!(
            ":- table p(_, {mode}).  p(a, 2).  p(b, 0).  p(a, 3).  p(a, 1).  both(X, Y, X+Y)."
        ));
        let mut found = answers(&mut program, "p(K, V)");
        found.sort();
        assert_eq!(found, [format!("K = a, V = {expected}"), "K = b, V = 0".into()]);
    }
}

#[test]
fn the_searches_differ_in_what_ends() {
    let mut program = session("p(X) :- p(X).  p(a).");
    program.set_step_limit(Some(20_000));
    assert_eq!(answers(&mut program, "p(X)"), ["X = a"]);
    for (search, found) in [(Search::DepthFirst, 0), (Search::BreadthFirst, 1)] {
        program.set_search(search);
        assert_eq!(program.query("p(X)").unwrap().flatten().count(), found);
        assert!(matches!(try_answers(&mut program, "p(X)"), Err(Error::Stopped(StopReason::Steps, _))));
    }
}

#[test]
fn answers_do_not_depend_on_earlier_queries() {
    let text = "p(X, Y) :- p(X, Z), p(Z, Y).  p(1, 2).  p(2, 3).  p(3, 1).  p(3, 4).";
    let mut used = session(text);
    for goal in ["p(2, Y)", "once(p(_, _))", "p(X, Y)", "p(1, Y)", "p(X, 4)", "p(2, Y)"] {
        assert_eq!(answers(&mut used, goal), answers(&mut session(text), goal), "{goal}");
    }
}
