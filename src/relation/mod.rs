//! Solving function-free goals a set at a time, for a caller who cannot tell the order of the solutions.
//!
//! A goal is lowered to rules (`lower`), its tabled predicates become relations (`strata`), bound arguments are pushed
//! into those (`demand`), and each is derived by joins (`fixpoint`) or kept and brought up to date (`update`).
//! Any of these may decline. Nothing has then been changed, and the machine solves the goal.

mod arg;
mod arithmetic;
mod best;
mod demand;
mod fixpoint;
mod index;
mod join;
mod kept;
mod lower;
mod members;
mod order;
mod repeats;
mod rows;
mod rule;
mod strata;
mod update;
mod work;

pub use best::{BestFirst, Extreme};
pub use index::{Index, Key, Mask};
pub use kept::Kept;
pub use rows::Relation;
pub use work::{Effort, Halt, Headway};

use crate::hash::Set;
use crate::program::{Goal, Plan, PredId, Program, Tabling};
use crate::term::{Term, Terms};
use arithmetic::Kinds;
use demand::Demand;
use fixpoint::Evaluator;
use join::Sink;
use lower::Lowerer;
use rows::Keeping;
use rule::{Definition, Source};
use strata::{Stratum, Typing};

/// What is wanted of the solutions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Wanted {
    Count,
    /// Of one value, which must be an integer.
    Sum,
    /// The different rows of values.
    Set,
    /// The same for one value, which must be an integer.
    Integers,
    /// A row for each solution.
    Bag,
    /// As `Set`, for values that a caller may have bound.
    Extension,
}

/// A goal that joins can solve.
pub struct Query {
    wanted: Wanted,
    definition: Definition,
    strata: Vec<Stratum>,
    /// The predicates whose repeats the user should hear of.
    planned: Vec<PredId>,
    /// How many facts it reaches.
    pub facts: usize,
}

pub struct Solved {
    /// The count or the sum.
    pub total: i128,
    pub rows: Relation,
    /// The tabled predicates that were read, and those of them that lost a repeat which the caller would have had.
    pub read: Vec<PredId>,
    pub lost_repeats: Vec<PredId>,
    /// How many relations were derived, and how many rows all those that were read have.
    pub derived: u64,
    pub rows_read: u64,
    /// Whether it ran a recursion from an end that the machine might not.
    pub has_turned: bool,
}

impl Query {
    /// `values` are slots of the goals, which have so many.
    pub fn new(
        (terms, program, plan): (&mut Terms, &mut Program, &mut Plan),
        kept: &mut Kept,
        (goals, slots): (&[Goal], u32),
        values: &[Term],
        wanted: Wanted,
    ) -> Option<Query> {
        let mut lowerer = Lowerer::new(terms, program, plan, kept);
        let mut rules = lowerer.query(goals, slots, values, wanted == Wanted::Extension)?;
        let lowered = strata::reached(&mut lowerer, &rules)?;
        let mut strata = strata::stratify(program, &lowered, &mut rules)?;
        let keeping = if matches!(wanted, Wanted::Set | Wanted::Integers | Wanted::Extension) {
            Keeping::Set
        } else {
            Keeping::Bag
        };
        let mut definition = Definition { width: values.len().max(1), keeping, rules };
        let kinds = Typing::check(terms, kept, &strata, &definition)?;
        (!matches!(wanted, Wanted::Sum | Wanted::Integers) || kinds[0].is_within(Kinds::INTEGER))
            .then_some(())?;
        let mut inputs = Set::default();
        for definition in strata.iter_mut().map(|stratum| &mut stratum.definition).chain([&mut definition]) {
            definition.rules.retain(|rule| !rule.fails());
            inputs.extend(definition.inputs());
        }
        let facts = inputs.into_iter().map(|id| kept[id].len()).sum();
        let preds = strata.iter().flat_map(|stratum| &stratum.preds).copied();
        let planned = preds
            .filter(|&pred| keeping == Keeping::Bag && program[pred].tabling == Tabling::Planned)
            .collect();
        // The one float that is common, and is no word of its own.
        terms.float(0.0);
        Some(Query { wanted, definition, strata, planned, facts })
    }

    pub fn solve(mut self, terms: &Terms, kept: &mut Kept, effort: &mut Effort<'_>) -> Result<Solved, Halt> {
        effort.headway.bytes = kept.weigh();
        let mut evaluator = Evaluator { terms, kept, effort, derived: 0, solutions: 0 };
        let mut demand = Demand::new(&mut evaluator, &self.strata, self.facts);
        demand.resolve(&mut self.definition)?;
        let (uses, definition) = (demand.uses, &self.definition);
        let mut solved = Solved {
            total: 0,
            rows: Relation::new(definition.width, definition.keeping),
            read: uses.iter().flat_map(|used| &self.strata[used.stratum].preds).copied().collect(),
            lost_repeats: Vec::new(),
            derived: evaluator.derived,
            has_turned: uses.iter().any(|used| used.calls.is_some_and(|calls| calls.is_turned)),
            rows_read: uses.iter().map(|used| evaluator.kept[used.relation].len() as u64).sum(),
        };
        let sink = match self.wanted {
            Wanted::Count => Sink::Count,
            Wanted::Sum => Sink::Sum,
            _ => Sink::Collect(None),
        };
        for rule in &definition.rules {
            for harvest in evaluator.solve(rule, definition, sink)? {
                solved.total +=
                    if self.wanted == Wanted::Sum { harvest.sum } else { harvest.solutions.into() };
                if solved.rows.len() == 0 {
                    solved.rows = harvest.rows;
                } else {
                    harvest.rows.rows().for_each(|row| _ = solved.rows.insert(terms, row));
                }
            }
        }
        let counted = Vec::from_iter(
            definition.rules.iter().flat_map(|rule| rule.atoms()).filter(|(_, is_negated)| !is_negated),
        );
        for used in uses
            .iter()
            .filter(|used| counted.iter().any(|(atom, _)| atom.source == Source::Kept(used.relation)))
        {
            let stratum = &self.strata[used.stratum];
            let pred = stratum.callee(&used.atom);
            if self.planned.contains(&pred) && evaluator.loses_repeat(stratum, used, &uses)? {
                solved.lost_repeats.push(pred);
            }
        }
        evaluator.kept.weigh();
        Ok(solved)
    }
}
