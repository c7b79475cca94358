//! Expressions, tuples and sets as NLTK prints them.

use super::expression::{Expression, Expressions, Operator};
use super::naming::names;
use super::{Collection, EXPRESSION};
use crate::hash::Map;
use crate::term::{Atom, Shape, Term, Terms};

/// What lies deeper among collections, or comes after more values than this, is left out.
const DEEPEST: usize = 100;
const MOST_VALUES: usize = 1 << 14;

/// Spells the values of one category, in which a free variable has the same name throughout.
pub struct Speller<'a> {
    terms: &'a Terms,
    free: Vec<(Term, String)>,
    values: usize,
}

impl<'a> Speller<'a> {
    pub fn new(terms: &'a Terms) -> Speller<'a> {
        Speller { terms, free: Vec::new(), values: 0 }
    }

    /// Gives none for a value of any other kind. A variable may have been bound since the value was
    /// worked out, so that is done again.
    pub fn value(&mut self, value: Term) -> Option<String> {
        self.expression(value).map(|text| format!("<{text}>")).or_else(|| self.collection(value, 0))
    }

    fn collection(&mut self, value: Term, depth: usize) -> Option<String> {
        let (kind, members) = Collection::flattened(self.terms, value)?;
        let mut texts = Vec::from_iter(members.into_iter().map(|member| self.member(member, depth + 1)));
        let separator = if kind.is_sum { "+" } else { ", " };
        if !kind.is_set {
            return Some(format!("({})", texts.join(separator)));
        }
        texts.sort();
        Some(if texts.is_empty() { "{/}".into() } else { format!("{{{}}}", texts.join(separator)) })
    }

    fn member(&mut self, member: Term, depth: usize) -> String {
        self.values += 1;
        if depth > DEEPEST || self.values > MOST_VALUES {
            return "...".into();
        }
        let text = self.expression(member).or_else(|| self.collection(member, depth));
        text.unwrap_or_else(|| self.atomic(member))
    }

    fn atomic(&self, term: Term) -> String {
        match self.terms.shape(term) {
            Shape::Atom(Atom::PLUS) => "True".into(),
            Shape::Atom(Atom::MINUS) => "False".into(),
            Shape::Atom(name) => self.terms.name(name).into(),
            Shape::String(text) => text.into(),
            Shape::Int(number) => number.to_string(),
            Shape::Big(number) => number.to_string(),
            Shape::Slot(_) => "?".into(),
            _ => "...".into(),
        }
    }

    fn expression(&mut self, value: Term) -> Option<String> {
        self.terms.unpack::<1>(value, self.terms.find_atom(EXPRESSION)?)?;
        let mut all = Expressions::default();
        let reduced = all.read(self.terms, value).and_then(|expression| all.reduce(expression, 0));
        Some(
            reduced.map_or("...".into(), |reduced| {
                self.text(&reduced, &names(self.terms, &all, &reduced, false))
            }),
        )
    }

    fn text(&mut self, expression: &Expression, names: &Map<usize, String>) -> String {
        let name = |bound: &usize| names.get(bound).map_or("_", String::as_str);
        let (operator, binds, parts) = match expression {
            &Expression::Leaf(leaf) => return self.leaf(leaf, names),
            Expression::Bound(bound) => return name(bound).into(),
            Expression::Node { operator, binds, parts } => (*operator, binds, parts),
        };
        let mut texts = Vec::with_capacity(parts.len());
        for part in parts {
            texts.push(self.text(part, names));
        }
        let is_same = |part: usize| matches!(parts[part], Expression::Node { operator: inner, .. } if inner == operator);
        match operator {
            Operator::Not => format!("-{}", texts[0]),
            Operator::Apply if is_same(0) && has_name_at_head(&parts[0]) => {
                format!("{},{})", &texts[0][..texts[0].len() - 1], texts[1])
            }
            Operator::Apply if is_same(0) => format!("({})({})", texts[0], texts[1]),
            Operator::Apply => format!("{}({})", texts[0], texts[1]),
            Operator::Drs => {
                let mut referents = Vec::from_iter(binds.iter().map(name));
                referents
                    .sort_by_key(|name| (!name.starts_with('e'), name.chars().next(), name.len(), *name));
                format!("([{}],[{}])", referents.join(","), texts.join(", "))
            }
            _ if operator.is_binder() => {
                let sign =
                    if operator == Operator::Lambda { "\\".into() } else { format!("{} ", operator.name()) };
                let (separator, body) =
                    if is_same(0) { (' ', &texts[0][sign.len()..]) } else { ('.', &texts[0][..]) };
                format!("{sign}{}{separator}{body}", name(&binds[0]))
            }
            _ => {
                let is_chain = matches!(operator, Operator::And | Operator::Or | Operator::Merge);
                let [left, right] = [0, 1].map(|part| {
                    if is_chain && is_same(part) {
                        &texts[part][1..texts[part].len() - 1]
                    } else {
                        &texts[part]
                    }
                });
                format!("({left} {} {right})", operator.name())
            }
        }
    }

    /// A free variable is numbered if another variable has its name: `@x`, `@x2`.
    fn leaf(&mut self, leaf: Term, bound: &Map<usize, String>) -> String {
        let &[written, _] = self.terms.args(leaf) else { return self.atomic(leaf) };
        if let Some((_, name)) = self.free.iter().find(|&&(known, _)| known == leaf) {
            return name.clone();
        }
        let written = self.atomic(written);
        let is_new = |name: &String| {
            !self.free.iter().map(|(_, name)| name).chain(bound.values()).any(|taken| taken == name)
        };
        let name =
            std::iter::once(written.clone()).chain((2..).map(|n| format!("{written}{n}"))).find(is_new);
        self.free.push_mut((leaf, name.unwrap_or_default())).1.clone()
    }
}

fn has_name_at_head(mut expression: &Expression) -> bool {
    while let Expression::Node { operator: Operator::Apply, parts, .. } = expression {
        expression = &parts[0];
    }
    !matches!(expression, Expression::Node { .. })
}
