//! The plan of what is tabled, as `Session::check` reports it.

use std::fmt::Write;

use crate::common::{answers, session};

/// How a predicate runs: `no`, `yes`, or `unless` and the arguments that spare it a table.
fn verdict(program: &str, predicate: &str) -> String {
    let report = session(program).check(None).unwrap();
    let planned = report.plan.iter().find(|planned| planned.predicate == predicate).expect(predicate);
    match (planned.is_tabled, &planned.unless_bound[..]) {
        (false, _) => "no".into(),
        (true, []) => "yes".into(),
        (true, args) => format!("unless {args:?}"),
    }
}

#[track_caller]
fn expect(cases: &[(&str, &str, &str)]) {
    for &(predicate, expected, program) in cases {
        assert_eq!(verdict(program, predicate), expected, "{predicate} in {program}");
    }
}

#[test]
fn facts_plain_rules_and_effects_backtrack() {
    expect(&[
        ("e/2", "no", "e(a, b). e(b, a)."),
        ("two/2", "no", "two(X, Z) :- e(X, Y), e(Y, Z). e(a, b)."),
        ("walk/1", "no", "walk(X) :- e(X, Y), say(Y), walk(Y). say(Y) :- write(Y). e(a, a)."),
        ("walk/1", "no", "walk(X) :- e(X, Y), maplist(writeln, [Y]), walk(Y). e(a, a)."),
        ("walk/1", "no", "walk(X) :- e(X, Y), do(writeln, Y), walk(Y). do(G, X) :- call(G, X). e(a, a)."),
        ("roll/1", "no", "roll(X) :- e(X, Y), random(6) > 2, roll(Y). e(a, a)."),
    ]);
}

#[test]
fn declarations_override() {
    expect(&[
        ("p/1", "yes", ":- table p/1. p(a)."),
        ("p/1", "no", ":- untable p/1. p(X) :- p(X)."),
        ("step/1", "no", ":- table p/1. p(X) :- step(X). step(X) :- p(X)."),
        ("step/1", "yes", ":- table p/1. p(X) :- step(X). step(X) :- p(X). step(X) :- step(X)."),
    ]);
}

#[test]
fn recursion_that_may_loop_is_tabled() {
    expect(&[
        ("p/2", "yes", "p(X, Y) :- p(X, Z), e(Z, Y). p(X, Y) :- e(X, Y). e(a, b)."),
        ("p/2", "yes", "p(X, Y) :- e(X, Z), p(Z, Y). p(X, X). e(a, b)."),
        ("p/1", "yes", "p(X) :- format(atom(Y), '~w', [X]), p(Y)."),
        ("q/1", "yes", "q(X) :- q(f(X))."),
        ("p/1", "yes", "p(f(X)) :- q(X). q(X) :- p(f(X))."),
        ("p/1", "yes", "p([_|T]) :- append([a], T, L), p(L)."),
        ("p/2", "yes", "p(X, X). p(X, Y) :- Z is (X + 1) mod 5, p(Z, Y)."),
        ("p/1", "yes", "p(X) :- e(X, Y), call(p, Y). e(a, a)."),
        ("p/1", "yes", "p(X) :- do(p, X). do(G, X) :- call(G, X)."),
        ("p/1", "yes", "p(X) :- next(G), call(G, X). next(p)."),
    ]);
}

#[test]
fn recursion_that_may_repeat_work_is_tabled() {
    expect(&[
        (
            "f/2",
            "yes",
            "f(0, 1). f(1, 1). f(N, F) :- N > 1, A is N - 1, B is N - 2, f(A, X), f(B, Y), F is X + Y.",
        ),
        ("d/2", "yes", "d([], _). d([A|S], [B|T]) :- d(S, T), d(S, [B|T]), d([A|S], T)."),
        ("k/2", "yes", "k([], _). k([_|T], C) :- k(T, C). k([W|T], C) :- W =< C, D is C - W, k(T, D)."),
        ("w/2", "yes", "w(0, _). w(N, X) :- N > 0, e(X, Y), M is N - 1, w(M, Y). e(a, a). e(a, b)."),
        ("p/1", "yes", "p([_|T]) :- p(T), T = [], !. p([_|T]) :- p(T)."),
        ("f/2", "yes", "f(0, []). f(N, L) :- N > 0, M is N - 1, findall(K, f(M, K), L)."),
    ]);
}

#[test]
fn descent_on_a_term_backtracks() {
    expect(&[
        ("app/3", "unless [1, 3]", "app([], L, L). app([H|T], L, [H|R]) :- app(T, L, R)."),
        ("m/2", "unless [1, 2]", "m([], _). m([X|A], [Y|B]) :- ( X < Y -> m(A, [Y|B]) ; m([X|A], B) )."),
        (
            "find/2",
            "unless [2]",
            "find(K, t(L, X, R)) :- compare(Order, K, X), find(Order, K, L, R).
             find(=, _, _, _).  find(<, K, L, _) :- find(K, L).  find(>, K, _, R) :- find(K, R).",
        ),
        ("odd/1", "unless [1]", "even(0). even(s(X)) :- odd(X). odd(s(X)) :- even(X)."),
        ("size/2", "unless [1]", "size(nil, 0). size(t(L, R), N) :- size(L, A), size(R, B), N is A + B."),
        (
            "in/2",
            "unless [2]",
            "in(X, t(_, X, _)). in(X, t(L, _, _)) :- in(X, L). in(X, t(_, _, R)) :- in(X, R).",
        ),
        ("size/2", "unless [1]", "size(n(Ks), N) :- maplist(size, Ks, Ns), sum_list(Ns, N)."),
        (
            "top/2",
            "unless [1]",
            "top([X], X). top([X,Y|T], M) :- X >= Y, top([X|T], M). top([X,Y|T], M) :- X < Y, top([Y|T], M).",
        ),
        (
            "quick/2",
            "unless [1]",
            "quick([], []).
             quick([P|T], S) :- part(T, P, L, G), quick(L, A), quick(G, B), append(A, [P|B], S).
             part([], _, [], []).
             part([X|T], P, [X|L], G) :- X =< P, !, part(T, P, L, G).
             part([X|T], P, L, [X|G]) :- part(T, P, L, G).",
        ),
    ]);
}

#[test]
fn choices_that_are_recorded_backtrack() {
    expect(&[
        ("sub/2", "unless [1]", "sub([], []). sub([X|T], [X|R]) :- sub(T, R). sub([_|T], R) :- sub(T, R)."),
        (
            "q/3",
            "unless [1]",
            "q([], Qs, Qs). q(Free, Set, Qs) :- select(Q, Free, Rest), q(Rest, [Q|Set], Qs).",
        ),
    ]);
}

#[test]
fn counting_backtracks() {
    expect(&[
        ("down/1", "unless [1]", "down(0) :- !. down(N) :- M is N - 1, down(M)."),
        ("up/3", "unless [1]", "up(L, H, L) :- L =< H. up(L, H, X) :- L < H, M is L + 1, up(M, H, X)."),
        ("t/3", "unless [1]", "t(0, [x|T], T) :- !. t(N, L, T) :- M is N - 1, t(M, L, K), t(M, K, T)."),
        ("gcd/3", "no", "gcd(A, 0, A). gcd(A, B, G) :- B > 0, R is A mod B, gcd(B, R, G)."),
    ]);
}

#[test]
fn a_nonterminal_backtracks_only_if_a_word_or_a_cut_picks_its_rule() {
    expect(&[
        ("s//0", "unless [1]", "s --> []. s --> [a], s, [b]."),
        ("s//0", "unless [1]", "s --> x. s --> y. s --> [n]. x --> [a], s, [b]. y --> [c], s, [d]."),
        ("e//0", "unless [1]", "e --> t, r. r --> [+], !, t, r. r --> []. t --> [<], !, e, [>]. t --> [n]."),
        ("s//0", "yes", "s --> [a], s. s --> [a, a], s. s --> []."),
        ("s//0", "yes", "s --> [if], s, ([else] ; []). s --> [x]."),
        ("s//1", "yes", "s(f(X)) --> e(X), s(X), [a]. s(_) --> []. e(f(_)) --> []."),
        ("s//0", "yes", "s --> w, s. s --> []. w --> [a]. w --> [a, a]."),
        ("e//0", "yes", "e --> t, [+], e. e --> t. t --> [n]. t --> [<], e, [>]."),
    ]);
}

#[test]
fn a_nonterminal_that_does_not_recurse_is_tabled_only_if_it_joins_much_work() {
    let wide: String =
        (0..10).map(|level| format!("n{level} --> n{0}, [a]. n{level} --> n{0}, [b]. ", level + 1)).collect();
    expect(&[
        ("s//0", "no", "s --> np, [v], np. np --> [n]. np --> [d], [n]."),
        ("s//0", "no", "s --> l, [b]. l --> l, [a]. l --> []."),
        ("s//0", "yes", "s --> l, l. l --> l, [a]. l --> []."),
        ("s//0", "unless [1]", "s --> r, r. r --> [a], r. r --> []."),
        ("n0//0", "yes", &(wide + "n10 --> [a].")),
    ]);
}

#[test]
fn a_long_chain_of_calls_is_planned_without_recursion() {
    let mut program = String::new();
    for level in 0..10_000 {
        writeln!(program, "p{level}(X) :- p{}(X).", level + 1).unwrap();
    }
    assert_eq!(verdict(&(program + "p10000(X) :- p0(X)."), "p0/1"), "yes");
}

#[test]
fn the_plan_follows_asserted_rules() {
    let mut session = session(":- dynamic p/1. p(a).");
    assert_eq!(answers(&mut session, "p(X)"), ["X = a"]);
    assert_eq!(answers(&mut session, "asserta((p(_Y) :- p(_Y))), p(X)"), ["X = a"]);
}

#[test]
fn look_ahead_skips_no_cut_and_no_effect() {
    let mut session = session(
        "s --> l, { write(seen) }, [b].  l --> l, [a].  l --> [].
         t --> !, [a].  t --> [b].",
    );
    assert_eq!(answers(&mut session, "with_output_to(atom(A), \\+ phrase(s, [a, c]))"), ["A = seenseen"]);
    assert_eq!(answers(&mut session, "phrase(t, [b])"), [""; 0]);
}

#[test]
fn loading_warns_of_left_recursion_that_no_table_puts_right() {
    let warnings = |program: &str| {
        let (sender, receiver) = std::sync::mpsc::channel();
        let mut session = nabla::Session::new();
        session.on_diagnostic(move |diagnostic| sender.send(diagnostic.message.clone()).unwrap());
        session.load_text("test.pl", program).unwrap();
        Vec::from_iter(receiver.try_iter())
    };
    assert!(warnings("l --> l, say. l --> []. say --> { nl }.")[0].contains("side effect of nl/0"));
    assert!(warnings("l --> l, [a], !. l --> [].")[0].contains("the cut after l//0"));
    for program in ["l --> ( [] ; l, [b] ; l, [a], ! ).", "l --> ( [] ; l ), ( [a], ! ; [b] )."] {
        assert!(matches!(&warnings(program)[..], [one] if one.contains("the cut after l//0")), "{program}");
    }
    for program in ["l :- l, ( true, ! | true ).", "l :- ( true | l, ! ).", "l :- l, user:(!)."] {
        assert!(warnings(program)[0].contains("the cut after l/0"), "{program}");
    }
    assert!(warnings("u --> ( [a] ; \\+ s ).  s --> u, ( ! ; [b] ).")[0].contains("the cut after u//0"));
    assert_eq!(warnings("l --> ( [a], ! ; l, [b] ).").len(), 0);
    assert_eq!(warnings("n(N) :- ( N =:= 0 -> true ; n(0) ), !.").len(), 0);
    assert_eq!(warnings("ask :- ( read(quit), ! ; ask ).").len(), 0);
    assert_eq!(warnings("v(call(F), V) :- v(name(F), V), nl. v(name(V), V).").len(), 0);
    assert_eq!(warnings("say([_|T]) :- say(T), nl. say([]).").len(), 0);
    assert_eq!(warnings("h(t(p(E), T)) :- h(t(E, T)), !. h(t(n, int)).").len(), 0);
    assert_eq!(warnings("show(neg(X)) --> show(X), !, [neg]. show(x) --> [x].").len(), 0);
    assert!(warnings("h(t(E, T)) :- h(t(T, E)), !. h(t(n, int)).")[0].contains("the cut after h/1"));
    assert!(
        warnings("l --> o, l, [a], !. l --> [b]. o --> [o]. o --> [].")[0].contains("the cut after l//0")
    );
    assert!(warnings("e(f(A)) --> e(A), [a], { nl }. e(x) --> [].")[0].contains("side effect of nl/0"));
}
