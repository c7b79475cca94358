//! Definite clauses and grammars, run as logical push-down automata by dynamic programming.
//!
//! Write a grammar or a logic program the way you think of it, and ask. Left recursion, cycles and
//! ambiguity end with every answer, and no declaration is needed. Everything starts from a [`Session`]:
//!
//! ```
//! use nabla::{Session, Value};
//!
//! let mut session = Session::new();
//! session.load_text("sums", "
//!     sum(V) --> sum(A), [-], [B], { V is A - B }.
//!     sum(V) --> [V].
//! ")?;
//! for answer in session.query("phrase(sum(V), [9, -, 5, -, 1])")? {
//!     assert_eq!(answer?.get("V"), Some(&Value::Integer(3)));
//! }
//! # Ok::<(), nabla::Error>(())
//! ```
//!
//! # Words
//!
//! - A *term* is Prolog's one kind of data. A [`Value`] is a term that the caller owns.
//! - The *automaton* is a logical push-down automaton, whose stack holds atoms. A [`Strategy`]
//!   compiles clauses to its *transitions*: push, horizontal and pop.
//! - An *[`Item`]* is the top two atoms of a stack that the automaton can reach.
//! - A [`Search`] runs the automaton. The tabled one keeps each item once, in the *chart*, and the
//!   work that remains on the *agenda*.
//! - A *forest* holds all the derivations of a sentence, with their common parts shared.
//!
//! # Features
//!
//! `cli`, on by default, builds the `nabla` command. Without it nothing depends on a terminal.

#![warn(missing_docs)]
// Listings, proofs and help are reached only by the command. The default build checks for dead code.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod automaton;
mod builtins;
mod chart;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod forest;
mod hash;
mod index;
mod machine;
mod program;
mod relation;
mod runtime;
mod search;
mod semiring;
mod session;
mod syntax;
mod term;
mod transform;
mod tuning;

pub use automaton::{Inference, ItemNotation, Move, Search, Strategy};
pub use forest::{Ambiguity, Count, Forest, Node, NodeKind, Place, Reading, Tree, Trees};
pub use forest::{Body, PackedNode, Ranking, Weighted};
pub use forest::{Drawing, Edge, Role, Vertex};
pub use runtime::StopReason;
pub use search::{CallGroups, DottedRule, Item, Observer, Stats};
pub use session::{Answer, Answers, Canceller, Session, SharedProgram, Value, Values};
pub use session::{Attempt, Chart, ChartItem, Clash, Expected, ListedRule, Rejection, WhyNot};
pub use session::{Diagnostic, Error, Location, Severity};
pub use session::{Expectation, ParseOptions, Parser, Sentences, TextFile, read_suite};
pub use session::{Finding, GrammarSummary, Planned, Report};
pub use session::{Samples, Training};
pub use transform::Transformation;
#[doc(hidden)]
pub use tuning::Tuning;
