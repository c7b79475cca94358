//! The library predicates that are written in Prolog.
//!
//! Most files are only *shelved* at the start: the predicates that they document exist, and the file is read
//! when one of them is first needed. That may be in the middle of a query, so a file holds only clauses, grammar
//! rules, and the directives `meta_predicate/1` and `dynamic/1`. No other file may call its helpers.

use std::sync::Arc;

use super::{Clause, MetaArg, PredId, Program, translate_rule};
use crate::hash::Map;
use crate::syntax::{Read, Reader, Source, Syntax};
use crate::term::{Atom, Functor, Shape, Term, Terms};

/// The name and the text of a file.
pub type File = (&'static str, &'static str);

/// For each predicate that has no clauses yet, the file that has them.
#[derive(Clone, Default)]
pub struct Shelf(Map<PredId, File>);

/// The heads that a file documents, as in `%! last(?List, ?Last)`.
pub fn heads(text: &str) -> impl Iterator<Item = &str> {
    text.split("\n%! ").skip(1).filter_map(|rest| rest.lines().next())
}

/// The name and the arity of such a head. One that ends in `//` is that of a nonterminal.
pub fn signature(head: &str) -> (&str, usize) {
    let (head, positions) = head.strip_suffix("//").map_or((head, 0), |head| (head, 2));
    match head.split_once('(') {
        Some((name, modes)) => (name, modes.split(',').count() + positions),
        None => (head, positions),
    }
}

pub fn shelve(terms: &mut Terms, program: &mut Program, file: File) {
    for (name, arity) in heads(file.1).map(signature) {
        let pred = program.local(Atom::SYSTEM, Functor::new(terms.atom(name), arity));
        program.declare(pred).defined = true;
        program.shelf.0.insert(pred, file);
    }
}

/// Makes sure that a predicate has its clauses and declarations.
#[inline]
pub fn fetch(terms: &mut Terms, program: &mut Program, pred: PredId) {
    if program[pred].is_library()
        && let Some(&file) = program.shelf.0.get(&pred)
    {
        program.shelf.0.retain(|_, other| other.0 != file.0);
        // Nothing has been worked out from these predicates yet, so nothing has to catch up with them.
        let (changes, syntax) = (program.take_changes(), Syntax::new(terms));
        read(terms, program, &syntax, file);
        program.take_changes();
        changes.into_iter().for_each(|change| program.note(change));
    }
}

pub fn read(terms: &mut Terms, program: &mut Program, syntax: &Syntax, (name, text): File) {
    let mut reader = Reader::new(text, program.sources.push(Arc::new(Source::new(name, text))));
    while let Some(read) = reader.next(terms, syntax) {
        let added = read.ok().and_then(|read| add(terms, program, &read));
        assert!(
            added.is_some(),
            "the prelude is well formed, but not {name} before byte {}",
            reader.offset()
        );
    }
}

fn add(terms: &mut Terms, program: &mut Program, read: &Read) -> Option<()> {
    let (clause, is_grammar_rule) = match terms.shape(read.term) {
        Shape::Compound(Atom::NECK, &[directive]) => return declare(terms, program, directive),
        Shape::Compound(Atom::RULE, &[head, body]) => {
            (translate_rule(terms, head, body, read.slots).ok()?, true)
        }
        _ => (read.frozen(), false),
    };
    let [head, body] = terms.unpack(clause.term, Atom::NECK).unwrap_or([clause.term, Term::TRUE]);
    let pred = program.local(Atom::SYSTEM, terms.functor(head)?);
    program
        .add(Clause { pred, head, body, slots: clause.slots, is_grammar_rule, span: Some(read.span) }, false);
    Some(())
}

fn declare(terms: &Terms, program: &mut Program, directive: Term) -> Option<()> {
    let Shape::Compound(name, &[subjects]) = terms.shape(directive) else { return None };
    let mut rest = Some(subjects);
    while let Some(subjects) = rest {
        let subject;
        (subject, rest) =
            terms.unpack(subjects, Atom::COMMA).map_or((subjects, None), |[one, more]| (one, Some(more)));
        match (terms.name(name), terms.args(subject)) {
            ("meta_predicate", modes) => {
                let pred = program.local(Atom::SYSTEM, terms.functor(subject)?);
                program.declare(pred).meta_args =
                    modes.iter().map(|&mode| MetaArg::of(terms, mode)).collect::<Option<_>>()?;
            }
            ("dynamic", &[name, arity]) => {
                let pred = program.local(Atom::SYSTEM, Functor::new(name.as_atom()?, arity.to_count()));
                let predicate = program.declare(pred);
                (predicate.dynamic, predicate.defined) = (true, true);
            }
            _ => return None,
        }
    }
    Some(())
}
