//! The options of `open/4`, and the properties and the position of a stream.

use super::{Source, expect_stream, io_error, stream_term};
use crate::builtins::{Success, family};
use crate::runtime::{AtEnd, Encoding, Exception, Position, Runtime, Stream, StreamId};
use crate::term::{Atom, Term};

family! { "Streams and files":
    /// Gives Stream an `alias(Name)`, or a `type`, `encoding` or `eof_action` as open/4 does.
    Effect "set_stream(+Stream, +Property)" => |rt, [stream, property]| {
        let id = expect_stream(rt, stream)?;
        let options = rt.list(&[property]);
        Settings::of(rt, options)?.apply(rt, id)
    };
    /// Moves an input Stream to Offset bytes from `bof`, `current` or `eof`, which is Place bytes from its start.
    Effect "seek(+Stream, +Offset, +Method, -Place)" => seek;
    Effect "$stream_properties(?Stream, -Pairs)" => properties;
}

/// What the options of a stream ask for.
#[derive(Default)]
pub(super) struct Settings {
    pub alias: Option<Atom>,
    is_binary: Option<bool>,
    pub encoding: Option<Encoding>,
    at_end: Option<AtEnd>,
    /// Whether there is a byte order mark to write or to look for.
    pub has_mark: Option<bool>,
    /// Whether a line read ends in `\n` alone, even if it ends in CRLF in the file.
    pub drops_returns: bool,
}

impl Settings {
    pub fn of(rt: &mut Runtime, options: Term) -> Result<Settings, Exception> {
        let mut settings = Settings::default();
        for option in rt.expect_list(options)? {
            let list = rt.list(&[option]);
            let Some(&(name, value)) = rt.expect_options(list)?.first() else {
                return Err(rt.domain_error("stream_option", option));
            };
            let name = rt.terms.name(name).to_owned();
            let word = |rt: &mut Runtime| rt.expect_atom(value).map(|word| rt.terms.name(word).to_owned());
            match name.as_str() {
                "alias" => settings.alias = Some(rt.expect_atom(value)?),
                "type" => match word(rt)?.as_str() {
                    kind @ ("text" | "binary") => settings.is_binary = Some(kind == "binary"),
                    _ => return Err(rt.domain_error("stream_option", option)),
                },
                "encoding" => {
                    let encoding = Encoding::from_name(&word(rt)?);
                    settings.encoding = Some(encoding.ok_or_else(|| rt.domain_error("encoding", value))?);
                }
                "eof_action" => {
                    let action = AtEnd::from_name(&word(rt)?);
                    settings.at_end = Some(action.ok_or_else(|| rt.domain_error("eof_action", value))?);
                }
                "bom" => settings.has_mark = Some(rt.expect_bool(value)?),
                "newline" => settings.drops_returns = word(rt)? != "posix",
                "reposition" => _ = rt.expect_bool(value)?,
                _ => {}
            }
        }
        Ok(settings)
    }

    /// The encoding that is asked for, in one way or another.
    pub fn encoding(&self) -> Option<Encoding> {
        self.encoding.or((self.is_binary == Some(true)).then_some(Encoding::Octet))
    }

    pub fn apply(&self, rt: &mut Runtime, id: StreamId) -> Success {
        self.alias.into_iter().for_each(|alias| rt.streams.add_alias(alias, id));
        let binary = self.is_binary.or(self.encoding.map(|encoding| encoding == Encoding::Octet));
        match rt.streams.get(id) {
            Some(Stream::Input(input)) => {
                let is_text_again = input.binary && binary == Some(false);
                input.recode(self.encoding().unwrap_or(if is_text_again {
                    Encoding::Utf8
                } else {
                    input.encoding()
                }));
                (input.binary, input.at_end) =
                    (binary.unwrap_or(input.binary), self.at_end.unwrap_or(input.at_end));
            }
            Some(Stream::Output(output)) => {
                let is_text_again = output.binary && binary == Some(false);
                output.encoding =
                    self.encoding().unwrap_or(if is_text_again { Encoding::Utf8 } else { output.encoding });
                output.binary = binary.unwrap_or(output.binary);
                if self.has_mark == Some(true) {
                    output.write("\u{feff}").map_err(|error| io_error(rt, "write", id, &error))?;
                }
            }
            None => {}
        }
        Ok(true)
    }
}

fn seek(rt: &mut Runtime, [stream, offset, method, place]: [Term; 4]) -> Success {
    let (id, offset, from) =
        (expect_stream(rt, stream)?, rt.expect_integer(offset)?, rt.expect_atom(method)?);
    if id.is_standard() || !matches!(rt.streams.get(id), Some(Stream::Input(_))) {
        return Err(rt.permission_error("reposition", "stream", stream));
    }
    let input = Source(id).input(&mut rt.streams);
    let base = match rt.terms.name(from) {
        "bof" => 0,
        "current" => input.place().bytes,
        "eof" => input.seek(usize::MAX),
        _ => return Err(rt.domain_error("seek_method", method)),
    };
    let Some(wanted) = base.checked_add_signed(offset as isize) else {
        return Err(rt.domain_error("position", place));
    };
    let reached = input.seek(wanted);
    rt.unify(place, Term::count(reached))
}

/// Lists `Stream-Property` for each property of a stream, or of each that is open.
fn properties(rt: &mut Runtime, [stream, list]: [Term; 2]) -> Success {
    let ids =
        if stream.is_var() { Vec::from_iter(rt.streams.ids()) } else { vec![expect_stream(rt, stream)?] };
    let mut pairs = Vec::new();
    for id in ids {
        let truth = |holds| if holds { "true" } else { "false" };
        let (direction, is_binary, encoding, place, mut words) = match rt.streams.get(id) {
            Some(Stream::Input(input)) => {
                let end = match (input.is_past_end, input.pending().is_empty() && !id.is_standard()) {
                    (true, _) => "past",
                    (_, true) => "at",
                    _ => "not",
                };
                let words = vec![
                    ("mode", "read"),
                    ("eof_action", input.at_end.name()),
                    ("end_of_stream", end),
                    ("reposition", truth(!id.is_standard())),
                ];
                ("input", input.binary, input.encoding(), input.place(), words)
            }
            Some(Stream::Output(output)) => {
                let mode = if output.appends || id.is_standard() { "append" } else { "write" };
                (
                    "output",
                    output.binary,
                    output.encoding,
                    output.place,
                    vec![("mode", mode), ("reposition", "false")],
                )
            }
            None => continue,
        };
        words.extend([("type", if is_binary { "binary" } else { "text" }), ("encoding", encoding.name())]);
        let mut values = Vec::from_iter(words.into_iter().map(|(name, word)| (name, rt.atom(word))));
        for (property, names) in [("alias", &rt.streams.aliases), ("file_name", &rt.streams.files)] {
            values.extend(
                names.iter().filter(|&&(_, named)| named == id).map(|&(name, _)| (property, name.into())),
            );
        }
        let Position { chars, lines, column, bytes } = place;
        values.push((
            "position",
            rt.structure("$stream_position", &[chars, lines + 1, column, bytes].map(Term::count)),
        ));
        let mut properties = vec![rt.atom(direction)];
        properties.extend(values.into_iter().map(|(name, value)| rt.structure(name, &[value])));
        let stream = if stream.is_var() { stream_term(rt, id) } else { stream };
        pairs.extend(properties.into_iter().map(|property| rt.structure("-", &[stream, property])));
    }
    rt.unify_list(list, &pairs)
}
