//! Exceptions, and the unwinding of the stacks to whatever deals with them.

use super::Alt;
use crate::automaton::Refusal;
use crate::engine::code::Pc;
use crate::engine::{Engine, Outcome};
use crate::program::{ClauseId, PredId};
use crate::runtime::Exception;
use crate::term::{Atom, Functor, Term};

/// Why the computation of a table was given up.
#[derive(Clone, Copy, Debug)]
pub enum Failure {
    /// A frozen ball was thrown.
    Ball { ball: Term, clause: Option<ClauseId> },
    /// It was about to have a side effect, which nobody could foresee.
    Effect,
    /// Its answers were multiplying, but only in their trees.
    Ambiguity,
}

impl Engine {
    /// `culprit` is the built-in that raised it, in the instruction at `pc`.
    #[cold]
    pub(in crate::engine) fn raise(&mut self, exception: Exception, pc: Pc, culprit: Option<Functor>) -> Pc {
        let clause = self.blame(pc);
        match exception {
            Exception::Throw(ball) => {
                if let Some(culprit) =
                    culprit.filter(|culprit| self.runtime.terms.name(culprit.name()) != "throw")
                {
                    self.add_context(ball, culprit);
                }
                let ball = self.freeze_ball(ball);
                self.unwind(Failure::Ball { ball, clause })
            }
            Exception::Stop(reason) => {
                let growing = self.growing(clause);
                self.exit(Outcome::Stopped { reason, growing })
            }
            Exception::Effect => Pc::FAIL,
            Exception::Halt(status) => self.exit(Outcome::Halted(status)),
            Exception::Request(goal) => {
                self.stack.after_request = pc.next();
                let goal = self.freeze_ball(goal);
                self.exit(Outcome::Request(goal))
            }
        }
    }

    pub(in crate::engine) fn unwind(&mut self, failure: Failure) -> Pc {
        // A `catch/3` is running, and not just open to backtracking, if its frame is on this chain.
        let mut chain = Some(self.stack.frame);
        loop {
            let choice = *self.stack.choices.last().expect("a query has a choice at its bottom");
            match (choice.alt, failure) {
                (Alt::Stop, Failure::Ball { ball, clause }) => {
                    return self.exit(Outcome::Uncaught { ball, clause });
                }
                (Alt::Stop, _) => return Pc::FAIL,
                (Alt::Catch, Failure::Ball { ball, .. }) => {
                    while let Some(frame) = chain.filter(|&frame| frame > choice.frame as usize) {
                        let (pc, caller) = self.stack.continuation(frame);
                        chain = (!pc.is_base() || pc == Pc::UNSEEN).then_some(caller);
                    }
                    if chain == Some(choice.frame as usize) && self.catches(ball) {
                        self.pop_choice();
                        self.stack.cells[self.stack.frame] = self.stack.cells[self.stack.frame + 2];
                        return Pc::RECOVER;
                    }
                }
                (Alt::Generator { depth }, _) => {
                    if self.fail_generator(depth as usize, failure) {
                        return Pc::FAIL;
                    }
                    chain = self.stack.choices.last().map(|caller| caller.frame as usize);
                    continue;
                }
                _ => {}
            }
            self.pop_choice();
        }
    }

    /// The frame of `catch/3` holds the goal, the catcher and the recovery.
    fn catches(&mut self, ball: Term) -> bool {
        self.rewind();
        let ball = self.runtime.terms.thaw(ball);
        self.runtime.terms.unify(self.stack.cells[self.stack.frame + 1], ball)
    }

    pub(in crate::engine) fn freeze_ball(&mut self, ball: Term) -> Term {
        match self.runtime.terms.freeze(ball) {
            Ok(frozen) => frozen.term,
            Err(cyclic) => match self.runtime.cyclic_error(cyclic) {
                Exception::Throw(error) => self.freeze_ball(error),
                _ => Term::NIL,
            },
        }
    }

    /// Fills in the second argument of an `error/2` that left it open.
    fn add_context(&mut self, ball: Term, culprit: Functor) {
        let indicator = self.runtime.indicator(culprit);
        let terms = &mut self.runtime.terms;
        if let Some([_, place]) =
            terms.unpack(ball, Atom::ERROR).filter(|&[_, place]| terms.deref(place).is_var())
        {
            let args = [terms.new_compound(Atom::COLON, &[Atom::SYSTEM.into(), indicator]), terms.new_var()];
            let name = terms.atom("context");
            let context = terms.new_compound(name, &args);
            terms.unify(place, context);
        }
    }

    /// The nearest clause of the user's.
    fn blame(&self, pc: Pc) -> Option<ClauseId> {
        const DEPTH: usize = 64;
        let program = &self.runtime.program;
        let is_running =
            self.stack.frame >= super::HEADER && self.stack.cells[self.stack.frame - 2] != Pc::FAIL.into();
        let callers =
            is_running.then(|| self.stack.chain(self.stack.frame).take(DEPTH)).into_iter().flatten();
        let mut clauses =
            std::iter::once(pc).chain(callers.map(|(pc, _)| pc)).filter_map(|pc| self.code.clause_at(pc));
        clauses.find(|&clause| !program[program.clause(clause).pred].is_library())
    }

    fn growing(&self, clause: Option<ClauseId>) -> Option<PredId> {
        let filling = self.stack.owner.and_then(|table| self.tables.policy(table).owner);
        clause.map(|clause| self.runtime.program.clause(clause).pred).or(filling)
    }

    /// The live ball for a refusal, and the clause at fault.
    pub(in crate::engine) fn refusal(&mut self, refusal: Refusal) -> (Term, Option<ClauseId>) {
        let (exception, clause) = match refusal {
            Refusal::IllFormed(error) => (self.runtime.body_error(error), None),
            Refusal::Goal { by, goal, why, clause } => {
                let terms = &mut self.runtime.terms;
                let culprits = [terms.thaw(goal), terms.atom(why).into()];
                (self.runtime.error("cannot_run", &[by], &culprits), clause)
            }
        };
        (if let Exception::Throw(ball) = exception { ball } else { Term::NIL }, clause)
    }
}
