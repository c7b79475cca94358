//! Declarations. They are goals like any other, which a file runs as directives.

use super::{Success, family};
use crate::program::{MetaArg, PredId};
use crate::runtime::{Exception, Runtime};
use crate::syntax::{OpError, OpKind};
use crate::term::{Atom, Cyclic, Functor, Shape, Term};

family! { "Declarations":
    /// The clauses of each `Name/Arity` or `Name//Arity` may be changed by asserting and retracting.
    Effect "dynamic(:Predicates)" => |rt, [subjects]| declare_each(rt, subjects, dynamic);
    /// As dynamic/1. Options such as `incremental(true)` change nothing, since every table follows the clauses.
    Effect "dynamic(:Predicates, +Options)" => |rt, [subjects, options]| {
        rt.expect_options(options)?;
        declare_each(rt, subjects, dynamic)
    };
    /// The same as dynamic/1, since there is one thread.
    Effect "thread_local(:Predicates)" => |rt, [subjects]| declare_each(rt, subjects, dynamic);
    /// The clauses of each predicate may lie apart in their file.
    Effect "discontiguous(:Predicates)" => |rt, [subjects]| declare_each(rt, subjects, define);
    /// The clauses of each predicate may come from several files.
    Effect "multifile(:Predicates)" => |rt, [subjects]| declare_each(rt, subjects, define);
    /// Tells which arguments of each head are goals (`0` to `9`, `^`, `//`) or name a module (`:`).
    Effect "meta_predicate(:Heads)" => |rt, [subjects]| declare_each(rt, subjects, meta_predicate);
    /// Makes an operator of a name or of each of a list. Priority 0 removes it.
    Effect "op(+Priority, +Type, +Names)" => op;
    Effect "$operators(?Priority, ?Type, ?Name, -Operators)" => operators;
}

/// One of the things that a declaration lists, with what surrounds it.
#[derive(Clone, Copy)]
pub(super) struct Subject {
    pub module: Atom,
    pub term: Term,
    /// What follows `as`, or `[]`.
    pub options: Term,
}

type Declaration = fn(&mut Runtime, Subject) -> Result<(), Exception>;

pub(super) fn declare_each(rt: &mut Runtime, list: Term, declare: Declaration) -> Success {
    if rt.terms.is_cyclic(list) {
        return Err(rt.cyclic_error(Cyclic));
    }
    for subject in subjects(rt, list)? {
        declare(rt, subject)?;
    }
    Ok(true)
}

/// Takes apart lists, sequences joined by commas, `Module:` and `as`.
pub(super) fn subjects(rt: &mut Runtime, term: Term) -> Result<Vec<Subject>, Exception> {
    let with_options = rt.terms.atom("as");
    let (mut found, mut pending) =
        (Vec::new(), vec![Subject { module: Atom::USER, term, options: Term::NIL }]);
    while let Some(outer) = pending.pop() {
        rt.check_clock()?;
        let (module, term) = rt.unqualify(outer.term, outer.module)?;
        let part = |term| Subject { module, term, ..outer };
        match rt.terms.shape(term) {
            Shape::Var(_) => return Err(rt.instantiation_error()),
            Shape::Atom(Atom::NIL) => {}
            Shape::Compound(Atom::COMMA | Atom::CONS, &[first, rest]) => {
                pending.extend([part(rest), part(first)])
            }
            Shape::Compound(name, &[inner, options]) if name == with_options => {
                pending.push(Subject { options, ..part(inner) });
            }
            _ => found.push(part(term)),
        }
    }
    Ok(found)
}

/// The module and functor that `Name/Arity` or `Name//Arity` stands for.
pub(super) fn indicated(rt: &mut Runtime, subject: Subject) -> Result<(Atom, Functor), Exception> {
    let Shape::Compound(slash @ (Atom::SLASH | Atom::DOUBLE_SLASH), &[name, arity]) =
        rt.terms.shape(subject.term)
    else {
        return Err(rt.type_error("predicate_indicator", subject.term));
    };
    let (module, name) = rt.unqualify(name, subject.module)?;
    let name = rt.expect_atom(name)?;
    let arity = rt.expect_count(arity)? + if slash == Atom::DOUBLE_SLASH { 2 } else { 0 };
    if arity > Functor::MAX_ARITY {
        return Err(rt.representation_error("max_arity"));
    }
    Ok((module, Functor::new(name, arity)))
}

pub(super) fn own(rt: &mut Runtime, subject: Subject) -> Result<PredId, Exception> {
    let (module, functor) = indicated(rt, subject)?;
    rt.own_predicate(module, functor)
}

fn define(rt: &mut Runtime, subject: Subject) -> Result<(), Exception> {
    let pred = own(rt, subject)?;
    rt.program.declare(pred).defined = true;
    Ok(())
}

fn dynamic(rt: &mut Runtime, subject: Subject) -> Result<(), Exception> {
    let pred = own(rt, subject)?;
    if !rt.program[pred].dynamic || !rt.program[pred].defined {
        let predicate = rt.program.declare(pred);
        (predicate.dynamic, predicate.defined) = (true, true);
    }
    Ok(())
}

fn meta_predicate(rt: &mut Runtime, Subject { module, term: head, .. }: Subject) -> Result<(), Exception> {
    let functor = rt.expect_callable(head)?;
    let mut kinds = Vec::new();
    for mode in rt.terms.args(head).to_vec() {
        kinds.push(
            MetaArg::of(&rt.terms, mode).ok_or_else(|| rt.domain_error("meta_argument_specifier", mode))?,
        );
    }
    let pred = rt.own_predicate(module, functor)?;
    rt.program.declare(pred).meta_args = kinds.into();
    Ok(())
}

fn op_kind(rt: &mut Runtime, kind: Term) -> Result<OpKind, Exception> {
    let name = rt.expect_atom(kind)?;
    OpKind::from_name(rt.terms.name(name)).ok_or_else(|| rt.domain_error("operator_specifier", kind))
}

fn op(rt: &mut Runtime, [priority, kind, names]: [Term; 3]) -> Success {
    let (level, kind) = (rt.expect_integer(priority)?, op_kind(rt, kind)?);
    let (_, names) = rt.unqualify(names, Atom::USER)?;
    rt.program.note(crate::program::Change::Dialect);
    for name in if super::types::is_atom(names) { vec![names] } else { rt.expect_list(names)? } {
        let atom = rt.expect_atom(name)?;
        rt.syntax.ops.declare(level, kind, atom).map_err(|error| match error {
            OpError::Priority => rt.domain_error("operator_priority", priority),
            OpError::Comma => rt.permission_error("modify", "operator", name),
            OpError::Reserved => rt.permission_error("create", "operator", name),
        })?;
    }
    Ok(true)
}

/// Lists `op(Priority, Type, Name)` for the operators with a name, or for all.
fn operators(rt: &mut Runtime, [priority, kind, name, list]: [Term; 4]) -> Success {
    if !priority.is_var() && !(0..=1200).contains(&rt.expect_integer(priority)?) {
        return Err(rt.domain_error("operator_priority", priority));
    }
    if !kind.is_var() {
        op_kind(rt, kind)?;
    }
    let wanted = if name.is_var() { None } else { Some(rt.expect_atom(name)?) };
    let ops: Vec<_> =
        rt.syntax.ops.iter().filter(|&(name, _)| wanted.is_none_or(|wanted| wanted == name)).collect();
    let mut items = Vec::new();
    for (name, op) in ops {
        let kind = rt.atom(op.kind.name());
        items.push(rt.structure("op", &[Term::count(op.priority.into()), kind, name.into()]));
    }
    rt.unify_list(list, &items)
}
