//! The features that a phrase has in one tree.
//!
//! A node of a forest is shared by all the trees that have it, so it has only the values that came from
//! below. The rest come from its parent's rule, once that is unified with the parent and with all its children.

use std::sync::{Mutex, PoisonError};

use super::replay::{Record, Rule, lemmas, premises};
use super::symbol::Legend;
use super::unfold::Step;
use crate::chart::{Label, NodeId};
use crate::hash::Map;
use crate::index::IdVec;
use crate::program::{ClauseId, Program};
use crate::runtime::Runtime;
use crate::term::{Term, Terms};

/// Where rules are replayed, since a forest may not change its session.
pub(super) struct Workspace {
    terms: Terms,
    program: Program,
    rules: Map<ClauseId, Rule>,
}

/// The category of each step that has gained a value from above, by its place.
pub fn inherited(legend: Legend, labels: &IdVec<NodeId, Label>, steps: &[Step]) -> Map<usize, String> {
    let (mut proof, mut categories) = (lemmas(labels, steps), Map::default());
    let Some(sentence) = legend.sentence.filter(|_| proof.iter().any(|lemma| lemma.goal.is_open())) else {
        return categories;
    };
    let workspace = sentence.workspace.get_or_init(|| Mutex::new(Workspace::new(legend.runtime)));
    let workspace = &mut *workspace.lock().unwrap_or_else(PoisonError::into_inner);
    for (place, children) in premises(&proof).into_iter().enumerate().take(proof.len()) {
        let found = Vec::from_iter(children.iter().map(|&child| proof[child].goal));
        let clause = proof[place].clause.filter(|_| found.iter().any(|goal| goal.is_open()));
        let instances = clause.and_then(|clause| workspace.instantiate(clause, proof[place].goal, &found));
        for (child, instance) in children.into_iter().zip(instances.unwrap_or_default()) {
            if std::mem::replace(&mut proof[child].goal, instance) != instance {
                categories.insert(proof[child].step, legend.category_in(&workspace.terms, instance));
            }
        }
    }
    categories
}

impl Workspace {
    fn new(runtime: &Runtime) -> Workspace {
        Workspace { terms: runtime.terms.clone(), program: runtime.program.clone(), rules: Map::default() }
    }

    /// The frozen `children` of a goal, with the values that its clause gives them.
    fn instantiate(&mut self, clause: ClauseId, parent: Term, children: &[Term]) -> Option<Vec<Term>> {
        let Workspace { terms, program, rules } = self;
        let rule = rules.entry(clause).or_insert_with(|| Rule::of(terms, program, clause));
        [Record::Phrases, Record::Holes].into_iter().find_map(|record| {
            terms.tentatively(|terms| {
                let (parent, live) =
                    (terms.thaw(parent), Vec::from_iter(children.iter().map(|&child| terms.thaw(child))));
                rule.replay(terms, parent, &live, record).then_some(())?;
                live.into_iter().map(|child| Some(terms.freeze(child).ok()?.term)).collect()
            })
        })
    }
}
