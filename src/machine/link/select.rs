//! Choosing the clauses that a call may match, by its bound arguments.

use thin_vec::ThinVec;

use super::index::{Bucket, Candidates, Index, Path};
use super::{Candidate, Entry, Linker, Packed, Rules};
use crate::automaton::{Clauses, ProcId};
use crate::program::{PredId, Program};
use crate::runtime::Runtime;
use crate::term::{Stored, Term, Terms};

/// So few clauses that trying them all beats looking for a better index.
const FEW_CLAUSES: usize = 12;
/// Parameters further right than this are not indexed.
const MOST_INDEXED: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Rules,
    /// Static, with nothing but ground facts.
    Facts,
    Dynamic,
}

#[derive(Default)]
pub struct Selector {
    pub all: Bucket,
    kind: Kind,
    /// The parameters that can tell clauses apart, the best first, and the index on each.
    outer: Box<[(usize, Option<Index>)]>,
    finer: ThinVec<Index>,
    pub clauses: Option<Clauses>,
    /// How many of `all` have been erased.
    erased: usize,
}

/// What is needed to find the keys of a clause.
struct Heads<'a> {
    terms: &'a Terms,
    program: &'a Program,
    rules: &'a Rules,
    columns: &'a [usize],
}

impl Heads<'_> {
    fn key(&self, path: Path, candidate: Packed) -> Option<u64> {
        let clause =
            candidate.unpack().clause(self.rules).filter(|&clause| self.program.columns(clause).is_none())?;
        let args = self.terms.args(self.program.clause(clause).head);
        path.key(self.terms, |param| args[self.columns[param]])
    }

    fn index(&self, path: Path, pool: &mut Vec<Packed>, all: Bucket) -> Index {
        Index::new(path, pool, all.live, |candidate| self.key(path, candidate))
    }
}

impl Selector {
    pub fn of_rules(all: Bucket) -> Selector {
        Selector { all, ..Selector::default() }
    }

    pub fn of_clauses(runtime: &Runtime, pool: &[Packed], all: Bucket, clauses: Clauses) -> Selector {
        let Runtime { terms, program, .. } = runtime;
        let is_dynamic = program[clauses.pred].dynamic;
        let mut params: Vec<usize> = (0..clauses.columns.len().min(MOST_INDEXED)).collect();
        if !is_dynamic {
            let keys = |param: usize| {
                let column = clauses.columns[param];
                program
                    .clauses(clauses.pred)
                    .filter_map(move |clause| terms.key(terms.args(program.clause(clause).head)[column]))
            };
            // The places of a grammar rule are variables in its head.
            let is_place = |param: usize| clauses.input.is_some_and(|input| param >= input);
            params.retain(|&param| all.live.len() > 1 && !is_place(param) && keys(param).next().is_some());
            if all.live.len() <= FEW_CLAUSES {
                let distinct = |param| {
                    keys(param)
                        .enumerate()
                        .filter(|&(at, key)| !keys(param).take(at).any(|other| other == key))
                        .count()
                };
                params.sort_by_cached_key(|&param| std::cmp::Reverse(distinct(param)));
            }
        }
        let outer = params.into_iter().map(|param| (param, None)).collect();
        let is_fact = |place: usize| matches!(pool[place].unpack(), Candidate::Fact(..));
        let kind = if is_dynamic {
            Kind::Dynamic
        } else if all.live.into_iter().all(is_fact) {
            Kind::Facts
        } else {
            Kind::Rules
        };
        Selector { all, kind, outer, clauses: Some(clauses), ..Selector::default() }
    }

    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The parameter whose first word selects among the clauses.
    #[inline(always)]
    pub fn input(&self) -> Option<usize> {
        self.clauses.as_ref()?.input
    }

    fn heads<'a>(clauses: &'a Option<Clauses>, runtime: &'a Runtime, rules: &'a Rules) -> Heads<'a> {
        let columns = clauses.as_ref().map_or(&[][..], |clauses| &clauses.columns);
        Heads { terms: &runtime.terms, program: &runtime.program, rules, columns }
    }

    pub fn add(
        &mut self,
        runtime: &Runtime,
        pool: &mut Vec<Packed>,
        rules: &Rules,
        candidate: Packed,
        at_front: bool,
    ) {
        self.all.add(pool, candidate, at_front);
        let heads = Selector::heads(&self.clauses, runtime, rules);
        for index in self.outer.iter_mut().filter_map(|(_, index)| index.as_mut()).chain(&mut self.finer) {
            index.add(pool, heads.key(index.path, candidate), candidate, at_front);
        }
    }

    /// Starts again without the erased clauses, once they are the greater part.
    pub fn note_erasure(&mut self, program: &Program, pool: &mut Vec<Packed>, rules: &Rules) {
        self.erased += 1;
        if self.erased > program_count(program, &self.clauses) + FEW_CLAUSES {
            let is_there = |candidate: &Packed| {
                candidate.unpack().clause(rules).is_some_and(|clause| !program.is_erased(clause))
            };
            let left: Vec<Packed> = self.all.live.map(|at| pool[at]).filter(is_there).collect();
            (self.all, self.erased) = (Bucket::new(pool, left), 0);
            self.outer.iter_mut().for_each(|(_, index)| *index = None);
            self.finer.clear();
        }
    }

    /// The common case: a static procedure, and an index that is there and leaves few clauses.
    #[inline(always)]
    fn select_quickly(&mut self, terms: &Terms, args: &[Term]) -> Option<Candidates> {
        let mut found = self.all.live;
        let mut is_first = true;
        for (param, index) in &mut self.outer {
            let arg = terms.deref(args[*param]);
            let Some(key) = terms.key(arg) else { continue };
            if !std::mem::take(&mut is_first) {
                return None;
            }
            found = index.as_mut()?.bucket(key.bits()).live;
            if found.len() <= FEW_CLAUSES {
                break;
            } else if arg.is_compound() {
                return None;
            }
        }
        Some(found)
    }

    fn select(
        &mut self,
        runtime: &mut Runtime,
        pool: &mut Vec<Packed>,
        rules: &Rules,
        args: &mut [Term],
    ) -> Candidates {
        let is_erased = |pool: &[Packed], program: &Program, at: usize| {
            pool[at].unpack().clause(rules).is_some_and(|clause| program.is_erased(clause))
        };
        let mut best = self.all.trim(|at| self.erased > 0 && is_erased(pool, &runtime.program, at));
        let mut bound = None;
        for rank in 0..self.outer.len() {
            let param = self.outer[rank].0;
            args[param] = runtime.terms.deref(args[param]);
            if args[param].is_var() {
                continue;
            }
            let finer = [Path::Inner(param, 0), Path::Whole(param), Path::Inner(param, 1)]
                .map(|path| args[param].is_compound().then_some(path));
            let pair = bound.map(|first| Path::Both(first, param));
            for path in [Some(Path::Outer(param))].into_iter().chain(finer).chain([pair]).flatten() {
                if path == Path::Whole(param)
                    && !runtime.terms.mutable
                    && runtime.terms.is_ground(args[param])
                {
                    args[param] = runtime.terms.freeze(args[param]).map_or(args[param], |frozen| frozen.term);
                }
                let Some(key) = path.key(&runtime.terms, |param| args[param]) else { continue };
                let has_erased = self.erased > 0;
                let bucket = self.index(path, rank, runtime, pool, rules).bucket(key);
                let found = bucket.trim(|at| has_erased && is_erased(pool, &runtime.program, at));
                best = if found.len() < best.len() { found } else { best };
                if best.len() <= FEW_CLAUSES {
                    return best;
                }
            }
            bound = bound.or(Some(param));
        }
        best
    }

    fn index(
        &mut self,
        path: Path,
        rank: usize,
        runtime: &Runtime,
        pool: &mut Vec<Packed>,
        rules: &Rules,
    ) -> &mut Index {
        let heads = Selector::heads(&self.clauses, runtime, rules);
        if let Path::Outer(_) = path {
            return self.outer[rank].1.get_or_insert_with(|| heads.index(path, pool, self.all));
        }
        let place = self.finer.iter().position(|index| index.path == path).unwrap_or_else(|| {
            self.finer.push(heads.index(path, pool, self.all));
            self.finer.len() - 1
        });
        &mut self.finer[place]
    }
}

impl Linker {
    /// The one fact that a frozen call may match, if the indexes that have been built can tell.
    #[inline(always)]
    pub fn sole_fact(&mut self, procedure: ProcId, terms: &Terms, call: &[Term]) -> Option<Stored> {
        let found =
            self.routines[procedure].selector.select_quickly(terms, call).filter(|found| found.len() == 1)?;
        self.facts(found).next()
    }

    /// The index on one parameter of a procedure that has only ground facts, if a call has built it.
    pub fn fact_index(&self, procedure: ProcId, param: usize) -> Option<&Index> {
        let routine = self.routines.get(procedure).filter(|routine| matches!(routine.entry, Entry::Facts))?;
        routine.selector.outer.iter().find(|&&(other, _)| other == param)?.1.as_ref()
    }
}

fn program_count(program: &Program, clauses: &Option<Clauses>) -> usize {
    clauses.as_ref().map_or(0, |clauses| program[clauses.pred].clause_count())
}

impl Linker {
    /// The clauses to try for a call, with its arity.
    #[inline(always)]
    pub fn select(
        &mut self,
        runtime: &mut Runtime,
        procedure: ProcId,
        args: &mut [Term],
    ) -> (Candidates, usize, Kind) {
        let routine = &mut self.routines[procedure];
        let (arity, kind, selector) = (routine.arity as usize, routine.selector.kind, &mut routine.selector);
        let is_simple = kind != Kind::Dynamic && selector.input().is_none();
        let found = if is_simple { selector.select_quickly(&runtime.terms, args) } else { None };
        (found.unwrap_or_else(|| self.select_slowly(runtime, procedure, args)), arity, kind)
    }

    #[inline(never)]
    fn select_slowly(&mut self, runtime: &mut Runtime, procedure: ProcId, args: &mut [Term]) -> Candidates {
        self.select_by_word(&runtime.terms, procedure, args).unwrap_or_else(|| {
            let Linker { routines, pool, rules, .. } = self;
            routines[procedure].selector.select(runtime, pool, rules, args)
        })
    }

    /// The clauses of `pred` whose head may match `args`.
    pub fn select_for_inspection(
        &mut self,
        runtime: &mut Runtime,
        pred: PredId,
        args: &mut [Term],
    ) -> Candidates {
        let Linker { inspectors, pool, rules, .. } = self;
        let selector = inspectors.entry(pred).or_insert_with(|| {
            let program = &runtime.program;
            let columns = (0..program[pred].functor.arity()).collect();
            let all = Bucket::new(pool, program.clauses(pred).map(Packed::listed));
            Selector::of_clauses(
                runtime,
                pool,
                all,
                Clauses { pred, columns, plain_facts: true, input: None, followed: false },
            )
        });
        selector.select(runtime, pool, rules, args)
    }
}
