//! The depth-first machine: frames, choices, and the loop that runs instructions.

mod backtrack;
mod bags;
mod closure;
mod database;
mod frame;
mod garbage;
pub mod lambda;
mod primitives;
mod run;
mod stack;
mod unwind;
mod wanted;

pub use bags::Bags;
pub use stack::{Alt, Choice, Context, HEADER, Registers, Stack};
pub use unwind::Failure;
