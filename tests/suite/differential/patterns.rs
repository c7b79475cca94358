//! Programs in the patterns that tempt an engine to leave Prolog's order, each spelled in many ways.
//! Random clauses seldom run long enough, or without end, to meet these.

use super::Case;
use crate::common::Dice;

fn clauses(lines: &[&str]) -> String {
    lines
        .iter()
        .flat_map(|line| line.split_inclusive(". "))
        .map(|line| format!("{}\n", line.trim()))
        .collect()
}

/// Defines `found/1` by a search that rejects many candidates first. An endless one has several answers.
fn long_search(dice: &mut Dice) -> String {
    let (far, deep) =
        (dice.pick(&[3, 20, 120, 1050]) + dice.below(30), dice.pick(&[2, 15, 30]) + dice.below(8));
    // A search that ends may also find nothing, and then the default is right.
    let (end, bottom) = dice.pick(&[(far + 2, deep + 2), (far + 2, deep + 2), (far - 1, deep - 1)]);
    let depth = "depth(z, 0). depth(s(T), N) :- depth(T, M), N is M + 1.";
    match dice.below(7) {
        0 => clauses(&[
            "count(0). count(N) :- count(M), N is M + 1.",
            &format!("found(N) :- count(N), N >= {far}."),
        ]),
        1 => clauses(&[
            &format!("edge(X, Y) :- Y is (X + 1) mod {}.", far + 5),
            "reach(X, Y) :- edge(X, Y). reach(X, Y) :- reach(X, Z), edge(Z, Y).",
            &format!("found(Y) :- reach(0, Y), Y >= {far}."),
        ]),
        2 => clauses(&[
            "even(0). even(N) :- odd(M), N is M + 1. odd(N) :- even(M), N is M + 1.",
            &format!("found(N) :- even(N), N >= {far}."),
        ]),
        3 => clauses(&[
            &format!("next(N, M) :- N < {end}, M is N + 1."),
            &format!("climb(N, N) :- N >= {far}. climb(N, R) :- next(N, M), climb(M, R)."),
            dice.pick(&["", "climb(N, stuck(N))."]),
            "found(R) :- climb(0, R).",
        ]),
        4 => clauses(&[
            depth,
            &format!("grow(T, N) :- depth(T, N), N >= {deep}."),
            &format!("grow(T, R) :- depth(T, N), N < {bottom}, grow(s(T), R)."),
            dice.pick(&["", "grow(T, stuck(N)) :- depth(T, N)."]),
            "found(R) :- grow(z, R).",
        ]),
        5 => clauses(&[
            &format!("goal({}z{}).", "s(".repeat(deep), ")".repeat(deep)),
            "grow(T, first) :- goal(T). grow(s(T), second) :- goal(T). grow(T, R) :- grow(s(T), R).",
            dice.pick(&["", "grow(_, stuck)."]),
            "found(R) :- grow(z, R).",
        ]),
        _ => clauses(&[
            depth,
            "wrap(T, T). wrap(T, R) :- step(T, U), wrap(U, R). step(T, s(T)).",
            &format!("found(N) :- wrap(z, T), depth(T, N), N >= {deep}."),
        ]),
    }
}

/// A long search with a default behind it, under each kind of commit.
pub fn default_under_commit(mut dice: Dice) -> Case {
    let choice = dice.pick(&[
        "choice(X) :- found(X). choice(default).",
        "choice(X) :- ( found(X) ; X = default ).",
        "choice(X) :- found(X). choice(X) :- fallback(X). fallback(default). fallback(other).",
        "choice(X) :- member(Way, [search, give_up]), try(Way, X). try(search, X) :- found(X). try(give_up, default).",
    ]);
    let program = long_search(&mut dice) + &clauses(&[choice, "first(X) :- choice(X), !."]);
    let mut queries = [
        "once(choice(S))",
        "first(S)",
        "choice(S), !",
        "( choice(_X) -> S = then(_X) ; S = else )",
        "limit(2, choice(S))",
        "choice(S), write(S), !",
    ];
    dice.shuffle(&mut queries);
    Case { program, queries: queries[..3].iter().map(|&query| query.into()).collect() }
}

/// Each defines `item/1`, with infinitely many answers. In Prolog's order they grow steadily in `size/2`.
const GENERATORS: [&str; 12] = [
    "item(z). item(s(N)) :- item(N).",
    "item(0). item(N) :- item(M), N is M + 1.",
    "item([]). item([C|W]) :- letter(C), item(W).",
    "item([]). item([a|W]) :- item(W). item([b|W]) :- item(W).",
    "item(z). item(s(N)) :- odd(N). odd(s(N)) :- item(N).",
    "item([]). item([a|W]) :- other(W). other([]). other([C|W]) :- letter(C), item(W).",
    "item(N) :- from(0, N). from(N, N). from(N, R) :- next(N, M), from(M, R). next(N, M) :- M is N + 1.",
    "item(T) :- up(z, T). up(T, T). up(T, R) :- up(s(T), R).",
    "item(T) :- up([], T). up(T, T). up(T, R) :- letter(C), up([C|T], R).",
    "item(T) :- ping([], T). ping(T, T). ping(T, R) :- pong([a|T], R). pong(T, R) :- ping([b|T], R).",
    "item(W) :- phrase(words, W). words --> []. words --> [C], { letter(C) }, words.",
    "item([]). item([_|W]) :- item(W). item([a|W]) :- item(W).",
];

/// An endless generator, which the query leaves after a few answers or after more than a hundred.
pub fn infinite_generator(mut dice: Dice) -> Case {
    let program = clauses(&[
        dice.pick(&GENERATORS),
        "letter(a). letter(b).",
        "size(N, N) :- integer(N), !. size(z, 0) :- !. size(s(T), N) :- !, size(T, M), N is M + 1.",
        "size(W, N) :- length(W, N).",
        "large(Least, T) :- item(T), size(T, N), N >= Least.",
        "first(Least, T) :- item(T), size(T, N), N >= Least, !.",
    ]);
    let query = |_| {
        let least = dice.pick(&[1, 15, 100]) + dice.below(12);
        let goal = match dice.below(6) {
            0 => format!("once(large({least}, S))"),
            1 => format!("first({least}, S)"),
            2 => format!("( large({least}, S) -> true ; S = none )"),
            3 => format!("item(S), size(S, _N), write(_N), _N >= {least}, !"),
            4 => format!("limit(2, large({least}, S))"),
            _ => format!("catch(( large({least}, _T), throw(got(_T)) ), got(S), true)"),
        };
        format!("{goal}, numbervars(S, 0, _)")
    };
    Case { program, queries: (0..3).map(query).collect() }
}

/// A walk over a graph with no cycle, whose caller changes the graph or its marks after each answer.
pub fn walk_with_updates(mut dice: Dice) -> Case {
    let nodes = 6 + dice.below(6);
    let mut program = String::from(":- dynamic link/2, done/1.\n");
    // Mostly a tree, so that few answers repeat.
    for to in (1..nodes).chain((0..dice.below(3)).map(|back| nodes - 1 - back)) {
        program += &format!("given({}, {to}).\n", dice.below(to));
    }
    program += &clauses(&[
        "reset :- retractall(done(_)), retractall(link(_, _)), forall(given(X, Y), assertz(link(X, Y))).",
        "hop(X, Y) :- link(X, Y), \\+ done(Y).",
    ]);
    let mut step = |to: &str| {
        dice.pick(&[
            "link(X, _To)",
            "link(X, _To), \\+ done(_To)",
            "hop(X, _To)",
            "\\+ done(X), link(X, _To)",
        ])
        .replace("_To", to)
    };
    let mut rules =
        [format!("walk(X, Y) :- {}.\n", step("Y")), format!("walk(X, Y) :- {}, onward(Z, Y).\n", step("Z"))];
    dice.shuffle(&mut rules);
    program += &match dice.below(3) {
        0 => rules.concat() + "onward(X, Y) :- walk(X, Y).\n",
        1 => rules.concat() + "onward(X, Y) :- walk(X, Y), \\+ done(X).\n",
        _ => rules.concat().replace("onward", "walk"),
    };
    let query = |_| {
        let (node, start) = (dice.below(nodes), dice.pick(&["0", "0", "1", "_"]));
        let change = match dice.below(7) {
            0 => "assertz(done(S))".into(),
            1 => "_Next is S + 1, assertz(done(_Next))".into(),
            2 => "retractall(link(S, _))".into(),
            3 => format!("ignore(retract(link(_, {node})))"),
            4 => "( S < 100 -> _New is S + 100, assertz(link(S, _New)) ; true )".into(),
            5 => format!("( S < 100 -> _New is S + 100, asserta(link({node}, _New)) ; true )"),
            _ => format!("( retract(done({node})) -> true ; assertz(done({node})) )"),
        };
        // The first walk leaves a complete table for the second to find.
        let before = dice.pick(&["", "", "\\+ ( walk(0, _), fail ), "]);
        format!("reset, {before}walk({start}, S), {change}")
    };
    Case { program, queries: (0..4).map(query).collect() }
}

/// Recursion that passes three unbound variables round, and compares them at the bottom.
///
/// Which of two variables is the lesser is up to the system, so the query sorts them first.
pub fn ordered_variables(mut dice: Dice) -> Case {
    let test = dice.pick(&[
        "compare(R, A, B)",
        "( A @< B -> R = less ; R = more )",
        "( B @>= C -> R = more ; R = less )",
        "compare(R, f(A, B), f(C, A))",
        "msort([A-a, B-b, C-c], [_-R|_])",
        "keysort([A-a, B-b, C-c], [_, _-R, _])",
        "sort([C, B, A], [Least|_]), ( Least == A -> R = first ; R = other )",
    ]);
    let mut shuffled = |mut names: [&str; 3]| {
        dice.shuffle(&mut names);
        names.join(", ")
    };
    let [once, twice] = [(); 2].map(|()| shuffled(["A", "B", "C"]));
    let calls = [(); 4].map(|()| shuffled(["_A", "_B", "_C"]));
    let recursion = dice.pick(&[
        format!("rank(N, A, B, C, R) :- N > 0, M is N - 1, rank(M, {once}, _), rank(M, {twice}, R)."),
        format!("rank(N, A, B, C, R) :- N > 0, M is N - 1, ( rank(M, {once}, R) ; rank(M, {twice}, R) )."),
        format!("rank(N, A, B, C, R) :- below(N, M), rank(M, {once}, R)."),
    ]);
    let program = clauses(&[
        "below(1, 0). below(2, 1). below(3, 2). below(3, 1).",
        &format!("rank(0, A, B, C, R) :- {test}."),
        &recursion,
    ]);
    let query = |pair: &[String]| {
        let (depth, first, second) = (1 + dice.below(3), &pair[0], &pair[1]);
        let ranks = format!("rank({depth}, {first}, _R), rank({depth}, {second}, _Q)");
        format!("length(_L, 3), msort(_L, [_A, _B, _C]), {ranks}, S = ranks(_R, _Q)")
    };
    Case { program, queries: calls.windows(2).map(query).collect() }
}
