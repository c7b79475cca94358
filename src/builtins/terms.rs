//! Taking terms apart and building them.

use super::{Success, family};
use crate::runtime::{Exception, Runtime};
use crate::syntax::Writer;
use crate::term::{Atom, Functor, Shape, Term};

family! { "Terms":
    /// Term has this Name and Arity. An atomic term is its own name, with arity 0.
    Test "functor(?Term, ?Name, ?Arity)" => functor;
    /// List has the name of Term and then its arguments.
    Test "=..(?Term, ?List)" => univ;
    /// As functor/3, for compounds alone, which may have no argument.
    Test "compound_name_arity(?Compound, ?Name, ?Arity)" => compound_name_arity;
    /// Compound has this Name and list of Arguments.
    Test "compound_name_arguments(?Compound, ?Name, ?Arguments)" => compound_name_arguments;
    /// Copy is Term with fresh variables, on which the same goals wait.
    Test "copy_term(@Term, -Copy)" => copy_term;
    /// As copy_term/2, but nothing waits on the variables of Copy.
    Test "copy_term_nat(@Term, -Copy)" => copy_term_nat;
    /// As copy_term/2, but Copy shares no part with Term, so that setarg/3 on one spares the other.
    Test "duplicate_term(@Term, -Copy)" => duplicate_term;
    /// Variables has the variables of Term, in the order of their first occurrence.
    Test "term_variables(@Term, -Variables)" => |rt, [term, list]| term_variables(rt, [term, list, Term::NIL]);
    /// As term_variables/2, with a list that ends in Tail.
    Test "term_variables(@Term, -Variables, ?Tail)" => term_variables;
    /// Binds the variables of Term to `'$VAR'(N)`, with N from Start up to End, which is left out.
    Test "numbervars(?Term, +Start, -End)" => numbervars;
    /// Makes Value the Nth argument of Compound, until backtracking.
    Effect "setarg(+N, +Compound, ?Value)" => |rt, args| set_arg(rt, args, false);
    /// Makes a copy of Value, which must be ground, the Nth argument of Compound for good.
    Effect "nb_setarg(+N, +Compound, +Value)" => nb_setarg;
    /// Hash is a number below 2 ** 24 that depends only on Term. It stays free unless Term is ground.
    Test "term_hash(@Term, -Hash)" => term_hash;
    Test "$arg(+N, +Compound, ?Argument)" => arg;
}

/// A compound whose arguments are fresh variables.
fn skeleton(rt: &mut Runtime, name: Term, arity: usize) -> Result<Term, Exception> {
    let functor = checked_functor(rt, name, arity)?;
    let term = rt.terms.begin_compound(functor);
    for _ in 0..arity {
        rt.terms.new_var();
    }
    Ok(term)
}

fn checked_functor(rt: &mut Runtime, name: Term, arity: usize) -> Result<Functor, Exception> {
    let name = rt.expect_atom(name)?;
    rt.reserve(arity, size_of::<Term>())?;
    if arity > Functor::MAX_ARITY {
        return Err(rt.representation_error("max_arity"));
    }
    Ok(Functor::new(name, arity))
}

/// A live compound, unless it is too large.
pub(super) fn build(rt: &mut Runtime, name: Term, args: &[Term]) -> Result<Term, Exception> {
    let functor = checked_functor(rt, name, args.len())?;
    Ok(rt.terms.new_compound(functor.name(), args))
}

fn expect_atomic(rt: &mut Runtime, term: Term) -> Result<Term, Exception> {
    if term.is_var() || term.is_compound() { Err(rt.type_error("atomic", term)) } else { Ok(term) }
}

fn expect_compound(rt: &mut Runtime, term: Term) -> Result<Functor, Exception> {
    rt.terms.parts(term).map(|(functor, _)| functor).ok_or_else(|| rt.type_error("compound", term))
}

/// The name and arity of a bound term, as `functor/3` sees it.
fn name_and_arity(rt: &mut Runtime, term: Term) -> Result<(Term, usize), Exception> {
    match rt.terms.shape(term) {
        Shape::Compound(_, []) => Err(rt.domain_error("compound_non_zero_arity", term)),
        Shape::Compound(name, args) => Ok((name.into(), args.len())),
        _ => Ok((term, 0)),
    }
}

fn functor(rt: &mut Runtime, [term, name, arity]: [Term; 3]) -> Success {
    if !term.is_var() {
        let (found, count) = name_and_arity(rt, term)?;
        return Ok(rt.terms.unify(name, found) && rt.terms.unify(arity, Term::count(count)));
    }
    expect_atomic(rt, name)?;
    let made = match rt.expect_count(arity)? {
        0 => name,
        count => skeleton(rt, name, count)?,
    };
    rt.unify(term, made)
}

fn univ(rt: &mut Runtime, [term, list]: [Term; 2]) -> Success {
    if !term.is_var() {
        let (name, arity) = name_and_arity(rt, term)?;
        let mut items = Term::NIL;
        for index in (0..arity).rev() {
            items = rt.terms.new_compound(Atom::CONS, &[rt.terms.args(term)[index], items]);
        }
        let is_unified = match rt.terms.cons(list) {
            Some((first, rest)) => rt.terms.unify(first, name) && rt.terms.unify(rest, items),
            None => {
                let made = rt.terms.new_compound(Atom::CONS, &[name, items]);
                rt.terms.unify(list, made)
            }
        };
        return match (!is_unified).then(|| rt.terms.items(list)) {
            Some(Err(end)) if !end.is_var() => Err(rt.type_error("list", end)),
            _ => Ok(is_unified),
        };
    }
    let made = match *rt.expect_list(list)? {
        [] => return Err(rt.domain_error("non_empty_list", list)),
        [atomic] => expect_atomic(rt, atomic)?,
        [name, ref args @ ..] => build(rt, name, args)?,
    };
    rt.unify(term, made)
}

fn compound_name_arity(rt: &mut Runtime, [term, name, arity]: [Term; 3]) -> Success {
    if term.is_var() {
        let count = rt.expect_count(arity)?;
        let made = skeleton(rt, name, count)?;
        return rt.unify(term, made);
    }
    let functor = expect_compound(rt, term)?;
    Ok(rt.terms.unify(name, functor.name().into()) && rt.terms.unify(arity, Term::count(functor.arity())))
}

fn compound_name_arguments(rt: &mut Runtime, [term, name, list]: [Term; 3]) -> Success {
    if term.is_var() {
        let args = rt.expect_list(list)?;
        let made = build(rt, name, &args)?;
        return rt.unify(term, made);
    }
    let (functor, args) = (expect_compound(rt, term)?, rt.terms.args(term).to_vec());
    Ok(rt.terms.unify(name, functor.name().into()) && rt.unify_list(list, &args)?)
}

/// The index, from 0, of the argument with a number, if the compound has one.
fn index_of(rt: &mut Runtime, number: Term, compound: Term) -> Result<Option<usize>, Exception> {
    let (number, functor) = (rt.expect_count(number)?, expect_compound(rt, compound)?);
    Ok(number.checked_sub(1).filter(|&index| index < functor.arity()))
}

fn arg(rt: &mut Runtime, [number, compound, argument]: [Term; 3]) -> Success {
    Ok(index_of(rt, number, compound)?
        .is_some_and(|index| rt.terms.unify(argument, rt.terms.args(compound)[index])))
}

fn copy_term(rt: &mut Runtime, [term, copy]: [Term; 2]) -> Success {
    let made = rt.terms.copy(term);
    rt.unify(copy, made)
}

fn copy_term_nat(rt: &mut Runtime, [term, copy]: [Term; 2]) -> Success {
    if !rt.terms.waits() {
        return copy_term(rt, [term, copy]);
    }
    let frozen = rt.freeze(term)?;
    let made = rt.terms.thaw(frozen.term);
    rt.unify(copy, made)
}

fn duplicate_term(rt: &mut Runtime, [term, copy]: [Term; 2]) -> Success {
    let made = if term.is_on_heap() { rt.terms.copy(term) } else { rt.terms.thaw(term) };
    rt.unify(copy, made)
}

fn term_variables(rt: &mut Runtime, [term, list, tail]: [Term; 3]) -> Success {
    let variables = rt.terms.variables(term);
    let made = rt.terms.new_list(&variables, tail);
    rt.unify(list, made)
}

fn numbervars(rt: &mut Runtime, [term, start, end]: [Term; 3]) -> Success {
    let mut next = rt.expect_integer(start)?;
    for variable in rt.terms.variables(term) {
        if rt.terms.has_goals(variable) {
            return Err(rt.error("type_error", &["free_of_attvar"], &[term]));
        }
        let number = rt.terms.int(next);
        let marker = rt.terms.new_compound(Atom::VAR, &[number]);
        rt.terms.bind(variable, marker);
        next = next.checked_add(1).ok_or_else(|| rt.representation_error("int64_t"))?;
    }
    let next = rt.terms.int(next);
    rt.unify(end, next)
}

fn set_arg(rt: &mut Runtime, [number, compound, value]: [Term; 3], lasting: bool) -> Success {
    let Some(index) = index_of(rt, number, compound)? else { return Ok(false) };
    if !rt.terms.set_arg(compound, index, value, lasting) {
        return Err(rt.permission_error("modify", "stored_term", compound));
    }
    Ok(true)
}

fn nb_setarg(rt: &mut Runtime, [number, compound, value]: [Term; 3]) -> Success {
    let frozen = rt.freeze(value)?;
    if frozen.slots > 0 {
        return Err(rt.instantiation_error());
    }
    set_arg(rt, [number, compound, frozen.term], true)
}

/// FNV-1a of the text, which is the same in every run and on every machine.
fn term_hash(rt: &mut Runtime, [term, hash]: [Term; 2]) -> Success {
    let frozen = rt.freeze(term)?;
    if frozen.slots > 0 {
        return Ok(true);
    }
    let text = Writer::new(&rt.terms, &rt.syntax.ops).ignore_ops(true).limit(1 << 16).text(frozen.term);
    let value =
        text.bytes().fold(0x811c_9dc5_u32, |value, byte| (value ^ u32::from(byte)).wrapping_mul(0x0100_0193));
    rt.unify(hash, Term::count(((value >> 24 ^ value) & 0xff_ffff) as usize))
}
