//! Random grammars, with empty rules, cycles and a feature, under every strategy and variation.

use std::collections::BTreeSet;

use nabla::{Count, ParseOptions, Session, Strategy as Method};
use proptest::prelude::*;

use crate::common::{answers, programs_to_vary, seeded, session, varied_sessions};

const METHODS: [Method; 6] =
    [Method::Auto, Method::TopDown, Method::Earley, Method::BottomUp, Method::Lalr, Method::Alexander];
const NONTERMINALS: [char; 3] = ['s', 't', 'u'];
const SENTENCES: [&str; 9] = ["", "a", "b", "aa", "ab", "ba", "aba", "aabb", "abaab"];
/// The values of the feature, and then the variables that can stand for it.
const FEATURES: [&str; 4] = ["0", "1", "F", "G"];

/// A word, or a nonterminal with its feature.
type Symbol = (char, usize);
type Rule = (Symbol, Vec<Symbol>);

fn grammars() -> impl Strategy<Value = Vec<Rule>> {
    let feature = || prop::sample::select(&[0, 1, 2, 2, 2, 3][..]);
    let body =
        prop::collection::vec((prop::sample::select(&['s', 't', 'u', 'a', 'a', 'b'][..]), feature()), 0..=4);
    let heads = prop::collection::vec(prop::sample::select(&NONTERMINALS[..]), 6);
    (heads, prop::collection::vec((feature(), body), 4..=9)).prop_map(|(heads, rules)| {
        NONTERMINALS
            .into_iter()
            .chain(heads)
            .zip(rules)
            .map(|(head, (feature, body))| ((head, feature), body))
            .collect()
    })
}

/// With `joined`, the rules of a nonterminal are one rule with a disjunction.
fn text(rules: &[Rule], joined: bool) -> String {
    let element = |&(symbol, feature): &Symbol| {
        if NONTERMINALS.contains(&symbol) {
            format!("{symbol}({})", FEATURES[feature])
        } else {
            format!("[{symbol}]")
        }
    };
    let body =
        |symbols: &[Symbol]| symbols.iter().map(|symbol| element(symbol) + ", ").collect::<String>() + "[]";
    if !joined {
        return rules
            .iter()
            .map(|(head, symbols)| format!("{} --> {}.\n", element(head), body(symbols)))
            .collect();
    }
    let rule = |name: char| {
        let own = rules.iter().filter(|((head, _), _)| *head == name);
        let branches: Vec<String> = own
            .map(|((_, feature), symbols)| format!("{{H = {}}}, {}", FEATURES[*feature], body(symbols)))
            .collect();
        format!("{name}(H) --> {}.\n", branches.join(" ; "))
    };
    NONTERMINALS.into_iter().map(rule).collect()
}

/// The phrases of a sentence: a nonterminal, its feature, and where it starts and ends.
fn phrases(rules: &[Rule], words: &[char]) -> BTreeSet<(char, usize, usize, usize)> {
    let mut found = BTreeSet::new();
    loop {
        let size = found.len();
        for ((head, feature), body) in rules {
            for (values, start) in [[0, 1, 0, 0], [0, 1, 0, 1], [0, 1, 1, 0], [0, 1, 1, 1]]
                .into_iter()
                .flat_map(|values| (0..=words.len()).map(move |start| (values, start)))
            {
                let ends = body.iter().fold(BTreeSet::from([start]), |places, &(symbol, feature)| {
                    let reaches = |from: usize, to| {
                        found.contains(&(symbol, values[feature], from, to))
                            || (to == from + 1 && words[from] == symbol)
                    };
                    (0..=words.len()).filter(|&to| places.iter().any(|&from| reaches(from, to))).collect()
                });
                found.extend(ends.into_iter().map(|end| (*head, values[*feature], start, end)));
            }
        }
        if found.len() == size {
            return found;
        }
    }
}

/// Goals that parse each sentence or its prefixes, with their answers.
fn questions(rules: &[Rule]) -> Vec<(String, BTreeSet<String>)> {
    let mut questions = Vec::new();
    for sentence in SENTENCES {
        let words: Vec<char> = sentence.chars().collect();
        let list = format!("{words:?}").replace('\'', "");
        let phrases =
            phrases(rules, &words).into_iter().filter(|&(name, _, start, _)| name == 's' && start == 0);
        let prefixes: BTreeSet<String> = phrases
            .map(|(_, feature, _, end)| format!("F = {feature}, Left = {}", words.len() - end))
            .collect();
        let wholes: BTreeSet<String> = prefixes.iter().filter(|line| line.ends_with('0')).cloned().collect();
        questions.extend([
            (format!("phrase(s(F), {list}, _Rest), member(F, [0, 1]), length(_Rest, Left)"), prefixes),
            (format!("phrase(s(F), {list}), member(F, [0, 1]), Left = 0"), wholes.clone()),
            (format!("member(F, [0, 1]), phrase(s(F), {list}), Left = 0"), wholes),
        ]);
    }
    questions
}

/// The number of parses of each sentence, which must be the same with a forest and without.
fn counts(grammar: &mut Session, strategy: Method) -> [Count; SENTENCES.len()] {
    grammar.set_strategy(strategy);
    let mut parser = grammar.parser(&ParseOptions::default()).unwrap();
    let spaced = SENTENCES.map(|sentence| sentence.chars().flat_map(|word| [word, ' ']).collect::<String>());
    let counts = spaced.each_ref().map(|sentence| parser.parse(sentence).unwrap().count());
    assert_eq!(spaced.map(|sentence| parser.count(&sentence).unwrap()), counts, "{strategy:?}");
    counts
}

proptest! {
    #![proptest_config(seeded(programs_to_vary(4, 60)))]

    #[test]
    fn every_strategy_finds_the_phrases_of_a_naive_fixpoint(rules in grammars(), joined: bool) {
        let (text, questions) = (text(&rules, joined), questions(&rules));
        for (variation, mut grammar) in varied_sessions(&text) {
            for strategy in METHODS {
                grammar.set_strategy(strategy);
                for (goal, expected) in &questions {
                    let found: BTreeSet<String> = answers(&mut grammar, goal).into_iter().collect();
                    prop_assert_eq!(&found, expected, "{:?}, {:?}: {} in\n{}", variation, strategy, goal, text);
                }
            }
        }
    }

    /// The counts of `auto` are checked against brute force with the other properties of forests.
    #[test]
    fn every_strategy_counts_the_same_parses(rules in grammars(), joined: bool) {
        let text = text(&rules, joined);
        let expected = counts(&mut session(&text), Method::Auto);
        for (variation, mut grammar) in varied_sessions(&text) {
            for strategy in METHODS {
                prop_assert_eq!(&counts(&mut grammar, strategy), &expected, "{:?}, {:?} in\n{}", variation, strategy, text);
            }
        }
    }
}

#[test]
fn a_known_end_reaches_whatever_tests_it() {
    let script = "script(then(A, B)) --> script(A), [;], cmd(B).  script(C) --> cmd(C).
                  cmd(again(C)) --> cmd(C), [again].  words(W, S0, S) :- append(W, S, S0), !.";
    for rule in [
        "cmd(say(W)) --> [say], words(W).",
        "cmd(say(W)) --> [say], ( [never] ; call(words, W) ).",
        "cmd(say(W)) --> [say], { G = words(W) }, G.",
        "cmd(say(W)) --> [say], rest(W).  rest(W, S0, S) :- End = S, once(append(W, End, S0)).",
        "cmd(say(W)) --> [say], rest(W).  rest(W, S0, S) :- append(W, [], S0), S == [].",
        "cmd(say([a|W])) --> [say], rest(W).  rest([], [a|S], S) :- !.  rest([b], [a, b|S], S).",
    ] {
        for records in [false, true] {
            let mut session = session(&format!("{script} {rule}"));
            session.set_proofs(records);
            assert_eq!(answers(&mut session, "phrase(script(C), [say, a, b])"), ["C = say([a,b])"], "{rule}");
        }
    }
}
