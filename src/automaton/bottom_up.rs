//! Bottom-up evaluation; on a grammar, the method of Cocke, Younger and Kasami.
//!
//! Nothing is passed down. A clause may start on any stack, so an item is in effect its top atom
//! alone, and each predicate has the one table of its most general call. The rules of a grammar
//! start at every place in the sentence, which travels with them as a last parameter.

use super::{
    Builder, Definition, Flavor, Joins, Listing, Move, Outline, Pinned, Refusal, Rule, Scheme, Sharing,
    Signature, Step, Strategy, TablePolicy, Translation, earley, refusal, slots,
};
use crate::program::{Goal, Lowering, PredId};
use crate::term::Term;

pub struct BottomUp;

const NAME: &str = "the bottom-up strategy";

pub fn takes_sentence(builder: &mut Builder<'_>, pred: PredId, flavor: Flavor) -> bool {
    builder.automaton.settings.strategy == Strategy::BottomUp && flavor.bare && builder.is_nonterminal(pred)
}

impl Scheme for BottomUp {
    fn admit(&self, builder: &mut Builder<'_>, pred: PredId) -> Result<(), Refusal> {
        refusal::require(builder, pred, NAME, |builder, clause, body| {
            let clause = builder.program.clause(clause);
            let mut from_caller = builder.terms.variables(clause.head);
            if let ([.., input, _], true) = (builder.terms.args(clause.head), clause.is_grammar_rule) {
                from_caller.retain(|var| var != input);
            }
            refusal::impurity(builder, body).or_else(|| refusal::unbound_test(builder, from_caller, body))
        })?;
        if builder.is_nonterminal(pred)
            && builder.automaton.plan.tests_end(builder.terms, builder.program, pred)
        {
            let clause = builder.program.clauses(pred).next().expect("a nonterminal has a rule");
            let (goal, why) = (builder.program.clause(clause).head, "may test where its phrase ends");
            return Err(Refusal::Goal { by: NAME, goal, why, clause: Some(clause) });
        }
        Ok(())
    }

    /// Whoever calls a nonterminal from outside the grammar supplies the sentence.
    fn wrapper(&self, builder: &mut Builder<'_>, call: &Signature) -> Option<Definition> {
        if call.flavor.bare || !builder.is_nonterminal(call.pred) {
            return None;
        }
        let params = slots(call.columns.len());
        let (input, goal) = (params[params.len() - 2], earley::goal(builder, call));
        let name = builder.terms.atom(NAME).into();
        let rules = builder.procedure(call.pred, Flavor { bare: true, ..call.flavor });
        let steps = vec![
            builder.library_call("$must_be_sentence", vec![input, name, goal]),
            Step::Call(rules, [&params[..], &[input]].concat()),
        ];
        let slots = 2 * builder.program[call.pred].functor.arity() as u32 + 1;
        Some(Definition::of_rule(Rule { params, steps, slots, clause: None }, None))
    }

    fn table(&self, builder: &mut Builder<'_>, call: &Signature) -> Option<TablePolicy> {
        Some(TablePolicy {
            sharing: Sharing::MostGeneral(call.columns.len()),
            pinned: Pinned::default(),
            item: None,
            ..earley::policy(builder, call)
        })
    }

    /// `B -> nabla.k.0 B`, for any `B`.
    fn enter(&self, translation: &mut Translation<'_, '_>, steps: &mut Vec<Step>) {
        if let (Some(sentence), Some(clause)) = (sentence(translation), translation.clause) {
            let builder = &mut *translation.builder;
            let body = Lowering::clause(builder.terms, builder.program, clause).0;
            if !matches!(body.first(), Some(&Goal::Call { pred, .. }) if builder.is_nonterminal(pred)) {
                steps.push(builder.library_call("$suffix", vec![sentence, translation.places[0]]));
            }
        }
        translation.below = translation.builder.terms.atom("any").into();
        translation.report_position(Move::Push, Joins::Nothing, None, steps);
    }

    /// `A(k,i+1) nabla.k.i -> nabla.k.i+1`
    fn call(&self, translation: &mut Translation<'_, '_>, pred: PredId, goal: Term, steps: &mut Vec<Step>) {
        let (mut callee, mut args) = translation.callee(pred, goal);
        let reads_on =
            translation.builder.terms.args(goal).last().is_some_and(|end| translation.places.contains(end));
        if let Some(sentence) =
            sentence(translation).filter(|_| reads_on && translation.builder.is_nonterminal(pred))
        {
            callee = translation.builder.bare(callee);
            args.push(sentence);
        }
        let waiting = translation.current_item(steps);
        steps.push(Step::Call(callee, args));
        translation.step_past_call();
        translation.report_position(Move::Pop, Joins::Call, waiting, steps);
    }

    /// `nabla.k.n -> A(k,0)`
    fn leave(&self, translation: &mut Translation<'_, '_>, steps: &mut Vec<Step>) {
        translation.report(
            Move::Horizontal,
            [translation.head, translation.below],
            Joins::Nothing,
            None,
            steps,
        );
    }

    fn list(&self, listing: &mut Listing<'_, '_>, outlines: &[Outline]) {
        let any = listing.builder.terms.atom("any").into();
        for outline in outlines {
            listing.common(outline);
            if outline.pred.is_some() {
                listing.push(any, outline.first);
                listing.horizontal(outline.last, outline.head, Term::TRUE);
            }
            outline.calls().for_each(|arc| listing.pop(arc.goal, arc.from, arc.to));
        }
    }
}

fn sentence(translation: &mut Translation<'_, '_>) -> Option<Term> {
    let pred = translation.pred()?;
    translation
        .params
        .last()
        .copied()
        .filter(|_| takes_sentence(translation.builder, pred, translation.flavor))
}
