//! Finding out what one turn of a loop does with a letter, so that a [`Span`] can take its place.
//!
//! The loop's own instructions are run on an input that has just that letter, with a new variable for the rest and
//! for each other argument. If they come back to the loop's call, with no choice left and none of those variables
//! tested or bound, they do the same wherever the letter stands. So it does not matter how the rules are spelt.

use super::Machine;
use super::code::{Args, Code, Entrance, Instr, Operand, Pc, Reg, Span, SpanId, Turn};
use super::frame::Frame;
use super::link::Linker;
use crate::index::Id;
use crate::term::{Atom, Term, Terms};

/// No turn that is worth replacing runs more instructions than this.
const LONGEST_TURN: usize = 128;

impl<R: Copy> Machine<R> {
    /// `start` is where the loop's own code begins.
    #[cold]
    pub(super) fn rehearse(&mut self, id: SpanId, letter: Term, start: Pc) {
        let (linker, span) = (&self.linker, &self.linker.code().spans[id]);
        let turn = self.runtime.terms.tentatively(|terms| {
            let params = Vec::from_iter((0..span.arity).map(|_| terms.new_var()));
            let mut args = params.clone();
            args[span.arity - 2] = terms.new_compound(Atom::CONS, &[letter, params[span.arity - 2]]);
            let call = Call::new(linker.code(), args, 0, Pc::FAIL);
            let mut rehearsal = Rehearsal { linker, terms, calls: vec![call], choices: 0 };
            match rehearsal.run(start, span.entrance) {
                Ok(args) => turn_of(linker.code(), terms, span, letter, &params, &args),
                Err(turn) => turn,
            }
        });
        self.linker.code_mut().spans[id].learn(letter, turn);
    }
}

/// What a turn has done, if it began with `params` and calls the loop with `args`.
fn turn_of(code: &Code, terms: &Terms, span: &Span, letter: Term, params: &[Term], args: &[Term]) -> Turn {
    let mut changed = (0..span.arity).filter(|&at| args[at] != params[at]);
    match (changed.next(), changed.next()) {
        (None, _) => Turn::Skips,
        (Some(at), None) if code.fresh_at(span.entrance).contains(at) && at != span.arity - 2 => {
            let cell = terms.cons(terms.deref(params[at]));
            let is_collected =
                cell.is_some_and(|(head, tail)| terms.deref(head) == letter && terms.deref(tail) == args[at]);
            if is_collected { Turn::Collects(Reg::new(at)) } else { Turn::Other }
        }
        _ => Turn::Other,
    }
}

struct Rehearsal<'a> {
    linker: &'a Linker,
    terms: &'a mut Terms,
    /// The loop's own, and those that it has made.
    calls: Vec<Call>,
    choices: usize,
}

struct Call {
    registers: Vec<Term>,
    choices_before: usize,
    continuation: Pc,
}

impl Call {
    fn new(code: &Code, mut registers: Vec<Term>, choices_before: usize, continuation: Pc) -> Call {
        registers.resize(code.margin(), Term::NIL);
        Call { registers, choices_before, continuation }
    }
}

impl Rehearsal<'_> {
    /// The arguments of the loop's next call, dereferenced.
    fn run(&mut self, mut pc: Pc, own: Entrance) -> Result<Vec<Term>, Turn> {
        let code = self.linker.code();
        for _ in 0..LONGEST_TURN {
            pc = match code[pc] {
                Instr::Execute { entrance, args, .. } if entrance == own => {
                    return (self.calls.len() == 1 && self.choices == 0)
                        .then(|| self.args(args))
                        .ok_or(Turn::Other);
                }
                Instr::Call { entrance, args, .. } | Instr::Execute { entrance, args, .. } => {
                    let (args, mut continuation) = (self.args(args), pc.next());
                    if matches!(code[pc], Instr::Execute { .. }) {
                        continuation = self.leave()?;
                    }
                    self.calls.push(Call::new(code, args, self.choices, continuation));
                    code.shortcut(entrance).ok_or(Turn::Unknown)?
                }
                Instr::Proceed => self.leave()?,
                _ => self.step(pc)?,
            };
        }
        Err(Turn::Other)
    }

    /// Ends a call that the loop has made.
    fn leave(&mut self) -> Result<Pc, Turn> {
        self.calls.pop().filter(|_| !self.calls.is_empty()).map(|call| call.continuation).ok_or(Turn::Other)
    }

    fn frame(&mut self) -> Frame<'_> {
        let call = self.calls.last_mut().expect("the loop's own call is never left");
        Frame { registers: &mut call.registers, terms: self.terms, code: self.linker.code() }
    }

    fn args(&mut self, args: Args) -> Vec<Term> {
        let mut frame = self.frame();
        frame.code.operands(args).iter().map(|&operand| frame.value(operand)).collect()
    }

    /// A value that is the same in every turn with this letter.
    fn constant(&mut self, operand: Operand) -> Result<Term, Turn> {
        Some(self.frame().value(operand)).filter(|value| !value.is_on_heap()).ok_or(Turn::Other)
    }

    /// Likewise, for its outermost layer.
    fn bound(&mut self, operand: Operand) -> Result<Term, Turn> {
        Some(self.frame().value(operand)).filter(|value| !value.is_var()).ok_or(Turn::Other)
    }

    /// Runs an instruction that stays within its call. One that fails leads to [`Instr::Fail`], which ends the rehearsal.
    fn step(&mut self, pc: Pc) -> Result<Pc, Turn> {
        let (code, next) = (self.linker.code(), pc.next());
        let choices_before = self.calls.last().map_or(0, |call| call.choices_before);
        let (holds, otherwise) = match code[pc] {
            Instr::Jump(target) => return Ok(target),
            Instr::Switch { source, first, key, hit, exits } => {
                self.bound(Operand::Reg(source))?;
                return Ok(self.frame().switch(source, first, (key, hit), exits));
            }
            Instr::Relate { relation, left, right, exits } => {
                let (left, right) = (self.constant(Operand::Reg(left))?, self.constant(right)?);
                return Ok(code.exit(code.exit_by_outcome(exits, relation.between(self.terms, left, right))));
            }
            Instr::Predict { target, input, decision, exits } => {
                let input = self.frame().get(input);
                let ways =
                    self.linker.predictor(decision).predict(self.terms, input).or(Err(Turn::Unknown))?;
                self.frame().set(target, Term::wide(ways));
                return ways
                    .is_power_of_two()
                    .then(|| code.exit(code.exit_by_ways(exits, ways)))
                    .ok_or(Turn::Other);
            }
            Instr::Among { source, letters, otherwise } => {
                (code.letters[letters].contains(self.constant(Operand::Reg(source))?), otherwise)
            }
            Instr::CompareSmall { comparison, left, right, otherwise } => (
                comparison.on_small(self.constant(Operand::Reg(left))?, right).ok_or(Turn::Other)?,
                otherwise,
            ),
            Instr::Compare { comparison, left, right, otherwise } => (
                comparison.on_small(self.constant(left)?, self.constant(right)?).ok_or(Turn::Other)?,
                otherwise,
            ),
            Instr::Test { test, left, right, otherwise } => {
                let (left, right) = match test.is_of_type() {
                    true => (self.bound(left)?, Term::NIL),
                    false => (self.constant(left)?, self.constant(right)?),
                };
                (test.holds(self.terms, left, right), otherwise)
            }
            Instr::Mark { target, at_call } => {
                let height = if at_call { choices_before } else { self.choices };
                self.frame().set(target, Term::barrier(height));
                return Ok(next);
            }
            instruction @ (Instr::Try { .. } | Instr::Cut(_) | Instr::NeckCut) => {
                self.choices = match instruction {
                    Instr::Cut(barrier) => self.frame().get(barrier).address(),
                    Instr::NeckCut => choices_before,
                    _ => self.choices + 1,
                };
                return Ok(next);
            }
            Instr::Sprout(..) | Instr::Grow(..) => return Err(Turn::Unknown),
            instruction => (self.unifies(instruction).ok_or(Turn::Other)?, Pc::FAIL),
        };
        Ok(if holds { next } else { otherwise })
    }

    /// Runs an instruction if it is a unification.
    fn unifies(&mut self, instruction: Instr) -> Option<bool> {
        let mut frame = self.frame();
        Some(match instruction {
            Instr::NewVar(target) => frame.operand(Operand::Fresh(target)).is_var(),
            Instr::Set { target, value } => {
                let value = frame.operand(value);
                frame.unify(value, Operand::Fresh(target))
            }
            Instr::Unify { left, right } | Instr::Bind { var: left, value: right } => {
                frame.unify(frame.get(left), right)
            }
            Instr::GetList { source, head, tail } => frame.get_list(source, head, tail),
            Instr::SplitList { source, head, tail } => frame.split_list(source, head, tail).is_some(),
            Instr::ExtendList { source, head, tail } | Instr::BindList { var: source, head, tail } => {
                frame.extend_list(source, frame.get(head), tail)
            }
            Instr::PassHead { source, head, tail, target, rest } => frame
                .split_list(source, head, tail)
                .is_some_and(|first| frame.extend_list(target, first, rest)),
            Instr::BindStruct { var, functor, args } => frame.get_struct(var, functor, args),
            _ => return None,
        })
    }
}
