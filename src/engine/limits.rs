//! The limits on a run, and the clock by which they are checked.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::{Engine, Stats, StopReason};

/// The steps between two looks at the limits.
const TICK: u64 = 512;
const PROGRESS_INTERVAL: Duration = Duration::from_millis(50);
/// Addresses have 32 bits.
const ADDRESSABLE: u64 = 16 << 30;

/// Time as the machine counts it, in steps: what it does then never depends on the real clock.
pub struct Meter {
    /// The steps left until the next tick.
    pub fuel: i64,
    /// The step at which the fuel runs out.
    next_tick: u64,
    /// The time that the query ran before `resumed`.
    spent: Duration,
    resumed: Instant,
    reported: Instant,
}

impl Default for Meter {
    fn default() -> Meter {
        let now = Instant::now();
        Meter { fuel: 0, next_tick: 0, spent: Duration::ZERO, resumed: now, reported: now }
    }
}

impl Meter {
    #[inline]
    pub fn steps(&self) -> u64 {
        self.next_tick.saturating_add_signed(-self.fuel)
    }

    pub fn resume(&mut self) {
        self.resumed = Instant::now();
    }

    pub fn suspend(&mut self) {
        self.spent += self.resumed.elapsed();
    }

    pub fn time_left(&self, limit: Duration) -> Duration {
        limit.saturating_sub(self.spent)
    }
}

impl Engine {
    /// The counters of the running or the last query.
    pub fn stats(&self) -> Stats {
        let useful_and_useless =
            self.automaton.settings.audit.then(|| self.recorder.derivations.usefulness(&self.recorder.roots));
        Stats { useful_and_useless, ..self.counters() }
    }

    pub(super) fn counters(&self) -> Stats {
        // A trace also shows the items that the machine runs through without storing them.
        let items = if self.automaton.settings.trace { self.tracer.kept } else { self.stats.items };
        Stats { items, steps: self.meter.steps(), memory: self.stats.memory.max(self.memory()), ..self.stats }
    }

    /// Checks the limits, and refuels.
    pub(super) fn tick(&mut self) -> Result<(), StopReason> {
        self.check_limits()?;
        let steps = self.meter.steps();
        let steps_left = self.limits.steps.map_or(u64::MAX, |limit| limit.saturating_sub(steps));
        self.meter.fuel = steps_left.min(self.runtime.tuning.tick) as i64;
        self.meter.next_tick = steps + self.meter.fuel as u64;
        Ok(())
    }

    /// Counts the freezing of large terms as steps, so that the clock is looked at in good time.
    #[inline(always)]
    pub(super) fn pay_for_freezing(&mut self) {
        const COMPOUNDS_PER_STEP: u32 = 16;
        if self.runtime.terms.effort >= COMPOUNDS_PER_STEP {
            self.meter.fuel -= i64::from(std::mem::take(&mut self.runtime.terms.effort) / COMPOUNDS_PER_STEP);
        }
    }

    /// For work that a long run of returns can repeat, with no call at which to look at the clock.
    #[inline(always)]
    pub(super) fn check_if_overdue(&mut self) -> Result<(), StopReason> {
        self.pay_for_freezing();
        if self.meter.fuel < -(TICK as i64) { self.check_limits() } else { Ok(()) }
    }
    pub(super) fn check_limits(&mut self) -> Result<(), StopReason> {
        let (now, memory) = (Instant::now(), self.memory());
        self.stats.memory = self.stats.memory.max(memory);
        if now - self.meter.reported >= PROGRESS_INTERVAL {
            self.meter.reported = now;
            let stats = self.counters();
            self.observer.iter_mut().for_each(|observer| observer.progress(&stats));
        }
        if self.limits.interrupt.load(Ordering::Relaxed) {
            Err(StopReason::Interrupted)
        } else if self.limits.time.is_some_and(|limit| self.meter.spent + (now - self.meter.resumed) >= limit)
        {
            Err(StopReason::Time)
        } else if memory as u64
            > self.limits.memory.map_or(ADDRESSABLE, |limit| ADDRESSABLE.min(limit as u64))
        {
            Err(StopReason::Memory)
        } else if self.limits.steps.is_some_and(|limit| self.meter.steps() >= limit) {
            Err(StopReason::Steps)
        } else {
            Ok(())
        }
    }

    fn memory(&self) -> usize {
        let (terms, program) = (&self.runtime.terms, &self.runtime.program);
        let loaded = terms.stored_bytes() + program.bytes() + self.code.bytes() + self.links.bytes();
        let running = terms.live_bytes() + self.stack.bytes() + self.bags.bytes() + self.groups.bytes();
        loaded + running + self.tables.bytes() + self.recorder.derivations.bytes() + self.tracer.bytes()
    }
}
