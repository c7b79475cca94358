//! Reporting items as the run makes them.
//!
//! An item is held back for a moment, since only the table that it then goes to can tell whether
//! it is new.

use super::dotted::Lineage;
use super::{Engine, Item};
use crate::automaton::{DotId, Instance, Joins, Move, spell};
use crate::chart::Order;
use crate::machine::TableId;
use crate::program::PredId;
use crate::term::Term;

/// So much of an item's text counts as a step.
const BYTES_PER_STEP: usize = 1 << 9;

#[derive(Default)]
pub struct Tracer {
    pending: Option<Item>,
    /// The first parent of each item so far.
    parents: Vec<usize>,
    lineage: Lineage,
    /// The frozen list of the names of the query's variables.
    names: Option<Term>,
    repetition: usize,
    /// The item to which an answer was returned last.
    consumer: usize,
    /// How many items have been reported as kept.
    kept: u64,
}

impl Tracer {
    pub fn kept(&self) -> u64 {
        self.kept
    }

    #[inline(always)]
    pub fn begin_round(&mut self, is_round: bool) {
        self.repetition += usize::from(is_round);
    }

    pub fn set_consumer(&mut self, item: Option<usize>) {
        self.consumer = item.unwrap_or(0);
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.parents[..]) + self.lineage.bytes()
    }
}

impl Engine {
    /// `push` is the number of the item that `joins` refers to. Returns the new item's number.
    pub(super) fn report_item(
        &mut self,
        by: Move,
        joins: Joins,
        pred: Option<PredId>,
        atoms: [Term; 2],
        push: Term,
    ) -> usize {
        self.flush_item();
        let push = push.as_small().map(|number| number as usize);
        let partner = match joins {
            Joins::Nothing => None,
            Joins::Call => push,
            Joins::Consumer => Some(self.tracer.consumer),
            Joins::Caller => push.and_then(|push| self.tracer.parents.get(push.checked_sub(1)?)).copied(),
        };
        let from: Vec<usize> =
            self.premises().current_item().into_iter().chain(partner).filter(|&parent| parent > 0).collect();
        self.tracer.parents.push(from.first().copied().unwrap_or(0));
        self.tracer.lineage.add(by, &from);
        let (number, [top, below]) = (self.tracer.parents.len(), self.spell(atoms));
        self.machine.meter_mut().spend(((top.len() + below.len()) / BYTES_PER_STEP) as u64);
        let predicate = pred.map(|pred| self.runtime().program[pred].functor);
        let predicate = predicate.map_or_else(
            || "query".into(),
            |functor| format!("{}/{}", self.runtime().terms.name(functor.name()), functor.arity()),
        );
        let repetition = self.machine.settings().goes_by_rounds().then_some(self.tracer.repetition);
        self.tracer.pending = Some(Item {
            number,
            top,
            below,
            by,
            from,
            subsumed_by: None,
            predicate,
            repetition,
            dotted: None,
            is_known_call: false,
        });
        self.premises().set_current_item(number);
        number
    }

    /// Gives the item that was just reported its rule and its dot.
    pub(super) fn report_dot(&mut self, dot: DotId, live: [Term; 3]) {
        let Some(item) = &mut self.tracer.pending else { return };
        let dot = self.machine.builder().automaton.dots[dot].clone();
        let (names, is_text) = (self.tracer.names.unwrap_or(Term::NIL), self.machine.settings().traces_text);
        let instance = Instance { values: &[], names, is_text };
        item.dotted = self.tracer.lineage.describe(self.machine.runtime_mut(), &dot, live, instance);
    }

    /// Names the variables of the query that has just been started, with a frozen list of atoms.
    pub fn name_variables(&mut self, names: Term) {
        self.tracer.names.get_or_insert(names);
    }

    /// Says that the computation's latest item is needless, because of an earlier one.
    #[inline(always)]
    pub(super) fn report_subsumed(&mut self, by: impl FnOnce(&Engine) -> usize) {
        if self.tracer.pending.is_some() {
            let (by, current) = (by(self), self.premises().current_item());
            if let Some(item) =
                self.tracer.pending.as_mut().filter(|item| Some(item.number) == current && by != 0)
            {
                (item.subsumed_by, item.is_known_call) = (Some(by).filter(|&by| by != item.number), false);
            }
        }
    }

    /// Says that the call which the computation's latest item makes has a table already.
    #[inline(always)]
    pub(super) fn report_known_call(&mut self, table: TableId) {
        if self.tracer.pending.is_some() {
            self.report_subsumed(|engine| engine.chart[table].item());
            self.tracer.pending.iter_mut().for_each(|item| item.is_known_call = item.subsumed_by.is_some());
        }
    }

    /// The computation's latest item has been filed as an answer.
    #[inline(always)]
    pub(super) fn report_answer(&mut self, id: TableId, row: u32, is_new: bool) {
        if is_new && self.machine.settings().trace {
            self.chart[id].note_mut(row).item = self.premises().current_item().unwrap_or(0);
        } else if self.chart[id].order() != Order::Subsumed {
            self.report_subsumed(|engine| engine.chart[id].note(row).item);
        }
    }

    /// The computation's latest item is a call, which `follower` answers from the more general `table`.
    pub(super) fn report_general(&mut self, table: TableId, follower: TableId) {
        if let Some(item) = self.chart.policy(table).item.filter(|_| self.machine.settings().trace) {
            let mut values = self.live_call(table, &mut Vec::new());
            let atoms = item.map(|atom| self.machine.terms_mut().thaw_with(atom, &mut values));
            let number = self.report_generalised(atoms);
            [table, follower].into_iter().for_each(|id| self.chart[id].set_item(number));
        }
    }

    /// Reports the more general item that is made in place of the latest, just before that one.
    /// Returns its number.
    fn report_generalised(&mut self, atoms: [Term; 2]) -> usize {
        let current = self.premises().current_item();
        let Some(specific) = self.tracer.pending.take_if(|item| Some(item.number) == current) else {
            return 0;
        };
        let [top, below] = self.spell(atoms);
        // Where the second atom is the caller's position, it is the same for both.
        let below = if below == "()" { specific.below.clone() } else { below };
        let number = specific.number;
        self.tracer.pending = Some(Item { top, below, ..specific.clone() });
        self.flush_item();
        self.tracer.parents.push(self.tracer.parents[number - 1]);
        self.tracer.lineage.add(specific.by, &specific.from);
        self.tracer.pending = Some(Item { number: number + 1, subsumed_by: Some(number), ..specific });
        number
    }

    pub(super) fn flush_item(&mut self) {
        if let Some(mut item) = self.tracer.pending.take() {
            if let Some(dotted) = &mut item.dotted {
                dotted.repeats = item
                    .subsumed_by
                    .filter(|_| !item.is_known_call)
                    .and_then(|other| self.tracer.lineage.shown_for(other));
            }
            self.tracer.kept += u64::from(item.subsumed_by.is_none());
            self.observer.iter_mut().for_each(|observer| observer.item(&item));
        }
    }

    fn spell(&mut self, mut atoms: [Term; 2]) -> [String; 2] {
        const LETTERS: [&str; 6] = ["X", "Y", "Z", "U", "V", "W"];
        let mut vars = Vec::new();
        if self.machine.terms_mut().freeze_all(&mut atoms, &mut vars).is_err() {
            return ["cyclic".into(), "cyclic".into()];
        }
        let name = |slot: usize| match slot / LETTERS.len() {
            0 => LETTERS[slot].into(),
            round => format!("{}{round}", LETTERS[slot % LETTERS.len()]),
        };
        let names: Vec<String> = (0..vars.len()).map(name).collect();
        atoms.map(|atom| spell(&self.runtime().terms, &self.runtime().syntax.ops, atom, &names))
    }
}
