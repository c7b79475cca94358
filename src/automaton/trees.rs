//! Tree arguments: those that only carry a result upwards.
//!
//! With one, every parse is a different answer, and tables grow exponentially. The *erased*
//! procedure leaves such arguments out, so its tables are the shared forest. The *guided* one
//! builds the trees from it on demand: before each call it works out which of the erased answers
//! lead on to an answer that is wanted, and passes that set down. So it meets no dead end, and
//! gives its trees in the order of backtracking.

use super::outline::each_term;

use super::{Alternative, Builder, Definition, Flavor, Primitive, ProcId, Rule, Step, Trees, moded, slots};
use crate::hash::Map;
use crate::program::{ClauseId, Goal, PredId};
use crate::term::{Atom, Term};

/// The calls of a clause whose trees go nowhere but into its own.
#[derive(Default)]
pub struct Erasure {
    goals: Vec<Term>,
}

impl Erasure {
    pub fn of_clause(builder: &mut Builder<'_>, clause: ClauseId, body: &[Goal]) -> Erasure {
        let clause = builder.program.clause(clause);
        let trees = builder.tree_args(clause.pred);
        let args = builder.terms.args(clause.head).iter().enumerate();
        let kept: Vec<Term> =
            args.filter(|(column, _)| !trees.contains(column)).map(|(_, &arg)| arg).collect();
        Erasure::new(builder, &kept, body)
    }

    /// `kept` are the terms whose values are wanted.
    pub fn new(builder: &mut Builder<'_>, kept: &[Term], body: &[Goal]) -> Erasure {
        let mut uses: Map<Term, isize> = Map::default();
        let terms = &*builder.terms;
        let count = |uses: &mut Map<Term, isize>, term, change| {
            terms.each_slot(term, |slot| *uses.entry(Term::slot(slot)).or_default() += change);
        };
        kept.iter().for_each(|&arg| count(&mut uses, arg, 1));
        Goal::walk(body, &mut |goal| each_term(goal, |term| count(&mut uses, term, 1)));
        // `{Tree = node(Left, Right)}` is as good as writing it in the head.
        Goal::walk(body, &mut |goal| match *goal {
            Goal::Unify(tree, parts) if uses.get(&tree) == Some(&1) => count(&mut uses, parts, -1),
            _ => {}
        });
        let mut goals = Vec::new();
        Goal::walk(body, &mut |goal| {
            if let Goal::Call { pred, goal } = *goal {
                let trees = builder.tree_args(pred);
                let is_unused = |&column: &usize| uses.get(&builder.terms.args(goal)[column]) == Some(&1);
                goals.extend((!trees.is_empty() && trees.iter().all(is_unused)).then_some(goal));
            }
        });
        Erasure { goals }
    }

    pub fn covers(&self, goal: Term) -> bool {
        self.goals.contains(&goal)
    }

    /// Treats `other` as `goal` is treated.
    pub fn alias(&mut self, goal: Term, other: Term) {
        self.goals.extend(self.covers(goal).then_some(other));
    }
}

impl Builder<'_> {
    /// The arguments worth erasing.
    pub(super) fn tree_args(&mut self, pred: PredId) -> Vec<usize> {
        let predicate = &self.program[pred];
        if predicate.is_library() || predicate.dynamic || moded::is_moded(self, pred) {
            return Vec::new();
        }
        let Builder { automaton, terms, program } = self;
        if program.input_arg(pred) == Some(0) {
            return Vec::new();
        }
        let is_tree = automaton.plan.tree_args(terms, program, pred);
        (0..is_tree.len()).filter(|&column| is_tree[column]).collect()
    }

    /// Whether no clause that `pred` reaches has a use for the trees of those that it calls.
    pub(super) fn erases_throughout(&mut self, pred: PredId) -> bool {
        let uses_trees = |builder: &mut Builder<'_>, clause, body: &[Goal]| {
            let (erasure, mut found) = (Erasure::of_clause(builder, clause, body), None);
            Goal::walk(body, &mut |goal| match *goal {
                Goal::Call { pred, goal } if !erasure.covers(goal) && !builder.tree_args(pred).is_empty() => {
                    found = Some((goal, ""))
                }
                _ => {}
            });
            found
        };
        super::refusal::require(self, pred, "erasure", uses_trees).is_ok()
    }

    /// A procedure with the answers of `pred`, which finds them by way of the forest.
    pub fn rebuilding(&mut self, pred: PredId) -> ProcId {
        let arity = self.program[pred].functor.arity();
        let params = slots(arity);
        let erased = Flavor { trees: Trees::Erased, ..Flavor::default() };
        let kept: Vec<Term> =
            self.signature(pred, erased).columns.iter().map(|&column| params[column]).collect();
        let temporaries = [0, 1, 2].map(|index| Term::slot(arity as u32 + index));
        let recognise = Step::Call(self.procedure(pred, erased), kept.clone());
        let steps = self.guided_call(pred, &params, &kept, (recognise, Vec::new()), temporaries);
        self.auxiliary(Definition::of_rule(
            Rule { params, steps, slots: arity as u32 + 3, clause: None },
            None,
        ))
    }

    /// `findall(Key, (Recognise, key(Kept, Key), Continue), Wanted), guided(Args, Wanted)`
    pub(super) fn guided_call(
        &mut self,
        pred: PredId,
        args: &[Term],
        kept: &[Term],
        (recognise, continuation): (Step, Vec<Step>),
        [bag, key, wanted]: [Term; 3],
    ) -> Vec<Step> {
        let answer = self.terms.list(kept, Term::NIL);
        let mut search = vec![recognise, Step::Primitive(Primitive::Key, vec![key, answer])];
        search.extend(continuation);
        search.extend([Step::Primitive(Primitive::Put, vec![bag, key]), Step::Fail]);
        let guided = self.procedure(pred, Flavor { trees: Trees::Guided, ..Flavor::default() });
        let found = vec![Step::Primitive(Primitive::TakeKeys, vec![wanted, bag])];
        vec![
            Step::Primitive(Primitive::OpenBag, vec![bag, Atom::FALSE.into()]),
            Step::Choice(vec![Alternative::guarded(search, Vec::new()), Alternative::plain(found)]),
            Step::Call(guided, [args, &[wanted]].concat()),
        ]
    }
}
