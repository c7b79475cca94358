//! Time as the machine counts it, in steps, so that what it does never depends on a real clock.

#[derive(Default)]
pub struct Meter {
    /// The steps left until the next tick.
    fuel: i64,
    /// The step at which the fuel runs out.
    next_tick: u64,
    unifications: u64,
    effects: u64,
}

/// A run of returns has no call at which to tick. It is interrupted when it is this many steps late.
const OVERDRAFT: i64 = 512;

impl Meter {
    #[inline(always)]
    pub fn steps(&self) -> u64 {
        self.next_tick.saturating_add_signed(-self.fuel)
    }

    #[inline(always)]
    pub fn has_fuel(&self) -> bool {
        self.fuel > 0
    }

    /// The steps that are left until the next tick.
    #[inline(always)]
    pub(super) fn fuel(&self) -> u64 {
        self.fuel.max(0) as u64
    }

    #[inline(always)]
    pub(super) fn is_overdrawn(&self) -> bool {
        self.fuel < -OVERDRAFT
    }

    #[inline(always)]
    pub fn spend(&mut self, steps: u64) {
        self.fuel -= steps as i64;
    }

    /// Makes the next tick come after so many steps.
    pub fn refuel(&mut self, steps: u64) {
        (self.next_tick, self.fuel) = (self.steps() + steps, steps as i64);
    }

    /// Brings the next tick nearer by so many steps, without counting them.
    #[inline(always)]
    pub(super) fn hasten(&mut self, steps: u64) {
        let steps = steps.min(self.fuel());
        self.fuel -= steps as i64;
        self.next_tick -= steps;
    }

    #[inline(always)]
    pub fn count_unifications(&mut self, count: u64) {
        self.unifications += count;
    }

    pub fn unifications(&self) -> u64 {
        self.unifications
    }

    pub(super) fn count_effect(&mut self) {
        self.effects += 1;
        self.fuel -= 1;
    }

    /// How many side effects the query has had.
    #[inline(always)]
    pub fn effects(&self) -> u64 {
        self.effects
    }
}
