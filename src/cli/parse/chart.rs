//! A chart as text and as JSON.

use serde_json::{Value, json};

use crate::cli::console::{Console, Style};
use crate::cli::items::{dotted_fields, dotted_line};
use crate::forest::legible;
use crate::session::Chart;

/// How many words on each side of its position a heading shows.
const CONTEXT: usize = 8;

pub fn print_sets(console: &Console, chart: &Chart) {
    for position in 0..=chart.words.len() {
        // A text has a position at each character, and most of a rejected sentence has no item.
        if chart.set(position).is_empty() {
            continue;
        }
        console.print(console.out.paint(&heading(&chart.words, position), Style::Heading));
        for item in chart.set(position) {
            console.print(dotted_line(&item.dotted, !item.is_used, console.out));
        }
    }
}

/// `position 2: the cat • sleeps`
fn heading(words: &[String], position: usize) -> String {
    let shown = position.saturating_sub(CONTEXT)..words.len().min(position + CONTEXT);
    let mut parts = Vec::from_iter(words[shown.clone()].iter().map(|word| legible(word)));
    parts.insert(position - shown.start, "•".into());
    let [before, after] = [(shown.start > 0, "... "), (shown.end < words.len(), " ...")];
    let [before, after] = [before, after].map(|(is_cut, dots)| if is_cut { dots } else { "" });
    format!("position {position}: {before}{}{after}", parts.join(" "))
}

/// A list of items for each position.
pub fn sets(chart: &Chart) -> Value {
    let set = |position| -> Value {
        let item = |item: &crate::session::ChartItem| {
            let mut object =
                json!({ "item": item.dotted.number, "from": item.dotted.from, "used": item.is_used });
            dotted_fields(Some(&item.dotted)).into_iter().for_each(|(key, value)| object[key] = value);
            object
        };
        chart.set(position).iter().map(item).collect()
    };
    (0..=chart.words.len()).map(set).collect()
}
