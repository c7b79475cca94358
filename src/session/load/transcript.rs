//! Loading a file for its text, as a transformation needs it, and not to run it.

use std::path::Path;

use crate::session::{Diagnostic, Error, Session};
use crate::syntax::Span;
use crate::term::{Frozen, Term};
use crate::transform::Statement;

/// The directives that can change how the rest of a file is read or checked.
const FOR_READING: &[&str] = &[
    ",",
    "[|]",
    "consult",
    "discontiguous",
    "dynamic",
    "ensure_loaded",
    "include",
    "module",
    "multifile",
    "op",
    "set_prolog_flag",
    "style_check",
    "use_module",
];

impl Session {
    /// Loads a file and gives its statements, expanded, with those of the files that it includes.
    pub(in crate::session) fn transcribe(&mut self, path: &Path) -> Result<Vec<Statement>, Error> {
        self.loader.transcript = Some(Vec::new());
        let loaded = self.load_file(path);
        let transcript = self.loader.transcript.take();
        loaded.map(|()| transcript.unwrap_or_default())
    }

    /// The error for a failed directive, if a transcript could not be written with the right operators.
    pub(super) fn untranscribable(&self, goal: Term) -> Option<Diagnostic> {
        self.loader.transcript.as_ref()?;
        let terms = &self.engine.runtime().terms;
        let is_op = |goal| terms.functor(goal).is_some_and(|functor| terms.name(functor.name()) == "op");
        self.members(goal).into_iter().any(is_op).then(|| {
            Diagnostic::error("this directive failed, so it is not known which operators it declares")
                .help("give each op/3 a directive of its own")
        })
    }

    /// Notes a statement if a transcript is being made. Tells whether it is still to be loaded.
    pub(super) fn note_statement(&mut self, statement: Frozen, names: Term, span: Span) -> bool {
        if self.loader.transcript.is_none() {
            return true;
        }
        let terms = &self.engine.runtime().terms;
        let directive = self.directive_goal(statement.term);
        let directive =
            directive.map(|goal| terms.functor(goal).map_or("", |functor| terms.name(functor.name())));
        if let Some(transcript) = &mut self.loader.transcript
            && self.loader.units.len() == 1
            && directive != Some("include")
        {
            let mut names = Vec::from_iter(terms.items(names).into_iter().flatten().map(Term::as_atom));
            names.resize(statement.slots as usize, None);
            transcript.push(Statement { term: statement.term, names, span });
        }
        directive.is_none_or(|name| FOR_READING.contains(&name))
    }
}
