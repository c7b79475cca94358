//! The set of answers that the caller of a guided procedure has a use for. See `automaton::trees`.
//!
//! The set only spares dead ends, so it must let through every answer that unifies with a member, and
//! may let through others. It is a ground term, so that it can be part of a call: in a member, `'$any'`
//! stands for a variable, and `'$any'(Compound)` for a compound with a variable in it.

use crate::term::{Atom, Part, Term, Terms};

const ANY: &str = "$any";
/// A larger term with variables is not told from a variable.
const MAX_SIZE: u32 = 1000;

/// The ground term that stands for a live answer. A cyclic one has none.
pub fn key(terms: &mut Terms, answer: Term) -> Option<Term> {
    let frozen = terms.freeze(answer).ok()?.term;
    if !frozen.is_open() {
        return Some(frozen);
    }
    let any = terms.atom(ANY);
    Some(terms.rebuild((frozen, false), |terms, (term, is_marked)| match terms.parts(term) {
        _ if !term.is_open() => Part::Whole(term),
        Some((functor, args)) if is_marked => {
            Part::Compound(functor.name(), args.iter().map(|&arg| (arg, false)).collect())
        }
        Some((functor, args))
            if functor.name() != any && args.iter().all(|&arg| !arg.is_open() || arg.size() <= MAX_SIZE) =>
        {
            Part::Compound(any, vec![(term, true)])
        }
        _ => Part::Whole(any.into()),
    }))
}

/// The set of these keys, unless there are none. Those that stand for open terms come last.
pub fn set_of(terms: &mut Terms, mut keys: Vec<Term>) -> Option<Term> {
    terms.freeze_all(&mut keys, &mut Vec::new()).ok()?;
    let any = terms.atom(ANY);
    keys.sort_unstable_by_key(|&key| rank(terms, any, key));
    keys.dedup();
    (!keys.is_empty()).then(|| terms.compound(Atom::CURLY, &keys))
}

/// Whether the answer with this key may be wanted. The set `true` wants them all.
pub fn admits(terms: &mut Terms, set: Term, key: Term) -> bool {
    let mut both = [set, key];
    if terms.freeze_all(&mut both, &mut Vec::new()).is_err() || both[0] == Term::TRUE {
        return true;
    }
    let ([set, key], any) = (both, terms.atom(ANY));
    let (members, own) = (terms.args(set), rank(terms, any, key));
    if members.binary_search_by_key(&own, |&member| rank(terms, any, member)).is_ok() {
        return true;
    }
    let first = if own.0 { 0 } else { members.partition_point(|&member| !rank(terms, any, member).0) };
    members[first..].iter().any(|&member| may_unify(terms, any, member, key))
}

fn rank(terms: &Terms, any: Atom, key: Term) -> (bool, u64) {
    (terms.functor(key).is_some_and(|functor| functor.name() == any), key.bits())
}

fn may_unify(terms: &Terms, any: Atom, left: Term, right: Term) -> bool {
    let mut pending = vec![[left, right]];
    while let Some(pair) = pending.pop() {
        if pair[0] == pair[1] || pair.contains(&any.into()) {
            continue;
        }
        let inner = pair.map(|term| terms.unpack(term, any).map_or(term, |[compound]| compound));
        if inner == pair || terms.key(inner[0]) != terms.key(inner[1]) {
            return false;
        }
        pending.extend(
            terms.args(inner[0]).iter().zip(terms.args(inner[1])).map(|(&ours, &theirs)| [ours, theirs]),
        );
    }
    true
}
