//! What tables have cost and saved in the running query, and so whether the next call gets one.
//!
//! All amounts are in steps of backtracking. A recursion earns the right to try tables with a share of the
//! time that it backtracks, so tables that are never hit cost no more than that share.

use std::fmt;

use crate::hash::Set;
use crate::index::IdVec;
use crate::program::{ComponentId, PredId};
use crate::tuning::Tuning;

/// No table is taken to save more than this at one hit. It is odd, so that no sum of them wraps to nothing.
const MOST_WORTH: u32 = 1_000_003;
/// Credit stays within this multiple of what has been spent, so that past hits do not pay for ever.
const MOST_CREDIT: u64 = 8;
const EARLY_TICK: u64 = 6;
const EARLY_TICKS: u8 = 4;
const HITS_PER_MISS: u32 = 4;
const LONG_STREAK: u32 = 32;
const RESTART_SPACING: u64 = 3;
/// The steps of backtracking for each one spent on freezing the large calls that samples begin with.
const FREEZING_SHARE: u64 = 12;
/// A recursion that has been seen to repeat a call gets this larger share, up to the cost of so many tables. Its first hit
/// may come only after a long descent.
const PROMISING_SHARE: u64 = 2;
const PROMISING_TABLES: u64 = 1 << 11;
/// How many of the calls that ticks have interrupted are kept, to see that.
const MOST_SIGHTINGS: usize = 1 << 10;

/// Why the calls of a recursion get tables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    /// None so far. They are tried now and then.
    #[default]
    Sample,
    RepeatedAnswers,
    RepeatedCalls,
    Loop,
}

impl fmt::Display for Evidence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Evidence::Sample => "a sample, which did not pay",
            Evidence::RepeatedAnswers => "an answer seemed to come twice",
            Evidence::RepeatedCalls => "calls were repeated",
            Evidence::Loop => "backtracking met a loop",
        })
    }
}

/// That of the predicates that call each other.
#[derive(Clone, Copy, Default)]
struct Account {
    evidence: Evidence,
    /// What tables may still cost. Calls get them while it is positive.
    credit: i64,
    spent: u64,
    /// Whether a sample is about to make its first table.
    is_fresh: bool,
    /// Whether a call has been seen again since the last one.
    is_promising: bool,
    /// The time spent backtracking, and the time at which tables are next tried.
    backtracked: u64,
    next_sample: u64,
    /// What the hits of costly tables have saved beyond all that was spent, since a call was last begun again.
    lead: i64,
    /// Rises with each hit and falls faster with each miss. Most sampled calls are small and save little, but
    /// if nearly all of them are repeats, so are the calls above them.
    streak: u32,
    /// The time before which no call is begun again for their sake.
    next_restart: u64,
}

/// How often a predicate's calls got a table, and how often they found one.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub tables: u64,
    pub hits: u64,
    /// The calls that were known to fail.
    pub failures: u64,
    /// The stretches that were given up.
    pub given_up: u64,
}

#[derive(Default)]
pub struct Ledger {
    accounts: IdVec<ComponentId, Account>,
    tallies: IdVec<PredId, Tally>,
    /// All that hits have saved.
    saved: u32,
    /// The step of the last call to [`Ledger::backtracked`].
    sampled: u64,
    /// How many more ticks come early, since one that found a recursion with credit.
    early_ticks: u8,
    /// The hashes of calls that were found backtracking.
    sightings: Set<u64>,
    /// The fewest words that a parse has been seen to have left, and the step at which it had.
    frontier: Option<(u32, u64)>,
}

impl Ledger {
    #[inline(always)]
    pub fn allows_table(&self, component: ComponentId) -> bool {
        self.accounts
            .get(component)
            .is_some_and(|account| account.credit > 0 || account.evidence == Evidence::Loop)
    }

    /// None if the recursion has never been seen to backtrack.
    pub fn evidence(&self, component: ComponentId) -> Option<Evidence> {
        let is_seen = |account: &&Account| account.backtracked > 0 || account.evidence > Evidence::Sample;
        self.accounts.get(component).filter(is_seen).map(|account| account.evidence)
    }

    pub fn tallies(&self) -> impl Iterator<Item = (PredId, Tally)> {
        self.tallies
            .ids()
            .zip(self.tallies.iter().copied())
            .filter(|(_, tally)| tally.tables + tally.hits + tally.failures > 0)
    }

    #[inline(always)]
    pub fn tally(&mut self, pred: PredId) -> &mut Tally {
        self.tallies.entry(pred)
    }

    /// The time that the query would have taken by step `now` had no table been hit. It wraps round.
    #[inline(always)]
    pub fn unshared_time(&self, now: u64) -> u32 {
        (now as u32).wrapping_add(self.saved)
    }

    /// What a hit saves, of a table that was filled from that time until step `now`.
    #[inline(always)]
    pub fn worth_since(&self, began: u32, now: u64) -> u32 {
        self.unshared_time(now).wrapping_sub(began).min(MOST_WORTH)
    }

    /// A tick has interrupted a call of the recursion that has this hash.
    pub fn sight(&mut self, component: ComponentId, call: u64) {
        if self.sightings.len() < MOST_SIGHTINGS && self.early_ticks == 0 {
            self.accounts.entry(component).is_promising |= !self.sightings.insert(call);
        }
    }

    /// The recursion was found backtracking at step `now`.
    pub fn backtracked(&mut self, component: ComponentId, now: u64, tuning: &Tuning) {
        let elapsed = (now - std::mem::replace(&mut self.sampled, now)).min(16 * tuning.tick);
        let account = self.accounts.entry(component);
        account.backtracked += elapsed;
        if account.credit <= 0 && account.backtracked >= account.next_sample.max(tuning.first_sample) {
            let debt = account.credit.unsigned_abs();
            let mut credit = (account.backtracked / tuning.sample_share).max(tuning.first_sample / 2 + 1);
            if std::mem::take(&mut account.is_promising) {
                credit = credit
                    .max((account.backtracked / PROMISING_SHARE).min(PROMISING_TABLES * tuning.table_cost));
            }
            account.credit = credit as i64;
            (account.next_sample, account.is_fresh) = (2 * account.backtracked + FREEZING_SHARE * debt, true);
        }
        self.early_ticks = if account.credit > 0 { EARLY_TICKS } else { 0 };
    }

    /// Whether a parse with so many words `left` has got further than ever, for less than a table at each word.
    pub fn keeps_up(&mut self, left: u32, now: u64, tuning: &Tuning) -> bool {
        let (fewest, since) = *self.frontier.get_or_insert((left, now));
        if left < fewest {
            self.frontier = Some((left, now));
        }
        now - since < u64::from(fewest.saturating_sub(left)) * tuning.table_cost
    }

    /// The mean wait for the next tick. Repeats show best among calls that follow each other closely.
    pub fn tick(&mut self, tuning: &Tuning) -> u64 {
        let is_early = self.early_ticks > 0;
        self.early_ticks -= u8::from(is_early);
        if is_early { tuning.tick.min(EARLY_TICK) } else { tuning.tick }
    }

    /// Charges for a table whose call took so many steps of `freezing`. Returns whether that has used up the
    /// credit of a recursion whose tables have shown no use.
    #[inline(always)]
    pub fn charge(&mut self, component: ComponentId, freezing: u64, tuning: &Tuning) -> bool {
        let (account, mut cost) = (self.accounts.entry(component), tuning.table_cost + freezing);
        // A sample must get past its first call, however large that has grown. The next one waits instead.
        if std::mem::take(&mut account.is_fresh) {
            (account.next_sample, cost) =
                (account.next_sample + FREEZING_SHARE * freezing, tuning.table_cost);
        }
        (account.credit, account.spent) = (account.credit - cost as i64, account.spent + cost);
        (account.lead, account.streak) =
            (account.lead - cost as i64, account.streak.saturating_sub(HITS_PER_MISS));
        account.credit <= 0 && account.credit + cost as i64 > 0 && account.evidence < Evidence::RepeatedCalls
    }

    pub fn charge_answer(&mut self, component: ComponentId, freezing: u64, tuning: &Tuning) {
        let (account, cost) = (self.accounts.entry(component), (tuning.table_cost / 4 + freezing) as i64);
        (account.credit, account.lead) = (account.credit - cost, account.lead - cost);
    }

    /// A call that took so many steps of `freezing` has found a table that is `worth` so much.
    #[inline(always)]
    pub fn hit(&mut self, component: ComponentId, worth: u32, freezing: u64, tuning: &Tuning) {
        let (account, gain) =
            (self.accounts.entry(component), i64::from(worth) - (tuning.table_cost / 4 + freezing) as i64);
        let most = (MOST_CREDIT * account.spent + u64::from(MOST_WORTH) / 16) as i64;
        account.credit = (account.credit + gain).min(most.max(account.credit));
        account.lead += (gain - 2 * tuning.table_cost as i64).max(0);
        account.streak = LONG_STREAK.min(account.streak + 1);
        if account.lead > 0 {
            account.evidence = account.evidence.max(Evidence::RepeatedCalls);
        }
        self.saved = self.saved.wrapping_add(worth);
    }

    /// Likewise, where copying its answers costs more than finding them again would, by this `loss`. A few such hits end
    /// a sample, or a generator's many small calls would sooner or later make a streak.
    pub fn hit_in_vain(&mut self, component: ComponentId, loss: u64) {
        let account = self.accounts.entry(component);
        let forfeit = if account.evidence == Evidence::Sample { account.credit.max(0) / 2 } else { 0 };
        (account.credit, account.streak) = (account.credit - forfeit - loss as i64, 0);
    }

    /// Whether tables have saved enough for a backtracking call to be begun again.
    pub fn has_paid_for_restart(&mut self, component: ComponentId) -> bool {
        let account = self.accounts.entry(component);
        let has_paid = (account.credit > 0 && account.lead > 0) || account.streak == LONG_STREAK;
        has_paid && account.backtracked >= account.next_restart
    }

    /// That throws away so many `steps`, so it happens at longer and longer intervals.
    pub fn put_off_restart(&mut self, component: ComponentId, steps: u64) {
        let account = self.accounts.entry(component);
        let wait = (account.backtracked / 2).max(RESTART_SPACING * steps.min(account.backtracked));
        (account.lead, account.streak, account.next_restart) = (0, 0, account.backtracked + wait);
    }

    /// A call is begun again, and may make so many `tables`.
    pub fn restart(&mut self, component: ComponentId, evidence: Evidence, tables: u64, tuning: &Tuning) {
        let account = self.accounts.entry(component);
        account.evidence = account.evidence.max(evidence);
        account.credit = account.credit.max(0) + (tables * tuning.table_cost) as i64;
    }
}
