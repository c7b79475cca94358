//! Which variables of a rule are *fresh*: free, and in no term that a step can reach by another name.
//!
//! Binding one cannot fail and needs no occurs check. A variable is fresh until a step mentions it,
//! and a callee is told which of its arguments are, so that most results are built without any check.
//! In `append([X|Xs], Ys, [X|Zs])`, if the third argument is fresh then so is `Zs`.

use crate::term::{Term, Terms};

/// The fresh ones among the first arguments of a call.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct FreshArgs(u16);

impl FreshArgs {
    const MOST: usize = u16::BITS as usize;

    pub fn contains(self, place: usize) -> bool {
        place < FreshArgs::MOST && self.0 >> place & 1 == 1
    }

    /// The place of the only one.
    pub fn sole(self) -> Option<u8> {
        self.0.is_power_of_two().then(|| self.0.trailing_zeros() as u8)
    }
}

/// What holds at one point of a rule.
#[derive(Clone)]
pub struct Freshness {
    is_fresh: Vec<bool>,
    /// A slot that has been bound, and one in its value that stays fresh until the first is mentioned again.
    holds: Vec<(u32, u32)>,
}

impl Freshness {
    /// A longer rule is taken to have no fresh variable, so that compiling it stays linear.
    const MOST_SLOTS: u32 = 512;

    pub fn new(slots: u32, is_wanted: bool) -> Freshness {
        let tracked = if is_wanted && slots <= Freshness::MOST_SLOTS { slots } else { 0 };
        Freshness { is_fresh: vec![true; tracked as usize], holds: Vec::new() }
    }

    fn is_fresh(&self, slot: u32) -> bool {
        self.is_fresh.get(slot as usize) == Some(&true)
    }

    /// Anything may happen to the variables of this term.
    pub fn mention(&mut self, terms: &Terms, term: Term) {
        terms.each_slot(term, |slot| self.spoil(slot));
    }

    fn spoil(&mut self, slot: u32) {
        let mut pending = vec![slot];
        while let Some(slot) = pending.pop() {
            self.is_fresh.get_mut(slot as usize).into_iter().for_each(|is_fresh| *is_fresh = false);
            pending
                .extend(self.holds.extract_if(.., |&mut (holder, _)| holder == slot).map(|(_, held)| held));
        }
    }

    /// Notes a call.
    pub fn pass(&mut self, terms: &Terms, args: &[Term]) -> FreshArgs {
        let mut alone = Vec::new();
        for &arg in args {
            match arg.as_slot() {
                Some(slot) if self.is_fresh(slot) && !alone.contains(&slot) => alone.push(slot),
                _ => self.mention(terms, arg),
            }
        }
        let is_fresh = |arg: &Term| arg.as_slot().is_some_and(|slot| self.is_fresh(slot));
        let bits =
            args.iter().take(FreshArgs::MOST).rfold(0, |bits, arg| bits << 1 | u16::from(is_fresh(arg)));
        alone.into_iter().for_each(|slot| self.spoil(slot));
        FreshArgs(bits)
    }

    /// Notes a unification, and returns true, if `var` is fresh and not in `value`. The caller must
    /// otherwise mention both.
    pub fn bind(&mut self, terms: &Terms, var: Term, value: Term) -> bool {
        let Some(var) = var.as_slot().filter(|&var| self.is_fresh(var)) else { return false };
        let mut inner = Vec::new();
        terms.each_slot(value, |slot| inner.push(slot));
        inner.sort_unstable();
        inner.dedup();
        for &slot in &inner {
            if slot == var || !self.is_fresh(slot) {
                self.spoil(slot);
            }
        }
        let is_bound = std::mem::take(&mut self.is_fresh[var as usize]);
        inner.retain(|&slot| is_bound && self.is_fresh(slot));
        self.holds.extend(inner.into_iter().map(|slot| (var, slot)));
        is_bound
    }

    /// Keeps what holds after another branch too.
    pub fn join(&mut self, other: &Freshness) {
        self.is_fresh.iter_mut().zip(&other.is_fresh).for_each(|(ours, theirs)| *ours &= theirs);
        self.holds.extend(&other.holds);
        self.holds.sort_unstable();
        self.holds.dedup();
    }
}
