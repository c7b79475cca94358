//! Whether a recursion that descends can make the same call twice, so that a table would save work.

use super::paths::{Instance, Path};
use super::prover::{Args, Prover};
use crate::term::Term;

/// Whether backtracking through the `paths` of a member of the group repeats no recursive call.
/// `measure` has the arguments that each member descends on.
pub(super) fn never_repeats(prover: &mut Prover, measure: &[Args], member: usize, paths: &[Path]) -> bool {
    let paths: Vec<_> = paths.iter().filter(|path| !path.recursions.is_empty()).collect();
    let (pred, measured) = (prover.group[member], measure[member]);
    let input = prover.program.input_arg(pred);
    let is_parsing = input.is_some_and(|input| measured.has(input));
    // An argument that no recursive clause looks into is taken to be given, like the key of a search.
    let is_given = |&arg: &usize| {
        !is_parsing && paths.iter().all(|path| prover.terms.args(path.head)[arg].as_slot().is_some())
    };
    let given = (0..input.unwrap_or(prover.program[pred].functor.arity())).filter(is_given);
    let descent =
        Descent { measure, measured, known: Args::of(measured.positions().chain(given)), is_parsing };
    prover.pairs_pass(&paths, descent.known, |prover, first, second| descent.are_apart(prover, first, second))
        && paths.iter().all(|path| descent.is_economical(prover, path))
}

struct Descent<'a> {
    measure: &'a [Args],
    measured: Args,
    known: Args,
    /// A parser must be cubic even if every parse is another answer, so it is allowed no choice at all.
    is_parsing: bool,
}

impl Descent<'_> {
    /// Whether two paths make none of the same calls.
    fn are_apart(&self, prover: &mut Prover, first: &Path, second: &Path) -> bool {
        if prover.one_recurses(first, second, self.known) {
            return true;
        }
        let parting = first.parting(second);
        // Arguments that shrink in turn can get to the same call by either path.
        let may_choose = self.measure.iter().any(|measured| measured.count() == 1);
        !self.is_parsing
            && (first.last_recursion() < parting
                || second.last_recursion() < parting
                || (may_choose && self.leave_different_marks(prover, [first, second]))
                || (may_choose && self.take_different_parts(prover, [first, second])))
    }

    /// Whether one path makes each of its recursive calls once, and no two of them alike.
    fn is_economical(&self, prover: &mut Prover, path: &Path) -> bool {
        let last = path.last_recursion();
        let may_be_retried = |position: usize| {
            let recursion = path.recursions.iter().find(|&&recursion| recursion > position);
            position != last && !path.commits(position, recursion.map_or(path.steps.len(), |&next| next))
        };
        let are_disjoint = path.recursions.len() == 1 || self.has_disjoint_parts(prover, path);
        prover.tentatively(|prover| {
            let Some(live) = path.instance(prover.terms, path.steps.len()) else { return false };
            let leads_to_recursion = |position| position < last && may_be_retried(position);
            if self.is_parsing {
                prover.calls_are_single(&live, self.known, may_be_retried)
            } else if are_disjoint {
                let matters = |position| leads_to_recursion(position) && !path.recursions.contains(&position);
                records_choice(prover, &live, last, self.measured, &self.parts(prover, path, &live))
                    || prover.calls_are_single(&live, self.known, matters)
            } else {
                is_threaded(prover, path, &live)
                    && prover.calls_are_single(&live, self.known, leads_to_recursion)
            }
        })
    }

    /// What the recursive calls of an instance descend on.
    fn parts(&self, prover: &Prover, path: &Path, live: &Instance) -> Vec<Term> {
        let calls = path.recursions.iter().filter_map(|&position| live.steps[position].call());
        let parts = |(pred, goal)| {
            Some(self.measure[prover.group.binary_search(&pred).ok()?].pick(prover.terms.args(goal)))
        };
        calls.filter_map(parts).flatten().collect()
    }

    /// As in a tree walk or a quicksort.
    fn has_disjoint_parts(&self, prover: &mut Prover, path: &Path) -> bool {
        prover.tentatively(|prover| {
            let last = path.last_recursion();
            path.instance(prover.terms, last + 1).is_some_and(|live| {
                let parts = self.parts(prover, path, &live);
                prover.slack(&live.steps[..last], &self.measured.pick(&live.args), &parts).is_some()
            })
        })
    }

    /// As in a search of both subtrees, one clause for each.
    fn take_different_parts(&self, prover: &mut Prover, paths: [&Path; 2]) -> bool {
        prover.tentatively(|prover| {
            let [Some(ours), Some(theirs)] =
                paths.map(|path| path.instance(prover.terms, path.last_recursion() + 1))
            else {
                return true;
            };
            let parts = [self.parts(prover, paths[0], &ours), self.parts(prover, paths[1], &theirs)].concat();
            let steps =
                [&ours.steps[..paths[0].recursions[0]], &theirs.steps[..paths[1].recursions[0]]].concat();
            let heads_agree =
                ours.args.iter().zip(&theirs.args).all(|(&ours, &theirs)| prover.terms.unify(ours, theirs));
            !heads_agree || prover.slack(&steps, &self.measured.pick(&ours.args), &parts).is_some()
        })
    }

    /// Whether the two build different things into another argument, as in a subset.
    fn leave_different_marks(&self, prover: &mut Prover, paths: [&Path; 2]) -> bool {
        let [ours, theirs] = paths.map(|path| {
            prover.tentatively(|prover| {
                let live = path.instance(prover.terms, path.steps.len())?;
                let terms = &*prover.terms;
                let marks = |args: &[Term]| -> Vec<_> {
                    let others = (0..args.len())
                        .filter(|&arg| !self.measured.has(arg))
                        .map(|arg| terms.deref(args[arg]));
                    others.map(|arg| terms.key(arg).filter(|_| arg.is_compound())).collect()
                };
                Some([marks(&live.args), marks(terms.args(live.steps[path.recursions[0]].call()?.1))])
            })
        });
        ours != theirs
    }
}

/// Whether each recursive call takes over something that the one before it made, as along a
/// difference list. Such calls are all different, so a table would save none.
fn is_threaded(prover: &Prover, path: &Path, live: &Instance) -> bool {
    path.recursions.windows(2).all(|pair| {
        let mut old = prover.variables_of_calls(&live.steps[..pair[0]]);
        old.extend(live.args.iter().flat_map(|&arg| prover.terms.variables(arg)));
        let mut made = prover.variables_of_calls(&live.steps[pair[0]..=pair[0]]);
        made.retain(|variable| !old.contains(variable));
        let mut is_passed_on = false;
        for (_, goal) in live.steps[pair[0] + 1..=pair[1]].iter().filter_map(|step| step.call()) {
            is_passed_on = prover.mentions_any(goal, &made);
            made.extend(
                prover
                    .terms
                    .variables(goal)
                    .into_iter()
                    .filter(|variable| is_passed_on && !old.contains(variable)),
            );
        }
        is_passed_on
    })
}

/// Whether something that the calls before the step at `last` chose is built into an argument, as
/// in a permutation. Each choice then leads to other answers, and a table would save nothing.
fn records_choice(prover: &Prover, live: &Instance, last: usize, measured: Args, parts: &[Term]) -> bool {
    let terms = &*prover.terms;
    let given: Vec<_> =
        measured.pick(&live.args).iter().chain(parts).flat_map(|&arg| terms.variables(arg)).collect();
    let mut chosen = prover.variables_of_calls(&live.steps[..last]);
    chosen.retain(|variable| {
        !given.contains(variable) && !live.args.iter().any(|&arg| terms.deref(arg) == *variable)
    });
    let passed = live.steps[last].call().map_or(&[][..], |(_, goal)| terms.args(goal));
    live.args
        .iter()
        .chain(passed)
        .any(|&arg| terms.deref(arg).is_compound() && prover.mentions_any(arg, &chosen))
}
