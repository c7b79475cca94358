//! Lang's top-down construction ("A Uniform Formal Framework for Parsing", section 3.2).
//!
//! A goal is pushed right on the position that calls it, so an item is `<position, caller's
//! position>`. The tables are therefore those of positions, not of predicates: each holds the
//! items that have one instance of a position as their second atom.

use super::{
    Builder, Definition, Joins, Listing, Move, Outline, Pinned, Primitive, Rule, Scheme, Sharing, Signature,
    Step, TablePolicy, Translation, earley,
};
use crate::program::{PredId, Purity, Reach, Tabling};
use crate::term::Term;

pub struct TopDown;

impl Scheme for TopDown {
    /// A forest has a node for each phrase, wherever it was called from, so it needs these as well.
    fn table(&self, builder: &mut Builder<'_>, call: &Signature) -> Option<TablePolicy> {
        let has_nodes = builder.automaton.settings.record && builder.may_table(call.pred);
        has_nodes.then(|| earley::policy(builder, call))
    }

    /// `A(k,0) -> nabla.k.0`
    fn enter(&self, translation: &mut Translation<'_, '_>, steps: &mut Vec<Step>) {
        if translation.is_traced() {
            translation.below = translation.fresh();
            steps.push(Step::Primitive(Primitive::GetBelow, vec![translation.below]));
            translation.report_position(Move::Horizontal, Joins::Nothing, None, steps);
        }
    }

    /// `nabla.k.i -> A(k,i+1) nabla.k.i`, and then `nabla.j.n nabla.k.i -> nabla.k.i+1`
    fn call(&self, translation: &mut Translation<'_, '_>, pred: PredId, goal: Term, steps: &mut Vec<Step>) {
        let (callee, args) = translation.callee(pred, goal);
        let here = translation.position_atom();
        let mentioned = translation.builder.terms.list(&[here, goal], Term::NIL);
        let params = translation.builder.terms.variables(mentioned);

        let mut inner = vec![Step::Call(callee, args)];
        if translation.is_traced() {
            inner.insert(0, Step::Primitive(Primitive::SetBelow, vec![here]));
        }
        let rule = Rule {
            params: params.clone(),
            steps: inner,
            slots: translation.slot_count(),
            clause: translation.clause,
        };
        let table = position_table(translation.builder, pred, [goal, here], &params);
        let position = translation.builder.auxiliary(Definition::of_rule(rule, table));

        let push = translation.report(Move::Push, [goal, here], Joins::Nothing, None, steps);
        steps.push(Step::Call(position, params));
        translation.step_past_call();
        translation.report_position(Move::Pop, Joins::Caller, push, steps);
    }

    fn list(&self, listing: &mut Listing<'_, '_>, outlines: &[Outline]) {
        for outline in outlines {
            listing.common(outline);
            listing.horizontal(outline.head, outline.first, Term::TRUE);
            outline.calls().for_each(|arc| listing.push(arc.from, arc.goal));
        }
        for callee in outlines {
            for caller in outlines {
                for arc in caller.calls().filter(|arc| callee.pred.is_none() || arc.callee == callee.pred) {
                    let mut apart =
                        |term| listing.builder.terms.substitute(term, |slot| Term::slot(slot + caller.slots));
                    let (head, last) = (apart(callee.head), apart(callee.last));
                    let unifies = listing.builder.terms.tentatively(|terms| {
                        let values = &mut Vec::new();
                        let (head, goal) = (terms.thaw_with(head, values), terms.thaw_with(arc.goal, values));
                        terms.unify(head, goal)
                    });
                    // The paper's footnote 5 spares the other pairs; its figure 10 keeps the query's.
                    if unifies || callee.pred.is_none() {
                        listing.name_slots(&[caller, callee]);
                        listing.pop(last, arc.from, arc.to);
                    }
                }
            }
        }
    }
}

fn position_table(
    builder: &mut Builder<'_>,
    pred: PredId,
    item: [Term; 2],
    params: &[Term],
) -> Option<TablePolicy> {
    if !builder.may_table(pred) {
        return None;
    }
    let Builder { automaton, terms, program } = builder;
    let verdict = automaton.plan.of(terms, program, pred);
    let (reach @ Reach { purity, .. }, stratified) = (verdict.reach, verdict.stratified);
    let sensitive = automaton.plan.sensitive_args(terms, program, pred);
    let tested = terms.args(item[0]).iter().zip(sensitive).filter(|(_, sensitive)| **sensitive);
    let tested: Vec<Term> = tested.flat_map(|(&arg, _)| terms.variables(arg)).collect();
    let by_param =
        |slot| Term::slot(params.iter().position(|&param| param == Term::slot(slot)).unwrap_or(0) as u32);
    let table = TablePolicy {
        owner: Some(pred),
        sharing: if stratified && purity < Purity::Effect { Sharing::Subsuming } else { Sharing::Variant },
        pinned: Pinned::These(params.iter().map(|param| tested.contains(param)).collect()),
        subsumes_answers: purity == Purity::Logical && !automaton.settings.record,
        item: Some(item.map(|atom| terms.substitute(atom, by_param))),
        ..TablePolicy::reaching(reach, program[pred].tabling == Tabling::Planned)
    };
    builder.searched(table)
}
