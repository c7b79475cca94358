//! Answers as data for other programs: rows of CSV, and the typed values of JSON.

use std::borrow::Cow;
use std::io::IsTerminal;

use csv::{Writer, WriterBuilder};
use serde_json::Value as Json;

use super::app::Status;
use super::console::{Console, Stream, clean};
use crate::search::Solution;
use crate::session::{Answers, Diagnostic, Error};
use crate::term::{Shape, Term};

/// Lists that lie deeper than this are given as text, since readers of JSON recurse.
const DEEPEST: usize = 64;

/// Prints the answers under a header of the variables' names.
pub fn print_csv(console: &Console, mut answers: Answers, limit: usize) -> Result<Status, Error> {
    // The console has a buffer, keeps the order of the two streams, and never fails.
    let mut writer: Writer<_> = WriterBuilder::new().from_writer(Unflushed(console.raw(Stream::Out)));
    let is_watched = std::io::stdout().is_terminal();
    let (names, slots): (Vec<String>, Vec<usize>) =
        answers.shown().map(|(name, slot)| (name.into(), slot)).unzip();
    _ = writer.write_record(&names).and_then(|()| Ok(writer.flush()?));
    let (mut printed, mut undefined, mut text) = (0, 0, String::new());
    while printed < limit {
        let Some(solution) = answers.next_solution()? else { break };
        if solution.undefined {
            undefined += 1;
            continue;
        }
        for &slot in &slots {
            let cell = cell(&answers, solution.values[slot], &mut text)?;
            _ = writer.write_field(if is_watched { clean(cell) } else { Cow::Borrowed(cell) }.as_bytes());
        }
        _ = writer.write_record(None::<&[u8]>).and_then(|()| Ok(writer.flush()?));
        printed += 1;
    }
    if undefined > 0 {
        console.report(&Diagnostic::warning(format!("answers that are undefined are left out: {undefined}")));
    }
    Ok(Status::of(printed + undefined > 0 || limit == 0))
}

/// Takes each row from the writer as it ends, without a call to the system for each.
struct Unflushed<W>(W);

impl<W: std::io::Write> std::io::Write for Unflushed<W> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

fn cell<'a>(answers: &Answers, value: Term, text: &'a mut String) -> Result<&'a str, Error> {
    let terms = &answers.session.engine.runtime().terms;
    text.clear();
    match terms.shape(value) {
        Shape::Slot(_) => {}
        Shape::Atom(name) => text.push_str(terms.name(name)),
        Shape::String(string) => text.push_str(string),
        Shape::Int(_) | Shape::Big(_) | Shape::Float(_) => {
            return answers.write_value(value, text).map(|()| &text[..]);
        }
        _ => answers.write_value(value, text)?,
    }
    // A spreadsheet would run this as a formula. It takes a leading apostrophe to mean text.
    if text.starts_with(['\t', '\r'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
    {
        text.insert(0, '\'');
    }
    Ok(text)
}

/// The value of each variable that is shown, by its name.
pub fn json_values(answers: &Answers, solution: &Solution) -> Result<Json, Error> {
    let entry =
        |(name, slot): (&str, usize)| Ok((name.to_owned(), json_value(answers, solution.values[slot], 0)?));
    answers.shown().map(entry).collect::<Result<_, _>>().map(Json::Object)
}

fn json_value(answers: &Answers, value: Term, depth: usize) -> Result<Json, Error> {
    let terms = &answers.session.engine.runtime().terms;
    if let Some(items) = (depth < DEEPEST).then(|| terms.items(value).ok()).flatten() {
        return items.into_iter().map(|item| json_value(answers, item, depth + 1)).collect();
    }
    let typed = match terms.shape(value) {
        Shape::Slot(_) => Some(Json::Null),
        Shape::Atom(name) => Some(terms.name(name).into()),
        Shape::String(text) => Some(text.into()),
        Shape::Int(number) => Some(number.into()),
        Shape::Big(number) => i64::try_from(number).ok().map(Json::from),
        Shape::Float(number) if number.is_finite() => Some(number.into()),
        _ => None,
    };
    let mut text = String::new();
    typed.map_or_else(|| answers.write_value(value, &mut text).map(|()| text.into()), Ok)
}
