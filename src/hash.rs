//! Hashing for look-ups in memory. Nothing printed or numbered may follow the order of a hash table.

use std::hash::{BuildHasher, BuildHasherDefault, Hash, Hasher};

use ahash::{AHasher, RandomState};

pub type Map<K, V> = std::collections::HashMap<K, V, BuildHasherDefault<AHasher>>;
pub type Set<K> = std::collections::HashSet<K, BuildHasherDefault<AHasher>>;

const STATE: RandomState = RandomState::with_seeds(
    0x243f_6a88_85a3_08d3,
    0x1319_8a2e_0370_7344,
    0xa409_3822_299f_31d0,
    0x082e_fa98_ec4e_6c89,
);

#[inline(always)]
pub fn hash_one(value: impl Hash) -> u64 {
    STATE.hash_one(value)
}

#[inline(always)]
pub fn hasher() -> AHasher {
    STATE.build_hasher()
}

/// Hashes a sequence of values, wherever they lie.
#[inline(always)]
pub fn hash_all<T: Hash>(values: impl IntoIterator<Item = T>) -> u64 {
    let mut hasher = hasher();
    for value in values {
        value.hash(&mut hasher);
    }
    hasher.finish()
}

/// A hash that was kept in 32 bits, as a hash table wants it.
#[inline(always)]
pub fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
