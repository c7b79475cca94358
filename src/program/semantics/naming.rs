//! Names for the bound variables of an expression, and the expression as a term again.

use super::EXPRESSION;
use super::expression::{Expression, Expressions, Operator, VARIABLE};
use crate::hash::Map;
use crate::term::{Term, Terms};

/// Each variable keeps its name, unless that would hide another, or all are to have `standard` ones.
/// A new name tells what kind of variable it is, as in NLTK: `z1`, `e01` for an event, `F1` for a function.
pub fn names(
    terms: &Terms,
    all: &Expressions,
    expression: &Expression,
    standard: bool,
) -> Map<usize, String> {
    fn visit(
        expression: &Expression,
        scope: &mut Vec<String>,
        choose: &mut impl FnMut(usize, &[String]) -> String,
    ) {
        let Expression::Node { operator, binds, parts } = expression else { return };
        let (outer, [between, after]) = (scope.len(), operator.passes_referents());
        binds.iter().for_each(|&bound| scope.push(choose(bound, scope)));
        for part in parts {
            visit(part, scope, choose);
            scope.truncate(if between { usize::MAX } else { outer + binds.len() });
        }
        scope.truncate(if after { usize::MAX } else { outer });
    }
    let mut names = Map::default();
    visit(expression, &mut Vec::new(), &mut |bound, scope| {
        let written = terms.name(all.names[bound]);
        let prefix = match written.bytes().next() {
            Some(b'e') => "e0",
            Some(b'A'..=b'Z') => "F",
            _ => "z",
        };
        let mut candidates =
            (!standard).then(|| written.into()).into_iter().chain((1..).map(|n| format!("{prefix}{n}")));
        let name: String = candidates.find(|name| !scope.contains(name)).unwrap_or_default();
        names.insert(bound, name.clone());
        name
    });
    names
}

/// The value of a feature. `variable` may give a variable for a leaf.
pub fn value(
    terms: &mut Terms,
    all: &Expressions,
    expression: &Expression,
    standard: bool,
    mut variable: impl FnMut(&mut Terms, Term) -> Option<Term>,
) -> Term {
    let names = names(terms, all, expression, standard);
    let (wrapper, expression) = (terms.atom(EXPRESSION), term(terms, expression, &names, &mut variable));
    terms.compound(wrapper, &[expression])
}

fn term(
    terms: &mut Terms,
    expression: &Expression,
    names: &Map<usize, String>,
    variable: &mut impl FnMut(&mut Terms, Term) -> Option<Term>,
) -> Term {
    let name =
        |terms: &mut Terms, bound| Term::from(terms.atom(names.get(bound).map_or("_", String::as_str)));
    match expression {
        &Expression::Leaf(leaf) => variable(terms, leaf).map_or(leaf, |value| {
            let functor = terms.atom(VARIABLE);
            terms.compound(functor, &[leaf, value])
        }),
        Expression::Bound(bound) => name(terms, bound),
        Expression::Node { operator, binds, parts } => {
            let mut args = Vec::from_iter(binds.iter().map(|bound| name(terms, bound)));
            for part in parts {
                args.push(term(terms, part, names, variable));
            }
            if *operator == Operator::Drs {
                args = vec![
                    terms.list(&args[..binds.len()], Term::NIL),
                    terms.list(&args[binds.len()..], Term::NIL),
                ];
            }
            operator.term(terms, &args)
        }
    }
}
