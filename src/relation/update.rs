//! Bringing a derived relation up to date, after a few rows that it reads have come or gone.
//!
//! This is Gupta, Mumick and Subrahmanian's "delete and rederive", with one change. Each row can be derived from
//! rows that came before it, so one that still can is sure to stay, and what follows from it is not looked at.
//! Without that, losing one edge of a cycle would first delete its whole closure.

use std::collections::BTreeSet;
use std::slice;

use super::fixpoint::Evaluator;
use super::join::{Harvest, Join, Sink, View};
use super::kept::Derivation;
use super::order::{Plan, Planner};
use super::rows::{Keeping, Relation};
use super::rule::{Arg, Definition, Literal, RelationId, Rule, Source};
use super::work::Halt;

/// A step of an update takes about as long as this many of a fresh derivation.
const STEP_COST: u64 = 4;
/// So few steps are never too many.
const FEW_STEPS: u64 = 1 << 12;

/// An atom whose relation has changed.
struct Reading {
    /// Entered with a row of that relation.
    plan: Plan,
    relation: RelationId,
    /// The rows that may have cost the rule a solution, and those that may give it one.
    takes: Vec<u32>,
    gives: Vec<u32>,
}

impl Evaluator<'_, '_> {
    /// Returns what [`Derivation`] keeps, or nothing if the relation had better be derived again.
    pub(super) fn update(&mut self, id: RelationId, known: &Derivation) -> Result<Option<(u64, bool)>, Halt> {
        let Derivation { definition, inputs, cost, has_repeats } = known;
        if inputs.iter().all(|&(input, seen)| self.kept.version(input) == seen) {
            return Ok(Some((*cost, *has_repeats)));
        }
        let is_renewed = inputs.iter().any(|&(input, seen)| self.kept.version(input).born != seen.born);
        if is_renewed
            || !self.effort.tuning.updates
            || self.kept[id].removals().len() > self.kept[id].len() + FEW_STEPS as usize
        {
            return Ok(None);
        }
        let deadline = self.effort.headway.steps + FEW_STEPS + cost / STEP_COST;
        let readings = self.readings(id, known);
        let changes: usize = readings.iter().map(|reading| reading.takes.len() + reading.gives.len()).sum();
        // A row that was beaten is gone, and so are the reasons for the order of the others.
        let may_lose =
            definition.keeping == Keeping::Set || readings.iter().all(|reading| reading.takes.is_empty());
        if !may_lose || self.effort.headway.steps + changes as u64 > deadline {
            return Ok(None);
        }
        self.kept[id].list_members();
        let (plans, end) = (self.recursive_plans(id, definition, true), self.kept[id].end());
        if !self.retract(id, definition, &readings, &plans, deadline)? {
            return Ok(None);
        }
        let (solutions, rows) = (self.solutions, self.kept[id].len());
        for Reading { plan, relation, gives, .. } in &readings {
            let harvests = self.enter(id, slice::from_ref(plan), (*relation, gives), View::Before(end))?;
            self.absorb(id, harvests);
        }
        self.saturate(id, definition, &plans, end)?;
        Ok(Some((*cost, *has_repeats || self.solutions - solutions > (self.kept[id].len() - rows) as u64)))
    }

    fn readings(&mut self, id: RelationId, known: &Derivation) -> Vec<Reading> {
        let mut readings = Vec::new();
        for &(relation, seen) in &known.inputs {
            let added = Vec::from_iter(self.kept[relation].present(seen.end));
            let removed = self.kept[relation].removals()[seen.removals..].to_vec();
            for rule in known.definition.rules.iter().filter(|_| added.len() + removed.len() > 0) {
                for (args, place) in entrances(rule, relation) {
                    let plan = Planner::new(self.kept, Some(id), false).entered(rule, &args, place);
                    let changed = || [&added[..], &removed].concat();
                    let (takes, gives) = if place.is_some() {
                        (removed.clone(), added.clone())
                    } else {
                        (changed(), changed())
                    };
                    readings.push(Reading { plan, relation, takes, gives });
                }
            }
        }
        readings
    }

    /// Removes the rows that no longer follow from earlier ones, and adds again those that follow from any.
    /// Returns false if it gave up at the `deadline`.
    fn retract(
        &mut self,
        id: RelationId,
        definition: &Definition,
        readings: &[Reading],
        recursive: &[Plan],
        deadline: u64,
    ) -> Result<bool, Halt> {
        let mut suspects = BTreeSet::new();
        for Reading { plan, relation, takes, .. } in readings {
            for number in takes.chunks(1) {
                let harvests = self.enter(id, slice::from_ref(plan), (*relation, number), View::Past)?;
                suspects.extend(self.numbers(id, &harvests));
                if self.effort.headway.steps > deadline {
                    return Ok(false);
                }
            }
        }
        if suspects.is_empty() {
            return Ok(true);
        }
        let mut planner = Planner::new(self.kept, Some(id), false);
        let proofs =
            Vec::from_iter(definition.rules.iter().map(|rule| planner.entered(rule, &rule.head, None)));
        let first_removal = self.kept[id].removals().len();
        while let Some(number) = suspects.pop_first() {
            if !self.follows(id, &proofs, number, View::Before(number))? {
                self.kept[id].remove(number);
                let harvests = self.enter(id, recursive, (id, &[number]), View::Past)?;
                suspects.extend(self.numbers(id, &harvests).filter(|&other| other > number));
            }
            if self.effort.headway.steps > deadline {
                return Ok(false);
            }
        }
        for removal in first_removal..self.kept[id].removals().len() {
            let number = self.kept[id].removals()[removal];
            if self.follows(id, &proofs, number, View::PRESENT)? {
                let row = self.kept[id].row(number).to_vec();
                self.kept[id].insert(self.terms, &row);
            }
        }
        Ok(true)
    }

    /// Where a relation has the rows that were found.
    fn numbers(&self, id: RelationId, harvests: &[Harvest]) -> impl Iterator<Item = u32> {
        let (relation, rows) = (&self.kept[id], harvests.iter().flat_map(|harvest| harvest.rows.rows()));
        rows.filter_map(|row| relation.find(row, |number| relation.has(number)))
    }

    /// Whether a row can be derived from those in view.
    fn follows(&mut self, id: RelationId, proofs: &[Plan], number: u32, view: View) -> Result<bool, Halt> {
        let (terms, kept) = (self.terms, &*self.kept);
        let result = self.effort.share(1, 0, |worker| {
            let mut join = Join::new(terms, kept, worker, view, Sink::First, Relation::new(1, Keeping::Bag));
            proofs.iter().try_for_each(|proof| join.enter(proof, Some(&kept[id]), &[number]))
        });
        if result == Err(Halt::Found) { Ok(true) } else { result.map(|_| false) }
    }
}

/// The arguments of each atom that reads a relation, with its place in the rule. One within a negation has no place,
/// and only binds what the negation shares with the rule.
fn entrances(rule: &Rule, relation: RelationId) -> Vec<(Vec<Arg>, Option<usize>)> {
    let mut entrances = Vec::new();
    for (place, literal) in rule.body.iter().enumerate() {
        let alone = Rule { head: Vec::new(), body: vec![literal.clone()], vars: 0 };
        for (atom, _) in alone.atoms().into_iter().filter(|(atom, _)| atom.source == Source::Kept(relation)) {
            entrances.push(match literal {
                Literal::Not { outer, .. } => {
                    let apart = |&arg: &Arg| {
                        arg.var()
                            .filter(|var| !outer.contains(var))
                            .map_or(arg, |var| Arg::Var(rule.vars + var))
                    };
                    (atom.args.iter().map(apart).collect(), None)
                }
                _ => (atom.args.clone(), Some(place)),
            });
        }
    }
    entrances
}
