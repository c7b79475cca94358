//! Goals that run between two steps of a rule: those that a binding has woken, the cleanups whose choices
//! have been cut, and one that a built-in has called in its place.
//!
//! The machine has a second, *attentive* copy of its loop, which looks out for the first two kinds. It runs
//! that one only while there can be any.

use super::code::Pc;
use super::{Machine, Stop};
use crate::index::Id;
use crate::term::{Atom, Term, Unifiability, Waited};

impl<R: Copy> Machine<R> {
    #[inline(always)]
    pub(super) fn must_attend(&self) -> bool {
        self.runtime.terms.waits() || self.runtime.globals.has_cleanups()
    }

    /// Leaves the loop, so as to go on at `pc` in the attentive one.
    pub(super) fn begin_attending(&mut self, pc: Pc) -> Pc {
        if self.runtime.terms.waited() == Waited::Goals {
            self.linker.give_up_trees();
        }
        self.stop(Stop::Changed(pc))
    }

    /// Runs the goals that are due, and then the instruction at `pc`.
    #[inline(never)]
    pub(super) fn attend(&mut self, pc: Pc) -> Pc {
        let goal = match self.cleanups_above(self.stack.choices.len()) {
            Some(cleanups) => cleanups,
            None => match self.runtime.terms.take_woken() {
                None => return Pc::FAIL,
                Some(goals) if goals.is_empty() => return pc,
                Some(goals) => {
                    let goals = self.runtime.list(&goals);
                    self.runtime.library_goal("$wake", &[goals])
                }
            },
        };
        let goal = match self.neck_barrier(pc) {
            Term::NIL => goal,
            barrier => self.runtime.library_goal("$before_neck", &[goal, barrier]),
        };
        self.interrupt(goal, pc)
    }

    /// A goal that runs the cleanups which are due if only so many choices are left, unless none is.
    pub fn cleanups_above(&mut self, height: usize) -> Option<Term> {
        let runtime = &mut self.runtime;
        let due = runtime.globals.take_cleanups(&mut runtime.terms, height);
        let list = (!due.is_empty()).then(|| runtime.list(&due))?;
        Some(runtime.library_goal("$clean_up", &[list]))
    }

    /// Calls a live goal, and then goes on at `pc` in the current frame.
    pub(super) fn interrupt(&mut self, goal: Term, pc: Pc) -> Pc {
        let size = match pc.is_base() {
            true => 1 + self.stack.base_values(self.stack.frame).len(),
            false => self.linker.code().frame_size(pc),
        };
        self.push_frame(pc, size);
        self.stack.set_args(&[goal]);
        Pc::RECOVER
    }

    /// The test `\=` at `pc`, for terms whose unification may wake goals.
    #[inline(never)]
    pub(super) fn differ(&mut self, [left, right]: [Term; 2], pc: Pc, otherwise: Pc) -> Pc {
        match self.runtime.terms.unifiability(left, right) {
            Unifiability::Fails => pc.next(),
            Unifiability::Holds => otherwise,
            Unifiability::Wakes => {
                let args = [left, right, self.neck_barrier(pc), pc.next().into(), otherwise.into()];
                let goal = self.runtime.library_goal("$differ", &args);
                self.interrupt(goal, pc)
            }
        }
    }

    /// What a cut that has no mark needs to have back after a call, or `[]`.
    fn neck_barrier(&self, pc: Pc) -> Term {
        if self.linker.code().is_before_neck_cut(pc) {
            Term::barrier(self.stack.height_at_call)
        } else {
            Term::NIL
        }
    }

    /// Ends an interruption. Unless they are `[]`, it gives back a barrier, and returns to another place.
    pub(super) fn resume_rule(&mut self, barrier: Term, place: Term) {
        self.stack.height_at_call = barrier.as_barrier().unwrap_or(self.stack.height_at_call);
        if place != Atom::NIL.into() {
            let (_, caller) = self.stack.continuation(self.stack.frame);
            self.stack.link(self.stack.frame, Pc::new(place.to_count()), caller);
        }
    }
}
