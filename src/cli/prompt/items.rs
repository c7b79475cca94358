//! `:items`: the chart of the last query.

use super::command::bare;
use crate::automaton::{Move, Settings};
use crate::cli::app::{App, Status};
use crate::cli::console::Style;
use crate::cli::trace::{MAX_KEPT, item_json, item_line};
use crate::hash::Map;
use crate::search::Item;
use crate::session::{Diagnostic, Error};

pub fn show(app: &mut App, grouping: &str) -> Result<Status, Error> {
    let group = match bare(grouping).trim_start_matches("by ") {
        "" | "call" => by_call,
        "position" => by_position,
        _ => return Err(Diagnostic::error("items are grouped by `call` or by `position`").into()),
    };
    if app.tracer.state().kept.is_none() {
        run_again(app)?;
    }
    let items = app.tracer.state().kept.clone().unwrap_or_default();
    let console = &app.console;
    for (heading, group) in group(&items) {
        if console.is_json {
            group.iter().for_each(|item| console.print_json(&item_json(item)));
        } else {
            console.print(console.out.paint(heading, Style::Heading));
            group.iter().for_each(|item| console.print(item_line(item, console.out)));
        }
    }
    if items.len() == MAX_KEPT {
        app.say(&format!("These are the first {MAX_KEPT} items."));
    }
    Ok(Status::Success)
}

/// Items under headings, both in the order of their making.
type Groups<'a> = Vec<(&'a str, Vec<&'a Item>)>;

/// An item that pushes a call heads a group. Any other joins the item that it carries on.
fn by_call(items: &[Item]) -> Groups<'_> {
    let (mut groups, mut group_of) = (Groups::new(), Map::default());
    for item in items {
        let is_call = item.by == Move::Push && !item.top.starts_with("nabla.");
        let inherited =
            item.from.last().filter(|_| !is_call).and_then(|parent| group_of.get(parent).copied());
        let number = inherited.unwrap_or_else(|| {
            groups.push((&item.top, Vec::new()));
            groups.len() - 1
        });
        group_of.insert(item.number, number);
        groups[number].1.push(item);
    }
    groups
}

fn by_position(items: &[Item]) -> Groups<'_> {
    let (mut groups, mut numbers) = (Groups::new(), Map::default());
    for item in items {
        let position = item.top.split('(').next().unwrap_or(&item.top);
        let number = *numbers.entry(position).or_insert_with(|| {
            groups.push((position, Vec::new()));
            groups.len() - 1
        });
        groups[number].1.push(item);
    }
    groups
}

/// Items are put in words only when tracing, so a query that was not traced must run once more.
fn run_again(app: &mut App) -> Result<(), Error> {
    let last = app.last_query.as_ref().ok_or_else(|| Diagnostic::error("no query has been asked yet"))?;
    if last.has_effects {
        let error = Diagnostic::error(
            "the last query was not traced, and running it again would repeat its side effects",
        );
        return Err(error.help("turn on `:trace`, and ask again").into());
    }
    app.say("The last query was not traced; these are the items of running it again.");
    let (goal, wanted) = (last.goal.clone(), last.cut_short_at.unwrap_or(usize::MAX));
    app.tracer.state().kept = Some(Vec::new());
    app.tracer.state().is_silent = true;
    let settings = Settings { trace: true, ..app.session.engine.settings() };
    let result = app.session.with_settings(settings, |session| {
        let mut answers = session.query(&goal)?;
        for _ in 0..wanted.max(1) {
            if answers.next_solution()?.is_none() {
                break;
            }
        }
        Ok(())
    });
    app.tracer.state().is_silent = false;
    // The items up to an error or an interrupt are still worth seeing.
    if let Err(error) = result {
        app.report(&error);
    }
    Ok(())
}
