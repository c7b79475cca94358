//! Tree arguments: those that only carry a result upwards, so that a run can do without them.
//!
//! An argument is *carried* if every recursive call passes a variable for it that occurs nowhere
//! else in the body, and in the head only within carried arguments: a greatest fixpoint. It is a
//! tree argument if a recursion also makes it larger, unlike a feature such as number, which has a
//! few values and may well be tested by a caller. Callers from outside the component may
//! pass anything; [`Plan::erasable_calls`] tells which of them leave the trees alone.

use super::{Plan, Tabled};
use crate::hash::Map;
use crate::program::{ClauseId, Goal, Lowering, PredId, Program, Purity, TableMode, Tabling, digraph};
use crate::term::{Term, Terms};

/// Where the arguments of one clause's calls go.
struct Flows {
    pred: PredId,
    /// For each argument of the head, whether it is a term and not just a variable.
    builds: Vec<bool>,
    calls: Vec<Call>,
}

struct Call {
    callee: PredId,
    /// For each argument that the body has no other use for, the arguments of the head that hold it.
    destinations: Vec<Option<Vec<usize>>>,
}

impl Plan {
    /// For each call of a clause, in the order of [`Goal::walk`]: whether the callee has tree arguments,
    /// and the clause needs them for nothing but its own.
    pub fn erasable_calls(
        &mut self,
        terms: &mut Terms,
        program: &mut Program,
        clause: ClauseId,
    ) -> Vec<bool> {
        let pred = program.clause(clause).pred;
        self.tree_args(terms, program, pred);
        let is_erasable = |call: &Call| {
            let mut trees = self
                .known_trees(call.callee)
                .iter()
                .zip(&call.destinations)
                .filter(|(is_tree, _)| **is_tree)
                .peekable();
            trees.peek().is_some() && trees.all(|(_, heads)| stays_within(heads, self.known_trees(pred)))
        };
        Flows::of(terms, program, clause).calls.iter().map(is_erasable).collect()
    }

    fn known_trees(&self, pred: PredId) -> &[bool] {
        self.get(pred).and_then(|node| node.trees.as_deref()).unwrap_or_default()
    }

    /// For each argument, whether it only carries a result upwards.
    pub fn tree_args(&mut self, terms: &mut Terms, program: &mut Program, pred: PredId) -> &[bool] {
        self.of(terms, program, pred);
        if self.node(pred).trees.is_none() {
            // Components are numbered callees first.
            let mut preds = self.reachable(pred, |node| node.trees.is_none());
            preds.sort_by_key(|&pred| self.node(pred).verdict.component);
            let same = |&left: &PredId, &right: &PredId| {
                self.node(left).verdict.component == self.node(right).verdict.component
            };
            for members in Vec::from_iter(preds.chunk_by(same)) {
                self.find_trees(terms, program, members);
            }
        }
        self.node(pred).trees.as_ref().expect("its component has been searched")
    }

    fn find_trees(&mut self, terms: &mut Terms, program: &mut Program, members: &[PredId]) {
        // The arguments of all the members are numbered in a row.
        let (mut numbers, mut candidates, mut seeds, mut flows) =
            (Map::default(), Vec::new(), Vec::new(), Vec::new());
        for &pred in members {
            let first = candidates.len();
            candidates.extend(self.candidates(program, pred));
            numbers.insert(pred, first..candidates.len());
        }
        if candidates.contains(&true) {
            let rules = Vec::from_iter(members.iter().flat_map(|&pred| program.rules(pred)));
            flows.extend(rules.into_iter().map(|clause| Flows::of(terms, program, clause)));
        }

        // Each link leads from an argument of a recursive call to an argument of the head that holds it.
        let (mut links, mut building_links) = (Vec::new(), Vec::new());
        let mut spoilt = Vec::from_iter((0..candidates.len()).filter(|&arg| !candidates[arg]));
        for Flows { pred, builds, calls } in &flows {
            let ours = numbers[pred].start;

            for (Call { callee, .. }, (arg, heads)) in calls
                .iter()
                .flat_map(|call| std::iter::repeat(call).zip(call.destinations.iter().enumerate()))
            {
                let theirs = numbers.get(callee).map(|numbers| numbers.start + arg);
                spoilt.extend(theirs.filter(|_| heads.is_none()));
                for &head in heads.iter().flatten() {
                    if let Some(theirs) = theirs {
                        links.push((theirs, ours + head));
                        building_links.extend(builds[head].then_some((*callee, theirs, ours + head)));
                    } else if self.known_trees(*callee)[arg] {
                        seeds.push(ours + head);
                    }
                }
            }
        }
        let spoilt =
            digraph::reached(candidates.len(), links.iter().map(|&(from, to)| (to, from)).collect(), spoilt);
        links.retain(|&(from, _)| !spoilt[from]);
        // `append/3` and the like only relate their trees to each other, so without them no work is left to share.
        let relates_others = |pred| {
            let others = numbers[&pred].clone().filter(|&arg| spoilt[arg]).count();
            others > 1 || (others == 1 && self.node(pred).verdict.tabled == Tabled::Yes)
        };
        let cycles = digraph::component_numbers(candidates.len(), &links);
        let grows = |&&(callee, from, to): &&(PredId, usize, usize)| {
            cycles[from] == cycles[to] && relates_others(callee)
        };
        seeds.extend(building_links.iter().filter(grows).map(|&(_, _, to)| to));
        seeds.retain(|&arg| !spoilt[arg]);
        let is_tree = digraph::reached(candidates.len(), links, seeds);
        for &pred in members {
            self.node_mut(pred).trees = Some(is_tree[numbers[&pred].clone()].into());
        }
    }

    /// The arguments that nothing but the clauses could keep from being tree arguments.
    fn candidates(&self, program: &Program, pred: PredId) -> Vec<bool> {
        let (predicate, node) = (&program[pred], self.node(pred));
        let is_moded = matches!(&predicate.tabling, Tabling::Declared { modes, .. } if modes.iter().any(|&mode| mode != TableMode::Index));
        let is_plain = !predicate.is_library()
            && !predicate.dynamic
            && !is_moded
            && node.verdict.reach.purity < Purity::Effect;
        // Calls in goals that are passed as data are not looked into.
        let passes_goals = node.verdict.recursive
            && node.callees.iter().any(|&callee| !self.node(callee).closures.is_empty());
        let end = program.input_arg(pred).unwrap_or(usize::MAX);
        (0..predicate.functor.arity())
            .map(|arg| is_plain && !passes_goals && !node.verdict.reach.open && arg < end)
            .collect()
    }
}

fn stays_within(heads: &Option<Vec<usize>>, trees: &[bool]) -> bool {
    heads.as_ref().is_some_and(|heads| heads.iter().all(|&head| trees[head]))
}

impl Flows {
    fn of(terms: &mut Terms, program: &mut Program, clause: ClauseId) -> Flows {
        let (body, slots) = Lowering::clause(terms, program, clause);
        let (pred, head) = (program.clause(clause).pred, terms.args(program.clause(clause).head));
        let mut uses = Uses {
            terms,
            head,
            counts: vec![0; slots as usize],
            heads: vec![Vec::new(); slots as usize],
            equations: Vec::new(),
            calls: Vec::new(),
        };
        for (number, &arg) in head.iter().enumerate() {
            terms.each_slot(arg, |slot| uses.heads[slot as usize].push(number));
        }
        uses.body(&body, false);

        // `T = node(L, R)` counts as a part of the head if the body does nothing else with `T`.
        let mut builds: Vec<_> = head.iter().map(|arg| arg.as_slot().is_none()).collect();
        for (arg, value) in std::mem::take(&mut uses.equations) {
            let is_used = head[arg]
                .as_slot()
                .is_some_and(|slot| uses.counts[slot as usize] > 0 || uses.heads[slot as usize].len() > 1);
            if is_used {
                uses.count(value);
                uses.count(head[arg]);
            } else {
                builds[arg] |= value.as_slot().is_none();
                terms.each_slot(value, |slot| uses.heads[slot as usize].push(arg));
            }
        }

        let call = |&(callee, goal, is_observed): &(PredId, Term, bool)| {
            let destination = |arg: &Term| {
                let slot = arg.as_slot().filter(|&slot| !is_observed && uses.counts[slot as usize] == 1)?;
                Some(uses.heads[slot as usize].clone())
            };
            Call { callee, destinations: terms.args(goal).iter().map(destination).collect() }
        };
        Flows { pred, builds, calls: uses.calls.iter().map(call).collect() }
    }
}

/// How a clause uses its variables.
struct Uses<'a> {
    terms: &'a Terms,
    head: &'a [Term],
    /// How often each slot occurs along any one way through the body, equations aside.
    counts: Vec<usize>,
    /// The arguments of the head that each slot occurs in.
    heads: Vec<Vec<usize>>,
    /// Unifications of an argument of the head, given by its position.
    equations: Vec<(usize, Term)>,
    /// Each with whether a cut, a condition or a negation observes it.
    calls: Vec<(PredId, Term, bool)>,
}

impl Uses<'_> {
    fn count(&mut self, term: Term) {
        self.terms.each_slot(term, |slot| self.counts[slot as usize] += 1);
    }

    fn body(&mut self, body: &[Goal], is_observed: bool) {
        let mut assigned = Vec::new();
        for goal in body {
            match *goal {
                Goal::Unify(left, right) => {
                    let position =
                        |term: Term| self.head.iter().position(|&arg| arg == term && arg.as_slot().is_some());
                    let equation =
                        position(left).map(|arg| (arg, right)).or(position(right).map(|arg| (arg, left)));
                    match equation.filter(|(arg, _)| !is_observed && !assigned.contains(arg)) {
                        Some((arg, value)) => {
                            assigned.push(arg);
                            self.equations.push((arg, value));
                        }
                        None => [left, right].into_iter().for_each(|term| self.count(term)),
                    }
                }
                Goal::Call { pred, goal } => {
                    self.count(goal);
                    self.calls.push((pred, goal, is_observed));
                }
                Goal::Meta { closure, ref extra } => {
                    extra.iter().chain([&closure]).for_each(|&term| self.count(term))
                }
                Goal::Cut => self.calls.iter_mut().for_each(|(.., is_observed)| *is_observed = true),
                Goal::Fail => {}
                Goal::Not(ref inner) => self.body(inner, true),
                Goal::Choice(ref branches) => {
                    let (before, mut most) = (self.counts.clone(), self.counts.clone());
                    for branch in branches {
                        self.body(branch.condition.as_deref().unwrap_or_default(), true);
                        self.body(&branch.body, is_observed);
                        most.iter_mut().zip(&self.counts).for_each(|(most, &count)| *most = count.max(*most));
                        self.counts.clone_from(&before);
                    }
                    self.counts = most;
                }
            }
        }
    }
}
