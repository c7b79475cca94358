//! Tree arguments: those that only carry a result upwards, so that a run can do without them.
//!
//! An argument is *carried* if every recursive call passes a variable for it that ends up in nothing
//! but carried arguments of the head: a greatest fixpoint. It is a tree argument if a recursion also
//! makes it larger, unlike a feature such as number, which has a few values and may well be tested by
//! a caller. Callers from outside the component may pass anything; an [`Erasure`] tells which of them
//! leave the trees alone.

use super::carried::{Call, Destination};
use super::positions::{Positions, has, set_of};
use super::{Plan, Tabled};
use crate::hash::{Map, Set};
use crate::program::{ClauseId, Goal, Lowering, PredId, Program, Purity, digraph};
use crate::term::{Term, Terms};

/// The calls of a body that can run without their trees, if the body's own are not wanted.
#[derive(Default)]
pub struct Erasure {
    calls: Map<Term, Option<Erased>>,
}

#[derive(Clone, Copy)]
pub struct Erased {
    /// Whether its trees go into those of the clause.
    pub is_kept: bool,
    /// Whether a cut, a condition or a negation depends on its answers.
    pub is_observed: bool,
}

impl Erasure {
    pub fn get(&self, goal: Term) -> Option<Erased> {
        *self.calls.get(&goal)?
    }

    pub fn covers(&self, goal: Term) -> bool {
        self.get(goal).is_some()
    }

    /// Treats `other` as `goal` is treated.
    pub fn alias(&mut self, goal: Term, other: Term) {
        self.calls.insert(other, self.get(goal));
    }

    /// A goal that stands in several places is erased only if it can be in all of them.
    fn add(&mut self, goal: Term, erased: Option<Erased>) {
        let known = self.calls.entry(goal).or_insert(erased);
        *known = known.zip(erased).map(|(first, second)| Erased {
            is_kept: first.is_kept || second.is_kept,
            is_observed: first.is_observed || second.is_observed,
        });
    }
}

impl Plan {
    /// The calls of a clause whose trees go nowhere but into its own. A member of the same recursion
    /// is among them even if it has no trees, since it passes the saving on.
    pub fn erasure(
        &mut self,
        terms: &mut Terms,
        program: &mut Program,
        clause: ClauseId,
        body: &[Goal],
    ) -> Erasure {
        let (pred, head) = (program.clause(clause).pred, terms.args(program.clause(clause).head).to_vec());
        let trees = self.trees(terms, program, pred);
        self.erase(terms, program, Some(pred), (&head, trees), body)
    }

    /// The calls of a clause whose trees go nowhere at all. Without its trees a call has fewer repeated
    /// answers, which only a table hides, so a predicate that may backtrack has no such calls.
    pub fn erasure_of_unused(
        &mut self,
        terms: &mut Terms,
        program: &mut Program,
        clause: ClauseId,
        body: &[Goal],
    ) -> Erasure {
        let (pred, head) = (program.clause(clause).pred, program.clause(clause).head);
        let mut has_trees = false;
        if !program[pred].is_library()
            && self.of(terms, program, pred).tabled == Tabled::Yes
            && self.is_plain(program, pred)
        {
            Goal::walk(body, &mut |goal| {
                has_trees |= matches!(*goal, Goal::Call { pred, .. } if self.trees(terms, program, pred) != 0)
            });
        }
        if !has_trees {
            return Erasure::default();
        }
        let mut erasure = self.erasure_of_query(terms, program, &[head], body);
        erasure.calls.retain(|_, erased| erased.is_some_and(|erased| !erased.is_observed));
        erasure
    }

    /// The calls of a query whose trees go into none of the `wanted` terms.
    pub fn erasure_of_query(
        &mut self,
        terms: &mut Terms,
        program: &mut Program,
        wanted: &[Term],
        body: &[Goal],
    ) -> Erasure {
        self.erase(terms, program, None, (wanted, 0), body)
    }

    /// For each argument, whether it only carries a result upwards.
    pub fn tree_args(&mut self, terms: &mut Terms, program: &mut Program, pred: PredId) -> Vec<bool> {
        let trees = self.trees(terms, program, pred);
        (0..program[pred].functor.arity()).map(|arg| has(trees, arg)).collect()
    }

    fn erase(
        &mut self,
        terms: &mut Terms,
        program: &mut Program,
        owner: Option<PredId>,
        head: (&[Term], Positions),
        body: &[Goal],
    ) -> Erasure {
        let mut erasure = Erasure::default();
        for Call { pred, goal, is_observed, carried } in self.carried(terms, program, owner, head, body) {
            let trees = self.trees(terms, program, pred);
            let component = |pred| self.get(pred).map(|node| node.verdict.component);
            let passes_on = owner
                .is_some_and(|owner| component(owner) == component(pred) && self.is_plain(program, pred));
            let mut destinations = carried.iter().enumerate().filter(|&(arg, _)| has(trees, arg));
            let heads = destinations.try_fold(0, |heads, (_, &destination)| Some(heads | destination?.args));
            let erased = heads.map(|heads| Erased { is_kept: heads != 0, is_observed });
            erasure.add(goal, erased.filter(|_| trees != 0 || passes_on));
        }
        erasure
    }

    pub(super) fn trees(&mut self, terms: &mut Terms, program: &mut Program, pred: PredId) -> Positions {
        if program[pred].is_library() || program.input_arg(pred) == Some(0) {
            return 0;
        }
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
        self.node(pred).trees.expect("its component has been searched")
    }

    fn find_trees(&mut self, terms: &mut Terms, program: &mut Program, members: &[PredId]) {
        let (carried, calls) = self.find_carried(terms, program, members);
        // The arguments of all the members are numbered in a row.
        let (mut firsts, mut count) = (Map::default(), 0);
        for &pred in members {
            firsts.insert(pred, count);
            count += program[pred].functor.arity();
        }

        // Each link leads from an argument of a recursive call to an argument of the head that holds it.
        let (mut links, mut wrapping_links, mut seeds) = (Vec::new(), Vec::new(), Vec::new());
        for (pred, call) in calls.iter().flat_map(|(pred, calls)| calls.iter().map(move |call| (pred, call)))
        {
            let passed = carried.get(&call.pred).copied().or(self.node(call.pred).trees).unwrap_or(0);
            for (arg, destination) in call.carried.iter().enumerate().filter(|&(arg, _)| has(passed, arg)) {
                let Destination { args, wrapped } =
                    destination.filter(|_| !call.is_observed).unwrap_or_default();
                for head in (0..program[*pred].functor.arity()).filter(|&head| has(args, head)) {
                    let ours = firsts[pred] + head;
                    if let Some(first) = firsts.get(&call.pred) {
                        links.push((first + arg, ours));
                        wrapping_links.extend(has(wrapped, head).then_some((call.pred, first + arg, ours)));
                    } else {
                        seeds.push(ours);
                    }
                }
            }
        }
        // `append/3` and the like only relate their trees to each other, so without them no work is left to share.
        let relates_others = |pred: PredId| {
            let others = program[pred].functor.arity() - carried[&pred].count_ones() as usize;
            let is_tabled = self.given.is_some() || self.node(pred).verdict.tabled == Tabled::Yes;
            others > 1 || (others == 1 && is_tabled)
        };
        let cycles = digraph::component_numbers(count, &links);
        wrapping_links.retain(|&(callee, from, to)| cycles[from] == cycles[to] && relates_others(callee));
        seeds.extend(wrapping_links.iter().map(|&(_, _, to)| to));
        let is_tree = digraph::reached(count, links, seeds);
        for &pred in members {
            let own = &is_tree[firsts[&pred]..][..program[pred].functor.arity()];
            self.node_mut(pred).trees = Some(set_of(own.iter().copied()));
        }
    }

    /// The carried arguments of the members of a component, and the calls that they then make.
    fn find_carried(
        &mut self,
        terms: &mut Terms,
        program: &mut Program,
        members: &[PredId],
    ) -> (Map<PredId, Positions>, Map<PredId, Vec<Call>>) {
        let candidates = |pred: PredId| {
            let features = program.input_arg(pred).unwrap_or(program[pred].functor.arity());
            let given = self.given.as_ref().and_then(|given| given.args.get(&pred)).unwrap_or(&0);
            set_of(std::iter::repeat_n(self.is_plain(program, pred), features)) & !given
        };
        let mut carried = Map::from_iter(members.iter().map(|&pred| (pred, candidates(pred))));
        let mut calls = Map::default();
        let mut pending = if carried.values().any(|&args| args != 0) { members.to_vec() } else { Vec::new() };
        let mut is_pending = Set::from_iter(pending.iter().copied());
        while let Some(pred) = pending.pop() {
            is_pending.remove(&pred);
            let (mut own, unwanted) = (Vec::new(), carried[&pred]);
            for clause in program.rules(pred) {
                let body = Lowering::clause(terms, program, clause).0;
                let head = terms.args(program.clause(clause).head).to_vec();
                own.extend(self.carried(terms, program, Some(pred), (&head, unwanted), &body));
            }
            for call in &own {
                let Some(args) = carried.get_mut(&call.pred) else { continue };
                // What a commit keeps could depend on a tree that the caller gives.
                let is_free =
                    |to: &Option<Destination>| to.is_some_and(|to| !call.is_observed || to.args == 0);
                let left = *args & set_of(call.carried.iter().map(is_free));
                if std::mem::replace(args, left) != left && is_pending.insert(call.pred) {
                    pending.push(call.pred);
                }
            }
            own.retain(|call| unwanted != 0 && call.carried.iter().any(Option::is_some));
            calls.insert(pred, own);
        }
        (carried, calls)
    }

    /// Whether nothing but its clauses could keep a predicate from running without trees.
    fn is_plain(&self, program: &Program, pred: PredId) -> bool {
        let (predicate, node) = (&program[pred], self.node(pred));
        let is_fixed = !predicate.is_library() && !predicate.dynamic && !predicate.is_moded();
        is_fixed
            && !node.recurses_as_data
            && !node.verdict.reach.open
            && node.verdict.reach.purity < Purity::Effect
    }
}
