//! Recursion that needs no table: it plainly descends, and it cannot repeat work.
//!
//! A *measure* picks, for each predicate of a group, the arguments that get smaller (or count up or
//! down) around every cycle of calls. Whatever cannot be shown here is tabled, which is always safe.

use super::paths::{Instance, Path, Step, Tracer};
use super::prover::{Args, Prover};
use super::repetition::never_repeats;
use super::verdict::Decision;
use super::{Reason, Tabled};
use crate::program::{PredId, Program, digraph};
use crate::term::{Atom, Shape, Term, Terms};

/// Groups with more predicates than this are tabled unseen.
const MAX_GROUP: usize = 64;

/// How a recursive call's measure relates to its caller's.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    Same,
    Smaller,
    Down,
    Up,
}

/// Decides for each of a sorted group of predicates that call each other.
/// `indirect` counts their calls of each other that lie in goals passed as data.
pub(super) fn decide(
    terms: &mut Terms,
    program: &mut Program,
    group: &[PredId],
    indirect: usize,
) -> Vec<Decision> {
    let for_all = |tabled, reason| vec![(tabled, reason); group.len()];
    let mut tracer = Tracer { terms, program, group };
    let traced = (group.len() <= MAX_GROUP).then(|| group.iter().map(|&pred| tracer.paths(pred)).collect());
    let Some(traced): Option<Vec<_>> = traced.flatten() else {
        return for_all(Tabled::Yes, Reason::TooLarge);
    };
    let (paths, mapped): (Vec<_>, Vec<usize>) = traced.into_iter().unzip();
    if mapped.iter().sum::<usize>() < indirect {
        return for_all(Tabled::Yes, Reason::ThroughMetaCall);
    }

    terms
        .tentatively(|terms| Recursion { prover: Prover::new(terms, program, group), paths: &paths }.decide())
}

/// What a member is measured by when it is given several parts of its caller's measure.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Spread {
    OnePart,
    /// As when a tree search hands both subtrees to a helper that picks one.
    AllParts,
}

struct Recursion<'a> {
    prover: Prover<'a>,
    /// The paths of each member of the group.
    paths: &'a [Vec<Path>],
}

impl<'a> Recursion<'a> {
    fn decide(&mut self) -> Vec<Decision> {
        let (group, paths) = (self.prover.group, self.paths);
        let root = (0..group.len()).min_by_key(|&member| self.measurable(member).count()).unwrap_or_default();
        let may_pair = self.always_compares();
        let mut bound_args = vec![Args::default(); group.len()];
        let mut outcome = Err(Reason::MayLoop);
        for seed in self.measurable(root).ones_and_pairs() {
            let is_pair = seed.count() == 2;
            if is_pair && (!may_pair || seed.positions().any(|arg| bound_args[root].has(arg))) {
                continue;
            }
            for &spread in &[Spread::OnePart, Spread::AllParts][..group.len().min(2)] {
                let Some((measure, change)) = self.measure(root, seed, spread) else { continue };
                outcome = outcome.or(Err(Reason::MayRepeat));
                if (0..group.len())
                    .all(|member| never_repeats(&mut self.prover, &measure, member, &paths[member]))
                {
                    bound_args
                        .iter_mut()
                        .zip(measure)
                        .for_each(|(args, measured)| *args = args.with(measured));
                    outcome = Ok(if change == Change::Smaller { Reason::Descends } else { Reason::Counts });
                    break;
                }
            }
        }
        // A loop that builds a list descends on it, but is rarely given it.
        if outcome != Ok(Reason::Counts) && self.is_arithmetic_loop(bound_args[root]) {
            return vec![(Tabled::No, Reason::ArithmeticLoop)];
        }
        let decision = |(&pred, args): (&PredId, Args)| {
            let skips_input = self.prover.program.input_arg(pred).is_some_and(|input| !args.has(input));
            match outcome {
                Ok(Reason::Descends) if skips_input => {
                    (Tabled::UnlessBound(args.positions().collect()), Reason::DescendsOnArgument)
                }
                Ok(reason) => (Tabled::UnlessBound(args.positions().collect()), reason),
                Err(reason) => (Tabled::Yes, reason),
            }
        };
        group.iter().zip(bound_args).map(decision).collect()
    }

    /// All of a member's arguments, but for the end of a phrase.
    fn measurable(&self, member: usize) -> Args {
        let (program, pred) = (&self.prover.program, self.prover.group[member]);
        Args::of(0..program.input_arg(pred).map_or(program[pred].functor.arity(), |input| input + 1))
    }

    fn recursive_paths(&self, member: usize) -> Vec<&'a Path> {
        self.paths[member].iter().filter(|path| !path.recursions.is_empty()).collect()
    }

    /// Whether the group is one predicate, and no nonterminal, that makes a comparison before each
    /// recursive call. Only then may two arguments shrink in turn, as it cannot work with one of them free.
    fn always_compares(&self) -> bool {
        let paths = self.recursive_paths(0);
        let compares = |path: &Path| {
            path.steps[..path.recursions[0]].iter().any(|&step| self.prover.comparison(step).is_some())
        };
        // A path that comes after the commitment of one that compares is its else-branch.
        let is_guarded = |(number, path): (usize, &&Path)| {
            let overrules =
                |other: &&Path| compares(other) && other.commits(other.parting(path), other.recursions[0]);
            compares(path) || paths[..number].iter().any(overrules)
        };
        let is_nonterminal = self.prover.program.input_arg(self.prover.group[0]).is_some();
        self.paths.len() == 1 && !is_nonterminal && paths.iter().enumerate().all(is_guarded)
    }

    fn callee(&self, path: &Path, position: usize) -> usize {
        let callee =
            path.steps[position].call().and_then(|(pred, _)| self.prover.group.binary_search(&pred).ok());
        callee.expect("a recursion is a call into the group")
    }

    /// Spreads a measure of one member to the others, and says how it changes around a cycle.
    fn measure(&mut self, root: usize, seed: Args, spread: Spread) -> Option<(Vec<Args>, Change)> {
        let count = self.paths.len();
        let mut measure = vec![None; count];
        measure[root] = Some(seed);
        let mut pending = vec![(root, seed)];
        let mut overall = Change::Same;
        let (mut level, mut unguarded, mut scattered) = (Vec::new(), Vec::new(), Vec::new());
        while let Some((caller, ours)) = pending.pop() {
            for (number, path) in self.paths[caller].iter().enumerate() {
                for &position in &path.recursions {
                    let callee = self.callee(path, position);
                    let candidates: Vec<_> = match (measure[callee], spread) {
                        (Some(theirs), _) => vec![theirs],
                        (None, Spread::OnePart) => {
                            self.measurable(callee).positions().map(|arg| Args::of([arg])).collect()
                        }
                        (None, Spread::AllParts) => vec![self.parts_passed(path, position, ours)?],
                    };
                    let changes = candidates.into_iter().filter_map(|theirs| {
                        Some((theirs, self.change(caller, path, position, [ours, theirs])?))
                    });
                    let (theirs, change) = changes.min_by_key(|&(_, change)| change == Change::Same)?;
                    if measure[callee].replace(theirs).is_none() {
                        pending.push((callee, theirs));
                    }
                    // One of several parts may be free, which only a member that measures one will notice.
                    if spread == Spread::AllParts && theirs.count() > 1 {
                        scattered.push((caller, callee));
                    }
                    match change {
                        Change::Same => level.push((caller, callee)),
                        _ if overall == Change::Same || overall == change => overall = change,
                        _ => return None,
                    }
                    if change != Change::Smaller
                        && !self.is_guarded(&self.paths[caller][..=number], position, ours)
                    {
                        unguarded.push((caller, callee));
                    }
                }
            }
        }
        let ends = overall == Change::Smaller || digraph::is_acyclic(count, &unguarded);
        (ends && digraph::is_acyclic(count, &level) && digraph::is_acyclic(count, &scattered))
            .then_some((measure.into_iter().collect::<Option<_>>()?, overall))
    }

    /// The arguments of a recursive call that are made of what its caller measures, if there are any.
    fn parts_passed(&mut self, path: &Path, position: usize, measured: Args) -> Option<Args> {
        self.prover.tentatively(|prover| {
            let live = path.instance(prover.terms, position + 1)?;
            let whole: Vec<_> =
                measured.pick(&live.args).iter().flat_map(|&arg| prover.terms.variables(arg)).collect();
            let args = prover.terms.args(live.steps[position].call()?.1);
            Some(Args::of((0..args.len()).filter(|&arg| prover.mentions_any(args[arg], &whole))))
                .filter(|parts| parts.count() > 0)
        })
    }

    fn change(
        &mut self,
        caller: usize,
        path: &Path,
        position: usize,
        [ours, theirs]: [Args; 2],
    ) -> Option<Change> {
        let input = self.prover.program.input_arg(self.prover.group[caller]);
        self.prover.tentatively(|prover| {
            let live = prover.spend().then(|| path.instance(prover.terms, position + 1))??;
            let (&call, before) = live.steps.split_last()?;
            let (from, to) = (ours.pick(&live.args), theirs.pick(prover.terms.args(call.call()?.1)));
            if let ([from], [to]) = (&from[..], &to[..])
                && let Some(change) = before.iter().find_map(|&step| counting(prover, step, *from, *to))
            {
                return Some(change);
            }
            // A constant is no smaller than what a variable may stand for, and says nothing of the caller.
            if to.iter().all(|&arg| prover.terms.is_ground(arg))
                && from.iter().any(|&arg| !prover.terms.is_ground(arg))
            {
                return None;
            }
            // A grammar must end on any sentence, even if its rules keep binding the part that it descends into.
            if input.is_some_and(|input| !ours.has(input)) && may_be_bound(prover, &live, ours, &to) {
                return None;
            }
            let is_smaller = prover.slack(before, &from, &to)? > 0 || matches!(call, Step::Each(..));
            Some(if is_smaller { Change::Smaller } else { Change::Same })
        })
    }

    /// Whether the last of `paths` compares its counter before the step at `position`, or an earlier
    /// one commits after a look at it.
    fn is_guarded(&mut self, paths: &[Path], position: usize, counter: Args) -> bool {
        let Some((path, earlier)) = paths.split_last() else { return false };
        let mut looks = |path: &Path, length: usize| {
            self.prover.tentatively(|prover| {
                let Some(live) = path.instance(prover.terms, length) else { return false };
                let mut counters =
                    Vec::from_iter(counter.pick(&live.args).iter().map(|&arg| prover.terms.deref(arg)));
                counters.iter().any(|counter| counter.as_small().is_some())
                    || live.steps.iter().any(|&step| match step {
                        Step::Call(pred, goal) if prover.library_name(pred) == "is" => {
                            let is_derived = prover.mentions_any(goal, &counters);
                            counters.extend(
                                prover
                                    .terms
                                    .variables(prover.terms.args(goal)[0])
                                    .iter()
                                    .filter(|_| is_derived),
                            );
                            false
                        }
                        Step::Call(pred, goal) if prover.library_name(pred) == "succ" => {
                            prover.mentions_any(prover.terms.args(goal)[1], &counters)
                        }
                        _ => prover.comparison(step).is_some_and(|test| {
                            prover.mentions_any(test.left, &counters)
                                || prover.mentions_any(test.right, &counters)
                        }),
                    })
            })
        };
        looks(path, position)
            || earlier.iter().any(|other| {
                let cut = other.steps.iter().rposition(|step| matches!(step, Step::Commit(_)));
                other.commits(other.parting(path), other.steps.len())
                    && cut.is_some_and(|cut| looks(other, cut))
            })
    }

    /// Whether the group is one predicate that computes its way to an exit, one tail call at a time.
    /// `built` are the arguments that it descends on.
    fn is_arithmetic_loop(&mut self, built: Args) -> bool {
        let [all] = self.paths else { return false };
        let looping = self.recursive_paths(0);
        let mut driving = Vec::new();
        let computes = |path: &&Path| {
            let Some((_, call)) = path.steps.last().and_then(|step| step.call()) else { return false };
            let prover = &self.prover;
            let sums = path
                .steps
                .iter()
                .filter_map(|step| step.call())
                .filter(|&(pred, _)| prover.library_name(pred) == "is");
            let results: Vec<_> = sums.map(|(_, sum)| prover.terms.args(sum)[0]).collect();
            let tests = path.steps.iter().filter_map(|&step| prover.comparison(step));
            let used: Vec<_> = tests
                .flat_map(|test| [test.left, test.right])
                .flat_map(|term| prover.terms.variables(term))
                .collect();
            let head = prover.terms.args(path.head);
            driving.extend((0..head.len()).filter(|&arg| used.contains(&head[arg])));
            path.recursions == [path.steps.len() - 1]
                && prover.terms.args(call).iter().any(|arg| results.contains(arg))
        };
        if looping.len() == all.len()
            || !looping.iter().all(computes)
            || driving.iter().any(|&arg| built.has(arg))
        {
            return false;
        }
        let known = Args::of(driving);
        self.prover.pairs_pass(&Vec::from_iter(all), known, |prover, first, second| {
            (first.recursions.is_empty() && second.recursions.is_empty())
                || prover.one_recurses(first, second, known)
        }) && looping.iter().all(|path| {
            self.prover.tentatively(|prover| {
                let last = path.steps.len() - 1;
                let live = path.instance(prover.terms, last);
                live.is_some_and(|live| {
                    prover.calls_are_single(&live, known, |position| !path.commits(position, last))
                })
            })
        })
    }
}

/// How `step` makes the integer `to` from the integer `from`, if it does.
fn counting(prover: &Prover, step: Step, from: Term, to: Term) -> Option<Change> {
    let Step::Call(pred, goal) = step else { return None };
    let terms = &*prover.terms;
    let &[left, right] = terms.args(goal) else { return None };
    let is = |term, other| terms.identical(term, other);
    match prover.library_name(pred) {
        "succ" if is(left, to) && is(right, from) => Some(Change::Down),
        "succ" if is(left, from) && is(right, to) => Some(Change::Up),
        "is" if is(left, to) => {
            let Shape::Compound(operator, &[first, second]) = terms.shape(right) else { return None };
            let commutes = matches!(operator, Atom::PLUS | Atom::TIMES) && is(second, from);
            let amount = if commutes { first } else { is(first, from).then_some(second)? };
            match (terms.name(operator), terms.deref(amount).as_small()?) {
                ("-" | ">>", 1..) | ("//" | "div" | "/", 2..) | ("+", ..=-1) => Some(Change::Down),
                ("+" | "<<", 1..) | ("*", 2..) => Some(Change::Up),
                _ => None,
            }
        }
        _ => None,
    }
}

/// Whether the `parts` that the last step of an instance is given can have been bound since the call,
/// by the other arguments of the head or by a goal that is no comparison.
fn may_be_bound(prover: &Prover, live: &Instance, measured: Args, parts: &[Term]) -> bool {
    let variables: Vec<_> = parts.iter().flat_map(|&part| prover.terms.variables(part)).collect();
    let others = (0..live.args.len()).filter(|&arg| !measured.has(arg)).map(|arg| live.args[arg]);
    let earlier = live.steps.iter().rev().skip(1).filter(|&&step| prover.comparison(step).is_none());
    others
        .chain(earlier.filter_map(|step| Some(step.call()?.1)))
        .any(|term| prover.mentions_any(term, &variables))
}
