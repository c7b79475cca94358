//! The operations on the engine's own state that rules and the prelude call for.

use super::{Alt, wanted};
use crate::automaton::Primitive;
use crate::engine::Engine;
use crate::engine::code::{Args, Operand, Pc};
use crate::engine::premises::{Delay, Premise};
use crate::runtime::Exception;
use crate::term::Term;

impl Engine {
    /// `size` is that of the current frame.
    #[inline(never)]
    pub(super) fn primitive(&mut self, primitive: Primitive, args: Args, size: usize, pc: Pc) -> Pc {
        if matches!(primitive, Primitive::Erase | Primitive::AbolishTables)
            && let Some(instead) = self.before_effect()
        {
            return instead;
        }
        let mut operands = args.range();
        let result =
            primitive.has_result().then(|| operands.next()).flatten().map(|at| self.code.operands[at]);
        let mut inputs = [Term::UNSET; 3];
        for (input, at) in inputs.iter_mut().zip(operands) {
            let operand = self.code.operands[at];
            *input = self.frame().value(operand);
        }
        match self
            .check_if_overdue()
            .map_err(Exception::Stop)
            .and_then(|()| self.perform(primitive, inputs, size, pc))
        {
            Ok(Some(value)) => {
                if let Some(Operand::Fresh(register)) = result {
                    self.frame().set(register, value);
                }
                pc.next()
            }
            Ok(None) => Pc::FAIL,
            Err(exception) => self.raise(exception, pc, None),
        }
    }

    /// Gives none on failure, and otherwise the result if there is one.
    #[inline(always)]
    fn perform(
        &mut self,
        primitive: Primitive,
        [first, second, third]: [Term; 3],
        size: usize,
        pc: Pc,
    ) -> Result<Option<Term>, Exception> {
        let height = self.stack.choices.len();
        let done = |succeeded: bool| succeeded.then_some(Term::TRUE);
        let mut result = Term::TRUE;
        match primitive {
            Primitive::Catch => {
                self.push_choice(Alt::Catch, size);
                result = Term::barrier(height);
            }
            Primitive::Scope => {
                if first == Term::UNSET || self.is_pure_and_tabled(first) {
                    self.open_scope(size);
                }
                result = Term::barrier(height);
            }
            Primitive::Leave => {
                if first.address() + 1 == height && !self.is_open_choice(height - 1) {
                    self.pop_choice();
                }
            }
            Primitive::CutTo => self.cut(first.address()),
            Primitive::Choices => result = Term::count(height),

            Primitive::OpenBag => result = self.bags.open(first == Term::TRUE),
            Primitive::Put => self.bags.put(&self.runtime.terms, first, second),
            Primitive::Take => {
                let solutions = self.runtime.terms.paste(&self.bags.close(first).0);
                let list = self.runtime.terms.new_list(&solutions, third);
                return Ok(done(self.runtime.terms.unify(second, list)));
            }
            Primitive::Tally => result = Term::count(self.bags.tally(first)),
            Primitive::Total => result = Term::count(self.bags.close(first).1),

            Primitive::Key => return Ok(wanted::key(&mut self.runtime.terms, first)),
            Primitive::TakeKeys => {
                let keys = self.runtime.terms.paste(&self.bags.close(first).0);
                return Ok(wanted::set_of(&mut self.runtime.terms, keys));
            }
            Primitive::HasKey => return Ok(done(wanted::admits(&mut self.runtime.terms, second, first))),

            Primitive::Clause => unreachable!("it is compiled as a call"),
            Primitive::Erase => return self.erase(first).map(done),
            Primitive::AbolishTables => self.tables.drop_all(),
            Primitive::Undefined => self.assume(Premise::Delay(Delay::Undefined)),
            Primitive::Merge => {
                return Ok(done(self.merge(pc.next(), Some(first).filter(|&goal| goal != Term::UNSET))));
            }
            Primitive::Loops => self.note_loop(),
            Primitive::Follow(pred) => return Ok(done(self.may_follow(pred, first))),
            Primitive::Kept => return Ok(done(self.recall_best(first))),

            Primitive::Actions(parser) => {
                let terms = &self.runtime.terms;
                let next = terms.cons(second).and_then(|(word, _)| terms.key(terms.deref(word)));
                result = self.builder().actions(parser, first.to_count(), next);
            }
            Primitive::Goto(parser, category) => {
                return Ok(self.builder().goto(parser, first.to_count(), category).map(Term::count));
            }

            Primitive::Begin(is_clause) => self.begin_goal(is_clause),
            Primitive::Conclude(is_clause) => self.conclude_goal(is_clause, first),
            Primitive::Cite(clause) => self.cite_clause(clause),
            Primitive::Word => self.cite_word(first, second),
            Primitive::Item { by, joins, pred } => {
                result = Term::count(self.report_item(by, joins, pred, [first, second], third))
            }
            Primitive::CurrentItem => result = Term::count(self.current_item().unwrap_or(0)),
            Primitive::SetBelow => self.assume(Premise::Below(first)),
            Primitive::GetBelow => result = self.below(),
        }
        Ok(Some(result))
    }
}
