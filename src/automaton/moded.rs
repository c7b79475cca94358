//! Mode-directed tables, which keep one best value for each combination of the other arguments.

use super::{
    Alternative, Builder, Definition, Flavor, Primitive, Rule, Search, Signature, Step, TablePolicy, earley,
    slots,
};
use crate::program::{PredId, TableMode, Tabling};
use crate::term::{Atom, Term};

fn modes(builder: &Builder<'_>, pred: PredId) -> Vec<(usize, TableMode)> {
    match &builder.program[pred].tabling {
        Tabling::Declared { modes, .. } if builder.automaton.settings.search == Search::Tabled => {
            modes.iter().copied().enumerate().filter(|&(_, mode)| mode != TableMode::Index).collect()
        }
        _ => Vec::new(),
    }
}

pub fn is_moded(builder: &Builder<'_>, pred: PredId) -> bool {
    !modes(builder, pred).is_empty()
}

/// ```text
/// p(K, V)    :- best(K, Best), V = Best.
/// best(K, V) :- clauses(K, New), ( kept(Old) -> join(Old, New, V) ; V = New ).
/// ```
pub fn wrapper(builder: &mut Builder<'_>, call: &Signature) -> Option<Definition> {
    let modes = modes(builder, call.pred);
    if modes.is_empty() || call.flavor.bare {
        return None;
    }
    let arity = call.columns.len();
    let params = slots(arity);
    let [new, old] = [arity, 2 * arity].map(|first| move |column: usize| Term::slot((first + column) as u32));
    let is_moded = |column| modes.iter().any(|&(other, _)| other == column);
    let with_new: Vec<Term> =
        (0..arity).map(|column| if is_moded(column) { new(column) } else { params[column] }).collect();
    let takes_new: Vec<Step> =
        modes.iter().map(|&(column, _)| Step::Unify(params[column], new(column))).collect();

    let olds: Vec<Term> = modes.iter().map(|&(column, _)| old(column)).collect();
    let kept = Step::Primitive(Primitive::Kept, vec![builder.terms.list(&olds, Term::NIL)]);
    let joins = modes.iter().map(|&(column, mode)| {
        let mode = mode_term(builder, mode);
        builder.library_call("$join", vec![mode, old(column), new(column), params[column]])
    });
    let update = Step::Choice(vec![
        Alternative::guarded(vec![kept], joins.collect()),
        Alternative::plain(takes_new.clone()),
    ]);
    let clauses = builder.procedure(call.pred, Flavor { bare: true, ..Flavor::default() });
    let rule = |steps| Rule { params: params.clone(), steps, slots: 3 * arity as u32, clause: None };
    let table = TablePolicy {
        owner: Some(call.pred),
        moded: modes.iter().map(|&(column, _)| column).collect(),
        goal: builder.automaton.settings.record.then(|| earley::goal(builder, call)),
        ..TablePolicy::default()
    };
    let best = builder.auxiliary(Definition::of_rule(
        rule(vec![Step::Call(clauses, with_new.clone()), update]),
        Some(table),
    ));
    Some(Definition::of_rule(rule([vec![Step::Call(best, with_new)], takes_new].concat()), None))
}

fn mode_term(builder: &mut Builder<'_>, mode: TableMode) -> Term {
    let name = match mode {
        TableMode::Min => "min",
        TableMode::Max => "max",
        TableMode::First | TableMode::Index => "first",
        TableMode::Last => "last",
        TableMode::Sum => "sum",
        TableMode::Lattice(join) | TableMode::PartialOrder(join) => {
            let join = builder.terms.compound(Atom::COLON, &[join.module.into(), join.name.into()]);
            return builder
                .term(if matches!(mode, TableMode::Lattice(_)) { "lattice" } else { "po" }, &[join]);
        }
    };
    builder.terms.atom(name).into()
}
