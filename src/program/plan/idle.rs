//! Idle arguments: accumulators, counters and histories that nothing tests.
//!
//! ```prolog
//! p(X, X, N, N).
//! p(X, Y, N0, N) :- e(X, Z), N1 is N0 + 1, p(Z, Y, N1, N).
//! ```
//!
//! Two calls that differ only in `N0` take the same path, provided that `N` is unbound. To prove it,
//! an argument is supposed to *differ* between two runs, and its value is followed through the
//! clauses. It may be built upon, and handed to an unbound variable. Any other use could be a test.

use thin_vec::ThinVec;

use super::building::construction;
use super::positions::{Positions, has, only, set_of};
use super::recursion::is_total;
use super::{ComponentId, Plan};
use crate::program::{ClauseId, Goal, Lowering, PredId, Program, Purity};
use crate::term::{Atom, Term, Terms};

/// A trial gives up when it has met this many kinds of call.
const MAX_CALLS: usize = 64;

pub(super) struct Idle {
    args: ThinVec<bool>,
    outputs: ThinVec<bool>,
}

impl Plan {
    /// For each argument, whether it is idle. If a call descends from one that equals it in all other
    /// arguments, and the [`Plan::idle_outputs`] are unbound in both, backtracking takes the same path
    /// from both, unless arithmetic on an idle value raises an error.
    pub fn idle_args(&mut self, terms: &mut Terms, program: &mut Program, pred: PredId) -> &[bool] {
        &self.idle(terms, program, pred).args
    }

    /// The idle arguments that must be unbound variables which occur nowhere else in the call.
    pub fn idle_outputs(&mut self, terms: &mut Terms, program: &mut Program, pred: PredId) -> &[bool] {
        &self.idle(terms, program, pred).outputs
    }

    /// The arguments that a predicate hands `arg` to, if it does nothing else with it, bound or not.
    pub(super) fn handed_to(
        &mut self,
        terms: &mut Terms,
        program: &mut Program,
        pred: PredId,
        arg: usize,
    ) -> Option<Positions> {
        if !self.handed.contains_key(&(pred, arg)) {
            self.of(terms, program, pred);
            let found = Trial::new(self, terms, program, pred, false).run(pred, only(arg));
            self.handed.insert((pred, arg), found.filter(|found| found.0 == only(arg)).map(|found| found.1));
        }
        self.handed[&(pred, arg)]
    }

    fn idle(&mut self, terms: &mut Terms, program: &mut Program, pred: PredId) -> &Idle {
        self.of(terms, program, pred);
        if self.node(pred).idle.is_none() {
            let (inputs, outputs) = self.find_idle(terms, program, pred);
            let spell = |set: Positions| (0..program[pred].functor.arity()).map(move |arg| has(set, arg));
            let idle = Idle { args: spell(inputs | outputs).collect(), outputs: spell(outputs).collect() };
            self.node_mut(pred).idle = Some(Box::new(idle));
        }
        self.node(pred).idle.as_ref().expect("it has just been found")
    }

    /// The idle inputs and outputs. An argument that never grows is left out, since it would only add outputs.
    fn find_idle(&self, terms: &mut Terms, program: &mut Program, pred: PredId) -> (Positions, Positions) {
        let verdict = &self.node(pred).verdict;
        let (mut inputs, mut outputs) = (0, 0);
        if !verdict.recursive
            || !verdict.reach.builds
            || verdict.reach.open
            || verdict.reach.purity == Purity::Effect
        {
            return (inputs, outputs);
        }
        let arity = program[pred].functor.arity().min(Positions::BITS as usize);
        let mut trial = |inputs| Trial::new(self, terms, program, pred, true).run(pred, inputs);
        for arg in 0..arity {
            if !has(inputs | outputs, arg)
                && let Some((fed, _, seen)) = trial(1 << arg)
                && seen.growth
                && !(seen.reversal && seen.other_tail)
                && let Some((wider, needed, _)) = trial(inputs | fed)
            {
                (inputs, outputs) = (wider, needed);
            }
        }
        (inputs, outputs)
    }
}

/// What is known of a variable at some point of a clause. Where branches meet, the greater holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Value {
    Unbound,
    /// Unbound, if this argument of the call is.
    PartOf(usize),
    /// The same in both runs.
    Same,
    Differs(Change),
}

/// How a value that differs was made from an argument.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Change {
    None,
    /// Items were put in front of it.
    Longer,
    Other,
}

#[derive(Clone, Copy, Default)]
struct Seen {
    /// The recursion passes on a value that it has changed.
    growth: bool,
    /// A list that differs is reversed, which tests how it ends.
    reversal: bool,
    /// The value that is passed on may end otherwise than the first did.
    other_tail: bool,
}

/// An attempt to show that some arguments are idle. Its methods return `None` when it fails.
struct Trial<'a> {
    plan: &'a Plan,
    terms: &'a mut Terms,
    program: &'a mut Program,
    component: ComponentId,
    /// Whether the values are taken to be bound, so that they may be added to or reversed.
    are_bound: bool,
    /// Each predicate met, with the arguments that differ and those that it hands them to.
    calls: Vec<(PredId, Positions, Positions)>,
    seen: Seen,
}

/// The variables of one clause, and the arguments of its head that were handed a value that differs.
#[derive(Clone)]
struct Frame {
    values: Vec<Value>,
    outputs: Positions,
}

impl<'a> Trial<'a> {
    fn new(
        plan: &'a Plan,
        terms: &'a mut Terms,
        program: &'a mut Program,
        root: PredId,
        are_bound: bool,
    ) -> Self {
        let component = plan.node(root).verdict.component;
        Trial { plan, terms, program, component, are_bound, calls: Vec::new(), seen: Seen::default() }
    }

    /// The arguments of `root` that differ sooner or later, and its outputs.
    fn run(mut self, root: PredId, mut inputs: Positions) -> Option<(Positions, Positions, Seen)> {
        loop {
            let outputs = self.outputs(root, inputs)?;
            let before = self.calls.clone();
            for (number, &(pred, differing, _)) in before.iter().enumerate() {
                for clause in Vec::from_iter(self.program.clauses(pred)) {
                    self.calls[number].2 |= self.clause(clause, differing)?;
                }
            }
            if self.calls == before {
                let fed = before.iter().filter(|call| call.0 == root).fold(0, |fed, call| fed | call.1);
                if fed == inputs {
                    return Some((inputs, outputs, self.seen));
                }
                inputs = fed;
            }
        }
    }

    /// The outputs of a call, as far as they are known yet.
    fn outputs(&mut self, pred: PredId, inputs: Positions) -> Option<Positions> {
        if let Some(&(.., outputs)) = self.calls.iter().find(|call| (call.0, call.1) == (pred, inputs)) {
            return Some(outputs);
        }
        let predicate = &self.program[pred];
        let is_plain =
            predicate.defined && !predicate.is_library() && !predicate.dynamic && !predicate.is_moded();
        let fits = predicate.functor.arity() <= Positions::BITS as usize && self.calls.len() < MAX_CALLS;
        self.calls.push((pred, inputs, 0));
        (is_plain && fits).then_some(0)
    }

    fn clause(&mut self, clause: ClauseId, inputs: Positions) -> Option<Positions> {
        let (body, slots) = Lowering::clause(self.terms, self.program, clause);
        let mut frame = Frame { values: vec![Value::Unbound; slots as usize], outputs: 0 };
        let args = self.terms.args(self.program.clause(clause).head).iter().copied().enumerate();
        for (_, arg) in args.clone().filter(|&(number, _)| has(inputs, number)) {
            frame.hand(arg, Change::None)?;
        }
        for (number, arg) in args.filter(|&(number, _)| !has(inputs, number)) {
            self.terms.each_slot(arg, |slot| match &mut frame.values[slot as usize] {
                Value::Differs(_) => frame.outputs |= 1 << number,
                value @ Value::Unbound => *value = Value::PartOf(number),
                value if *value != Value::PartOf(number) => *value = Value::Same,
                _ => {}
            });
        }
        self.body(&body, &mut frame)?;
        Some(frame.outputs)
    }

    fn body(&mut self, body: &[Goal], frame: &mut Frame) -> Option<()> {
        for goal in body {
            match *goal {
                Goal::Unify(left, right) => {
                    match (frame.change(self.terms, left), frame.change(self.terms, right)) {
                        (Some(change), _) => frame.hand(right, change)?,
                        (_, Some(change)) => frame.hand(left, change)?,
                        _ => frame.test(self.terms, &[left, right])?,
                    }
                }
                Goal::Call { pred, goal } if self.program[pred].is_library() => self.library(goal, frame)?,
                Goal::Call { pred, goal } => self.call(pred, goal, frame)?,
                Goal::Meta { closure, ref extra } => {
                    frame.test(self.terms, &[&[closure], &extra[..]].concat())?
                }
                Goal::Cut | Goal::Fail => {}
                Goal::Not(ref inner) => self.body(inner, frame)?,
                Goal::Choice(ref branches) => {
                    let before = frame.clone();
                    for branch in branches {
                        let mut taken = before.clone();
                        self.body(branch.condition.as_deref().unwrap_or_default(), &mut taken)?;
                        self.body(&branch.body, &mut taken)?;
                        frame.outputs |= taken.outputs;
                        frame
                            .values
                            .iter_mut()
                            .zip(taken.values)
                            .for_each(|(ours, theirs)| *ours = theirs.max(*ours));
                    }
                }
            }
        }
        Some(())
    }

    fn library(&mut self, goal: Term, frame: &mut Frame) -> Option<()> {
        if frame.change(self.terms, goal).is_none() {
            return frame.test(self.terms, &[goal]);
        }
        if let Some(parts) = construction(self.terms, goal) {
            frame.test(self.terms, &parts[1..2])?;
            return frame.hand(parts[0], Change::Other);
        }
        let name = self.terms.functor(goal).filter(|_| self.are_bound)?.name();
        let result = match (self.terms.name(name), self.terms.args(goal)) {
            (_, &[result, expression]) if name == Atom::IS && is_total(self.terms, expression) => result,
            ("succ", &[_, result]) | ("plus", &[_, _, result]) => result,
            ("reverse", &[list, result]) if frame.change(self.terms, list)? != Change::Other => {
                self.seen.reversal = true;
                result
            }
            _ => return None,
        };
        frame.hand(result, Change::Other)
    }

    fn call(&mut self, pred: PredId, goal: Term, frame: &mut Frame) -> Option<()> {
        let args = self.terms.args(goal).to_vec();
        let changes = Vec::from_iter(args.iter().map(|&arg| frame.change(self.terms, arg)));
        let (count, most) = (changes.iter().flatten().count(), changes.iter().flatten().max().copied());
        let recurses = self.plan.node(pred).verdict.component == self.component;
        self.seen.growth |= recurses && most > Some(Change::None);
        self.seen.other_tail |= most == Some(Change::Other) || (recurses && count != 1);
        if count == 0 {
            return frame.test(self.terms, &[goal]);
        }
        let inputs = set_of(changes.iter().map(Option::is_some));
        let outputs = self.outputs(pred, inputs)?;
        for (_, &arg) in args.iter().enumerate().filter(|&(number, _)| !has(inputs | outputs, number)) {
            frame.test(self.terms, &[arg])?;
        }
        for (_, &arg) in args.iter().enumerate().filter(|&(number, _)| has(outputs, number)) {
            let mut occurrences = 0;
            self.terms.each_slot(goal, |slot| occurrences += usize::from(Term::slot(slot) == arg));
            frame.hand(arg, Change::Other).filter(|()| occurrences == 1)?;
        }
        Some(())
    }
}

impl Frame {
    /// How a term was made, if it differs.
    fn change(&self, terms: &Terms, term: Term) -> Option<Change> {
        let mut differs = false;
        terms.each_slot(term, |slot| differs |= matches!(self.values[slot as usize], Value::Differs(_)));
        let tail = terms.each_item(term, |_| {});
        differs.then(|| match tail.as_slot().map(|slot| self.values[slot as usize]) {
            Some(Value::Differs(change)) if tail == term => change,
            Some(Value::Differs(change)) => change.max(Change::Longer),
            _ => Change::Other,
        })
    }

    /// Binds `target` to a value that differs. That cannot fail if it is an unbound variable.
    fn hand(&mut self, target: Term, change: Change) -> Option<()> {
        match std::mem::replace(&mut self.values[target.as_slot()? as usize], Value::Differs(change)) {
            Value::Unbound => {}
            Value::PartOf(arg) => self.outputs |= 1 << arg,
            Value::Same | Value::Differs(_) => return None,
        }
        Some(())
    }

    /// Gives terms to a goal that may test or bind them, so they must not differ.
    fn test(&mut self, terms: &Terms, tested: &[Term]) -> Option<()> {
        for &term in tested {
            self.change(terms, term).is_none().then_some(())?;
            terms.each_slot(term, |slot| self.values[slot as usize] = Value::Same);
        }
        Some(())
    }
}
