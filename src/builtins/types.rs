//! Type tests, and the comparison of terms.

use std::cmp::Ordering;

use super::{Success, family};
use crate::runtime::Runtime;
use crate::term::{Atom, Shape, Term};

family! { "Type tests and comparison":
    /// Term is a free variable.
    Test "var(@Term)" => |_, [term]| Ok(term.is_var());
    /// Term is not a free variable.
    Test "nonvar(@Term)" => |_, [term]| Ok(!term.is_var());
    /// Term is an atom. The empty list is not one.
    Test "atom(@Term)" => |_, [term]| Ok(is_atom(term));
    /// Term is an integer or a float.
    Test "number(@Term)" => |rt, [term]| Ok(is_number(rt, term));
    /// Term is an integer, of any size.
    Test "integer(@Term)" => |rt, [term]| Ok(is_integer(rt, term));
    /// Term is an integer, since there are no other rational numbers.
    Test "rational(@Term)" => |rt, [term]| Ok(is_integer(rt, term));
    /// Term is a float.
    Test "float(@Term)" => |rt, [term]| Ok(matches!(rt.terms.shape(term), Shape::Float(_)));
    /// Term is a string.
    Test "string(@Term)" => |rt, [term]| Ok(matches!(rt.terms.shape(term), Shape::String(_)));
    /// Term is neither a variable nor a compound.
    Test "atomic(@Term)" => |_, [term]| Ok(!term.is_var() && !term.is_compound());
    /// Term is a compound.
    Test "compound(@Term)" => |_, [term]| Ok(term.is_compound());
    /// Term is an atom or a compound.
    Test "callable(@Term)" => |_, [term]| Ok(is_atom(term) || term.is_compound());
    /// Term is a list that ends in `[]`.
    Test "is_list(@Term)" => |rt, [term]| Ok(rt.terms.each_item(term, |_| {}) == Term::NIL);
    /// Term has no free variable.
    Test "ground(@Term)" => |rt, [term]| Ok(rt.terms.is_ground(term));
    /// Term is a finite tree.
    Test "acyclic_term(@Term)" => |rt, [term]| Ok(!rt.terms.is_cyclic(term));
    /// Term contains itself.
    Test "cyclic_term(@Term)" => |rt, [term]| Ok(rt.terms.is_cyclic(term));

    /// A and B do not unify.
    Test "\\=(@A, @B)" => |rt, [a, b]| Ok(!rt.terms.tentatively(|terms| terms.unify(a, b)));
    /// Unifies A and B. It is `=`, which has the occurs check, but fails on a cycle made by setarg/3.
    Logical "unify_with_occurs_check(?A, ?B)" => |rt, [a, b]| Ok(rt.terms.unify(a, b) && !rt.terms.is_cyclic(a));
    /// A and B are the same term.
    Test "==(@A, @B)" => |rt, [a, b]| Ok(rt.terms.identical(a, b));
    /// A and B are not the same term.
    Test "\\==(@A, @B)" => |rt, [a, b]| Ok(!rt.terms.identical(a, b));
    /// A comes before B in the standard order: variables, numbers, strings, atoms, compounds.
    Test "@<(@A, @B)" => |rt, [a, b]| Ok(rt.terms.compare(a, b).is_lt());
    /// A comes after B in the standard order.
    Test "@>(@A, @B)" => |rt, [a, b]| Ok(rt.terms.compare(a, b).is_gt());
    /// A does not come after B in the standard order.
    Test "@=<(@A, @B)" => |rt, [a, b]| Ok(rt.terms.compare(a, b).is_le());
    /// A does not come before B in the standard order.
    Test "@>=(@A, @B)" => |rt, [a, b]| Ok(rt.terms.compare(a, b).is_ge());
    /// Order is `<`, `=` or `>`, as A stands to B in the standard order.
    Test "compare(?Order, @A, @B)" => compare;
    /// A and B are variants: the same but for the names of their variables.
    Test "=@=(@A, @B)" => |rt, [a, b]| Ok(are_variants(rt, a, b));
    /// A and B are not variants.
    Test "\\=@=(@A, @B)" => |rt, [a, b]| Ok(!are_variants(rt, a, b));
    /// Specific is an instance of General. Nothing is bound.
    Test "subsumes_term(@General, @Specific)" => |rt, [a, b]| Ok(subsumes(rt, a, b));
    /// A and B are the same term or do not unify, so that no binding can change their comparison.
    Test "?=(@A, @B)" => |rt, [a, b]| Ok(rt.terms.identical(a, b) || !rt.terms.tentatively(|terms| terms.unify(a, b)));
    /// A and B are one and the same term in memory.
    Test "same_term(@A, @B)" => |_, [a, b]| Ok(a == b);
}

pub(super) fn is_atom(term: Term) -> bool {
    term.as_atom().is_some_and(|atom| atom != Atom::NIL)
}

pub(super) fn is_integer(rt: &Runtime, term: Term) -> bool {
    matches!(rt.terms.shape(term), Shape::Int(_) | Shape::Big(_))
}

pub(super) fn is_number(rt: &Runtime, term: Term) -> bool {
    matches!(rt.terms.shape(term), Shape::Int(_) | Shape::Big(_) | Shape::Float(_))
}

fn compare(rt: &mut Runtime, [order, a, b]: [Term; 3]) -> Success {
    if !order.is_var() && !matches!(rt.expect_atom(order)?, Atom::LESS | Atom::EQUALS | Atom::GREATER) {
        return Err(rt.domain_error("order", order));
    }
    let found = match rt.terms.compare(a, b) {
        Ordering::Less => Atom::LESS,
        Ordering::Equal => Atom::EQUALS,
        Ordering::Greater => Atom::GREATER,
    };
    rt.unify(order, found.into())
}

fn subsumes(rt: &mut Runtime, general: Term, specific: Term) -> bool {
    rt.terms.tentatively(|terms| {
        let vars = terms.variables(specific);
        let count = vars.len();
        let vars = terms.new_list(&vars, Term::NIL);
        terms.unify(general, specific)
            && terms.items(vars).is_ok_and(|values| values.iter().all(|value| value.is_var()))
            && terms.variables(vars).len() == count
    })
}

fn are_variants(rt: &mut Runtime, a: Term, b: Term) -> bool {
    rt.terms.tentatively(|terms| {
        // The two may share variables, so one is renamed before the other's are put in its place.
        let b = terms.copy(b);
        let (ours, theirs) = (terms.variables(a), terms.variables(b));
        ours.len() == theirs.len()
            && ours.iter().zip(&theirs).all(|(&our, &their)| terms.unify(our, their))
            && terms.identical(a, b)
    })
}
