//! `call/N`: goals that are only known at run time.

use smallvec::SmallVec;

use super::Linker;
use crate::automaton::{ProcId, Refusal};
use crate::program::{BodyError, MetaArg};
use crate::runtime::{Exception, Runtime};
use crate::term::{Atom, Cyclic, Frozen, Functor, Term, Terms};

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

    /// What [`Linker::resolve`] has given for such a goal of the user's. Each lambda is a goal of its own.
    #[inline(always)]
    pub fn known_closure(&self, name: Atom, arity: usize, ends_input: bool) -> Option<ProcId> {
        let functor =
            (name != Atom::LAMBDA && arity <= Functor::MAX_ARITY).then(|| Functor::new(name, arity))?;
        self.closures.get(&(Atom::USER, functor, ends_input)).copied()
    }

    /// The procedure for a closure. `args` holds the extra arguments, and then all of them.
    pub fn resolve(
        &mut self,
        runtime: &mut Runtime,
        closure: Term,
        args: &mut Vec<Term>,
    ) -> Result<ProcId, Exception> {
        let (module, goal) = runtime.unqualify(closure, Atom::USER)?;
        let name = match (goal.as_atom(), runtime.terms.parts(goal)) {
            (Some(name), _) => name,
            (_, Some((functor, own))) => {
                let extra = args.len();
                args.extend_from_slice(own);
                args.rotate_left(extra);
                functor.name()
            }
            _ => return Err(runtime.type_error("callable", goal)),
        };
        if args.len() > Functor::MAX_ARITY {
            return Err(runtime.representation_error("max_arity"));
        }
        let functor = Functor::new(name, args.len());
        let ends_input = args.last().is_some_and(|&last| runtime.terms.deref(last) == Term::NIL);
        let key = (module, functor, ends_input);
        let procedure = match self.closures.get(&key) {
            Some(&procedure) => procedure,
            None if is_construct(&runtime.terms, functor) => {
                let goal = if args.is_empty() { goal } else { runtime.terms.new_compound(name, args) };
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
        outline(&runtime.terms, goal, &mut self.outline, args)
            .map_err(|cyclic| runtime.cyclic_error(cyclic))?;
        self.outline.push(module.into());
        if let Some(&known) = self.constructs.get(&self.outline[..]) {
            return Ok(known);
        }
        let term = skeleton(&mut runtime.terms, &self.outline[..self.outline.len() - 1]);
        let compiled = self.builder(runtime).construct(Frozen { term, slots: args.len() as u32 }, module);
        let compiled = compiled.map_err(|refusal| match refusal {
            Refusal::IllFormed(BodyError::NotCallable(_)) => runtime.type_error("callable", goal),
            refusal => Exception::Throw(runtime.refusal(refusal).0),
        })?;
        self.constructs.insert(self.outline[..].into(), compiled);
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

/// Lists the parts of a construct in prefix order, with a functor for each compound and a slot for each of its `params`.
fn outline(terms: &Terms, goal: Term, parts: &mut Vec<Term>, params: &mut Vec<Term>) -> Result<(), Cyclic> {
    /// No construct that people write has this many goals; past it, one may be cyclic.
    const SUSPICIOUS: usize = 10_000;
    let (mut pending, mut goals) = (SmallVec::<[Term; 8]>::from_elem(goal, 1), 0);
    parts.clear();
    params.clear();
    let mut slot = |param: Term| {
        params.push(terms.deref(param));
        Term::slot(params.len() as u32 - 1)
    };
    while let Some(part) = pending.pop().map(|part| terms.deref(part)) {
        goals += 1;
        if goals == SUSPICIOUS && terms.is_cyclic(goal) {
            return Err(Cyclic);
        }
        let Some((functor, args)) = terms.parts(part) else {
            parts.push(if part.is_var() { slot(part) } else { part });
            continue;
        };
        parts.push(functor.cell());
        let is_qualified =
            functor == Functor::new(Atom::COLON, 2) && terms.deref(args[0]).as_atom().is_some();
        if is_qualified || is_connective(terms, functor) {
            args.iter().rev().for_each(|&arg| pending.push(arg));
        } else {
            parts.extend(args.iter().map(|&arg| slot(arg)));
        }
    }
    Ok(())
}

/// The frozen term that has this outline.
fn skeleton(terms: &mut Terms, outline: &[Term]) -> Term {
    let mut built = Vec::new();
    for &part in outline.iter().rev() {
        let term = Functor::of_key(part).map_or(part, |functor| {
            let args = Vec::from_iter(built.drain(built.len() - functor.arity()..).rev());
            terms.compound(functor.name(), &args)
        });
        built.push(term);
    }
    built[0]
}
