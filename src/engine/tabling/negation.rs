//! Negation through recursion. A negated goal whose table cannot complete first is delayed, and the
//! answers that rest on delays are resolved when their group completes.

use super::group::Conditional;
use super::wellfounded::{self, Literal, Rule};
use super::{State, Status, TableId};
use crate::engine::Engine;
use crate::engine::code::Pc;
use crate::engine::machine::Failure;
use crate::engine::premises::{Delay, Premise};
use crate::hash::Map;

/// A proposition of the residual program.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Proposition {
    Answer(TableId, u32),
    SomeAnswer(TableId),
}

impl Engine {
    pub(in crate::engine) fn retry_negation(&mut self, id: TableId) -> Pc {
        let table = &self.tables[id];
        let delay = match table.state {
            _ if table.has_certain_answer => {
                self.pop_choice();
                return Pc::FAIL;
            }
            State::Paused(paused) => {
                self.resume(paused, id);
                return Pc::FAIL;
            }
            State::Failed(failure) => {
                self.pop_choice();
                return match self.tables.failures[failure] {
                    ball @ Failure::Ball { .. } => self.unwind(ball),
                    _ => self.negate_again(id),
                };
            }
            State::Complete => (0..table.answers.len())
                .any(|row| table.note(row).status == Status::Conditional)
                .then_some(Delay::Undefined),
            State::Running(depth) => {
                self.depend_on(id, depth);
                Some(Delay::NoAnswer(id))
            }
        };
        self.pop_choice();
        delay.into_iter().for_each(|delay| self.assume(Premise::Delay(delay)));
        self.proceed()
    }

    /// Some table under the negation has taken a detour.
    fn negate_again(&mut self, id: TableId) -> Pc {
        let mut vars = self.stack.cells[self.stack.frame..][..self.tables[id].answers.width()].to_vec();
        let args = self.live_call(id, &mut vars);
        self.stack.set_args(&args);
        self.call_negation(self.tables.directories[self.tables[id].directory].procedure)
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
            Proposition::Answer(table, row) => self.tables[table].note(row).status == Status::True,
            Proposition::SomeAnswer(table) => self.tables[table].has_certain_answer,
        };
        rules.extend(
            (0..propositions.len())
                .filter(|&head| is_fact(propositions[head]))
                .map(|head| Rule { head, body: Vec::new() }),
        );

        for (&proposition, value) in propositions.iter().zip(wellfounded::model(propositions.len(), &rules)) {
            if let (Proposition::Answer(table, row), Some(holds)) = (proposition, value)
                && self.tables[table].note(row).status == Status::Conditional
            {
                self.tables[table].note_mut(row).status =
                    if holds { Status::True } else { Status::Withdrawn };
                self.tables[table].has_certain_answer |= holds;
            }
        }
    }
}
