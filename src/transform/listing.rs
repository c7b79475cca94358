//! Statements as the text of a program that loads without a warning.

use super::{Refusal, Statement, Workshop};
use crate::hash::Set;
use crate::syntax::{OpKind, Ops, Writer, letter_name};
use crate::term::{Atom, Functor, Shape, Term, Terms};

/// Each statement is written with the operators that will be in force when it is read again.
pub fn text<'a>(
    comment: &str,
    statements: impl Iterator<Item = &'a Statement>,
    mut ops: Ops,
    shop: &mut Workshop<'_>,
) -> Result<String, Refusal> {
    let mut text: String = comment.lines().map(|line| format!("% {line}\n")).collect();
    let mut previous = None;
    for statement in statements {
        let (terms, length) = (&*shop.terms, text.len());
        let subject = subject(terms, statement.term);
        if previous.replace(subject) != Some(subject) {
            text.push('\n');
        }
        let names = variable_names(terms, statement);
        let writer = Writer::new(terms, &ops).numbervars(false).names(&names);
        writer.portray(statement.term, &mut text).or(Err(Refusal::TooLong))?;
        follow_operators(terms, statement.term, &mut ops);
        shop.bytes += text.len() - length;
        shop.spend(0)?;
    }
    Ok(text)
}

/// What a statement defines. A blank line parts one subject from the next.
pub fn subject(terms: &Terms, statement: Term) -> Option<Functor> {
    match terms.shape(statement) {
        Shape::Compound(Atom::NECK | Atom::RULE, &[head, _]) => terms.functor(head),
        _ => terms.functor(statement),
    }
}

/// Gives each slot a name of its own, which begins with `_` just if it occurs once.
fn variable_names(terms: &Terms, statement: &Statement) -> Vec<String> {
    let mut occurrences = vec![0_usize; statement.names.len()];
    terms.each_slot(statement.term, |slot| occurrences[slot as usize] += 1);
    let mut taken = Set::default();
    let granted = statement.names.iter().zip(&occurrences).map(|(&wish, &count)| {
        let wish = terms.name(wish.filter(|_| count > 0)?).trim_start_matches('_');
        (wish.starts_with(char::is_uppercase) && taken.insert(wish)).then_some(wish)
    });
    let granted = Vec::from_iter(granted);
    let mut spare = (0..).map(letter_name).filter(|name| !taken.contains(name.as_str()));
    let name = |(granted, count): (Option<&str>, usize)| match granted {
        _ if count <= 1 => format!("_{}", granted.unwrap_or_default()),
        Some(name) => name.into(),
        None => spare.next().expect("the letters have no end"),
    };
    granted.into_iter().zip(occurrences).map(name).collect()
}

/// Takes note of the operators that a directive declares, alone or among the exports of a module.
fn follow_operators(terms: &Terms, statement: Term, ops: &mut Ops) {
    let mut pending = Vec::from_iter(terms.unpack(statement, Atom::NECK).map(|[goal]| goal));
    while let Some(term) = pending.pop() {
        match terms.shape(term) {
            Shape::Compound(Atom::COMMA | Atom::CONS, &[first, rest]) => pending.extend([rest, first]),
            Shape::Compound(name, &[_, exports]) if terms.name(name) == "module" => pending.push(exports),
            Shape::Compound(name, &[priority, kind, names]) if terms.name(name) == "op" => {
                let kind = kind.as_atom().and_then(|kind| OpKind::from_name(terms.name(kind)));
                let Some((priority, kind)) = priority.as_small().zip(kind) else { continue };
                for name in
                    terms.items(names).unwrap_or_else(|_| vec![names]).into_iter().filter_map(Term::as_atom)
                {
                    // A declaration that is refused here is refused when the text is read, too.
                    let _ = ops.declare(priority, kind, name);
                }
            }
            _ => {}
        }
    }
}
