//! Scopes: calls that remember how they began, so that the driver can solve them in another way too.
//!
//! A scope has a base frame, which holds its procedure and arguments, and a choice, which marks the heap
//! as it was. That is all that it costs until the driver asks for its goal or gives it a solution.

use super::Machine;
use super::code::Pc;
use super::stack::{Alt, Choice, ScopeId, Within};
use crate::automaton::{ProcId, ScopeKind};
use crate::index::Id;
use crate::term::{Carry, Term};

/// The values of the base frame that come before the arguments.
const FIELDS: usize = 6;

/// A scope that is running. It stays true for as long as the stacks are not moved.
#[derive(Clone, Copy)]
pub struct Scope {
    frame: usize,
    /// Of its choice.
    pub height: usize,
    pub procedure: ProcId,
    pub kind: ScopeKind,
    /// How many of the arguments, from the first, anything outside can look at.
    pub observed: usize,
    /// The step at which it began, and how many side effects there had been by then.
    pub began: u64,
    pub effects: u64,
}

impl<R: Copy> Machine<R> {
    /// Makes a scope of the call whose `arity` arguments are in the frame. They are then in a new frame.
    #[inline(always)]
    pub fn enter_scope(&mut self, procedure: ProcId, arity: usize, kind: ScopeKind, observed: usize) {
        let (base, size) = (self.stack.frame, 1 + FIELDS + arity);
        let [began, effects] = [self.meter.steps(), self.meter.effects()].map(Term::wide);
        let height = Term::barrier(self.stack.choices.len());
        let [procedure, code, observed] = [procedure.index(), kind as usize, observed].map(Term::count);
        self.stack.reserve(base + size);
        let cells = &mut self.stack.cells[base..base + size];
        (0..arity).rev().for_each(|at| cells[1 + FIELDS + at] = cells[at]);
        cells[..=FIELDS].copy_from_slice(&[
            Term::count(FIELDS + arity),
            height,
            procedure,
            code,
            observed,
            began,
            effects,
        ]);
        self.push_choice(Alt::Scope(None), size);
        self.push_scope_frame(kind, arity);
    }

    /// Starts a frame with the arguments of the scope whose base frame is the current one.
    #[inline(always)]
    fn push_scope_frame(&mut self, kind: ScopeKind, arity: usize) {
        let args = self.stack.frame + 1 + FIELDS;
        self.push_frame(if kind == ScopeKind::Commit { Pc::COMMIT } else { Pc::LEAVE }, 1 + FIELDS + arity);
        let (older, frame) = self.stack.cells.split_at_mut(self.stack.frame);
        (0..arity).for_each(|at| frame[at] = older[args + at]);
        self.stack.within.trial |= kind == ScopeKind::Trial;
        self.stack.within.stretch |= kind == ScopeKind::Stretch;
    }

    /// Drops all that a scope has done, and puts its arguments in the frame. It goes on as a scope of
    /// another kind, or as none.
    pub fn reopen(&mut self, scope: Scope, kind: Option<ScopeKind>) {
        self.cut(scope.height + 1);
        self.rewind();
        let (base, arity) = (scope.frame, self.scope_args(scope).len());
        if let Some(kind) = kind {
            self.stack.cells[base + 2] = Term::count(scope.procedure.index());
            self.stack.cells[base + 3] = Term::count(kind as usize);
            self.push_scope_frame(kind, arity);
        } else {
            self.pop_choice();
            self.stack.cells.copy_within(base + 1 + FIELDS..base + 1 + FIELDS + arity, base);
        }
    }

    /// Returns from the base frame of a scope. Its choice goes if there is nothing left to try.
    #[inline(always)]
    pub fn leave(&mut self, scope: Scope) -> Pc {
        self.stack.within = self.stack.choices[scope.height].within;
        if scope.height + 1 == self.height() {
            self.pop_choice();
        }
        self.proceed()
    }

    /// Has a watched call return past the watched calls that it is the last of, and that have had a solution.
    /// Else each solution of a generator would pass through them all.
    pub fn bypass_watches(&mut self, scope: Scope) {
        while let (Pc::LEAVE, base) = self.stack.continuation(scope.frame)
            && let Scope { kind: ScopeKind::Watch, height, .. } = self.scope(base)
            && matches!(self.stack.choices[height + 1].alt, Alt::Spent)
        {
            let (pc, caller) = self.stack.continuation(base);
            self.stack.link(scope.frame, pc, caller);
        }
    }

    #[inline(always)]
    pub fn is_on_trial(&self) -> bool {
        self.stack.within.trial
    }

    #[inline(always)]
    pub fn is_in_stretch(&self) -> bool {
        self.stack.within.stretch
    }

    pub fn has_overtaken(&self) -> bool {
        self.stack.within.has_overtaken
    }

    /// How many side effects there had been when the current call began, or the scope that it is the rest of.
    #[inline(always)]
    pub fn effects_at_call(&self) -> u64 {
        if self.ends_scope() { self.newest_scope().effects } else { self.meter.effects() }
    }

    /// The procedure of the call that the tick has come before, if it has.
    pub fn interrupted_call(&self) -> Option<ProcId> {
        if let Alt::Call(procedure) = self.stack.choices.last()?.alt { Some(procedure) } else { None }
    }

    /// Has that call made to another procedure with the same parameters.
    pub fn redirect_call(&mut self, procedure: ProcId) {
        self.relink(procedure);
        self.replace_choice(Alt::Call(procedure));
    }

    /// A solution needs no noting if it is the only one.
    #[inline(always)]
    pub(super) fn leave_scope(&mut self) -> Pc {
        let is_newest = self.stack.cells[self.stack.frame + 1].address() + 1 == self.stack.choices.len();
        if is_newest && self.stack.choices.last().is_some_and(|last| matches!(last.alt, Alt::Scope(None))) {
            self.leave(self.scope(self.stack.frame))
        } else {
            self.stop(super::Stop::Leave)
        }
    }

    /// The scope whose base frame this is.
    #[inline(always)]
    pub fn scope(&self, frame: usize) -> Scope {
        let values = self.stack.base_values(frame);
        Scope {
            frame,
            height: values[0].address(),
            procedure: ProcId::new(values[1].to_count()),
            kind: ScopeKind::ALL[values[2].to_count()],
            observed: values[3].to_count(),
            began: values[4].to_wide(),
            effects: values[5].to_wide(),
        }
    }

    /// The scope that the current call has just entered.
    pub fn newest_scope(&self) -> Scope {
        self.scope(self.stack.continuation(self.stack.frame).1)
    }

    #[inline]
    pub fn scope_args(&self, scope: Scope) -> &[Term] {
        &self.stack.base_values(scope.frame)[FIELDS..]
    }

    /// The driver's number for the scope, if it has given it one.
    #[inline]
    pub fn scope_id(&mut self, scope: Scope) -> &mut Option<ScopeId> {
        match &mut self.stack.choices[scope.height].alt {
            Alt::Scope(id) => id,
            _ => unreachable!("a running scope has its choice"),
        }
    }

    /// The numbers of the scopes that can still be backtracked into.
    pub fn scope_ids(&self) -> impl Iterator<Item = ScopeId> {
        self.stack.choices.iter().filter_map(|choice| if let Alt::Scope(id) = choice.alt { id } else { None })
    }

    /// The arguments as they were when the scope began, frozen. There are none if `freeze/2` or `when/2` waited on
    /// them, since such a goal must run just once.
    pub fn scope_goal(&mut self, scope: Scope) -> Option<Vec<Term>> {
        let (mut args, mark) = (self.scope_args(scope).to_vec(), self.stack.choices[scope.height].mark);
        self.runtime.terms.tentatively(|terms| {
            terms.revert(mark);
            if terms.waits() {
                let residue = terms.residue(&args, Carry::All);
                (residue.calls().len() == 0).then(|| terms.pack(&mut args, &residue))?;
            }
            super::save::freeze_in_order(terms, &mut args, &mut Vec::new()).ok().map(|_| args)
        })
    }

    /// Goes back to the beginning of a scope. Whatever it has not yet tried stays for backtracking.
    pub fn step_back_to(&mut self, scope: Scope) {
        let choice = self.stack.choices[scope.height];
        self.rewind();
        self.push_choice(Alt::Spent, 0);
        self.runtime.terms.revert(choice.mark);
        (self.stack.frame, self.stack.premises, self.stack.owner) =
            (scope.frame, choice.premises, choice.owner);
        self.stack.within = choice.within;
    }

    /// Has backtracking take the newest choice that a scope has left, and come to `retry` with the solution in hand
    /// as it is now. Returns false if a cut could take that away, or unless all those choices can be moved.
    pub fn try_leftover(&mut self, scope: Scope, retry: R, can_move: impl Fn(R) -> bool) -> bool {
        let is_plain = |choice: &Choice<R>| match choice.alt {
            Alt::Parked(retry) => can_move(retry),
            alt => matches!(alt, Alt::Clauses(_) | Alt::Else(_) | Alt::Spent),
        };
        let height = self.newest_alternative();
        if !self.stack.choices[scope.height + 1..].iter().all(is_plain)
            || self.has_context(height, scope.frame)
        {
            return false;
        }
        let choice = self.stack.choices[height];
        self.cut(height);
        self.park(retry, 0);
        self.runtime.terms.revert(choice.mark);
        // Whatever it leads to has overtaken that solution.
        let within = Within { has_overtaken: true, ..choice.within };
        self.stack.choices.push(Choice { mark: self.runtime.terms.mark(), within, ..choice });
        self.cut(self.height());
        true
    }

    /// Unifies the arguments of a scope with frozen terms.
    pub fn solve_scope(&mut self, scope: Scope, values: &[Term]) -> bool {
        let args = &self.stack.base_values(scope.frame)[FIELDS..];
        self.runtime.terms.unify_frozen(args, values, &mut self.scratch[0])
    }
}
