//! Giving a table up: for an exception, or because a table turns out to be the wrong way to run the call.
//!
//! In the second case the call is made again in another way, minus the answers that the caller has had.
//! Nothing that a table has done can have been observed, so that is safe.

use super::retry::Retry;
use super::{Engine, Outcome};
use crate::automaton::ScopeKind;
use crate::chart::{Failure, FailureId, Fallback, Manner, Progress, SubgoalsId};
use crate::hash::Set;
use crate::machine::{Ball, Pc, TableId};
use crate::runtime::StopReason;
use crate::term::{Carry, Term};

impl Engine {
    pub(super) fn throw(&mut self, ball: Ball) -> Result<Pc, Outcome> {
        if let Some(pc) = self.doubt_exception() {
            return Ok(pc);
        }
        let mut plain = [ball.term];
        self.machine.terms().unpack_goals(&mut plain);
        self.unwind(Failure::Thrown(ball)).ok_or(Outcome::Uncaught { ball: plain[0], clause: ball.clause })
    }

    /// Unwinds to a `catch/3`, or to the caller of a whole component. That meets the failure in due course,
    /// after the answers that came before it. There is nowhere to go on if the query ends first.
    fn unwind(&mut self, failure: Failure) -> Option<Pc> {
        let ball = if let Failure::Thrown(ball) = failure { Some(ball.term) } else { None };
        loop {
            if let Some(recovery) = self.machine.unwind(ball, |retry| matches!(retry, Retry::Generator(_))) {
                return Some(recovery);
            }
            let Some(Retry::Generator(table)) = self.machine.go_back() else { return None };
            self.machine.pop_choice();
            let top = self.agenda.top()?;
            let (is_whole, is_eager) = (top.barrier() == self.machine.height(), top.is_eager());
            let depth = match self.chart[table].progress() {
                Progress::Running(depth) if !is_whole => depth as usize,
                _ if is_whole => self.agenda.pop().depth(),
                _ => continue,
            };
            let failed = self.chart.failed(failure);
            for id in self.agenda.drain(depth) {
                self.chart.close(id, failed);
                // A bounded table's answers stand, and those of any other that cannot pause may not.
                if is_eager && self.chart.subgoals(id).manner() != Manner::Bounded {
                    self.chart[id].release(0);
                }
            }
            if is_whole {
                return Some(Pc::FAIL);
            }
        }
    }

    /// Gives up the components whose generators lie among the choices from `height` up.
    pub(super) fn abandon_components(&mut self, height: usize) {
        while self.agenda.top().is_some_and(|top| top.barrier() >= height) {
            let (depth, failed) = (self.agenda.pop().depth(), self.chart.failed(Failure::Abandoned));
            self.agenda.drain(depth).for_each(|id| self.chart.close(id, failed));
        }
    }

    /// The instruction at `pc` has a side effect.
    pub(super) fn before_effect(&mut self, pc: Pc) -> Result<Pc, Outcome> {
        if self.beside.is_running() {
            return Err(self.stopped(StopReason::Interrupted, None));
        }
        if self.machine.is_in_stretch() {
            return Ok(self.give_up_stretch());
        }
        if self.machine.is_on_trial() {
            // Its table knows what to do.
            return Ok(self.end_trials_at(pc));
        }
        match self.machine.owner() {
            None => self.before_change(pc)?,
            Some(owner) if self.chart.policy(owner).is_planned || self.has_guests(owner) => {
                self.machine.put_off(pc);
                let instead = (!self.deliver_first(0, false)).then(|| self.fall_back(owner, Failure::Effect));
                return Ok(instead.flatten().unwrap_or(Pc::FAIL));
            }
            Some(_) => self.agenda.make_eager(),
        }
        Ok(self.machine.allow_effect(pc))
    }

    /// The table had `before` answers until now.
    #[inline]
    pub(super) fn check_ambiguity(&mut self, id: TableId, before: u32) -> Option<Pc> {
        let count = self.chart[id].answers().len();
        let is_due = count >= self.runtime().tuning.many_answers && count.ilog2() > before.max(1).ilog2();
        // The trees are rebuilt from the outermost call in, and a stretch has no table to hand that on to.
        (is_due && self.is_ambiguous(id))
            .then(|| self.end_stretches().or_else(|| self.fall_back(id, Failure::Ambiguity)))?
    }

    fn is_ambiguous(&self, id: TableId) -> bool {
        let (call, answers, trees) =
            (self.chart.call(id), self.chart[id].answers(), &self.chart.policy(id).trees);
        if trees.is_empty() || self.chart.subgoals(id).manner() != Manner::Shared {
            return false;
        }
        let others = (0..call.len()).filter(|param| !trees.contains(param));
        let mut columns = Vec::new();
        others.for_each(|param| self.machine.terms().each_slot(call[param], |slot| columns.push(slot)));
        let without_trees =
            |row| Vec::from_iter(columns.iter().map(|&column| answers.get(row)[column as usize]));
        let distinct = (0..answers.len()).map(without_trees).collect::<Set<_>>().len();
        distinct * self.runtime().tuning.many_trees <= answers.len() as usize
    }

    pub(super) fn can_rebuild(&self, subgoals: SubgoalsId, call: &[Term]) -> bool {
        self.chart[subgoals].policy().may_rebuild(self.machine.terms(), call)
            && self.goals_in(call).is_empty()
    }

    /// Gives up the computation of a table, if its procedure has another way to deal with `failure`.
    fn fall_back(&mut self, id: TableId, failure: Failure) -> Option<Pc> {
        self.choose_fallback(id, failure)?;
        Some(self.unwind(failure).unwrap_or(Pc::FAIL))
    }

    fn choose_fallback(&mut self, id: TableId, failure: Failure) -> Option<()> {
        if matches!(failure, Failure::Effect) && self.has_guests(id) {
            self.guests.have_effects = true;
            return Some(());
        }
        let (subgoals, policy) = (self.chart[id].subgoals(), self.chart.policy(id));
        let fallback = match (failure, self.chart[subgoals].fallback(), policy.owner) {
            (Failure::Effect, ..) if policy.is_planned => Fallback::Backtracking,
            (Failure::Ambiguity, known, Some(pred)) if self.can_rebuild(subgoals, self.chart.call(id)) => {
                known.unwrap_or_else(|| Fallback::Rebuilding(self.machine.builder().rebuilding(pred)))
            }
            _ => return None,
        };
        self.chart[subgoals].set_fallback(Some(fallback));
        Some(())
    }

    /// The caller, whose choice is the newest, has had `had` answers of a table that was given up.
    pub(super) fn after_failure(&mut self, id: TableId, had: u32, failure: FailureId) -> Pc {
        self.machine.pop_choice();
        let failure = self.chart.failure(failure);
        if let Failure::Thrown(ball) = failure {
            return self.machine.throw(ball);
        }
        // What is wrong for this table is as wrong for the one that it works for.
        if let Some(pc) = self.machine.owner().and_then(|owner| self.fall_back(owner, failure)) {
            return pc;
        }
        self.choose_fallback(id, failure);
        let (vars, procedure) =
            (self.machine.args(self.chart[id].width()).to_vec(), self.chart.subgoals(id).procedure());
        let args = self.live_call(id, &mut vars.clone());
        self.machine.set_args(&args);
        if had > 0 {
            self.machine.enter_scope(procedure, args.len(), ScopeKind::Sequence, args.len());
            let state = self.scope_state(self.machine.newest_scope());
            for row in 0..had {
                let mut solution = args.clone();
                let is_solution = self.machine.terms_mut().tentatively(|terms| {
                    terms.unify_frozen(&vars, self.chart[id].answers().get(row), &mut Vec::new()) && {
                        terms.pack_goals(&mut solution, Carry::Distinct);
                        terms.freeze_all(&mut solution, &mut Vec::new()).is_ok()
                    }
                });
                if is_solution {
                    self.beside.scope_mut(state).pass_over(&solution);
                }
            }
        }
        self.machine.call(procedure)
    }
}
