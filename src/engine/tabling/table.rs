//! What is kept for one call.

use thin_vec::ThinVec;

use super::growth::Growth;
use super::rows::Rows;
use super::trie::Trie;
use super::views::Views;
use super::{DirectoryId, FailureId, PausedId, TableId};
use crate::engine::NodeId;
use crate::hash::Map;
use crate::term::Term;

/// An item that waits for answers.
pub struct Consumer {
    pub owner: TableId,
    /// The position of the first answer that it has not had.
    pub next: u32,
    /// Frozen together: the number of premises, the premises, the call's variables, and the frames
    /// from the outermost in.
    pub saved: Box<[Term]>,
}

impl Consumer {
    pub fn bytes(&self) -> usize {
        size_of::<Consumer>() + size_of_val(&self.saved[..])
    }
}

pub struct Table {
    pub(super) directory: DirectoryId,
    /// Where the arguments of its call start in `Tables::calls`.
    pub(super) call: u32,
    pub(super) state: State,
    /// The table whose computation first made the call.
    pub(super) parent: Option<TableId>,
    pub(super) growth: Growth,
    /// An answer is the values of the call's variables.
    pub(super) answers: Rows,
    /// How many of the answers have been released. The others are held back for now.
    pub(super) visible: u32,
    /// The low bits of `Tables::effects` when it was last called.
    pub(super) effects_at_call: u16,
    pub(super) consumers: ThinVec<Consumer>,
    pub(super) extras: Option<Box<Extras>>,
    /// Whether a new call can find it.
    pub(super) is_listed: bool,
    /// Whether the program changed while it was being filled.
    pub(super) is_stale: bool,
    /// Whether it takes its answers from a more general table.
    pub(super) is_view: bool,
    /// Whether it is on the agenda.
    pub(super) is_scheduled: bool,
    /// Whether backtracking would never get to the end of its call.
    pub(super) loops: bool,
    /// Whether its answers are fed back into its own group.
    pub(super) is_cyclic: bool,
    /// Whether it has had to put off a computation, for others to have a turn.
    pub(super) takes_turns: bool,
    /// Whether a caller has met it while it was paused, and may come back for more.
    pub(super) is_demanded: bool,
    /// Whether nothing is kept of an answer but its values.
    pub(super) is_plain: bool,
    pub(super) has_merged: bool,
    pub(super) has_repeats: bool,
    pub(super) has_open_answer: bool,
    pub(super) has_certain_answer: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    /// With its place on the stack of incomplete tables.
    Running(u32),
    Paused(PausedId),
    Complete,
    Failed(FailureId),
}

/// What most tables do without.
#[derive(Default)]
pub(super) struct Extras {
    /// The rows in the order of their release, if that is not the order in which they were found.
    pub(super) order: Option<Vec<u32>>,
    /// Larger answers than this are held back.
    pub(super) bound: u32,
    pub(super) notes: Vec<Note>,
    /// The number in the trace of the item that made the call.
    pub(super) item: usize,
    pub(super) views: Views,
    /// The answers with variables, and how many rows have been considered for it.
    pub(super) open_answers: (Trie<u32>, u32),
    /// For a mode-directed table, the row that is now the best for each key.
    pub(super) best: Map<Box<[Term]>, u32>,
}

/// What is known of an item besides its terms.
#[derive(Clone, Copy, Default)]
pub(super) struct Note {
    pub(super) status: Status,
    pub(super) node: Option<NodeId>,
    pub(super) item: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Status {
    #[default]
    True,
    /// It rests on delays. In a complete table, it is undefined.
    Conditional,
    /// Found to be false, or replaced by a better one.
    Withdrawn,
}

impl Table {
    pub(super) fn extras(&mut self) -> &mut Extras {
        self.extras.get_or_insert_default()
    }

    /// The row of the answer that was released at this position.
    #[inline(always)]
    pub(super) fn row_at(&self, position: u32) -> u32 {
        self.order().map_or(position, |order| order[position as usize])
    }

    #[inline(always)]
    pub(super) fn order(&self) -> Option<&[u32]> {
        self.extras.as_ref()?.order.as_deref()
    }

    pub(super) fn note(&self, row: u32) -> Note {
        self.extras.as_ref().and_then(|extras| extras.notes.get(row as usize)).copied().unwrap_or_default()
    }

    pub(super) fn note_mut(&mut self, row: u32) -> &mut Note {
        let notes = &mut self.extras().notes;
        if notes.len() <= row as usize {
            notes.resize(row as usize + 1, Note::default());
        }
        &mut notes[row as usize]
    }

    /// Whether an answer needs no more than to be put in the set, or taken from it.
    #[inline(always)]
    pub(super) fn takes_plain_answers(&self) -> bool {
        self.is_plain && !self.has_open_answer
    }

    /// Whether a caller needs no choice to go through its answers, and has nothing else to learn from it.
    #[inline(always)]
    pub(super) fn is_determinate(&self) -> bool {
        self.state == State::Complete && self.visible <= 1 && !self.has_repeats && !self.loops
    }

    /// Its answer, if it has just one, which is ground and needs no more than to be returned.
    #[inline(always)]
    pub(super) fn sole_answer(&self) -> Option<&[Term]> {
        (self.is_determinate() && self.visible == 1 && self.takes_plain_answers())
            .then(|| self.answers.get(self.row_at(0)))
    }

    pub(super) fn is_running(&self) -> bool {
        matches!(self.state, State::Running(_))
    }
}
