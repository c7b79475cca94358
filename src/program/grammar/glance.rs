//! What goals come to, as far as one known word and the constants of a rule can tell.
//!
//! Look-ahead learns from this which characters get past `[C], {C >= 0'0, C =< 0'9}` or `\+ letter(_)`.
//! Nothing is run: whatever cannot be seen at a glance is [`Outcome::Doubt`].

mod builtins;

use std::rc::Rc;

use super::backbone::{is_fact_base, is_test};
use crate::hash::Map;
use crate::program::{Body, Branch, ClauseId, Goal, Lowering, PredId, Program};
use crate::term::{Term, Terms};

/// How many clauses one glance may try, and how deep in calls or in a term it may go.
const MOST_CLAUSES: usize = 300;
const DEEPEST: usize = 32;

/// In the order in which they outweigh each other in a conjunction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    /// It has just one solution.
    Once,
    Holds,
    /// It may hold or fail, but nothing else can happen.
    Either,
    Fails,
    /// It may raise an error, or have an effect.
    Doubt,
}

impl From<bool> for Outcome {
    fn from(holds: bool) -> Outcome {
        if holds { Outcome::Once } else { Outcome::Fails }
    }
}

impl Outcome {
    fn is_final(self) -> bool {
        self >= Outcome::Fails
    }

    fn and(self, next: impl FnOnce() -> Outcome) -> Outcome {
        if self.is_final() { self } else { self.max(next()) }
    }

    fn or(self, other: Outcome) -> Outcome {
        match (self.min(other), self.max(other)) {
            (_, Outcome::Doubt) => Outcome::Doubt,
            (better, Outcome::Fails) => better,
            (better, _) => better.max(Outcome::Holds),
        }
    }

    /// For its first solution.
    fn first(self) -> Outcome {
        if self == Outcome::Holds { Outcome::Once } else { self }
    }

    /// For a goal that may not be reached.
    fn perhaps(self) -> Outcome {
        self.max(Outcome::Either)
    }

    fn not(self) -> Outcome {
        match self {
            Outcome::Once | Outcome::Holds => Outcome::Fails,
            Outcome::Fails => Outcome::Once,
            other => other,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    /// A variable that nothing else holds.
    Free,
    Ground(Term),
    /// A list that begins with this ground word, or with some word.
    Input(Option<Term>),
    Unknown,
}

/// One use of a clause.
#[derive(Clone)]
pub struct Frame {
    pub slots: Vec<Value>,
    /// Whether it has passed a cut.
    cuts: Outcome,
}

impl Frame {
    pub fn new(slots: Vec<Value>) -> Frame {
        Frame { slots, cuts: Outcome::Fails }
    }

    pub fn value(&self, term: Term) -> Value {
        match term.as_slot() {
            Some(slot) => self.slots[slot as usize],
            None if term.is_open() => Value::Unknown,
            None => Value::Ground(term),
        }
    }

    pub fn ground(&self, term: Term) -> Option<Term> {
        if let Value::Ground(value) = self.value(term) { Some(value) } else { None }
    }

    /// Anything may have happened to the variables of this term.
    pub fn spoil(&mut self, terms: &Terms, term: Term) {
        terms.each_slot(term, |slot| {
            if self.slots[slot as usize] == Value::Free {
                self.slots[slot as usize] = Value::Unknown;
            }
        });
    }

    /// Goes on from branches, which may have bound any variable.
    pub fn rejoin(&mut self, branch: &Frame) {
        let changed = self.slots.iter_mut().zip(&branch.slots).filter(|(ours, theirs)| *ours != *theirs);
        changed.for_each(|(ours, _)| *ours = Value::Unknown);
        self.cuts = self.cuts.or(branch.cuts.perhaps());
    }
}

pub struct Glance<'a> {
    pub terms: &'a mut Terms,
    pub program: &'a mut Program,
    bodies: Map<ClauseId, (Rc<Body>, u32)>,
    fact_bases: Map<PredId, bool>,
    clauses_left: usize,
    depth: usize,
}

impl<'a> Glance<'a> {
    pub fn new(terms: &'a mut Terms, program: &'a mut Program) -> Glance<'a> {
        Glance {
            terms,
            program,
            bodies: Map::default(),
            fact_bases: Map::default(),
            clauses_left: 0,
            depth: 0,
        }
    }

    pub fn at(&mut self, goals: &[Goal], frame: &mut Frame) -> Outcome {
        self.clauses_left = MOST_CLAUSES;
        self.all(goals, frame, Outcome::Once)
    }

    /// Whether a goal can be skipped unnoticed, but for an error.
    pub fn is_harmless(&mut self, goal: &Goal) -> bool {
        is_test(self.terms, self.program, &mut self.fact_bases, goal)
    }

    /// The body of a clause and its frame, and whether its head takes these arguments.
    pub fn enter(&mut self, clause: ClauseId, args: &[Value]) -> (Rc<Body>, Frame, Outcome) {
        let (body, slots) = self.bodies.entry(clause).or_insert_with(|| {
            let (body, slots) = Lowering::clause(self.terms, self.program, clause);
            (Rc::new(body), slots)
        });
        let (body, mut frame) = (body.clone(), Frame::new(vec![Value::Free; *slots as usize]));
        let params = self.terms.args(self.program.clause(clause).head).iter().zip(args);
        let outcome = params
            .fold(Outcome::Once, |all, (&param, &arg)| all.and(|| self.unify(arg, param, &mut frame, 0)));
        (body, frame, outcome)
    }

    /// The goals come after others whose outcome is `so_far`.
    fn all(&mut self, goals: &[Goal], frame: &mut Frame, so_far: Outcome) -> Outcome {
        if self.depth == DEEPEST {
            return so_far.and(|| Outcome::Doubt);
        }
        self.depth += 1;
        let outcome = goals.iter().fold(so_far, |so_far, goal| so_far.and(|| self.goal(goal, frame, so_far)));
        self.depth -= 1;
        outcome
    }

    fn goal(&mut self, goal: &Goal, frame: &mut Frame, so_far: Outcome) -> Outcome {
        match *goal {
            Goal::Unify(left, right) => self.equate(left, right, frame),
            Goal::Call { pred, goal } => {
                let outcome = self.builtin(pred, goal, frame).unwrap_or_else(|| self.call(pred, goal, frame));
                frame.spoil(self.terms, goal);
                outcome
            }
            Goal::Meta { .. } => Outcome::Doubt,
            Goal::Cut => {
                frame.cuts = frame.cuts.or(so_far);
                Outcome::Once
            }
            Goal::Fail => Outcome::Fails,
            Goal::Not(ref inner) => self.condition(inner, &mut frame.clone()).not(),
            Goal::Choice(ref branches) => self.choice(branches, frame),
        }
    }

    /// A cut among these goals is local to them.
    fn condition(&mut self, goals: &[Goal], frame: &mut Frame) -> Outcome {
        let cuts = frame.cuts;
        let outcome = self.all(goals, frame, Outcome::Once);
        frame.cuts = cuts;
        outcome
    }

    fn choice(&mut self, branches: &[Branch], frame: &mut Frame) -> Outcome {
        let (start, mut outcome, mut is_reached) = (frame.clone(), Outcome::Fails, Outcome::Once);
        for branch in branches {
            let mut inner = Frame::new(start.slots.clone());
            let taken = branch.condition.as_ref().map(|condition| self.condition(condition, &mut inner));
            let taken = if branch.soft { taken } else { taken.map(Outcome::first) };
            let so_far = is_reached.and(|| taken.unwrap_or(Outcome::Once));
            outcome = outcome.or(self.all(&branch.body, &mut inner, so_far));
            frame.rejoin(&inner);
            is_reached = is_reached.and(|| taken.unwrap_or(Outcome::Fails).not()).and(|| inner.cuts.not());
        }
        outcome
    }

    fn call(&mut self, pred: PredId, goal: Term, frame: &mut Frame) -> Outcome {
        let (predicate, count) = (&self.program[pred], self.program[pred].clause_count());
        if count == 0 || predicate.dynamic || predicate.is_moded() {
            return Outcome::Doubt;
        }
        let Some(left) = self.clauses_left.checked_sub(count) else {
            let are_facts = is_fact_base(self.program, &mut self.fact_bases, pred);
            return if are_facts { Outcome::Either } else { Outcome::Doubt };
        };
        let pass = |&arg: &Term| {
            let value = frame.value(arg);
            frame.spoil(self.terms, arg);
            value
        };
        let mut args = Vec::from_iter(self.terms.args(goal).iter().map(pass));
        // A variable that is passed twice is not free in either place.
        if self.terms.variables(goal).len() < self.terms.args(goal).iter().filter(|arg| arg.is_open()).count()
        {
            args.iter_mut().filter(|arg| **arg == Value::Free).for_each(|arg| *arg = Value::Unknown);
        }
        self.clauses_left = left;
        let (mut outcome, mut is_reached) = (Outcome::Fails, Outcome::Once);
        for clause in Vec::from_iter(self.program.clauses(pred)) {
            let (body, mut frame, matches) = self.enter(clause, &args);
            outcome = outcome.or(self.all(&body, &mut frame, is_reached.and(|| matches)));
            is_reached = is_reached.and(|| frame.cuts.not());
        }
        outcome
    }

    fn equate(&self, left: Term, right: Term, frame: &mut Frame) -> Outcome {
        let rank = |term| match frame.value(term) {
            Value::Ground(_) => 0,
            Value::Input(_) => 1,
            Value::Unknown => 2,
            Value::Free => 3,
        };
        let (known, other) = if rank(left) <= rank(right) { (left, right) } else { (right, left) };
        let value = if frame.value(known) == Value::Free { Value::Unknown } else { frame.value(known) };
        let is_free = frame.value(other) == Value::Free;
        frame.spoil(self.terms, known);
        match self.unify(value, other, frame, 0) {
            // The occurs check may fail.
            Outcome::Once if is_free && known.is_open() && frame.value(other) == Value::Unknown => {
                let mut occurs = false;
                self.terms.each_slot(known, |slot| occurs |= Term::slot(slot) == other);
                if occurs { Outcome::Either } else { Outcome::Once }
            }
            outcome => outcome,
        }
    }

    /// Unifies a value with a term of the frame.
    fn unify(&self, value: Value, term: Term, frame: &mut Frame, depth: usize) -> Outcome {
        let terms = &*self.terms;
        match (value, frame.value(term), term.as_slot()) {
            (_, Value::Free, Some(slot)) => {
                frame.slots[slot as usize] = value;
                Outcome::Once
            }
            (Value::Free, ..) => Outcome::Once,
            (Value::Ground(left), Value::Ground(right), _) => (left == right).into(),
            (Value::Ground(list), Value::Input(word), _) | (Value::Input(word), Value::Ground(list), _) => {
                let may_fit =
                    terms.cons(list).is_some_and(|(first, _)| word.is_none_or(|word| word == first));
                Outcome::from(may_fit).perhaps()
            }
            (Value::Ground(_) | Value::Input(_), Value::Unknown, Some(slot)) => {
                frame.slots[slot as usize] = value;
                Outcome::Either
            }
            (Value::Input(word), Value::Unknown, None) => match terms.cons(term) {
                Some((first, rest)) => self
                    .unify(word.map_or(Value::Unknown, Value::Ground), first, frame, depth + 1)
                    .and(|| self.unify(Value::Unknown, rest, frame, depth + 1)),
                None => Outcome::Fails,
            },
            (Value::Ground(whole), Value::Unknown, None) if depth < DEEPEST => {
                let same = Outcome::from(terms.key(whole) == terms.key(term));
                terms.args(whole).iter().zip(terms.args(term)).fold(same, |all, (&part, &pattern)| {
                    all.and(|| self.unify(Value::Ground(part), pattern, frame, depth + 1))
                })
            }
            _ => {
                frame.spoil(terms, term);
                Outcome::Either
            }
        }
    }
}

/// The ASCII characters, as codes and then as atoms.
pub fn alphabet(terms: &mut Terms) -> Vec<Term> {
    let atoms = ('\0'..='\x7f').map(|letter| terms.atom(letter.encode_utf8(&mut [0; 4])).into());
    (0..0x80).map(Term::count).chain(atoms).collect()
}

/// For a goal with one variable among so many `slots`: that variable, the characters for which the goal has
/// just one solution, if there are any, and those for which it has none.
pub fn passing_characters(
    terms: &mut Terms,
    program: &mut Program,
    goal: &Goal,
    slots: u32,
) -> Option<(Term, Vec<Term>, Vec<Term>)> {
    let (goals, mut variables) = (std::slice::from_ref(goal), Vec::new());
    Goal::walk(goals, &mut |goal| goal.each_term(|term| terms.each_slot(term, |slot| variables.push(slot))));
    let slot = *variables.first().filter(|&first| variables.iter().all(|other| other == first))?;
    let (letters, mut glance) = (alphabet(terms), Glance::new(terms, program));
    let (mut passing, mut failing) = (Vec::new(), Vec::new());
    for letter in letters {
        let mut frame = Frame::new(vec![Value::Unknown; slots as usize]);
        frame.slots[slot as usize] = Value::Ground(letter);
        match glance.at(goals, &mut frame) {
            Outcome::Once => passing.push(letter),
            Outcome::Fails => failing.push(letter),
            _ => {}
        }
    }
    (!passing.is_empty()).then_some((Term::slot(slot), passing, failing))
}
