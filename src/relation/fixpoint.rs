//! Kanamori's semi-naive repetitions as joins: each new row enters each rule that can use it, once.

use super::best::BestFirst;
use super::index::{Index, Mask};
use super::join::{Harvest, Join, Sink, View};
use super::kept::Kept;
use super::order::{Plan, Planner, Step};
use super::rows::{Keeping, Relation};
use super::rule::{Definition, RelationId, Rule};
use super::work::{Effort, Halt};
use crate::term::Terms;

/// The most rows in a repetition, and in a thread's share of one.
const LARGEST_BATCH: usize = 1 << 15;
const LARGEST_TASK: usize = 1 << 8;
/// A recursion that computes values is left to the machine after this many repetitions, since it may have no end
/// for arguments that Prolog would never call it with.
const MOST_REPETITIONS: usize = 1 << 14;

pub struct Evaluator<'a, 'e> {
    pub terms: &'a Terms,
    pub kept: &'a mut Kept,
    pub effort: &'a mut Effort<'e>,
    /// The relations that it has derived from scratch, and how many solutions of rules it has found.
    pub derived: u64,
    pub solutions: u64,
}

impl Evaluator<'_, '_> {
    /// The relation that has this definition, up to date. All that it reads must be so.
    pub fn relation(&mut self, definition: Definition) -> Result<RelationId, Halt> {
        let (id, definition) = self.kept.define(definition);
        let known = self.kept.derivation(id).cloned();
        let outcome =
            known.map_or(Ok(None), |known| self.update(id, &known)).and_then(|updated| match updated {
                Some(outcome) => Ok(outcome),
                None => self.derive(id, &definition),
            });
        let (cost, has_repeats) = outcome.inspect_err(|_| self.kept.discard(id))?;
        self.kept.settle(id, definition, cost, has_repeats);
        self.effort.headway.bytes = self.kept.weigh();
        Ok(id)
    }

    /// Returns the steps that it took, and whether any row was found twice.
    fn derive(&mut self, id: RelationId, definition: &Definition) -> Result<(u64, bool), Halt> {
        let (steps, solutions, rows) = (self.effort.headway.steps, self.solutions, self.effort.headway.rows);
        self.kept.begin_again(id);
        let invariant = definition.invariant();
        let may_part = self.effort.tuning.partitions && invariant != Mask::NONE && definition.is_linear();
        let plans = self.recursive_plans(id, definition, !may_part);
        for rule in definition.rules.iter().filter(|rule| !rule.is_recursive()) {
            let harvests = self.solve(rule, definition, Sink::Collect(None))?;
            self.absorb(id, harvests);
        }
        if !(may_part && !plans.is_empty() && self.saturate_parts(id, definition, &plans, invariant)?) {
            self.saturate(id, definition, &plans, 0)?;
        }
        (self.derived, self.effort.headway.rows) = (self.derived + 1, rows + self.kept[id].len() as u64);
        Ok((self.effort.headway.steps - steps, self.solutions - solutions > self.kept[id].len() as u64))
    }

    /// A plan for each recursive call, to be entered with its new rows. Those of a part cannot come `in_groups`.
    pub(super) fn recursive_plans(
        &mut self,
        id: RelationId,
        definition: &Definition,
        in_groups: bool,
    ) -> Vec<Plan> {
        let (mut planner, mut plans) = (Planner::new(self.kept, Some(id), false), Vec::new());
        for rule in &definition.rules {
            for (place, literal) in rule.body.iter().enumerate().filter(|(_, literal)| literal.is_own()) {
                plans.extend(literal.atom().map(|atom| match in_groups {
                    true => planner.grouped(rule, atom, place),
                    false => planner.entered(rule, &atom.args, Some(place)),
                }));
            }
        }
        plans
    }

    /// All the solutions of a rule that does not recurse.
    pub fn solve(
        &mut self,
        rule: &Rule,
        definition: &Definition,
        sink: Sink<'_>,
    ) -> Result<Vec<Harvest>, Halt> {
        let (plan, driver) = Planner::new(self.kept, None, definition.keeping == Keeping::Bag).whole(rule);
        let (terms, kept) = (self.terms, &*self.kept);
        let empty = || Relation::new(definition.width, definition.keeping);
        let relation = driver.map(|driver| &kept[driver]);
        if let (Some(relation), Sink::Count, [], [Step::Emit]) =
            (relation, sink, &plan.entry.checks[..], &plan.steps[..])
        {
            return Ok(vec![Harvest { rows: empty(), solutions: relation.len() as u64, sum: 0 }]);
        }
        // Rows that threads collect apart must be compared again, which is all the work of a mere copy.
        let is_copy = matches!((sink, &plan.steps[..]), (Sink::Collect(_), [Step::Emit]));
        let rows = relation.filter(|_| !is_copy).map_or(0, Relation::len);
        let tasks = relation.map_or(1, |relation| (relation.end() as usize).div_ceil(LARGEST_TASK));
        self.effort.share(tasks, rows, |worker| {
            let (mut join, mut numbers) =
                (Join::new(terms, kept, worker, View::PRESENT, sink, empty()), Vec::new());
            while let Some(task) = join.worker.next_task() {
                let Some(relation) = relation else { return join.run(&plan).map(|()| join.harvest) };
                let (first, end) = ((task * LARGEST_TASK) as u32, ((task + 1) * LARGEST_TASK) as u32);
                numbers.clear();
                numbers.extend(
                    relation
                        .numbers(first)
                        .take_while(|&number| number < end)
                        .filter(|&number| relation.has(number)),
                );
                join.enter(&plan, Some(relation), &numbers)?;
            }
            Ok(join.harvest)
        })
    }

    /// Enters plans for the relation `id` with some rows of `source`. Of the present, only what it lacks is collected.
    pub(super) fn enter(
        &mut self,
        id: RelationId,
        plans: &[Plan],
        (source, numbers): (RelationId, &[u32]),
        view: View,
    ) -> Result<Vec<Harvest>, Halt> {
        let (terms, kept) = (self.terms, &*self.kept);
        let sink = Sink::Collect(matches!(view, View::Before(_)).then_some(&kept[id]));
        let size = numbers.len().div_ceil(self.effort.jobs).clamp(1, LARGEST_TASK);
        let in_groups = |columns: Mask| {
            let mut numbers = numbers.to_vec();
            numbers.sort_by_cached_key(|&number| columns.key(kept[source].row(number)));
            numbers
        };
        let orders = Vec::from_iter(plans.iter().map(|plan| plan.grouping.map(in_groups)));
        self.effort.share(numbers.len().div_ceil(size), numbers.len(), |worker| {
            let mut join = Join::new(
                terms,
                kept,
                worker,
                view,
                sink,
                Relation::new(kept[id].width(), kept[id].keeping()),
            );
            while let Some(task) = join.worker.next_task() {
                for (plan, order) in plans.iter().zip(&orders) {
                    let share = order.as_deref().unwrap_or(numbers).chunks(size).nth(task);
                    join.enter(plan, Some(&kept[source]), share.unwrap_or_default())?;
                }
            }
            Ok(join.harvest)
        })
    }

    pub(super) fn absorb(&mut self, id: RelationId, harvests: Vec<Harvest>) {
        let relation = &mut self.kept[id];
        let (rows, bytes) = (relation.len(), relation.bytes());
        for harvest in harvests {
            self.solutions += harvest.solutions;
            if relation.end() == 0 && !relation.has_indexes() {
                *relation = harvest.rows;
            } else {
                harvest.rows.rows().for_each(|row| _ = relation.insert(self.terms, row));
            }
        }
        self.effort.headway.rows += (relation.len() - rows) as u64;
        self.effort.headway.bytes += relation.bytes().saturating_sub(bytes);
    }

    /// Passes on the rows from `first` on, and all that they lead to.
    pub(super) fn saturate(
        &mut self,
        id: RelationId,
        definition: &Definition,
        plans: &[Plan],
        first: u32,
    ) -> Result<(), Halt> {
        let (mut queue, mut batch) = (Queue::new(definition, first), Vec::new());
        while !plans.is_empty() && queue.next(self.terms, &self.kept[id], &mut batch)? {
            let harvests = self.enter(id, plans, (id, &batch), queue.view())?;
            self.absorb(id, harvests);
        }
        Ok(())
    }

    /// The same for each value of the `invariant` columns by itself, unless there is only one. Such a *part* is small
    /// enough to stay in the cache, and needs nothing of another thread's.
    fn saturate_parts(
        &mut self,
        id: RelationId,
        definition: &Definition,
        plans: &[Plan],
        invariant: Mask,
    ) -> Result<bool, Halt> {
        let (terms, kept, first_rows) = (self.terms, &*self.kept, &self.kept[id]);
        let index =
            Index::new(first_rows.present(0).map(|number| (invariant.key(first_rows.row(number)), number)));
        let parts = index.groups();
        if parts.len() < 2 {
            return Ok(false);
        }
        let (width, keeping) = (definition.width, definition.keeping);
        let size = parts.len().div_ceil(self.effort.jobs * LARGEST_TASK);
        // However few its rows, a part may grow large.
        let work = definition.inputs().map(|input| kept[input].len()).sum();
        let shares = self.effort.share(parts.len().div_ceil(size), work, |worker| {
            let mut join = Join::new(
                terms,
                kept,
                worker,
                View::PRESENT,
                Sink::Collect(None),
                Relation::new(width, keeping),
            );
            let (mut done, mut queue, mut batch) =
                (Relation::unchecked(width, keeping), Queue::new(definition, 0), Vec::new());
            while let Some(task) = join.worker.next_task().and_then(|task| parts.chunks(size).nth(task)) {
                for part in task {
                    part.iter()
                        .for_each(|&number| _ = join.harvest.rows.insert(terms, first_rows.row(number)));
                    while queue.next(terms, &join.harvest.rows, &mut batch)? {
                        plans.iter().try_for_each(|plan| join.enter(plan, None, &batch))?;
                    }
                    done.extend(&join.harvest.rows);
                    join.harvest.rows.clear();
                    join.held = (done.len(), done.bytes());
                    queue.restart();
                }
            }
            Ok((done, join.harvest.solutions))
        })?;
        self.kept[id] = Relation::unchecked(width, keeping);
        for (done, solutions) in shares {
            self.kept[id].append(done);
            self.solutions += solutions;
        }
        Ok(true)
    }
}

/// The rows that have yet to be passed on.
struct Queue {
    /// The first row that has not been looked at.
    next: u32,
    /// For a moded relation, the column of its values and the rows that wait.
    best: Option<(usize, BestFirst<u32>)>,
    repetitions: usize,
    computes: bool,
}

impl Queue {
    fn new(definition: &Definition, next: u32) -> Queue {
        let best = match definition.keeping {
            Keeping::Best(column, extreme) => Some((column, BestFirst::new(extreme))),
            _ => None,
        };
        Queue { next, best, repetitions: 0, computes: definition.computes() }
    }

    fn restart(&mut self) {
        (self.next, self.repetitions) = (0, 0);
        self.best.iter_mut().for_each(|(_, best)| best.restart());
    }

    /// Two rows need only be joined when the later is passed on.
    fn view(&self) -> View {
        if self.best.is_some() { View::PRESENT } else { View::Before(self.next) }
    }

    /// Returns whether there is another batch.
    #[inline]
    fn next(&mut self, terms: &Terms, relation: &Relation, batch: &mut Vec<u32>) -> Result<bool, Halt> {
        batch.clear();
        let Some((column, best)) = &mut self.best else {
            relation.gather(self.next, LARGEST_BATCH, batch);
            self.next = batch.last().map_or(self.next, |last| last + 1);
            self.repetitions += 1;
            return if self.computes && self.repetitions > MOST_REPETITIONS {
                Err(Halt::Unfit)
            } else {
                Ok(!batch.is_empty())
            };
        };
        let first = std::mem::replace(&mut self.next, relation.end());
        relation.present(first).for_each(|number| best.push(terms, relation.row(number)[*column], number));
        batch.extend(std::iter::from_fn(|| best.pop(terms)).find(|&number| relation.has(number)));
        batch.extend(std::iter::from_fn(|| best.pop_equal(terms)).filter(|&number| relation.has(number)));
        // After that many sweeps, a value improves for ever.
        if best.sweeps() > relation.len() + MOST_REPETITIONS {
            Err(Halt::Unfit)
        } else {
            Ok(!batch.is_empty())
        }
    }
}
