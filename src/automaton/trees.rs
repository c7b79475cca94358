//! Tree arguments: those that only carry a result upwards.
//!
//! With one, every parse is a different answer, and tables grow exponentially. The *erased*
//! procedure leaves such arguments out, so its tables are the shared forest. The *guided* one
//! builds the trees from it on demand: before each call it works out which of the erased answers
//! lead on to an answer that is wanted, and passes that set down. So it meets no dead end, and
//! gives its trees in the order of backtracking.
//!
//! The erased procedure runs to its end first, so it may raise an error that the caller would never
//! have come to. The guided one is then given the set `true`, and builds the trees unguided.

use super::{
    Alternative, Builder, Definition, Flavor, Primitive, ProcId, Rule, Search, Settings, Step, Strategy,
    TablePolicy, Trees, slots,
};
use crate::program::{ClauseId, Erasure, Goal, PredId};
use crate::term::{Atom, Term, Terms};

impl TablePolicy {
    /// Whether a frozen call may be run by [`Builder::rebuilding`]. The forest must be finite, so there
    /// has to be an input: the last argument but one, not counting trees.
    pub fn may_rebuild(&self, terms: &Terms, call: &[Term]) -> bool {
        let input = (0..call.len()).filter(|param| !self.trees.contains(param)).nth_back(1);
        let is_free = |&tree: &usize| {
            let mut count = 0;
            call.iter().for_each(|&arg| {
                terms.each_slot(arg, |slot| count += usize::from(Term::slot(slot) == call[tree]))
            });
            count == 1
        };
        !self.trees.is_empty()
            && input.is_some_and(|input| !call[input].is_open())
            && (!self.needs_free_trees || self.trees.iter().all(is_free))
    }
}

impl Builder<'_> {
    /// The arguments worth erasing.
    pub fn tree_args(&mut self, pred: PredId) -> Vec<usize> {
        let is_tree = self.automaton.plan.tree_args(self.terms, self.program, pred);
        (0..is_tree.len()).filter(|&column| is_tree[column]).collect()
    }

    /// The calls of a clause that can do without their trees.
    pub(super) fn erasure(&mut self, clause: ClauseId, trees: Trees, body: &[Goal]) -> Erasure {
        let Builder { automaton, terms, program } = self;
        let Settings { strategy, search, record, .. } = automaton.settings;
        if trees != Trees::Built {
            automaton.plan.erasure(terms, program, clause, body)
        } else if strategy == Strategy::Auto && search == Search::Tabled && !record {
            automaton.plan.erasure_of_unused(terms, program, clause, body)
        } else {
            Erasure::default()
        }
    }

    /// Whether no clause that `pred` reaches has a use for the trees of those that it calls.
    pub(super) fn erases_throughout(&mut self, pred: PredId) -> bool {
        let uses_trees = |builder: &mut Builder<'_>, clause, body: &[Goal]| {
            let (erasure, mut found) = (builder.erasure(clause, Trees::Erased, body), None);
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
        let [bag, count, wanted, catcher] = [0, 1, 2, 3].map(|index| Term::slot(arity as u32 + index));
        let attempt = [&[bag, catcher, Atom::FAIL.into()], &kept[..]].concat();
        let attempt = Step::Call(self.recognition(pred, kept.len()), attempt);
        let found = vec![Step::Primitive(Primitive::TakeKeys, vec![wanted, bag])];
        let raised =
            vec![Step::Primitive(Primitive::Total, vec![count, bag]), Step::Unify(wanted, Term::TRUE)];
        let steps = vec![
            Step::Primitive(Primitive::OpenBag, vec![bag, Atom::FALSE.into()]),
            Step::Choice(vec![Alternative::guarded(vec![attempt], found), Alternative::plain(raised)]),
            self.guided_call(pred, &params, wanted),
        ];
        self.auxiliary(Definition::of_rule(
            Rule { params, steps, slots: arity as u32 + 4, clause: None },
            None,
        ))
    }

    /// A procedure that puts all the erased answers in a bag. Its parameters are the bag, a catcher and
    /// a recovery in the places where `catch/3` has them, and the `arity` arguments that are kept.
    fn recognition(&mut self, pred: PredId, arity: usize) -> ProcId {
        let params = slots(arity + 3);
        let (bag, kept) = (params[0], &params[3..]);
        let [scope, key] = [3, 4].map(|index| Term::slot(arity as u32 + index));
        let erased = self.procedure(pred, Flavor { trees: Trees::Erased, ..Flavor::default() });
        let steps = vec![
            Step::Primitive(Primitive::Catch, vec![scope]),
            self.collect_keys(vec![Step::Call(erased, kept.to_vec())], kept, [bag, key]),
            Step::Primitive(Primitive::Leave, vec![scope]),
        ];
        self.auxiliary(Definition::of_rule(
            Rule { params, steps, slots: arity as u32 + 5, clause: None },
            None,
        ))
    }

    /// `( Search, key(Kept, Key), put(Bag, Key), fail -> true ; true )`
    pub(super) fn collect_keys(
        &mut self,
        mut search: Vec<Step>,
        kept: &[Term],
        [bag, key]: [Term; 2],
    ) -> Step {
        search.extend([
            Step::Primitive(Primitive::Key, vec![key, self.terms.list(kept, Term::NIL)]),
            Step::Primitive(Primitive::Put, vec![bag, key]),
            Step::Fail,
        ]);
        Step::Choice(vec![Alternative::guarded(search, Vec::new()), Alternative::plain(Vec::new())])
    }

    pub(super) fn guided_call(&mut self, pred: PredId, args: &[Term], wanted: Term) -> Step {
        let guided = self.procedure(pred, Flavor { trees: Trees::Guided, ..Flavor::default() });
        Step::Call(guided, [args, &[wanted]].concat())
    }
}
