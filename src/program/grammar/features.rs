//! Whether the arguments of a nonterminal can only hold terms of bounded depth.
//!
//! Arguments and variables that may hold the same term get one type, as in Steensgaard's points-to
//! analysis. A type has, for each functor, the types of its arguments. If no type contains itself,
//! no term is deeper than the types are many.

use super::{Backbone, Symbol};
use crate::hash::Map;
use crate::program::digraph::{self, Classes};
use crate::program::{ClauseId, Goal, Lowering, Plan, PredId, Program, Purity};
use crate::term::{Functor, Term, Terms};

/// Larger terms are not taken for features.
const MAX_SIZE: u32 = 10_000;

/// A predicate, and whether it runs without its tree arguments.
pub type Callee = (PredId, bool);

/// All that `root` reaches, itself included, if their features are finite.
pub fn finite_reach(
    terms: &mut Terms,
    program: &mut Program,
    plan: &mut Plan,
    backbone: &Backbone,
    root: Callee,
) -> Option<Vec<Callee>> {
    let reach = plan.of(terms, program, root.0).reach;
    if reach.purity != Purity::Logical || reach.open {
        return None;
    }
    let (classes, fields, arguments, reached) = Default::default();
    let mut types = Types { terms, program, plan, backbone, classes, fields, arguments, reached };
    types.arguments_of(root);
    let mut next = 0;
    while let Some(&callee) = types.reached.get(next) {
        for clause in Vec::from_iter(types.program.clauses(callee.0)) {
            types.clause(clause, callee)?;
        }
        next += 1;
    }
    types.are_finite().then_some(types.reached)
}

struct Types<'a> {
    terms: &'a mut Terms,
    program: &'a mut Program,
    plan: &'a mut Plan,
    backbone: &'a Backbone,
    classes: Classes,
    /// For the representative of a type: its functors, each with the type of its first argument.
    fields: Vec<Vec<(Functor, usize)>>,
    /// The type of each argument, unless it is a position or an erased tree.
    arguments: Map<Callee, Vec<Option<usize>>>,
    reached: Vec<Callee>,
}

impl Types<'_> {
    fn add(&mut self, count: usize) -> usize {
        self.fields.resize_with(self.fields.len() + count, Vec::new);
        self.classes.add(count)
    }

    fn arguments_of(&mut self, callee @ (pred, erased): Callee) -> Vec<Option<usize>> {
        if !self.arguments.contains_key(&callee) {
            let positions = if self.backbone.category(pred).is_some() { 2 } else { 0 };
            let count = self.program[pred].functor.arity() - positions;
            let first = self.add(count);
            let trees = if erased { self.plan.tree_args(self.terms, self.program, pred) } else { Vec::new() };
            let types = (0..count).map(|arg| (trees.get(arg) != Some(&true)).then_some(first + arg));
            self.arguments.insert(callee, types.collect());
            self.reached.push(callee);
        }
        self.arguments[&callee].clone()
    }

    /// Fails if the clause does anything that the backbone does not show.
    fn clause(&mut self, clause: ClauseId, caller: Callee) -> Option<()> {
        let mut symbols = self.backbone.productions_of_rule(clause).flat_map(|id| self.backbone.symbols(id));
        if symbols.any(|symbol| matches!(symbol, Symbol::Barrier | Symbol::Unknown)) {
            return None;
        }
        let (body, slots) = Lowering::clause(self.terms, self.program, clause);
        let slots = self.add(slots as usize);
        self.pass(self.program.clause(clause).head, caller, slots)?;
        let erasure = if caller.1 {
            self.plan.erasure(self.terms, self.program, clause, &body)
        } else {
            Default::default()
        };
        let mut goals = Vec::new();
        Goal::walk(&body, &mut |goal| goals.push(goal));
        for goal in goals {
            match *goal {
                Goal::Unify(left, right) => {
                    let common = self.add(1);
                    self.hold(common, left, slots)?;
                    self.hold(common, right, slots)?;
                }
                // This test of an NLTK grammar binds nothing.
                Goal::Call { pred, .. }
                    if self.terms.name(self.program[pred].functor.name()) == "$is_new_edge" => {}
                Goal::Call { pred, .. } if self.program[pred].is_library() => return None,
                Goal::Call { pred, goal } => self.pass(goal, (pred, erasure.covers(goal)), slots)?,
                _ => {}
            }
        }
        Some(())
    }

    fn pass(&mut self, goal: Term, callee: Callee, slots: usize) -> Option<()> {
        let mut types = self.arguments_of(callee).into_iter().enumerate();
        types.try_for_each(|(arg, kind)| {
            kind.map_or(Some(()), |kind| self.hold(kind, self.terms.args(goal)[arg], slots))
        })
    }

    /// Lets a type hold a term of the clause whose slots have the types from `slots` on.
    fn hold(&mut self, kind: usize, term: Term, slots: usize) -> Option<()> {
        if term.size() > MAX_SIZE {
            return None;
        }
        let mut pending = Vec::new();
        let mut next = Some((kind, term));
        while let Some((kind, term)) = next.take().or_else(|| pending.pop()) {
            if let Some(slot) = term.as_slot() {
                self.merge(kind, slots + slot as usize);
            } else if let Some((functor, _)) = self.terms.parts(term) {
                let kind = self.classes.find(kind);
                let first = self.field(kind, functor).unwrap_or_else(|| {
                    let first = self.add(functor.arity());
                    self.fields[kind].push((functor, first));
                    first
                });
                pending.extend((first..).zip(self.terms.args(term).iter().copied()));
            }
        }
        Some(())
    }

    fn field(&self, kind: usize, functor: Functor) -> Option<usize> {
        self.fields[kind].iter().find(|&&(known, _)| known == functor).map(|&(_, first)| first)
    }

    fn merge(&mut self, left: usize, right: usize) {
        let mut pending = Vec::new();
        let mut next = Some((left, right));
        while let Some((left, right)) = next.take().or_else(|| pending.pop()) {
            let (left, right) = (self.classes.find(left), self.classes.find(right));
            if left == right {
                continue;
            }
            self.classes.merge(left, right);
            let (kept, gone) = (left.min(right), left.max(right));
            for (functor, theirs) in std::mem::take(&mut self.fields[gone]) {
                match self.field(kept, functor) {
                    Some(ours) => pending.extend((0..functor.arity()).map(|arg| (ours + arg, theirs + arg))),
                    None => self.fields[kept].push((functor, theirs)),
                }
            }
        }
    }

    fn are_finite(&mut self) -> bool {
        let mut numbers = Map::default();
        let mut number = |kind| {
            let next = numbers.len();
            *numbers.entry(kind).or_insert(next)
        };
        let mut edges = Vec::new();
        for (kind, fields) in self.fields.iter().enumerate() {
            for part in fields.iter().flat_map(|&(functor, first)| first..first + functor.arity()) {
                edges.push((number(kind), number(self.classes.find(part))));
            }
        }
        digraph::is_acyclic(numbers.len(), &edges)
    }
}
