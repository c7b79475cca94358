//! Which line ends a grammar is shown.
//!
//! One that names a carriage return, as RFC 4180 does in `crlf --> "\r\n"`, sees a file's own. Any
//! other sees `\n`, and so reads the files of every system.

use super::{Clause, PredId, Program};
use crate::hash::{Map, Set};
use crate::syntax::plain_line_ends;
use crate::term::{Atom, Functor, Shape, Term, Terms};

const RETURN: Term = Term::count('\r' as usize);
const COMPARISONS: [&str; 7] = ["=", "\\=", "==", "\\==", "=:=", "=\\=", "dif"];

/// The text of a file as the frozen grammar body `start` reads it.
pub fn with_line_ends_for(terms: &Terms, program: &Program, start: Term, text: String) -> String {
    if text.contains('\r') && !names_return(terms, program, start) { plain_line_ends(text) } else { text }
}

/// Whether a carriage return stands in `start`, or in a clause of the user's that it may reach.
/// A 13 is one only where a character would stand, so neither `Month < 13` nor the value that
/// `escape(13) --> "r"` gives is one.
fn names_return(terms: &Terms, program: &Program, start: Term) -> bool {
    let mut by_name: Map<Atom, Vec<PredId>> = Map::default();
    for pred in program.predicates().filter(|&pred| !program[pred].is_library()) {
        by_name.entry(program[pred].functor.name()).or_default().push(pred);
    }
    // A closure or a grammar body lacks some arguments.
    let clauses_of = |functor: Functor| {
        let preds = by_name.get(&functor.name()).into_iter().flatten();
        let preds = preds.filter(move |&&pred| program[pred].functor.arity() >= functor.arity());
        preds.flat_map(|&pred| program.clauses(pred)).map(|clause| program.clause(clause))
    };
    let (mut pending, mut seen, mut reached) = (vec![start], Set::default(), Set::default());
    while let Some(term) = pending.pop() {
        match terms.shape(term) {
            Shape::String(text) if text.contains('\r') => return true,
            Shape::Atom(name) if terms.name(name).contains('\r') => return true,
            _ => {}
        }
        let Some(functor) = terms.functor(term).filter(|_| seen.insert(term)) else { continue };
        let args = terms.args(term);
        if let Some(place) = args.iter().position(|&arg| arg == RETURN)
            && (functor == Functor::CONS
                || COMPARISONS.contains(&terms.name(functor.name()))
                || clauses_of(functor).any(|clause| takes_character(terms, clause, place)))
        {
            return true;
        }
        pending.extend(args);
        if reached.insert(functor) {
            for clause in clauses_of(functor) {
                pending.push(clause.body);
                pending.extend((!clause.is_grammar_rule).then_some(clause.head));
            }
        }
    }
    false
}

/// Whether the argument at `place` is a member of a class, as in `space(13).`, or is read, as in
/// `char(C) --> [C]`.
fn takes_character(terms: &Terms, clause: Clause, place: usize) -> bool {
    let args = terms.args(clause.head);
    let is_read = |[_, input]: [Term; 2]| terms.cons(input).is_some_and(|(word, _)| word == args[place]);
    let first = terms.unpack(clause.body, Atom::COMMA).map_or(clause.body, |[first, _]| first);
    args == [RETURN] || terms.unpack(first, Atom::EQUALS).is_some_and(is_read)
}
