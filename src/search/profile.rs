//! A profile by sampling. Each tick names the predicate that is about to work, and that is charged with the
//! steps and the growth of memory until the next.
//!
//! The ticks come at uneven intervals, or a loop could meet them all at one place. At first they come at
//! every step, so that a short run is counted exactly.

use super::Engine;
use super::retry::Retry;
use crate::hash::Map;
use crate::program::PredId;

/// The longest interval grows by one with each so many steps.
const EXACT_STEPS: u64 = 1 << 12;

#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub steps: u64,
    pub bytes: u64,
}

/// The goals of a query or a directive belong to no predicate.
#[derive(Default)]
pub struct Profile {
    costs: Map<Option<PredId>, Cost>,
    /// Who is at work, and the counters when it began.
    sample: Option<(Option<PredId>, Cost)>,
}

impl Engine {
    /// Profiles all queries from now on.
    pub fn start_profile(&mut self) {
        self.profile = Some(Profile::default());
    }

    /// Stops profiling, and gives the costs in the order of the predicates.
    pub fn end_profile(&mut self) -> Option<Vec<(Option<PredId>, Cost)>> {
        let mut costs = Vec::from_iter(self.profile.take()?.costs);
        costs.sort_unstable_by_key(|&(pred, _)| pred);
        Some(costs)
    }

    /// Brings on a tick, since no sample is open when a query goes on.
    pub(super) fn hasten_sample(&mut self) {
        if self.profile.is_some() {
            self.machine.meter_mut().refuel(0);
        }
    }

    /// The machine is about to backtrack, and has its fuel.
    pub(super) fn begin_sample(&mut self) {
        if self.profile.is_none() {
            return;
        }
        let table = self.machine.go_back().and_then(Retry::table);
        let pred = table.and_then(|table| self.chart.policy(table).owner);
        let (pred, now) = (pred.or_else(|| self.machine.predicate_to_retry()), self.spent());
        self.profile.iter_mut().for_each(|profile| profile.sample = Some((pred, now)));
        self.tick_within(self.runtime().tuning.tick.min(1 + now.steps / EXACT_STEPS));
    }

    pub(super) fn end_sample(&mut self) {
        let Some((pred, then)) = self.profile.as_mut().and_then(|profile| profile.sample.take()) else {
            return;
        };
        let now = self.spent();
        if let Some(profile) = &mut self.profile {
            let cost = profile.costs.entry(pred).or_default();
            cost.steps += now.steps - then.steps;
            cost.bytes += now.bytes.saturating_sub(then.bytes);
        }
    }

    fn spent(&self) -> Cost {
        Cost { steps: self.machine.meter().steps(), bytes: self.memory() as u64 }
    }
}
