//! Earley deduction: Lang's top-down scheme with `call(Goal)` pushed between a position and the
//! clauses that it calls. An item is then `<position, call(Goal)>`, which all callers share.
//!
//! `earley` gives every predicate a table. `auto` is the same automaton, with tables where the
//! plan wants them and a word of look-ahead.

use thin_vec::ThinVec;

use super::{
    Automaton, Builder, Flavor, Joins, Listing, Move, Outline, Pinned, Restriction, Scheme, Search, Sharing,
    Signature, Step, Strategy, TablePolicy, Translation, Trees, Trial,
};
use crate::program::{Grammar, PredId, Purity, Rebuilding, Tabled, Tabling, WordId};
use crate::term::{Atom, Functor, Term};

pub struct Earley;
pub struct Auto;

impl Scheme for Earley {
    fn table(&self, builder: &mut Builder<'_>, call: &Signature) -> Option<TablePolicy> {
        builder.may_table(call.pred).then(|| policy(builder, call))
    }
}

impl Scheme for Auto {
    fn table(&self, builder: &mut Builder<'_>, call: &Signature) -> Option<TablePolicy> {
        // A forest needs a node for each phrase, and trees are rebuilt from the outermost call in.
        let settings = builder.automaton.settings;
        let is_in_forest = settings.whole_proofs || (settings.record && builder.is_nonterminal(call.pred));
        let has_shared_trees =
            builder.reach(call.pred).needs_tables && !builder.tree_args(call.pred).is_empty();
        if is_in_forest || has_shared_trees || call.flavor.trees == Trees::Guided {
            Earley.table(builder, call)
        } else {
            planned(builder, call)
        }
    }
}

/// The table that the plan gives a predicate.
pub fn planned(builder: &mut Builder<'_>, call: &Signature) -> Option<TablePolicy> {
    let unless_bound =
        match builder.automaton.plan.of(builder.terms, builder.program, call.pred).tabled.clone() {
            _ if builder.automaton.settings.search == Search::BreadthFirst => ThinVec::new(),
            Tabled::No => return None,
            Tabled::Yes => ThinVec::new(),
            Tabled::UnlessBound(args) => {
                (0..call.columns.len()).filter(|&at| args.contains(&call.columns[at])).collect()
            }
        };
    Some(TablePolicy { unless_bound, ..policy(builder, call) })
}

/// Under `auto` each call says whether it is tabled, and the look-ahead guards the start and the end of a grammar rule.
pub fn list(listing: &mut Listing<'_, '_>, outline: &Outline) {
    listing.common(outline);
    if let Some((pred, clause)) = outline.pred.zip(outline.clause) {
        let (called, returned) =
            (listing.term("call", &[outline.head]), listing.term("return", &[outline.head]));
        let args = listing.builder.terms.args(outline.head);
        let [before, after] = args.last_chunk().copied().unwrap_or([Term::NIL; 2]);
        let begins =
            look_ahead(listing.builder, pred, before, |grammar, word| grammar.admits(clause, 0, word, true));
        let follows = look_ahead(listing.builder, pred, after, |grammar, word| grammar.follows(pred, word));
        listing.add(Move::Push, &[called], &[outline.first, called], begins);
        listing.add(Move::Pop, &[outline.last, called], &[returned], follows);
    }
    for arc in outline.calls() {
        let (called, returned) = (listing.term("call", &[arc.goal]), listing.term("return", &[arc.goal]));
        listing.push(arc.from, called);
        let planned = arc.callee.filter(|_| listing.builder.automaton.settings.strategy == Strategy::Auto);
        let call = planned.map(|pred| listing.builder.signature(pred, Flavor::default()));
        let is_tabled = call.map(|call| listing.builder.table(&call).is_some());
        listing.plan_last(is_tabled);
        listing.pop(returned, arc.from, arc.to);
    }
}

/// `next_in(Place, Words)` for the words that pass a test, or `next_not_in` for those that do not if an unnamed
/// word passes, or `true` if all do.
fn look_ahead(
    builder: &mut Builder<'_>,
    pred: PredId,
    place: Term,
    admits: impl Fn(&Grammar, WordId) -> bool,
) -> Term {
    if !builder.looks_ahead(pred) {
        return Term::TRUE;
    }
    let Builder { automaton: Automaton { grammar, .. }, terms, .. } = builder;
    let (keys, is_open) = (grammar.words(), admits(grammar, WordId::OTHER));
    let listed = Vec::from_iter(keys.ids().filter(|&word| admits(grammar, word) != is_open));
    if is_open && listed.is_empty() {
        return Term::TRUE;
    }
    let word = |word| match (word, Functor::of_key(keys[word])) {
        (WordId::END, _) => terms.atom("end_of_input").into(),
        (_, Some(functor)) => {
            terms.compound(Atom::SLASH, &[functor.name().into(), Term::count(functor.arity())])
        }
        _ => keys[word],
    };
    let words = Vec::from_iter(listed.into_iter().map(word));
    let words = terms.list(&words, Term::NIL);
    builder.term(if is_open { "next_not_in" } else { "next_in" }, &[place, words])
}

/// The table of a predicate, keyed by its call.
pub fn policy(builder: &mut Builder<'_>, call: &Signature) -> TablePolicy {
    let settings = builder.automaton.settings;
    let verdict = builder.automaton.plan.of(builder.terms, builder.program, call.pred);
    let is_guided = call.flavor.trees == Trees::Guided;
    // A general table that is still being filled would make a false loop through a negation.
    let may_subsume = verdict.stratified && verdict.reach.purity < Purity::Effect && !is_guided;
    let is_logical = verdict.reach.purity == Purity::Logical;
    let tabling = &builder.program[call.pred].tabling;
    let is_planned = *tabling == Tabling::Planned;
    let reach = verdict.reach;
    let sharing = match tabling {
        _ if !may_subsume => Sharing::Variant,
        Tabling::Declared { subsumptive: true, .. } => Sharing::Subsuming,
        _ => Sharing::OnceLooping,
    };
    let restriction = may_subsume.then(|| restriction(builder, call)).flatten();
    let has_finite_answers = restriction.as_ref().is_some_and(|restriction| restriction.dropped.len() > 1);
    let goal = (settings.record || settings.trace).then(|| goal(builder, call));
    let item = goal.map(|goal| [builder.term("call", &[goal]), builder.term("", &[])]);
    let is_auto = settings.strategy == Strategy::Auto && !settings.record;
    let trees =
        if is_auto && call.flavor.trees == Trees::Built { builder.tree_args(call.pred) } else { Vec::new() };
    let rebuilding = match trees[..] {
        [] => Rebuilding::Never,
        _ => builder.automaton.plan.rebuilding(builder.terms, builder.program, call.pred),
    };
    let trial = builder.trial_component(call.pred).filter(|_| !is_guided).map(|component| Trial {
        procedure: builder.procedure(call.pred, Flavor { is_on_trial: true, ..call.flavor }),
        component,
        begins_with_itself: builder.looks_ahead(call.pred) && builder.form(call.pred, None).tails > 0,
    });
    TablePolicy {
        trial,
        may_stretch: builder.allows_stretch(call.pred, call.flavor),
        owner: Some(call.pred),
        sharing,
        pinned: Pinned::Sensitive(call.columns[..].into()),
        restriction,
        // An erased answer stands for trees of its own, even if it is an instance of another.
        subsumes_answers: is_logical
            && !settings.record
            && !has_finite_answers
            && call.flavor.trees != Trees::Erased,
        is_lazy: is_guided,
        may_skip: is_auto && sharing == Sharing::OnceLooping && is_planned && !reach.open && trees.is_empty(),
        trees: if rebuilding == Rebuilding::Never { ThinVec::new() } else { trees.into() },
        needs_free_trees: rebuilding == Rebuilding::IfTreesAreFree,
        goal,
        item,
        ..TablePolicy::reaching(reach, is_planned)
    }
}

/// A nonterminal is best called with its input and little else, so that one table serves all who
/// call it there. Features can be dropped only if they cannot grow without reading words.
fn restriction(builder: &mut Builder<'_>, call: &Signature) -> Option<Restriction> {
    let settings = builder.automaton.settings;
    if !matches!(settings.strategy, Strategy::Auto | Strategy::Earley) || !builder.is_nonterminal(call.pred) {
        return None;
    }
    let Builder { automaton, terms, program } = builder;
    let (input, end) = (call.columns.len() - 2, call.columns.len() - 1);
    let mut dropped = ThinVec::new();
    // A probe must not hear of a word that the caller's features rule out.
    if input > 0
        && !settings.probes
        && automaton.grammar.has_finite_features(
            terms,
            program,
            &mut automaton.plan,
            call.pred,
            call.flavor.trees == Trees::Erased,
        )
    {
        dropped.extend(0..input);
    }
    // Without look-ahead, a known end is what keeps right recursion linear.
    let gains = call.flavor.is_plainly_followed || settings.record || !dropped.is_empty();
    if gains && !automaton.plan.tests_end(terms, program, call.pred) {
        dropped.push(end);
    }
    let factored = (dropped.len() == end).then(|| builder.factored(call)).flatten();
    (!dropped.is_empty()).then_some(Restriction { dropped, only_once_looping: !settings.record, factored })
}

/// The predicate's goal, with slot `i` for parameter `i` and further slots for erased arguments.
pub fn goal(builder: &mut Builder<'_>, call: &Signature) -> Term {
    let functor = builder.program[call.pred].functor;
    let slot = |column| {
        call.columns.iter().position(|&other| other == column).unwrap_or(functor.arity() + 1 + column)
    };
    let args: Vec<Term> = (0..functor.arity()).map(|column| Term::slot(slot(column) as u32)).collect();
    builder.terms.callable(functor.name(), &args)
}

pub fn enter(translation: &mut Translation<'_, '_>, steps: &mut Vec<Step>) {
    if translation.is_traced() {
        translation.below = translation.builder.term("call", &[translation.head]);
        translation.report_position(Move::Push, Joins::Nothing, None, steps);
    }
}

pub fn call(translation: &mut Translation<'_, '_>, pred: PredId, goal: Term, steps: &mut Vec<Step>) {
    let (callee, args) = translation.callee(pred, goal);
    call_and_return(translation, goal, Step::Call(callee, args), steps);
}

pub fn call_and_return(translation: &mut Translation<'_, '_>, goal: Term, call: Step, steps: &mut Vec<Step>) {
    if !translation.is_traced() {
        steps.push(call);
        return translation.step_past_call();
    }
    let here = translation.position_atom();
    let (called, returned) =
        (translation.builder.term("call", &[goal]), translation.builder.term("return", &[goal]));
    let push = translation.report(Move::Push, [called, here], Joins::Nothing, None, steps);
    steps.push(call);
    translation.report(Move::Pop, [returned, here], Joins::Call, push, steps);
    translation.step_past_call();
    translation.report_position(Move::Pop, Joins::Caller, push, steps);
}
