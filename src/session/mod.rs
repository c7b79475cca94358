//! The front door: load a program, and ask it questions.

mod answer;
mod categories;
mod check;
mod error;
mod explain;
mod listing;
mod load;
mod parse;
mod proofs;
mod query;
pub(crate) mod suggest;
mod transform;
mod value;
mod why_not;

use std::io::{BufRead, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

pub use answer::Answer;
pub use check::{Finding, GrammarSummary, Planned, Report};
pub use error::{Diagnostic, Error, Location, Severity};
pub use listing::ListedRule;
pub use parse::{Chart, ChartItem, Clash, Expected, Rejection};
pub use parse::{Expectation, ParseOptions, Parser, Sentences, TextFile, read_suite};
pub use parse::{Samples, Training};
pub use query::Answers;
pub use value::{Value, Values};
pub use why_not::{Attempt, WhyNot};

#[cfg(feature = "cli")]
pub(crate) use explain::size_text;
#[cfg(feature = "cli")]
pub(crate) use parse::places;

use crate::automaton::{ItemNotation, Search, Settings, Strategy};
use crate::program::PredId;
use crate::runtime::{Limits, Runtime};
use crate::search::{Engine, Observer, Stats};
use crate::syntax::Writer;
use load::Loader;

/// A program, its tables, and the means to query it.
///
/// ```
/// let mut session = nabla::Session::new();
/// session.load_text("graph", "
///     path(X, Y) :- path(X, Z), edge(Z, Y).
///     path(X, Y) :- edge(X, Y).
///     edge(a, b).  edge(b, a).
/// ")?;
/// let mut lines = Vec::new();
/// for answer in session.query("path(a, Where)")? {
///     lines.push(answer?.to_string());
/// }
/// assert_eq!(lines, ["Where = b", "Where = a"]);
/// # Ok::<(), nabla::Error>(())
/// ```
pub struct Session {
    pub(crate) engine: Engine,
    loader: Loader,
    listener: Option<Listener>,
    /// What `trace/0` or `notrace/0` asked for, which takes effect with the next query.
    requested_trace: Option<bool>,
    prover: Option<proofs::Prover>,
}

type Listener = Box<dyn FnMut(&Diagnostic) + Send>;

impl Session {
    /// The memory limit of a new session, in bytes.
    pub const DEFAULT_MEMORY_LIMIT: usize = if usize::BITS > 32 { (4_u64 << 30) as usize } else { 1 << 30 };

    /// A session that knows the built-in and library predicates, and nothing else.
    pub fn new() -> Session {
        let mut session = Session::from_parts(crate::builtins::runtime(), Loader::default());
        session.set_memory_limit(Some(Session::DEFAULT_MEMORY_LIMIT));
        session
    }

    fn from_parts(runtime: Runtime, loader: Loader) -> Session {
        Session { engine: Engine::new(runtime), loader, listener: None, requested_trace: None, prover: None }
    }

    /// Chooses how the automaton is built.
    pub fn set_strategy(&mut self, strategy: Strategy) {
        self.configure(|settings| settings.strategy = strategy);
    }

    /// Chooses how the automaton is run.
    pub fn set_search(&mut self, search: Search) {
        self.configure(|settings| settings.search = search);
    }

    /// Chooses whether [`Strategy::Lalr`] keeps back pointers, to count the items that were of use.
    pub fn set_audit(&mut self, audit: bool) {
        self.configure(|settings| settings.audit = audit);
    }

    /// Chooses whether the observer hears of each item.
    pub fn set_trace(&mut self, trace: bool) {
        self.configure(|settings| settings.trace = trace);
    }

    /// Chooses which points of a rule have an item. A reader of [`Item::dotted`](crate::Item::dotted) wants
    /// [`ItemNotation::Rules`].
    pub fn set_notation(&mut self, notation: ItemNotation) {
        self.configure(|settings| settings.notation = notation);
    }

    /// Chooses whether each query keeps the proofs of its answers, as `--why` does. For nabla's own tests.
    #[doc(hidden)]
    pub fn set_proofs(&mut self, record: bool) {
        self.configure(|settings| settings.record = record);
    }

    /// Changes how the engine spends its effort. For nabla's own tests.
    #[doc(hidden)]
    pub fn tune(&mut self, tuning: crate::Tuning) {
        self.engine.tune(tuning);
    }

    /// Limits the running time of each query, and of each load.
    pub fn set_time_limit(&mut self, limit: Option<Duration>) {
        self.engine.limits.time = limit;
    }

    /// Limits the bytes taken by clauses, terms, tables and stacks together.
    pub fn set_memory_limit(&mut self, bytes: Option<usize>) {
        self.engine.limits.memory = bytes;
    }

    /// Limits the calls and returns of each query. Unlike time, these are the same in every run.
    pub fn set_step_limit(&mut self, steps: Option<u64>) {
        self.engine.limits.steps = steps;
    }

    /// Lets a query that runs as joins use so many threads. A new session uses one, and so starts none.
    pub fn set_jobs(&mut self, jobs: usize) {
        self.engine.set_jobs(jobs);
    }

    /// A handle by which another thread can stop the query or load that is running.
    pub fn canceller(&self) -> Canceller {
        Canceller(Arc::clone(&self.engine.limits.interrupt))
    }

    /// Has the work itself call `must_stop`, thousands of times a second, and cancels it on a yes.
    /// It serves a host that can look for Ctrl-C only on the thread that is at work.
    pub fn cancel_when(&mut self, must_stop: fn() -> bool) {
        self.engine.limits.watch = Some(must_stop);
    }

    /// Sends notes, progress and, when tracing, items to `observer`.
    pub fn observe(&mut self, observer: impl Observer + 'static) {
        self.engine.observe(Some(Box::new(observer)));
    }

    /// Calls `listener` with each error and warning of loading, as it is found.
    pub fn on_diagnostic(&mut self, listener: impl FnMut(&Diagnostic) + Send + 'static) {
        self.listener = Some(Box::new(listener));
    }

    /// Connects the program's standard input, which is otherwise empty.
    pub fn set_input(&mut self, source: impl BufRead + Send + 'static) {
        self.engine.runtime_mut().streams.set_input(Box::new(source));
    }

    /// Connects the program's standard output. Until then, what `write/1` writes is dropped.
    pub fn set_output(&mut self, sink: impl Write + Send + 'static) {
        self.engine.runtime_mut().streams.set_output(Box::new(sink));
    }

    /// Connects the program's standard error.
    pub fn set_error_output(&mut self, sink: impl Write + Send + 'static) {
        self.engine.runtime_mut().streams.set_error(Box::new(sink));
    }

    /// The counters of the last query.
    pub fn stats(&self) -> Stats {
        self.engine.stats()
    }

    /// A copy of the program and settings as they stand, for other threads.
    pub fn share(&self) -> SharedProgram {
        SharedProgram {
            runtime: self.engine.runtime().fork(),
            loader: self.loader.clone(),
            settings: self.engine.settings(),
            limits: self.engine.limits.clone(),
        }
    }

    /// Changes the settings between queries.
    pub(crate) fn configure(&mut self, change: impl FnOnce(&mut Settings)) {
        let mut settings = self.engine.settings();
        change(&mut settings);
        if settings != self.engine.settings() {
            self.engine.configure(settings);
        }
    }

    /// Runs `work` under other settings, and then puts the old ones back.
    pub(crate) fn with_settings<T>(&mut self, settings: Settings, work: impl FnOnce(&mut Session) -> T) -> T {
        let usual = self.engine.settings();
        self.configure(|current| *current = settings);
        let result = work(self);
        self.configure(|current| *current = usual);
        result
    }

    /// Gets ready for an outermost query or load. Every term and clause number held becomes invalid.
    pub(crate) fn prepare(&mut self) {
        self.engine.limits.interrupt.store(false, Ordering::Relaxed);
        if let Some(trace) = self.requested_trace.take() {
            self.set_trace(trace);
        }
        self.prover = None;
        self.engine.tidy();
    }

    /// Writes terms as `writeq/1` does.
    pub(crate) fn writer(&self) -> Writer<'_> {
        Writer::new(&self.engine.runtime().terms, &self.engine.runtime().syntax.ops)
    }

    /// How messages name a predicate: `name/2`, `name//0` for a nonterminal, `module:name/2`.
    pub(crate) fn indicator(&self, pred: PredId) -> String {
        self.engine.runtime().program.indicator(&self.engine.runtime().terms, pred)
    }
}

impl Default for Session {
    fn default() -> Session {
        Session::new()
    }
}

/// Stops what a [`Session`] is running, which then ends in [`Error::Stopped`].
#[derive(Clone, Debug)]
pub struct Canceller(Arc<AtomicBool>);

impl Canceller {
    /// Has no effect on queries that begin later.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// A loaded program that threads can share. Each asks it for a [`Session`] of its own.
///
/// ```
/// let mut session = nabla::Session::new();
/// session.load_text("squares", "square(X, Y) :- Y is X * X.")?;
/// let program = session.share();
/// std::thread::scope(|scope| {
///     scope.spawn(|| assert!(program.session().holds("square(3, 9)").unwrap()));
///     scope.spawn(|| assert!(program.session().holds("square(4, 16)").unwrap()));
/// });
/// # Ok::<(), nabla::Error>(())
/// ```
pub struct SharedProgram {
    runtime: Runtime,
    loader: Loader,
    settings: Settings,
    limits: Limits,
}

impl SharedProgram {
    /// A session with the program, settings and limits. What it asserts or loads is its own.
    pub fn session(&self) -> Session {
        let mut session = Session::from_parts(self.runtime.fork(), self.loader.clone());
        session.configure(|settings| *settings = self.settings);
        session.engine.limits = Limits { interrupt: Arc::default(), ..self.limits.clone() };
        session
    }
}
