//! The steps that say which rule an item stands for, and where its dot is.
//!
//! In the notation of rules there is an item for each word of a list and for the start of each
//! alternative, as there is on paper. The automaton passes those points anyway.

use std::sync::Arc;

use super::Translation;
use crate::automaton::written::StopKind;
use crate::automaton::{Dot, Inference, ItemNotation, Joins, Move, Step, Strategy};
use crate::program::Goal;
use crate::term::Term;

impl Translation<'_, '_> {
    pub fn shows_rules(&self) -> bool {
        self.is_traced() && self.settings.notation == ItemNotation::Rules
    }

    /// Describes the item that was reported at the current position, unless no written goal led to it.
    pub(super) fn describe_position(&mut self, by: Move, steps: &mut Vec<Step>) {
        let Some(written) = self.written.clone() else { return };
        let stop = &written.stops[self.passed];
        let step = match stop.kind {
            _ if self.passed == 0 && self.shows_rules() && !written.alternatives.is_empty() => return,
            _ if self.passed == 0 => self.first_step(),
            StopKind::Hidden => return,
            _ if by == Move::Pop => Inference::Complete,
            StopKind::Reads => Inference::Scan,
            StopKind::Tests => Inference::Test,
        };
        self.describe(step, stop.dot, stop.places[1], self.passed, steps);
    }

    /// Likewise for a strategy that reports a rule only where it waits for a call, or has ended.
    pub fn describe_pause(&mut self, by: Move, is_end: bool, steps: &mut Vec<Step>) {
        let Some(written) = self.written.clone().filter(|_| self.is_traced()) else { return };
        let (at, here) = match is_end {
            true => (written.end(), self.builder.terms.args(self.head).last().copied()),
            false => (written.stops[self.done + 1].pieces.start, written.stops[self.done + 1].places[0]),
        };
        let step = match by {
            Move::Pop => Inference::Complete,
            _ if written.symbols_before(at) == 0 => self.first_step(),
            _ => Inference::Scan,
        };
        self.describe(step, at, here, self.done + 1, steps);
    }

    /// Reports that one of the alternatives that make up the body begins.
    pub(super) fn report_alternative(&mut self, choice: usize, branch: usize, steps: &mut Vec<Step>) {
        let Some(written) = self.written.clone().filter(|_| self.shows_rules() && choice == 1) else {
            return;
        };
        if let Some(pieces) = written.alternatives.get(branch) {
            self.report_aside(steps);
            self.describe(self.first_step(), pieces.start, written.start, self.done + 1, steps);
        }
    }

    /// Under look-ahead, an alternative that begins with another word than the next has not begun.
    pub(super) fn check_first_word(&mut self, goals: &[Goal], steps: &mut Vec<Step>) {
        if let [Goal::Unify(place, list), ..] = *goals
            && let Some((word, _)) = self.builder.terms.cons(list)
            && self.shows_rules()
            && self.is_place(place)
            && self.pred().is_some_and(|pred| self.builder.looks_ahead(pred))
        {
            let rest = self.fresh();
            steps.push(Step::Unify(place, self.builder.terms.list(&[word], rest)));
        }
    }

    /// Reports that so many words of the current list have been read, up to the place `here`.
    pub(super) fn report_words(&mut self, count: usize, here: Term, steps: &mut Vec<Step>) {
        let Some(written) = self.written.clone().filter(|_| self.shows_rules()) else { return };
        let stop = &written.stops[self.done];
        if stop.kind == StopKind::Reads {
            self.report_aside(steps);
            self.describe(Inference::Scan, stop.pieces.start + count, Some(here), self.done, steps);
        }
    }

    /// An item between two positions, with the atoms of the one before.
    fn report_aside(&mut self, steps: &mut Vec<Step>) {
        let atoms = [self.position_atom(), self.below];
        self.report(Move::Horizontal, atoms, Joins::Nothing, None, steps);
    }

    fn first_step(&self) -> Inference {
        let is_fact = |clause| self.builder.program.clause(clause).body == Term::TRUE;
        match self.clause {
            Some(clause) if is_fact(clause) && self.places.is_empty() => Inference::Match,
            Some(_) if self.settings.strategy != Strategy::BottomUp => Inference::Predict,
            _ => Inference::Start,
        }
    }

    /// The values of the goals from number `since` on are reported, with those that are still needed.
    fn describe(
        &mut self,
        step: Inference,
        at: usize,
        here: Option<Term>,
        since: usize,
        steps: &mut Vec<Step>,
    ) {
        let (Some(written), Some(number)) = (&self.written, self.number) else { return };
        let mut slots = self.lifetimes.used_between(since, self.done);
        slots.retain(|slot| slot.as_slot().is_some_and(|slot| slot < written.slots));
        let span = written.start.zip(here).map(Into::into);
        steps
            .push(self.builder.dot(Dot { rule: Some((Arc::clone(written), number)), at, step, slots }, span));
    }
}
