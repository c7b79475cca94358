//! How much a task may take, and how much of it the page is sent. `docs/playground.md` lists these.

use std::time::Duration;

pub const TIME: Duration = Duration::from_secs(10);
/// A check follows every edit, and loading runs the program's directives.
pub const CHECK_TIME: Duration = Duration::from_secs(2);
pub const MEMORY: usize = 256 << 20;

pub const ANSWERS: usize = 1_000;
pub const ANSWER_BYTES: usize = 10_000;
pub const OUTPUT_LINES: usize = 1_000;
pub const OUTPUT_LINE_BYTES: usize = 2_000;
pub const NOTES: usize = 20;
pub const FINDINGS: usize = 100;

/// The items that are shown.
pub const ITEMS: usize = 2_000;
/// The items that are heard of, with those that the notation leaves out.
pub const HEARD_ITEMS: usize = 10 * ITEMS;
/// The text of all their atoms. Spelling out large terms is what makes a trace slow.
pub const TRACE_BYTES: usize = 2 << 20;
pub const ITEM_BYTES: usize = 400;

/// The nodes in the drawing of a forest or a tree.
pub const NODES: usize = 300;
/// The trees that are sent at a time have about so many nodes in all.
pub const BATCH_NODES: usize = 1_500;
pub const TREE_TEXT_BYTES: usize = 100_000;
pub const AMBIGUITIES: usize = 5;

/// The text, cut short if it has more than `most` bytes.
pub fn cut(text: &str, most: usize) -> String {
    if text.len() <= most { text.into() } else { format!("{}…", &text[..text.floor_char_boundary(most)]) }
}
