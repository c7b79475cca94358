//! Numbers while they are being computed with, and the ways in which that can go wrong.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{FromPrimitive, Signed, ToPrimitive};

use crate::term::{Shape, Term, Terms};

/// The size of the largest integer, about ten million digits. One operation cannot be interrupted,
/// and on numbers of this size it takes seconds.
pub const MAX_BITS: u64 = 1 << 25;

#[derive(Clone, Debug)]
pub enum Number {
    Int(i64),
    /// Never one that fits an `i64`.
    Big(Box<BigInt>),
    Float(f64),
}

#[derive(Debug)]
pub enum Fault {
    Evaluation(&'static str),
    NotAnInteger(f64),
    Domain(&'static str, Box<BigInt>),
    TooLarge,
}

impl Fault {
    pub const ZERO_DIVISOR: Fault = Fault::Evaluation("zero_divisor");
    pub const UNDEFINED: Fault = Fault::Evaluation("undefined");
    pub const OVERFLOW: Fault = Fault::Evaluation("float_overflow");
}

pub type Value = Result<Number, Fault>;

impl From<BigInt> for Number {
    fn from(value: BigInt) -> Number {
        value.to_i64().map_or_else(|| Number::Big(Box::new(value)), Number::Int)
    }
}

impl Number {
    #[inline]
    pub fn of(shape: Shape<'_>) -> Option<Number> {
        match shape {
            Shape::Int(value) => Some(Number::Int(value)),
            Shape::Big(value) => Some(value.clone().into()),
            Shape::Float(value) => Some(Number::Float(value)),
            _ => None,
        }
    }

    #[inline]
    pub fn into_term(self, terms: &mut Terms) -> Term {
        match self {
            Number::Int(value) => terms.int(value),
            Number::Big(value) => terms.big(*value),
            Number::Float(value) => terms.float(value),
        }
    }

    /// The result of an operation on floats, which must be finite.
    #[inline]
    pub fn finite(value: f64) -> Value {
        if value.is_finite() {
            Ok(Number::Float(value))
        } else {
            Err(if value.is_nan() { Fault::UNDEFINED } else { Fault::OVERFLOW })
        }
    }

    /// The integer that `round` takes a float to. Integers, and floats beyond all of them, stay.
    pub fn rounded(self, round: fn(f64) -> f64) -> Value {
        Ok(match self {
            Number::Float(value) if value.abs() < 1e18 => Number::Int(round(value) as i64),
            Number::Float(value) => BigInt::from_f64(value).map_or(self, Number::from),
            integer => integer,
        })
    }

    pub fn is_float(&self) -> bool {
        matches!(self, Number::Float(_))
    }

    pub fn is_zero(&self) -> bool {
        self.approximate() == 0.0
    }

    /// The nearest float, which for a huge integer is infinite.
    #[inline]
    pub fn approximate(&self) -> f64 {
        match self {
            Number::Int(value) => *value as f64,
            Number::Big(value) => value.to_f64().unwrap_or(f64::NAN),
            Number::Float(value) => *value,
        }
    }

    #[inline]
    pub fn float(&self) -> Result<f64, Fault> {
        let value = self.approximate();
        if value.is_finite() || self.is_float() { Ok(value) } else { Err(Fault::OVERFLOW) }
    }

    pub fn integer(self) -> Result<BigInt, Fault> {
        match self {
            Number::Int(value) => Ok(value.into()),
            Number::Big(value) => Ok(*value),
            Number::Float(value) => Err(Fault::NotAnInteger(value)),
        }
    }

    pub fn natural(self) -> Result<BigInt, Fault> {
        let value = self.integer()?;
        if value.is_negative() { Err(Fault::Domain("not_less_than_zero", value.into())) } else { Ok(value) }
    }

    pub fn positive(self) -> Result<BigInt, Fault> {
        let value = self.integer()?;
        if value.is_positive() { Ok(value) } else { Err(Fault::Domain("not_less_than_one", value.into())) }
    }

    /// An integer is compared with a float as a float.
    #[inline]
    pub fn compare(&self, other: &Number) -> Option<Ordering> {
        match (self, other) {
            (Number::Int(a), Number::Int(b)) => Some(a.cmp(b)),
            (Number::Big(a), Number::Big(b)) => Some(a.cmp(b)),
            (Number::Big(a), Number::Int(_)) => Some(a.as_ref().cmp(&BigInt::ZERO)),
            (Number::Int(_), Number::Big(b)) => Some(BigInt::ZERO.cmp(b)),
            _ => self.approximate().partial_cmp(&other.approximate()),
        }
    }
}
