//! What is kept about a scope, so that Prolog's branch and the bounded search give each solution once between them.

use std::collections::VecDeque;

use super::Beside;
use super::bounds::Bounds;
use crate::automaton::ScopeKind;
use crate::chart::Rows;
use crate::hash::Set;
use crate::index::IdVec;
use crate::machine::{Pc, Scope, ScopeId};
use crate::program::PredId;
use crate::search::Engine;
use crate::search::notes::Topic;
use crate::search::retry::Retry;
use crate::term::{Carry, Keep, Term};

const FINGERPRINT_BYTES: usize = 16;

/// A solution of the bounded search. All its terms are frozen.
pub struct Found {
    /// The values of the scope's arguments, and of the observed ones by themselves.
    pub values: Vec<Term>,
    pub observed: Vec<Term>,
    pub premises: Term,
}

pub struct ScopeState {
    /// The observed values of the solutions of Prolog's branch, and of those that were given in another way.
    own: Rows,
    given: Rows,
    /// Those of the solutions of a trial. Once it is begun again, these are still to be passed over.
    fingerprints: Set<u64>,
    offers: VecDeque<Found>,
    pub(super) bounds: Bounds,
    /// The steps that the last attempt to finish took.
    pub(super) cost: u64,
    /// The age at which it has its next turn.
    pub(super) due: u64,
    /// The weight of all signs when it had its first.
    pub(super) weight: Option<u64>,
}

impl ScopeState {
    /// Notes a solution that has been given in another way.
    pub fn pass_over(&mut self, observed: &[Term]) {
        self.given.insert(observed);
    }

    pub(super) fn has_had(&mut self, observed: &[Term]) -> bool {
        self.own.find(observed).or_else(|| self.given.find(observed)).is_some()
    }

    pub fn solutions(&self) -> u32 {
        self.own.len() + self.given.len() + self.fingerprints.len() as u32
    }

    /// Whether it cannot yet tell which solutions it has had.
    pub(super) fn is_catching_up(&self) -> bool {
        !self.fingerprints.is_empty()
    }
}

#[derive(Default)]
pub struct Scopes {
    states: IdVec<ScopeId, Option<Box<ScopeState>>>,
    vacant: Vec<ScopeId>,
    /// With this many states, it is time to drop those whose choices are gone.
    most: usize,
    bytes: usize,
}

impl Scopes {
    pub fn bytes(&self) -> usize {
        self.bytes + (self.states.len() - self.vacant.len()) * size_of::<ScopeState>()
    }
}

impl Beside {
    /// Returns whether it is new.
    pub fn add_fingerprint(&mut self, id: ScopeId, print: u64) -> bool {
        self.scopes.bytes += FINGERPRINT_BYTES;
        self.scope_mut(id).fingerprints.insert(print)
    }

    /// Forgets the turns that a trial has had. Returns whether it has had solutions.
    pub fn begin_again(&mut self, id: ScopeId) -> bool {
        let state = self.scope_mut(id);
        (state.bounds, state.cost, state.due) = Default::default();
        state.is_catching_up()
    }

    pub fn show_terms(&self, keep: Keep<'_>) {
        for state in self.scopes.states.iter().flatten() {
            keep(state.own.values());
            keep(state.given.values());
            for found in &state.offers {
                keep(&found.values);
                keep(&[found.premises]);
            }
        }
    }

    pub fn scope_mut(&mut self, id: ScopeId) -> &mut ScopeState {
        self.scopes.states[id].as_mut().expect("a scope keeps its state while it has its choice")
    }
}

impl Engine {
    pub(in crate::search) fn scope_state(&mut self, scope: Scope) -> ScopeId {
        if let Some(id) = *self.machine.scope_id(scope) {
            return id;
        }
        let scopes = &self.beside.scopes;
        // A bounded search has set the paused components of the others aside.
        if scopes.vacant.is_empty() && scopes.states.len() >= scopes.most && !self.beside.is_running() {
            self.sweep_scopes();
        }
        let Scopes { states, vacant, .. } = &mut self.beside.scopes;
        let id = vacant.pop().unwrap_or_else(|| states.push(None));
        let width = scope.observed.min(self.machine.scope_args(scope).len());
        let (own, given, (fingerprints, offers, bounds, cost, due, weight)) =
            (Rows::new(width), Rows::new(width), Default::default());
        states[id] =
            Some(Box::new(ScopeState { own, given, fingerprints, offers, bounds, cost, due, weight }));
        *self.machine.scope_id(scope).insert(id)
    }

    /// A cut drops a scope's choice without a word, so its state is found to be garbage later.
    fn sweep_scopes(&mut self) {
        let alive: Set<ScopeId> = self.machine.scope_ids().chain(self.agenda.paused_scopes()).collect();
        let Scopes { states, vacant, most, bytes } = &mut self.beside.scopes;
        for id in states.ids().filter(|id| !alive.contains(id)) {
            *bytes -= states[id].take().map_or(0, |state| {
                state.own.len() as usize * state.own.row_bytes()
                    + FINGERPRINT_BYTES * state.fingerprints.len()
            });
            vacant.push(id);
            self.notes.forget_scope(id);
        }
        *most = 2 * alive.len() + (self.machine.height() + self.agenda.paused_count()) / 8 + 8;
    }

    /// Prolog's branch has a solution for the scope whose base frame is the current one.
    pub(in crate::search) fn leave_scope(&mut self) -> Pc {
        let scope = self.machine.scope(self.machine.current_frame());
        match scope.kind {
            ScopeKind::Trial => return self.leave_trial(scope),
            ScopeKind::Watch => return self.leave_watch(scope),
            ScopeKind::Stretch => return self.leave_stretch(scope),
            _ => {}
        }
        let id = self.scope_state(scope);
        let print = self.beside.scope_mut(id).is_catching_up().then(|| self.fingerprint(scope));
        let was_given = print.is_some_and(|print| self.beside.scope_mut(id).fingerprints.remove(&print));
        if self.freeze_solution(scope) {
            let state = self.beside.scope_mut(id);
            if state.given.len() > 0 && state.given.find(&self.tuple).is_some() {
                return Pc::FAIL;
            } else if state.own.insert(&self.tuple) {
                self.beside.scopes.bytes += state.own.row_bytes();
            }
        }
        if was_given { Pc::FAIL } else { self.machine.leave(scope) }
    }

    /// Puts the observed values of a scope in `tuple`, unless they are cyclic.
    fn freeze_solution(&mut self, scope: Scope) -> bool {
        self.tuple.clear();
        self.tuple.extend(self.machine.scope_args(scope).iter().take(scope.observed));
        self.machine.terms_mut().pack_goals(&mut self.tuple, Carry::Distinct);
        self.machine.terms_mut().freeze_all(&mut self.tuple, &mut self.vars).is_ok()
    }

    /// Has the scope succeed with each of these solutions. Prolog's branch goes on after them, unless it `is_done`.
    /// A note names the `culprit` for their being out of order. Within a trial, that is begun again instead.
    pub(super) fn offer_solutions(
        &mut self,
        scope: Scope,
        solutions: Vec<Found>,
        is_done: bool,
        culprit: Option<PredId>,
    ) -> Option<Pc> {
        if let Some(pc) = self.end_trials(scope.height + 1) {
            return Some(pc);
        }
        self.tell(Topic::OutOfOrder, culprit);
        let id = self.scope_state(scope);
        self.notes.forget_scope(id);
        if is_done || scope.kind == ScopeKind::Commit {
            self.abandon_components(scope.height);
            self.machine.cut(scope.height + 1);
        } else {
            self.pause_from(
                self.agenda.components().partition_point(|component| component.barrier() < scope.height),
            );
        }
        if !solutions.is_empty() {
            let state = self.beside.scope_mut(id);
            solutions.iter().for_each(|found| state.pass_over(&found.observed));
            // An earlier offer may not have been taken to its end.
            state.offers.extend(solutions);
            self.machine.step_back_to(scope);
            self.machine.park(Retry::Offer, 0);
        }
        None
    }

    pub(in crate::search) fn next_offer(&mut self) -> Pc {
        let scope = self.machine.scope(self.machine.current_frame());
        let id = self.scope_state(scope);
        let offers = &mut self.beside.scope_mut(id).offers;
        let found = offers.pop_front();
        if offers.is_empty() {
            self.machine.pop_choice();
        }
        match found {
            Some(found) if self.machine.solve_scope(scope, &found.values) => {
                self.premises().assume_all(found.premises);
                self.machine.proceed()
            }
            _ => Pc::FAIL,
        }
    }
}
