//! Input and output. A program names a stream by an alias, or by the term `'$stream'(N)`.

pub(super) mod csv;
pub(super) mod files;
pub(super) mod format;
mod numerals;
pub(super) mod phrase;
pub(super) mod reading;
pub(super) mod writing;

use std::io::{self, ErrorKind};

use super::Success;
use crate::index::Id;
use crate::runtime::{Exception, Runtime};
use crate::runtime::{Input, Output, Stream, StreamId, Streams};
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
