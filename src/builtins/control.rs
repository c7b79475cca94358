//! The helpers of `prelude/control.pl` that need nothing of the machine.

use smallvec::SmallVec;

use super::io::phrase::input_codes;
use super::{Success, family};
use crate::program::translate_body;
use crate::runtime::{Exception, Runtime};
use crate::term::{Atom, Frozen, Shape, Term, Terms};

family! { "Control":
    /// List is Input, or its codes if it is a string.
    Logical "$phrase_list(?Input, -List)" => phrase_list;
    /// Goal holds when the grammar body derives the input from Before to After.
    Logical "$phrase_goal(+Body, ?Before, ?After, -Goal)" => phrase_goal;
    /// Takes a clause apart, and checks that clauses like it may be erased.
    Reflective "$clause_parts(+Clause, -Head, -Body)" => clause_parts;
    /// Checks that the predicate of Head is dynamic, and makes it so if it is new.
    Effect "$make_dynamic(+Head)" => make_dynamic;
}

fn phrase_list(rt: &mut Runtime, [input, list]: [Term; 2]) -> Success {
    let value = match rt.terms.shape(input) {
        Shape::Var(_) | Shape::Atom(Atom::NIL) | Shape::Compound(Atom::CONS, [_, _]) => input,
        Shape::String(text) => {
            let text = text.to_owned();
            input_codes(rt, &text)?
        }
        _ => return Err(rt.type_error("list", input)),
    };
    // The list is a new variable, so there is no need to search the input for it.
    if list.is_var() && list != value {
        rt.terms.bind(list, value);
        return Ok(true);
    }
    Ok(rt.terms.unify(list, value))
}

fn phrase_goal(rt: &mut Runtime, [body, before, after, goal]: [Term; 4]) -> Success {
    let (module, body) = rt.unqualify(body, Atom::USER)?;
    let is_construct = |name| {
        matches!(name, Atom::NIL | Atom::CONS | Atom::CURLY | Atom::CUT | Atom::NOT | Atom::COMMA)
            || matches!(name, Atom::SEMICOLON | Atom::BAR | Atom::ARROW | Atom::SOFT_ARROW)
    };
    let translated = match rt.terms.functor(body) {
        // `token(Text) --> Text, blanks` comes here for each token.
        _ if let Some(rest) = past(&rt.terms, body, before).filter(|_| goal.is_var()) => {
            rt.terms.bind(goal, Term::TRUE);
            return rt.unify(after, rest);
        }
        _ if body.is_var() => return Err(rt.instantiation_error()),
        Some(functor) if !is_construct(functor.name()) => {
            let args = [rt.terms.args(body), &[before, after]].concat();
            rt.terms.new_compound(functor.name(), &args)
        }
        _ if let Some(words) = terminals(rt, body) => rt.library_goal("append", &[words, after, before]),
        _ => translate(rt, body, [before, after])?,
    };
    let qualified = rt.terms.new_compound(Atom::COLON, &[module.into(), translated]);
    if !goal.is_var() {
        return Err(rt.error("uninstantiation_error", &[], &[goal]));
    }
    rt.terms.bind(goal, qualified);
    Ok(true)
}

/// What is left of the input after a frozen list of words, if it begins with the very same.
fn past(terms: &Terms, mut words: Term, mut input: Term) -> Option<Term> {
    while let Some((word, others)) = terms.cons(words).filter(|_| !words.is_on_heap()) {
        (words, input) = (others, terms.cons(terms.deref(input)).filter(|&(first, _)| first == word)?.1);
    }
    (words == Term::NIL).then_some(input)
}

/// The words of a body that is a list or a string.
fn terminals(rt: &mut Runtime, body: Term) -> Option<Term> {
    let Shape::String(text) = rt.terms.shape(body) else {
        return (rt.terms.each_item(body, drop) == Term::NIL).then_some(body);
    };
    let codes: SmallVec<[Term; 16]> = text.chars().map(|letter| Term::count(letter as usize)).collect();
    Some(rt.terms.new_list(&codes, Term::NIL))
}

fn translate(rt: &mut Runtime, body: Term, ends: [Term; 2]) -> Result<Term, Exception> {
    let (mut frozen, mut values) = ([body], Vec::new());
    rt.terms.freeze_all(&mut frozen, &mut values).map_err(|cyclic| rt.cyclic_error(cyclic))?;
    let first = values.len() as u32;
    let (body, before, after) =
        (Frozen { term: frozen[0], slots: first + 2 }, Term::slot(first), Term::slot(first + 1));
    let goal = translate_body(&mut rt.terms, body, before, after).map_err(|error| rt.body_error(error))?;
    values.extend(ends);
    Ok(rt.terms.thaw_with(goal.term, &mut values))
}

fn clause_parts(rt: &mut Runtime, [clause, head, body]: [Term; 3]) -> Success {
    let (module, clause) = rt.unqualify(clause, Atom::USER)?;
    let [own_head, own_body] = rt.terms.unpack(clause, Atom::NECK).unwrap_or([clause, Term::TRUE]);
    let (module, own_head) = rt.unqualify(own_head, module)?;
    let Some(functor) = rt.terms.functor(own_head) else { return Err(rt.type_error("callable", own_head)) };
    if let Some(pred) = rt.program.find(module, functor).filter(|&pred| !rt.program[pred].dynamic) {
        // A program may assert under a name that the library has too, and so may look for what it has not asserted yet.
        let gives_way = rt.program[pred].is_library() && !rt.is_protected(functor);
        return if gives_way { Ok(false) } else { Err(rt.static_error(pred)) };
    }
    let qualified = rt.terms.new_compound(Atom::COLON, &[module.into(), own_head]);
    Ok(rt.terms.unify(head, qualified) && rt.terms.unify(body, own_body))
}

fn make_dynamic(rt: &mut Runtime, [head]: [Term; 1]) -> Success {
    let (module, head) = rt.unqualify(head, Atom::USER)?;
    let Some(functor) = rt.terms.functor(head) else { return Err(rt.type_error("callable", head)) };
    rt.dynamic_predicate(module, functor).map(|_| true)
}
