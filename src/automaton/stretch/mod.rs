//! Deterministic stretches: the rules of a grammar as a recursive descent parser runs them.
//!
//! In a stretch no nonterminal has a table, rules that begin alike run as one, and left recursion is a loop.
//! That changes the order of the phrases, and so holds only for a call that leaves no choice: one phrase has
//! no order. Each call that could show the difference is a scope, and `search/stretch.rs` gives a table to
//! one that does leave a choice. This is Vilares and Alonso's point, that dynamic programming need be paid for
//! only where a parse is not deterministic.
//!
//! Rules that run as they are written keep Prolog's order, and so may leave choices unless their caller is
//! rearranged. So may the outermost calls, to which a last line end or blank often gives a second phrase: there a
//! loop tries its exit first, and each step that could overtake a choice says so.

mod entry;
mod loops;
mod trie;

pub use entry::Opening;

use super::translate::Strand;
use super::{
    Alternative, Builder, Definition, Flavor, Latitude, Primitive, Procedure, Rule, ScopeKind, Step, Stretch,
    Translation, slots,
};
use crate::program::grammar::{Form, MOST_WAYS, Special};
use crate::program::{Goal, PredId, Purity, Tabled, Tabling};
use crate::term::Term;
use trie::Way;

impl Builder<'_> {
    pub(super) fn form(&self, pred: PredId, special: Special) -> Form {
        self.automaton.grammar.form(pred, special).unwrap_or_default()
    }

    fn is_tabled(&mut self, pred: PredId) -> Tabled {
        self.automaton.plan.of(self.terms, self.program, pred).tabled.clone()
    }

    /// Whether a call within a stretch stays in it. One that is no nonterminal only gains by keeping no proof.
    pub(super) fn fits_stretch(&mut self, pred: PredId, special: Special) -> bool {
        let (reach, predicate) = (self.reach(pred), &self.program[pred]);
        let is_plain =
            predicate.tabling == Tabling::Planned && predicate.clause_count() > 0 && !predicate.dynamic;
        is_plain
            && reach.purity < Purity::Effect
            && !reach.undefined
            && match self.is_predicted(pred, special) {
                true => !self.form(pred, special).needs_table,
                false => self.automaton.settings.record && self.is_tabled(pred) == Tabled::No,
            }
    }

    /// Whether a call must return with no choice left, or else in the usual order.
    pub(super) fn is_checked(&mut self, pred: PredId, special: Special) -> bool {
        self.form(pred, special).is_rearranged() || self.is_tabled(pred) == Tabled::Yes
    }

    /// Makes scopes of the calls that need one, in a rule of `pred`.
    pub(super) fn check_calls(&mut self, steps: &mut [Step], pred: PredId, flavor: Flavor) {
        let latitude = match self.form(pred, flavor.special).is_rearranged() {
            true => Latitude::None,
            false if self.automaton.plan.of(self.terms, self.program, pred).recursive => {
                flavor.latitude.min(Latitude::Plain)
            }
            false => flavor.latitude,
        };
        let last = self.is_checked(pred, flavor.special).then_some(flavor.latitude);
        self.scope_calls(steps, latitude, last);
    }

    /// With a latitude for the `last` call, that can be left to the scope of its caller.
    fn scope_calls(&mut self, steps: &mut [Step], latitude: Latitude, last: Option<Latitude>) {
        let count = steps.len();
        for (index, step) in steps.iter_mut().enumerate() {
            let last = last.filter(|_| index + 1 == count);
            match step {
                Step::Choice(alternatives) | Step::Predicted(.., alternatives) => {
                    for Alternative { condition, steps, .. } in alternatives {
                        condition.iter_mut().for_each(|steps| self.scope_calls(steps, Latitude::None, None));
                        self.scope_calls(steps, latitude, last);
                    }
                }
                Step::Call(procedure, args) => {
                    let Procedure::Predicate(pred, flavor @ Flavor { stretch: Stretch::Rules, .. }) =
                        self.automaton.procedures[*procedure]
                    else {
                        continue;
                    };
                    let latitude = last.unwrap_or(latitude);
                    let is_strict =
                        latitude == Latitude::Plain && self.form(pred, flavor.special).is_rearranged();
                    let latitude = if is_strict { Latitude::None } else { latitude };
                    *procedure = self.procedure(pred, Flavor { latitude, ..flavor });
                    if is_strict || (last.is_none() && self.is_checked(pred, flavor.special)) {
                        let (kind, args) = (ScopeKind::Stretch, std::mem::take(args));
                        *step = Step::Scope { procedure: *procedure, kind, observed: args.len(), args };
                    }
                }
                _ => {}
            }
        }
    }

    /// The one rule that stands for all those of a nonterminal, unless they run as they are.
    pub(super) fn rearranged(&mut self, pred: PredId, flavor: Flavor) -> Option<Definition> {
        let form = (flavor.stretch != Stretch::No && self.is_predicted(pred, flavor.special))
            .then(|| self.form(pred, flavor.special))?;
        if !form.is_rearranged() {
            return None;
        }
        let features = self.signature(pred, flavor).columns.len() - 2;
        let arity = if flavor.stretch != Stretch::Rules { 2 * features + 2 } else { features + 2 };
        let strands = self.strands(pred, Flavor { stretch: Stretch::Rules, ..flavor });
        let mut steps = match (form.tails, strands) {
            (0, strands) => self.factored_rules(pred, flavor, strands?, features),
            (tails, strands) => strands
                .and_then(|strands| self.left_recursion(pred, flavor, strands, tails, features))
                .unwrap_or_else(|| vec![Step::Primitive(Primitive::GiveUp, Vec::new())]),
        };
        self.check_calls(&mut steps, pred, flavor);
        let mut count = arity as u32;
        Step::each_term(&steps, &mut |term| self.terms.each_slot(term, |slot| count = count.max(slot + 1)));
        let clause = self.program.clauses(pred).next();
        Some(Definition::of_rule(Rule { params: slots(arity), steps, slots: count, clause }, None))
    }

    /// The alternatives of a nonterminal, unless a cut gives their order a meaning.
    fn strands(&mut self, pred: PredId, flavor: Flavor) -> Option<Vec<Strand>> {
        let mut strands = Vec::new();
        for clause in Vec::from_iter(self.program.clauses(pred)) {
            let (body, used) = self.body_of(clause, flavor);
            let (grammar, followed) = (&self.automaton.grammar, flavor.followed);
            let rule = flavor.instance(clause);
            let alternatives = match &body[..] {
                _ if Goal::cuts(&body) || strands.len() >= MOST_WAYS => return None,
                [Goal::Choice(branches)]
                    if branches.iter().all(|branch| branch.condition.is_none())
                        && let Some(rests) = grammar.branches(rule, 0, followed) =>
                {
                    branches.iter().map(|branch| &branch.body[..]).zip(rests).collect()
                }
                _ => vec![(&body[..], grammar.rule(rule, 0, followed))],
            };
            for (goals, rest) in alternatives {
                strands.push(
                    Translation::of_clause(self, clause, flavor, used, &body, false)
                        .strand(&body, goals, rest),
                );
            }
        }
        Some(strands)
    }

    /// `a --> b. a --> b, c.` runs as `a --> b, ([] ; c)`. The head is unified where the rules part.
    fn factored_rules(
        &mut self,
        pred: PredId,
        flavor: Flavor,
        strands: Vec<Strand>,
        features: usize,
    ) -> Vec<Step> {
        let is_passed = |strand: &Strand, column: usize| {
            strand.first_call().map(|(callee, args)| (callee, args.contains(&strand.params[column])))
        };
        let is_result = |column| {
            let passed = Vec::from_iter(strands.iter().filter_map(|strand| is_passed(strand, column)));
            strands.iter().any(|strand| !strand.has_variable(column))
                || passed.iter().any(|&(callee, is_passed)| passed.contains(&(callee, !is_passed)))
        };
        let results = Vec::from_iter((0..features).filter(|&column| is_result(column)));
        let ways = strands.into_iter().map(|mut strand| {
            strand.steps.append(&mut strand.ending);
            let given = (0..=features).filter(|column| !results.contains(column));
            let head = results.iter().copied().chain([features + 1]);
            let [given, head] = [strand.columns(given), strand.columns(head)];
            Way::new(self.terms, strand, features + 2, &given, &head)
        });
        let steps = Vec::from_iter(ways);
        let steps = self.trie(steps, 0, Term::slot(features as u32), flavor);
        self.given_free(pred, results, features + 1, steps)
    }

    /// The steps make their `results` late, which a call that has bound one could tell.
    fn given_free(
        &mut self,
        pred: PredId,
        mut results: Vec<usize>,
        end: usize,
        steps: Vec<Step>,
    ) -> Vec<Step> {
        results.extend(self.automaton.plan.tests_end(self.terms, self.program, pred).then_some(end));
        let is_free = |column| self.builtin_call("var", vec![Term::slot(column as u32)]);
        let condition = results.into_iter().map(is_free).collect();
        let otherwise = vec![Step::Primitive(Primitive::GiveUp, Vec::new())];
        vec![Step::Choice(vec![Alternative::guarded(condition, steps), Alternative::plain(otherwise)])]
    }
}
