//! The arithmetic and the tests that have instructions of their own, as they run on small integers and floats.
//! Anything else falls back on the built-ins.

use std::cmp::Ordering;

use crate::term::{Atom, Functor, Shape, Term, Terms};

#[derive(Clone, Copy, Debug)]
pub enum Operation {
    /// The value of one operand.
    Value,
    Add,
    Subtract,
    Multiply,
    Quotient,
    Remainder,
    Modulo,
    Min,
    Max,
    ShiftLeft,
    ShiftRight,
    BitAnd,
    BitOr,
    Unary(Atom),
    Binary(Atom),
}

const NAMED: [(Atom, Operation); 12] = [
    (Atom::PLUS, Operation::Add),
    (Atom::MINUS, Operation::Subtract),
    (Atom::TIMES, Operation::Multiply),
    (Atom::DOUBLE_SLASH, Operation::Quotient),
    (Atom::REM, Operation::Remainder),
    (Atom::MOD, Operation::Modulo),
    (Atom::MIN, Operation::Min),
    (Atom::MAX, Operation::Max),
    (Atom::SHIFT_LEFT, Operation::ShiftLeft),
    (Atom::LAMBDA, Operation::ShiftRight),
    (Atom::BIT_AND, Operation::BitAnd),
    (Atom::BIT_OR, Operation::BitOr),
];

impl Operation {
    pub fn of(functor: Functor) -> Option<Operation> {
        let name = functor.name();
        match functor.arity() {
            1 => Some(Operation::Unary(name)),
            2 if name != Atom::CONS => Some(
                NAMED
                    .iter()
                    .find(|(other, _)| *other == name)
                    .map_or(Operation::Binary(name), |named| named.1),
            ),
            _ => None,
        }
    }

    pub fn functor(self) -> Option<Functor> {
        match self {
            Operation::Unary(name) => Some(Functor::new(name, 1)),
            Operation::Binary(name) => Some(Functor::new(name, 2)),
            _ => {
                let is_this =
                    |other: &Operation| std::mem::discriminant(other) == std::mem::discriminant(&self);
                NAMED.iter().find(|(_, other)| is_this(other)).map(|&(name, _)| Functor::new(name, 2))
            }
        }
    }

    #[inline(always)]
    pub fn on_small(self, left: Term, right: Term) -> Option<Term> {
        let (left, right) = (left.as_small()?, right.as_small()?);
        Term::small(match self {
            Operation::Value => left,
            Operation::Add => left + right,
            Operation::Subtract => left - right,
            Operation::Unary(Atom::MINUS) => -left,
            Operation::Unary(Atom::ABS) => left.abs(),
            Operation::ShiftLeft if (0..60).contains(&right) => left.checked_mul(1 << right)?,
            Operation::ShiftRight if (0..60).contains(&right) => left >> right,
            Operation::BitAnd => left & right,
            Operation::BitOr => left | right,
            Operation::Multiply => left.checked_mul(right)?,
            Operation::Quotient => left.checked_div(right)?,
            Operation::Binary(Atom::SLASH) if left.checked_rem(right)? == 0 => left / right,
            Operation::Remainder => left.checked_rem(right)?,
            Operation::Modulo if right > 0 => left.rem_euclid(right),
            Operation::Min => left.min(right),
            Operation::Max => left.max(right),
            _ => return None,
        })
    }

    /// The result on two numbers of which one is a float, unless that is an error or takes more care.
    #[inline(always)]
    pub fn on_floats(self, (left, right): (f64, f64)) -> Option<f64> {
        let result = match self {
            Operation::Value => left,
            Operation::Add => left + right,
            Operation::Subtract => left - right,
            Operation::Multiply => left * right,
            Operation::Binary(Atom::SLASH) => left / right,
            Operation::Unary(Atom::MINUS) => -left,
            Operation::Unary(Atom::ABS) => left.abs(),
            _ => return None,
        };
        result.is_finite().then_some(result)
    }
}

/// Two dereferenced terms as floats, if one is a float and the other is that or a small integer.
#[inline(always)]
pub fn as_floats(terms: &Terms, left: Term, right: Term) -> Option<(f64, f64)> {
    match (terms.as_float(left), terms.as_float(right)) {
        (Some(left), Some(right)) => Some((left, right)),
        (Some(left), None) => Some((left, right.as_small()? as f64)),
        (None, Some(right)) => Some((left.as_small()? as f64, right)),
        (None, None) => None,
    }
}

/// The value of a shallow expression that was built at run time, if it never leaves the small integers.
#[inline(always)]
pub fn small_value(terms: &Terms, expression: Term) -> Option<Term> {
    fn of_compound(terms: &Terms, expression: Term, depth: u8) -> Option<Term> {
        let ((functor, args), depth) = (terms.parts(expression)?, depth.checked_sub(1)?);
        let (operation, left) = (Operation::of(functor)?, within(terms, *args.first()?, depth)?);
        operation.on_small(left, args.get(1).map_or(Some(left), |&right| within(terms, right, depth))?)
    }
    #[inline(always)]
    fn within(terms: &Terms, expression: Term, depth: u8) -> Option<Term> {
        let expression = terms.deref(expression);
        if expression.as_small().is_some() { Some(expression) } else { of_compound(terms, expression, depth) }
    }
    within(terms, expression, 5)
}

/// Its bits say whether it holds when the left side is less, equal, greater, and not a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Less = 0b0001,
    Greater = 0b0100,
    AtMost = 0b0011,
    AtLeast = 0b0110,
    Equal = 0b0010,
    Unequal = 0b1101,
}

const COMPARISONS: [(Atom, Comparison); 6] = [
    (Atom::LESS, Comparison::Less),
    (Atom::GREATER, Comparison::Greater),
    (Atom::AT_MOST, Comparison::AtMost),
    (Atom::AT_LEAST, Comparison::AtLeast),
    (Atom::SAME_VALUE, Comparison::Equal),
    (Atom::OTHER_VALUE, Comparison::Unequal),
];

impl Comparison {
    pub fn of(functor: Functor) -> Option<Comparison> {
        COMPARISONS
            .iter()
            .find(|&&(name, _)| Functor::new(name, 2) == functor)
            .map(|&(_, comparison)| comparison)
    }

    pub fn functor(self) -> Functor {
        Functor::new(
            COMPARISONS.iter().find(|(_, other)| *other == self).map_or(Atom::LESS, |named| named.0),
            2,
        )
    }

    #[inline(always)]
    pub fn on_small(self, left: Term, right: Term) -> Option<bool> {
        let (left, right) = (left.as_scaled()?, right.as_scaled()?);
        Some(self as u8 >> (u8::from(left >= right) + u8::from(left > right)) & 1 == 1)
    }

    /// `order` is none when one side is not a number.
    #[inline(always)]
    pub fn holds(self, order: Option<Ordering>) -> bool {
        self as u8 >> order.map_or(3, |order| order as i8 + 1) & 1 == 1
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Test {
    Var,
    Nonvar,
    Atomic,
    Compound,
    Atom,
    Integer,
    Number,
    Identical,
    Distinct,
    Before,
    After,
    NotBefore,
    NotAfter,
    NotUnifiable,
}

impl Test {
    pub fn of(terms: &Terms, functor: Functor) -> Option<Test> {
        Some(match (terms.name(functor.name()), functor.arity()) {
            ("var", 1) => Test::Var,
            ("nonvar", 1) => Test::Nonvar,
            ("atomic", 1) => Test::Atomic,
            ("compound", 1) => Test::Compound,
            ("integer", 1) => Test::Integer,
            ("atom", 1) => Test::Atom,
            ("number", 1) => Test::Number,
            ("@>=", 2) => Test::NotBefore,
            ("@=<", 2) => Test::NotAfter,
            ("==", 2) => Test::Identical,
            ("\\==", 2) => Test::Distinct,
            ("@<", 2) => Test::Before,
            ("@>", 2) => Test::After,
            ("\\=", 2) => Test::NotUnifiable,
            _ => return None,
        })
    }

    /// Whether it looks only at the outermost layer of one term.
    pub fn is_of_type(self) -> bool {
        use Test::{Atom, Atomic, Compound, Integer, Nonvar, Number, Var};
        matches!(self, Var | Nonvar | Atomic | Compound | Atom | Integer | Number)
    }

    /// The terms are dereferenced.
    #[inline(always)]
    pub fn holds(self, terms: &mut Terms, left: Term, right: Term) -> bool {
        match self {
            Test::Var => left.is_var(),
            Test::Nonvar => !left.is_var(),
            Test::Atomic => !left.is_var() && !left.is_compound(),
            Test::Compound => left.is_compound(),
            Test::Integer => left.is_integer(),
            Test::Atom => left.as_atom().is_some() && left != Term::NIL,
            Test::Number => left.is_integer() || matches!(terms.shape(left), Shape::Float(_)),
            Test::NotBefore => terms.compare(left, right).is_ge(),
            Test::NotAfter => terms.compare(left, right).is_le(),
            Test::Identical => terms.identical(left, right),
            Test::Distinct => !terms.identical(left, right),
            Test::Before => terms.compare(left, right).is_lt(),
            Test::After => terms.compare(left, right).is_gt(),
            Test::NotUnifiable => !(terms.unifies_at_a_glance(left, right))
                .unwrap_or_else(|| terms.tentatively(|terms| terms.unify(left, right))),
        }
    }
}
