//! Filing an answer: as a repeat, an instance of another, a better value, or a new one.

use std::ops::Range;

use super::Chart;
use super::table::Status;
use crate::automaton::Sharing;
use crate::machine::TableId;
use crate::term::{Term, Terms};

impl Chart {
    /// Accounts for rows that have been added to a table.
    #[inline(always)]
    pub fn admit(&mut self, id: TableId, rows: &Range<u32>) {
        self.bytes += rows.len() * self[id].answers().row_bytes();
    }

    /// The row of a frozen answer, and whether it is new. With `drops_instances`, one that is an instance
    /// of an earlier answer gets the row of that.
    pub fn file(
        &mut self,
        terms: &mut Terms,
        id: TableId,
        answer: &[Term],
        drops_instances: bool,
    ) -> (u32, bool) {
        let keeps_repeats = self.policy(id).sharing == Sharing::Nothing;
        let mut known = if keeps_repeats { None } else { self[id].answers_mut().find(answer) };
        if known.is_none() && drops_instances && !self[id].is_plain() {
            known = self.subsuming_answer(terms, id, answer);
        }
        if answer.iter().any(|value| value.is_open()) {
            self[id].hold_variables();
        }
        let row = known.unwrap_or_else(|| self[id].answers_mut().push(answer));
        if !self.policy(id).moded.is_empty() {
            self.replace_best(terms, id, row);
        }
        (row, known.is_none())
    }

    fn subsuming_answer(&mut self, terms: &Terms, id: TableId, answer: &[Term]) -> Option<u32> {
        let (answers, extras) = self[id].answers_and_extras();
        let (trie, considered) = &mut extras.open_answers;
        for row in std::mem::replace(considered, answers.len())..answers.len() {
            if answers.get(row).iter().any(|value| value.is_open()) {
                trie.insert(terms, answers.get(row), row);
            }
        }
        trie.find(terms, answer, |row| terms.subsumes(answers.get(row), answer, &mut Vec::new()))
    }

    /// The columns of a mode-directed table's answers that hold its moded arguments.
    fn moded_columns(&self, id: TableId) -> impl Iterator<Item = usize> + Clone + '_ {
        let call = self.call(id);
        self.policy(id).moded.iter().filter_map(|&param| call[param].as_slot()).map(|slot| slot as usize)
    }

    /// The other columns of a live answer, frozen by themselves.
    fn mode_key(&self, terms: &mut Terms, id: TableId, answer: &[Term]) -> Option<Box<[Term]>> {
        let is_key = |column: &usize| !self.moded_columns(id).any(|moded| moded == *column);
        let mut key: Box<[Term]> = (0..answer.len()).filter(is_key).map(|column| answer[column]).collect();
        terms.freeze_all(&mut key, &mut Vec::new()).ok().map(|()| key)
    }

    fn replace_best(&mut self, terms: &mut Terms, id: TableId, row: u32) {
        let mut vars = Vec::new();
        let answer = Vec::from_iter(
            self[id].answers().get(row).iter().map(|&value| terms.thaw_with(value, &mut vars)),
        );
        let Some(key) = self.mode_key(terms, id, &answer) else { return };
        let table = &mut self[id];
        if let Some(old) = table.extras().best.insert(key, row).filter(|&old| old != row) {
            table.note_mut(old).status = Status::Withdrawn;
            if table.note(row).status == Status::Withdrawn {
                table.note_mut(row).status = Status::True;
            }
        }
    }

    /// A live list of the moded values that a table has for the other columns of a live answer.
    pub fn best_for(&mut self, terms: &mut Terms, id: TableId, answer: &[Term]) -> Option<Term> {
        let key = self.mode_key(terms, id, answer)?;
        let (row, mut vars) = (*self[id].extras().best.get(&key)?, Vec::new());
        let best = self.moded_columns(id).map(|column| self[id].answers().get(row)[column]);
        let best = Vec::from_iter(best.map(|value| terms.thaw_with(value, &mut vars)));
        Some(terms.new_list(&best, Term::NIL))
    }
}
