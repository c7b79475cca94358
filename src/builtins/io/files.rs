//! Opening, closing and choosing streams.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};

use std::io::{ErrorKind, Read};
use std::path::Path;

use super::settings::Settings;
use super::{Sink, Source, expect_stream, io_error, stream_term};
use crate::builtins::text::{Form, expect_text};
use crate::builtins::{Success, family};
use crate::runtime::{Encoding, Input, Output, Stream, StreamId};
use crate::runtime::{Exception, Runtime};
use crate::syntax::DecodeError;
use crate::term::Term;

family! { "Streams and files":
    /// Opens File to `read`, `write`, `append` or `update`.
    Effect "open(+File, +Mode, -Stream)" => |rt, [file, mode, stream]| open(rt, [file, mode, stream, Term::NIL]);
    /// As open/3, with the options `alias`, `type`, `encoding`, `bom`, `newline` and `eof_action`. Unless the encoding is
    /// given, text is written as UTF-8, and that of a text to read is detected.
    Effect "open(+File, +Mode, -Stream, +Options)" => open;
    /// Opens a stream that reads Text.
    Effect "open_string(+Text, -Stream)" => |rt, [text, stream]| {
        let input = Input::of_text(expect_text(rt, text, "text")?);
        let id = rt.streams.open(Stream::Input(input));
        unify_stream(rt, stream, id)
    };
    /// Closes Stream. If it was the current input or output, the standard one takes its place.
    Effect "close(+Stream)" => close;
    /// As close/1. With the option `force(true)`, an error in writing is ignored.
    Effect "close(+Stream, +Options)" => |rt, [stream, options]| {
        let force = rt.expect_known_options(options, "close_option")?.into_iter().find(|&(name, _)| rt.terms.name(name) == "force");
        let is_forced = force.map_or(Ok(false), |(_, value)| rt.expect_bool(value))?;
        expect_stream(rt, stream)?;
        close(rt, [stream]).or_else(|error| if is_forced { Ok(true) } else { Err(error) })
    };
    /// File is a new name, made with Base, in the folder for temporary files.
    Effect "tmp_file(+Base, -File)" => |rt, [base, file]| {
        let (base, folder) = (expect_text(rt, base, "atom")?, std::env::var_os("TMPDIR").or(std::env::var_os("TEMP")));
        let name = format!("nabla_{base}_{:x}", RandomState::new().hash_one(()));
        let path = Path::new(&folder.unwrap_or("/tmp".into())).join(name);
        Form::Atom.unify(rt, file, &path.to_string_lossy())
    };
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

fn read_bytes(path: &str) -> Result<Vec<u8>, DecodeError> {
    const MOST: u64 = 1 << 30;
    let mut bytes = Vec::new();
    let size = File::open(path)?.take(MOST + 1).read_to_end(&mut bytes)?;
    if size as u64 > MOST { Err(DecodeError::TooLarge) } else { Ok(bytes) }
}

pub(super) fn read(path: &str, settings: &Settings) -> Result<Input, DecodeError> {
    let mut bytes = read_bytes(path)?;
    let looks =
        settings.has_mark.unwrap_or(settings.encoding().is_none_or(|encoding| encoding == Encoding::Utf8));
    let marked = Encoding::of_mark(&bytes).filter(|_| looks).map(|(encoding, length)| {
        bytes.drain(..length);
        encoding
    });
    let (encoding, text) = match marked.or(settings.encoding()) {
        Some(encoding) => (encoding, encoding.decode(bytes)),
        None => Encoding::guess(bytes),
    };
    Ok(Input::decoded(encoding, if settings.drops_returns { text.replace("\r\n", "\n") } else { text }))
}

fn open(rt: &mut Runtime, [file, mode, stream, options]: [Term; 4]) -> Success {
    let (mut settings, mode_name) = (Settings::of(rt, options)?, rt.expect_atom(mode)?);
    let path = match expect_text(rt, file, "atom") {
        Err(_) if rt.terms.is_ground(file) => return Err(rt.domain_error("source_sink", file)),
        path => path?,
    };
    if !stream.is_var() {
        return Err(rt.error("uninstantiation_error", &[], &[stream]));
    }
    if let Some(alias) = settings.alias.filter(|&alias| expect_stream(rt, alias.into()).is_ok()) {
        let option = rt.structure("alias", &[alias.into()]);
        return Err(rt.permission_error("open", "source_sink", option));
    }
    let writer = |appends: bool, truncates: bool| {
        let opened =
            File::options().create(true).write(true).append(appends).truncate(truncates).open(&path)?;
        Ok(Stream::Output(Output::to_file(opened, appends)))
    };
    let opened = match rt.terms.name(mode_name) {
        "read" => {
            rt.reserve(fs::metadata(&path).map_or(0, |metadata| metadata.len() as usize), 1)?;
            read(&path, &settings)
                .inspect(|input| settings.encoding = Some(input.encoding()))
                .map(Stream::Input)
        }
        "write" => writer(false, true),
        "append" => writer(true, false),
        "update" => writer(false, false),
        _ => return Err(rt.domain_error("io_mode", mode)),
    };
    let opened = opened.map_err(|error| refusal(rt, error, "open", "source_sink", file))?;
    let id = rt.streams.open(opened);
    rt.streams.files.push((rt.terms.atom(&path), id));
    Ok(settings.apply(rt, id)? && unify_stream(rt, stream, id)?)
}

fn close(rt: &mut Runtime, [stream]: [Term; 1]) -> Success {
    let id = expect_stream(rt, stream)?;
    if let Some(Stream::Output(mut output)) = rt.streams.close(id) {
        output.flush().map_err(|error| io_error(rt, "write", id, &error))?;
    }
    Ok(true)
}
