//! Rules as instructions over the registers of a frame.
//!
//! A caller puts the arguments in the first registers. On any one path through a rule each register
//! is written once, and control only moves forwards.

mod compile;
mod expression;
mod freshness;
mod letters;
mod pauses;
mod question;
mod short;

use std::num::NonZeroU32;
use std::ops::Range;

use crate::automaton::{DecisionId, Primitive, ProcId, ScopeKind};
use crate::builtins::Native;
use crate::hash::{Map, Set};
use crate::index::{Id, IdVec, id_type};
use crate::program::grammar::Ways;
use crate::program::{ClauseId, PredId};
use crate::term::{Functor, Term};
pub use expression::{Comparison, Operation, Test, small_value};
pub use freshness::FreshArgs;
use letters::Letters;
pub use question::{Class, Exits, Outcome, Pair, Relation};
pub use short::{SHORT_REACH, Short, Sources};

id_type!(
    /// A node of a decision tree, which the linker keeps.
    pub NodeId
);
id_type!(
    /// The place of an instruction.
    pub Pc
);
id_type!(pub Reg);
id_type!(pub ConstId);
id_type!(pub LettersId);
id_type!(
    /// A procedure, as called with certain arguments fresh. That of a scope only says which they are.
    pub Entrance
);

impl Entrance {
    /// For a call of anything but a known procedure. It never has a shortcut.
    pub const NONE: Entrance = Entrance(0);
}

/// What is known when a rule begins.
#[derive(Clone, Copy, Default)]
pub struct Given<'a> {
    /// Terms of the rule that its parameters hold.
    pub matched: &'a [(Term, Reg)],
    pub fresh: FreshArgs,
}

impl Pc {
    pub const FAIL: Pc = Pc(0);
    pub const EXIT: Pc = Pc(1);
    /// The continuations of the base frames, which belong to no rule.
    pub const SOLUTION: Pc = Pc(2);
    pub const ANSWER: Pc = Pc(3);
    /// Those of scopes.
    pub const LEAVE: Pc = Pc(4);
    pub const COMMIT: Pc = Pc(5);
    /// Calls the goal in the first register, in place of the `catch/3` whose frame this is.
    pub const RECOVER: Pc = Pc(6);

    #[inline(always)]
    pub fn next(self) -> Pc {
        Pc(self.0 + 1)
    }

    /// Whether no frame of this computation lies under one that continues here.
    pub fn is_outermost(self) -> bool {
        self == Pc::SOLUTION || self == Pc::ANSWER
    }

    pub fn is_base(self) -> bool {
        self <= Pc::COMMIT
    }

    pub fn is_scope(self) -> bool {
        self == Pc::LEAVE || self == Pc::COMMIT
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Reg(Reg),
    /// The first occurrence of a variable, which this instruction puts in the register.
    Fresh(Reg),
    Const(ConstId),
}

/// A run of operands in [`Code::operands`].
#[derive(Clone, Copy, Debug)]
pub struct Args {
    start: u32,
    end: u32,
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
}

#[derive(Clone, Copy, Debug)]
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

pub struct Code {
    pub instructions: IdVec<Pc, Instr>,
    pub operands: Vec<Operand>,
    pub constants: IdVec<ConstId, Term>,
    pub letters: IdVec<LettersId, Letters>,
    exits: Vec<(Term, Pc)>,
    entrances: Map<(Option<ProcId>, FreshArgs), Entrance>,
    /// For each entrance, what is fresh there, and where a call can go at once, or [`Pc::EXIT`].
    shortcuts: IdVec<Entrance, (FreshArgs, Pc)>,
    /// Where each rule starts, and the clause that it came from.
    origins: Vec<(Pc, Option<ClauseId>)>,
    /// For each place that has been asked about, where its live registers start in `registers`.
    live: IdVec<Pc, Option<NonZeroU32>>,
    /// Runs of registers, each after its length.
    registers: Vec<Reg>,
    margin: usize,
    pauses: pauses::Pauses,
}

impl Default for Code {
    fn default() -> Code {
        let recover = Instr::Execute {
            callee: Callee::Closure,
            entrance: Entrance::NONE,
            args: Args { start: 0, end: 1 },
            size: 1,
            short: Short::None,
        };
        Code {
            instructions: vec![
                Instr::Fail,
                Instr::Exit,
                Instr::Solution,
                Instr::Answer,
                Instr::Leave,
                Instr::Proceed,
                recover,
            ]
            .into(),
            operands: vec![Operand::Reg(Reg(0))],
            constants: IdVec::default(),
            letters: IdVec::default(),
            exits: Vec::new(),
            entrances: Map::default(),
            shortcuts: vec![(FreshArgs::default(), Pc::EXIT)].into(),
            origins: Vec::new(),
            live: IdVec::default(),
            registers: Vec::new(),
            margin: SHORT_REACH,
            pauses: Default::default(),
        }
    }
}

impl Code {
    /// No rule uses more registers than this.
    #[inline(always)]
    pub fn margin(&self) -> usize {
        self.margin
    }

    #[inline(always)]
    pub fn operands(&self, args: Args) -> &[Operand] {
        &self.operands[args.range()]
    }

    pub fn entrance(&mut self, callee: Callee, fresh: FreshArgs) -> Entrance {
        let procedure = match callee {
            Callee::Procedure(procedure) => Some(procedure),
            Callee::Scope(..) => None,
            Callee::Closure | Callee::Computed | Callee::Clauses => return Entrance::NONE,
        };
        *self.entrances.entry((procedure, fresh)).or_insert_with(|| self.shortcuts.push((fresh, Pc::EXIT)))
    }

    #[inline(always)]
    pub fn shortcut(&self, entrance: Entrance) -> Option<Pc> {
        Some(self.shortcuts[entrance].1).filter(|&code| code != Pc::EXIT)
    }

    pub fn set_shortcut(&mut self, entrance: Entrance, code: Option<Pc>) {
        self.shortcuts[entrance].1 = code.unwrap_or(Pc::EXIT);
    }

    pub fn fresh_at(&self, entrance: Entrance) -> FreshArgs {
        self.shortcuts[entrance].0
    }

    pub fn clause_at(&self, pc: Pc) -> Option<ClauseId> {
        let after = self.origins.partition_point(|&(start, _)| start <= pc);
        self.origins[..after].last().and_then(|&(_, clause)| clause)
    }

    /// The clause of the call that returns to `pc`.
    pub fn clause_of_caller(&self, pc: Pc) -> Option<ClauseId> {
        let call = Pc(pc.0.saturating_sub(1));
        self.clause_at(if matches!(self[call], Instr::Call { .. }) { call } else { pc })
    }

    /// The size of the frame that a call returns to at `pc`.
    pub fn size_at(&self, pc: Pc) -> usize {
        match self.instructions[Pc(pc.0 - 1)] {
            Instr::Call { size, .. } => size as usize,
            _ => self.frame_size(pc),
        }
    }

    /// The registers that have a value at `pc` and are read after it: all that an item must keep.
    #[inline(always)]
    pub fn live(&mut self, pc: Pc) -> &[Reg] {
        let known = self.live.get(pc).copied().flatten();
        let first = known.map_or_else(|| self.find_live(pc), |first| first.get() as usize);
        &self.registers[first..][..self.registers[first - 1].index()]
    }

    #[cold]
    fn find_live(&mut self, start: Pc) -> usize {
        let (mut read, mut written) = (Vec::new(), Set::default());
        let (mut pending, mut visited) = (vec![start], Set::default());
        while let Some(pc) = pending.pop() {
            if pc.is_base() || !visited.insert(pc) {
                continue;
            }
            let instruction = self.instructions[pc];
            instruction.each_operand(&self.operands, |operand| match operand {
                Operand::Reg(register) => read.push(register),
                Operand::Fresh(register) => _ = written.insert(register),
                Operand::Const(_) => {}
            });
            pending.extend(instruction.successors(pc).into_iter().flatten());
        }
        read.retain(|register| !written.contains(register));
        read.sort_unstable();
        read.dedup();
        self.registers.push(Reg::new(read.len()));
        let first = self.registers.len();
        self.registers.extend(read);
        *self.live.entry(start) = NonZeroU32::new(first as u32);
        first
    }

    pub fn bytes(&self) -> usize {
        self.instructions.bytes()
            + size_of_val(&self.operands[..])
            + self.constants.bytes()
            + size_of_val(&self.exits[..])
            + size_of_val(&self.origins[..])
    }
}

impl std::ops::Index<Pc> for Code {
    type Output = Instr;

    #[inline(always)]
    fn index(&self, pc: Pc) -> &Instr {
        &self.instructions[pc]
    }
}

impl Instr {
    /// Visits the registers used, those written as [`Operand::Fresh`].
    fn each_operand(self, operands: &[Operand], visit: impl FnMut(Operand)) {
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

    fn successors(self, pc: Pc) -> [Option<Pc>; 2] {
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

impl From<Pc> for Term {
    #[inline(always)]
    fn from(pc: Pc) -> Term {
        Term::count(pc.index())
    }
}
