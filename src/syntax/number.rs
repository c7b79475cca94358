//! Numbers: decimal, in another radix, as a character code, and floats.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_while, take_while_m_n, take_while1};
use nom::character::complete::{anychar, char, digit1, one_of, satisfy};
use nom::combinator::{not, opt, recognize, value};
use nom::multi::many0_count;
use nom::sequence::{preceded, terminated};
use nom::{IResult, Parser};
use num_bigint::{BigInt, BigUint};

use super::SyntaxErrorKind;
use super::chars::{is_alphanumeric, is_layout};
use super::quoted::escape;
use crate::term::{Term, Terms};

/// Any number of this many decimal digits fits an `i64`.
const SMALL_DIGITS: usize = 18;

/// A number without its sign.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number<'a> {
    Small(i64),
    /// Digits in a radix, perhaps in groups.
    Digits(&'a str, u8),
    Float(f64),
}

type Outcome<'a> = Result<Number<'a>, SyntaxErrorKind>;

impl Number<'_> {
    #[inline]
    pub fn to_term(self, terms: &mut Terms, is_negative: bool) -> Term {
        match self {
            Number::Small(value) => terms.int(if is_negative { -value } else { value }),
            Number::Float(value) => terms.float(if is_negative { -value } else { value }),
            Number::Digits(text, radix) => {
                let digits = Vec::from_iter(text.chars().filter_map(|c| Some(c.to_digit(36)? as u8)));
                let value = BigInt::from(from_digits(&digits, radix.into()));
                terms.big(if is_negative { -value } else { value })
            }
        }
    }
}

/// Halves a long number, since converting it digit by digit takes quadratic time.
fn from_digits(digits: &[u8], radix: u32) -> BigUint {
    if digits.len() <= 4096 {
        return BigUint::from_radix_be(digits, radix).expect("the lexer admits only digits of the radix");
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    from_digits(high, radix) * BigUint::from(radix).pow(low.len() as u32) + from_digits(low, radix)
}

/// The number that a whole text spells, with an optional sign. Leading white space is not skipped.
pub fn parse_number(terms: &mut Terms, text: &str) -> Option<Term> {
    match number(text.strip_prefix(['-', '+']).unwrap_or(text)) {
        Ok(("", Ok(number))) => Some(number.to_term(terms, text.starts_with('-'))),
        _ => None,
    }
}

#[inline]
pub fn number(input: &str) -> IResult<&str, Outcome<'_>, ()> {
    let (rest, digits) = digit1(input)?;
    if digits.len() <= SMALL_DIGITS && matches!(rest.as_bytes().first(), None | Some(b',' | b')' | b']')) {
        let value = digits.bytes().fold(0, |value, digit| value * 10 + i64::from(digit - b'0'));
        return Ok((rest, Ok(Number::Small(value))));
    }
    alt((character_code, prefixed, with_radix, float, rational, decimal)).parse(input)
}

fn character_code(input: &str) -> IResult<&str, Outcome<'_>, ()> {
    let meaning = alt((
        preceded(char('\\'), escape).map(|meaning| meaning?.ok_or(SyntaxErrorKind::BadCharacterCode)),
        value(Ok('\''), tag("''")),
        anychar.map(Ok),
    ));
    // Before a continued line, the quote begins an atom that follows the number 0.
    preceded((tag("0'"), not(tag("\\\n"))), meaning)
        .map(|meaning| Ok(Number::Small(meaning? as i64)))
        .parse(input)
}

fn prefixed(input: &str) -> IResult<&str, Outcome<'_>, ()> {
    let (rest, radix) = alt((value(16, tag("0x")), value(8, tag("0o")), value(2, tag("0b")))).parse(input)?;
    let malformed = value(Err(SyntaxErrorKind::BadNumber), take_while(is_alphanumeric));
    alt((|rest| digits(rest, radix), malformed)).parse(rest)
}

fn with_radix(input: &str) -> IResult<&str, Outcome<'_>, ()> {
    let radix = nom::combinator::verify(nom::character::complete::u8, |radix| (2..=36).contains(radix));
    let (rest, radix) = terminated(radix, char('\'')).parse(input)?;
    digits(rest, radix)
}

fn decimal(input: &str) -> IResult<&str, Outcome<'_>, ()> {
    digits(input, 10)
}

/// Groups are parted by `_`, which a new line may follow, or by one space before three digits.
fn digits(input: &str, radix: u8) -> IResult<&str, Outcome<'_>, ()> {
    let is_digit = |c: char| c.is_digit(radix.into());
    let after_underscore = preceded((char('_'), take_while(is_layout)), take_while1(is_digit));
    let thousands = take_while_m_n(3, 3, |c: char| radix == 10 && c.is_ascii_digit());
    let after_space = preceded(char(' '), terminated(thousands, not(satisfy(is_digit))));
    let groups = (take_while1(is_digit), many0_count(alt((after_underscore, after_space))));
    let (rest, text) = recognize(groups).parse(input)?;
    Ok((rest, Ok(i64::from_str_radix(text, radix.into()).map_or(Number::Digits(text, radix), Number::Small))))
}

fn float(input: &str) -> IResult<&str, Outcome<'_>, ()> {
    let exponent = || recognize((one_of("eE"), opt(one_of("+-")), digit1));
    let fraction = recognize((char('.'), digit1, opt(exponent())));
    let finite = recognize((digit1, alt((fraction, exponent())))).map(|text: &str| {
        let value = text.parse().ok().filter(|value: &f64| value.is_finite());
        value.map(Number::Float).ok_or(SyntaxErrorKind::FloatOverflow)
    });
    let infinity = value(Ok(Number::Float(f64::INFINITY)), tag("1.0Inf"));
    let not_a_number = value(Ok(Number::Float(f64::NAN)), tag("1.5NaN"));
    alt((infinity, not_a_number, finite)).parse(input)
}

fn rational(input: &str) -> IResult<&str, Outcome<'_>, ()> {
    value(Err(SyntaxErrorKind::Rational), (digit1, char('r'), digit1)).parse(input)
}
