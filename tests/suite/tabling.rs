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

#[test]
fn a_loop_that_retracts_is_not_tabled() {
    let mut program =
        session(":- dynamic q/1.  q(1).  q(2).  drain([X|Xs]) :- retract(q(X)), !, drain(Xs).  drain([]).");
    assert_eq!(answers(&mut program, "drain(L)"), ["L = [1,2]"]);
}

#[test]
fn a_generator_of_numbers_runs_little_ahead_of_its_caller() {
    let mut program = session(
        "from(N, N).  from(N, X) :- M is N + 1, from(M, X).
         fib(A, _, A).  fib(A, B, X) :- C is A + B, fib(B, C, X).
         deep(N, N).  deep(N, X) :- M is N + 1, deep(M, Y), X is Y + 0.
         count(N, N) --> [].  count(N, R) --> [a], { M is N + 1 }, count(M, R).",
    );
    for (goal, expected, most_steps) in [
        ("from(0, X), X > 3000, !", "X = 3001", 100_000),
        ("fib(0, 1, X), X > 10 ** 20, !", "X = 135301852344706746049", 5000),
        ("deep(0, X), X > 50, !", "X = 51", 50_000),
        ("phrase(count(0, X), _), X > 50, !", "X = 51", 50_000),
    ] {
        assert_eq!(answers(&mut program, goal), [expected]);
        assert!(program.stats().steps < most_steps, "{goal}: {:?}", program.stats());
    }
}

#[test]
fn a_deep_search_keeps_its_order_and_an_endless_one_gives_way() {
    let mut program = session(
        "far(X, Y) :- next(X, Z), far(Z, Y).  far(X, X).  next(X, Y) :- X < 40000, Y is X + 1.
         up(X, Y) :- Z is X + 1, up(Z, Y).  up(X, X).",
    );
    assert_eq!(answers(&mut program, "once(far(0, Y))"), ["Y = 40000"]);
    program.set_memory_limit(Some(64 << 20));
    assert_eq!(answers(&mut program, "once((up(0, Y), Y = 5))"), ["Y = 5"]);
}

#[test]
fn a_loop_of_tables_is_reused_until_something_under_it_changes() {
    let mut program = session(
        ":- dynamic e/2.  e(1, 2).  e(2, 1).  p(X, Y) :- e(X, Y).  p(X, Y) :- p(X, Z), p(Z, Y).  :- dynamic other/0.",
    );
    let mut ask = |goal| (answers(&mut program, goal).len(), program.stats().tables > 0);
    assert_eq!(
        [ask("p(1, Y)"), ask("assertz(other)"), ask("p(1, Y)"), ask("p(1, Y)")],
        [(2, true), (1, false), (2, false), (2, false)]
    );
    assert_eq!([ask("assertz(e(2, 3))"), ask("p(1, Y)")], [(1, false), (3, true)]);
}

#[test]
fn terms_that_double_by_sharing_stay_small() {
    let mut program = session(
        "p(_).  p(g(X, X)) :- p(X).  q(X, X).  q(X, Y) :- q(g(X, X), Y).
         double(0, T, T) :- !.  double(N, T, U) :- M is N - 1, double(M, g(T, T), U).
         :- table same/2.  same(T, T).  twice(f(X), X).  twice(g(T, T), X) :- twice(T, X).",
    );
    for (goal, expected) in [
        ("double(200, _, _T), same(_T, _U), _T == _U", "true"),
        ("aggregate_all(count, limit(150, twice(_, _)), N)", "N = 150"),
        ("aggregate_all(count, limit(40, q(_, _)), _N), once(p(g(g(_, _), _)))", "true"),
    ] {
        assert_eq!(answers(&mut program, goal), [expected]);
    }
    let asserted = try_answers(&mut program, "double(200, _, T), assertz(big(T)), big(_)");
    assert!(matches!(asserted, Err(Error::Stopped(StopReason::Memory, _))));
}

#[test]
fn a_trace_cuts_an_enormous_term_short() {
    struct Bounded;
    impl nabla::Observer for Bounded {
        fn item(&mut self, item: &nabla::Item) {
            assert!(item.top.len() < 1 << 20);
        }
    }
    let mut program = session("double(0, _).  double(s(N), T) :- double(N, g(T, T)).");
    program.observe(Bounded);
    program.set_trace(true);
    assert_eq!(
        answers(&mut program, &format!("double({}0{}, a)", "s(".repeat(22), ")".repeat(22))),
        ["true"]
    );
}

#[test]
fn an_answer_with_a_true_proof_is_not_shown_as_undefined() {
    let mut program = session("u :- tnot(u).  p(X) :- member(X, [a, b]), u.  p(a).  p(c).  p(c) :- u.");
    assert_eq!(answers(&mut program, "p(X)"), ["X = a", "X = c", "X = b, undefined"]);
    assert_eq!(answers(&mut program, "p(_)"), ["true"]);
}

/// Each goal runs three times, since a call is only made flat once its callee has been linked.
#[test]
fn a_call_with_new_variables_gets_what_any_call_would() {
    let mut program = session(
        "pair(1, a, a).  pair(2, a, b).  pair(3, f(x), f(x)).  pair(4, c, c).  pair(4, d, e).
         :- table twin/3, open/2.
         twin(N, A, B) :- pair(N, A, B).
         open(_, f(X, X)).",
    );
    for (body, expected) in [
        ("P(1, A, B), R = A-B", "[a-a]"),
        ("P(2, A, A), R = A", "[]"),
        ("P(3, A, A), R = A", "[f(x)]"),
        ("P(2, b, B), R = B", "[]"),
        ("X = f(Y), Y = x, P(3, X, B), R = B", "[f(x)]"),
        ("P(4, A, B), R = A-B", "[c-c,d-e]"),
        ("P(5, A, _), R = A", "[]"),
        ("open(1, T), T = f(z, U), R = U", "[z]"),
    ] {
        for callee in ["pair", "twin"] {
            let clause = format!("try(R) :- {}.", body.replace('P', callee));
            program.load_text("try.pl", &clause).unwrap();
            let lines = answers(&mut program, "between(1, 3, Turn), findall(_R, try(_R), L)");
            assert_eq!(lines, [1, 2, 3].map(|turn| format!("Turn = {turn}, L = {expected}")), "{clause}");
        }
    }
}

#[test]
fn changing_a_sole_answer_in_place_leaves_its_table_alone() {
    let mut program =
        session(":- table box/2.  box(N, box(N)).  try(A-B) :- box(1, A), setarg(1, A, 2), box(1, B), true.");
    assert_eq!(answers(&mut program, "try(_), try(R)"), ["R = box(2)-box(1)"]);
}

#[test]
fn neighbouring_calls_keep_their_own_tables_through_changes() {
    let mut program = session(
        ":- dynamic step/1.  :- table total/3.
         step(1).
         total(_, -20, 0).
         total(K, N, T) :- N > -20, M is N - 1, total(K, M, U), step(S), T is U + K * S.",
    );
    for step in 1..4 {
        for (factor, last) in [(1, 3), (2, 20), (1, 20), (1, -7), (2, 3)] {
            let expected = format!("T = {}", factor * step * (last + 20));
            assert_eq!(answers(&mut program, &format!("total({factor}, {last}, T)")), [expected]);
        }
        answers(&mut program, "retract(step(_S)), _T is _S + 1, assertz(step(_T)), !");
    }
}

#[test]
fn a_table_that_a_directive_filled_outlasts_the_loading_of_a_large_grammar() {
    let words: String = (0..5000).map(|number| format!("n --> [w{number}].\n")).collect();
    let mut program = session(&format!(
        ":- table once_only/1.  once_only(X) :- flag(n, X, X + 1).  :- once_only(_).\n{words}"
    ));
    assert_eq!(answers(&mut program, "once_only(X)"), ["X = 0"]);
}
