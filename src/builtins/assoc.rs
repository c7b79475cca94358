//! Looking a key up, which is what programs do most with the trees of `prelude/assoc.pl`.

use std::cmp::Ordering;

use super::{Success, family};
use crate::runtime::Runtime;
use crate::term::{Atom, Term};

family! { "Association lists":
    /// Assoc has Value under Key.
    Test "get_assoc(+Key, +Assoc, -Value)" => get_assoc;
}

fn get_assoc(rt: &mut Runtime, [key, assoc, value]: [Term; 3]) -> Success {
    /// A balanced tree that fits in memory is not half as deep, so a deeper one is no assoc.
    const MAX_DEPTH: usize = 128;
    let mut tree = assoc;
    for _ in 0..MAX_DEPTH {
        let Some([here, found, _, left, right]) = rt.terms.unpack(tree, Atom::TREE) else { break };
        tree = match rt.terms.compare(key, here) {
            Ordering::Less => left,
            Ordering::Equal => return rt.unify(value, found),
            Ordering::Greater => right,
        };
    }
    if rt.terms.deref(tree) == Atom::TREE.into() { Ok(false) } else { Err(rt.type_error("btree", assoc)) }
}
