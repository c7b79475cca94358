//! Trying the clauses of a call, and going back for the alternatives.

use super::Alt;
use crate::automaton::ProcId;
use crate::engine::code::{Instr, Operand, Pc};
use crate::engine::link::{Candidate, Candidates, Kind};
use crate::engine::{Engine, Outcome};
use crate::index::Id;
use crate::program::Generation;
use crate::runtime::Exception;

impl Engine {
    #[inline]
    pub(in crate::engine) fn enter_clauses(&mut self, procedure: ProcId) -> Pc {
        let (mut candidates, arity, kind) = self.select(procedure);
        while let Some((first, others)) = candidates.split_first()
            && kind == Kind::Rules
            && !others.is_empty()
            && self.clashes_at_once(self.links.candidate(first))
        {
            candidates = others;
        }
        self.stack.height_at_call = self.stack.choices.len();
        let Some((first, others)) = candidates.split_first() else { return Pc::FAIL };
        if !others.is_empty() {
            if kind == Kind::Facts
                && self.stack.owner.is_some()
                && let Some(pc) = self.relay_facts(candidates, arity)
            {
                return pc;
            }
            if kind == Kind::Dynamic {
                self.push_choice(Alt::Dynamic(candidates, self.runtime.program.generation()), arity);
                return Pc::FAIL;
            }
            self.push_choice(Alt::Clauses(others), arity);
        }
        self.begin(self.links.candidate(first))
    }

    /// Whether a rule begins by comparing an argument with another constant, so that it needs no
    /// choice to fail. An index tells the base cases of edit distance apart on one argument only.
    #[inline(always)]
    fn clashes_at_once(&self, candidate: Candidate) -> bool {
        let Candidate::Rule(rule) = candidate else { return false };
        let first = self.links.code(rule).map(|pc| &self.code.instructions[pc]);
        let Some(&Instr::Unify { left, right: Operand::Const(constant) }) = first else { return false };
        let arg = self.stack.cells[self.stack.frame + left.index()];
        !arg.is_on_heap() && arg != self.code.constants[constant]
    }

    #[inline(always)]
    fn begin(&mut self, candidate: Candidate) -> Pc {
        self.stats.unifications += 1;
        match candidate {
            Candidate::Rule(rule) => self.links.code(rule).unwrap_or_else(|| self.compile(rule)),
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
    pub(super) fn backtrack(&mut self) -> Pc {
        if self.meter.fuel <= 0
            && let Some(instead) = self.look_at_clock()
        {
            return instead;
        }
        self.meter.fuel -= 1;
        match self.rewind() {
            Alt::Clauses(candidates) => {
                let Some((first, others)) = candidates.split_first() else { return Pc::FAIL };
                self.stack.height_at_call = self.stack.choices.len() - 1;
                if others.is_empty() {
                    self.pop_choice();
                } else {
                    self.replace_choice(Alt::Clauses(others));
                }
                self.begin(self.links.candidate(first))
            }
            Alt::Else(pc) => {
                self.pop_choice();
                pc
            }
            Alt::Feed { table, next, end } => self.feed(table, next, end),
            alt => self.retry(alt),
        }
    }

    #[inline(never)]
    fn retry(&mut self, alt: Alt) -> Pc {
        match alt {
            Alt::Facts(facts, arity) => {
                self.pop_choice();
                self.relay_facts(facts, arity as usize).unwrap_or_else(|| {
                    self.push_choice(Alt::Clauses(facts), arity as usize);
                    Pc::FAIL
                })
            }
            Alt::Stop => self.exit(Outcome::Exhausted),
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
                self.collect_garbage_if_due(self.links.arity(procedure));
                self.meter.fuel += 1;
                self.call(procedure)
            }
            Alt::Batch { table, next, end } => self.start_feeding(table, next, end),
            Alt::Scope => self.retry_scope(),
            Alt::Generator { .. } => self.retry_generator(),
            Alt::Answers { table, next, patience } => self.next_answer(table, next, patience),
            Alt::Negation(table) => self.retry_negation(table),
            Alt::Spent | Alt::Catch | Alt::Clauses(_) | Alt::Else(_) | Alt::Feed { .. } => {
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
        alt: fn(Candidates, Generation) -> Alt,
    ) -> Option<Candidate> {
        const LOOK_AHEAD: usize = 16;
        let (links, program) = (&self.links, &self.runtime.program);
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

    #[cold]
    fn look_at_clock(&mut self) -> Option<Pc> {
        self.flush_item();
        if let Err(reason) = self.tick() {
            return Some(self.raise(Exception::Stop(reason), self.links.last_call, None));
        }
        self.pause_if_overdue();
        None
    }

    /// Whether backtracking into the choice could lead anywhere.
    pub(in crate::engine) fn is_open_choice(&self, index: usize) -> bool {
        match self.stack.choices[index].alt {
            Alt::Spent | Alt::Catch => false,
            Alt::Scope => self.groups.has_put_off(index),
            _ => true,
        }
    }
}
