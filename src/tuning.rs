//! Every number that decides when work is done, and the switch of every fast path.
//!
//! None of them may change what is true. The property tests hold the engine to that, by running with
//! each threshold at 1, 2 and 3 and with each fast path off.

/// Declares [`Tuning`], so that no field can be left out of the variations that the tests run.
macro_rules! tuning {
    (
        thresholds { $($(#[$about:meta])* $threshold:ident: $kind:ty = $usual:expr,)* }
        fast_paths { $($(#[$what:meta])* $path:ident,)* }
    ) => {
        /// How the engine spends its effort.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub struct Tuning {
            $($(#[$about])* pub(crate) $threshold: $kind,)*
            $($(#[$what])* pub(crate) $path: bool,)*
        }

        impl Default for Tuning {
            fn default() -> Tuning {
                Tuning { $($threshold: $usual,)* $($path: true,)* }
            }
        }

        impl Tuning {
            /// Every threshold at `value`, so that a small program crosses them all.
            pub fn with_thresholds(value: u8) -> Tuning {
                Tuning { $($threshold: value.max(1).into(),)* ..Tuning::default() }
            }

            /// For each fast path, its name and the usual tuning without it.
            pub fn without_each_fast_path() -> Vec<(&'static str, Tuning)> {
                vec![$((stringify!($path), Tuning { $path: false, ..Tuning::default() })),*]
            }
        }
    };
}

tuning! {
    thresholds {
        /// The steps between two looks at the clock.
        tick: u64 = 512,
    }
    fast_paths {
        /// A small procedure's clauses are chosen by a table of jumps.
        shortcuts,
    }
}
