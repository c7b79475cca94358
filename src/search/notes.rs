//! What the user is told of a run, though it is no error: each thing once, for each predicate and query.

use std::time::Duration;

use web_time::Instant;

use super::Engine;
use super::agenda::Course;
use crate::chart::{Order, Progress};
use crate::machine::{Context, ScopeId, TableId};
use crate::program::PredId;

/// An answer that is held back for this long gets a note.
const LONG_WAIT: Duration = Duration::from_secs(2);
/// How many frames are searched for whoever would have minded a repeat.
pub const FAR: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Topic {
    RepeatCollected,
    RepeatActedOn,
    Cut,
    OutOfOrder,
    HeldBack,
}

#[derive(Default)]
pub struct Notes {
    told: Vec<(Topic, PredId)>,
    /// Repeats that are worth a note unless their table turns out to loop, when Prolog would give no end of them.
    lost: Vec<(Topic, TableId)>,
    held: Option<(ScopeId, PredId, Instant)>,
}

impl Notes {
    /// An answer of the scope waits for a branch in which `pred` is running.
    pub fn hold(&mut self, scope: ScopeId, pred: PredId) {
        if self.held.is_none_or(|(other, ..)| other != scope) {
            self.held = Some((scope, pred, Instant::now()));
        }
    }

    /// The tables that a note still depends on.
    pub fn tables(&self) -> impl Iterator<Item = TableId> {
        self.lost.iter().map(|&(_, table)| table)
    }

    pub fn forget_scope(&mut self, scope: ScopeId) {
        self.held.take_if(|(other, ..)| *other == scope);
    }
}

impl Engine {
    /// The caller, which began after so many side `effects`, has come to where Prolog would repeat an answer.
    pub(super) fn lose_repeat(&mut self, id: TableId, effects: u16) {
        if !self.chart.policy(id).is_planned {
            return;
        }
        let topic = match (self.machine.context(FAR, false), self.machine.owner()) {
            (Context::Table, Some(_)) if self.agenda.is_stalled() => return,
            (Context::Table, Some(owner)) => return self.chart[owner].drop_repeat(u32::MAX),
            (Context::Query, _) if self.beside.is_running() => return self.beside.note_repeat(),
            _ if self.beside.is_running() => return,
            (Context::Limit, _) => return self.tell(Topic::RepeatCollected, self.chart.policy(id).owner),
            (Context::Bag { minds_repeats: true }, _) => Topic::RepeatCollected,
            _ if effects != self.machine.meter().effects() as u16 => Topic::RepeatActedOn,
            (Context::Unknown, _) if self.machine.is_collecting() => Topic::RepeatCollected,
            _ => return,
        };
        let owner = |&(_, table): &(Topic, TableId)| self.chart.policy(table).owner;
        if !self
            .notes
            .lost
            .iter()
            .rev()
            .take(FAR)
            .any(|other| owner(other) == owner(&(topic, id)) && !self.loops(other.1))
        {
            self.notes.lost.push((topic, id));
        }
    }

    fn loops(&self, id: TableId) -> bool {
        match self.chart.progress(id) {
            Progress::Paused(paused) => self.agenda.paused(paused).component.course() == Course::Stalled,
            _ => self.chart[id].order() != Order::Prolog,
        }
    }

    /// Called before the user hears of an answer, or of the end. If the run `is_over`, nothing waits any longer.
    pub(super) fn tell_pending(&mut self, is_over: bool) {
        for (topic, table) in std::mem::take(&mut self.notes.lost) {
            self.tell(topic, self.chart.policy(table).owner.filter(|_| !self.loops(table)));
        }
        self.tell_if_held(is_over);
    }

    pub(super) fn tell_if_held(&mut self, is_over: bool) {
        if let Some((scope, pred, _)) =
            self.notes.held.take_if(|(.., since)| is_over || since.elapsed() >= LONG_WAIT)
            && self.machine.scope_ids().any(|running| running == scope)
        {
            self.tell(Topic::HeldBack, Some(pred));
        }
    }

    pub(super) fn warn_of_cut(&mut self, owner: TableId) {
        self.tell(Topic::Cut, self.chart.policy(owner).owner);
    }

    pub(super) fn tell(&mut self, topic: Topic, pred: Option<PredId>) {
        let is_repeat = |topic| matches!(topic, Topic::RepeatCollected | Topic::RepeatActedOn);
        let is_same = |other: Topic| other == topic || (is_repeat(other) && is_repeat(topic));
        let is_new =
            |&pred: &PredId| !self.notes.told.iter().any(|&(other, about)| about == pred && is_same(other));
        let Some(pred) = pred.filter(is_new) else { return };
        self.notes.told.push((topic, pred));
        let name = self.runtime().program.indicator(self.machine.terms(), pred);
        let repeat = |used: &str| {
            format!(
                "{name} is tabled, so an answer that it found more than once was {used} once; \
                 declare `:- table {name}.` if that is meant, or `:- untable {name}.` to keep the repeats"
            )
        };
        let message = match topic {
            Topic::RepeatCollected => repeat("collected"),
            Topic::RepeatActedOn => repeat("acted on"),
            Topic::Cut => format!(
                "{name} cuts its own recursion before that has finished, so it may lose answers or keep too many; \
                 move the cut or condition out of the recursion"
            ),
            Topic::OutOfOrder => format!(
                "{name} may have no end, so its branches took turns, and an answer came out of Prolog's order; \
                 `--search fair` allows that without this note"
            ),
            Topic::HeldBack => format!(
                "a later branch has an answer, which is held back while {name} is still running in an earlier one; \
                 `--search fair` takes it at once"
            ),
        };
        self.observer.iter_mut().for_each(|observer| observer.note(&message));
    }
}
