//! The limits on a run, and the ways in which a built-in can end it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use web_time::Instant;

use crate::term::Term;

#[derive(Clone, Debug, Default)]
pub struct Limits {
    /// The running time of one query.
    pub time: Option<Duration>,
    /// In bytes.
    pub memory: Option<usize>,
    /// The calls and returns of one query.
    pub steps: Option<u64>,
    /// Set from anywhere to stop the query.
    pub interrupt: Arc<AtomicBool>,
    /// Asked whenever `interrupt` is looked at, and sets it by answering yes.
    pub watch: Option<fn() -> bool>,
}

impl Limits {
    pub fn is_interrupted(&self) -> bool {
        if self.watch.is_some_and(|must_stop| must_stop()) {
            self.interrupt.store(true, Ordering::Relaxed);
        }
        self.interrupt.load(Ordering::Relaxed)
    }

    /// Why work outside the engine must stop, if it must, when it `began` then and holds so many `bytes`.
    pub fn passed(&self, began: Instant, bytes: usize) -> Option<StopReason> {
        if self.is_interrupted() {
            Some(StopReason::Interrupted)
        } else if self.time.is_some_and(|time| began.elapsed() >= time) {
            Some(StopReason::Time)
        } else {
            self.memory.is_some_and(|limit| bytes > limit).then_some(StopReason::Memory)
        }
    }
}

/// Why a run was cut short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StopReason {
    /// It reached the time limit.
    Time,
    /// It reached the memory limit.
    Memory,
    /// It reached the step limit.
    Steps,
    /// It was cancelled.
    Interrupted,
}

/// How a built-in ends when it neither succeeds nor fails.
#[derive(Clone, Copy, Debug)]
pub enum Exception {
    /// A live or ground term, for `catch/3`.
    Throw(Term),
    Stop(StopReason),
    Halt(i32),
    /// A live or ground term, for [`Outcome::Request`].
    Request(Term),
    /// It succeeds if this live goal does, which the machine calls in its place.
    Instead(Term),
    /// It has succeeded, and from now on goals may fall due between two steps.
    Attend,
    /// It was about to read a random number or a clock while [`Runtime::is_guarded`](super::Runtime::is_guarded).
    Effect,
}
