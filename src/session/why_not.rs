//! Why a goal has no answer: for each of its clauses, the goal at which that stopped.
//!
//! A clause is asked as a query, with one more of its goals each time, until it has no answer.

use super::{Diagnostic, Error, Location, Session, Severity};
use crate::automaton::{Instance, Settings, Written, body_term};
use crate::program::{ClauseId, Goal, Lowering, PredId, Purity};
use crate::runtime::{Runtime, StopReason};
use crate::term::{Atom, Frozen, Term};

/// Each query is given up after this many steps.
const STEPS: u64 = 10_000_000;
const MOST_CLAUSES: usize = 20;

/// Why a goal has no answer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WhyNot {
    /// The goal that fails. Of a conjunction it is the first that does, with the first values of those before it.
    pub goal: String,
    /// The clauses whose heads match it, up to twenty.
    pub attempts: Vec<Attempt>,
    /// How many clauses have a head that does not.
    pub unmatched: usize,
    /// Whether a cut in the last attempt keeps further clauses from being tried.
    pub is_cut: bool,
}

/// How far a clause got.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Attempt {
    /// Where it was read, unless it was asserted.
    pub location: Option<Location>,
    /// The clause with the first values that got furthest, and a dot where they stopped.
    pub rule: String,
    /// The goal after the dot.
    pub goal: String,
}

/// The values of a body's slots before the goal that fails, and which that is.
struct Standstill {
    values: Vec<Term>,
    goal: usize,
}

impl Session {
    /// Says where a goal with no answer fails. Gives none if it has an answer, or can reach a side effect,
    /// which must not happen again.
    ///
    /// ```
    /// let mut session = nabla::Session::new();
    /// session.load_text("family", "aunt(A, N) :- parent(P, N), sister(A, P).  parent(ann, bo).  sister(cy, di).")?;
    /// let why_not = session.why_not("aunt(Who, bo)")?.unwrap();
    /// assert_eq!(why_not.attempts[0].goal, "sister(A,ann)");
    /// # Ok::<(), nabla::Error>(())
    /// ```
    pub fn why_not(&mut self, goal: &str) -> Result<Option<WhyNot>, Error> {
        self.prepare();
        let usual = self.engine.limits.steps.replace(STEPS);
        let result = self.with_settings(Settings::default(), |session| session.find_failure(goal));
        self.engine.limits.steps = usual;
        match result {
            Err(Error::Stopped(StopReason::Steps, _)) => Ok(None),
            result => result,
        }
    }

    fn find_failure(&mut self, text: &str) -> Result<Option<WhyNot>, Error> {
        let question = self.read_question(text)?;
        let builder = self.engine.builder();
        let mut lowering =
            Lowering { terms: builder.terms, program: builder.program, slots: question.read.slots };
        let Ok(body) = lowering.body(question.read.term, Atom::USER) else { return Ok(None) };
        let slots = lowering.slots;
        if builder.automaton.plan.of_body(builder.terms, builder.program, &body).purity == Purity::Effect {
            return Ok(None);
        }
        let written = Written::of_goals(builder.terms, builder.program, &body, slots);
        let Some(standstill) = self.standstill(Term::TRUE, &body, [slots; 2], Atom::USER)? else {
            return Ok(None);
        };
        let goal = self.describe_standstill(&written, question.names, &body, &standstill).1;
        let mut why_not = WhyNot { goal, attempts: Vec::new(), unmatched: 0, is_cut: false };
        if let Goal::Call { pred, goal } = body[standstill.goal] {
            let goal =
                self.engine.runtime_mut().terms.substitute(goal, |slot| standstill.values[slot as usize]);
            self.try_clauses(pred, goal, &mut why_not)?;
        }
        Ok(Some(why_not))
    }

    fn try_clauses(&mut self, pred: PredId, goal: Term, why_not: &mut WhyNot) -> Result<(), Error> {
        let program = &self.engine.runtime().program;
        if program[pred].is_library() {
            return Ok(());
        }
        // A fact that matched would have been an answer.
        let rules = program.rules(pred);
        why_not.unmatched = program[pred].clause_count() - rules.len();
        for clause in rules {
            match self.attempt(clause, goal)? {
                Some((attempt, is_cut)) => {
                    why_not.attempts.push(attempt);
                    why_not.is_cut =
                        is_cut && self.engine.runtime().program.clauses(pred).next_back() != Some(clause);
                    if is_cut || why_not.attempts.len() == MOST_CLAUSES {
                        break;
                    }
                }
                None => why_not.unmatched += 1,
            }
        }
        Ok(())
    }

    /// Also tells whether it passed a cut. Gives none if its head does not match.
    fn attempt(&mut self, id: ClauseId, goal: Term) -> Result<Option<(Attempt, bool)>, Error> {
        let written = self.engine.builder().written(id);
        let Runtime { terms, program, .. } = self.engine.runtime_mut();
        let ((body, slots), clause, mut all) =
            (Lowering::clause(terms, program, id), program.clause(id), written.slots);
        let goal = terms.substitute(goal, |slot| {
            all = all.max(slots + slot + 1);
            Term::slot(slots + slot)
        });
        let (matching, module) =
            (terms.compound(Atom::EQUALS, &[clause.head, goal]), program[clause.pred].module);
        let names = program.variable_names(id);
        let Some(standstill) = self.standstill(matching, &body, [slots, all], module)? else {
            return Ok(None);
        };
        let (rule, goal) = self.describe_standstill(&written, names, &body, &standstill);
        let is_cut = body[..standstill.goal].iter().any(|goal| matches!(goal, Goal::Cut));
        Ok(Some((Attempt { location: clause.span.map(|span| self.locate(span)), rule, goal }, is_cut)))
    }

    /// Where a body with its `own` slots fails after the goal `first`, which has some more. Gives none if that
    /// fails, or the body does not.
    fn standstill(
        &mut self,
        first: Term,
        body: &[Goal],
        [own, slots]: [u32; 2],
        module: Atom,
    ) -> Result<Option<Standstill>, Error> {
        let mut reached = None;
        for length in 0..=body.len() {
            let terms = &mut self.engine.runtime_mut().terms;
            let goals = body_term(terms, &body[..length]);
            let query = Frozen { term: terms.compound(Atom::COMMA, &[first, goals]), slots };
            let Some(solution) = self.once(query, module, None)? else { return Ok(reached) };
            reached = Some(Standstill { values: solution.values[..own as usize].into(), goal: length });
        }
        Ok(None)
    }

    /// The rule with a dot before the goal that fails, and that goal.
    fn describe_standstill(
        &mut self,
        written: &Written,
        names: Term,
        body: &[Goal],
        at: &Standstill,
    ) -> (String, String) {
        let mut number = 1;
        Goal::walk(&body[..at.goal], &mut |_| number += 1);
        let pieces = written.pieces_of(number);
        let Runtime { terms, program, syntax, .. } = self.engine.runtime_mut();
        let instance = Instance { values: &at.values, names, is_text: false };
        let [before, after] = written.text(terms, program, &syntax.ops, &instance, pieces.start);
        let goal = written.part(terms, program, &syntax.ops, &instance, pieces);
        (format!("{before} • {after}").trim_end().into(), if goal.is_empty() { "[]".into() } else { goal })
    }
}

impl WhyNot {
    /// The same as a note.
    pub fn to_diagnostic(&self) -> Diagnostic {
        let mut note = Diagnostic::new(Severity::Note, format!("`{}` has no answer", self.goal));
        for Attempt { location, rule, goal } in &self.attempts {
            let place = location
                .as_ref()
                .map_or("an asserted clause".into(), |at| format!("{}:{}", at.file(), at.line()));
            let stop =
                if goal == "[]" { "ends before the words do".into() } else { format!("stops at `{goal}`") };
            note.notes.push(format!("{place} {stop}\n{rule}"));
        }
        note.notes.extend(self.is_cut.then(|| "its cut keeps the later clauses from being tried".into()));
        note.notes.extend(match (self.unmatched, self.attempts.is_empty()) {
            (0, _) => None,
            (1, true) => Some("the head of its one clause does not match".into()),
            (1, false) => Some("the head of one other clause does not match".into()),
            (count, true) => Some(format!("none of its {count} clauses has a head that matches")),
            (count, false) => Some(format!("the heads of {count} other clauses do not match")),
        });
        note
    }
}
