//! Text, which comes as an atom, a string, a number, or a list of codes or of characters.

pub(super) mod classes;
pub(super) mod conversions;
pub(super) mod parts;

use std::borrow::Cow;

use super::Success;
use crate::runtime::{Exception, Runtime};
use crate::syntax::write_float;
use crate::term::{Atom, Shape, Term, Terms};

/// The ways to make a term of a text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Atom,
    String,
    Codes,
    Chars,
}

impl Form {
    pub fn from_name(name: &str) -> Option<Form> {
        match name {
            "atom" => Some(Form::Atom),
            "string" => Some(Form::String),
            "codes" => Some(Form::Codes),
            "chars" => Some(Form::Chars),
            _ => None,
        }
    }

    /// The form that a helper of the prelude is asked for.
    pub fn expect(rt: &mut Runtime, name: Term) -> Result<Form, Exception> {
        rt.name_of(name).and_then(Form::from_name).ok_or_else(|| rt.domain_error("text_form", name))
    }

    /// One character, as an item of a list of this form.
    pub fn letter(self, terms: &mut Terms, letter: char) -> Term {
        match self {
            Form::Codes => Term::count(letter as usize),
            _ => terms.atom(letter.encode_utf8(&mut [0; 4])).into(),
        }
    }

    /// The text in this form. A list ends in `tail`.
    pub fn open_term(self, rt: &mut Runtime, text: &str, tail: Term) -> Result<Term, Exception> {
        let is_list = matches!(self, Form::Codes | Form::Chars);
        rt.reserve(text.len(), if is_list { 2 * size_of::<Term>() } else { 1 })?;
        Ok(match self {
            Form::Atom => rt.atom(text),
            Form::String => rt.terms.string(text),
            Form::Codes | Form::Chars => text.chars().rfold(tail, |tail, letter| {
                let item = self.letter(&mut rt.terms, letter);
                rt.terms.new_compound(Atom::CONS, &[item, tail])
            }),
        })
    }

    pub fn term(self, rt: &mut Runtime, text: &str) -> Result<Term, Exception> {
        self.open_term(rt, text, Term::NIL)
    }

    /// Binds `term` to the text in this form, unless it is some text already, which is then compared.
    pub fn unify(self, rt: &mut Runtime, term: Term, text: &str) -> Success {
        if let Some(given) = atomic_text(&rt.terms, term) {
            return Ok(given == text);
        }
        let made = self.term(rt, text)?;
        rt.unify(term, made)
    }
}

/// The text of an atom, a string or a number.
pub(super) fn atomic_text(terms: &Terms, term: Term) -> Option<Cow<'_, str>> {
    Some(match terms.shape(term) {
        Shape::Atom(Atom::NIL) | Shape::Var(_) | Shape::Slot(_) | Shape::Compound(..) => return None,
        Shape::Atom(name) => terms.name(name).into(),
        Shape::String(text) => text.into(),
        Shape::Int(value) => value.to_string().into(),
        Shape::Big(value) => value.to_string().into(),
        Shape::Float(value) => {
            let mut text = String::new();
            write_float(value, &mut text);
            text.into()
        }
    })
}

/// The text of an atom, a string or a number. `expected` is the type that an error names.
pub(super) fn expect_atomic_text(rt: &mut Runtime, term: Term, expected: &str) -> Result<String, Exception> {
    atomic_text(&rt.terms, term).map(Cow::into_owned).ok_or_else(|| rt.type_error(expected, term))
}

/// The text of an atom, a string, a number, or a list of codes or characters.
pub(super) fn expect_text(rt: &mut Runtime, term: Term, expected: &str) -> Result<String, Exception> {
    let term = rt.terms.deref(term);
    if term == Term::NIL || rt.terms.cons(term).is_some() {
        list_text(rt, term)
    } else {
        expect_atomic_text(rt, term, expected)
    }
}

/// The text of a list of codes or of characters, or of a string.
pub(super) fn list_text(rt: &mut Runtime, list: Term) -> Result<String, Exception> {
    if let Shape::String(text) = rt.terms.shape(list) {
        return Ok(text.into());
    }
    let (terms, mut text, mut culprit) = (&rt.terms, String::with_capacity(32), None);
    let has_chars =
        terms.cons(terms.deref(list)).is_some_and(|(first, _)| terms.deref(first).as_atom().is_some());
    let end = terms.each_item(list, |item| match item.as_small() {
        Some(code @ 0..0x80) if !has_chars => text.push(char::from(code as u8 & 0x7f)),
        _ => match letter(terms, item) {
            Some(letter) if item.as_atom().is_some() == has_chars => text.push(letter),
            _ => culprit = culprit.or(Some(item)),
        },
    });
    match culprit {
        _ if end != Term::NIL => Err(rt.list_error(list, end)),
        Some(item) => Err(rt.type_error(if has_chars { "character" } else { "character_code" }, item)),
        None => Ok(text),
    }
}

/// The character that a code, or an atom or string of one character, stands for.
#[inline]
pub(super) fn letter(terms: &Terms, term: Term) -> Option<char> {
    if let Some(code) = terms.deref(term).as_small() {
        return char::from_u32(code.try_into().ok()?);
    }
    match terms.shape(term) {
        Shape::Atom(name) => terms.name(name).parse().ok(),
        Shape::String(text) => text.parse().ok(),
        _ => None,
    }
}

pub(super) fn expect_letter(rt: &mut Runtime, term: Term) -> Result<char, Exception> {
    letter(&rt.terms, term).ok_or_else(|| rt.type_error("character", term))
}
