//! `--profile` and `:profile`: the predicates that take the most steps, and the most memory.

use std::cmp::Reverse;

use serde_json::json;

use super::app::App;
use super::console::{Style, json_text};
use super::table::{Align, columns};
use crate::search::Cost;
use crate::session::size_text;

/// How many predicates each ranking shows.
const SHOWN: usize = 10;

/// Ends the profile, if one is being taken, and prints it on standard error.
pub fn report(app: &mut App) {
    let Some(costs) = app.session.engine.end_profile().filter(|costs| !costs.is_empty()) else { return };
    let name = |pred: Option<_>| pred.map_or("(query)".into(), |pred| app.session.indicator(pred));
    let mut costs = Vec::from_iter(costs.into_iter().map(|(pred, cost)| (name(pred), cost)));
    if app.console.is_json {
        costs.sort_by_key(|(_, cost)| Reverse(cost.steps));
        for (name, cost) in costs {
            app.console
                .tell(json_text(&json!({ "predicate": name, "steps": cost.steps, "memory": cost.bytes })));
        }
    } else {
        rank(app, &costs, "steps", |cost| cost.steps, |steps| steps.to_string());
        rank(app, &costs, "memory", |cost| cost.bytes, |bytes| size_text(bytes as usize));
    }
}

fn rank(
    app: &App,
    costs: &[(String, Cost)],
    title: &str,
    measure: fn(&Cost) -> u64,
    spell: fn(u64) -> String,
) {
    let mut amounts = Vec::from_iter(costs.iter().map(|(name, cost)| (name, measure(cost))));
    amounts.retain(|&(_, amount)| amount > 0);
    amounts.sort_by_key(|&(_, amount)| Reverse(amount));
    let total: u64 = amounts.iter().map(|(_, amount)| amount).sum();
    let mut rows = vec![[title, "share", "predicate"].map(String::from)];
    rows.extend(amounts.into_iter().take(SHOWN).map(|(name, amount)| {
        [spell(amount), format!("{:.1}%", 100.0 * amount as f64 / total as f64), name.clone()]
    }));
    for (index, line) in columns(&rows, [Align::Right, Align::Right, Align::Left]).into_iter().enumerate() {
        app.console.tell(if index == 0 { app.console.err.paint(&line, Style::Faint) } else { line });
    }
}
