//! The tick: every so many steps, a look at the limits and at who else should have a turn.

use std::time::Duration;

use web_time::Instant;

use super::{Engine, Outcome};
use crate::hash::hash_one;
use crate::machine::Pc;
use crate::program::ClauseId;
use crate::runtime::StopReason;

const PROGRESS_INTERVAL: Duration = Duration::from_millis(50);
/// Addresses have 32 bits.
const ADDRESSABLE: u64 = 16 << 30;

/// The real time that a query takes, which stands still while its caller has a solution.
pub struct Clock {
    /// The time that it ran before `resumed`.
    spent: Duration,
    resumed: Instant,
    reported: Instant,
}

impl Default for Clock {
    fn default() -> Clock {
        let now = Instant::now();
        Clock { spent: Duration::ZERO, resumed: now, reported: now }
    }
}

impl Clock {
    pub fn resume(&mut self) {
        self.resumed = Instant::now();
    }

    pub fn suspend(&mut self) {
        self.spent += self.resumed.elapsed();
    }

    /// Counts time that was spent elsewhere, while it stood still.
    pub fn charge(&mut self, time: Duration) {
        self.spent += time;
    }

    /// Whether it is time to tell the observer of the progress, which must then be done.
    pub fn is_report_due(&mut self) -> bool {
        let now = Instant::now();
        let is_due = now - self.reported >= PROGRESS_INTERVAL;
        self.reported = if is_due { now } else { self.reported };
        is_due
    }

    pub fn time_left(&self, limit: Duration) -> Duration {
        limit.saturating_sub(self.spent)
    }
}

impl Engine {
    #[cold]
    pub(super) fn tick(&mut self) -> Result<Pc, Outcome> {
        self.end_sample();
        self.flush_item();
        self.machine.probes().interrupt();
        self.check_limits()?;
        self.reclaim(Pc::FAIL);
        self.tell_if_held(false);
        let restarted = match self.take_turn()? {
            None => self.sample_trial(),
            restarted => restarted,
        };
        if let Some(pc) = restarted {
            self.refuel();
            return Ok(pc);
        }
        self.pause_if_overdue();
        self.refuel();
        self.begin_sample();
        Ok(Pc::FAIL)
    }

    /// The machine is between two instructions, where nobody else can have a turn.
    pub(super) fn tick_later(&mut self, pc: Pc) -> Result<Pc, Outcome> {
        if !self.machine.meter().has_fuel() {
            self.machine.meter_mut().refuel(0);
        }
        self.check_limits()?;
        self.reclaim(pc);
        Ok(pc)
    }

    pub(super) fn refuel(&mut self) {
        let longest = 2 * self.ledger.tick(&self.machine.runtime().tuning);
        self.tick_within(longest);
    }

    /// Ticks at even intervals could miss one call of a loop every time.
    pub(super) fn tick_within(&mut self, longest: u64) {
        let fuel = self.steps_left().clamp(1, 1 + hash_one(self.machine.meter().steps()) % longest);
        self.machine.meter_mut().refuel(fuel);
    }

    fn steps_left(&self) -> u64 {
        self.limits
            .steps
            .unwrap_or(u64::MAX)
            .min(self.beside.deadline())
            .saturating_sub(self.machine.meter().steps())
    }

    pub(super) fn check_limits(&mut self) -> Result<(), Outcome> {
        let (now, memory) = (Instant::now(), self.memory());
        self.stats.memory = self.stats.memory.max(memory);
        if now - self.clock.reported >= PROGRESS_INTERVAL {
            self.clock.reported = now;
            let stats = self.counters();
            self.observer.iter_mut().for_each(|observer| observer.progress(&stats));
        }
        let reason = if self.limits.is_interrupted() {
            StopReason::Interrupted
        } else if self.limits.time.is_some_and(|limit| self.clock.spent + (now - self.clock.resumed) >= limit)
        {
            StopReason::Time
        } else if memory as u64
            > self.limits.memory.map_or(ADDRESSABLE, |limit| ADDRESSABLE.min(limit as u64))
        {
            StopReason::Memory
        } else if self.steps_left() == 0 {
            StopReason::Steps
        } else {
            return Ok(());
        };
        Err(self.stopped(reason, self.machine.clause_at_work()))
    }

    /// Tells the observer how many of a file's bytes have been loaded.
    pub fn report_load(&mut self, file: &str, done: usize, total: usize) {
        self.observer.iter_mut().for_each(|observer| observer.loading(file, done, total));
    }

    pub(super) fn stopped(&self, reason: StopReason, clause: Option<ClauseId>) -> Outcome {
        let filling = self.machine.owner().and_then(|table| self.chart.policy(table).owner);
        Outcome::Stopped {
            reason,
            growing: clause.map(|clause| self.runtime().program.clause(clause).pred).or(filling),
        }
    }
}
