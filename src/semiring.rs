//! The values that a forest can be folded into.
//!
//! A derivation is worth the product of its parts, and a choice among derivations their sum. What
//! sum and product mean decides whether that gives a count, the best weight or the total weight.
//! Weights are held as their natural logarithms, since a long sentence's would underflow.

pub trait Semiring: Clone {
    /// The value of no derivation at all.
    const ZERO: Self;
    /// Whether a value can take much memory, and so is worth dropping after its last use.
    const GROWS: bool = false;

    /// The value of a leaf whose weight has this logarithm.
    fn of_weight(log: f64) -> Self;
    fn is_zero(&self) -> bool;
    fn add(&mut self, other: &Self);
    /// Zero times anything is zero, even times infinity.
    fn times(&self, other: &Self) -> Self;
    /// `1 + x + x² + ...`: the value of going round a cycle any number of times.
    fn star(&self) -> Self;

    fn one() -> Self {
        Self::of_weight(0.0)
    }

    /// The memory that it holds besides its own.
    fn bytes(&self) -> usize {
        0
    }
}

/// Rounding makes `0.3 + 0.7` a little less than 1, and `0.1 * 0.2 * 50` a little more. A cycle whose
/// logarithm is this near to 0 is taken to weigh 1.
pub const ROUNDING: f64 = 1e-12;

#[inline(always)]
fn log_of_product(left: f64, right: f64) -> f64 {
    let sum = left + right;
    if sum.is_nan() { f64::NEG_INFINITY } else { sum }
}

/// The logarithm of the greatest weight of a derivation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Best(pub f64);

impl Semiring for Best {
    const ZERO: Best = Best(f64::NEG_INFINITY);

    #[inline(always)]
    fn of_weight(log: f64) -> Best {
        Best(log)
    }

    #[inline(always)]
    fn is_zero(&self) -> bool {
        *self == Best::ZERO
    }

    #[inline(always)]
    fn add(&mut self, other: &Best) {
        self.0 = if other.0 > self.0 { other.0 } else { self.0 };
    }

    #[inline(always)]
    fn times(&self, other: &Best) -> Best {
        Best(log_of_product(self.0, other.0))
    }

    fn star(&self) -> Best {
        Best(if self.0 > ROUNDING { f64::INFINITY } else { 0.0 })
    }
}

/// The logarithm of the sum of the weights of all derivations.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Total(pub f64);

impl Semiring for Total {
    const ZERO: Total = Total(f64::NEG_INFINITY);

    #[inline(always)]
    fn of_weight(log: f64) -> Total {
        Total(log)
    }

    #[inline(always)]
    fn is_zero(&self) -> bool {
        *self == Total::ZERO
    }

    #[inline(always)]
    fn add(&mut self, other: &Total) {
        /// A term this much smaller is lost in the last digit.
        const NEGLIGIBLE: f64 = -40.0;
        let (high, low) = if other.0 > self.0 { (other.0, self.0) } else { (self.0, other.0) };
        self.0 = if low - high > NEGLIGIBLE { high + (low - high).exp().ln_1p() } else { high };
    }

    #[inline(always)]
    fn times(&self, other: &Total) -> Total {
        Total(log_of_product(self.0, other.0))
    }

    fn star(&self) -> Total {
        Total(if self.0 > -ROUNDING { f64::INFINITY } else { -(-self.0.exp_m1()).ln() })
    }
}

/// A number of derivations, as far as one word can hold it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tally(pub u64);

impl Tally {
    pub const INFINITE: Tally = Tally(u64::MAX);
    /// Finite, but at least this.
    pub const TOO_MANY: Tally = Tally(u64::MAX - 1);

    /// The outcome of a saturating operation on `self` and `other`.
    #[inline(always)]
    fn capped(self, other: Tally, outcome: u64) -> Tally {
        Tally(outcome.min(Tally::TOO_MANY.0.max(self.0).max(other.0)))
    }
}

impl Semiring for Tally {
    const ZERO: Tally = Tally(0);

    #[inline(always)]
    fn of_weight(_: f64) -> Tally {
        Tally(1)
    }

    #[inline(always)]
    fn is_zero(&self) -> bool {
        self.0 == 0
    }

    #[inline(always)]
    fn add(&mut self, other: &Tally) {
        *self = self.capped(*other, self.0.saturating_add(other.0));
    }

    #[inline(always)]
    fn times(&self, other: &Tally) -> Tally {
        self.capped(*other, self.0.saturating_mul(other.0))
    }

    fn star(&self) -> Tally {
        if self.is_zero() { Tally(1) } else { Tally::INFINITE }
    }
}
