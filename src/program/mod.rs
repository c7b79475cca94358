//! The clause database, grammar rules, and the analyses that plan each predicate.

mod columns;
mod database;
mod dcg;
pub mod digraph;
mod goal;
pub mod grammar;
pub mod lambda;
mod levels;
pub mod library;
mod notation;
mod plan;
mod predicate;
pub mod semantics;
mod text;
mod weight;

pub use columns::Columns;
pub use database::{Change, Clause, ClauseId, Generation, Program};
pub use dcg::{translate_body, translate_rule};
pub use goal::{Body, BodyError, Branch, Goal, Lowering, cuts, put_off_difs};
pub use grammar::{Grammar, Next, Site, WordId};
pub use levels::Level;
pub use notation::{Layout, Naming, Notation, Role};
pub use plan::{Calls, Recursion, restarts};
pub use plan::{ComponentId, Erasure, Plan, Reach, Reason, Rebuilding, Tabled};
pub use predicate::{
    Builtin, BuiltinId, Join, MetaArg, PredId, Predicate, Purity, Restraints, TableMode, Tabling,
};
pub use text::{Characters, characters_read, with_line_ends_for};
pub use weight::conjuncts;
