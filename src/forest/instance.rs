//! The values that one proof gives the variables of its goal.
//!
//! A forest leaves out the arguments that only carry a result upwards, such as the path of a hidden Markov model,
//! or it would have a node for each proof. They come back by replaying each clause of the proof, which
//! must have been recorded with `whole_proofs`.

use super::replay::{Lemma, Record, Rule, premises};
use crate::hash::Map;
use crate::program::Lowering;
use crate::runtime::Runtime;
use crate::term::{Atom, Frozen, Term, Terms};

/// `template` as a proof of `goal` binds it. They share their slots. An argument of a lemma that is `blank` says nothing.
pub fn instance(
    runtime: &mut Runtime,
    goal: Frozen,
    template: Term,
    proof: &[Lemma],
    blank: Option<Term>,
) -> Term {
    let Runtime { terms, program, .. } = runtime;
    let (children, mut rules) = (premises(proof), Map::default());
    for clause in proof.iter().filter_map(|lemma| lemma.clause) {
        rules.entry(Some(clause)).or_insert_with(|| Rule::of(terms, program, clause));
    }
    let mut lowering = Lowering { terms, program, slots: goal.slots };
    let body = lowering.body(goal.term, Atom::USER).unwrap_or_default();
    rules.insert(None, Rule { head: goal.term, body, slots: lowering.slots });

    terms.tentatively(|terms| {
        let mut live = Vec::from_iter(proof.iter().map(|lemma| thaw(terms, lemma.goal, blank)));
        let mut variables = Vec::new();
        live.push(terms.thaw_with(goal.term, &mut variables));
        let instance = terms.thaw_with(template, &mut variables);
        let clauses = proof.iter().enumerate().filter(|(_, lemma)| lemma.clause.is_some());
        for (place, clause) in
            clauses.map(|(place, lemma)| (place, lemma.clause)).chain([(proof.len(), None)]).rev()
        {
            let called = Vec::from_iter(children[place].iter().map(|&child| live[child]));
            rules[&clause].replay(terms, live[place], &called, Record::Whole);
        }
        terms.freeze(instance).map_or(template, |instance| instance.term)
    })
}

fn thaw(terms: &mut Terms, goal: Term, blank: Option<Term>) -> Term {
    let goal = terms.thaw(goal);
    let Some((functor, args)) = terms.parts(goal).filter(|_| blank.is_some()) else { return goal };
    let mut args = args.to_vec();
    args.iter_mut().filter(|arg| Some(**arg) == blank).for_each(|arg| *arg = terms.new_var());
    terms.new_compound(functor.name(), &args)
}
