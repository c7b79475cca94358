//! A rule takes in the steps of the *leaves* that it calls: short procedures of one clause that call nothing.
//!
//! Grammars name their classes of characters so, and a call costs more than the tests that it makes.

use super::{Alternatives, Builder, Primitive, ProcId, Rule, Step};
use crate::program::{ClauseId, Purity};
use crate::term::Term;

/// A leaf may be made of leaves, down to this depth.
const DEPTH: usize = 3;

impl Builder<'_> {
    /// As [`Builder::rule`], with the leaves inlined. A clause with a side effect keeps its calls, since it might
    /// redefine them.
    pub fn inlined_rule(&mut self, procedure: ProcId, clause: ClauseId) -> Rule {
        let (mut rule, pred) = (self.rule(procedure, clause), self.program.clause(clause).pred);
        if self.automaton.tuning.inlining
            && !(self.terms.mutable || self.program[pred].is_library())
            && self.reach(pred).purity < Purity::Effect
        {
            self.inline(&mut rule.steps, &mut rule.slots, clause, DEPTH);
        }
        rule
    }

    /// The steps belong to `clause`, in a rule that has so many `slots`.
    fn inline(&mut self, steps: &mut Vec<Step>, slots: &mut u32, clause: ClauseId, depth: usize) {
        let blame = |clause| Step::Primitive(Primitive::Blame(clause), Vec::new());
        for mut step in std::mem::take(steps) {
            if let Step::Choice(alternatives) | Step::Predicted(.., alternatives) = &mut step {
                for alternative in alternatives {
                    for steps in alternative.condition.iter_mut().chain([&mut alternative.steps]) {
                        self.inline(steps, slots, clause, depth);
                    }
                }
            } else if let Step::Call(callee, args) = &step
                && let Some((leaf, its_clause)) = self.leaf(*callee, depth)
            {
                steps.push(blame(its_clause));
                steps.extend(self.applied(leaf, args, slots));
                step = blame(clause);
            }
            steps.push(step);
        }
    }

    fn leaf(&mut self, procedure: ProcId, depth: usize) -> Option<(Rule, ClauseId)> {
        let (pred, depth) = (self.automaton.predicate_of(procedure)?, depth.checked_sub(1)?);
        let predicate = &self.program[pred];
        let clause = (predicate.clause_count() == 1 && !predicate.dynamic && !predicate.is_library())
            .then(|| self.program.clauses(pred).next())??;
        let (head, body) = (self.program.clause(clause).head, self.program.clause(clause).body);
        let definition = (head.size() + body.size() <= self.automaton.tuning.largest_leaf)
            .then(|| self.define(procedure).ok())??;
        if definition.table.is_some() || !matches!(definition.body, Alternatives::Clauses(_, None)) {
            return None;
        }
        let mut rule = self.rule(procedure, clause);
        self.inline(&mut rule.steps, &mut rule.slots, clause, depth);
        let is_leaf =
            calls_nothing(&rule.steps) && !Step::cuts(&rule.steps) && !rule.steps.contains(&Step::Fail);
        is_leaf.then_some((rule, clause))
    }

    /// The steps of a leaf for these arguments, with its own variables after the caller's `slots`.
    fn applied(&mut self, mut leaf: Rule, args: &[Term], slots: &mut u32) -> Vec<Step> {
        let (first, mut given) = (*slots, vec![None; leaf.slots as usize]);
        *slots += leaf.slots;
        let mut matched = Vec::new();
        for (&param, &arg) in leaf.params.iter().zip(args) {
            match param.as_slot().map(|slot| &mut given[slot as usize]) {
                // A compound would be built again at each use.
                Some(value @ None) if !arg.is_compound() => *value = Some(arg),
                _ => matched.push((arg, param)),
            }
        }
        let value = |slot: u32| given[slot as usize].unwrap_or(Term::slot(first + slot));
        let mut rename = |term| self.terms.substitute(term, value);
        Step::map_terms(&mut leaf.steps, &mut rename);
        matched.into_iter().map(|(arg, param)| Step::Unify(arg, rename(param))).chain(leaf.steps).collect()
    }
}

fn calls_nothing(steps: &[Step]) -> bool {
    steps.iter().all(|step| match step {
        Step::Unify(..) | Step::Builtin(..) | Step::Among(..) | Step::Cut | Step::Fail => true,
        Step::Primitive(primitive, _) => matches!(primitive, Primitive::Follow(_) | Primitive::Blame(_)),
        // The characters that pass a test with a shortcut make none of its calls.
        Step::Choice(ways)
            if ways.iter().any(|way| matches!(way.condition.as_deref(), Some([Step::Among(..)]))) =>
        {
            true
        }
        Step::Choice(alternatives) | Step::Predicted(.., alternatives) => alternatives
            .iter()
            .all(|way| way.condition.iter().chain([&way.steps]).all(|steps| calls_nothing(steps))),
        Step::Call(..) | Step::Scope { .. } | Step::Meta(_) | Step::Computed(_) => false,
    })
}
