//! The stack of frames and the stack of choices.
//!
//! A frame is named by the index of its first register. The two cells before that say where to
//! continue and how far down the caller's frame lies. A *base frame* belongs to no rule: it holds
//! a count, and that many values.

use super::Machine;
use super::code::Pc;
use super::link::Candidates;
use crate::automaton::ProcId;
use crate::index::{Id, id_type};
use crate::program::Generation;
use crate::term::{Mark, Term};

id_type!(
    /// The machine only carries it, from the start of a computation to its end.
    pub TableId
);
id_type!(
    /// Likewise, for what the driver keeps about a scope.
    pub ScopeId
);

impl TableId {
    /// No table has this number.
    pub const NONE: TableId = TableId(u32::MAX);
}

pub const HEADER: usize = 2;

/// The cells before a frame that continues at `pc`, in the frame of its `caller`.
#[inline(always)]
pub fn header_of(frame: usize, pc: Pc, caller: usize) -> [Term; HEADER] {
    [pc.into(), Term::count(frame - caller)]
}

pub struct Stack<R> {
    pub cells: Vec<Term>,
    pub choices: Vec<Choice<R>>,
    pub frame: usize,
    /// The cells below this are needed by some choice.
    pub floor: usize,
    /// The height of the choice stack when the running procedure was called.
    pub height_at_call: usize,
    pub premises: Term,
    pub owner: Option<TableId>,
    pub within: Within,
    /// Whether the rule of a table has waited, or has come with a choice to a place where paths merge.
    pub has_branched: bool,
}

/// Which kinds of scope lie between a frame and its table or query.
#[derive(Clone, Copy, Default)]
pub struct Within {
    pub trial: bool,
    pub stretch: bool,
    /// Whether the nearest stretch has gone ahead of a choice that would usually come first.
    pub has_overtaken: bool,
}

impl Within {
    #[inline(always)]
    pub fn is_any(self) -> bool {
        self.trial | self.stretch
    }
}

/// A state to go back to, and what to try there.
#[derive(Clone, Copy)]
pub struct Choice<R> {
    pub alt: Alt<R>,
    pub frame: u32,
    pub floor: u32,
    pub mark: Mark,
    pub owner: Option<TableId>,
    pub within: Within,
    pub premises: Term,
}

#[derive(Clone, Copy, Debug)]
pub enum Alt<R> {
    /// The bottom of a query.
    Bottom,
    Clauses(Candidates),
    /// Clauses that may since have been erased.
    Dynamic(Candidates, Generation),
    /// The same, for `clause/2`.
    Inspect(Candidates, Generation),
    Else(Pc),
    /// Nothing: an `Else` that a soft cut has taken away, or a choice that only guards the trail.
    Spent,
    /// A call that was interrupted to look at the clock.
    Call(ProcId),
    Catch,
    Scope(Option<ScopeId>),
    Parked(R),
}

/// What a query that another interrupts was doing.
#[derive(Clone, Copy)]
pub struct Registers {
    /// Of the choice stack.
    pub height: usize,
    frame: usize,
    premises: Term,
    owner: Option<TableId>,
}

impl<R> Default for Stack<R> {
    fn default() -> Stack<R> {
        Stack {
            cells: Vec::new(),
            choices: Vec::new(),
            frame: 0,
            floor: 0,
            height_at_call: 0,
            premises: Term::NIL,
            owner: None,
            within: Within::default(),
            has_branched: false,
        }
    }
}

impl<R> Stack<R> {
    /// Where the frame continues, and the frame in which it does.
    #[inline(always)]
    pub fn continuation(&self, frame: usize) -> (Pc, usize) {
        let header = &self.cells[frame - HEADER..][..HEADER];
        (Pc::new(header[0].to_count()), frame - header[1].to_count())
    }

    #[inline(always)]
    pub fn link(&mut self, frame: usize, pc: Pc, caller: usize) {
        self.cells[frame - HEADER..][..HEADER].copy_from_slice(&header_of(frame, pc, caller));
    }

    /// The continuations from `frame` out to that of the query or of the table being filled.
    pub fn chain(&self, frame: usize) -> impl Iterator<Item = (Pc, usize)> + '_ {
        let outer = |&(pc, frame): &(Pc, usize)| (!pc.is_outermost()).then(|| self.continuation(frame));
        std::iter::successors(Some(self.continuation(frame)).filter(|&(pc, _)| pc != Pc::FAIL), outer)
    }

    #[inline(always)]
    pub fn base_values(&self, frame: usize) -> &[Term] {
        &self.cells[frame + 1..frame + 1 + self.cells[frame].to_count()]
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

    /// Makes current a frame that has no caller, above all that the choices need.
    #[inline(always)]
    pub fn start_chain(&mut self) {
        (self.frame, self.within) = (self.floor + HEADER, Within::default());
        self.reserve(self.frame + 1);
        self.link(self.frame, Pc::FAIL, self.frame);
    }

    /// Makes the current frame a base frame.
    #[inline(always)]
    pub fn set_base_values(&mut self, values: &[Term]) {
        self.cells[self.frame] = Term::count(values.len());
        self.write(self.frame + 1, values);
    }

    /// Replaces the registers of the current frame.
    #[inline(always)]
    pub fn set_args(&mut self, args: &[Term]) {
        self.write(self.frame, args);
    }

    #[inline(always)]
    pub fn write(&mut self, at: usize, values: &[Term]) {
        self.reserve(at + values.len());
        // Most calls have too few arguments to be worth a call of `memcpy`.
        match (&mut self.cells[at..][..values.len()], values) {
            ([cell], &[value]) => *cell = value,
            ([a, b], &[first, second]) => (*a, *b) = (first, second),
            ([a, b, c], &[first, second, third]) => (*a, *b, *c) = (first, second, third),
            (cells, _) => cells.copy_from_slice(values),
        }
    }

    pub fn registers(&self) -> Registers {
        Registers {
            height: self.choices.len(),
            frame: self.frame,
            premises: self.premises,
            owner: self.owner,
        }
    }

    pub fn restore(&mut self, registers: Registers) {
        (self.frame, self.premises, self.owner) = (registers.frame, registers.premises, registers.owner);
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.cells[..]) + size_of_val(&self.choices[..])
    }
}

impl<R: Copy> Machine<R> {
    /// How many choices there are.
    #[inline(always)]
    pub fn height(&self) -> usize {
        self.stack.choices.len()
    }

    /// Pushes a choice of the driver's, which needs the first `size` registers of the current frame.
    #[inline(always)]
    pub fn park(&mut self, retry: R, size: usize) {
        self.push_choice(Alt::Parked(retry), size);
    }

    /// Changes what the newest choice will try.
    #[inline(always)]
    pub fn repark(&mut self, retry: R) {
        self.replace_choice(Alt::Parked(retry));
    }

    /// The choice at this height, if it is the driver's, and the table that it works for.
    #[inline(always)]
    pub fn parked(&self, height: usize) -> Option<(R, Option<TableId>)> {
        let choice = self.stack.choices.get(height)?;
        if let Alt::Parked(retry) = choice.alt { Some((retry, choice.owner)) } else { None }
    }

    /// The height of the newest parked choice that `is_wanted`, or else of the bottom of the query.
    pub fn height_of(&self, is_wanted: impl Fn(R) -> bool) -> usize {
        let is_it = |choice: &Choice<R>| match choice.alt {
            Alt::Parked(retry) => is_wanted(retry),
            alt => matches!(alt, Alt::Bottom),
        };
        self.stack.choices.iter().rposition(is_it).unwrap_or(0)
    }

    pub fn repark_at(&mut self, height: usize, retry: R) {
        self.stack.choices[height].alt = Alt::Parked(retry);
    }

    /// Leaves a choice with nothing to try.
    pub fn spend_choice(&mut self, height: usize) {
        self.stack.choices[height].alt = Alt::Spent;
    }

    /// Arranges for the instruction at `pc` to be run on backtracking.
    pub fn put_off(&mut self, pc: Pc) {
        self.push_choice(Alt::Else(pc), self.linker.code().margin());
    }

    /// `size` is how many registers of the current frame the alternative needs.
    #[inline(always)]
    pub(super) fn push_choice(&mut self, alt: Alt<R>, size: usize) {
        let (stack, mark) = (&mut self.stack, self.runtime.terms.mark());
        stack.floor = stack.floor.max(stack.frame + size);
        let (frame, floor) = (stack.frame as u32, stack.floor as u32);
        let (owner, within, premises) = (stack.owner, stack.within, stack.premises);
        stack.choices.push(Choice { alt, frame, floor, mark, owner, within, premises });
        self.runtime.terms.protect(mark);
    }

    #[inline(always)]
    pub fn pop_choice(&mut self) {
        self.cut(self.stack.choices.len() - 1);
    }

    #[inline(always)]
    pub(super) fn replace_choice(&mut self, alt: Alt<R>) {
        if let Some(choice) = self.stack.choices.last_mut() {
            choice.alt = alt;
        }
    }

    #[inline(always)]
    pub fn cut(&mut self, height: usize) {
        self.stack.choices.truncate(height);
        let (floor, mark) =
            self.stack.choices.last().map_or((0, Mark::default()), |top| (top.floor, top.mark));
        self.stack.floor = floor as usize;
        self.runtime.terms.protect(mark);
    }

    /// Goes back to the state of the newest choice, which stays. Gives it, if it is the driver's.
    #[inline(always)]
    pub fn go_back(&mut self) -> Option<R> {
        if let Alt::Parked(retry) = self.rewind() { Some(retry) } else { None }
    }

    #[inline(always)]
    pub(super) fn rewind(&mut self) -> Alt<R> {
        let stack = &mut self.stack;
        let choice = stack.choices.last().expect("a query has a choice at its bottom");
        self.runtime.terms.undo(choice.mark);
        (stack.frame, stack.premises, stack.owner) = (choice.frame as usize, choice.premises, choice.owner);
        stack.within = choice.within;
        choice.alt
    }

    /// Makes current a new frame above this one, whose size is given and which continues at `pc`.
    #[inline(always)]
    pub(super) fn push_frame(&mut self, pc: Pc, size: usize) {
        let frame = self.stack.place_above(size, self.linker.code().margin());
        self.stack.link(frame, pc, self.stack.frame);
        self.stack.frame = frame;
    }

    /// Starts a chain with a base frame that continues at `pc`, and above it the frame of a call.
    #[inline(always)]
    pub(super) fn push_base_frame(&mut self, pc: Pc, values: &[Term], args: &[Term]) {
        self.stack.start_chain();
        self.stack.set_base_values(values);
        self.push_frame(pc, 1 + values.len());
        self.stack.set_args(args);
    }
}
