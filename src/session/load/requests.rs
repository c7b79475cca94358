//! The built-ins that only the session can carry out, such as `consult/1`.

use super::Repeat;
use super::modules::Imports;
use crate::session::{Diagnostic, Error, Location, Session};
use crate::term::{Atom, Frozen, Term};

enum Request {
    Load { files: Term, repeat: Repeat, imports: Option<Term>, reexport: bool },
    Initialization { goal: Term, when: Option<Term> },
    LoadTable { file: Term, options: Term },
    Make,
    Trace(bool),
}

impl Session {
    fn request(&self, goal: Term) -> Option<Request> {
        let terms = &self.engine.runtime().terms;
        let name = terms.name(terms.functor(goal)?.name());
        let load =
            |files, repeat, imports| Request::Load { files, repeat, imports, reexport: name == "reexport" };
        Some(match (name, terms.args(goal)) {
            ("[|]", [_, _]) => load(goal, Repeat::Reload, None),
            ("consult" | "reconsult", &[files]) | ("load_files", &[files, ..]) => {
                load(files, Repeat::Reload, None)
            }
            ("ensure_loaded", &[files]) => load(files, Repeat::Skip, None),
            ("use_module" | "autoload" | "reexport", &[files, ref imports @ ..]) if imports.len() <= 1 => {
                load(files, Repeat::Skip, imports.first().copied())
            }
            ("initialization", &[goal, ref when @ ..]) if when.len() <= 1 => {
                Request::Initialization { goal, when: when.first().copied() }
            }
            ("load_table", &[file, options]) => Request::LoadTable { file, options },
            ("make", []) => Request::Make,
            ("trace" | "notrace", []) => Request::Trace(name == "trace"),
            _ => return None,
        })
    }

    /// Whether a goal is one of these, and the program has not redefined it.
    pub(crate) fn is_request(&self, goal: Term) -> bool {
        let runtime = self.engine.runtime();
        let pred = runtime
            .terms
            .functor(goal)
            .and_then(|functor| runtime.program.find(self.current_module(), functor));
        self.request(goal).is_some() && pred.is_none_or(|pred| runtime.program[pred].is_library())
    }

    /// Carries out a frozen goal for a running query. The inner error is a ball for it to throw.
    pub(in crate::session) fn serve(&mut self, goal: Term) -> Result<Result<(), Term>, Error> {
        let goal = self.with_slots(goal);
        let result = match self.loader.units.is_empty() {
            true => self.reporting(|session| session.perform(goal, None)),
            false => self.perform(goal, None),
        };
        match result {
            Ok(()) | Err(Error::Load(_)) => Ok(Ok(())),
            Err(Error::Fault(diagnostic)) => Ok(Err(self.ball_for(goal.term, &diagnostic))),
            Err(error) => Err(error),
        }
    }

    /// A request fails only for want of a file that can be loaded.
    fn ball_for(&mut self, goal: Term, diagnostic: &Diagnostic) -> Term {
        let terms = &mut self.engine.runtime_mut().terms;
        let [existence, kind, context] =
            ["existence_error", "source_sink", "context"].map(|name| terms.atom(name));
        let file = terms.args(goal).first().copied().filter(|file| !file.is_open()).unwrap_or(Term::NIL);
        let formal = terms.compound(existence, &[kind.into(), file]);
        let detail = terms.string(&diagnostic.message);
        let context = terms.compound(context, &[Term::slot(0), detail]);
        terms.compound(Atom::ERROR, &[formal, context])
    }

    pub(super) fn perform(&mut self, goal: Frozen, origin: Option<&Location>) -> Result<(), Error> {
        match self.request(goal.term) {
            Some(Request::Load { files, repeat, imports, reexport }) => {
                let imports = Imports { list: imports, reexport };
                self.members(files)
                    .into_iter()
                    .try_for_each(|file| self.load_named(file, repeat, imports, origin))
            }
            Some(Request::Initialization { goal: inner, when }) => {
                self.initialization(Frozen { term: inner, ..goal }, when, origin)
            }
            Some(Request::LoadTable { file, options }) => self.load_table(file, options),
            Some(Request::Make) => self.changed_files().iter().try_for_each(|path| self.reload(path)),
            Some(Request::Trace(trace)) => {
                self.requested_trace = Some(trace);
                Ok(())
            }
            None => Err(Diagnostic::error(format!("cannot carry out {}", self.quote(goal.term))).into()),
        }
    }

    fn initialization(
        &mut self,
        goal: Frozen,
        when: Option<Term>,
        origin: Option<&Location>,
    ) -> Result<(), Error> {
        match when.map(|when| self.quote(when)).as_deref() {
            Some("main") => {
                let names = Vec::from_iter((0..goal.slots).map(|slot| format!("_V{slot}")));
                let text = self.writer().names(&names).text(goal.term);
                self.loader.main = Some(match self.current_module() {
                    Atom::USER => text,
                    module => format!("{}:({text})", self.quote(module.into())),
                });
            }
            when if when == Some("now") || self.loader.units.is_empty() => {
                self.run_directive(goal, origin.cloned())?
            }
            _ => self.unit().initialization.push((goal, origin.cloned())),
        }
        Ok(())
    }

    /// A frozen term with the count of its slots.
    pub(in crate::session) fn with_slots(&self, term: Term) -> Frozen {
        let mut slots = 0;
        self.engine.runtime().terms.each_slot(term, |slot| slots = slots.max(slot + 1));
        Frozen { term, slots }
    }
}
