//! The operations on the machine's own state that rules and the prelude call for.

use super::code::{Args, Instr, Operand, Pc};
use super::stack::Alt;
use super::{Machine, Stop, wanted};
use crate::automaton::Primitive;
use crate::term::Term;

impl<R: Copy> Machine<R> {
    /// `size` is that of the current frame.
    #[inline(never)]
    pub(super) fn primitive(&mut self, primitive: Primitive, args: Args, size: usize, pc: Pc) -> Pc {
        self.pay_for_freezing();
        if self.meter.is_overdrawn() {
            return self.stop(Stop::Overdue(pc));
        }
        if matches!(primitive, Primitive::Erase | Primitive::AbolishTables) && !self.may_have_effect() {
            return self.stop(Stop::Effect(pc));
        }
        if primitive.concerns_search() {
            return self.stop(Stop::Primitive(pc));
        }
        let inputs = self.inputs(primitive, args);
        if primitive == Primitive::Erase {
            return self.erase(inputs[0], pc);
        }
        let result = self.perform(primitive, inputs, size);
        self.end_primitive(pc, result)
    }

    /// The primitive at `pc`, and its inputs.
    #[inline(always)]
    pub fn primitive_at(&mut self, pc: Pc) -> (Primitive, [Term; 3]) {
        let Instr::Primitive { primitive, args, .. } = self.linker.code()[pc] else {
            unreachable!("the machine stopped at a primitive")
        };
        (primitive, self.inputs(primitive, args))
    }

    /// Goes on from the primitive at `pc`, which has failed unless it has a `result`.
    #[inline(always)]
    pub fn end_primitive(&mut self, pc: Pc, result: Option<Term>) -> Pc {
        let Some(value) = result else { return Pc::FAIL };
        if let Instr::Primitive { primitive, args, .. } = self.linker.code()[pc]
            && primitive.has_result()
            && let Some(&Operand::Fresh(register)) = self.linker.code().operands(args).first()
        {
            self.frame().set(register, value);
        }
        pc.next()
    }

    #[inline(always)]
    fn inputs(&mut self, primitive: Primitive, args: Args) -> [Term; 3] {
        let (mut frame, mut inputs) = (self.frame(), [Term::UNSET; 3]);
        let operands = frame.code.operands(args).iter().skip(primitive.has_result().into());
        inputs.iter_mut().zip(operands).for_each(|(input, &operand)| *input = frame.value(operand));
        inputs
    }

    /// Gives none on failure, and otherwise the result if there is one.
    #[inline(always)]
    fn perform(
        &mut self,
        primitive: Primitive,
        [first, second, third]: [Term; 3],
        size: usize,
    ) -> Option<Term> {
        let height = self.stack.choices.len();
        let done = |succeeded: bool| succeeded.then_some(Term::TRUE);
        let mut result = Term::TRUE;
        match primitive {
            Primitive::Catch => {
                self.push_choice(Alt::Catch, size);
                result = Term::barrier(height);
            }
            Primitive::Leave if first.address() + 1 == height => self.pop_choice(),
            Primitive::Leave => {}
            Primitive::Resume => self.resume_rule(first, second),
            Primitive::MayBeEndless => return done(self.linker.may_be_endless(&mut self.runtime, first)),
            Primitive::Overtake => {
                self.stack.within.has_overtaken |=
                    !matches!(self.stack.choices[height - 1].alt, Alt::Scope(_))
            }
            Primitive::Choices => result = Term::count(height),

            Primitive::OpenBag => result = self.bags.open(first == Term::TRUE),
            Primitive::Put => self.bags.put(&self.runtime.terms, first, second),
            Primitive::Take => {
                let solutions = self.runtime.terms.paste(&self.bags.close(first).0);
                let list = self.runtime.terms.new_list(&solutions, third);
                // The solutions have variables of their own.
                self.runtime.terms.exempt(if third.is_on_heap() { Term::NIL } else { second });
                let unifies = self.runtime.terms.unify(second, list);
                self.runtime.terms.exempt(Term::NIL);
                return done(unifies);
            }
            Primitive::Tally => result = Term::count(self.bags.tally(first)),
            Primitive::Total => result = Term::count(self.bags.close(first).1),

            Primitive::Key => return wanted::key(&mut self.runtime.terms, first),
            Primitive::TakeKeys => {
                let keys = self.runtime.terms.paste(&self.bags.close(first).0);
                return wanted::set_of(&mut self.runtime.terms, keys);
            }
            Primitive::HasKey => return done(wanted::admits(&mut self.runtime.terms, second, first)),

            Primitive::Probe(probe, clause) => {
                return self.probes.perform(&mut self.runtime.terms, probe, clause, [first, second, third]);
            }
            Primitive::Actions(parser) => {
                let terms = &self.runtime.terms;
                let next = terms.cons(second).and_then(|(word, _)| terms.key(terms.deref(word)));
                result = self.builder().actions(parser, first.to_count(), next);
            }
            Primitive::Goto(parser, category) => {
                return self.builder().goto(parser, first.to_count(), category).map(Term::count);
            }
            _ => unreachable!("{primitive:?} is a call, or is for the loop or the driver"),
        }
        Some(result)
    }
}
