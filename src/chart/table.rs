//! What is kept for one call.

use thin_vec::ThinVec;

use super::derivations::NodeId;
use super::growth::Growth;
use super::rows::Rows;
use super::subgoals::SubgoalsId;
use super::subsumed::Subsumed;
use super::trie::Trie;
use crate::hash::Map;
use crate::index::id_type;
use crate::machine::{Ball, TableId, Waiting};
use crate::term::{Keep, Term};

id_type!(pub FailureId);
id_type!(pub PausedId);

pub struct Table {
    subgoals: SubgoalsId,
    /// Where the arguments of its call start among the chart's.
    call: u32,
    progress: Progress,
    growth: Growth,
    /// An answer is the values of the call's variables.
    answers: Rows,
    /// How many of them consumers may have. In a search that goes by rounds, the others wait for the next.
    visible: u32,
    /// How many answers there were when it first dropped a repeat that Prolog would have given.
    first_repeat: u32,
    /// The steps that finding them again would take.
    worth: u32,
    consumers: ThinVec<Consumer>,
    extras: Option<Box<Extras>>,
    listing: Listing,
    order: Order,
    content: Content,
    /// Whether its consumers are on the agenda.
    is_scheduled: bool,
    /// Whether one of its answers rests on no delay.
    is_true: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// With its place on the stack of incomplete tables.
    Running(u32),
    Paused(PausedId),
    /// It takes its answers from this more general table, which is not complete.
    Following(TableId),
    Complete,
    /// It has all the answers within the bounds of a bounded search, and may have others.
    Truncated,
    Failed(FailureId),
}

/// Why a table was given up.
#[derive(Clone, Copy, Debug)]
pub enum Failure {
    Thrown(Ball),
    /// It was about to have a side effect, which nobody could foresee.
    Effect,
    /// Its answers were multiplying, but only in their trees.
    Ambiguity,
    /// Whoever was filling it has no more use for it.
    Abandoned,
}

/// Whether a new call can find it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Listing {
    Listed,
    /// Only until it stops running, since the program has changed beneath it.
    Outdated,
    Unlisted,
}

/// What the order of its answers follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Order {
    Prolog,
    /// Another table, whose order is not Prolog's.
    Borrowed,
    /// A more general call.
    Subsumed,
    /// A recursion whose call repeats itself, and the place where that was entered.
    Loop,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Content {
    /// Ground values, and nothing else to know of them.
    Plain,
    /// Some have variables.
    Open,
    /// Each has a [`Note`].
    Noted,
}

/// An item that waits for answers.
pub struct Consumer {
    pub owner: TableId,
    /// The first answer that it has not had.
    pub next: u32,
    pub item: Waiting,
}

impl Consumer {
    pub(super) fn bytes(&self) -> usize {
        size_of::<Consumer>() + self.item.bytes()
    }
}

/// What most tables do without.
#[derive(Default)]
pub(super) struct Extras {
    notes: Vec<Note>,
    /// The number in the trace of the item that made the call.
    item: usize,
    /// How many answers it had while its order was Prolog's, if that has been asked to be kept.
    prolog_answers: Option<u32>,
    pub subsumed: Subsumed,
    /// The answers with variables, and how many rows have been considered for it.
    pub open_answers: (Trie<u32>, u32),
    /// For a mode-directed table, the row that is now the best for each key.
    pub best: Map<Box<[Term]>, u32>,
}

/// What is known of an item besides its terms.
#[derive(Clone, Copy, Default)]
pub struct Note {
    pub status: Status,
    pub node: Option<NodeId>,
    /// Its number in the trace.
    pub item: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Status {
    #[default]
    True,
    /// It rests on delays. In a complete table, it is undefined.
    Conditional,
    /// Found to be false, or replaced by a better one.
    Withdrawn,
}

/// Defines a method that reads each field.
macro_rules! readers {
    ($($visibility:vis $field:ident: $kind:ty),*) => {
        $(#[inline(always)] $visibility fn $field(&self) -> $kind { self.$field })*
    };
}

impl Table {
    readers!(pub subgoals: SubgoalsId, pub progress: Progress, pub growth: Growth, pub visible: u32);
    readers!(pub worth: u32);
    readers!(pub order: Order, pub first_repeat: u32, pub is_true: bool, pub(super) listing: Listing);

    #[inline(always)]
    pub(super) fn new(
        subgoals: SubgoalsId,
        call: usize,
        width: usize,
        growth: Growth,
        is_plain: bool,
    ) -> Table {
        Table {
            subgoals,
            call: call as u32,
            progress: Progress::Complete,
            growth,
            answers: Rows::new(width),
            visible: 0,
            first_repeat: u32::MAX,
            worth: 0,
            consumers: ThinVec::new(),
            extras: None,
            listing: Listing::Unlisted,
            order: Order::Prolog,
            content: if is_plain { Content::Plain } else { Content::Noted },
            is_scheduled: false,
            is_true: false,
        }
    }

    #[inline(always)]
    pub(super) fn call_start(&self) -> usize {
        self.call as usize
    }

    #[inline(always)]
    pub fn answers(&self) -> &Rows {
        &self.answers
    }

    /// Rows that are added here must then be passed to [`Chart::admit`](super::Chart::admit).
    #[inline(always)]
    pub fn answers_mut(&mut self) -> &mut Rows {
        &mut self.answers
    }

    #[inline(always)]
    pub fn width(&self) -> usize {
        self.answers.width()
    }

    /// Whether an answer needs no more than to be put in the set, or taken from it.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        self.content == Content::Plain
    }

    #[inline(always)]
    pub fn has_notes(&self) -> bool {
        self.content == Content::Noted
    }

    /// Whether a caller needs no choice to go through its answers, and has nothing else to learn from it.
    #[inline(always)]
    pub fn is_determinate(&self) -> bool {
        self.progress == Progress::Complete
            && self.visible <= 1
            && self.first_repeat == u32::MAX
            && self.order == Order::Prolog
    }

    /// Whether it has just one answer, which needs no more than to be returned.
    #[inline(always)]
    pub fn has_sole_answer(&self) -> bool {
        self.is_determinate() && self.visible == 1 && self.is_plain()
    }

    #[inline(always)]
    pub fn set_progress(&mut self, progress: Progress) {
        self.progress = progress;
    }

    #[inline(always)]
    pub(super) fn set_listing(&mut self, listing: Listing) {
        self.listing = listing;
    }

    #[inline(always)]
    pub fn add_worth(&mut self, steps: u32) {
        self.worth = self.worth.saturating_add(steps);
    }

    /// A last call has gone on in its place.
    pub fn set_growth(&mut self, growth: Growth) {
        self.growth = growth;
    }

    pub(super) fn hold_variables(&mut self) {
        if self.content == Content::Plain {
            self.content = Content::Open;
        }
    }

    #[inline(always)]
    pub fn confirm(&mut self) {
        self.is_true = true;
    }

    #[inline(always)]
    pub fn drop_repeat(&mut self, position: u32) {
        // Before the first answer only a failure can be repeated, and noting that would hide the real repeats.
        if self.answers.len() > 0 {
            self.first_repeat = self.first_repeat.min(position).min(self.answers.len());
        }
    }

    #[inline(always)]
    pub fn set_order(&mut self, order: Order) {
        self.order = self.order.max(order);
    }

    /// Notes that the answers from now on are not Prolog's, unless that has been noted before.
    pub fn end_prolog_answers(&mut self) {
        let count = self.visible;
        self.extras().prolog_answers.get_or_insert(count);
    }

    pub fn prolog_answers(&self) -> u32 {
        self.extras.as_ref().and_then(|extras| extras.prolog_answers).unwrap_or(u32::MAX)
    }

    /// Lets consumers have the answers before `end`. Returns whether they must now be put on the agenda.
    #[inline(always)]
    pub fn release(&mut self, end: u32) -> bool {
        self.visible = end;
        !self.consumers.is_empty() && self.schedule()
    }

    /// Returns whether it was not on the agenda.
    #[inline(always)]
    pub fn schedule(&mut self) -> bool {
        !std::mem::replace(&mut self.is_scheduled, true)
    }

    pub fn unschedule(&mut self) {
        self.is_scheduled = false;
    }

    pub fn consumers(&self) -> &[Consumer] {
        &self.consumers
    }

    pub(super) fn add_consumer(&mut self, consumer: Consumer) -> bool {
        let is_behind = consumer.next < self.visible;
        self.consumers.push(consumer);
        is_behind
    }

    /// Notes that a consumer is given the answers before `end`. Returns the first that it had not had.
    pub fn serve(&mut self, consumer: usize, end: u32) -> u32 {
        std::mem::replace(&mut self.consumers[consumer].next, end)
    }

    /// Returns the bytes that are freed, and the tables that were following this one.
    #[inline(always)]
    pub(super) fn close(&mut self, progress: Progress) -> (usize, Vec<TableId>) {
        self.progress = progress;
        self.answers.seal();
        let freed = std::mem::take(&mut self.consumers).iter().map(Consumer::bytes).sum();
        (freed, self.extras.as_mut().map(|extras| extras.subsumed.take_followers()).unwrap_or_default())
    }

    /// Returns the bytes that are freed.
    pub(super) fn forget_answers(&mut self) -> usize {
        let freed = self.answers.len() as usize * self.answers.row_bytes();
        (self.answers, self.visible, self.extras) = (Rows::new(self.width()), 0, None);
        freed
    }

    pub(super) fn show_terms(&self, keep: Keep<'_>) {
        keep(self.answers.values());
        self.consumers.iter().for_each(|consumer| keep(consumer.item.terms()));
        self.extras.iter().flat_map(|extras| extras.best.keys()).for_each(|key| keep(key));
    }

    pub fn note(&self, row: u32) -> Note {
        self.extras.as_ref().and_then(|extras| extras.notes.get(row as usize)).copied().unwrap_or_default()
    }

    pub fn note_mut(&mut self, row: u32) -> &mut Note {
        self.content = Content::Noted;
        let notes = &mut self.extras().notes;
        if notes.len() <= row as usize {
            notes.resize(row as usize + 1, Note::default());
        }
        &mut notes[row as usize]
    }

    /// The number in the trace of the item that made the call.
    pub fn item(&self) -> usize {
        self.extras.as_ref().map_or(0, |extras| extras.item)
    }

    pub fn set_item(&mut self, item: usize) {
        self.extras().item = item;
    }

    #[inline(always)]
    pub fn has_followers(&self) -> bool {
        self.extras.as_ref().is_some_and(|extras| extras.subsumed.is_used())
    }

    pub(super) fn extras(&mut self) -> &mut Extras {
        self.extras.get_or_insert_default()
    }

    pub(super) fn answers_and_extras(&mut self) -> (&Rows, &mut Extras) {
        (&self.answers, self.extras.get_or_insert_default())
    }
}
