//! Rules as instructions over the registers of a frame.
//!
//! A caller puts the arguments in the first registers. On any one path through a rule each register
//! is written once, and control only moves forwards.

mod compile;
mod expression;
mod freshness;
mod instruction;
mod letters;
mod pauses;
mod question;
mod short;
mod span;

use std::num::NonZeroU32;

use crate::automaton::{ProcId, ScopeKind};
use crate::hash::{Map, Set};
use crate::index::{Id, IdVec, id_type};
use crate::program::ClauseId;
use crate::term::Term;
pub use expression::{Comparison, Operation, Test, as_floats, small_value};
pub use freshness::FreshArgs;
pub use instruction::{Args, Callee, FLAT_ARITY, Instr, Operand};
use letters::Letters;
pub use question::{Class, Exits, Outcome, Pair, Relation};
pub use short::{SHORT_REACH, Short, Sources};
pub use span::{Span, Turn};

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
id_type!(pub SpanId);
id_type!(
    /// A procedure or a scope around it, as called with certain arguments fresh.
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

pub struct Code {
    pub instructions: IdVec<Pc, Instr>,
    pub operands: Vec<Operand>,
    pub constants: IdVec<ConstId, Term>,
    pub letters: IdVec<LettersId, Letters>,
    pub spans: IdVec<SpanId, Span>,
    exits: Vec<(Term, Pc)>,
    entrances: Map<(Callee, FreshArgs), Entrance>,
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
            spans: IdVec::default(),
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
        if !matches!(callee, Callee::Procedure(_) | Callee::Scope(..)) {
            return Entrance::NONE;
        }
        *self.entrances.entry((callee, fresh)).or_insert_with(|| self.shortcuts.push((fresh, Pc::EXIT)))
    }

    /// Gives the `outer` entrance of a scope its shortcut.
    pub fn add_scope(
        &mut self,
        outer: Entrance,
        procedure: ProcId,
        kind: ScopeKind,
        observed: u16,
        arity: usize,
    ) {
        let entrance = self.entrance(Callee::Procedure(procedure), self.fresh_at(outer));
        let start =
            self.instructions.push(Instr::Scope { procedure, entrance, kind, observed, arity: arity as u32 });
        self.set_shortcut(outer, Some(start));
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

    /// Whether the frame that goes on at `pc` may hold a barrier or a handle.
    #[inline(always)]
    pub fn may_be_marked(&self, pc: Pc) -> bool {
        !matches!(self.instructions[Pc(pc.0 - 1)], Instr::Call { may_be_marked: false, .. })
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

impl From<Pc> for Term {
    #[inline(always)]
    fn from(pc: Pc) -> Term {
        Term::count(pc.index())
    }
}
