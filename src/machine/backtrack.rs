//! Trying the clauses of a call, and going back for the alternatives.

use std::ops::ControlFlow;

use super::code::{Entrance, Instr, Operand, Pc};
use super::link::{Candidate, Candidates, Kind};
use super::stack::Alt;
use super::{Machine, Stop};
use crate::automaton::ProcId;
use crate::index::Id;
use crate::program::Generation;

impl<R: Copy> Machine<R> {
    /// Tries the clauses of a procedure on the arguments in the frame, whether or not it is tabled.
    #[inline]
    pub fn enter_clauses(&mut self, procedure: ProcId) -> Pc {
        self.relink(procedure);
        self.try_clauses(procedure)
    }

    #[inline(always)]
    pub(super) fn try_clauses(&mut self, procedure: ProcId) -> Pc {
        let Some(tree) = self.linker.tree(procedure) else { return self.select_clauses(procedure) };
        self.meter.count_unifications(1);
        self.stack.height_at_call = self.stack.choices.len();
        if let Instr::Jump(sprouted) = self.linker.code()[tree] { sprouted } else { tree }
    }

    #[inline(never)]
    fn select_clauses(&mut self, procedure: ProcId) -> Pc {
        let args = &mut self.stack.cells[self.stack.frame..];
        let (mut candidates, arity, kind) = self.linker.select(&mut self.runtime, procedure, args);
        while let Some((first, others)) = candidates.split_first()
            && kind == Kind::Rules
            && !others.is_empty()
            && self.clashes_at_once(self.linker.candidate(first))
        {
            candidates = others;
        }
        match kind {
            Kind::Facts if candidates.len() > 1 && self.answer_after(self.stack.frame).is_some() => {
                self.stop(Stop::Facts(candidates, arity as u32))
            }
            Kind::Dynamic if candidates.len() > 1 => {
                self.push_choice(Alt::Dynamic(candidates, self.runtime.program.generation()), arity);
                Pc::FAIL
            }
            _ => self.try_candidates(candidates, arity),
        }
    }

    #[inline(always)]
    pub fn try_candidates(&mut self, candidates: Candidates, arity: usize) -> Pc {
        self.stack.height_at_call = self.stack.choices.len();
        let Some((first, others)) = candidates.split_first() else { return Pc::FAIL };
        if !others.is_empty() {
            self.push_choice(Alt::Clauses(others), arity);
        }
        self.begin(self.linker.candidate(first))
    }

    /// Whether a rule begins by comparing an argument with another constant, so that it needs no
    /// choice to fail. An index tells the base cases of edit distance apart on one argument only.
    #[inline(always)]
    fn clashes_at_once(&self, candidate: Candidate) -> bool {
        let Candidate::Rule(rule) = candidate else { return false };
        let first = self.linker.start_of(rule).map(|pc| &self.linker.code()[pc]);
        let Some(&Instr::Unify { left, right: Operand::Const(constant) }) = first else { return false };
        let arg = self.stack.cells[self.stack.frame + left.index()];
        !arg.is_on_heap() && arg != self.linker.code().constants[constant]
    }

    #[inline(always)]
    fn begin(&mut self, candidate: Candidate) -> Pc {
        self.meter.count_unifications(1);
        match candidate {
            Candidate::Rule(rule) => (self.linker.start_of(rule))
                .unwrap_or_else(|| self.prepare(|linker, runtime| linker.compile(runtime, rule))),
            Candidate::Fact(_, head) => {
                if self.runtime.terms.unify_args(&self.stack.cells[self.stack.frame..], head) {
                    self.proceed()
                } else {
                    Pc::FAIL
                }
            }
        }
    }

    #[inline(always)]
    pub(super) fn backtrack(&mut self) -> ControlFlow<Stop<R>, Pc> {
        if !self.meter.has_fuel() {
            return ControlFlow::Break(Stop::Tick);
        }
        self.meter.spend(1);
        ControlFlow::Continue(match self.rewind() {
            Alt::Clauses(candidates) => {
                let Some((first, others)) = candidates.split_first() else {
                    unreachable!("a clause is left")
                };
                self.stack.height_at_call = self.stack.choices.len() - 1;
                if others.is_empty() {
                    self.pop_choice();
                } else {
                    self.replace_choice(Alt::Clauses(others));
                }
                self.begin(self.linker.candidate(first))
            }
            Alt::Else(pc) => self.take_else(pc),
            Alt::Parked(retry) => return ControlFlow::Break(Stop::Retry(retry)),
            alt => self.retry(alt),
        })
    }

    /// Goes on with the next branch or clause. If that would push a choice at once, it gets this one.
    #[inline(always)]
    fn take_else(&mut self, pc: Pc) -> Pc {
        let Instr::Retry { code, size: kept } = self.linker.code()[pc] else {
            self.pop_choice();
            return pc;
        };
        self.stack.height_at_call = self.stack.choices.len() - 1;
        match self.linker.code()[code] {
            Instr::Try { otherwise, size } if size == kept => {
                self.replace_choice(Alt::Else(otherwise));
                code.next()
            }
            _ => {
                self.pop_choice();
                code
            }
        }
    }

    #[inline(never)]
    fn retry(&mut self, alt: Alt<R>) -> Pc {
        match alt {
            Alt::Bottom => self.stop(Stop::Exhausted),
            Alt::Dynamic(candidates, generation) => {
                self.stack.height_at_call = self.stack.choices.len() - 1;
                let next = self.take_visible(candidates, generation, Alt::Dynamic);
                next.map_or(Pc::FAIL, |candidate| self.begin(candidate))
            }
            Alt::Inspect(candidates, generation) => {
                let next = self.take_visible(candidates, generation, Alt::Inspect);
                next.map_or(Pc::FAIL, |candidate| self.inspect(candidate))
            }
            Alt::Call(procedure) => {
                self.pop_choice();
                let entry = self.relink(procedure);
                let kept = self.stack.cells[self.stack.frame + self.linker.arity(procedure)];
                self.stack.height_at_call = self.stack.choices.len();
                let entrance = Entrance::new(kept.to_count());
                let shortcut = self.linker.shortcut_to(procedure, entrance);
                shortcut.unwrap_or_else(|| self.enter(procedure, entry, entrance))
            }
            Alt::Spent | Alt::Catch | Alt::Scope(_) | Alt::Clauses(_) | Alt::Else(_) | Alt::Parked(_) => {
                self.pop_choice();
                Pc::FAIL
            }
        }
    }

    /// The next clause that a call begun in `generation` can see. The choice goes with the last.
    fn take_visible(
        &mut self,
        mut candidates: Candidates,
        generation: Generation,
        alt: fn(Candidates, Generation) -> Alt<R>,
    ) -> Option<Candidate> {
        const LOOK_AHEAD: usize = 16;
        let (links, program) = (&self.linker, &self.runtime.program);
        let is_visible =
            |candidate| links.clause(candidate).is_some_and(|clause| program.is_visible(clause, generation));
        let found =
            candidates.by_ref().map(|at| links.candidate(at)).find(|&candidate| is_visible(candidate));
        if candidates.len() > LOOK_AHEAD || candidates.into_iter().any(|at| is_visible(links.candidate(at))) {
            self.replace_choice(alt(candidates, generation));
        } else {
            self.pop_choice();
        }
        found
    }

    /// The height of the newest choice that backtracking could lead anywhere from.
    pub fn newest_alternative(&self) -> usize {
        let is_idle = |alt| matches!(alt, Alt::Spent | Alt::Catch | Alt::Scope(_));
        self.stack.choices.iter().rposition(|choice| !is_idle(choice.alt)).unwrap_or(0)
    }

    /// Whether backtracking could lead anywhere above this height. The driver judges its own choices.
    pub fn has_alternatives(&self, height: usize, is_open: impl Fn(R) -> bool) -> bool {
        self.stack.choices[height + 1..].iter().any(|choice| match choice.alt {
            Alt::Spent | Alt::Catch | Alt::Scope(_) => false,
            Alt::Parked(retry) => is_open(retry),
            _ => true,
        })
    }
}
