//! What the rules of an NLTK grammar need beyond unification. `transform/nltk` writes the calls.

use super::{Success, family};
use crate::program::semantics::{Fault, evaluate};
use crate::runtime::Runtime;
use crate::term::{Atom, Term, Terms};

family! { "Control":
    /// Value is the expression, tuple or set Written, worked out.
    Test "$evaluate(+Written, +IsCompared, ?Value)" => |rt, [written, is_compared, value]| {
        work_out(&mut rt.terms, [written, is_compared, value]).map_err(|fault| match fault {
            Fault::TooComplex => rt.resource_error("beta_reduction_without_end_or_over_400_deep"),
            Fault::NotAnExpression(culprit) => rt.error("type_error", &["logical_expression"], &[culprit]),
        })
    };
    /// With the children Found, the last of Productions makes an edge that no other makes. It is logical
    /// since its rule passes no variable down to Found.
    Logical "$is_new_edge(+Found, +Productions)" => is_new_edge;
}

fn work_out(terms: &mut Terms, [written, is_compared, value]: [Term; 3]) -> Result<bool, Fault> {
    let (mut frozen, mut variables) = ([written], Vec::new());
    terms.freeze_all(&mut frozen, &mut variables).or(Err(Fault::TooComplex))?;
    let result = evaluate(terms, frozen[0], is_compared == Term::TRUE)?;
    let result = terms.thaw_with(result, &mut variables);
    Ok(terms.unify(value, result))
}

fn is_new_edge(rt: &mut Runtime, [found, productions]: [Term; 2]) -> Success {
    let productions = rt.expect_list(productions)?.into_iter();
    let edges = Vec::from_iter(
        productions.map(|production| rt.terms.tentatively(|terms| edge(terms, found, production))),
    );
    Ok(edges.split_last().is_none_or(|(own, earlier)| own.is_none() || !earlier.contains(own)))
}

/// The production as written, with the values that the children give its variables. See `transform/nltk/merging`.
fn edge(terms: &mut Terms, found: Term, production: Term) -> Option<Term> {
    let &[children, goals, names, written] = terms.args(production) else { return None };
    terms.unify(found, children).then_some(())?;
    for goal in terms.items(goals).ok()? {
        work_out(terms, terms.args(goal).try_into().ok()?).ok()?.then_some(())?;
    }
    for pair in terms.items(names).ok()? {
        let [name, variable] = terms.unpack(pair, Atom::EQUALS)?;
        if terms.deref(variable).is_var() {
            terms.unify(variable, name);
        }
    }
    terms.freeze(written).ok().map(|edge| edge.term)
}
