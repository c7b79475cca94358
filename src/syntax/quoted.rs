//! Quoted text and its escape sequences.

use nom::branch::alt;
use nom::bytes::complete::{take_till, take_while, take_while_m_n};
use nom::character::complete::{char, hex_digit1, oct_digit1};
use nom::combinator::opt;
use nom::sequence::{preceded, terminated};
use nom::{IResult, Parser};

use super::SyntaxErrorKind;
use super::chars::is_layout;

/// What a backslash and its sequel stand for: a character, or nothing where they join two lines.
pub type Escape = Result<Option<char>, SyntaxErrorKind>;

/// Reads an escape sequence from just after its backslash. Fails only at the end of the text.
pub fn escape(input: &str) -> IResult<&str, Escape, ()> {
    let hex = |count| take_while_m_n(count, count, |c: char| c.is_ascii_hexdigit());
    let code = |radix| {
        move |digits| {
            let found = u32::from_str_radix(digits, radix).ok().and_then(char::from_u32);
            found.map(Some).ok_or(SyntaxErrorKind::BadCharacterCode)
        }
    };
    alt((
        terminated(preceded(char('x'), hex_digit1), opt(char('\\'))).map(code(16)),
        terminated(oct_digit1, opt(char('\\'))).map(code(8)),
        preceded(char('u'), hex(4)).map(code(16)),
        preceded(char('U'), hex(8)).map(code(16)),
        preceded(char('c'), take_while(is_layout)).map(|_| Ok(None)),
        preceded(char('\n'), take_while(|c| c == ' ' || c == '\t')).map(|_| Ok(None)),
        nom::character::complete::anychar.map(named_escape),
    ))
    .parse(input)
}

fn named_escape(letter: char) -> Escape {
    Ok(Some(match letter {
        'a' => '\x07',
        'b' => '\x08',
        't' => '\t',
        'n' => '\n',
        'v' => '\x0b',
        'f' => '\x0c',
        'r' => '\r',
        'e' => '\x1b',
        's' => ' ',
        '\\' | '\'' | '"' | '`' => letter,
        'x' | 'u' | 'U' => return Err(SyntaxErrorKind::BadCharacterCode),
        _ => return Err(SyntaxErrorKind::UnknownEscape(letter)),
    }))
}

/// The text between a pair of quotes, as it was written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quoted<'a> {
    pub quote: char,
    pub raw: &'a str,
    /// Whether it has no escape and no doubled quote, and so means just what it shows.
    is_plain: bool,
}

fn plain_run(input: &str, quote: char) -> IResult<&str, &str, ()> {
    take_till(|c| c == quote || c == '\\').parse(input)
}

/// Reads from an opening quote to its partner.
#[inline]
pub fn quoted(input: &str, quote: char) -> IResult<&str, Quoted<'_>, ()> {
    let (body, _) = char(quote).parse(input)?;
    let (mut rest, mut is_plain) = (body, true);
    loop {
        (rest, _) = plain_run(rest, quote)?;
        if let Some(sequence) = rest.strip_prefix('\\') {
            (rest, _) = escape(sequence)?;
        } else {
            let (after, _) = char(quote).parse(rest)?;
            match after.strip_prefix(quote) {
                Some(after_double) => rest = after_double,
                None => {
                    return Ok((after, Quoted { quote, raw: &body[..body.len() - rest.len()], is_plain }));
                }
            }
        }
        is_plain = false;
    }
}

impl<'a> Quoted<'a> {
    /// The text that is meant, spelt out in `buffer` if need be. An error has its place in `raw`.
    #[inline]
    pub fn text<'b>(
        self,
        buffer: &'b mut String,
    ) -> Result<&'b str, (SyntaxErrorKind, std::ops::Range<usize>)>
    where
        'a: 'b,
    {
        if self.is_plain {
            return Ok(self.raw);
        }
        buffer.clear();
        let mut rest = self.raw;
        while let Ok((special, run)) = plain_run(rest, self.quote) {
            buffer.push_str(run);
            if special.is_empty() {
                break;
            } else if let Some(Ok((after, meaning))) = special.strip_prefix('\\').map(escape) {
                let place = self.raw.len() - special.len()..self.raw.len() - after.len();
                buffer.extend(meaning.map_err(|kind| (kind, place))?);
                rest = after;
            } else {
                buffer.push(self.quote);
                rest = &special[2..];
            }
        }
        Ok(buffer)
    }
}
