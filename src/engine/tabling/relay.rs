//! Answers a set at a time.
//!
//! When a rule ends with a call to facts or to a table, each solution of that call becomes an answer
//! just by having its values rearranged. A tight loop does that for a whole batch, with no frames,
//! bindings or backtracking. Nearly all the work of the closure benchmarks is of this kind.

use std::ops::Range;

use super::{Rows, TableId};
use crate::engine::Engine;
use crate::engine::code::Pc;
use crate::engine::link::Candidates;
use crate::engine::machine::Alt;
use crate::term::Term;

/// Wider calls and answers are left to the machine.
pub const WIDEST: usize = 4;
/// So that the clock is still looked at.
pub const LARGEST_BATCH: usize = 1 << 12;

/// How a solution of the last call becomes an answer.
pub struct Relay {
    pub table: TableId,
    /// The answer, in which the values that the call does not give are already filled in.
    pub answer: [Term; WIDEST],
    /// The arguments of the call.
    pub args: [Term; WIDEST],
    /// For each column of the answer, the argument that gives it, if any.
    sources: [Option<u8>; WIDEST],
    shape: Option<Simple>,
    /// How many solutions it has taken, and how many of them did not fit the arguments.
    pub taken: usize,
    misfits: usize,
}

/// The usual relay: one argument gives one column, and no more than one other is bound.
#[derive(Clone, Copy)]
struct Simple {
    source: usize,
    column: usize,
    bound: Option<usize>,
}

impl Engine {
    /// The table that a frame returns straight to, if its answers rest on nothing.
    #[inline(always)]
    pub(super) fn receiver(&self, frame: usize) -> Option<TableId> {
        let is_last = self.stack.continuation(frame).0 == Pc::ANSWER && self.stack.premises == Term::NIL;
        self.stack.owner.filter(|&table| is_last && self.tables[table].takes_plain_answers())
    }

    /// The relay for a call that ends the rule of `frame`, if its arguments and the answer hold
    /// nothing but ground terms, the call's distinct variables, and the variables that are `given` later.
    #[inline(always)]
    pub(super) fn relay(&self, table: TableId, frame: usize, args: &[Term], given: &[Term]) -> Option<Relay> {
        let values = self.stack.base_values(self.stack.continuation(frame).1);
        let value = |term| {
            Some(self.runtime.terms.deref(term)).filter(|term| !given.contains(term)).unwrap_or(Term::NIL)
        };
        let blank = [Term::NIL; WIDEST];
        let mut relay = Relay {
            table,
            answer: blank,
            args: blank,
            sources: [None; WIDEST],
            shape: None,
            taken: 0,
            misfits: 0,
        };
        let (mut bound, mut bound_count, mut source_count) = (None, 0, 0);
        for (index, arg) in args.iter().map(|&arg| value(arg)).enumerate() {
            if !arg.is_on_heap() {
                (bound, bound_count) = (Some(index), bound_count + 1);
            } else if !arg.is_var() || relay.args.contains(&arg) {
                return None;
            }
            *relay.args.get_mut(index)? = arg;
        }
        for (column, term) in values.iter().map(|&term| value(term)).enumerate() {
            *relay.answer.get_mut(column)? = term;
            if term.is_on_heap() {
                let source = relay.args.iter().position(|&arg| arg == term)?;
                (relay.sources[column], source_count) = (Some(source as u8), source_count + 1);
                relay.shape =
                    (source_count == 1 && bound_count <= 1).then_some(Simple { source, column, bound });
            }
        }
        Some(relay)
    }

    /// Relays ground facts, for a call that has no choice yet.
    #[inline(never)]
    pub(in crate::engine) fn relay_facts(&mut self, mut facts: Candidates, arity: usize) -> Option<Pc> {
        let frame = self.stack.frame;
        let mut relay = self.relay(self.receiver(frame)?, frame, &self.stack.cells[frame..][..arity], &[])?;
        let (before, room) = (self.tables[relay.table].answers.len(), self.room());
        let solutions = self.links.facts(facts).map(|head| self.runtime.terms.stored_args(head, arity));
        relay.pass(solutions, &mut self.tables[relay.table].answers, before.saturating_add(room));
        facts.pass_over(relay.taken);
        if !facts.is_empty() {
            self.push_choice(Alt::Facts(facts, arity as u32), arity);
        }
        Some(self.after_relay(&relay, before))
    }

    /// Relays answers of a table, for the caller whose choice is the newest.
    #[inline(never)]
    pub(super) fn relay_answers(&mut self, source: TableId, positions: Range<u32>) -> Option<Pc> {
        let (frame, arity) = (self.stack.frame, self.tables[source].answers.width());
        let mut relay = self.relay(self.receiver(frame)?, frame, &self.stack.cells[frame..][..arity], &[])?;
        let (before, room) = (self.tables[relay.table].answers.len(), self.room());
        let (from, into) = self.tables.tables.pair(source, relay.table)?;
        let (values, order) = (from.answers.values(), from.order());
        let row = |position: u32| order.map_or(position, |order| order[position as usize]) as usize;
        let solutions = positions.clone().map(|position| &values[row(position) * arity..][..arity]);
        relay.pass(solutions, &mut into.answers, before.saturating_add(room));
        self.leave_batch(source, positions.start + relay.taken as u32..positions.end);
        Some(self.after_relay(&relay, before))
    }

    /// Makes the newest choice that of the answers that are left, if any are.
    pub(super) fn leave_batch(&mut self, table: TableId, Range { start: next, end }: Range<u32>) {
        if next < end { self.replace_choice(Alt::Batch { table, next, end }) } else { self.pop_choice() }
    }

    /// Releases the rows from `before` on.
    #[inline(always)]
    pub(super) fn after_relay(&mut self, relay: &Relay, before: u32) -> Pc {
        let (table, after) = (relay.table, self.tables[relay.table].answers.len());
        let repeats = relay.taken - relay.misfits - (after - before) as usize;
        self.meter.fuel -= relay.taken as i64;
        self.stats.unifications += relay.taken as u64;
        self.stats.subsumed += repeats as u64;
        self.tables[table].has_repeats |= repeats > 0;
        if after == before {
            return Pc::FAIL;
        }
        self.admit_plain(table, before..after);
        self.after_new_answers(table, before)
    }
}

impl Relay {
    /// Makes answers of a batch of solutions, until there are `enough`.
    #[inline(always)]
    pub fn pass<'a>(
        &mut self,
        solutions: impl ExactSizeIterator<Item = &'a [Term]>,
        answers: &mut Rows,
        enough: u32,
    ) {
        let Relay { answer, sources, args, misfits, .. } = self;
        let (answer, mut solutions) = (&mut answer[..answers.width()], solutions.take(LARGEST_BATCH));
        let offered = solutions.len();
        let mut misfit = || {
            *misfits += 1;
            false
        };
        if let Some(Simple { source, column, bound }) = self.shape {
            let test = bound.map(|at| (at, args[at]));
            let fitting = solutions
                .by_ref()
                .filter(|values| test.is_none_or(|(at, arg)| values[at] == arg || misfit()));
            answers.insert_each(answer, column, fitting.map(|values| values[source]), enough);
        } else {
            let fits = |values: &&[Term]| {
                values.iter().zip(*args).all(|(&value, arg)| arg == value || arg.is_var()) || misfit()
            };
            for values in solutions.by_ref().filter(fits) {
                for (value, source) in answer.iter_mut().zip(*sources) {
                    source.into_iter().for_each(|source| *value = values[usize::from(source)]);
                }
                if answers.insert(answer) && answers.len() >= enough {
                    break;
                }
            }
        }
        self.taken += offered - solutions.len();
    }
}
