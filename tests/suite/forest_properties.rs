//! Forests of random grammars, with empty rules and cycles, against brute force.

use std::collections::BTreeMap;

use nabla::{Count, ParseOptions, Tree};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::common::session;

const NONTERMINALS: [char; 3] = ['s', 't', 'u'];
/// Trees are compared up to this many nodes.
const LARGEST: usize = 10;

type Rule = (char, Vec<char>);
/// A tree in preorder: each symbol with the line of its rule, or 0.
type Preorder = Vec<(char, usize)>;

fn grammars() -> impl Strategy<Value = Vec<Rule>> {
    let symbol = prop::sample::select(&['s', 't', 'u', 'a', 'a', 'b'][..]);
    let body = prop::collection::vec(symbol, 0..=3);
    (prop::collection::vec(body, 4..=8), prop::collection::vec(prop::sample::select(&NONTERMINALS[..]), 5))
        .prop_map(|(bodies, heads)| NONTERMINALS.into_iter().chain(heads).zip(bodies).collect())
}

fn text(rules: &[Rule]) -> String {
    let element = |symbol: &char| {
        if NONTERMINALS.contains(symbol) { format!("{symbol}, ") } else { format!("[{symbol}], ") }
    };
    rules
        .iter()
        .map(|(head, body)| format!("{head} --> {}[].\n", String::from_iter(body.iter().map(element))))
        .collect()
}

/// Every leftmost derivation of `words` from `symbols` with at most `room` nodes.
fn derivations(rules: &[Rule], symbols: &[char], words: &[char], room: usize) -> Vec<Preorder> {
    let Some((&first, rest)) = symbols.split_first() else {
        return if words.is_empty() { vec![Vec::new()] } else { Vec::new() };
    };
    if symbols.len() > room {
        return Vec::new();
    }
    let after = |line, symbols: &[char], words| {
        derivations(rules, symbols, words, room - 1)
            .into_iter()
            .map(move |tail| [vec![(first, line)], tail].concat())
    };
    if words.first() == Some(&first) {
        return after(0, rest, &words[1..]).collect();
    }
    let own = rules.iter().zip(1..).filter(|((head, _), _)| *head == first);
    own.flat_map(|((_, body), line)| after(line, &[body, rest].concat(), words).collect::<Vec<_>>()).collect()
}

/// Counts the trees of each height in turn. One that is higher than there are phrases repeats a
/// phrase on a path, and if any does, one does that is at most twice as high.
fn count_by_height(rules: &[Rule], words: &[char]) -> Count {
    type Counts = BTreeMap<(char, usize, usize), u128>;
    fn sequences(counts: &Counts, body: &[char], from: usize, to: usize) -> u128 {
        let Some((&first, rest)) = body.split_first() else { return u128::from(from == to) };
        let split = |at| {
            counts
                .get(&(first, from, at))
                .map_or(0, |count| count.saturating_mul(sequences(counts, rest, at, to)))
        };
        (from..=to).map(split).fold(0, u128::saturating_add)
    }
    let leaves: Counts = words.iter().enumerate().map(|(at, &word)| ((word, at, at + 1), 1)).collect();
    let spans: Vec<_> = (0..=words.len()).flat_map(|to| (0..=to).map(move |from| (from, to))).collect();
    let grow = |lower: &Counts| {
        let mut counts = leaves.clone();
        for ((head, body), &(from, to)) in
            rules.iter().flat_map(|rule| spans.iter().map(move |span| (rule, span)))
        {
            let count = counts.entry((*head, from, to)).or_default();
            *count = count.saturating_add(sequences(lower, body, from, to));
        }
        Some(counts).filter(|counts| counts != lower)
    };
    // The spans on a path are nested, so it has few different ones.
    let phrases = NONTERMINALS.len() * (words.len() + 1);
    let heights = std::iter::successors(Some(leaves.clone()), grow).take(2 * phrases + 3);
    let totals: Vec<u128> =
        heights.map(|counts| counts.get(&('s', 0, words.len())).copied().unwrap_or(0)).collect();
    let (low, high) = (totals[phrases.min(totals.len() - 1)], totals[totals.len() - 1]);
    if low == high && high < u128::MAX { Count::Finite(high.into()) } else { Count::Infinite }
}

fn preorder(tree: &Tree) -> Preorder {
    let nodes = tree.nodes().iter();
    nodes
        .map(|node| (node.label.parse().unwrap(), node.rule.as_ref().map_or(0, |rule| rule.line())))
        .collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, rng_seed: RngSeed::Fixed(1989), ..ProptestConfig::default() })]

    #[test]
    fn counts_and_trees_are_those_of_brute_force(rules in grammars()) {
        let mut grammar = session(&text(&rules));
        let mut parser = grammar.parser(&ParseOptions::default()).unwrap();
        for sentence in ["", "a", "b", "a a", "a b", "b a", "a a a", "a b a", "a a b b"] {
            let words: Vec<char> = sentence.chars().step_by(2).collect();
            let forest = parser.parse(sentence).unwrap();
            let count = forest.count();
            prop_assert_eq!(&count, &count_by_height(&rules, &words), "{:?} in\n{}", sentence, text(&rules));

            let mut trees: Vec<Preorder> = if count == Count::Infinite {
                forest.trees().take_while(|tree| tree.nodes().len() <= LARGEST).map(|tree| preorder(&tree)).collect()
            } else if count < 1000.into() {
                let all: Vec<Preorder> = forest.trees().map(|tree| preorder(&tree)).collect();
                prop_assert_eq!(&Count::from(all.len() as u64), &count);
                all.into_iter().filter(|tree| tree.len() <= LARGEST).collect()
            } else {
                continue;
            };
            prop_assert!(count != Count::Infinite || trees.is_sorted_by_key(Vec::len));
            let mut expected = derivations(&rules, &['s'], &words, LARGEST);
            trees.sort();
            expected.sort();
            prop_assert_eq!(trees, expected, "{:?} in\n{}", sentence, text(&rules));

            if count > 1.into() && words.len() == 2 {
                let mut again = session(&forest.to_grammar().to_string());
                let mut parser = again.parser(&ParseOptions::default()).unwrap();
                prop_assert_eq!(&parser.parse(sentence).unwrap().count(), &count);
                prop_assert_eq!(parser.count(sentence).unwrap(), count);
                prop_assert_eq!(parser.sentences().map(Result::unwrap).collect::<Vec<_>>(), [sentence]);
            }
        }
    }
}
