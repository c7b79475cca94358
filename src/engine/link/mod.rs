//! What the engine keeps for each procedure of the automaton, made when it is first called.

mod candidate;
mod index;
mod lookahead;
mod select;
mod shortcut;
mod update;

pub use candidate::Candidate;
pub use index::Candidates;
pub use select::Kind;
pub use shortcut::Target;

use super::Engine;
use super::code::Pc;

use super::tabling::DirectoryId;
use crate::automaton::{Alternatives, Clauses, ProcId, Refusal, Rule};
use crate::engine::machine::lambda::LambdaCode;
use crate::hash::Map;
use crate::index::{IdVec, id_type};
use crate::program::lambda::Lambdas;
use crate::program::{ClauseId, PredId, Reach};
use crate::term::{Atom, Functor, Stored, Term, Terms};
use candidate::Packed;
use index::Bucket;
use lookahead::ByWord;
use select::Selector;
use shortcut::Shortcut;

id_type!(pub RuleId);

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

    Table(DirectoryId),
    Undefined(PredId),
}

#[derive(Default)]
struct Routine {
    entry: Entry,
    arity: u32,
    selector: Selector,
    calls: u32,
}

pub struct Links {
    routines: IdVec<ProcId, Routine>,
    shortcuts: IdVec<ProcId, Option<Box<Shortcut>>>,
    pool: Vec<Packed>,
    rules: Rules,
    by_word: ByWord,
    /// The clauses as `clause/2` sees them.
    inspectors: Map<PredId, Selector>,
    /// The procedure that `call/N` finds in a module, for a goal that does or does not end in `[]`.
    pub closures: Map<(Atom, Functor, bool), ProcId>,
    pub lambdas: Lambdas<LambdaCode>,
    pub constructs: Map<(Atom, Term), (ProcId, Reach)>,
    /// The call instruction that ran last, for blame.
    pub last_call: Pc,
    has_grammar: bool,
    /// How many clauses have been searched for a use of `setarg/3`.
    searched: usize,
}

impl Default for Links {
    fn default() -> Links {
        Links {
            routines: IdVec::default(),
            shortcuts: IdVec::default(),
            pool: Vec::new(),
            rules: IdVec::default(),
            by_word: ByWord::default(),
            inspectors: Map::default(),
            closures: Map::default(),
            lambdas: Lambdas::default(),
            constructs: Map::default(),
            last_call: Pc::FAIL,
            has_grammar: false,
            searched: 0,
        }
    }
}

impl Links {
    #[inline(always)]
    pub fn entry(&self, procedure: ProcId) -> Entry {
        self.routines.get(procedure).map_or(Entry::Unlinked, |routine| routine.entry)
    }

    /// Where a call goes, if that is known at a glance.
    #[inline(always)]
    pub fn shortcut(&self, procedure: ProcId, terms: &Terms, args: &[Term]) -> Option<Target> {
        self.shortcuts.get(procedure)?.as_ref()?.target(terms, args)
    }

    /// Makes the next call of a procedure link it anew.
    fn unlink(&mut self, procedure: ProcId) {
        (*self.routines.entry(procedure), *self.shortcuts.entry(procedure)) = Default::default();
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
    pub fn code(&self, rule: RuleId) -> Option<Pc> {
        Some(self.rules[rule].code).filter(|&code| code != Pc::EXIT)
    }

    pub fn bytes(&self) -> usize {
        self.routines.bytes() + size_of_val(&self.pool[..]) + self.rules.bytes()
    }
}

impl Engine {
    #[inline(always)]
    pub(super) fn count_call(&mut self, procedure: ProcId) -> Entry {
        const IN_DEMAND: u32 = 16;
        let Some(routine) = self.links.routines.get_mut(procedure) else { return Entry::Unlinked };
        let entry = routine.entry;
        if routine.calls < IN_DEMAND {
            routine.calls += 1;
            if routine.calls == IN_DEMAND && self.runtime.tuning.shortcuts {
                *self.links.shortcuts.entry(procedure) = self.make_shortcut(procedure).map(Box::new);
            }
        }
        entry
    }

    #[cold]
    pub(super) fn link(&mut self, procedure: ProcId) -> Result<Entry, Refusal> {
        let definition = self.builder().define(procedure)?;
        let table = definition
            .table
            .map(|policy| Entry::Table(self.tables.add_directory(procedure, definition.arity, policy)));
        let mut entry = table.unwrap_or(Entry::Clauses);
        let selector = match definition.body {
            Alternatives::Undefined(pred) => {
                entry = Entry::Undefined(pred);
                Selector::default()
            }
            Alternatives::Rules(rules) => {
                let link = |rule| {
                    let code = self.assemble(rule);
                    Packed::rule(self.links.rules.push(LinkedRule { code, source: None }))
                };
                let candidates: Vec<Packed> = rules.iter().map(link).collect();
                Selector::of_rules(Bucket::new(&mut self.links.pool, candidates))
            }
            Alternatives::Clauses(mut clauses, only) => {
                let program = &self.runtime.program;
                // Among a few rules, a fact had better be one too, so that there can be a shortcut.
                clauses.plain_facts &= program[clauses.pred].dynamic
                    || program[clauses.pred].clause_count() > 8
                    || program.rules(clauses.pred).is_empty();
                let Links { pool, rules, has_grammar, .. } = &mut self.links;
                let candidate = |clause| candidate_for(&self.runtime, rules, procedure, &clauses, clause);
                let all = match only {
                    Some(only) => Bucket::new(pool, only.into_iter().map(candidate)),
                    None => Bucket::new(pool, program.clauses(clauses.pred).map(candidate)),
                };
                *has_grammar |= clauses.input.is_some();
                Selector::of_clauses(&self.runtime, pool, all, clauses)
            }
        };
        *self.links.routines.entry(procedure) =
            Routine { entry, arity: definition.arity as u32, selector, calls: 0 };
        Ok(entry)
    }

    #[cold]
    pub(super) fn compile(&mut self, rule: RuleId) -> Pc {
        let Some((procedure, clause)) = self.links.rules[rule].source else { return Pc::FAIL };
        let translated = self.builder().rule(procedure, clause);
        self.links.rules[rule].code = self.assemble(&translated);
        self.links.rules[rule].code
    }

    fn assemble(&mut self, rule: &Rule) -> Pc {
        let (terms, program) = (&self.runtime.terms, &self.runtime.program);
        // The prelude may keep state in a term of its own without making every term mutable.
        let keeps_state = |clause: ClauseId| {
            program[program.clause(clause).pred].is_library()
                && update::mutates(terms, program.clause(clause).body)
        };
        let code =
            self.code.compile(terms, program, rule, terms.mutable || rule.clause.is_some_and(keeps_state));
        self.stack.reserve(self.stack.frame.max(self.stack.floor) + self.code.margin());
        code
    }
}

fn candidate_for(
    runtime: &super::Runtime,
    rules: &mut Rules,
    procedure: ProcId,
    clauses: &Clauses,
    id: ClauseId,
) -> Packed {
    let clause = runtime.program.clause(id);
    if clauses.plain_facts
        && clause.body == Term::TRUE
        && clause.head.is_compound()
        && !runtime.terms.needs_copy(clause.head)
    {
        Packed::fact(id, clause.head)
    } else {
        Packed::rule(rules.push(LinkedRule { code: Pc::EXIT, source: Some((procedure, id)) }))
    }
}
