//! Logical expressions, and beta reduction.
//!
//! As a term, a name is an atom, `?x` is `var('?x', X)`, and everything else is an [`Operator`] with its parts.
//! A free variable is a `var` too, since each use of a rule has its own. Here each binder gets a number that no
//! other has, so a substitution cannot capture anything, and `naming` then gives the names back.

use super::{EXPRESSION, Fault};
use crate::hash::Map;
use crate::term::{Atom, Shape, Term, Terms};

/// These functions recurse, and an expression need have no normal form.
const DEEPEST: usize = 400;
const MOST_STEPS: usize = 1 << 21;

pub(super) const VARIABLE: &str = "var";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Apply,
    Not,
    /// These four have a name and a body.
    Lambda,
    All,
    Exists,
    Iota,
    And,
    Or,
    Implies,
    Iff,
    Equals,
    /// A discourse representation structure: a list of referents, and one of conditions.
    Drs,
    /// Of two of those. The referents of the first reach into the second, as they do after `->`.
    Merge,
}

impl Operator {
    const NAMES: [(Operator, &str); 13] = [
        (Operator::Apply, "app"),
        (Operator::Not, "-"),
        (Operator::Lambda, "lambda"),
        (Operator::All, "all"),
        (Operator::Exists, "exists"),
        (Operator::Iota, "iota"),
        (Operator::And, "&"),
        (Operator::Or, "|"),
        (Operator::Implies, "->"),
        (Operator::Iff, "<->"),
        (Operator::Equals, "="),
        (Operator::Drs, "drs"),
        (Operator::Merge, "+"),
    ];

    pub fn name(self) -> &'static str {
        Operator::NAMES[self as usize].1
    }

    pub fn term(self, terms: &mut Terms, parts: &[Term]) -> Term {
        let name = terms.atom(self.name());
        terms.compound(name, parts)
    }

    pub(super) fn is_binder(self) -> bool {
        matches!(self, Operator::Lambda | Operator::All | Operator::Exists | Operator::Iota)
    }

    /// Whether the referents of its parts are still in scope after each part, and after the whole.
    pub(super) fn passes_referents(self) -> [bool; 2] {
        [matches!(self, Operator::Merge | Operator::Implies), matches!(self, Operator::Merge | Operator::Drs)]
    }
}

/// Whether a name is that of a variable, which is one letter and perhaps some digits.
pub fn is_variable(name: &str) -> bool {
    name.strip_prefix(|c: char| c.is_ascii_alphabetic())
        .is_some_and(|rest| rest.bytes().all(|c| c.is_ascii_digit()))
}

pub(super) enum Expression {
    /// A constant, or a `var` that has no value.
    Leaf(Term),
    Bound(usize),
    Node {
        operator: Operator,
        binds: Vec<usize>,
        parts: Vec<Expression>,
    },
}

#[derive(Default)]
pub(super) struct Expressions {
    /// The name that each bound variable was written with.
    pub names: Vec<Atom>,
    steps: usize,
}

impl Expressions {
    pub fn read(&mut self, terms: &Terms, term: Term) -> Result<Expression, Fault> {
        self.read_in(terms, term, &mut Vec::new(), 0)
    }

    fn step(&mut self, depth: usize) -> Result<(), Fault> {
        self.steps += 1;
        if depth > DEEPEST || self.steps > MOST_STEPS { Err(Fault::TooComplex) } else { Ok(()) }
    }

    fn read_in(
        &mut self,
        terms: &Terms,
        term: Term,
        scope: &mut Vec<usize>,
        depth: usize,
    ) -> Result<Expression, Fault> {
        self.step(depth)?;
        let (name, args) = match terms.shape(term) {
            Shape::Compound(name, args) => (terms.name(name), args),
            Shape::Atom(name)
                if let Some(&bound) = scope.iter().rfind(|&&bound| self.names[bound] == name) =>
            {
                return Ok(Expression::Bound(bound));
            }
            _ => return Ok(Expression::Leaf(term)),
        };
        let wrong = Fault::NotAnExpression(term);
        let operator = match (name, args) {
            (VARIABLE, &[_, value]) if value.as_slot().is_some() => return Ok(Expression::Leaf(term)),
            (VARIABLE, &[_, value]) | (EXPRESSION, &[value]) => {
                return self.read_in(terms, value, &mut Vec::new(), depth + 1);
            }
            _ => Operator::NAMES.iter().find(|&&(_, known)| known == name).ok_or(wrong)?.0,
        };
        let (names, parts) = match (operator, args) {
            (Operator::Drs, &[names, parts]) => {
                terms.items(names).ok().zip(terms.items(parts).ok()).ok_or(wrong)?
            }
            (_, &[name, body]) if operator.is_binder() => (vec![name], vec![body]),
            _ if args.len() == 1 + usize::from(operator != Operator::Not) && !operator.is_binder() => {
                (Vec::new(), args.to_vec())
            }
            _ => return Err(wrong),
        };
        let (outer, first) = (scope.len(), self.names.len());
        for name in names {
            self.names.push(name.as_atom().ok_or(wrong)?);
        }
        let binds = Vec::from_iter(first..self.names.len());
        scope.extend(&binds);
        let ([between, after], mut read) = (operator.passes_referents(), Vec::new());
        for part in parts {
            read.push(self.read_in(terms, part, scope, depth + 1)?);
            scope.truncate(if between { usize::MAX } else { outer + binds.len() });
        }
        scope.truncate(if after { usize::MAX } else { outer });
        Ok(Expression::Node { operator, binds, parts: read })
    }

    /// The normal form, by reducing the parts first.
    pub fn reduce(&mut self, mut expression: Expression, depth: usize) -> Result<Expression, Fault> {
        use Expression::Node;
        loop {
            self.step(depth)?;
            let Node { operator, binds, parts: whole } = expression else { return Ok(expression) };
            let mut parts = Vec::with_capacity(whole.len());
            for part in whole {
                parts.push(self.reduce(part, depth + 1)?);
            }
            match (operator, &mut parts[..]) {
                (Operator::Apply, [Node { operator: Operator::Lambda, binds, parts: body }, argument]) => {
                    self.substitute(&mut body[0], binds[0], argument, depth)?;
                    expression = body.remove(0);
                }
                (
                    Operator::Merge,
                    [
                        Node { operator: Operator::Drs, binds, parts: ours },
                        Node { operator: Operator::Drs, binds: more, parts: theirs },
                    ],
                ) => {
                    binds.append(more);
                    ours.append(theirs);
                    return Ok(parts.swap_remove(0));
                }
                _ => return Ok(Node { operator, binds, parts }),
            }
        }
    }

    fn substitute(
        &mut self,
        body: &mut Expression,
        variable: usize,
        value: &Expression,
        depth: usize,
    ) -> Result<(), Fault> {
        self.step(depth)?;
        match body {
            Expression::Bound(bound) if *bound == variable => {
                *body = self.copy(value, &mut Map::default(), depth)?
            }
            Expression::Node { parts, .. } => {
                for part in parts {
                    self.substitute(part, variable, value, depth + 1)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// A copy with binders of its own. A binder always comes before its variables.
    fn copy(
        &mut self,
        original: &Expression,
        new: &mut Map<usize, usize>,
        depth: usize,
    ) -> Result<Expression, Fault> {
        self.step(depth)?;
        Ok(match original {
            Expression::Leaf(term) => Expression::Leaf(*term),
            Expression::Bound(bound) => Expression::Bound(*new.get(bound).unwrap_or(bound)),
            Expression::Node { operator, binds, parts } => {
                for &old in binds {
                    new.insert(old, self.names.len());
                    self.names.push(self.names[old]);
                }
                let (binds, mut copies) = (binds.iter().map(|old| new[old]).collect(), Vec::new());
                for part in parts {
                    copies.push(self.copy(part, new, depth + 1)?);
                }
                Expression::Node { operator: *operator, binds, parts: copies }
            }
        })
    }
}
