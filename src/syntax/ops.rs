//! The table of operators.

use crate::index::IdVec;
use crate::term::{Atom, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixity {
    Prefix,
    Infix,
    Postfix,
}

/// Where an operator `f` stands. A `y` operand may have its priority, and an `x` must have less.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OpKind {
    Fx,
    Fy,
    Xfx,
    Xfy,
    Yfx,
    Xf,
    Yf,
}

use OpKind::*;

impl OpKind {
    pub fn from_name(name: &str) -> Option<OpKind> {
        [Fx, Fy, Xfx, Xfy, Yfx, Xf, Yf].into_iter().find(|kind| kind.name() == name)
    }

    pub fn name(self) -> &'static str {
        ["fx", "fy", "xfx", "xfy", "yfx", "xf", "yf"][self as usize]
    }

    pub fn fixity(self) -> Fixity {
        match self {
            Fx | Fy => Fixity::Prefix,
            Xfx | Xfy | Yfx => Fixity::Infix,
            Xf | Yf => Fixity::Postfix,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Op {
    pub priority: u16,
    pub kind: OpKind,
}

impl Op {
    pub const MAX_PRIORITY: u16 = 1200;
    /// The highest priority that an argument or a list item is written with, unbracketed.
    pub const ARGUMENT_PRIORITY: u16 = 999;
    pub(super) const COMMA: Op = Op { priority: 1000, kind: Xfy };

    /// A program that makes the dot a right-associative operator means the list cell of older Prologs.
    #[inline]
    pub(super) fn is_list_dot(self, name: Atom) -> bool {
        name == Atom::DOT && self.kind == Xfy
    }

    /// The highest priority that the left operand may have.
    pub fn left(self) -> u16 {
        self.priority - u16::from(!matches!(self.kind, Yfx | Yf))
    }

    /// The highest priority that the right operand may have.
    pub fn right(self) -> u16 {
        self.priority - u16::from(!matches!(self.kind, Xfy | Fy))
    }
}

/// Why `op/3` refuses a declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OpError {
    /// `domain_error(operator_priority, _)`.
    Priority,
    /// `permission_error(modify, operator, ',')`.
    Comma,
    /// `permission_error(create, operator, _)`: `[]`, `{}`, or `|` other than as an infix above the comma.
    Reserved,
}

const DEFAULTS: &[(u16, OpKind, &str)] = &[
    (1200, Xfx, ":- --> =>"),
    (1200, Fx, ":- ?-"),
    (1150, Fx, "dynamic discontiguous initialization meta_predicate module_transparent multifile public"),
    (1150, Fx, "table untable thread_initialization thread_local volatile"),
    (1105, Xfy, "|"),
    (1100, Xfy, ";"),
    (1050, Xfy, "-> *->"),
    (1000, Xfy, ","),
    (900, Fy, "\\+"),
    (800, Xfx, ":="),
    (700, Xfx, "< = =.. =@= \\=@= =:= =< == =\\= > >= @< @=< @> @>= \\= \\== as is >:< :<"),
    (600, Xfy, ":"),
    (500, Yfx, "+ - /\\ \\/"),
    (400, Yfx, "* / // mod rdiv << >> rem div xor"),
    (200, Xfx, "**"),
    (200, Xfy, "^"),
    (200, Fy, "- + \\"),
    (1, Fx, "$"),
];

/// Indexed by atom. The defaults are among the first atoms, so most names fall past the end.
#[derive(Clone, Debug, Default)]
pub struct Ops {
    by_name: IdVec<Atom, [Option<Op>; 3]>,
}

impl Ops {
    pub fn new(terms: &mut Terms) -> Ops {
        let mut ops = Ops::default();
        for &(priority, kind, names) in DEFAULTS {
            for name in names.split(' ') {
                ops.by_name.entry(terms.atom(name))[kind.fixity() as usize] = Some(Op { priority, kind });
            }
        }
        ops
    }

    /// Does what `op/3` does for one name. Priority 0 removes the operator.
    pub fn declare(&mut self, priority: i64, kind: OpKind, name: Atom) -> Result<(), OpError> {
        let in_range = u16::try_from(priority).ok().filter(|&priority| priority <= Op::MAX_PRIORITY);
        let priority = in_range.ok_or(OpError::Priority)?;
        let suits_bar = kind.fixity() == Fixity::Infix && (priority == 0 || priority > Op::COMMA.priority);
        match name {
            Atom::COMMA => return Err(OpError::Comma),
            Atom::NIL | Atom::CURLY => return Err(OpError::Reserved),
            Atom::BAR if !suits_bar => return Err(OpError::Reserved),
            _ => {}
        }
        self.by_name.entry(name)[kind.fixity() as usize] = (priority > 0).then_some(Op { priority, kind });
        Ok(())
    }

    #[inline]
    pub fn get(&self, name: Atom, fixity: Fixity) -> Option<Op> {
        self.by_name.get(name)?[fixity as usize]
    }

    pub fn is_operator(&self, name: Atom) -> bool {
        self.highest_priority(name) > 0
    }

    pub(super) fn highest_priority(&self, name: Atom) -> u16 {
        self.by_name.get(name).into_iter().flatten().flatten().map(|op| op.priority).max().unwrap_or(0)
    }

    /// Every operator, in a repeatable order.
    pub fn iter(&self) -> impl Iterator<Item = (Atom, Op)> {
        self.by_name.ids().flat_map(|name| self.by_name[name].into_iter().flatten().map(move |op| (name, op)))
    }
}
