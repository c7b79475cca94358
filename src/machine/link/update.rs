//! Keeping code and indexes true to a program that changes.
//!
//! Code is only ever added to while a query runs, so a call that is under way can always finish.

use smallvec::SmallVec;

use super::{Linker, Packed, candidate_for};
use crate::automaton::{ProcId, Settings};
use crate::hash::Set;
use crate::index::Id;
use crate::program::{Change, ClauseId, Grammar, Plan, PredId};
use crate::runtime::Runtime;
use crate::term::{Atom, Tag, Term, Terms};

/// The tables that a change has made untrue.
#[must_use]
pub enum Outdated {
    Those(Vec<PredId>),
    All,
    /// And there are no procedures left for them to belong to.
    Everything,
}

impl Outdated {
    fn include(&mut self, other: Outdated) {
        match (self, other) {
            (Outdated::Those(ours), Outdated::Those(theirs)) => ours.extend(theirs),
            (Outdated::Everything, _) | (Outdated::All, Outdated::Those(_)) => {}
            (ours, theirs) => *ours = theirs,
        }
    }
}

impl Linker {
    /// Drops all code. No query may be running.
    pub fn start_afresh(&mut self, runtime: &Runtime, settings: Settings) {
        let mut automaton = std::mem::take(&mut self.automaton);
        automaton.restart(settings, runtime.tuning);
        *self = Linker { automaton, searched: runtime.program.clause_limit(), ..Linker::default() };
    }

    pub fn is_empty(&self) -> bool {
        self.automaton.procedure_count() == 0
    }

    /// Swaps all code with another linker for the same program. What is known of the program stays here.
    pub fn trade_places(&mut self, other: &mut Linker) {
        std::mem::swap(self, other);
        std::mem::swap(&mut self.automaton.plan, &mut other.automaton.plan);
        std::mem::swap(&mut self.automaton.grammar, &mut other.automaton.grammar);
    }

    /// `is_idle` says that no query is running.
    pub fn catch_up(&mut self, runtime: &mut Runtime, are_tables: bool, is_idle: bool) -> Outdated {
        let mut outdated = Outdated::Those(Vec::new());
        let added = std::mem::replace(&mut self.searched, runtime.program.clause_limit())..self.searched;
        for clause in added.map(ClauseId::new) {
            let clause = runtime.program.clause(clause);
            if clause.body != Term::TRUE && !runtime.program[clause.pred].is_library() {
                outdated.include(self.notice_mutation(runtime, clause.body, is_idle));
            }
        }
        let changes = runtime.program.take_changes();
        for &change in &changes {
            let (pred, is_absorbed) = match change {
                Change::Added { clause, at_front } => {
                    (runtime.program.clause(clause).pred, self.add_clause(runtime, clause, at_front))
                }
                Change::Erased(clause) => {
                    (runtime.program.clause(clause).pred, self.forget_clause(runtime, clause))
                }
                Change::Redefined(pred) => (pred, false),
                Change::SpeltOut(pred) => {
                    Vec::from_iter(self.automaton.procedures_of(pred))
                        .into_iter()
                        .for_each(|old| self.unlink(old));
                    continue;
                }
                Change::Dialect => {
                    outdated.include(Outdated::All);
                    continue;
                }
            };
            // A new rule anywhere changes what can follow the nonterminals that it calls.
            let predicate = &runtime.program[pred];
            if !is_absorbed && (predicate.is_library() || (!predicate.dynamic && self.has_grammar)) {
                return self.unlink_all(runtime, is_idle);
            } else if !is_absorbed {
                outdated.include(Outdated::Those(self.redefine(pred)));
            } else if are_tables {
                outdated.include(Outdated::Those(self.automaton.plan.dependents(pred)));
            }
        }
        runtime.program.recycle_changes(changes);
        outdated
    }

    /// Once a program uses `setarg/3`, its terms can no longer share their ground parts.
    pub fn notice_mutation(&mut self, runtime: &mut Runtime, goal: Term, is_idle: bool) -> Outdated {
        if runtime.terms.mutable || !mutates(&runtime.terms, goal) {
            return Outdated::Those(Vec::new());
        }
        runtime.terms.mutable = true;
        self.unlink_all(runtime, is_idle)
    }

    /// Returns false if the clause changes the plan, and so must be linked with all the others.
    fn add_clause(&mut self, runtime: &mut Runtime, clause: ClauseId, at_front: bool) -> bool {
        let pred = runtime.program.clause(clause).pred;
        if !self.automaton.plan.absorbs(&mut runtime.terms, &mut runtime.program, clause) {
            return false;
        }
        let Linker { automaton, routines, inspectors, pool, rules, .. } = self;
        for procedure in automaton.procedures_of(pred) {
            let selector = &mut routines.entry(procedure).selector;
            if let Some(clauses) = &selector.clauses {
                let candidate = candidate_for(runtime, rules, procedure, clauses, clause);
                selector.add(runtime, pool, rules, candidate, at_front);
            }
        }
        if runtime.program.columns(clause).is_some() {
            inspectors.remove(&pred);
        } else if let Some(inspector) = inspectors.get_mut(&pred) {
            inspector.add(runtime, pool, rules, Packed::listed(clause), at_front);
        }
        true
    }

    /// Likewise. The plan may have rested on any rule that goes.
    fn forget_clause(&mut self, runtime: &mut Runtime, clause: ClauseId) -> bool {
        let (program, clause) = (&runtime.program, runtime.program.clause(clause));
        if clause.body != Term::TRUE && self.automaton.plan.knows(clause.pred) {
            return false;
        }
        let Linker { automaton, routines, inspectors, pool, rules, .. } = self;
        for procedure in automaton.procedures_of(clause.pred) {
            routines.entry(procedure).selector.note_erasure(program, pool, rules);
        }
        if let Some(inspector) = inspectors.get_mut(&clause.pred) {
            inspector.note_erasure(program, pool, rules);
        }
        true
    }

    /// Unlinks the predicate and those that depend on it, and returns them.
    fn redefine(&mut self, pred: PredId) -> Vec<PredId> {
        if !self.has_grammar {
            self.automaton.grammar = Grammar::default();
        }
        let stale = self.automaton.plan.dependents(pred);
        self.automaton.forget(&stale);
        for procedure in Vec::from_iter(stale.iter().flat_map(|&pred| self.automaton.procedures_of(pred))) {
            self.unlink(procedure);
        }
        self.inspectors.remove(&pred);
        self.closures.clear();
        self.constructs.clear();
        self.lambdas = Default::default();
        stale
    }

    fn unlink_all(&mut self, runtime: &Runtime, is_idle: bool) -> Outdated {
        (self.automaton.plan, self.automaton.grammar) = (Plan::default(), Grammar::default());
        self.automaton.forget(&[]);
        if is_idle {
            self.start_afresh(runtime, self.settings());
            return Outdated::Everything;
        }
        (0..self.automaton.procedure_count()).map(ProcId::new).for_each(|procedure| self.unlink(procedure));
        self.inspectors.clear();
        self.closures.clear();
        self.constructs.clear();
        self.lambdas = Default::default();
        self.has_grammar = false;
        Outdated::All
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
