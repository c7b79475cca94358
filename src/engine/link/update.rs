//! Keeping code, indexes and tables true to a program that changes.
//!
//! Code is only ever added to while a query runs, so a call that is under way can always finish.

use smallvec::SmallVec;

use super::{Entry, Links, Packed, candidate_for};
use crate::automaton::ProcId;
use crate::engine::Engine;
use crate::hash::Set;
use crate::index::Id;
use crate::program::{Change, ClauseId, Grammar, Plan, PredId};
use crate::term::{Atom, Tag, Term, Terms};

impl Engine {
    /// Makes ready for an outermost query.
    pub(in crate::engine) fn prepare(&mut self) {
        self.catch_up();
        if self.automaton.settings != self.settings.effective() {
            self.start_afresh();
        }
    }

    /// Drops all code and tables. No query may be running.
    pub(in crate::engine) fn start_afresh(&mut self) {
        self.automaton.restart(self.settings.effective());
        (self.code, self.links, self.tables) = Default::default();
        self.links.searched = self.runtime.program.clause_limit();
    }

    pub(in crate::engine) fn catch_up(&mut self) {
        if !self.runtime.program.has_changes() {
            return;
        }
        let added = std::mem::replace(&mut self.links.searched, self.runtime.program.clause_limit())
            ..self.links.searched;
        for clause in added.map(ClauseId::new) {
            let clause = self.runtime.program.clause(clause);
            if clause.body != Term::TRUE && !self.runtime.program[clause.pred].is_library() {
                self.notice_mutation(clause.body);
            }
        }
        let mut is_reset = false;
        for change in self.runtime.program.take_changes() {
            match change {
                _ if is_reset => {}
                Change::Added { clause, at_front } => is_reset = self.add_clause(clause, at_front),
                Change::Erased(clause) => self.forget_clause(clause),
                Change::Redefined(pred) => is_reset = self.redefine(pred),
            }
        }
    }

    /// Once a program uses `setarg/3`, its terms can no longer share their ground parts.
    pub(in crate::engine) fn notice_mutation(&mut self, goal: Term) {
        if !self.runtime.terms.mutable && mutates(&self.runtime.terms, goal) {
            self.runtime.terms.mutable = true;
            self.unlink_all();
        }
    }

    /// Returns whether everything had to be unlinked.
    fn add_clause(&mut self, clause: ClauseId, at_front: bool) -> bool {
        let pred = self.runtime.program.clause(clause).pred;
        if !self.automaton.plan.absorbs(&mut self.runtime.terms, &mut self.runtime.program, clause) {
            return self.redefine(pred);
        }
        let Links { routines, inspectors, pool, rules, .. } = &mut self.links;
        for procedure in self.automaton.procedures_of(pred) {
            let selector = &mut routines.entry(procedure).selector;
            if let Some(clauses) = &selector.clauses {
                let candidate = candidate_for(&self.runtime, rules, procedure, clauses, clause);
                selector.add(&self.runtime, pool, rules, candidate, at_front);
            }
        }
        if let Some(inspector) = inspectors.get_mut(&pred) {
            inspector.add(&self.runtime, pool, rules, Packed::listed(clause), at_front);
        }
        self.drop_tables_above(pred);
        false
    }

    fn forget_clause(&mut self, clause: ClauseId) {
        let (program, pred) = (&self.runtime.program, self.runtime.program.clause(clause).pred);
        let Links { routines, inspectors, pool, rules, .. } = &mut self.links;
        for procedure in self.automaton.procedures_of(pred) {
            routines.entry(procedure).selector.note_erasure(program, pool, rules);
        }
        inspectors
            .get_mut(&pred)
            .into_iter()
            .for_each(|inspector| inspector.note_erasure(program, pool, rules));
        self.drop_tables_above(pred);
    }

    fn drop_tables_above(&mut self, pred: PredId) {
        if self.tables.has_any() {
            self.tables.drop_those_of(&self.automaton.plan.dependents(pred));
        }
    }

    /// Returns whether everything had to be unlinked.
    fn redefine(&mut self, pred: PredId) -> bool {
        let predicate = &self.runtime.program[pred];
        // A new rule anywhere changes what can follow the nonterminals that it calls.
        if predicate.is_library() || (!predicate.dynamic && self.links.has_grammar) {
            self.unlink_all();
            return true;
        }
        if !self.links.has_grammar {
            self.automaton.grammar = Grammar::default();
        }
        let mut stale = self.automaton.plan.dependents(pred).to_vec();
        stale.push(pred);
        self.tables.drop_those_of(&stale);
        self.automaton.forget(&stale);
        for &pred in &stale {
            for procedure in self.automaton.procedures_of(pred) {
                self.links.unlink(procedure);
            }
        }
        self.links.inspectors.remove(&pred);
        self.links.closures.clear();
        self.links.constructs.clear();
        self.links.lambdas = Default::default();
        false
    }

    fn unlink_all(&mut self) {
        (self.automaton.plan, self.automaton.grammar) = (Plan::default(), Grammar::default());
        self.automaton.forget(&[]);
        if self.stack.choices.is_empty() {
            return self.start_afresh();
        }
        self.tables.drop_all();
        for procedure in (0..self.automaton.procedure_count()).map(ProcId::new) {
            self.links.unlink(procedure);
        }
        self.links.inspectors.clear();
        self.links.closures.clear();
        self.links.constructs.clear();
        self.links.lambdas = Default::default();
        self.links.has_grammar = false;
    }

    /// Links a procedure that may have been unlinked since one of its calls began.
    pub(in crate::engine) fn relink(&mut self, procedure: ProcId) -> Entry {
        match self.links.entry(procedure) {
            Entry::Unlinked => self.link(procedure).unwrap_or_default(),
            entry => entry,
        }
    }
}

/// Whether a frozen goal mentions a built-in that changes a term in place.
pub fn mutates(terms: &Terms, goal: Term) -> bool {
    let is_mutator = |name| name == Atom::SETARG || name == Atom::NB_SETARG;
    let (mut pending, mut seen) = (SmallVec::<[Term; 8]>::new(), Set::default());
    let mut next = Some(goal);
    while let Some(term) = next.take().or_else(|| pending.pop()) {
        let Some((functor, args)) = terms.parts(term) else { continue };
        if is_mutator(functor.name()) {
            return true;
        }
        let is_new = term.size() < 1 << 10 || seen.insert(term);
        for &arg in args.iter().filter(|arg| is_new && arg.tag() == Tag::Pattern) {
            pending.extend(next.replace(arg));
        }
    }
    false
}
