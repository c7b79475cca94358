//! The positions of a clause, and the steps that report items at them.

use super::Translation;
use crate::automaton::outline::Arc;
use crate::automaton::{Joins, Move, Primitive, Step, Strategy};
use crate::program::PredId;
use crate::term::Term;

impl Translation<'_, '_> {
    /// Moves to the position after a call.
    pub fn step_past_call(&mut self) {
        self.done += 1;
        self.step_past(self.done);
    }

    /// Moves to the position after the goal with this number.
    pub(super) fn step_past(&mut self, goal: usize) {
        self.passed = goal;
        self.positions += 1;
        self.position = self.positions;
    }

    pub(super) fn add_arc(&mut self, from: Term, goal: Term, callee: Option<PredId>) {
        let to = self.position_atom();
        self.outline.iter_mut().for_each(|outline| outline.arcs.push(Arc { from, to, goal, callee }));
    }

    /// The variables that the current position carries.
    pub fn position_variables(&self) -> Vec<Term> {
        match self.settings.strategy {
            Strategy::TopDown => self.lifetimes.variables.clone(),
            _ => self.lifetimes.needed_after(self.done),
        }
    }

    /// `nabla.K.I(Variables)`
    pub fn position_atom(&mut self) -> Term {
        let name = format!("nabla.{}.{}", self.number.unwrap_or(0), self.position);
        self.builder.term(&name, &self.position_variables())
    }

    pub fn is_traced(&self) -> bool {
        self.settings.trace && self.number.is_some()
    }

    /// Reports an item, if the run is traced. Returns the slot that will hold its number.
    pub fn report(
        &mut self,
        by: Move,
        atoms: [Term; 2],
        joins: Joins,
        push: Option<Term>,
        steps: &mut Vec<Step>,
    ) -> Option<Term> {
        self.is_traced().then(|| {
            let (number, pred) = (self.fresh(), self.pred());
            let args = [number].into_iter().chain(atoms).chain(push).collect();
            steps.push(Step::Primitive(Primitive::Item { by, joins, pred }, args));
            number
        })
    }

    /// The slot that will hold the number of the item reached last, if the run is traced.
    pub fn current_item(&mut self, steps: &mut Vec<Step>) -> Option<Term> {
        let number = self.is_traced().then(|| self.fresh())?;
        steps.push(Step::Primitive(Primitive::CurrentItem, vec![number]));
        Some(number)
    }

    pub fn report_position(&mut self, by: Move, joins: Joins, push: Option<Term>, steps: &mut Vec<Step>) {
        if self.is_traced() {
            let atoms = [self.position_atom(), self.below];
            self.report(by, atoms, joins, push, steps);
            self.describe_position(by, steps);
        }
    }
}
