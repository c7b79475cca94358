//! The input of a grammar that reads a file, a stream or a string.
//!
//! It is a frozen list, so that a position in it is one word, which tables hash and compare in a
//! single step, and so that collecting the heap never has to pass over it.

use std::fs;

use super::Source;
use super::files::{read, refusal};
use super::settings::Settings;
use crate::builtins::text::expect_text;
use crate::builtins::{Success, family};
use crate::program::with_line_ends_for;
use crate::runtime::{Encoding, Exception, Runtime, StreamId};
use crate::syntax::read_with_line_ends;
use crate::term::{Term, Terms};

family! { "Grammar rules for text":
    /// Codes is the text of File, with the line ends that Body wants.
    Effect "$file_input(+Body, +File, +Options, -Codes)" => |rt, [body, file, options, codes]| {
        let text = file_text(rt, body, file, options)?;
        unify_codes(rt, &text, codes)
    };
    /// Codes is all that is left of Stream, with the line ends that Body wants.
    Effect "$stream_input(+Body, +Stream, -Codes)" => stream_input;
}

/// The text that `phrase_from_file(Body, File, Options)` parses.
pub fn file_text(rt: &mut Runtime, body: Term, file: Term, options: Term) -> Result<String, Exception> {
    let path = expect_text(rt, file, "atom")?;
    let settings = Settings::of(rt, options)?;
    rt.reserve(fs::metadata(&path).map_or(0, |metadata| metadata.len() as usize), 1)?;
    let text = match settings.encoding() {
        Some(_) => read(&path, &settings).map(|mut input| input.take_pending()),
        None => read_with_line_ends(&path).map(|decoded| decoded.text),
    };
    let text = text.map_err(|error| refusal(rt, error, "open", "source_sink", file))?;
    Ok(if settings.encoding() == Some(Encoding::Octet) { text } else { as_read_by(rt, body, text) })
}

fn stream_input(rt: &mut Runtime, [body, stream, codes]: [Term; 3]) -> Success {
    let source = Source::named(rt, stream)?;
    source.wait_for(rt, |_| false)?;
    let is_file = source.0 == StreamId::INPUT || rt.streams.files.iter().any(|&(_, id)| id == source.0);
    let input = source.input(&mut rt.streams);
    let (is_text, text) = (!input.binary, input.take_pending());
    let text = if is_file && is_text { as_read_by(rt, body, text) } else { text };
    unify_codes(rt, &text, codes)
}

fn as_read_by(rt: &mut Runtime, body: Term, text: String) -> String {
    // A cyclic body names nothing that could be called.
    let body = rt.terms.freeze(body).map_or(Term::NIL, |frozen| frozen.term);
    with_line_ends_for(&rt.terms, &rt.program, body, text)
}

fn unify_codes(rt: &mut Runtime, text: &str, codes: Term) -> Success {
    let list = input_codes(rt, text)?;
    rt.unify(codes, list)
}

/// The codes of a text, for a grammar to read.
pub(in crate::builtins) fn input_codes(rt: &mut Runtime, text: &str) -> Result<Term, Exception> {
    rt.reserve(text.chars().count(), Terms::BYTES_PER_ITEM)?;
    let list = rt.terms.codes(text, Term::NIL);
    // This copies it only for a program that may change it with `setarg/3`.
    Ok(rt.terms.thaw(list))
}
