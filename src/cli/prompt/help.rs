//! `:help`: on the commands, a topic or a predicate.

use clap::ValueEnum;

use super::command::{Command, bare};
use crate::builtins::reference::{self, Entry};
use crate::cli::app::{App, Status};
use crate::cli::console::Style;
use crate::cli::options::name_of;
use crate::cli::table::{Align, columns};
use crate::program::PredId;
use crate::session::{Diagnostic, Error};

const TOPICS: &[(&str, &str)] = &[
    (
        "goals",
        "Type a goal and a full stop, over as many lines as you like. The full stop may be left off a line
that is plainly whole. Answers come ten at a time, or one at a time if the goal has side effects.
A rule with :- or --> is added to the program. A loaded file that has changed is loaded again.
These work as in Prolog: [file]. consult(file). make. listing(name). trace. notrace. time(Goal). halt.",
    ),
    (
        "keys",
        "Tab          complete a predicate, a command or the name of a file
Up, Ctrl-R   go back through the history, or search it
Ctrl-C       stop the search, or drop what was typed
Ctrl-D       leave
After a page of answers: space or ; for more, a for all, Enter to stop.",
    ),
    (
        "tables",
        "Recursion that can loop or repeat work is tabled: each call is solved once, and each answer is given
once. The rest runs by backtracking. :check shows the plan for each predicate and its reason.
To overrule it, declare  :- table name/2.  or  :- untable name/2.",
    ),
    (
        "item",
        "An item is a rule with a dot after what has been found of it:  np --> det • n  [2,3]  has found a det
from position 2 to position 3, and waits for an n. Predict begins a rule that an item waits for, scan
moves a dot past a word, and complete moves one past a phrase that another item has finished.

Under :notation atoms it is <top, below>, the top two atoms of a stack of the automaton. The atom
nabla.K.I(...) is the position after goal I of clause K, with its variables. A push starts a call,
a horizontal step replaces the top atom, and a pop returns an answer. An item that is an instance
of an earlier one is subsumed, and goes no further.",
    ),
];

pub fn topics(commands: &[Command]) -> Vec<String> {
    let names = TOPICS.iter().map(|&(name, _)| name).chain(commands.iter().map(|command| command.name));
    names.map(String::from).collect()
}

pub fn show(app: &mut App, subject: &str, commands: &[Command]) -> Result<Status, Error> {
    let subject = bare(subject);
    let name = subject.strip_prefix(':').unwrap_or(subject);
    if subject.is_empty() {
        list_commands(app, commands);
        let topics = Vec::from_iter(TOPICS.iter().map(|&(name, _)| name));
        app.console
            .print(format!("\nAnything else is a goal, or a rule to add. Topics: {}.", topics.join(", ")));
    } else if let Some(command) = commands.iter().find(|command| command.name == name) {
        list_commands(app, std::slice::from_ref(command));
        match name {
            "strategy" => list_values(app, &app.options.strategy),
            "notation" => list_values(app, &app.notation()),
            "search" => list_values(app, &app.options.search),
            _ => {}
        }
    } else if let Some((_, text)) = TOPICS.iter().find(|&&(topic, _)| topic == name) {
        app.console.print(text);
    } else {
        let preds = app.session.predicates_named(subject).map_err(|unknown| Diagnostic {
            message: format!("there is no command, topic or predicate {subject}"),
            ..unknown
        })?;
        let entries = reference::entries();
        preds.into_iter().for_each(|pred| describe(app, pred, &entries));
    }
    Ok(Status::Success)
}

fn list_commands(app: &App, commands: &[Command]) {
    let row = |command: &Command| {
        let name = app.console.out.paint(&format!(":{}", command.name), Style::Keyword);
        [format!("{name} {}", command.usage), command.summary.into()]
    };
    columns(&Vec::from_iter(commands.iter().map(row)), [Align::Left; 2])
        .iter()
        .for_each(|line| app.console.print(line));
}

/// Lists the values of a setting, and marks the current one.
pub fn list_values<T: ValueEnum>(app: &App, current: &T) {
    let rows = T::value_variants().iter().filter_map(T::to_possible_value).map(|value| {
        let mark = if value.get_name() == name_of(current) { '*' } else { ' ' };
        [
            format!("{mark} {}", value.get_name()),
            value.get_help().map(ToString::to_string).unwrap_or_default(),
        ]
    });
    columns(&Vec::from_iter(rows), [Align::Left; 2]).iter().for_each(|line| app.console.print(line));
}

fn describe(app: &App, pred: PredId, entries: &[Entry]) {
    let (session, console) = (&app.session, &app.console);
    let program = &session.engine.runtime().program;
    let functor = program[pred].functor;
    let name = session.engine.runtime().terms.name(functor.name());
    let entry = entries.iter().find(|entry| entry.name() == name && entry.arity() == functor.arity());
    if program[pred].is_library() {
        console.print(
            console
                .out
                .paint(&entry.map_or(session.indicator(pred), |entry| entry.head.into()), Style::Heading),
        );
        let text = entry.map(|entry| format!("{} ({})", entry.text, entry.topic));
        return console.print(format!("    {}", text.as_deref().unwrap_or("A library predicate.")));
    }
    let count = program[pred].clause_count();
    let place =
        program.clauses(pred).find_map(|clause| program.clause(clause).span).map(|span| session.locate(span));
    let place = place.map_or(String::new(), |place| format!(", from {}:{}", place.file(), place.line()));
    let kind = if program[pred].dynamic { "dynamic, " } else { "" };
    console.print(console.out.paint(&session.indicator(pred), Style::Heading));
    console.print(console.out.paint(
        &format!("    {kind}{count} clause{}{place}", if count == 1 { "" } else { "s" }),
        Style::Plain,
    ));
}
