//! The value of a feature in quotes, which is a literal of Python's. A word in quotes has no escapes.

use super::ErrorKind;

/// The string with which `text` begins, if it begins with one, and the length of the literal.
pub fn literal(text: &str) -> Option<Result<(String, usize), ErrorKind>> {
    let unprefixed = text.strip_prefix(['u', 'U', 'r', 'R']).unwrap_or(text);
    let quote = ["'''", "\"\"\"", "'", "\""].into_iter().find(|quote| unprefixed.starts_with(quote))?;
    let (mut rest, mut value, is_raw) =
        (&unprefixed[quote.len()..], String::new(), text.starts_with(['r', 'R']));
    while !rest.starts_with(quote) {
        let mut letters = rest.chars();
        match (letters.next(), letters.clone().next()) {
            (None | Some('\n'), _) | (Some('\\'), None | Some('\n')) => {
                return Some(Err(ErrorKind::UnclosedQuote));
            }
            (Some('\\'), Some(next)) if is_raw => value.extend(['\\', letters.next().unwrap_or(next)]),
            (Some('\\'), _) => {
                let Some((letter, length)) = escape(letters.as_str()) else {
                    return Some(Err(ErrorKind::Escape));
                };
                value.push(letter);
                letters = letters.as_str()[length..].chars();
            }
            (Some(letter), _) => value.push(letter),
        }
        rest = letters.as_str();
    }
    Some(Ok((value, text.len() - rest.len() + quote.len())))
}

/// What a backslash before `text` stands for, and how much of the text it takes.
fn escape(text: &str) -> Option<(char, usize)> {
    let code = |from: usize, to: usize, radix| {
        let digits = text.get(from..to).filter(|digits| !digits.starts_with('+'))?;
        Some((char::from_u32(u32::from_str_radix(digits, radix).ok()?)?, to))
    };
    match text.chars().next()? {
        'x' => code(1, 3, 16),
        'u' => code(1, 5, 16),
        'U' => code(1, 9, 16),
        'N' => None,
        '0'..='7' => {
            code(0, text.bytes().take(3).take_while(|digit| matches!(digit, b'0'..=b'7')).count(), 8)
        }
        letter @ ('\\' | '\'' | '"') => Some((letter, 1)),
        letter => Some("abtnvfr".find(letter).map_or(('\\', 0), |place| (char::from(7 + place as u8), 1))),
    }
}
