//! The errors and warnings of one load, with a cap on how many are told.

use web_time::Instant;

use crate::program::Plan;
use crate::session::{Diagnostic, Error, Session, Severity};
use crate::syntax::SourceId;

/// More than this, and the file is probably not what it was taken for.
const MAX_ERRORS: usize = 20;
const MAX_WARNINGS: usize = 10;

#[derive(Clone, Default)]
pub(super) struct Report {
    errors: Vec<Diagnostic>,
    error_count: usize,
    warning_count: usize,
    /// What has been read, and not yet searched for left recursion that goes wrong.
    pub unchecked: Vec<SourceId>,
}

impl Session {
    /// Runs a load that is not part of another. The errors that it reports become its result.
    pub(super) fn reporting<T>(
        &mut self,
        load: impl FnOnce(&mut Session) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.loader.deadline = self.engine.limits.time.and_then(|time| Instant::now().checked_add(time));
        let result = load(self);
        let Report { errors, error_count, warning_count, .. } = std::mem::take(&mut self.loader.report);
        for (count, cap, kind) in
            [(error_count, MAX_ERRORS, "error"), (warning_count, MAX_WARNINGS, "warning")]
        {
            if count > cap {
                let rest = if count - cap == 1 { " is" } else { "s are" };
                let message = format!("{} more {kind}{rest} not shown", count - cap);
                self.tell(&Diagnostic::new(Severity::Note, message));
            }
        }
        result.and_then(|value| if errors.is_empty() { Ok(value) } else { Err(Error::Load(errors)) })
    }

    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        let report = &mut self.loader.report;
        let is_told = match diagnostic.severity {
            Severity::Error => {
                report.error_count += 1;
                report.errors.extend((report.error_count <= MAX_ERRORS).then(|| diagnostic.clone()));
                report.error_count <= MAX_ERRORS
            }
            Severity::Warning => {
                report.warning_count += 1;
                report.warning_count <= MAX_WARNINGS
            }
            Severity::Note => true,
        };
        if is_told {
            self.tell(&diagnostic);
        }
    }

    /// Reports a fault so that loading can go on, and passes on what ends it.
    pub(super) fn forgive<T>(&mut self, result: Result<T, Error>) -> Result<Option<T>, Error> {
        match result {
            Err(Error::Fault(diagnostic)) => {
                self.report(diagnostic);
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    /// Warns of the rules just read whose left recursion cannot be tabled as it stands.
    pub(super) fn warn_of_left_recursion(&mut self) {
        let sources = std::mem::take(&mut self.loader.report.unchecked);
        let runtime = self.engine.runtime_mut();
        for warning in Plan::default().warnings(&mut runtime.terms, &mut runtime.program) {
            if let Some(span) = warning.span.filter(|span| sources.contains(&span.source)) {
                self.report(Diagnostic::warning(warning.to_string()).at(self.locate(span)));
            }
        }
    }

    fn tell(&mut self, diagnostic: &Diagnostic) {
        if let Some(listener) = &mut self.listener {
            listener(diagnostic);
        }
    }
}
