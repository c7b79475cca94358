//! Saving a computation, in one of two ways.
//!
//! One that waits for answers is *frozen*: for each frame out to its table, a position and the values
//! that are still needed. It has no choices, and can be resumed any number of times.
//! One that is merely paused is *lifted*: its part of the stacks is moved aside, choices and all.

use super::Machine;
use super::code::Pc;
use super::stack::{Alt, Choice, ScopeId, TableId};
use crate::index::Id;
use crate::term::{self, Carry, Cyclic, Keep, Mark, Term, Terms};

/// A computation that has made a call, and waits for an answer.
pub struct Waiting {
    /// Frozen together: the number of premises, the premises, the call's variables, and the frames from the
    /// outermost in. After that of a `catch/3` come a count as a handle, the catcher, the recovery, and
    /// that many pairs: a variable and the value that it has gained since, or `[]` and a goal that has come to wait since.
    terms: Box<[Term]>,
    /// How many variables must be made first, to keep their order.
    ordered: u32,
    cuts: bool,
    catches: bool,
}

impl Waiting {
    /// Whether it has a cut still to make. That can no longer reach the choices that it was meant for.
    pub fn cuts(&self) -> bool {
        self.cuts
    }

    /// Whether it may drop choices. It then needs resuming for each answer by itself.
    #[inline(always)]
    pub fn drops_choices(&self) -> bool {
        self.cuts || self.catches
    }

    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.terms[..])
    }
}

/// The top of the stacks. Nothing in it points below it.
pub struct Lifted<R> {
    height: usize,
    choices: Vec<Choice<R>>,
    cells: Vec<Term>,
    heap: term::Lifted,
}

impl<R: Copy> Lifted<R> {
    pub fn parked(&self) -> impl Iterator<Item = R> {
        self.choices
            .iter()
            .filter_map(|choice| if let Alt::Parked(retry) = choice.alt { Some(retry) } else { None })
    }

    pub fn show_terms(&self, keep: Keep<'_>) {
        keep(&self.cells);
        self.heap.show_terms(keep);
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.choices[..]) + size_of_val(&self.cells[..]) + self.heap.bytes()
    }

    pub fn scope_ids(&self) -> impl Iterator<Item = ScopeId> {
        self.choices.iter().filter_map(|choice| if let Alt::Scope(id) = choice.alt { id } else { None })
    }
}

/// Freezes as [`Terms::freeze_all`] does, but numbers the variables in their standard order.
/// Returns whether that is also the order in which they occur.
pub fn freeze_in_order(terms: &mut Terms, tuple: &mut [Term], vars: &mut Vec<Term>) -> Result<bool, Cyclic> {
    let live = tuple.to_vec();
    terms.freeze_all(tuple, vars)?;
    if vars.is_sorted_by_key(|var| var.address()) {
        return Ok(true);
    }
    vars.sort_unstable_by_key(|var| var.address());
    let mut all = [&vars[..], &live].concat();
    terms.freeze_all(&mut all, vars)?;
    tuple.copy_from_slice(&all[vars.len()..]);
    Ok(false)
}

impl<R: Copy> Machine<R> {
    /// The current computation, whose frame holds the `width` variables of a call. There is none if it is
    /// collecting solutions, or works for no table. With `keeps_order`, its variables keep their standard order.
    pub fn suspend(&mut self, width: usize, keeps_order: bool) -> Option<Waiting> {
        self.stack.has_branched = true;
        let [mut saved, mut vars] = std::mem::take(&mut self.scratch);
        saved.clear();
        saved.push(Term::NIL);
        self.runtime.terms.each_item(self.stack.premises, |premise| saved.push(premise));
        saved[0] = Term::count(saved.len() - 1);
        saved.extend_from_slice(self.args(width));
        let mut recent = Vec::new();
        let waiting = self.save_frames(&mut saved, &mut recent).and_then(|(cuts, catches)| {
            // A ball takes the computation back to the start of the `catch/3`, so it is saved as it was there.
            let mut freeze = |terms: &mut Terms| {
                catches.iter().rev().for_each(|&mark| terms.revert(mark));
                recent.iter().for_each(|&suspension| _ = terms.retire(suspension));
                terms.pack_goals(&mut saved, Carry::All);
                match keeps_order {
                    true => freeze_in_order(terms, &mut saved, &mut vars).ok().map(|_| vars.len() as u32),
                    false => terms.freeze_all(&mut saved, &mut vars).ok().map(|()| 0),
                }
            };
            let terms = &mut self.runtime.terms;
            let ordered = if catches.is_empty() { freeze(terms) } else { terms.tentatively(freeze) }?;
            Some(Waiting { terms: saved[..].into(), ordered, cuts, catches: !catches.is_empty() })
        });
        self.scratch = [saved, vars];
        waiting
    }

    /// Returns whether one of the frames cuts, and the mark of each `catch/3` from the outermost in.
    /// `recent` gets the suspensions that are saved with those.
    fn save_frames(&mut self, saved: &mut Vec<Term>, recent: &mut Vec<Term>) -> Option<(bool, Vec<Mark>)> {
        let frames: smallvec::SmallVec<[(Pc, usize); 8]> = self.stack.chain(self.stack.frame).collect();
        let (mut cuts, mut catches) = (false, Vec::new());
        for &(pc, frame) in frames.iter().rev().filter(|(pc, _)| !pc.is_scope()) {
            saved.push(pc.into());
            let start = saved.len();
            match pc {
                Pc::SOLUTION => return None,
                Pc::ANSWER => {
                    saved.extend(&self.stack.cells[frame..=frame + self.stack.base_values(frame).len()])
                }
                _ => saved
                    .extend(self.linker.live(pc).iter().map(|live| self.stack.cells[frame + live.index()])),
            }
            let Some(marker) = saved[start..].iter().copied().find(|value| value.is_marker()) else {
                continue;
            };
            if saved[start..].iter().any(|value| value.as_handle().is_some()) {
                return None;
            } else if self.is_catch(marker.address(), frame) {
                catches.push((saved.len(), frame, self.stack.choices[marker.address()].mark));
            } else {
                cuts = true;
            }
        }
        let mut later = crate::hash::Set::default();
        for &(place, frame, mark) in catches.iter().rev() {
            let mut bindings = self.runtime.terms.bindings_since(mark);
            bindings.retain(|(var, _)| later.insert(var.address()));
            for (suspension, goal) in self.runtime.terms.suspended_since(mark) {
                if later.insert(suspension.address()) {
                    recent.push(suspension);
                    bindings.push((Term::NIL, goal));
                }
            }
            let own =
                [Term::handle(bindings.len()), self.stack.cells[frame + 1], self.stack.cells[frame + 2]];
            saved.splice(
                place..place,
                own.into_iter().chain(bindings.into_iter().flat_map(<[Term; 2]>::from)),
            );
        }
        Some((cuts, catches.into_iter().map(|(.., mark)| mark).collect()))
    }

    /// Puts a waiting computation back on the stack, with the `width` variables of its call in the frame.
    #[inline]
    pub fn resume(&mut self, waiting: &Waiting, owner: TableId, width: usize) {
        let [mut saved, mut vars] = std::mem::take(&mut self.scratch);
        let terms = &mut self.runtime.terms;
        vars.clear();
        vars.extend((0..waiting.ordered).map(|_| terms.new_var()));
        saved.clear();
        saved.extend(waiting.terms.iter().map(|&term| terms.thaw_with(term, &mut vars)));
        let (premises, rest) = saved[1..].split_at(saved[0].to_count());
        (self.stack.premises, self.stack.owner) = (terms.new_list(premises, Term::NIL), Some(owner));
        self.load_frames(&rest[width..]);
        self.stack.set_args(&rest[..width]);
        self.scratch = [saved, vars];
    }

    #[inline]
    fn load_frames(&mut self, saved: &[Term]) {
        let (values, mut saved) = saved[2..].split_at(saved[1].to_count());
        self.stack.start_chain();
        self.stack.set_base_values(values);
        self.push_frame(Pc::ANSWER, 1 + values.len());
        while let Some(pc) = saved.split_off_first().map(|pc| Pc::new(pc.to_count())) {
            let (barrier, size) = (Term::barrier(self.stack.choices.len()), self.linker.code().size_at(pc));
            for (register, &value) in self.linker.live(pc).iter().zip(saved) {
                let value = if value.as_barrier().is_some() { barrier } else { value };
                self.stack.cells[self.stack.frame + register.index()] = value;
                saved = &saved[1..];
            }
            if let Some(count) = saved.first().and_then(|count| count.as_handle()) {
                self.stack.cells[self.stack.frame + 1..][..2].copy_from_slice(&saved[1..3]);
                self.push_choice(Alt::Catch, size);
                let bindings;
                (bindings, saved) = saved[3..].split_at(2 * count);
                for pair in bindings.chunks(2) {
                    match pair[0] {
                        Term::NIL => self.runtime.terms.schedule(pair[1]),
                        var => _ = self.runtime.terms.unify(var, pair[1]),
                    }
                }
            }
            self.push_frame(pc, size);
        }
    }

    /// Makes `item` the position `pc` and all that the rule still needs there, if the rule returns straight
    /// to a table and has no cut to make.
    #[inline]
    pub fn item_at(&mut self, pc: Pc, item: &mut Vec<Term>) -> bool {
        let (frame, start) = (self.stack.frame, item.len());
        let (Pc::ANSWER, base) = self.stack.continuation(frame) else { return false };
        item.extend(self.linker.live(pc).iter().map(|register| self.stack.cells[frame + register.index()]));
        item.extend_from_slice(self.stack.base_values(base));
        self.runtime.terms.pack_goals(item, Carry::All);
        !item[start..].iter().any(|term| term.as_barrier().is_some())
            && self.runtime.terms.freeze_all(item, &mut self.scratch[0]).is_ok()
    }

    /// Lifts off the choices from `height` up, with all that backtracking into them needs.
    pub fn lift(&mut self, height: usize) -> Lifted<R> {
        self.rewind();
        let choices = self.stack.choices[height..].to_vec();
        let cells = self.stack.cells[choices[0].floor as usize..self.stack.floor].to_vec();
        let heap = self.runtime.terms.lift(choices[0].mark);
        self.cut(height);
        Lifted { height, choices, cells, heap }
    }

    /// Puts them back on top. The lowest, which is a parked one, then belongs to the current computation.
    pub fn put_back(&mut self, Lifted { height: old_height, choices, cells, heap }: Lifted<R>) {
        let (old, mark, floor) = (choices[0], self.runtime.terms.mark(), self.stack.floor);
        let (height, distance) = (self.stack.choices.len(), old.mark.distance_to(mark));
        self.push_choice(old.alt, 0);
        self.runtime.terms.put_back(&heap);
        // Registers that are not yet written hold anything, so the arithmetic must not mind.
        let moved = |cell: Term| match cell.as_barrier() {
            Some(barrier) => Term::barrier((barrier + height).wrapping_sub(old_height)),
            None => cell.moved(distance),
        };
        self.stack.reserve(floor + cells.len() + self.linker.code().margin());
        self.stack.cells[floor..].iter_mut().zip(cells).for_each(|(place, cell)| *place = moved(cell));
        let shift = |place: u32| place - old.floor + floor as u32;
        self.stack.choices.extend(choices[1..].iter().map(|choice| Choice {
            frame: shift(choice.frame),
            floor: shift(choice.floor),
            mark: choice.mark.moved(old.mark, mark),
            premises: choice.premises.moved(distance),
            ..*choice
        }));
        self.cut(self.stack.choices.len());
    }

    /// About how many words lifting the choices from `height` up would move.
    pub fn size_above(&self, height: usize) -> usize {
        let choice = &self.stack.choices[height];
        let cells = self.stack.floor - choice.floor as usize + self.runtime.terms.cells_above(choice.mark);
        cells + 5 * (self.stack.choices.len() - height)
    }
}
