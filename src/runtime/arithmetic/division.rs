//! Division of big integers. The crate's takes as long for a short quotient as for one as long as the divisor, and
//! short ones are usual: each digit of pi takes one.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

/// The bits of the divisor that are read beyond the length of the quotient.
const GUARD_BITS: u64 = 64;

pub fn quotient(x: BigInt, y: BigInt) -> BigInt {
    short_quotient(&x, &y).unwrap_or_else(|| x / y)
}

pub fn remainder(x: BigInt, y: BigInt) -> BigInt {
    match short_quotient(&x, &y) {
        Some(quotient) => x - y * quotient,
        None => x % y,
    }
}

pub fn floored_quotient(x: BigInt, y: BigInt) -> BigInt {
    if x.sign() == y.sign() { quotient(x, y) } else { x.div_floor(&y) }
}

pub fn modulo(x: BigInt, y: BigInt) -> BigInt {
    let rest = remainder(x, y.clone());
    if rest.is_zero() || rest.sign() == y.sign() { rest } else { rest + y }
}

/// The quotient, truncated, if it is short enough for the leading bits to give it. That is one too many at most.
fn short_quotient(x: &BigInt, y: &BigInt) -> Option<BigInt> {
    let kept = x.bits().saturating_sub(y.bits()) + GUARD_BITS;
    let dropped = y.bits().checked_sub(kept).filter(|&dropped| dropped > 4 * kept)?;
    let (estimate, rest) = (x.magnitude() >> dropped).div_rem(&(y.magnitude() >> dropped));
    let is_too_high = rest < estimate && &estimate * y.magnitude() > *x.magnitude();
    Some(BigInt::from_biguint(x.sign() * y.sign(), estimate - u8::from(is_too_high)))
}
