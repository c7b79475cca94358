//! What a command of the prompt consists of.

use crate::cli::app::{App, Status};
use crate::session::Error;

pub struct Command {
    pub name: &'static str,
    pub usage: &'static str,
    pub summary: &'static str,
    pub argument: Argument,
    /// Takes the rest of the line, trimmed.
    pub run: Handler,
}

pub type Handler = fn(&mut App, &str) -> Result<Status, Error>;

/// What Tab completes after a command.
#[derive(Clone, Copy)]
pub enum Argument {
    Text,
    Files,
    Goal,
    Word(fn() -> Vec<String>),
    WordOrPredicate(fn() -> Vec<String>),
}

/// An argument without the full stop that habit puts after it.
pub fn bare(argument: &str) -> &str {
    argument.strip_suffix('.').filter(|rest| !rest.ends_with('.')).unwrap_or(argument)
}
