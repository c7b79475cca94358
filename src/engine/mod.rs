//! Runs an automaton.

mod derivations;
mod outcome;
mod settings;

pub use derivations::{Derivations, Label, NodeId};
pub use outcome::{Exception, Item, Move, Observer, Outcome, Solution, Stats, StopReason};
pub use settings::{Limits, Search, Settings, Strategy};
