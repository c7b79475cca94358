//! The primitives of `char_type/2` and `code_type/2`.

use super::{Form, expect_letter, letter};
use crate::builtins::{Success, family};
use crate::runtime::{Exception, Runtime};
use crate::syntax::classes::Class::{self, Case, Paired, Plain, Weighted};
use crate::syntax::classes::{CLASSES, find};
use crate::term::{Shape, Term};

family! { "Atoms and strings":
    Test "$in_class(+Form, +Char, +Class)" => in_class;
    Test "$next_in_class(+Form, +From, +Class, -Char, -Next)" => next_in_class;
    Test "$classes(-Classes)" => classes;
}

/// A class as a goal asks for it.
struct Question {
    class: Class,
    last: char,
    /// Dereferenced, or `[]` for a plain class.
    argument: Term,
}

fn question(rt: &mut Runtime, term: Term) -> Result<Question, Exception> {
    let (name, argument) = match rt.terms.shape(term) {
        Shape::Atom(name) => (rt.terms.name(name), None),
        Shape::Compound(name, &[argument]) => (rt.terms.name(name), Some(rt.terms.deref(argument))),
        _ => ("", None),
    };
    match find(name, argument.is_some()) {
        Some((class, last)) => Ok(Question { class, last, argument: argument.unwrap_or(Term::NIL) }),
        None => Err(rt.type_error("char_type", term)),
    }
}

fn in_class(rt: &mut Runtime, [form, char, class]: [Term; 3]) -> Success {
    if char.as_small() == Some(-1) {
        return Ok(rt.name_of(class) == Some("end_of_file"));
    }
    let Question { class, argument, .. } = question(rt, class)?;
    let given = expect_letter(rt, char)?;
    let other = match class {
        Plain(holds) => return Ok(holds(given)),
        Weighted(weight) => {
            return Ok(
                weight(given).is_some_and(|weight| rt.terms.unify(argument, Term::count(weight as usize)))
            );
        }
        Case(_, back) if letter(&rt.terms, argument).map(back) == Some(given) => return Ok(true),
        Case(forth, _) => forth(given),
        Paired(forth, _) => match forth(given) {
            Some(other) => other,
            None => return Ok(false),
        },
    };
    if !argument.is_var() {
        return Ok(expect_letter(rt, argument)? == other);
    }
    let other = Form::expect(rt, form)?.letter(&mut rt.terms, other);
    rt.unify(argument, other)
}

/// The first character with the code `from` or a later one that may be in a class, and where to
/// look for the next.
fn next_in_class(rt: &mut Runtime, [form, from, class, char, next]: [Term; 5]) -> Success {
    let (form, from) = (Form::expect(rt, form)?, rt.expect_count(from)?);
    let Question { class, last, argument } = question(rt, class)?;
    let mut candidates = (from..=last as usize).filter_map(|code| char::from_u32(code as u32));
    let found = match (class, letter(&rt.terms, argument)) {
        (Paired(..) | Case(..), Some(_)) if from > 0 => None,
        (Paired(_, back), Some(other)) => back(other),
        (Case(_, back), Some(other)) => Some(back(other)),
        (Case(..), None) => candidates.next(),
        (Paired(forth, _), None) => candidates.find(|&letter| forth(letter).is_some()),
        (Plain(holds), _) => candidates.find(|&letter| holds(letter)),
        // A given weight has one digit, which is in lower case.
        (Weighted(_), _) if !argument.is_var() => {
            let weight =
                argument.as_small().and_then(|weight| u32::try_from(weight).ok()).filter(|_| from == 0);
            weight.and_then(|weight| char::from_digit(weight, 16))
        }
        (Weighted(weight), _) => candidates.find(|&letter| weight(letter).is_some()),
    };
    let Some(found) = found else { return Ok(false) };
    let item = form.letter(&mut rt.terms, found);
    Ok(rt.terms.unify(char, item) && rt.terms.unify(next, Term::count(found as usize + 1)))
}

fn classes(rt: &mut Runtime, [list]: [Term; 1]) -> Success {
    let pattern = |&(name, class, _): &(&str, Class, char)| match class {
        Plain(_) => rt.atom(name),
        _ => {
            let argument = rt.terms.new_var();
            rt.structure(name, &[argument])
        }
    };
    let patterns: Vec<Term> = CLASSES.iter().map(pattern).collect();
    rt.unify_list(list, &patterns)
}
