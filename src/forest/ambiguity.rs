//! Where an ambiguity begins: the smallest spans that can be parsed in more than one way.

use std::cmp::Reverse;
use std::ops::Range;

use super::operators::advice;
use super::rules::Rules;
use super::symbol::{Symbol, legible};
use super::unfold::Unfolding;
use super::{Place, Sentence};
use crate::chart::{Label, NodeId};

/// A phrase with a choice of rules or of splits, and with no such choice in a shorter phrase inside it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ambiguity {
    /// The category of the phrase. There is none if the choice is among the answers for the start symbol.
    pub category: Option<String>,
    /// Its words, counted from 0.
    pub span: Range<usize>,
    /// The first few ways to parse it.
    pub readings: Vec<Reading>,
    /// Whether there are more ways than those.
    pub has_more: bool,
    /// How a precedence declaration would choose among them, if operators compete for an operand.
    pub advice: Option<String>,
}

/// One way to parse an ambiguous phrase.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// The rule, if a file has it.
    pub rule: Option<Place>,
    /// Its body, with the words that each part takes: `np[the dog] vp[barks]`.
    pub body: String,
}

const MOST_READINGS: usize = 4;
const MOST_WORDS: usize = 7;

/// From left to right.
pub fn ambiguities(rules: Rules<'_>) -> impl Iterator<Item = Ambiguity> + use<'_> {
    let graph = rules.graph;
    let whole = 0..rules.legend.sentence.map_or(0, Sentence::length);
    let is_choice = |&node: &NodeId| {
        (node == graph.root() || matches!(graph.label(node), Label::Goal(_))) && rules.is_ambiguous(node)
    };
    let with_span = |node| match rules.symbol(node) {
        Symbol::Part => Some((node, whole.clone())),
        symbol => Some((node, symbol.span()?)),
    };
    let mut choices: Vec<_> =
        graph.reached().iter().copied().filter(is_choice).filter_map(with_span).collect();

    // In this order, a span holds an earlier one exactly when it does not start after all of them.
    choices.sort_by_key(|(_, span)| (span.end, Reverse(span.start)));
    let mut latest_start = None;
    choices.retain(|(_, span)| {
        latest_start < Some(span.start) && {
            latest_start = Some(span.start);
            true
        }
    });
    choices.into_iter().map(move |(node, span)| describe(&rules, node, span))
}

fn describe(rules: &Rules, node: NodeId, span: Range<usize>) -> Ambiguity {
    let bodies = rules.whole_bodies(node, MOST_READINGS + 1);
    let reading = |body: &Unfolding| Reading {
        rule: rules.legend.place(body.clause),
        body: describe_body(rules, body),
    };
    let clauses = Vec::from_iter(bodies.iter().map(|body| body.clause));
    let (category, advice) = match rules.symbol(node) {
        Symbol::Nonterminal { goal, .. } => {
            (Some(rules.legend.category(goal)), advice(rules.legend, goal, &clauses))
        }
        _ => (None, None),
    };
    let readings = bodies.iter().take(MOST_READINGS).map(reading).collect();
    Ambiguity { category, span, readings, has_more: bodies.len() > MOST_READINGS, advice }
}

fn describe_body(rules: &Rules, body: &Unfolding) -> String {
    let legend = rules.legend;
    let text = |span: Range<usize>| {
        let words = legend
            .sentence
            .into_iter()
            .flat_map(|sentence| sentence.words(&legend.runtime.terms, span.clone()));
        words.map(|word| legible(&legend.word(word))).collect::<Vec<_>>().join(" ")
    };
    let words = |span: Range<usize>| match span.len() <= MOST_WORDS {
        true => text(span),
        false => format!("{} ... {}", text(span.start..span.start + 3), text(span.end - 3..span.end)),
    };
    let part = |child| match rules.symbol(child) {
        Symbol::Nonterminal { goal, span } => {
            Some(format!("{}[{}]", legend.category(goal), words(span.unwrap_or_default())))
        }
        Symbol::Word { word, .. } => Some(format!("[{}]", legible(&legend.word(word)))),
        Symbol::Goal(goal) => Some(format!("{{{}}}", legend.term(goal))),
        Symbol::Part => None,
    };
    let parts: Vec<String> = body.nodes().filter_map(part).collect();
    if parts.is_empty() { "[]".into() } else { parts.join(" ") }
}
