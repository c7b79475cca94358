//! Runs an automaton.
//!
//! There is one machine. It runs the rules of the automaton as compiled `code`, depth first, with
//! a stack of frames and a stack of choices. A call to a procedure that has a table goes through
//! `tabling`, which stores the items that let other computations share it.

mod code;
mod derivations;
mod limits;
mod link;
mod machine;
mod outcome;
mod premises;
mod query;
mod tabling;
mod trace;

use crate::automaton::{Move, Settings, Transition};
use crate::runtime::{Exception, Limits, Runtime, StopReason};
pub use derivations::{Derivations, Label, NodeId};
pub use outcome::{Item, Observer, Outcome, Solution, Stats};
pub use query::Query;

use crate::automaton::{Automaton, Builder};
use crate::term::{Frozen, Term};

pub struct Engine {
    pub runtime: Runtime,
    pub limits: Limits,
    /// The settings for the next outermost query.
    settings: Settings,
    automaton: Automaton,
    code: code::Code,
    links: link::Links,
    stack: machine::Stack,
    bags: machine::Bags,
    tables: tabling::Tables,
    groups: tabling::Groups,
    recorder: premises::Recorder,
    tracer: trace::Tracer,
    observer: Option<Box<dyn Observer>>,
    meter: limits::Meter,
    stats: Stats,
    /// Why the machine is about to leave its loop.
    outcome: Option<Outcome>,
    /// How much queries have added to the store since it was last collected.
    garbage: usize,
    /// Likewise, about how much is left of grammar rules that clauses have replaced.
    translated: usize,
    scratch: Scratch,
}

/// Buffers that are kept only to spare their allocation.
#[derive(Default)]
struct Scratch {
    call: Vec<Term>,
    tuple: Vec<Term>,
    projection: Vec<Term>,
    vars: Vec<Term>,
    values: Vec<Term>,
    frames: Vec<(code::Pc, usize)>,
}

impl Engine {
    pub fn new(runtime: Runtime) -> Engine {
        Engine {
            runtime,
            limits: Limits::default(),
            settings: Settings::default(),
            automaton: Automaton::default(),
            code: code::Code::default(),
            links: link::Links::default(),
            stack: machine::Stack::default(),
            bags: machine::Bags::default(),
            tables: tabling::Tables::default(),
            groups: tabling::Groups::default(),
            recorder: premises::Recorder::default(),
            tracer: trace::Tracer::default(),
            observer: None,
            meter: limits::Meter::default(),
            stats: Stats::default(),
            outcome: None,
            garbage: 0,
            translated: 0,
            scratch: Scratch::default(),
        }
    }

    pub fn settings(&self) -> Settings {
        self.settings
    }

    /// Takes effect with the next query that is not within another.
    pub fn configure(&mut self, settings: Settings) {
        self.settings = settings;
    }

    /// No query may be running.
    pub fn tune(&mut self, tuning: crate::Tuning) {
        self.runtime.tuning = tuning;
        self.start_afresh();
    }

    /// Returns the observer that this one replaces.
    pub fn observe(&mut self, observer: Option<Box<dyn Observer>>) -> Option<Box<dyn Observer>> {
        std::mem::replace(&mut self.observer, observer)
    }

    /// The back pointers of the running or the last query.
    pub fn derivations(&self) -> &Derivations {
        &self.recorder.derivations
    }

    /// The transitions for the program and, if one is given with its variables' names, a query.
    /// The error is a frozen ball.
    pub fn transitions(&mut self, query: Option<(Frozen, Term)>) -> Result<Vec<Transition>, Term> {
        self.prepare();
        let Runtime { terms, program, syntax, .. } = &mut self.runtime;
        let listed =
            Builder { automaton: &mut self.automaton, terms, program }.transitions(query, &syntax.ops);
        listed.map_err(|refusal| {
            let mark = self.runtime.terms.mark();
            let (ball, _) = self.refusal(refusal);
            let ball = self.freeze_ball(ball);
            self.runtime.terms.undo(mark);
            ball
        })
    }

    /// Notes that a grammar rule that was read is of no more use.
    pub fn discard_rule(&mut self, rule: Term) {
        // A word for each argument, and about as much again for functors and for finding them.
        self.translated += 2 * size_of::<Term>() * rule.size() as usize;
    }

    /// Gives back the memory that past queries left behind, once there is enough of it to be worth
    /// the work. Every [`Term`] and clause number held outside the engine is then invalid.
    pub fn tidy(&mut self) {
        const WORTH_COLLECTING: usize = 16 << 20;
        const MANY_RULES: usize = 128 << 10;
        let kept = self.runtime.terms.stored_bytes() + self.runtime.program.bytes();
        let may_keep = self.limits.memory.map_or(usize::MAX, |limit| limit / 4);
        let is_due = self.garbage > WORTH_COLLECTING.max(kept / 2).min(may_keep)
            || self.tables.bytes() > may_keep.min(1 << 30);
        // Grammar rules, as they were read, are most of CommandTalk's store. They are not worth a table, though.
        let has_new_grammar =
            self.translated > MANY_RULES.max(self.runtime.terms.stored_bytes() / 4) && !self.tables.has_any();
        if (is_due || has_new_grammar) && self.stack.choices.is_empty() {
            self.catch_up();
            self.runtime.collect();
            self.automaton = Automaton::default();
            self.start_afresh();
            (self.stack, self.recorder, self.garbage, self.translated) = Default::default();
        }
    }

    fn builder(&mut self) -> Builder<'_> {
        Builder {
            automaton: &mut self.automaton,
            terms: &mut self.runtime.terms,
            program: &mut self.runtime.program,
        }
    }
}
