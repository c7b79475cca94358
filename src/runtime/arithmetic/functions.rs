//! The arithmetic functions.

use std::cmp::Ordering;
use std::f64::consts;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::division::{floored_quotient, modulo, quotient, remainder};
use super::number::Number::{Float, Int};
use super::number::{Fault, MAX_BITS, Number, Value};
use Function::{Binary, Constant, Impure, Ternary, Unary};

#[derive(Clone, Copy)]
pub enum Function {
    Constant(fn() -> Number),
    Unary(fn(Number) -> Value),
    Binary(fn(Number, Number) -> Value),
    Ternary(fn(Number, Number, Number) -> Value),
    Impure(Reading),
}

/// A function whose value changes from one evaluation to the next.
#[derive(Clone, Copy)]
pub enum Reading {
    RandomBelow,
    RandomFraction,
    RunningTime,
    TimeOfDay,
}

impl Function {
    pub fn arity(self) -> usize {
        match self {
            Unary(_) | Impure(Reading::RandomBelow) => 1,
            Constant(_) | Impure(_) => 0,
            Binary(_) => 2,
            Ternary(_) => 3,
        }
    }
}

pub const FUNCTIONS: &[(&str, Function)] = &[
    ("+", Binary(|x, y| mixed(x, y, i64::checked_add, |x, y| Ok(x + y), |x, y| x + y))),
    ("-", Binary(|x, y| mixed(x, y, i64::checked_sub, |x, y| Ok(x - y), |x, y| x - y))),
    ("*", Binary(|x, y| mixed(x, y, i64::checked_mul, multiply, |x, y| x * y))),
    ("/", Binary(divide)),
    ("**", Binary(power)),
    ("^", Binary(power)),
    ("-", Unary(negate)),
    ("+", Unary(Ok)),
    ("abs", Unary(|x| if x.approximate().is_sign_negative() { negate(x) } else { Ok(x) })),
    ("sign", Unary(sign)),
    ("copysign", Binary(copy_sign)),
    ("min", Binary(|x, y| Ok(extreme(x, y, Ordering::Less)))),
    ("max", Binary(|x, y| Ok(extreme(x, y, Ordering::Greater)))),
    ("eval", Unary(Ok)),
    // Integers.
    ("//", Binary(|x, y| division(x, y, |x, y| x / y, quotient))),
    ("rem", Binary(|x, y| division(x, y, |x, y| x % y, remainder))),
    ("div", Binary(|x, y| division(x, y, |x, y| Integer::div_floor(&x, &y), floored_quotient))),
    ("mod", Binary(|x, y| division(x, y, |x, y| x.mod_floor(&y), modulo))),
    ("gcd", Binary(|x, y| integral(x, y, small_gcd, gcd))),
    ("lcm", Binary(|x, y| integral(x, y, |_, _| None, lcm))),
    ("succ", Unary(|x| integral(x, Int(1), i64::checked_add, |x, y| Ok(x + y)))),
    ("powm", Ternary(modular_power)),
    // Bits.
    (">>", Binary(|x, y| shift(x, negate(y.integer()?.into())?))),
    ("<<", Binary(shift)),
    ("/\\", Binary(|x, y| integral(x, y, |x, y| Some(x & y), |x, y| Ok(x & y)))),
    ("\\/", Binary(|x, y| integral(x, y, |x, y| Some(x | y), |x, y| Ok(x | y)))),
    ("xor", Binary(|x, y| integral(x, y, |x, y| Some(x ^ y), |x, y| Ok(x ^ y)))),
    ("\\", Unary(|x| Ok((!x.integer()?).into()))),
    ("msb", Unary(|x| Ok(Int(x.positive()?.bits() as i64 - 1)))),
    ("lsb", Unary(|x| Ok(Int(x.positive()?.trailing_zeros().unwrap_or(0) as i64)))),
    ("popcount", Unary(|x| Ok(Int(x.natural()?.magnitude().count_ones() as i64)))),
    (
        "getbit",
        Binary(|x, y| Ok(Int(x.natural()?.bit(y.natural()?.to_u64().unwrap_or(MAX_BITS * 2)).into()))),
    ),
    // From floats to integers and back.
    ("integer", Unary(|x| x.rounded(f64::round))),
    ("round", Unary(|x| x.rounded(f64::round))),
    ("truncate", Unary(|x| x.rounded(f64::trunc))),
    ("trunc", Unary(|x| x.rounded(f64::trunc))),
    ("floor", Unary(|x| x.rounded(f64::floor))),
    ("ceiling", Unary(|x| x.rounded(f64::ceil))),
    ("ceil", Unary(|x| x.rounded(f64::ceil))),
    ("float", Unary(|x| x.float().map(Float))),
    ("float_integer_part", Unary(|x| if x.is_float() { real(x, f64::trunc) } else { Ok(x) })),
    ("float_fractional_part", Unary(|x| if x.is_float() { real(x, f64::fract) } else { Ok(Int(0)) })),
    // Floats.
    ("sqrt", Unary(|x| real(x, f64::sqrt))),
    ("exp", Unary(|x| real(x, f64::exp))),
    ("log", Unary(|x| real(x, f64::ln))),
    ("log", Binary(|base, x| Number::finite(x.float()?.ln() / base.float()?.ln()))),
    ("log2", Unary(|x| real(x, f64::log2))),
    ("log10", Unary(|x| real(x, f64::log10))),
    ("sin", Unary(|x| real(x, f64::sin))),
    ("cos", Unary(|x| real(x, f64::cos))),
    ("tan", Unary(|x| real(x, f64::tan))),
    ("asin", Unary(|x| real(x, f64::asin))),
    ("acos", Unary(|x| real(x, f64::acos))),
    ("atan", Unary(|x| real(x, f64::atan))),
    ("atan", Binary(|y, x| Number::finite(y.float()?.atan2(x.float()?)))),
    ("atan2", Binary(|y, x| Number::finite(y.float()?.atan2(x.float()?)))),
    ("sinh", Unary(|x| real(x, f64::sinh))),
    ("cosh", Unary(|x| real(x, f64::cosh))),
    ("tanh", Unary(|x| real(x, f64::tanh))),
    ("asinh", Unary(|x| real(x, f64::asinh))),
    ("acosh", Unary(|x| real(x, f64::acosh))),
    ("atanh", Unary(|x| real(x, f64::atanh))),
    // Constants.
    ("pi", Constant(|| Float(consts::PI))),
    ("e", Constant(|| Float(consts::E))),
    ("inf", Constant(|| Float(f64::INFINITY))),
    ("nan", Constant(|| Float(f64::NAN))),
    ("epsilon", Constant(|| Float(f64::EPSILON))),
    ("max_integer", Constant(|| Int(i64::MAX))),
    ("min_integer", Constant(|| Int(i64::MIN))),
    ("max_tagged_integer", Constant(|| Int((1 << 60) - 1))),
    ("min_tagged_integer", Constant(|| Int(-(1 << 60)))),
    // Values that change from one call to the next.
    ("random", Impure(Reading::RandomBelow)),
    ("random_float", Impure(Reading::RandomFraction)),
    ("cputime", Impure(Reading::RunningTime)),
    ("realtime", Impure(Reading::TimeOfDay)),
];

type Whole = Result<BigInt, Fault>;

#[inline]
fn real(x: Number, function: fn(f64) -> f64) -> Value {
    Number::finite(function(x.float()?))
}

/// An operation on integers. `small` declines when the result may not fit.
#[inline]
fn integral(
    x: Number,
    y: Number,
    small: fn(i64, i64) -> Option<i64>,
    big: fn(BigInt, BigInt) -> Whole,
) -> Value {
    if let (&Int(x), &Int(y)) = (&x, &y)
        && let Some(result) = small(x, y)
    {
        return Ok(Int(result));
    }
    Ok(big(x.integer()?, y.integer()?)?.into())
}

/// An operation whose result is a float if an operand is.
#[inline]
fn mixed(
    x: Number,
    y: Number,
    small: fn(i64, i64) -> Option<i64>,
    big: fn(BigInt, BigInt) -> Whole,
    float: fn(f64, f64) -> f64,
) -> Value {
    if x.is_float() || y.is_float() {
        Number::finite(float(x.float()?, y.float()?))
    } else {
        integral(x, y, small, big)
    }
}

#[inline]
fn division(x: Number, y: Number, small: fn(i64, i64) -> i64, big: fn(BigInt, BigInt) -> BigInt) -> Value {
    match (x, y) {
        (Int(x), Int(y)) if y != 0 && y != -1 => Ok(Int(small(x, y))),
        (x, y) => {
            let (x, y) = (x.integer()?, y.integer()?);
            if y.is_zero() { Err(Fault::ZERO_DIVISOR) } else { Ok(big(x, y).into()) }
        }
    }
}

fn check_size(bits: u64) -> Result<(), Fault> {
    if bits > MAX_BITS { Err(Fault::TooLarge) } else { Ok(()) }
}

/// Refuses an operation whose rounds, of so many operations on words each, would take over seconds.
fn check_work(rounds: u64, words: u64) -> Result<(), Fault> {
    if rounds.saturating_mul(words) > 1 << 31 { Err(Fault::TooLarge) } else { Ok(()) }
}

fn multiply(x: BigInt, y: BigInt) -> Whole {
    check_size(x.bits() + y.bits())?;
    Ok(x * y)
}

/// The quotient of two integers is an integer if it can be.
fn divide(x: Number, y: Number) -> Value {
    if y.is_zero() {
        return Err(if x.is_zero() && (x.is_float() || y.is_float()) {
            Fault::UNDEFINED
        } else {
            Fault::ZERO_DIVISOR
        });
    }
    if !x.is_float() && !y.is_float() && division(x.clone(), y.clone(), |x, y| x % y, remainder)?.is_zero() {
        return division(x, y, |x, y| x / y, quotient);
    }
    Number::finite(x.float()? / y.float()?)
}

fn negate(x: Number) -> Value {
    match x {
        Float(value) => Ok(Float(-value)),
        integer => integral(Int(0), integer, i64::checked_sub, |x, y| Ok(x - y)),
    }
}

fn sign(x: Number) -> Value {
    let value = x.approximate();
    let sign = if value == 0.0 { 0.0 } else { value.signum() };
    Ok(if x.is_float() { Float(sign) } else { Int(sign as i64) })
}

fn copy_sign(x: Number, y: Number) -> Value {
    let is_negative = |number: &Number| number.approximate().is_sign_negative();
    if is_negative(&x) == is_negative(&y) { Ok(x) } else { negate(x) }
}

/// Of an integer and a float with the same value, the float.
fn extreme(x: Number, y: Number, wanted: Ordering) -> Number {
    let takes_first = match x.compare(&y) {
        Some(Ordering::Equal) => x.is_float(),
        Some(order) => order == wanted,
        None => x.approximate().is_nan(),
    };
    if takes_first { x } else { y }
}

fn small_gcd(x: i64, y: i64) -> Option<i64> {
    x.unsigned_abs().gcd(&y.unsigned_abs()).try_into().ok()
}

/// One step of Euclid's method comes first, as the binary method is slow on very unequal sizes.
fn gcd(x: BigInt, y: BigInt) -> Whole {
    let (small, large) = if x.bits() < y.bits() { (x, y) } else { (y, x) };
    check_work(small.bits(), small.bits() / 64)?;
    Ok(if small.is_zero() { large.abs() } else { (large % &small).gcd(&small) })
}

fn lcm(x: BigInt, y: BigInt) -> Whole {
    if x.is_zero() || y.is_zero() {
        return Ok(BigInt::ZERO);
    }
    let common = gcd(x.clone(), y.clone())?;
    multiply(x.abs() / common, y.abs())
}

fn modular_power(base: Number, exponent: Number, modulus: Number) -> Value {
    let (base, exponent, modulus) = (base.natural()?, exponent.natural()?, modulus.positive()?);
    check_work(exponent.bits(), (modulus.bits() / 64).pow(2))?;
    Ok(base.modpow(&exponent, &modulus).into())
}

/// Shifts to the left, or to the right by a negative distance.
fn shift(x: Number, distance: Number) -> Value {
    match (x, distance) {
        (Int(x), Int(distance @ -63..=0)) => Ok(Int(x >> -distance)),
        (Int(x), Int(distance @ 1..=63)) if x << distance >> distance == x => Ok(Int(x << distance)),
        (x, distance) => {
            let (x, distance) = (x.integer()?, distance.integer()?);
            let places = distance.magnitude().to_u32().map_or(u64::from(u32::MAX), u64::from);
            if distance.is_negative() || x.is_zero() {
                return Ok((x >> places).into());
            }
            check_size(x.bits() + places)?;
            Ok((x << places).into())
        }
    }
}

fn power(base: Number, exponent: Number) -> Value {
    let is_negative = exponent.approximate() < 0.0;
    match (&base, &exponent) {
        _ if exponent.is_zero() => Ok(Int(1)),
        _ if base.is_zero() && is_negative => Err(Fault::ZERO_DIVISOR),
        (Int(1), _) => Ok(base),
        (Float(_), _) | (_, Float(_)) => Number::finite(base.float()?.powf(exponent.float()?)),
        (Int(0), _) => Ok(base),
        (Int(-1), _) => Ok(Int(if exponent.integer()?.is_even() { 1 } else { -1 })),
        _ if is_negative => Number::finite(base.float()?.powf(exponent.float()?)),
        _ => {
            let exponent = exponent.integer()?.to_u32().ok_or(Fault::TooLarge)?;
            if let Int(base) = base
                && let Some(result) = base.checked_pow(exponent)
            {
                return Ok(Int(result));
            }
            let base = base.integer()?;
            check_size((base.bits() - 1) * u64::from(exponent))?;
            Ok(base.pow(exponent).into())
        }
    }
}
