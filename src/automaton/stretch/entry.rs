//! Where a stretch may begin, and what its call runs as once it is given up.

use crate::automaton::{
    Automaton, Builder, Flavor, Latitude, ProcId, Procedure, Search, Settings, Stretch, Trees,
};
use crate::program::{PredId, Tabled};

/// What the search knows of a call.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Opening {
    pub ends_input: bool,
    /// It works for no table and no other stretch.
    pub is_outermost: bool,
    /// Its caller could not tell a repeated answer from a single one.
    pub ignores_repeats: bool,
    /// The database may change between two of its answers.
    pub may_see_changes: bool,
}

impl Builder<'_> {
    /// Whether the settings let a call of a predicate's table try a stretch first.
    pub(in crate::automaton) fn allows_stretch(&mut self, pred: PredId, flavor: Flavor) -> bool {
        let settings @ Settings { search, trace, .. } = self.automaton.settings;
        self.automaton.tuning.stretches
            && search == Search::Tabled
            && !(trace || settings.keeps_labels())
            && flavor.trees != Trees::Guided
            && self.looks_ahead(pred)
    }

    /// Whether a call that ends the input could try one, but would not come to a table.
    pub(in crate::automaton) fn needs_gate(&mut self, pred: PredId) -> bool {
        !self.automaton.settings.record
            && self.allows_stretch(pred, Flavor::default())
            && self.is_tabled(pred) != Tabled::Yes
            && self.fits_stretch(pred, None)
            && (self.form(pred, None).defeats_backtracking || self.has_filler(pred))
    }

    /// The stretch for a call of such a procedure, unless a trial does as well.
    pub fn stretch_of(&mut self, procedure: ProcId, call: Opening) -> Option<ProcId> {
        let Procedure::Predicate(pred, flavor) = self.automaton.procedures[procedure] else { return None };
        let record = self.automaton.settings.record;
        self.fits_stretch(pred, None).then_some(())?;
        // One with a second answer may have to be begun again, and a count needs a node for each.
        let may_go_on = call.is_outermost && !record && !(call.may_see_changes && self.may_change(pred));
        let is_enclosed = call.ends_input && flavor.followed;
        let is_greedy = may_go_on && is_enclosed && call.ignores_repeats && self.has_filler(pred);
        let flavor = Flavor {
            is_on_trial: true,
            stretch: Stretch::Rules,
            is_enclosed,
            whole: is_greedy.then_some(pred),
            latitude: if may_go_on && !is_greedy { Latitude::Outermost } else { Latitude::None },
            is_gate: false,
            ..flavor
        };
        (record || is_greedy || self.form(pred, None).defeats_backtracking)
            .then(|| self.procedure(pred, flavor))
    }

    fn has_filler(&mut self, start: PredId) -> bool {
        let Automaton { settings, tuning, grammar, fillers, .. } = self.automaton;
        tuning.fillers
            && !settings.probes
            && fillers.entry(start).or_insert_with(|| grammar.filler(start)).is_some()
    }

    /// The plan must assume that of any goal that is passed as data, but a grammar may show which it is.
    fn may_change(&mut self, start: PredId) -> bool {
        let others = self.automaton.grammar.other_callees(start);
        others.is_none_or(|others| others.into_iter().any(|pred| self.reach(pred).dynamic))
    }

    /// Whether a procedure of a stretch may return with a choice left, if it has overtaken none.
    pub fn has_latitude(&self, procedure: ProcId) -> bool {
        self.flavor_of(procedure).latitude > Latitude::None
    }

    pub fn is_greedy(&self, procedure: ProcId) -> bool {
        self.flavor_of(procedure).whole.is_some()
    }

    /// Whether it is part of a greedy stretch whose grammar backtracks well enough without.
    pub fn is_dispensable(&self, procedure: ProcId) -> bool {
        self.flavor_of(procedure).whole.is_some_and(|start| !self.form(start, None).defeats_backtracking)
    }

    /// The procedure that runs the predicate of a stretch as usual.
    pub fn outside_stretch(&mut self, procedure: ProcId) -> ProcId {
        let pred = self.automaton.predicate_of(procedure).expect("a stretch runs a predicate");
        let Flavor { followed, is_plainly_followed, trees, bare, .. } = self.flavor_of(procedure);
        self.procedure(pred, Flavor { followed, is_plainly_followed, trees, bare, ..Flavor::default() })
    }
}
