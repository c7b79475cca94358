//! What is given back while a query runs, and at what cost, by the engine's counters.

use nabla::{Stats, Tuning};

use crate::common::{Variation, answers, session, varied_sessions};

/// Each step of `churn` leaves garbage on the heap.
const CHURN: &str = "
    :- untable churn/1, churn_under/2, sift/2, power/3, factorial/2, count/2.
    churn(0) :- !.
    churn(N) :- functor(T, f, 20), arg(1, T, N), M is N - 1, churn(M).
";

/// The counters of a goal that holds, with collections that begin early and then keep their usual pace.
#[track_caller]
fn counters(program: &str, goal: &str) -> Stats {
    let mut session = session(&format!("{CHURN}{program}"));
    session.tune(Tuning::with_thresholds(100));
    assert_eq!(answers(&mut session, &format!("once(({goal}))")), ["true"], "{goal}");
    session.stats()
}

/// Runs `goal` with `size` in place of `#`, and then with eight times that.
#[track_caller]
fn small_and_large(program: &str, goal: &str, size: usize) -> [Stats; 2] {
    [size, 8 * size].map(|size| counters(program, &goal.replace('#', &size.to_string())))
}

#[track_caller]
fn assert_bounded(program: &str, goal: &str, size: usize) {
    let [small, large] = small_and_large(program, goal, size).map(|stats| stats.memory);
    assert!(large < small + small / 4, "{goal}: {small} bytes, and then {large}");
}

#[test]
fn a_filter_that_makes_and_drops_choices_is_traced_in_linear_work() {
    let program = "
        sift([], []).
        sift([X|Xs], Out) :- K is X mod 5, ( member(K, [1, 3]) -> Out = [X|Ys] ; Out = Ys ), sift(Xs, Ys).";
    let [small, large] = small_and_large(program, "numlist(1, #, _L), sift(_L, _R), _L = [_|_]", 5000);
    assert!(small.traced > 0 && large.traced < 16 * small.traced, "{small:?} {large:?}");
}

#[test]
fn garbage_beneath_lasting_choices_is_collected() {
    let program = "
        churn_under(0, _) :- !.
        churn_under(N, Each) :- churn(Each), ( true ; fail ), M is N - 1, churn_under(M, Each).";
    let [small, large] = small_and_large(program, "churn_under(#, 8)", 500).map(|stats| stats.memory);
    // A round's garbage is over 1,300 bytes, and its choice and frame about a tenth of that.
    assert!(large - small < 3500 * 500, "{small} {large}");
}

#[test]
fn the_trail_does_not_grow_with_changes_to_one_cell() {
    let program = "count(0, _) :- !.  count(N, T) :- setarg(1, T, s(N)), M is N - 1, count(M, T).";
    assert_bounded(program, "_T = t(0), ( count(#, _T), _T == t(s(1)), fail ; _T == t(0) )", 10_000);
}

#[test]
fn a_backtrackable_global_keeps_only_the_values_that_can_come_back() {
    let program = "count(0, _) :- !.  count(N, Name) :- b_setval(Name, s(N)), M is N - 1, count(M, Name).";
    assert_bounded(
        program,
        "b_setval(v, a), ( count(#, v), b_getval(v, s(1)), fail ; b_getval(v, a) )",
        5000,
    );
    assert_bounded("", "churn(9), b_setval(v, f(_X)), churn(#), b_getval(v, f(_Y)), _X == _Y", 5000);
}

#[test]
fn what_built_ins_build_is_freed_however_few_the_steps() {
    let program = "redo(0, _, _) :- !.  redo(N, G, L) :- call(G, L, M), K is N - 1, redo(K, G, M).";
    for builtin in ["reverse", "msort"] {
        assert_bounded(program, &format!("numlist(1, 100000, _L), redo(#, {builtin}, _L)"), 8);
    }
}

#[test]
fn big_integers_are_freed_in_a_loop_and_in_a_run_of_returns() {
    let program = "
        power(0, P, P) :- !.
        power(N, P, R) :- Q is P * 3, M is N - 1, power(M, Q, R).
        factorial(0, 1) :- !.
        factorial(N, F) :- M is N - 1, factorial(M, G), F is G * N.";
    for goal in ["power(#, 1, _P), _P =:= 3 ** #", "factorial(#, _F), _F mod # =:= 0"] {
        let [small, large] = small_and_large(program, goal, 1000).map(|stats| stats.memory);
        assert!(large < small + 7000 * 400, "{goal}: {small} {large}");
    }
}

#[test]
fn abolished_tables_are_freed_with_their_terms() {
    let program = ":- table row/2.  row(K, L) :- Top is K + 20, numlist(K, Top, L).";
    for call in ["row(_K, _)", "findall(_L, row(_K, _L), _)"] {
        assert_bounded(program, &format!("forall(between(1, #, _K), (abolish_all_tables, {call}))"), 1000);
    }
}

#[test]
fn tables_that_an_assert_has_outdated_are_freed() {
    let program = "
        :- dynamic start/1.
        :- table row/1.
        row(L) :- start(K), Top is K + 200, numlist(K, Top, L).";
    let goal = "forall(between(1, #, _K), (retractall(start(_)), assertz(start(_K)), row([_K|_])))";
    let [small, large] = small_and_large(program, goal, 200).map(|stats| stats.memory);
    // A round's answer takes 5,000 bytes. Its clause stays.
    assert!(large < small + 1400 * 1000, "{small} {large}");
}

#[test]
fn what_is_still_in_use_outlasts_every_collection() {
    let program = "
        :- table row/2, pick/2, best(_, max).
        :- dynamic kept/1.
        row(K, L) :- Top is K + 300, numlist(K, Top, L).
        pick(K, f(X, B)) :- member(X, [g(K), h(K), i(K)]), B is 7 ** (30 + K).
        best(k(X, _), N) :- member(X-N, [a(1)-1, a(1)-2]), waste.
        waste :- forall(between(1, 60, K), (abolish_all_tables, row(K, _))), churn(500).";
    let goals = [
        "findall(_X, (pick(1, f(_X, _B)), waste, _B =:= 7 ** 31), _L), _L == [g(1), h(1), i(1)]",
        "findall(_P, (between(1, 3, _K), once(pick(_K, _P)), waste), [f(g(1), _B)|_]), _B =:= 7 ** 31",
        "row(900, _L), waste, numlist(900, 1200, _M), _L == _M, row(900, _N), _N == _L",
        "row(901, _L), nb_setval(v, _L), fail ; waste, nb_getval(v, _L), numlist(901, 1201, _L)",
        "row(902, _L), assertz(kept(_L)), fail ; waste, numlist(902, 1202, _L), kept(_L)",
        "churn(9), _C = c(_V), catch((churn(500), throw(c(1))), _C, (churn(500), _V == 1))",
        "length(_L, 3), churn(9), msort(_L, _M), ( churn(500), _L = [a|_], churn(500), fail ; msort(_L, _N), _M == _N )",
        "best(k(a(1), _), _N), _N == 2",
    ];
    for (variation, mut session) in varied_sessions(&format!("{CHURN}{program}")) {
        if matches!(variation, Variation::Thresholds(_) | Variation::Default) {
            for goal in goals {
                assert_eq!(answers(&mut session, goal), ["true"], "{variation:?}: {goal}");
            }
        }
    }
}

#[test]
fn watching_for_repeated_failures_keeps_no_garbage() {
    let mut session = session("tails(X, [X|_]). tails(X, [_|Xs]) :- tails(X, Xs).");
    let step =
        "forall(tails(_X, [0, 100000, 200000]), (_F is _I + _X, nb_setval(last, [_F, a, b, c, d, _F])))";
    assert_eq!(answers(&mut session, &format!("forall(between(1, 60000, _I), {step})")), ["true"]);
    assert!(session.stats().memory < 16 << 20, "{:?}", session.stats());
}
