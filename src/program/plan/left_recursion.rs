//! Warnings of left recursion that a table cannot put right.

use std::fmt;

use super::{Plan, Reason};
use crate::hash::{Map, Set};
use crate::index::Id;
use crate::program::{Clause, ClauseId, PredId, Program, Purity, cuts, digraph};
use crate::syntax::Span;
use crate::term::{Atom, Shape, Term, Terms};

/// How many of a predicate's left-recursive rules a goal is matched with, so that loading stays quick.
const MAX_HEADS: usize = 200;

/// A left-recursive rule that will not run as its author is likely to expect.
#[derive(Clone, Debug)]
pub struct Warning {
    pub span: Option<Span>,
    /// The predicate of the rule, as `name/arity` or `name//arity`.
    rule: String,
    hazard: Hazard,
}

#[derive(Clone, Debug)]
enum Hazard {
    /// The goal that has the effect.
    Effect(String),
    /// The recursive goal before the cut.
    Cut(String),
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "this rule of {} is left recursive and ", self.rule)?;
        match &self.hazard {
            Hazard::Effect(goal) => {
                write!(f, "can reach the side effect of {goal}, so it is not tabled and may loop")
            }
            Hazard::Cut(goal) => write!(f, "cuts its own recursion: the cut after {goal} may lose answers"),
        }
    }
}

impl Plan {
    /// Checks all the user's rules. It plans only what is left recursive in a program that is not pure.
    pub fn warnings(&mut self, terms: &mut Terms, program: &mut Program) -> Vec<Warning> {
        let preds = program.predicates().filter(|&pred| !program[pred].is_library());
        let clauses: Vec<_> = preds.flat_map(|pred| program.rules(pred)).collect();
        if clauses.iter().all(|&clause| is_plain(terms, program, clause)) {
            return Vec::new();
        }
        // An argument of a grammar rule that seems to get smaller may be a tree that the rule builds. A cut
        // is given the benefit of that doubt, since its loop is seen when it runs. A side effect's is not.
        let cut = left_recursive(terms, program, &clauses, true).into_iter().filter(|corner| corner.is_cut);
        let cut = Map::from_iter(cut.map(|corner| (corner.clause, corner.callee)));
        let mut warnings = Vec::new();
        for corner in left_recursive(terms, program, &clauses, false) {
            let clause = program.clause(corner.clause);
            let (pred, span) = (clause.pred, clause.span);
            // A branch that starts again after a side effect is the usual way to write a dialogue.
            let is_first = corner.goal == first_goal(terms, clause.body);
            let hazard = match self.of(terms, program, pred).reason {
                Reason::Effect if is_first => self
                    .effect_of(program, pred)
                    .map(|effect| Hazard::Effect(program.indicator(terms, effect))),
                Reason::Effect | Reason::DeclaredUntabled => None,
                _ => cut.get(&corner.clause).map(|&callee| Hazard::Cut(program.indicator(terms, callee))),
            };
            let rule = program.indicator(terms, pred);
            warnings.extend(hazard.map(|hazard| Warning { span, rule, hazard }));
        }
        warnings
    }

    /// The nearest library predicate with a side effect that an analysed predicate reaches.
    pub fn effect_of(&self, program: &Program, pred: PredId) -> Option<PredId> {
        let culprits = self.reachable(pred, |node| node.inherited.purity == Purity::Effect);
        culprits.into_iter().find(|&callee| program[callee].is_library())
    }
}

/// A call with which a clause can begin.
#[derive(Clone, Copy)]
struct Corner {
    clause: ClauseId,
    goal: Term,
    callee: PredId,
    /// Whether a cut comes after it.
    is_cut: bool,
}

/// The first call of a clause, or of each branch of the disjunction with which it begins.
/// A call after one of the `nullable` nonterminals is first too.
fn corners_of(terms: &Terms, program: &Program, nullable: &Set<PredId>, clause: ClauseId) -> Vec<Corner> {
    let module = program[program.clause(clause).pred].module;
    let (mut corners, mut pending) = (Vec::new(), vec![(program.clause(clause).body, false)]);
    let callee = |goal| terms.functor(goal).and_then(|functor| program.find(module, functor));
    while let Some((goal, is_cut)) = pending.pop() {
        match terms.shape(goal) {
            Shape::Compound(Atom::COMMA | Atom::ARROW | Atom::SOFT_ARROW, &[first, rest]) => {
                if callee(first).is_some_and(|callee| nullable.contains(&callee)) {
                    pending.push((rest, is_cut));
                }
                pending.push((first, is_cut || cuts(terms, rest)))
            }
            Shape::Compound(Atom::SEMICOLON | Atom::BAR, &[left, right]) => {
                let is_guarded =
                    matches!(terms.shape(left), Shape::Compound(Atom::ARROW | Atom::SOFT_ARROW, _));
                pending.extend((!is_guarded).then_some((right, is_cut)));
                pending.push((left, is_cut));
            }
            Shape::Compound(Atom::NOT, &[negated]) => pending.push((negated, false)),
            _ => corners.extend(callee(goal).map(|callee| Corner { clause, goal, callee, is_cut })),
        }
    }
    corners
}

/// The corners that can lead back to their own clauses: one for each clause, and one with a cut if it has any.
fn left_recursive(
    terms: &Terms,
    program: &Program,
    clauses: &[ClauseId],
    grammars_descend: bool,
) -> Vec<Corner> {
    let may_descend = |clause| grammars_descend || !program.clause(clause).is_grammar_rule;
    let empty_rules =
        clauses.iter().map(|&clause| program.clause(clause)).filter(|clause| is_empty(terms, clause));
    let nullable = Set::from_iter(empty_rules.map(|clause| clause.pred));
    let mut corners: Vec<Corner> = clauses
        .iter()
        .flat_map(|&clause| corners_of(terms, program, &nullable, clause))
        .filter(|corner| {
            !(may_descend(corner.clause) && descends(terms, program, corner.clause, corner.goal))
        })
        .collect();
    let edge = |corner: &Corner| (program.clause(corner.clause).pred.index(), corner.callee.index());
    let component =
        digraph::component_numbers(program.predicates().count(), &Vec::from_iter(corners.iter().map(edge)));
    corners.retain(|corner| component[edge(corner).0] == component[edge(corner).1]);

    // Among these, a goal leads only to the heads that it can match. They are sorted by predicate.
    let may_match = |goal, head| {
        let mut keys = terms
            .args(goal)
            .iter()
            .zip(terms.args(head))
            .map(|(&ours, &theirs)| terms.key(ours).zip(terms.key(theirs)));
        keys.all(|keys| keys.is_none_or(|(ours, theirs)| ours == theirs))
    };
    let mut edges = Vec::new();
    for (from, &Corner { callee, goal, .. }) in corners.iter().enumerate() {
        let start = corners.partition_point(|corner| program.clause(corner.clause).pred < callee);
        let heads = (start..corners.len())
            .take(MAX_HEADS)
            .take_while(|&to| program.clause(corners[to].clause).pred == callee);
        edges.extend(
            heads.filter(|&to| may_match(goal, program.clause(corners[to].clause).head)).map(|to| (from, to)),
        );
    }
    let component = digraph::component_numbers(corners.len(), &edges);
    edges.retain(|&(from, to)| component[from] == component[to]);
    let recursive: Vec<Corner> = edges.into_iter().map(|(from, _)| corners[from]).collect();
    let worst = |own: &[Corner]| own.iter().copied().find(|corner| corner.is_cut).unwrap_or(own[0]);
    recursive.chunk_by(|a, b| a.clause == b.clause).map(worst).collect()
}

/// Whether a clause begins by calling its own predicate, with no argument smaller than the head's.
pub fn restarts(terms: &Terms, program: &Program, clause: ClauseId) -> bool {
    let (head, goal) = (program.clause(clause).head, first_goal(terms, program.clause(clause).body));
    terms.functor(goal) == terms.functor(head)
        && terms.args(head).iter().zip(terms.args(goal)).all(|(ours, theirs)| ours.size() <= theirs.size())
}

/// Whether such a clause is sure to be tried again by its own call, whichever call it was tried for. One that swaps
/// its arguments under another constant is not. A grammar's features are seldom what ends its recursion.
pub fn restarts_itself(terms: &Terms, program: &Program, clause: ClauseId) -> bool {
    let Clause { head, body, is_grammar_rule, .. } = program.clause(clause);
    let mut pending = vec![(head, first_goal(terms, body))];
    while let Some((ours, theirs)) = pending.pop() {
        match (terms.key(ours), terms.key(theirs)) {
            (None, _) => {}
            (_, None) if is_grammar_rule => {}
            (own, other) if own != other => return false,
            _ if ours == theirs => {}
            _ => pending.extend(terms.args(ours).iter().copied().zip(terms.args(theirs).iter().copied())),
        }
    }
    restarts(terms, program, clause)
}

fn first_goal(terms: &Terms, mut body: Term) -> Term {
    while let Some([first, _]) = terms.unpack(body, Atom::COMMA) {
        body = first;
    }
    body
}

/// Whether a clause is the grammar rule `name --> []`.
fn is_empty(terms: &Terms, clause: &Clause) -> bool {
    let sides = terms.unpack::<2>(clause.body, Atom::EQUALS);
    clause.is_grammar_rule && sides.is_some_and(|sides| terms.args(clause.head).ends_with(&sides))
}

/// Whether a goal is given less than an argument of the head: a part of it, or some parts put together.
fn descends(terms: &Terms, program: &Program, clause: ClauseId, goal: Term) -> bool {
    let is_less = |theirs: Term, ours: Term| {
        theirs.is_open() && theirs.size() < ours.size() && {
            let mut spare = Map::<u32, isize>::default();
            terms.each_slot(ours, |slot| *spare.entry(slot).or_default() += 1);
            terms.each_slot(theirs, |slot| *spare.entry(slot).or_default() -= 1);
            spare.values().all(|&count| count >= 0)
        }
    };
    let head = terms.args(program.clause(clause).head);
    head.iter().any(|&ours| terms.args(goal).iter().any(|&theirs| is_less(theirs, ours)))
}

/// Whether a clause only unifies and calls the user's own predicates.
fn is_plain(terms: &Terms, program: &Program, clause: ClauseId) -> bool {
    let module = program[program.clause(clause).pred].module;
    let mut rest = Some(program.clause(clause).body);
    while let Some(mut goal) = rest.take() {
        if let Some([first, others]) = terms.unpack(goal, Atom::COMMA) {
            (goal, rest) = (first, Some(others));
        }
        let is_own = || {
            terms
                .functor(goal)
                .and_then(|functor| program.find(module, functor))
                .is_some_and(|pred| !program[pred].is_library())
        };
        if !matches!(terms.shape(goal), Shape::Compound(Atom::EQUALS, _) | Shape::Atom(Atom::FAIL))
            && !is_own()
        {
            return false;
        }
    }
    true
}
