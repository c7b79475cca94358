//! Which operators an operand may hold.
//!
//! Levels count from 1, the tightest. An operator competes for its left operand with every operator
//! that is open to the right along that operand's right edge, and so those must all be tighter. A prefix
//! operator on its *left* edge competes with nothing, and the same holds in the mirror. So the right
//! operand of `^` may begin with a looser prefix operator, as in `2 ^ -3`, provided that the context of
//! the whole allows one on its right edge. A text then has the one tree that an operator-precedence
//! parser builds, or none.

use std::cmp::Reverse;

use super::declaration::Kind;
use crate::hash::Set;
use crate::syntax::Fixity;

/// The expressions within some bounds. Each bound is the loosest level allowed, or 0 for none at all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Stratum {
    /// For the outermost operator.
    root: usize,
    /// For the outermost operator, if it is infix.
    infix: usize,
    /// For the prefix operators on the right edge.
    prefix: usize,
    /// For the postfix operators on the left edge.
    postfix: usize,
}

impl Stratum {
    /// That of all expressions and those that it needs, loosest first, unless they are more than `most`.
    pub fn all(kinds: &[Kind], most: usize) -> Option<Vec<Stratum>> {
        let top = kinds.len();
        let mut pending = vec![Stratum { root: top, infix: top, prefix: top, postfix: top }.tightened(kinds)];
        let mut found = Set::default();
        while let Some(stratum) = pending.pop() {
            if found.insert(stratum) && stratum.root > 0 {
                pending.extend(stratum.operands(kinds).into_iter().flatten().chain([stratum.below(kinds)]));
            }
            if found.len() > most {
                return None;
            }
        }
        let mut all = Vec::from_iter(found);
        all.sort_by_key(|&stratum| Reverse(stratum));
        Some(all)
    }

    /// The level whose rules it has, or 0 for the rules that have no declared operator.
    pub fn level(self) -> usize {
        self.root
    }

    /// Its expressions whose outermost operator is of another level.
    pub fn below(self, kinds: &[Kind]) -> Stratum {
        Stratum { root: self.root - 1, ..self }.tightened(kinds)
    }

    /// The left and the right operand of the operators of its level.
    pub fn operands(self, kinds: &[Kind]) -> [Option<Stratum>; 2] {
        let (same, tighter) = (Some(self.root), Some(self.root - 1));
        let (left, right) = match kinds[self.root - 1] {
            Kind::Left => (same, tighter),
            Kind::Right => (tighter, same),
            Kind::None => (tighter, tighter),
            Kind::Prefix => (None, same),
            Kind::Postfix => (same, None),
        };
        let root = kinds.len();
        let left = left.map(|bound| Stratum { root, infix: bound, prefix: bound, ..self });
        let right = right.map(|bound| Stratum { root, infix: bound, postfix: bound, ..self });
        [left, right].map(|operand| operand.map(|operand| operand.tightened(kinds)))
    }

    /// The same expressions within the tightest bounds, so that equal sets share a nonterminal.
    fn tightened(self, kinds: &[Kind]) -> Stratum {
        let loosest = |fixity, bound: usize| {
            kinds[..bound].iter().rposition(|kind| kind.fixity() == fixity).map_or(0, |place| place + 1)
        };
        let outermost = |fixity, bound: usize| loosest(fixity, bound.min(self.root));
        let infix = outermost(Fixity::Infix, self.infix);
        // An edge has no operator unless the outermost one is open on that side.
        let edge =
            |fixity, bound| if infix + outermost(fixity, bound) > 0 { loosest(fixity, bound) } else { 0 };
        Stratum {
            root: infix
                .max(outermost(Fixity::Prefix, self.prefix))
                .max(outermost(Fixity::Postfix, self.postfix)),
            infix,
            prefix: edge(Fixity::Prefix, self.prefix),
            postfix: edge(Fixity::Postfix, self.postfix),
        }
    }
}
