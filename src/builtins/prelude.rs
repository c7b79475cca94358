//! The library predicates that are written in Prolog.
//!
//! The prelude is read at each start, before there is an engine. So it holds only clauses, grammar
//! rules, and directives that are a single call of a built-in on one argument, such as `dynamic/1`.

use std::sync::Arc;

use super::native;
use crate::program::translate_rule;
use crate::runtime::{Addition, Exception, Runtime};
use crate::syntax::{Read, Reader, Source};
use crate::term::{Atom, Functor, Shape, Term};

macro_rules! files {
    ($($name:literal)*) => {
        &[$((concat!("prelude/", $name, ".pl"), include_str!(concat!("../../prelude/", $name, ".pl")))),*]
    };
}

/// The name and the text of each file.
pub(super) const FILES: &[(&str, &str)] = files! {
    "control" "solutions" "errors" "terms" "numbers" "lists" "apply" "pairs" "assoc" "ordsets" "heaps" "text"
    "dcg" "output" "input" "streams" "database" "state" "random" "unsupported" "expansion"
};

pub fn load(rt: &mut Runtime) {
    for &(name, text) in FILES {
        let source = rt.program.sources.push(Arc::new(Source::new(name, text)));
        let mut reader = Reader::new(text, source);
        while let Some(read) = reader.next(&mut rt.terms, &rt.syntax) {
            let is_added = read.is_ok_and(|read| add(rt, &read).is_ok());
            assert!(is_added, "the prelude is well formed, but not {name} before byte {}", reader.offset());
        }
    }
}

fn add(rt: &mut Runtime, read: &Read) -> Result<(), Exception> {
    let (clause, is_grammar_rule) = match rt.terms.shape(read.term) {
        Shape::Compound(Atom::NECK, &[directive]) => return declare(rt, directive),
        Shape::Compound(Atom::RULE, &[head, body]) => (
            translate_rule(&mut rt.terms, head, body, read.slots).map_err(|error| rt.body_error(error))?,
            true,
        ),
        _ => (read.frozen(), false),
    };
    rt.add_clause(clause, Atom::SYSTEM, Addition::Consulted { span: read.span, is_grammar_rule }).map(drop)
}

fn declare(rt: &mut Runtime, directive: Term) -> Result<(), Exception> {
    let name = rt.expect_callable(directive)?.name();
    let builtin =
        rt.program.find(Atom::SYSTEM, Functor::new(name, 1)).and_then(|pred| rt.program[pred].builtin);
    let (Some(builtin), Some([subject])) = (builtin, rt.terms.unpack(directive, name)) else {
        return Err(rt.domain_error("directive", directive));
    };
    let subject = rt.terms.compound(Atom::COLON, &[Atom::SYSTEM.into(), subject]);
    native(builtin.id)(rt, &[subject]).map(drop)
}
