//! The stack of frames and the stack of choices.
//!
//! A frame is named by the index of its first register. The two cells before that say where to
//! continue and how far down the caller's frame lies. A *base frame* belongs to no rule: it holds
//! a number, a count, and that many values.

use super::garbage::BigWatch;
use crate::automaton::ProcId;
use crate::engine::Engine;
use crate::engine::code::Pc;
use crate::engine::link::Candidates;
use crate::engine::tabling::TableId;
use crate::index::Id;
use crate::program::Generation;
use crate::term::{Mark, Term};

pub const HEADER: usize = 2;

pub struct Stack {
    pub cells: Vec<Term>,
    pub choices: Vec<Choice>,
    pub frame: usize,
    /// The cells below this are needed by some choice.
    pub floor: usize,
    /// The height of the choice stack when the running procedure was called.
    pub height_at_call: usize,
    /// A live list of what the computation rests on. See `premises`.
    pub premises: Term,
    /// The table that the computation is finding answers for.
    pub owner: Option<TableId>,
    pub after_request: Pc,
    /// How many cells of the heap the last collection kept.
    pub survivors: usize,
    pub bigs: BigWatch,
}

/// A state to go back to, and what to try there.
#[derive(Clone, Copy)]
pub struct Choice {
    pub alt: Alt,
    pub frame: u32,
    pub floor: u32,
    pub mark: Mark,
    pub owner: Option<TableId>,
    pub premises: Term,
}

#[derive(Clone, Copy, Debug)]
pub enum Alt {
    /// The bottom of a query.
    Stop,
    Clauses(Candidates),
    /// Ground facts of this arity, which a table is taking in batches.
    Facts(Candidates, u32),
    /// Clauses that may since have been erased.
    Dynamic(Candidates, Generation),
    /// The same, for `clause/2`.
    Inspect(Candidates, Generation),
    Else(Pc),
    /// An `Else` that a soft cut has taken away.
    Spent,
    /// A call that was interrupted to look at the clock.
    Call(ProcId),
    Catch,
    /// Takes up the computations that were put off within it.
    Scope,
    /// The bottom of the computation of a table, which is at `depth` among the incomplete ones.
    Generator {
        depth: u32,
    },
    /// The answers of a table from `next` on. At `patience`, it is time to let others have a turn.
    Answers {
        table: TableId,
        next: u32,
        patience: u32,
    },
    /// Some answers of a table, for an item that was waiting for them.
    Feed {
        table: TableId,
        next: u32,
        end: u32,
    },
    /// The same, for a rule that ends with the call.
    Batch {
        table: TableId,
        next: u32,
        end: u32,
    },
    Negation(TableId),
}

impl Alt {
    pub fn all_answers(table: TableId) -> Alt {
        Alt::Answers { table, next: 0, patience: 0 }
    }
}

#[derive(Clone, Copy)]
pub struct Registers {
    frame: usize,
    premises: Term,
    owner: Option<TableId>,
}

/// The first thing in a continuation that cares how solutions arrive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Context {
    /// They become answers of a table.
    Table,
    Query,
    /// The frame will cut back to this height, or leave the scope that begins there.
    Barrier {
        height: usize,
        frame: usize,
    },
    Bag(usize),
    /// It lies too deep to look for.
    Unknown,
}

impl Default for Stack {
    fn default() -> Stack {
        Stack {
            cells: Vec::new(),
            choices: Vec::new(),
            frame: 0,
            floor: 0,
            height_at_call: 0,
            premises: Term::NIL,
            owner: None,
            after_request: Pc::FAIL,
            survivors: 0,
            bigs: BigWatch::default(),
        }
    }
}

impl Stack {
    /// Where the frame continues, and the frame in which it does.
    #[inline(always)]
    pub fn continuation(&self, frame: usize) -> (Pc, usize) {
        (Pc::new(self.cells[frame - 2].to_count()), frame - self.cells[frame - 1].to_count())
    }

    #[inline(always)]
    pub fn link(&mut self, frame: usize, pc: Pc, caller: usize) {
        self.cells[frame - 2] = pc.into();
        self.cells[frame - 1] = Term::count(frame - caller);
    }

    /// The continuations from `frame` out to that of the query or of the table being filled.
    pub fn chain(&self, frame: usize) -> impl Iterator<Item = (Pc, usize)> + '_ {
        let outer = |&(pc, frame): &(Pc, usize)| (!pc.is_outermost()).then(|| self.continuation(frame));
        std::iter::successors(Some(self.continuation(frame)), outer)
    }

    #[inline(always)]
    pub fn base_values(&self, frame: usize) -> &[Term] {
        &self.cells[frame + 2..frame + 2 + self.cells[frame + 1].to_count()]
    }

    #[inline(always)]
    pub fn reserve(&mut self, top: usize) {
        if top > self.cells.len() {
            self.grow(top);
        }
    }

    #[cold]
    fn grow(&mut self, top: usize) {
        self.cells.resize(top + 1024, Term::NIL);
    }

    /// Where a frame can begin above the current one, whose size is given, with room for `margin` registers.
    #[inline(always)]
    pub fn place_above(&mut self, size: usize, margin: usize) -> usize {
        let frame = (self.frame + size).max(self.floor) + HEADER;
        self.reserve(frame + margin);
        frame
    }

    /// Replaces the registers of the current frame.
    #[inline(always)]
    pub fn set_args(&mut self, args: &[Term]) {
        self.write(self.frame, args);
    }

    #[inline(always)]
    fn write(&mut self, at: usize, values: &[Term]) {
        self.reserve(at + values.len());
        match *values {
            [value] => self.cells[at] = value,
            _ => self.cells[at..][..values.len()].copy_from_slice(values),
        }
    }

    pub fn registers(&self) -> Registers {
        Registers { frame: self.frame, premises: self.premises, owner: self.owner }
    }

    pub fn restore(&mut self, registers: Registers) {
        Registers { frame: self.frame, premises: self.premises, owner: self.owner } = registers;
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.cells[..]) + size_of_val(&self.choices[..])
    }
}

impl Engine {
    /// `size` is how many registers of the current frame the alternative needs.
    #[inline(always)]
    pub(in crate::engine) fn push_choice(&mut self, alt: Alt, size: usize) {
        let (stack, mark) = (&mut self.stack, self.runtime.terms.mark());
        stack.floor = stack.floor.max(stack.frame + size);
        let (frame, floor) = (stack.frame as u32, stack.floor as u32);
        stack.choices.push(Choice { alt, frame, floor, mark, owner: stack.owner, premises: stack.premises });
        self.runtime.terms.protect(mark);
    }

    #[inline(always)]
    pub(in crate::engine) fn pop_choice(&mut self) {
        self.cut(self.stack.choices.len() - 1);
    }

    #[inline(always)]
    pub(in crate::engine) fn replace_choice(&mut self, alt: Alt) {
        if let Some(choice) = self.stack.choices.last_mut() {
            choice.alt = alt;
        }
    }

    #[inline(always)]
    pub(in crate::engine) fn cut(&mut self, height: usize) {
        self.stack.choices.truncate(height);
        let (floor, mark) =
            self.stack.choices.last().map_or((0, Mark::default()), |top| (top.floor, top.mark));
        self.stack.floor = floor as usize;
        self.runtime.terms.protect(mark);
    }

    /// Goes back to the state of the newest choice, which stays.
    #[inline(always)]
    pub(in crate::engine) fn rewind(&mut self) -> Alt {
        let stack = &mut self.stack;
        let choice = stack.choices.last().expect("a query has a choice at its bottom");
        self.runtime.terms.undo(choice.mark);
        (stack.frame, stack.premises, stack.owner) = (choice.frame as usize, choice.premises, choice.owner);
        choice.alt
    }

    /// Starts a frame above the current one, whose size is given and which continues at `pc`.
    #[inline(always)]
    pub(in crate::engine) fn new_frame(&mut self, pc: Pc, size: usize) -> usize {
        let frame = self.stack.place_above(size, self.code.margin());
        self.stack.link(frame, pc, self.stack.frame);
        frame
    }

    /// Puts a base frame above all that the choices need, and above it the frame of a call.
    #[inline]
    pub(in crate::engine) fn push_base_frame(
        &mut self,
        pc: Pc,
        number: usize,
        values: &[Term],
        args: &[Term],
    ) {
        let base = self.stack.floor + HEADER;
        self.stack.reserve(base + 2 + values.len());
        self.stack.link(base, Pc::FAIL, base);
        self.fill_base_frame(base, pc, number, values, args);
    }

    /// Makes `base`, which keeps its own continuation, a base frame, and starts a call above it.
    #[inline(always)]
    pub(in crate::engine) fn fill_base_frame(
        &mut self,
        base: usize,
        pc: Pc,
        number: usize,
        values: &[Term],
        args: &[Term],
    ) {
        self.stack.write(base, &[Term::count(number), Term::count(values.len())]);
        self.stack.write(base + 2, values);
        self.stack.frame = base;
        self.stack.frame = self.new_frame(pc, 2 + values.len());
        self.stack.set_args(args);
    }

    /// Looks outwards through at most `depth` frames. A `catch/3` on the way is of no account.
    pub(in crate::engine) fn context(&mut self, depth: usize) -> Context {
        for (pc, frame) in self.stack.chain(self.stack.frame).take(depth) {
            match pc {
                Pc::ANSWER => return Context::Table,
                Pc::SOLUTION => return Context::Query,
                Pc::UNSEEN => continue,
                _ => {}
            }
            let values = self.code.live(pc).iter().map(|register| self.stack.cells[frame + register.index()]);
            if !values.clone().any(Term::is_marker) {
                continue;
            }
            if let Some(bag) = values.clone().find_map(Term::as_handle) {
                let barrier = values.filter_map(Term::as_barrier).max();
                return barrier.map_or(Context::Bag(bag), |height| Context::Barrier { height, frame });
            }
            let is_catch = |height: &usize| {
                self.stack
                    .choices
                    .get(*height)
                    .is_some_and(|choice| matches!(choice.alt, Alt::Catch) && choice.frame as usize == frame)
            };
            if let Some(height) = values.filter_map(Term::as_barrier).max().filter(|height| !is_catch(height))
            {
                return Context::Barrier { height, frame };
            }
        }
        Context::Unknown
    }
}
