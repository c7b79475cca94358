//! Answers a set at a time.
//!
//! When a rule ends with a call to facts or to a table, each solution of that call becomes an answer
//! just by having its values rearranged. A tight loop does that for a whole batch, with no frames,
//! bindings or backtracking. Nearly all the work of the closure benchmarks is of this kind.

use std::ops::Range;

use super::{Rows, TableId};
use crate::automaton::Sharing;
use crate::engine::Engine;
use crate::engine::code::Pc;
use crate::engine::link::Candidates;
use crate::engine::machine::Alt;
use crate::term::Term;

/// Wider calls and answers are left to the machine.
const WIDEST: usize = 4;
/// So that the clock is still looked at.
const LARGEST_BATCH: usize = 1 << 12;

/// How a solution of the last call becomes an answer.
struct Relay {
    table: TableId,
    /// The answer, in which the values that the call does not give are already filled in.
    answer: [Term; WIDEST],
    width: usize,
    /// For each column of the answer, the argument of the call that gives it, if any.
    sources: [Option<u8>; WIDEST],
    /// The arguments of the call.
    args: [Term; WIDEST],
    /// How many solutions did not fit them.
    misfits: usize,
}

impl Engine {
    /// The table that the call in the current frame returns straight to, and the width of its answers.
    #[inline(always)]
    fn receiver(&self) -> Option<(TableId, usize)> {
        let is_last =
            self.stack.continuation(self.stack.frame).0 == Pc::ANSWER && self.stack.premises == Term::NIL;
        let table = self.stack.owner.filter(|&table| is_last && self.takes_plain_answers(table))?;
        Some((table, self.tables[table].answers.width()))
    }

    /// The relay for the call in the current frame, if its arguments and the answer hold nothing but
    /// ground terms and the call's distinct variables.
    #[inline(always)]
    fn relay(&self, table: TableId, arity: usize, width: usize) -> Option<Relay> {
        let base = self.stack.continuation(self.stack.frame).1;
        let (values, terms) = (&self.stack.base_values(base)[..width], &self.runtime.terms);
        if arity > WIDEST || width > WIDEST {
            return None;
        }
        let mut relay = Relay {
            table,
            answer: [Term::NIL; WIDEST],
            width,
            sources: [None; WIDEST],
            args: [Term::UNSET; WIDEST],
            misfits: 0,
        };
        for (index, &arg) in self.stack.cells[self.stack.frame..][..arity].iter().enumerate() {
            let arg = terms.deref(arg);
            if arg.is_on_heap() && (!arg.is_var() || relay.args.contains(&arg)) {
                return None;
            }
            relay.args[index] = arg;
        }
        for (column, &value) in values.iter().enumerate() {
            relay.answer[column] = terms.deref(value);
            if relay.answer[column].is_on_heap() {
                relay.sources[column] =
                    Some(relay.args.iter().position(|&arg| arg == relay.answer[column])? as u8);
            }
        }
        Some(relay)
    }

    /// Whether an answer needs no more than to be put in the table's set.
    #[inline(always)]
    pub(super) fn takes_plain_answers(&self, id: TableId) -> bool {
        let table = &self.tables[id];
        table.is_plain && !table.has_open_answer
    }

    pub(super) fn is_plain(&self, directory: super::DirectoryId) -> bool {
        let (policy, settings) = (&self.tables.directories[directory].policy, self.automaton.settings);
        policy.moded.is_empty() && policy.sharing != Sharing::Nothing && !settings.record && !settings.trace
    }

    /// Relays ground facts, for a call that has no choice yet.
    #[inline(always)]
    pub(in crate::engine) fn relay_facts(&mut self, facts: Candidates, arity: usize) -> Option<Pc> {
        let (table, width) = self.receiver()?;
        self.relay_facts_to(table, facts, arity, width)
    }

    /// The usual shapes get code of their own, in which the loops over columns are gone.
    #[inline(never)]
    fn relay_facts_to(
        &mut self,
        table: TableId,
        facts: Candidates,
        arity: usize,
        width: usize,
    ) -> Option<Pc> {
        match (arity, width) {
            (2, 1) => self.pass_facts(table, facts, 2, 1),
            (2, 2) => self.pass_facts(table, facts, 2, 2),
            _ => self.pass_facts(table, facts, arity, width),
        }
    }

    #[inline(always)]
    fn pass_facts(
        &mut self,
        table: TableId,
        mut facts: Candidates,
        arity: usize,
        width: usize,
    ) -> Option<Pc> {
        let mut relay = self.relay(table, arity, width)?;
        let (before, room) = (self.tables[relay.table].answers.len(), self.room());
        let solutions = self.links.facts(facts).map(|head| self.runtime.terms.stored_args(head, arity));
        let taken = relay.pass(solutions, &mut self.tables[relay.table].answers, room);
        facts.pass_over(taken);
        if !facts.is_empty() {
            self.push_choice(Alt::Facts(facts, arity as u32), arity);
        }
        Some(self.after_relay(&relay, before, taken))
    }

    /// Relays answers of a table, for the caller whose choice is the newest.
    #[inline(always)]
    pub(super) fn relay_answers(&mut self, source: TableId, start: u32, end: u32) -> Option<Pc> {
        let (table, width) = self.receiver().filter(|_| self.takes_plain_answers(source))?;
        self.relay_answers_to(table, source, start..end, width)
    }

    #[inline(never)]
    fn relay_answers_to(
        &mut self,
        table: TableId,
        source: TableId,
        positions: Range<u32>,
        width: usize,
    ) -> Option<Pc> {
        match (self.tables[source].answers.width(), width) {
            (1, 2) => self.pass_answers(table, source, positions, 1, 2),
            (arity, _) => self.pass_answers(table, source, positions, arity, width),
        }
    }

    #[inline(always)]
    fn pass_answers(
        &mut self,
        table: TableId,
        source: TableId,
        Range { start, end }: Range<u32>,
        arity: usize,
        width: usize,
    ) -> Option<Pc> {
        let mut relay = self.relay(table, arity, width)?;
        let (before, room) = (self.tables[relay.table].answers.len(), self.room());
        let (from, into) = self.tables.tables.pair(source, relay.table)?;
        let (values, order) = (from.answers.values(), from.order());
        let row = |position: u32| order.map_or(position, |order| order[position as usize]) as usize;
        let solutions = (start..end).map(|position| &values[row(position) * arity..][..arity]);
        let taken = relay.pass(solutions, &mut into.answers, room);
        match start + taken as u32 {
            next if next < end => self.replace_choice(Alt::Batch { table: source, next, end }),
            _ => self.pop_choice(),
        }
        Some(self.after_relay(&relay, before, taken))
    }

    /// Releases the rows from `before` on, which came of so many solutions.
    #[inline(always)]
    fn after_relay(&mut self, relay: &Relay, before: u32, solutions: usize) -> Pc {
        let (table, after) = (relay.table, self.tables[relay.table].answers.len());
        let repeats = solutions - relay.misfits - (after - before) as usize;
        self.meter.fuel -= solutions as i64;
        self.stats.unifications += solutions as u64;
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
    /// Makes answers of solutions, until `room` of them are new. Returns how many it took.
    #[inline(always)]
    fn pass<'a>(
        &mut self,
        solutions: impl ExactSizeIterator<Item = &'a [Term]>,
        answers: &mut Rows,
        room: u32,
    ) -> usize {
        let Relay { answer, width, sources, args, misfits, .. } = self;
        let (answer, enough) = (&mut answer[..*width], answers.len().saturating_add(room));
        let mut solutions = solutions.take(LARGEST_BATCH);
        let offered = solutions.len();
        let mut given =
            sources.iter().enumerate().filter_map(|(column, &source)| Some((column, usize::from(source?))));
        let mut bound =
            args.iter().copied().enumerate().filter(|&(_, arg)| arg != Term::UNSET && !arg.is_var());
        let mut is_counted = |fits: bool| {
            *misfits += usize::from(!fits);
            fits
        };
        if let (Some((column, source)), None, test, None) =
            (given.next(), given.next(), bound.next(), bound.next())
        {
            let fitting = solutions
                .by_ref()
                .filter(|values| test.is_none_or(|(at, arg)| values[at] == arg || is_counted(false)));
            answers.insert_each(answer, column, fitting.map(|values| values[source]), enough);
        } else {
            let fits = |values: &&[Term]| {
                is_counted(values.iter().zip(*args).all(|(&value, arg)| arg == value || arg.is_var()))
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
        offered - solutions.len()
    }
}
