//! Whether a nonterminal can tell that the end of its phrase is known.
//!
//! A grammar rule cannot, since it binds its end last. But it hands the end to its last goal, and a
//! predicate that is written by hand may test it, or cut after using it:
//!
//! ```prolog
//! words(Words, S0, S) :- append(Words, S, S0), !.
//! ```

use super::Plan;
use super::calls::extend;
use crate::hash::{Map, Set};
use crate::program::{ClauseId, Goal, Lowering, PredId, Program, Purity, digraph};
use crate::term::{Atom, Term, Terms};

/// An argument that the end reaches.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct End {
    pred: PredId,
    arg: usize,
    /// Whether the argument before it is known to be ground, as an input is.
    follows_input: bool,
}

impl Plan {
    /// Whether a call with a ground input may answer differently if its end is left free, and
    /// unified afterwards.
    pub fn tests_end(&mut self, terms: &mut Terms, program: &mut Program, pred: PredId) -> bool {
        let root = End { pred, arg: program[pred].functor.arity() - 1, follows_input: true };
        if let Some(known) = self.known_end(terms, program, root) {
            return known;
        }
        let (mut found, mut numbers) = (vec![root], Map::from_iter([(root, 0)]));
        let (mut upwards, mut tested, mut next) = (Vec::new(), Vec::new(), 0);
        while let Some(&end) = found.get(next) {
            let mut onwards = Vec::new();
            let mut is_tested = Vec::from_iter(program.clauses(end.pred))
                .into_iter()
                .any(|clause| Walk::is_tested(terms, program, clause, end, &mut onwards));
            for callee in onwards {
                match self.known_end(terms, program, callee) {
                    Some(known) => is_tested |= known,
                    None => {
                        let number = *numbers.entry(callee).or_insert_with(|| {
                            found.push(callee);
                            found.len() - 1
                        });
                        upwards.push((number, next));
                    }
                }
            }
            tested.extend(is_tested.then_some(next));
            next += 1;
        }
        self.ends.extend(found.into_iter().zip(digraph::reached(next, upwards, tested)));
        self.ends[&root]
    }

    /// The answer, if it needs no look at the clauses.
    fn known_end(&mut self, terms: &mut Terms, program: &mut Program, end: End) -> Option<bool> {
        let reach = self.of(terms, program, end.pred).reach;
        let predicate = &program[end.pred];
        if reach.purity == Purity::Logical && !reach.open {
            Some(false)
        } else if predicate.clause_count() == 0 || predicate.dynamic || predicate.is_moded() {
            Some(true)
        } else {
            self.ends.get(&end).copied()
        }
    }
}

/// Follows the end through one clause.
struct Walk<'a> {
    terms: &'a mut Terms,
    program: &'a Program,
    is_grammar_rule: bool,
    /// The parts of the input, which the end cannot bind any further.
    ground: Vec<Term>,
    /// The variables that it may have bound.
    bound: Set<Term>,
    onwards: &'a mut Vec<End>,
}

impl Walk<'_> {
    /// Whether the clause itself tests the end. The arguments that it is passed to are added to `onwards`.
    fn is_tested(
        terms: &mut Terms,
        program: &mut Program,
        clause: ClauseId,
        end: End,
        onwards: &mut Vec<End>,
    ) -> bool {
        let (body, _) = Lowering::clause(terms, program, clause);
        let (head, is_grammar_rule) = (program.clause(clause).head, program.clause(clause).is_grammar_rule);
        let own = terms.args(head)[end.arg];
        let ground =
            if end.follows_input { terms.variables(terms.args(head)[end.arg - 1]) } else { Vec::new() };
        let mut occurrences = 0;
        terms.each_slot(head, |slot| occurrences += usize::from(Term::slot(slot) == own));
        let mut walk = Walk { terms, program, is_grammar_rule, ground, bound: Set::default(), onwards };
        walk.bind(own);
        walk.body(&body, occurrences != 1).is_none()
    }

    fn bind(&mut self, term: Term) {
        self.bound.extend(
            self.terms.variables(term).into_iter().filter(|variable| !self.ground.contains(variable)),
        );
    }

    fn is_bound(&self, term: Term) -> bool {
        self.terms.variables(term).iter().any(|variable| self.bound.contains(variable))
    }

    /// `has_filtered` says that the end may have made a goal fail, so that a cut would depend on it.
    /// Returns the same for the end of the body, or none if the end is tested.
    fn body(&mut self, body: &[Goal], mut has_filtered: bool) -> Option<bool> {
        for goal in body {
            match *goal {
                Goal::Unify(left, right) if self.is_bound(left) || self.is_bound(right) => {
                    [left, right].into_iter().for_each(|side| self.bind(side));
                    has_filtered = true;
                }
                Goal::Call { pred, goal } => has_filtered |= self.call(pred, goal),
                Goal::Meta { closure, ref extra }
                    if extra.iter().chain([&closure]).any(|&term| self.is_bound(term)) =>
                {
                    let goal = extend(self.terms, closure, extra)?;
                    has_filtered |=
                        self.call(self.program.find(Atom::USER, self.terms.functor(goal)?)?, goal);
                }
                Goal::Cut if has_filtered => return None,
                Goal::Not(ref inner) => self.body(inner, false).filter(|filters| !filters).map(drop)?,
                Goal::Choice(ref branches) => {
                    let (before, bound) = (has_filtered, self.bound.clone());
                    let mut after = Set::default();
                    for branch in branches {
                        self.body(branch.condition.as_deref().unwrap_or_default(), false)
                            .filter(|filters| !filters)?;
                        has_filtered |= self.body(&branch.body, before)?;
                        after.extend(std::mem::replace(&mut self.bound, bound.clone()));
                    }
                    self.bound = after;
                }
                _ => {}
            }
        }
        Some(has_filtered)
    }

    /// Returns whether the call is given something that the end may have bound.
    fn call(&mut self, pred: PredId, goal: Term) -> bool {
        let (args, before) = (self.terms.args(goal), self.onwards.len());
        for arg in (0..args.len()).filter(|&arg| self.is_bound(args[arg])).collect::<Vec<_>>() {
            let is_last = arg > 0 && arg + 1 == args.len();
            let follows_input = is_last && (self.is_grammar_rule || self.ground.contains(&args[arg - 1]));
            self.onwards.push(End { pred, arg, follows_input });
        }
        let is_given = self.onwards.len() > before;
        if is_given {
            self.bind(goal);
        }
        is_given
    }
}
