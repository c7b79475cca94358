//! Clause bodies with their control constructs taken apart and their predicates looked up.

use super::{ClauseId, MetaArg, PredId, Program, conjuncts, library, translate_body};
use crate::term::{Atom, Frozen, Functor, Shape, Term, Terms};

/// How deep control constructs may lie within each other. Chains of `,` and of `;` do not count.
pub const MAX_NESTING: usize = 200;

/// A conjunction.
pub type Body = Vec<Goal>;

#[derive(Clone, Debug)]
pub enum Goal {
    Unify(Term, Term),
    /// A call of any predicate, built-in or undefined too.
    Call {
        pred: PredId,
        goal: Term,
    },
    /// `call/N` of something that is not known until then. `closure` may be `Module:Closure`.
    Meta {
        closure: Term,
        extra: Vec<Term>,
    },
    Cut,
    Fail,
    /// A chain of `;`, `->` and `*->`. A cut in a condition is local to it.
    Choice(Vec<Branch>),
    /// `\+`, `not/1`, `tnot/1` and `forall/2`. A cut inside is local.
    Not(Body),
}

#[derive(Clone, Debug)]
pub struct Branch {
    /// When it holds, the later branches are dropped.
    pub condition: Option<Body>,
    /// Whether the condition keeps its other solutions, as with `*->`.
    pub soft: bool,
    pub body: Body,
}

#[derive(Clone, Copy, Debug)]
pub enum BodyError {
    Unbound,
    NotCallable(Term),
    NotAList(Term),
    TooDeep,
}

impl Goal {
    /// Visits the terms of a goal, but not those of the goals within it.
    pub fn each_term(&self, mut visit: impl FnMut(Term)) {
        match self {
            Goal::Unify(left, right) => [*left, *right].into_iter().for_each(visit),
            Goal::Call { goal, .. } => visit(*goal),
            Goal::Meta { closure, extra } => std::iter::once(closure).chain(extra).copied().for_each(visit),
            Goal::Cut | Goal::Fail | Goal::Choice(_) | Goal::Not(_) => {}
        }
    }

    /// Replaces the terms of the goals at all depths.
    pub fn map_terms(goals: &mut [Goal], map: &mut impl FnMut(Term) -> Term) {
        for goal in goals {
            match goal {
                Goal::Unify(left, right) => (*left, *right) = (map(*left), map(*right)),
                Goal::Call { goal, .. } => *goal = map(*goal),
                Goal::Meta { closure, extra } => {
                    std::iter::once(closure).chain(extra).for_each(|term| *term = map(*term))
                }
                Goal::Not(inner) => Goal::map_terms(inner, map),
                Goal::Choice(branches) => {
                    for Branch { condition, body, .. } in branches {
                        condition.iter_mut().chain([body]).for_each(|goals| Goal::map_terms(goals, map));
                    }
                }
                Goal::Cut | Goal::Fail => {}
            }
        }
    }

    /// Whether a cut among the goals reaches beyond them.
    pub fn cuts(goals: &[Goal]) -> bool {
        goals.iter().any(|goal| match goal {
            Goal::Choice(branches) => branches.iter().any(|branch| Goal::cuts(&branch.body)),
            goal => matches!(goal, Goal::Cut),
        })
    }

    /// Whether look-ahead can tell it what comes next; see [`Site`](super::Site).
    pub fn has_site(&self) -> bool {
        matches!(self, Goal::Call { .. } | Goal::Meta { .. } | Goal::Choice(_))
    }

    /// Visits the goals of a body at all depths, in the order written, each before its parts.
    pub fn walk<'a>(body: &'a [Goal], visit: &mut impl FnMut(&'a Goal)) {
        for goal in body {
            visit(goal);
            match goal {
                Goal::Not(inner) => Goal::walk(inner, visit),
                Goal::Choice(branches) => {
                    for branch in branches {
                        Goal::walk(branch.condition.as_deref().unwrap_or_default(), visit);
                        Goal::walk(&branch.body, visit);
                    }
                }
                _ => {}
            }
        }
    }
}

/// Whether a goal holds a cut that reaches the rule.
pub fn cuts(terms: &Terms, goal: Term) -> bool {
    let mut pending = vec![goal];
    while let Some(goal) = pending.pop() {
        match terms.shape(goal) {
            Shape::Atom(Atom::CUT | Atom::DOLLAR) => return true,
            Shape::Compound(Atom::COMMA | Atom::SEMICOLON | Atom::BAR, parts @ [_, _]) => {
                pending.extend(parts)
            }
            Shape::Compound(Atom::ARROW | Atom::SOFT_ARROW | Atom::COLON, &[_, then]) => pending.push(then),
            _ => {}
        }
    }
    false
}

/// Turns frozen terms into bodies.
pub struct Lowering<'a> {
    pub terms: &'a mut Terms,
    pub program: &'a mut Program,
    /// How many slots are in use. `phrase/2,3` may add some.
    pub slots: u32,
}

/// Has each `dif/2` between a word and a constant come just after the word is read, and not just before. On a given
/// input that is the same, and the goal need not wait.
pub fn put_off_difs(terms: &Terms, program: &Program, body: &mut [Goal]) {
    for read in 0..body.len() {
        let word = match &mut body[read] {
            Goal::Unify(_, words) if let Some((word, _)) = terms.cons(*words) => word,
            Goal::Choice(branches) => {
                branches.iter_mut().for_each(|branch| put_off_difs(terms, program, &mut branch.body));
                continue;
            }
            _ => continue,
        };
        let is_dif = |goal: &&Goal| match **goal {
            Goal::Call { pred, goal } if program[pred].is_library() => (terms.unpack(goal, Atom::DIF))
                .is_some_and(|[a, b]| (a == word && !b.is_open()) || (b == word && !a.is_open())),
            _ => false,
        };
        let count = body[..read].iter().rev().take_while(is_dif).count();
        body[read - count..=read].rotate_right(1);
    }
}

impl<'a> Lowering<'a> {
    /// The body of a clause, without its weight, and the number of its slots. Clauses are checked when they are added.
    pub fn clause(terms: &'a mut Terms, program: &'a mut Program, clause: ClauseId) -> (Body, u32) {
        let clause = program.clause(clause);
        let module = program[clause.pred].module;
        let mut lowering = Lowering { terms, program, slots: clause.slots };
        let mut goals = conjuncts(lowering.terms, clause.body);
        goals.retain(|goal| lowering.program.written_weight(lowering.terms, module, *goal).is_none());
        let body = lowering.conjunction(&goals, module, 0).unwrap_or_else(|_| vec![Goal::Fail]);
        (body, lowering.slots)
    }

    pub fn body(&mut self, term: Term, module: Atom) -> Result<Body, BodyError> {
        self.nested(term, module, 0)
    }

    fn nested(&mut self, term: Term, module: Atom, depth: usize) -> Result<Body, BodyError> {
        if depth > MAX_NESTING {
            return Err(BodyError::TooDeep);
        }
        self.conjunction(&conjuncts(self.terms, term), module, depth)
    }

    fn conjunction(&mut self, goals: &[Term], module: Atom, depth: usize) -> Result<Body, BodyError> {
        let (mut body, mut goals) = (Vec::with_capacity(goals.len()), goals.iter().copied());
        while let Some(goal) = goals.next() {
            if goal == Atom::DOLLAR.into() && self.is_library(module, Functor::new(Atom::DOLLAR, 0)) {
                // It cuts, and declares the rest of the conjunction deterministic.
                body.push(Goal::Cut);
                let rest = goals.rev().reduce(|later, goal| self.terms.compound(Atom::COMMA, &[goal, later]));
                if let Some(rest) = rest.map(|rest| self.terms.compound(Atom::DOLLAR, &[rest])) {
                    self.goal(rest, module, depth + 1, &mut body)?;
                }
                break;
            }
            self.goal(goal, module, depth + 1, &mut body)?;
        }
        Ok(body)
    }

    fn is_library(&self, module: Atom, functor: Functor) -> bool {
        self.program.find(module, functor).is_some_and(|pred| self.program[pred].is_library())
    }

    fn goal(&mut self, term: Term, module: Atom, depth: usize, body: &mut Body) -> Result<(), BodyError> {
        let goal = match self.terms.shape(term) {
            Shape::Atom(Atom::TRUE) => return Ok(()),
            Shape::Atom(Atom::FAIL | Atom::FALSE) => Goal::Fail,
            Shape::Atom(Atom::CUT) => Goal::Cut,
            Shape::Compound(Atom::EQUALS, &[left, right]) => Goal::Unify(left, right),
            Shape::Compound(Atom::NOT, &[inner]) => Goal::Not(self.nested(inner, module, depth)?),
            Shape::Compound(Atom::SEMICOLON | Atom::BAR | Atom::ARROW | Atom::SOFT_ARROW, [_, _]) => {
                self.choice(term, module, depth)?
            }
            Shape::Compound(Atom::COLON, &[qualifier, inner]) => match qualifier.as_atom() {
                Some(module) => return self.nested(inner, module, depth).map(|goals| body.extend(goals)),
                None => Goal::Meta { closure: term, extra: Vec::new() },
            },
            Shape::Compound(Atom::CALL, &[closure, ref extra @ ..]) => {
                let extra = extra.to_vec();
                Goal::Meta { closure: self.qualify(closure, module), extra }
            }
            Shape::Slot(_) => Goal::Meta { closure: self.qualify(term, module), extra: Vec::new() },
            _ => {
                let functor = self.terms.functor(term).ok_or(BodyError::NotCallable(term))?;
                let pred = self.program.resolve(module, functor);
                library::fetch(self.terms, self.program, pred);
                let in_line =
                    self.program[pred].is_library().then(|| self.in_line(term, functor, module, depth));
                if let Some(goals) = in_line.flatten() {
                    body.extend(goals);
                    return Ok(());
                }
                Goal::Call { pred, goal: self.qualify_args(term, pred, module) }
            }
        };
        body.push(goal);
        Ok(())
    }

    fn choice(&mut self, term: Term, module: Atom, depth: usize) -> Result<Goal, BodyError> {
        let mut branches = Vec::new();
        let mut rest = Some(term);
        while let Some(mut first) = rest.take() {
            if let Shape::Compound(Atom::SEMICOLON | Atom::BAR, &[left, right]) = self.terms.shape(first) {
                (first, rest) = (left, Some(right));
            }
            branches.push(match self.terms.shape(first) {
                Shape::Compound(arrow @ (Atom::ARROW | Atom::SOFT_ARROW), &[condition, then]) => Branch {
                    condition: Some(self.nested(condition, module, depth)?),
                    soft: arrow == Atom::SOFT_ARROW,
                    body: self.nested(then, module, depth)?,
                },
                _ => Branch { condition: None, soft: false, body: self.nested(first, module, depth)? },
            });
        }
        Ok(Goal::Choice(branches))
    }

    /// Opens up a library predicate that only arranges the goals it is given. Ill-formed ones are
    /// left to the predicate itself, which raises the error when it is called.
    fn in_line(&mut self, term: Term, functor: Functor, module: Atom, depth: usize) -> Option<Body> {
        let committed = |condition| Branch { condition: Some(condition), soft: false, body: Vec::new() };
        let goal = match (self.terms.name(functor.name()), self.terms.args(term)) {
            ("not" | "tnot", &[inner]) => Goal::Not(self.nested(inner, module, depth).ok()?),
            ("once", &[inner]) => Goal::Choice(vec![committed(self.nested(inner, module, depth).ok()?)]),
            ("ignore", &[inner]) => {
                Goal::Choice(vec![committed(self.nested(inner, module, depth).ok()?), committed(Vec::new())])
            }
            ("forall", &[condition, action]) => {
                let mut counterexample = self.nested(condition, module, depth).ok()?;
                counterexample.push(Goal::Not(self.nested(action, module, depth).ok()?));
                Goal::Not(counterexample)
            }
            ("if_", &[condition, then, otherwise]) => {
                return self.reified([condition, then, otherwise], module, depth);
            }
            ("phrase", &[grammar, input]) => return self.phrase(grammar, [input, Term::NIL], module, depth),
            ("phrase", &[grammar, input, rest]) => return self.phrase(grammar, [input, rest], module, depth),
            _ => return None,
        };
        Some(vec![goal])
    }

    /// `if_/3`, so that the plan sees a recursion through its branches as it sees any other.
    fn reified(
        &mut self,
        [condition, then, otherwise]: [Term; 3],
        module: Atom,
        depth: usize,
    ) -> Option<Body> {
        if cuts(self.terms, then) || cuts(self.terms, otherwise) {
            return None;
        }
        let truth = Term::slot(self.slots);
        self.slots += 1;
        let call = match self.terms.functor(condition).filter(|functor| functor.name() != Atom::COLON) {
            Some(functor) => {
                self.terms.compound(functor.name(), &[self.terms.args(condition), &[truth]].concat())
            }
            None => self.terms.compound(Atom::CALL, &[condition, truth]),
        };
        let [identical, check] = ["==", "$must_be_false"].map(|name| self.terms.atom(name));
        let (holds, fails) =
            (self.terms.compound(identical, &[truth, Term::TRUE]), self.terms.compound(check, &[truth]));
        let branches = [
            self.terms.compound(Atom::ARROW, &[holds, then]),
            self.terms.compound(Atom::COMMA, &[fails, otherwise]),
        ];
        let choice = self.terms.compound(Atom::SEMICOLON, &branches);
        let whole = self.terms.compound(Atom::COMMA, &[call, choice]);
        self.nested(whole, module, depth).ok()
    }

    fn phrase(&mut self, grammar: Term, mut ends: [Term; 2], module: Atom, depth: usize) -> Option<Body> {
        self.terms.key(grammar).filter(|&key| key != Functor::new(Atom::COLON, 2).cell())?;
        let mut body = Vec::new();
        for end in &mut ends {
            if *end != Term::NIL && self.terms.cons(*end).is_none() {
                let (check, list) = (self.terms.atom("$phrase_list"), Term::slot(self.slots));
                self.slots += 1;
                let pred = self.program.resolve(Atom::SYSTEM, Functor::new(check, 2));
                body.push(Goal::Call { pred, goal: self.terms.compound(check, &[*end, list]) });
                *end = list;
            }
        }
        let goal =
            translate_body(self.terms, Frozen { term: grammar, slots: self.slots }, ends[0], ends[1]).ok()?;
        self.slots = goal.slots;
        body.extend(self.nested(goal.term, module, depth).ok()?);
        // A cut in the grammar body must not reach the clause.
        let mut cuts = false;
        Goal::walk(&body, &mut |goal| cuts |= matches!(goal, Goal::Cut));
        (!cuts).then_some(body)
    }

    /// Goals that are passed around mean those of `user` unless they say otherwise.
    fn qualify(&mut self, term: Term, module: Atom) -> Term {
        match module {
            Atom::USER | Atom::SYSTEM => term,
            _ => self.terms.compound(Atom::COLON, &[module.into(), term]),
        }
    }

    fn qualify_args(&mut self, goal: Term, pred: PredId, module: Atom) -> Term {
        let predicate = &self.program[pred];
        if predicate.meta_args.is_empty() || matches!(module, Atom::USER | Atom::SYSTEM) {
            return goal;
        }
        let (name, kinds) = (predicate.functor.name(), predicate.meta_args.clone());
        let mut args = self.terms.args(goal).to_vec();
        for (arg, _) in args.iter_mut().zip(kinds).filter(|(_, kind)| *kind != MetaArg::Data) {
            *arg = self.qualify(*arg, module);
        }
        self.terms.compound(name, &args)
    }
}
