//! An answer, and the line that shows it.

use std::fmt;
use std::sync::Arc;

use super::{Diagnostic, Error, Session, Value};
use crate::hash::Set;
use crate::runtime::StopReason;
use crate::search::Solution;
use crate::term::Term;

const EQUALS_PRIORITY: u16 = 700;

/// One answer to a query. It shows as the line that the command line prints: `X = f(a), Y = "b"`.
#[derive(Clone, Debug, PartialEq)]
pub struct Answer {
    /// Shared by all the answers of a query.
    pub(super) shown: Arc<[Shown]>,
    pub(super) values: Vec<Value>,
    pub(super) waiting: Vec<Value>,
    pub(super) undefined: bool,
    pub(super) line: String,
}

impl Answer {
    /// The value of a variable of the goal, unless its name begins with `_`.
    pub fn get(&self, variable: &str) -> Option<&Value> {
        self.bindings().find(|(name, _)| *name == variable).map(|(_, value)| value)
    }

    /// The variables and their values, in the order of the goal.
    pub fn bindings(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.shown.iter().map(|variable| &variable.name[..]).zip(&self.values)
    }

    /// The goals of `dif/2`, `freeze/2` and `when/2` that still wait on those values.
    ///
    /// ```
    /// let mut session = nabla::Session::new();
    /// let answer = session.query("dif(X, a), Y = f(X)")?.next().unwrap()?;
    /// assert_eq!(answer.to_string(), "Y = f(X), dif(X,a)");
    /// assert_eq!(answer.waiting().len(), 1);
    /// # Ok::<(), nabla::Error>(())
    /// ```
    pub fn waiting(&self) -> &[Value] {
        &self.waiting
    }

    /// Whether it is neither true nor false in the well-founded model.
    pub fn is_undefined(&self) -> bool {
        self.undefined
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.line)
    }
}

/// A variable of the goal that answers show.
#[derive(Debug)]
pub(super) struct Shown {
    pub name: String,
    pub slot: usize,
}

/// Answers to different goals may be equal.
impl PartialEq for Shown {
    fn eq(&self, other: &Shown) -> bool {
        self.name == other.name
    }
}

impl Session {
    /// Appends the line that shows `solution`.
    pub(super) fn write_answer(
        &self,
        shown: &[Shown],
        solution: &Solution,
        line: &mut String,
    ) -> Result<(), Error> {
        let start = line.len();
        self.each_binding(shown, solution, line, |line, name| {
            line.extend([if line.len() > start { ", " } else { "" }, name, " = "]);
        })?;
        for goal in self.goal_texts(shown, solution)? {
            line.extend([if line.len() > start { ", " } else { "" }, &goal]);
        }
        line.push_str(match (line.len() > start, solution.undefined) {
            (true, true) => ", undefined",
            (true, false) => "",
            (false, true) => "undefined",
            (false, false) => "true",
        });
        Ok(())
    }

    /// The waiting goals that concern what is shown, directly or by way of each other.
    pub(super) fn shown_goals(&self, shown: &[Shown], solution: &Solution) -> Vec<Term> {
        if solution.goals.is_empty() {
            return Vec::new();
        }
        let terms = &self.engine.runtime().terms;
        let mut reached =
            Set::from_iter(shown.iter().flat_map(|variable| terms.variables(solution.values[variable.slot])));
        let mut others = Vec::from_iter(solution.goals.iter().map(|&goal| terms.variables(goal)));
        let meets = |vars: &[Term], reached: &Set<Term>| vars.iter().any(|var| reached.contains(var));
        let mut left = usize::MAX;
        while others.len() < std::mem::replace(&mut left, others.len()) {
            others.retain(|vars| {
                let is_reached = meets(vars, &reached);
                reached.extend(vars.iter().filter(|_| is_reached));
                !is_reached
            });
        }
        solution.goals.iter().copied().filter(|&goal| meets(&terms.variables(goal), &reached)).collect()
    }

    pub(super) fn goal_texts(&self, shown: &[Shown], solution: &Solution) -> Result<Vec<String>, Error> {
        let goals = self.shown_goals(shown, solution);
        let names = if goals.is_empty() { Vec::new() } else { self.name_free_variables(shown, solution) };
        let text = |goal| {
            let mut text = String::new();
            let written = self.writer().names(&names).limit(self.room_for_line()).try_write(goal, &mut text);
            written.map(|()| text).map_err(|error| {
                Error::Stopped(StopReason::Memory, Diagnostic::error(format!("a waiting goal: {error}")))
            })
        };
        goals.into_iter().map(text).collect()
    }

    /// Whoever copies an answer may have to unfold what it shares, which can be exponentially more.
    pub(super) fn check_size(&self, answer: &Answer) -> Result<(), Error> {
        let goals = answer.waiting.iter().map(|goal| ("a waiting goal", goal));
        match answer.bindings().chain(goals).find(|(_, value)| !value.unfolds_within(self.room_for_line())) {
            Some((name, _)) => {
                let error = Diagnostic::error(format!("{name}: the term is too large for the memory limit"));
                Err(Error::Stopped(StopReason::Memory, error))
            }
            None => Ok(()),
        }
    }

    fn room_for_line(&self) -> usize {
        self.engine.limits.memory.unwrap_or(Session::DEFAULT_MEMORY_LIMIT) / 4
    }

    /// Appends to `text` each value worth showing, after calling `introduce` with its variable.
    pub(super) fn each_binding(
        &self,
        shown: &[Shown],
        solution: &Solution,
        text: &mut String,
        mut introduce: impl FnMut(&mut String, &str),
    ) -> Result<(), Error> {
        let value_of = |variable: &Shown| solution.values[variable.slot];

        let names = self.name_free_variables(shown, solution);
        let writer = self.writer().names(&names).limit(self.room_for_line());
        for (position, variable) in shown.iter().enumerate() {
            let value = value_of(variable);
            if value.as_slot().is_none() {
                introduce(text, &variable.name);
                writer.priority(self.priority_for(value)).try_write(value, text).map_err(|error| {
                    Error::Stopped(
                        StopReason::Memory,
                        Diagnostic::error(format!("{}: {error}", variable.name)),
                    )
                })?;
            } else if let Some(alias) = shown[position + 1..].iter().find(|later| value_of(later) == value) {
                introduce(text, &variable.name);
                text.push_str(&alias.name);
            }
        }
        Ok(())
    }

    /// The right-hand side of `=` is bracketed as the reader needs, as in `X = (a=b)`. An operator
    /// that is a word and binds as `=` does is plain enough without: `X = cat likes fish`.
    fn priority_for(&self, value: Term) -> u16 {
        let terms = &self.engine.runtime().terms;
        let is_word =
            terms.parts(value).is_some_and(|(f, _)| terms.name(f.name()).starts_with(char::is_alphabetic));
        if is_word { EQUALS_PRIORITY } else { EQUALS_PRIORITY - 1 }
    }

    /// A name for each slot: that of a variable of the goal, or else `_` if it occurs once, or else
    /// `_A`, `_B` and so on. The names depend only on what is shown, so variants print alike.
    fn name_free_variables(&self, shown: &[Shown], solution: &Solution) -> Vec<String> {
        let mut occurrences: Vec<usize> = Vec::new();
        let mut order = Vec::new();
        let values = shown.iter().map(|variable| solution.values[variable.slot]);
        for value in values.chain(self.shown_goals(shown, solution)).filter(|v| v.is_open()) {
            self.engine.runtime().terms.each_slot(value, |slot| {
                let slot = slot as usize;
                occurrences.resize(occurrences.len().max(slot + 1), 0);
                occurrences[slot] += 1;
                order.extend((occurrences[slot] == 1).then_some(slot));
            });
        }
        let mut names = vec![String::new(); occurrences.len()];
        for variable in shown {
            if let Some(slot) = Term::as_slot(solution.values[variable.slot]) {
                names[slot as usize].clone_from(&variable.name);
            }
        }
        order.retain(|&slot| names[slot].is_empty());
        let mut lettered = 0..;
        for slot in order {
            let number = if occurrences[slot] > 1 { lettered.next() } else { None };
            names[slot] = number.map_or_else(|| "_".into(), letter_name);
        }
        names
    }
}

fn letter_name(number: usize) -> String {
    let letter = char::from(b'A' + (number % 26) as u8);
    if number < 26 { format!("_{letter}") } else { format!("_{letter}{}", number / 26) }
}
