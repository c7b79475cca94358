//! A predicate, and what can be declared of it.

use std::collections::VecDeque;

use thin_vec::ThinVec;

use super::ClauseId;
use crate::index::id_type;
use crate::term::{Atom, Functor, Shape, Term, Terms};

id_type!(pub PredId);
id_type!(pub BuiltinId);

#[derive(Clone, Debug)]
pub struct Predicate {
    /// [`Atom::SYSTEM`] for built-ins and the prelude.
    pub module: Atom,
    pub functor: Functor,
    pub builtin: Option<Builtin>,
    /// False while it has only been called or named: no clause and no declaration defines it.
    pub defined: bool,
    pub dynamic: bool,
    pub tabling: Tabling,
    pub restraints: Restraints,
    /// One for each argument if `meta_predicate/1` declared it, and otherwise empty.
    pub meta_args: ThinVec<MetaArg>,
    /// May still list erased clauses, though never more of them than of the others.
    pub(super) clauses: VecDeque<ClauseId>,
    pub(super) erased: usize,
    /// The facts of its blocks, less the first of each.
    pub(super) further_rows: usize,
}

impl Predicate {
    pub fn is_library(&self) -> bool {
        self.module == Atom::SYSTEM
    }

    /// Whether its table keeps only some values of an argument.
    pub fn is_moded(&self) -> bool {
        matches!(&self.tabling, Tabling::Declared { modes, .. } if modes.iter().any(|&mode| mode != TableMode::Index))
    }

    /// Whether its table adds values up, so that each derivation counts.
    pub fn has_sum(&self) -> bool {
        matches!(&self.tabling, Tabling::Declared { modes, .. } if modes.contains(&TableMode::Sum))
    }

    /// A table with modes has one answer for each key already, and takes no restraint.
    pub fn is_restrained(&self) -> bool {
        matches!(&self.tabling, Tabling::Declared { modes, .. } if modes.is_empty())
            && self.restraints != Restraints::default()
    }

    pub fn clause_count(&self) -> usize {
        self.clauses.len() - self.erased + self.further_rows
    }
}

/// A predicate written in Rust.
#[derive(Clone, Copy, Debug)]
pub struct Builtin {
    pub id: BuiltinId,
    pub purity: Purity,
}

/// How far a goal departs from logic, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Purity {
    /// Binding a variable before the call or after it comes to the same.
    Logical,
    /// Depends on how far its arguments are bound, and on nothing else: `var/1`, `is/2`.
    Test,
    /// Also looks at the clauses of predicates that it does not call: `clause/2`.
    Reflective,
    /// Changes the world, or reads a part of it that changes: `write/1`, `assertz/1`, `random/1`.
    Effect,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Tabling {
    /// Nothing was declared, so the plan decides.
    #[default]
    Planned,
    /// `:- untable`.
    Never,
    /// `:- table`. There is one mode for each argument, or none at all.
    Declared { subsumptive: bool, modes: ThinVec<TableMode> },
}

/// Which values of an argument a mode-directed table keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TableMode {
    /// All of them: the argument tells answers apart.
    Index,
    Min,
    Max,
    First,
    Last,
    /// The join of all of them, by this predicate of arity 3.
    Lattice(Join),
    /// The one so far if this predicate of arity 2 holds of it and a new one, and else the new one.
    PartialOrder(Join),
    Sum,
}

/// The predicate by which a mode combines two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Join {
    pub module: Atom,
    pub name: Atom,
}

/// How far a declared table may grow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Restraints {
    pub max_answers: Option<u32>,
    pub answer_size: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MetaArg {
    Data,
    /// A goal that lacks this many arguments.
    Closure(u8),
    /// A goal that may stand under `Var^`.
    Quantified,
    GrammarBody,
    /// Not called, but names something in the caller's module.
    Qualified,
}

impl MetaArg {
    /// The kind that an argument of `meta_predicate/1` stands for.
    pub fn of(terms: &Terms, mode: Term) -> Option<MetaArg> {
        Some(match terms.shape(mode) {
            Shape::Int(lacking @ 0..=9) => MetaArg::Closure(lacking as u8),
            Shape::Atom(Atom::CARET) => MetaArg::Quantified,
            Shape::Atom(Atom::DOUBLE_SLASH) => MetaArg::GrammarBody,
            Shape::Atom(Atom::COLON) => MetaArg::Qualified,
            Shape::Atom(name) if matches!(terms.name(name), "+" | "-" | "?" | "*" | "@" | "++" | "--") => {
                MetaArg::Data
            }
            _ => return None,
        })
    }
}
