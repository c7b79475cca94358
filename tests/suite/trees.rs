//! Tree arguments: however a tree is made, leaving it out or rebuilding it changes no answer.

use std::collections::HashSet;

use nabla::{Search, Session, Tuning};
use proptest::prelude::*;

use crate::common::{answers, seeded, session, try_answers};

const HELPERS: &str = "
    node(Name, A, B, T) :- T =.. [Name, A, B].
    pair(f, A, B, f(A, B)).  pair(g, A, B, g(A, B)).  pair(h, A, B, h(B, A)).
    pick(f, A, B, T) :- !, T = f(A, B).  pick(_, A, B, g(A, B)).
    join(A, B, f(A, B)) --> [].
    word(a, sg).  word(a, pl).  word(b, _).";

/// Ways to make `T` of `A` and `B`: the head's tree, and the goals before, between and after the calls.
const SPELLINGS: [[&str; 4]; 14] = [
    ["f(A, B)", "[]", "[]", "[]"],
    ["f(N, A, B)", "[]", "[]", "[]"],
    ["[A|B]", "[]", "[]", "[]"],
    ["T", "[]", "[]", "{T = f(A, B)}"],
    ["T", "{g(A, B) = T}", "[]", "[]"],
    ["T", "{T = f(X, Y)}", "{A = X}", "{Z = g(B, N), Y = Z}"],
    ["T", "[]", "[]", "{T =.. [g, A, B]}"],
    ["T", "[]", "[]", "{node(f, A, B, T)}"],
    ["T", "[]", "{pair(_, A, B, T)}", "[]"],
    ["T", "[]", "[]", "{pick(f, A, B, X), pick(g, X, x, T)}"],
    ["T", "[]", "join(A, B, T)", "[]"],
    ["T", "[]", "[]", "{M == sg -> T = f(A, B) ; T = g(A, B)}"],
    ["T", "[]", "[]", "({T = f(A, B)} | {T = g(B, A)})"],
    ["f(A)", "[]", "[]", "[]"],
];

/// Rules for one word: the head's arguments, the word, and a goal.
const LEAVES: [[&str; 3]; 6] = [
    ["w(W), N", "W", "word(W, N)"],
    ["w(N), N", "W", "word(W, N)"],
    ["a, sg", "a", "true"],
    ["T, _", "W", "T = w(W)"],
    ["b, pl", "b", "true"],
    ["w(N), N", "W", "once(word(W, N))"],
];

const GIVEN: [&str; 7] = ["T", "T", "f(T, U)", "f(pl, T, U)", "g(w(sg), T)", "f(T, T)", "f(T, g(U, pl))"];

#[derive(Clone, Debug)]
struct Rule {
    /// The head, and the two nonterminals that it calls.
    names: [usize; 3],
    spelling: usize,
    agrees: [bool; 2],
    reads_first: bool,
}

fn rule() -> impl Strategy<Value = Rule> {
    (any::<[bool; 3]>(), 0..SPELLINGS.len(), any::<[bool; 2]>(), any::<bool>()).prop_map(
        |(names, spelling, agrees, reads_first)| Rule {
            names: names.map(usize::from),
            spelling,
            agrees,
            reads_first,
        },
    )
}

/// The grammar, and the same with every split of the input spelt out, so that backtracking ends.
fn programs(rules: &[Rule], leaves: [usize; 2]) -> [String; 2] {
    let [mut grammar, mut plain] = [(); 2].map(|()| HELPERS.to_string());
    for (name, leaf) in leaves.into_iter().enumerate() {
        for rule in rules.iter().filter(|rule| rule.names[0] == name) {
            let [tree, before, between, after] = SPELLINGS[rule.spelling];
            let [first, second] = [("A", 0, "M"), ("B", 1, "_")].map(|(tree, at, other)| {
                format!("n{}({tree}, {}", rule.names[at + 1], if rule.agrees[at] { "N" } else { other })
            });
            let (word, words) = if rule.reads_first { ("[_]", "[_|L]") } else { ("[]", "L") };
            grammar += &format!(
                "\nn{name}({tree}, N) --> {word}, {before}, {first}), {between}, {second}), {after}."
            );
            plain += &format!(
                "\nn{name}({tree}, N, {words}, []) :- L1 = [_|_], L2 = [_|_], append(L1, L2, L), phrase({before}, []),
                 {first}, L1, []), phrase({between}, []), {second}, L2, []), phrase({after}, [])."
            );
        }
        let [args, word, goal] = LEAVES[leaf];
        grammar += &format!("\nn{name}({args}) --> [{word}], {{{goal}}}.");
        plain += &format!("\nn{name}({args}, [{word}], []) :- {goal}.");
    }
    [grammar, plain]
}

fn backtracking(program: &str) -> Session {
    let mut session = session(program);
    session.set_search(Search::DepthFirst);
    session
}

fn first_occurrences(mut lines: Vec<String>) -> Vec<String> {
    let mut seen = HashSet::new();
    lines.retain(|line| seen.insert(line.clone()));
    lines
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn rebuilt_trees_are_those_of_backtracking(
        rules in prop::collection::vec(rule(), 1..4),
        leaves in [0..LEAVES.len(), 0..LEAVES.len()],
        given in 0..GIVEN.len(),
        words in prop::collection::vec(prop::sample::select(&["a", "b"][..]), 1..6),
    ) {
        let [grammar, plain] = programs(&rules, leaves);
        let call = format!("n0({}, N, [{}], [])", GIVEN[given], words.join(","));
        // A table may drop an instance of an earlier answer, so all answers are made ground.
        let goal = format!("{call}, term_variables(T-U-N, _Vs), maplist([_V]>>member(_V, [sg, pl]), _Vs)");
        let ends = rules.iter().all(|rule| rule.reads_first);
        let mut expected = first_occurrences(answers(&mut backtracking(if ends { &grammar } else { &plain }), &goal));
        for tuning in [Tuning::default()].into_iter().chain((1..=3).map(Tuning::with_thresholds)) {
            let mut session = session(&grammar);
            session.tune(tuning);
            let mut found = first_occurrences(answers(&mut session, &goal));
            if !ends {
                found.sort();
                expected.sort();
            }
            prop_assert_eq!(&found, &expected, "{}\n{}", grammar, goal);
        }
    }
}

/// `1 + 1 + ... + 1`, as the items of a list.
fn sum_of(count: usize) -> String {
    vec!["1"; count].join(",+,")
}

#[test]
fn every_spelling_of_a_tree_is_parsed_in_polynomial_time() {
    let spelt = SPELLINGS.map(|[tree, before, between, after]| {
        format!("s({tree}) --> {before}, s(A), [+], {between}, s(B), {after}.  s(1) --> [1].")
    });
    let others = [
        "s(T) --> s(A), [+], s(B), {T = A+B} | [A], {number(A), T = n(A)}.",
        "s(T) --> s(A), [Op], {member(Op, [+, *])}, s(B), {T =.. [Op, A, B]}.  s(N) --> [N], {integer(N)}, !.",
        "s(A+B, S0, S) :- s(A, S0, [+|S1]), s(B, S1, S).  s(1, [1|S], S).",
        "s(T, S0, S) :- s(A, S0, S1), S1 = [+|S2], s(B, S2, S), node(+, A, B, T).  s(1, [1|S], S).",
        "s(T) --> v(T, _).  v(A+B, V) --> v(A, X), [+], v(B, Y), {V is (X + Y) / 1}.  v(N, N) --> [N], {N \\== +}.",
        "s(A+B) --> s(A), [+], s(B).  s(1) --> [1].  s(x) --> [1], aside, [x].  aside --> [+], s(_).",
        "s(A+B) --> s(A), [+], s(B).  s(w(C)) --> [W], {findall(K, member(W-K, [1-a]), [C])}.",
        "s(A+B) --> s(A), [+], s(B).  s(T) --> call(one, T).  one(N) --> [W], {catch(N is W, _, fail)}.",
        "s(A+B) --> s(A), sign([+]), s(B).  s(1) --> token([1]).  sign(S) --> token(S).  token(Words) --> Words.",
    ];
    for grammar in spelt.iter().map(String::as_str).chain(others) {
        let mut session = session(&format!("{HELPERS} {grammar}"));
        session.set_step_limit(Some(3_000_000));
        let rejected = try_answers(&mut session, &format!("s(T, [{},+], [])", sum_of(18)));
        assert!(rejected.is_ok_and(|lines| lines.is_empty()), "{grammar}");
        assert_eq!(answers(&mut session, &format!("once(s(T, [{}], []))", sum_of(18))).len(), 1, "{grammar}");
    }
}

/// Each program has over 400 parses that backtracking finds before it comes to the last rule.
#[test]
fn rebuilding_runs_into_nothing_that_lies_past_the_answers_taken() {
    for last in ["{_ is 1 / 0}", "{throw(late)}", "{between(1, inf, N), N < 0}", "{length(_, N), N < 0}"] {
        let mut session = session(&format!(
            "s(l(T)) --> [a], s(T).  s(r(T)) --> [a], s(T).  s(e) --> [].  top(t(T)) --> s(T).  top(no) --> {last}."
        ));
        session.set_step_limit(Some(3_000_000));
        let goal = "aggregate_all(count, limit(500, top(_, [a,a,a,a,a,a,a,a,a], [])), N)";
        assert_eq!(answers(&mut session, goal), ["N = 500"], "{last}");
    }
}

#[test]
fn an_instance_of_another_answer_keeps_its_trees() {
    let mut session = session(
        "s(l(T), N) --> [a], s(T, N).  s(r(T), N) --> [a], s(T, N).  s(any, _) --> [].  s(one, sg) --> [].
         top(t(T)) --> s(T, N), { N == sg }.",
    );
    assert_eq!(
        answers(&mut session, "aggregate_all(count, top(_, [a,a,a,a,a,a,a,a,a], []), N)"),
        ["N = 512"]
    );
}

#[test]
fn a_given_tree_still_decides_a_cut() {
    let mut session = session(
        "s(l(T), E) --> [a], s(T, E).  s(r(T), E) --> [a], s(T, E).  s(e, none) --> [].
         top(t(T, E)) --> s(T, _), end(E).  end(short) --> [b], !.  end(long) --> [b, c].",
    );
    let goal = "aggregate_all(count, top(t(_, long), [a,a,a,a,a,a,a,a,a,b,c], []), N)";
    assert_eq!(answers(&mut session, goal), ["N = 512"]);
}
