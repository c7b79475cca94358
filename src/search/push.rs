//! The push of a tabled call: finding its table, or opening one and starting its generator.

use super::Engine;
use super::agenda::{Component, Course, Pace, Retry, Task};
use super::premises::Premise;
use crate::automaton::{Restriction, Schedule, ScopeKind, Sharing};
use crate::chart::{Fallback, Growth, Key, Manner, Order, Progress, Subgoals, SubgoalsId, has_only_input};
use crate::machine::{Context, Entrance, FLAT_ARITY, Pc, TableId, TabledId, freeze_in_order};
use crate::program::PredId;
use crate::term::{Tag, Term};

/// How many frames are searched for the context of a call, where a wrong guess only costs time.
pub const NEARBY: usize = 16;

/// A frozen call. The machine's frame holds what the caller has for each of its variables.
#[derive(Clone, Copy)]
struct Call<'a> {
    subgoals: SubgoalsId,
    key: Key<'a>,
    width: usize,
    is_negated: bool,
    /// Whether its variables are numbered as they occur and have no goals, as subsumption expects.
    is_canonical: bool,
    /// Whether the caller has bound an argument that a restriction leaves free.
    is_narrower: bool,
    /// How many compounds were frozen for it.
    effort: u32,
}

/// Where a new table gets its answers.
enum Source {
    Rules,
    /// From the table of a more general call.
    Table(TableId),
    /// Likewise, but that call, which has so many variables, has no table yet.
    Call(Vec<Term>, usize),
}

impl Engine {
    #[inline(never)]
    pub(super) fn push(&mut self, tabled: TabledId, entrance: Entrance) -> Pc {
        let is_negated = self.machine.linker().tabled(tabled).policy.is_negated;
        let manner = if is_negated { Manner::Shared } else { self.manner(tabled) };
        let may_stretch = self.machine.linker().tabled(tabled).policy.may_stretch && manner == Manner::Shared;
        if let Some(pc) = may_stretch.then(|| self.begin_stretch(tabled, entrance)).flatten() {
            return pc;
        }
        let subgoals = self.chart.subgoals_of(tabled, self.machine.linker().tabled(tabled), manner);
        match self.trial_for(subgoals).filter(|_| manner == Manner::Shared) {
            Some(backtracking) => self.begin_trial(subgoals, backtracking, entrance),
            None => self.push_to(subgoals),
        }
    }

    #[inline(always)]
    fn push_to(&mut self, subgoals: SubgoalsId) -> Pc {
        let mut args = std::mem::take(&mut self.call);
        args.clear();
        args.extend(self.machine.args(self.chart[subgoals].arity()).iter().copied());
        let pc = self.push_args(subgoals, &mut args);
        self.call = args;
        pc
    }

    /// A table is filled in the manner of the one that it feeds, where that is of any use.
    #[inline(always)]
    fn manner(&mut self, tabled: TabledId) -> Manner {
        let outermost = if self.beside.is_running() { Manner::Bounded } else { Manner::Shared };
        let manner = self.machine.owner().map_or(outermost, |owner| self.chart.subgoals(owner).manner());
        let policy = &self.machine.linker().tabled(tabled).policy;
        let is_of_use = match manner {
            Manner::Shared => false,
            Manner::Bounded => policy.may_be_endless && policy.moded.is_empty(),
            Manner::Private => policy.is_dynamic && policy.is_planned,
        };
        let callee = policy.owner;
        // Bounds could keep an error from a `catch/3`. One within a recursion takes each answer by itself.
        let minds_catch = is_of_use && manner == Manner::Bounded && !self.recurs_to(callee);
        let inherits = is_of_use
            && matches!(self.machine.context(usize::MAX, minds_catch), Context::Table | Context::Query);
        if inherits { manner } else { Manner::Shared }
    }

    /// Whether the table being filled is of a predicate that `callee` can call back.
    fn recurs_to(&mut self, callee: Option<PredId>) -> bool {
        let (caller, mut builder) =
            (self.machine.owner().and_then(|owner| self.chart.policy(owner).owner), self.machine.builder());
        caller
            .zip(callee)
            .is_some_and(|(caller, callee)| builder.component(caller) == builder.component(callee))
    }

    #[inline(always)]
    fn push_args(&mut self, subgoals: SubgoalsId, args: &mut [Term]) -> Pc {
        let is_negated = self.chart[subgoals].policy().is_negated;
        let mut residue = None;
        if self.machine.terms().waits() {
            let Some(goals) = self.goals_for_table(subgoals, args) else {
                return self.machine.enter_clauses(self.chart[subgoals].procedure());
            };
            self.machine.terms_mut().pack(args, &goals);
            residue = Some(goals).filter(|goals| !goals.is_empty());
        }
        let is_restricted = residue.is_none() && self.restrict(subgoals, args);
        let (terms, vars) = (self.machine.terms_mut(), &mut self.vars);
        let effort = terms.effort;
        let frozen = match self.chart[subgoals].policy().compares {
            true => freeze_in_order(terms, args, vars),
            false => terms.freeze_all(args, vars).map(|()| true),
        };
        let (Ok(is_canonical), effort) = (frozen, terms.effort.wrapping_sub(effort)) else { return Pc::FAIL };
        match self.chart[subgoals].fallback() {
            Some(Fallback::Backtracking) => {
                return self.machine.enter_clauses(self.chart[subgoals].procedure());
            }
            Some(Fallback::Rebuilding(procedure)) if self.can_rebuild(subgoals, args) => {
                return self.machine.call(procedure);
            }
            _ => {}
        }
        let is_canonical = is_canonical && residue.is_none();
        let is_narrower = is_restricted && self.restore_dropped(subgoals, args);
        let (key, width) = (Key::of(args), self.vars.len());
        let found = self.chart.find(subgoals, key);
        match found {
            None if !is_restricted && residue.is_none() && self.skips_table(subgoals, args) => {
                self.charge(subgoals, effort);
                return self.machine.enter_clauses(self.chart[subgoals].procedure());
            }
            // A private table serves one caller and its own recursion, so that no call is run more than twice.
            Some(table)
                if self.chart[subgoals].manner() == Manner::Private && !self.chart.is_running(table) =>
            {
                return self.push_shared(self.chart[subgoals].tabled());
            }
            _ if !is_negated && self.needs_scope(subgoals, found) => {
                let (procedure, arity) = (self.chart[subgoals].procedure(), args.len());
                self.machine.enter_scope(procedure, arity, ScopeKind::Call, arity);
            }
            _ => {}
        }
        if let Some(residue) = residue.filter(|_| !is_negated) {
            residue.retire(self.machine.terms_mut());
        }
        self.machine.set_args(&self.vars);
        self.consult(Call { subgoals, key, width, is_negated, is_canonical, is_narrower, effort }, found)
    }

    #[cold]
    pub(super) fn push_shared(&mut self, tabled: TabledId) -> Pc {
        let subgoals = self.chart.subgoals_of(tabled, self.machine.linker().tabled(tabled), Manner::Shared);
        self.push_to(subgoals)
    }

    /// The same push, for a call instruction whose arguments need no freezing. It is never a last call.
    #[inline(never)]
    pub(super) fn push_flat(&mut self, tabled: TabledId, pc: Pc) -> Pc {
        let subgoals = self.chart.subgoals_of(tabled, self.machine.linker().tabled(tabled), Manner::Shared);
        let mut room = [Term::NIL; FLAT_ARITY];
        let is_usual = self.chart[subgoals].fallback().is_none()
            && self.chart[subgoals]
                .policy()
                .trial
                .is_none_or(|trial| self.ledger.allows_table(trial.component))
            && self
                .machine
                .owner()
                .is_some_and(|owner| self.chart.subgoals(owner).manner() == Manner::Shared);
        let Some(args) = self.machine.flat_call(pc, &mut room).filter(|_| is_usual) else {
            return self.machine.call_unflat(pc);
        };
        let key = Key::of(args);
        let found = self.chart.find(subgoals, key);
        self.machine.meter_mut().spend(1);
        if let Some(table) =
            found.filter(|&table| self.chart[table].has_sole_answer() && !self.machine.terms().mutable)
        {
            self.count_hit(table, 0);
            self.machine.meter_mut().count_unifications(1);
            return self.machine.return_flat(pc, self.chart[table].answers().get(0));
        }
        // A commit in a rule that pops at its end would have had a scope of its own.
        let pops = self.machine.answer_after(self.machine.current_frame()).is_some();
        let width = self.machine.enter_flat(pc);
        if !pops && self.needs_scope(subgoals, found) {
            let mut vars = self.machine.args(width).to_vec();
            let args =
                Vec::from_iter(args.iter().map(|&arg| self.machine.terms_mut().thaw_with(arg, &mut vars)));
            self.machine.set_args(&args);
            return self.push_shared(tabled);
        }
        self.consult(
            Call {
                subgoals,
                key,
                width,
                is_negated: false,
                is_canonical: true,
                is_narrower: false,
                effort: 0,
            },
            found,
        )
    }

    /// Whether this is an outermost call that may have no end, and is not the whole of a scope already.
    #[inline(always)]
    fn needs_scope(&mut self, subgoals: SubgoalsId, found: Option<TableId>) -> bool {
        self.chart[subgoals].policy().may_be_endless
            && found.is_none_or(|table| matches!(self.chart.progress(table), Progress::Paused(_)))
            && self.chart[subgoals].manner() == Manner::Shared
            && !self.machine.ends_scope()
            && self.machine.context(NEARBY, false) != Context::Table
    }

    /// Whether the current call feeds a table that has no order of Prolog's to keep.
    #[inline(always)]
    fn is_order_free(&mut self) -> bool {
        self.agenda.is_stalled()
            && matches!(self.machine.context(NEARBY, false), Context::Table | Context::Unknown)
    }

    /// The restriction of a call with this live or frozen input, if it has one.
    #[inline(always)]
    fn restriction(&self, subgoals: SubgoalsId, call: &[Term]) -> Option<&Restriction> {
        let restriction = self.chart[subgoals].policy().restriction.as_ref()?;
        let input = self.machine.terms().deref(call[call.len() - 2]);
        (input.tag() == Tag::Ground || self.machine.terms().is_ground(input)).then_some(restriction)
    }

    /// Puts new variables in place of the arguments that are not to be passed down.
    #[inline(always)]
    fn restrict(&mut self, subgoals: SubgoalsId, call: &mut [Term]) -> bool {
        let Some(restriction) = &self.chart[subgoals].policy().restriction else { return false };
        let is_due = !restriction.only_once_looping || self.is_order_free();
        let is_restricted = is_due && self.restriction(subgoals, call).is_some();
        for &param in self.chart[subgoals].policy().dropped().iter().filter(|_| is_restricted) {
            call[param] = self.machine.terms_mut().new_var();
        }
        is_restricted
    }

    /// Has the answers unified with those arguments. Returns whether any of them is bound.
    fn restore_dropped(&mut self, subgoals: SubgoalsId, call: &[Term]) -> bool {
        let mut is_narrower = false;
        for &param in self.chart[subgoals].policy().dropped() {
            let arg = self.machine.terms().deref(self.machine.args(call.len())[param]);
            call[param].as_slot().into_iter().for_each(|slot| self.vars[slot as usize] = arg);
            is_narrower |= !arg.is_var();
        }
        is_narrower
    }

    /// Whether a frozen call that has no table needs none yet.
    ///
    /// Along a chain of last calls each answer would be copied into every table, which is quadratic
    /// where backtracking is linear. So such a call runs its rules for its caller's table, and is only
    /// noted. If it is made again it gets a table after all: no call is run more than twice.
    #[inline(always)]
    fn skips_table(&mut self, subgoals: SubgoalsId, call: &[Term]) -> bool {
        let (Some(answer), Some(owner)) =
            (self.machine.answer_after(self.machine.current_frame()), self.machine.owner())
        else {
            return false;
        };
        let may_skip =
            |subgoals: &Subgoals| subgoals.policy().may_skip && subgoals.manner() == Manner::Shared;
        if self.agenda.is_stalled()
            || !may_skip(&self.chart[subgoals])
            || !may_skip(self.chart.subgoals(owner))
        {
            return false;
        }
        // An answer that is half built would be copied into every item.
        let is_half_built = |&value: &Term| {
            let value = self.machine.terms().deref(value);
            value.is_on_heap() && !value.is_var()
        };
        if answer.iter().any(is_half_built)
            || !self.runtime().tuning.last_calls
            || !self.chart.skip(subgoals, call)
        {
            return false;
        }
        let (old, (growth, grows)) = (self.chart[owner].growth(), self.growth(subgoals, call));
        // A chain that keeps growing gets a table at each power of 16, to compare its later calls with.
        let is_landmark = grows
            && growth.height() >= self.runtime().tuning.signs_of_growth
            && growth.height() == 1 << (growth.height().ilog2() & !3);
        if !is_landmark {
            self.chart[owner].set_growth(growth.in_place_of(old));
        }
        !is_landmark
    }

    /// How a new call compares with its ancestors, and whether it has grown. Growth is a sign of an endless search.
    #[inline(always)]
    fn growth(&mut self, subgoals: SubgoalsId, call: &[Term]) -> (Growth, bool) {
        let parent = self.machine.owner().map(|owner| (owner, self.chart[owner].growth()));
        if !self.chart[subgoals].policy().may_not_end(call) {
            return (Growth::inherited(parent), false);
        }
        let (growth, grows) = Growth::of(call, parent);
        if grows {
            self.notice_growth(subgoals, call, growth);
        }
        (growth, grows)
    }

    #[inline(always)]
    fn consult(&mut self, call: Call<'_>, found: Option<TableId>) -> Pc {
        let outermost =
            || self.agenda.top().is_none().then(|| self.chart.take_up(call.subgoals, call.key.args))?;
        let Some(table) = found.or_else(outermost) else { return self.first_call(call) };
        self.count_hit(table, call.effort);
        self.report_known_call(table);
        if self.chart[table].is_determinate() && !call.is_negated && !self.must_follow_changes(table) {
            return if self.chart[table].visible() == 0 { Pc::FAIL } else { self.deliver(table, 0) };
        }
        self.read(table, call.is_negated);
        Pc::FAIL
    }

    /// Leaves a choice that will go through the answers of a table.
    #[inline(always)]
    fn read(&mut self, table: TableId, is_negated: bool) {
        let effects = self.machine.effects_at_call() as u16;
        let retry =
            if is_negated { Retry::Negation(table) } else { Retry::Answers { table, next: 0, effects } };
        if !is_negated && self.must_follow_changes(table) {
            self.add_reader(table);
        }
        self.machine.park(retry, self.chart[table].width());
    }

    #[inline(never)]
    fn first_call(&mut self, call: Call<'_>) -> Pc {
        if self.agenda.top().is_none() {
            self.chart.merged().clear();
        }
        self.machine.pay_for_freezing();
        let (growth, grows) = self.growth(call.subgoals, call.key.args);
        let is_too_large =
            grows && self.chart[call.subgoals].manner() == Manner::Bounded && self.beside.is_too_high(growth);
        let source = self.source(call, growth, is_too_large);
        if is_too_large && matches!(source, Source::Rules) {
            return self.cut_off_call();
        }
        self.charge(call.subgoals, call.effort);
        let table = self.open_table(call, growth, matches!(source, Source::Rules));
        self.read(table, call.is_negated);
        match source {
            Source::Rules => {
                if call.is_narrower {
                    self.report_general(table, table);
                }
                self.start_table(table, table, Course::Unknown)
            }
            Source::Table(general) => {
                self.stats.subsumed += 1;
                self.report_known_call(general);
                self.follow(table, general);
                Pc::FAIL
            }
            Source::Call(args, width) => {
                let general = self.open_table(Call { key: Key::of(&args), width, ..call }, growth, true);
                self.stats.subsumed += 1;
                self.report_general(general, table);
                // No order is kept beneath a generalised call.
                self.start_table(general, table, if is_too_large { Course::Stalled } else { Course::Unknown })
            }
        }
    }

    /// With `is_too_large`, the call is generalised if it can be.
    #[inline(always)]
    fn source(&mut self, call: Call<'_>, growth: Growth, is_too_large: bool) -> Source {
        let (subgoals, args, policy) = (call.subgoals, call.key.args, self.chart[call.subgoals].policy());
        // A call with nothing but its input is as general as can be.
        let is_general = !call.is_canonical || (policy.restriction.is_some() && has_only_input(args));
        let may_follow = match policy.sharing {
            Sharing::MostGeneral(count) => {
                let mut general = args.to_vec();
                (0..count).for_each(|param| general[param] = Term::slot(param as u32));
                let known = self.chart.find(subgoals, Key::of(&general)).map(Source::Table);
                return known.unwrap_or_else(|| {
                    if general == args { Source::Rules } else { Source::Call(general, count) }
                });
            }
            Sharing::Nothing | Sharing::Variant => return Source::Rules,
            _ if is_general => return Source::Rules,
            Sharing::OnceLooping => self.is_order_free(),
            Sharing::Subsuming => true,
        };
        let builder = &mut self.machine.builder();
        if let Some(table) = may_follow.then(|| self.chart.subsuming(builder, subgoals, args)).flatten() {
            return Source::Table(table);
        }
        let general = is_too_large.then(|| self.chart.generalise(builder, subgoals, args, growth)).flatten();
        let Some((general, width)) = general else { return Source::Rules };
        let known = self.chart.find(subgoals, Key::of(&general));
        known
            .or_else(|| self.chart.subsuming(builder, subgoals, &general))
            .map_or(Source::Call(general, width), Source::Table)
    }

    #[inline(always)]
    fn open_table(&mut self, call: Call<'_>, growth: Growth, has_generator: bool) -> TableId {
        let settings = self.machine.settings();
        let table =
            self.chart.open(call.subgoals, call.key, call.width, growth, settings.record || settings.trace);
        if settings.trace {
            let item = self.premises().current_item();
            self.chart[table].set_item(item.unwrap_or(0));
        }
        if has_generator {
            (self.stats.tables, self.stats.items) = (self.stats.tables + 1, self.stats.items + 1);
            let subgoals = &mut self.chart[call.subgoals];
            subgoals.policy().owner.into_iter().for_each(|pred| self.ledger.tally(pred).tables += 1);
            let may_subsume = matches!(subgoals.policy().sharing, Sharing::OnceLooping | Sharing::Subsuming);
            if may_subsume && call.width > 0 && call.is_canonical {
                subgoals.add_producer(table);
            }
        }
        table
    }

    /// Sets a new table to work for the caller whose choice is the newest, who wants the answers of `wanted`.
    #[inline(always)]
    pub(super) fn start_table(&mut self, table: TableId, wanted: TableId, course: Course) -> Pc {
        let schedule = self.chart.policy(table).schedule;
        let is_put_off = matches!(
            (schedule, self.agenda.pace()),
            (Schedule::Rounds, Pace::Rounds)
                | (Schedule::SameItemset | Schedule::NextItemset, Pace::Itemsets)
        );
        if is_put_off {
            match schedule {
                Schedule::SameItemset => self.agenda.work().tasks.push_back(Task::Start(table)),
                _ => self.agenda.work().next_round.push(Task::Start(table)),
            }
        } else {
            let (demand, is_eager) = self.demand(wanted);
            let course = if schedule == Schedule::Nested { course } else { Course::Stalled };
            let component = Component::new(demand, schedule.into(), course, is_eager);
            self.agenda.push(&self.chart, component, self.machine.height(), demand);
            self.machine.park(Retry::Generator(table), 0);
            self.tracer.begin_round(schedule == Schedule::Rounds);
        }
        self.chart[table].set_progress(Progress::Running(self.agenda.join(table)));
        if !self.chart.policy(table).moded.is_empty() {
            self.agenda.make_eager();
        }
        if table != wanted {
            self.follow(wanted, table);
        }
        if is_put_off { Pc::FAIL } else { self.generate(table) }
    }

    /// Starts the rules of a table on a fresh copy of its call.
    pub(super) fn generate(&mut self, table: TableId) -> Pc {
        let terms = self.machine.terms_mut();
        self.vars.clear();
        self.vars.extend((0..self.chart[table].width()).map(|_| terms.new_var()));
        self.tuple.clear();
        self.tuple.extend(self.chart.call(table).iter().map(|&arg| terms.thaw_with(arg, &mut self.vars)));
        self.machine.begin_table(table, &self.vars, &self.tuple);
        if self.machine.settings().trace {
            let item = self.chart[table].item();
            self.premises().assume(Premise::Item(item));
        }
        // The same rules with their prefixes shared fill the table of a restricted call faster, in another order.
        let (subgoals, call) = (self.chart[table].subgoals(), self.chart.call(table));
        let factored = self.restriction(subgoals, call).and_then(|restriction| {
            let is_due = !restriction.only_once_looping || self.agenda.is_stalled();
            restriction.factored.filter(|_| is_due && has_only_input(call))
        });
        if factored.is_some() {
            self.chart[table].set_order(Order::Borrowed);
        }
        self.machine.enter_clauses(factored.unwrap_or(self.chart[subgoals].procedure()))
    }

    /// The arguments of a table's call, with the values that `vars` has or else gains.
    pub(super) fn live_call(&mut self, table: TableId, vars: &mut Vec<Term>) -> Vec<Term> {
        self.chart.call(table).iter().map(|&arg| self.machine.terms_mut().thaw_with(arg, vars)).collect()
    }
}
