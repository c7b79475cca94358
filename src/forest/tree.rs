//! One parse or one proof, and how it is drawn for a terminal.

use std::fmt;
use std::ops::Range;

use super::derived::derived;
use super::features::inherited;
use super::symbol::{Cursor, Legend, Place, Symbol, legible};
use super::unfold::Step;
use crate::chart::{Label, NodeId};
use crate::index::IdVec;

/// Below this depth a line gives its depth as a number, or a long list would take quadratic space.
const DEEPEST_INDENT: usize = 60;

/// A parse tree or a proof tree. It is flat, so that any depth is safe to hold and to drop.
#[derive(Clone, Debug)]
pub struct Tree {
    nodes: Vec<Node>,
    /// Whether a category is drawn with the line of its rule, as a goal is.
    cites_rules: bool,
}

/// A node of a [`Tree`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Node {
    /// What it is.
    pub kind: NodeKind,
    /// The category, word or goal.
    pub label: String,
    /// How many nodes are above it.
    pub depth: usize,
    /// The words that it covers, counted from 0.
    pub span: Option<Range<usize>>,
    /// The rule that was used, if a file has it.
    pub rule: Option<Place>,
    /// Whether its children are left out: they were shown earlier, or the tree is too large.
    pub is_elided: bool,
}

/// What a [`Node`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NodeKind {
    /// A phrase.
    Category,
    /// A terminal. One that a hole leaves open is `?`.
    Word,
    /// A goal in braces, in a parse. Its own proof is left out.
    Condition,
    /// A step of a proof.
    Goal,
}

/// The parts of a drawing that a terminal may set apart.
#[derive(Clone, Copy)]
pub enum Ink {
    Branch,
    Label,
    Word,
    Remark,
}

/// A step whose children are still being read.
struct Ancestor {
    /// The depth of its children in the tree, or `None` if they are hidden.
    depth: Option<usize>,
    is_library: bool,
    unread: Cursor,
}

impl Tree {
    /// `is_elided` tells the goals that were not unfolded, by their place among the steps.
    pub(super) fn new(
        legend: Legend,
        labels: &IdVec<NodeId, Label>,
        steps: &[Step],
        is_elided: impl Fn(usize) -> bool,
    ) -> Tree {
        let mut builder = Builder { legend, nodes: Vec::new(), ancestors: Vec::new() };
        let mut inherited = inherited(legend, labels, steps);
        for (place, depth) in derived(legend, labels, steps) {
            builder.close(depth as usize);
            builder.open(
                labels[steps[place].node],
                &steps[place],
                is_elided(place),
                inherited.remove(&place),
            );
        }
        builder.close(0);
        Tree { nodes: builder.nodes, cites_rules: false }
    }

    pub(crate) fn citing_rules(self, cites_rules: bool) -> Tree {
        Tree { cites_rules, ..self }
    }

    /// The nodes in preorder: each is followed by all that are below it.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The node at this place in [`Tree::nodes`], with all that are below it.
    pub fn subtree(&self, place: usize) -> Option<Tree> {
        let (top, later) = self.nodes.get(place..)?.split_first()?;
        let nodes = std::iter::once(top).chain(later.iter().take_while(|node| node.depth > top.depth));
        let nodes = nodes.map(|node| Node { depth: node.depth - top.depth, ..node.clone() }).collect();
        Some(Tree { nodes, cites_rules: self.cites_rules })
    }

    /// Draws the tree, a line at a time. `paint` may colour a part of a line.
    pub(crate) fn lines(&self, paint: impl Fn(Ink, &str) -> String) -> impl Iterator<Item = String> {
        let has_sibling = self.later_siblings();
        // For each ancestor but the root, whether its line goes on.
        let mut rails: Vec<bool> = Vec::new();
        let mut next = 0;
        std::iter::from_fn(move || {
            let node = self.nodes.get(next)?;
            rails.truncate(node.depth.saturating_sub(1));
            let mut line = String::new();
            if node.depth > 0 {
                line = paint(Ink::Branch, &branches(&rails, has_sibling[next]));
                rails.push(has_sibling[next]);
            }
            next += 1;
            let words = self.only_words(node.depth, next);
            next += words.len();
            Some(line + &caption(node, words, self.cites_rules, &paint))
        })
    }

    /// Whether each node has a sibling after it.
    fn later_siblings(&self) -> Vec<bool> {
        let mut is_depth_taken = Vec::new();
        let mut has_sibling = vec![false; self.nodes.len()];
        for (place, node) in self.nodes.iter().enumerate().rev() {
            is_depth_taken.resize(node.depth + 1, false);
            has_sibling[place] = std::mem::replace(&mut is_depth_taken[node.depth], true);
        }
        has_sibling
    }

    /// The children of the node before `first` if all are words, since those go on its line.
    fn only_words(&self, depth: usize, first: usize) -> &[Node] {
        let rest = &self.nodes[first..];
        let count = rest.iter().take_while(|node| node.depth > depth && node.kind == NodeKind::Word).count();
        if rest.get(count).is_some_and(|node| node.depth > depth) { &[] } else { &rest[..count] }
    }
}

fn branches(rails: &[bool], has_sibling: bool) -> String {
    let shown = &rails[..rails.len().min(DEEPEST_INDENT)];
    let mut text: String = shown.iter().map(|&goes_on| if goes_on { "│  " } else { "   " }).collect();
    if shown.len() < rails.len() {
        text += &format!("({}) ", rails.len() + 1);
    }
    text + if has_sibling { "├─ " } else { "└─ " }
}

fn caption(node: &Node, words: &[Node], cites_rules: bool, paint: impl Fn(Ink, &str) -> String) -> String {
    let terminals = |words: &[Node]| {
        let words: Vec<String> = words.iter().map(|word| legible(&word.label)).collect();
        paint(Ink::Word, &format!("[{}]", words.join(", ")))
    };
    let mut text = match node.kind {
        NodeKind::Word => terminals(std::slice::from_ref(node)),
        NodeKind::Condition => paint(Ink::Remark, &format!("{{{}}}", node.label)),
        NodeKind::Category | NodeKind::Goal => paint(Ink::Label, &node.label),
    };
    if !words.is_empty() {
        text = format!("{text} {}", terminals(words));
    }
    let remark = match (node.kind, &node.rule) {
        (NodeKind::Goal, _) if node.is_elided => "as above".into(),
        (kind, Some(rule)) if kind == NodeKind::Goal || cites_rules => {
            format!("{}:{}", rule.file(), rule.line())
        }
        _ if node.is_elided => "too large to show".into(),
        _ => return text,
    };
    format!("{text}  {}", paint(Ink::Remark, &format!("% {remark}")))
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.lines(|_, text| text.into()).try_for_each(|line| writeln!(f, "{line}"))
    }
}

/// Turns steps into nodes. It hides what the user did not write: the workings of the library,
/// and in a parse the proofs of conditions.
struct Builder<'a> {
    legend: Legend<'a>,
    nodes: Vec<Node>,
    ancestors: Vec<Ancestor>,
}

impl Builder<'_> {
    /// `category` is what it is called, if that is more than its label says.
    fn open(&mut self, label: Label, step: &Step, is_elided: bool, category: Option<String>) {
        let is_library = self.legend.is_library(step.clause);
        let parent = self.ancestors.last();
        let mut ancestor = Ancestor {
            depth: parent.map_or(Some(0), |above| above.depth),
            is_library,
            unread: Cursor::new(None),
        };
        let is_inner =
            matches!(label, Label::Goal(_)) && is_library && parent.is_some_and(|above| above.is_library);
        let symbol = self.legend.symbol(label, step.clause);
        if let Some(depth) = ancestor.depth {
            let skipped = self.ancestors.last_mut().map(|above| above.unread.pass(&symbol));
            self.add_words(skipped.unwrap_or_default(), depth);
            ancestor.unread =
                Cursor::new(symbol.span().filter(|_| matches!(symbol, Symbol::Nonterminal { .. })));
            if let Some(node) = self.node(symbol, depth).filter(|_| !is_inner) {
                ancestor.depth = (node.kind != NodeKind::Condition).then_some(depth + 1);
                let label = category.filter(|_| node.kind == NodeKind::Category).unwrap_or(node.label);
                self.nodes.push(Node { label, rule: self.legend.place(step.clause), is_elided, ..node });
            }
        }
        self.ancestors.push(ancestor);
    }

    /// Ends the steps at `depth` and below.
    fn close(&mut self, depth: usize) {
        while self.ancestors.len() > depth {
            if let Some(Ancestor { depth: Some(depth), unread, .. }) = self.ancestors.pop() {
                self.add_words(unread.rest(), depth);
            }
        }
    }

    fn add_words(&mut self, span: Range<usize>, depth: usize) {
        let legend = self.legend;
        for word in legend.words(span) {
            self.nodes.extend(self.node(word, depth));
        }
    }

    fn node(&self, symbol: Symbol, depth: usize) -> Option<Node> {
        let legend = self.legend;
        let (kind, label, span) = match symbol {
            Symbol::Nonterminal { goal, span } => (NodeKind::Category, legend.category(goal), span),
            Symbol::Word { word, span } => (NodeKind::Word, legend.word(word), span),
            Symbol::Goal(goal) if legend.sentence.is_some() => (NodeKind::Condition, legend.term(goal), None),
            Symbol::Goal(goal) => (NodeKind::Goal, legend.term(goal), None),
            Symbol::Part => return None,
        };
        Some(Node { kind, label, depth, span, rule: None, is_elided: false })
    }
}
