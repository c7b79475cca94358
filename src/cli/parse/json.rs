//! Trees and forests as JSON.

use serde_json::{Map, Value, json};

use crate::cli::console::json_text;
use crate::forest::{Node, NodeKind, Picture, Role, Tree};
use crate::index::Id;

/// The text of `object` with a tree under one more key: its root, or a list if it is a proof,
/// which has a root for each goal. A nested `Value` would overflow the stack on a deep tree.
pub fn with_tree(object: &Value, key: &str, tree: &Tree) -> String {
    let nodes = tree.nodes();
    let roots = nodes.iter().filter(|node| node.depth == 0).count();
    let is_list = roots != 1 || nodes[0].kind == NodeKind::Goal;
    let mut text = opened(object) + &format!(",\"{key}\":{}", if is_list { "[" } else { "" });
    for (place, node) in nodes.iter().enumerate() {
        text += &opened(&fields(node));
        let next_depth = nodes.get(place + 1).map(|next| next.depth);
        if next_depth > Some(node.depth) {
            text += ",\"children\":[";
        } else {
            text += if matches!(node.kind, NodeKind::Category | NodeKind::Goal) {
                ",\"children\":[]}"
            } else {
                "}"
            };
            text += &"]}".repeat(node.depth - next_depth.unwrap_or(0));
            text += if next_depth.is_some() { "," } else { "" };
        }
    }
    text + if is_list { "]}" } else { "}" }
}

/// JSON has no infinite numbers, so those are the strings `inf` and `-inf`.
fn log(log: f64) -> Value {
    if log.is_finite() { log.into() } else { log.to_string().into() }
}

pub fn weighed((key, subject): (&str, &str), log_weight: f64) -> Value {
    json!({ key: subject, "log": log(log_weight) })
}

/// An object without its closing brace.
fn opened(object: &Value) -> String {
    let mut text = json_text(object);
    text.pop();
    text
}

fn fields(node: &Node) -> Value {
    let key = match node.kind {
        NodeKind::Category => "category",
        NodeKind::Word => "word",
        NodeKind::Condition | NodeKind::Goal => "goal",
    };
    let mut fields = Map::from_iter([(key.into(), node.label.as_str().into())]);
    if let Some(span) = &node.span {
        fields.extend([("from".into(), span.start.into()), ("to".into(), span.end.into())]);
    }
    if let Some(rule) = &node.rule {
        fields.extend([("file".into(), rule.file().into()), ("line".into(), rule.line().into())]);
    }
    fields.extend(node.is_elided.then(|| ("elided".into(), true.into())));
    fields.into()
}

/// The AND-OR graph as a flat list, root first, in which children are given by their places.
pub fn nodes(picture: &Picture) -> Value {
    let nodes = picture.figures.iter().map(|figure| {
        let kind = match figure.role {
            Role::Category => "category",
            Role::Ambiguous => "ambiguous",
            Role::Rule => "rule",
            Role::Word => "word",
            Role::Condition => "goal",
        };
        let (from, to) = figure.span.as_ref().map(|span| (span.start, span.end)).unzip();
        let children: Vec<usize> = figure.children.iter().map(|child| child.index()).collect();
        let mut node =
            json!({ "kind": kind, "label": figure.label, "from": from, "to": to, "children": children });
        if figure.is_best {
            node["best"] = true.into();
        }
        node
    });
    nodes.collect()
}
