//! Runs an automaton.

pub mod builtins;
mod derivations;
mod outcome;
mod runtime;
mod settings;

pub use derivations::{Derivations, Label, NodeId};
pub use outcome::{Exception, Item, Move, Observer, Outcome, Solution, Stats, StopReason};
pub use runtime::{Addition, Runtime};
pub use settings::{Limits, Search, Settings, Strategy};
