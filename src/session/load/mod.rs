//! The loader: from files and texts to clauses.
//!
//! A mistake is reported and its clause skipped, so that one run shows them all. Only a limit or
//! `halt/0,1` ends a load early, and so those are the only errors that pass between these functions.

mod clauses;
mod conditions;
mod directives;
mod files;
mod modules;
mod notations;
mod precedence;
mod report;
mod requests;
mod tables;
mod transcript;
mod units;
mod weights;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use web_time::Instant;

use super::query::syntax_error;
use super::{Diagnostic, Error, Location, Session, Value};
use crate::automaton::Settings;
use crate::hash::Map;
use crate::index::IdVec;
use crate::program::PredId;
use crate::runtime::{Addition, StopReason};
use crate::syntax::{Reader, Source, SourceId};
use crate::term::{Atom, Frozen};
use crate::transform::{Statement, nltk, tag};
use clauses::{Hooks, Ownership};
use conditions::Conditions;
use files::{File, FileId, Repeat};
use modules::{Imports, Module};
use precedence::Precedences;
use report::Report;

/// How many clauses are read between looks at the limits.
const CLAUSES_PER_CHECK: usize = 1024;
/// From so many, it is guessed how much room the rest will take, as far as so many times more.
const SAMPLE_OF_CLAUSES: usize = 1 << 14;
const MOST_SAMPLES: usize = 64;

/// What has been loaded, and what is being loaded.
#[derive(Clone, Default)]
pub(super) struct Loader {
    files: IdVec<FileId, File>,
    modules: Map<Atom, Module>,
    owners: IdVec<PredId, Ownership>,
    /// The head of the first grammar rule.
    start: Option<PredId>,
    /// The text of the goal that `initialization(Goal, main)` named.
    main: Option<String>,
    /// The texts being loaded, innermost last.
    units: Vec<Unit>,
    /// Whether tables have a header, if the user has said, and what has been said of particular ones.
    has_header: Option<bool>,
    tables: Map<PathBuf, tables::TableOptions>,
    hooks: Hooks,
    report: Report,
    /// The statements of the outermost file, if they are wanted.
    transcript: Option<Vec<Statement>>,
    deadline: Option<Instant>,
}

/// A text that is being loaded, with those that it includes.
#[derive(Clone)]
struct Unit {
    /// `None` for clauses typed in, which replace nothing.
    file: Option<FileId>,
    /// The source being read, after those that include it.
    reading: Vec<SourceId>,
    module: Atom,
    conditions: Conditions,
    warns_of_singletons: bool,
    warns_of_gaps: bool,
    /// The predicate of the latest clause.
    previous: Option<PredId>,
    /// The elementary trees declared so far.
    trees: Vec<tag::Declaration>,
    precedences: Precedences,
    tests: Vec<units::TestUnit>,
    /// Goals to run when the text ends.
    initialization: Vec<(Frozen, Option<Location>)>,
}

impl Session {
    /// Loads a file, whose extension may be left out. Loading it again replaces its clauses.
    ///
    /// A clause with an error is skipped and the rest loads, though the result is [`Error::Load`].
    pub fn load_file(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = self.find_file(path.as_ref())?;
        self.outermost_load(|session| {
            let file = session.consult(&path, Repeat::Reload)?;
            session.import_file(file, Imports::default())
        })
    }

    /// Loads a program from memory, as [`Session::load_file`] would from a file called `name`.
    pub fn load_text(&mut self, name: &str, text: &str) -> Result<(), Error> {
        self.outermost_load(|session| {
            let file = session.consult_text(name, text)?;
            session.import_file(file, Imports::default())
        })
    }

    /// Loads a file again, without importing a module that was not imported before.
    #[cfg(feature = "cli")]
    pub(crate) fn reload_file(&mut self, path: &Path) -> Result<(), Error> {
        self.outermost_load(|session| session.reload(path))
    }

    /// Adds the fact `name(args...)` after the others of its predicate.
    ///
    /// A new predicate is made dynamic. One that was loaded without that declaration cannot change.
    ///
    /// ```
    /// use nabla::Value;
    ///
    /// let mut session = nabla::Session::new();
    /// session.add_fact("age", [Value::atom("Ada Lovelace"), 36.into()])?;
    /// assert!(session.holds("age('Ada Lovelace', 36)")?);
    /// # Ok::<(), nabla::Error>(())
    /// ```
    pub fn add_fact(&mut self, name: &str, args: impl IntoIterator<Item = Value>) -> Result<(), Error> {
        let fact = Value::compound(name, args).freeze(&mut self.engine.runtime_mut().terms);
        self.store(fact, Atom::USER, Addition::Last)?;
        Ok(())
    }

    /// The default start symbol: the head of the first grammar rule that was loaded.
    pub(crate) fn start_symbol(&self) -> Option<PredId> {
        self.loader.start
    }

    /// The goal that the program asked to be run as a script.
    #[cfg(feature = "cli")]
    pub(crate) fn main_goal(&self) -> Option<&str> {
        self.loader.main.as_deref()
    }

    /// Adds clauses to those that are loaded, and returns the predicate of the last.
    #[cfg(feature = "cli")]
    pub(crate) fn add_clauses(&mut self, text: &str) -> Result<Option<PredId>, Error> {
        self.outermost_load(|session| {
            let source = Source::new("prompt", text.to_owned());
            let source = session.engine.runtime_mut().program.sources.push(Arc::new(source));
            session.load_unit(None, source, Atom::USER)
        })
    }

    /// A strategy or a trace is meant for queries, and not for directives.
    fn outermost_load<T>(&mut self, load: impl FnOnce(&mut Session) -> Result<T, Error>) -> Result<T, Error> {
        self.prepare();
        self.with_settings(Settings::default(), |session| session.reporting(load))
    }

    /// Loads a source, runs what it left for its end, and returns the predicate of its last clause.
    fn load_unit(
        &mut self,
        file: Option<FileId>,
        source: SourceId,
        module: Atom,
    ) -> Result<Option<PredId>, Error> {
        let (warns_of_singletons, warns_of_gaps) = self
            .loader
            .units
            .last()
            .map_or((true, true), |outer| (outer.warns_of_singletons, outer.warns_of_gaps));
        self.loader.units.push(Unit {
            file,
            reading: Vec::new(),
            module,
            conditions: Conditions::default(),
            warns_of_singletons,
            warns_of_gaps,
            tests: Vec::new(),
            previous: None,
            trees: Vec::new(),
            precedences: Precedences::default(),
            initialization: Vec::new(),
        });

        self.find_hooks();
        let mut result =
            self.read_source(source).and_then(|()| self.end_trees()).and_then(|()| self.end_clauses(source));
        result = result.and_then(|()| self.make_levels(true));
        self.end_conditions();
        self.end_test_units();
        self.end_module();

        if result.is_ok() && self.loader.units.len() == 1 {
            self.warn_of_left_recursion();
        }
        for (goal, location) in std::mem::take(&mut self.unit().initialization) {
            result = result.and_then(|()| self.run_directive(goal, location));
        }
        let last = self.loader.units.pop().and_then(|unit| unit.previous);
        self.find_hooks();
        result.map(|()| last)
    }

    /// Reads a source into the current unit.
    fn read_source(&mut self, id: SourceId) -> Result<(), Error> {
        self.unit().reading.push(id);
        self.loader.report.unchecked.push(id);
        let source = Arc::clone(&self.engine.runtime().program.sources[id]);
        let result = match nltk::Dialect::of_file(&source.name) {
            Some(dialect) => self.read_nltk(&source, id, dialect),
            None => match self.table_format(&source) {
                Some(format) => self.read_table(&source, id, format),
                None => self.read_prolog(&source, id),
            },
        };
        self.unit().reading.pop();
        result
    }

    fn read_prolog(&mut self, source: &Arc<Source>, id: SourceId) -> Result<(), Error> {
        let mut reader = Reader::new(source.text(), id);
        let hashed = self.engine.runtime().terms.hashed_count();
        for count in 1.. {
            let runtime = self.engine.runtime_mut();
            if count == SAMPLE_OF_CLAUSES {
                let added = runtime.terms.hashed_count().saturating_sub(hashed);
                runtime.terms.expect_hashed(
                    hashed + added * (source.text().len() / reader.offset()).min(MOST_SAMPLES),
                );
            }
            match reader.next(&mut runtime.terms, &runtime.syntax) {
                None => break,
                Some(Ok(read)) if read.term == Atom::END_OF_FILE.into() => break,
                Some(Ok(read)) => self.load_term(&read)?,
                Some(Err(_)) if self.unit().conditions.is_skipping() => {}
                Some(Err(error)) => self.report(syntax_error(source, &error)),
            }
            if count % CLAUSES_PER_CHECK == 0 {
                self.check_limits(&source.name)?;
                self.engine.report_load(&source.name, reader.offset(), source.text().len());
            }
        }
        self.check_limits(&source.name)
    }

    fn check_limits(&self, file: &str) -> Result<(), Error> {
        self.check_limits_with(file, 0)
    }

    /// The same, with so many bytes that are not yet part of the program.
    fn check_limits_with(&self, file: &str, pending: usize) -> Result<(), Error> {
        let (limits, runtime) = (&self.engine.limits, self.engine.runtime());
        let bytes = runtime.terms.stored_bytes() + runtime.program.bytes() + pending;
        let reason = if limits.is_interrupted() {
            StopReason::Interrupted
        } else if self.loader.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            StopReason::Time
        } else if limits.memory.is_some_and(|limit| bytes > limit) {
            StopReason::Memory
        } else {
            return Ok(());
        };
        let mut diagnostic =
            Diagnostic::error(format!("{} while loading {file}", self.limit_reached(reason)));
        if let Some(pred) = self.loader.units.last().and_then(|unit| unit.previous) {
            diagnostic = diagnostic.note(format!("the last clause read was one of {}", self.indicator(pred)));
        }
        Err(Error::Stopped(reason, diagnostic))
    }

    fn unit(&mut self) -> &mut Unit {
        self.loader.units.last_mut().expect("clauses are loaded within a unit")
    }

    /// The module that is being loaded, or else `user`.
    fn current_module(&self) -> Atom {
        self.loader.units.last().map_or(Atom::USER, |unit| unit.module)
    }
}
