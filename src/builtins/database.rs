//! Changing the program, and asking about it.

use std::collections::BTreeSet;

use super::declarations::{Subject, declare_each, indicated};
use super::io::Sink;
use super::io::writing::portray;
use super::{Success, family};
use crate::program::{Clause, MetaArg, PredId, Tabling, library};
use crate::runtime::{Addition, Exception, Runtime};
use crate::syntax::Writer;
use crate::term::{Atom, Shape, Term};

family! { "The database":
    /// Adds Clause after the others of its predicate, which must be dynamic or new.
    Effect "assertz(:Clause)" => |rt, [clause]| assert(rt, clause, Addition::Last);
    /// The same as assertz/1.
    Effect "assert(:Clause)" => |rt, [clause]| assert(rt, clause, Addition::Last);
    /// Adds Clause before the others of its predicate.
    Effect "asserta(:Clause)" => |rt, [clause]| assert(rt, clause, Addition::First);
    /// Removes the predicate `Name/Arity` altogether.
    Effect "abolish(:Predicate)" => |rt, [subject]| {
        let (module, term) = rt.unqualify(subject, Atom::USER)?;
        abolish(rt, Subject { module, term, options: Term::NIL }).map(|()| true)
    };
    /// Writes the clauses of each `Name`, `Name/Arity` or `Name//Arity`.
    Effect "listing(:Predicates)" => |rt, [subjects]| declare_each(rt, subjects, listing);
    Reflective "$predicates(+Indicator, -Pattern, -Found)" => predicates;
    /// Lists the files that have given clauses to the program.
    Reflective "$source_files(-Files)" => |rt, [list]| {
        let spans = own_predicates(rt).flat_map(|pred| rt.program.clauses(pred).next()).flat_map(|first| rt.program.clause(first).span);
        let sources = BTreeSet::from_iter(spans.map(|span| span.source));
        let files = Vec::from_iter(sources.into_iter().map(|source| Term::from(rt.terms.atom(&rt.program.sources[source].name))));
        rt.unify_list(list, &files)
    };
    Reflective "$properties(+Head, -Properties)" => properties;
}

fn assert(rt: &mut Runtime, clause: Term, how: Addition) -> Success {
    let frozen = rt.freeze(clause)?;
    rt.add_clause(frozen, Atom::USER, how).map(|_| true)
}

fn abolish(rt: &mut Runtime, subject: Subject) -> Result<(), Exception> {
    let (module, functor) = indicated(rt, subject)?;
    let Some(pred) = rt.program.find(module, functor) else { return Ok(()) };
    if rt.program[pred].is_library() {
        return if rt.is_protected(functor) { Err(rt.static_error(pred)) } else { Ok(()) };
    }
    for clause in Vec::from_iter(rt.program.clauses(pred)) {
        rt.program.erase(clause);
    }
    let predicate = rt.program.declare(pred);
    (predicate.defined, predicate.dynamic) = (false, false);
    Ok(())
}

/// The predicates of the program, as opposed to the library, that are defined.
fn own_predicates(rt: &Runtime) -> impl Iterator<Item = PredId> + '_ {
    rt.program.predicates().filter(|&pred| rt.program[pred].defined && !rt.program[pred].is_library())
}

fn is_visible(rt: &Runtime, pred: PredId, module: Atom) -> bool {
    rt.program.find(module, rt.program[pred].functor) == Some(pred)
}

fn listing(rt: &mut Runtime, subject: Subject) -> Result<(), Exception> {
    let preds: Vec<PredId> = match subject.term.as_atom() {
        Some(name) => own_predicates(rt)
            .filter(|&pred| rt.program[pred].functor.name() == name && is_visible(rt, pred, subject.module))
            .collect(),
        None => {
            let (module, functor) = indicated(rt, subject)?;
            rt.program.find(module, functor).into_iter().collect()
        }
    };
    if preds.is_empty() {
        return Err(rt.existence_error("procedure", subject.term));
    }
    preds.into_iter().try_for_each(|pred| list_predicate(rt, pred))
}

fn list_predicate(rt: &mut Runtime, pred: PredId) -> Result<(), Exception> {
    library::fetch(&mut rt.terms, &mut rt.program, pred);
    let (sink, indicator) = (Sink::current(rt), rt.qualified_indicator(pred));
    let name = Writer::new(&rt.terms, &rt.syntax.ops).text(indicator);
    let predicate = &rt.program[pred];
    let is_tabled = matches!(predicate.tabling, Tabling::Declared { .. });
    let declarations = [("dynamic", predicate.dynamic), ("table", is_tabled)];
    let header: String = declarations
        .iter()
        .filter(|(_, holds)| *holds)
        .map(|(word, _)| format!(":- {word} {name}.\n"))
        .collect();
    if !header.is_empty() {
        sink.write(rt, &(header + "\n"))?;
    }
    rt.program.spell_out(&mut rt.terms, pred);
    for clause in Vec::from_iter(rt.program.clauses(pred)) {
        let Clause { head, body, .. } = rt.program.clause(clause);
        let clause = rt.terms.compound(Atom::NECK, &[head, body]);
        portray(rt, sink, clause)?;
    }
    sink.write(rt, "\n").map(drop)
}

/// Takes an indicator that may be partly unknown to a pattern `p(Module, Name, Arity)`, and lists
/// the predicates that may match it in the same form.
fn predicates(rt: &mut Runtime, [indicator, pattern, found]: [Term; 3]) -> Success {
    let mut module = Term::atom(Atom::USER);
    let mut unqualified = |rt: &mut Runtime, mut term: Term| {
        // A module may be a variable here. One comes from the caller, and one from the indicator.
        for _ in 0..2 {
            [module, term] = rt.terms.unpack(term, Atom::COLON).unwrap_or([module, term]);
        }
        rt.terms.deref(term)
    };
    let inner = unqualified(rt, indicator);
    let [name, arity] = [rt.terms.new_var(), rt.terms.new_var()];
    let (name, arity, hidden) = match rt.terms.shape(inner) {
        Shape::Compound(Atom::SLASH, &[name, arity]) => (name, arity, 0),
        Shape::Compound(Atom::DOUBLE_SLASH, &[name, arity]) => (name, arity, 2),
        Shape::Var(_) => {
            let general = rt.terms.new_compound(Atom::SLASH, &[name, arity]);
            rt.terms.bind(inner, general);
            (name, arity, 0)
        }
        _ => return Err(rt.type_error("predicate_indicator", inner)),
    };
    let name = unqualified(rt, name);
    let is_fit =
        |term: Term, fits: fn(Term) -> bool| rt.terms.deref(term).is_var() || fits(rt.terms.deref(term));
    if !is_fit(name, |name| name.as_atom().is_some()) || !is_fit(arity, |arity| arity.as_small().is_some()) {
        return Err(rt.type_error("predicate_indicator", inner));
    }
    if !is_fit(arity, |arity| arity.as_small() >= Some(0)) {
        rt.expect_count(arity)?;
    }
    let (wanted_module, wanted_name) = (rt.terms.deref(module).as_atom(), name.as_atom());
    let matching: Vec<PredId> = own_predicates(rt)
        .filter(|&pred| wanted_name.is_none_or(|name| rt.program[pred].functor.name() == name))
        .filter(|&pred| wanted_module.is_none_or(|module| is_visible(rt, pred, module)))
        .collect();
    let mut items = Vec::new();
    for pred in matching {
        let (module, functor) = (wanted_module.unwrap_or(rt.program[pred].module), rt.program[pred].functor);
        if let Some(shown) = functor.arity().checked_sub(hidden) {
            items.push(rt.structure("p", &[module.into(), functor.name().into(), Term::count(shown)]));
        }
    }
    let made = rt.structure("p", &[module, name, arity]);
    Ok(rt.terms.unify(pattern, made) && rt.unify_list(found, &items)?)
}

fn properties(rt: &mut Runtime, [head, list]: [Term; 2]) -> Success {
    let (module, head) = rt.unqualify(head, Atom::USER)?;
    let functor = rt.expect_callable(head)?;
    let Some(pred) = rt.program.find(module, functor) else {
        // The control constructs are compiled in line, and have no predicate.
        let properties = ["defined", "visible", "static", "built_in", "system"].map(|name| rt.atom(name));
        return Ok(rt.is_protected(functor) && rt.unify_list(list, &properties)?);
    };
    library::fetch(&mut rt.terms, &mut rt.program, pred);
    let predicate = &rt.program[pred];
    let (home, clause_count, meta_args) =
        (predicate.module, predicate.clause_count(), predicate.meta_args.clone());
    let (is_library, is_native) = (predicate.is_library(), predicate.builtin.is_some());
    let flags = [
        ("defined", true),
        ("visible", true),
        (if predicate.dynamic { "dynamic" } else { "static" }, true),
        (if is_native { "foreign" } else { "interpreted" }, true),
        ("built_in", is_library),
        ("system", is_library),
        ("iso", is_library && rt.is_protected(functor)),
        ("tabled", matches!(predicate.tabling, Tabling::Declared { .. })),
    ];
    let mut items: Vec<Term> =
        flags.iter().filter(|(_, holds)| *holds).map(|(name, _)| rt.atom(name)).collect();
    if !is_native {
        items.push(rt.structure("number_of_clauses", &[Term::count(clause_count)]));
    }
    if home != module {
        items.push(rt.structure("imported_from", &[home.into()]));
    }
    if !meta_args.is_empty() {
        let modes: Vec<Term> = meta_args.iter().map(|&kind| mode(rt, kind)).collect();
        let declared = rt.terms.new_compound(functor.name(), &modes);
        items.push(rt.structure("meta_predicate", &[declared]));
    }
    rt.unify_list(list, &items)
}

fn mode(rt: &mut Runtime, kind: MetaArg) -> Term {
    match kind {
        MetaArg::Data => rt.atom("?"),
        MetaArg::Closure(lacking) => Term::count(lacking.into()),
        MetaArg::Quantified => Atom::CARET.into(),
        MetaArg::GrammarBody => Atom::DOUBLE_SLASH.into(),
        MetaArg::Qualified => Atom::COLON.into(),
    }
}
