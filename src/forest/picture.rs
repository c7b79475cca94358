//! A forest as the AND-OR graph that Lang draws, ready for DOT, SVG or JSON.
//!
//! A category with one body points straight at its children. An ambiguous one points at a rule
//! node for each body.

use std::fmt;
use std::ops::Range;

use super::ranking::Ranks;
use super::rules::Rules;
use super::symbol::{Cursor, Symbol, legible};
use super::tree::{NodeKind, Tree};
use super::unfold::Unfolding;
use crate::chart::NodeId;
use crate::hash::Map;
use crate::index::{Id, IdVec, id_type};

id_type!(pub FigureId);

/// The label of a stretch of a rule that is not spliced in place.
pub const PART: &str = "…";

/// What a [`Vertex`](super::Vertex) stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Role {
    /// A phrase with one body.
    Category,
    /// A category with several bodies: an OR node.
    Ambiguous,
    /// One of those bodies: an AND node, labelled with the line of its rule.
    Rule,
    /// A terminal.
    Word,
    /// A goal in braces.
    Condition,
}

pub struct Figure {
    pub role: Role,
    pub label: String,
    pub span: Option<Range<usize>>,
    pub children: Vec<FigureId>,
    /// That of the rule whose body its children are.
    pub line: Option<usize>,
    /// Whether it is part of the best parse, in a forest that has weights.
    pub is_best: bool,
}

impl Figure {
    pub fn caption(&self) -> String {
        match (self.role, &self.span) {
            (Role::Category | Role::Ambiguous, Some(span)) => {
                format!("{} {}–{}", self.label, span.start, span.end)
            }
            (Role::Word, _) => legible(&self.label),
            (Role::Condition, _) => format!("{{{}}}", self.label),
            _ => self.label.clone(),
        }
    }
}

/// The first figure is the root.
pub struct Picture {
    pub figures: IdVec<FigureId, Figure>,
}

impl Picture {
    /// Gives `None` if it would have more than `most` figures.
    pub fn new(rules: &Rules, most: usize) -> Option<Picture> {
        let mut artist = Artist {
            rules,
            figures: IdVec::default(),
            of_node: Map::default(),
            of_word: Map::default(),
            pending: Vec::new(),
            ranks: rules.ranks(),
            best_rules: Map::default(),
        };
        if !rules.graph.is_empty() {
            artist.node(rules.top());
        }
        while let Some((node, figure)) = artist.pending.pop() {
            artist.add_bodies(node, figure);
            if artist.figures.len() > most {
                return None;
            }
        }
        artist.mark_best();
        Some(Picture { figures: artist.figures })
    }

    pub fn of_tree(tree: &Tree) -> Picture {
        let (mut figures, mut ancestors) = (IdVec::<FigureId, Figure>::default(), Vec::new());
        for node in tree.nodes() {
            let role = match node.kind {
                NodeKind::Category | NodeKind::Goal => Role::Category,
                NodeKind::Word => Role::Word,
                NodeKind::Condition => Role::Condition,
            };
            let (label, span) = (node.label.clone(), node.span.clone());
            let figure =
                figures.push(Figure { role, label, span, children: Vec::new(), line: None, is_best: false });
            ancestors.truncate(node.depth);
            if let Some(&parent) = ancestors.last() {
                figures[parent].children.push(figure);
            }
            ancestors.push(figure);
        }
        Picture { figures }
    }

    /// Whether the best parse goes from a figure to this child of it.
    pub fn is_best_edge(&self, from: FigureId, to: FigureId) -> bool {
        self.figures[from].is_best && self.figures[to].is_best
    }

    pub fn write_dot(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        writeln!(
            out,
            "digraph forest {{\n  ordering=out;\n  node [shape=box, style=rounded];\n  edge [arrowsize=0.6];"
        )?;
        for id in self.figures.ids() {
            let figure = &self.figures[id];
            let style = match figure.role {
                Role::Category => "",
                Role::Ambiguous => ", shape=ellipse, style=filled, fillcolor=\"#ffe0b2\", color=\"#e65100\"",
                Role::Rule => ", shape=circle, margin=0, width=0.3, color=\"#e65100\"",
                Role::Word => ", shape=plaintext",
                Role::Condition => ", style=dashed",
            };
            let style = format!("{style}{}", if figure.is_best { ", penwidth=3" } else { "" });
            let caption = figure.caption().replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
            writeln!(
                out,
                "  n{} [label=\"{}\"{style}];",
                id.index(),
                caption.replace(char::is_control, " ")
            )?;
            for &child in &figure.children {
                let style =
                    if self.is_best_edge(id, child) { " [penwidth=3, color=\"#2e7d32\"]" } else { "" };
                writeln!(out, "  n{} -> n{}{style};", id.index(), child.index())?;
            }
        }
        writeln!(out, "}}")
    }
}

/// The line of each reading's rule. Readings from one line are told apart by letters, as `3a` and `3b`.
fn reading_labels(lines: &[Option<usize>]) -> Vec<String> {
    let (mut totals, mut counts) = (Map::<_, usize>::default(), Map::<_, usize>::default());
    lines.iter().for_each(|&line| *totals.entry(line).or_default() += 1);
    let label = |line: Option<usize>| {
        let (count, number) =
            (counts.entry(line).or_default(), line.map(|line: usize| line.to_string()).unwrap_or_default());
        *count += 1;
        match u8::try_from(*count) {
            _ if totals[&line] == 1 => number,
            Ok(count @ ..=26) => format!("{number}{}", char::from(b'a' + count - 1)),
            _ => format!("{number}.{count}"),
        }
    };
    lines.iter().copied().map(label).collect()
}

struct Artist<'a> {
    rules: &'a Rules<'a>,
    figures: IdVec<FigureId, Figure>,
    of_node: Map<NodeId, FigureId>,
    of_word: Map<(String, Option<Range<usize>>), FigureId>,
    /// The figures whose children are not drawn yet.
    pending: Vec<(NodeId, FigureId)>,
    ranks: Option<Ranks>,
    /// For each ambiguous figure, the place of its best rule among its children.
    best_rules: Map<FigureId, usize>,
}

impl Artist<'_> {
    fn mark_best(&mut self) {
        let mut pending = Vec::from_iter(self.figures.ids().take(usize::from(self.ranks.is_some())));
        while let Some(id) = pending.pop() {
            let figure = &mut self.figures[id];
            if !std::mem::replace(&mut figure.is_best, true) {
                pending.extend(
                    self.best_rules
                        .get(&id)
                        .map_or(&figure.children[..], |&best| &figure.children[best..=best]),
                );
            }
        }
    }

    fn add_bodies(&mut self, node: NodeId, figure: FigureId) {
        let span = self.figures[figure].span.clone();
        let line = |body: &Unfolding| self.rules.legend.place(body.clause).map(|place| place.line());
        match &self.rules.bodies(node)[..] {
            [body] => {
                self.figures[figure].line = line(body);
                self.figures[figure].children = self.children(body, span);
            }
            bodies => {
                self.figures[figure].role = Role::Ambiguous;
                let best = self.ranks.as_mut().and_then(|ranks| self.rules.best_body(ranks, node, bodies));
                self.best_rules.extend(best.map(|best| (figure, best)));
                for (body, label) in
                    bodies.iter().zip(reading_labels(&Vec::from_iter(bodies.iter().map(line))))
                {
                    let rule = self.add(Role::Rule, label, span.clone());
                    self.figures[rule].line = line(body);
                    self.figures[rule].children = self.children(body, span.clone());
                    self.figures[figure].children.push(rule);
                }
            }
        }
    }

    fn children(&mut self, body: &Unfolding, span: Option<Range<usize>>) -> Vec<FigureId> {
        let (rules, legend) = (self.rules, self.rules.legend);
        let (mut unread, mut children) = (Cursor::new(span), Vec::new());
        for child in body.nodes() {
            children.extend(legend.words(unread.pass(&rules.symbol(child))).map(|word| self.symbol(word)));
            children.push(self.node(child));
        }
        children.extend(legend.words(unread.rest()).map(|word| self.symbol(word)));
        children
    }

    fn node(&mut self, node: NodeId) -> FigureId {
        if let Some(&figure) = self.of_node.get(&node) {
            return figure;
        }
        let figure = self.symbol(self.rules.symbol(node));
        self.of_node.insert(node, figure);
        if self.figures[figure].role == Role::Category {
            self.pending.push((node, figure));
        }
        figure
    }

    fn symbol(&mut self, symbol: Symbol) -> FigureId {
        let legend = self.rules.legend;
        match symbol {
            Symbol::Nonterminal { goal, span } => self.add(Role::Category, legend.category(goal), span),
            Symbol::Goal(goal) => self.add(Role::Condition, legend.term(goal), None),
            Symbol::Part => self.add(Role::Category, PART.into(), None),
            Symbol::Word { word, span } => {
                let (label, next) = (legend.word(word), self.figures.next_id());
                let figure = *self.of_word.entry((label.clone(), span.clone())).or_insert(next);
                if figure == next { self.add(Role::Word, label, span) } else { figure }
            }
        }
    }

    fn add(&mut self, role: Role, label: String, span: Option<Range<usize>>) -> FigureId {
        self.figures.push(Figure { role, label, span, children: Vec::new(), line: None, is_best: false })
    }
}
