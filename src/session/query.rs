//! From the text of a goal to its answers, one at a time.

use std::collections::VecDeque;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use smallvec::{SmallVec, smallvec};

use super::answer::Shown;
use super::{Answer, Diagnostic, Error, Location, Session, SharedProgram, Value};
use crate::automaton::Settings;
use crate::search::{Outcome, Query, Solution};
use crate::syntax::{Read, Reader, Source, SyntaxError, compose};
use crate::term::{Atom, Frozen, Term};

/// No more undefined answers than this are held back, so that each of infinitely many arrives.
const MOST_HELD: usize = 1 << 12;

/// A goal as it was read. Its terms last until the next [`Session::prepare`].
pub(crate) struct Question {
    pub read: Read,
    /// The names of its slots, as a frozen list.
    pub names: Term,
    pub location: Location,
}

impl Question {
    pub fn goal(&self) -> Frozen {
        self.read.frozen()
    }
}

impl Session {
    /// Begins a query. A leading `?-` and a closing full stop are optional.
    ///
    /// No work is done until an answer is asked for, so there may be infinitely many:
    ///
    /// ```
    /// let mut session = nabla::Session::new();
    /// session.load_text("numbers", "nat(s(N)) :- nat(N).  nat(0).")?;
    /// let third = session.query("nat(N)")?.nth(2).unwrap()?;
    /// assert_eq!(third.to_string(), "N = s(s(0))");
    /// # Ok::<(), nabla::Error>(())
    /// ```
    pub fn query(&mut self, goal: &str) -> Result<Answers<'_>, Error> {
        self.prepare();
        let question = self.read_question(goal)?;
        Ok(self.ask(question))
    }

    /// Begins a query in which some variables have values, which are never read as text.
    /// The answers leave those variables out, unless the value has variables of its own.
    ///
    /// ```
    /// let mut session = nabla::Session::new();
    /// let name = nabla::Value::atom("it's");
    /// let answer = session.query_with("atom_length(Name, N)", &[("Name", name)])?.next().unwrap()?;
    /// assert_eq!(answer.to_string(), "N = 4");
    /// # Ok::<(), nabla::Error>(())
    /// ```
    pub fn query_with(&mut self, goal: &str, values: &[(&str, Value)]) -> Result<Answers<'_>, Error> {
        self.prepare();
        let mut question = self.read_question(goal)?;
        if !values.is_empty() {
            self.give_values(&mut question, values)?;
        }
        Ok(self.ask(question))
    }

    /// A ground value takes its variable's place, where the plan sees it. Any other is unified with it first.
    fn give_values(&mut self, question: &mut Question, values: &[(&str, Value)]) -> Result<(), Diagnostic> {
        let (read, terms) = (&mut question.read, &mut self.engine.runtime_mut().terms);
        let all = Value::list(values.iter().map(|(_, value)| value.clone())).freeze(terms);
        let list = terms.substitute(all.term, |slot| Term::slot(read.slots + slot));
        let mut places = Vec::from_iter((0..read.slots + all.slots).map(Term::slot));
        for (&(name, _), value) in values.iter().zip(terms.items(list).unwrap_or_default()) {
            let Some(place) = read.variables.iter().position(|variable| terms.name(variable.name) == name)
            else {
                let error = Diagnostic::error(format!("the goal has no variable {name}"));
                return Err(error.at(question.location.clone()));
            };
            if value.is_open() {
                let binding = terms.compound(Atom::EQUALS, &[Term::slot(read.variables[place].slot), value]);
                read.term = terms.compound(Atom::COMMA, &[binding, read.term]);
            } else {
                places[read.variables.remove(place).slot as usize] = value;
            }
        }
        read.term = terms.substitute(read.term, |slot| places[slot as usize]);
        read.slots += all.slots;
        question.names = self.slot_names(&question.read);
        Ok(())
    }

    /// Whether a goal has an answer that is true, and not merely undefined.
    pub fn holds(&mut self, goal: &str) -> Result<bool, Error> {
        let mut answers = self.query(goal)?;
        while let Some(solution) = answers.next_solution()? {
            if !solution.undefined {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The text that `writeq/1` gives a value, with this session's operators.
    pub fn write(&mut self, value: &Value) -> String {
        let frozen = value.freeze(&mut self.engine.runtime_mut().terms);
        self.writer().text(frozen.term)
    }

    /// Reads the one term that a user typed.
    pub(crate) fn read_question(&mut self, text: &str) -> Result<Question, Diagnostic> {
        let text = text.trim();
        let text = compose(text.strip_prefix("?-").unwrap_or(text).trim_start());
        let source = Arc::new(Source::new("query", text.into_owned()));
        let runtime = self.engine.runtime_mut();
        let reader = Reader::new(source.text(), runtime.program.sources.next_id());
        let read = reader.only_term(&mut runtime.terms, &runtime.syntax);
        let read = read.map_err(|error| syntax_error(&source, &error))?;
        Ok(Question { names: self.slot_names(&read), location: Location::new(&source, read.span), read })
    }

    /// The names of a term's slots, as a frozen list of atoms.
    pub(super) fn slot_names(&mut self, read: &Read) -> Term {
        let terms = &mut self.engine.runtime_mut().terms;
        let mut names = vec![Term::UNSET; read.slots as usize];
        for variable in &read.variables {
            names[variable.slot as usize] = variable.name.into();
        }
        for name in names.iter_mut().filter(|name| **name == Term::UNSET) {
            *name = terms.atom("_").into();
        }
        terms.list(&names, Term::NIL)
    }

    pub(crate) fn ask(&mut self, question: Question) -> Answers<'_> {
        let terms = &self.engine.runtime().terms;
        let variables = question.read.variables.iter().map(|v| (terms.name(v.name), v.slot as usize));
        let shown: Arc<[Shown]> = variables
            .filter(|(name, _)| !name.starts_with('_'))
            .map(|(name, slot)| Shown { name: name.into(), slot })
            .collect();
        let settings = self.engine.settings();
        // Someone who has chosen a method, or is watching it, wants to see the whole search.
        let is_plain =
            Settings { search: settings.effective().search, notation: Default::default(), ..settings }
                == Settings::default();
        let slots = Vec::from_iter(shown.iter().map(|variable| Term::slot(variable.slot as u32)));
        let query = self.engine.start_showing(question.goal(), Atom::USER, &slots, is_plain);
        self.engine.name_variables(question.names);
        let is_yes_or_no = is_plain && shown.is_empty() && !self.engine.has_effects(&query);
        Answers {
            session: self,
            query: Some(query),
            question,
            shown,
            seen: FixedBitSet::new(),
            held: VecDeque::new(),
            is_yes_or_no,
            writes_lines: true,
        }
    }

    /// Runs a query to its next solution, and meanwhile does what it asks of the session.
    /// An error that arises outside any clause is placed at `origin`.
    pub(crate) fn advance(
        &mut self,
        query: &mut Query,
        origin: Option<&Location>,
    ) -> Result<Option<Solution>, Error> {
        match self.next_outcome(query)? {
            Ok(solution) => Ok(Some(solution)),
            Err(Outcome::Exhausted | Outcome::Request { .. }) => Ok(None),
            Err(Outcome::Uncaught { ball, clause }) => Err(self.uncaught(ball, clause, origin).into()),
            Err(Outcome::Stopped { reason, growing }) => Err(self.stopped(reason, growing)),
            Err(Outcome::Halted(status)) => Err(Error::Halted(status)),
        }
    }

    /// As [`Session::advance`], but it leaves an outcome as it is. That is never a request.
    pub(super) fn next_outcome(&mut self, query: &mut Query) -> Result<Result<Solution, Outcome>, Error> {
        loop {
            match self.engine.next(query) {
                Err(Outcome::Request { goal, .. }) => self.answer_request(query, goal)?,
                outcome => return Ok(outcome),
            }
        }
    }

    /// The first solution of a goal.
    pub(crate) fn once(
        &mut self,
        goal: Frozen,
        module: Atom,
        origin: Option<&Location>,
    ) -> Result<Option<Solution>, Error> {
        let mut query = self.engine.start(goal, module);
        let result = self.advance(&mut query, origin);
        self.engine.finish(query);
        result
    }
}

pub(crate) fn syntax_error(source: &Arc<Source>, error: &SyntaxError) -> Diagnostic {
    Diagnostic::error(format!("syntax error: {}", error.kind)).at(Location::new(source, error.span))
}

/// The answers to a query, each found when it is asked for and none given twice.
/// After an error there are no more. Dropping it ends the search.
pub struct Answers<'a> {
    pub(crate) session: &'a mut Session,
    /// `None` once the search is over.
    query: Option<Query>,
    pub(crate) question: Question,
    shown: Arc<[Shown]>,
    /// The addresses of the keys of the lines given so far.
    seen: FixedBitSet,
    /// Undefined answers wait here, since another proof may yet show them to be true.
    held: VecDeque<Solution>,
    /// Whether nothing can follow `true`: no other line, and no side effect.
    is_yes_or_no: bool,
    writes_lines: bool,
}

impl Answers<'_> {
    /// Saves the time of writing each answer, for a caller that takes only its values. It then shows as empty text.
    /// An answer that would be too large if no part of it were shared is still an error, as too long a line is.
    pub fn without_lines(mut self) -> Self {
        self.writes_lines = false;
        self
    }

    /// Whether the rest of the search can have a side effect, or calls a goal that is not known until then.
    pub fn may_have_effects(&self) -> bool {
        self.query.as_ref().is_some_and(Query::may_have_effects)
    }

    /// False when the last answer is known to be the last.
    pub fn may_have_more(&self) -> bool {
        !self.held.is_empty()
            || self.query.as_ref().is_some_and(|query| self.session.engine.has_alternatives(query))
    }

    /// As [`Session::share`], so that other queries can run while this one waits.
    pub fn share(&self) -> SharedProgram {
        self.session.share()
    }

    /// A session to use in place of the one that this query occupies. It gets a copy of the program, and takes
    /// the streams away, so it is meant for a query with no [effects](Answers::may_have_effects).
    pub fn successor(&mut self) -> Session {
        let mut successor = self.share().session();
        let runtimes = [&mut successor, &mut *self.session].map(|session| session.engine.runtime_mut());
        let [theirs, ours] = runtimes.map(|runtime| &mut runtime.streams);
        std::mem::swap(theirs, ours);
        successor
    }

    /// The next solution that does not look like an earlier one.
    pub(crate) fn next_solution(&mut self) -> Result<Option<Solution>, Error> {
        let most_held = if self.has_effects() { 1 } else { MOST_HELD };
        loop {
            let found = if self.held.len() < most_held { self.next_with_repeats()? } else { None };
            if let Some(solution) = found {
                match (self.is_new(&solution)?, solution.undefined) {
                    (true, false) => return Ok(Some(solution)),
                    (true, true) => self.held.push_back(solution),
                    (false, _) => {}
                }
                continue;
            }
            let Some(held) = self.held.pop_front() else { return Ok(None) };
            let as_true = Solution { undefined: false, ..held };
            let address = self.address(&as_true)?;
            if !self.seen.contains(address) {
                return Ok(Some(Solution { undefined: true, ..as_true }));
            }
        }
    }

    pub(crate) fn has_effects(&self) -> bool {
        self.query.as_ref().is_some_and(|query| self.session.engine.has_effects(query))
    }

    pub(crate) fn next_with_repeats(&mut self) -> Result<Option<Solution>, Error> {
        let Some(query) = &mut self.query else { return Ok(None) };
        let result = self.session.advance(query, Some(&self.question.location));
        if !matches!(&result, Ok(Some(solution)) if solution.undefined || !self.is_yes_or_no) {
            self.finish();
        }
        if result.is_err() {
            self.held.clear();
        }
        result
    }

    pub(crate) fn is_new(&mut self, solution: &Solution) -> Result<bool, Error> {
        let address = self.address(solution)?;
        if address >= self.seen.len() {
            self.seen.grow((address + 1).next_power_of_two());
        }
        Ok(!self.seen.put(address))
    }

    /// Each line has a key in the store, where the memory limit sees them pile up. New keys lie
    /// side by side, so marking their addresses is quicker than hashing them a second time.
    fn address(&mut self, solution: &Solution) -> Result<usize, Error> {
        let mut values: SmallVec<[Term; 8]> =
            self.shown.iter().map(|variable| solution.values[variable.slot]).collect();
        let mut kind = if solution.undefined { Atom::FAIL } else { Atom::TRUE };
        if values.iter().any(|value| value.is_open()) {
            // The numbers of slots depend on the variables that are not shown, but their names do not.
            let mut line = String::new();
            self.write_line(solution, &mut line)?;
            (kind, values) = (Atom::EQUALS, smallvec![self.session.engine.runtime_mut().terms.string(&line)]);
        }
        Ok(self.session.engine.runtime_mut().terms.compound(kind, &values).address())
    }

    pub(crate) fn write_line(&self, solution: &Solution, line: &mut String) -> Result<(), Error> {
        self.session.write_answer(&self.shown, solution, line)
    }

    fn finish(&mut self) {
        if let Some(query) = self.query.take() {
            self.session.engine.finish(query);
        }
    }
}

#[cfg(feature = "cli")]
impl Answers<'_> {
    /// The variables and values of the line, apart.
    pub(crate) fn binding_texts(&self, solution: &Solution) -> Result<Vec<(String, String)>, Error> {
        let (mut text, mut starts) = (String::new(), Vec::new());
        self.session.each_binding(&self.shown, solution, &mut text, |text, name| {
            starts.push((name.to_owned(), text.len()));
        })?;
        let mut bindings: Vec<_> =
            starts.into_iter().rev().map(|(name, at)| (name, text.split_off(at))).collect();
        bindings.reverse();
        Ok(bindings)
    }

    /// The goals of the line that still wait.
    pub(crate) fn goal_texts(&self, solution: &Solution) -> Result<Vec<String>, Error> {
        self.session.goal_texts(&self.shown, solution)
    }

    /// The name and the slot of each variable that is shown.
    pub(crate) fn shown(&self) -> impl Iterator<Item = (&str, usize)> {
        self.shown.iter().map(|shown| (&shown.name[..], shown.slot))
    }

    /// Appends a value as `writeq/1` would.
    pub(crate) fn write_value(&self, value: Term, text: &mut String) -> Result<(), Error> {
        let room = self.session.engine.limits.memory.unwrap_or(Session::DEFAULT_MEMORY_LIMIT) / 4;
        let stopped = |error: crate::syntax::TooLong| {
            Error::Stopped(crate::StopReason::Memory, Diagnostic::error(error.to_string()))
        };
        self.session.writer().limit(room).try_write(value, text).map_err(stopped)
    }

    /// Goes on searching even when no other line can follow.
    pub(crate) fn exhaustive(mut self) -> Self {
        self.is_yes_or_no = false;
        self
    }

    pub(crate) fn has_variables(&self) -> bool {
        !self.shown.is_empty()
    }
}

impl Iterator for Answers<'_> {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Result<Answer, Error>> {
        let solution = self.next_solution().transpose()?;
        Some(solution.and_then(|solution| {
            let terms = &self.session.engine.runtime().terms;
            let value = |shown: &Shown| Value::of(terms, solution.values[shown.slot]);
            let mut answer = Answer {
                shown: Arc::clone(&self.shown),
                values: self.shown.iter().map(value).collect(),
                waiting: self
                    .session
                    .shown_goals(&self.shown, &solution)
                    .into_iter()
                    .map(|goal| Value::of(terms, goal))
                    .collect(),
                undefined: solution.undefined,
                line: String::new(),
            };
            if self.writes_lines {
                self.write_line(&solution, &mut answer.line)?;
            } else {
                self.session.check_size(&answer)?;
            }
            Ok(answer)
        }))
    }
}

impl Drop for Answers<'_> {
    fn drop(&mut self) {
        // An engine that has panicked may do so again, and no host could catch that.
        if !std::thread::panicking() {
            self.finish();
        }
    }
}
