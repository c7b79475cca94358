//! Answers a set at a time.
//!
//! When a rule ends with a call to facts or to a table, each solution of that call becomes an answer
//! just by having its values rearranged. A tight loop does that for a whole batch, with no frames,
//! bindings or backtracking. Nearly all the work of the closure benchmarks is of this kind.

use std::hint::black_box;
use std::ops::Range;

use smallvec::SmallVec;

use super::Engine;
use super::projection::{Projection, WIDEST};
use super::retry::{LookupId, Retry};
use crate::machine::{Candidates, Pc, TableId};
use crate::term::{Stored, Term};

const READ_AHEAD: u32 = 16;
/// How many rows are gathered from their columns for one batch.
const ROWS_AT_ONCE: usize = 64;

type Few<T> = SmallVec<[T; WIDEST]>;

impl Engine {
    /// The table that `frame` returns straight to, if its answers rest on nothing, and how the solutions of
    /// a last call with these arguments become its answers. The variables that are `given` are bound later.
    #[inline(always)]
    fn projection(&self, frame: usize, args: &[Term], given: &[Term]) -> Option<(TableId, Projection)> {
        let is_plain =
            |&table: &TableId| self.chart[table].is_plain() && self.machine.premises() == Term::NIL;
        let (answer, table) = (self.machine.answer_after(frame)?, self.machine.owner().filter(is_plain)?);
        let tuning = &self.runtime().tuning;
        tuning.batches.then_some((
            table,
            Projection::new(self.machine.terms(), args, answer, given, tuning.largest_batch)?,
        ))
    }

    /// The number of answers at which a table has enough.
    #[inline(always)]
    fn enough(&self, table: TableId) -> u32 {
        self.chart[table].answers().len().saturating_add(self.agenda.room(&self.chart).max(1))
    }

    /// Pops ground facts, for a last call that has no choice yet.
    #[inline(never)]
    pub(super) fn pop_facts(&mut self, mut facts: Candidates, arity: u32) -> Pc {
        let (frame, width) = (self.machine.current_frame(), arity as usize);
        let Some((table, mut projection)) = self.projection(frame, self.machine.args(width), &[]) else {
            return self.machine.try_candidates(facts, width);
        };
        let (before, enough) = (self.chart[table].answers().len(), self.enough(table));
        let solutions =
            self.machine.linker().facts(facts).map(|head| self.machine.terms().stored_args(head, width));
        projection.pass(solutions, self.chart[table].answers_mut(), enough);
        facts.pass_over(projection.taken());
        if !facts.is_empty() {
            self.machine.park(Retry::Facts(facts, arity), width);
        }
        self.after_batch(table, &projection, before)
    }

    /// Pops facts of a block, for a last call whose choice is the newest.
    pub(super) fn pop_rows(&mut self, id: LookupId, places: Range<u32>) -> Option<Pc> {
        let (frame, lookup) = (self.machine.current_frame(), self.lookups.get(id));
        let (table, mut projection) = self.projection(frame, self.machine.args(lookup.width()), &[])?;
        let (before, enough) = (self.chart[table].answers().len(), self.enough(table));
        self.tuple.clear();
        places.clone().take(ROWS_AT_ONCE).for_each(|place| self.tuple.extend(lookup.row_at(place)));
        projection.pass(self.tuple.chunks_exact(lookup.width()), self.chart[table].answers_mut(), enough);
        self.leave_rows(id, places.start + projection.taken() as u32, places.end);
        Some(self.after_batch(table, &projection, before))
    }

    /// Pops answers of a table, for a last call whose choice is the newest.
    #[inline(never)]
    pub(super) fn pop_answers(&mut self, source: TableId, rows: Range<u32>) -> Option<Pc> {
        let (frame, width) = (self.machine.current_frame(), self.chart[source].width());
        let (table, mut projection) = self.projection(frame, self.machine.args(width), &[])?;
        let (before, enough) = (self.chart[table].answers().len(), self.enough(table));
        let (from, into) = self.chart.pair(source, table)?;
        let values = from.answers().values();
        projection.pass(
            rows.clone().map(|row| &values[row as usize * width..][..width]),
            into.answers_mut(),
            enough,
        );
        self.leave_batch(source, rows.start + projection.taken() as u32..rows.end);
        Some(self.after_batch(table, &projection, before))
    }

    /// Joins answers of a table with facts, when the rule ends with just those two calls. Each answer picks its
    /// facts from their index. That halves the time of same generation.
    #[inline(never)]
    pub(super) fn join_answers(&mut self, source: TableId, rows: Range<u32>) -> Option<Pc> {
        let mut args = Few::new();
        let (frame, procedure) =
            self.machine.next_and_last_call(&mut args).filter(|_| self.runtime().tuning.joins)?;
        let (terms, linker, given) =
            (self.machine.terms(), self.machine.linker(), self.machine.args(self.chart[source].width()));
        let is_new = |(at, &var): (usize, &Term)| {
            var.is_var() && terms.deref(var) == var && !given[..at].contains(&var)
        };
        // Pairs of a place to fill, and the column of the source that fills it.
        let fills = |places: &[Term]| -> Few<(usize, usize)> {
            let column = |term| given.iter().position(|&var| var == terms.deref(term));
            places.iter().enumerate().filter_map(|(place, &term)| Some((place, column(term)?))).collect()
        };
        let answer = self.machine.answer_after(frame).filter(|_| given.iter().enumerate().all(is_new))?;
        let (keys, columns) = (fills(&args), fills(answer));
        let (index, key) =
            keys.iter().find_map(|&(param, column)| Some((linker.fact_index(procedure, param)?, column)))?;
        let (table, mut projection) = self.projection(frame, &args, given)?;

        let (before, enough, mut next) = (self.chart[table].answers().len(), self.enough(table), rows.start);
        let largest = self.runtime().tuning.largest_batch;
        while next < rows.end && self.chart[table].answers().len() < enough && projection.taken() < largest {
            let answers = self.chart[source].answers();
            // Reading ahead lets the misses of the cache overlap, when the facts are too many for it.
            if index.is_large() && (next - rows.start).is_multiple_of(READ_AHEAD) {
                let ahead = (next..rows.end.min(next + READ_AHEAD))
                    .map(|row| index.find(answers.get(row)[key].bits()));
                let ahead: SmallVec<[Candidates; READ_AHEAD as usize]> = ahead.collect();
                let heads: SmallVec<[Stored; 4 * READ_AHEAD as usize]> =
                    ahead.into_iter().flat_map(|facts| linker.facts(facts).take(4)).collect();
                heads.into_iter().for_each(|head| _ = black_box(terms.stored_args(head, args.len())[0]));
            }
            let answer = answers.get(next);
            let facts = index.find(answer[key].bits());
            // A compound has a finer index, and a long run of facts needs a choice of its own.
            if answer[key].is_compound() || facts.len() > largest {
                break;
            }
            projection.give(answer, &keys, &columns);
            let solutions = linker.facts(facts).map(|head| terms.stored_args(head, args.len()));
            projection.pass(solutions, self.chart[table].answers_mut(), u32::MAX);
            next += 1;
        }
        let joined = Some(u64::from(next - rows.start)).filter(|&joined| joined > 0)?;
        self.machine.meter_mut().spend(joined);
        self.machine.meter_mut().count_unifications(joined);
        self.leave_batch(source, next..rows.end);
        Some(self.after_batch(table, &projection, before))
    }

    /// Makes the newest choice that of the answers that are left, if any are.
    fn leave_batch(&mut self, table: TableId, Range { start: next, end }: Range<u32>) {
        if next < end {
            self.machine.repark(Retry::Batch { table, next, end })
        } else {
            self.machine.pop_choice()
        }
    }

    /// Releases the rows from `before` on.
    #[inline(always)]
    fn after_batch(&mut self, table: TableId, projection: &Projection, before: u32) -> Pc {
        let (after, taken) = (self.chart[table].answers().len(), projection.taken() as u64);
        self.machine.meter_mut().spend(taken);
        self.machine.meter_mut().count_unifications(taken);
        self.drop_repeats(table, projection.fitting() - (after - before) as usize, before + 1);
        if after == before {
            return Pc::FAIL;
        }
        self.admit_plain(table, before..after);
        self.after_new_answers(table, before)
    }
}
