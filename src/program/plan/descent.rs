//! Recursion that needs no table: it plainly descends, and it cannot repeat work.
//!
//! A *measure* picks, for each predicate of a group, the arguments that get smaller (or count up or
//! down) around every cycle of calls. Whatever cannot be shown here is tabled, which is always safe.

use super::left_recursion::restarts;
use super::paths::{Instance, Path, Step, Tracer};
use super::prover::{Args, Prover};
use super::{Reason, Tabled};
use crate::program::{PredId, Program, digraph};
use crate::term::{Atom, Shape, Term, Terms};

/// Groups with more predicates than this are tabled unseen.
const MAX_GROUP: usize = 64;
/// How many of a predicate's arguments are tried in pairs, as for `merge/3`.
const PAIRED_ARGS: usize = 4;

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
) -> Vec<(Tabled, Reason)> {
    let for_all = |tabled, reason| vec![(tabled, reason); group.len()];
    if group.iter().flat_map(|&pred| program.clauses(pred)).any(|clause| restarts(terms, program, clause)) {
        return for_all(Tabled::Yes, Reason::LeftRecursive);
    }
    let mut tracer = Tracer { terms, program, group };
    let traced = (group.len() <= MAX_GROUP).then(|| group.iter().map(|&pred| tracer.paths(pred)).collect());
    let Some(traced): Option<Vec<_>> = traced.flatten() else {
        return for_all(Tabled::Yes, Reason::TooLarge);
    };
    let (paths, mapped): (Vec<_>, Vec<usize>) = traced.into_iter().unzip();
    if mapped.iter().sum::<usize>() < indirect {
        return for_all(Tabled::Yes, Reason::ThroughMetaCall);
    }

    terms.tentatively(|terms| {
        let mut recursion = Recursion { prover: Prover::new(terms, program, group), paths: &paths };
        let arity = recursion.prover.program[group[0]].functor.arity();
        let arity = recursion.prover.program.input_arg(group[0]).map_or(arity, |input| input + 1);
        let singles = (0..arity.min(64)).rev().map(|arg| Args::of([arg]));
        let pairs = (0..arity.min(PAIRED_ARGS))
            .flat_map(|second| (0..second).map(move |first| Args::of([first, second])));
        let mut bound_args = vec![Vec::new(); group.len()];
        let (mut reason, mut failure) = (None, Reason::MayLoop);
        for seed in singles.chain(pairs.filter(|_| group.len() == 1)) {
            let is_pair = seed.positions().count() == 2;
            if is_pair && seed.positions().any(|arg| bound_args[0].contains(&arg)) {
                continue;
            }
            let Some((measure, change)) = recursion.measure(seed) else { continue };
            failure = Reason::MayRepeat;
            if (0..group.len()).all(|member| recursion.never_repeats(member, &measure)) {
                bound_args
                    .iter_mut()
                    .zip(measure)
                    .for_each(|(args, measured)| args.extend(measured.positions()));
                reason = Some(if change == Change::Smaller { Reason::Descends } else { Reason::Counts });
            }
        }
        // A loop that builds a list descends on it, but is rarely given it.
        if reason != Some(Reason::Counts) && recursion.is_arithmetic_loop(&bound_args[0]) {
            return for_all(Tabled::No, Reason::ArithmeticLoop);
        }
        let Some(reason) = reason else { return for_all(Tabled::Yes, failure) };
        let decision = |args| (Tabled::UnlessBound(Args::of(args).positions().collect()), reason);
        bound_args.into_iter().map(decision).collect()
    })
}

struct Recursion<'a> {
    prover: Prover<'a>,
    /// The paths of each member of the group.
    paths: &'a [Vec<Path>],
}

impl<'a> Recursion<'a> {
    fn recursive_paths(&self, member: usize) -> Vec<&'a Path> {
        self.paths[member].iter().filter(|path| !path.recursions.is_empty()).collect()
    }

    fn callee(&self, path: &Path, position: usize) -> usize {
        let callee =
            path.steps[position].call().and_then(|(pred, _)| self.prover.group.binary_search(&pred).ok());
        callee.expect("a recursion is a call into the group")
    }

    /// Spreads a measure of the first member to the others, and says how it changes around a cycle.
    fn measure(&mut self, seed: Args) -> Option<(Vec<Args>, Change)> {
        let count = self.paths.len();
        let mut measure = vec![None; count];
        measure[0] = Some(seed);
        let mut pending = vec![(0, seed)];
        let mut overall = Change::Same;
        let (mut level, mut unguarded) = (Vec::new(), Vec::new());
        while let Some((caller, ours)) = pending.pop() {
            for (number, path) in self.paths[caller].iter().enumerate() {
                for &position in &path.recursions {
                    let callee = self.callee(path, position);
                    let arity = self.prover.program[self.prover.group[callee]].functor.arity();
                    let candidates: Vec<_> = match measure[callee] {
                        Some(theirs) => vec![theirs],
                        None => (0..arity.min(64)).map(|arg| Args::of([arg])).collect(),
                    };
                    let changes = candidates
                        .into_iter()
                        .filter_map(|theirs| Some((theirs, self.change(path, position, ours, theirs)?)));
                    let (theirs, change) = changes.min_by_key(|&(_, change)| change == Change::Same)?;
                    if measure[callee].replace(theirs).is_none() {
                        pending.push((callee, theirs));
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
        (ends && digraph::is_acyclic(count, &level))
            .then_some((measure.into_iter().collect::<Option<_>>()?, overall))
    }

    fn change(&mut self, path: &Path, position: usize, ours: Args, theirs: Args) -> Option<Change> {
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

    /// Whether backtracking through a member makes no recursive call twice.
    fn never_repeats(&mut self, member: usize, measure: &[Args]) -> bool {
        let pred = self.prover.group[member];
        let measured = measure[member];
        let paths = self.recursive_paths(member);
        // A parser must be cubic even if every parse is another answer, so it is allowed no choice at all.
        let input = self.prover.program.input_arg(pred);
        let is_parsing = input.is_some_and(|input| measured.has(input));
        let is_context =
            |arg: usize| paths.iter().all(|path| self.prover.terms.args(path.head)[arg].as_slot().is_some());
        let contexts =
            (0..input.unwrap_or(self.prover.program[pred].functor.arity())).filter(|&arg| is_context(arg));
        let known = if is_parsing { measured } else { Args::of(measured.positions().chain(contexts)) };
        let may_choose = !is_parsing && measured.positions().count() == 1;

        let pairs_pass = self.prover.pairs_pass(&paths, known, |prover, first, second| {
            let parting = first.parting(second);
            let is_done = |path: &Path| path.recursions.iter().all(|&position| position < parting);
            (!is_parsing && (is_done(first) || is_done(second)))
                || prover.one_recurses(first, second, known)
                || (may_choose
                    && prover
                        .tentatively(|prover| differ_visibly(prover, [first, second], measure, measured)))
        });
        pairs_pass
            && paths.iter().all(|path| {
                self.prover.tentatively(|prover| {
                    let (first, last) = (path.recursions[0], path.recursions[path.recursions.len() - 1]);
                    let Some(live) = path.instance(prover.terms, path.steps.len()) else { return false };
                    let is_open = |position: usize| {
                        let recursion = path.recursions.iter().find(|&&recursion| recursion > position);
                        position != last
                            && !path.commits(position, recursion.map_or(path.steps.len(), |&next| next))
                    };
                    if is_parsing {
                        return prover.calls_are_single(&live, known, is_open);
                    }
                    let parts = descended_on(prover, path, &live, measure).concat();
                    let are_disjoint = first == last
                        || prover.slack(&live.steps[..last], &measured.pick(&live.args), &parts).is_some();
                    if !are_disjoint {
                        return is_threaded(prover, path, &live)
                            && prover.calls_are_single(&live, known, |position| {
                                position < last && is_open(position)
                            });
                    }
                    let matters = |position| {
                        position < last && is_open(position) && !path.recursions.contains(&position)
                    };
                    records_choice(prover, &live, last, measured, &parts)
                        || prover.calls_are_single(&live, known, matters)
                })
            })
    }

    /// Whether the group is one predicate that computes its way to an exit, one tail call at a time.
    /// `built` are the arguments that it descends on.
    fn is_arithmetic_loop(&mut self, built: &[usize]) -> bool {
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
            || driving.iter().any(|arg| built.contains(arg))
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

/// The measured arguments of each recursive call of an instance.
fn descended_on(prover: &Prover, path: &Path, live: &Instance, measure: &[Args]) -> Vec<Vec<Term>> {
    let calls = path.recursions.iter().filter_map(|&position| live.steps[position].call());
    calls
        .filter_map(|(pred, goal)| {
            Some(measure[prover.group.binary_search(&pred).ok()?].pick(prover.terms.args(goal)))
        })
        .collect()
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

/// Whether two overlapping paths descend into different parts of the measured argument, or leave
/// different marks on another, as in a subset.
fn differ_visibly(prover: &mut Prover, paths: [&Path; 2], measure: &[Args], measured: Args) -> bool {
    let [Some(ours), Some(theirs)] = paths.map(|path| path.instance(prover.terms, path.steps.len())) else {
        return true;
    };
    let marks = |path: &Path, live: &Instance| {
        let passed =
            live.steps[path.recursions[0]].call().map_or(&[][..], |(_, goal)| prover.terms.args(goal));
        let unmeasured = |args: &[Term]| -> Vec<_> {
            let others =
                (0..args.len()).filter(|&arg| !measured.has(arg)).map(|arg| prover.terms.deref(args[arg]));
            others.map(|arg| prover.terms.key(arg).filter(|_| arg.is_compound())).collect()
        };
        [unmeasured(&live.args), unmeasured(passed)]
    };
    if marks(paths[0], &ours) != marks(paths[1], &theirs) {
        return true;
    }
    let parts =
        [descended_on(prover, paths[0], &ours, measure), descended_on(prover, paths[1], &theirs, measure)];
    let steps = [&ours.steps[..paths[0].recursions[0]], &theirs.steps[..paths[1].recursions[0]]].concat();
    measured.positions().all(|arg| prover.terms.unify(ours.args[arg], theirs.args[arg]))
        && (!(ours.args.iter().zip(&theirs.args)).all(|(&ours, &theirs)| prover.terms.unify(ours, theirs))
            || prover.slack(&steps, &measured.pick(&ours.args), &parts.concat().concat()).is_some())
}
