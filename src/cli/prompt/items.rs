//! `:items`: the chart of the last query.

use crate::cli::app::{App, Status};
use crate::cli::console::Style;
use crate::cli::trace::{MAX_KEPT, item_json, item_line};
use crate::engine::{Item, Settings};
use crate::hash::Map;
use crate::session::{Diagnostic, Error};

pub fn show(app: &mut App, grouping: &str) -> Result<Status, Error> {
    let heading: fn(&Item) -> &str = match grouping {
        "" | "call" | "by call" => |item| &item.below,
        "position" | "by position" => |item| item.top.split('(').next().unwrap_or(&item.top),
        _ => return Err(Diagnostic::error("items are grouped by `call` or by `position`").into()),
    };
    if app.tracer.state().kept.is_none() {
        run_again(app)?;
    }
    let items = app.tracer.state().kept.clone().unwrap_or_default();
    let (mut groups, mut numbers) = (Vec::<Vec<&Item>>::new(), Map::default());
    for item in &items {
        let number = *numbers.entry(heading(item)).or_insert(groups.len());
        groups.resize(groups.len().max(number + 1), Vec::new());
        groups[number].push(item);
    }
    let console = &app.console;
    for group in groups {
        if console.is_json {
            group.iter().for_each(|item| console.print_json(&item_json(item)));
        } else {
            console.print(console.out.paint(heading(group[0]), Style::Heading));
            group.iter().for_each(|item| console.print(item_line(item, console.out)));
        }
    }
    if items.len() == MAX_KEPT {
        app.say(&format!("These are the first {MAX_KEPT} items."));
    }
    Ok(Status::Success)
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
