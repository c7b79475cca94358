//! The built-in predicates that are written in Rust, one file for each family, and the prelude.
//!
//! A built-in here is deterministic. One that can succeed many times is written in the prelude,
//! over a deterministic helper whose name begins with `$`.

pub mod arithmetic;
mod control;
mod database;
mod declarations;
mod goals;
mod io;
mod lists;
pub(super) mod prelude;
pub mod reference;
mod state;
mod system;
mod terms;
mod text;
mod types;

use std::sync::LazyLock;

use super::{Exception, Runtime};
use crate::index::Id;
use crate::program::{Builtin, BuiltinId, MetaArg, Program, Purity};
use crate::term::{Atom, Functor, Term, Terms};

const FAMILIES: &[Family] = &[
    control::FAMILY,
    goals::FAMILY,
    types::FAMILY,
    terms::FAMILY,
    arithmetic::FAMILY,
    lists::FAMILY,
    text::conversions::FAMILY,
    text::parts::FAMILY,
    text::classes::FAMILY,
    io::writing::FAMILY,
    io::format::FAMILY,
    io::reading::FAMILY,
    io::files::FAMILY,
    database::FAMILY,
    declarations::FAMILY,
    state::FAMILY,
    system::FAMILY,
];

/// Whether a built-in succeeded.
type Success = Result<bool, Exception>;

/// A built-in. Its arguments come dereferenced.
pub type Native = fn(&mut Runtime, &[Term]) -> Success;

struct Family {
    title: &'static str,
    definitions: &'static [Definition],
}

struct Definition {
    /// The name and the modes, as in `atom_length(+Text, -Length)`. An argument marked `:` names
    /// something in the caller's module.
    head: &'static str,
    doc: &'static str,
    purity: Purity,
    native: Native,
}

/// Defines the `FAMILY` of a file. Each entry has its documentation, its [`Purity`], its head, and
/// a function of the runtime and an array of as many arguments as the head shows.
macro_rules! family {
    ($title:literal: $($(#[doc = $doc:literal])* $purity:ident $head:literal => $function:expr;)*) => {
        pub(in crate::engine::builtins) const FAMILY: $crate::engine::builtins::Family = {
            use $crate::engine::builtins::{Definition, Family, arity, call};
            Family {
                title: $title,
                definitions: &[$(Definition {
                    head: $head,
                    doc: concat!($($doc),*),
                    purity: $crate::program::Purity::$purity,
                    native: |runtime, args| call::<{ arity($head) }>($function, runtime, args),
                }),*],
            }
        };
    };
}
use family;

#[inline(always)]
fn call<const N: usize>(
    function: impl FnOnce(&mut Runtime, [Term; N]) -> Success,
    runtime: &mut Runtime,
    args: &[Term],
) -> Success {
    function(runtime, args.try_into().expect("a built-in is called with the arity of its head"))
}

/// The number of arguments that a head shows.
const fn arity(head: &str) -> usize {
    let (mut rest, mut count) = (head.as_bytes(), 0);
    while let [first, others @ ..] = rest {
        count += matches!(first, b'(' | b',') as usize;
        rest = others;
    }
    count
}

fn definitions() -> impl Iterator<Item = &'static Definition> {
    FAMILIES.iter().flat_map(|family| family.definitions)
}

#[inline]
pub fn native(id: BuiltinId) -> Native {
    static NATIVES: LazyLock<Vec<Native>> =
        LazyLock::new(|| definitions().map(|definition| definition.native).collect());
    NATIVES[id.index()]
}

/// Defines every built-in in the module `system`.
pub(super) fn register(terms: &mut Terms, program: &mut Program) {
    for (index, &Definition { head, purity, .. }) in definitions().enumerate() {
        let (name, modes) = head.split_once('(').unwrap_or((head, ""));
        let pred = program.local(Atom::SYSTEM, Functor::new(terms.atom(name), arity(head)));
        let predicate = program.declare(pred);
        predicate.builtin = Some(Builtin { id: BuiltinId::new(index), purity });
        predicate.defined = true;
        if modes.contains(':') {
            let kind = |mode: &str| if mode.contains(':') { MetaArg::Qualified } else { MetaArg::Data };
            predicate.meta_args = modes.split(',').map(kind).collect();
        }
    }
}
