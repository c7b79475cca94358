//! The places in a clause where nobody can tell the order of a goal's solutions, so that joins may find them.

use super::Translation;
use crate::automaton::{Alternative, Builder, Negation, Primitive, Step};
use crate::program::{Goal, Purity};
use crate::term::{Atom, Term};

/// A negation with more variables is left to the machine.
const MOST_VARIABLES: usize = 16;

impl Translation<'_, '_> {
    fn may_join(&self) -> bool {
        self.is_users && self.settings.allows_joins() && self.builder.automaton.tuning.relations
    }

    /// The branch that asks joins first, for negated Datalog that has tables.
    pub(super) fn negation_by_joins(&mut self, goals: &[Goal]) -> Option<Alternative> {
        self.may_join().then_some(())?;
        let Builder { automaton, terms, program } = self.builder;
        let reach = automaton.plan.of_body(terms, program, goals);
        (reach.tables && !reach.builds && reach.purity <= Purity::Test).then_some(())?;
        let mut mentioned = Vec::new();
        Goal::walk(goals, &mut |goal| goal.each_term(|term| mentioned.push(term)));
        let mentioned = terms.list(&mentioned, Term::NIL);
        let variables =
            Some(terms.variables(mentioned)).filter(|variables| variables.len() <= MOST_VARIABLES)?;
        let tuple = terms.callable(Atom::MINUS, &variables);
        let id = automaton.negations.push(Negation { goals: goals.to_vec(), slots: self.slots, variables });
        let truth = self.fresh();
        let ask = Step::Primitive(Primitive::Holds(id), vec![truth, tuple]);
        Some(Alternative::guarded(vec![ask], vec![Step::Unify(truth, Term::NIL)]))
    }

    /// The step for a `findall/3` whose list is only measured or sorted, by the next goal.
    pub(super) fn unordered_findall(&mut self, goal: &Goal, next: Option<&Goal>) -> Option<Step> {
        let (terms, program) = (&*self.builder.terms, &*self.builder.program);
        let library_call = |goal: &Goal| match *goal {
            Goal::Call { pred, goal } if program[pred].is_library() => {
                Some((terms.name(program[pred].functor.name()), terms.args(goal)))
            }
            _ => None,
        };
        let ("findall", args @ &[template, inner, list]) = library_call(goal)? else { return None };
        let ("length" | "sort" | "msort", &[used, result]) = library_call(next?)? else { return None };
        let is_elsewhere = [template, inner, result]
            .iter()
            .any(|&term| terms.variables(term).contains(&list))
            || self.shown.as_ref().unwrap_or(&self.lifetimes).outlives(list, self.done - 1, self.done + 1);
        (self.may_join() && list.as_slot().is_some() && used == list && !is_elsewhere).then_some(())?;
        let args = args.to_vec();
        Some(self.builder.library_call("$unordered_bag", args))
    }
}
