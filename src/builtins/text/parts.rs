//! Joining texts, and finding their parts.

use super::{Form, atomic_text, expect_atomic_text, expect_text};
use crate::builtins::{Success, family};
use crate::runtime::{Exception, Runtime};
use crate::term::Term;

family! { "Atoms and strings":
    /// Atom joins the atoms, strings and numbers of List.
    Test "atomic_list_concat(+List, -Atom)" => |rt, [list, atom]| join(rt, list, "", atom, Form::Atom);
    /// Atom joins List with Separator between the items. Given Atom, it splits it into atoms.
    Test "atomic_list_concat(?List, +Separator, ?Atom)" => join_or_split;
    /// String joins the atoms, strings and numbers of List.
    Test "atomics_to_string(+List, -String)" => |rt, [list, string]| join(rt, list, "", string, Form::String);
    /// String joins List with Separator between the items.
    Test "atomics_to_string(+List, +Separator, -String)" => |rt, [list, separator, string]| {
        let separator = expect_text(rt, separator, "text")?;
        join(rt, list, &separator, string, Form::String)
    };
    /// Splits Text at each of the characters in Separators, and strips those in Pad from each part.
    /// If all separators are in Pad too, a run of them counts as one.
    Test "split_string(+Text, +Separators, +Pad, -Strings)" => split_string;
    /// Code is the code of the character at Index in Text, counting from 1.
    Test "string_code(+Index, +Text, -Code)" => string_code;
    Test "$concat(+Form, ?Front, ?Back, ?Whole)" => concat;
    Test "$text_size(+Form, +Text, -Length)" => text_size;
    Test "$slice(+Form, +Text, +Before, +Length, ?Part)" => slice;
    Test "$occurrences(+Text, +Part, -Positions)" => occurrences;
}

fn join(rt: &mut Runtime, list: Term, separator: &str, whole: Term, form: Form) -> Success {
    let mut text = String::new();
    for (index, item) in rt.expect_list(list)?.into_iter().enumerate() {
        let Some(part) = atomic_text(&rt.terms, item) else { return Err(rt.type_error("text", item)) };
        rt.reserve(text.len() + separator.len() + part.len(), 1)?;
        text.extend([if index > 0 { separator } else { "" }, &part]);
    }
    let made = form.term(rt, &text)?;
    rt.unify(whole, made)
}

fn unify_parts<'a>(
    rt: &mut Runtime,
    list: Term,
    parts: impl Iterator<Item = &'a str>,
    form: Form,
) -> Success {
    let items = parts.map(|part| form.term(rt, part)).collect::<Result<Vec<_>, Exception>>()?;
    rt.unify_list(list, &items)
}

fn join_or_split(rt: &mut Runtime, [list, separator, whole]: [Term; 3]) -> Success {
    let between = expect_atomic_text(rt, separator, "text")?;
    if whole.is_var() || rt.terms.is_ground(list) {
        return join(rt, list, &between, whole, Form::Atom);
    }
    if between.is_empty() {
        return Err(rt.domain_error("non_empty_atom", separator));
    }
    let text = expect_atomic_text(rt, whole, "text")?;
    unify_parts(rt, list, text.split(&between), Form::Atom)
}

fn split_string(rt: &mut Runtime, [text, separators, pad, strings]: [Term; 4]) -> Success {
    let text = expect_text(rt, text, "text")?;
    let (separators, pad) = (expect_text(rt, separators, "text")?, expect_text(rt, pad, "text")?);
    let is_pad = |letter| pad.contains(letter);
    let text = text.trim_matches(is_pad);
    let keeps_empty = text.is_empty() || !separators.chars().all(is_pad);
    let parts = text.split(|letter| separators.contains(letter)).map(|part| part.trim_matches(is_pad));
    unify_parts(rt, strings, parts.filter(|part| keeps_empty || !part.is_empty()), Form::String)
}

/// The offset of the character with an index, or of the end for the index after the last.
fn offset(text: &str, index: usize) -> Option<usize> {
    if text.as_bytes().get(..index)?.is_ascii() {
        return Some(index);
    }
    text.char_indices().map(|(offset, _)| offset).chain([text.len()]).nth(index)
}

fn string_code(rt: &mut Runtime, [index, text, code]: [Term; 3]) -> Success {
    let Some(index) = rt.expect_count(index)?.checked_sub(1) else { return Ok(false) };
    let letter_in = |text: &str| text[offset(text, index)?..].chars().next();
    let letter = match atomic_text(&rt.terms, text) {
        Some(text) => letter_in(&text),
        None => letter_in(&expect_text(rt, text, "text")?),
    };
    Ok(letter.is_some_and(|letter| rt.terms.unify(code, Term::count(letter as usize))))
}

/// The cases of concatenation in which two of the three texts are given.
fn concat(rt: &mut Runtime, [form, front, back, whole]: [Term; 4]) -> Success {
    let form = Form::expect(rt, form)?;
    if !front.is_var() && !back.is_var() {
        let text = expect_atomic_text(rt, front, "atomic")? + &expect_atomic_text(rt, back, "atomic")?;
        if !whole.is_var() {
            expect_atomic_text(rt, whole, "atomic")?;
        }
        return form.unify(rt, whole, &text);
    }
    let text = expect_atomic_text(rt, whole, "atomic")?;
    let (wanted, rest) = if front.is_var() {
        (front, text.strip_suffix(&expect_atomic_text(rt, back, "atomic")?))
    } else {
        (back, text.strip_prefix(&expect_atomic_text(rt, front, "atomic")?))
    };
    rest.map_or(Ok(false), |rest| form.unify(rt, wanted, rest))
}

fn text_size(rt: &mut Runtime, [form, text, length]: [Term; 3]) -> Success {
    let Some(count) = atomic_text(&rt.terms, text).map(|text| text.chars().count()) else {
        let expected = if Form::expect(rt, form)? == Form::Atom { "atom" } else { "string" };
        return Err(rt.type_error(expected, text));
    };
    rt.unify(length, Term::count(count))
}

fn slice(rt: &mut Runtime, [form, text, before, length, part]: [Term; 5]) -> Success {
    let (form, before, length) =
        (Form::expect(rt, form)?, rt.expect_count(before)?, rt.expect_count(length)?);
    let found = atomic_text(&rt.terms, text).and_then(|text| {
        let rest = &text[offset(&text, before)?..];
        Some(rest[..offset(rest, length)?].to_owned())
    });
    found.map_or(Ok(false), |found| form.unify(rt, part, &found))
}

/// The numbers of characters before the occurrences of a part, overlapping ones included.
fn occurrences(rt: &mut Runtime, [text, part, positions]: [Term; 3]) -> Success {
    let (text, part) = (expect_atomic_text(rt, text, "atom")?, expect_atomic_text(rt, part, "atom")?);
    let offsets = text.char_indices().map(|(offset, _)| offset).chain([text.len()]);
    let mut found = Vec::new();
    for (index, offset) in offsets.enumerate() {
        if text[offset..].starts_with(&part) {
            found.push(Term::count(index));
        }
        if index % 4096 == 4095 {
            rt.check_clock()?;
        }
    }
    rt.unify_list(positions, &found)
}
