//! Pseudo-random numbers, by the SplitMix64 method. The seed is fixed until a program sets it, so
//! that the same input prints the same bytes.

use num_bigint::{BigInt, Sign};

#[derive(Clone, Default)]
pub struct Random {
    state: u64,
}

impl Random {
    pub fn with_seed(seed: u64) -> Random {
        Random { state: seed }
    }

    fn word(&mut self) -> u64 {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.state ^ self.state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    /// A number strictly between 0 and 1.
    pub fn fraction(&mut self) -> f64 {
        ((self.word() >> 12) as f64 + 0.5) / (1u64 << 52) as f64
    }

    /// A number from 0 up to `bound`, which is positive and left out.
    pub fn below(&mut self, bound: &BigInt) -> BigInt {
        // The spare 64 bits make the bias of the remainder too small to matter.
        let digits: Vec<u32> = (0..bound.bits() / 32 + 3).map(|_| (self.word() >> 32) as u32).collect();
        BigInt::new(Sign::Plus, digits) % bound
    }
}
