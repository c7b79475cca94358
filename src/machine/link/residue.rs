//! What is left of a rule, given what a decision tree has found out about a call.
//!
//! The head is read, and then the *guard*: the unifications and tests with which the body begins.
//! Reading stops at a cut, and at any step that might raise an error, so that no error is skipped.

use std::collections::VecDeque;

use crate::automaton::{Primitive, Rule, Step};
use crate::index::Id;
use crate::machine::code::{Class, Comparison, Outcome, Pair, Reg, Relation, Test};
use crate::runtime::Runtime;
use crate::term::Term;

#[derive(Clone)]
pub enum Known {
    Nothing,
    /// A free variable that is in no other argument.
    Fresh,
    /// Its key. Its arguments are in the registers from this one on.
    Key(Term, Reg),
    /// Its class, and keys that it does not have.
    Class(Class, Vec<Term>),
}

#[derive(Clone, Default)]
pub struct Knowledge {
    /// The arguments of the call, and then the parts of them that have been taken out.
    pub registers: Vec<Known>,
    pub outcomes: Vec<(Pair, Outcome)>,
    /// Whether the next words have left only one rule.
    pub is_foreseen: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Question {
    /// With the key that the rule wants there, unless it only tests the type.
    Switch(Reg, Option<Term>),
    Relate(Pair),
}

#[derive(Default)]
pub struct Residue {
    /// What takes the place of the head and the guard.
    steps: Vec<Step>,
    /// The bindings of fresh arguments, which cannot fail and so can wait.
    results: Vec<Step>,
    /// How many of the rule's steps the guard has.
    guard: usize,
    /// The compounds of the rule that registers are known to hold.
    pub matched: Vec<(Term, Reg)>,
    /// Those whose answers would leave less.
    pub questions: Vec<Question>,
    /// Whether the head or the guard may yet fail, or bind something.
    is_open: bool,
    /// Whether a cut follows the guard.
    pub cuts: bool,
}

impl Residue {
    /// Gives none if the rule is sure to fail.
    pub fn of(runtime: &Runtime, rule: &Rule, knowledge: &Knowledge) -> Option<Residue> {
        let places = vec![None; rule.slots as usize];
        let mut reader = Reader { runtime, knowledge, places, residue: Residue::default() };
        let params = rule.params.iter().enumerate().map(|(index, &param)| (Reg::new(index), param));
        let (fresh, others): (Vec<_>, Vec<_>) =
            params.partition(|(register, _)| matches!(knowledge.registers[register.index()], Known::Fresh));
        reader.unify(others)?;
        for (register, param) in fresh {
            if param.as_slot().is_some() && reader.place(param).is_none() {
                reader.unify([(register, param)])?;
            } else {
                reader.residue.results.push(reader.unification(register, param));
            }
        }
        for step in &rule.steps {
            if !reader.step(step)? {
                reader.residue.cuts = matches!(step, Step::Cut);
                break;
            }
            reader.residue.guard += 1;
        }
        Some(reader.residue)
    }

    /// Whether no later rule can be reached.
    pub fn commits(&self) -> bool {
        self.cuts && !self.is_open
    }

    /// A rule that has all the known registers for parameters. One that `is_alone` has no choice to cut
    /// until it makes one.
    pub fn rule(&self, rule: &Rule, knowledge: &Knowledge, is_alone: bool) -> Rule {
        let mut steps = [&self.steps, &rule.steps[self.guard..]].concat();
        let is_plain = |step: &Step| matches!(step, Step::Unify(..) | Step::Builtin(..)) || step.is_blame();
        // The words that have chosen a rule without calls have included those after it.
        if let [others @ .., Step::Primitive(Primitive::Follow(_), _)] = &steps[..]
            && knowledge.is_foreseen
            && others.iter().all(is_plain)
        {
            steps.pop();
        }
        let first_other = steps.iter().position(|step| !is_plain(step));
        if let Some(place) = first_other.filter(|&place| is_alone && matches!(steps[place], Step::Cut)) {
            steps.remove(place);
        }
        // By the first call, most of what goes into the results has been worked out.
        let place = steps.iter().take_while(|step| is_plain(step) || matches!(step, Step::Cut)).count();
        steps.splice(place..place, self.results.iter().cloned());
        let slots = rule.slots + knowledge.registers.len() as u32;
        Rule { params: (rule.slots..slots).map(Term::slot).collect(), steps, slots, clause: rule.clause }
    }
}

/// Each method gives none if the rule is sure to fail.
struct Reader<'a> {
    runtime: &'a Runtime,
    knowledge: &'a Knowledge,
    /// The register of each slot.
    places: Vec<Option<Reg>>,
    residue: Residue,
}

impl Reader<'_> {
    /// Whether the step belongs to the guard.
    fn step(&mut self, step: &Step) -> Option<bool> {
        let holds = match *step {
            _ if step.is_blame() => {
                self.residue.steps.push(step.clone());
                Some(true)
            }
            Step::Unify(left, right) => {
                let known = self.place(left).map(|register| (register, right));
                if let Some(pair) = known.or_else(|| Some((self.place(right)?, left))) {
                    return self.unify([pair]).map(|()| true);
                }
                None
            }
            Step::Builtin(pred, ref args) => {
                let functor = self.runtime.program[pred].functor;
                if let Some(comparison) = Comparison::of(functor) {
                    let Some(holds) = self.compare(comparison, args[0], args[1]) else { return Some(false) };
                    Some(holds)
                } else if let Some(test) = Test::of(&self.runtime.terms, functor) {
                    self.test(test, args)
                } else {
                    return Some(false);
                }
            }
            _ => return Some(false),
        };
        if holds.is_none() {
            self.residue.steps.push(step.clone());
            self.residue.is_open = true;
        }
        holds.unwrap_or(true).then_some(true)
    }

    fn unify(&mut self, pairs: impl IntoIterator<Item = (Reg, Term)>) -> Option<()> {
        let (terms, mut pending, mut left) = (&self.runtime.terms, VecDeque::from_iter(pairs), Vec::new());
        while let Some((register, term)) = pending.pop_front() {
            if let Some(slot) = term.as_slot() {
                if self.place(term).is_none() {
                    self.places[slot as usize] = Some(register);
                    self.leave(register, term);
                } else {
                    match self.relate(Relation::Sameness, register, term) {
                        Outcome::Equal => {}
                        Outcome::Unclear => left.push((register, term)),
                        _ => return None,
                    }
                }
                continue;
            }
            let key = terms.key(term);
            match &self.knowledge.registers[register.index()] {
                &Known::Key(found, first) if Some(found) == key => {
                    pending.extend((first.index()..).map(Reg::new).zip(terms.args(term).iter().copied()));
                    // Otherwise a step before this one could have the term too, and must not see it so bound.
                    self.residue.matched.extend((!self.residue.is_open).then_some((term, register)));
                    continue;
                }
                Known::Key(..) => return None,
                Known::Fresh | Known::Class(Class::Var, _) => {}
                Known::Class(class, others) if *class != Class::of(key) || others.contains(&key?) => {
                    return None;
                }
                Known::Class(..) => {}
                Known::Nothing => self.residue.questions.push(Question::Switch(register, key)),
            }
            left.push((register, term));
        }
        self.residue.is_open |= !left.is_empty();
        // Constants fail soonest.
        left.sort_by_key(|(_, term)| if term.is_compound() { 2 } else { u8::from(term.is_open()) });
        left.into_iter().for_each(|(register, term)| self.leave(register, term));
        Some(())
    }

    fn leave(&mut self, register: Reg, term: Term) {
        self.residue.steps.push(self.unification(register, term));
    }

    /// The slots of the registers come after those of the rule.
    fn unification(&self, register: Reg, term: Term) -> Step {
        Step::Unify(Term::slot((self.places.len() + register.index()) as u32), term)
    }

    /// Whether a test holds, if that is known.
    fn test(&mut self, test: Test, args: &[Term]) -> Option<bool> {
        if let [left, right] = *args {
            let if_same = match test {
                Test::Identical => true,
                Test::Distinct | Test::NotUnifiable => false,
                _ => return None,
            };
            let outcome = self.relate(Relation::Sameness, self.place(left)?, right);
            return (outcome != Outcome::Unclear).then_some((outcome == Outcome::Equal) == if_same);
        }
        let register = self.place(args[0])?;
        match self.knowledge.registers[register.index()] {
            Known::Key(key, _) => Class::of(Some(key)).passes(test),
            Known::Fresh | Known::Class(Class::Var, _) if self.residue.is_open => None,
            Known::Fresh => Class::Var.passes(test),
            Known::Class(class, _) => class.passes(test),
            Known::Nothing => {
                self.residue.questions.push(Question::Switch(register, None));
                None
            }
        }
    }

    fn compare(&mut self, comparison: Comparison, left: Term, right: Term) -> Option<bool> {
        // Both ways round are one question, so that `X < Y` answers for `Y =< X`.
        let rank = |term| self.place(term).map_or(usize::MAX, Reg::index);
        let is_reversed = rank(right) < rank(left);
        let (left, right) = if is_reversed { (right, left) } else { (left, right) };
        let order = match self.relate(Relation::Order, self.place(left)?, right) {
            Outcome::Unclear => return None,
            outcome => (outcome as u8).cmp(&(Outcome::Equal as u8)),
        };
        Some(comparison.holds(Some(if is_reversed { order.reverse() } else { order })))
    }

    fn relate(&mut self, relation: Relation, left: Reg, right: Term) -> Outcome {
        let slot = |register: Reg| Term::slot(register.index() as u32);
        let pair = match self.place(right) {
            Some(right) => (relation, left.min(right), slot(left.max(right))),
            None if right.is_open() => return Outcome::Unclear,
            None => (relation, left, right),
        };
        let known = self.knowledge.outcomes.iter().find(|(other, _)| *other == pair);
        self.residue.questions.extend(known.is_none().then_some(Question::Relate(pair)));
        known.map_or(Outcome::Unclear, |&(_, outcome)| outcome)
    }

    fn place(&self, term: Term) -> Option<Reg> {
        self.places[term.as_slot()? as usize]
    }
}
