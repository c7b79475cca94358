//! A batch of answers joined with facts, when a rule ends with just those two calls.
//!
//! Each answer picks its facts from their index, and those are relayed. That halves the time of
//! same generation, and takes a third off that of a left-recursive closure.

use std::hint::black_box;
use std::ops::Range;

use smallvec::SmallVec;

use super::TableId;
use super::relay::{LARGEST_BATCH, WIDEST};
use crate::engine::Engine;
use crate::engine::code::{Callee, Instr, Operand, Pc};
use crate::engine::link::Candidates;
use crate::index::Id;
use crate::term::{Stored, Term};

const READ_AHEAD: u32 = 16;

type Few<T> = SmallVec<[T; WIDEST]>;

impl Engine {
    /// Joins answers of a table, for the caller whose choice is the newest.
    #[inline(never)]
    pub(super) fn join_answers(&mut self, source: TableId, positions: Range<u32>) -> Option<Pc> {
        let (pc, frame) = self.stack.continuation(self.stack.frame);
        let Instr::Execute { callee: Callee::Procedure(procedure), args, .. } = self.code.instructions[pc]
        else {
            return None;
        };
        let (table, terms) = (self.receiver(frame)?, &self.runtime.terms);
        let value = |operand: &Operand| match *operand {
            Operand::Reg(register) => Some(terms.deref(self.stack.cells[frame + register.index()])),
            Operand::Const(constant) => Some(self.code.constants[constant]),
            Operand::Fresh(_) => None,
        };
        let args: Few<Term> = self.code.operands[args.range()].iter().map(value).collect::<Option<_>>()?;
        let given = &self.stack.cells[self.stack.frame..][..self.tables[source].answers.width()];
        if given
            .iter()
            .enumerate()
            .any(|(at, &var)| !var.is_var() || terms.deref(var) != var || given[..at].contains(&var))
        {
            return None;
        }
        // Pairs of a place to fill, and the column of the source that fills it.
        let fills = |places: &[Term]| -> Few<(usize, usize)> {
            let column = |term| given.iter().position(|&var| var == terms.deref(term));
            places.iter().enumerate().filter_map(|(place, &term)| Some((place, column(term)?))).collect()
        };
        let (keys, columns) = (fills(&args), fills(self.stack.base_values(self.stack.continuation(frame).1)));
        let (index, key) = keys
            .iter()
            .find_map(|&(param, column)| Some((self.links.fact_index(procedure, param)?, column)))?;
        let mut relay = self.relay(table, frame, &args, given)?;

        let before = self.tables[table].answers.len();
        let (enough, mut next) = (before.saturating_add(self.room()), positions.start);
        while next < positions.end && self.tables[table].answers.len() < enough && relay.taken < LARGEST_BATCH
        {
            let answer_at = |position| self.tables[source].answers.get(self.tables[source].row_at(position));
            // Reading ahead lets the misses of the cache overlap, when the facts are too many for it.
            if index.is_large() && (next - positions.start).is_multiple_of(READ_AHEAD) {
                let ahead = (next..positions.end.min(next + READ_AHEAD))
                    .map(|position| index.find(answer_at(position)[key].bits()));
                let ahead: SmallVec<[Candidates; READ_AHEAD as usize]> = ahead.collect();
                let heads: SmallVec<[Stored; 4 * READ_AHEAD as usize]> =
                    ahead.into_iter().flat_map(|facts| self.links.facts(facts).take(4)).collect();
                heads.into_iter().for_each(|head| _ = black_box(terms.stored_args(head, args.len())[0]));
            }
            let answer = answer_at(next);
            let facts = index.find(answer[key].bits());
            // A compound has a finer index, and a long run of facts needs a choice of its own.
            if answer[key].is_compound() || facts.len() > LARGEST_BATCH {
                break;
            }
            keys.iter().for_each(|&(param, column)| relay.args[param] = answer[column]);
            columns.iter().for_each(|&(place, column)| relay.answer[place] = answer[column]);
            let solutions = self.links.facts(facts).map(|head| terms.stored_args(head, args.len()));
            relay.pass(solutions, &mut self.tables[table].answers, u32::MAX);
            next += 1;
        }
        let joined = Some(next - positions.start).filter(|&joined| joined > 0)?;
        self.meter.fuel -= i64::from(joined);
        self.stats.unifications += u64::from(joined);
        self.leave_batch(source, next..positions.end);
        Some(self.after_relay(&relay, before))
    }
}
