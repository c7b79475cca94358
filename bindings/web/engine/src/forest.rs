//! Sends a forest, and its trees a batch at a time.

use nabla::Forest;

use crate::drawing::Drawing;
use crate::event::{Ambiguity, Event, Tree};
use crate::limits::{AMBIGUITIES, BATCH_NODES, NODES, TREE_TEXT_BYTES, cut};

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
