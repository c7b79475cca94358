//! The steps of a clause that builds its trees from the forest. See `trees`.

use super::{Rest, Translation};
use crate::automaton::{Alternative, Flavor, Primitive, Step, Trees, earley};
use crate::program::PredId;
use crate::term::{Atom, Term};

impl Translation<'_, '_> {
    /// Translates a call in a guided clause, if it can be guided itself.
    pub(super) fn guide(&mut self, pred: PredId, goal: Term, rest: &Rest<'_>, steps: &mut Vec<Step>) -> bool {
        let is_guided = self.erasure.get(goal).is_some_and(|erased| erased.is_kept && !erased.is_observed);
        let (Trees::Guided, true, Some(&ours)) = (self.flavor.trees, is_guided, self.params.last()) else {
            return false;
        };
        let mut continuation = Vec::new();
        let (callee, kept) = self.aside(|translation| {
            translation.flavor.trees = Trees::Erased;
            for rest in std::iter::successors(Some(rest), |rest| rest.outer) {
                translation.sequence(rest.goals, None, false, &mut continuation);
            }
            translation.callee(pred, goal)
        });
        self.check_wanted(&mut continuation);
        let (args, [bag, key, wanted]) =
            (self.builder.terms.args(goal).to_vec(), [(); 3].map(|()| self.fresh()));
        continuation.insert(0, Step::Call(callee, kept.clone()));
        let search = vec![
            Step::Primitive(Primitive::OpenBag, vec![bag, Atom::FALSE.into()]),
            self.builder.collect_keys(continuation, &kept, [bag, key]),
            Step::Primitive(Primitive::TakeKeys, vec![wanted, bag]),
        ];
        let unguided =
            Alternative::guarded(vec![Step::Unify(ours, Term::TRUE)], vec![Step::Unify(wanted, Term::TRUE)]);
        steps.push(Step::Choice(vec![unguided, Alternative::plain(search)]));
        let call = self.builder.guided_call(pred, &args, wanted);
        earley::call_and_return(self, goal, call, steps);
        true
    }

    /// Whether a call does without its trees. A guided clause needs those that go into its own.
    pub(super) fn erases(&self, goal: Term) -> bool {
        self.erasure.get(goal).is_some_and(|erased| self.flavor.trees != Trees::Guided || !erased.is_kept)
    }

    /// A guided clause gives only the answers that its caller wants.
    pub(super) fn check_wanted(&mut self, steps: &mut Vec<Step>) {
        let (Trees::Guided, Some(pred), Some(&wanted)) = (self.flavor.trees, self.pred(), self.params.last())
        else {
            return;
        };
        let columns = self.builder.signature(pred, Flavor { trees: Trees::Erased, ..self.flavor }).columns;
        let kept: Vec<Term> = columns.iter().map(|&column| self.params[column]).collect();
        let (key, answer) = (self.fresh(), self.builder.terms.list(&kept, Term::NIL));
        steps.extend([
            Step::Primitive(Primitive::Key, vec![key, answer]),
            Step::Primitive(Primitive::HasKey, vec![key, wanted]),
        ]);
    }
}
