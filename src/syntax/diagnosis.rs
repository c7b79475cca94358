//! A second look at a clause that failed to parse, for the slip behind the error and for where to go on.

use std::ops::Range;

use super::SyntaxErrorKind::{self, *};
use super::chars::{is_alphanumeric, pasted};
use super::lexer::{Lexeme, Lexer};
use super::{Span, SyntaxError};

type Placed<'a> = (Lexeme<'a>, Range<usize>);

/// Gives the most helpful error for the clause that begins at `start`, and the offset of the next clause.
pub fn diagnose(
    text: &str,
    start: usize,
    error: SyntaxError,
    is_operator: impl Fn(&str) -> bool,
) -> (SyntaxError, usize) {
    let blame = |(kind, place)| SyntaxError { kind, span: Span::new(error.span.source, place) };
    let mut lexer = Lexer::new(text, start);
    let mut previous: Placed = (Lexeme::Space, start..start);
    let mut pasted_character = None;
    let current = loop {
        let current = (lexer.significant(), lexer.start..lexer.end);
        if let (Lexeme::Name(name), place) = &current
            && !is_operator(name)
        {
            pasted_character = pasted_character.or_else(|| find_pasted(name, place.start));
        }
        if lexer.end > error.span.start as usize || current.0 == Lexeme::EndOfText {
            break current;
        }
        previous = current;
    };
    if let Some((quote, at)) = runaway_quote(text, &previous, &current, error.kind) {
        let cause = pasted_character.unwrap_or((UnclosedQuote(quote), at..at + 1));
        return (blame(cause), after_runaway_quote(text, at));
    }
    if pasted_character.is_none() && lacks_full_stop(text, start, &previous, &current, error.kind) {
        return (blame((MissingFullStop, previous.1.end..previous.1.end)), current.1.start);
    }
    let resume = after_full_stop(text, current.1.start);
    let cause = pasted_character.or_else(|| match error.kind {
        OperatorExpected => missing_operator(text, &previous, &current),
        TermExpected if current.0 == Lexeme::EndOfText => {
            Some((TermExpected, previous.1.end..previous.1.end))
        }
        _ => None,
    });
    (cause.map_or(error.clone(), blame), resume)
}

fn find_pasted(name: &str, start: usize) -> Option<(SyntaxErrorKind, Range<usize>)> {
    let (offset, c) = name.char_indices().find(|&(_, c)| !is_alphanumeric(c) && pasted(c).is_some())?;
    Some((Character(c), start + offset..start + offset + c.len_utf8()))
}

/// A quotation that runs over lines and ends at the error most likely began with a stray quote.
fn runaway_quote(
    text: &str,
    previous: &Placed,
    current: &Placed,
    kind: SyntaxErrorKind,
) -> Option<(char, usize)> {
    [previous, current].into_iter().find_map(|(lexeme, place)| match *lexeme {
        Lexeme::Invalid(UnclosedQuote(quote)) => Some((quote, place.start)),
        Lexeme::Quoted(quoted) if kind == OperatorExpected => {
            let follows_word = text[..place.start].ends_with(is_alphanumeric) && place == &current.1;
            (quoted.raw.contains('\n') || follows_word && quoted.quote == '\'')
                .then_some((quoted.quote, place.start))
        }
        _ => None,
    })
}

fn after_runaway_quote(text: &str, quote: usize) -> usize {
    let line_end = text[quote..].find('\n').map_or(text.len(), |length| quote + length);
    let line = text[quote..line_end].split('%').next().unwrap_or_default();
    if line.trim_end().ends_with('.') { line_end } else { after_full_stop(text, line_end) }
}

fn after_full_stop(text: &str, from: usize) -> usize {
    let mut lexer = Lexer::new(text, from);
    while !matches!(lexer.significant(), Lexeme::FullStop | Lexeme::EndOfText) {}
    lexer.end
}

/// Whether the text ends, or a new clause seems to begin in the first column, with all brackets closed.
fn lacks_full_stop(
    text: &str,
    start: usize,
    previous: &Placed,
    current: &Placed,
    kind: SyntaxErrorKind,
) -> bool {
    let begins_line = text[..current.1.start].ends_with('\n') && matches!(current.0, Lexeme::Name(_));
    let is_balanced = || {
        let mut lexer = Lexer::new(&text[..previous.1.end], start);
        let steps = std::iter::from_fn(|| match lexer.significant() {
            Lexeme::Open(_) => Some(1),
            Lexeme::Close(_) => Some(-1),
            Lexeme::EndOfText => None,
            _ => Some(0),
        });
        steps.sum::<i64>() == 0
    };
    kind == MissingFullStop || kind == OperatorExpected && begins_line && is_balanced()
}

/// Tells the common reasons why two terms stand side by side.
fn missing_operator(
    text: &str,
    previous: &Placed,
    current: &Placed,
) -> Option<(SyntaxErrorKind, Range<usize>)> {
    let touch = previous.1.end == current.1.start;
    let both = previous.1.start..current.1.end;
    Some(match (previous.0, current.0) {
        (Lexeme::Variable(_), Lexeme::Open('(')) if touch => (VariableAsFunctor, previous.1.clone()),
        (Lexeme::Name(_), Lexeme::Open('(')) if !text[both.clone()].contains('\n') => {
            (SpaceBeforeArguments, previous.1.end..current.1.start)
        }
        (Lexeme::Name(_) | Lexeme::Variable(_), Lexeme::Open('{')) if touch => (Dict, both),
        (Lexeme::Number(_), Lexeme::Name(name) | Lexeme::Variable(name))
            if touch && name.starts_with(is_alphanumeric) =>
        {
            (BadNumber, both)
        }
        (_, Lexeme::Name(".")) => (DotBeforeName, current.1.clone()),
        _ => return None,
    })
}
