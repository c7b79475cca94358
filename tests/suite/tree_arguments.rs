//! Random ambiguous, left-recursive grammars that build trees in an argument, against a plain enumerator.
//!
//! A second argument is a number, which a phrase takes from its first word and which the word may leave open.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::rc::Rc;

use crate::common::{Dice, check_seeds, programs_to_vary, try_answers, varied_sessions};

const NONTERMINALS: [char; 2] = ['s', 't'];
const LONGEST: usize = 12;
/// A sentence stops growing before a phrase has more parses than this.
const MOST_PARSES: usize = if cfg!(debug_assertions) { 500 } else { 1500 };

/// The body is one word, or two or three symbols, so a sentence has finitely many parses.
struct Rule {
    head: char,
    body: Vec<char>,
    /// The number of a rule that begins with a word: `sg`, `pl` or `_`.
    number: &'static str,
}

struct Tree {
    rule: usize,
    number: &'static str,
    children: Vec<Rc<Tree>>,
}

fn node(rule: usize, children: &[String]) -> String {
    if children.is_empty() { format!("r{rule}") } else { format!("r{rule}({})", children.join(",")) }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&node(self.rule, &Vec::from_iter(self.children.iter().map(Rc::to_string))))
    }
}

impl Tree {
    /// The top levels, with `_` for what is below them.
    fn outline(&self, levels: usize) -> String {
        let Some(rest) = levels.checked_sub(1) else { return "_".into() };
        node(self.rule, &Vec::from_iter(self.children.iter().map(|child| child.outline(rest))))
    }
}

fn rules(dice: &mut Dice) -> Vec<Rule> {
    let ambiguous = dice.pick(&["ss", "ss", "sas", "sst"]);
    let mut bodies = vec![('s', ambiguous), ('s', "a"), ('t', dice.pick(&["a", "b"]))];
    for _ in 0..1 + dice.below(3) {
        bodies.push((dice.pick(&NONTERMINALS), dice.pick(&["b", "st", "ts", "tt", "sb", "bs", "ta", "tbs"])));
    }
    dice.shuffle(&mut bodies);
    let rule = |(head, body): (char, &str)| Rule {
        head,
        body: body.chars().collect(),
        number: dice.pick(&["_", "_", "sg", "pl"]),
    };
    bodies.into_iter().map(rule).collect()
}

/// Spells the grammar, with each tree built in the head, in braces, by a helper fact or in a branch.
fn text(rules: &[Rule], dice: &mut Dice) -> String {
    let mut text = format!("top(top(N, T), {}) --> s(T, N).\n", dice.pick(&["N", "N", "_"]));
    let mut helpers = String::new();
    for name in NONTERMINALS {
        let (is_joined, mut branches) = (dice.below(3) == 0, Vec::new());
        for (index, rule) in rules.iter().enumerate().filter(|(_, rule)| rule.head == name) {
            let (mut children, mut goals) = (Vec::new(), Vec::new());
            for (place, symbol) in rule.body.iter().enumerate() {
                if NONTERMINALS.contains(symbol) {
                    children.push(format!("C{place}"));
                    goals.push(format!("{symbol}(C{place}, {})", if place == 0 { "N" } else { "_" }));
                } else {
                    goals.push(format!("[{symbol}]"));
                }
            }
            let mut number = if NONTERMINALS.contains(&rule.body[0]) { "N" } else { rule.number };
            if is_joined && ["sg", "pl"].contains(&number) {
                goals.push(format!("{{ N = {number} }}"));
                number = "N";
            }
            let (tree, mut argument) = (node(index, &children), "T");
            match dice.below(if is_joined { 3 } else { 6 }) {
                0 => goals.insert(0, format!("{{ T = {tree} }}")),
                1 => goals.push(format!("{{ T = {tree} }}")),
                2 => {
                    let parts = String::from_iter(children.iter().map(|child| format!("{child}, ")));
                    goals.push(format!("{{ make{index}({parts}T) }}"));
                    helpers += &format!("make{index}({parts}{tree}).\n");
                }
                _ => argument = &tree,
            }
            if is_joined {
                branches.push(goals.join(", "));
            } else {
                text += &format!("{name}({argument}, {number}) --> {}.\n", goals.join(", "));
            }
        }
        if is_joined {
            text += &format!("{name}(T, N) --> {}.\n", branches.join(dice.pick(&[" ; ", " | "])));
        }
    }
    text + &helpers
}

/// The trees of each nonterminal between two places.
type Chart = BTreeMap<(char, usize, usize), Vec<Rc<Tree>>>;

/// The lists of subtrees by which `body` covers the words from `start` to the last.
fn sequences(chart: &Chart, words: &[char], body: &[char], start: usize) -> Vec<Vec<Rc<Tree>>> {
    let Some((&symbol, rest)) = body.split_first() else {
        return if start == words.len() { vec![Vec::new()] } else { Vec::new() };
    };
    if words.get(start) == Some(&symbol) {
        return sequences(chart, words, rest, start + 1);
    }
    let mut found = Vec::new();
    for (&(_, _, end), trees) in chart.range((symbol, start, start)..=(symbol, start, words.len())) {
        for tail in sequences(chart, words, rest, end) {
            found.extend(trees.iter().map(|tree| [std::slice::from_ref(tree), &tail].concat()));
        }
    }
    found
}

/// Adds the phrases that end with the last word, shortest first.
fn extend(chart: &mut Chart, rules: &[Rule], words: &[char]) {
    for start in (0..words.len()).rev() {
        for (index, rule) in rules.iter().enumerate() {
            for children in sequences(chart, words, &rule.body, start) {
                let number =
                    if NONTERMINALS.contains(&rule.body[0]) { children[0].number } else { rule.number };
                let tree = Rc::new(Tree { rule: index, number, children });
                chart.entry((rule.head, start, words.len())).or_default().push(tree);
            }
        }
    }
}

/// The prefix of a random sentence that has the most parses, and those parses.
fn sentence(rules: &[Rule], dice: &mut Dice) -> (Vec<char>, Vec<Rc<Tree>>) {
    let (mut words, mut chart, mut best) = (Vec::new(), Chart::new(), (Vec::new(), Vec::new()));
    let letters = dice.pick(&[&['a'][..], &['a', 'a', 'a', 'b']]);
    while words.len() < LONGEST {
        words.push(dice.pick(letters));
        extend(&mut chart, rules, &words);
        if chart.values().any(|trees| trees.len() > MOST_PARSES) {
            break;
        }
        if let Some(trees) = chart.get(&('s', 0, words.len())).filter(|trees| trees.len() >= best.1.len()) {
            best = (words.clone(), trees.clone());
        }
    }
    best
}

/// Goals that give nothing of the tree, its number or its top levels, with their answers.
fn questions(words: &[char], trees: &[Rc<Tree>], dice: &mut Dice) -> Vec<(String, BTreeSet<String>)> {
    let list = format!("{words:?}").replace('\'', "");
    let levels = 1 + dice.below(2);
    let outline = if trees.is_empty() { "_".into() } else { dice.pick(trees).outline(levels) };
    let mut questions = Vec::new();
    for (number, part) in [("_", "_"), (dice.pick(&["sg", "pl"]), "_"), ("_", &outline)] {
        let fitting = Vec::from_iter(trees.iter().filter(|tree| {
            (number == "_" || [number, "_"].contains(&tree.number))
                && (part == "_" || tree.outline(levels) == part)
        }));
        questions.push(if dice.below(2) == 0 {
            let lines = fitting.iter().map(|tree| format!("T = {tree}")).collect();
            (format!("T = {part}, phrase(top(top({number}, T), _), {list})"), lines)
        } else {
            let goal = format!("aggregate_all(count, phrase(top(top({number}, {part}), _), {list}), N)");
            (goal, BTreeSet::from([format!("N = {}", fitting.len())]))
        });
    }
    dice.shuffle(&mut questions);
    questions
}

#[test]
fn a_tree_argument_gives_every_parse_wherever_it_is_built() {
    let mut most_parses = 0;
    check_seeds(programs_to_vary(6, 200), |mut dice| {
        let rules = rules(&mut dice);
        let (text, (words, trees)) = (text(&rules, &mut dice), sentence(&rules, &mut dice));
        let questions = questions(&words, &trees, &mut dice);
        most_parses = most_parses.max(trees.len());
        for (variation, mut session) in varied_sessions(&text) {
            for (goal, expected) in &questions {
                let lines = try_answers(&mut session, goal).unwrap_or_else(|error| vec![error.to_string()]);
                let found = BTreeSet::from_iter(lines);
                if found != *expected {
                    let (missing, extra) =
                        (expected.difference(&found).next(), found.difference(expected).next());
                    return Err(format!(
                        "% {variation:?}\n{text}?- {goal}.\nmissing {missing:?}, extra {extra:?}"
                    ));
                }
            }
        }
        Ok(())
    });
    assert!(most_parses > MOST_PARSES / 2, "no sentence is very ambiguous: {most_parses} parses at most");
}
