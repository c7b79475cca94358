//! One attempt of the bounded search: what it cuts off, and what that means for the answers after it.

use super::Beside;
use crate::chart::{Chart, Growth, Order, Progress};
use crate::hash::{Map, Set};
use crate::machine::{Pc, TableId};
use crate::search::Engine;
use crate::search::retry::Retry;
use crate::term::{Shape, Term, Terms};

/// How many parts of an answer are searched for numbers and texts.
const MEASURED_PARTS: usize = 24;

#[derive(Clone, Copy)]
pub struct Bounds {
    /// How often calls may grow.
    height: u32,
    /// By how much the answers of a loop may be larger than its smallest.
    excess: u64,
    /// What was last added to them.
    stride: u32,
}

impl Default for Bounds {
    fn default() -> Bounds {
        Bounds { height: 1, excess: 1, stride: 1 }
    }
}

impl Bounds {
    /// The bounds after an attempt. The stride doubles while the work does not, so that repeating it costs little.
    pub fn widened(self, attempt: &Attempt, has_doubled: bool) -> Bounds {
        let stride = if has_doubled { self.stride.div_ceil(2) } else { self.stride.saturating_mul(2) };
        // If nothing was cut off, only generalising later can tell more.
        let deepens = attempt.has_cut_call || attempt.least_excess.is_none();
        Bounds {
            height: if deepens { self.height.saturating_add(stride) } else { self.height },
            excess: attempt
                .least_excess
                .map_or(self.excess, |least| least.max(self.excess.saturating_add(stride.into()))),
            stride,
        }
    }
}

/// Which choices an attempt goes on to, once it has cut off an earlier branch.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// Only those inside a recursion whose call repeats itself. The others are defaults.
    Turns {
        /// Whether a generalised call counts as such a recursion.
        generalises: bool,
    },
    All,
}

pub struct Attempt {
    bounds: Bounds,
    reach: Reach,
    deadline: u64,
    /// The measure of the smallest answer of each loop.
    smallest: Map<TableId, u64>,
    truncated: Set<TableId>,
    /// The tables of calls that repeat themselves, apart from arguments that nothing tests.
    recurring: Set<TableId>,
    has_cut_call: bool,
    least_excess: Option<u64>,
    is_complete: bool,
    is_in_order: bool,
    has_repeats: bool,
}

impl Attempt {
    pub fn new(bounds: Bounds, reach: Reach, deadline: u64) -> Attempt {
        let (smallest, truncated, recurring, has_cut_call, least_excess, has_repeats) = Default::default();
        let (is_complete, is_in_order) = (true, true);
        Attempt {
            bounds,
            reach,
            deadline,
            smallest,
            truncated,
            recurring,
            has_cut_call,
            least_excess,
            is_complete,
            is_in_order,
            has_repeats,
        }
    }

    pub fn deadline(&self) -> u64 {
        self.deadline
    }

    /// Whether nothing that was cut off could have given the goal another solution.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// Whether the solutions are in the order in which Prolog would give them, if it got so far.
    pub fn is_in_order(&self) -> bool {
        self.is_in_order
    }

    pub fn has_repeats(&self) -> bool {
        self.has_repeats
    }

    pub fn recurs(&self, table: TableId) -> bool {
        self.recurring.contains(&table)
    }
}

impl Beside {
    #[inline]
    pub fn is_too_high(&self, growth: Growth) -> bool {
        self.attempt.as_ref().is_some_and(|attempt| growth.height() > attempt.bounds.height)
    }

    /// Whether an answer of a loop is small enough.
    pub(super) fn admits(&mut self, terms: &Terms, table: TableId, answer: &[Term]) -> bool {
        let (Some(attempt), measure) = (&mut self.attempt, measure(terms, answer)) else { return true };
        let smallest = attempt.smallest.entry(table).or_insert(measure);
        *smallest = measure.min(*smallest);
        let excess = measure - *smallest;
        if excess > attempt.bounds.excess {
            attempt.least_excess = Some(attempt.least_excess.map_or(excess, |least| least.min(excess)));
            attempt.truncated.insert(table);
        }
        excess <= attempt.bounds.excess
    }

    /// Whether any of these tables has lost anything to the bounds.
    #[inline(always)]
    pub fn is_truncated(&self, tables: &[TableId]) -> bool {
        self.attempt
            .as_ref()
            .is_some_and(|attempt| tables.iter().any(|table| attempt.truncated.contains(table)))
    }

    /// Whether the answers of a table whose order is not Prolog's may be read from outside its component.
    pub fn may_read(&mut self, chart: &Chart, id: TableId) -> bool {
        let (Some(attempt), table) = (&mut self.attempt, &chart[id]) else { return true };
        let is_single = table.visible() <= 1 && table.progress() == Progress::Complete;
        attempt.is_in_order &= is_single;
        attempt.has_cut_call |= !is_single
            && table.order() == Order::Subsumed
            && attempt.reach == Reach::Turns { generalises: false };
        is_single || table.order() != Order::Subsumed || attempt.reach != Reach::Turns { generalises: false }
    }

    pub(super) fn note_recursion(&mut self, tables: &[TableId]) {
        if let Some(attempt) = &mut self.attempt {
            _ = tables.iter().rev().all(|&table| attempt.recurring.insert(table));
        }
    }

    pub fn note_repeat(&mut self) {
        self.attempt.iter_mut().for_each(|attempt| attempt.has_repeats = true);
    }
}

impl Engine {
    /// The current call is beyond the bounds, and cannot be generalised.
    pub(in crate::search) fn cut_off_call(&mut self) -> Pc {
        self.beside.attempt.iter_mut().for_each(|attempt| attempt.has_cut_call = true);
        self.cut_off()
    }

    /// The current branch may have more solutions than this attempt will find.
    pub(in crate::search) fn cut_off(&mut self) -> Pc {
        let Some(attempt) = &mut self.beside.attempt else { return Pc::FAIL };
        match self.machine.owner() {
            Some(owner) => _ = attempt.truncated.insert(owner),
            None => attempt.is_complete = false,
        }
        if attempt.reach != Reach::All && !self.is_in_recursion() {
            // What is left of this table's own choices would be defaults. Its caller learns of it in turn.
            let is_firm = |retry| match retry {
                Retry::Answers { table, .. } | Retry::Feed { table, .. } | Retry::Batch { table, .. } => {
                    self.takes_turns(table)
                }
                retry => matches!(retry, Retry::Generator(_)),
            };
            let height = self.machine.height_of(is_firm);
            self.machine.cut(height + 1);
        }
        Pc::FAIL
    }
}

/// A number that only finitely many answers stay under.
fn measure(terms: &Terms, answer: &[Term]) -> u64 {
    let (mut pending, mut total) =
        (answer.to_vec(), answer.iter().map(|value| u64::from(value.size())).sum::<u64>());
    for _ in 0..MEASURED_PARTS {
        let Some(part) = pending.pop() else { break };
        total = total.saturating_add(match terms.shape(part) {
            Shape::Int(value) => value.unsigned_abs(),
            Shape::Big(value) => (1 << 61) + value.bits(),
            Shape::Float(value) => value.abs() as u64,
            // Words count alike, and only text that keeps growing counts for more.
            Shape::Atom(name) => terms.name(name).len() as u64 / 16,
            Shape::String(text) => text.len() as u64 / 16,
            Shape::Compound(_, args) => {
                pending.extend(args.iter().take(MEASURED_PARTS));
                0
            }
            Shape::Var(_) | Shape::Slot(_) => 0,
        });
    }
    total
}
