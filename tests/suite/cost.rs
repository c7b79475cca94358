//! Which calls get a table is only cost: ordinary programs must pay little for tabling, by the counters.

use nabla::Stats;

use crate::common::{Variation, answers, session, varied_sessions};

#[track_caller]
fn counters(program: &str, goal: &str, expected: &str) -> Stats {
    let mut session = session(program);
    assert_eq!(answers(&mut session, goal), [expected], "{goal}");
    session.stats()
}

/// Tables that are never hit are only a sample.
#[track_caller]
fn assert_backtracks(program: &str, goal: &str, expected: &str) {
    let stats = counters(program, goal, expected);
    assert!(stats.steps > 20_000 && stats.tables < stats.steps / 100, "{goal}: {stats:?}");
}

#[test]
fn an_interpreter_backtracks_even_if_it_negates() {
    let program = r"
        run(true) :- !.
        run((A, B)) :- !, run(A), run(B).
        run(\+ A) :- !, \+ run(A).
        run(X is E) :- !, X is E.
        run(X < Y) :- !, X < Y.
        run(G) :- means(G, Body), run(Body).
        means(sum(0, S, S), true).
        means(sum(N, S0, S), (\+ N < 1, S1 is S0 + N, M is N - 1, sum(M, S1, S))).";
    assert_backtracks(program, "once(run(sum(10000, 0, S)))", "S = 50005000");
}

#[test]
fn a_search_that_counts_upwards_backtracks() {
    let program = "
        fit(N, [], _, N).
        fit(N, [D|Ds], All, R) :- N mod D =:= 0, fit(N, Ds, All, R), !.
        fit(N, _, All, R) :- M is N + 1, fit(M, All, All, R).";
    assert_backtracks(program, "once(fit(1, [211, 307], [211, 307], R))", "R = 64777");
}

#[test]
fn a_reader_that_commits_to_each_item_backtracks() {
    let program = "
        items([I|Is]) --> gap, item(I), gap, !, items(Is).
        items([]) --> [].
        item(word([C|Cs])) --> letter(C), letters(Cs).
        item(Is) --> [open], items(Is), [close].
        letters([C|Cs]) --> letter(C), letters(Cs).
        letters([]) --> [].
        letter(C) --> [C], { memberchk(C, [a, b]) }.
        gap --> [space], gap.
        gap --> [].";
    let text =
        "findall(C, (between(1, 2000, _), member(C, [open, a, b, space, open, a, close, close])), _Cs)";
    assert_backtracks(program, &format!("{text}, once(phrase(items(_Is), _Cs)), length(_Is, N)"), "N = 2000");
}

#[test]
fn the_first_parse_of_many_lines_takes_linear_work() {
    let program = "rows([]) --> [].  rows([R|Rs]) --> any(R), [nl], rows(Rs).
                   any([]) --> [].  any([X|Xs]) --> [X], any(Xs).";
    let [small, large] = [100, 1000].map(|lines| {
        let text = format!("findall(X, (between(1, {lines}, _), (between(1, 20, _), X = a ; X = nl)), _L)");
        let goal = format!("{text}, once(phrase(rows(_R), _L)), length(_R, N)");
        counters(program, &goal, &format!("N = {lines}")).steps
    });
    assert!(large < 15 * small, "{small} {large}");
}

#[test]
fn a_grammar_that_threads_a_counter_backtracks() {
    let program = "
        tree(0, tip).  tree(N, fork(T, T)) :- N > 0, M is N - 1, tree(M, T).
        tips(tip), [N] --> [M], { N is M + 1 }.
        tips(fork(L, R)) --> tips(L), tips(R).";
    assert_backtracks(program, "tree(15, _T), phrase(tips(_T), [0], [N])", "N = 32768");
}

#[test]
fn repeated_calls_get_tables() {
    let program = "fib(0, 0).  fib(1, 1).
                   fib(N, F) :- N > 1, A is N - 1, B is N - 2, fib(A, FA), fib(B, FB), F is FA + FB.";
    let stats = counters(program, "fib(90, F)", "F = 2880067194370816120");
    assert!(stats.steps < 50_000, "{stats:?}");
}

#[test]
fn repeated_failures_are_remembered_and_repeated_answers_are_kept() {
    let program = "
        pack([], 0, []).
        pack([_|Ws], Room, Taken) :- pack(Ws, Room, Taken).
        pack([W|Ws], Room, [W|Taken]) :- Left is Room - W, Left >= 0, pack(Ws, Left, Taken).
        evens(N, Ws) :- findall(W, (between(1, N, I), W is 2 + 2 * (I mod 5)), Ws).";
    let stats = counters(program, r"evens(50, _Ws), \+ pack(_Ws, 101, _)", "true");
    assert!(stats.steps < 2_000_000, "{stats:?}");
    for (variation, mut session) in varied_sessions(program) {
        let goal = "evens(10, _Ws), aggregate_all(count, pack(_Ws, 20, _), N)";
        assert_eq!(answers(&mut session, goal), ["N = 51"], "{variation:?}");
    }
}

#[test]
fn an_answer_does_not_wait_for_the_endless_branches_of_the_calls_above_it() {
    let program = r"up(N, Top) :- N =:= Top.
                    up(N, Top) :- N =\= Top, member(Step, [1, 2]), M is N + Step, up(M, Top).";
    let stats = counters(program, "once(up(0, 5000))", "true");
    assert!(stats.steps < 200_000, "{stats:?}");
}

#[test]
fn a_generator_that_the_plan_backtracks_returns_each_answer_at_once() {
    let program = "upto(L, L, H) :- L =< H.  upto(I, L, H) :- L < H, M is L + 1, upto(I, M, H).";
    let stats = counters(program, "aggregate_all(count, upto(_, 1, 50000), N)", "N = 50000");
    assert!(stats.steps < 10 * 50_000, "{stats:?}");
}

#[test]
fn an_endless_generator_that_is_soon_cut_backtracks() {
    let program = "factor(N, D, none) :- D * D > N.  factor(N, D, some) :- D * D =< N, N mod D =:= 0.
                   factor(N, D, R) :- E is D + 1, factor(N, E, R).";
    let goal = "aggregate_all(count, (between(2, 3000, _N), once(factor(_N, 2, none))), Count)";
    assert_backtracks(program, goal, "Count = 2999");
}

#[test]
fn a_copy_keeps_the_sharing_of_a_large_term() {
    let program = "nest(0, _) :- !.
                   nest(N, E) :- E = [p(D, A)|_], copy_term(D-A, D-B), M is N - 1, nest(M, [p(E, B)|E]).";
    let stats = counters(program, "nest(40, [p([], f(_))])", "true");
    assert!(stats.memory < 16 << 20, "{stats:?}");
}

#[test]
fn an_ambiguous_grammar_without_left_recursion_rejects_in_cubic_work() {
    let program = "s --> [a], s, s.  s --> [a], s.  s --> [].";
    for words in [40, 70, 100] {
        let goal = format!(r"\+ phrase(s, [{}b])", "a,".repeat(words));
        let stats = counters(program, &goal, "true");
        assert!(stats.steps < 200_000 + (words as u64).pow(3), "{words}: {stats:?}");
    }
}

#[test]
fn a_long_cycle_of_computed_states_takes_linear_work() {
    let program =
        "reach(X, X).  reach(X, Y) :- next(X, Z), reach(Z, Y).  next(X, Y) :- Y is (X + 1) mod 20000.";
    let stats = counters(program, "aggregate_all(count, reach(0, _), N)", "N = 20000");
    assert!(stats.steps < 100 * 20_000, "{stats:?}");
}

#[test]
fn a_loop_that_only_look_ahead_would_cut_gets_tables() {
    let program =
        session("t(T) --> { T = a }, [a] ; { T = f(A, B) }, t(A), t(B) ; { T = g(A, B) }, t(A), t(B).");
    let mut session = Variation::WithoutFastPath("prediction").session(&program.share());
    session.set_step_limit(Some(100_000));
    assert_eq!(answers(&mut session, "aggregate_all(count, phrase(t(_), [a, a, a]), N)"), ["N = 8"]);
}

#[test]
fn answers_that_differ_only_in_their_variables_are_not_taken_for_repeats() {
    let program = "
        blocks([], []).
        blocks([X|Xs], [X|Bs]) :- split(Xs, X, Rest), blocks(Rest, Bs).
        split([], _, []).
        split([Y|Ys], X, Out) :- split(Ys, X, Rest), ( X = Y, Out = Rest ; Out = [Y|Rest] ).";
    let stats = counters(program, "length(_L, 9), aggregate_all(count, blocks(_L, _), N)", "N = 21147");
    assert!(stats.answers < 2000, "{stats:?}");
}

#[test]
fn a_clause_that_swaps_its_arguments_under_another_name_is_no_left_recursion() {
    let program = "
        value(x, X, X).
        value(op(Name, A, B), X, V) :- apply(Name, A, B, X, V).
        apply(+, A, B, X, V) :- value(A, X, P), value(B, X, Q), V is P + Q.
        apply(>, A, B, X, V) :- value(A, X, P), value(B, X, Q), ( P > Q -> V = 1 ; V = 0 ).
        apply(<, A, B, X, V) :- apply(>, B, A, X, V).";
    let goal = "aggregate_all(sum(V), (between(1, 5000, X), value(op(<, x, op(+, x, x)), X, V)), S)";
    assert_backtracks(program, goal, "S = 5000");
    let cycle = "same(a, X) :- same(b, X). same(b, X) :- same(a, X). same(b, 1).";
    counters(cycle, "same(a, X)", "X = 1");
}
