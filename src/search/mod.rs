//! The search: runs the automaton by dynamic programming, as in section 3.1 of Lang's paper.
//!
//! It is the only module that knows both the machine and the chart. The machine makes horizontal
//! transitions for as long as nothing needs sharing, and [`Engine::run`] deals with each push and pop.
//!
//! Two mechanisms keep the rules of order in `docs/tabling.md`.
//!
//! - **Demand.** A table is filled depth first, so its answers come in Prolog's order. It pauses when its
//!   caller has enough to go on with. No count changes that order, or what the table will hold.
//! - **A bounded search beside it.** Where that branch may be endless, the same goal is solved again and
//!   again within growing bounds, on a share of the effort. See `beside`.

mod agenda;
mod aside;
mod batch;
mod beside;
mod best;
mod calls;
mod clock;
mod columns;
mod completion;
mod consume;
mod counters;
mod dotted;
mod extension;
mod failures;
mod fallback;
mod fingerprint;
mod fold;
mod generator;
mod joins;
mod ledger;
mod negation;
mod notes;
mod outcome;
mod pause;
#[cfg(test)]
mod plan_facts;
mod pop;
mod premises;
mod primitives;
mod profile;
mod projection;
mod proofs;
mod push;
mod query;
mod reclaim;
mod replay;
mod retry;
mod stretch;
mod trace;
mod trial;
mod waiting;

pub use aside::Edition;
pub use calls::CallGroups;
pub use dotted::DottedRule;
pub use fold::Foldable;
pub use outcome::{Item, Observer, Outcome, Solution, Stats, TableUse};
pub use profile::Cost;
pub use query::Query;

use crate::automaton::Settings;
use crate::chart::Chart;
use crate::machine::{Machine, Pc, Stop};
use crate::runtime::{Limits, Runtime};
use crate::term::Term;
use agenda::Agenda;
use retry::Retry;

pub struct Engine {
    pub limits: Limits,
    /// The settings for the next outermost query.
    settings: Settings,
    machine: Machine<Retry>,
    chart: Chart,
    agenda: Agenda,
    beside: beside::Beside,
    ledger: ledger::Ledger,
    fingerprinter: fingerprint::Fingerprinter,
    failures: failures::Failures,
    stretches: stretch::Stretches,
    readers: replay::Readers,
    guests: waiting::Guests,
    lookups: columns::Lookups,
    joins: joins::Joins,
    recorder: proofs::Recorder,
    tracer: trace::Tracer,
    notes: notes::Notes,
    observer: Option<Box<dyn Observer>>,
    clock: clock::Clock,
    stats: Stats,
    profile: Option<profile::Profile>,
    /// Whether no caller can tell an answer from a more general one.
    drops_instances: bool,
    garbage: query::Garbage,
    survivors: reclaim::Survivors,
    /// Buffers that are kept only to spare their allocation.
    call: Vec<Term>,
    tuple: Vec<Term>,
    vars: Vec<Term>,
}

impl Engine {
    pub fn new(runtime: Runtime) -> Engine {
        let mut machine = Machine::new(runtime);
        machine.start_afresh(Settings::default(), true);
        Engine {
            limits: Limits::default(),
            settings: Settings::default(),
            machine,
            chart: Chart::default(),
            agenda: Agenda::default(),
            beside: Default::default(),
            ledger: Default::default(),
            fingerprinter: Default::default(),
            failures: Default::default(),
            stretches: Default::default(),
            readers: Default::default(),
            guests: Default::default(),
            lookups: Default::default(),
            joins: Default::default(),
            recorder: Default::default(),
            tracer: Default::default(),
            notes: Default::default(),
            observer: None,
            clock: Default::default(),
            stats: Stats::default(),
            profile: None,
            drops_instances: false,
            garbage: Default::default(),
            survivors: Default::default(),
            call: Vec::new(),
            tuple: Vec::new(),
            vars: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn runtime(&self) -> &Runtime {
        self.machine.runtime()
    }

    pub fn runtime_mut(&mut self) -> &mut Runtime {
        self.machine.runtime_mut()
    }

    #[inline(always)]
    fn premises(&mut self) -> premises::Premises<'_> {
        self.machine.premises_mut().into()
    }

    /// Runs the newest query to its next solution. The error says why there is none.
    fn run(&mut self, mut pc: Pc) -> Result<Solution, Outcome> {
        loop {
            pc = match self.machine.run(pc) {
                // A call: find or open its table, and then go through its answers.
                Stop::Push(tabled, entrance) => self.push(tabled, entrance),
                Stop::PushFlat(tabled, pc) => self.push_flat(tabled, pc),
                Stop::Watch(tabled) => self.watch(tabled),
                // An answer: file it, and schedule the items that wait for it.
                Stop::Pop => self.pop(),
                Stop::Facts(facts, arity) => self.pop_facts(facts, arity),
                // Backtracking: the next answer of a table, or the agenda of its component, or completion.
                Stop::Retry(retry) => self.retry(retry),
                Stop::Leave => self.leave_scope(),
                Stop::Tick => self.tick()?,
                Stop::Overdue(pc) => self.tick_later(pc)?,

                Stop::Primitive(pc) => self.primitive(pc),
                Stop::Effect(pc) => self.before_effect(pc)?,
                Stop::Changed(pc) => self.after_change(pc),
                Stop::Thrown(ball) => self.throw(ball)?,

                Stop::Solution => return Ok(self.solution()),
                Stop::Exhausted => return Err(Outcome::Exhausted),
                Stop::Limit(reason, clause) => return Err(self.stopped(reason, clause)),
                Stop::Halt(status) => return Err(Outcome::Halted(status)),
                Stop::Request(goal, after) => return Err(Outcome::Request { goal, after }),
            };
        }
    }

    #[inline(always)]
    fn retry(&mut self, retry: Retry) -> Pc {
        match retry {
            Retry::Answers { table, next, effects } => self.next_answer(table, next, effects),
            Retry::Feed { table, next, end } => self.feed(table, next, end),
            Retry::Batch { table, next, end } => self.start_feeding(table, next, end),
            Retry::Wait { table, next } => self.wait(table, next),
            Retry::Generator(_) => self.next_task(),
            Retry::Facts(facts, arity) => {
                self.machine.pop_choice();
                self.pop_facts(facts, arity)
            }
            Retry::Rows { lookup, next, end } => self.next_row(lookup, next, end),
            Retry::Negation(table) => self.retry_negation(table),
            Retry::Solved => self.retry_solved(),
            Retry::Leave => self.retry_leave(),
            Retry::Unsolved { since, upsets } => self.retry_unsolved(since, upsets),
            Retry::Offer => self.next_offer(),
            Retry::Fill { table, count } => self.fill(table, count),
        }
    }
}
