//! Goals as data: what the meta-predicates of the prelude need before they call one.

use super::{Success, family, terms};
use crate::hash::Set;
use crate::program::translate_rule;
use crate::runtime::{Exception, Runtime};
use crate::term::{Atom, Cyclic, Shape, Term};

family! { "Control":
    /// Raises Ball, which the nearest catch/3 whose catcher unifies with it receives.
    Test "throw(+Ball)" => |rt, [ball]| Err(if ball.is_var() { rt.instantiation_error() } else { Exception::Throw(ball) });
    /// Plain is Term without the `Module:` before it, and Module is where it belongs.
    Test "strip_module(:Term, -Module, -Plain)" => strip_module;
    /// Clause is the translation of the grammar rule Rule.
    Test "dcg_translate_rule(+Rule, -Clause)" => dcg_translate_rule;
    Test "$extend(+Closure, +Arguments, -Goal)" => |rt, [closure, list, goal]| {
        let extra = rt.expect_list(list)?;
        let extended = extend(rt, closure, &extra)?;
        rt.unify(goal, extended)
    };
    Test "$lambda(+Parameters, +Body, +Arguments, -Goal)" => lambda;
    Test "$free_variables(@Template, +Quantified, -Free, -Goal)" => free_variables;
}

fn strip_module(rt: &mut Runtime, [term, module, plain]: [Term; 3]) -> Success {
    let (name, inner) = rt.unqualify(term, Atom::USER).unwrap_or((Atom::USER, term));
    Ok(rt.terms.unify(module, name.into()) && rt.terms.unify(plain, inner))
}

fn qualified(rt: &mut Runtime, module: Atom, goal: Term) -> Term {
    if module == Atom::USER { goal } else { rt.terms.new_compound(Atom::COLON, &[module.into(), goal]) }
}

fn dcg_translate_rule(rt: &mut Runtime, [rule, clause]: [Term; 2]) -> Success {
    let Some(mut parts) = rt.terms.unpack::<2>(rule, Atom::RULE) else { return Ok(false) };
    let mut variables = Vec::new();
    rt.terms.freeze_all(&mut parts, &mut variables).map_err(|cyclic| rt.cyclic_error(cyclic))?;
    let translated = translate_rule(&mut rt.terms, parts[0], parts[1], variables.len() as u32);
    let frozen = translated.map_err(|error| rt.body_error(error))?;
    let made = rt.terms.thaw_with(frozen.term, &mut variables);
    rt.unify(clause, made)
}

fn extend(rt: &mut Runtime, closure: Term, extra: &[Term]) -> Result<Term, Exception> {
    if extra.is_empty() {
        return Ok(closure);
    }
    let (module, closure) = rt.unqualify(closure, Atom::USER)?;
    let name = rt.expect_callable(closure)?.name();
    let args = [rt.terms.args(closure), extra].concat();
    let goal = terms::build(rt, name.into(), &args)?;
    Ok(qualified(rt, module, goal))
}

/// Copies a lambda, binds its parameters to the first arguments, and adds the others to its body.
fn lambda(rt: &mut Runtime, [head, body, list, goal]: [Term; 4]) -> Success {
    let [free, parameters] = rt.terms.unpack(head, Atom::SLASH).unwrap_or([Term::NIL, head]);
    let original = rt.terms.new_compound(Atom::CURLY, &[free, parameters, body]);
    let copy = rt.terms.copy(original);
    let Some([copied_free, parameters, copied_body]) = rt.terms.unpack(copy, Atom::CURLY) else {
        return Ok(false);
    };
    let (parameters, args) = (rt.expect_list(parameters)?, rt.expect_list(list)?);
    let Some(extra) = args.get(parameters.len()..) else {
        let culprit = rt.structure(">>", &[head, body]);
        return Err(rt.domain_error("lambda_parameters", culprit));
    };
    let is_bound = rt.terms.unify(free, copied_free)
        && parameters.iter().zip(&args).all(|(&parameter, &arg)| rt.terms.unify(parameter, arg));
    if !is_bound {
        return Ok(false);
    }
    let made = extend(rt, copied_body, extra)?;
    rt.unify(goal, made)
}

/// The variables of a goal that are neither in the template nor before a `^`, and the goal proper.
fn free_variables(rt: &mut Runtime, [template, quantified, free, goal]: [Term; 4]) -> Success {
    let (mut module, mut inner) = rt.unqualify(quantified, Atom::USER)?;
    let mut binders = vec![template];
    while let Shape::Compound(Atom::CARET, &[binder, rest]) = rt.terms.shape(inner) {
        binders.push(binder);
        (module, inner) = rt.unqualify(rest, module)?;
        if binders.len() == 1 << 10 && rt.terms.is_cyclic(quantified) {
            return Err(rt.cyclic_error(Cyclic));
        }
    }
    let bound: Set<Term> = binders.iter().flat_map(|&binder| rt.terms.variables(binder)).collect();
    let mut variables = rt.terms.variables(inner);
    variables.retain(|variable| !bound.contains(variable));
    let inner = qualified(rt, module, inner);
    Ok(rt.unify_list(free, &variables)? && rt.terms.unify(goal, inner))
}
