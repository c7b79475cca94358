//! What a table is found by.

use std::hash::Hasher;

use crate::hash::hasher;
use crate::term::Term;

/// A frozen call, with its hash.
#[derive(Clone, Copy)]
pub struct Key<'a> {
    pub args: &'a [Term],
    pub hash: u32,
}

impl Key<'_> {
    /// Calls that differ only a little in their last value lie side by side, so that edit distance
    /// stays in the cache. The top seven bits, by which a probe tells them apart, differ.
    #[inline(always)]
    pub fn of(args: &[Term]) -> Key<'_> {
        let (mut hasher, mut last) = (hasher(), Term::NIL);
        for &arg in args.iter().filter(|arg| arg.as_slot().is_none()) {
            hasher.write_u64(std::mem::replace(&mut last, arg).bits());
        }
        let code = last.code();
        hasher.write_u64(code.map_or(last.bits(), |code| u64::from(code / 8)));
        Key { args, hash: (hasher.finish() as u32).wrapping_add(code.unwrap_or(0) % 8 * (1 << 25 | 1)) }
    }
}

/// A hash of 32 bits, as a hash table wants it.
#[inline(always)]
pub fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
