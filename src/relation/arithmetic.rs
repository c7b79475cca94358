//! Arithmetic and tests within a join, and the proof that they raise no error.
//!
//! A join meets the values in another order than Prolog, and leaves some out. So it is used only where the *kinds*
//! of value that each variable can have show that Prolog would meet no error.

use std::cmp::Ordering;
use std::ops::{BitAnd, BitOr};

use super::arg::{Arg, Var};
use super::work::Halt;
use crate::runtime::arithmetic::{FUNCTIONS, Function, Number};
use crate::term::{Shape, Term, Terms};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expression {
    Arg(Arg),
    Apply(Operator, Vec<Expression>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Operator {
    class: Class,
    /// Its place among the [`FUNCTIONS`].
    function: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Class {
    Add,
    Subtract,
    Multiply,
    /// `min` and `max`.
    Choose,
    /// Takes a number to one of its kind.
    Sign,
    Round,
    Float,
    Divide,
    /// Divides integers.
    Quotient,
    Bitwise,
}

impl Operator {
    pub fn named(name: &str, arity: usize) -> Option<Operator> {
        let class = match (name, arity) {
            ("+", 2) => Class::Add,
            ("-", 2) => Class::Subtract,
            ("*", 2) => Class::Multiply,
            ("min" | "max", 2) => Class::Choose,
            ("-" | "+" | "abs" | "sign", 1) => Class::Sign,
            ("integer" | "round" | "truncate" | "floor" | "ceiling", 1) => Class::Round,
            ("float", 1) => Class::Float,
            ("/", 2) => Class::Divide,
            ("//" | "mod" | "rem" | "div", 2) => Class::Quotient,
            ("/\\" | "\\/" | "xor" | "gcd", 2) => Class::Bitwise,
            _ => return None,
        };
        let function =
            FUNCTIONS.iter().position(|(other, function)| *other == name && function.arity() == arity)?;
        Some(Operator { class, function })
    }
}

/// A set of the sorts of value that arithmetic tells apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kinds(u8);

impl Kinds {
    pub const NONE: Kinds = Kinds(0);
    pub const ANY: Kinds = Kinds(0xff);
    const ZERO: Kinds = Kinds(1);
    /// The other integers that fit a word.
    const NONZERO: Kinds = Kinds(2);
    pub const INTEGER: Kinds = Kinds(1 | 2);
    const FLOAT_ZERO: Kinds = Kinds(4);
    /// Those that are far from zero and from overflowing.
    const FLOAT: Kinds = Kinds(8);
    const NUMBER: Kinds = Kinds(1 | 2 | 4 | 8);
    const OTHER_NUMBER: Kinds = Kinds(16);
    const ATOM: Kinds = Kinds(32);
    const OTHER: Kinds = Kinds(64);

    #[inline]
    pub fn of(terms: &Terms, value: Term) -> Kinds {
        if value.as_atom().is_some() {
            return Kinds::ATOM;
        }
        match terms.shape(value) {
            Shape::Int(0) => Kinds::ZERO,
            Shape::Int(_) => Kinds::NONZERO,
            Shape::Float(0.0) => Kinds::FLOAT_ZERO,
            Shape::Float(float) if (1e-30..1e30).contains(&float.abs()) => Kinds::FLOAT,
            Shape::String(_) | Shape::Compound(..) => Kinds::OTHER,
            _ => Kinds::OTHER_NUMBER,
        }
    }

    pub fn is_within(self, other: Kinds) -> bool {
        self & other == self
    }
}

impl BitOr for Kinds {
    type Output = Kinds;

    fn bitor(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }
}

impl BitAnd for Kinds {
    type Output = Kinds;

    fn bitand(self, other: Kinds) -> Kinds {
        Kinds(self.0 & other.0)
    }
}

impl Expression {
    pub fn vars(&self) -> Vec<Var> {
        match self {
            Expression::Arg(arg) => arg.var().into_iter().collect(),
            Expression::Apply(_, operands) => operands.iter().flat_map(Expression::vars).collect(),
        }
    }

    /// The kinds of its value, if it is sure to have one. What `recurs` could multiply floats until they overflow.
    pub fn kinds(&self, of: &impl Fn(Arg) -> Kinds, recurs: bool) -> Option<Kinds> {
        let (class, operands) = match self {
            Expression::Arg(arg) => return Some(of(*arg)).filter(|kinds| kinds.is_within(Kinds::NUMBER)),
            Expression::Apply(operator, operands) => (operator.class, operands),
        };
        let (first, last) = match &operands[..] {
            [first, last] => (first.kinds(of, recurs)?, last.kinds(of, recurs)?),
            _ => (Kinds::NONE, operands[0].kinds(of, recurs)?),
        };
        let are_integers = (first | last).is_within(Kinds::INTEGER);
        let may_divide = last & (Kinds::ZERO | Kinds::FLOAT_ZERO) == Kinds::NONE;
        let (is_total, is_integer) = match class {
            Class::Add | Class::Subtract | Class::Choose | Class::Sign => (true, are_integers),
            Class::Multiply => (are_integers || !recurs, are_integers),
            Class::Round => (true, true),
            Class::Float => (true, false),
            Class::Divide => (may_divide && !recurs, false),
            Class::Quotient => (may_divide && are_integers, true),
            Class::Bitwise => (are_integers, true),
        };
        is_total.then_some(if is_integer { Kinds::INTEGER } else { Kinds::NUMBER })
    }

    /// Whether it never falls when one of these variables rises.
    pub fn rises_with(&self, vars: &[Var]) -> bool {
        let is_steady = |expression: &Expression| !expression.vars().iter().any(|var| vars.contains(var));
        match self {
            Expression::Arg(_) => true,
            Expression::Apply(operator, operands) => match operator.class {
                Class::Add | Class::Choose => operands.iter().all(|operand| operand.rises_with(vars)),
                Class::Subtract => operands[0].rises_with(vars) && is_steady(&operands[1]),
                _ => is_steady(self),
            },
        }
    }

    /// There is none for values of other kinds than were proved. Another literal is then sure to reject them.
    #[inline]
    pub fn value(&self, terms: &Terms, vars: &[Term]) -> Result<Option<Term>, Halt> {
        if let Some(small) = self.small(vars).and_then(Term::small) {
            return Ok(Some(small));
        }
        let word = |number| match number {
            Number::Int(value) => Term::small(value),
            Number::Float(value) => terms.find_float(value),
            _ => None,
        };
        // The store cannot be added to while threads read it.
        self.number(terms, vars).map(|number| word(number).ok_or(Halt::Unfit)).transpose()
    }

    #[inline]
    fn small(&self, vars: &[Term]) -> Option<i64> {
        let Expression::Apply(operator, operands) = self else { return self.term(vars).as_small() };
        let [left, right] = &operands[..] else { return None };
        match operator.class {
            Class::Add => left.small(vars)?.checked_add(right.small(vars)?),
            Class::Subtract => left.small(vars)?.checked_sub(right.small(vars)?),
            Class::Multiply => left.small(vars)?.checked_mul(right.small(vars)?),
            _ => None,
        }
    }

    fn number(&self, terms: &Terms, vars: &[Term]) -> Option<Number> {
        let Expression::Apply(operator, operands) = self else {
            return Number::of(terms.shape(self.term(vars)));
        };
        let operand = |place: usize| operands[place].number(terms, vars);
        match FUNCTIONS[operator.function].1 {
            Function::Unary(function) => function(operand(0)?).ok(),
            Function::Binary(function) => function(operand(0)?, operand(1)?).ok(),
            _ => None,
        }
    }

    /// The term that it stands for, if it applies no function.
    #[inline(always)]
    fn term(&self, vars: &[Term]) -> Term {
        match *self {
            Expression::Arg(Arg::Var(var)) => vars[var],
            Expression::Arg(Arg::Const(value)) => value,
            Expression::Apply(..) => Term::NIL,
        }
    }
}

/// For each of less, equal and greater, whether a comparison then holds.
pub type Outcomes = [bool; 3];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    Values(Outcomes),
    StandardOrder(Outcomes),
    Differ,
    /// These three have the same on both sides.
    Number,
    Integer,
    Atom,
}

impl Test {
    pub fn named(name: &str, arity: usize) -> Option<Test> {
        let outcomes = |name| match name {
            "<" => Some([true, false, false]),
            "=<" => Some([true, true, false]),
            ">" => Some([false, false, true]),
            ">=" => Some([false, true, true]),
            _ => None,
        };
        match (name, arity) {
            ("number", 1) => Some(Test::Number),
            ("integer", 1) => Some(Test::Integer),
            ("atom", 1) => Some(Test::Atom),
            ("\\==" | "\\=" | "dif", 2) => Some(Test::Differ),
            ("=:=", 2) => Some(Test::Values([false, true, false])),
            ("=\\=", 2) => Some(Test::Values([true, false, true])),
            (_, 2) => match name.strip_prefix('@') {
                Some(name) => outcomes(name).map(Test::StandardOrder),
                None => outcomes(name).map(Test::Values),
            },
            _ => None,
        }
    }

    /// The kinds that a value may have if it passes.
    pub fn admits(self) -> Kinds {
        match self {
            Test::Number => Kinds::NUMBER | Kinds::OTHER_NUMBER,
            Test::Integer => Kinds::INTEGER | Kinds::OTHER_NUMBER,
            Test::Atom => Kinds::ATOM,
            _ => Kinds::ANY,
        }
    }

    #[inline(always)]
    pub fn holds(self, terms: &Terms, left: &Expression, right: &Expression, vars: &[Term]) -> bool {
        let (ours, theirs) = (left.term(vars), right.term(vars));
        let given = |outcomes: Outcomes, order: Ordering| outcomes[(order as i8 + 1) as usize];
        match self {
            Test::Values(outcomes) => match (ours.as_small(), theirs.as_small()) {
                (Some(ours), Some(theirs)) => given(outcomes, ours.cmp(&theirs)),
                _ => compare(terms, left, right, vars).is_some_and(|order| given(outcomes, order)),
            },
            Test::StandardOrder(outcomes) => {
                let names = ours
                    .as_atom()
                    .zip(theirs.as_atom())
                    .map(|(ours, theirs)| terms.name(ours).cmp(terms.name(theirs)));
                given(
                    outcomes,
                    names.filter(|order| order.is_ne()).unwrap_or_else(|| terms.compare(ours, theirs)),
                )
            }
            Test::Differ => ours != theirs,
            Test::Number => Number::of(terms.shape(ours)).is_some(),
            Test::Integer => ours.is_integer(),
            Test::Atom => ours.as_atom().is_some() && ours != Term::NIL,
        }
    }
}

fn compare(terms: &Terms, left: &Expression, right: &Expression, vars: &[Term]) -> Option<Ordering> {
    match (left.small(vars), right.small(vars)) {
        (Some(left), Some(right)) => Some(left.cmp(&right)),
        _ => left.number(terms, vars)?.compare(&right.number(terms, vars)?),
    }
}
