//! The standard order of terms: variables, numbers from NaN on, strings, `[]`, atoms, compounds.

use std::cmp::Ordering;

use num_traits::ToPrimitive;

use super::walk::Revisits;
use super::{Shape, Term, Terms};

impl Terms {
    #[inline]
    pub fn compare(&self, left: Term, right: Term) -> Ordering {
        let (left, right) = (self.deref(left), self.deref(right));
        match (left.as_small(), right.as_small()) {
            (Some(left), Some(right)) => left.cmp(&right),
            _ => self.compare_quickly(left, right).unwrap_or_else(|| self.compare_deeply(left, right)),
        }
    }

    /// `==/2`.
    #[inline]
    pub fn identical(&self, left: Term, right: Term) -> bool {
        let (left, right) = (self.deref(left), self.deref(right));
        let may_be_copies =
            left.is_compound() && right.is_compound() && (left.is_on_heap() || right.is_on_heap());
        left == right || (may_be_copies && self.compare_deeply(left, right).is_eq())
    }

    /// Settles the commonest comparisons: of like compounds whose first difference is in small integers.
    fn compare_quickly(&self, mut left: Term, mut right: Term) -> Option<Ordering> {
        const DEPTH: usize = 4;
        for depth in 0..DEPTH {
            let ((ours, lefts), (theirs, rights)) = (self.parts(left)?, self.parts(right)?);
            if ours != theirs {
                return None;
            }
            let mut pairs =
                lefts.iter().zip(rights).map(|(&left, &right)| (self.deref(left), self.deref(right)));
            let Some(difference) = pairs.find(|(left, right)| left != right) else {
                return (depth == 0).then_some(Ordering::Equal);
            };
            (left, right) = difference;
            if let (Some(left), Some(right)) = (left.as_small(), right.as_small()) {
                return Some(left.cmp(&right));
            }
        }
        None
    }

    fn compare_deeply(&self, left: Term, right: Term) -> Ordering {
        let mut revisits = Revisits::new();
        // The arguments still to compare, of each pair of compounds that has been entered.
        let mut outer = Vec::new();
        let (mut lefts, mut rights) = (&[left][..], &[right][..]);
        loop {
            let (Some(&left), Some(&right)) = (lefts.split_off_first(), rights.split_off_first()) else {
                let Some(rest) = outer.pop() else { return Ordering::Equal };
                (lefts, rights) = rest;
                continue;
            };
            let (left, right) = (self.deref(left), self.deref(right));
            if left == right {
                continue;
            }
            let order = self.compare_shapes(self.shape(left), self.shape(right));
            if order.is_ne() {
                return order;
            }
            if left.is_compound() && !revisits.is_repeat((left, right)) {
                if !lefts.is_empty() {
                    outer.push((lefts, rights));
                }
                (lefts, rights) = (self.args(left), self.args(right));
            }
        }
    }

    fn compare_shapes(&self, left: Shape<'_>, right: Shape<'_>) -> Ordering {
        use Shape::{Atom, Big, Compound, Float, Int, Slot, String, Var};
        let key = |name| (name != super::Atom::NIL, self.name(name), name);
        let by_name = |a, b| if a == b { Ordering::Equal } else { key(a).cmp(&key(b)) };
        match (left, right) {
            (Var(a), Var(b)) => a.cmp(&b),
            (Slot(a), Slot(b)) => a.cmp(&b),
            (Int(a), Int(b)) => a.cmp(&b),
            (Big(a), Big(b)) => a.cmp(b),
            (Int(a), Big(b)) => num_bigint::BigInt::from(a).cmp(b),
            (Float(a), Float(b)) => b.is_nan().cmp(&a.is_nan()).then(a.total_cmp(&b)),
            (Float(a), Int(_) | Big(_)) if a.is_nan() => Ordering::Less,
            // Of an integer and a float with the same value, the float comes first.
            (Float(a), Int(b)) => a.total_cmp(&(b as f64)).then(Ordering::Less),
            (Float(a), Big(b)) => a.total_cmp(&b.to_f64().unwrap_or(f64::NAN)).then(Ordering::Less),
            (Big(_), Int(_)) | (Int(_) | Big(_), Float(_)) => self.compare_shapes(right, left).reverse(),
            (Atom(a), Atom(b)) => by_name(a, b),
            (String(a), String(b)) => a.cmp(b),
            (Compound(a, xs), Compound(b, ys)) => xs.len().cmp(&ys.len()).then_with(|| by_name(a, b)),
            _ => rank(left).cmp(&rank(right)),
        }
    }
}

fn rank(shape: Shape<'_>) -> u8 {
    match shape {
        Shape::Var(_) => 0,
        Shape::Slot(_) => 1,
        Shape::Int(_) | Shape::Big(_) | Shape::Float(_) => 2,
        Shape::String(_) => 3,
        Shape::Atom(_) => 4,
        Shape::Compound(..) => 5,
    }
}
