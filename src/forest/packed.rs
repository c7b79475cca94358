//! A forest as plain data, for a caller that builds trees of its own.

use std::ops::Range;

use super::NodeKind;
use super::picture::{FigureId, PART, Picture, Role};
use crate::index::IdVec;

/// A phrase, word or condition of a forest, with all the ways to derive it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PackedNode {
    /// What it is.
    pub kind: NodeKind,
    /// The category, word or goal. A node without one is a stretch of a rule that several bodies share, and
    /// its children belong in its place.
    pub label: Option<String>,
    /// The words that it covers, counted from 0.
    pub span: Option<Range<usize>>,
    /// A word has none.
    pub bodies: Vec<Body>,
}

/// One way to derive a [`PackedNode`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Body {
    /// The line on which its rule begins, if a file has the rule and no shared stretch of it has the line instead.
    pub line: Option<usize>,
    /// The places of its parts among the nodes.
    pub children: Vec<usize>,
}

pub fn nodes(Picture { figures }: &Picture) -> Vec<PackedNode> {
    let kept = || figures.ids().filter(|&id| figures[id].role != Role::Rule);
    let mut places: IdVec<FigureId, usize> = vec![0; figures.len()].into();
    kept().enumerate().for_each(|(place, id)| places[id] = place);
    let body = |&id: &FigureId| Body {
        line: figures[id].line,
        children: figures[id].children.iter().map(|&child| places[child]).collect(),
    };
    let node = |id| {
        let figure = &figures[id];
        let (kind, bodies) = match figure.role {
            Role::Word => (NodeKind::Word, Vec::new()),
            Role::Condition => (NodeKind::Condition, Vec::new()),
            Role::Ambiguous => (NodeKind::Category, figure.children.iter().map(body).collect()),
            Role::Category | Role::Rule => (NodeKind::Category, vec![body(&id)]),
        };
        let is_part = kind == NodeKind::Category && figure.span.is_none() && figure.label == PART;
        PackedNode {
            kind,
            label: (!is_part).then(|| figure.label.clone()),
            span: figure.span.clone(),
            bodies,
        }
    };
    kept().map(node).collect()
}
