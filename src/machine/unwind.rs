//! Exceptions, and the unwinding of the stacks to whatever deals with them.

use super::code::Pc;
use super::stack::Alt;
use super::{Ball, Machine, Stop};
use crate::automaton::Refusal;
use crate::program::{ClauseId, PredId};
use crate::runtime::Exception;
use crate::term::{Atom, Carry, Functor, Term};

/// How many callers are searched for a clause to name.
const DEPTH: usize = 64;

impl<R: Copy> Machine<R> {
    /// `culprit` is the built-in that raised it, in the instruction at `pc`.
    #[cold]
    pub fn raise(&mut self, exception: Exception, pc: Pc, culprit: Option<Functor>) -> Pc {
        let clause = self.blame(pc);
        match exception {
            Exception::Throw(ball) => {
                if let Some(culprit) =
                    culprit.filter(|culprit| self.runtime.terms.name(culprit.name()) != "throw")
                {
                    self.add_context(ball, culprit);
                }
                let mut ball = [ball];
                self.runtime.terms.pack_goals(&mut ball, Carry::All);
                let term = self.freeze_ball(ball[0]);
                self.stop(Stop::Thrown(Ball { term, clause }))
            }
            Exception::Stop(reason) => self.stop(Stop::Limit(reason, clause)),
            Exception::Effect => self.stop(Stop::Effect(pc)),
            Exception::Attend => self.begin_attending(pc.next()),
            Exception::Instead(goal) => self.interrupt(goal, pc.next()),
            Exception::Halt(status) => self.stop(Stop::Halt(status)),
            Exception::Request(goal) => {
                let goal = self.freeze_ball(goal);
                self.stop(Stop::Request(goal, pc.next()))
            }
        }
    }

    pub fn throw(&mut self, ball: Ball) -> Pc {
        self.stop(Stop::Thrown(ball))
    }

    pub fn refuse(&mut self, refusal: Refusal) -> Pc {
        let (ball, clause) = self.runtime.refusal(refusal);
        let term = self.freeze_ball(ball);
        self.stop(Stop::Thrown(Ball { term, clause }))
    }

    /// Drops choices until a `catch/3` takes the ball, if there is one, and returns where its recovery
    /// begins. It stops short at the bottom of the query, or at a parked choice that `is_firm`.
    pub fn unwind(&mut self, ball: Option<Term>, is_firm: impl Fn(R) -> bool) -> Option<Pc> {
        // A `catch/3` is running, and not just open to backtracking, if its frame is on this chain.
        let mut chain = Some(self.stack.frame);
        loop {
            let choice = *self.stack.choices.last().expect("a query has a choice at its bottom");
            match (choice.alt, ball) {
                (Alt::Bottom, _) => return None,
                (Alt::Parked(retry), _) if is_firm(retry) => return None,
                (Alt::Catch, Some(ball)) => {
                    while let Some(frame) = chain.filter(|&frame| frame > choice.frame as usize) {
                        let (pc, caller) = self.stack.continuation(frame);
                        chain = (!pc.is_base() || pc.is_scope()).then_some(caller);
                    }
                    if chain == Some(choice.frame as usize) && self.catches(ball) {
                        self.pop_choice();
                        self.stack.cells[self.stack.frame] = self.stack.cells[self.stack.frame + 2];
                        return Some(Pc::RECOVER);
                    }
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

    pub fn freeze_ball(&mut self, ball: Term) -> Term {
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

    /// The clause of the user's that is at work, as far as can be told between two instructions.
    pub fn clause_at_work(&self) -> Option<ClauseId> {
        self.blame(self.last_call)
    }

    /// The predicate that the newest choice will go on with. A control construct counts for the clause around it.
    pub fn predicate_to_retry(&self) -> Option<PredId> {
        let (choice, code) = (self.stack.choices.last()?, self.linker.code());
        let clause = match choice.alt {
            Alt::Bottom => return None,
            Alt::Call(procedure) => match self.linker.predicate_of(procedure) {
                None => code.clause_at(self.last_call),
                known => return known,
            },
            Alt::Clauses(candidates) | Alt::Dynamic(candidates, _) | Alt::Inspect(candidates, _) => {
                candidates
                    .split_first()
                    .and_then(|(first, _)| self.linker.clause(self.linker.candidate(first)))
            }
            Alt::Else(pc) => code.clause_at(pc),
            _ => None,
        };
        let mut callers = self.stack.chain(choice.frame as usize).take(DEPTH);
        let clause = clause.or_else(|| callers.find_map(|(pc, _)| code.clause_of_caller(pc)))?;
        Some(self.runtime.program.clause(clause).pred)
    }

    /// The nearest clause of the user's.
    fn blame(&self, pc: Pc) -> Option<ClauseId> {
        let program = &self.runtime.program;
        let has_frame = self.stack.frame >= super::stack::HEADER;
        let callers = has_frame.then(|| self.stack.chain(self.stack.frame).take(DEPTH)).into_iter().flatten();
        let code = self.linker.code();
        let mut clauses =
            code.clause_at(pc).into_iter().chain(callers.filter_map(|(pc, _)| code.clause_of_caller(pc)));
        clauses.find(|&clause| !program[program.clause(clause).pred].is_library())
    }
}
