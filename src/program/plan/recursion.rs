//! Clauses that backtracking certainly never leaves, because they call themselves before any test.

use super::Plan;
use crate::program::{Clause, ClauseId, Program, cuts};
use crate::term::{Atom, Shape, Term, Terms};

/// Larger terms are not reasoned about.
const MAX_SIZE: u32 = 1000;

/// What is certain once backtracking has entered a clause, unless an error is raised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recursion {
    /// It enters the clause again and again, so it never tries a later one.
    NeverEnds,
    /// Moreover, no earlier clause answers the recursive calls, so this one gives no answer.
    NeverAnswers,
}

impl Plan {
    /// Whether a clause calls itself before any goal that could fail or cut, as this one does:
    /// `from(N, X) :- M is N + 1, from(M, X).`
    pub fn recursion(&mut self, terms: &mut Terms, program: &mut Program, id: ClauseId) -> Option<Recursion> {
        let clause = program.clause(id);
        let predicate = &program[clause.pred];
        // In a module, a goal that is passed on gains a qualifier, and may no longer match.
        if predicate.dynamic || (predicate.module != Atom::USER && !predicate.meta_args.is_empty()) {
            return None;
        }
        let (call, is_unbound) = certain_call(terms, &clause)?;
        if !always_matches(terms, clause.head, call, &is_unbound) {
            return None;
        }
        let mut recursion = Recursion::NeverAnswers;
        for earlier in program.clauses(clause.pred).take_while(|&other| other != id) {
            let earlier = program.clause(earlier);
            let may_match = terms.tentatively(|terms| {
                let (head, call) = (terms.thaw(earlier.head), terms.thaw(call));
                terms.unify(head, call)
            });
            // An answer of the recursive call would also lead on to the clause's own cut.
            if may_match && (cuts(terms, earlier.body) || cuts(terms, clause.body)) {
                return None;
            } else if may_match {
                recursion = Recursion::NeverEnds;
            }
        }
        Some(recursion)
    }
}

/// The call of its own predicate that a clause reaches without fail, and which slots are then unbound.
fn certain_call(terms: &mut Terms, clause: &Clause) -> Option<(Term, Vec<bool>)> {
    let (mut before, mut pending) = (Vec::new(), vec![clause.body]);
    let mut call = loop {
        let goal = pending.pop()?;
        match terms.shape(goal) {
            Shape::Compound(Atom::COMMA, &[first, rest]) => pending.extend([rest, first]),
            Shape::Compound(name @ (Atom::EQUALS | Atom::IS), &[left, right]) => {
                before.push((name, [left, right]))
            }
            Shape::Atom(Atom::TRUE) => {}
            _ if terms.functor(goal) == terms.functor(clause.head) => break goal,
            _ => return None,
        }
    };
    let mut is_unbound = vec![true; clause.slots as usize];
    terms.each_slot(clause.head, |slot| is_unbound[slot as usize] = false);
    let mut values = Vec::from_iter((0..clause.slots).map(Term::slot));
    for (name, sides) in before {
        let [left, right] = sides.map(|side| terms.substitute(side, |slot| values[slot as usize]));
        let new = |term: Term| term.as_slot().filter(|&slot| is_unbound[slot as usize]);
        let (slot, value) = match (new(left), new(right)) {
            (Some(slot), _) => (slot, right),
            (None, Some(slot)) if name == Atom::EQUALS => (slot, left),
            _ => return None,
        };
        if value.size() > MAX_SIZE || terms.variables(value).contains(&Term::slot(slot)) {
            return None;
        }
        if name == Atom::IS {
            is_total(terms, value).then_some(())?;
            is_unbound[slot as usize] = false;
        } else {
            for known in values.iter_mut().filter(|known| known.is_open()) {
                *known =
                    terms.substitute(*known, |other| if other == slot { value } else { Term::slot(other) });
                (known.size() <= MAX_SIZE).then_some(())?;
            }
        }
    }
    if call.size().max(clause.head.size()) > MAX_SIZE {
        return None;
    }
    call = terms.substitute(call, |slot| values[slot as usize]);
    Some((call, is_unbound))
}

/// Whether an expression has a value for all integers.
pub(super) fn is_total(terms: &Terms, expression: Term) -> bool {
    let mut pending = vec![expression];
    while let Some(term) = pending.pop() {
        match terms.shape(term) {
            Shape::Slot(_) | Shape::Int(_) | Shape::Big(_) | Shape::Float(_) => {}
            Shape::Compound(
                Atom::PLUS | Atom::MINUS | Atom::TIMES | Atom::MIN | Atom::MAX,
                args @ [_, _],
            )
            | Shape::Compound(Atom::MINUS, args @ [_])
                if term.size() <= MAX_SIZE =>
            {
                pending.extend(args)
            }
            _ => return false,
        }
    }
    true
}

/// Whether `call` unifies with a new copy of `head`, whatever values its bound slots have.
fn always_matches(terms: &Terms, head: Term, call: Term, is_unbound: &[bool]) -> bool {
    let mut counts = vec![0; is_unbound.len()];
    terms.each_slot(call, |slot| counts[slot as usize] += 1);
    let (mut values, mut pending) = (vec![None; is_unbound.len()], vec![(head, call)]);
    while let Some((ours, theirs)) = pending.pop() {
        if theirs.as_slot().is_some_and(|slot| is_unbound[slot as usize] && counts[slot as usize] == 1) {
            continue;
        }
        if let Some(slot) = ours.as_slot() {
            if *values[slot as usize].get_or_insert(theirs) != theirs {
                return false;
            }
        } else if terms.key(ours) == terms.key(theirs) {
            pending.extend(terms.args(ours).iter().copied().zip(terms.args(theirs).iter().copied()));
        } else {
            return false;
        }
    }
    true
}
