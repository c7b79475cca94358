//! Rules without function symbols, whose literals may be joined in any order.

use fixedbitset::FixedBitSet;

pub use super::arg::{Arg, Var};
use super::arithmetic::{Expression, Test};
use super::index::Mask;
use super::rows::Keeping;
use crate::index::id_type;
use crate::program::PredId;
use crate::term::Term;

id_type!(pub RelationId);

/// Where the rows of an atom come from. Each of the first two is replaced by a later one before any is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    Tabled(PredId),
    /// By its number in the query.
    Stratum(usize),
    /// The relation that the rule defines.
    Own,
    Kept(RelationId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Atom {
    pub source: Source,
    pub args: Vec<Arg>,
    /// The arguments that are bound when Prolog makes the call.
    pub bound: Mask,
}

impl Atom {
    pub fn literal(source: Source, args: Vec<Arg>) -> Literal {
        Literal::Atom(Atom { source, args, bound: Mask::NONE })
    }

    /// The columns whose argument passes a test.
    pub fn columns(&self, test: impl Fn(Arg) -> bool) -> Mask {
        (0..self.args.len()).filter(|&column| test(self.args[column])).collect()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    Atom(Atom),
    /// A conjunction has no solution. Its variables are its own, but for the `outer` ones.
    Not {
        body: Vec<Literal>,
        outer: Vec<Var>,
    },
    /// Either side may give the other its value.
    Same(Arg, Arg),
    Is(Arg, Expression),
    Test(Test, Expression, Expression),
}

impl Literal {
    pub const FAIL: Literal = Literal::Same(Arg::Const(Term::NIL), Arg::Const(Term::TRUE));

    pub fn atom(&self) -> Option<&Atom> {
        if let Literal::Atom(atom) = self { Some(atom) } else { None }
    }

    pub fn is_own(&self) -> bool {
        self.atom().is_some_and(|atom| atom.source == Source::Own)
    }

    /// Its variables, once for each occurrence. Of a negation, only the outer ones.
    pub fn vars(&self) -> Vec<Var> {
        match self {
            Literal::Atom(atom) => atom.args.iter().filter_map(|arg| arg.var()).collect(),
            Literal::Not { outer, .. } => outer.clone(),
            Literal::Same(left, right) => left.var().into_iter().chain(right.var()).collect(),
            Literal::Is(value, expression) => value.var().into_iter().chain(expression.vars()).collect(),
            Literal::Test(_, left, right) => [left.vars(), right.vars()].concat(),
        }
    }

    /// Whether it can be solved once these variables are bound. All of its own are bound after that.
    pub fn is_ready(&self, bound: &Bound) -> bool {
        match self {
            Literal::Atom(_) => true,
            Literal::Same(left, right) => bound.has(*left) || bound.has(*right),
            Literal::Is(_, expression) => expression.vars().into_iter().all(|var| bound.has(Arg::Var(var))),
            _ => self.vars().into_iter().all(|var| bound.has(Arg::Var(var))),
        }
    }
}

/// Some variables that have values.
#[derive(Clone, Default)]
pub struct Bound(FixedBitSet);

impl Bound {
    pub fn has(&self, arg: Arg) -> bool {
        arg.var().is_none_or(|var| self.0.contains(var))
    }

    pub fn add(&mut self, vars: impl IntoIterator<Item = Var>) {
        vars.into_iter().for_each(|var| self.0.grow_and_insert(var));
    }

    /// Adds what the literals can bind in some order, and returns those that can be solved.
    pub fn solve<'a>(&mut self, literals: impl IntoIterator<Item = &'a Literal>) -> Vec<Literal> {
        let (mut pending, mut solved) = (Vec::from_iter(literals), Vec::new());
        while let Some(place) = pending.iter().position(|literal| literal.is_ready(self)) {
            self.add(pending[place].vars());
            solved.push(pending.remove(place).clone());
        }
        solved
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rule {
    pub head: Vec<Arg>,
    pub body: Vec<Literal>,
    /// A number above those of its variables.
    pub vars: usize,
}

impl Rule {
    pub fn own_atoms(&self) -> impl Iterator<Item = &Atom> {
        self.body.iter().filter(|literal| literal.is_own()).filter_map(Literal::atom)
    }

    pub fn fails(&self) -> bool {
        self.body.last() == Some(&Literal::FAIL)
    }

    pub fn is_recursive(&self) -> bool {
        self.own_atoms().next().is_some()
    }

    /// Whether each variable gets a value.
    pub fn is_safe(&self) -> bool {
        let mut bound = Bound::default();
        bound.solve(&self.body).len() == self.body.len() && self.head.iter().all(|&arg| bound.has(arg))
    }

    /// Its atoms at all depths, each with whether it lies within a negation.
    pub fn atoms(&self) -> Vec<(&Atom, bool)> {
        let (mut atoms, mut pending) = (Vec::new(), vec![(&self.body, false)]);
        while let Some((body, is_negated)) = pending.pop() {
            for literal in body {
                match literal {
                    Literal::Atom(atom) => atoms.push((atom, is_negated)),
                    Literal::Not { body, .. } => pending.push((body, true)),
                    _ => {}
                }
            }
        }
        atoms
    }
}

pub fn each_atom(body: &mut [Literal], visit: &mut impl FnMut(&mut Atom)) {
    for literal in body {
        match literal {
            Literal::Atom(atom) => visit(atom),
            Literal::Not { body, .. } => each_atom(body, visit),
            _ => {}
        }
    }
}

/// A relation as the least fixpoint of some rules. Equal definitions have equal rows, whatever the program.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Definition {
    pub width: usize,
    pub keeping: Keeping,
    pub rules: Vec<Rule>,
}

impl Definition {
    pub fn set(width: usize, rules: Vec<Rule>) -> Definition {
        Definition { width, keeping: Keeping::Set, rules }
    }

    /// The other relations that it reads, some of them more than once.
    pub fn inputs(&self) -> impl Iterator<Item = RelationId> {
        let kept =
            |(atom, _): (&Atom, bool)| if let Source::Kept(id) = atom.source { Some(id) } else { None };
        self.rules.iter().flat_map(Rule::atoms).filter_map(kept)
    }

    /// The columns that tell rows apart.
    pub fn identity(&self) -> Mask {
        (0..self.width)
            .filter(|&column| !matches!(self.keeping, Keeping::Best(moded, _) if moded == column))
            .collect()
    }

    /// The columns that its recursion passes on unchanged. Rows that differ in one never meet.
    pub fn invariant(&self) -> Mask {
        let is_passed_on = |column: usize| {
            self.rules.iter().all(|rule| rule.own_atoms().all(|atom| atom.args[column] == rule.head[column]))
        };
        self.identity().iter().filter(|&column| is_passed_on(column)).collect()
    }

    pub fn is_linear(&self) -> bool {
        self.rules.iter().all(|rule| rule.own_atoms().count() <= 1)
    }

    /// Whether its recursion computes values, and so may have no end.
    pub fn computes(&self) -> bool {
        let computes = |rule: &Rule| rule.body.iter().any(|literal| matches!(literal, Literal::Is(..)));
        self.rules.iter().any(|rule| rule.is_recursive() && computes(rule))
    }
}
