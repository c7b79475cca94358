//! The push of a tabled call: finding its table, or making one.

use super::generalise::{General, has_only_input};
use super::group::{Pace, Task};
use super::growth::Growth;
use super::{DirectoryId, Key, Rows, State, Table, TableId};
use crate::automaton::{ProcId, Restriction, Schedule, Sharing};
use crate::engine::Engine;
use crate::engine::code::Pc;
use crate::engine::link::Entry;
use crate::engine::machine::{Alt, Context};
use crate::engine::premises::Premise;
use crate::index::Id;
use crate::term::{Tag, Term};

impl Engine {
    #[inline(never)]
    pub(in crate::engine) fn call_table(&mut self, directory: DirectoryId) -> Pc {
        let (procedure, policy) =
            (self.tables.directories[directory].procedure, &self.tables.directories[directory].policy);
        let args = &self.stack.cells[self.stack.frame..];
        if policy.unless_bound.iter().any(|&param| !self.runtime.terms.deref(args[param]).is_var()) {
            return self.enter_clauses(procedure);
        }
        if policy.restriction.is_some() && !self.may_begin(procedure) {
            return Pc::FAIL;
        }
        self.consult(directory, Alt::all_answers)
    }

    pub(in crate::engine) fn call_negation(&mut self, procedure: ProcId) -> Pc {
        match self.relink(procedure) {
            Entry::Table(directory) => self.consult(directory, Alt::Negation),
            _ => unreachable!("a negated procedure has a table"),
        }
    }

    #[inline(always)]
    fn consult(&mut self, directory: DirectoryId, alt: impl Fn(TableId) -> Alt) -> Pc {
        let mut call = std::mem::take(&mut self.scratch.call);
        call.clear();
        call.extend(
            self.stack.cells[self.stack.frame..][..self.tables.directories[directory].arity].iter().copied(),
        );
        let pc = self.consult_about(directory, &mut call, alt);
        self.scratch.call = call;
        pc
    }

    /// Leaves in the frame what the caller has for each variable of the table's call, and a choice
    /// that will go through the answers.
    #[inline(always)]
    fn consult_about(
        &mut self,
        directory: DirectoryId,
        call: &mut [Term],
        alt: impl Fn(TableId) -> Alt,
    ) -> Pc {
        let is_restricted = self.restrict(directory, call);
        if self.runtime.terms.freeze_all(call, &mut self.scratch.vars).is_err() {
            return Pc::FAIL;
        }
        if let Some(pc) = self.detour(directory, call) {
            return pc;
        }
        let is_narrower = is_restricted && self.restore_dropped(directory, call);
        let (key, width) = (Key::of(call), self.scratch.vars.len());
        let found = self.tables.find(directory, key);
        if found.is_none() && !is_restricted && self.skips_table(directory, call) {
            return self.enter_clauses(self.tables.directories[directory].procedure);
        }
        self.stack.set_args(&self.scratch.vars);
        match found {
            Some(table) => self.answer_from(table, width, alt(table)),
            None => self.first_call(directory, key, width, is_narrower, &alt),
        }
    }

    /// The restriction of a call with this live or frozen input, if it has one.
    #[inline(always)]
    fn restriction(&self, directory: DirectoryId, call: &[Term]) -> Option<&Restriction> {
        let restriction = self.tables.directories[directory].policy.restriction.as_ref()?;
        let is_due = !restriction.only_once_looping || (self.groups.is_looping && !self.groups.is_empty());
        let input = self.runtime.terms.deref(call[call.len() - 2]);
        (is_due && (input.tag() == Tag::Ground || self.runtime.terms.is_ground(input))).then_some(restriction)
    }

    /// Puts new variables in place of the arguments that are not to be passed down.
    #[inline(always)]
    fn restrict(&mut self, directory: DirectoryId, call: &mut [Term]) -> bool {
        let is_restricted = self.restriction(directory, call).is_some();
        for &param in self.tables.directories[directory].dropped().iter().filter(|_| is_restricted) {
            call[param] = self.runtime.terms.new_var();
        }
        is_restricted
    }

    /// Has the answers unified with those arguments. Returns whether any of them is bound.
    fn restore_dropped(&mut self, directory: DirectoryId, call: &[Term]) -> bool {
        let mut is_narrower = false;
        for &param in self.tables.directories[directory].dropped() {
            let arg = self.runtime.terms.deref(self.stack.cells[self.stack.frame + param]);
            call[param].as_slot().into_iter().for_each(|slot| self.scratch.vars[slot as usize] = arg);
            is_narrower |= !arg.is_var();
        }
        is_narrower
    }

    #[inline(always)]
    pub(super) fn answer_from(&mut self, id: TableId, width: usize, alt: Alt) -> Pc {
        self.share(id);
        let table = &self.tables[id];
        if table.is_determinate() && matches!(alt, Alt::Answers { .. }) {
            return if table.visible == 0 { Pc::FAIL } else { self.deliver(id, 0) };
        }
        self.push_choice(alt, width);
        Pc::FAIL
    }

    #[inline(always)]
    fn share(&mut self, table: TableId) {
        self.tables[table].effects_at_call = self.tables.effects as u16;
        self.stats.subsumed += 1;
        if let Some(extras) = self.tables[table].extras.as_ref().filter(|_| self.automaton.settings.trace) {
            self.report_subsumed(extras.item);
        }
    }

    #[inline(never)]
    pub(super) fn first_call(
        &mut self,
        directory: DirectoryId,
        key: Key<'_>,
        width: usize,
        is_narrower: bool,
        alt: &dyn Fn(TableId) -> Alt,
    ) -> Pc {
        if self.groups.is_empty() {
            if let Some(table) = self.tables.wake(directory, key.args) {
                return self.answer_from(table, width, alt(table));
            }
            self.groups.is_looping = false;
            self.tables.merged.clear();
        }
        self.pay_for_freezing();
        let growth = Growth::of(key.args, self.stack.owner.map(|parent| self.tables[parent].growth));
        let general = self.general_call(directory, key.args, growth);
        let table = self.new_table(directory, key, width, growth, general.is_some());
        self.push_choice(alt(table), width);
        match general {
            None => {
                if is_narrower {
                    self.report_general(table, table);
                }
                self.open(table, table)
            }
            Some(General::Table(general)) => {
                self.share(general);
                self.attach_view(table, general);
                Pc::FAIL
            }
            Some(General::Call(call, width)) => {
                let general = self.new_table(directory, Key::of(&call), width, growth, false);
                self.open(general, table)
            }
        }
    }

    #[inline(always)]
    fn new_table(
        &mut self,
        directory: DirectoryId,
        key: Key<'_>,
        width: usize,
        growth: Growth,
        is_view: bool,
    ) -> TableId {
        let (policy, settings) = (&self.tables.directories[directory].policy, self.automaton.settings);
        let id = self.tables.tables.push(Table {
            directory,
            call: self.tables.calls.len() as u32,
            state: State::Complete,
            parent: self.stack.owner,
            growth,
            answers: Rows::new(width),
            visible: 0,
            effects_at_call: self.tables.effects as u16,
            consumers: Default::default(),
            extras: None,
            is_listed: false,
            is_stale: false,
            is_view,
            is_scheduled: false,
            loops: false,
            is_cyclic: false,
            takes_turns: false,
            is_demanded: false,
            is_plain: policy.moded.is_empty()
                && policy.sharing != Sharing::Nothing
                && !settings.record
                && !settings.trace,
            has_merged: false,
            has_repeats: false,
            has_open_answer: false,
            has_certain_answer: false,
        });
        self.tables.calls.extend(key.args.iter().copied());
        let directory = &mut self.tables.directories[directory];
        if !is_view
            && width > 0
            && matches!(directory.policy.sharing, Sharing::OnceLooping | Sharing::Subsuming)
        {
            directory.generals.get_or_insert_default().add(id);
        }
        if directory.policy.sharing != Sharing::Nothing {
            self.tables.list(id, key.spot);
        }
        if self.automaton.settings.trace {
            self.tables[id].extras().item = self.current_item().unwrap_or(0);
        }
        if !is_view {
            self.stats.tables += 1;
            self.stats.items += 1;
        }
        id
    }

    /// Sets a new table to work for the caller, who wants the answers of `wanted`.
    #[inline(always)]
    fn open(&mut self, table: TableId, wanted: TableId) -> Pc {
        if table != wanted {
            self.stats.subsumed += 1;
            self.report_general(table, wanted);
        }
        let schedule = self.tables.policy(table).schedule;
        let is_put_off = match (schedule, self.groups.pace()) {
            (Schedule::Rounds, Pace::Rounds)
            | (Schedule::SameItemset | Schedule::NextItemset, Pace::Itemsets) => true,
            // A descent that may have no end lets the other clauses have a turn now and then.
            (Schedule::Nested, Pace::Free) => {
                let is_runaway =
                    self.is_runaway(self.tables[table].growth) && self.context(8) == Context::Table;
                if is_runaway {
                    self.tables[table].growth.streak = 0;
                    self.note_loop();
                }
                is_runaway
            }
            _ => false,
        };
        if is_put_off {
            self.join_group(table);
            self.groups
                .add_task(Task::Start(table), matches!(schedule, Schedule::Rounds | Schedule::NextItemset));
        } else {
            self.open_group(table, wanted, schedule.into());
        }
        if table != wanted {
            self.attach_view(wanted, table);
        }
        if is_put_off { Pc::FAIL } else { self.generate(table) }
    }

    fn report_general(&mut self, table: TableId, view: TableId) {
        if let Some(item) = self.tables.policy(table).item.filter(|_| self.automaton.settings.trace) {
            let mut values = self.live_call(table, &mut Vec::new());
            let atoms = item.map(|atom| self.runtime.terms.thaw_with(atom, &mut values));
            let number = self.report_generalised(atoms);
            (self.tables[table].extras().item, self.tables[view].extras().item) = (number, number);
        }
    }

    /// The arguments of a table's call, with the values that `vars` has or else gains.
    pub(super) fn live_call(&mut self, table: TableId, vars: &mut Vec<Term>) -> Vec<Term> {
        self.tables.call(table).iter().map(|&arg| self.runtime.terms.thaw_with(arg, vars)).collect()
    }

    /// Starts the rules of a table on a fresh copy of its call.
    pub(super) fn generate(&mut self, table: TableId) -> Pc {
        let (mut vars, mut args) =
            (std::mem::take(&mut self.scratch.vars), std::mem::take(&mut self.scratch.tuple));
        vars.clear();
        args.clear();
        args.extend(self.tables.call(table).iter().map(|&arg| self.runtime.terms.thaw_with(arg, &mut vars)));
        self.push_base_frame(Pc::ANSWER, table.index(), &vars, &args);
        (self.scratch.vars, self.scratch.tuple) = (vars, args);

        (self.stack.owner, self.stack.premises) = (Some(table), Term::NIL);
        if self.automaton.settings.trace {
            let item = self.tables[table].extras().item;
            self.assume(Premise::Item(item));
        }
        let (directory, factored) = (self.tables[table].directory, self.factored(table));
        self.tables[table].loops |= factored.is_some();
        let procedure = factored.unwrap_or(self.tables.directories[directory].procedure);
        self.relink(procedure);
        self.enter_clauses(procedure)
    }

    /// The left-factored rules, if the call of the table can use them.
    #[inline(always)]
    fn factored(&self, table: TableId) -> Option<ProcId> {
        let factored = self.tables.policy(table).restriction.as_ref()?.factored?;
        let call = self.tables.call(table);
        (has_only_input(call) && self.restriction(self.tables[table].directory, call).is_some())
            .then_some(factored)
    }

    /// Notes that backtracking would not get to the end of the current computation.
    pub(in crate::engine) fn note_loop(&mut self) {
        self.groups.is_looping = true;
        let mut next = self.stack.owner;
        while let Some(table) = next.filter(|&table| !self.tables[table].loops) {
            self.tables[table].loops = true;
            next = self.tables[table].parent;
        }
    }
}
