//! Opening, closing and choosing streams.

use std::fs::{self, File};
use std::io::{ErrorKind, Read};
use std::path::Path;

use super::{Sink, Source, expect_stream, io_error, stream_term};
use crate::builtins::text::{Form, expect_text};
use crate::builtins::{Success, family};
use crate::runtime::{Exception, Runtime};
use crate::runtime::{Input, Output, Stream, StreamId};
use crate::syntax::{DecodeError, read_file};
use crate::term::Term;

family! { "Streams and files":
    /// Opens File to `read`, `write` or `append`.
    Effect "open(+File, +Mode, -Stream)" => |rt, [file, mode, stream]| open(rt, [file, mode, stream, Term::NIL]);
    /// As open/3, with the options `alias(Name)` and `type(binary)`. The encoding of a text is detected.
    Effect "open(+File, +Mode, -Stream, +Options)" => open;
    /// Opens a stream that reads Text.
    Effect "open_string(+Text, -Stream)" => |rt, [text, stream]| {
        let input = Input::of_text(expect_text(rt, text, "text")?);
        let id = rt.streams.open(Stream::Input(input));
        unify_stream(rt, stream, id)
    };
    /// Closes Stream. If it was the current input or output, the standard one takes its place.
    Effect "close(+Stream)" => close;
    /// As close/1. The options change nothing.
    Effect "close(+Stream, +Options)" => |rt, [stream, _]| close(rt, [stream]);
    /// Stream is the current input.
    Effect "current_input(-Stream)" => |rt, [stream]| unify_stream(rt, stream, rt.streams.current_input);
    /// Stream is the current output.
    Effect "current_output(-Stream)" => |rt, [stream]| unify_stream(rt, stream, rt.streams.current_output);
    /// Makes Stream the current input.
    Effect "set_input(+Stream)" => |rt, [stream]| {
        rt.streams.current_input = Source::named(rt, stream)?.0;
        Ok(true)
    };
    /// Makes Stream the current output.
    Effect "set_output(+Stream)" => |rt, [stream]| {
        rt.streams.current_output = Sink::named(rt, stream)?.0;
        Ok(true)
    };
    /// Term names an open stream.
    Effect "is_stream(@Term)" => |rt, [term]| Ok(expect_stream(rt, term).is_ok());
    /// Passes on what has been written to the current output.
    Effect "flush_output" => |rt, []| Sink::current(rt).flush(rt);
    /// Passes on what has been written to Stream.
    Effect "flush_output(+Stream)" => |rt, [stream]| Sink::named(rt, stream)?.flush(rt);
    /// File is a file.
    Effect "exists_file(+File)" => |rt, [file]| Ok(Path::new(&expect_text(rt, file, "atom")?).is_file());
    /// Directory is a directory.
    Effect "exists_directory(+Directory)" => |rt, [path]| Ok(Path::new(&expect_text(rt, path, "atom")?).is_dir());
    /// Removes File.
    Effect "delete_file(+File)" => |rt, [file]| {
        let removed = fs::remove_file(expect_text(rt, file, "atom")?);
        removed.map(|()| true).map_err(|error| refusal(rt, error.into(), "delete", "file", file))
    };
    Effect "$stream_properties(-Pairs)" => stream_properties;
    Effect "$add_alias(+Stream, +Alias)" => |rt, [stream, alias]| {
        let (id, alias) = (expect_stream(rt, stream)?, rt.expect_atom(alias)?);
        rt.streams.add_alias(alias, id);
        Ok(true)
    };
    Effect "$open_capture(-Stream)" => |rt, [stream]| {
        let id = rt.streams.open(Stream::Output(Output::capturing()));
        unify_stream(rt, stream, id)
    };
    Effect "$close_capture(+Stream, -String)" => |rt, [stream, string]| {
        let sink = Sink::named(rt, stream)?;
        let text = std::mem::take(&mut sink.output(rt).captured);
        rt.streams.close(sink.0);
        Form::String.unify(rt, string, &text)
    };
}

fn unify_stream(rt: &mut Runtime, term: Term, id: StreamId) -> Success {
    if !term.is_var() {
        return Ok(expect_stream(rt, term)? == id);
    }
    let made = stream_term(rt, id);
    rt.unify(term, made)
}

pub(super) fn refusal(
    rt: &mut Runtime,
    error: DecodeError,
    action: &str,
    kind: &str,
    file: Term,
) -> Exception {
    match error {
        DecodeError::Missing => rt.existence_error(kind, file),
        DecodeError::Unreadable(error) if error.kind() == ErrorKind::PermissionDenied => {
            rt.permission_error(action, kind, file)
        }
        error => {
            let reason = rt.atom(&error.to_string());
            rt.error("io_error", &[action], &[file, reason])
        }
    }
}

pub(super) fn read_bytes(path: &str) -> Result<Vec<u8>, DecodeError> {
    const MOST: u64 = 1 << 30;
    let mut bytes = Vec::new();
    let size = File::open(path)?.take(MOST + 1).read_to_end(&mut bytes)?;
    if size as u64 > MOST { Err(DecodeError::TooLarge) } else { Ok(bytes) }
}

fn open(rt: &mut Runtime, [file, mode, stream, options]: [Term; 4]) -> Success {
    let (path, mode_name) = (expect_text(rt, file, "atom")?, rt.expect_atom(mode)?);
    let (mut alias, mut is_binary) = (stream.as_atom(), false);
    for (name, value) in rt.expect_options(options)? {
        match rt.terms.name(name) {
            "alias" => alias = Some(rt.expect_atom(value)?),
            "type" | "encoding" => is_binary |= matches!(rt.name_of(value), Some("binary" | "octet")),
            _ => {}
        }
    }
    let writer = |appends: bool| {
        let opened =
            File::options().create(true).write(true).append(appends).truncate(!appends).open(&path)?;
        Ok(Stream::Output(Output::to_file(opened, is_binary)))
    };
    let opened = match rt.terms.name(mode_name) {
        "read" => {
            rt.reserve(fs::metadata(&path).map_or(0, |metadata| metadata.len() as usize), 1)?;
            let input = match is_binary {
                true => read_bytes(&path).map(|bytes| Input::of_bytes(&bytes)),
                false => read_file(&path).map(|decoded| Input::of_text(decoded.text)),
            };
            input.map(Stream::Input)
        }
        "write" => writer(false),
        "append" => writer(true),
        _ => return Err(rt.domain_error("io_mode", mode)),
    };
    let opened = opened.map_err(|error| refusal(rt, error, "open", "source_sink", file))?;
    let id = rt.streams.open(opened);
    rt.streams.files.push((rt.terms.atom(&path), id));
    if let Some(alias) = alias {
        rt.streams.add_alias(alias, id);
    }
    unify_stream(rt, stream, id)
}

fn close(rt: &mut Runtime, [stream]: [Term; 1]) -> Success {
    let id = expect_stream(rt, stream)?;
    if let Some(Stream::Output(mut output)) = rt.streams.close(id) {
        output.flush().map_err(|error| io_error(rt, "write", id, &error))?;
    }
    Ok(true)
}

/// Lists `Stream-Property` for each property of each open stream.
fn stream_properties(rt: &mut Runtime, [list]: [Term; 1]) -> Success {
    let mut pairs = Vec::new();
    for id in Vec::from_iter(rt.streams.ids()) {
        let (direction, mode, is_binary) = match rt.streams.get(id) {
            Some(Stream::Input(input)) => ("input", "read", input.binary),
            Some(Stream::Output(output)) => ("output", "write", output.binary),
            None => continue,
        };
        let mut values =
            vec![("mode", rt.atom(mode)), ("type", rt.atom(if is_binary { "binary" } else { "text" }))];
        for (property, names) in [("alias", &rt.streams.aliases), ("file_name", &rt.streams.files)] {
            values.extend(
                names.iter().filter(|&&(_, named)| named == id).map(|&(name, _)| (property, name.into())),
            );
        }
        let mut properties = vec![rt.atom(direction)];
        properties.extend(values.into_iter().map(|(name, value)| rt.structure(name, &[value])));
        let stream = stream_term(rt, id);
        pairs.extend(properties.into_iter().map(|property| rt.structure("-", &[stream, property])));
    }
    rt.unify_list(list, &pairs)
}
