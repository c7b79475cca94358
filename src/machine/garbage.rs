//! The machine's roots, for a collection of the heap and for a sweep of the store.
//!
//! A collection takes in all that the newest query has built, beneath its choices too. Older queries are
//! left alone, since whoever started the newest holds marks and terms of theirs.

use fixedbitset::FixedBitSet;

use super::code::Pc;
use super::stack::{Alt, Choice};
use super::{Machine, Stop};
use crate::index::Id;
use crate::term::{Keep, Mark};

/// The cells of the stack that will be read again. The others may point to anything.
struct Roots {
    cells: FixedBitSet,
    /// The frames whose callers have been seen to.
    frames: FixedBitSet,
}

impl<R: Copy> Machine<R> {
    /// The instruction at `pc` has made a big integer. That may happen at every return of a long
    /// recursion, which has no call at which to look at the clock.
    pub(super) fn after_big(&mut self, pc: Pc) -> Pc {
        self.stop(Stop::Overdue(pc.next()))
    }

    /// About how many words of the stacks a collection reads.
    pub fn stack_words(&self) -> usize {
        self.stack.frame.max(self.stack.floor) + self.height()
    }

    /// Frees the young frozen terms that neither the machine holds, nor the driver, who must `show` its own.
    pub fn sweep_store(&mut self, show: impl FnOnce(Keep<'_>)) {
        let (top, runtime) = (self.stack_top(), &mut self.runtime);
        runtime.terms.sweep(|keep| {
            keep(&self.stack.cells[..top]);
            self.bags.show_terms(keep);
            runtime.program.show_terms(keep);
            runtime.globals.show_terms(keep);
            show(keep);
        });
        self.linker.forget_last_lambda();
    }

    fn stack_top(&self) -> usize {
        (self.stack.frame + self.linker.code().margin()).max(self.stack.floor).min(self.stack.cells.len())
    }

    /// The machine is about to run the instruction at `pc`.
    pub fn collect_garbage(&mut self, pc: Pc) {
        if pc == Pc::FAIL {
            self.rewind();
        }
        let bottom = self.height_of(|_| false);
        let places = self.roots(bottom, pc);
        let (stack, terms, globals) = (&mut self.stack, &mut self.runtime.terms, &mut self.runtime.globals);
        let choices = &mut stack.choices[bottom..];
        let mut marks: Vec<Mark> = choices.iter().map(|choice| choice.mark).collect();
        let mut bindings = globals.bindings(terms, &marks);
        let roots = (places.ones().map(|place| stack.cells[place]))
            .chain(choices.iter().map(|choice| choice.premises).chain([stack.premises]))
            .chain(bindings.iter().map(|binding| **binding));
        let survivors = terms.compact(&mut marks, roots);

        places.ones().for_each(|place| stack.cells[place] = survivors.moved(stack.cells[place]));
        for (choice, mark) in choices.iter_mut().zip(marks) {
            (choice.mark, choice.premises) = (mark, survivors.moved(choice.premises));
        }
        bindings.push(&mut stack.premises);
        bindings.into_iter().for_each(|root| *root = survivors.moved(*root));
        self.cut(self.height());
    }

    /// The cells that the computation at `pc` needs, and those that the choices above `bottom` will.
    fn roots(&mut self, bottom: usize, pc: Pc) -> FixedBitSet {
        let room = FixedBitSet::with_capacity(self.stack_top() + 1);
        let mut roots = Roots { cells: room.clone(), frames: room };
        if pc != Pc::FAIL {
            self.add_chain(&mut roots, pc, self.stack.frame);
        }
        for height in bottom + 1..self.height() {
            let Choice { alt, frame, floor, .. } = self.stack.choices[height];
            let (frame, mut pc) = (frame as usize, Pc::FAIL);
            match alt {
                Alt::Spent => continue,
                Alt::Else(otherwise) => pc = otherwise,
                // The catcher and the recovery.
                Alt::Catch => roots.cells.insert_range(frame + 1..frame + 3),
                // The arguments of a call. If they did not raise the floor, an older choice has them too.
                _ if floor > self.stack.choices[height - 1].floor => {
                    roots.cells.insert_range(frame..floor as usize)
                }
                _ => {}
            }
            self.add_chain(&mut roots, pc, frame);
        }
        roots.cells
    }

    /// Adds what a frame that goes on at `pc` needs, and what its callers do.
    fn add_chain(&mut self, roots: &mut Roots, mut pc: Pc, mut frame: usize) {
        loop {
            if !pc.is_base() {
                roots.cells.extend(self.linker.live(pc).iter().map(|register| frame + register.index()));
            } else if pc != Pc::FAIL {
                roots.cells.insert_range(frame + 1..frame + 1 + self.stack.base_values(frame).len());
            }
            if roots.frames.put(frame) {
                return;
            }
            // The outermost frame of a chain is its own caller.
            (pc, frame) = self.stack.continuation(frame);
        }
    }
}
