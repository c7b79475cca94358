//! The prompt with its input from a pipe: no editing, no pauses, and only answers on standard output.

use std::io::{self, BufRead, Read};

use super::entry::{self, Entry, Operators};
use super::execute_all;
use crate::cli::app::{App, Status};
use crate::session::{Diagnostic, Error};
use crate::syntax::{DecodeError, clause_end, decode, is_blank, tokens};

const MAX_LINE_BYTES: u64 = 256 << 20;

/// The status is that of the worst error. A goal with no answer is not one.
pub fn run(app: &mut App) -> Result<Status, Error> {
    let (mut status, mut pending) = (Status::Success, String::new());
    // A goal that lacks only its full stop waits to see whether the next line carries it on.
    let mut is_whole = false;
    loop {
        app.console.flush();
        let line =
            next_line().map_err(|error| Diagnostic::error(format!("cannot read standard input: {error}")))?;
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

/// Takes no more than the line, since the program may read what follows.
fn next_line() -> Result<Option<String>, DecodeError> {
    let mut line = Vec::new();
    match io::stdin().lock().take(MAX_LINE_BYTES).read_until(b'\n', &mut line)? as u64 {
        0 => Ok(None),
        MAX_LINE_BYTES => Err(io::Error::other("a line is over 256 MiB long").into()),
        _ => Ok(Some(decode(line)?.text)),
    }
}

fn carries_on(line: &str) -> bool {
    let first = tokens(line).find(|token| !token.is_layout());
    first.is_some_and(|first| match first.text {
        ":-" => first.start > 0,
        text => matches!(text, "." | "," | ";" | "|" | "->" | "*->" | "-->"),
    })
}
