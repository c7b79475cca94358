//! Proves small claims about the predicates that a recursion relies on: that one returns something
//! smaller than it was given, or that it has a single answer.
//!
//! A claim may assume itself of the calls in its clauses, which is induction on the derivation.
//! The search has a fixed depth and a fixed amount of fuel; a claim that needs more is not proved.

use std::rc::Rc;

use super::paths::{Instance, Path, Step, Tracer};
use crate::hash::{Map, Set};
use crate::program::{PredId, Program};
use crate::term::{Tag, Term, Terms};

/// How many paths may be instantiated for one group of predicates.
const FUEL: usize = 20_000;
const MAX_DEPTH: usize = 24;
/// Terms with more parts than this, ground ones aside, are not measured.
const MAX_PARTS: usize = 1000;
/// How many arguments are tried in pairs, as for `merge/3`.
const PAIRED_ARGS: usize = 4;

/// A set of argument positions. Those past the 64th are never in it.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Args(u64);

impl Args {
    pub fn of(positions: impl IntoIterator<Item = usize>) -> Args {
        Args(
            positions
                .into_iter()
                .filter(|&position| position < 64)
                .fold(0, |set, position| set | 1 << position),
        )
    }

    pub fn has(self, position: usize) -> bool {
        position < 64 && self.0 >> position & 1 == 1
    }

    pub fn count(self) -> u32 {
        self.0.count_ones()
    }

    pub fn with(self, others: Args) -> Args {
        Args(self.0 | others.0)
    }

    pub fn positions(self) -> impl DoubleEndedIterator<Item = usize> {
        (0..64 - self.0.leading_zeros() as usize).filter(move |&position| self.has(position))
    }

    /// Each position alone, from the last, and then each two of the first few.
    pub fn ones_and_pairs(self) -> impl Iterator<Item = Args> {
        let ones = self.positions().rev().map(|position| Args::of([position]));
        let pairs = self.positions().take(PAIRED_ARGS).enumerate().flat_map(move |(earlier, second)| {
            self.positions().take(earlier).map(move |first| Args::of([first, second]))
        });
        ones.chain(pairs)
    }

    pub fn pick(self, args: &[Term]) -> Vec<Term> {
        self.positions().map(|position| args[position]).collect()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Claim {
    /// In every answer, the outputs together are smaller than the inputs by at least `margin`.
    Shrinks { pred: PredId, inputs: Args, outputs: Args, margin: i64 },
    /// There is at most one answer when these arguments are known.
    Single { pred: PredId, known: Args },
}

/// The size of some terms: how many arguments they have at all depths, plus the sizes of their variables.
struct Size {
    constant: i64,
    variables: Vec<Term>,
}

pub(super) struct Prover<'a> {
    pub terms: &'a mut Terms,
    pub program: &'a mut Program,
    pub group: &'a [PredId],
    paths: Map<PredId, Option<Rc<[Path]>>>,
    /// Claims that are proved or being proved. Each may rest on earlier ones.
    assumed: Vec<Claim>,
    refuted: Set<Claim>,
    depth: usize,
    fuel: usize,
}

impl<'a> Prover<'a> {
    /// The prover builds on the heap, which the caller must clear afterwards.
    pub fn new(terms: &'a mut Terms, program: &'a mut Program, group: &'a [PredId]) -> Self {
        let (paths, assumed, refuted) = Default::default();
        Prover { terms, program, group, paths, assumed, refuted, depth: 0, fuel: FUEL }
    }

    /// The paths of a predicate whose clauses say all there is to know of it.
    pub fn paths(&mut self, pred: PredId) -> Option<Rc<[Path]>> {
        let Prover { terms, program, group, .. } = self;
        let is_fixed = program[pred].clause_count() > 0 && !program[pred].dynamic;
        let trace =
            || is_fixed.then(|| Tracer { terms, program, group }.paths(pred))?.map(|(paths, _)| paths.into());
        self.paths.entry(pred).or_insert_with(trace).clone()
    }

    /// Takes fuel for one more step, if any is left.
    pub fn spend(&mut self) -> bool {
        self.fuel = self.fuel.saturating_sub(1);
        self.fuel > 0
    }

    /// Runs `trial` and takes back what it did to the heap.
    pub fn tentatively<T>(&mut self, trial: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.terms.mark();
        self.terms.protect(mark);
        let result = trial(self);
        self.terms.undo(mark);
        result
    }

    /// The name of a library predicate. A user's own has none here, whatever it is called.
    pub fn library_name(&self, pred: PredId) -> &str {
        if self.program[pred].is_library() { self.terms.name(self.program[pred].functor.name()) } else { "" }
    }

    fn holds(&mut self, claim: Claim) -> bool {
        if self.assumed.contains(&claim) {
            return true;
        }
        if self.depth == MAX_DEPTH || self.refuted.contains(&claim) {
            return false;
        }
        let before = self.assumed.len();
        self.assumed.push(claim);
        self.depth += 1;
        let holds = match claim {
            Claim::Shrinks { pred, inputs, outputs, margin } => self.shrinks(pred, inputs, outputs, margin),
            Claim::Single { pred, known } => self.is_single(pred, known),
        };
        self.depth -= 1;
        if !holds {
            self.assumed.truncate(before);
            self.refuted.insert(claim);
        }
        holds
    }

    /// The paths that do not end in failure or an error.
    fn succeeding<'p>(&self, paths: &'p [Path]) -> Vec<&'p Path> {
        let raises = |pred| {
            matches!(self.library_name(pred), "throw" | "type_error" | "domain_error" | "syntax_error")
        };
        let gives_up =
            |step: &Step| *step == Step::Fail || matches!(*step, Step::Call(pred, _) if raises(pred));
        paths.iter().filter(|path| !path.steps.iter().any(gives_up)).collect()
    }

    /// Whether `test` holds of every path that can succeed.
    fn all_succeeding(&mut self, paths: &[Path], test: impl Fn(&mut Self, &Path, Instance) -> bool) -> bool {
        self.succeeding(paths).into_iter().all(|path| {
            self.spend()
                && self.tentatively(|prover| {
                    path.instance(prover.terms, path.steps.len()).is_none_or(|live| test(prover, path, live))
                })
        })
    }

    fn shrinks(&mut self, pred: PredId, inputs: Args, outputs: Args, margin: i64) -> bool {
        let relates = |input, output| (inputs, outputs) == (Args::of([input]), Args::of([output]));
        match self.library_name(pred) {
            "arg" => return relates(1, 2),
            "=.." | "sort" | "msort" | "keysort" => return relates(0, 1) && margin == 0,
            _ => {}
        }
        let Some(paths) = self.paths(pred) else { return false };
        self.all_succeeding(&paths, |prover, _, live| {
            let slack = prover.slack(&live.steps, &inputs.pick(&live.args), &outputs.pick(&live.args));
            slack.is_some_and(|slack| slack >= margin)
        })
    }

    /// By how much `parts` together are certainly smaller than `whole`, once `steps` have succeeded.
    ///
    /// Works backwards: a variable that `whole` does not account for is traded for the input of the
    /// call that made it.
    pub fn slack(&mut self, steps: &[Step], whole: &[Term], parts: &[Term]) -> Option<i64> {
        let (whole, parts) = (self.size(whole)?, self.size(parts)?);
        let mut slack = whole.constant - parts.constant;
        let (mut spare, mut owed) = (whole.variables.clone(), parts.variables);
        owed.retain(|&variable| !remove(&mut spare, variable));
        for (position, step) in steps.iter().enumerate().rev() {
            let &Step::Call(pred, goal) = step else { continue };
            let args = self.terms.args(goal).to_vec();
            let outputs = Args::of((0..args.len()).filter(|&arg| self.mentions_any(args[arg], &owed)));
            if outputs == Args::default() {
                continue;
            }
            let known = [whole.variables.clone(), self.variables_of_calls(&steps[..position])].concat();
            let is_known = |arg| self.terms.variables(arg).iter().all(|variable| known.contains(variable));
            let candidates =
                Args::of((0..args.len()).filter(|&arg| !outputs.has(arg) && is_known(args[arg])));
            let mut claims = candidates.ones_and_pairs().flat_map(|inputs| [(inputs, 1), (inputs, 0)]);
            let proved =
                claims.find(|&(inputs, margin)| self.holds(Claim::Shrinks { pred, inputs, outputs, margin }));
            let Some((inputs, margin)) = proved else { continue };
            let (given, made) = (self.size(&inputs.pick(&args))?, self.size(&outputs.pick(&args))?);
            slack += margin + made.constant - given.constant;
            made.variables.into_iter().for_each(|variable| _ = remove(&mut owed, variable));
            owed.extend(given.variables.into_iter().filter(|&variable| !remove(&mut spare, variable)));
        }
        (owed.is_empty() && slack >= 0).then_some(slack)
    }

    fn size(&self, terms: &[Term]) -> Option<Size> {
        let mut size = Size { constant: 0, variables: Vec::new() };
        let mut pending = terms.to_vec();
        for _ in 0..MAX_PARTS {
            let Some(term) = pending.pop().map(|term| self.terms.deref(term)) else { return Some(size) };
            match term.tag() {
                Tag::Var => size.variables.push(term),
                Tag::Ground => size.constant += i64::from(term.size()),
                _ => {
                    size.constant += self.terms.args(term).len() as i64;
                    pending.extend(self.terms.args(term));
                }
            }
        }
        None
    }

    pub fn mentions_any(&self, term: Term, variables: &[Term]) -> bool {
        !variables.is_empty()
            && self.terms.variables(term).iter().any(|variable| variables.contains(variable))
    }

    pub fn variables_of_calls(&self, steps: &[Step]) -> Vec<Term> {
        steps.iter().filter_map(|step| step.call()).flat_map(|(_, goal)| self.terms.variables(goal)).collect()
    }

    fn is_single(&mut self, pred: PredId, known: Args) -> bool {
        if self.program[pred].is_library() && self.program.input_arg(pred).is_none() {
            return match self.library_name(pred) {
                "between" | "sub_atom" | "sub_string" | "clause" | "permutation" | "repeat" => false,
                "member" | "select" | "append" | "nth0" | "nth1" | "arg" | "gen_assoc" => known.has(0),
                _ => true,
            };
        }
        let Some(paths) = self.paths(pred) else { return false };
        let succeeding = self.succeeding(&paths);
        self.pairs_pass(&succeeding, known, |prover, first, second| prover.one_succeeds(first, second, known))
            && self.all_succeeding(&paths, |prover, path, live| {
                prover.calls_are_single(&live, known, |position| !path.commits(position, path.steps.len()))
            })
    }

    /// Whether each call that `matters` has a single answer. A call is taken to bind all its variables.
    pub fn calls_are_single(
        &mut self,
        live: &Instance,
        known: Args,
        matters: impl Fn(usize) -> bool,
    ) -> bool {
        let mut bound: Set<Term> =
            known.pick(&live.args).iter().flat_map(|&arg| self.terms.variables(arg)).collect();
        live.steps.iter().enumerate().all(|(position, step)| {
            let Some((pred, goal)) = step.call() else { return true };
            let args = self.terms.args(goal);
            let is_bound = |arg| self.terms.variables(arg).iter().all(|variable| bound.contains(variable));
            let known = Args::of((0..args.len()).filter(|&arg| is_bound(args[arg])));
            let is_test = known.positions().count() == args.len();
            bound.extend(self.terms.variables(goal));
            is_test || !matters(position) || self.holds(Claim::Single { pred, known })
        })
    }
}

/// Takes one occurrence out of a multiset, if there is any.
fn remove(variables: &mut Vec<Term>, variable: Term) -> bool {
    let position = variables.iter().position(|&other| other == variable);
    position.map(|position| variables.swap_remove(position)).is_some()
}
