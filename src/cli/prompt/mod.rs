//! The `?-` prompt: goals, rules to add, and commands.

mod command;
mod commands;
mod editor;
mod entry;
mod filter;
mod help;
mod items;
mod pager;

use std::io::{self, IsTerminal};

use super::app::{App, Status};
use super::console::Style;
use crate::automaton::Settings;
use crate::session::{Diagnostic, Error};
use crate::syntax::compose;
use editor::Editor;
use entry::Entry;

pub fn run(app: &mut App) -> Result<Status, Error> {
    if io::stdin().is_terminal() { converse(app) } else { filter::run(app) }
}

fn converse(app: &mut App) -> Result<Status, Error> {
    let mut editor = Editor::new(app.console.out)?;
    let canceller = app.session.canceller();
    ctrlc::set_handler(move || canceller.cancel())
        .map_err(|error| Diagnostic::error(format!("cannot watch for Ctrl-C: {error}")))?;
    app.is_interactive = true;
    app.say(&format!("nabla {}. Type a goal, :help or :quit.", env!("CARGO_PKG_VERSION")));
    let ending = loop {
        app.console.end_line();
        app.console.flush();
        let Some(text) = editor.read(&app.session, app.typed_ahead.take())? else {
            break Ok(Status::Success);
        };
        if let Err(halt) = execute_all(app, &compose(&text), Status::Success) {
            break Err(halt);
        }
    };
    // The user has seen each error, and they say nothing of how the sitting ended.
    app.take_load_errors();
    ending
}

/// Carries out each entry of a text, and reports what goes wrong. Only halting is passed on.
/// Returns the worst of `status` and what went wrong.
fn execute_all(app: &mut App, text: &str, mut status: Status) -> Result<Status, Error> {
    for entry in entry::split(text) {
        match execute(app, entry) {
            Ok(Status::Success | Status::Failure) => {}
            Ok(worse) => status = status.max(worse),
            Err(Error::Halted(0)) if !app.is_interactive => return Err(Error::Halted(status as i32)),
            Err(halt @ Error::Halted(_)) => return Err(halt),
            Err(error) => status = status.max(app.report(&error)),
        }
    }
    Ok(status)
}

fn execute(app: &mut App, entry: Entry) -> Result<Status, Error> {
    let is_about_loading =
        matches!(entry, Entry::Command("reload" | "quit", _) | Entry::Goal("make." | "make"));
    if !is_about_loading {
        for path in app.session.changed_files() {
            app.say(&format!("Reloading {}, which has changed.", path.display()));
            if let Err(error) = app.session.reload_file(&path) {
                app.report(&error);
            }
        }
    }
    match entry {
        Entry::Command(name, argument) => (commands::find(name)?.run)(app, argument),
        Entry::Clause(text) => commands::add(app, text),
        Entry::Goal(text) => ask(app, text),
    }
}

fn ask(app: &mut App, text: &str) -> Result<Status, Error> {
    app.session.prepare();
    let goal = app.session.read_question(text)?.read.term;
    let runtime = app.session.engine.runtime();
    let functor = runtime.terms.functor(goal);
    let pred = functor.and_then(|functor| runtime.program.find(crate::term::Atom::USER, functor));
    let name = functor.map_or("", |functor| runtime.terms.name(functor.name()));
    let is_library = pred.is_some_and(|pred| runtime.program[pred].is_library());
    match name {
        "help" | "quit" | "exit" if pred.is_none() && goal.as_atom().is_some() => {
            (commands::find(if name == "help" { "help" } else { "quit" })?.run)(app, "")
        }
        "halt" | "listing" if is_library => housekeep(app, text),
        _ if app.session.is_request(goal) => housekeep(app, text),
        _ if pred.is_some() || functor.is_none() || goal.is_open() => pager::ask(app, text),
        _ => pager::ask(app, text).map_err(|error| match error {
            Error::Fault(unknown) if unknown.help.is_none() => {
                unknown.help("to state a fact, put :add before it").into()
            }
            other => other,
        }),
    }
}

/// Runs a goal that is about the session and not the program, and so needs no strategy and no trace.
fn housekeep(app: &mut App, goal: &str) -> Result<Status, Error> {
    let holds = app.session.with_settings(Settings::default(), |session| session.holds(goal))?;
    app.session.prepare();
    app.options.trace = app.session.engine.settings().trace;
    if holds {
        super::answers::print_true(&app.console);
    } else {
        super::answers::print_false(&app.console);
    }
    Ok(Status::of(holds))
}

impl App {
    /// Tells the user at the prompt what was done.
    pub fn say(&self, remark: &str) {
        if !self.console.is_json {
            self.console.tell(self.console.err.paint(&format!("% {remark}"), Style::Faint));
        }
    }
}
