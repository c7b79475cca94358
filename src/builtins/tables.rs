//! The declarations `table/1` and `untable/1`.

use super::declarations::{Subject, declare_each, own, subjects};
use super::family;
use crate::program::{Join, PredId, Restraints, TableMode, Tabling};
use crate::runtime::{Exception, Runtime};
use crate::term::{Atom, Shape, Term};

family! { "Declarations":
    /// Tables each `Name/Arity`, `Name//Arity` or head with modes. Options may follow `as`.
    Effect "table(:Predicates)" => |rt, [subjects]| declare_each(rt, subjects, table);
    /// Runs each predicate by backtracking, whatever the plan would choose.
    Effect "untable(:Predicates)" => |rt, [subjects]| declare_each(rt, subjects, untable);
}

fn table(rt: &mut Runtime, subject: Subject) -> Result<(), Exception> {
    let (mut subsumptive, mut is_dynamic, mut restraints) = (false, false, Restraints::default());
    for Subject { term: option, .. } in subjects(rt, subject.options)? {
        let name = rt.terms.functor(option).map_or("", |functor| rt.terms.name(functor.name()));
        match (name, rt.terms.args(option)) {
            ("subsumptive", []) => subsumptive = true,
            ("dynamic", []) => is_dynamic = true,
            ("max_answers", &[count]) => restraints.max_answers = limit(rt, count)?,
            ("answer_abstract", &[size]) => restraints.answer_size = limit(rt, size)?,
            // Calls that keep growing are generalised anyway.
            ("subgoal_abstract", &[size]) => _ = limit(rt, size)?,
            // Every table follows the changes beneath it, and there is one thread.
            ("variant" | "incremental" | "monotonic" | "lazy" | "opaque" | "shared" | "private", []) => {}
            _ => return Err(rt.domain_error("table_option", option)),
        }
    }
    let (pred, modes) = tabled(rt, subject)?;
    let predicate = rt.program.declare(pred);
    (predicate.tabling, predicate.restraints) =
        (Tabling::Declared { subsumptive, modes: modes.into() }, restraints);
    predicate.defined = true;
    predicate.dynamic |= is_dynamic;
    Ok(())
}

fn limit(rt: &mut Runtime, limit: Term) -> Result<Option<u32>, Exception> {
    match rt.terms.shape(limit) {
        Shape::Int(count @ 0..) => Ok(u32::try_from(count).ok()),
        Shape::Atom(Atom::FALSE) => Ok(None),
        _ => Err(rt.domain_error("nonneg_or_false", limit)),
    }
}

fn untable(rt: &mut Runtime, subject: Subject) -> Result<(), Exception> {
    let (pred, _) = tabled(rt, subject)?;
    rt.program.declare(pred).tabling = Tabling::Never;
    Ok(())
}

/// The predicate of an indicator or of a head with modes, and the modes unless all are `index`.
fn tabled(rt: &mut Runtime, subject: Subject) -> Result<(PredId, Vec<TableMode>), Exception> {
    if let Shape::Compound(Atom::SLASH | Atom::DOUBLE_SLASH, [_, _]) = rt.terms.shape(subject.term) {
        return Ok((own(rt, subject)?, Vec::new()));
    }
    let functor = rt.expect_callable(subject.term)?;
    let args = rt.terms.args(subject.term).to_vec();
    let mut modes =
        args.into_iter().map(|mode| table_mode(rt, subject.module, mode)).collect::<Result<Vec<_>, _>>()?;
    if modes.iter().all(|&mode| mode == TableMode::Index) {
        modes.clear();
    }
    Ok((rt.own_predicate(subject.module, functor)?, modes))
}

fn table_mode(rt: &mut Runtime, module: Atom, mode: Term) -> Result<TableMode, Exception> {
    let name = rt.terms.functor(mode).map_or("", |functor| rt.terms.name(functor.name()));
    Ok(match (name, rt.terms.args(mode)) {
        _ if rt.terms.deref(mode).is_var() => TableMode::Index,
        ("index" | "+", []) => TableMode::Index,
        ("min", []) => TableMode::Min,
        ("max", []) => TableMode::Max,
        ("first" | "-", []) => TableMode::First,
        ("last", []) => TableMode::Last,
        ("sum", []) => TableMode::Sum,
        ("lattice", &[named]) => TableMode::Lattice(join(rt, module, named, 3, "lattice_arity")?),
        ("po", &[named]) => TableMode::PartialOrder(join(rt, module, named, 2, "po_arity")?),
        _ => return Err(rt.domain_error("tabled_mode", mode)),
    })
}

/// The predicate that a mode gives as `Name`, `Name/Arity` or a head, perhaps with its module.
fn join(rt: &mut Runtime, module: Atom, named: Term, arity: usize, domain: &str) -> Result<Join, Exception> {
    let (module, named) = rt.unqualify(named, module)?;
    let [name, given] = rt.terms.unpack(named, Atom::SLASH).unwrap_or([named, Term::count(arity)]);
    if rt.expect_count(given)? != arity {
        return Err(rt.domain_error(domain, given));
    }
    let (module, name) = rt.unqualify(name, module)?;
    Ok(Join { module, name: rt.expect_callable(name)?.name() })
}
