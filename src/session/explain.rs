//! Exceptions and limits, put in words.

use super::{Diagnostic, Error, Location, Session};
use crate::automaton::Search;
use crate::program::{ClauseId, PredId, Tabling};
use crate::runtime::StopReason;
use crate::syntax::{Span, slot_names};
use crate::term::{Atom, Functor, Shape, Term};

/// How much of a term or a goal a message quotes.
const QUOTED_CHARACTERS: usize = 160;

impl Session {
    pub(crate) fn locate(&self, span: Span) -> Location {
        Location::new(&self.engine.runtime().program.sources[span.source], span)
    }

    /// Explains a frozen `ball` that was thrown in `clause` while the goal at `origin` ran.
    pub(crate) fn uncaught(
        &self,
        ball: Term,
        clause: Option<ClauseId>,
        origin: Option<&Location>,
    ) -> Diagnostic {
        let (program, terms) = (&self.engine.runtime().program, &self.engine.runtime().terms);
        let Some([formal, context]) = terms.unpack(ball, Atom::ERROR) else {
            let diagnostic = Diagnostic::error(format!("uncaught exception: {}", self.quote(ball)));
            return self.place(diagnostic, terms.find_atom("throw"), clause, origin);
        };
        let mut diagnostic = Diagnostic::error(self.describe(formal));
        let mut culprit = None;
        if let Some(functor) = self.unknown_predicate(formal) {
            let caller = clause.map(|clause| program.clause(clause));
            if caller.is_some_and(|caller| caller.is_grammar_rule) && functor.arity() >= 2 {
                let name = self.quote(functor.name().into());
                diagnostic.message += &format!(", or nonterminal {name}//{}", functor.arity() - 2);
            }
            diagnostic.help = self.suggest_predicate(functor);
            culprit = Some(functor.name());
        } else if let Shape::Compound(_, &[caller, detail]) = terms.shape(context) {
            if let Some(functor) = self.indicated(caller) {
                let name = self.quote(functor.name().into());
                diagnostic.message = format!("{name}/{}: {}", functor.arity(), diagnostic.message);
                culprit = Some(functor.name());
            }
            match terms.shape(detail) {
                Shape::Atom(text) => diagnostic.notes.push(terms.name(text).into()),
                Shape::String(text) => diagnostic.notes.push(text.into()),
                _ => {}
            }
        }
        self.place(diagnostic, culprit, clause, origin)
    }

    /// Points at the culprit in the clause, or failing that in the goal.
    fn place(
        &self,
        mut diagnostic: Diagnostic,
        culprit: Option<Atom>,
        clause: Option<ClauseId>,
        origin: Option<&Location>,
    ) -> Diagnostic {
        let (program, terms) = (&self.engine.runtime().program, &self.engine.runtime().terms);
        let clause =
            clause.map(|clause| program.clause(clause)).filter(|clause| !program[clause.pred].is_library());
        let written = clause.and_then(|clause| clause.span).map(|span| self.locate(span));
        if let Some(clause) = clause {
            let goal =
                origin.map(|origin| format!(", while running {}", excerpt(&origin.source()[origin.span()])));
            let note = format!("in a clause of {}{}", self.indicator(clause.pred), goal.unwrap_or_default());
            diagnostic.notes.push(note);
        }
        let location = written.or_else(|| origin.cloned());
        let narrowed =
            culprit.zip(location.as_ref()).and_then(|(name, at)| at.body().find_name(terms.name(name)));
        diagnostic.at(narrowed.or(location))
    }

    /// The first argument of an ISO error term, as a sentence.
    fn describe(&self, formal: Term) -> String {
        let terms = &self.engine.runtime().terms;
        let words = |term: Term| match terms.shape(term) {
            Shape::Atom(name) => terms.name(name).replace('_', " "),
            Shape::String(text) => text.into(),
            _ => self.quote(term),
        };
        let is = |term: Term, name: &str| term.as_atom().is_some_and(|atom| terms.name(atom) == name);
        let name = terms.functor(formal).map_or("", |functor| terms.name(functor.name()));
        match (name, terms.args(formal)) {
            ("instantiation_error", []) => "an argument is not bound enough".into(),
            ("uninstantiation_error", &[found]) => {
                format!("expected a free variable, found {}", self.quote(found))
            }
            ("type_error", &[kind, found]) if is(kind, "evaluable") => {
                format!("{} is not a number or an arithmetic function", self.quote(found))
            }
            ("type_error", &[kind, found]) => {
                format!("type error: expected {}, found {}", words(kind), self.quote(found))
            }
            ("domain_error", &[kind, found]) => {
                format!("domain error: expected {}, found {}", words(kind), self.quote(found))
            }
            ("existence_error", &[kind, missing]) if is(kind, "procedure") => {
                format!("unknown predicate {}", self.quote(missing))
            }
            ("existence_error", &[kind, missing]) if is(kind, "source_sink") => {
                format!("there is no file {}", self.quote(missing))
            }
            ("existence_error", &[kind, goal]) if is(kind, "matching_rule") => {
                format!("no rule matches {}", self.quote(goal))
            }
            ("existence_error", &[kind, missing, ..]) => {
                format!("there is no {} {}", words(kind), self.quote(missing))
            }
            ("permission_error", &[action, kind, object]) => {
                format!("no permission to {} {} {}", words(action), words(kind), self.quote(object))
            }
            ("evaluation_error", &[what]) if is(what, "zero_divisor") => "division by zero".into(),
            ("evaluation_error", &[what]) => format!("arithmetic error: {}", words(what)),
            ("representation_error", &[what]) => format!("cannot represent: {}", words(what)),
            ("resource_error", &[what]) => format!("not enough resources: {}", words(what)),
            ("syntax_error", &[what]) => format!("syntax error: {}", words(what)),
            ("unsupported", &[feature, goal]) => {
                format!("{} needs {}, which nabla does not have", self.quote(goal), words(feature))
            }
            ("cannot_run", &[method, goal, why]) => {
                format!("{} cannot run {}, which {}", words(method), self.quote(goal), words(why))
            }
            ("format", &[what]) => words(what),
            ("format_argument_type", &[letter, found]) => {
                format!("~{} cannot show {}", words(letter), self.quote(found))
            }
            ("io_error", &[action, stream, reason]) => {
                format!("cannot {} {}: {}", words(action), self.quote(stream), words(reason))
            }
            ("assertion_error", &[_, goal]) => format!("the assertion {} does not hold", self.quote(goal)),
            _ => format!("uncaught error: {}", self.quote(formal)),
        }
    }

    fn unknown_predicate(&self, formal: Term) -> Option<Functor> {
        let terms = &self.engine.runtime().terms;
        let [kind, indicator] = terms.unpack(formal, terms.find_atom("existence_error")?)?;
        self.indicated(indicator).filter(|_| kind.as_atom() == terms.find_atom("procedure"))
    }

    /// The functor meant by `Name/Arity` or `Name//Arity`, in whatever module.
    pub(crate) fn indicated(&self, indicator: Term) -> Option<Functor> {
        let terms = &self.engine.runtime().terms;
        let unqualified = |term| terms.unpack(term, Atom::COLON).map_or(term, |[_, inner]| inner);
        let (name, arity, extra) = match terms.shape(unqualified(indicator)) {
            Shape::Compound(Atom::SLASH, &[name, arity]) => (name, arity, 0),
            Shape::Compound(Atom::DOUBLE_SLASH, &[name, arity]) => (name, arity, 2),
            _ => return None,
        };
        let arity = usize::try_from(arity.as_small()?).ok()? + extra;
        (arity <= Functor::MAX_ARITY).then_some(Functor::new(unqualified(name).as_atom()?, arity))
    }

    /// A term as a message quotes it.
    pub(crate) fn quote(&self, term: Term) -> String {
        let names = slot_names(&self.engine.runtime().terms, term);
        excerpt(&self.writer().names(&names).limit(4 * QUOTED_CHARACTERS).text(term))
    }

    pub(crate) fn limit_reached(&self, reason: StopReason) -> String {
        let limits = &self.engine.limits;
        match reason {
            StopReason::Time => {
                format!("the time limit of {} s was reached", limits.time.unwrap_or_default().as_secs_f64())
            }
            StopReason::Memory => match limits.memory {
                Some(bytes) => format!("the memory limit of {} was reached", size_text(bytes)),
                None => "memory ran out".into(),
            },
            StopReason::Steps => {
                format!("the limit of {} steps was reached", limits.steps.unwrap_or_default())
            }
            StopReason::Interrupted => "interrupted".into(),
        }
    }

    /// Explains why the search stopped while `growing` was at work.
    pub(crate) fn stopped(&self, reason: StopReason, growing: Option<PredId>) -> Error {
        let program = &self.engine.runtime().program;
        let mut message = self.limit_reached(reason);
        let Some(pred) = growing else { return Error::Stopped(reason, Diagnostic::error(message)) };
        let name = self.indicator(pred);
        let activity = if reason == StopReason::Memory { "growing" } else { "running" };
        message += &format!(" while {name} was {activity}");
        let help = if self.engine.settings().effective().search != Search::Tabled {
            "this search may loop where the tabled search ends".into()
        } else if program[pred].tabling == Tabling::Never {
            format!("{name} is declared `untable`, so its recursion may loop")
        } else {
            format!(
                "if {name} has endless answers or calls, bind more of its arguments or take fewer answers"
            )
        };
        let help = (reason != StopReason::Interrupted).then_some(help);
        Error::Stopped(reason, Diagnostic { help, ..Diagnostic::error(message) })
    }
}

/// The start of a text, on one line.
fn excerpt(text: &str) -> String {
    let end = text.char_indices().nth(QUOTED_CHARACTERS).map_or(text.len(), |(at, _)| at);
    let lines: Vec<_> = text[..end].lines().map(str::trim).collect();
    lines.join(" ") + if end < text.len() { "..." } else { "" }
}

/// A number of bytes, in the manner of `512M` or `1.5G`.
pub(crate) fn size_text(bytes: usize) -> String {
    let units = [(1 << 30, "G"), (1 << 20, "M"), (1 << 10, "K")];
    let (size, unit) = units.into_iter().find(|&(size, _)| bytes >= size).unwrap_or((1, "B"));
    format!("{}{unit}", (bytes as f64 / size as f64 * 10.0).round() / 10.0)
}
