//! The ways through a clause, each a straight line of steps, and their instances on the heap.

use super::calls::{extend, unwrap_closure};
use crate::program::{Goal, Lowering, MetaArg, PredId, Program};
use crate::term::{Atom, Term, Terms};

/// Predicates with more ways through them than this are not reasoned about.
const MAX_PATHS: usize = 512;
/// Nor are those with more goals than this in one clause.
const MAX_GOALS: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    /// Takes the clause or branch with this number.
    Fork(usize),
    /// Drops the alternatives left by the steps from this one on.
    Commit(usize),
    Unify(Term, Term),
    Call(PredId, Term),
    /// The calls that `maplist/N` or the like makes, written with the lists in place of their items.
    Each(PredId, Term),
    /// The negation of a single call.
    Unless(PredId, Term),
    /// The negation of a single unification.
    Differ(Term, Term),
    Fail,
}

#[derive(Clone)]
pub(super) struct Path {
    pub head: Term,
    pub steps: Vec<Step>,
    /// The positions of the steps that call into the group being planned.
    pub recursions: Vec<usize>,
}

/// A path with fresh variables, after its unifications.
pub(super) struct Instance {
    pub args: Vec<Term>,
    pub steps: Vec<Step>,
}

impl Step {
    pub fn call(self) -> Option<(PredId, Term)> {
        match self {
            Step::Call(pred, goal) | Step::Each(pred, goal) => Some((pred, goal)),
            _ => None,
        }
    }
}

impl Path {
    /// The first `length` steps on the heap, unless their unifications fail.
    pub fn instance(&self, terms: &mut Terms, length: usize) -> Option<Instance> {
        let mut values = Vec::new();
        let head = terms.thaw_with(self.head, &mut values);
        let mut steps = Vec::with_capacity(length);
        for &step in &self.steps[..length] {
            let mut live = |term| terms.thaw_with(term, &mut values);
            let step = match step {
                Step::Unify(left, right) => Step::Unify(live(left), live(right)),
                Step::Differ(left, right) => Step::Differ(live(left), live(right)),
                Step::Call(pred, goal) => Step::Call(pred, live(goal)),
                Step::Each(pred, goal) => Step::Each(pred, live(goal)),
                Step::Unless(pred, goal) => Step::Unless(pred, live(goal)),
                Step::Fork(_) | Step::Commit(_) | Step::Fail => step,
            };
            if matches!(step, Step::Unify(left, right) if !terms.unify(left, right)) {
                return None;
            }
            steps.push(step);
        }
        Some(Instance { args: terms.args(head).to_vec(), steps })
    }

    pub fn last_recursion(&self) -> usize {
        self.recursions.last().copied().unwrap_or_default()
    }

    /// The position of the fork at which two paths of one predicate part.
    pub fn parting(&self, other: &Path) -> usize {
        self.steps.iter().zip(&other.steps).take_while(|(ours, theirs)| ours == theirs).count()
    }

    /// Whether one of the first `length` steps drops the alternatives that the step at `position` left.
    pub fn commits(&self, position: usize, length: usize) -> bool {
        let later = self.steps.get(position..length).unwrap_or_default();
        later.iter().any(|step| matches!(*step, Step::Commit(from) if from <= position))
    }
}

/// Lists the paths of predicates.
pub(super) struct Tracer<'a> {
    pub terms: &'a mut Terms,
    pub program: &'a mut Program,
    pub group: &'a [PredId],
}

impl Tracer<'_> {
    /// The paths in the order that backtracking tries them, and how many goals became [`Step::Each`].
    pub fn paths(&mut self, pred: PredId) -> Option<(Vec<Path>, usize)> {
        if self.program[pred].clause_count() > MAX_PATHS {
            return None;
        }
        let (mut paths, mut mapped) = (Vec::new(), 0);
        for (number, clause) in self.program.clauses(pred).enumerate().collect::<Vec<_>>() {
            let (body, _) = Lowering::clause(self.terms, self.program, clause);
            let mut goals = 0;
            Goal::walk(&body, &mut |goal| {
                goals += 1;
                if let Goal::Call { pred, goal } = *goal {
                    mapped += usize::from(self.each(pred, goal).is_some());
                }
            });
            if goals > MAX_GOALS {
                return None;
            }
            for steps in self.follow(vec![vec![Step::Fork(number)]], &body, 0)? {
                let recurses = |step: Step| step.call().is_some_and(|(pred, _)| self.group.contains(&pred));
                let recursions = (0..steps.len()).filter(|&position| recurses(steps[position])).collect();
                paths.push(Path { head: self.program.clause(clause).head, steps, recursions });
            }
            if paths.len() > MAX_PATHS {
                return None;
            }
        }
        Some((paths, mapped))
    }

    /// Continues each line through `body`, in which a cut reaches back to the step at `scope`.
    fn follow(&mut self, mut lines: Vec<Vec<Step>>, body: &[Goal], scope: usize) -> Option<Vec<Vec<Step>>> {
        for goal in body {
            let step = match *goal {
                Goal::Unify(left, right) => Step::Unify(left, right),
                Goal::Call { pred, goal } => self.call(pred, goal),
                Goal::Cut => Step::Commit(scope),
                Goal::Fail => Step::Fail,
                Goal::Meta { .. } => continue,
                Goal::Not(ref inner) if self.recurses(inner) => {
                    lines = self.fork(lines, &[(Some(inner), &[Goal::Fail]), (None, &[])], scope)?;
                    continue;
                }
                Goal::Not(ref inner) => match inner[..] {
                    [Goal::Call { pred, goal }] => Step::Unless(pred, goal),
                    [Goal::Unify(left, right)] => Step::Differ(left, right),
                    _ => continue,
                },
                Goal::Choice(ref branches) => {
                    // A soft cut keeps the solutions of its condition, so it is taken for a conjunction.
                    let bodies: Vec<_> = (branches.iter())
                        .map(|branch| match &branch.condition {
                            Some(condition) if branch.soft => (None, [&condition[..], &branch.body].concat()),
                            condition => (condition.as_deref(), branch.body.clone()),
                        })
                        .collect();
                    let branches: Vec<_> =
                        bodies.iter().map(|(condition, body)| (*condition, &body[..])).collect();
                    lines = self.fork(lines, &branches, scope)?;
                    continue;
                }
            };
            lines.iter_mut().for_each(|line| line.push(step));
        }
        Some(lines)
    }

    fn fork(
        &mut self,
        lines: Vec<Vec<Step>>,
        branches: &[(Option<&[Goal]>, &[Goal])],
        scope: usize,
    ) -> Option<Vec<Vec<Step>>> {
        let mut forked = Vec::new();
        for line in lines {
            for (number, &(condition, body)) in branches.iter().enumerate() {
                let mut taken = vec![[&line[..], &[Step::Fork(number)]].concat()];
                if let Some(condition) = condition {
                    taken = self.follow(taken, condition, line.len() + 1)?;
                    taken.iter_mut().for_each(|steps| steps.push(Step::Commit(line.len())));
                }
                forked.extend(self.follow(taken, body, scope)?);
                if forked.len() > MAX_PATHS {
                    return None;
                }
            }
        }
        Some(forked)
    }

    fn call(&mut self, pred: PredId, goal: Term) -> Step {
        match (self.terms.name(self.program[pred].functor.name()), self.terms.args(goal)) {
            ("$phrase_list", &[input, list]) => Step::Unify(input, list),
            _ => self.each(pred, goal).unwrap_or(Step::Call(pred, goal)),
        }
    }

    /// The step for a goal that applies a member of the group to each item of a list.
    fn each(&mut self, pred: PredId, goal: Term) -> Option<Step> {
        let predicate = &self.program[pred];
        let &kind @ MetaArg::Closure(extra) =
            predicate.meta_args.first().filter(|_| predicate.is_library())?
        else {
            return None;
        };
        let name = self.terms.name(predicate.functor.name());
        if !matches!(name, "maplist" | "foldl" | "include" | "exclude" | "partition" | "convlist") {
            return None;
        }
        let args = self.terms.args(goal).to_vec();
        let (closure, unwrapped, module) = unwrap_closure(self.terms, args[0], kind, Atom::USER);
        let lists = args.get(1..=usize::from(extra)).filter(|_| unwrapped == kind)?;
        let goal = extend(self.terms, closure, lists)?;
        let callee = self.program.find(module, self.terms.functor(goal)?)?;
        self.group.contains(&callee).then_some(Step::Each(callee, goal))
    }

    fn recurses(&mut self, body: &[Goal]) -> bool {
        let mut recurses = false;
        Goal::walk(body, &mut |goal| {
            if let Goal::Call { pred, goal } = *goal {
                recurses |= self.group.contains(&pred) || self.each(pred, goal).is_some();
            }
        });
        recurses
    }
}
