//! Whether Prolog would have given an answer twice. The user is told of that, unless Prolog would also loop.

use super::demand::Use;
use super::fixpoint::Evaluator;
use super::index::Mask;
use super::join::{Join, Sink, View};
use super::order::{Plan, Planner};
use super::rows::{Keeping, Relation};
use super::rule::{Atom, Bound, Rule, Source, each_atom};
use super::strata::Stratum;
use super::work::Halt;

/// A step of the search for a cycle.
enum Visit {
    Enter(u32),
    Leave(u32),
}

impl Evaluator<'_, '_> {
    pub fn loses_repeat(&mut self, stratum: &Stratum, used: &Use, uses: &[Use]) -> Result<bool, Halt> {
        let mut derived = [used.relation].into_iter().chain(used.calls.map(|calls| calls.relation));
        if !derived.any(|id| self.kept.derivation(id).is_some_and(|derivation| derivation.has_repeats)) {
            return Ok(false);
        }
        let loops = match *self.kept.loops(used.relation) {
            Some(loops) => loops,
            None => self.loops(stratum, used, uses)?,
        };
        *self.kept.loops(used.relation) = Some(loops);
        Ok(!loops)
    }

    /// Whether a call would come to repeat itself, with its goals in the order written.
    fn loops(&mut self, stratum: &Stratum, used: &Use, uses: &[Use]) -> Result<bool, Halt> {
        let definition = &stratum.definition;
        let is_bound = |atom: &Atom| atom.bound | atom.columns(|arg| arg.var().is_none());
        let changing = definition.identity() & !definition.invariant();
        let calls = definition.rules.iter().flat_map(Rule::own_atoms);
        let columns = calls.fold(changing, |columns, call| columns & is_bound(call));
        let Some(steps) = self.steps(&definition.rules, columns, used, uses) else { return Ok(true) };
        if steps.is_empty() {
            return Ok(false);
        }
        // The search begins at the calls that are known to be made, or else at those that have answers.
        let (roots, places) = match used.calls.filter(|calls| calls.columns == columns) {
            Some(calls) => {
                let width = self.kept[calls.relation].width();
                (calls.relation, Mask::from_iter(width - columns.iter().count()..width))
            }
            None => (used.relation, columns),
        };
        let (terms, kept, width) = (self.terms, &*self.kept, columns.iter().count());
        let found = self.effort.share(1, 0, |worker| {
            let callees = Relation::new(width, Keeping::Bag);
            let mut join = Join::new(terms, kept, worker, View::PRESENT, Sink::Collect(None), callees);
            let (mut calls, mut is_running, mut pending) =
                (Relation::new(width, Keeping::Set), Vec::new(), Vec::new());
            calls.list_members();
            let number = |calls: &mut Relation, call: &[_]| {
                calls.insert(terms, call);
                calls.find(call, |_| true).expect("it was just inserted")
            };
            let mut root = Vec::new();
            for row in kept[roots].rows() {
                root.clear();
                root.extend(places.iter().map(|column| row[column]));
                if !calls.contains(&root) {
                    pending.push(Visit::Enter(number(&mut calls, &root)));
                }
                while let Some(visit) = pending.pop() {
                    is_running.resize(calls.len(), None);
                    match visit {
                        Visit::Leave(call) => is_running[call as usize] = Some(false),
                        Visit::Enter(call) if is_running[call as usize] == Some(true) => return Ok(true),
                        Visit::Enter(call) if is_running[call as usize] == Some(false) => {}
                        Visit::Enter(call) => {
                            is_running[call as usize] = Some(true);
                            pending.push(Visit::Leave(call));
                            steps.iter().try_for_each(|step| join.enter(step, Some(&calls), &[call]))?;
                            pending.extend(
                                join.harvest
                                    .rows
                                    .rows()
                                    .map(|callee| Visit::Enter(number(&mut calls, callee))),
                            );
                            join.harvest.rows.clear();
                        }
                    }
                }
            }
            Ok(false)
        })?;
        Ok(found.contains(&true))
    }

    /// The plans that lead from these columns of a call to those of the calls that it makes.
    /// There are none if the calls do not differ in a way that can be followed.
    fn steps(&mut self, rules: &[Rule], columns: Mask, used: &Use, uses: &[Use]) -> Option<Vec<Plan>> {
        let mut steps = Vec::new();
        for rule in rules {
            for place in (0..rule.body.len()).filter(|&place| rule.body[place].is_own()) {
                let (head, mut body) =
                    (columns.pick(&rule.body[place].atom()?.args), rule.body[..place].to_vec());
                let mut is_resolved = true;
                each_atom(&mut body, &mut |atom| {
                    let lower = || uses.iter().find(|other| atom.source == Source::Stratum(other.stratum));
                    let read = if atom.source == Source::Own { Some(used) } else { lower() };
                    atom.source = read.map_or(atom.source, |read| Source::Kept(read.relation));
                    is_resolved &= matches!(atom.source, Source::Kept(_));
                });
                let (caller, mut bound) = (columns.pick(&rule.head), Bound::default());
                bound.add(caller.iter().filter_map(|arg| arg.var()));
                let is_safe =
                    bound.solve(&body).len() == body.len() && head.iter().all(|&arg| bound.has(arg));
                (columns != Mask::NONE && is_resolved && is_safe).then_some(())?;
                steps.push(Planner::new(self.kept, None, false).entered(
                    &Rule { head, body, vars: rule.vars },
                    &caller,
                    None,
                ));
            }
        }
        Some(steps)
    }
}
