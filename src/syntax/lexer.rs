//! Cuts text into lexemes, which borrow from it. The first byte chooses the parser for each.

use nom::bytes::complete::{tag, take_till, take_until, take_while};
use nom::sequence::delimited;
use nom::{IResult, Parser};

use super::SyntaxErrorKind;
use super::chars::{
    begins_name, begins_variable, is_alphanumeric, is_ascii_alphanumeric, is_layout, is_symbol,
};
use super::number::{Number, number};
use super::quoted::{Quoted, quoted};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lexeme<'a> {
    Name(&'a str),
    Variable(&'a str),
    Number(Number<'a>),
    Quoted(Quoted<'a>),
    Open(char),
    Close(char),
    Comma,
    Bar,
    FullStop,
    Space,
    Comment,
    Invalid(SyntaxErrorKind),
    EndOfText,
}

#[derive(Clone, Copy)]
pub struct Lexer<'a> {
    text: &'a str,
    /// Where the latest lexeme begins.
    pub start: usize,
    /// Where the latest lexeme ends.
    pub end: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, offset: usize) -> Lexer<'a> {
        Lexer { text, start: offset, end: offset }
    }

    pub fn text(&self) -> &'a str {
        self.text
    }

    /// The byte right after the latest lexeme.
    #[inline(always)]
    pub fn adjacent(&self) -> Option<u8> {
        self.text.as_bytes().get(self.end).copied()
    }

    /// The next lexeme that is not white space or a comment.
    #[inline(always)]
    pub fn significant(&mut self) -> Lexeme<'a> {
        loop {
            while matches!(self.adjacent(), Some(b' ' | b'\n')) {
                self.end += 1;
            }
            match self.any() {
                Lexeme::Space | Lexeme::Comment => {}
                lexeme => return lexeme,
            }
        }
    }

    #[inline(always)]
    pub fn any(&mut self) -> Lexeme<'a> {
        self.start = self.end;
        let Some(first) = self.adjacent() else { return Lexeme::EndOfText };
        self.end += 1;
        match first {
            b',' => Lexeme::Comma,
            b'|' => Lexeme::Bar,
            b'(' | b'[' | b'{' => Lexeme::Open(first.into()),
            b')' | b']' | b'}' => Lexeme::Close(first.into()),
            b'.' if matches!(self.adjacent(), None | Some(b'\n' | b' ' | b'%')) => Lexeme::FullStop,
            b'a'..=b'z' => self.run(|input| word.map(Lexeme::Name).parse(input)),
            b'A'..=b'Z' | b'_' => self.run(|input| word.map(Lexeme::Variable).parse(input)),
            b'0'..=b'9' => self.run(numeral),
            b'\'' | b'"' | b'`' => self.run(|input| quotation(input, first.into())),
            b'#' if self.start == 0 && self.adjacent() == Some(b'!') => self.run(line_comment),
            _ => self.run(rarer),
        }
    }

    #[inline(always)]
    fn run(&mut self, parser: impl FnOnce(&'a str) -> Lexed<'a>) -> Lexeme<'a> {
        let (rest, lexeme) = parser(&self.text[self.start..]).expect("the first byte suits the parser");
        self.end = self.text.len() - rest.len();
        lexeme
    }
}

type Lexed<'a> = IResult<&'a str, Lexeme<'a>, ()>;

/// Letters, digits and underscores, perhaps none. Names are most of a large grammar, so ASCII ones go by bytes.
#[inline(always)]
pub fn word(input: &str) -> IResult<&str, &str, ()> {
    let (rest, ascii) = take_while(is_ascii_alphanumeric).parse(input.as_bytes())?;
    if rest.first().is_none_or(u8::is_ascii) {
        return Ok((&input[ascii.len()..], &input[..ascii.len()]));
    }
    take_while(is_alphanumeric).parse(input)
}

#[inline(always)]
fn numeral(input: &str) -> Lexed<'_> {
    number.map(|outcome| outcome.map_or_else(Lexeme::Invalid, Lexeme::Number)).parse(input)
}

#[inline(always)]
fn quotation(input: &str, quote: char) -> Lexed<'_> {
    Ok(match quoted(input, quote) {
        Ok((rest, quoted)) => (rest, Lexeme::Quoted(quoted)),
        Err(_) => ("", Lexeme::Invalid(SyntaxErrorKind::UnclosedQuote(quote))),
    })
}

fn line_comment(input: &str) -> Lexed<'_> {
    take_till(|c| c == '\n').map(|_| Lexeme::Comment).parse(input)
}

fn block_comment(input: &str) -> Lexed<'_> {
    let closed: Lexed =
        delimited(tag("/*"), take_until("*/"), tag("*/")).map(|_| Lexeme::Comment).parse(input);
    closed.or(Ok(("", Lexeme::Invalid(SyntaxErrorKind::UnclosedComment))))
}

/// Symbols, comments, and all that begins outside ASCII.
fn rarer(input: &str) -> Lexed<'_> {
    let (rest, first) = nom::character::complete::anychar(input)?;
    match first {
        '%' => line_comment(input),
        '/' if rest.starts_with('*') => block_comment(input),
        '!' | ';' => Ok((rest, Lexeme::Name(&input[..1]))),
        '.' if rest.starts_with(char::is_whitespace) => Ok((rest, Lexeme::FullStop)),
        _ if is_symbol(first) => take_while(is_symbol).map(Lexeme::Name).parse(input),
        _ if is_layout(first) => take_while(is_layout).map(|_| Lexeme::Space).parse(input),
        _ if begins_variable(first) && is_alphanumeric(first) => word.map(Lexeme::Variable).parse(input),
        _ if begins_name(first) => word.map(Lexeme::Name).parse(input),
        _ => Ok((rest, Lexeme::Invalid(SyntaxErrorKind::Character(first)))),
    }
}
