//! The machine's instructions, and what each reads, writes and goes on to.

use std::ops::Range;

use super::{
    Comparison, ConstId, Entrance, Exits, LettersId, NodeId, Operation, Pc, Reg, Relation, Short, SpanId,
    Test,
};
use crate::automaton::{DecisionId, Primitive, ProcId, ScopeKind};
use crate::builtins::Native;
use crate::index::Id;
use crate::program::PredId;
use crate::program::grammar::Ways;
use crate::term::{Functor, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Reg(Reg),
    /// The first occurrence of a variable, which this instruction puts in the register.
    Fresh(Reg),
    Const(ConstId),
}

/// A run of operands in [`Code::operands`](super::Code::operands).
#[derive(Clone, Copy, Debug)]
pub struct Args {
    pub(super) start: u32,
    pub(super) end: u32,
}

impl Args {
    #[inline(always)]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A wider call is frozen in the usual way. See `machine::flat`.
pub const FLAT_ARITY: usize = 6;

/// Where an instruction has a `size`, that is how many registers its rule uses.
#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub enum Instr {
    Fail,
    Exit,
    Solution,
    Answer,
    Leave,

    NewVar(Reg),
    Set {
        target: Reg,
        value: Operand,
    },
    Unify {
        left: Reg,
        right: Operand,
    },
    GetList {
        source: Reg,
        head: Operand,
        tail: Operand,
    },
    /// The two forms of it that naive reverse runs, which need not ask what their operands are:
    /// with a fresh tail, and a head that is fresh or else in a register.
    SplitList {
        source: Reg,
        head: Reg,
        tail: Reg,
    },
    ExtendList {
        source: Reg,
        head: Reg,
        tail: Reg,
    },
    /// `SplitList` and then `ExtendList` with the same head, as in `append/3`.
    PassHead {
        source: Reg,
        head: Reg,
        tail: Reg,
        target: Reg,
        rest: Reg,
    },
    /// `GetStruct` with new variables for all its arguments, in the registers from `first` on.
    SplitStruct {
        source: Reg,
        functor: Functor,
        first: Reg,
    },
    GetStruct {
        source: Reg,
        functor: Functor,
        args: Args,
    },
    /// Binds a fresh variable: to a value, to a new compound, or to a list with a new tail.
    Bind {
        var: Reg,
        value: Operand,
    },
    BindStruct {
        var: Reg,
        functor: Functor,
        args: Args,
    },
    BindList {
        var: Reg,
        head: Reg,
        tail: Reg,
    },
    Put {
        target: Reg,
        functor: Functor,
        args: Args,
    },
    Thaw {
        target: Reg,
        term: ConstId,
    },

    /// The commonest operations, which spare the choice among all.
    Add {
        subtracts: bool,
        target: Reg,
        left: Operand,
        right: Operand,
    },
    /// With a small integer on the right.
    AddSmall {
        subtracts: bool,
        target: Reg,
        left: Reg,
        right: Term,
    },
    CompareSmall {
        comparison: Comparison,
        left: Reg,
        right: Term,
        otherwise: Pc,
    },
    Compute {
        operation: Operation,
        target: Reg,
        left: Operand,
        right: Operand,
    },
    Compare {
        comparison: Comparison,
        left: Operand,
        right: Operand,
        otherwise: Pc,
    },
    Test {
        test: Test,
        left: Operand,
        right: Operand,
        otherwise: Pc,
    },
    Among {
        source: Reg,
        letters: LettersId,
        otherwise: Pc,
    },
    /// `arg/3`, for a number that the compound has. Otherwise the next instruction calls it.
    Arg {
        target: Reg,
        number: Operand,
        compound: Operand,
    },
    /// `compare/3`, for an order that is a new variable.
    Order {
        target: Reg,
        left: Operand,
        right: Operand,
    },
    Builtin {
        native: Native,
        pred: PredId,
        has_effect: bool,
        /// The place of an argument that is fresh.
        fresh: Option<u8>,
        args: Args,
    },
    Primitive {
        primitive: Primitive,
        args: Args,
        size: u32,
    },

    Call {
        /// Whether its frame may hold a barrier or a handle.
        may_be_marked: bool,
        callee: Callee,
        entrance: Entrance,
        args: Args,
        size: u32,
        short: Short,
        /// It has at most [`FLAT_ARITY`] arguments, and no new variable is among them twice.
        is_flat: bool,
    },
    /// A last call, which takes over the frame unless a choice still needs it.
    Execute {
        callee: Callee,
        entrance: Entrance,
        args: Args,
        size: u32,
        short: Short,
    },
    Proceed,

    Try {
        otherwise: Pc,
        size: u32,
    },
    /// Notes which ways of a decision may fit the input. It has an exit for each way that may be the only one.
    Predict {
        target: Reg,
        input: Reg,
        decision: DecisionId,
        exits: Exits,
    },
    /// Passes over a `way` that does not. If it does, this is `Try` if one of the `later` ones does too.
    TryWay {
        way: u8,
        ways: Reg,
        otherwise: Pc,
        size: u32,
        later: Ways,
    },
    Jump(Pc),
    /// Notes the height of the choice stack, now or as it was when the procedure was called.
    Mark {
        target: Reg,
        at_call: bool,
    },
    Cut(Reg),
    /// A cut that only unifications and tests come before, and so needs no mark.
    NeckCut,
    SoftCut(Reg),

    /// Goes by the key of a register. If that is listed, the arguments go in the registers from `first` on.
    Switch {
        source: Reg,
        first: Reg,
        /// The likeliest key, and its exit.
        key: Term,
        hit: Pc,
        exits: Exits,
    },
    Relate {
        relation: Relation,
        left: Reg,
        right: Operand,
        exits: Exits,
    },
    /// Takes the turns of a loop that only read a letter each, and goes on at the `start` of its code.
    Span {
        span: SpanId,
        start: Pc,
    },
    /// Where backtracking comes for the next clause, which may read the first `size` registers.
    Retry {
        size: u32,
        code: Pc,
    },
    /// A node that no call has come to yet, and the `Retry` that leads to it, if one does.
    Sprout(NodeId, Option<Pc>),
    /// The exits of a question that no call has taken yet.
    Grow(NodeId, Pc),
    /// Begins a call as one without a shortcut does.
    Enter(ProcId),
    /// The shortcut of a [`Callee::Scope`].
    Scope {
        kind: ScopeKind,
        observed: u16,
        arity: u32,
        procedure: ProcId,
        entrance: Entrance,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    Procedure(ProcId),
    /// With the number of arguments that anything outside it can look at.
    Scope(ProcId, ScopeKind, u16),
    /// The first argument, with the others added to it.
    Closure,
    /// The procedure whose number is the first argument.
    Computed,
    /// `clause/2`, with a reference to the clause as a third argument.
    Clauses,
}

impl Instr {
    /// Visits the registers used, those written as [`Operand::Fresh`].
    pub(super) fn each_operand(self, operands: &[Operand], visit: impl FnMut(Operand)) {
        use Operand::{Fresh, Reg};
        const NONE: Operand = Operand::Const(ConstId(0));
        if let Instr::PassHead { source, head, tail, target, rest } = self {
            return [Reg(source), Fresh(head), Fresh(tail), Reg(target), Fresh(rest)]
                .into_iter()
                .for_each(visit);
        }
        if let Instr::SplitStruct { source, functor, first } = self {
            let args = (first.index()..).take(functor.arity()).map(|index| Fresh(Id::new(index)));
            return args.chain([Reg(source)]).for_each(visit);
        }
        if let Instr::Retry { size, .. } = self {
            return (0..size as usize).map(|index| Reg(Id::new(index))).for_each(visit);
        }
        let (own, args) = match self {
            Instr::Arg { target, number, compound } => ([Fresh(target), number, compound], None),
            Instr::AddSmall { target, left, .. } => ([Fresh(target), Reg(left), NONE], None),
            Instr::Predict { target, input, .. } => ([Fresh(target), Reg(input), NONE], None),
            Instr::CompareSmall { left, .. }
            | Instr::TryWay { ways: left, .. }
            | Instr::Among { source: left, .. } => ([Reg(left), NONE, NONE], None),
            Instr::Bind { var, value } => ([Reg(var), value, NONE], None),
            Instr::BindStruct { var, args, .. } => ([Reg(var), NONE, NONE], Some(args)),
            Instr::BindList { var, head, tail } => ([Reg(var), Reg(head), Fresh(tail)], None),
            Instr::Set { target, value } => ([Fresh(target), value, NONE], None),
            Instr::Unify { left, right } => ([Reg(left), right, NONE], None),
            Instr::GetList { source, head, tail } => ([Reg(source), head, tail], None),
            Instr::SplitList { source, head, tail } => ([Reg(source), Fresh(head), Fresh(tail)], None),
            Instr::ExtendList { source, head, tail } => ([Reg(source), Reg(head), Fresh(tail)], None),
            Instr::GetStruct { source, args, .. } => ([Reg(source), NONE, NONE], Some(args)),
            Instr::Put { target, args, .. } => ([Fresh(target), NONE, NONE], Some(args)),
            Instr::NewVar(target) | Instr::Thaw { target, .. } | Instr::Mark { target, .. } => {
                ([Fresh(target), NONE, NONE], None)
            }
            Instr::Order { target, left, right }
            | Instr::Add { target, left, right, .. }
            | Instr::Compute { target, left, right, .. } => ([Fresh(target), left, right], None),
            Instr::Compare { left, right, .. } | Instr::Test { left, right, .. } => {
                ([left, right, NONE], None)
            }
            Instr::Builtin { args, .. }
            | Instr::Primitive { args, .. }
            | Instr::Call { args, .. }
            | Instr::Execute { args, .. } => ([NONE; 3], Some(args)),
            Instr::Cut(barrier) | Instr::SoftCut(barrier) => ([Reg(barrier), NONE, NONE], None),
            _ => ([NONE; 3], None),
        };
        own.iter().chain(args.map_or(&[][..], |args| &operands[args.range()])).copied().for_each(visit);
    }

    pub(super) fn successors(self, pc: Pc) -> [Option<Pc>; 2] {
        match self {
            Instr::Fail | Instr::Proceed | Instr::Execute { .. } | Instr::Retry { .. } => [None, None],
            Instr::Jump(target) => [Some(target), None],
            Instr::Try { otherwise, .. }
            | Instr::TryWay { otherwise, .. }
            | Instr::Among { otherwise, .. }
            | Instr::Compare { otherwise, .. }
            | Instr::CompareSmall { otherwise, .. }
            | Instr::Test { otherwise, .. } => [Some(pc.next()), Some(otherwise)],
            _ => [Some(pc.next()), None],
        }
    }
}
