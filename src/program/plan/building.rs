//! What *builds*: makes a term that neither the program nor the call holds.
//!
//! Where nothing builds, as in Datalog, there are only finitely many calls and answers.

use crate::program::Clause;
use crate::term::{Atom, Term, Terms};

/// Whether a term is a compound with a variable in it, and so may stand for ever new terms.
pub(super) fn is_template(term: Term) -> bool {
    term.is_compound() && term.is_open()
}

pub(super) fn has_template(terms: &Terms, goal: Term) -> bool {
    goal.is_open() && terms.args(goal).iter().copied().any(is_template)
}

/// Whether a clause builds, whatever its body does. A grammar rule can generate sentences.
pub(super) fn head_builds(terms: &Terms, clause: &Clause) -> bool {
    clause.is_grammar_rule || has_template(terms, clause.head)
}

/// Whether a call of the library builds, leaving aside the goals that it is passed.
pub(super) fn library_builds(terms: &Terms, goal: Term) -> bool {
    let Some(functor) = terms.functor(goal) else { return true };
    match (terms.name(functor.name()), terms.args(goal)) {
        ("<" | ">" | "=<" | ">=" | "=:=" | "=\\=" | "==" | "\\==" | "\\=" | "=@=" | "\\=@=" | "?=", _)
        | ("@<" | "@>" | "@=<" | "@>=" | "compare" | "var" | "nonvar" | "ground" | "is_list", _)
        | ("atom" | "atomic" | "number" | "integer" | "float" | "string" | "compound" | "callable", _)
        | ("throw" | "dif" | "undefined" | "nl" | "write" | "writeln" | "writeq" | "print", _) => false,
        // These pick among values that are written in the clause.
        ("member" | "memberchk", &[_, list]) => {
            terms.items(list).map_or(true, |items| items.into_iter().any(is_template))
        }
        ("between", &[low, high, _]) => !(low.is_integer() && high.is_integer()),
        _ => functor.name() != Atom::IS || terms.args(goal)[1].is_open(),
    }
}

/// For `Term =.. [Name, Argument, ...]`: the term, the name and the arguments.
pub(super) fn construction(terms: &Terms, goal: Term) -> Option<Vec<Term>> {
    let &[term, list] = terms.args(goal) else { return None };
    terms.functor(goal).filter(|functor| terms.name(functor.name()) == "=..")?;
    let parts = terms.items(list).ok().filter(|parts| !parts.is_empty())?;
    Some([&[term], &parts[..]].concat())
}
