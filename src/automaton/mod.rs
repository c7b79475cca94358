//! The logical push-down automaton, and the strategies that compile clauses to it.
//!
//! The automaton is built as the engine comes to need it, a procedure or a rule at a time.
//! A [`Scheme`] says what is particular to one strategy.

mod alexander;
mod bottom_up;
pub mod dense;
mod dots;
mod earley;
mod inline;
pub mod lalr;
mod lookahead;
mod moded;
mod outline;
mod prefixes;
mod procedure;
mod refusal;
mod restrained;
mod rule;
mod settings;
mod stretch;
mod top_down;
mod transition;
mod translate;
mod trees;
mod written;

use std::sync::Arc;

use smallvec::SmallVec;

pub use dots::{Dot, DotId, Inference};
pub use outline::{body_term, goal_term};
pub use procedure::{
    Alternatives, Clauses, DecisionId, Definition, Idle, Pinned, ProcId, Restriction, Schedule, Sharing,
    TablePolicy, Trial,
};
pub use refusal::Refusal;
pub use rule::{Alternative, Joins, Negation, NegationId, Primitive, Probe, Rule, ScopeKind, Step};
pub use settings::{ItemNotation, Probing, Search, Settings, Strategy};
pub use stretch::Opening;
pub use transition::{Move, Transition, spell};
pub use written::{Instance, Written, dialect_of};

use crate::hash::{Map, Set};
use crate::index::IdVec;
use crate::program::grammar::{Filler, Predictor};
use crate::program::{
    ClauseId, ComponentId, Goal, Grammar, Lowering, Plan, PredId, Program, Purity, Reach, Tabling,
    put_off_difs,
};
use crate::syntax::Ops;
use crate::term::{Atom, Frozen, Functor, Term, Terms};
use crate::tuning::Tuning;
use outline::Outline;
use procedure::{Flavor, Latitude, Stretch, Trees};
use rule::slots;
use transition::Listing;
use translate::Translation;

/// What sets one strategy apart. Where a method has a default, that is Earley deduction's.
trait Scheme {
    /// How calls to a user's predicate are shared, if they are.
    fn table(&self, builder: &mut Builder<'_>, call: &Signature) -> Option<TablePolicy>;

    /// Refuses a predicate that the strategy cannot run.
    fn admit(&self, _builder: &mut Builder<'_>, _pred: PredId) -> Result<(), Refusal> {
        Ok(())
    }

    fn admit_query(&self, _builder: &mut Builder<'_>, _query: &[Goal]) -> Result<(), Refusal> {
        Ok(())
    }

    /// A definition that stands in front of the predicate's clauses.
    fn wrapper(&self, _builder: &mut Builder<'_>, _call: &Signature) -> Option<Definition> {
        None
    }

    /// The steps that begin a clause.
    fn enter(&self, translation: &mut Translation<'_, '_>, steps: &mut Vec<Step>) {
        earley::enter(translation, steps);
    }

    /// The steps that call a user's predicate and reach the next position.
    fn call(&self, translation: &mut Translation<'_, '_>, pred: PredId, goal: Term, steps: &mut Vec<Step>) {
        earley::call(translation, pred, goal, steps);
    }

    /// The steps that follow any other goal.
    fn advance(&self, translation: &mut Translation<'_, '_>, steps: &mut Vec<Step>) {
        translation.report_position(Move::Horizontal, Joins::Nothing, None, steps);
    }

    /// The steps that end a clause.
    fn leave(&self, _translation: &mut Translation<'_, '_>, _steps: &mut Vec<Step>) {}

    /// The transitions of the clauses, for people to read.
    fn list(&self, listing: &mut Listing<'_, '_>, outlines: &[Outline]) {
        outlines.iter().for_each(|outline| earley::list(listing, outline));
    }
}

/// A predicate in one of its flavors.
struct Signature {
    pred: PredId,
    flavor: Flavor,
    /// The head argument that each parameter stands for.
    columns: Vec<usize>,
}

enum Procedure {
    Predicate(PredId, Flavor),
    /// Made along with the rule that calls it.
    Auxiliary(Box<Definition>),
    Prefix(Box<prefixes::Prefix>),
    Lalr(lalr::ParserId, lalr::Part),
}

#[derive(Default)]
pub struct Automaton {
    pub settings: Settings,
    tuning: Tuning,
    pub plan: Plan,
    pub grammar: Grammar,
    pub negations: IdVec<NegationId, Negation>,
    procedures: IdVec<ProcId, Procedure>,
    flavors: IdVec<PredId, SmallVec<[(Flavor, ProcId); 2]>>,
    /// The predicates that the named strategy or search is known to be able to run.
    admitted: Set<(PredId, &'static str)>,
    logical_scopes: Set<ProcId>,
    clause_numbers: Map<ClauseId, usize>,
    written: Map<ClauseId, Arc<Written>>,
    pub dots: IdVec<DotId, Arc<Dot>>,
    parsers: IdVec<lalr::ParserId, lalr::Parser>,
    pub decisions: IdVec<DecisionId, Predictor>,
    /// By start symbol.
    dense: Map<PredId, Option<Arc<dense::Dense>>>,
    fillers: Map<PredId, Option<Filler>>,
}

impl Automaton {
    /// Forgets every procedure, but not what is known of the program.
    pub fn restart(&mut self, settings: Settings, tuning: Tuning) {
        let (plan, grammar) = (std::mem::take(&mut self.plan), std::mem::take(&mut self.grammar));
        *self = Automaton { settings, tuning, plan, grammar, ..Automaton::default() };
    }

    /// Forgets what was worked out from these predicates' clauses.
    pub fn forget(&mut self, preds: &[PredId]) {
        self.plan.forget(preds);
        self.admitted.clear();
        self.dense.clear();
        self.fillers.clear();
        self.clause_numbers.clear();
    }

    pub fn procedures_of(&self, pred: PredId) -> impl Iterator<Item = ProcId> + '_ {
        self.flavors.get(pred).into_iter().flatten().map(|&(_, procedure)| procedure)
    }

    pub fn predicate_of(&self, procedure: ProcId) -> Option<PredId> {
        match &self.procedures[procedure] {
            Procedure::Predicate(pred, _) => Some(*pred),
            Procedure::Auxiliary(_) | Procedure::Prefix(_) | Procedure::Lalr(..) => None,
        }
    }

    pub fn is_in_stretch(&self, procedure: ProcId) -> bool {
        matches!(self.procedures[procedure], Procedure::Predicate(_, flavor) if flavor.stretch != Stretch::No)
    }

    pub fn procedure_count(&self) -> usize {
        self.procedures.len()
    }
}

/// An automaton together with the program that it is being built from.
pub struct Builder<'a> {
    pub automaton: &'a mut Automaton,
    pub terms: &'a mut Terms,
    pub program: &'a mut Program,
}

impl Builder<'_> {
    /// The procedure for a call made at run time. `ends_input` says that its last argument is `[]`.
    pub fn entry(&mut self, pred: PredId, ends_input: bool) -> ProcId {
        crate::program::library::fetch(self.terms, self.program, pred);
        let followed = ends_input && self.minds_end(pred);
        let is_gate = followed && self.needs_gate(pred);
        self.procedure(pred, Flavor { is_gate, ..Flavor::ending(followed) })
    }

    /// The procedure that runs a query, with a parameter for each of its slots. The caller looks only at the
    /// `shown` ones. If it does not mind how often it gets them, it `may_erase` the trees of the others.
    pub fn query(
        &mut self,
        goal: Frozen,
        module: Atom,
        shown: &[Term],
        may_erase: bool,
    ) -> Result<(ProcId, Reach), Refusal> {
        let (body, used) = self.lower(goal, module)?;
        self.scheme().admit_query(self, &body)?;
        let reach = self.automaton.plan.of_body(self.terms, self.program, &body);
        let erases = may_erase && reach.needs_tables && !reach.open && reach.purity < Purity::Effect;
        let wanted =
            if self.automaton.settings.erase_trees { Some(&[][..]) } else { erases.then_some(shown) };
        let translation = Translation::of_goal(self, goal.slots, used, &body, true);
        let rule = translation.showing(shown, &body).wanting(wanted, &body).rule(&body).0;
        Ok((self.auxiliary(Definition::of_rule(rule, None)), reach))
    }

    /// The procedure for a control construct that is called at run time.
    pub fn construct(&mut self, goal: Frozen, module: Atom) -> Result<ProcId, Refusal> {
        let (body, used) = self.lower(goal, module)?;
        let rule = Translation::of_goal(self, goal.slots, used, &body, false).rule(&body).0;
        Ok(self.auxiliary(Definition::of_rule(rule, None)))
    }

    /// The goals of a query, and how many slots they use.
    fn lower(&mut self, goal: Frozen, module: Atom) -> Result<(Vec<Goal>, u32), Refusal> {
        let mut lowering = Lowering { terms: self.terms, program: self.program, slots: goal.slots };
        Ok((lowering.body(goal.term, module).map_err(Refusal::IllFormed)?, lowering.slots))
    }

    pub fn define(&mut self, procedure: ProcId) -> Result<Definition, Refusal> {
        let (pred, flavor) = match &self.automaton.procedures[procedure] {
            Procedure::Predicate(pred, flavor) => (*pred, *flavor),
            Procedure::Auxiliary(definition) => return Ok(Definition::clone(definition)),
            Procedure::Prefix(_) => return Ok(self.define_prefix(procedure)),
            &Procedure::Lalr(parser, part) => return Ok(self.define_part(parser, part)),
        };
        let predicate = &self.program[pred];
        let (arity, is_library) = (predicate.functor.arity(), predicate.is_library());
        let forward =
            |step| Rule { params: slots(arity), steps: vec![step], slots: arity as u32, clause: None };
        if predicate.builtin.is_some() {
            let mut rule = forward(Step::Builtin(pred, slots(arity)));
            rule.steps.extend(self.weighing(pred, &rule.params));
            return Ok(Definition::of_rule(rule, None));
        }
        if !predicate.defined {
            // It may have been defined since, in a module that this one looks into.
            return Ok(match self.program.find(predicate.module, predicate.functor) {
                Some(other) => {
                    Definition::of_rule(forward(Step::Call(self.entry(other, false), slots(arity))), None)
                }
                None => Definition { arity, body: Alternatives::Undefined(pred), table: None },
            });
        }
        if flavor.is_gate {
            let usual = self.procedure(pred, Flavor { is_gate: false, ..flavor });
            let reaching = TablePolicy::reaching(self.reach(pred), true);
            let gate = TablePolicy { owner: Some(pred), may_stretch: true, is_gate: true, ..reaching };
            return Ok(Definition::of_rule(forward(Step::Call(usual, slots(arity))), Some(gate)));
        }
        if let Some(definition) = self.rearranged(pred, flavor) {
            return Ok(definition);
        }
        let call = self.signature(pred, flavor);
        let mut table = None;
        if !is_library {
            self.admit(pred)?;
            if let Some(wrapper) = moded::wrapper(self, &call)
                .or_else(|| restrained::wrapper(self, &call))
                .or_else(|| self.scheme().wrapper(self, &call))
            {
                return Ok(wrapper);
            }
            table = self.table(&call);
        }
        let settings = self.automaton.settings;
        let is_observed = !is_library && flavor.stretch == Stretch::No && (settings.trace || settings.record);
        if is_observed || flavor.trees != Trees::Built || settings.strategy != Strategy::Auto {
            self.program.spell_out(self.terms, pred);
        }
        let clauses = Clauses {
            pred,
            plain_facts: !is_observed && flavor.trees == Trees::Built,
            input: self.is_predicted(pred, flavor.special).then(|| call.columns.len() - 2),
            followed: flavor.followed,
            columns: call.columns[..].into(),
        };
        let arity = clauses.columns.len() + usize::from(self.has_extra_param(pred, flavor));
        Ok(Definition { arity, body: Alternatives::Clauses(clauses, None), table })
    }

    /// The rule for one of the clauses of a procedure.
    pub fn rule(&mut self, procedure: ProcId, clause: ClauseId) -> Rule {
        if let Some(columns) = self.program.columns(clause) {
            let params = slots(columns.width());
            let steps = vec![Step::Primitive(Primitive::Columns(clause), params.clone())];
            return Rule { slots: params.len() as u32, params, steps, clause: Some(clause) };
        }
        if let Procedure::Prefix(_) = self.automaton.procedures[procedure] {
            return self.prefix_rule(procedure, clause);
        }
        let flavor = self.flavor_of(procedure);
        let (body, used) = self.body_of(clause, flavor);
        let mut rule = Translation::of_clause(self, clause, flavor, used, &body, false).rule(&body).0;
        if flavor.stretch != Stretch::No {
            self.check_calls(&mut rule.steps, self.program.clause(clause).pred, flavor);
        }
        rule
    }

    /// The goals of a clause, and how many slots they use. The input of a stretch is given.
    fn body_of(&mut self, clause: ClauseId, flavor: Flavor) -> (Vec<Goal>, u32) {
        let (mut body, mut used) = Lowering::clause(self.terms, self.program, clause);
        if flavor.stretch != Stretch::No && self.program.clause(clause).is_grammar_rule {
            put_off_difs(self.terms, self.program, &mut body);
        }
        if let Some(substitution) = self.automaton.grammar.substitution(flavor.instance(clause)) {
            substitution.apply_to_body(self.terms, &mut body);
            used = substitution.slots;
        }
        (body, used)
    }

    /// The transitions of the query, if there is one, and of all the user's clauses.
    pub fn transitions(
        &mut self,
        query: Option<(Frozen, Term)>,
        ops: &Ops,
    ) -> Result<Vec<Transition>, Refusal> {
        let mut outlines = Vec::new();
        if let Some((goal, names)) = query {
            let (body, used) = self.lower(goal, Atom::USER)?;
            self.scheme().admit_query(self, &body)?;
            outlines.extend(
                Translation::of_goal(self, goal.slots, used, &body, true).outlined(names).rule(&body).1,
            );
        }
        for clause in self.user_clauses() {
            self.admit(self.program.clause(clause).pred)?;
            let (body, used) = Lowering::clause(self.terms, self.program, clause);
            let names = self.program.variable_names(clause);
            let translation = Translation::of_clause(self, clause, Flavor::default(), used, &body, true);
            outlines.extend(translation.outlined(names).rule(&body).1);
        }
        let scheme = self.scheme();
        let mut listing = Listing::new(self, ops);
        scheme.list(&mut listing, &outlines);
        Ok(listing.finish())
    }

    /// For a procedure that is on trial: the same with tables, and the recursion that it belongs to.
    pub fn tabled_form(&mut self, procedure: ProcId) -> Option<(ProcId, ComponentId)> {
        let Procedure::Predicate(pred, flavor @ Flavor { is_on_trial: true, stretch: Stretch::No, .. }) =
            self.automaton.procedures[procedure]
        else {
            return None;
        };
        Some((self.procedure(pred, Flavor { is_on_trial: false, ..flavor }), self.component(pred)))
    }

    /// The recursion of a predicate whose calls may go on trial. A trace shows every table, a forest is made
    /// of them, and left recursion needs no evidence.
    fn trial_component(&mut self, pred: PredId) -> Option<ComponentId> {
        let Settings { strategy, trace, record, is_exhausted, .. } = self.automaton.settings;
        let may_backtrack =
            strategy == Strategy::Auto && !(trace || record || is_exhausted) && self.automaton.tuning.trials;
        let is_fit =
            may_backtrack && self.program[pred].tabling == Tabling::Planned && !self.reach(pred).restarts;
        is_fit.then(|| self.component(pred))
    }

    pub fn component(&mut self, pred: PredId) -> ComponentId {
        self.automaton.plan.of(self.terms, self.program, pred).component
    }

    /// Which parameters a more general call must leave as they are.
    pub fn pinned(&mut self, policy: &TablePolicy) -> Vec<bool> {
        match (&policy.pinned, policy.owner) {
            (Pinned::These(pinned), _) => pinned.to_vec(),
            (Pinned::Sensitive(columns), Some(owner)) => {
                let sensitive = self.automaton.plan.sensitive_args(self.terms, self.program, owner);
                columns.iter().map(|&column| sensitive[column]).collect()
            }
            (Pinned::Sensitive(columns), None) => vec![true; columns.len()],
        }
    }

    /// Which parameters of a predicate's own table decide the path of backtracking, unless all do.
    pub fn idle(&mut self, policy: &TablePolicy) -> Option<Idle> {
        let (Pinned::Sensitive(columns), Some(owner)) = (&policy.pinned, policy.owner) else { return None };
        let params =
            |flags: &[bool], wanted| (0..columns.len()).filter(|&at| flags[columns[at]] == wanted).collect();
        let tested: Vec<usize> =
            params(self.automaton.plan.idle_args(self.terms, self.program, owner), false);
        let outputs = params(self.automaton.plan.idle_outputs(self.terms, self.program, owner), true);
        (tested.len() < columns.len()).then_some(Idle { tested, outputs })
    }

    /// Whether goals that reach so far are pure, and may meet a table that has no end.
    pub fn needs_scope(&self, reach: Reach) -> bool {
        let Settings { strategy, search, is_exhausted, probes, .. } = self.automaton.settings;
        let may_be_endless =
            if strategy == Strategy::Auto { reach.tables && reach.endless } else { reach.builds };
        may_be_endless
            && reach.purity < Purity::Effect
            && search == Search::Tabled
            && !(is_exhausted || probes)
    }

    pub fn reach(&mut self, pred: PredId) -> Reach {
        self.automaton.plan.of(self.terms, self.program, pred).reach
    }

    fn scheme(&self) -> &'static dyn Scheme {
        match self.automaton.settings.strategy {
            Strategy::Auto => &earley::Auto,
            Strategy::Earley => &earley::Earley,
            Strategy::Lalr => &lalr::Lalr,
            Strategy::TopDown => &top_down::TopDown,
            Strategy::BottomUp => &bottom_up::BottomUp,
            Strategy::Alexander => &alexander::Alexander,
        }
    }

    fn admit(&mut self, pred: PredId) -> Result<(), Refusal> {
        if self.automaton.settings.search == Search::BreadthFirst {
            refusal::require_definite(self, pred, "breadth-first search")?;
        }
        self.scheme().admit(self, pred)
    }

    fn table(&mut self, call: &Signature) -> Option<TablePolicy> {
        if call.flavor.is_on_trial
            || moded::is_moded(self, call.pred)
            || restrained::is_restrained(self, call.pred)
        {
            return None;
        }
        self.scheme().table(self, call).and_then(|table| self.searched(table))
    }

    /// Adapts a strategy's table to the search.
    fn searched(&self, table: TablePolicy) -> Option<TablePolicy> {
        match self.automaton.settings.search {
            Search::Tabled | Search::Fair => Some(table),
            Search::DepthFirst => None,
            Search::BreadthFirst => Some(TablePolicy {
                owner: table.owner,
                goal: table.goal,
                is_planned: table.is_planned,
                sharing: Sharing::Nothing,
                schedule: Schedule::Rounds,
                ..TablePolicy::default()
            }),
        }
    }

    fn flavor_of(&self, procedure: ProcId) -> Flavor {
        match self.automaton.procedures[procedure] {
            Procedure::Predicate(_, flavor) => flavor,
            _ => Flavor::default(),
        }
    }

    fn procedure(&mut self, pred: PredId, flavor: Flavor) -> ProcId {
        let Automaton { procedures, flavors, .. } = self.automaton;
        let known = flavors.entry(pred);
        known.iter().find(|(other, _)| *other == flavor).map(|&(_, id)| id).unwrap_or_else(|| {
            let id = procedures.push(Procedure::Predicate(pred, flavor));
            known.push((flavor, id));
            id
        })
    }

    /// The clauses behind a procedure's wrapper.
    fn bare(&mut self, procedure: ProcId) -> ProcId {
        match self.automaton.procedures[procedure] {
            Procedure::Predicate(pred, flavor) => self.procedure(pred, Flavor { bare: true, ..flavor }),
            _ => procedure,
        }
    }

    fn auxiliary(&mut self, definition: Definition) -> ProcId {
        self.terms.pin();
        self.automaton.procedures.push(Procedure::Auxiliary(Box::new(definition)))
    }

    fn scope(&mut self, definition: Definition, reach: Reach) -> ProcId {
        let procedure = self.auxiliary(definition);
        if reach.purity == Purity::Logical && !reach.open {
            self.automaton.logical_scopes.insert(procedure);
        }
        procedure
    }

    /// Whether nothing that the procedure reaches can raise an error, or tell an answer from its instances.
    pub fn is_logical(&mut self, procedure: ProcId) -> bool {
        match self.automaton.predicate_of(procedure).map(|pred| self.reach(pred)) {
            Some(reach) => reach.purity == Purity::Logical && !reach.open,
            None => self.automaton.logical_scopes.contains(&procedure),
        }
    }

    /// The step that follows a call of `weight/1`, where derivations are kept.
    fn weighing(&self, pred: PredId, args: &[Term]) -> Option<Step> {
        let is_due = self.automaton.settings.keeps_labels() && self.program.is_weight(pred);
        is_due.then(|| Step::Primitive(Primitive::Weigh, args.to_vec()))
    }

    /// A call to one of the prelude's own helpers.
    fn library_call(&mut self, name: &str, args: Vec<Term>) -> Step {
        let pred = self.program.resolve(Atom::SYSTEM, Functor::new(self.terms.atom(name), args.len()));
        Step::Call(self.entry(pred, false), args)
    }

    fn builtin_call(&mut self, name: &str, args: Vec<Term>) -> Step {
        Step::Builtin(
            self.program.resolve(Atom::SYSTEM, Functor::new(self.terms.atom(name), args.len())),
            args,
        )
    }

    fn signature(&mut self, pred: PredId, flavor: Flavor) -> Signature {
        let mut columns: Vec<usize> = (0..self.program[pred].functor.arity()).collect();
        if flavor.trees == Trees::Erased {
            let trees = self.tree_args(pred);
            columns.retain(|column| !trees.contains(column));
        }
        Signature { pred, flavor, columns }
    }

    /// Whether a last parameter brings the set of wanted answers, or the sentence.
    fn has_extra_param(&mut self, pred: PredId, flavor: Flavor) -> bool {
        flavor.trees == Trees::Guided || bottom_up::takes_sentence(self, pred, flavor)
    }

    fn is_nonterminal(&mut self, pred: PredId) -> bool {
        self.automaton.grammar.is_nonterminal(self.terms, self.program, pred)
    }

    fn may_table(&mut self, pred: PredId) -> bool {
        match self.program[pred].tabling {
            Tabling::Planned => self.reach(pred).purity < Purity::Effect,
            Tabling::Never => false,
            Tabling::Declared { .. } => true,
        }
    }

    pub fn user_clauses(&mut self) -> Vec<ClauseId> {
        self.program.predicates().for_each(|pred| self.program.spell_out(self.terms, pred));
        let preds = self.program.predicates().filter(|&pred| !self.program[pred].is_library());
        let mut clauses: Vec<ClauseId> = preds.flat_map(|pred| self.program.clauses(pred)).collect();
        clauses.sort_unstable();
        clauses
    }

    /// The `K` of `nabla.K.I`. The query is clause 0.
    pub fn clause_number(&mut self, clause: ClauseId) -> usize {
        if self.automaton.clause_numbers.is_empty() {
            self.automaton.clause_numbers = self.user_clauses().into_iter().zip(1..).collect();
        }
        let next = self.automaton.clause_numbers.len() + 1;
        *self.automaton.clause_numbers.entry(clause).or_insert(next)
    }

    fn term(&mut self, name: &str, args: &[Term]) -> Term {
        let name = self.terms.atom(name);
        self.terms.compound(name, args)
    }
}
