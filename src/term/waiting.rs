//! Goals that wait for variables to be bound: `dif/2`, `freeze/2` and `when/2`.
//!
//! A variable with goals is the first cell of a *holder*, whose second cell lists its *suspensions*, the
//! newest first. A suspension is `(Done, Goal, Watched)`, and is shared by all the variables that it watches.
//! Waking one binds `Done` and runs `Goal` again, which waits anew if it still must.
//!
//! Unification knows nothing of this. Once a goal has waited, every binding is trailed, and the machine
//! reads the trail between two steps. So a program without such goals pays nothing.

use super::heap::Undo;
use super::{Atom, Functor, Mark, Tag, Term, Terms};

pub(super) const HOLDER: Functor = Functor::new(Atom::WAITING, 2);

/// What has waited so far.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Waited {
    #[default]
    Nothing,
    /// `dif/2`, which can only fail.
    Difs,
    /// Goals of the program's own, which may do anything.
    Goals,
}

/// What unifying two terms would come to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unifiability {
    Fails,
    Holds,
    /// It holds if the goals that it wakes do.
    Wakes,
}

impl Terms {
    #[inline(always)]
    pub fn waited(&self) -> Waited {
        self.waited
    }

    /// Whether any variable may have goals.
    #[inline(always)]
    pub fn waits(&self) -> bool {
        self.waited != Waited::Nothing
    }

    /// The holder of a variable that has had goals. The term is not dereferenced.
    #[inline(always)]
    pub(super) fn holder(&self, term: Term) -> Option<Term> {
        let address = term.address().checked_sub(1).filter(|_| self.waits() && term.is_var())?;
        (self.heap[address] == HOLDER.cell()).then(|| Term::at(Tag::Struct, address))
    }

    /// The suspensions of a variable that are not done, the oldest first. As in SWI-Prolog, all those of one
    /// predicate stand where its first did, so a `dif/2` that waits anew stays ahead of younger frozen goals.
    pub(super) fn suspensions(&self, var: Term) -> Vec<Term> {
        let mut found = Vec::new();
        if let Some(holder) = self.holder(var) {
            self.each_item(self.struct_arg(holder, 1), |suspension| found.push(suspension));
        }
        found.reverse();
        if self.waited == Waited::Goals && found.len() > 2 {
            let kind = |&suspension: &Term| self.key(self.deref(self.struct_arg(suspension, 1)));
            let mut kinds = Vec::new();
            found.iter().map(kind).for_each(|kind| kinds.extend((!kinds.contains(&kind)).then_some(kind)));
            found.sort_by_key(|suspension| kinds.iter().position(|&other| other == kind(suspension)));
        }
        found.retain(|&suspension| self.deref(self.struct_arg(suspension, 0)).is_var());
        found
    }

    /// The suspensions made since `mark` that wait for variables older than it, each with its goal.
    pub fn suspended_since(&self, mark: Mark) -> Vec<(Term, Term)> {
        if !self.waits() {
            return Vec::new();
        }
        // Such a variable has been bound to a new holder, or the list in its holder has grown.
        let variable = |Undo { cell, .. }| match cell.address().checked_sub(2) {
            Some(holder) if self.heap[holder] == HOLDER.cell() => self.deref(self.heap[holder + 1]),
            _ => self.deref(cell),
        };
        let all = self.first_changes(mark).map(variable).flat_map(|var| self.suspensions(var));
        let recent = all.filter(|&suspension| !mark.covers(suspension));
        recent.map(|suspension| (suspension, self.struct_arg(suspension, 1))).collect()
    }

    /// Whether this is a free variable for which a goal waits.
    #[inline(always)]
    pub fn has_goals(&self, term: Term) -> bool {
        self.waits() && !self.suspensions(self.deref(term)).is_empty()
    }

    /// Has `goal` woken when one of these free variables is bound.
    pub fn suspend(&mut self, goal: Term, watched: &[Term]) {
        if !self.waits() {
            self.trail_everything();
            self.trail_read = self.trail.len();
        }
        let kind = if self.as_dif(goal).is_some() || goal == FAIL { Waited::Difs } else { Waited::Goals };
        self.waited = self.waited.max(kind);
        let (done, list) = (self.new_var(), self.new_list(watched, Term::NIL));
        let suspension = self.new_compound(Atom::WAITING, &[done, goal, list]);
        for &var in watched {
            let var = self.deref(var);
            let earlier = self.holder(var).map(|holder| self.struct_arg(holder, 1));
            let all = self.new_list(&[suspension], earlier.unwrap_or(Term::NIL));
            if earlier.is_some() {
                self.assign(var.address() + 1, all);
            } else {
                self.begin_compound(HOLDER);
                let held = self.new_var();
                self.push_arg(all);
                self.bind(var, held);
            }
        }
    }

    /// Has `goal` woken before the next step.
    pub fn schedule(&mut self, goal: Term) {
        let trigger = self.new_var();
        self.suspend(goal, &[trigger]);
        self.bind(self.deref(trigger), Term::NIL);
    }

    /// Marks a suspension as done. Returns false if it was already.
    pub fn retire(&mut self, suspension: Term) -> bool {
        let done = self.deref(self.struct_arg(suspension, 0));
        if done.is_var() {
            self.bind(done, Term::TRUE);
        }
        done.is_var()
    }

    /// Whether a variable has been bound whose goals have not been taken yet.
    #[inline(always)]
    pub fn has_woken(&mut self) -> bool {
        while let Some(&Undo { cell, old }) = self.trail.get(self.trail_read) {
            // Taking the goals empties the holder, so an entry may be read any number of times.
            let has_goals = |holder| self.struct_arg(holder, 1) != Term::NIL;
            if old == cell && self.holder(cell).is_some_and(has_goals) && self.heap[cell.address()] != cell {
                return true;
            }
            self.trail_read += 1;
        }
        false
    }

    /// The goals that bindings have woken, in order. Those of `dif/2` that come first are run here, and if one
    /// of them fails there is no result.
    pub fn take_woken(&mut self) -> Option<Vec<Term>> {
        let mut goals = Vec::new();
        while self.has_woken() {
            let var = self.trail[self.trail_read].cell;
            let suspensions = self.suspensions(var);
            self.assign(var.address() + 1, Term::NIL);
            for suspension in suspensions {
                let goal = self.deref(self.struct_arg(suspension, 1));
                match self.as_dif(goal) {
                    _ if !self.retire(suspension) => {}
                    Some([left, right]) if goals.is_empty() => self.dif(left, right).then_some(())?,
                    _ if goal == FAIL => return None,
                    _ => goals.push(goal),
                }
            }
        }
        Some(goals)
    }

    /// Binds nothing.
    pub fn unifiability(&mut self, left: Term, right: Term) -> Unifiability {
        let read = self.trail_read;
        let woken = self.tentatively(|terms| match terms.unify(left, right) {
            true if terms.waits() => terms.take_woken(),
            holds => holds.then(Vec::new),
        });
        self.trail_read = self.trail_read.min(read);
        match woken {
            None => Unifiability::Fails,
            Some(goals) if goals.is_empty() => Unifiability::Holds,
            Some(_) => Unifiability::Wakes,
        }
    }

    /// The bindings that would make two terms identical, if any would. Nothing is bound.
    pub fn unifier(&mut self, left: Term, right: Term) -> Option<Vec<(Term, Term)>> {
        self.tentatively(|terms| {
            let mark = terms.mark();
            terms.unify(left, right).then(|| terms.bindings_since(mark))
        })
    }

    /// `dif/2`. What waits is the unifier, which must not come to hold.
    pub fn dif(&mut self, left: Term, right: Term) -> bool {
        let (left, right) = (self.deref(left), self.deref(right));
        if let Some(are_identical) = self.unifies_at_a_glance(left, right) {
            return !are_identical;
        }
        let Some(mut bindings) = self.unifier(left, right) else { return true };
        bindings.sort_unstable_by_key(|(var, _)| var.address());
        let (mut watched, values): (Vec<Term>, Vec<Term>) = bindings.into_iter().unzip();
        let sides = match watched[..] {
            [] => return false,
            [_] if left.is_var() => [left, right],
            [var] => [var, values[0]],
            _ => [&watched, &values].map(|args| self.new_compound(Atom::F, args)),
        };
        watched.extend(values.into_iter().filter(|value| value.is_var()));
        let goal = self.new_compound(Atom::DIF, &sides);
        self.suspend(goal, &watched);
        true
    }

    /// The two sides of a live or frozen `dif/2`.
    pub fn as_dif(&self, goal: Term) -> Option<[Term; 2]> {
        self.unpack(goal, Atom::DIF)
    }
}

/// What is scheduled in place of a `dif/2` that is known not to hold.
pub(super) const FAIL: Term = Term::atom(Atom::FAIL);
