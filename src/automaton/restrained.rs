//! Tables with restraints: `as max_answers(N)` and `as answer_abstract(N)`.
//!
//! What such a table leaves out is covered by a more general answer that is undefined, so that it never
//! denies what is true.

use super::{
    Alternative, Builder, Definition, Flavor, Primitive, Rule, Search, Signature, Step, TablePolicy, earley,
    slots,
};
use crate::program::{PredId, Restraints};
use crate::term::Term;

pub fn is_restrained(builder: &Builder<'_>, pred: PredId) -> bool {
    builder.program[pred].is_restrained() && builder.automaton.settings.search == Search::Tabled
}

/// ```text
/// p(Args) :- copy(Args, New), clauses(New), abstract(New, Answer), ( Args = Answer, has_room -> true ; undefined ).
/// ```
pub fn wrapper(builder: &mut Builder<'_>, call: &Signature) -> Option<Definition> {
    if !is_restrained(builder, call.pred) || call.flavor.bare {
        return None;
    }
    let Restraints { max_answers, answer_size } = builder.program[call.pred].restraints;
    let (arity, all) = (call.columns.len(), slots(2 * call.columns.len() + 1));
    let (params, new, answer) = (&all[..arity], &all[arity..2 * arity], all[2 * arity]);
    let [given, found] = [params, new].map(|args| builder.terms.list(args, Term::NIL));
    let count = |limit: Option<u32>| limit.map_or(Term::NIL, |limit| Term::count(limit as usize));
    let clauses = builder.procedure(call.pred, Flavor { bare: true, ..call.flavor });
    let fits =
        vec![Step::Unify(given, answer), Step::Primitive(Primitive::HasRoom, vec![count(max_answers)])];
    let steps = vec![
        builder.library_call("copy_term", vec![given, found]),
        Step::Call(clauses, new.to_vec()),
        builder.library_call("$abstract_answer", vec![count(answer_size), found, answer]),
        Step::Choice(vec![
            Alternative::guarded(fits, Vec::new()),
            Alternative::plain(vec![
                Step::Primitive(Primitive::IsFull, Vec::new()),
                Step::Primitive(Primitive::Undefined, Vec::new()),
            ]),
        ]),
    ];
    let table = TablePolicy {
        owner: Some(call.pred),
        goal: builder.automaton.settings.record.then(|| earley::goal(builder, call)),
        ..TablePolicy::default()
    };
    Some(Definition::of_rule(
        Rule { params: params.to_vec(), steps, slots: all.len() as u32, clause: None },
        Some(table),
    ))
}
