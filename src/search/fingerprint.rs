//! Fingerprints of solutions, which are equal for variants and seldom otherwise.

use std::hash::{Hash, Hasher};

use smallvec::SmallVec;

use crate::hash::hasher;
use crate::term::{Shape, Term, Terms};

/// How many parts of each argument go into a fingerprint.
const PARTS: usize = 256;

/// Its buffers are kept only to spare their allocation.
#[derive(Default)]
pub struct Fingerprinter {
    parts: Vec<Term>,
    variables: Vec<Term>,
}

impl Fingerprinter {
    /// `args` are those of a call, as they were passed.
    pub fn print(&mut self, terms: &Terms, args: &[Term], is_parse: bool) -> u64 {
        let (Fingerprinter { parts, variables }, mut hasher) = (self, hasher());
        parts.resize(PARTS, Term::NIL);
        variables.clear();
        let parts = &mut parts[..PARTS];
        // The length of what is left tells the ends of two phrases apart, even in a text that repeats itself.
        let args = match args {
            [values @ .., _, end] if is_parse => {
                frozen_size(terms, *end).hash(&mut hasher);
                values
            }
            _ => args,
        };
        // The others are the same in every solution.
        for &arg in args.iter().filter(|arg| arg.is_on_heap()) {
            // Breadth first, so that a long list does not hide what lies beside it.
            let (mut next, mut count) = (0, 1);
            parts[0] = arg;
            while next < count {
                let part = terms.deref(parts[next]);
                next += 1;
                if part.is_var() {
                    let number = variables.iter().position(|&other| other == part).unwrap_or_else(|| {
                        variables.push(part);
                        variables.len() - 1
                    });
                    Term::slot(number as u32).hash(&mut hasher);
                } else if let Some((functor, args)) = terms.parts(part) {
                    functor.hash(&mut hasher);
                    for &arg in args.iter().take(PARTS - count) {
                        (parts[count], count) = (arg, count + 1);
                    }
                } else if part.is_integer()
                    && part.as_small().is_none()
                    && let Shape::Big(value) = terms.shape(part)
                {
                    // Its word may be another after a sweep.
                    value.hash(&mut hasher);
                } else {
                    part.hash(&mut hasher);
                }
            }
        }
        hasher.finish()
    }
}

/// The [`Term::size`] that a live term would have if it were frozen. It reads only what is on the heap.
fn frozen_size(terms: &Terms, term: Term) -> u32 {
    let (mut pending, mut size) = (SmallVec::<[Term; 4]>::from_elem(term, 1), 0_u32);
    while let Some(part) = pending.pop().map(|part| terms.deref(part)).filter(|_| size < Term::MAX_SIZE) {
        let args = if part.is_on_heap() { terms.args(part) } else { &[] };
        size += part.size() + args.len() as u32;
        pending.extend_from_slice(args);
    }
    size.min(Term::MAX_SIZE)
}
