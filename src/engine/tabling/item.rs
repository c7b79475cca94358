//! Items as they are stored: a position and the values that are still needed, for each frame
//! between a call and the table that it works for.

use hashbrown::HashTable;

use super::{Consumer, Note, TableId};
use crate::engine::code::Pc;
use crate::engine::machine::{Alt, HEADER};
use crate::engine::premises::Premise;
use crate::engine::{Engine, Label};
use crate::hash::hash_all;
use crate::index::Id;
use crate::term::Term;

/// The items at which computations have been merged. Each is its length, and then its terms.
#[derive(Default)]
pub struct Merged {
    cells: Vec<Term>,
    /// Where each starts, and its place in `notes`.
    items: HashTable<(u32, u32)>,
    notes: Vec<Note>,
}

impl Merged {
    pub fn clear(&mut self) {
        if !self.cells.is_empty() {
            *self = Merged::default();
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.cells[..]) + self.items.allocation_size() + size_of_val(&self.notes[..])
    }

    /// The place of the item's note, and whether the item is new.
    fn insert(&mut self, item: &[Term]) -> (usize, bool) {
        let Merged { cells, items, notes } = self;
        let hash = hash_all(item);
        if let Some(&(_, note)) = items.find(hash, |&(start, _)| item_at(cells, start) == item) {
            return (note as usize, false);
        }
        let start = cells.len() as u32;
        cells.push(Term::count(item.len()));
        cells.extend_from_slice(item);
        items.insert_unique(hash, (start, notes.len() as u32), |&(start, _)| hash_all(item_at(cells, start)));
        (notes.len(), true)
    }
}

fn item_at(cells: &[Term], start: u32) -> &[Term] {
    &cells[start as usize + 1..][..cells[start as usize].to_count()]
}

impl Engine {
    /// The current computation as an item, whose frame holds the `width` variables of a call.
    /// Unless `loosens_cuts`, there is none for a computation that has a cut still to make.
    pub(super) fn suspend(&mut self, width: usize, next: u32, loosens_cuts: bool) -> Option<Consumer> {
        let owner = self.stack.owner?;
        let mut saved = std::mem::take(&mut self.scratch.tuple);
        saved.clear();
        saved.push(Term::NIL);
        self.runtime.terms.each_item(self.stack.premises, |premise| saved.push(premise));
        saved[0] = Term::count(saved.len() - 1);
        saved.extend_from_slice(&self.stack.cells[self.stack.frame..][..width]);
        let is_whole = self.save_frames(&mut saved, None, loosens_cuts).is_some()
            && self.runtime.terms.freeze_all(&mut saved, &mut self.scratch.vars).is_ok();
        let consumer = is_whole.then(|| Consumer { owner, next, saved: saved[..].into() });
        self.scratch.tuple = saved;
        self.stats.items += u64::from(is_whole);
        consumer
    }

    /// Appends the frames of the continuation that lie above `until`, or all of them.
    /// Returns where the frame under them continues.
    pub(super) fn save_frames(
        &mut self,
        saved: &mut Vec<Term>,
        until: Option<usize>,
        loosens_cuts: bool,
    ) -> Option<Pc> {
        let frames = &mut self.scratch.frames;
        frames.clear();
        let mut under = Pc::FAIL;
        for (pc, frame) in self.stack.chain(self.stack.frame) {
            if Some(frame) == until {
                under = pc;
                break;
            }
            frames.push((pc, frame));
        }
        let start = saved.len();
        for &(pc, frame) in frames.iter().rev() {
            saved.push(pc.into());
            match pc {
                Pc::SOLUTION => return None,
                _ if pc.is_base() => saved
                    .extend_from_slice(&self.stack.cells[frame..][..2 + self.stack.base_values(frame).len()]),
                _ => saved.extend(
                    self.code.live(pc).iter().map(|register| self.stack.cells[frame + register.index()]),
                ),
            }
        }
        let cannot_move =
            |term: &Term| term.as_handle().is_some() || (!loosens_cuts && term.as_barrier().is_some());
        (!saved[start..].iter().any(cannot_move)).then_some(under)
    }

    /// Brings an item back to life, with `alt` to give it its answers.
    /// `saved` is that of a [`Consumer`], in `self.scratch.tuple`.
    pub(super) fn revive(&mut self, owner: TableId, width: usize, alt: Alt) {
        let mut saved = std::mem::take(&mut self.scratch.tuple);
        self.scratch.values.clear();
        saved
            .iter_mut()
            .for_each(|term| *term = self.runtime.terms.thaw_with(*term, &mut self.scratch.values));
        let (premises, rest) = saved[1..].split_at(saved[0].to_count());
        (self.stack.premises, self.stack.owner) =
            (self.runtime.terms.new_list(premises, Term::NIL), Some(owner));
        self.load_frames(&rest[width..], None, &rest[..width]);
        self.scratch.tuple = saved;
        self.push_choice(alt, width);
    }

    /// Puts saved frames on the stack, over the current one if that continues at `under`, and on
    /// top of them the frame of a call. A cut in them reaches no further than the next choice.
    pub(super) fn load_frames(&mut self, mut saved: &[Term], under: Option<Pc>, vars: &[Term]) {
        let barrier = Term::barrier(self.stack.choices.len() + 1);
        let mut link = under.map(|pc| (pc, self.code.size_at(pc)));
        loop {
            self.stack.frame = match link {
                Some((pc, size)) => self.new_frame(pc, size),
                None => {
                    let base = self.stack.floor + HEADER;
                    self.stack.reserve(base);
                    self.stack.link(base, Pc::FAIL, base);
                    base
                }
            };
            let Some(pc) = saved.split_off_first().map(|pc| Pc::new(pc.to_count())) else {
                return self.stack.set_args(vars);
            };
            if pc.is_base() {
                let (cells, rest) = saved.split_at(2 + saved[1].to_count());
                self.stack.set_args(cells);
                (saved, link) = (rest, Some((pc, cells.len())));
            } else {
                link = Some((pc, self.code.size_at(pc)));
                for (register, &value) in self.code.live(pc).iter().zip(saved) {
                    let value = if value.as_barrier().is_some() { barrier } else { value };
                    self.stack.cells[self.stack.frame + register.index()] = value;
                    saved = &saved[1..];
                }
            }
        }
    }

    /// Whether the table being filled is at `pc` with these values for the first time.
    pub(in crate::engine) fn merge(&mut self, pc: Pc, goal: Option<Term>) -> bool {
        let frame = self.stack.frame;
        let ((Pc::ANSWER, base), Some(owner)) = (self.stack.continuation(frame), self.stack.owner) else {
            return true;
        };
        // With no other way left to come here, and none taken before, there is nothing to merge with.
        let is_last_way =
            self.stack.choices.last().is_some_and(|choice| matches!(choice.alt, Alt::Generator { .. }));
        let table = &mut self.tables[owner];
        if is_last_way && !table.loops && !table.has_merged && goal.is_none() {
            return true;
        }
        table.has_merged = true;
        let item = &mut self.scratch.tuple;
        item.clear();
        item.push(Term::count(owner.index() << 30 | pc.index()));
        item.extend(self.code.live(pc).iter().map(|register| self.stack.cells[frame + register.index()]));
        item.extend_from_slice(self.stack.base_values(base));
        let is_plain = self.stack.premises == Term::NIL;
        if item.iter().any(|term| term.as_barrier().is_some())
            || self.runtime.terms.freeze_all(item, &mut self.scratch.vars).is_err()
        {
            return true;
        }
        if !is_plain && !self.delays().is_empty() {
            return true;
        }
        let (note, is_new) = self.tables.merged.insert(&self.scratch.tuple);
        if is_new {
            self.stats.items += 1;
        } else {
            self.stats.subsumed += 1;
            self.tables[owner].has_repeats = true;
        }
        if self.automaton.settings.record || self.automaton.settings.trace {
            self.annotate_merged(note, is_new, goal);
        }
        is_new
    }

    fn annotate_merged(&mut self, note: usize, is_new: bool, goal: Option<Term>) {
        if is_new {
            let label = goal.map_or(Label::Partial, |goal| self.label_of(goal));
            let node = self.automaton.settings.record.then(|| self.recorder.derivations.add_node(label));
            self.tables.merged.notes.push(Note {
                node,
                item: self.current_item().unwrap_or(0),
                ..Note::default()
            });
        }
        let Note { node, item, .. } = self.tables.merged.notes[note];
        self.report_subsumed(item);
        if let Some(node) = node {
            self.derive(node);
            self.assume(Premise::Node(node));
        }
    }
}
