//! Tokens, for those who look at a text without reading it: to colour it, or to find a place in it.

use std::ops::Range;

use super::SyntaxErrorKind;
use super::lexer::{Lexeme, Lexer};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// An unquoted atom, of letters or of symbols.
    Name,
    QuotedName,
    Variable,
    Number,
    /// Text in double quotes or back quotes.
    Text,
    Open,
    Close,
    Comma,
    Bar,
    FullStop,
    Space,
    Comment,
    Invalid(SyntaxErrorKind),
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: TokenKind,
    /// As written, with any quotes.
    pub text: &'a str,
    pub start: usize,
}

impl Token<'_> {
    pub fn range(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    pub fn is_layout(&self) -> bool {
        matches!(self.kind, TokenKind::Space | TokenKind::Comment)
    }
}

/// All the tokens of a text. Joined together, they give it back.
pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> + Clone {
    let mut lexer = Lexer::new(text, 0);
    std::iter::from_fn(move || {
        let kind = match lexer.any() {
            Lexeme::Name(_) => TokenKind::Name,
            Lexeme::Variable(_) => TokenKind::Variable,
            Lexeme::Number(_) => TokenKind::Number,
            Lexeme::Quoted(quoted) if quoted.quote == '\'' => TokenKind::QuotedName,
            Lexeme::Quoted(_) => TokenKind::Text,
            Lexeme::Open(_) => TokenKind::Open,
            Lexeme::Close(_) => TokenKind::Close,
            Lexeme::Comma => TokenKind::Comma,
            Lexeme::Bar => TokenKind::Bar,
            Lexeme::FullStop => TokenKind::FullStop,
            Lexeme::Space => TokenKind::Space,
            Lexeme::Comment => TokenKind::Comment,
            Lexeme::Invalid(kind) => TokenKind::Invalid(kind),
            Lexeme::EndOfText => return None,
        };
        Some(Token { kind, text: &text[lexer.start..lexer.end], start: lexer.start })
    })
}

/// The offset just past the full stop of the first clause, right or wrong, if it is finished.
pub fn clause_end(text: &str) -> Option<usize> {
    tokens(text).find(|token| token.kind == TokenKind::FullStop).map(|stop| stop.range().end)
}

/// Whether a text holds only white space and finished comments.
pub fn is_blank(text: &str) -> bool {
    tokens(text).all(|token| token.is_layout())
}
