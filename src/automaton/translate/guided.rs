//! The steps of a clause that builds its trees from the forest. See `trees`.

use super::{Rest, Translation};
use crate::automaton::{Flavor, Primitive, Step, Trees, earley};
use crate::program::PredId;
use crate::term::Term;

impl Translation<'_, '_> {
    /// Translates a call in a guided clause, if it can be guided itself.
    pub(super) fn guide(&mut self, pred: PredId, goal: Term, rest: &Rest<'_>, steps: &mut Vec<Step>) -> bool {
        if self.flavor.trees != Trees::Guided || rest.committed || !self.erasure.covers(goal) {
            return false;
        }
        let mut continuation = Vec::new();
        let (callee, kept) = self.aside(|translation| {
            translation.flavor.trees = Trees::Erased;
            for rest in std::iter::successors(Some(rest), |rest| rest.outer) {
                translation.sequence(rest.goals, None, false, &mut continuation);
            }
            translation.callee(pred, goal)
        });
        self.check_wanted(&mut continuation);
        let (args, temporaries) = (self.builder.terms.args(goal).to_vec(), [(); 3].map(|()| self.fresh()));
        let search = (Step::Call(callee, kept.clone()), continuation);
        let mut guided = self.builder.guided_call(pred, &args, &kept, search, temporaries);
        let call = guided.pop().unwrap_or(Step::Fail);
        steps.extend(guided);
        earley::call_and_return(self, goal, call, steps);
        true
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
