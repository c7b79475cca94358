//! The relations that outlast a query: copies of facts, and what has been derived from them.
//!
//! A derived relation is known by its definition, so a change of rules outdates nothing. A change of facts is applied
//! to their copy, and reaches a derived relation when that is next asked for.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use super::arithmetic::Kinds;
use super::index::Mask;
use super::rows::{Keeping, Relation};
use super::rule::{Definition, RelationId};
use crate::hash::Map;
use crate::index::IdVec;
use crate::program::{Change, ClauseId, PredId, Program};
use crate::term::{Term, Terms};

/// With more derived relations than this, the half that has been unused longest is dropped.
const MOST_DERIVED: usize = 256;

#[derive(Default)]
pub struct Kept {
    entries: IdVec<RelationId, Option<Entry>>,
    vacant: Vec<RelationId>,
    facts: Map<PredId, Facts>,
    derived: Map<Arc<Definition>, RelationId>,
    /// Counts the queries, and the times that a relation has been begun.
    clock: u64,
    bytes: usize,
}

struct Entry {
    relation: Relation,
    /// When it was begun, and last used.
    born: u64,
    used: u64,
    /// For facts, what each column has held.
    kinds: Vec<Kinds>,
    derivation: Option<Derivation>,
    /// Whether Prolog would loop on it, as far as was known when that was first asked.
    loops: Option<bool>,
}

/// The clauses of a predicate.
struct Facts {
    /// The ground facts, unless it can have none.
    relation: Option<RelationId>,
    rules: Vec<ClauseId>,
    /// The facts that have been added (`true`) or erased since.
    changes: Vec<(ClauseId, bool)>,
}

/// How a relation came about.
#[derive(Clone)]
pub struct Derivation {
    pub definition: Arc<Definition>,
    /// What it has seen of each relation that it reads.
    pub inputs: Vec<(RelationId, Version)>,
    /// The steps that it took from scratch.
    pub cost: u64,
    /// Whether any row has been derived twice.
    pub has_repeats: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Version {
    pub born: u64,
    pub end: u32,
    pub removals: usize,
}

impl Kept {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Takes stock of its memory.
    pub fn weigh(&mut self) -> usize {
        self.bytes = self.entries.iter().flatten().map(|entry| entry.relation.bytes()).sum();
        self.bytes
    }

    /// Makes room before a query, so that what is left takes no more than so many bytes if it can.
    pub fn begin_query(&mut self, room: usize) {
        self.clock += 1;
        while self.derived.len() > MOST_DERIVED || (self.bytes > room && self.derived.len() > 1) {
            let mut derived = Vec::from_iter(self.derived.values().map(|&id| (self.entry(id).used, id)));
            derived.sort_unstable();
            // What the last query used is kept in any case, since it may well come again.
            derived.truncate(derived.partition_point(|&(used, _)| used < derived[derived.len() - 1].0));
            if derived.is_empty() {
                break;
            }
            derived[..derived.len().div_ceil(2)].iter().for_each(|&(_, id)| self.discard(id));
            self.weigh();
        }
    }

    /// The ground facts of a predicate, and its other clauses unless they are more than `most`.
    pub fn facts_of(
        &mut self,
        terms: &Terms,
        program: &Program,
        pred: PredId,
        most: usize,
    ) -> Option<(Option<RelationId>, Vec<ClauseId>)> {
        let arity = Some(program[pred].functor.arity()).filter(|&arity| arity < Mask::WIDEST)?;
        if !self.facts.contains_key(&pred) {
            let (facts, rules): (Vec<_>, _) =
                program.clauses(pred).partition(|&clause| is_fact(program, clause));
            let relation = (program[pred].dynamic || !facts.is_empty())
                .then(|| self.add(Relation::new(arity.max(1), Keeping::Bag)));
            self.facts.insert(
                pred,
                Facts { relation, rules, changes: facts.into_iter().map(|fact| (fact, true)).collect() },
            );
        }
        let facts = self.facts.get_mut(&pred).filter(|facts| facts.rules.len() <= most)?;
        if let Some(entry) = facts.relation.and_then(|id| self.entries[id].as_mut()) {
            std::mem::take(&mut facts.changes)
                .into_iter()
                .for_each(|(clause, is_added)| entry.apply(terms, program, clause, is_added));
        }
        Some((facts.relation, facts.rules.clone()))
    }

    /// Hears of the changes that the program has listed.
    pub fn notice(&mut self, program: &Program) {
        if self.facts.is_empty() {
            return;
        }
        for &change in program.changes() {
            let (pred, fact) = match change {
                Change::Added { clause, .. } => (program.clause(clause).pred, Some((clause, true))),
                Change::Erased(clause) => (program.clause(clause).pred, Some((clause, false))),
                // This stands for any change at all.
                Change::Redefined(pred) if program[pred].is_library() => return *self = Kept::default(),
                Change::Redefined(pred) => (pred, None),
                Change::SpeltOut(_) | Change::Dialect => continue,
            };
            let Some(facts) = self.facts.get_mut(&pred) else { continue };
            let fact = fact.filter(|&(clause, is_added)| {
                is_fact(program, clause) && (is_added || program.columns(clause).is_none())
            });
            let relation =
                facts.relation.and_then(|id| self.entries[id].as_ref()).map(|entry| &entry.relation);
            // After many changes, a new copy is cheaper.
            match (fact, relation) {
                (Some(fact), Some(relation))
                    if facts.changes.len() + relation.removals().len() <= relation.len() + 64 =>
                {
                    facts.changes.push(fact)
                }
                _ => self
                    .facts
                    .remove(&pred)
                    .and_then(|facts| facts.relation)
                    .into_iter()
                    .for_each(|id| self.discard(id)),
            }
        }
    }

    pub fn kinds(&self, facts: RelationId) -> &[Kinds] {
        &self.entry(facts).kinds
    }

    pub fn find(&self, definition: &Definition) -> Option<RelationId> {
        self.derived.get(definition).copied()
    }

    /// The relation that has a definition. It has no rows and no [`Derivation`] if it is new.
    pub fn define(&mut self, definition: Definition) -> (RelationId, Arc<Definition>) {
        let known = self.derived.get_key_value(&definition).map(|(known, &id)| (id, Arc::clone(known)));
        let (id, definition) = known.unwrap_or_else(|| {
            let (id, definition) =
                (self.add(Relation::new(definition.width, definition.keeping)), Arc::new(definition));
            self.derived.insert(Arc::clone(&definition), id);
            (id, definition)
        });
        self.entry_mut(id).used = self.clock;
        (id, definition)
    }

    pub fn derivation(&self, id: RelationId) -> Option<&Derivation> {
        self.entry(id).derivation.as_ref()
    }

    /// Notes that a relation has been brought up to date.
    pub fn settle(&mut self, id: RelationId, definition: Arc<Definition>, cost: u64, has_repeats: bool) {
        let mut inputs = Vec::from_iter(definition.inputs());
        inputs.sort_unstable();
        inputs.dedup();
        let inputs = inputs.into_iter().map(|input| (input, self.version(input))).collect();
        self.entry_mut(id).derivation = Some(Derivation { definition, inputs, cost, has_repeats });
    }

    pub fn loops(&mut self, id: RelationId) -> &mut Option<bool> {
        &mut self.entry_mut(id).loops
    }

    pub fn version(&self, id: RelationId) -> Version {
        Version { born: self.entry(id).born, end: self[id].end(), removals: self[id].removals().len() }
    }

    /// Empties a derived relation.
    pub fn begin_again(&mut self, id: RelationId) {
        let (entry, born) = (self.entries[id].as_mut().expect("the relation is kept"), self.clock);
        let relation = Relation::new(entry.relation.width(), entry.relation.keeping());
        (entry.relation, entry.born, entry.derivation, entry.loops) =
            (relation, born.max(entry.born) + 1, None, None);
    }

    pub fn discard_derived(&mut self) {
        Vec::from_iter(self.derived.values().copied()).into_iter().for_each(|id| self.discard(id));
    }

    /// Drops a relation, and all that read it.
    pub fn discard(&mut self, id: RelationId) {
        let mut pending = vec![id];
        while let Some(id) = pending.pop() {
            if self.entries[id].take().is_some() {
                self.vacant.push(id);
                self.derived.retain(|_, other| *other != id);
                let readers = self
                    .derived
                    .iter()
                    .filter(|(definition, _)| definition.inputs().any(|input| input == id));
                pending.extend(readers.map(|(_, &reader)| reader));
            }
        }
        self.vacant.sort_unstable();
        self.weigh();
    }

    fn add(&mut self, relation: Relation) -> RelationId {
        let kinds = vec![Kinds::NONE; relation.width()];
        let id = self.vacant.pop().unwrap_or_else(|| self.entries.push(None));
        self.entries[id] = Some(Entry {
            relation,
            born: self.clock,
            used: self.clock,
            kinds,
            derivation: None,
            loops: None,
        });
        id
    }

    #[inline(always)]
    fn entry(&self, id: RelationId) -> &Entry {
        self.entries[id].as_ref().expect("the relation is kept")
    }

    fn entry_mut(&mut self, id: RelationId) -> &mut Entry {
        self.entries[id].as_mut().expect("the relation is kept")
    }
}

fn is_fact(program: &Program, clause: ClauseId) -> bool {
    let clause = program.clause(clause);
    clause.body == Term::TRUE && !clause.head.is_open()
}

impl Entry {
    fn apply(&mut self, terms: &Terms, program: &Program, clause: ClauseId, is_added: bool) {
        let args = Some(terms.args(program.clause(clause).head))
            .filter(|args| !args.is_empty())
            .unwrap_or(&[Term::NIL]);
        if let Some(columns) = program.columns(clause) {
            let mut row = args.to_vec();
            for number in 0..columns.len() {
                row.iter_mut().zip(columns.row(number)).for_each(|(cell, value)| *cell = value);
                self.push(terms, &row);
            }
        } else if is_added {
            self.push(terms, args);
        } else {
            let (relation, mask) = (&mut self.relation, Mask::from_iter(0..args.len()));
            let index = relation.index_on(mask);
            let mut rows = relation.index(index).rows(mask.key(args)).iter().copied();
            let found = rows.find(|&number| relation.has(number) && relation.row(number) == args);
            found.into_iter().for_each(|number| relation.remove(number));
        }
    }

    #[inline(always)]
    fn push(&mut self, terms: &Terms, row: &[Term]) {
        self.kinds.iter_mut().zip(row).for_each(|(kinds, &value)| *kinds = *kinds | Kinds::of(terms, value));
        self.relation.push(row);
    }
}

impl Index<RelationId> for Kept {
    type Output = Relation;

    #[inline(always)]
    fn index(&self, id: RelationId) -> &Relation {
        &self.entry(id).relation
    }
}

impl IndexMut<RelationId> for Kept {
    fn index_mut(&mut self, id: RelationId) -> &mut Relation {
        &mut self.entry_mut(id).relation
    }
}
