//! The bounded search that runs beside Prolog's branch.
//!
//! A *scope* is a pure goal that may be endless: a query, the goal of a commit or of `limit/2`, or an
//! outermost tabled call. While its calls or answers keep growing, it is given *turns*, on a share of the
//! steps that it has taken. In a turn the same goal is solved from the start, in a chart of its own, with
//! calls and answers beyond some bounds generalised or cut off; and then again with wider bounds.
//!
//! That is iterative deepening, so it finds every answer, the small ones first, and it shows that there
//! are no more if nothing was cut off. `rules` says whether what it has found may be used.
//! Prolog's branch lies untouched on the stacks all the while.

mod bounds;
mod rules;
mod scopes;
mod turn;

use super::Engine;
use super::agenda::Course;
use crate::chart::{Growth, Manner, Order, Progress, SubgoalsId};
use crate::machine::TableId;
use crate::program::PredId;
use crate::term::Term;
use bounds::Attempt;
use scopes::Scopes;

/// The calls of a loop on which Prolog never ends need grow only so often to be suspect.
const SIGNS_IN_A_LOOP: u32 = 3;

#[derive(Default)]
pub struct Beside {
    scopes: Scopes,
    /// The innermost bounded search that is running.
    attempt: Option<Attempt>,
    /// How many are running, and the memory of the charts that they have set aside.
    nesting: usize,
    set_aside: usize,
    sign: Option<Sign>,
    /// The step of the last one.
    last_sign: u64,
    /// What a call that works for a trial has shown of backtracking, since the last tick.
    doubt: Course,
    /// The step before which no scope is looked for.
    next_look: u64,
    /// The size of the answers that were signs. A large answer costs its caller time that steps do not show.
    weight: u64,
}

/// Something that has kept growing since the scopes were last looked at.
#[derive(Clone, Copy)]
struct Sign {
    pred: Option<PredId>,
    /// Whether it is the calls, and not the answers.
    is_descent: bool,
}

impl Beside {
    #[inline(always)]
    pub fn is_running(&self) -> bool {
        self.attempt.is_some()
    }

    pub fn doubt_trials(&mut self, course: Course) {
        self.doubt = self.doubt.max(course);
    }

    /// Whether anything has kept growing since this step.
    pub fn has_sign_since(&self, step: u64) -> bool {
        self.last_sign > step
    }

    /// The step at which the running bounded search must stop.
    pub fn deadline(&self) -> u64 {
        self.attempt.as_ref().map_or(u64::MAX, Attempt::deadline)
    }

    pub fn bytes(&self) -> usize {
        self.set_aside + self.scopes.bytes()
    }
}

impl Engine {
    /// A new call is larger than all its ancestors.
    #[cold]
    pub(super) fn notice_growth(&mut self, subgoals: SubgoalsId, call: &[Term], growth: Growth) {
        let is_bounded = self.chart[subgoals].manner() == Manner::Bounded;
        let course = self.agenda.top().map_or(Course::Unknown, |top| top.course());
        let usual = self.runtime().tuning.signs_of_growth;
        if growth.height() < if course == Course::Unknown { usual } else { usual.min(SIGNS_IN_A_LOOP) }
            && !is_bounded
        {
            return;
        }
        if let Some(ancestor) = growth.landmark().filter(|_| is_bounded || course < Course::Stalled)
            && let Progress::Running(depth) = self.chart[ancestor].progress()
            && self.goals_in(call).is_empty()
            && self.chart.retraces(&mut self.machine.builder(), subgoals, call, ancestor)
        {
            self.notice_retracing(ancestor, self.agenda.index_of(depth), is_bounded);
        }
        if !is_bounded {
            self.notice_sign(
                Sign { pred: self.chart[subgoals].policy().owner, is_descent: true },
                growth.height(),
            );
        }
    }

    /// The call repeats that of `ancestor`, whose component is at `index`, apart from arguments that nothing tests.
    fn notice_retracing(&mut self, ancestor: TableId, index: usize, is_bounded: bool) {
        if is_bounded {
            self.beside.note_recursion(self.agenda.tables_from(self.agenda.components()[index].depth()));
        } else if self.is_on_trial() {
            self.beside.doubt_trials(Course::Stalled);
            self.machine.meter_mut().refuel(0);
        } else if self.chart[ancestor].answers().len() == 0
            && self.agenda.highest_ahead(&self.chart).is_none()
        {
            self.agenda.foresee(Course::Stalled);
        } else if self.agenda.feeds_top(index) {
            self.agenda.foresee(Course::Endless);
        }
    }

    /// Whether a new answer may be filed. A loop's answers are finitely many unless they keep growing.
    #[inline(always)]
    pub(super) fn is_within_bounds(&mut self, table: TableId, answer: &[Term]) -> bool {
        !self.agenda.top().is_some_and(|top| top.has_loop())
            || !self.chart.policy(table).may_not_end(self.chart.call(table))
            || self.notice_answer(table, answer)
    }

    fn notice_answer(&mut self, table: TableId, answer: &[Term]) -> bool {
        if self.chart.subgoals(table).manner() == Manner::Bounded {
            return self.beside.admits(self.machine.terms(), table, answer);
        }
        // A given sentence has no more ends than words, and that is no sign.
        let size = |terms: &[Term]| terms.iter().map(|term| u64::from(term.size())).sum::<u64>();
        let (count, usual) = (self.chart[table].answers().len(), self.runtime().tuning.signs_of_growth);
        if count >= usual && u64::from(count - usual) >= size(self.chart.call(table)) {
            self.beside.weight += size(answer).min(count.into()) / 4;
            self.notice_sign(Sign { pred: self.chart.policy(table).owner, is_descent: false }, count);
        }
        true
    }

    fn notice_sign(&mut self, sign: Sign, count: u32) {
        let is_descent = sign.is_descent || self.beside.sign.is_some_and(|other| other.is_descent);
        (self.beside.sign, self.beside.last_sign) =
            (Some(Sign { is_descent, ..sign }), self.machine.meter().steps());
        // Where Prolog would never end, a short trace should not have to wait for the tick.
        if count.is_power_of_two() && self.agenda.top().is_some_and(|top| top.course() > Course::Unknown) {
            self.machine.meter_mut().refuel(0);
        }
    }

    /// Whether the choices of the computation in hand lie inside a recursion whose call repeats itself.
    fn is_in_recursion(&self) -> bool {
        let is_marked = |owner| self.beside.attempt.as_ref().is_some_and(|attempt| attempt.recurs(owner));
        self.machine
            .owner()
            .is_some_and(|owner| self.agenda.top().is_some_and(|top| top.has_loop()) || is_marked(owner))
    }

    /// Whether the answers of a table come from such a recursion.
    fn takes_turns(&self, table: TableId) -> bool {
        self.chart[table].order() == Order::Loop
            || self.beside.attempt.as_ref().is_some_and(|attempt| attempt.recurs(table))
    }
}
