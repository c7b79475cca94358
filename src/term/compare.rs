//! The standard order of terms: variables, numbers from NaN on, strings, `[]`, atoms, compounds.

use std::cmp::Ordering;

use num_traits::ToPrimitive;
use smallvec::SmallVec;

use super::walk::Revisits;
use super::{Shape, Term, Terms};

impl Terms {
    #[inline]
    pub fn compare(&self, left: Term, right: Term) -> Ordering {
        let (left, right) = (self.deref(left), self.deref(right));
        match (left.as_small(), right.as_small()) {
            (Some(left), Some(right)) => left.cmp(&right),
            _ => self.compare_others(left, right),
        }
    }

    #[inline(never)]
    fn compare_others(&self, left: Term, right: Term) -> Ordering {
        let Some((left, right)) = self.first_difference(left, right) else { return Ordering::Equal };
        match (left.as_small(), right.as_small()) {
            (Some(left), Some(right)) => left.cmp(&right),
            _ => self.compare_shapes(self.shape(left), self.shape(right)),
        }
    }

    /// `==/2`.
    #[inline]
    pub fn identical(&self, left: Term, right: Term) -> bool {
        let (left, right) = (self.deref(left), self.deref(right));
        let may_be_copies =
            left.is_compound() && right.is_compound() && (left.is_on_heap() || right.is_on_heap());
        left == right || (may_be_copies && self.first_difference(left, right).is_none())
    }

    /// The first parts of two dereferenced terms that differ in their outermost layer.
    #[inline(always)]
    fn first_difference(&self, left: Term, right: Term) -> Option<(Term, Term)> {
        // Most lie straight down the first words that differ, and need no stack.
        const LAYERS: usize = 4;
        let mut pair = (left, right);
        for layer in 0..LAYERS {
            let Some((lefts, rights)) = self.like_arguments(pair) else {
                return Some(pair).filter(|(a, b)| a != b);
            };
            let mut pairs =
                lefts.iter().zip(rights).map(|(&left, &right)| (self.deref(left), self.deref(right)));
            match pairs.find(|(left, right)| left != right) {
                Some(inner) => pair = inner,
                None if layer == 0 => return None,
                None => break,
            }
        }
        self.search_for_difference(left, right)
    }

    /// Those of two compounds with the same functor.
    #[inline(always)]
    fn like_arguments(&self, (left, right): (Term, Term)) -> Option<(&[Term], &[Term])> {
        let ((ours, lefts), (theirs, rights)) = (self.parts(left)?, self.parts(right)?);
        (ours == theirs).then_some((lefts, rights))
    }

    #[inline(never)]
    fn search_for_difference(&self, mut left: Term, mut right: Term) -> Option<(Term, Term)> {
        let mut revisits = Revisits::new();
        // The arguments still to compare, of each pair of compounds that has been entered.
        let mut outer = SmallVec::<[(&[Term], &[Term]); 8]>::new();
        let (mut lefts, mut rights): (&[Term], &[Term]) = (&[], &[]);
        loop {
            if left != right {
                let Some((ours, theirs)) = self.like_arguments((left, right)) else {
                    return Some((left, right));
                };
                if !revisits.is_repeat((left, right)) {
                    if !lefts.is_empty() {
                        outer.push((lefts, rights));
                    }
                    (lefts, rights) = (ours, theirs);
                }
            }
            if lefts.is_empty() {
                (lefts, rights) = outer.pop()?;
            }
            (left, right) = (self.deref(*lefts.split_off_first()?), self.deref(*rights.split_off_first()?));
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
