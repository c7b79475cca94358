//! Numbers as the directives of `format/2` write them.

use num_bigint::{BigInt, Sign};

/// No float has a digit other than 0 beyond this many places.
const EXACT_PLACES: usize = 1100;

/// An integer with a point before its last `places` digits, and perhaps a mark between groups of
/// the digits before the point.
pub fn decimal(value: &BigInt, places: usize, groups: Option<(usize, char)>) -> String {
    let mut digits = value.magnitude().to_string();
    digits.insert_str(0, &"0".repeat((places + 1).saturating_sub(digits.len())));
    let (whole, fraction) = digits.split_at(digits.len() - places);
    let mut text = String::from(if value.sign() == Sign::Minus { "-" } else { "" });
    for (index, digit) in whole.chars().enumerate() {
        let starts_group =
            |&(size, _): &(usize, char)| index > 0 && (whole.len() - index).is_multiple_of(size);
        text.extend(groups.filter(starts_group).map(|(_, mark)| mark));
        text.push(digit);
    }
    if places > 0 { format!("{text}.{fraction}") } else { text }
}

pub fn fixed_integer(value: &BigInt, places: usize) -> String {
    if places > 0 { format!("{value}.{}", "0".repeat(places)) } else { value.to_string() }
}

fn not_finite(value: f64) -> Option<String> {
    (!value.is_finite()).then(|| value.to_string().to_lowercase())
}

/// C's `%f`.
pub fn fixed(value: f64, places: usize) -> String {
    let exact = places.min(EXACT_PLACES);
    not_finite(value).unwrap_or_else(|| format!("{value:.exact$}{}", "0".repeat(places - exact)))
}

/// The digits, with `places` of them after the point, and the power of ten.
fn mantissa_and_power(value: f64, places: usize) -> (String, i32) {
    let exact = places.min(EXACT_PLACES);
    let text = format!("{value:.exact$e}");
    let (mantissa, power) = text.split_once('e').unwrap_or((&text, "0"));
    (format!("{mantissa}{}", "0".repeat(places - exact)), power.parse().unwrap_or(0))
}

/// C's `%e`.
pub fn scientific(value: f64, places: usize) -> String {
    not_finite(value).unwrap_or_else(|| {
        let (mantissa, power) = mantissa_and_power(value, places);
        format!("{mantissa}e{power:+03}")
    })
}

/// C's `%g`: the shorter of the two, to a number of significant digits.
pub fn general(value: f64, digits: usize) -> String {
    let digits = digits.clamp(1, EXACT_PLACES);
    let trimmed = |text: String| {
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').into() } else { text }
    };
    match mantissa_and_power(value, digits - 1) {
        (_, power) if (-4..digits as i32).contains(&power) => {
            trimmed(fixed(value, (digits as i32 - 1 - power) as usize))
        }
        (mantissa, power) => format!("{}e{power:+03}", trimmed(mantissa)),
    }
}
