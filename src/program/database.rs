//! The clauses of a program, by module and predicate.

use std::collections::VecDeque;
use std::ops::Index;
use std::sync::Arc;

use smallvec::SmallVec;

use super::{Columns, Notation, PredId, Predicate, Tabling};
use crate::hash::Map;
use crate::index::{Id, IdVec, id_type};
use crate::syntax::{Source, SourceId, Span, write_atom};
use crate::term::{Atom, Functor, Keep, Term, Terms};

id_type!(
    /// Stays valid after the clause is erased, since a running call may still see it.
    pub ClauseId
);

/// Counts erasures. A call sees the clauses that had not been erased when it began.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Generation(u32);

/// Frozen terms that share one numbering of their slots.
#[derive(Clone, Copy, Debug)]
pub struct Clause {
    pub pred: PredId,
    pub head: Term,
    /// `true` for a fact. Its goals are looked up from the predicate's module.
    pub body: Term,
    pub slots: u32,
    /// Whether it was translated from a grammar rule.
    pub is_grammar_rule: bool,
    /// Where it was read, unless it was asserted.
    pub span: Option<Span>,
}

/// A clause as it is kept. A run of facts shares one [`Mould`], and takes half the memory so.
#[derive(Clone, Copy)]
struct Record {
    head: Term,
    start: u32,
    end: u32,
    mould: MouldId,
    erased_at: Generation,
}

id_type!(MouldId);

#[derive(Clone, Copy, PartialEq)]
struct Mould {
    pred: PredId,
    body: Term,
    slots: u32,
    is_grammar_rule: bool,
    is_read: bool,
    is_block: bool,
    source: SourceId,
}

/// What a clause stands for if it is a block; see [`Columns`].
#[derive(Clone)]
struct Block {
    columns: Arc<Columns>,
    /// Whether its facts have taken its place. A call that is under way may still read it.
    is_spelt_out: bool,
}

/// What the engine has to catch up with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// A dynamic predicate gained a clause.
    Added { clause: ClauseId, at_front: bool },
    /// A dynamic predicate lost a clause.
    Erased(ClauseId),
    /// The same facts are now a clause each, and no longer columns.
    SpeltOut(PredId),
    /// Anything else: a static clause, a declaration, or a new predicate that hides this one.
    Redefined(PredId),
    /// An operator or a flag, on which the results of some built-ins depend.
    Dialect,
}

#[derive(Clone, Default)]
pub struct Program {
    pub sources: IdVec<SourceId, Arc<Source>>,
    pub notation: Notation,
    pub(super) shelf: super::library::Shelf,
    predicates: IdVec<PredId, Predicate>,
    /// The predicates that each module defines, imports or has called in vain.
    visible: Map<(Atom, Functor), PredId>,
    clauses: IdVec<ClauseId, Record>,
    moulds: IdVec<MouldId, Mould>,
    variable_names: Map<ClauseId, Term>,
    blocks: Map<ClauseId, Block>,
    block_bytes: usize,
    generation: Generation,
    changes: Vec<Change>,
}

const NEVER: Generation = Generation(u32::MAX);

impl Program {
    /// The defined predicate that a goal in `module` means: its own or an import, else that of
    /// `user`, else that of `system`. The prelude sees only itself, whatever a user redefines.
    pub fn find(&self, module: Atom, functor: Functor) -> Option<PredId> {
        let within =
            |module| self.visible.get(&(module, functor)).copied().filter(|&pred| self[pred].defined);
        within(module).or_else(|| match module {
            Atom::SYSTEM => None,
            Atom::USER => within(Atom::SYSTEM),
            _ => within(Atom::USER).or_else(|| within(Atom::SYSTEM)),
        })
    }

    /// As [`Program::find`], but an unknown name gets an undefined predicate.
    pub fn resolve(&mut self, module: Atom, functor: Functor) -> PredId {
        self.find(module, functor).unwrap_or_else(|| self.local(module, functor))
    }

    /// The predicate that `module` itself has or imports under that name, defined or not.
    pub fn local(&mut self, module: Atom, functor: Functor) -> PredId {
        *self.visible.entry((module, functor)).or_insert_with(|| {
            self.predicates.push(Predicate {
                module,
                functor,
                builtin: None,
                defined: false,
                dynamic: false,
                tabling: Tabling::Planned,
                restraints: Default::default(),
                meta_args: Default::default(),
                clauses: VecDeque::new(),
                erased: 0,
                further_rows: 0,
            })
        })
    }

    /// Makes `pred` visible in `module`, in place of whatever had its name there.
    pub fn import(&mut self, module: Atom, pred: PredId) {
        let functor = self[pred].functor;
        let hidden = self.resolve(module, functor);
        self.note(Change::Redefined(hidden));
        self.visible.insert((module, functor), pred);
    }

    /// Gives `module` a predicate of its own in place of the one that it imports under that name.
    pub fn hide_import(&mut self, module: Atom, functor: Functor) -> PredId {
        if let Some(imported) = self.visible.remove(&(module, functor)) {
            self.note(Change::Redefined(imported));
        }
        self.local(module, functor)
    }

    /// Gives access to a predicate's declarations.
    pub fn declare(&mut self, pred: PredId) -> &mut Predicate {
        let Predicate { module, functor, defined, .. } = self[pred];
        if let Some(hidden) = (!defined).then(|| self.find(module, functor)).flatten() {
            self.note(Change::Redefined(hidden));
        }
        self.note(Change::Redefined(pred));
        &mut self.predicates[pred]
    }

    pub fn add(&mut self, clause: Clause, at_front: bool) -> ClauseId {
        let id = self.record(clause, false);
        self.enlist(id, at_front);
        id
    }

    /// Adds facts after the clauses of a dynamic predicate.
    pub fn add_columns(
        &mut self,
        terms: &mut Terms,
        pred: PredId,
        columns: Columns,
        source: Option<SourceId>,
    ) {
        debug_assert!(self[pred].dynamic);
        let Some(further_rows) = columns.len().checked_sub(1) else { return };
        let id = self.record(self.fact(terms, pred, &columns, 0, source), further_rows > 0);
        self.enlist(id, false);
        if further_rows == 0 {
            return;
        }
        self.predicates[pred].further_rows += further_rows;
        self.block_bytes += columns.bytes();
        self.blocks.insert(id, Block { columns: Arc::new(columns), is_spelt_out: false });
    }

    /// The facts that a clause stands for, if it is a block.
    #[inline]
    pub fn columns(&self, clause: ClauseId) -> Option<&Arc<Columns>> {
        self.moulds[self.clauses[clause].mould].is_block.then(|| &self.blocks[&clause].columns)
    }

    /// Gives each fact of a predicate a clause of its own.
    pub fn spell_out(&mut self, terms: &mut Terms, pred: PredId) {
        if self[pred].further_rows == 0 {
            return;
        }
        let mut clauses = VecDeque::with_capacity(self[pred].clause_count());
        terms.expect_hashed(terms.hashed_count() + self[pred].further_rows);
        for clause in Vec::from_iter(self.clauses(pred)) {
            let Some(columns) = self.columns(clause).cloned() else {
                clauses.push_back(clause);
                continue;
            };
            let source = self.clause(clause).span.map(|span| span.source);
            for row in 0..columns.len() {
                clauses.push_back(self.record(self.fact(terms, pred, &columns, row, source), false));
            }
            self.blocks.insert(clause, Block { columns, is_spelt_out: true });
        }
        let predicate = &mut self.predicates[pred];
        (predicate.clauses, predicate.erased, predicate.further_rows) = (clauses, 0, 0);
        self.note(Change::SpeltOut(pred));
    }

    fn fact(
        &self,
        terms: &mut Terms,
        pred: PredId,
        columns: &Columns,
        row: usize,
        source: Option<SourceId>,
    ) -> Clause {
        let head =
            terms.compound(self[pred].functor.name(), &SmallVec::<[Term; 8]>::from_iter(columns.row(row)));
        let span = source.zip(columns.place(row)).map(|(source, [start, end])| Span { source, start, end });
        Clause { pred, head, body: Term::TRUE, slots: 0, is_grammar_rule: false, span }
    }

    fn enlist(&mut self, id: ClauseId, at_front: bool) {
        let clause = self.clause(id);
        if self[clause.pred].dynamic && self[clause.pred].defined {
            self.note(Change::Added { clause: id, at_front });
        } else {
            self.declare(clause.pred).defined = true;
        }
        let clauses = &mut self.predicates[clause.pred].clauses;
        if at_front {
            clauses.push_front(id);
        } else {
            clauses.push_back(id);
        }
    }

    fn record(
        &mut self,
        Clause { pred, head, body, slots, is_grammar_rule, span }: Clause,
        is_block: bool,
    ) -> ClauseId {
        let Span { source, start, end } = span.unwrap_or(Span::new(SourceId::new(0), 0..0));
        let mould = Mould { pred, body, slots, is_grammar_rule, is_read: span.is_some(), is_block, source };
        let last = self.moulds.ids().next_back().filter(|&last| self.moulds[last] == mould);
        let mould = last.unwrap_or_else(|| self.moulds.push(mould));
        self.clauses.push(Record { head, start, end, mould, erased_at: NEVER })
    }

    #[inline(always)]
    pub fn clause(&self, id: ClauseId) -> Clause {
        let Record { head, start, end, mould, .. } = self.clauses[id];
        let Mould { pred, body, slots, is_grammar_rule, is_read, source, .. } = self.moulds[mould];
        Clause {
            pred,
            head,
            body,
            slots,
            is_grammar_rule,
            span: is_read.then_some(Span { source, start, end }),
        }
    }

    /// Returns false if the clause was gone already.
    pub fn erase(&mut self, clause: ClauseId) -> bool {
        if self.is_erased(clause) {
            return false;
        }
        self.generation.0 += 1;
        self.clauses[clause].erased_at = self.generation;
        let pred = self.clause(clause).pred;
        self.note(if self[pred].dynamic { Change::Erased(clause) } else { Change::Redefined(pred) });
        let further_rows = self.columns(clause).map_or(0, |columns| columns.len() - 1);
        let predicate = &mut self.predicates[pred];
        predicate.erased += 1;
        predicate.further_rows -= further_rows;
        if 2 * predicate.erased > predicate.clauses.len() {
            predicate.clauses.retain(|&clause| self.clauses[clause].erased_at == NEVER);
            predicate.erased = 0;
        }
        true
    }

    pub fn is_erased(&self, clause: ClauseId) -> bool {
        self.clauses[clause].erased_at != NEVER
    }

    /// The logical update view: whether a call that began in `generation` still sees the clause.
    #[inline(always)]
    pub fn is_visible(&self, clause: ClauseId, generation: Generation) -> bool {
        self.clauses[clause].erased_at > generation
    }

    #[inline(always)]
    pub fn generation(&self) -> Generation {
        self.generation
    }

    /// The clauses that a predicate has now, in order. A block is one of them.
    pub fn clauses(&self, pred: PredId) -> impl DoubleEndedIterator<Item = ClauseId> + Clone + '_ {
        let (clauses, erased) = (self[pred].clauses.iter().copied(), self[pred].erased);
        clauses.filter(move |&clause| erased == 0 || !self.is_erased(clause))
    }

    /// Those of a predicate's clauses that have a body.
    pub fn rules(&self, pred: PredId) -> Vec<ClauseId> {
        self.clauses(pred).filter(|&clause| self.clause(clause).body != Term::TRUE).collect()
    }

    /// For a predicate that begins with a grammar rule, the position of the argument that holds its input.
    pub fn input_arg(&self, pred: PredId) -> Option<usize> {
        self.clauses(pred).next().filter(|&first| self.clause(first).is_grammar_rule)?;
        self[pred].functor.arity().checked_sub(2)
    }

    /// `name/arity`, or `name//arity` for a nonterminal, as messages write it.
    pub fn indicator(&self, terms: &Terms, pred: PredId) -> String {
        let Predicate { module, functor, .. } = self[pred];
        let mut text = String::new();
        if !matches!(module, Atom::USER | Atom::SYSTEM) {
            write_atom(terms.name(module), &mut text);
            text.push(':');
        }
        write_atom(terms.name(self.written_name(functor)), &mut text);
        match self.input_arg(pred) {
            Some(arity) => format!("{text}//{arity}"),
            None => format!("{text}/{}", functor.arity()),
        }
    }

    /// The number that the next clause will get.
    pub fn clause_limit(&self) -> usize {
        self.clauses.len()
    }

    /// Every predicate, defined or not, in the order of first mention.
    pub fn predicates(&self) -> impl DoubleEndedIterator<Item = PredId> + use<> {
        self.predicates.ids()
    }

    /// Records what the source called a clause's slots, as a frozen list of atoms.
    pub fn name_variables(&mut self, clause: ClauseId, names: Term) {
        self.variable_names.insert(clause, names);
    }

    /// The list given to [`Program::name_variables`]. It may be shorter than the slots are many.
    pub fn variable_names(&self, clause: ClauseId) -> Term {
        self.variable_names.get(&clause).copied().unwrap_or(Term::NIL)
    }

    pub fn note(&mut self, change: Change) {
        if self.changes.last() != Some(&change) {
            self.changes.push(change);
        }
    }

    #[inline]
    pub fn has_changes(&self) -> bool {
        !self.changes.is_empty()
    }

    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    pub fn take_changes(&mut self) -> Vec<Change> {
        std::mem::take(&mut self.changes)
    }

    /// Those of erased clauses too, which an index may still hold.
    pub fn show_terms(&self, keep: Keep<'_>) {
        self.clauses.iter().for_each(|record| keep(&[record.head]));
        self.moulds.iter().for_each(|mould| keep(&[mould.body]));
        self.blocks.values().for_each(|block| block.columns.show_terms(keep));
    }

    /// Takes back the room of the changes, so that an assert need not allocate any.
    pub fn recycle_changes(&mut self, mut changes: Vec<Change>) {
        const MOST_KEPT: usize = 16;
        if self.changes.is_empty() && changes.capacity() <= MOST_KEPT {
            changes.clear();
            self.changes = changes;
        }
    }

    /// Forgets the erased clauses and passes the terms of the others through `keep`.
    /// Clauses are numbered afresh, in the same order.
    pub fn collect(&mut self, keep: &mut dyn FnMut(Term) -> Term) {
        let old = Program {
            clauses: std::mem::take(&mut self.clauses),
            moulds: std::mem::take(&mut self.moulds),
            ..Program::default()
        };
        (self.clauses, self.moulds) =
            (IdVec::with_capacity(old.clauses.len()), IdVec::with_capacity(old.moulds.len()));
        self.predicates.shrink_to_fit();
        let names = std::mem::take(&mut self.variable_names);
        let mut blocks = std::mem::take(&mut self.blocks);
        self.block_bytes = 0;
        let renumber = |id: ClauseId| {
            let clause = old.clause(id);
            let block = blocks.remove(&id);
            (!old.is_erased(id) && !block.as_ref().is_some_and(|block| block.is_spelt_out)).then(|| {
                let clause = Clause { head: keep(clause.head), body: keep(clause.body), ..clause };
                let new = self.record(clause, block.is_some());
                if let Some(mut block) = block {
                    Arc::make_mut(&mut block.columns).collect(keep);
                    self.block_bytes += block.columns.bytes();
                    self.blocks.insert(new, block);
                }
                self.variable_names.extend(names.get(&id).map(|&list| (new, keep(list))));
                new
            })
        };
        let new_ids: IdVec<ClauseId, Option<ClauseId>> = old.clauses.ids().map(renumber).collect();
        for predicate in self.predicates.iter_mut() {
            predicate.clauses.retain_mut(|id| new_ids[*id].map(|new| *id = new).is_some());
            predicate.clauses.shrink_to_fit();
            predicate.erased = 0;
        }

        self.generation = Generation::default();
        self.changes.clear();
    }

    pub fn bytes(&self) -> usize {
        self.clauses.bytes()
            + self.moulds.bytes()
            + size_of::<ClauseId>() * self.clauses.len()
            + self.predicates.bytes()
            + self.block_bytes
    }
}

impl Index<PredId> for Program {
    type Output = Predicate;

    #[inline(always)]
    fn index(&self, pred: PredId) -> &Predicate {
        &self.predicates[pred]
    }
}
