//! Fairness: a caller that could take answers from a table for ever is put off, so that the other
//! branches of the search have a turn.
//!
//! Within a table's computation the caller goes on its group's agenda. Outside any, it goes on the
//! agenda of a *scope*: the query, a condition or a `limit/2`, if its goals are free of effects.

use std::collections::VecDeque;

use super::TableId;
use super::group::{Groups, Task};
use super::growth::TURN;
use crate::engine::Engine;
use crate::engine::code::Pc;
use crate::engine::machine::{Alt, Context};
use crate::index::Id;
use crate::term::Term;

pub struct Scope {
    /// The place of its choice.
    pub choice: usize,
    agenda: VecDeque<Branch>,
}

/// A computation that was put off, as it differs from the state at the start of its scope.
struct Branch {
    table: TableId,
    next: u32,
    /// Where the scope's own frame continues.
    pc: Pc,
    /// The cells of that frame that hold terms older than the scope, and those that hold newer ones.
    old_cells: Vec<(usize, Term)>,
    new_cells: Vec<usize>,
    /// The older variables that it has bound.
    bound: Vec<Term>,
    /// Frozen together: the premises, the new cells, the bindings, the call's variables, the frames.
    saved: Vec<Term>,
    /// For each slot of those, the older variable that it stands for, if any.
    shared: Vec<Term>,
}

impl Groups {
    pub fn has_put_off(&self, choice: usize) -> bool {
        self.scopes.iter().rev().any(|scope| scope.choice == choice && !scope.agenda.is_empty())
    }

    pub(super) fn scope_takes_turns(&self) -> bool {
        !self.scopes.is_empty()
    }

    /// A cut leaves the agendas of the scopes that it removes.
    fn forget_scopes_from(&mut self, choice: usize) {
        while self.scopes.pop_if(|scope| scope.choice >= choice).is_some() {}
    }
}

impl Engine {
    pub(in crate::engine) fn open_scope(&mut self, size: usize) {
        if self.groups.is_empty() {
            self.groups.forget_scopes_from(self.stack.choices.len());
            self.push_choice(Alt::Scope, size);
        }
    }

    /// Puts off the caller whose choice is the newest, if it can be and there is a point to it.
    pub(super) fn put_off(&mut self, table: TableId, next: u32) -> bool {
        let is_put_off = match (self.context(usize::MAX), self.stack.owner) {
            (Context::Table, Some(owner)) => {
                self.suspend(self.tables[table].answers.width(), next, false).is_some_and(|consumer| {
                    self.tables[owner].takes_turns = true;
                    self.note_loop();
                    self.groups.add_task(Task::Pull(table, consumer), false);
                    true
                })
            }
            (Context::Barrier { height, frame }, None) => {
                self.put_off_in_scope(table, next, height, frame).is_some()
            }
            _ => false,
        };
        if is_put_off {
            self.pop_choice();
        }
        is_put_off
    }

    fn put_off_in_scope(&mut self, table: TableId, next: u32, height: usize, frame: usize) -> Option<()> {
        let scope = *self
            .stack
            .choices
            .get(height)
            .filter(|choice| matches!(choice.alt, Alt::Scope) && choice.frame as usize == frame)?;
        let is_alone = height + 2 == self.stack.choices.len() && !self.groups.has_put_off(height);
        if is_alone || self.runtime.terms.mutable {
            return None;
        }
        let mut frames = Vec::new();
        let pc = self.save_frames(&mut frames, Some(frame), false)?;
        let cells = self
            .code
            .live(pc)
            .iter()
            .map(|register| frame + register.index())
            .map(|cell| (cell, self.stack.cells[cell]));
        let (old_cells, new): (Vec<_>, Vec<_>) =
            cells.partition(|&(_, term)| !term.is_on_heap() || scope.mark.covers(term));
        let (new_cells, values): (Vec<usize>, Vec<Term>) = new.into_iter().unzip();
        let bound = self.runtime.terms.changed_since(scope.mark);
        let vars = &self.stack.cells[self.stack.frame..][..self.tables[table].answers.width()];
        let mut saved = [&[self.stack.premises], &values[..], &bound, vars, &frames].concat();
        let mut shared = Vec::new();
        self.runtime.terms.freeze_all(&mut saved, &mut shared).ok()?;
        shared.iter_mut().filter(|var| !scope.mark.covers(**var)).for_each(|var| *var = Term::UNSET);

        self.groups.forget_scopes_from(height + 1);
        if self.groups.scopes.last().is_none_or(|scope| scope.choice != height) {
            self.groups.scopes.push(Scope { choice: height, agenda: VecDeque::new() });
        }
        self.stats.items += 1;
        self.groups.scopes.last_mut()?.agenda.push_back(Branch {
            table,
            next,
            pc,
            old_cells,
            new_cells,
            bound,
            saved,
            shared,
        });
        Some(())
    }

    /// Backtracking has reached the start of a scope.
    pub(in crate::engine) fn retry_scope(&mut self) -> Pc {
        let choice = self.stack.choices.len() - 1;
        self.groups.forget_scopes_from(choice + 1);
        let scope = self.groups.scopes.last_mut().filter(|scope| scope.choice == choice);
        let Some(mut branch) = scope.and_then(|scope| scope.agenda.pop_front()) else {
            self.groups.forget_scopes_from(choice);
            self.pop_choice();
            return Pc::FAIL;
        };
        let terms = &mut self.runtime.terms;
        let saved: Vec<Term> =
            branch.saved.iter().map(|&term| terms.thaw_with(term, &mut branch.shared)).collect();
        let (values, rest) = saved[1..].split_at(branch.new_cells.len());
        let (bindings, rest) = rest.split_at(branch.bound.len());
        let (vars, frames) = rest.split_at(self.tables[branch.table].answers.width());
        self.stack.premises = saved[0];
        for (cell, term) in
            branch.old_cells.into_iter().chain(branch.new_cells.into_iter().zip(values.iter().copied()))
        {
            self.stack.cells[cell] = term;
        }
        for (&var, &value) in branch.bound.iter().zip(bindings) {
            terms.unify(var, value);
        }
        self.load_frames(frames, Some(branch.pc), vars);
        let Branch { table, next, .. } = branch;
        self.push_choice(Alt::Answers { table, next, patience: next + TURN.max(next / 8) }, vars.len());
        Pc::FAIL
    }
}
