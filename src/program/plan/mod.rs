//! The plan of what is tabled, and the other facts about predicates that follow from the call graph.
//!
//! The plan is lazy: it analyses what is reachable from what it is asked, and remembers. What it says
//! of a predicate depends only on the clauses that the predicate reaches, never on who asked first.
//! Whatever an analysed predicate calls is analysed too.

mod building;
mod calls;
mod carried;
mod cost;
mod descent;
mod ends;
mod exclusion;
mod given;
mod idle;
mod left_recursion;
mod modes;
mod paths;
mod policy;
mod positions;
mod prover;
mod rebuilding;
mod recursion;
mod repetition;
mod sensitivity;
mod trees;
mod verdict;

use thin_vec::ThinVec;

pub(super) use calls::reads_the_world;
pub use given::Calls;
pub use left_recursion::restarts;
pub use modes::Rebuilding;
pub use recursion::Recursion;
pub use trees::Erasure;
pub use verdict::{ComponentId, Reach, Reason, Tabled, Verdict};

use super::{ClauseId, Goal, Lowering, MetaArg, PredId, Program, Purity};
use crate::hash::{Map, Set};
use crate::index::IdVec;
use crate::term::{Atom, Term, Terms};

#[derive(Default)]
pub struct Plan {
    nodes: IdVec<PredId, Option<Node>>,
    component_count: usize,
    /// The least arity with which each name occurs as data, once an unknown goal has made that matter.
    mentions: Option<Map<Atom, usize>>,
    /// Dropped whenever the graph changes.
    reversed: Option<Reversed>,
    /// What has been worked out on demand. It is all dropped when any predicate changes.
    handed: Map<(PredId, usize), Option<positions::Positions>>,
    reports: modes::Reports,
    ends: Map<ends::End, bool>,
    /// Known if the plan serves the proofs of just one goal.
    given: Option<given::Given>,
}

/// An analysed predicate.
struct Node {
    verdict: Verdict,
    callees: ThinVec<PredId>,
    /// The arguments that it calls. Its callers answer for these goals.
    closures: ThinVec<(usize, MetaArg)>,
    /// Its reach, leaving those goals aside.
    inherited: Reach,
    /// Whether one of its own clauses has a cut.
    cuts: bool,
    /// Whether it calls its own component in a goal that is passed as data. Trees are not followed there.
    recurses_as_data: bool,
    cost: cost::Cost,
    sensitive: Option<ThinVec<bool>>,
    trees: Option<positions::Positions>,
    idle: Option<Box<idle::Idle>>,
}

/// The call graph, from callee to caller.
#[derive(Default)]
struct Reversed {
    callers: IdVec<PredId, Vec<PredId>>,
    /// The predicates that may depend on any other.
    watchers: Vec<PredId>,
    dependents: Map<PredId, Vec<PredId>>,
}

impl Plan {
    pub fn of(&mut self, terms: &mut Terms, program: &mut Program, pred: PredId) -> &Verdict {
        if self.get(pred).is_none() {
            self.analyse(terms, program, pred);
        }
        &self.node(pred).verdict
    }

    pub fn of_body(&mut self, terms: &mut Terms, program: &mut Program, body: &[Goal]) -> Reach {
        let calls = self.calls_of_body(terms, program, body);
        let mut reach = calls.reach;
        calls.edges.iter().for_each(|edge| reach.include(self.node(edge.callee).inherited));
        reach.with_open(reach.open)
    }

    /// Every predicate that the goals can lead to.
    pub fn reached_by(&mut self, terms: &mut Terms, program: &mut Program, body: &[Goal]) -> Vec<PredId> {
        let calls = self.calls_of_body(terms, program, body);
        calls.edges.iter().flat_map(|edge| self.reachable(edge.callee, |_| true)).collect()
    }

    /// The predicates that a clause calls, itself or by way of the library's meta-predicates.
    pub fn callees(&mut self, terms: &mut Terms, program: &mut Program, clause: ClauseId) -> Vec<PredId> {
        let (body, _) = Lowering::clause(terms, program, clause);
        let edges = self.calls_of_body(terms, program, &body).edges.into_iter();
        let certain = edges.filter(|edge| edge.context.through.is_none_or(|meta| program[meta].is_library()));
        certain.map(|edge| edge.callee).collect()
    }

    /// Whether any of the user's predicates that were analysed calls a goal that is not known.
    pub fn has_unknown_goals(&self) -> bool {
        self.nodes
            .iter()
            .flatten()
            .any(|node| node.verdict.reach.open && node.verdict.reason != Reason::Library)
    }

    /// Whether `pred` is tabled and `negated`, a part of one of its clauses, can call it again.
    pub fn negates_in_loop(
        &mut self,
        terms: &mut Terms,
        program: &mut Program,
        pred: PredId,
        negated: &[Goal],
    ) -> bool {
        let Verdict { ref tabled, component, recursive, .. } = *self.of(terms, program, pred);
        if *tabled == Tabled::No || !recursive {
            return false;
        }
        let calls = self.calls_of_body(terms, program, negated);
        let leads_back = |callee: &Node| callee.verdict.component == component || callee.inherited.open;
        calls.reach.open || calls.edges.iter().any(|edge| leads_back(self.node(edge.callee)))
    }

    /// `pred`, and the analysed predicates whose answers can change when it does.
    pub fn dependents(&mut self, pred: PredId) -> Vec<PredId> {
        let reversed = self.reversed();
        if !reversed.dependents.contains_key(&pred) {
            let found = reversed.with_callers(&[&[pred], &reversed.watchers[..]].concat());
            reversed.dependents.insert(pred, found);
        }
        reversed.dependents[&pred].clone()
    }

    /// Drops what is known of these predicates, and of all that call them.
    pub fn forget(&mut self, preds: &[PredId]) {
        self.mentions = None;
        if preds.iter().any(|&pred| self.get(pred).is_some()) {
            for pred in self.reversed().with_callers(preds) {
                *self.nodes.entry(pred) = None;
            }
            (self.reversed, self.handed, self.reports, self.ends) = Default::default();
        }
    }

    /// Whether a clause that was just asserted leaves every verdict as it is.
    pub fn absorbs(&mut self, terms: &mut Terms, program: &mut Program, clause: ClauseId) -> bool {
        let added = program.clause(clause);
        let Some(node) = self.get(added.pred) else { return true };
        let may_build = node.verdict.reach.builds;
        if !may_build && building::head_builds(terms, &added) {
            return false;
        }
        if added.body == Term::TRUE {
            return true;
        }
        let (body, _) = Lowering::clause(terms, program, clause);
        body.iter().all(|goal| match *goal {
            Goal::Unify(left, right) => may_build || ![left, right].into_iter().any(building::is_template),
            Goal::Fail => true,
            Goal::Cut => node.cuts,
            _ => false,
        })
    }

    /// Whether the predicate has been analysed.
    pub fn knows(&self, pred: PredId) -> bool {
        self.get(pred).is_some()
    }

    fn get(&self, pred: PredId) -> Option<&Node> {
        self.nodes.get(pred)?.as_ref()
    }

    fn node(&self, pred: PredId) -> &Node {
        self.get(pred).expect("the predicate has been analysed")
    }

    fn node_mut(&mut self, pred: PredId) -> &mut Node {
        self.nodes[pred].as_mut().expect("the predicate has been analysed")
    }

    /// `root` and the predicates that it reaches through those that `follow` accepts, nearest first.
    fn reachable(&self, root: PredId, follow: impl Fn(&Node) -> bool) -> Vec<PredId> {
        let (mut found, mut seen) = (vec![root], Set::from_iter([root]));
        let mut next = 0;
        while let Some(&pred) = found.get(next) {
            let callees = self.node(pred).callees.iter();
            found.extend(callees.filter(|&&callee| follow(self.node(callee)) && seen.insert(callee)));
            next += 1;
        }
        found
    }

    fn reversed(&mut self) -> &mut Reversed {
        self.reversed.get_or_insert_with(|| {
            let mut reversed = Reversed::default();
            for (pred, node) in self.nodes.ids().zip(self.nodes.iter()) {
                let Some(Node { verdict, callees, .. }) = node else { continue };
                callees.iter().for_each(|&callee| reversed.callers.entry(callee).push(pred));
                let watches = verdict.reach.open || verdict.reach.purity == Purity::Reflective;
                if watches && verdict.reason != Reason::Library {
                    reversed.watchers.push(pred);
                }
            }
            reversed
        })
    }
}

impl Reversed {
    fn with_callers(&self, preds: &[PredId]) -> Vec<PredId> {
        let mut seen = Set::default();
        let mut found: Vec<PredId> = preds.iter().copied().filter(|&pred| seen.insert(pred)).collect();
        let mut next = 0;
        while let Some(&pred) = found.get(next) {
            found.extend(self.callers.get(pred).into_iter().flatten().filter(|&&caller| seen.insert(caller)));
            next += 1;
        }
        found
    }
}
