//! The predicates that evaluate expressions.

use std::cmp::Ordering;

use super::{Success, family};
use crate::runtime::Runtime;
use crate::runtime::arithmetic::{apply, compare, evaluate};
use crate::term::{Atom, Functor, Term};

family! { "Arithmetic":
    /// Value is the value of Expression.
    Test "is(?Value, +Expression)" => |rt, [value, expression]| {
        let result = evaluate(rt, expression)?;
        rt.unify(value, result)
    };
    /// The value of A is less than that of B.
    Test "<(+A, +B)" => |rt, [a, b]| Ok(compare(rt, a, b)?.is_some_and(Ordering::is_lt));
    /// The value of A is greater than that of B.
    Test ">(+A, +B)" => |rt, [a, b]| Ok(compare(rt, a, b)?.is_some_and(Ordering::is_gt));
    /// The value of A is at most that of B.
    Test "=<(+A, +B)" => |rt, [a, b]| Ok(compare(rt, a, b)?.is_some_and(Ordering::is_le));
    /// The value of A is at least that of B.
    Test ">=(+A, +B)" => |rt, [a, b]| Ok(compare(rt, a, b)?.is_some_and(Ordering::is_ge));
    /// A and B have the same value.
    Test "=:=(+A, +B)" => |rt, [a, b]| Ok(compare(rt, a, b)?.is_some_and(Ordering::is_eq));
    /// A and B have different values.
    Test "=\\=(+A, +B)" => |rt, [a, b]| Ok(compare(rt, a, b)?.is_none_or(Ordering::is_ne));
    /// Next is one more than the natural number N. One of them must be given.
    Test "succ(?N, ?Next)" => succ;
    /// Sum is A plus B. Two of the three must be given.
    Test "plus(?A, ?B, ?Sum)" => plus;
}

fn succ(rt: &mut Runtime, [number, next]: [Term; 2]) -> Success {
    if number.is_var() && next.is_var() {
        return Err(rt.instantiation_error());
    }
    for given in [number, next].into_iter().filter(|term| !term.is_var()) {
        rt.expect_count(given)?;
    }
    Ok(next != Term::count(0) && plus(rt, [number, Term::count(1), next])?)
}

fn plus(rt: &mut Runtime, [a, b, sum]: [Term; 3]) -> Success {
    let (wanted, operator, operands) = match (a.is_var(), b.is_var()) {
        (false, false) => (sum, Atom::PLUS, [a, b]),
        (true, _) => (a, Atom::MINUS, [sum, b]),
        (_, true) => (b, Atom::MINUS, [sum, a]),
    };
    for operand in operands.into_iter().chain((!wanted.is_var()).then_some(wanted)) {
        if !super::types::is_integer(rt, operand) {
            return Err(rt.type_error("integer", operand));
        }
    }
    let value = apply(rt, Functor::new(operator, 2), &operands)?;
    rt.unify(wanted, value)
}
