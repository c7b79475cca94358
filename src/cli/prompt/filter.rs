//! The prompt with its input from a pipe: no editing, no pauses, and only answers on standard output.

use std::collections::VecDeque;
use std::io;

use super::entry::{self, Entry, Operators};
use super::execute_all;
use crate::cli::app::{App, Status};
use crate::cli::stdin::read_piece;
use crate::session::{Diagnostic, Error};
use crate::syntax::{DecodeError, clause_end, decode, is_blank, tokens};

/// The status is that of the worst error. A goal with no answer is not one.
pub fn run(app: &mut App) -> Result<Status, Error> {
    let (mut status, mut pending) = (Status::Success, String::new());
    let mut lines = Lines::default();
    // A goal that lacks only its full stop waits to see whether the next line carries it on.
    let mut is_whole = false;
    loop {
        app.console.flush();
        let line = lines
            .next()
            .map_err(|error| Diagnostic::error(format!("cannot read standard input: {error}")))?;
        if std::mem::take(&mut is_whole) && !line.as_deref().is_some_and(carries_on) {
            status = execute_all(app, &std::mem::take(&mut pending), status)?;
        }
        let Some(line) = line else { break };
        // A later line can finish a clause only with a full stop, so a long one is not read again and again.
        let may_finish = pending.is_empty() || line.contains('.');
        pending += &line;
        if is_blank(&pending) {
            pending.clear();
        } else if may_finish && entry::is_finished(&pending, &Operators::of(&app.session)) {
            is_whole = matches!(entry::split(&pending).last(), Some(Entry::Goal(goal)) if clause_end(goal).is_none());
            if !is_whole {
                status = execute_all(app, &std::mem::take(&mut pending), status)?;
            }
        }
    }
    if is_blank(&pending) {
        return Ok(status);
    }
    let (finished, rest) = pending.split_at(entry::last_full_stop(&pending));
    status = execute_all(app, finished, status)?;
    let place =
        app.session.read_question(rest).map_or_else(|error| error.location, |read| Some(read.location));
    let error = Diagnostic::error("the input ends in the middle of a query").at(place);
    Ok(status.max(app.report(&error.into())))
}

/// The lines of standard input. It takes no more than it must, since the program may read what follows.
#[derive(Default)]
struct Lines {
    ready: VecDeque<String>,
    has_begun: bool,
}

impl Lines {
    fn next(&mut self) -> Result<Option<String>, DecodeError> {
        if self.ready.is_empty() {
            let is_first = !std::mem::replace(&mut self.has_begun, true);
            let text = decode(read_piece(&mut io::stdin().lock(), is_first)?)?.text;
            self.ready.extend(text.split_inclusive('\n').map(String::from));
        }
        Ok(self.ready.pop_front())
    }
}

fn carries_on(line: &str) -> bool {
    let first = tokens(line).find(|token| !token.is_layout());
    first.is_some_and(|first| match first.text {
        ":-" => first.start > 0,
        text => matches!(text, "." | "," | ";" | "|" | "->" | "*->" | "-->"),
    })
}
