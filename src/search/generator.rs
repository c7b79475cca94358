//! The first call of a subgoal: opening its table, and starting the generator that fills it.

use super::Engine;
use super::agenda::{Component, Course, Pace, Task};
use super::premises::Premise;
use super::retry::Retry;
use crate::automaton::{Schedule, Sharing};
use crate::chart::{Growth, Key, Manner, Order, Progress, SubgoalsId, has_only_input};
use crate::machine::{Pc, TableId};
use crate::term::Term;

/// A frozen call. The machine's frame holds what the caller has for each of its variables.
#[derive(Clone, Copy)]
pub(super) struct Call<'a> {
    pub subgoals: SubgoalsId,
    pub key: Key<'a>,
    pub width: usize,
    pub is_negated: bool,
    /// Whether its variables are numbered as they occur and have no goals, as subsumption expects.
    pub is_canonical: bool,
    /// Whether the caller has bound an argument that a restriction leaves free.
    pub is_narrower: bool,
    /// How many compounds were frozen for it.
    pub effort: u32,
}

/// Where a new table gets its answers, if not from its rules.
enum Source {
    /// From the table of a more general call.
    Table(TableId),
    /// Likewise, but that call, which has so many variables, has no table yet.
    Call(Vec<Term>, usize),
}

impl Engine {
    #[inline(never)]
    pub(super) fn first_call(&mut self, call: Call<'_>) -> Pc {
        if self.agenda.top().is_none() {
            self.chart.merged().clear();
        }
        self.machine.pay_for_freezing();
        let (growth, grows) = self.growth(call.subgoals, call.key.args, call.effort);
        let is_too_large =
            grows && self.chart[call.subgoals].manner() == Manner::Bounded && self.beside.is_too_high(growth);
        let source = match self.chart[call.subgoals].policy().sharing {
            Sharing::OnceLooping if !(is_too_large || self.agenda.is_stalled()) => None,
            _ => self.source(call, growth, is_too_large),
        };
        if let Some(source) = source {
            return self.follow_source(call, growth, source, is_too_large);
        } else if is_too_large {
            return self.cut_off_call();
        }
        let table = self.open_for_caller(call, growth, true);
        if call.is_narrower {
            self.report_general(table, table);
        }
        self.start_table(table, table, Course::Unknown)
    }

    #[inline(never)]
    fn follow_source(&mut self, call: Call<'_>, growth: Growth, source: Source, is_too_large: bool) -> Pc {
        let table = self.open_for_caller(call, growth, false);
        self.stats.subsumed += 1;
        match source {
            Source::Table(general) => {
                self.report_known_call(general);
                self.follow(table, general);
                Pc::FAIL
            }
            Source::Call(args, width) => {
                let general = self.open_table(Call { key: Key::of(&args), width, ..call }, growth, true);
                self.report_general(general, table);
                // No order is kept beneath a generalised call.
                self.start_table(general, table, if is_too_large { Course::Stalled } else { Course::Unknown })
            }
        }
    }

    #[inline(always)]
    fn open_for_caller(&mut self, call: Call<'_>, growth: Growth, has_generator: bool) -> TableId {
        self.charge(call.subgoals, call.effort);
        let table = self.open_table(call, growth, has_generator);
        self.read(table, call.is_negated);
        table
    }

    /// How a new call compares with its ancestors, and whether it has grown. Growth is a sign of an endless search.
    #[inline(always)]
    pub(super) fn growth(&mut self, subgoals: SubgoalsId, call: &[Term], effort: u32) -> (Growth, bool) {
        let parent = self.machine.owner().map(|owner| (owner, self.chart[owner].growth()));
        if !self.chart[subgoals].policy().may_not_end(call) {
            return (Growth::inherited(parent), false);
        }
        let (growth, grows) = Growth::of(call, parent);
        if grows {
            // The search beside it gets a share of the steps, and here freezing is most of the work.
            if !self.beside.is_running() {
                self.machine.meter_mut().spend(effort.into());
            }
            self.notice_growth(subgoals, call, growth);
        }
        (growth, grows)
    }

    /// With `is_too_large`, the call is generalised if it can be.
    #[inline(never)]
    fn source(&mut self, call: Call<'_>, growth: Growth, is_too_large: bool) -> Option<Source> {
        let (subgoals, args, policy) = (call.subgoals, call.key.args, self.chart[call.subgoals].policy());
        // A call with nothing but its input is as general as can be.
        let is_general = !call.is_canonical || (policy.restriction.is_some() && has_only_input(args));
        let may_follow = match policy.sharing {
            Sharing::MostGeneral(count) => {
                let mut general = args.to_vec();
                (0..count).for_each(|param| general[param] = Term::slot(param as u32));
                let known = self.chart.find(subgoals, Key::of(&general)).map(Source::Table);
                return known.or_else(|| (general != args).then_some(Source::Call(general, count)));
            }
            Sharing::Nothing | Sharing::Variant => return None,
            _ if is_general => return None,
            Sharing::OnceLooping => self.is_order_free(),
            Sharing::Subsuming => true,
        };
        let builder = &mut self.machine.builder();
        if let Some(table) = may_follow.then(|| self.chart.subsuming(builder, subgoals, args)).flatten() {
            return Some(Source::Table(table));
        }
        let (general, width) =
            is_too_large.then(|| self.chart.generalise(builder, subgoals, args, growth))??;
        let known = self.chart.find(subgoals, Key::of(&general));
        let known = known.or_else(|| self.chart.subsuming(builder, subgoals, &general));
        Some(known.map_or(Source::Call(general, width), Source::Table))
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
