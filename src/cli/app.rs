//! What every command works with: a session, the options and the console.

use std::io::IsTerminal;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use serde_json::json;

use super::console::{Console, Style, json_text};
use super::options::Options;

use super::trace::Tracer;
use crate::automaton::{ItemNotation, Strategy};
use crate::runtime::StopReason;
use crate::search::Stats;
use crate::search::TableUse;
use crate::session::{Diagnostic, Error, Session, Severity, size_text};

/// How a command ended. The numbers are exit statuses, and the worst wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success = 0,
    /// No answer, a sentence without a parse, or a failed test or check.
    Failure = 1,
    Error = 2,
    Limit = 3,
}

impl Status {
    pub fn of(success: bool) -> Status {
        if success { Status::Success } else { Status::Failure }
    }
}

pub struct App {
    pub session: Session,
    pub options: Options,
    pub console: Console,
    pub tracer: Tracer,
    /// Whether someone sits at the prompt.
    pub is_interactive: bool,
    pub last_query: Option<LastQuery>,
    /// The key that ended a pause, if it may begin the next entry.
    pub typed_ahead: Option<char>,
    has_load_errors: Arc<AtomicBool>,
}

/// What the prompt remembers of a query.
pub struct LastQuery {
    pub subject: Subject,
    pub has_effects: bool,
    /// How many answers were shown, if the search was not complete.
    pub cut_short_at: Option<usize>,
    pub stats: Stats,
    pub uses: Vec<TableUse>,
    pub time: Duration,
}

/// What a query asks about.
#[derive(Clone)]
pub enum Subject {
    Goal(String),
    Sentence(String),
}

impl App {
    pub fn new(options: Options) -> App {
        let console = Console::new(&options);
        let tracer = Tracer::new(console.clone());
        let mut session = Session::new();
        session.set_strategy(options.strategy);
        session.set_search(options.search);
        session.set_trace(options.trace);
        session.set_audit(options.stats);
        session.set_time_limit(options.timeout);
        session.set_memory_limit(Some(options.max_memory));
        session.set_header((options.header || options.no_header).then_some(options.header));
        session.engine.runtime_mut().streams.set_input(Box::new(std::io::stdin()));
        tracer.connect(&mut session);
        let has_load_errors = Arc::new(AtomicBool::new(false));
        let (listener, flag) = (console.clone(), Arc::clone(&has_load_errors));
        session.on_diagnostic(move |diagnostic| {
            flag.fetch_or(diagnostic.severity == Severity::Error, Ordering::Relaxed);
            listener.report(diagnostic);
        });
        let mut app = App {
            session,
            options,
            console,
            tracer,
            is_interactive: false,
            last_query: None,
            typed_ahead: None,
            has_load_errors,
        };
        app.apply_notation();
        app
    }

    /// A person reads rules, and a program or a reader of Lang's paper reads atoms.
    pub fn notation(&self) -> ItemNotation {
        let is_read = std::io::stderr().is_terminal() && !self.console.is_json;
        let wants_rules = is_read && self.options.strategy != Strategy::TopDown;
        self.options.notation.unwrap_or(if wants_rules { ItemNotation::Rules } else { ItemNotation::Atoms })
    }

    /// Called when the options that it depends on have changed.
    pub fn apply_notation(&mut self) {
        let (notation, mut trace) = (self.notation(), self.tracer.state());
        if std::mem::replace(&mut trace.notation, notation) != notation {
            trace.kept = None;
        }
        self.session.set_notation(notation);
    }

    /// Loads a file. Mistakes in it are reported and remembered for the exit status.
    pub fn load(&mut self, path: &Path) -> Result<(), Error> {
        match self.session.load_file(path) {
            Err(Error::Load(_)) => Ok(()),
            other => other,
        }
    }

    pub fn load_all(&mut self, paths: &[impl AsRef<Path>]) -> Result<(), Error> {
        paths.iter().try_for_each(|path| self.load(path.as_ref()))
    }

    /// Tells whether any file has had an error since this was last asked.
    pub fn take_load_errors(&self) -> bool {
        self.has_load_errors.swap(false, Ordering::Relaxed)
    }

    pub fn report(&self, error: &Error) -> Status {
        self.console.report_error(error)
    }

    /// Prints the counters of the last query.
    pub fn report_stats(&mut self, time: Duration) {
        self.console.report_stats(&self.session.stats(), &self.session.engine.table_uses(), time);
    }

    pub fn exit(mut self, result: Result<Status, Error>) -> u8 {
        let floor = if self.take_load_errors() { Status::Error } else { Status::Success };
        let code = match result {
            Ok(status) => status.max(floor) as u8,
            Err(Error::Halted(0)) => floor as u8,
            Err(Error::Halted(status)) => status as u8,
            Err(error) => self.report(&error) as u8,
        };
        self.console.show_progress("");
        self.session.engine.runtime_mut().streams.flush_all();
        // The operating system frees a large program faster than its destructors would.
        std::mem::forget(self);
        code
    }
}

impl Console {
    /// Prints an error, unless that was done as it was found.
    pub fn report_error(&self, error: &Error) -> Status {
        match error {
            Error::Stopped(reason, diagnostic) => {
                let option = match reason {
                    StopReason::Time => Some("`--timeout` sets the limit"),
                    StopReason::Memory => Some("`--max-memory` sets the limit"),
                    _ => None,
                };
                self.report(&option.into_iter().fold(diagnostic.clone(), Diagnostic::note));
                Status::Limit
            }
            Error::Fault(diagnostic) => {
                self.report(diagnostic);
                Status::Error
            }
            Error::Load(_) | Error::Halted(_) => Status::Error,
        }
    }

    /// Prints the counters of a query on standard error.
    pub fn report_stats(&self, stats: &Stats, uses: &[TableUse], time: Duration) {
        let counters = counters(stats);
        if self.is_json {
            let mut object = serde_json::Map::from_iter(
                counters.iter().map(|&(name, count)| (name.replace(' ', "_"), json!(count))),
            );
            object.extend([
                ("memory".into(), json!(stats.memory)),
                ("seconds".into(), json!(time.as_secs_f64())),
            ]);
            let row = |used: &TableUse| json!({ "predicate": used.predicate, "tables": used.tables, "hits": used.hits, "why": used.why });
            object.extend((!uses.is_empty()).then(|| ("predicates".into(), uses.iter().map(row).collect())));
            return self.tell(json_text(&object.into()));
        }
        let counts = counters.into_iter().map(|(name, count)| (name, count.to_string()));
        for (name, value) in counts.chain([("memory", size_text(stats.memory)), ("time", time_text(time))]) {
            self.tell(format!("{} {value}", self.err.paint(&format!("{name:<20}"), Style::Faint)));
        }
        let Some(width) = uses.iter().map(|used| used.predicate.chars().count().max(20)).max() else {
            return;
        };
        let heading = format!("{:<width$} {:>9} {:>9}  why", "predicate", "tables", "hits");
        self.tell(format!("\n{}", self.err.paint(&heading, Style::Faint)));
        for TableUse { predicate, tables, hits, why } in uses {
            self.tell(format!("{predicate:<width$} {tables:>9} {hits:>9}  {why}"));
        }
    }
}

fn counters(stats: &Stats) -> Vec<(&'static str, u64)> {
    let mut counters = vec![
        ("items", stats.items),
        ("tables", stats.tables),
        ("answers", stats.answers),
        ("subsumed", stats.subsumed),
        ("collected", stats.collected),
        ("steps", stats.steps),
        ("unifications", stats.unifications),
    ];
    if let Some((useful, useless)) = stats.useful_and_useless {
        counters.extend([
            ("dynamic transitions", stats.dynamic_transitions),
            ("useful items", useful),
            ("useless items", useless),
        ]);
    }
    counters
}

pub fn time_text(time: Duration) -> String {
    match time.as_secs_f64() {
        seconds if seconds < 1.0 => format!("{:.1} ms", seconds * 1e3),
        seconds => format!("{seconds:.2} s"),
    }
}
