//! A turn: choosing a scope, solving its goal within bounds, and using what the rules of order allow.

use super::Sign;
use super::bounds::{Attempt, Bounds, Reach};
use super::rules::{BRIEF_WHILE, Licence, Standing};
use super::scopes::{Found, ScopeState};
use crate::automaton::{ScopeKind, Search};
use crate::chart::Progress;
use crate::hash::Set;
use crate::machine::{Context, Pc, Scope, ScopeId};
use crate::search::agenda::Course;
use crate::search::retry::Retry;
use crate::search::{Engine, Outcome};
use crate::term::{Carry, Term};

/// Of deeply nested scopes, only so many at each end have turns.
const AT_EACH_END: usize = 2;
/// How many choices of a scope are searched for the tables that it reads.
const FIRST_CHOICES: usize = 32;
/// A bounded search runs on the native stack, within the one that it works for.
const MOST_NESTED: usize = 8;

/// A scope that is running, and what lies around it and within it.
#[derive(Clone, Copy)]
struct Candidate {
    scope: Scope,
    context: Context,
    is_covered: bool,
    /// The height of the first commit within it.
    ceiling: usize,
}

/// What an attempt has found, and whether it came to its end.
struct Findings {
    attempt: Attempt,
    solutions: Vec<Found>,
    has_ended: bool,
}

impl Engine {
    /// Called at each tick. Says where to go on, if that is not by backtracking.
    pub(in crate::search) fn take_turn(&mut self) -> Result<Option<Pc>, Outcome> {
        let (now, doubt) = (self.machine.meter().steps(), std::mem::take(&mut self.beside.doubt));
        let wait = self.runtime().tuning.patience * BRIEF_WHILE;
        let is_old = |trial: &Scope| now - trial.began >= wait;
        if doubt == Course::Stalled
            || (doubt == Course::Endless && self.running_trials().last().is_some_and(is_old))
        {
            return Ok(self.end_trials(usize::MAX));
        }
        let may_look = now >= self.beside.next_look && self.beside.nesting < MOST_NESTED;
        let Some(sign) = self.beside.sign.take_if(|_| may_look) else { return Ok(None) };
        self.machine.go_back();
        let candidates = self.running_scopes();
        self.beside.next_look =
            now + 16 * (self.machine.meter().steps() - now) + self.agenda.components().len() as u64;
        let mut ready = Vec::new();
        for candidate in candidates {
            let (course, age) = (self.course_of(candidate), now - candidate.scope.began);
            let id = *self.machine.scope_id(candidate.scope);
            let state = id.map(|id| &*self.beside.scope_mut(id));
            let is_blind =
                |state: &ScopeState| state.is_catching_up() && candidate.scope.kind != ScopeKind::Trial;
            let due = state.map_or(0, |state| if is_blind(state) { u64::MAX } else { state.due });
            if age >= due && (age >= self.runtime().tuning.head_start || course > Course::Unknown) {
                ready.push((due, candidate, course));
            }
        }
        let longest_due = ready.into_iter().min_by_key(|&(due, ..)| due);
        longest_due.map_or(Ok(None), |(_, candidate, course)| self.turn(candidate, course, sign))
    }

    /// The contexts that the newest choice works for, through any tables and out to its query.
    pub(in crate::search) fn running_contexts(&mut self) -> Vec<Context> {
        let (mut contexts, mut top) = (Vec::new(), self.machine.height() - 1);
        for index in (0..self.agenda.components().len()).rev() {
            let barrier = self.agenda.components()[index].barrier();
            if top > barrier {
                contexts.extend(self.machine.contexts_of_choice(top));
            }
            top = barrier - 1;
        }
        contexts.extend(self.machine.contexts_of_choice(top));
        contexts.truncate(
            contexts.iter().position(|&context| context == Context::Query).unwrap_or(contexts.len()),
        );
        contexts
    }

    /// The scopes that may have a turn, the outermost first.
    fn running_scopes(&mut self) -> Vec<Candidate> {
        let (mut candidates, mut around, mut is_covered) = (Vec::<Candidate>::new(), Context::Query, false);
        for context in self.running_contexts().into_iter().rev() {
            match context {
                Context::Scope(frame) => {
                    let scope = self.machine.scope(frame);
                    if scope.kind == ScopeKind::Commit || scope.kind == ScopeKind::Sequence {
                        let outer =
                            candidates.iter_mut().rev().take_while(|outer| outer.ceiling == usize::MAX);
                        outer.for_each(|outer| outer.ceiling = scope.height);
                    }
                    if !matches!(scope.kind, ScopeKind::Watch | ScopeKind::Stretch)
                        && self.can_be_solved_again(scope)
                    {
                        let is_inner = is_covered && matches!(scope.kind, ScopeKind::Call | ScopeKind::Trial);
                        candidates.push(Candidate {
                            scope,
                            context: around,
                            is_covered: is_inner,
                            ceiling: usize::MAX,
                        });
                        is_covered = true;
                    }
                }
                Context::Catch => is_covered = false,
                _ => (around, is_covered) = (context, false),
            }
        }
        // The newest come and go too fast to be worth it.
        let (now, head_start) = (self.machine.meter().steps(), self.runtime().tuning.head_start);
        while candidates.len() > 2 * AT_EACH_END
            && candidates.pop_if(|last| now - last.scope.began < head_start).is_some()
        {}
        if candidates.len() > 2 * AT_EACH_END {
            candidates.drain(AT_EACH_END..candidates.len() - AT_EACH_END);
        }
        candidates
    }

    /// Whether nothing has changed since the scope began, and it waits on no table that it lies in.
    fn can_be_solved_again(&self, scope: Scope) -> bool {
        let components = self.agenda.components();
        let (under, over) =
            components.split_at(components.partition_point(|component| component.barrier() < scope.height));
        let mut own =
            scope.height..over.first().map_or(self.machine.height(), |component| component.barrier());
        let has_merged = under.last().is_some_and(|under| under.has_loop())
            && own.any(|height| matches!(self.machine.parked(height), Some((Retry::Generator(_), _))));
        scope.effects == self.machine.meter().effects() && !self.machine.terms().mutable && !has_merged
    }

    /// The worst that is known of backtracking through the tables that a scope reads.
    fn course_of(&self, Candidate { scope, ceiling, .. }: Candidate) -> Course {
        let choices = (scope.height + 1..ceiling.min(scope.height + FIRST_CHOICES))
            .filter_map(|height| self.machine.parked(height));
        let own = choices.take_while(|(retry, _)| !matches!(retry, Retry::Generator(_)));
        let course = |(retry, _)| match retry {
            Retry::Answers { table, .. } => match self.chart.progress(table) {
                Progress::Running(depth) => self.agenda.components()[self.agenda.index_of(depth)].course(),
                Progress::Paused(paused) => self.agenda.paused(paused).component.course(),
                _ => Course::Unknown,
            },
            _ => Course::Unknown,
        };
        own.map(course).max().unwrap_or_default()
    }

    fn turn(
        &mut self,
        Candidate { scope, context, is_covered, .. }: Candidate,
        course: Course,
        sign: Sign,
    ) -> Result<Option<Pc>, Outcome> {
        let Some(goal) = self.machine.scope_goal(scope) else { return Ok(None) };
        let (id, tuning, now, weight) = (
            self.scope_state(scope),
            self.runtime().tuning,
            self.machine.meter().steps(),
            self.beside.weight,
        );
        let is_logical = self.machine.builder().is_logical(scope.procedure);
        let (age, state) = (now - scope.began, self.beside.scope_mut(id));
        let standing = Standing {
            kind: scope.kind,
            context,
            is_covered,
            is_unobserved: scope.kind != ScopeKind::Sequence
                && !self.machine.settings().is_exhausted
                && goal.iter().take(scope.observed).all(|arg| !arg.is_open()),
            is_logical,
            is_fair: self.settings.search == Search::Fair
                || (self.machine.settings().is_exhausted && context == Context::Query),
            course,
            is_descending: sign.is_descent,
            solutions: state.solutions(),
            age: age + weight - *state.weight.get_or_insert(weight),
        };
        // The search gets as much as Prolog's branch once that has no order to keep, or has had its time.
        let is_wanted = standing.is_lost()
            || (course > Course::Unknown && standing.licence(&tuning, false) > Licence::InOrder);
        // A step with tables takes far longer than one on trial.
        let share = if self.is_on_trial() { tuning.share * tuning.share } else { tuning.share };
        let budget = if is_wanted { standing.age.max(tuning.head_start) } else { age / share };
        let restarted = self.deepen(
            scope,
            &goal,
            standing,
            now.saturating_add(budget).min(self.beside.deadline()),
            sign,
        )?;
        let age = self.machine.meter().steps() - scope.began;
        // However many scopes want turns, Prolog's branch has as long as each took, unless it is lost.
        let spent = self.machine.meter().steps() - now;
        self.beside.next_look = now + spent + if standing.is_lost() { spent / 8 } else { spent };
        if restarted.is_none() {
            self.beside.scope_mut(id).due = age + if standing.is_lost() { age / 8 } else { age };
        }
        self.check_limits().map(|()| restarted)
    }

    /// Makes attempts with wider and wider bounds, until one has something for the scope or the time is up.
    fn deepen(
        &mut self,
        scope: Scope,
        goal: &[Term],
        standing: Standing,
        deadline: u64,
        sign: Sign,
    ) -> Result<Option<Pc>, Outcome> {
        let (id, tuning) = (self.scope_state(scope), self.runtime().tuning);
        let licence = standing.licence(&tuning, false);
        let can_pause = self
            .agenda
            .components()
            .iter()
            .rev()
            .take_while(|top| top.barrier() > scope.height)
            .all(|top| !top.is_eager());
        if standing.is_unobserved && standing.solutions > 0 && standing.licence(&tuning, true) == Licence::Any
        {
            return Ok(self.offer_solutions(scope, Vec::new(), true, None));
        }
        let mut offers = Vec::new();
        while self.machine.meter().steps() < deadline {
            let (bounds, began) = (self.beside.scope_mut(id).bounds, self.machine.meter().steps());
            let wants_one =
                (scope.kind == ScopeKind::Commit || standing.is_unobserved) && licence == Licence::Any;
            let Findings { attempt, mut solutions, has_ended } =
                self.attempt(scope, goal, bounds, Reach::All, deadline, wants_one)?;
            let cost = self.machine.meter().steps() - began;

            // Prolog's branch is dropped only if what is left of it could show nothing else: not even a repeat.
            let is_all = has_ended && attempt.is_complete();
            let is_same = solutions.len() <= 1 || attempt.is_in_order();
            let loses_repeats = standing.course == Course::Unknown
                && (scope.kind == ScopeKind::Sequence
                    || (attempt.has_repeats() && !standing.is_patient(&tuning)));
            if is_all && !loses_repeats && (is_same || standing.licence(&tuning, true) == Licence::Any) {
                let culprit = sign.pred.filter(|_| !is_same && standing.minds_order());
                return Ok(self.offer_solutions(scope, solutions, true, culprit));
            }
            let has_any = !solutions.is_empty();
            match licence {
                Licence::Turns if has_any => {
                    let reach = Reach::Turns { generalises: standing.course == Course::Stalled };
                    let careful =
                        self.attempt(scope, goal, bounds, reach, deadline, scope.kind == ScopeKind::Commit)?;
                    solutions = careful.solutions;
                }
                Licence::Any => {}
                _ => solutions.clear(),
            }
            if let Some(pred) = sign
                .pred
                .filter(|_| has_any && solutions.is_empty() && standing.commits() && !standing.is_covered)
            {
                self.notes.hold(id, pred);
            }
            if solutions.len() > offers.len() {
                offers = solutions;
            }
            let state = self.beside.scope_mut(id);
            if !has_ended
                || (!offers.is_empty() && (scope.kind == ScopeKind::Commit || standing.is_unobserved))
            {
                break;
            }
            (state.bounds, state.cost) = (bounds.widened(&attempt, cost >= 2 * state.cost), cost);
        }
        if !offers.is_empty() && (can_pause || scope.kind == ScopeKind::Commit) {
            offers
                .sort_by_key(|found| found.observed.iter().map(|value| u64::from(value.size())).sum::<u64>());
            return Ok(self.offer_solutions(
                scope,
                offers,
                standing.is_unobserved,
                sign.pred.filter(|_| standing.minds_order()),
            ));
        }
        Ok(None)
    }

    /// Solves a frozen goal within bounds, in a chart of its own. Gives the solutions that the scope has not had.
    fn attempt(
        &mut self,
        scope: Scope,
        goal: &[Term],
        bounds: Bounds,
        reach: Reach,
        deadline: u64,
        wants_one: bool,
    ) -> Result<Findings, Outcome> {
        let (id, set_aside) = (self.scope_state(scope), self.chart.bytes() + self.agenda.bytes());
        let drops_instances = self.drops_instances
            || (wants_one
                && reach == Reach::All
                && scope.observed == 0
                && self.machine.builder().is_logical(scope.procedure));
        let outer = (
            std::mem::take(&mut self.chart),
            std::mem::take(&mut self.agenda),
            self.beside.attempt.replace(Attempt::new(bounds, reach, deadline)),
            std::mem::replace(&mut self.drops_instances, drops_instances),
            self.machine.guard(true),
        );
        (self.beside.nesting, self.beside.set_aside) =
            (self.beside.nesting + 1, self.beside.set_aside + set_aside);
        let (solutions, has_ended) = self.solve(scope, id, goal, wants_one);
        (self.beside.nesting, self.beside.set_aside) =
            (self.beside.nesting - 1, self.beside.set_aside - set_aside);
        let attempt = std::mem::replace(&mut self.beside.attempt, outer.2).expect("it was put there above");
        (self.chart, self.agenda, self.drops_instances, _) =
            (outer.0, outer.1, outer.3, self.machine.guard(outer.4));
        // The attempt may have stopped at a limit of its own. Only those of the query end the query.
        self.check_limits().map(|()| Findings { attempt, solutions, has_ended })
    }

    /// Gives the new solutions, and whether there are no more within the bounds.
    fn solve(&mut self, scope: Scope, id: ScopeId, goal: &[Term], wants_one: bool) -> (Vec<Found>, bool) {
        let (mark, mut slots) = (self.machine.terms().mark(), 0);
        goal.iter().for_each(|&arg| self.machine.terms().each_slot(arg, |slot| slots = slots.max(slot + 1)));
        let terms = self.machine.terms_mut();
        let mut vars = Vec::from_iter((0..slots).map(|_| terms.new_var()));
        let args = Vec::from_iter(goal.iter().map(|&arg| terms.thaw_with(arg, &mut vars)));
        let outer = self.machine.begin_query(&args, &args);
        let (mut solutions, mut seen, mut pc) =
            (Vec::new(), Set::default(), self.machine.call(scope.procedure));
        self.refuel();
        let has_ended = loop {
            let values = match self.run(pc) {
                Ok(solution) => solution.values,
                // An error is Prolog's to raise, if it gets there.
                Err(outcome) => break matches!(outcome, Outcome::Exhausted),
            };
            let (mut observed, premises) = (self.machine.result().to_vec(), self.machine.premises());
            observed.truncate(scope.observed);
            self.machine.terms_mut().pack_goals(&mut observed, Carry::Distinct);
            // In a forest, two solutions with the same values are two parses.
            let (keeps_repeats, terms) = (self.machine.settings().is_exhausted, self.machine.terms_mut());
            if let (Ok(()), Ok(premises)) =
                (terms.freeze_all(&mut observed, &mut vars), terms.freeze(premises))
                && !self.beside.scope_mut(id).has_had(&observed)
                && (seen.insert(observed.clone()) || keeps_repeats)
            {
                solutions.push(Found { values, observed, premises: premises.term });
            }
            if wants_one && !solutions.is_empty() {
                break false;
            }
            pc = Pc::FAIL;
        };
        self.machine.end_query(outer);
        self.machine.terms_mut().undo(mark);
        (solutions, has_ended)
    }
}
