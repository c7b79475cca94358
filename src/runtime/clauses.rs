//! Adding a clause to the program, with the checks that loading and asserting share.

use smallvec::SmallVec;

use super::Runtime;
use crate::hash::Set;
use crate::program::{BodyError, Clause, ClauseId, Lowering, PredId};
use crate::runtime::Exception;
use crate::syntax::Span;
use crate::term::{Atom, Frozen, Functor, Part, Shape, Term, Terms};

/// The built-ins that a program may not redefine: those of the ISO standard, each name with its
/// arities. Any other gives way to a program's own definition.
#[rustfmt::skip]
const PROTECTED: &[(&str, &[usize])] = &[
    ("!", &[0]), (",", &[2]), ("->", &[2]), ("*->", &[2]), (";", &[2]), ("|", &[2]), ("\\+", &[1]),
    ("<", &[2]), ("=", &[2]), ("=..", &[2]), ("=:=", &[2]), ("=<", &[2]), ("==", &[2]), ("=\\=", &[2]),
    (">", &[2]), (">=", &[2]), ("@<", &[2]), ("@=<", &[2]), ("@>", &[2]), ("@>=", &[2]), ("\\=", &[2]),
    ("\\==", &[2]), ("abolish", &[1]), ("acyclic_term", &[1]), ("arg", &[3]), ("asserta", &[1]),
    ("assertz", &[1]), ("at_end_of_stream", &[0, 1]), ("atom", &[1]), ("atom_chars", &[2]),
    ("atom_codes", &[2]), ("atom_concat", &[3]), ("atom_length", &[2]), ("atomic", &[1]), ("bagof", &[3]),
    ("call", &[1, 2, 3, 4, 5, 6, 7, 8]), ("callable", &[1]), ("catch", &[3]), ("char_code", &[2]),
    ("clause", &[2]), ("close", &[1, 2]), ("compare", &[3]), ("compound", &[1]), ("copy_term", &[2]),
    ("current_input", &[1]), ("current_op", &[3]), ("current_output", &[1]), ("current_predicate", &[1]),
    ("current_prolog_flag", &[2]), ("discontiguous", &[1]), ("dynamic", &[1]), ("fail", &[0]),
    ("false", &[0]), ("findall", &[3]), ("float", &[1]), ("flush_output", &[0, 1]), ("functor", &[3]),
    ("get_byte", &[1, 2]), ("get_char", &[1, 2]), ("get_code", &[1, 2]), ("ground", &[1]), ("halt", &[0, 1]),
    ("initialization", &[1]), ("integer", &[1]), ("is", &[2]), ("keysort", &[2]), ("length", &[2]),
    ("multifile", &[1]), ("nl", &[0, 1]), ("nonvar", &[1]), ("number", &[1]), ("number_chars", &[2]),
    ("number_codes", &[2]), ("numbervars", &[3]), ("once", &[1]), ("op", &[3]), ("open", &[3, 4]),
    ("peek_byte", &[1, 2]), ("peek_char", &[1, 2]), ("peek_code", &[1, 2]), ("phrase", &[2, 3]),
    ("predicate_property", &[2]), ("put_byte", &[1, 2]), ("put_char", &[1, 2]), ("put_code", &[1, 2]),
    ("read", &[1, 2]), ("read_term", &[2, 3]), ("repeat", &[0]), ("retract", &[1]), ("retractall", &[1]),
    ("set_input", &[1]), ("set_output", &[1]), ("set_prolog_flag", &[2]), ("setof", &[3]), ("sort", &[2]),
    ("stream_property", &[2]), ("sub_atom", &[5]), ("subsumes_term", &[2]), ("term_variables", &[2]),
    ("throw", &[1]), ("true", &[0]), ("unify_with_occurs_check", &[2]), ("var", &[1]), ("write", &[1, 2]),
    ("write_canonical", &[1, 2]), ("write_term", &[2, 3]), ("writeq", &[1, 2]),
];

pub(super) fn protected_functors(terms: &mut Terms) -> Set<Functor> {
    let mut functors = Set::default();
    for (name, arities) in PROTECTED {
        let name = terms.atom(name);
        functors.extend(arities.iter().map(|&arity| Functor::new(name, arity)));
    }
    functors
}

/// Where a clause comes from, and where it goes.
#[derive(Clone, Copy, Debug)]
pub enum Addition {
    /// Read from a source, and added at the end.
    Consulted { span: Span, is_grammar_rule: bool },
    /// `asserta/1`.
    First,
    /// `assertz/1`.
    Last,
}

impl Runtime {
    /// Adds `Head`, `Head :- Body` or `Head, Guard => Body`, any of which may name its module.
    pub fn add_clause(&mut self, clause: Frozen, module: Atom, how: Addition) -> Result<ClauseId, Exception> {
        // Its code spells out the parts that it shares.
        self.reserve(
            if clause.term.is_open() { clause.term.size() as usize } else { 0 },
            8 * size_of::<Term>(),
        )?;
        let mut slots = clause.slots;
        let (body_module, term) = self.unqualify(clause.term, module)?;
        let [head, mut body] = match self.terms.shape(term) {
            Shape::Compound(Atom::NECK, &[head, body]) => [head, body],
            Shape::Compound(Atom::COMMIT, &[head, body]) => self.single_sided(head, body, &mut slots),
            _ => [term, Term::TRUE],
        };
        let (module, head) = self.unqualify(head, body_module)?;
        if head.as_slot().is_some() {
            return Err(self.instantiation_error());
        }
        let functor = self.expect_callable(head)?;
        let head = if functor.arity() == 0 { functor.name().into() } else { head };
        if body != Term::TRUE {
            // A lexicon's rules are one unification each.
            if self.terms.unpack::<2>(body, Atom::EQUALS).is_none() {
                self.check_body(body, slots, body_module)?;
                body = wrap_variable_goals(&mut self.terms, body);
            }
            if body_module != module {
                body = self.terms.compound(Atom::COLON, &[body_module.into(), body]);
            }
        }

        let (pred, span, is_grammar_rule) = match how {
            Addition::Consulted { span, is_grammar_rule } => {
                (self.own_predicate(module, functor)?, Some(span), is_grammar_rule)
            }
            Addition::First | Addition::Last => (self.dynamic_predicate(module, functor)?, None, false),
        };
        let clause = Clause { pred, head, body, slots, is_grammar_rule, span };
        Ok(self.program.add(clause, matches!(how, Addition::First)))
    }

    /// The predicate that `module` defines or declares under this name. It hides an imported one,
    /// unless that is dynamic.
    pub fn own_predicate(&mut self, module: Atom, functor: Functor) -> Result<PredId, Exception> {
        self.check_not_protected(module, functor)?;
        let pred = self.program.local(module, functor);
        let predicate = &self.program[pred];
        if predicate.builtin.is_some() {
            Err(self.static_error(pred))
        } else if predicate.module != module && !predicate.dynamic {
            Ok(self.program.hide_import(module, functor))
        } else {
            Ok(pred)
        }
    }

    /// The predicate that an assert or a retract in `module` changes. A new one is made dynamic.
    pub fn dynamic_predicate(&mut self, module: Atom, functor: Functor) -> Result<PredId, Exception> {
        let pred = self.program.local(module, functor);
        let predicate = &self.program[pred];
        if !predicate.dynamic {
            if predicate.builtin.is_some() || predicate.clause_count() > 0 {
                return Err(self.static_error(pred));
            }
            self.check_not_protected(module, functor)?;
            let predicate = self.program.declare(pred);
            (predicate.dynamic, predicate.defined) = (true, true);
        }
        Ok(pred)
    }

    /// The error for an attempt to change a predicate that is not dynamic.
    pub fn static_error(&mut self, pred: PredId) -> Exception {
        let indicator = self.qualified_indicator(pred);
        self.permission_error("modify", "static_procedure", indicator)
    }

    pub fn is_protected(&self, functor: Functor) -> bool {
        self.protected.contains(&functor)
    }

    /// The predicates that no program may define.
    pub fn protected_functors(&self) -> &Set<Functor> {
        &self.protected
    }

    fn check_not_protected(&mut self, module: Atom, functor: Functor) -> Result<(), Exception> {
        if module != Atom::SYSTEM && self.is_protected(functor) {
            let indicator = self.indicator(functor);
            return Err(self.permission_error("modify", "static_procedure", indicator));
        }
        Ok(())
    }

    fn check_body(&mut self, body: Term, slots: u32, module: Atom) -> Result<(), Exception> {
        if module == Atom::SYSTEM {
            return Ok(()); // The prelude is checked by its tests, and not at each start.
        }
        match (Lowering { terms: &mut self.terms, program: &mut self.program, slots }).body(body, module) {
            Ok(_) => Ok(()),
            Err(BodyError::NotCallable(_)) => Err(self.type_error("callable", body)),
            Err(error) => Err(self.body_error(error)),
        }
    }

    /// The head and body of an ordinary clause for `Head, Guard => Body`, which applies only to
    /// instances of its head, and commits once the guard holds.
    fn single_sided(&mut self, left: Term, body: Term, slots: &mut u32) -> [Term; 2] {
        let [pattern, guard] = self.terms.unpack(left, Atom::COMMA).unwrap_or([left, Term::TRUE]);
        let head = self.terms.rebuild((pattern, true), |terms, (term, is_head)| match terms.shape(term) {
            Shape::Compound(name, args) if is_head => {
                Part::Compound(name, args.iter().map(|&arg| (arg, false)).collect())
            }
            _ if is_head => Part::Whole(term),
            _ => {
                *slots += 1;
                Part::Whole(Term::slot(*slots - 1))
            }
        });
        let subsumes = self.terms.atom("subsumes_term");
        let matches = [subsumes, Atom::EQUALS].map(|name| self.terms.compound(name, &[pattern, head]));
        let goals = [matches[0], matches[1], guard, Atom::CUT.into()];
        [head, goals.iter().rfold(body, |rest, &goal| self.terms.compound(Atom::COMMA, &[goal, rest]))]
    }
}

/// A body with `call(G)` wherever the variable `G` stands as a goal.
fn wrap_variable_goals(terms: &mut Terms, body: Term) -> Term {
    let goals_of = |terms: &Terms, goal: Term| match terms.shape(goal) {
        Shape::Compound(
            name @ (Atom::COMMA | Atom::SEMICOLON | Atom::ARROW | Atom::SOFT_ARROW),
            &[left, right],
        ) => Some((name, [Some(left), Some(right)])),
        Shape::Compound(Atom::NOT, &[inner]) => Some((Atom::NOT, [Some(inner), None])),
        _ => None,
    };
    let mut pending = SmallVec::<[Term; 8]>::from_slice(&[body]);
    while let Some(goal) = pending.pop() {
        if goal.as_slot().is_some() {
            return terms.rebuild(body, |terms, goal| match goals_of(terms, goal) {
                Some((name, goals)) => Part::Compound(name, goals.into_iter().flatten().collect()),
                None if goal.as_slot().is_some() => Part::Whole(terms.compound(Atom::CALL, &[goal])),
                None => Part::Whole(goal),
            });
        }
        pending.extend(goals_of(terms, goal).into_iter().flat_map(|(_, goals)| goals).flatten());
    }
    body
}
