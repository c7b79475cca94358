//! Running what is written in Rust: built-ins, and the arithmetic that the loop leaves to the runtime.

use super::code::{Args, Comparison, Operation, Pc, Reg, as_floats, small_value};
use super::{Machine, Stop};
use crate::builtins::{self, Native};
use crate::program::PredId;
use crate::runtime::arithmetic;
use crate::term::{Atom, Functor, Term};

impl<R: Copy> Machine<R> {
    /// Whether a side effect needs no leave, or has it.
    #[inline(always)]
    fn is_unguarded(&mut self) -> bool {
        std::mem::take(&mut self.guard.has_leave)
            || !(self.guard.is_up || self.stack.owner.is_some() || self.stack.within.is_any())
    }

    /// The same, for one that then happens.
    #[inline(always)]
    pub(super) fn may_have_effect(&mut self) -> bool {
        let may = self.is_unguarded();
        if may {
            self.meter.count_effect();
        }
        may
    }

    #[inline(never)]
    pub(super) fn compute(&mut self, operation: Operation, target: Reg, args: [Term; 2], pc: Pc) -> Pc {
        let floats = as_floats(&self.runtime.terms, args[0], args[1]);
        let Some(result) = floats.and_then(|floats| operation.on_floats(floats)) else {
            return self.evaluate(operation, target, args, pc);
        };
        let value = self.runtime.terms.float(result);
        self.frame().set(target, value);
        pc.next()
    }

    #[inline(never)]
    fn evaluate(&mut self, operation: Operation, target: Reg, args: [Term; 2], pc: Pc) -> Pc {
        self.runtime.is_guarded = !self.is_unguarded();
        let value = |side: usize| small_value(&self.runtime.terms, args[side]);
        let quickly = || match operation {
            Operation::Value => value(0),
            _ => operation.on_small(value(0)?, value(1)?),
        };
        if let Some(value) = quickly() {
            self.frame().set(target, value);
            return pc.next();
        }
        let result = match operation.functor() {
            Some(functor) => arithmetic::apply(&mut self.runtime, functor, &args[..functor.arity()]),
            None => arithmetic::evaluate(&mut self.runtime, args[0]),
        };
        match result {
            Ok(value) => {
                self.frame().set(target, value);
                if value.is_integer() && value.as_small().is_none() { self.after_big(pc) } else { pc.next() }
            }
            Err(exception) => self.raise(exception, pc, Some(Functor::new(Atom::IS, 2))),
        }
    }

    #[inline(never)]
    pub(super) fn compare(
        &mut self,
        comparison: Comparison,
        [left, right]: [Term; 2],
        pc: Pc,
        otherwise: Pc,
    ) -> Pc {
        if let Some((left, right)) = as_floats(&self.runtime.terms, left, right) {
            return if comparison.holds(left.partial_cmp(&right)) { pc.next() } else { otherwise };
        }
        self.runtime.is_guarded = !self.is_unguarded();
        let value = |side| small_value(&self.runtime.terms, side);
        if let Some(holds) = value(left).and_then(|left| comparison.on_small(left, value(right)?)) {
            return if holds { pc.next() } else { otherwise };
        }
        match arithmetic::compare(&mut self.runtime, left, right) {
            Ok(order) if comparison.holds(order) => pc.next(),
            Ok(_) => otherwise,
            Err(exception) => self.raise(exception, pc, Some(comparison.functor())),
        }
    }

    #[inline(never)]
    pub(super) fn builtin(
        &mut self,
        native: Native,
        pred: PredId,
        has_effect: bool,
        fresh: Option<u8>,
        args: Args,
        pc: Pc,
    ) -> Pc {
        const WORDS_PER_STEP: usize = 32;
        self.pay_for_freezing();
        if self.meter.is_overdrawn() {
            return self.stop(Stop::Overdue(pc));
        }
        self.runtime.is_guarded = !if has_effect { self.may_have_effect() } else { self.is_unguarded() };
        if has_effect && self.runtime.is_guarded {
            return self.stop(Stop::Effect(pc));
        }
        let (mut frame, mut room) = (self.frame(), [Term::NIL; builtins::MAX_ARITY]);
        let operands = frame.code.operands(args);
        let values = &mut room[..operands.len()];
        for (value, &operand) in values.iter_mut().zip(operands) {
            *value = frame.value(operand);
        }
        self.runtime.terms.exempt(fresh.map_or(Term::NIL, |place| values[usize::from(place)]));
        let words = self.runtime.terms.live_words();
        let result = native(&mut self.runtime, values);
        self.runtime.terms.exempt(Term::NIL);
        // Garbage is collected at ticks, and one built-in can leave as much as thousands of steps.
        self.meter.hasten((self.runtime.terms.live_words().saturating_sub(words) / WORDS_PER_STEP) as u64);
        match result {
            Ok(true) if self.runtime.program.has_changes() => self.stop(Stop::Changed(pc.next())),
            Ok(true) => pc.next(),
            Ok(false) => Pc::FAIL,
            Err(exception) => self.raise(exception, pc, Some(self.runtime.program[pred].functor)),
        }
    }
}
