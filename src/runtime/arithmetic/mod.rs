//! The evaluation of arithmetic expressions.

mod division;
mod functions;
mod number;

use std::cmp::Ordering;

use web_time::{SystemTime, UNIX_EPOCH};

use functions::Reading;
pub use functions::{FUNCTIONS, Function};
pub use number::Number;
use number::{Fault, Value};

use super::{Exception, Runtime, StopReason};
use crate::hash::Map;
use crate::term::{Atom, Cyclic, Functor, Shape, Term, Terms};

/// The functions by name, and the stacks of an evaluation, which are kept to save allocating them.
#[derive(Clone)]
pub struct Calculator {
    functions: Map<Functor, Function>,
    tasks: Vec<Task>,
    values: Vec<Number>,
}

#[derive(Clone, Copy)]
enum Task {
    Evaluate(Term),
    /// Its arguments are on top of the values.
    Apply(Function),
}

impl Calculator {
    pub fn new(terms: &mut Terms) -> Calculator {
        let entry = |&(name, function): &(&str, Function)| {
            (Functor::new(terms.atom(name), function.arity()), function)
        };
        Calculator { functions: FUNCTIONS.iter().map(entry).collect(), tasks: Vec::new(), values: Vec::new() }
    }
}

/// The value of an expression, as a term.
pub fn evaluate(rt: &mut Runtime, expression: Term) -> Result<Term, Exception> {
    Ok(value_of(rt, expression)?.into_term(&mut rt.terms))
}

/// The value of one function, on the values of `args`.
pub fn apply(rt: &mut Runtime, functor: Functor, args: &[Term]) -> Result<Term, Exception> {
    let value = match (rt.calculator.functions.get(&functor).copied(), args) {
        (Some(Function::Unary(function)), &[x]) => function(value_of(rt, x)?),
        (Some(Function::Binary(function)), &[x, y]) => function(value_of(rt, x)?, value_of(rt, y)?),
        _ => {
            let name = functor.name();
            let expression = if args.is_empty() { name.into() } else { rt.terms.new_compound(name, args) };
            return evaluate(rt, expression);
        }
    };
    Ok(checked(rt, value)?.into_term(&mut rt.terms))
}

/// How the values of two expressions compare, unless one is not a number.
pub fn compare(rt: &mut Runtime, left: Term, right: Term) -> Result<Option<Ordering>, Exception> {
    Ok(value_of(rt, left)?.compare(&value_of(rt, right)?))
}

#[inline(always)]
pub fn value_of(rt: &mut Runtime, expression: Term) -> Result<Number, Exception> {
    let plain =
        expression.as_small().map(Number::Int).or_else(|| rt.terms.as_float(expression).map(Number::Float));
    plain.map_or_else(|| value_of_other(rt, expression), Ok)
}

#[inline(never)]
fn value_of_other(rt: &mut Runtime, expression: Term) -> Result<Number, Exception> {
    Number::of(rt.terms.shape(expression)).map_or_else(|| calculate(rt, expression), Ok)
}

fn calculate(rt: &mut Runtime, expression: Term) -> Result<Number, Exception> {
    /// An expression that takes this many steps may be cyclic, or share parts exponentially.
    const SUSPICIOUS: usize = 1 << 16;
    rt.calculator.values.clear();
    rt.calculator.tasks.clear();
    rt.calculator.tasks.push(Task::Evaluate(expression));
    let mut steps = 0;
    while let Some(task) = rt.calculator.tasks.pop() {
        match task {
            Task::Evaluate(term) => expand(rt, term)?,
            Task::Apply(Function::Impure(_)) if rt.is_guarded => return Err(Exception::Effect),
            Task::Apply(function) => {
                rt.impure_values += u64::from(matches!(function, Function::Impure(_)));
                let value = call(rt, function);
                let value = checked(rt, value)?;
                rt.calculator.values.push(value);
            }
        }
        steps += 1;
        if steps == SUSPICIOUS && rt.terms.is_cyclic(expression) {
            return Err(rt.cyclic_error(Cyclic));
        } else if steps % SUSPICIOUS == 0 {
            rt.check_clock()?;
        }
    }
    Ok(pop(rt))
}

fn pop(rt: &mut Runtime) -> Number {
    rt.calculator.values.pop().expect("each task leaves a value")
}

/// Pushes the value of a number, or the tasks that will leave the value of anything else.
fn expand(rt: &mut Runtime, term: Term) -> Result<(), Exception> {
    let shape = rt.terms.shape(term);
    let (name, args) = match shape {
        Shape::Compound(Atom::CONS, &[item, tail]) if rt.terms.deref(tail) == Term::NIL => {
            return match rt.terms.shape(item) {
                Shape::Int(code) => {
                    rt.calculator.values.push(Number::Int(code));
                    Ok(())
                }
                _ => push_code(rt, item, "character"),
            };
        }
        Shape::Compound(Atom::CONS, [_, _]) => return Err(rt.error("type_error", &[], &[Term::NIL, term])),
        Shape::String(_) => return push_code(rt, term, "character"),
        Shape::Var(_) | Shape::Slot(_) => return Err(rt.instantiation_error()),
        Shape::Atom(Atom::NIL) => return Err(rt.type_error("evaluable", term)),
        Shape::Atom(name) => (name, &[][..]),
        Shape::Compound(name, args) => (name, args),
        Shape::Int(_) | Shape::Big(_) | Shape::Float(_) => {
            rt.calculator.values.extend(Number::of(shape));
            return Ok(());
        }
    };
    let functor = Functor::new(name, args.len());
    let Some(&function) = rt.calculator.functions.get(&functor) else {
        let indicator = rt.indicator(functor);
        return Err(rt.type_error("evaluable", indicator));
    };
    rt.calculator.tasks.push(Task::Apply(function));
    rt.calculator.tasks.extend(args.iter().rev().map(|&arg| Task::Evaluate(arg)));
    Ok(())
}

/// Pushes the code of an atom or string of one character.
fn push_code(rt: &mut Runtime, term: Term, expected: &str) -> Result<(), Exception> {
    let text = match rt.terms.shape(term) {
        Shape::Atom(name) => rt.terms.name(name),
        Shape::String(text) => text,
        _ => "",
    };
    let letter: char = text.parse().map_err(|_| rt.type_error(expected, term))?;
    rt.calculator.values.push(Number::Int(letter as i64));
    Ok(())
}

fn call(rt: &mut Runtime, function: Function) -> Value {
    match function {
        Function::Constant(function) => Ok(function()),
        Function::Unary(function) => function(pop(rt)),
        Function::Binary(function) => {
            let second = pop(rt);
            function(pop(rt), second)
        }
        Function::Ternary(function) => {
            let (third, second) = (pop(rt), pop(rt));
            function(pop(rt), second, third)
        }
        Function::Impure(reading) => read(rt, reading),
    }
}

fn read(rt: &mut Runtime, reading: Reading) -> Value {
    Ok(match reading {
        Reading::RandomBelow => {
            let bound = pop(rt).positive()?;
            rt.random.below(&bound).into()
        }
        Reading::RandomFraction => Number::Float(rt.random.fraction()),
        Reading::RunningTime => Number::Float(rt.born.elapsed().as_secs_f64()),
        Reading::TimeOfDay => {
            Number::Int(SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |time| time.as_secs() as i64))
        }
    })
}

/// The result of a function. A big integer may have taken long to make, so the clock is read.
#[inline(always)]
fn checked(rt: &mut Runtime, value: Value) -> Result<Number, Exception> {
    if let Ok(Number::Big(_)) = value {
        rt.check_clock()?;
    }
    value.map_err(|fault| exception(rt, fault))
}

fn exception(rt: &mut Runtime, fault: Fault) -> Exception {
    match fault {
        Fault::Evaluation(what) => rt.error("evaluation_error", &[what], &[]),
        Fault::NotAnInteger(value) => {
            let culprit = rt.terms.float(value);
            rt.type_error("integer", culprit)
        }
        Fault::Domain(expected, value) => {
            let culprit = rt.terms.big(*value);
            rt.domain_error(expected, culprit)
        }
        Fault::TooLarge => Exception::Stop(StopReason::Memory),
    }
}
