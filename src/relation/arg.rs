//! The arguments of a rule without function symbols.

use crate::term::Term;

pub type Var = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arg {
    Var(Var),
    Const(Term),
}

impl Arg {
    /// Stands in a column that a row has only to be as wide as others, or to have any.
    pub const PADDING: Arg = Arg::Const(Term::NIL);

    pub fn var(self) -> Option<Var> {
        if let Arg::Var(var) = self { Some(var) } else { None }
    }
}
