//! What the machine keeps for each procedure of the automaton, made when it is first called.

mod candidate;
mod closure;
mod decision;
mod index;
mod lambda;
mod lookahead;
mod residue;
mod select;
mod update;

pub use candidate::Candidate;
pub use index::Candidates;
pub use lambda::Applied;
pub use select::Kind;

pub use update::Outdated;

use std::sync::Arc;

use super::code::{Code, Given, NodeId, Pc, Reg};
use crate::automaton::{
    Alternatives, Automaton, Builder, Clauses, ProcId, Refusal, Rule, Settings, TablePolicy,
};
use crate::hash::Map;
use crate::index::{IdVec, id_type};
use crate::program::lambda::Lambdas;
use crate::program::{ClauseId, PredId};
use crate::runtime::Runtime;
use crate::term::{Atom, Functor, Stored, Term, Waited};
use candidate::Packed;
use decision::{Node, Trees};
use index::Bucket;
use lambda::LambdaCode;
use lookahead::ByWord;
use select::Selector;

id_type!(pub RuleId);
id_type!(
    /// A procedure gets a new one each time that it is linked.
    pub TabledId
);

/// A procedure whose calls may be shared.
pub struct Tabled {
    pub procedure: ProcId,
    pub arity: usize,
    pub policy: TablePolicy,
}

type Rules = IdVec<RuleId, LinkedRule>;

struct LinkedRule {
    /// [`Pc::EXIT`] until it is compiled.
    code: Pc,
    source: Option<(ProcId, ClauseId)>,
}

/// What a call does first.
#[derive(Clone, Copy, Debug, Default)]
pub enum Entry {
    #[default]
    Unlinked,
    Clauses,
    /// Static clauses that are all ground facts.
    Facts,
    Table {
        tabled: TabledId,
        takes_flat_calls: bool,
        /// Whether the driver hears of the calls that backtrack too.
        is_watched: bool,
    },
    Undefined(PredId),
}

#[derive(Default)]
struct Routine {
    entry: Entry,
    arity: u32,
    selector: Selector,
    /// Its only rule, if that is no clause and so cannot be translated again.
    sole_rule: Option<Arc<Rule>>,
    /// Until it gets a shortcut.
    calls_left: u32,
    trees: Option<Box<Trees>>,
}

#[derive(Default)]
pub struct Linker {
    automaton: Automaton,
    code: Code,
    tabled: IdVec<TabledId, Arc<Tabled>>,
    routines: IdVec<ProcId, Routine>,
    nodes: IdVec<NodeId, Node>,
    pool: Vec<Packed>,
    rules: Rules,
    by_word: ByWord,
    /// The clauses as `clause/2` sees them.
    inspectors: Map<PredId, Selector>,
    /// The procedure that `call/N` finds in a module, for a goal that does or does not end in `[]`.
    closures: Map<(Atom, Functor, bool), ProcId>,
    lambdas: Lambdas<LambdaCode>,
    /// By their outline and then their module. The last outline is kept only to spare its allocation.
    constructs: Map<Box<[Term]>, ProcId>,
    outline: Vec<Term>,
    has_grammar: bool,
    has_given_up_trees: bool,
    /// How many clauses have been searched for a use of `setarg/3`.
    searched: usize,
}

impl Linker {
    #[inline(always)]
    pub fn code(&self) -> &Code {
        &self.code
    }

    pub fn code_mut(&mut self) -> &mut Code {
        &mut self.code
    }

    /// See [`Code::live`].
    #[inline(always)]
    pub fn live(&mut self, pc: Pc) -> &[Reg] {
        self.code.live(pc)
    }

    #[inline(always)]
    pub fn settings(&self) -> Settings {
        self.automaton.settings
    }

    pub fn builder<'a>(&'a mut self, runtime: &'a mut Runtime) -> Builder<'a> {
        Builder { automaton: &mut self.automaton, terms: &mut runtime.terms, program: &mut runtime.program }
    }

    #[inline(always)]
    pub fn tabled(&self, id: TabledId) -> &Arc<Tabled> {
        &self.tabled[id]
    }

    #[inline(always)]
    pub fn entry(&self, procedure: ProcId) -> Entry {
        self.routines.get(procedure).map_or(Entry::Unlinked, |routine| routine.entry)
    }

    /// The code that chooses among the clauses of a linked procedure, if it has any.
    #[inline(always)]
    pub fn tree(&self, procedure: ProcId) -> Option<Pc> {
        self.routines[procedure].trees.as_ref().map(|trees| trees.general)
    }

    /// A watched procedure has no shortcut.
    pub fn watch(&mut self, procedure: ProcId, watches: bool) {
        if let Entry::Table { is_watched, .. } = &mut self.routines[procedure].entry {
            *is_watched = watches;
            self.drop_shortcuts(procedure);
        }
    }

    /// A decision tree passes over the head of a clause whose guard will fail, and a goal that waits could tell.
    pub fn give_up_trees(&mut self) {
        if !std::mem::replace(&mut self.has_given_up_trees, true) {
            for procedure in self.routines.ids() {
                self.drop_shortcuts(procedure);
                (self.routines[procedure].trees, self.routines[procedure].calls_left) = (None, 0);
            }
        }
    }

    /// Makes the next call of a procedure link it anew.
    fn unlink(&mut self, procedure: ProcId) {
        self.drop_shortcuts(procedure);
        *self.routines.entry(procedure) = Routine::default();
    }

    pub fn predicate_of(&self, procedure: ProcId) -> Option<PredId> {
        self.automaton.predicate_of(procedure)
    }

    pub fn arity(&self, procedure: ProcId) -> usize {
        self.routines[procedure].arity as usize
    }

    #[inline(always)]
    pub fn candidate(&self, place: usize) -> Candidate {
        self.pool[place].unpack()
    }

    /// The heads of candidates that are all facts.
    #[inline(always)]
    pub fn facts(&self, facts: Candidates) -> impl ExactSizeIterator<Item = Stored> {
        self.pool[facts.range()].iter().map(|fact| fact.head())
    }

    pub fn clause(&self, candidate: Candidate) -> Option<ClauseId> {
        candidate.clause(&self.rules)
    }

    #[inline(always)]
    pub fn start_of(&self, rule: RuleId) -> Option<Pc> {
        Some(self.rules[rule].code).filter(|&code| code != Pc::EXIT)
    }

    pub fn bytes(&self) -> usize {
        self.code.bytes() + self.routines.bytes() + size_of_val(&self.pool[..]) + self.rules.bytes()
    }

    /// Counts a call, and says what it does first, unless the procedure needs [`Linker::prepare`].
    #[inline(always)]
    pub fn called(&mut self, procedure: ProcId) -> Option<Entry> {
        let routine = self.routines.get_mut(procedure).filter(|routine| routine.calls_left != 1)?;
        routine.calls_left = routine.calls_left.saturating_sub(1);
        Some(routine.entry).filter(|entry| !matches!(entry, Entry::Unlinked))
    }

    /// Links a procedure, or gives decision trees to one that has proved to be in demand.
    pub fn prepare(&mut self, runtime: &mut Runtime, procedure: ProcId) -> Result<Entry, Refusal> {
        if matches!(self.entry(procedure), Entry::Unlinked) {
            return self.link(runtime, procedure);
        }
        self.routines[procedure].calls_left = 0;
        if self.routines[procedure].trees.is_none() {
            self.routines[procedure].trees = self.plant(runtime, procedure).map(Box::new);
        }
        Ok(self.entry(procedure))
    }

    /// Links a procedure, and gives a small one its trees at once. A loop that began without them
    /// would never learn that its result is fresh. A refusal is left for the call to report.
    pub fn prepare_early(&mut self, runtime: &mut Runtime, procedure: ProcId) {
        if self.link(runtime, procedure).is_ok()
            && self.routines[procedure].calls_left > 0
            && self.routines[procedure].selector.all.live.len() <= runtime.tuning.clauses_in_early_tree
        {
            _ = self.prepare(runtime, procedure);
        }
    }

    fn link(&mut self, runtime: &mut Runtime, procedure: ProcId) -> Result<Entry, Refusal> {
        let definition = self.builder(runtime).define(procedure)?;
        let table = definition.table.map(|policy| {
            let takes_flat_calls = policy.restriction.is_none()
                && policy.unless_bound.is_empty()
                && !(policy.is_negated || policy.may_stretch);
            let tabled = self.tabled.push(Arc::new(Tabled { procedure, arity: definition.arity, policy }));
            Entry::Table { tabled, takes_flat_calls, is_watched: false }
        });
        let (mut entry, mut sole_rule) = (table.unwrap_or(Entry::Clauses), None);
        let selector = match definition.body {
            Alternatives::Undefined(pred) => {
                entry = Entry::Undefined(pred);
                Selector::default()
            }
            Alternatives::Rules(rules) => {
                let link = |rule| {
                    let code = self.assemble(runtime, rule, Given::default());
                    Packed::rule(self.rules.push(LinkedRule { code, source: None }))
                };
                let candidates: Vec<Packed> = rules.iter().map(link).collect();
                sole_rule = <[Rule; 1]>::try_from(rules).ok().map(|[rule]| Arc::new(rule));
                Selector::of_rules(Bucket::new(&mut self.pool, candidates))
            }
            Alternatives::Clauses(mut clauses, only) => {
                let program = &runtime.program;
                // Among a few rules, a fact had better be one too, so that there can be a shortcut.
                clauses.plain_facts &= program[clauses.pred].dynamic
                    || program[clauses.pred].clause_count() > 8
                    || program.rules(clauses.pred).is_empty();
                let Linker { pool, rules, has_grammar, .. } = self;
                let candidate = |clause| candidate_for(runtime, rules, procedure, &clauses, clause);
                let all = match only {
                    Some(only) => Bucket::new(pool, only.into_iter().map(candidate)),
                    None => Bucket::new(pool, program.clauses(clauses.pred).map(candidate)),
                };
                *has_grammar |= clauses.input.is_some();
                Selector::of_clauses(runtime, pool, all, clauses)
            }
        };
        if matches!(entry, Entry::Clauses) && selector.kind() == Kind::Facts {
            entry = Entry::Facts;
        }
        let may_have_trees = runtime.tuning.shortcuts && runtime.terms.waited() < Waited::Goals;
        let calls_left = if may_have_trees { runtime.tuning.calls_before_shortcut } else { 0 };
        *self.routines.entry(procedure) =
            Routine { entry, arity: definition.arity as u32, selector, sole_rule, calls_left, trees: None };
        // A choice that the trees would not have left could end the stretch.
        if calls_left > 0
            && self.automaton.is_in_stretch(procedure)
            && self.routines[procedure].selector.input().is_some()
        {
            return self.prepare(runtime, procedure);
        }
        Ok(entry)
    }

    #[cold]
    pub fn compile(&mut self, runtime: &mut Runtime, rule: RuleId) -> Pc {
        let Some((procedure, clause)) = self.rules[rule].source else { return Pc::FAIL };
        let translated = self.builder(runtime).rule(procedure, clause);
        self.rules[rule].code = self.assemble(runtime, &translated, Given::default());
        self.rules[rule].code
    }

    fn assemble(&mut self, runtime: &Runtime, rule: &Rule, given: Given<'_>) -> Pc {
        let (terms, program) = (&runtime.terms, &runtime.program);
        // The prelude may keep state in a term of its own without making every term mutable.
        let keeps_state = |clause: ClauseId| {
            program[program.clause(clause).pred].is_library()
                && update::mutates(terms, program.clause(clause).body)
        };
        self.code.compile(
            runtime,
            &self.automaton,
            rule,
            given,
            terms.mutable || rule.clause.is_some_and(keeps_state),
        )
    }
}

fn candidate_for(
    runtime: &Runtime,
    rules: &mut Rules,
    procedure: ProcId,
    clauses: &Clauses,
    id: ClauseId,
) -> Packed {
    let clause = runtime.program.clause(id);
    if clauses.plain_facts
        && clause.body == Term::TRUE
        && clause.head.is_compound()
        && runtime.program.columns(id).is_none()
        && !runtime.terms.needs_copy(clause.head)
    {
        Packed::fact(id, clause.head)
    } else {
        Packed::rule(rules.push(LinkedRule { code: Pc::EXIT, source: Some((procedure, id)) }))
    }
}
