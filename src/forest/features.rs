//! The features that a phrase has in one tree.
//!
//! A node of a forest is shared by all the trees that have it, so it has only the values that came from
//! below. The rest come from its parent's rule, once that is unified with the parent and with all its children.

use std::sync::{Mutex, PoisonError};

use super::symbol::Legend;
use super::unfold::Step;
use crate::chart::{Label, NodeId};
use crate::hash::Map;
use crate::index::IdVec;
use crate::program::Clause;
use crate::term::{Atom, Shape, Term, Terms};

/// A rule with more ways through its choices than this passes nothing down.
const MOST_WAYS: usize = 1 << 10;

/// The category of each step that has gained a value from above, by its place.
pub fn inherited(legend: Legend, labels: &IdVec<NodeId, Label>, steps: &[Step]) -> Map<usize, String> {
    let goal = |step: &Step| if let Label::Goal(goal) = labels[step.node] { Some(goal) } else { None };
    let mut categories = Map::default();
    let Some(sentence) = legend.sentence.filter(|_| steps.iter().filter_map(goal).any(Term::is_open)) else {
        return categories;
    };
    let workspace = sentence.workspace.get_or_init(|| Mutex::new(legend.runtime.terms.clone()));
    let terms = &mut *workspace.lock().unwrap_or_else(PoisonError::into_inner);
    let mut goals = Vec::from_iter(steps.iter().map(goal));
    let (mut children, mut above) = (Map::<usize, Vec<usize>>::default(), Vec::new());
    for place in (0..steps.len()).filter(|&place| goals[place].is_some()) {
        above.truncate(steps[place].depth as usize);
        above.last().into_iter().for_each(|&parent| children.entry(parent).or_default().push(place));
        above.push(place);
    }
    for (place, step) in steps.iter().enumerate() {
        let (Some(parent), Some(clause), Some(children)) = (goals[place], step.clause, children.get(&place))
        else {
            continue;
        };
        let found = Vec::from_iter(children.iter().filter_map(|&child| goals[child]));
        let rule =
            Some(legend.runtime.program.clause(clause)).filter(|_| found.iter().any(|goal| goal.is_open()));
        let instances = rule.and_then(|rule| instantiate(terms, rule, parent, &found)).unwrap_or_default();
        for (&child, instance) in children.iter().zip(instances) {
            if goals[child].replace(instance) != Some(instance) {
                categories.insert(child, legend.category_in(terms, instance));
            }
        }
    }
    categories
}

/// The frozen `children` of a goal, with the values that its rule gives them.
fn instantiate(terms: &mut Terms, rule: Clause, parent: Term, children: &[Term]) -> Option<Vec<Term>> {
    let mut attempts = [true, false].into_iter().flat_map({
        let ways = 0..way_count(terms, rule.body).min(MOST_WAYS);
        move |is_strict| ways.clone().map(move |way| (way, is_strict))
    });
    attempts.find_map(|(way, is_strict)| {
        terms.tentatively(|terms| try_way(terms, rule, parent, children, way, is_strict))
    })
}

/// No fewer than the ways through the choices of a body.
fn way_count(terms: &Terms, body: Term) -> usize {
    let (mut pending, mut count) = (vec![body], 1_usize);
    while let Some(goal) = pending.pop() {
        match terms.shape(goal) {
            Shape::Compound(Atom::COMMA | Atom::ARROW | Atom::SOFT_ARROW, parts @ [_, _]) => {
                pending.extend(parts)
            }
            Shape::Compound(Atom::SEMICOLON, [_, _]) => {
                let branches = branches(terms, goal);
                count = count.saturating_mul(branches.len());
                pending.extend(branches);
            }
            _ => {}
        }
    }
    count
}

fn branches(terms: &Terms, choice: Term) -> Vec<Term> {
    let rests =
        std::iter::successors(Some(choice), |&rest| Some(terms.unpack::<2>(rest, Atom::SEMICOLON)?[1]));
    rests.map(|rest| terms.unpack(rest, Atom::SEMICOLON).map_or(rest, |[first, _]| first)).collect()
}

/// Follows the branches that the digits of `way` choose. A hole matches no terminal, so unless it `is_strict` it passes
/// over a unification that fails.
fn try_way(
    terms: &mut Terms,
    rule: Clause,
    parent: Term,
    children: &[Term],
    way: usize,
    is_strict: bool,
) -> Option<Vec<Term>> {
    let (values, parent) = (&mut Vec::new(), terms.thaw(parent));
    let (head, children) =
        (terms.thaw_with(rule.head, values), Vec::from_iter(children.iter().map(|&child| terms.thaw(child))));
    let (mut fits, mut unmatched) = (terms.unify(head, parent), &children[..]);
    let (mut pending, mut digits) = (vec![rule.body], way);
    while let Some(goal) = pending.pop() {
        match terms.shape(goal) {
            Shape::Compound(Atom::COMMA | Atom::ARROW | Atom::SOFT_ARROW, &[first, then]) => {
                pending.extend([then, first])
            }
            Shape::Compound(Atom::SEMICOLON, [_, _]) => {
                let branches = branches(terms, goal);
                pending.push(branches[digits % branches.len()]);
                digits /= branches.len();
            }
            Shape::Compound(Atom::EQUALS, &[left, right]) if fits => {
                let [left, right] = [left, right].map(|side| terms.thaw_with(side, values));
                fits = unify_or_leave(terms, left, right) || !is_strict;
            }
            _ if fits
                && unmatched.first().is_some_and(|&child| terms.functor(child) == terms.functor(goal)) =>
            {
                let call = terms.thaw_with(goal, values);
                fits = unify_or_leave(terms, call, unmatched[0]);
                unmatched = &unmatched[1..];
            }
            _ => {}
        }
    }
    let freeze = |&child: &Term| terms.freeze(child).ok().map(|frozen| frozen.term);
    (fits && unmatched.is_empty()).then(|| children.iter().map(freeze).collect())?
}

fn unify_or_leave(terms: &mut Terms, left: Term, right: Term) -> bool {
    terms.tentatively(|terms| terms.unify(left, right)) && terms.unify(left, right)
}
