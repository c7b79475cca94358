//! `call/N`: goals that are only known at run time.

use super::Linker;
use crate::automaton::{ProcId, Refusal};
use crate::program::{BodyError, MetaArg};
use crate::runtime::{Exception, Runtime};
use crate::term::{Atom, Cyclic, Frozen, Functor, Part, Shape, Term, Terms};

impl Linker {
    /// False if the goal is sure to meet no table that has no end.
    pub fn may_be_endless(&mut self, runtime: &mut Runtime, goal: Term) -> bool {
        let Ok(procedure) = self.resolve(runtime, goal, &mut Vec::new()) else { return false };
        self.automaton.predicate_of(procedure).is_none_or(|pred| {
            let mut builder = self.builder(runtime);
            let reach = builder.reach(pred);
            reach.open || builder.needs_scope(reach)
        })
    }

    /// The procedure for a closure. `args` holds the extra arguments, and then all of them.
    pub fn resolve(
        &mut self,
        runtime: &mut Runtime,
        closure: Term,
        args: &mut Vec<Term>,
    ) -> Result<ProcId, Exception> {
        let (module, goal) = runtime.unqualify(closure, Atom::USER)?;
        let Some(own) = runtime.terms.functor(goal) else {
            return Err(runtime.type_error("callable", goal));
        };
        let extra = args.len();
        args.extend_from_slice(runtime.terms.args(goal));
        if extra > 0 && args.len() > extra {
            args.rotate_left(extra);
        }
        if args.len() > Functor::MAX_ARITY {
            return Err(runtime.representation_error("max_arity"));
        }
        let functor = Functor::new(own.name(), args.len());
        let ends_input = args.last().is_some_and(|&last| runtime.terms.deref(last) == Term::NIL);
        let key = (module, functor, ends_input);
        let procedure = match self.closures.get(&key) {
            Some(&procedure) => procedure,
            None if is_construct(&runtime.terms, functor) => {
                let goal = if args.is_empty() { goal } else { runtime.terms.new_compound(own.name(), args) };
                return self.construct(runtime, goal, module, args);
            }
            None => {
                let pred = runtime.program.resolve(module, functor);
                let procedure = self.builder(runtime).entry(pred, ends_input);
                self.closures.insert(key, procedure);
                procedure
            }
        };
        if let Some(pred) = self.automaton.predicate_of(procedure).filter(|_| module != Atom::USER) {
            let kinds = &runtime.program[pred].meta_args;
            for (arg, _) in args.iter_mut().zip(kinds).filter(|(_, kind)| **kind != MetaArg::Data) {
                *arg = runtime.terms.new_compound(Atom::COLON, &[module.into(), *arg]);
            }
        }
        Ok(procedure)
    }

    /// Compiles the skeleton of a control construct, once for all the goals that have it.
    /// The arguments of its goals become its parameters.
    fn construct(
        &mut self,
        runtime: &mut Runtime,
        goal: Term,
        module: Atom,
        args: &mut Vec<Term>,
    ) -> Result<ProcId, Exception> {
        let skeleton =
            skeleton(&mut runtime.terms, goal, args).map_err(|cyclic| runtime.cyclic_error(cyclic))?;
        if let Some(&known) = self.constructs.get(&(module, skeleton.term)) {
            return Ok(known);
        }
        let compiled = self.builder(runtime).construct(skeleton, module);
        let compiled = compiled.map_err(|refusal| match refusal {
            Refusal::IllFormed(BodyError::NotCallable(_)) => runtime.type_error("callable", goal),
            refusal => Exception::Throw(runtime.refusal(refusal).0),
        })?;
        self.constructs.insert((module, skeleton.term), compiled);
        Ok(compiled)
    }
}

/// Whether all the arguments of this functor are goals.
fn is_connective(terms: &Terms, functor: Functor) -> bool {
    matches!(
        (terms.name(functor.name()), functor.arity()),
        ("," | ";" | "|" | "->" | "*->" | "forall", 2) | ("\\+" | "not" | "tnot" | "once" | "ignore", 1)
    )
}

/// Whether goals with this functor are compiled in line, and so have no predicate.
fn is_construct(terms: &Terms, functor: Functor) -> bool {
    let is_primitive = matches!(
        (functor.name(), functor.arity()),
        (Atom::TRUE | Atom::FAIL | Atom::FALSE | Atom::CUT, 0)
            | (Atom::EQUALS | Atom::COLON, 2)
            | (Atom::CALL, 1..)
    );
    is_primitive || is_connective(terms, functor)
}

fn skeleton(terms: &mut Terms, goal: Term, params: &mut Vec<Term>) -> Result<Frozen, Cyclic> {
    /// No construct that people write has this many goals; past it, one may be cyclic.
    const SUSPICIOUS: usize = 10_000;
    params.clear();
    let (mut goals, mut is_cyclic) = (0, false);
    let term = terms.rebuild((goal, true), |terms, (part, is_goal)| {
        let part = terms.deref(part);
        goals += usize::from(is_goal);
        is_cyclic |= is_goal && goals == SUSPICIOUS && terms.is_cyclic(goal);
        match terms.shape(part) {
            Shape::Compound(Atom::COLON, &[module, inner])
                if is_goal && !is_cyclic && terms.deref(module).as_atom().is_some() =>
            {
                Part::Compound(Atom::COLON, vec![(module, true), (inner, true)])
            }
            Shape::Compound(name, args) if is_goal && !is_cyclic => {
                let are_goals = is_connective(terms, Functor::new(name, args.len()));
                Part::Compound(name, args.iter().map(|&arg| (arg, are_goals)).collect())
            }
            _ if is_goal && !part.is_on_heap() => Part::Whole(part),
            _ => {
                params.push(part);
                Part::Whole(Term::slot(params.len() as u32 - 1))
            }
        }
    });
    if is_cyclic { Err(Cyclic) } else { Ok(Frozen { term, slots: params.len() as u32 }) }
}
