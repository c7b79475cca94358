//! Deterministic stretches: the rules of a grammar as a recursive descent parser runs them.
//!
//! In a stretch no nonterminal has a table, rules that begin alike run as one, and left recursion is a loop.
//! That changes the order of the phrases, and so holds only for a call that leaves no choice: one phrase has
//! no order. Each call that could show the difference is a scope, and `search/stretch.rs` gives a table to
//! one that does leave a choice. This is Vilares and Alonso's point, that dynamic programming need be paid for
//! only where a parse is not deterministic.

mod trie;

use super::translate::Strand;
use super::{
    Alternative, Automaton, Builder, Definition, Flavor, Primitive, ProcId, Procedure, Rule, ScopeKind,
    Search, Settings, Step, Stretch, Translation, Trees, slots,
};
use crate::program::grammar::{Form, Instance, MOST_WAYS, Special};
use crate::program::{Goal, PredId, Purity, Tabled, Tabling};
use crate::term::Term;
use trie::Way;

impl Builder<'_> {
    /// Whether the settings let a call of a predicate's table try a stretch first.
    pub(super) fn allows_stretch(&mut self, pred: PredId, flavor: Flavor) -> bool {
        let settings @ Settings { search, trace, .. } = self.automaton.settings;
        self.automaton.tuning.stretches
            && search == Search::Tabled
            && !(trace || settings.keeps_labels())
            && flavor.trees != Trees::Guided
            && self.looks_ahead(pred)
    }

    /// The stretch for such a procedure, unless a trial does as well.
    pub fn stretch_of(&mut self, procedure: ProcId) -> Option<ProcId> {
        let Procedure::Predicate(pred, flavor) = self.automaton.procedures[procedure] else { return None };
        (self.fits_stretch(pred, None)
            && (self.automaton.settings.record || self.form(pred, None).defeats_backtracking))
            .then(|| self.procedure(pred, Flavor { is_on_trial: true, stretch: Stretch::Rules, ..flavor }))
    }

    /// The same for a call that reads the whole text and gives each answer once, if that has a filler.
    pub fn greedy_stretch(&mut self, stretch: ProcId) -> Option<ProcId> {
        let Procedure::Predicate(pred, flavor) = self.automaton.procedures[stretch] else { return None };
        let Automaton { settings, tuning, grammar, fillers, .. } = self.automaton;
        (tuning.fillers && flavor.followed && !(settings.record || settings.probes)).then_some(())?;
        fillers.entry(pred).or_insert_with(|| grammar.filler(self.program, pred)).as_ref()?;
        Some(self.procedure(pred, Flavor { whole: Some(pred), ..flavor }))
    }

    /// For a procedure of a stretch, its predicate and the procedure that runs that as usual.
    pub fn outside_stretch(&mut self, procedure: ProcId) -> Option<(PredId, ProcId)> {
        match self.automaton.procedures[procedure] {
            Procedure::Predicate(pred, flavor) if flavor.stretch != Stretch::No => Some((
                pred,
                self.procedure(
                    pred,
                    Flavor { is_on_trial: false, stretch: Stretch::No, special: None, whole: None, ..flavor },
                ),
            )),
            _ => None,
        }
    }

    fn form(&self, pred: PredId, special: Special) -> Form {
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
            && match self.looks_ahead(pred) {
                true => !self.form(pred, special).needs_table,
                false => self.automaton.settings.record && self.is_tabled(pred) == Tabled::No,
            }
    }

    /// Whether a call must return with no choice left.
    pub(super) fn is_checked(&mut self, pred: PredId, special: Special) -> bool {
        let form = self.form(pred, special);
        form.tails > 0 || form.has_prefix || self.is_tabled(pred) == Tabled::Yes
    }

    /// Makes scopes of the calls that need one. A last call is left to the scope of its caller, if that `is_checked`.
    pub(super) fn check_calls(&mut self, steps: &mut [Step], is_checked: bool) {
        let count = steps.len();
        for (index, step) in steps.iter_mut().enumerate() {
            let is_checked = is_checked && index + 1 == count;
            match step {
                Step::Choice(alternatives) | Step::Predicted(.., alternatives) => {
                    for Alternative { condition, steps, .. } in alternatives {
                        condition.iter_mut().for_each(|condition| self.check_calls(condition, false));
                        self.check_calls(steps, is_checked);
                    }
                }
                &mut Step::Call(procedure, ref mut args) if !is_checked => {
                    if let Procedure::Predicate(pred, flavor) = self.automaton.procedures[procedure]
                        && flavor.stretch == Stretch::Rules
                        && self.is_checked(pred, flavor.special)
                    {
                        let (kind, args) = (ScopeKind::Stretch, std::mem::take(args));
                        *step = Step::Scope { procedure, kind, observed: args.len(), args };
                    }
                }
                _ => {}
            }
        }
    }

    /// The one rule that stands for all those of a nonterminal, unless they run as they are.
    pub(super) fn rearranged(&mut self, pred: PredId, flavor: Flavor) -> Option<Definition> {
        let form = (flavor.stretch != Stretch::No && self.looks_ahead(pred))
            .then(|| self.form(pred, flavor.special))?;
        if form.tails == 0 && !form.has_prefix {
            return None;
        }
        let features = self.signature(pred, flavor).columns.len() - 2;
        let arity = if flavor.stretch == Stretch::Loop { 2 * features + 2 } else { features + 2 };
        let strands = self.strands(pred, Flavor { stretch: Stretch::Rules, ..flavor });
        let mut steps = match (form.tails, strands) {
            (0, strands) => self.factored_rules(pred, flavor, strands?, features),
            (tails, strands) => strands
                .and_then(|strands| self.left_recursion(pred, flavor, strands, tails, features))
                .unwrap_or_else(|| vec![Step::Primitive(Primitive::GiveUp, Vec::new())]),
        };
        self.check_calls(&mut steps, true);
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
            let rule = Instance { clause, special: flavor.special };
            let alternatives = match &body[..] {
                _ if Goal::cuts(&body) || strands.len() >= MOST_WAYS => return None,
                [Goal::Choice(branches)] if branches.iter().all(|branch| branch.condition.is_none()) => {
                    let rests = grammar.branches(rule, 0, followed)?;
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

    /// `a --> a, b. a --> c.` runs as `a --> c, loop. loop --> b, loop. loop --> [].` The loop has the features
    /// of the phrase so far, those of the whole, and the two places.
    fn left_recursion(
        &mut self,
        pred: PredId,
        flavor: Flavor,
        strands: Vec<Strand>,
        count: usize,
        features: usize,
    ) -> Option<Vec<Step>> {
        let repeat = self.procedure(pred, Flavor { stretch: Stretch::Loop, ..flavor });
        let whole = [false, true].map(|is_plainly_followed| {
            self.procedure(pred, Flavor { stretch: Stretch::Rules, is_plainly_followed, ..flavor })
        });
        let (tails, bases): (Vec<Strand>, Vec<Strand>) =
            strands.into_iter().partition(|strand| strand.recursive_args(whole).is_some());
        let is_result = |&column: &usize| {
            tails.iter().any(|tail| {
                tail.recursive_args(whole).is_some_and(|args| args[column] != tail.params[column])
            })
        };
        let results = Vec::from_iter((0..features).filter(is_result));
        if tails.len() != count {
            return None;
        }
        let is_loop = flavor.stretch == Stretch::Loop;
        let (wanted, arity) = if is_loop { (features, 2 * features + 2) } else { (0, features + 2) };
        let mut ways = Vec::new();
        for mut strand in if is_loop { tails } else { bases } {
            let mut given = match is_loop {
                true => {
                    let mut args = strand.take_first_call();
                    args.remove(features);
                    args.into_iter().zip((0..features).chain([2 * features])).collect()
                }
                false => strand.columns((0..=features).filter(|column| !results.contains(column))),
            };
            let (values, reached) = (strand.params[..features].to_vec(), strand.params[features + 1]);
            let passed = Vec::from_iter(
                (wanted..wanted + features).chain([arity - 1]).map(|param| (strand.fresh(), param)),
            );
            let (last, outputs) = (passed[features].0, passed[..features].iter().map(|&(term, _)| term));
            strand
                .steps
                .push(Step::Call(repeat, values.into_iter().chain(outputs).chain([reached, last]).collect()));
            given.extend(passed);
            ways.push(Way::new(self.terms, strand, arity, &given, &[]));
        }
        let params = slots(arity);
        if is_loop {
            let pairs =
                (0..features).map(|column| (column, features + column)).chain([(arity - 2, arity - 1)]);
            let steps = pairs.map(|(from, to)| Step::Unify(params[to], params[from])).collect();
            ways.push(Way::exit(steps, self.automaton.grammar.exit(pred, flavor.special, flavor.followed)));
        }
        let steps = self.trie(ways, 0, params[arity - 2], flavor);
        Some(if is_loop { steps } else { self.given_free(pred, results, features + 1, steps) })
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
