//! When a table turns out to be the wrong way to run a call: it is given up, and the call is made
//! again in another way, minus the answers that the caller has already had. Nothing that a table
//! has done can have been observed, so that is safe.

use super::{DirectoryId, TableId};
use crate::automaton::ProcId;
use crate::engine::Engine;
use crate::engine::code::Pc;
use crate::engine::machine::{Alt, Failure};
use crate::hash::Set;
use crate::index::Id;
use crate::term::Term;

/// A table with this many answers is checked for ambiguity, and again whenever they have doubled.
const MANY_ANSWERS: u32 = 1 << 8;
/// It is ambiguous if it has this many times more than it would have without its trees.
const MANY_TREES: usize = 16;

/// How the calls of a procedure are run for the rest of the query.
#[derive(Clone, Copy)]
pub enum Detour {
    Backtracking,
    /// By this procedure, which takes its trees from a forest.
    Rebuilding(ProcId),
}

impl Engine {
    #[inline]
    pub(super) fn detour(&mut self, id: DirectoryId, call: &[Term]) -> Option<Pc> {
        let directory = &self.tables.directories[id];
        match directory.detour? {
            Detour::Backtracking => Some(self.enter_clauses(directory.procedure)),
            Detour::Rebuilding(procedure) => self.can_rebuild(id, call).then(|| self.call(procedure)),
        }
    }

    /// Called before every side effect. Returns where to go instead, if it may not happen here.
    #[inline]
    pub(in crate::engine) fn before_effect(&mut self) -> Option<Pc> {
        self.tables.effects += 1;
        let owner = self.stack.owner?;
        self.take_detour(owner, Failure::Effect).or_else(|| {
            self.groups.top().is_eager = true;
            None
        })
    }

    #[inline]
    pub(super) fn check_ambiguity(&mut self, id: TableId, before: u32) -> Option<Pc> {
        let count = self.tables[id].answers.len();
        (count >= MANY_ANSWERS && count.ilog2() > before.max(1).ilog2() && self.is_ambiguous(id))
            .then(|| self.take_detour(id, Failure::Ambiguity))?
    }

    fn is_ambiguous(&self, id: TableId) -> bool {
        let (call, answers, trees) =
            (self.tables.call(id), &self.tables[id].answers, &self.tables.policy(id).trees);
        if trees.is_empty() {
            return false;
        }
        let others = (0..call.len()).filter(|param| !trees.contains(param));
        let mut columns = Vec::new();
        others
            .for_each(|param| self.runtime.terms.each_slot(call[param], |slot| columns.push(slot as usize)));
        let without_trees = |row| columns.iter().map(|&column| answers.get(row)[column]).collect::<Vec<_>>();
        (0..answers.len()).map(without_trees).collect::<Set<_>>().len() * MANY_TREES <= answers.len() as usize
    }

    fn can_rebuild(&self, directory: DirectoryId, call: &[Term]) -> bool {
        self.tables.directories[directory].policy.may_rebuild(&self.runtime.terms, call)
    }

    /// Gives up the computation of a table, if its procedure has another way to deal with `failure`.
    fn take_detour(&mut self, id: TableId, failure: Failure) -> Option<Pc> {
        let (directory, policy) = (self.tables[id].directory, self.tables.policy(id));
        let detour = match (failure, self.tables.directories[directory].detour, policy.owner) {
            (Failure::Effect, ..) if policy.speculative => Detour::Backtracking,
            (Failure::Ambiguity, known, Some(pred)) if self.can_rebuild(directory, self.tables.call(id)) => {
                known.unwrap_or_else(|| Detour::Rebuilding(self.builder().rebuilding(pred)))
            }
            _ => return None,
        };
        self.tables.directories[directory].detour = Some(detour);
        Some(self.unwind(failure))
    }

    /// The caller, whose choice is the newest, has had `next` answers of a table that was given up.
    pub(super) fn after_failure(&mut self, id: TableId, next: u32, failure: Failure) -> Pc {
        let is_ball = matches!(failure, Failure::Ball { .. });
        if is_ball && next < self.tables[id].visible {
            self.replace_choice(Alt::Answers { table: id, next: next + 1, patience: 0 });
            return self.deliver(id, next);
        }
        self.pop_choice();
        if is_ball {
            return self.unwind(failure);
        }
        // What is wrong for this table is as wrong for the one that it works for.
        if let Some(pc) = self.stack.owner.and_then(|owner| self.take_detour(owner, failure)) {
            return pc;
        }
        let frame = self.stack.frame;
        let mut vars = self.stack.cells[frame..][..self.tables[id].answers.width()].to_vec();
        let args = self.live_call(id, &mut vars);
        if next == 0 {
            self.stack.set_args(&args);
        } else {
            vars.push(Term::count(next as usize));
            self.fill_base_frame(frame, Pc::UNSEEN, id.index(), &vars, &args);
        }
        let directory = self.tables[id].directory;
        if let (Failure::Ambiguity, Some(pred), None) =
            (failure, self.tables.policy(id).owner, self.tables.directories[directory].detour)
        {
            self.tables.directories[directory].detour =
                Some(Detour::Rebuilding(self.builder().rebuilding(pred)));
        }
        self.call(self.tables.directories[directory].procedure)
    }

    /// The base frame holds the call's variables, and then how many answers the caller has had.
    pub(in crate::engine) fn skip_if_seen(&mut self) -> Pc {
        let table = &mut self.tables[TableId::new(self.stack.cells[self.stack.frame].to_count())];
        let mut answer = self.stack.base_values(self.stack.frame).to_vec();
        let had = answer.pop().map_or(0, Term::to_count) as u32;
        let row = self
            .runtime
            .terms
            .freeze_all(&mut answer, &mut self.scratch.vars)
            .ok()
            .and_then(|()| table.answers.find(&answer));
        let was_had = |row: u32| {
            (row < had && table.row_at(row) == row) || (0..had).any(|position| table.row_at(position) == row)
        };
        if row.is_some_and(was_had) { Pc::FAIL } else { self.proceed() }
    }

    /// The caller is collecting the answers of a table that is waiting for the result.
    pub(super) fn cannot_wait(&mut self, id: TableId) -> Pc {
        let owner = self.tables.policy(id).owner;
        let culprit = owner.map_or(Term::NIL, |pred| self.runtime.qualified_indicator(pred));
        let why = self.runtime.terms.atom("aggregates over answers that depend on the result").into();
        let error = self.runtime.error("cannot_run", &["tabling"], &[culprit, why]);
        self.raise(error, Pc::FAIL, None)
    }
}
