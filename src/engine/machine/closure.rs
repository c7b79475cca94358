//! `call/N`: goals that are only known at run time.

use super::lambda::Applied;
use crate::automaton::{ProcId, Refusal};
use crate::engine::Engine;
use crate::engine::code::Pc;
use crate::program::{BodyError, MetaArg, Purity, Reach};
use crate::runtime::Exception;
use crate::term::{Atom, Cyclic, Frozen, Functor, Part, Shape, Term, Terms};

impl Engine {
    /// The frame holds a closure, and then `extra` arguments to add to it.
    pub(super) fn call_closure(&mut self, extra: usize) -> Pc {
        let mut args = std::mem::take(&mut self.scratch.values);
        let frame = self.stack.frame;
        args.clear();
        args.extend_from_slice(&self.stack.cells[frame + 1..frame + 1 + extra]);
        let resolved = match self.apply_if_lambda(self.stack.cells[frame], &mut args) {
            Applied::Closure(closure) => self.resolve(closure, &mut args),
            Applied::Procedure(procedure) => Ok((procedure, None)),
            Applied::Failed => {
                self.scratch.values = args;
                return Pc::FAIL;
            }
        };
        self.stack.reserve(frame + args.len() + self.code.margin());
        self.stack.set_args(&args);
        self.scratch.values = args;
        match resolved {
            Ok((procedure, _)) => self.call(procedure),
            Err(exception) => self.raise(exception, self.links.last_call, None),
        }
    }

    /// Whether the goal is sure to have no side effect, and may meet a table.
    pub(super) fn is_pure_and_tabled(&mut self, goal: Term) -> bool {
        let Ok((procedure, reach)) = self.resolve(goal, &mut Vec::new()) else { return false };
        let reach =
            reach.or_else(|| self.automaton.predicate_of(procedure).map(|pred| self.builder().reach(pred)));
        reach.is_some_and(|reach| reach.tables && !reach.open && reach.purity < Purity::Effect)
    }

    /// The procedure for a closure. `args` holds the extra arguments, and then all of them.
    fn resolve(&mut self, closure: Term, args: &mut Vec<Term>) -> Result<(ProcId, Option<Reach>), Exception> {
        let (module, goal) = self.runtime.unqualify(closure, Atom::USER)?;
        let Some(own) = self.runtime.terms.functor(goal) else {
            return Err(self.runtime.type_error("callable", goal));
        };
        args.splice(0..0, self.runtime.terms.args(goal).iter().copied());
        if args.len() > Functor::MAX_ARITY {
            return Err(self.runtime.representation_error("max_arity"));
        }
        let functor = Functor::new(own.name(), args.len());
        let ends_input = args.last().is_some_and(|&last| self.runtime.terms.deref(last) == Term::NIL);
        let key = (module, functor, ends_input);
        let procedure = match self.links.closures.get(&key) {
            Some(&procedure) => procedure,
            None if is_construct(&self.runtime.terms, functor) => {
                let goal =
                    if args.is_empty() { goal } else { self.runtime.terms.new_compound(own.name(), args) };
                return self.construct(goal, module, args).map(|(procedure, reach)| (procedure, Some(reach)));
            }
            None => {
                let pred = self.runtime.program.resolve(module, functor);
                let procedure = self.builder().entry(pred, ends_input);
                self.links.closures.insert(key, procedure);
                procedure
            }
        };
        if let Some(pred) = self.automaton.predicate_of(procedure).filter(|_| module != Atom::USER) {
            let kinds = &self.runtime.program[pred].meta_args;
            for (arg, _) in args.iter_mut().zip(kinds).filter(|(_, kind)| **kind != MetaArg::Data) {
                *arg = self.runtime.terms.new_compound(Atom::COLON, &[module.into(), *arg]);
            }
        }
        Ok((procedure, None))
    }

    /// Compiles the skeleton of a control construct, once for all the goals that have it.
    /// The arguments of its goals become its parameters.
    fn construct(
        &mut self,
        goal: Term,
        module: Atom,
        args: &mut Vec<Term>,
    ) -> Result<(ProcId, Reach), Exception> {
        let skeleton = skeleton(&mut self.runtime.terms, goal, args)
            .map_err(|cyclic| self.runtime.cyclic_error(cyclic))?;
        if let Some(&known) = self.links.constructs.get(&(module, skeleton.term)) {
            return Ok(known);
        }
        let compiled = self.builder().construct(skeleton, module).map_err(|refusal| match refusal {
            Refusal::IllFormed(BodyError::NotCallable(_)) => self.runtime.type_error("callable", goal),
            refusal => Exception::Throw(self.refusal(refusal).0),
        })?;
        self.links.constructs.insert((module, skeleton.term), compiled);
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
