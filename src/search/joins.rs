//! Handing a goal to the joins of `relation`, where its caller cannot tell the order of its solutions.

use super::Engine;
use super::extension::Extensions;
use super::notes::Topic;
use crate::automaton::Builder;
use crate::hash::{Map, hash_all};
use crate::program::{Goal, Lowering, PredId, Program};
use crate::relation::{Effort, Halt, Headway, Kept, Query, Solved, Wanted};
use crate::term::{Atom, Functor, Term, Terms};

/// After this many goals of one form in a row that joins were of no use for, ever more are passed over.
const PATIENCE: u32 = 4;
/// How many of its outermost parts make the form of a goal.
const PARTS_OF_FORM: usize = 24;
/// A row that a join reads takes about this part of the time of a step of the machine.
const ROWS_PER_STEP: u64 = 8;
/// Planning joins takes about as long as reading this many rows.
const WORTH_PLANNING: u64 = 1 << 13;

pub struct Joins {
    pub kept: Kept,
    pub extensions: Extensions,
    /// How many threads a join may use.
    pub jobs: usize,
    /// For this query: what has come of each form of goal, and the predicates that have been derived.
    forms: Map<u64, Record>,
    preds: Vec<PredId>,
}

#[derive(Default)]
struct Record {
    in_vain: u32,
    to_skip: u32,
    /// Whether joins could solve the last that they were given, and the step at which the last of all came.
    is_fit: bool,
    step: u64,
}

impl Default for Joins {
    fn default() -> Joins {
        Joins {
            kept: Kept::default(),
            jobs: 1,
            forms: Map::default(),
            preds: Vec::new(),
            extensions: Extensions::default(),
        }
    }
}

impl Joins {
    pub fn begin_query(&mut self) {
        (self.forms, self.preds, self.extensions) = Default::default();
    }

    /// Hears of the changes that the program has listed.
    #[inline]
    pub fn notice(&mut self, program: &Program) {
        self.extensions.clear();
        self.kept.notice(program);
    }

    pub fn preds(&self) -> &[PredId] {
        &self.preds
    }
}

impl Engine {
    pub fn set_jobs(&mut self, jobs: usize) {
        self.joins.jobs = jobs.max(1);
    }

    /// Carries out `Primitive::Join` on live terms. There is no result if the machine must solve the goal.
    pub(super) fn join(&mut self, how: Term, template: Term, goal: Term) -> Option<Term> {
        let terms = self.machine.terms();
        (self.machine.settings().allows_joins() && self.runtime().tuning.relations && !terms.mutable)
            .then_some(())?;
        let form = form_of(terms, goal);
        let now = self.machine.meter().steps();
        let record = self.joins.forms.entry(form).or_default();
        // The machine may have found the last one less easy than joins did.
        let was_easy = now - std::mem::replace(&mut record.step, now) < WORTH_PLANNING / ROWS_PER_STEP;
        if record.to_skip > 0 && (was_easy || !record.is_fit) {
            record.to_skip -= 1;
            return None;
        }
        let wanted = match terms.name(terms.deref(how).as_atom()?) {
            "count" => Wanted::Count,
            "sum" => Wanted::Sum,
            "set" => Wanted::Set,
            "integers" => Wanted::Integers,
            _ => Wanted::Bag,
        };
        let (result, is_worthwhile) = self.aggregate(wanted, template, goal).unzip();
        let record = self.joins.forms.entry(form).or_default();
        (record.is_fit, record.step) = (result.is_some(), self.machine.meter().steps());
        record.in_vain = if is_worthwhile == Some(true) { 0 } else { record.in_vain + 1 };
        record.to_skip = (1 << record.in_vain.saturating_sub(PATIENCE).min(20)) - 1;
        result
    }

    /// The number, or the list of instances of `template`, and whether that was worth the planning.
    fn aggregate(&mut self, wanted: Wanted, template: Term, goal: Term) -> Option<(Term, bool)> {
        let (terms, mut parts) = (self.machine.terms_mut(), [template, goal]);
        terms.freeze_all(&mut parts, &mut self.vars).ok()?;
        (!self.vars.iter().any(|&var| terms.has_goals(var))).then_some(())?;
        let ([mut template, mut goal], mut slots) = (parts, self.vars.len() as u32);
        let mut values = terms.variables(template);
        if matches!(wanted, Wanted::Sum | Wanted::Integers) && template.as_slot().is_none() {
            (values, slots) = (vec![Term::slot(slots)], slots + 1);
            let evaluation = terms.compound(Atom::IS, &[values[0], template]);
            (template, goal) = (values[0], terms.compound(Atom::COMMA, &[goal, evaluation]));
        }
        let Builder { terms, program, .. } = self.machine.builder();
        let mut lowering = Lowering { terms, program, slots };
        let (goals, used) = (lowering.body(goal, Atom::USER).ok()?, lowering.slots);
        let (solved, steps) = self.solve_by_joins((&goals, used), &values, wanted, u64::MAX).ok()?;
        let (worth, terms) =
            (solved.has_turned || steps + solved.rows_read >= WORTH_PLANNING, self.machine.terms_mut());
        if matches!(wanted, Wanted::Count | Wanted::Sum) {
            return Some((terms.big(solved.total.into()), worth));
        }
        let mut bindings = vec![Term::UNSET; slots as usize];
        self.runtime()
            .reserve(solved.rows.len(), size_of::<Term>() * (3 + 2 * template.size() as usize))
            .ok()?;
        let terms = self.machine.terms_mut();
        let instances = Vec::from_iter(solved.rows.rows().map(|row| {
            values
                .iter()
                .filter_map(|value| value.as_slot())
                .zip(row)
                .for_each(|(slot, &value)| bindings[slot as usize] = value);
            terms.thaw_with(template, &mut bindings)
        }));
        Some((terms.new_list(&instances, Term::NIL), worth))
    }

    /// Solves goals that have so many slots, within so many steps of a join, and says how many it took.
    pub(super) fn solve_by_joins(
        &mut self,
        goals: (&[Goal], u32),
        values: &[Term],
        wanted: Wanted,
        budget: u64,
    ) -> Result<(Solved, u64), Halt> {
        self.catch_up();
        let (limit, tuning) = (self.limits.memory.unwrap_or(usize::MAX), self.runtime().tuning);
        self.joins.kept.begin_query(limit / 4);
        let Builder { automaton, terms, program } = self.machine.builder();
        let query =
            Query::new((terms, program, &mut automaton.plan), &mut self.joins.kept, goals, values, wanted);
        let query = query.filter(|query| query.facts >= tuning.facts_for_joins).ok_or(Halt::Unfit)?;
        // A kept relation may come to hold the goal's constants, which must then not be swept.
        if wanted != Wanted::Extension && has_young_constant(terms, goals.0) {
            terms.pin();
        }

        let (stats, others) = (self.counters(), self.memory() - self.joins.kept.bytes());
        let budget = budget.min(
            self.limits
                .steps
                .map_or(u64::MAX, |limit| limit.saturating_sub(stats.steps).saturating_mul(ROWS_PER_STEP)),
        );
        let (runtime, observer, clock, peak) =
            (self.machine.runtime(), &mut self.observer, &mut self.clock, &mut self.stats.memory);
        let mut watch = |Headway { steps, rows, bytes }| {
            *peak = (others + bytes).max(*peak);
            if let Some(observer) = observer.as_mut().filter(|_| clock.is_report_due()) {
                let (steps, items) = (stats.steps + steps / ROWS_PER_STEP, stats.items + rows);
                observer.progress(&super::Stats { steps, items, memory: others + bytes, ..stats });
            }
            // The machine will find that a limit has been reached, unless it needs less memory.
            steps <= budget && others + bytes <= limit && runtime.check_clock().is_ok()
        };
        let mut effort = Effort::new(tuning, self.joins.jobs, &mut watch);
        let (solved, Headway { steps, rows, .. }) =
            (query.solve(&runtime.terms, &mut self.joins.kept, &mut effort), effort.headway);
        self.machine.meter_mut().spend(steps / ROWS_PER_STEP);
        self.machine.meter_mut().count_unifications(steps);
        if !tuning.kept_tables || self.memory() > limit / 2 {
            self.joins.kept.discard_derived();
        }
        let solved = solved?;
        self.stats.tables += solved.derived;
        (self.stats.answers, self.stats.items) =
            (self.stats.answers + rows, self.stats.items + rows + solved.derived);
        for &pred in &solved.read {
            if !self.joins.preds.contains(&pred) {
                self.joins.preds.push(pred);
            }
        }
        solved.lost_repeats.iter().for_each(|&pred| self.tell(Topic::RepeatCollected, Some(pred)));
        Ok((solved, steps))
    }
}

/// A hash of the names in a live goal, and of which of its arguments are bound.
fn form_of(terms: &Terms, goal: Term) -> u64 {
    let (mut parts, mut length) = ([terms.deref(goal); PARTS_OF_FORM], 1);
    hash_all((0..PARTS_OF_FORM).map_while(|place| {
        let part = *parts[..length].get(place)?;
        let Some((functor, args)) = terms.parts(part).filter(|(functor, _)| *functor != Functor::CONS) else {
            return Some(Term::count(part.is_var().into()));
        };
        for (room, &arg) in parts[length..].iter_mut().zip(args) {
            (*room, length) = (terms.deref(arg), length + 1);
        }
        Some(functor.cell())
    }))
}

fn has_young_constant(terms: &Terms, goals: &[Goal]) -> bool {
    let mut pending = Vec::new();
    Goal::walk(goals, &mut |goal| match *goal {
        Goal::Unify(left, right) => pending.extend([left, right]),
        Goal::Call { goal, .. } => pending.extend(terms.args(goal)),
        _ => {}
    });
    pending.iter().any(|&term| term.is_compound() || (term.is_integer() && term.as_small().is_none()))
}
