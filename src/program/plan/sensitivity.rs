//! Which arguments of a call may be replaced by a variable, and the answers filtered afterwards.
//!
//! That is unsound for an argument whose value can flow to a goal that is not logical, or decide a
//! cut. Flow is taken to go both ways, so it is a partition of argument positions and variables.

use super::calls::intrinsic_reach;
use super::{Plan, Verdict};
use crate::hash::Map;
use crate::program::digraph::Classes;
use crate::program::{ClauseId, Goal, Lowering, PredId, Program, Purity, TableMode, Tabling};
use crate::term::{Term, Terms};

/// The class of all that is sensitive. It is the oldest, so it always stands for itself.
const SENSITIVE: usize = 0;

impl Plan {
    /// For each argument, whether it must stay as it is when a call is generalised.
    pub fn sensitive_args(&mut self, terms: &mut Terms, program: &mut Program, pred: PredId) -> &[bool] {
        let Verdict { reach, component, .. } = *self.of(terms, program, pred);
        if self.node(pred).sensitive.is_none() && reach.purity == Purity::Logical && !reach.open {
            self.node_mut(pred).sensitive = Some(thin_vec::thin_vec![false; program[pred].functor.arity()]);
        } else if self.node(pred).sensitive.is_none() {
            let mut flow =
                Flow { terms, program, classes: Classes::default(), positions: Map::default(), slots: 0 };
            flow.classes.add(1);
            for callee in self.reachable(pred, |_| true) {
                let node = self.node(callee);
                flow.predicate(callee, node.cuts, !node.closures.is_empty());
            }
            // The members of a component reach the same clauses.
            for member in self.reachable(pred, |node| node.verdict.component == component) {
                let args = 0..flow.program[member].functor.arity();
                self.node_mut(member).sensitive =
                    Some(args.map(|arg| flow.position(member, arg) == SENSITIVE).collect());
            }
        }
        self.node(pred).sensitive.as_deref().unwrap_or_default()
    }
}

struct Flow<'a> {
    terms: &'a mut Terms,
    program: &'a mut Program,
    classes: Classes,
    /// The node of each predicate's first argument.
    positions: Map<PredId, usize>,
    /// The node of the current clause's first slot.
    slots: usize,
}

impl Flow<'_> {
    fn position(&mut self, pred: PredId, arg: usize) -> usize {
        let arity = self.program[pred].functor.arity();
        let first = *self.positions.entry(pred).or_insert_with(|| self.classes.add(arity));
        self.classes.find(first + arg)
    }

    fn join(&mut self, term: Term, class: usize) {
        self.terms.each_slot(term, |slot| self.classes.merge(self.slots + slot as usize, class));
    }

    fn predicate(&mut self, pred: PredId, cuts: bool, calls_arguments: bool) {
        for arg in 0..self.program[pred].functor.arity() {
            let (position, first) = (self.position(pred, arg), self.position(pred, 0));
            let predicate = &self.program[pred];
            let is_moded = matches!(&predicate.tabling, Tabling::Declared { modes, .. }
                if modes.get(arg).is_some_and(|&mode| mode != TableMode::Index));
            if is_moded || predicate.is_restrained() || calls_arguments || (predicate.dynamic && cuts) {
                self.classes.merge(position, SENSITIVE);
            } else if predicate.dynamic {
                // A fact that is asserted later may share a variable between any two arguments.
                self.classes.merge(position, first);
            }
        }
        let is_ground_fact = |clause: ClauseId| {
            self.program.clause(clause).slots == 0 && self.program.clause(clause).body == Term::TRUE
        };
        for clause in Vec::from_iter(self.program.clauses(pred).filter(|&clause| !is_ground_fact(clause))) {
            self.clause(clause);
        }
    }

    fn clause(&mut self, clause: ClauseId) {
        let (body, slots) = Lowering::clause(self.terms, self.program, clause);
        let (pred, head) = (self.program.clause(clause).pred, self.program.clause(clause).head);
        self.slots = self.classes.add(slots as usize);
        let args = self.terms.args(head).to_vec();
        let cuts = self.body(&body, false);
        for (number, &arg) in args.iter().enumerate() {
            let position = self.position(pred, number);
            self.join(arg, position);
            if cuts && (arg.as_slot().is_none() || args[..number].contains(&arg)) {
                self.classes.merge(position, SENSITIVE);
            }
        }
    }

    /// `decides` tells that the body's success is observed. Returns whether it has a cut.
    fn body(&mut self, body: &[Goal], decides: bool) -> bool {
        let mut cuts = false;
        for goal in body.iter().rev() {
            let decides = decides || cuts;
            match *goal {
                Goal::Unify(left, right) => self.together(&[left, right], decides),
                Goal::Call { pred, goal } => self.call(pred, goal, decides),
                Goal::Meta { closure, ref extra } => self.together(&[&[closure], &extra[..]].concat(), true),
                Goal::Cut => cuts = true,
                Goal::Fail => {}
                Goal::Not(ref inner) => _ = self.body(inner, true),
                Goal::Choice(ref branches) => {
                    for branch in branches {
                        self.body(branch.condition.as_deref().unwrap_or_default(), true);
                        cuts |= self.body(&branch.body, decides);
                    }
                }
            }
        }
        cuts
    }

    fn call(&mut self, pred: PredId, goal: Term, decides: bool) {
        if self.program[pred].is_library() && self.program[pred].clause_count() == 0 {
            let is_logical = intrinsic_reach(self.terms, self.program, pred).purity == Purity::Logical;
            return self.together(&[goal], decides || !is_logical);
        }
        for (number, arg) in self.terms.args(goal).to_vec().into_iter().enumerate() {
            let class = if decides { SENSITIVE } else { self.position(pred, number) };
            self.join(arg, class);
        }
    }

    fn together(&mut self, terms: &[Term], is_sensitive: bool) {
        let class = if is_sensitive { SENSITIVE } else { self.classes.add(1) };
        terms.iter().for_each(|&term| self.join(term, class));
    }
}
