//! The classes of characters that `char_type/2` and `code_type/2` know.

use super::{Form, expect_letter, letter};
use crate::builtins::{Success, family};
use crate::runtime::{Exception, Runtime};
use crate::term::{Shape, Term};
use Class::{Case, Paired, Plain, Weighted};

family! { "Atoms and strings":
    Test "$in_class(+Form, +Char, +Class)" => in_class;
    Test "$next_in_class(+Form, +From, +Class, -Char, -Next)" => next_in_class;
    Test "$classes(-Classes)" => classes;
}

#[derive(Clone, Copy)]
enum Class {
    Plain(fn(char) -> bool),
    /// Its argument is a number.
    Weighted(fn(char) -> Option<u32>),
    /// Its argument is another character. The second function leads back from that one.
    Paired(fn(char) -> Option<char>, fn(char) -> Option<char>),
    /// As `Paired`, but it holds if either function leads from the one to the other.
    Case(fn(char) -> char, fn(char) -> char),
}

/// Each class, with the last character that it can hold.
const CLASSES: &[(&str, Class, char)] = &[
    ("alnum", Plain(char::is_alphanumeric), char::MAX),
    ("alpha", Plain(char::is_alphabetic), char::MAX),
    ("csym", Plain(|c| c.is_alphanumeric() || c == '_'), char::MAX),
    ("csymf", Plain(|c| c.is_alphabetic() || c == '_'), char::MAX),
    ("prolog_var_start", Plain(|c| c.is_uppercase() || c == '_'), char::MAX),
    ("prolog_atom_start", Plain(|c| c.is_alphabetic() && !c.is_uppercase()), char::MAX),
    ("prolog_identifier_continue", Plain(|c| c.is_alphanumeric() || c == '_'), char::MAX),
    ("prolog_symbol", Plain(|c| "#$&*+-./:<=>?@\\^~".contains(c)), ASCII),
    ("ascii", Plain(|c| c.is_ascii()), ASCII),
    ("white", Plain(|c| c == ' ' || c == '\t'), ASCII),
    ("cntrl", Plain(char::is_control), '\u{9f}'),
    ("digit", Plain(|c| c.is_ascii_digit()), ASCII),
    ("print", Plain(|c| !c.is_control()), char::MAX),
    ("space", Plain(is_space), '\u{3000}'),
    ("graph", Plain(is_graph), char::MAX),
    ("upper", Plain(char::is_uppercase), char::MAX),
    ("lower", Plain(char::is_lowercase), char::MAX),
    ("punct", Plain(|c| is_graph(c) && !c.is_alphanumeric()), char::MAX),
    ("end_of_file", Plain(|_| false), '\0'),
    ("end_of_line", Plain(|c| ('\n'..='\r').contains(&c)), ASCII),
    ("newline", Plain(|c| c == '\n'), ASCII),
    ("period", Plain(|c| ".?!".contains(c)), ASCII),
    ("quote", Plain(|c| "'\"`".contains(c)), ASCII),
    ("lower", Paired(upper_of_lower, lower_of_upper), char::MAX),
    ("upper", Paired(lower_of_upper, upper_of_lower), char::MAX),
    ("to_lower", Case(upper, lower), char::MAX),
    ("to_upper", Case(lower, upper), char::MAX),
    ("paren", Paired(|c| counterpart(c, "([{", ")]}"), |c| counterpart(c, ")]}", "([{")), ASCII),
    ("digit", Weighted(|c| c.to_digit(10)), ASCII),
    ("xdigit", Weighted(|c| c.to_digit(16)), ASCII),
];

const ASCII: char = '\x7f';

/// Spaces that do not allow a break count as visible characters.
fn is_space(letter: char) -> bool {
    letter.is_whitespace() && !matches!(letter, '\u{85}' | '\u{a0}' | '\u{2007}' | '\u{202f}')
}

fn is_graph(letter: char) -> bool {
    !letter.is_control() && !is_space(letter)
}

/// A character whose other case takes several, as that of `ß` does, stays as it is.
fn single(mut changed: impl ExactSizeIterator<Item = char>, original: char) -> char {
    if changed.len() == 1 { changed.next().unwrap_or(original) } else { original }
}

pub fn upper(letter: char) -> char {
    single(letter.to_uppercase(), letter)
}

pub fn lower(letter: char) -> char {
    single(letter.to_lowercase(), letter)
}

fn upper_of_lower(letter: char) -> Option<char> {
    letter.is_lowercase().then(|| upper(letter))
}

fn lower_of_upper(letter: char) -> Option<char> {
    letter.is_uppercase().then(|| lower(letter))
}

fn counterpart(letter: char, ours: &str, theirs: &str) -> Option<char> {
    theirs.chars().nth(ours.find(letter)?)
}

/// A class as a goal asks for it.
struct Question {
    class: Class,
    last: char,
    /// Dereferenced, or `[]` for a plain class.
    argument: Term,
}

fn question(rt: &mut Runtime, term: Term) -> Result<Question, Exception> {
    let (name, argument) = match rt.terms.shape(term) {
        Shape::Atom(name) => (rt.terms.name(name), None),
        Shape::Compound(name, &[argument]) => (rt.terms.name(name), Some(rt.terms.deref(argument))),
        _ => ("", None),
    };
    let is_meant =
        |entry: &&(&str, Class, char)| entry.0 == name && matches!(entry.1, Plain(_)) == argument.is_none();
    match CLASSES.iter().find(is_meant) {
        Some(&(_, class, last)) => Ok(Question { class, last, argument: argument.unwrap_or(Term::NIL) }),
        None => Err(rt.type_error("char_type", term)),
    }
}

fn in_class(rt: &mut Runtime, [form, char, class]: [Term; 3]) -> Success {
    if char.as_small() == Some(-1) {
        return Ok(rt.name_of(class) == Some("end_of_file"));
    }
    let Question { class, argument, .. } = question(rt, class)?;
    let given = expect_letter(rt, char)?;
    let other = match class {
        Plain(holds) => return Ok(holds(given)),
        Weighted(weight) => {
            return Ok(
                weight(given).is_some_and(|weight| rt.terms.unify(argument, Term::count(weight as usize)))
            );
        }
        Case(_, back) if letter(&rt.terms, argument).map(back) == Some(given) => return Ok(true),
        Case(forth, _) => forth(given),
        Paired(forth, _) => match forth(given) {
            Some(other) => other,
            None => return Ok(false),
        },
    };
    if !argument.is_var() {
        return Ok(expect_letter(rt, argument)? == other);
    }
    let other = Form::expect(rt, form)?.letter(&mut rt.terms, other);
    rt.unify(argument, other)
}

/// The first character with the code `from` or a later one that may be in a class, and where to
/// look for the next.
fn next_in_class(rt: &mut Runtime, [form, from, class, char, next]: [Term; 5]) -> Success {
    let (form, from) = (Form::expect(rt, form)?, rt.expect_count(from)?);
    let Question { class, last, argument } = question(rt, class)?;
    let mut candidates = (from..=last as usize).filter_map(|code| char::from_u32(code as u32));
    let found = match (class, letter(&rt.terms, argument)) {
        (Paired(..) | Case(..), Some(_)) if from > 0 => None,
        (Paired(_, back), Some(other)) => back(other),
        (Case(_, back), Some(other)) => Some(back(other)),
        (Case(..), None) => candidates.next(),
        (Paired(forth, _), None) => candidates.find(|&letter| forth(letter).is_some()),
        (Plain(holds), _) => candidates.find(|&letter| holds(letter)),
        // A given weight has one digit, which is in lower case.
        (Weighted(_), _) if !argument.is_var() => {
            let weight =
                argument.as_small().and_then(|weight| u32::try_from(weight).ok()).filter(|_| from == 0);
            weight.and_then(|weight| char::from_digit(weight, 16))
        }
        (Weighted(weight), _) => candidates.find(|&letter| weight(letter).is_some()),
    };
    let Some(found) = found else { return Ok(false) };
    let item = form.letter(&mut rt.terms, found);
    Ok(rt.terms.unify(char, item) && rt.terms.unify(next, Term::count(found as usize + 1)))
}

fn classes(rt: &mut Runtime, [list]: [Term; 1]) -> Success {
    let pattern = |&(name, class, _): &(&str, Class, char)| match class {
        Plain(_) => rt.atom(name),
        _ => {
            let argument = rt.terms.new_var();
            rt.structure(name, &[argument])
        }
    };
    let patterns: Vec<Term> = CLASSES.iter().map(pattern).collect();
    rt.unify_list(list, &patterns)
}
