//! Adding an answer to a table, and releasing it to those who wait.

use std::ops::Range;

use super::group::{Pace, Task};
use super::growth::IN_PROLOG_ORDER;
use super::{Status, TableId};
use crate::automaton::Sharing;
use crate::engine::code::Pc;
use crate::engine::{Engine, Label};
use crate::index::Id;
use crate::term::Term;

/// How much larger than its call an answer may be, at first.
const SLACK: u32 = 8;

impl Engine {
    /// The generator of a table has come to the end of a rule.
    #[inline(never)]
    pub(in crate::engine) fn return_answer(&mut self) -> Pc {
        let table = TableId::new(self.stack.cells[self.stack.frame].to_count());
        let mut answer = std::mem::take(&mut self.scratch.tuple);
        answer.clear();
        self.stack.base_values(self.stack.frame).iter().for_each(|&value| answer.push(value));
        let is_finite = self.runtime.terms.freeze_all(&mut answer, &mut self.scratch.vars).is_ok();
        self.pay_for_freezing();
        let before = self.tables[table].answers.len();
        if is_finite {
            self.add_answer(table, &answer, self.scratch.vars.is_empty());
        }
        self.scratch.tuple = answer;
        // Each table of edit distance ends with its one answer, and need not backtrack to find that out.
        if self.meter.fuel > 0 && self.groups.is_finished(self.stack.choices.len()) {
            self.meter.fuel -= 1;
            self.finish_group()
        } else if self.tables[table].answers.len() > before {
            self.after_new_answers(table, before)
        } else {
            Pc::FAIL
        }
    }

    /// Adds a frozen answer that rests on the current premises.
    #[inline(always)]
    pub(super) fn add_answer(&mut self, id: TableId, answer: &[Term], is_ground: bool) {
        if !(is_ground && self.stack.premises == Term::NIL && self.tables[id].takes_plain_answers()) {
            return self.add_answer_with_care(id, answer, is_ground);
        }
        let table = &mut self.tables[id];
        if table.answers.insert(answer) {
            let count = table.answers.len();
            self.admit_plain(id, count - 1..count);
        } else {
            table.has_repeats = true;
            self.stats.subsumed += 1;
        }
    }

    /// Accounts for new rows that rest on nothing.
    #[inline(always)]
    pub(super) fn admit_plain(&mut self, id: TableId, rows: Range<u32>) {
        self.tables[id].has_certain_answer = true;
        self.count_answers(id, rows.len());
        let table = &self.tables[id];
        let may_grow = || {
            table.is_cyclic
                && table.answers.values()[rows.start as usize * table.answers.width()..]
                    .iter()
                    .any(|value| value.size() > 0)
        };
        if table.is_view || (self.groups.pace() == Pace::Free && !may_grow()) {
            self.release(id, rows);
        } else {
            rows.for_each(|row| self.hold_or_release(id, row));
        }
    }

    #[inline(always)]
    fn count_answers(&mut self, id: TableId, count: usize) {
        let table = &self.tables[id];
        if self.groups.pace() == Pace::Itemsets {
            self.stats.dynamic_transitions += count as u64;
        } else if !table.is_view {
            self.stats.answers += count as u64;
            self.stats.items += count as u64;
        }
        self.tables.bytes += count * table.answers.row_bytes();
    }

    #[inline(never)]
    fn add_answer_with_care(&mut self, id: TableId, answer: &[Term], is_ground: bool) {
        let policy = self.tables.policy(id);
        let (is_moded, keeps_repeats) = (!policy.moded.is_empty(), policy.sharing == Sharing::Nothing);
        let table = &mut self.tables[id];
        let mut known = if keeps_repeats { None } else { table.answers.find(answer) };
        if known.is_none() && table.has_open_answer {
            known = self.subsuming_answer(id, answer);
        }
        let table = &mut self.tables[id];
        let row = known.unwrap_or_else(|| table.answers.push(answer));
        if known.is_some() {
            table.has_repeats = true;
            self.stats.subsumed += 1;
        } else {
            table.has_open_answer |= !is_ground;
            self.count_answers(id, 1);
        }
        if self.stack.premises == Term::NIL && self.tables[id].is_plain {
            self.tables[id].has_certain_answer = true;
        } else {
            self.annotate(id, row, known.is_none());
        }
        if is_moded {
            self.replace_best(id, row);
        }
        if known.is_none() {
            self.hold_or_release(id, row);
        }
    }

    /// An earlier answer of which this one is an instance. Dropping it would change what Prolog
    /// gives, so it is looked for only where Prolog gives nothing or the strategy demands it.
    fn subsuming_answer(&mut self, id: TableId, answer: &[Term]) -> Option<u32> {
        let policy = self.tables.policy(id);
        if !policy.subsumes_answers || !(self.tables[id].loops || policy.sharing == Sharing::Subsuming) {
            return None;
        }
        let (table, terms) = (&mut self.tables[id], &self.runtime.terms);
        let (trie, considered) = &mut table.extras.get_or_insert_default().open_answers;
        for row in std::mem::replace(considered, table.answers.len())..table.answers.len() {
            let values = table.answers.get(row);
            if values.iter().any(|value| value.is_open()) {
                trie.insert(terms, values, row);
            }
        }
        trie.find(terms, answer, |row| {
            terms.subsumes(table.answers.get(row), answer, &mut self.scratch.values)
        })
    }

    /// Keeps what a derivation of an answer rests on.
    fn annotate(&mut self, id: TableId, row: u32, is_new: bool) {
        let (settings, delays) = (self.automaton.settings, self.delays());
        let was = self.tables[id].note(row);
        if delays.is_empty() {
            self.tables[id].has_certain_answer = true;
            if was.status == Status::Conditional {
                self.tables[id].note_mut(row).status = Status::True;
            }
        } else if is_new || was.status == Status::Conditional {
            self.tables[id].note_mut(row).status = Status::Conditional;
            self.tables[id].is_plain = false;
            // The view of a complete table has nothing left to resolve.
            if self.tables[id].is_running() {
                self.groups.add_residual(id, row, delays);
            }
        }
        if settings.trace && is_new {
            self.tables[id].note_mut(row).item = self.current_item().unwrap_or(0);
        } else if settings.trace && !self.tables[id].is_view {
            self.report_subsumed(was.item);
        }
        if settings.record {
            let node = was.node.unwrap_or_else(|| {
                let label = self.label(id, row);
                self.recorder.derivations.add_node(label)
            });
            self.tables[id].note_mut(row).node = Some(node);
            self.derive(node);
        }
    }

    fn label(&mut self, id: TableId, row: u32) -> Label {
        let is_labelled = self.automaton.settings.keeps_labels() && !self.tables[id].is_view;
        let Some(goal) = self.tables.policy(id).goal.filter(|_| is_labelled) else {
            return Label::Partial;
        };
        let (call, answer) = (self.tables.call(id), self.tables[id].answers.get(row));
        let instance = self.runtime.terms.tentatively(|terms| {
            let mut vars = Vec::new();
            let mut values: Vec<Term> =
                answer.iter().map(|&value| terms.thaw_with(value, &mut vars)).collect();
            let mut args: Vec<Term> = call.iter().map(|&arg| terms.thaw_with(arg, &mut values)).collect();
            let goal = terms.thaw_with(goal, &mut args);
            terms.freeze(goal)
        });
        instance.map_or(Label::Partial, |goal| Label::Goal(goal.term))
    }

    #[inline]
    fn hold_or_release(&mut self, id: TableId, row: u32) {
        let table = &self.tables[id];
        let size = if table.is_view || self.groups.pace() == Pace::Itemsets {
            None
        } else if self.groups.pace() == Pace::Rounds {
            Some(0)
        } else if table.is_cyclic
            && row >= IN_PROLOG_ORDER
            && table.answers.get(row).iter().any(|value| value.size() > 0)
        {
            let total = |terms: &[Term]| terms.iter().map(|term| term.size()).fold(0, u32::saturating_add);
            let bound = || {
                table
                    .extras
                    .as_ref()
                    .map_or(0, |extras| extras.bound)
                    .max(total(self.tables.call(id)).saturating_add(SLACK))
            };
            Some(total(table.answers.get(row))).filter(|&size| size > SLACK && size > bound())
        } else {
            None
        };
        let Some(size) = size else { return self.release(id, row..row + 1) };
        let table = &mut self.tables[id];
        let visible = table.visible;
        table.extras().order.get_or_insert_with(|| (0..visible).collect());
        self.groups.hold(size, id, row);
    }

    #[inline(always)]
    pub(super) fn release(&mut self, id: TableId, rows: Range<u32>) {
        let table = &mut self.tables[id];
        table.visible += rows.len() as u32;
        if !table.is_scheduled && !table.consumers.is_empty() {
            self.schedule(id);
        }
        if let Some(extras) = &mut self.tables[id].extras {
            extras.order.iter_mut().for_each(|order| order.extend(rows.clone()));
            if extras.views.is_used() {
                self.forward_to_views(id, rows);
            }
        }
    }

    #[inline]
    pub(super) fn schedule(&mut self, id: TableId) {
        if !std::mem::replace(&mut self.tables[id].is_scheduled, true) {
            self.groups.add_task(Task::Feed { table: id, from: 0 }, false);
        }
    }

    /// The columns of a mode-directed table's answers that hold its moded arguments.
    fn moded_columns(&self, id: TableId) -> impl Iterator<Item = usize> + Clone + '_ {
        let call = self.tables.call(id);
        self.tables
            .policy(id)
            .moded
            .iter()
            .filter_map(|&param| call[param].as_slot())
            .map(|slot| slot as usize)
    }

    /// The other columns, frozen by themselves.
    fn mode_key(&mut self, id: TableId, answer: &[Term]) -> Option<Box<[Term]>> {
        let is_key = |column: &usize| !self.moded_columns(id).any(|moded| moded == *column);
        let mut key: Box<[Term]> = (0..answer.len()).filter(is_key).map(|column| answer[column]).collect();
        self.runtime.terms.freeze_all(&mut key, &mut self.scratch.vars).ok().map(|()| key)
    }

    fn replace_best(&mut self, id: TableId, row: u32) {
        let mut vars = Vec::new();
        let answer: Vec<Term> = self.tables[id]
            .answers
            .get(row)
            .iter()
            .map(|&value| self.runtime.terms.thaw_with(value, &mut vars))
            .collect();
        let Some(key) = self.mode_key(id, &answer) else { return };
        let table = &mut self.tables[id];
        if let Some(old) = table.extras().best.insert(key, row).filter(|&old| old != row) {
            table.note_mut(old).status = Status::Withdrawn;
            if table.note(row).status == Status::Withdrawn {
                table.note_mut(row).status = Status::True;
            }
        }
    }

    /// Unifies `values` with the list of what the table being filled has for the answer in hand.
    pub(in crate::engine) fn recall_best(&mut self, values: Term) -> bool {
        let ((pc, base), Some(id)) = (self.stack.continuation(self.stack.frame), self.stack.owner) else {
            return false;
        };
        let answer = self.stack.base_values(base).to_vec();
        let key = self.mode_key(id, &answer).filter(|_| pc == Pc::ANSWER);
        let Some(row) = key.and_then(|key| self.tables[id].extras().best.get(&key).copied()) else {
            return false;
        };
        let best: Vec<Term> =
            self.moded_columns(id).map(|column| self.tables[id].answers.get(row)[column]).collect();
        let terms = &mut self.runtime.terms;
        let mut vars = Vec::new();
        let best: Vec<Term> = best.into_iter().map(|value| terms.thaw_with(value, &mut vars)).collect();
        let best = terms.new_list(&best, Term::NIL);
        terms.unify(values, best)
    }
}
