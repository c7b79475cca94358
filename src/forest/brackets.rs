//! A tree on one line, as treebanks write it: `(S (NP (N dogs)) (VP (V bark)))`.

use std::fmt;

use super::{NodeKind, Tree};

impl Tree {
    /// The tree in treebank brackets, without its conditions.
    ///
    /// So that it can be read back, a word has `-LRB-` and `-RRB-` for its parentheses, a category has square
    /// brackets for its own, and both have `_` for white space.
    pub fn brackets(&self) -> impl fmt::Display {
        fmt::from_fn(|out| {
            let (mut open, mut separator) = (0, "");
            for node in self.nodes().iter().filter(|node| node.kind != NodeKind::Condition) {
                (node.depth..open).try_for_each(|_| out.write_str(")"))?;
                out.write_str(std::mem::replace(&mut separator, " "))?;
                open = node.depth + usize::from(node.kind != NodeKind::Word);
                match node.kind {
                    NodeKind::Word => write!(out, "{}", token(&node.label, ["-LRB-", "-RRB-"]))?,
                    _ => write!(out, "({}", token(&node.label.replace(", ", ","), ["[", "]"]))?,
                }
            }
            (0..open).try_for_each(|_| out.write_str(")"))
        })
    }
}

fn token(text: &str, [open, close]: [&str; 2]) -> String {
    text.replace('(', open).replace(')', close).replace(char::is_whitespace, "_")
}
