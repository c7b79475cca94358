//! Whether two paths of a predicate exclude each other: by a cut, by their heads, by their guards,
//! or by what the predicates that they call first will accept.

use std::cmp::Ordering;

use super::paths::{Path, Step};
use super::prover::{Args, Prover};
use crate::term::{Shape, Term};

/// How many calls are unfolded in search of a contradiction.
const UNFOLDINGS: usize = 4;
/// A predicate with more paths than this is not unfolded.
const MAX_BRANCHING: usize = 64;

/// A test that holds for some of the three ways in which two terms can be ordered.
#[derive(Clone, Copy)]
pub(super) struct Comparison {
    pub left: Term,
    pub right: Term,
    /// Whether it holds when the left is less, when they are equal, and when the left is greater.
    holds: [bool; 3],
}

impl Comparison {
    fn allows(self, order: Ordering) -> bool {
        self.holds[(order as isize + 1) as usize]
    }

    fn swapped(self) -> Comparison {
        let [less, equal, greater] = self.holds;
        Comparison { left: self.right, right: self.left, holds: [greater, equal, less] }
    }
}

impl Prover<'_> {
    /// Whether `test` holds of every two paths, save those that an index would tell apart.
    pub fn pairs_pass(
        &mut self,
        paths: &[&Path],
        known: Args,
        mut test: impl FnMut(&mut Self, &Path, &Path) -> bool,
    ) -> bool {
        let keys: Vec<_> =
            paths.iter().map(|path| self.tentatively(|prover| prover.keys(path, known))).collect();
        let clash = |ours: &[Option<Term>], theirs: &[Option<Term>]| {
            ours.iter().zip(theirs).any(|pair| matches!(pair, (Some(ours), Some(theirs)) if ours != theirs))
        };
        (0..paths.len()).all(|second| {
            (0..second)
                .all(|first| clash(&keys[first], &keys[second]) || test(self, paths[first], paths[second]))
        })
    }

    /// The key of each known argument, and that of its first item, before the path calls anything.
    fn keys(&mut self, path: &Path, known: Args) -> Vec<Option<Term>> {
        let length = path.steps.iter().take_while(|step| step.call().is_none()).count();
        let args = path.instance(self.terms, length).map(|live| known.pick(&live.args)).unwrap_or_default();
        let terms = &*self.terms;
        let keys = |arg| [terms.key(arg), terms.cons(arg).and_then(|(item, _)| terms.key(terms.deref(item)))];
        args.into_iter().flat_map(|arg| keys(terms.deref(arg))).collect()
    }

    /// Whether at most one of two paths, the first tried first, gives answers to a call.
    pub fn one_succeeds(&mut self, first: &Path, second: &Path, known: Args) -> bool {
        first.commits(first.parting(second), first.steps.len())
            || self.contradict([(first, first.steps.len()), (second, second.steps.len())], known)
    }

    /// Whether at most one of them gets anywhere with a recursive call after they have parted.
    pub fn one_recurses(&mut self, first: &Path, second: &Path, known: Args) -> bool {
        let parting = first.parting(second);
        let length = |path: &Path| {
            let recursion = path.recursions.iter().find(|&&position| position > parting);
            recursion.map_or(path.steps.len(), |position| position + 1)
        };
        first.commits(parting, length(first))
            || self.contradict([(first, length(first)), (second, length(second))], known)
    }

    /// Whether no values of the known arguments take a call that far along both paths.
    fn contradict(&mut self, [(first, ours), (second, theirs)]: [(&Path, usize); 2], known: Args) -> bool {
        self.tentatively(|prover| {
            let (Some(ours), Some(theirs)) =
                (first.instance(prover.terms, ours), second.instance(prover.terms, theirs))
            else {
                return true;
            };
            let mut shared = Vec::from_iter(known.positions().map(|arg| (ours.args[arg], theirs.args[arg])));
            // What was done before they parted was done once, for both.
            let parting = first.parting(second);
            let goals = |steps: &[Step]| {
                Vec::from_iter(steps[..parting].iter().filter_map(|step| Some(step.call()?.1)))
            };
            let calls = goals(&ours.steps).into_iter().zip(goals(&theirs.steps));
            shared.extend(calls.filter(|_| prover.program.input_arg(prover.group[0]).is_none()));
            !shared.into_iter().all(|(ours, theirs)| prover.terms.unify(ours, theirs))
                || prover.cannot_hold([&ours.steps[parting..], &theirs.steps[parting..]], &[], UNFOLDINGS)
        })
    }

    /// Whether two lines of steps cannot both succeed, given that the `settled` ones do.
    fn cannot_hold(&mut self, lines: [&[Step]; 2], settled: &[Step], unfoldings: usize) -> bool {
        if !self.spend() {
            return false;
        }
        if self.are_inconsistent(&[lines[0], lines[1], settled].concat()) {
            return true;
        }
        let first_call = |prover: &Self, line: &[Step]| {
            line.iter().enumerate().find_map(|(position, step)| match *step {
                Step::Call(pred, goal)
                    if !prover.program[pred].is_library() || prover.program.input_arg(pred).is_some() =>
                {
                    Some((position, pred, goal))
                }
                _ => None,
            })
        };
        let turn = [lines, [lines[1], lines[0]]]
            .into_iter()
            .find_map(|lines| Some((lines, first_call(self, lines[0])?)));
        let Some(([line, other], (position, pred, goal))) = turn.filter(|_| unfoldings > 0) else {
            return false;
        };
        let Some(paths) = self.paths(pred).filter(|paths| paths.len() <= MAX_BRANCHING) else { return false };
        let settled = [settled, &line[..=position]].concat();
        paths.iter().all(|path| {
            self.tentatively(|prover| {
                let length = path.recursions.first().map_or(path.steps.len(), |position| position + 1);
                let Some(live) = path.instance(prover.terms, length) else { return true };
                let args = prover.terms.args(goal).to_vec();
                let unfolded = [&live.steps, &line[position + 1..]].concat();
                !args.into_iter().zip(live.args).all(|(ours, theirs)| prover.terms.unify(ours, theirs))
                    || prover.cannot_hold([other, &unfolded], &settled, unfoldings - 1)
            })
        })
    }

    fn are_inconsistent(&self, steps: &[Step]) -> bool {
        let comparisons: Vec<_> = steps.iter().filter_map(|&step| self.comparison(step)).collect();
        let types: Vec<_> = steps.iter().filter_map(|&step| self.type_test(step)).collect();
        let is_called = |negated| {
            steps
                .iter()
                .any(|step| matches!(*step, Step::Call(_, goal) if self.terms.identical(goal, negated)))
        };
        steps.iter().any(|step| matches!(*step, Step::Unless(_, goal) if is_called(goal)))
            || comparisons.iter().any(|&ours| {
                self.is_false(ours)
                    || comparisons
                        .iter()
                        .any(|&theirs| self.conflict(ours, theirs) || self.conflict(ours, theirs.swapped()))
            })
            || types.iter().any(|&(term, ours)| {
                type_of(self.terms.shape(term)).is_some_and(|actual| actual & ours == 0)
                    || types
                        .iter()
                        .any(|&(other, theirs)| ours & theirs == 0 && self.terms.identical(term, other))
            })
    }

    pub fn comparison(&self, step: Step) -> Option<Comparison> {
        let (pred, goal, negated) = match step {
            Step::Differ(left, right) => return Some(Comparison { left, right, holds: [true, false, true] }),
            Step::Call(pred, goal) => (pred, goal, false),
            Step::Unless(pred, goal) => (pred, goal, true),
            _ => return None,
        };
        let holds = match self.library_name(pred) {
            "<" | "@<" => [true, false, false],
            "=<" | "@=<" => [true, true, false],
            "=:=" | "==" | "is" => [false, true, false],
            "=\\=" | "\\==" | "\\=" | "dif" => [true, false, true],
            ">=" | "@>=" => [false, true, true],
            ">" | "@>" => [false, false, true],
            _ => return None,
        };
        let [left, right] = self.terms.args(goal).try_into().ok()?;
        Some(Comparison { left, right, holds: holds.map(|holds| holds != negated) })
    }

    fn is_false(&self, test: Comparison) -> bool {
        match (self.terms.shape(test.left), self.terms.shape(test.right)) {
            (Shape::Int(_), Shape::Int(_)) | (Shape::Atom(_), Shape::Atom(_)) => {
                !test.allows(self.terms.compare(test.left, test.right))
            }
            _ => !test.allows(Ordering::Equal) && self.terms.identical(test.left, test.right),
        }
    }

    fn conflict(&self, ours: Comparison, theirs: Comparison) -> bool {
        if !self.terms.identical(ours.left, theirs.left) {
            return false;
        }
        match (self.terms.shape(ours.right), self.terms.shape(theirs.right)) {
            (Shape::Int(first), Shape::Int(second)) => {
                let mut witnesses = [first, second].into_iter().flat_map(|bound| bound - 1..=bound + 1);
                !witnesses.any(|value| ours.allows(value.cmp(&first)) && theirs.allows(value.cmp(&second)))
            }
            (Shape::Atom(first), Shape::Atom(second)) if first != second => {
                ours.holds == [false, true, false] && theirs.holds == ours.holds
            }
            _ => {
                self.terms.identical(ours.right, theirs.right)
                    && !ours.holds.iter().zip(theirs.holds).any(|(&ours, theirs)| ours && theirs)
            }
        }
    }

    /// The term that a step tests, and the set of types that pass.
    fn type_test(&self, step: Step) -> Option<(Term, u8)> {
        let Step::Call(pred, goal) = step else { return None };
        let passing = match self.library_name(pred) {
            "var" => VARIABLE,
            "nonvar" => !VARIABLE,
            "atom" => ATOM,
            "number" | "integer" | "float" => NUMBER,
            "string" => STRING,
            "atomic" => ATOM | NUMBER | STRING,
            "compound" => COMPOUND,
            "is_list" => ATOM | COMPOUND,
            _ => return None,
        };
        let [term] = self.terms.args(goal).try_into().ok()?;
        Some((term, passing))
    }
}

const VARIABLE: u8 = 1;
const ATOM: u8 = 2;
const NUMBER: u8 = 4;
const STRING: u8 = 8;
const COMPOUND: u8 = 16;

fn type_of(shape: Shape) -> Option<u8> {
    match shape {
        Shape::Var(_) | Shape::Slot(_) => None,
        Shape::Atom(_) => Some(ATOM),
        Shape::Int(_) | Shape::Big(_) | Shape::Float(_) => Some(NUMBER),
        Shape::String(_) => Some(STRING),
        Shape::Compound(..) => Some(COMPOUND),
    }
}
