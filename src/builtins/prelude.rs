//! The files of `prelude/`, which hold the library predicates that are written in Prolog.

use crate::program::library::{self, File};
use crate::runtime::Runtime;

macro_rules! files {
    ($($name:literal)*) => {
        &[$((concat!("prelude/", $name, ".pl"), include_str!(concat!("../../prelude/", $name, ".pl")))),*]
    };
}

/// Read at each start, since they have helpers that other files or the engine call.
const CORE: &[File] = files! { "control" "solutions" "errors" "numbers" "dcg" "expansion" };

/// Read when they are first needed.
const SHELVED: &[File] = files! {
    "terms" "lists" "apply" "pairs" "assoc" "ordsets" "heaps" "text" "output" "input" "streams" "database" "state"
    "random" "coroutines" "reif" "dcgs" "options" "subterms" "references" "mutable" "rbtrees" "ugraphs" "old" "plunit"
    "csv" "weights" "unsupported"
};

pub(super) fn files() -> impl Iterator<Item = File> {
    CORE.iter().chain(SHELVED).copied()
}

pub fn load(rt: &mut Runtime) {
    SHELVED.iter().for_each(|&file| library::shelve(&mut rt.terms, &mut rt.program, file));
    CORE.iter().for_each(|&file| library::read(&mut rt.terms, &mut rt.program, &rt.syntax, file));
}
