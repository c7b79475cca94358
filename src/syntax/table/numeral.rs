//! Numbers as tables write them.

use crate::term::{Term, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// `1234.5`
    Plain,
    /// `1,234.5`
    Grouped,
    /// `1234,5` or `1.234,5`
    DecimalComma,
}

impl Notation {
    pub const ALL: [Notation; 3] = [Notation::Plain, Notation::Grouped, Notation::DecimalComma];

    #[inline]
    pub fn read(self, cell: &str, terms: &mut Terms) -> Option<Term> {
        if let [b'1'..=b'9', ..] | [b'0'] = cell.as_bytes()
            && let Ok(value) = cell.parse()
        {
            return Some(terms.int(value));
        }
        let plain = self.to_plain(cell)?;
        Some(if plain.contains(['.', 'e']) {
            terms.float(plain.parse().ok()?)
        } else {
            terms.big(plain.parse().ok()?)
        })
    }

    pub fn fits(self, cell: &str) -> bool {
        self.to_plain(cell).is_some()
    }

    /// The number as Rust writes it. A leading zero or a plus is the mark of a code, and so makes none.
    fn to_plain(self, cell: &str) -> Option<String> {
        const SPACES: &str = " \u{a0}\u{202f}'’";
        /// Reading an integer takes quadratic time.
        const LONGEST: usize = 1000;
        let (point, grouper) = match self {
            Notation::Plain => ('.', None),
            Notation::Grouped => ('.', Some(',')),
            Notation::DecimalComma => (',', Some('.')),
        };
        let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let unsigned =
            Some(cell.strip_prefix(['-', '−']).unwrap_or(cell)).filter(|_| cell.len() <= LONGEST)?;
        let (mantissa, exponent) = split(unsigned, &['e', 'E']);
        let (whole, fraction) = split(mantissa, &[point]);
        let mut groups = whole.split(|c| grouper.is_some_and(|mark| c == mark || SPACES.contains(c)));
        let first = groups.next()?;
        let is_whole = match groups.clone().next() {
            None if first.is_empty() => fraction.is_some() && point == '.',
            None => is_digits(first) && (first == "0" || !first.starts_with('0')),
            Some(_) => {
                is_digits(first)
                    && first.len() <= 3
                    && !first.starts_with('0')
                    && groups.all(|group| group.len() == 3 && is_digits(group))
            }
        };
        let is_number = is_whole
            && fraction.is_none_or(is_digits)
            && exponent.is_none_or(|power| is_digits(power.strip_prefix(['+', '-']).unwrap_or(power)));
        let mut plain = String::from(is_number.then_some(if unsigned == cell { "" } else { "-" })?);
        plain.extend(whole.chars().filter(char::is_ascii_digit));
        plain.extend(fraction.into_iter().flat_map(|digits| [".", digits]));
        plain.extend(exponent.into_iter().flat_map(|power| ["e", power]));
        (exponent.or(fraction).is_none() || plain.parse().is_ok_and(f64::is_finite)).then_some(plain)
    }
}

fn split<'a>(text: &'a str, marks: &[char]) -> (&'a str, Option<&'a str>) {
    text.split_once(marks).map_or((text, None), |(before, after)| (before, Some(after)))
}

/// Whether a cell is a number in some notation, or a code such as `007`.
pub fn is_numeric(cell: &str) -> bool {
    (!cell.is_empty() && cell.bytes().all(|byte| byte.is_ascii_digit()))
        || Notation::ALL.iter().any(|notation| notation.fits(cell))
}
