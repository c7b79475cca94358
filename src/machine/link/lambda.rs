//! `call/N` of a lambda, without the copy that the prelude's `>>` makes.

use super::Linker;
use crate::automaton::ProcId;
use crate::program::lambda::{Call, Found, Lambda, outline};
use crate::runtime::Runtime;
use crate::term::{Atom, Functor, Term};

/// How the body of a lambda is run.
#[derive(Clone)]
pub enum LambdaCode {
    /// By this procedure, on instances of these terms.
    Compiled(ProcId, Vec<Term>),
    /// As a closure.
    Called,
    /// The program has a `>>` of its own, or none takes that many arguments.
    Declined,
}

/// What is left to do when a lambda has taken its arguments.
pub enum Applied {
    Procedure(ProcId),
    Closure(Term),
    Failed,
}

impl Linker {
    /// Leaves in `args` the arguments for what it gives. Any other closure is given back as it is.
    #[inline(always)]
    pub fn apply_if_lambda(&mut self, runtime: &mut Runtime, closure: Term, args: &mut Vec<Term>) -> Applied {
        let terms = &runtime.terms;
        let key = terms.key(terms.deref(closure));
        if key == Some(Functor::new(Atom::LAMBDA, 2).cell())
            || key == Some(Functor::new(Atom::COLON, 2).cell())
        {
            return self.apply_lambda(runtime, closure, args).unwrap_or(Applied::Closure(closure));
        }
        Applied::Closure(closure)
    }

    /// It is known by the words of its parts, which a sweep may give to other terms.
    pub fn forget_last_lambda(&mut self) {
        self.lambdas.end_streak();
    }

    #[inline(never)]
    fn apply_lambda(
        &mut self,
        runtime: &mut Runtime,
        closure: Term,
        args: &mut Vec<Term>,
    ) -> Option<Applied> {
        let terms = &runtime.terms;
        let [module, closure] = terms.unpack(closure, Atom::COLON).unwrap_or([Atom::USER.into(), closure]);
        let (module, lambda) = (terms.deref(module).as_atom()?, terms.unpack(closure, Atom::LAMBDA)?);
        // `setarg/3` can tell a shared part from its copy, and a trace or a proof shows the plain way.
        let settings = &self.automaton.settings;
        if runtime.terms.mutable || settings.trace || settings.record || !runtime.tuning.lambdas {
            return None;
        }
        let number =
            match self.lambdas.find(&mut runtime.terms, Call { lambda, arity: args.len(), module })? {
                Found::Known(number) => number,
                Found::New(parameters, body) => {
                    let code = self.compile_lambda(runtime, body, module, args.len(), parameters.len());
                    runtime.terms.pin();
                    self.lambdas.add(Lambda { parameters, body, code })
                }
            };
        let (terms, (lambda, values)) = (&mut runtime.terms, self.lambdas.open(number));
        Some(match &lambda.code {
            LambdaCode::Declined => return None,
            _ if !lambda.bind(terms, args, values) => Applied::Failed,
            LambdaCode::Compiled(procedure, passed) => {
                args.clear();
                args.extend(passed.iter().map(|&term| terms.thaw_with(term, values)));
                Applied::Procedure(*procedure)
            }
            LambdaCode::Called => {
                args.drain(..lambda.parameters.len());
                let body = terms.thaw_with(lambda.body, values);
                let is_plain = module == Atom::USER;
                Applied::Closure(if is_plain {
                    body
                } else {
                    terms.new_compound(Atom::COLON, &[module.into(), body])
                })
            }
        })
    }

    #[cold]
    fn compile_lambda(
        &mut self,
        runtime: &mut Runtime,
        body: Term,
        module: Atom,
        arity: usize,
        parameters: usize,
    ) -> LambdaCode {
        let program = &runtime.program;
        let pred = program.find(module, Functor::new(Atom::LAMBDA, 2 + arity));
        if !pred.is_some_and(|pred| program[pred].is_library()) {
            return LambdaCode::Declined;
        }
        if parameters < arity {
            return LambdaCode::Called;
        }
        // An ill-formed body raises its error when it is called.
        outline(&mut runtime.terms, body)
            .and_then(|(goal, passed)| {
                let procedure = self.builder(runtime).construct(goal, module).ok()?;
                Some(LambdaCode::Compiled(procedure, passed))
            })
            .unwrap_or(LambdaCode::Called)
    }
}
