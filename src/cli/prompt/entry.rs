//! Where an entry at the prompt ends, and what kind it is.

use crate::hash::Set;
use crate::session::Session;
use crate::syntax::{SyntaxErrorKind, Token, TokenKind, clause_end, is_blank, tokens};

#[derive(Clone, Copy)]
pub enum Entry<'a> {
    /// `:name argument`, to the end of its line.
    Command(&'a str, &'a str),
    /// A rule or a directive.
    Clause(&'a str),
    Goal(&'a str),
}

/// The names of the operators, after which a line is not plainly whole.
#[derive(Default)]
pub struct Operators(Set<String>);

impl Operators {
    pub fn of(session: &Session) -> Operators {
        let runtime = session.engine.runtime();
        Operators(runtime.syntax.ops.iter().map(|(name, _)| runtime.terms.name(name).to_owned()).collect())
    }
}

/// The name and the argument of a command, if the line is one.
pub fn command(line: &str) -> Option<(&str, &str)> {
    let line = line.trim_start().strip_prefix(':').filter(|rest| !rest.starts_with('-'))?;
    let (name, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    Some((name.strip_suffix('.').unwrap_or(name), argument.trim()))
}

/// The entries of a text that was typed or pasted. The last may lack its full stop.
pub fn split(mut text: &str) -> Vec<Entry<'_>> {
    let mut entries = Vec::new();
    while let Some(first) = tokens(text).find(|token| !token.is_layout()) {
        text = &text[first.start..];
        let (line, rest) = text.split_once('\n').unwrap_or((text, ""));
        if first.text == "?-" {
            text = &text[first.text.len()..];
        } else if let Some((name, argument)) = command(line) {
            entries.push(Entry::Command(name, argument));
            text = rest;
        } else {
            let (entry, rest) = text.split_at(clause_end(text).unwrap_or(text.len()));
            entries.push(if has_neck(entry) { Entry::Clause(entry) } else { Entry::Goal(entry.trim_end()) });
            text = rest;
        }
    }
    entries
}

/// The offset past the last full stop, or else 0.
pub fn last_full_stop(text: &str) -> usize {
    tokens(text).filter(|token| token.kind == TokenKind::FullStop).last().map_or(0, |stop| stop.range().end)
}

/// Whether nothing more is needed: the last entry has its full stop, or is a whole goal on one line.
pub fn is_finished(text: &str, operators: &Operators) -> bool {
    match split(text).last() {
        None | Some(Entry::Command(..)) => true,
        Some(Entry::Clause(last) | Entry::Goal(last)) if clause_end(last).is_some() => true,
        Some(Entry::Clause(_)) => false,
        Some(Entry::Goal(last)) => !last.contains('\n') && is_whole(last, operators) || is_blank(last),
    }
}

fn is_whole(line: &str, operators: &Operators) -> bool {
    let Some((depth, last)) = with_depths(line).last() else { return true };
    let expects_more = match last.kind {
        TokenKind::Comma | TokenKind::Bar => true,
        TokenKind::Name => operators.0.contains(last.text),
        kind => kind == TokenKind::Invalid(SyntaxErrorKind::UnclosedComment),
    };
    let is_hopeless =
        tokens(line).any(|token| matches!(token.kind, TokenKind::Invalid(SyntaxErrorKind::UnclosedQuote(_))));
    is_hopeless || (depth <= 0 && !expects_more)
}

fn has_neck(text: &str) -> bool {
    with_depths(text).any(|(depth, token)| depth == 0 && matches!(token.text, ":-" | "-->" | "=>"))
}

/// The tokens that matter, each with the number of brackets open after it.
fn with_depths(text: &str) -> impl Iterator<Item = (isize, Token<'_>)> {
    tokens(text).filter(|token| !token.is_layout()).scan(0, |depth, token| {
        *depth += isize::from(token.kind == TokenKind::Open) - isize::from(token.kind == TokenKind::Close);
        Some((*depth, token))
    })
}
