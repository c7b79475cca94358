//! Input and output. A program names a stream by an alias, or by the term `'$stream'(N)`.

pub(super) mod csv;
pub(super) mod files;
pub(super) mod format;
mod numerals;
pub(super) mod phrase;
pub(super) mod reading;
pub(super) mod settings;
pub(super) mod writing;

use std::io::{self, ErrorKind};

use super::Success;
use crate::index::Id;
use crate::runtime::{AtEnd, Encoding, Input, Output, Stream, StreamId, Streams};
use crate::runtime::{Exception, Runtime};
use crate::term::{Shape, Term};

const STREAM: &str = "$stream";

fn stream_term(rt: &mut Runtime, id: StreamId) -> Term {
    rt.structure(STREAM, &[Term::count(id.index())])
}

/// The open stream that a term names.
fn expect_stream(rt: &mut Runtime, term: Term) -> Result<StreamId, Exception> {
    let id = match rt.terms.shape(term) {
        Shape::Var(_) => return Err(rt.instantiation_error()),
        Shape::Atom(alias) => rt.streams.aliases.iter().find(|(name, _)| *name == alias).map(|&(_, id)| id),
        Shape::Compound(name, &[number]) if rt.terms.name(name) == STREAM => {
            let number = rt.terms.deref(number).as_small().and_then(|number| u32::try_from(number).ok());
            number.map(|number| StreamId::new(number as usize))
        }
        _ => return Err(rt.domain_error("stream_or_alias", term)),
    };
    id.filter(|&id| rt.streams.get(id).is_some()).ok_or_else(|| rt.existence_error("stream", term))
}

/// Bytes go through a stream in which they are the characters, and through the standard ones.
fn expect_bytes(rt: &mut Runtime, id: StreamId, term: Term) -> Result<(), Exception> {
    let (action, encoding) = match rt.streams.get(id) {
        Some(Stream::Input(input)) => ("input", input.encoding()),
        Some(Stream::Output(output)) => ("output", output.encoding),
        None => return Err(rt.existence_error("stream", term)),
    };
    match id.is_standard() || matches!(encoding, Encoding::Octet | Encoding::Latin1) {
        true => Ok(()),
        false => Err(rt.permission_error(action, "text_stream", term)),
    }
}

/// A stream that is open for reading.
#[derive(Clone, Copy)]
pub(super) struct Source(StreamId);

/// A stream that is open for writing.
#[derive(Clone, Copy)]
pub(super) struct Sink(StreamId);

impl Source {
    fn named(rt: &mut Runtime, term: Term) -> Result<Source, Exception> {
        let id = if rt.name_of(term) == Some("user") { StreamId::INPUT } else { expect_stream(rt, term)? };
        match rt.streams.get(id) {
            Some(Stream::Input(_)) => Ok(Source(id)),
            _ => Err(rt.permission_error("input", "stream", term)),
        }
    }

    fn input(self, streams: &mut Streams) -> &mut Input {
        match streams.get(self.0) {
            Some(Stream::Input(input)) => input,
            _ => unreachable!("a source is an open input stream"),
        }
    }

    /// Called when nothing is left to read. That is an error the second time, if the stream says so.
    fn meet_end(self, rt: &mut Runtime, passes: bool) -> Result<(), Exception> {
        let input = self.input(&mut rt.streams);
        if input.is_past_end && input.at_end == AtEnd::Error {
            let stream = stream_term(rt, self.0);
            return Err(rt.permission_error("input", "past_end_of_stream", stream));
        }
        input.is_past_end |= passes && input.at_end != AtEnd::Reset;
        Ok(())
    }

    /// Waits until the text that is pending is `enough`, or is all that there is.
    fn wait_for(self, rt: &mut Runtime, enough: impl Fn(&str) -> bool) -> Result<(), Exception> {
        while self.0 == StreamId::INPUT && !enough(self.input(&mut rt.streams).pending()) {
            // Whoever is to answer should see the question.
            Sink(StreamId::OUTPUT).flush(rt)?;
            let input = self.input(&mut rt.streams);
            let (fetched, size) = (input.fetch(), input.pending().len());
            rt.reserve(size, 1)?;
            rt.check_clock()?;
            if !fetched.map_err(|error| io_error(rt, "read", self.0, &error))? {
                break;
            }
        }
        Ok(())
    }
}

impl Sink {
    fn named(rt: &mut Runtime, term: Term) -> Result<Sink, Exception> {
        let id = if rt.name_of(term) == Some("user") { StreamId::OUTPUT } else { expect_stream(rt, term)? };
        match rt.streams.get(id) {
            Some(Stream::Output(_)) => Ok(Sink(id)),
            _ => Err(rt.permission_error("output", "stream", term)),
        }
    }

    pub fn current(rt: &Runtime) -> Sink {
        Sink(rt.streams.current_output)
    }

    fn output(self, rt: &mut Runtime) -> &mut Output {
        match rt.streams.get(self.0) {
            Some(Stream::Output(output)) => output,
            _ => unreachable!("a sink is an open output stream"),
        }
    }

    pub fn write(self, rt: &mut Runtime, text: &str) -> Success {
        if self.0 == StreamId::ERROR {
            // The two may lead to one terminal, where they should keep their order.
            Sink(StreamId::OUTPUT).flush(rt)?;
        }
        let output = self.output(rt);
        let (written, kept) = (output.write(text), output.captured.len());
        rt.reserve(kept, 1)?;
        self.outcome(rt, written)
    }

    fn flush(self, rt: &mut Runtime) -> Success {
        let flushed = self.output(rt).flush();
        self.outcome(rt, flushed)
    }

    fn outcome(self, rt: &mut Runtime, result: io::Result<()>) -> Success {
        result.map(|()| true).map_err(|error| io_error(rt, "write", self.0, &error))
    }
}

fn io_error(rt: &mut Runtime, action: &str, id: StreamId, error: &io::Error) -> Exception {
    if error.kind() == ErrorKind::BrokenPipe && id.is_standard() {
        return Exception::Halt(0); // Nobody is listening any more.
    }
    let culprits = [stream_term(rt, id), rt.atom(&error.to_string())];
    rt.error("io_error", &[action], &culprits)
}
