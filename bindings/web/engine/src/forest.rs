//! A forest and its trees, as the page draws them.

use nabla::{Forest, Role};
use serde::Serialize;

use crate::event::Event;
use crate::limits::{AMBIGUITIES, BATCH_NODES, NODES, TREE_TEXT_BYTES, cut};

#[derive(Serialize)]
pub struct Drawing {
    width: f64,
    height: f64,
    vertices: Vec<Vertex>,
}

#[derive(Serialize)]
struct Vertex {
    role: &'static str,
    caption: String,
    span: Option<[usize; 2]>,
    /// Its left, top, width and height.
    frame: [f64; 4],
    edges: Vec<Edge>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Edge {
    to: usize,
    path: String,
    is_back: bool,
}

#[derive(Serialize)]
pub struct Ambiguity {
    category: Option<String>,
    span: [usize; 2],
    readings: Vec<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Tree {
    /// A tree that is too large for a drawing has only its text.
    drawing: Option<Drawing>,
    text: String,
    log_weight: Option<f64>,
}

/// Sends a forest, and the first of its trees.
pub fn send(forest: &Forest) {
    let ambiguity = |found: nabla::Ambiguity| Ambiguity {
        category: found.category,
        span: [found.span.start, found.span.end],
        readings: found.readings.into_iter().map(|reading| reading.body).collect(),
    };
    Event::Forest {
        count: forest.count().to_string(),
        drawing: forest.drawing(NODES).map(Drawing::from),
        ambiguities: forest.ambiguities().take(AMBIGUITIES).map(ambiguity).collect(),
    }
    .send();
    send_trees(forest, 0);
}

/// Sends some trees, after skipping so many. In a grammar with weights, the heaviest come first.
pub fn send_trees(forest: &Forest, first: usize) {
    let ranking = forest.best();
    if ranking.log_weight().is_finite() && ranking.log_weight() != 0.0 {
        send_batch(ranking.map(|parse| (parse.tree, Some(parse.log_weight))).skip(first));
    } else {
        send_batch(forest.trees().map(|tree| (tree, None)).skip(first));
    }
}

fn send_batch(mut rest: impl Iterator<Item = (nabla::Tree, Option<f64>)>) {
    let (mut trees, mut nodes) = (Vec::new(), 0);
    while nodes < BATCH_NODES
        && let Some((tree, log_weight)) = rest.next()
    {
        nodes += tree.nodes().len().max(1);
        let (drawing, text) =
            (tree.drawing(NODES).map(Drawing::from), cut(&tree.to_string(), TREE_TEXT_BYTES));
        trees.push(Tree { drawing, text, log_weight });
    }
    Event::Trees { trees, has_more: rest.next().is_some() }.send();
}

impl From<nabla::Drawing> for Drawing {
    fn from(nabla::Drawing { width, height, vertices, .. }: nabla::Drawing) -> Drawing {
        Drawing { width, height, vertices: vertices.into_iter().map(Vertex::from).collect() }
    }
}

impl From<nabla::Vertex> for Vertex {
    fn from(nabla::Vertex { role, caption, span, x, y, width, edges, .. }: nabla::Vertex) -> Vertex {
        let height = nabla::Vertex::HEIGHT;
        let edge = |nabla::Edge { to, path, is_back, .. }| Edge { to, path, is_back };
        Vertex {
            role: match role {
                Role::Ambiguous => "ambiguous",
                Role::Rule => "rule",
                Role::Word => "word",
                Role::Condition => "condition",
                _ => "category",
            },
            caption,
            span: span.map(|span| [span.start, span.end]),
            frame: [x - width / 2.0, y - height / 2.0, width, height],
            edges: edges.into_iter().map(edge).collect(),
        }
    }
}
