//! Definite clauses and grammars, run as logical push-down automata by dynamic programming.

mod automaton;
mod engine;
mod forest;
mod hash;
mod index;
mod program;
mod syntax;
mod term;
mod transform;
