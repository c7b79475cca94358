//! The classes of characters that `char_type/2` and `code_type/2` know.

use Class::{Case, Paired, Plain, Weighted};

#[derive(Clone, Copy)]
pub enum Class {
    Plain(fn(char) -> bool),
    /// Its argument is a number.
    Weighted(fn(char) -> Option<u32>),
    /// Its argument is another character. The second function leads back from that one.
    Paired(fn(char) -> Option<char>, fn(char) -> Option<char>),
    /// As `Paired`, but it holds if either function leads from the one to the other.
    Case(fn(char) -> char, fn(char) -> char),
}

/// Each class, with the last character that it can hold.
pub const CLASSES: &[(&str, Class, char)] = &[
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

/// The class of this name, and the last character that it can hold.
pub fn find(name: &str, has_argument: bool) -> Option<(Class, char)> {
    let is_meant =
        |entry: &&(&str, Class, char)| entry.0 == name && matches!(entry.1, Plain(_)) != has_argument;
    CLASSES.iter().find(is_meant).map(|&(_, class, last)| (class, last))
}
