//! The library predicates whose clauses do not show that they end, or that have none.

use super::Reader;
use super::state::{Facts, State};
use crate::program::plan::building::{construction, library_builds};
use crate::program::plan::calls::unwrap_closure;
use crate::program::{MetaArg, PredId, Purity};
use crate::term::{Atom, Term};

impl Reader<'_> {
    /// Reads a call of the library without its clauses. Returns false if they are needed.
    pub(super) fn library(&mut self, pred: PredId, goal: Term, state: &mut State) -> bool {
        let name = self.terms.name(self.program[pred].functor.name()).to_owned();
        let args = self.terms.args(goal).to_vec();
        let is_ground = |arg: usize| args.get(arg).is_some_and(|&arg| state.of(self.terms, arg).is_ground);
        let is_text = [
            "atom_",
            "number_",
            "string_",
            "char_",
            "code_",
            "sub_atom",
            "sub_string",
            "upcase_",
            "downcase_",
        ]
        .iter()
        .any(|prefix| name.starts_with(prefix));
        // The arguments that must not be bound further, and whether success leaves all of them ground.
        let (tested, grounds) = match (&name[..], args.len()) {
            ("is", 2) | ("number_codes" | "number_chars", 2) => (1..2, true),
            ("atom_number" | "atom_length" | "upcase_atom" | "downcase_atom" | "succ", 2) => (0..1, true),
            ("<" | ">" | "=<" | ">=" | "=:=" | "=\\=" | "plus", count) => (0..count, true),
            ("atom" | "atomic" | "number" | "integer" | "float" | "string" | "ground", 1) => (0..1, true),
            ("between", 3) if args[1].is_integer() || is_ground(2) => (0..2, true),
            ("length", 2) if is_ground(0) || is_ground(1) => (0..0, is_ground(0)),
            ("reverse", 2) if is_ground(0) || is_ground(1) => (0..0, true),
            ("memberchk", 2) => (0..2, is_ground(1)),
            ("must_be" | "arg", count) => (0..count, false),
            ("=..", 2)
                if construction(self.terms, goal)
                    .is_some_and(|parts| state.of(self.terms, parts[1]).is_ground) =>
            {
                (0..0, false)
            }
            ("phrase", 3) if state.of(self.terms, args[0]).is_terminals && is_ground(1) => {
                let read = self.terms.list(&[Term::NIL], args[2]);
                state.unify(self.terms, args[1], read);
                return true;
            }
            ("catch", 3) => {
                [args[0], args[2]]
                    .into_iter()
                    .for_each(|goal| self.passed_goal(goal, MetaArg::Closure(0), state));
                (0..1, false)
            }
            ("findall" | "aggregate_all" | "bagof" | "setof", 3) => {
                self.passed_goal(args[1], MetaArg::Quantified, state);
                (0..2, false)
            }
            ("maplist" | "foldl" | "include" | "exclude", count)
                if is_ground(1) || (name == "maplist" && is_ground(2)) =>
            {
                self.passed_goal(args[0], self.program[pred].meta_args[0], state);
                (0..count, false)
            }
            (_, count) if is_text || self.program[pred].clause_count() == 0 => (0..count, false),
            _ => return false,
        };
        if self.plan.of(self.terms, self.program, pred).reach.purity > Purity::Logical {
            self.test(&args[tested], state);
        }
        let facts =
            Facts { is_ground: grounds, is_made: library_builds(self.terms, goal), ..Facts::default() };
        state.learn(self.terms, goal, facts);
        true
    }

    /// Reads a goal that the library runs to its end. Its added arguments are new variables.
    fn passed_goal(&mut self, closure: Term, kind: MetaArg, state: &State) {
        let (closure, kind, module) = unwrap_closure(self.terms, closure, kind, Atom::USER);
        let (first, mut inner) = (state.variables.len() as u32, state.clone());
        let count = if let MetaArg::Closure(extra) = kind { extra.into() } else { 0 };
        inner.variables.resize((first + count) as usize, Facts::default());
        let extra = Vec::from_iter((first..first + count).map(Term::slot));
        let body = self.lower(closure, &extra, module, &mut inner);
        self.condition(&body, &mut inner);
    }
}
