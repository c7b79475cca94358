//! The classes of characters that tokens are made of.

use unicode_normalization::char::is_combining_mark;

const ALPHANUMERIC: [bool; 256] = set_of(b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_");
const SYMBOLS: [bool; 256] = set_of(b"+-*/\\^<>=~:.?@#&$");

const fn set_of(mut members: &[u8]) -> [bool; 256] {
    let mut set = [false; 256];
    while let [first, rest @ ..] = members {
        set[*first as usize] = true;
        members = rest;
    }
    set
}

/// Whether a character can continue a name or a variable.
#[inline(always)]
pub fn is_alphanumeric(c: char) -> bool {
    if c.is_ascii() { is_ascii_alphanumeric(c as u8) } else { is_wide_alphanumeric(c) }
}

#[inline(always)]
pub fn is_ascii_alphanumeric(byte: u8) -> bool {
    ALPHANUMERIC[usize::from(byte)]
}

/// The zero-width joiner and non-joiner are part of the spelling of Persian and Indic words.
fn is_wide_alphanumeric(c: char) -> bool {
    c.is_alphanumeric() || is_combining_mark(c) || matches!(c, '\u{200c}' | '\u{200d}')
}

/// Letters that have no case begin atoms.
pub fn begins_name(c: char) -> bool {
    c.is_alphabetic() && !c.is_uppercase()
}

pub fn begins_variable(c: char) -> bool {
    c == '_' || c.is_uppercase()
}

#[inline(always)]
pub fn is_symbol(c: char) -> bool {
    if c.is_ascii() { SYMBOLS[c as usize] } else { !is_wide_alphanumeric(c) && !is_invisible(c) }
}

#[inline(always)]
pub fn is_layout(c: char) -> bool {
    c.is_whitespace() && !matches!(c, '\u{a0}' | '\u{2007}' | '\u{202f}')
}

/// Whether a character, other than the plain space, leaves no mark or steers the terminal.
pub fn is_invisible(c: char) -> bool {
    c.is_control()
        || (c.is_whitespace() && c != ' ')
        || matches!(c,
            '\u{ad}' | '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}'
            | '\u{2060}'..='\u{206f}' | '\u{e000}'..='\u{f8ff}' | '\u{feff}' | '\u{fff9}'..='\u{fffb}'
            | '\u{fffe}' | '\u{ffff}')
}

/// The name of a character that word processors put in, and what to do about it.
pub fn pasted(c: char) -> Option<(&'static str, &'static str)> {
    Some(match c {
        '‘' | '’' | '‚' => ("a curly quote", "use the straight quote '"),
        '´' | '′' => ("an accent or prime", "use the straight quote '"),
        '“' | '”' | '„' => ("a curly double quote", "use the straight double quote \""),
        '→' | '⟶' | '⇒' => ("an arrow", "write --> for a grammar rule, or -> for if-then"),
        '←' | '⟵' | '⇐' => ("an arrow", "write :- between a head and its body"),
        '–' | '—' => ("a dash", "use hyphens, as in - or -->"),
        '−' | '‐' | '‑' => ("a typographic minus or hyphen", "use the plain hyphen -"),
        '…' => ("an ellipsis", "write three full stops"),
        '≤' => ("a mathematical sign", "write =<"),
        '≥' => ("a mathematical sign", "write >="),
        '≠' => ("a mathematical sign", "write \\= or =\\="),
        '¬' => ("a mathematical sign", "write \\+"),
        '×' => ("a mathematical sign", "write *"),
        '，' | '、' => ("a wide comma", "use the plain comma"),
        '。' | '．' => ("a wide full stop", "use the plain full stop"),
        '（' | '）' => ("a wide bracket", "use the plain ( or )"),
        '\u{a0}' | '\u{2007}' | '\u{202f}' => ("a non-breaking space", "replace it with an ordinary space"),
        '\u{200b}'..='\u{200d}' | '\u{2060}' => ("a zero-width character", "delete it"),
        '\u{ad}' => ("a soft hyphen", "delete it"),
        '\u{feff}' => ("a byte-order mark", "delete it"),
        _ => return None,
    })
}

/// Whether [`SyntaxErrorKind::Character`](super::SyntaxErrorKind::Character) has advice about it.
pub fn is_pasted(c: char) -> bool {
    pasted(c).is_some()
}
