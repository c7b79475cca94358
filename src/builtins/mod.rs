//! The built-in predicates that are written in Rust, one file for each family, and the prelude.
//!
//! A built-in here is deterministic. One that can succeed many times is written in the prelude,
//! over a deterministic helper whose name begins with `$`.

mod arithmetic;
mod assoc;
mod control;
mod coroutines;
mod database;
mod declarations;
mod features;
mod goals;
mod io;
mod lists;
mod prelude;
pub mod reference;
mod references;
mod state;
mod system;
mod tables;
mod terms;
mod text;
mod types;
mod weights;

use std::sync::LazyLock;

pub use io::phrase::file_text;
pub use weights::weight_of;

use crate::index::Id;
use crate::program::{Builtin, BuiltinId, MetaArg, Program, Purity};
use crate::runtime::{Exception, Runtime};
use crate::term::{Atom, Functor, Term, Terms};

const FAMILIES: &[Family] = &[
    control::FAMILY,
    goals::FAMILY,
    coroutines::FAMILY,
    features::FAMILY,
    types::FAMILY,
    terms::FAMILY,
    arithmetic::FAMILY,
    lists::FAMILY,
    assoc::FAMILY,
    text::conversions::FAMILY,
    text::parts::FAMILY,
    text::classes::FAMILY,
    io::writing::FAMILY,
    io::format::FAMILY,
    io::reading::FAMILY,
    io::files::FAMILY,
    io::settings::FAMILY,
    io::phrase::FAMILY,
    io::csv::FAMILY,
    database::FAMILY,
    references::FAMILY,
    declarations::FAMILY,
    tables::FAMILY,
    state::FAMILY,
    system::FAMILY,
    weights::FAMILY,
];

/// Whether a built-in succeeded.
type Success = Result<bool, Exception>;

/// No built-in has more arguments.
pub const MAX_ARITY: usize = 8;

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
        pub(in crate::builtins) const FAMILY: $crate::builtins::Family = {
            use $crate::builtins::{Definition, Family, arity, call};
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
    const { assert!(N <= MAX_ARITY) };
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

/// A runtime with the built-ins and the prelude.
pub fn runtime() -> Runtime {
    let mut runtime = Runtime::empty();
    register(&mut runtime.terms, &mut runtime.program);
    prelude::load(&mut runtime);
    runtime
}

/// Defines every built-in in the module `system`.
fn register(terms: &mut Terms, program: &mut Program) {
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

#[cfg(test)]
mod tests {
    use super::{arity, definitions};
    use crate::index::Id;
    use crate::runtime::Limits;
    use crate::syntax::{Reader, SourceId};

    const ARGUMENTS: &str = r#"[_, X, X, a, '', [], atom, codes, user_input, user_output, -1, 0, 1, 2, 55296, 1.5,
        1.0Inf, 1.5NaN, 9223372036854775807, -100000000000000000000, "", "aλb", "~a~*c~`λt~9|~2f", "f(X). '",
        [a|_], [b, a], `ab`, [1-_, a-b], [X = Y], f(), f(X, Y), f/1, X/Y, m:a, X^f(Y), (a :- 1), (a --> X), 2 ** 70,
        digit(_), to_lower(a), atom(_), codes(_, _), '$stream'(7), [max_depth(1), variable_names(['A' = X])]]"#;

    /// The helpers are tried too, since nothing keeps a program from calling them.
    #[test]
    fn no_arguments_make_a_built_in_panic() {
        let mut rt = crate::builtins::runtime();
        rt.begin_query(&Limits { memory: Some(1 << 26), ..Limits::default() });
        let pool =
            Reader::new(ARGUMENTS, SourceId::new(0)).only_term(&mut rt.terms, &rt.syntax).unwrap().term;
        let reaches_outside = |head: &str| {
            ["open(", "csv_", "$file_input(", "delete_file(", "sleep("]
                .iter()
                .any(|name| head.starts_with(name))
        };
        let (mut calls, mut successes) = (0, 0);
        for definition in definitions().filter(|definition| !reaches_outside(definition.head)) {
            for _ in 0..120 * arity(definition.head) {
                let mark = rt.terms.mark();
                let list = rt.terms.thaw(pool);
                let pool = rt.terms.items(list).unwrap();
                let pick = |_| pool[(rt.random.fraction() * pool.len() as f64) as usize];
                let args = Vec::from_iter((0..arity(definition.head)).map(pick));
                successes += usize::from(matches!((definition.native)(&mut rt, &args), Ok(true)));
                calls += 1;
                rt.terms.undo(mark);
            }
        }
        assert!(
            successes > calls / 20,
            "the arguments are too often wrong to test much: {successes} of {calls}"
        );
    }
}
