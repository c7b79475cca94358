//! Negation through recursion. A negated goal whose table cannot complete first is delayed, and the
//! answers that rest on delays are resolved when their component completes.

use super::Engine;
use super::agenda::{Conditional, Delay};
use super::premises::Premise;
use crate::chart::wellfounded::{self, Literal, Rule};
use crate::chart::{Failure, Progress, Status};
use crate::hash::Map;
use crate::machine::{Pc, TableId};

/// A proposition of the residual program.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Proposition {
    Answer(TableId, u32),
    SomeAnswer(TableId),
}

impl Engine {
    pub(super) fn retry_negation(&mut self, id: TableId) -> Pc {
        if let Some(pc) = self.meet_loop_in(id) {
            return pc;
        }
        let delay = match self.chart.progress(id) {
            _ if self.chart[id].is_true() => {
                self.borrow_order(id);
                self.machine.pop_choice();
                return Pc::FAIL;
            }
            Progress::Paused(paused) => {
                self.resume(paused, id);
                return Pc::FAIL;
            }
            Progress::Failed(failure) => {
                self.machine.pop_choice();
                return match self.chart.failure(failure) {
                    Failure::Thrown(ball) => self.machine.throw(ball),
                    _ => self.negate_again(id),
                };
            }
            Progress::Running(depth) if !self.depend_on(id, self.agenda.index_of(depth), true) => {
                return Pc::FAIL;
            }
            Progress::Running(_) => Some(Delay::NoAnswer(id)),
            _ => (0..self.chart[id].answers().len())
                .any(|row| self.chart[id].note(row).status == Status::Conditional)
                .then_some(Delay::Undefined),
        };
        self.borrow_order(id);
        self.machine.pop_choice();
        delay.into_iter().for_each(|delay| self.premises().assume(Premise::Delay(delay)));
        self.machine.proceed()
    }

    /// Some table under the negation has been given up.
    fn negate_again(&mut self, id: TableId) -> Pc {
        let mut vars = self.machine.args(self.chart[id].width()).to_vec();
        let args = self.live_call(id, &mut vars);
        self.machine.set_args(&args);
        self.machine.call(self.chart.subgoals(id).procedure())
    }

    /// Gives each conditional answer its value in the well-founded model.
    pub(super) fn resolve_delays(&mut self, residual: &[Conditional]) {
        let mut propositions: Vec<Proposition> = Vec::new();
        let mut numbers: Map<Proposition, usize> = Map::default();
        let mut number = |propositions: &mut Vec<Proposition>, proposition| {
            *numbers.entry(proposition).or_insert_with(|| {
                propositions.push(proposition);
                propositions.len() - 1
            })
        };
        let mut rules = Vec::new();
        for (table, row, delays) in residual {
            let head = number(&mut propositions, Proposition::Answer(*table, *row));
            let some = number(&mut propositions, Proposition::SomeAnswer(*table));
            let literal = |delay: &Delay| match *delay {
                Delay::Answer(table, row) => {
                    Literal::Holds(number(&mut propositions, Proposition::Answer(table, row)))
                }
                Delay::NoAnswer(table) => {
                    Literal::Fails(number(&mut propositions, Proposition::SomeAnswer(table)))
                }
                Delay::Undefined => Literal::Undefined,
            };
            rules.push(Rule { head, body: delays.iter().map(literal).collect() });
            rules.push(Rule { head: some, body: vec![Literal::Holds(head)] });
        }
        let is_fact = |proposition: Proposition| match proposition {
            Proposition::Answer(table, row) => self.chart[table].note(row).status == Status::True,
            Proposition::SomeAnswer(table) => self.chart[table].is_true(),
        };
        rules.extend(
            (0..propositions.len())
                .filter(|&head| is_fact(propositions[head]))
                .map(|head| Rule { head, body: Vec::new() }),
        );

        for (&proposition, value) in propositions.iter().zip(wellfounded::model(propositions.len(), &rules)) {
            if let (Proposition::Answer(table, row), Some(holds)) = (proposition, value)
                && self.chart[table].note(row).status == Status::Conditional
            {
                self.chart[table].note_mut(row).status = if holds { Status::True } else { Status::Withdrawn };
                if holds {
                    self.chart[table].confirm();
                }
            }
        }
    }
}
