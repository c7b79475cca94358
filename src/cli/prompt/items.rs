//! `:items` and `:step`: the items of the last query, in groups or one at a time.

use console::Term;

use super::command::bare;
use super::pager;
use crate::automaton::{Inference, ItemNotation, Settings, Strategy};
use crate::cli::app::{App, Status, Subject};
use crate::cli::console::Style;
use crate::cli::trace::{MAX_KEPT, Pace};
use crate::cli::{items, parse};
use crate::hash::Map;
use crate::search::{CallGroups, Item};
use crate::session::{Diagnostic, Error};

pub fn show(app: &mut App, grouping: &str) -> Result<Status, Error> {
    let notation = app.notation();
    let group = match (bare(grouping).trim_start_matches("by "), notation) {
        ("" | "call", ItemNotation::Atoms) => by_call,
        ("position", ItemNotation::Atoms) => by_position,
        ("" | "call", ItemNotation::Rules) => by_predicate,
        ("position", ItemNotation::Rules) => by_end,
        _ => return Err(Diagnostic::error("items are grouped by `call` or by `position`").into()),
    };
    if app.tracer.state().kept.is_none() {
        run_again(app)?;
    }
    let items = app.tracer.state().kept.clone().unwrap_or_default();
    let console = &app.console;
    for (heading, group) in group(&items) {
        if console.is_json {
            group
                .iter()
                .filter_map(|item| items::to_json(item, notation))
                .for_each(|item| console.print_json(&item));
        } else {
            console.print(console.out.paint(&heading, Style::Heading));
            group
                .iter()
                .filter_map(|item| items::line(item, notation, console.out))
                .for_each(|line| console.print(line));
        }
    }
    if items.len() == MAX_KEPT {
        app.say(&format!("These are the first {MAX_KEPT} items."));
    }
    Ok(Status::Success)
}

/// Items under headings, both in the order of their making.
type Groups<'a> = Vec<(String, Vec<&'a Item>)>;

fn by_call(items: &[Item]) -> Groups<'_> {
    let (mut groups, mut calls, mut places) = (Groups::new(), CallGroups::default(), Map::default());
    for item in items {
        let place = *places.entry(calls.add(item)).or_insert_with(|| {
            groups.push((item.top.clone(), Vec::new()));
            groups.len() - 1
        });
        groups[place].1.push(item);
    }
    groups
}

fn by_position(items: &[Item]) -> Groups<'_> {
    under(items, |item| item.top.split('(').next().map(String::from))
}

/// A nonterminal is called at a position.
fn by_predicate(items: &[Item]) -> Groups<'_> {
    under(items, |item| {
        let dotted = item.dotted.as_ref()?;
        Some(match (&dotted.span, item.predicate.rsplit_once('/')) {
            _ if dotted.step == Inference::Shift => "words".into(),
            (Some(span), Some((name, _))) => format!("{name} at position {}", span.start),
            _ => item.predicate.clone(),
        })
    })
}

/// By the position in the sentence if there is one, and otherwise by that in the rule.
fn by_end(items: &[Item]) -> Groups<'_> {
    let mut groups = under(items, |item| {
        let dotted = item.dotted.as_ref()?;
        Some(match &dotted.span {
            Some(span) => format!("position {}", span.end),
            None => format!("rule {} after {}", dotted.rule?, dotted.dot),
        })
    });
    groups.sort_by_key(|(_, items)| {
        items[0].dotted.as_ref().map(|dotted| dotted.span.as_ref().map(|span| span.end))
    });
    groups
}

fn under(items: &[Item], heading: impl Fn(&Item) -> Option<String>) -> Groups<'_> {
    let (mut groups, mut numbers) = (Groups::new(), Map::default());
    for (item, heading) in items.iter().filter_map(|item| Some((item, heading(item)?))) {
        let number = *numbers.entry(heading.clone()).or_insert_with(|| {
            groups.push((heading, Vec::new()));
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
    let (subject, wanted) = (last.subject.clone(), last.cut_short_at.unwrap_or(usize::MAX));
    app.tracer.state().kept = Some(Vec::new());
    app.tracer.state().pace = Pace::Silent;
    let (settings, start) =
        (Settings { trace: true, ..app.session.engine.settings() }, app.options.start.clone());
    let result = app.session.with_settings(settings, |session| match &subject {
        Subject::Sentence(text) => parse::parser_for(session, start, text)?.parse(text).map(drop),
        Subject::Goal(goal) => {
            let mut answers = session.query(goal)?;
            std::iter::from_fn(|| answers.next_solution().transpose())
                .take(wanted.max(1))
                .try_for_each(|next| next.map(drop))
        }
    });
    app.tracer.state().pace = Pace::Flowing;
    // The items up to an error or an interrupt are still worth seeing.
    if let Err(error) = result {
        app.report(&error);
    }
    Ok(())
}

/// Runs a goal, a sentence or the last query, and waits for a key after each item.
pub fn step(app: &mut App, argument: &str) -> Result<Status, Error> {
    let subject = app.subject(argument)?;
    let (usual, chosen) = (app.session.engine.settings(), app.options.notation);
    if usual.strategy != Strategy::TopDown {
        app.options.notation.get_or_insert(ItemNotation::Rules);
    }
    app.apply_notation();
    app.session.set_trace(true);
    if app.is_interactive && Term::stderr().is_term() {
        app.tracer.state().pace = Pace::Stepping(app.session.canceller());
    }
    let result = match subject {
        Subject::Goal(goal) => pager::ask(app, &goal),
        Subject::Sentence(text) => parse::trees_at_the_prompt(app, &text),
    };
    let was_stopped = matches!(std::mem::take(&mut app.tracer.state().pace), Pace::Silent);
    app.session.set_trace(usual.trace);
    app.options.notation = chosen;
    app.apply_notation();
    match result {
        Err(Error::Stopped(..)) if was_stopped => Ok(Status::Success),
        result => result,
    }
}
