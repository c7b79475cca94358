//! The text of atoms, strings and floats.

use std::fmt::Write;

use unicode_normalization::char::is_combining_mark;
use unicode_normalization::is_nfc;

use super::chars::{begins_name, is_alphanumeric, is_invisible, is_symbol};

/// Whether an atom of this name would read as something else without quotes.
pub fn needs_quotes(name: &str) -> bool {
    match name.chars().next() {
        Some(first) if begins_name(first) => !name.chars().all(is_alphanumeric) || !is_composed(name),
        Some(first) if is_symbol(first) => {
            !name.chars().all(is_symbol) || name == "." || name.starts_with("/*") || !is_composed(name)
        }
        _ => !matches!(name, "!" | ";" | "{}"),
    }
}

fn is_composed(text: &str) -> bool {
    text.is_ascii() || is_nfc(text)
}

/// Writes the atom of this name as `writeq/1` does.
pub fn write_atom(name: &str, out: &mut String) {
    if needs_quotes(name) { write_quoted(name, '\'', out) } else { out.push_str(name) }
}

/// Writes a text between quotes, with every control character escaped.
pub fn write_quoted(text: &str, quote: char, out: &mut String) {
    out.push(quote);
    let (is_composed, mut previous) = (is_composed(text), quote);
    for c in text.chars() {
        // Reading composes accents, even with the letter of an escape.
        let follows_escape = matches!(std::mem::replace(&mut previous, c), '\x07'..='\r');
        let may_compose = c >= '\u{300}' && (!is_composed || (follows_escape && is_combining_mark(c)));
        match c {
            '\x07'..='\r' => out.extend(['\\', b"abtnvfr"[c as usize - 7].into()]),
            _ if c == quote || c == '\\' => out.extend(['\\', c]),
            _ if is_invisible(c) || may_compose => append(out, format_args!("\\x{:X}\\", c as u32)),
            _ => out.push(c),
        }
    }
    out.push(quote);
}

/// Writes the fewest digits that read back as the same float.
pub fn write_float(value: f64, out: &mut String) {
    if !value.is_finite() {
        let sign = if value < 0.0 { "-" } else { "" };
        return out.extend([sign, if value.is_nan() { "1.5NaN" } else { "1.0Inf" }]);
    }
    let is_plain = value == 0.0 || (1e-4..1e15).contains(&value.abs());
    let text = if is_plain { format!("{value}") } else { format!("{value:e}") };
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, ""));
    out.extend([digits, if digits.contains('.') { "" } else { ".0" }]);
    if !is_plain {
        out.extend([if exponent.starts_with('-') { "e" } else { "e+" }, exponent]);
    }
}

pub(super) fn append(out: &mut String, text: std::fmt::Arguments<'_>) {
    out.write_fmt(text).expect("writing to a string cannot fail");
}
