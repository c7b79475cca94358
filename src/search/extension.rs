//! Negations that the machine makes again and again. Joins find the *extension* of their goals, which is all the
//! values that they hold for, and each negation after that is a look-up.

use super::Engine;
use crate::automaton::{Negation, NegationId};
use crate::hash::Map;
use crate::program::Goal;
use crate::relation::{Halt, Mask, Relation, Wanted};
use crate::term::Term;

/// Joins may read a row for each so many steps that the machine has made meanwhile, and a few more.
const STEPS_PER_ROW: u64 = 2;
const FEW_ROWS: u64 = 1 << 10;
/// If that is not enough, they try again after so many times as long.
const BACKOFF: u64 = 4;

/// For each negation and each choice of bound variables, until the program changes.
#[derive(Default)]
pub struct Extensions(Map<(NegationId, Mask), Extension>);

struct Extension {
    /// The step at which the negation was first made.
    since: u64,
    /// The value of each bound variable that has had no other.
    steady: Vec<Option<Term>>,
    state: State,
}

enum State {
    /// Until so many steps have passed.
    Awaited(u64),
    Known(Box<Relation>),
    Unfit,
}

impl Extensions {
    #[inline]
    pub fn clear(&mut self) {
        if !self.0.is_empty() {
            self.0 = Map::default();
        }
    }
}

impl Engine {
    /// Carries out `Primitive::Holds`.
    pub(super) fn holds_by_joins(&mut self, id: NegationId, variables: Term) -> Option<bool> {
        let bound = self.bound_values(variables)?;
        let (now, first_wait) = (self.machine.meter().steps(), self.runtime().tuning.steps_before_extension);
        let extension = self.joins.extensions.0.entry((id, bound)).or_insert_with(|| {
            // Other terms could be swept.
            let lasts = |value: &Term| value.as_atom().is_some() || value.as_small().is_some();
            let steady = self.tuple.iter().map(|&value| Some(value).filter(lasts)).collect();
            Extension { since: now, steady, state: State::Awaited(first_wait) }
        });
        let waited = now - extension.since;
        for (steady, &value) in extension.steady.iter_mut().zip(&self.tuple) {
            if steady.take_if(|steady| *steady != value).is_some()
                && matches!(extension.state, State::Known(_))
            {
                extension.state = State::Awaited(waited);
            }
        }
        match &extension.state {
            State::Known(rows) => return Some(rows.contains(&self.tuple)),
            &State::Awaited(wait) if waited >= wait => {}
            _ => return None,
        }

        let steady = extension.steady.clone();
        let Negation { goals, slots, variables } = self.machine.builder().automaton.negations[id].clone();
        let variables = bound.pick(&variables);
        let given = variables.iter().zip(steady).filter_map(|(&slot, value)| Some(Goal::Unify(slot, value?)));
        let goals = Vec::from_iter(given.chain(goals));
        let state = match self.solve_by_joins(
            (&goals, slots),
            &variables,
            Wanted::Extension,
            waited / STEPS_PER_ROW + FEW_ROWS,
        ) {
            Ok((solved, _)) => State::Known(Box::new(solved.rows)),
            Err(Halt::Stopped) => State::Awaited(BACKOFF * waited),
            Err(_) => State::Unfit,
        };
        let holds = if let State::Known(rows) = &state { Some(rows.contains(&self.tuple)) } else { None };
        self.joins.extensions.0.entry((id, bound)).and_modify(|extension| extension.state = state);
        holds
    }

    /// Which arguments of a live tuple are ground, if the others are distinct variables. Leaves their values in hand.
    fn bound_values(&mut self, variables: Term) -> Option<Mask> {
        let terms = Some(self.machine.terms()).filter(|terms| !terms.mutable)?;
        let (args, mut bound) = (terms.args(variables), Mask::NONE);
        self.tuple.clear();
        for (place, arg) in args.iter().map(|&arg| terms.deref(arg)).enumerate() {
            if !arg.is_on_heap() {
                bound = bound | Mask::from_iter([place]);
                self.tuple.push(arg);
            } else if !arg.is_var()
                || terms.has_goals(arg)
                || args[..place].iter().any(|&other| terms.deref(other) == arg)
            {
                return None;
            }
        }
        Some(bound)
    }
}
