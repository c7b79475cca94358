//! How much work a query takes, by the engine's counters. These guard what the benchmark measures.

use nabla::{Count, ParseOptions, Parser, Session, Stats, Strategy};

use crate::common::{answers, repository, session};

const DYCK: &str = "s --> [].  s --> s, s.  s --> [open], s, [close].";
const BRACKETINGS: &str = "s(b(L, R)) --> s(L), s(R).  s(a) --> [a].";
const SUMS: &str = "e --> e, [+], t.  e --> t.  t --> f, [^], t.  t --> f.  f --> [n].  f --> [<], e, [>].";

fn benchmark(name: &str) -> String {
    std::fs::read_to_string(repository(&format!("benches/programs/{name}.pl"))).unwrap()
}

#[track_caller]
fn work(session: &mut Session, goal: &str, expected: &str) -> Stats {
    assert_eq!(answers(session, goal), [expected]);
    session.stats()
}

fn parse(grammar: &str, strategy: Strategy, sentence: &str) -> (Count, Stats) {
    let mut session = session(grammar);
    session.set_strategy(strategy);
    let count = session.parser(&ParseOptions::default()).unwrap().parse(sentence).unwrap().count();
    (count, session.stats())
}

/// The powers of the size as which the items and the steps grow, from `size` to twice that.
fn degrees(size: usize, run: impl Fn(usize) -> Stats) -> [f64; 2] {
    let (small, large) = (run(size), run(2 * size));
    [(large.items, small.items), (large.steps, small.steps)]
        .map(|(large, small)| (large as f64 / small as f64).log2())
}

#[test]
fn an_lalr_grammar_takes_linear_work() {
    let (left, right) = (benchmark("list_left"), benchmark("list_right"));
    let sentences = [
        (SUMS, "n + ", "n"),
        (SUMS, "n ^ ", "n"),
        (SUMS, "< n + n > ^ n + ", "n"),
        (&left, "a b ", "a"),
        (&right, "a b ", "a"),
    ];
    for strategy in [Strategy::Auto, Strategy::Lalr] {
        for (grammar, piece, last) in sentences {
            let degrees = degrees(200, |size| {
                let (count, stats) = parse(grammar, strategy, &(piece.repeat(size) + last));
                assert_eq!(count, 1.into());
                stats
            });
            assert!(
                degrees.iter().all(|degree| (0.9..1.1).contains(degree)),
                "{strategy:?} on {piece}: {degrees:?}"
            );
        }
    }
}

#[test]
fn the_dyck_grammar_takes_quadratic_items_and_cubic_steps() {
    for strategy in [Strategy::Auto, Strategy::Lalr] {
        let [items, steps] = degrees(30, |size| {
            let (count, stats) = parse(DYCK, strategy, &"open close ".repeat(size));
            assert_eq!(count, Count::Infinite);
            stats
        });
        assert!((1.5..2.1).contains(&items) && (2.0..3.1).contains(&steps), "{strategy:?}: {items}, {steps}");
    }
}

#[test]
fn lalr_collects_the_items_that_are_dead() {
    let (_, stats) = parse(SUMS, Strategy::Lalr, &("n + ".repeat(300) + "n"));
    assert!(stats.collected > stats.items / 2, "{stats:?}");
}

#[test]
fn a_tree_argument_stays_cubic() {
    let catalan_99 = "227508830794229349661819540395688853956041682601541047340";
    assert_eq!(parse(BRACKETINGS, Strategy::Auto, &"a ".repeat(100)).0.to_string(), catalan_99);
    for (last, trees) in [("a", 3), ("b", 0)] {
        let [_, steps] = degrees(60, |size| {
            let mut session = session(BRACKETINGS);
            let goal = format!("phrase(s(T), [{}{last}])", "a,".repeat(size));
            assert_eq!(session.query(&goal).unwrap().take(3).map(Result::unwrap).count(), trees);
            session.stats()
        });
        assert!(steps < 3.2, "{steps}");
    }
}

#[test]
fn a_tree_beside_a_feature_or_under_a_wrapper_stays_polynomial() {
    let agreement =
        "s(s(A, B)) --> np(N, A), vp(N, B).  np(sg, dog) --> [dog].  np(N, np(A, B)) --> np(N, A), pp(B).
                     vp(sg, vp(A)) --> [sees], np(_, A).  pp(pp(A)) --> [with], np(_, A).";
    let (count, stats) =
        parse(agreement, Strategy::Auto, &("dog sees dog".to_owned() + &" with dog".repeat(20)));
    assert!(count == 6_564_120_420.into() && stats.steps < 20_000, "{count}, {stats:?}");
    let mut session = session(&format!("{BRACKETINGS} top(t(T)) --> s(T), [z]."));
    session.set_step_limit(Some(2_000_000));
    let words = "a,".repeat(30);
    assert!(answers(&mut session, &format!("phrase(top(T), [{words}a])")).is_empty());
    assert_eq!(
        answers(&mut session, &format!("phrase(s(_), [{words}a], _Rest), length(_Rest, N)")).len(),
        31
    );
}

#[test]
fn a_chain_of_last_calls_takes_linear_work() {
    let [_, steps] = degrees(500, |size| {
        let edges: String = (0..size).map(|from| format!("edge({from}, {}).\n", from + 1)).collect();
        work(
            &mut session(&(benchmark("closure_right") + &edges)),
            "aggregate_all(count, path(0, _), N)",
            &format!("N = {size}"),
        )
    });
    assert!(steps < 1.1, "{steps}");
}

#[test]
fn big_integers_that_are_done_with_are_freed() {
    let mut session =
        session("twice(0, X, X).  twice(N, X, Z) :- N > 0, M is N - 1, Y is 2 * X, twice(M, Y, Z).");
    let goal = "_Kept is 3 ** 99, twice(20000, 1, _X), _X =:= 2 ** 20000, _Kept =:= 3 ** 99";
    assert!(work(&mut session, goal, "true").memory < 8 << 20);
}

#[test]
fn rules_that_begin_alike_share_their_items() {
    let items = |endings: usize| {
        let rules: String = (0..endings).map(|ending| format!("s --> s, s, [{ending}].\n")).collect();
        let (count, stats) = parse(&(rules + "s --> [a]."), Strategy::Auto, "a a a a 0 0 0");
        assert_eq!(count, 1.into());
        stats.items
    };
    assert_eq!(items(50), items(2));
}

#[test]
fn a_closure_joins_each_answer_with_each_edge_once() {
    let edges: String = (0..40)
        .flat_map(|from| [1, 2, 7].map(|step| format!("edge({from}, {}).\n", (from + step) % 40)))
        .collect();
    for name in ["closure_left", "closure_right"] {
        let stats = work(
            &mut session(&(benchmark(name) + &edges)),
            "aggregate_all(count, path(_, _), N)",
            "N = 1600",
        );
        assert!(stats.items < 2 * 1600 + 400 && stats.unifications < 10 * 1600, "{name}: {stats:?}");
    }
}

#[test]
fn a_recurrence_has_one_table_for_each_cell() {
    let letters: String =
        (1..=30).map(|at| format!("first({at}, l{}). second({at}, l{}).\n", at % 3, (at + 1) % 3)).collect();
    let run = |declaration: &str| {
        let program = format!("{declaration}{}{letters}", benchmark("edit_distance"));
        work(&mut session(&program), "distance(30, 30, D)", "D = 2")
    };
    let stats = run("");
    assert!(stats.tables < 34 * 34 && stats.steps < 200_000, "{stats:?}");
    let stats = run(":- table distance/3.
");
    assert!(stats.tables == 31 * 31 && stats.items < 2 * 32 * 32, "{stats:?}");
    // One clause, three answers and two facts: a base case that cannot match is not tried.
    assert!(stats.unifications < 6 * 32 * 32, "{stats:?}");
}

#[test]
fn a_clause_is_passed_over_only_if_its_constant_clashes() {
    let mut session = session(
        ":- table p/3.
        p(0, Y, left(Y)).
        p(X, 0, right(X)) :- X > 0.
        p(X, 1.5, float(X)).
        p(X, 100000000000000000000, big(X)).
        p(X, f(a), compound(X)).
        p(X, _, any(X)).",
    );
    // The first goal has every clause compiled.
    let goals = [
        ("p(1, _, K)", "[right(1), float(1), big(1), compound(1), any(1)]"),
        ("p(2, 0, K)", "[right(2), any(2)]"),
        ("p(2, 0.0, K)", "[any(2)]"),
        ("(Y is 3 / 2, p(2, Y, K))", "[float(2), any(2)]"),
        ("(Y is 10 ** 20, p(2, Y, K))", "[big(2), any(2)]"),
        ("p(2, f(a), K)", "[compound(2), any(2)]"),
        ("p(2, f(_), K)", "[compound(2), any(2)]"),
    ];
    for (goal, kinds) in goals {
        let goal = format!("findall(K, {goal}, _Kinds), _Kinds == {kinds}");
        assert_eq!(answers(&mut session, &goal), ["true"], "{goal}");
    }
}

#[test]
fn plain_recursion_has_no_table() {
    let goals = [
        ("queens", "aggregate_all(count, queens(6, _), N)", "N = 4"),
        ("reverse", "reversals(2, N)", "N = 30"),
    ];
    for (name, goal, expected) in goals {
        assert_eq!(work(&mut session(&benchmark(name)), goal, expected).tables, 0);
    }
}

#[test]
fn a_long_deterministic_loop_takes_constant_memory() {
    let program =
        "spin(0, T, T) :- !.  spin(N, f(A, _), T) :- M is N - 1, spin(M, f(A, g(N, N, N, N, N, N, N)), T).";
    let peak = |turns: usize| {
        let goal = format!("spin({turns}, f(h(X), 0), f(A, _)), X = 1");
        work(&mut session(&(benchmark("countdown") + program)), &goal, "X = 1, A = h(1)").memory
    };
    assert!(peak(400_000) < peak(100_000) * 3 / 2);
    let peak = |start: usize| {
        work(&mut session(&benchmark("countdown")), &format!("countdown({start})"), "true").memory
    };
    assert_eq!(peak(100_000), peak(1000));
}

#[test]
fn counting_alone_leaves_no_phrases_in_the_store() {
    let memory = |count: fn(&mut Parser, &str) -> Count| {
        let mut session = session("s --> s, s.  s --> [_].");
        let mut parser = session.parser(&ParseOptions::default()).unwrap();
        for first in 0..40 {
            let sentence: String =
                (0..20).map(|place| format!("w{} ", (first + place * first) % 41)).collect();
            assert_eq!(count(&mut parser, &sentence), 1_767_263_190.into());
        }
        drop(parser);
        session.stats().memory
    };
    let counted = memory(|parser, sentence| parser.count(sentence).unwrap());
    let parsed = memory(|parser, sentence| parser.parse(sentence).unwrap().count());
    assert!(counted + 40 * 200 * 24 < parsed, "{counted}, {parsed}");
}

#[test]
fn a_large_grammar_keeps_its_clauses_and_not_its_rules_too() {
    let memory = |rule: fn(usize, usize, usize) -> String| {
        let rules: String =
            (0..8000).map(|number| rule(number / 400, number / 20 % 20, number % 20)).collect();
        let kept = "kept(f(\"text\", 1.0e300, 123456789012345678901234567890, [X, X])).";
        let mut session = session(&format!("{kept} :- nb_setval(key, g(\"text\")). n(_) --> [_].\n{rules}"));
        let line = "S = \"text\", F = 1.0e+300, B = 123456789012345678901234567890, Y = 1";
        work(&mut session, "kept(f(S, F, B, [1, Y])), nb_getval(key, g(S))", line).memory
    };
    let as_rules = memory(|a, b, c| format!("s --> n({a}), n({b}), n({c}).\n"));
    let as_clauses = memory(|a, b, c| format!("s(A, D) :- n({a}, A, B), n({b}, B, C), n({c}, C, D).\n"));
    assert!(as_rules < as_clauses, "{as_rules}, {as_clauses}");
}

#[test]
fn changing_one_nonterminal_leaves_the_choices_of_the_others() {
    let peak = |nouns: usize, turns: usize| {
        let nouns: String = (0..nouns).map(|number| format!("noun --> [the, w{number}].\n")).collect();
        let rules = ":- dynamic ok/1.  s --> noun, ([x], {ok(_)} ; []).  h(_).  noun --> [a].\n";
        let turn = "assertz((ok(_I) :- h(_I))), once(phrase(s, [the, w0])), retract((ok(_I) :- h(_I)))";
        work(
            &mut session(&(rules.to_owned() + &nouns)),
            &format!("forall(between(1, {turns}, _I), ({turn}))"),
            "true",
        )
        .memory
    };
    let growth = |nouns| peak(nouns, 200) - peak(nouns, 100);
    assert!(growth(1000) < 2 * growth(10));
}
