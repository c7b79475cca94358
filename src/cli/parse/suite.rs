//! `nabla test`: the counts of a suite against those of a grammar.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::input::{self, Line};
use super::view::tidied;
use super::{Reading, corpus};
use crate::cli::app::{App, Status};
use crate::cli::console::{Console, Style, clean};
use crate::cli::unit_tests;
use crate::session::{Diagnostic, Error, Expectation, Parser, Severity, read_suite};
use crate::syntax::read_file;

/// Run a program's unit tests, or check that each sentence of a suite has as many parses as the suite says
#[derive(Args)]
pub struct Arguments {
    /// A Prolog file with tests or grammar rules, or one of NLTK's .cfg, .pcfg and .fcfg files
    grammar: PathBuf,

    /// A file of 'COUNT : sentence' lines, as `parse --show count` prints them. Without it, unit tests are run
    suite: Option<PathBuf>,

    #[command(flatten)]
    reading: Reading,
}

pub fn run(app: &mut App, Arguments { grammar, suite, reading }: &Arguments) -> Result<Status, Error> {
    let Some(suite) = suite.as_ref().filter(|suite| !unit_tests::is_program(suite)) else {
        return unit_tests::run(
            app,
            &Vec::from_iter([grammar].into_iter().chain(suite).map(PathBuf::as_path)),
        );
    };
    let name = suite.display().to_string();
    let decoded = read_file(suite).map_err(|error| Diagnostic::error(format!("{name}: {error}")))?;
    if let Some(note) = &decoded.note {
        app.console.report(&Diagnostic::new(Severity::Note, format!("{name}: {note}")));
    }
    let entries = read_suite(&name, &decoded.text);
    if entries.is_empty() {
        return Err(Diagnostic::error(format!("{name}: there is no sentence in it")).into());
    }
    app.load(grammar)?;

    let jobs = reading.jobs().min(entries.len());
    let as_line = |Expectation { line, count, sentence }| Line {
        expected: Some(count),
        ..Line::new(format!("{name}:{line}"), tidied(&sentence, reading.chars))
    };
    let lines = input::listed(entries.into_iter().map(|entry| entry.map(as_line)));
    let tally = corpus::run(app, &reading.options(app), jobs, lines, check)?;

    let (passed, failed) = (tally.of(Status::Success), tally.of(Status::Failure));
    let undecided = tally.total() - passed - failed;
    if app.console.is_json {
        app.console.print_json(&json!({ "passed": passed, "failed": failed, "undecided": undecided }));
    } else {
        let rest = if undecided > 0 { format!(", {undecided} undecided") } else { String::new() };
        let style = if passed == tally.total() { Style::Good } else { Style::Bad };
        app.console.print(app.console.out.paint(&format!("{passed} passed, {failed} failed{rest}"), style));
    }
    Ok(tally.worst())
}

fn check(parser: &mut Parser, console: &Console, line: &Line) -> Result<Status, Error> {
    let found = parser.count(&line.text)?;
    let Some(expected) = line.expected.as_ref().filter(|&expected| *expected != found) else {
        return Ok(Status::Success);
    };
    if console.is_json {
        let (expected, found) = (expected.to_string(), found.to_string());
        console.print_json(
            &json!({ "at": line.name, "sentence": line.text, "expected": expected, "found": found }),
        );
    } else {
        let verdict = console.out.paint(&format!("expected {expected}, found {found}"), Style::Bad);
        console.print(format!("{}: {verdict} : {}", clean(&line.name), clean(&line.text)));
    }
    if found == 0.into() {
        console.report(&Diagnostic { severity: Severity::Note, ..parser.explain("sentence", &line.text)? });
    }
    Ok(Status::Failure)
}
