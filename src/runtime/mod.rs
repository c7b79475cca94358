//! What a built-in can see and change: the terms, the program, the flags and the streams.

mod arguments;
pub mod arithmetic;
mod clauses;
mod encoding;
mod errors;
mod globals;
mod limits;
mod random;
mod references;
mod streams;

use web_time::Instant;

pub use arguments::count_of;
pub use clauses::Addition;
pub use encoding::Encoding;
pub use globals::Globals;
pub use limits::{Exception, Limits, StopReason};
pub use random::Random;
pub use streams::{AtEnd, Input, Output, Position, Stream, StreamId, Streams};

use crate::hash::Set;
use crate::program::Program;
use crate::syntax::Syntax;
use crate::term::{Functor, Mark, Terms};
use crate::tuning::Tuning;

/// The most that one built-in may allocate when no memory limit is set: the heap has no addresses
/// for more.
const ADDRESSABLE: usize = if usize::BITS > 32 { (16_u64 << 30) as usize } else { isize::MAX as usize };

pub struct Runtime {
    pub terms: Terms,
    pub program: Program,
    pub syntax: Syntax,
    pub streams: Streams,
    pub tuning: Tuning,
    /// The flag `unknown`: whether a call of an undefined predicate fails instead of raising an error.
    pub unknown_fails: bool,
    /// Whether a side effect needs leave, because the work in hand may be shared or thrown away.
    pub is_guarded: bool,
    /// How often a random number or the time has been evaluated.
    pub impure_values: u64,
    pub globals: Globals,
    pub random: Random,
    pub references: references::References,
    calculator: arithmetic::Calculator,
    protected: Set<Functor>,
    limits: Limits,
    deadline: Option<Instant>,
    pub born: Instant,
}

/// What belongs to a running query, while another engine runs its own.
pub struct Underway {
    cleanups: globals::Cleanups,
    streams: (StreamId, StreamId),
}

impl Runtime {
    /// A runtime with no predicate at all.
    pub fn empty() -> Runtime {
        let (mut terms, program) = (Terms::default(), Program::default());
        let syntax = Syntax::new(&mut terms);
        Runtime {
            streams: Streams::new(&mut terms),
            tuning: Tuning::default(),
            unknown_fails: false,
            is_guarded: false,
            impure_values: 0,
            globals: Globals::default(),
            random: Random::default(),
            references: Default::default(),
            calculator: arithmetic::Calculator::new(&mut terms),
            protected: clauses::protected_functors(&mut terms),
            limits: Limits::default(),
            deadline: None,
            born: Instant::now(),
            terms,
            program,
            syntax,
        }
    }

    /// A copy with the same program, whose standard streams are not connected to anything.
    /// The bindings and cleanups of a running query stay behind.
    pub fn fork(&self) -> Runtime {
        let (mut terms, mut globals) = (self.terms.clone(), self.globals.clone());
        terms.undo(Mark::default());
        terms.protect(Mark::default());
        globals.replace_cleanups(Default::default());
        Runtime {
            streams: Streams::new(&mut terms),
            terms,
            program: self.program.clone(),
            syntax: self.syntax.clone(),
            globals,
            random: self.random.clone(),
            references: self.references.clone(),
            calculator: self.calculator.clone(),
            protected: self.protected.clone(),
            limits: self.limits.clone(),
            ..*self
        }
    }

    pub fn set_aside(&mut self) -> Underway {
        let streams = (self.streams.current_input, self.streams.current_output);
        Underway { cleanups: self.globals.replace_cleanups(Default::default()), streams }
    }

    pub fn take_up(&mut self, underway: Underway) {
        self.globals.replace_cleanups(underway.cleanups);
        (self.streams.current_input, self.streams.current_output) = underway.streams;
        self.terms.protect(self.terms.mark());
    }

    /// Frees the frozen terms that neither a clause nor a global variable holds.
    pub fn collect(&mut self) {
        self.references.renumber(&self.program);
        self.terms.collect(|keep| {
            self.program.collect(keep);
            self.globals.collect(keep);
        });
    }

    /// Tells the built-ins the limits of a query that starts now.
    pub fn begin_query(&mut self, limits: &Limits) {
        self.deadline = limits.time.and_then(|time| Instant::now().checked_add(time));
        self.limits = limits.clone();
    }

    /// The memory that terms and clauses take.
    pub fn bytes(&self) -> usize {
        self.terms.live_bytes() + self.terms.stored_bytes() + self.program.bytes()
    }

    /// How many more bytes a built-in may take.
    pub fn room(&self) -> usize {
        self.limits.memory.unwrap_or(ADDRESSABLE).saturating_sub(self.bytes())
    }

    /// Stops the run unless `count` more things of `size` bytes each fit within the memory limit.
    #[inline]
    pub fn reserve(&self, count: usize, size: usize) -> Result<(), Exception> {
        /// The engine notices the growth that comes by steps as small as this.
        const SMALL: usize = 4096;
        let wanted = count.saturating_mul(size);
        if wanted > SMALL && wanted > self.room() { Err(Exception::Stop(StopReason::Memory)) } else { Ok(()) }
    }

    /// Stops the run if its time is up or it was interrupted. For built-ins that may take long.
    pub fn check_clock(&self) -> Result<(), Exception> {
        if self.limits.is_interrupted() {
            Err(Exception::Stop(StopReason::Interrupted))
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Exception::Stop(StopReason::Time))
        } else {
            Ok(())
        }
    }
}
