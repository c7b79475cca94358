//! The ISO error terms. Each is `error(Formal, _)`; the engine fills in the context.

use super::Runtime;
use crate::automaton::Refusal;
use crate::program::{BodyError, ClauseId, PredId};
use crate::runtime::Exception;
use crate::term::{Atom, Cyclic, Functor, Term};

impl Runtime {
    /// The error whose formal part is named `kind` and has as arguments `words` and then `culprits`.
    pub fn error(&mut self, kind: &str, words: &[&str], culprits: &[Term]) -> Exception {
        let mut args: Vec<Term> = words.iter().map(|word| self.atom(word)).collect();
        for &culprit in culprits {
            args.push(if culprit.is_open() { self.terms.thaw(culprit) } else { culprit });
        }
        let formal = if args.is_empty() { self.atom(kind) } else { self.structure(kind, &args) };
        let context = self.terms.new_var();
        Exception::Throw(self.terms.new_compound(Atom::ERROR, &[formal, context]))
    }

    pub fn instantiation_error(&mut self) -> Exception {
        self.error("instantiation_error", &[], &[])
    }

    /// A culprit that is a free variable is of no wrong type yet, and gives an instantiation error.
    pub fn type_error(&mut self, expected: &str, culprit: Term) -> Exception {
        if self.terms.deref(culprit).is_var() {
            return self.instantiation_error();
        }
        self.error("type_error", &[expected], &[culprit])
    }

    pub fn domain_error(&mut self, expected: &str, culprit: Term) -> Exception {
        self.error("domain_error", &[expected], &[culprit])
    }

    pub fn existence_error(&mut self, kind: &str, culprit: Term) -> Exception {
        self.error("existence_error", &[kind], &[culprit])
    }

    pub fn permission_error(&mut self, action: &str, kind: &str, culprit: Term) -> Exception {
        self.error("permission_error", &[action, kind], &[culprit])
    }

    pub fn resource_error(&mut self, resource: &str) -> Exception {
        self.error("resource_error", &[resource], &[])
    }

    pub fn representation_error(&mut self, limit: &str) -> Exception {
        self.error("representation_error", &[limit], &[])
    }

    pub fn body_error(&mut self, error: BodyError) -> Exception {
        match error {
            BodyError::Unbound => self.instantiation_error(),
            BodyError::NotCallable(culprit) => self.type_error("callable", culprit),
            BodyError::NotAList(culprit) => self.type_error("list", culprit),
            BodyError::TooDeep => self.resource_error("goal_nesting"),
        }
    }

    /// The live ball for a goal that cannot be run, and the clause at fault.
    pub fn refusal(&mut self, refusal: Refusal) -> (Term, Option<ClauseId>) {
        let (exception, clause) = match refusal {
            Refusal::IllFormed(error) => (self.body_error(error), None),
            Refusal::Goal { by, goal, why, clause } => {
                let culprits = [self.terms.thaw(goal), self.terms.atom(why).into()];
                (self.error("cannot_run", &[by], &culprits), clause)
            }
        };
        (if let Exception::Throw(ball) = exception { ball } else { Term::NIL }, clause)
    }

    pub fn cyclic_error(&mut self, _: Cyclic) -> Exception {
        self.representation_error("acyclic_term")
    }

    /// `Name/Arity`, frozen.
    pub fn indicator(&mut self, functor: Functor) -> Term {
        self.terms.compound(Atom::SLASH, &[functor.name().into(), Term::count(functor.arity())])
    }

    /// `Name/Arity`, with the module before it unless everyone sees the predicate. Frozen.
    pub fn qualified_indicator(&mut self, pred: PredId) -> Term {
        let indicator = self.indicator(self.program[pred].functor);
        match self.program[pred].module {
            Atom::USER | Atom::SYSTEM => indicator,
            module => self.terms.compound(Atom::COLON, &[module.into(), indicator]),
        }
    }
}
