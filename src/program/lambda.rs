//! Lambdas, compiled when they are called, once for all those of one *form*.
//!
//! A lambda is copied for each call, so its meaning depends on which of its variables are bound by then.
//! Reading it at the call settles that. Its form is what is left when the *given* parts, which a copy
//! would share or repeat, are taken out: `{K}/[X, Y]>>(Y is X + K)` has one form, whatever `K` is.
//! The body is then an ordinary goal, and no predicate is invented for it.

use smallvec::SmallVec;

use crate::hash::Map;
use crate::term::{Atom, Frozen, Functor, Part, Shape, Snapshot, Term, Terms};

/// A lambda with a longer form is left to the prelude.
const LONGEST_FORM: usize = 256;
/// So is one with more large parts that are not ground, since each suffix of an open list would be searched.
const MOST_LARGE_OPEN_PARTS: usize = 2;
/// So are new forms after this many, since data with variables in it can give any number.
const MOST_FORMS: usize = 1024;
/// A lambda that is called this often in a row gets a snapshot, which is quicker to compare than to read it.
const CALLS_BEFORE_SNAPSHOT: usize = 8;
const LARGEST_SNAPSHOT: usize = 96;

/// The lambdas that have been met, each with the `Code` that its user made for it.
#[derive(Clone)]
pub struct Lambdas<Code> {
    numbers: Map<Box<[Term]>, usize>,
    compiled: Vec<Lambda<Code>>,
    reading: Reading,
    streak: Option<Streak>,
    /// The values of the slots during a call.
    values: Vec<Term>,
}

/// `Head>>Body` as it is called: on how many arguments, and in which module.
#[derive(Clone, Copy, PartialEq)]
pub struct Call {
    pub lambda: [Term; 2],
    pub arity: usize,
    pub module: Atom,
}

/// The latest calls, which were all alike, as those of `maplist/3` are.
#[derive(Clone)]
struct Streak {
    call: Call,
    length: usize,
    /// The cells that were read last, and the number of the lambda that they made.
    snapshot: Option<(Snapshot, usize)>,
}

/// A lambda with slots for its own variables and for its given parts.
#[derive(Clone)]
pub struct Lambda<Code> {
    pub parameters: Vec<Term>,
    pub body: Term,
    pub code: Code,
}

/// The lambda that was read last.
#[derive(Clone, Default)]
struct Reading {
    /// The module and the numbers of arguments and parameters, then each parameter and the body in prefix order.
    form: Vec<Term>,
    /// The value of each slot: a given part, or [`Term::UNSET`] for a variable of the lambda's own.
    values: Vec<Term>,
    /// Those variables, and their slots.
    own: Vec<(Term, Term)>,
    /// The live terms that are declared free.
    free: Vec<Term>,
    large_open_parts: usize,
}

/// What [`Lambdas::find`] came to.
pub enum Found {
    Known(usize),
    /// It can be added, as these parameters and this body.
    New(Vec<Term>, Term),
}

impl<Code> Default for Lambdas<Code> {
    fn default() -> Self {
        Lambdas {
            numbers: Map::default(),
            compiled: Vec::new(),
            reading: Reading::default(),
            streak: None,
            values: Vec::new(),
        }
    }
}

impl<Code> Lambdas<Code> {
    /// Gives nothing if the lambda must be left to the prelude.
    #[inline]
    pub fn find(&mut self, terms: &mut Terms, call: Call) -> Option<Found> {
        let length = match self.streak.as_ref().filter(|streak| streak.call == call) {
            Some(Streak { snapshot: Some((cells, number)), .. }) if terms.is_unchanged(cells) => {
                return Some(Found::Known(*number));
            }
            Some(Streak { snapshot: None, length, .. }) => length + 1,
            _ => 1,
        };
        self.streak = None;
        let parameters = self.reading.lambda(terms, call)?;
        if let Some(&number) = self.numbers.get(&self.reading.form[..]) {
            let cells =
                (length == CALLS_BEFORE_SNAPSHOT).then(|| terms.snapshot(&call.lambda, LARGEST_SNAPSHOT));
            self.streak = Some(Streak { call, length, snapshot: cells.flatten().zip(Some(number)) });
            return Some(Found::Known(number));
        }
        (self.compiled.len() < MOST_FORMS).then(|| {
            let mut form = self.reading.form[3..].iter().copied();
            let parameters = (0..parameters).map(|_| freeze_next(terms, &mut form)).collect();
            Found::New(parameters, freeze_next(terms, &mut form))
        })
    }

    pub fn end_streak(&mut self) {
        self.streak = None;
    }

    /// Files the lambda that has just been found new.
    pub fn add(&mut self, lambda: Lambda<Code>) -> usize {
        self.numbers.insert(self.reading.form[..].into(), self.compiled.len());
        self.compiled.push(lambda);
        self.compiled.len() - 1
    }

    /// The lambda that has just been found, and the values of its slots.
    #[inline]
    pub fn open(&mut self, number: usize) -> (&Lambda<Code>, &mut Vec<Term>) {
        self.values.clone_from(&self.reading.values);
        (&self.compiled[number], &mut self.values)
    }
}

impl<Code> Lambda<Code> {
    /// Unifies the parameters with the first of `args`.
    #[inline]
    pub fn bind(&self, terms: &mut Terms, args: &[Term], values: &mut Vec<Term>) -> bool {
        self.parameters.iter().zip(args).all(|(&parameter, &arg)| match parameter.as_slot() {
            Some(slot) if values[slot as usize] == Term::UNSET => {
                values[slot as usize] = arg;
                true
            }
            _ => {
                let parameter = terms.thaw_with(parameter, values);
                terms.unify(parameter, arg)
            }
        })
    }
}

impl Reading {
    /// Gives the number of parameters.
    #[inline]
    fn lambda(&mut self, terms: &mut Terms, call: Call) -> Option<usize> {
        let Call { lambda: [head, body], arity, module } = call;
        self.form.clear();
        self.values.clear();
        self.own.clear();
        self.free.clear();
        self.large_open_parts = 0;
        self.form.extend([module.into(), Term::count(arity), Term::UNSET]);
        let [free, parameters] = terms.unpack(head, Atom::SLASH).unwrap_or([Term::NIL, head]);
        self.declare_free(terms, free);
        let (mut rest, mut count) = (terms.deref(parameters), 0);
        while let Some((parameter, tail)) = terms.cons(rest).filter(|_| count < arity) {
            self.data(terms, parameter)?;
            (rest, count) = (terms.deref(tail), count + 1);
        }
        self.form[2] = Term::count(count);
        // A frozen body is given, or each fact that a caller passes as one would be a form.
        let body = terms.deref(body);
        if body.is_on_heap() { self.goal(terms, body) } else { self.data(terms, body) }?;
        (rest == Term::NIL).then_some(count)
    }

    #[inline]
    fn declare_free(&mut self, terms: &Terms, free: Term) {
        let [mut rest] = terms.unpack(free, Atom::CURLY).unwrap_or([free]);
        let mut declare = |term| self.free.extend(Some(terms.deref(term)).filter(|term| term.is_on_heap()));
        for _ in 0..LONGEST_FORM {
            let Some([first, others]) = terms.unpack(rest, Atom::COMMA) else { break };
            declare(first);
            rest = others;
        }
        declare(rest);
    }

    fn goal(&mut self, terms: &mut Terms, goal: Term) -> Option<()> {
        let goal = terms.deref(goal);
        if !goal.is_on_heap() {
            self.form.push(goal);
            Some(())
        } else if goal.is_var() || self.free.contains(&goal) {
            self.data(terms, goal)
        } else {
            self.compound(terms, goal, true)
        }
    }

    #[inline(always)]
    fn data(&mut self, terms: &mut Terms, term: Term) -> Option<()> {
        let (term, slot) = (terms.deref(term), Term::slot(self.values.len() as u32));
        if let Some(&(_, slot)) = self.own.iter().find(|&&(var, _)| var == term) {
            self.form.push(slot);
            return Some(());
        }
        if !term.is_on_heap() || self.is_given(terms, term)? {
            self.values.push(term);
        } else if term.is_var() {
            self.own.push((term, slot));
            self.values.push(Term::UNSET);
        } else {
            return self.compound(terms, term, false);
        }
        self.form.push(slot);
        Some(())
    }

    #[inline(always)]
    fn is_given(&mut self, terms: &mut Terms, term: Term) -> Option<bool> {
        if term.is_var() {
            return Some(self.free.iter().any(|&free| terms.occurs(term, free)));
        }
        if self.free.contains(&term) {
            return Some(true);
        }
        terms.is_plainly_ground(term).or_else(|| {
            let is_ground = terms.is_still_ground(term);
            self.large_open_parts += usize::from(!is_ground);
            (self.large_open_parts <= MOST_LARGE_OPEN_PARTS).then_some(is_ground)
        })
    }

    fn compound(&mut self, terms: &mut Terms, term: Term, is_goal: bool) -> Option<()> {
        let (functor, args) = terms.parts(term)?;
        if self.form.len() + args.len() > LONGEST_FORM {
            return None;
        }
        self.form.push(functor.cell());
        let has_goals = is_goal && is_control(functor);
        for index in 0..functor.arity() {
            let arg = terms.parts(term)?.1[index];
            if has_goals { self.goal(terms, arg) } else { self.data(terms, arg) }?;
        }
        Some(())
    }
}

/// The next term of a form.
fn freeze_next(terms: &mut Terms, form: &mut impl Iterator<Item = Term>) -> Term {
    terms.rebuild((), |_, ()| {
        let word = form.next().expect("a form spells whole terms");
        Functor::of_key(word)
            .map_or(Part::Whole(word), |functor| Part::Compound(functor.name(), vec![(); functor.arity()]))
    })
}

#[inline]
fn is_control(functor: Functor) -> bool {
    matches!(
        (functor.name(), functor.arity()),
        (Atom::COMMA | Atom::SEMICOLON | Atom::BAR | Atom::ARROW | Atom::SOFT_ARROW, 2) | (Atom::NOT, 1)
    )
}

fn is_arithmetic(functor: Functor) -> bool {
    use Atom as A;
    let names = [A::IS, A::LESS, A::GREATER, A::AT_MOST, A::AT_LEAST, A::SAME_VALUE, A::OTHER_VALUE];
    functor.arity() == 2 && names.contains(&functor.name())
}

/// What a part of a body is to [`outline`].
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Goal,
    Expression,
    Data,
}

/// A body as a goal to compile, and the term to pass for each slot of that goal. As with `call/1`, the
/// arguments of its goals are passed. Gives nothing for a plain call, which needs no compiling, and
/// for a body with a goal that only the arguments can tell.
pub fn outline(terms: &mut Terms, body: Term) -> Option<(Frozen, Vec<Term>)> {
    let functor = terms.functor(body)?;
    if !is_control(functor) && !is_arithmetic(functor) && functor != Functor::new(Atom::EQUALS, 2) {
        return None;
    }
    let (mut passed, mut is_fixed) = (Vec::new(), true);
    let term = terms.rebuild((body, Role::Goal), |terms, (part, role)| match (terms.shape(part), role) {
        (Shape::Compound(name, args), Role::Goal | Role::Expression) if part.is_open() => {
            let functor = Functor::new(name, args.len());
            let has_goals = matches!(
                (terms.name(name), args.len()),
                ("forall", 2) | ("not" | "tnot" | "once" | "ignore", 1)
            );
            is_fixed &= name != Atom::COLON;
            let roles: SmallVec<[Role; 2]> = match role {
                Role::Goal if has_goals || is_control(functor) => [Role::Goal; 2].into(),
                Role::Goal if functor == Functor::new(Atom::IS, 2) => [Role::Data, Role::Expression].into(),
                Role::Goal if !is_arithmetic(functor) => SmallVec::new(),
                // A compiled right operand would raise its error before a variable on the left had raised its own.
                _ => [Role::Expression, Role::Data].into(),
            };
            let roles = roles.into_iter().chain(std::iter::repeat(Role::Data));
            Part::Compound(name, args.iter().copied().zip(roles).collect())
        }
        (_, Role::Goal) => {
            is_fixed &= !part.is_open();
            Part::Whole(part)
        }
        _ => {
            passed.push(part);
            Part::Whole(Term::slot(passed.len() as u32 - 1))
        }
    });
    is_fixed.then_some((Frozen { term, slots: passed.len() as u32 }, passed))
}
