//! Kanamori's refined Alexander parser (ICOT TR-548, section 3.2).
//!
//! Its three predicates are the three things that the engine stores: `parsing` is a call, `parsed`
//! an answer, and `table` an item that waits. Run in rounds, each of which uses at least one atom
//! that the round before found, they are derived as the paper's semi-naive interpreter derives them.

use super::{
    Builder, Joins, Listing, Move, Outline, Refusal, Schedule, Scheme, Signature, Step, TablePolicy,
    Translation, earley, refusal,
};
use crate::program::PredId;
use crate::term::{Term, Terms};

pub struct Alexander;

impl Scheme for Alexander {
    fn admit(&self, builder: &mut Builder<'_>, pred: PredId) -> Result<(), Refusal> {
        refusal::require_definite(builder, pred, "the alexander strategy")
    }

    fn table(&self, builder: &mut Builder<'_>, call: &Signature) -> Option<TablePolicy> {
        let policy = earley::policy(builder, call);
        let is_phrase = builder.is_nonterminal(call.pred);
        let item =
            policy.goal.map(|goal| [atom(builder.terms, "parsing", goal, is_phrase), builder.term("", &[])]);
        Some(TablePolicy { schedule: Schedule::Rounds, item, ..policy })
    }

    fn enter(&self, translation: &mut Translation<'_, '_>, steps: &mut Vec<Step>) {
        let is_phrase = !translation.places.is_empty();
        if translation.is_traced() {
            translation.below = atom(translation.builder.terms, "parsing", translation.head, is_phrase);
        }
        if translation.shows_rules() {
            translation.report_position(Move::Push, Joins::Nothing, None, steps);
        }
    }

    fn call(&self, translation: &mut Translation<'_, '_>, pred: PredId, goal: Term, steps: &mut Vec<Step>) {
        let (callee, args) = translation.callee(pred, goal);
        if translation.is_traced() {
            let mut below = translation.below;
            if !translation.is_query {
                let table = table_atom(translation, goal);
                report_step(translation, [table, below], false, steps);
                below = table;
            }
            let is_phrase = translation.builder.is_nonterminal(pred);
            let parsing = atom(translation.builder.terms, "parsing", goal, is_phrase);
            translation.waiting =
                translation.report(Move::Push, [parsing, below], Joins::Nothing, None, steps);
        }
        steps.push(Step::Call(callee, args));
        translation.step_past_call();
        if translation.shows_rules() {
            let push = translation.waiting.take();
            translation.report_position(Move::Pop, Joins::Caller, push, steps);
        }
    }

    fn advance(&self, translation: &mut Translation<'_, '_>, steps: &mut Vec<Step>) {
        if translation.shows_rules() {
            translation.report_position(Move::Horizontal, Joins::Nothing, None, steps);
        }
    }

    fn leave(&self, translation: &mut Translation<'_, '_>, steps: &mut Vec<Step>) {
        if translation.is_traced() {
            let is_phrase = !translation.places.is_empty();
            let parsed = atom(translation.builder.terms, "parsed", translation.head, is_phrase);
            report_step(translation, [parsed, translation.below], true, steps);
        }
    }

    fn list(&self, listing: &mut Listing<'_, '_>, outlines: &[Outline]) {
        let is_phrase = |pred| outlines.iter().any(|outline| outline.pred == pred && outline.is_grammar_rule);
        for outline in outlines {
            listing.common(outline);
            let atoms = |listing: &mut Listing<'_, '_>, goal, is_phrase| {
                ["parsing", "parsed"].map(|name| atom(listing.builder.terms, name, goal, is_phrase))
            };
            if outline.pred.is_some() {
                let [parsing, parsed] = atoms(listing, outline.head, outline.is_grammar_rule);
                listing.push(parsing, outline.first);
                listing.pop(outline.last, parsing, parsed);
            }
            for arc in outline.calls() {
                let [parsing, parsed] = atoms(listing, arc.goal, is_phrase(arc.callee));
                listing.push(arc.from, parsing);
                listing.pop(parsed, arc.from, arc.to);
            }
        }
    }
}

/// The first atom of a rule follows from its call alone, and each later one from a `table` and an answer.
/// Where the positions have items of their own, it follows from the last of those.
fn report_step(translation: &mut Translation<'_, '_>, atoms: [Term; 2], is_end: bool, steps: &mut Vec<Step>) {
    let (by, joins, push) = match translation.waiting.take() {
        _ if translation.shows_rules() => (Move::Horizontal, Joins::Nothing, None),
        Some(push) => (Move::Pop, Joins::Caller, Some(push)),
        None => (Move::Push, Joins::Nothing, None),
    };
    translation.report(by, atoms, joins, push, steps);
    if !translation.shows_rules() {
        translation.describe_pause(by, is_end, steps);
    }
}

/// `parsing(Category, From, To)` for a nonterminal, and `parsing(Goal)` for any other predicate.
fn atom(terms: &mut Terms, name: &str, goal: Term, is_phrase: bool) -> Term {
    let name = terms.atom(name);
    match (terms.functor(goal), terms.args(goal).to_vec().as_slice()) {
        (Some(functor), [features @ .., from, to]) if is_phrase => {
            let category = terms.callable(functor.name(), features);
            terms.compound(name, &[category, *from, *to])
        }
        _ => terms.compound(name, &[goal]),
    }
}

/// `table([Rule, Place], [Start, EndOfNext, End | OtherValues])`, for the rule that waits for `goal`.
fn table_atom(translation: &mut Translation<'_, '_>, goal: Term) -> Term {
    let mut values = translation.position_variables();
    let terms = &mut *translation.builder.terms;
    if let ([.., start, end], [.., _, next]) = (terms.args(translation.head), terms.args(goal))
        && !translation.places.is_empty()
    {
        values.retain(|value| !translation.places.contains(value) && value != end);
        values.splice(0..0, [*start, *next, *end]);
    }
    let place = [translation.number.unwrap_or(0), translation.position + 1].map(Term::count);
    let args = [terms.list(&place, Term::NIL), terms.list(&values, Term::NIL)];
    translation.builder.term("table", &args)
}
