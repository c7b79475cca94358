//! An item as a line of text or of JSON, in either notation.

use serde_json::{Value, json};

use super::console::{Palette, Style};
use crate::automaton::{Inference, ItemNotation};
use crate::search::{DottedRule, Item};

/// The columns that an item takes before its step, unless it needs more.
const ITEM_WIDTH: usize = 48;
const ORIGIN_WIDTH: usize = 14;

/// Gives none for an item that the notation folds away.
pub fn line(item: &Item, notation: ItemNotation, palette: Palette) -> Option<String> {
    match notation {
        ItemNotation::Atoms => Some(atoms_line(item, palette)),
        ItemNotation::Rules => item.dotted.as_ref().map(|dotted| dotted_line(dotted, false, palette)),
    }
}

/// An item's number, its two atoms, and how it came about.
fn atoms_line(item: &Item, palette: Palette) -> String {
    let atoms = format!("<{}, {}>", item.top, item.below);
    let origin = format!("{} {}", item.by, origin(&item.from));
    let (style, fate) = match item.subsumed_by {
        Some(other) => (Style::Faint, format!("; subsumed by {other}")),
        None => (Style::Plain, String::new()),
    };
    let number = palette.paint(&format!("{:>4}", item.number), Style::Literal);
    let atoms = palette.paint(&format!("{atoms:<ITEM_WIDTH$}"), style);
    format!(
        "{number}  {atoms}  {}{}",
        palette.paint(origin.trim_end(), Style::Faint),
        palette.paint(&fate, Style::Keyword)
    )
}

/// An item's number, its dotted rule and span, its step, the items that it came from, and the number of its rule.
pub fn dotted_line(item: &DottedRule, is_unused: bool, palette: Palette) -> String {
    let is_faint = is_unused || item.repeats.is_some();
    let paint = |text: &str, style| palette.paint(text, if is_faint { Style::Faint } else { style });
    let after = if item.after.is_empty() { String::new() } else { format!(" {}", item.after) };
    let span = item.span.as_ref().map_or(String::new(), |span| format!("  [{},{}]", span.start, span.end));
    let found = if item.after.is_empty() { Style::Heading } else { Style::Plain };
    let rule =
        [(&item.before[..], found), (" •", Style::Bad), (&after, Style::Plain), (&span, Style::Variable)];
    let padding = ITEM_WIDTH.saturating_sub(console::measure_text_width(&item.to_string()));
    let step = match item.step {
        Inference::Scan | Inference::Shift | Inference::Match => Style::Good,
        Inference::Complete | Inference::Reduce => Style::Keyword,
        _ => Style::Plain,
    };
    let mut remarks = Vec::from_iter(item.rule.filter(|&rule| rule > 0).map(|rule| format!("rule {rule}")));
    remarks.extend(item.repeats.map(|first| format!("repeats {first}")));
    remarks.extend(is_unused.then(|| "unused".into()));
    let rest = format!("{:<ORIGIN_WIDTH$} {}", origin(&item.from), remarks.join(", "));
    let step = if rest.trim().is_empty() {
        paint(&item.step.to_string(), step)
    } else {
        paint(&format!("{:<9}", item.step), step)
    };
    format!(
        "{}  {}{:padding$}  {step}{}",
        palette.paint(&format!("{:>4}", item.number), Style::Literal),
        rule.map(|(text, style)| paint(text, style)).concat(),
        "",
        palette.paint(rest.trim_end(), Style::Faint)
    )
}

fn origin(from: &[usize]) -> String {
    match from {
        [] => String::new(),
        _ => format!("from {}", Vec::from_iter(from.iter().map(usize::to_string)).join(", ")),
    }
}

/// In the notation of rules, the numbers are those of the dotted rules.
pub fn to_json(item: &Item, notation: ItemNotation) -> Option<Value> {
    let (number, from, subsumed_by) = match notation {
        ItemNotation::Atoms => (item.number, &item.from, item.subsumed_by),
        ItemNotation::Rules => {
            item.dotted.as_ref().map(|dotted| (dotted.number, &dotted.from, dotted.repeats))?
        }
    };
    let mut object = json!({
        "item": number,
        "top": item.top,
        "below": item.below,
        "by": item.by.to_string(),
        "from": from,
        "subsumed_by": subsumed_by,
        "predicate": item.predicate,
    });
    if let Some(repetition) = item.repetition {
        object["repetition"] = repetition.into();
    }
    dotted_fields(item.dotted.as_ref()).into_iter().for_each(|(key, value)| object[key] = value);
    Some(object)
}

pub fn dotted_fields(item: Option<&DottedRule>) -> [(&'static str, Value); 7] {
    [
        ("step", item.map(|item| item.step.to_string()).into()),
        ("rule", item.map(DottedRule::text).into()),
        ("rule_number", item.and_then(|item| item.rule).into()),
        ("file", item.and_then(|item| item.file.clone()).into()),
        ("line", item.and_then(|item| item.line).into()),
        ("dot", item.map(|item| item.dot).into()),
        ("span", item.and_then(|item| item.span.as_ref()).map(|span| vec![span.start, span.end]).into()),
    ]
}
