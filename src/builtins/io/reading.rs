//! Reading characters, lines and terms.

use super::Source;
use crate::builtins::text::{Form, expect_text};
use crate::builtins::{Success, family};
use crate::index::Id;
use crate::runtime::{Encoding, Exception, Runtime};
use crate::syntax::{Read, Reader, SourceId, SyntaxError, SyntaxErrorKind, clause_end, is_blank};
use crate::term::{Atom, Shape, Term};

family! { "Input":
    /// Reads a character from Stream, or `end_of_file`.
    Effect "get_char(+Stream, -Char)" => |rt, args| next_letter(rt, args, Form::Chars, true);
    /// Reads a character code from Stream, or -1 at its end.
    Effect "get_code(+Stream, -Code)" => |rt, args| next_letter(rt, args, Form::Codes, true);
    /// Reads a byte from a binary Stream, or -1 at its end.
    Effect "get_byte(+Stream, -Byte)" => |rt, args| next_byte(rt, args, true);
    /// As get_char/2, but leaves the character to be read again.
    Effect "peek_char(+Stream, -Char)" => |rt, args| next_letter(rt, args, Form::Chars, false);
    /// As get_code/2, but leaves the character to be read again.
    Effect "peek_code(+Stream, -Code)" => |rt, args| next_letter(rt, args, Form::Codes, false);
    /// As get_byte/2, but leaves the byte to be read again.
    Effect "peek_byte(+Stream, -Byte)" => |rt, args| next_byte(rt, args, false);
    /// Reads Length characters, or all that are left, as a string.
    Effect "read_string(+Stream, ?Length, -String)" => read_string;
    /// Reads a string up to one of the characters in Separators, whose code is Separator (-1 at the end),
    /// and strips those in Pad from it.
    Effect "read_string(+Stream, +Separators, +Pad, -Separator, -String)" => read_until;
    /// Reads a term that ends in a full stop, or `end_of_file`. The options are `variable_names(Pairs)`,
    /// `variables(List)` and `singletons(Pairs)`.
    Effect "read_term(+Stream, -Term, +Options)" => read_term;
    /// Reads Term from Text, which needs no full stop, with the options of read_term/3.
    Test "read_term_from_atom(+Text, -Term, +Options)" => read_term_from_text;
    /// String has the next Length characters of Stream, or all that are left. They can be read again.
    Effect "peek_string(+Stream, +Length, -String)" => |rt, [stream, length, string]| {
        let (source, length) = (Source::named(rt, stream)?, rt.expect_count(length)?);
        source.wait_for(rt, |text| text.chars().take(length).count() == length)?;
        let text = String::from_iter(source.input(&mut rt.streams).pending().chars().take(length));
        Form::String.unify(rt, string, &text)
    };
    Effect "$read_line(+Stream, +Form, -Line)" => read_line;
}

fn end_of_file(rt: &mut Runtime) -> Term {
    rt.atom("end_of_file")
}

fn code_or_end(rt: &mut Runtime, letter: Option<char>) -> Term {
    rt.terms.int(letter.map_or(-1, |letter| letter as i64))
}

fn next_letter(rt: &mut Runtime, [stream, result]: [Term; 2], form: Form, advances: bool) -> Success {
    let source = Source::named(rt, stream)?;
    source.wait_for(rt, |text| !text.is_empty())?;
    let input = source.input(&mut rt.streams);
    let letter = input.pending().chars().next();
    input.advance(letter.filter(|_| advances).map_or(0, char::len_utf8));
    if letter.is_none() {
        source.meet_end(rt, advances)?;
    }
    let item = match (letter, form) {
        (_, Form::Codes) => code_or_end(rt, letter),
        (Some(letter), _) => form.letter(&mut rt.terms, letter),
        (None, _) => end_of_file(rt),
    };
    let is_fit = match (rt.terms.shape(result), form) {
        (Shape::Var(_), _)
        | (Shape::Int(-1..), Form::Codes)
        | (Shape::Atom(Atom::END_OF_FILE), Form::Chars) => true,
        (Shape::Atom(name), Form::Chars) => rt.terms.name(name).chars().count() == 1,
        _ => false,
    };
    if is_fit {
        rt.unify(result, item)
    } else {
        Err(rt.type_error(if form == Form::Codes { "integer" } else { "character" }, result))
    }
}

/// When its bytes are asked for, standard input is read as bytes from there on, unless they are the same as its characters.
fn next_byte(rt: &mut Runtime, [stream, result]: [Term; 2], advances: bool) -> Success {
    let source = Source::named(rt, stream)?;
    super::expect_bytes(rt, source.0, stream)?;
    source.wait_for(rt, |text| !text.is_empty())?;
    let input = source.input(&mut rt.streams);
    if input.encoding() == Encoding::Utf8 && !input.pending().starts_with(|letter: char| letter.is_ascii()) {
        input.recode(Encoding::Octet);
    }
    next_letter(rt, [stream, result], Form::Codes, advances)
}

/// Reads up to the offset that `find` gives, or else to the end.
fn take(rt: &mut Runtime, source: Source, find: impl Fn(&str) -> Option<usize>) -> Result<String, Exception> {
    source.wait_for(rt, |text| find(text).is_some())?;
    let input = source.input(&mut rt.streams);
    let text = input.pending();
    let taken = text[..find(text).unwrap_or(text.len())].to_owned();
    input.advance(taken.len());
    Ok(taken)
}

/// Reads past the first character that is a separator, and tells which that was.
fn take_through(
    rt: &mut Runtime,
    source: Source,
    is_separator: impl Fn(char) -> bool,
) -> Result<(String, Option<char>), Exception> {
    let end =
        |text: &str| text.char_indices().find(|&(_, c)| is_separator(c)).map(|(at, c)| at + c.len_utf8());
    let mut text = take(rt, source, end)?;
    let separator = if text.ends_with(&is_separator) { text.pop() } else { None };
    Ok((text, separator))
}

fn read_string(rt: &mut Runtime, [stream, length, string]: [Term; 3]) -> Success {
    let source = Source::named(rt, stream)?;
    let wanted = if length.is_var() { None } else { Some(rt.expect_count(length)?) };
    let text = take(rt, source, |text| {
        text.char_indices().map(|(offset, _)| offset).chain([text.len()]).nth(wanted?)
    })?;
    Ok((wanted.is_some() || rt.terms.unify(length, Term::count(text.chars().count())))
        && Form::String.unify(rt, string, &text)?)
}

fn read_until(rt: &mut Runtime, [stream, separators, pad, separator, string]: [Term; 5]) -> Success {
    let source = Source::named(rt, stream)?;
    let (separators, pad) = (expect_text(rt, separators, "text")?, expect_text(rt, pad, "text")?);
    take(rt, source, |text| text.find(|letter| !pad.contains(letter)))?;
    let (text, found) = take_through(rt, source, |letter| separators.contains(letter))?;
    let code = code_or_end(rt, found);
    Ok(rt.terms.unify(separator, code)
        && Form::String.unify(rt, string, text.trim_end_matches(|c| pad.contains(c)))?)
}

fn read_line(rt: &mut Runtime, [stream, form, line]: [Term; 3]) -> Success {
    let (source, form) = (Source::named(rt, stream)?, Form::expect(rt, form)?);
    let made = match take_through(rt, source, |letter| letter == '\n')? {
        (text, None) if text.is_empty() => source.meet_end(rt, true).map(|()| end_of_file(rt))?,
        (text, _) => form.term(rt, text.strip_suffix('\r').unwrap_or(&text))?,
    };
    rt.unify(line, made)
}

/// What a program reads is no source of the program, and the spans in it are never shown.
fn reader(text: &str) -> Reader<'_> {
    Reader::new(text, SourceId::new(0))
}

fn read_term(rt: &mut Runtime, [stream, term, options]: [Term; 3]) -> Success {
    let source = Source::named(rt, stream)?;
    let options = rt.expect_known_options(options, "read_option")?;
    source.wait_for(rt, |text| clause_end(text).is_some())?;
    let input = source.input(&mut rt.streams);
    let mut reader = reader(input.pending());
    let read = reader.next(&mut rt.terms, &rt.syntax);
    input.advance(if read.is_some() { reader.offset() } else { input.pending().len() });
    if read.is_none() {
        source.meet_end(rt, true)?;
    }
    deliver(rt, read, term, &options)
}

fn read_term_from_text(rt: &mut Runtime, [text, term, options]: [Term; 3]) -> Success {
    let (text, options) = (expect_text(rt, text, "text")?, rt.expect_options(options)?);
    let read = match (!is_blank(&text)).then(|| reader(&text).only_term(&mut rt.terms, &rt.syntax)) {
        Some(Err(SyntaxError { kind: SyntaxErrorKind::TextAfterTerm, .. })) => {
            reader(&text).next(&mut rt.terms, &rt.syntax)
        }
        read => read,
    };
    deliver(rt, read, term, &options)
}

/// Unifies what was read with `term`, and its variables with the options that ask for them.
fn deliver(
    rt: &mut Runtime,
    read: Option<Result<Read, SyntaxError>>,
    term: Term,
    options: &[(Atom, Term)],
) -> Success {
    let read = read.transpose().map_err(|error| rt.error("syntax_error", &[error.kind.name()], &[]))?;
    let (frozen, named) =
        read.map_or_else(|| (end_of_file(rt), Vec::new()), |read| (read.term, read.variables));
    let mut variables = Vec::new();
    let made = rt.terms.thaw_with(frozen, &mut variables);
    for &(name, value) in options {
        let most = match rt.terms.name(name) {
            "variable_names" => u32::MAX,
            "singletons" => 1,
            "variables" => match rt.unify_list(value, &variables)? {
                true => continue,
                false => return Ok(false),
            },
            _ => continue,
        };
        let pairs: Vec<Term> = (named.iter().filter(|variable| variable.occurrences <= most))
            .map(|variable| {
                rt.terms
                    .new_compound(Atom::EQUALS, &[variable.name.into(), variables[variable.slot as usize]])
            })
            .collect();
        if !rt.unify_list(value, &pairs)? {
            return Ok(false);
        }
    }
    rt.unify(term, made)
}
