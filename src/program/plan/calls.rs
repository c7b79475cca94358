//! The edges of the call graph: what a predicate calls, directly or through goals passed as data.

use super::building::{has_template, head_builds, is_template, library_builds};
use super::cost::Sketch;
use super::{Plan, Reach};
use crate::hash::{Map, Set};
use crate::program::{
    Body, Clause, Goal, Lowering, MetaArg, PredId, Program, Purity, TableMode, Tabling, translate_body,
};
use crate::term::{Atom, Frozen, Shape, Term, Terms};

/// What one predicate does by itself.
#[derive(Default)]
pub(super) struct Calls {
    pub edges: Vec<Edge>,
    /// Leaves out what its callees reach.
    pub reach: Reach,
    pub closures: Vec<(usize, MetaArg)>,
    pub cuts: bool,
    pub sketch: Sketch,
}

impl Calls {
    /// Sorted, and each once.
    pub fn callees(&self) -> Vec<PredId> {
        let mut callees: Vec<_> = self.edges.iter().map(|edge| edge.callee).collect();
        callees.sort_unstable();
        callees.dedup();
        callees
    }
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub callee: PredId,
    pub context: Context,
}

/// Where a call stands in its clause.
#[derive(Clone, Copy, Default)]
pub(super) struct Context {
    pub negated: bool,
    /// In a condition, or before a cut.
    pub committed: bool,
    /// In a goal that is passed as data.
    pub indirect: bool,
    /// The predicate that it is passed to, if that is not `call/N`.
    pub through: Option<PredId>,
}

impl Plan {
    /// The calls of `root` and of all the predicates it reaches that have not been analysed.
    pub(super) fn discover(&self, terms: &mut Terms, program: &mut Program, root: PredId) -> Discovered {
        let mut found = Discovered::default();
        found.add(root);
        let mut pending = vec![0];
        while !pending.is_empty() {
            let mut calls_more = Vec::new();
            while let Some(number) = pending.pop() {
                let calls = Scanner::new(terms, program, self, &found).predicate(found.preds[number]);
                for edge in &calls.edges {
                    if self.get(edge.callee).is_none() && found.number(edge.callee).is_none() {
                        pending.push(found.add(edge.callee));
                    }
                }
                if calls.closures.len() > found.calls[number].closures.len() {
                    calls_more.push(found.preds[number]);
                }
                found.calls[number] = calls;
            }
            // Some arguments turned out to be goals, so those who pass them are read again.
            if !calls_more.is_empty() {
                let is_stale =
                    |calls: &Calls| calls.edges.iter().any(|edge| calls_more.contains(&edge.callee));
                pending.extend((0..found.calls.len()).filter(|&number| is_stale(&found.calls[number])));
            }
        }
        found
    }

    /// The calls of a body, whose callees are analysed on the way.
    pub(super) fn calls_of_body(&mut self, terms: &mut Terms, program: &mut Program, body: &[Goal]) -> Calls {
        loop {
            let nothing = Discovered::default();
            let mut scanner = Scanner::new(terms, program, self, &nothing);
            scanner.clause(body);
            let calls = scanner.calls;
            if calls.edges.iter().all(|edge| self.get(edge.callee).is_some()) {
                return calls;
            }
            for edge in calls.edges {
                self.of(terms, program, edge.callee);
            }
        }
    }

    /// Whether the program holds a term that, as a goal or a closure, would call `pred`.
    pub fn is_mentioned(&mut self, terms: &Terms, program: &Program, pred: PredId) -> bool {
        let functor = program[pred].functor;
        let mentions = self.mentions.get_or_insert_with(|| mentions(terms, program));
        mentions.get(&functor.name()).is_some_and(|&arity| arity <= functor.arity())
    }
}

/// Predicates on their way to a verdict, numbered in the order of discovery.
#[derive(Default)]
pub(super) struct Discovered {
    pub preds: Vec<PredId>,
    pub calls: Vec<Calls>,
    numbers: Map<PredId, usize>,
}

impl Discovered {
    pub fn number(&self, pred: PredId) -> Option<usize> {
        self.numbers.get(&pred).copied()
    }

    pub fn calls_of(&self, pred: PredId) -> &Calls {
        &self.calls[self.numbers[&pred]]
    }

    fn add(&mut self, pred: PredId) -> usize {
        self.numbers.insert(pred, self.preds.len());
        self.preds.push(pred);
        self.calls.push(Calls::default());
        self.preds.len() - 1
    }
}

/// Stands for the arguments that `call/N` adds. No clause has a slot with this number.
const ADDED: Term = Term::slot(1 << 30);

struct Scanner<'a> {
    terms: &'a mut Terms,
    program: &'a mut Program,
    plan: &'a Plan,
    found: &'a Discovered,
    head: Term,
    /// Goals passed as data, with the module they are looked up in. They wait here since they nest freely.
    passed: Vec<(Term, MetaArg, Atom, Context)>,
    calls: Calls,
}

impl<'a> Scanner<'a> {
    fn new(terms: &'a mut Terms, program: &'a mut Program, plan: &'a Plan, found: &'a Discovered) -> Self {
        Scanner { terms, program, plan, found, head: Term::NIL, passed: Vec::new(), calls: Calls::default() }
    }

    fn predicate(mut self, pred: PredId) -> Calls {
        self.calls.reach = intrinsic_reach(self.terms, self.program, pred);
        self.calls.closures = declared_closures(self.program, pred).collect();
        self.calls.reach.builds |=
            self.program.clauses(pred).any(|clause| head_builds(self.terms, &self.program.clause(clause)));
        let mut has_lexical_rules = false;
        for clause in self.program.rules(pred) {
            let Clause { head, body, .. } = self.program.clause(clause);
            let is_one_unification = self.terms.unpack::<2>(body, Atom::EQUALS).is_some();
            let body = if is_one_unification {
                self.calls.reach.builds |= has_template(self.terms, body);
                Vec::new()
            } else {
                Lowering::clause(self.terms, self.program, clause).0
            };
            if body.iter().all(|goal| matches!(goal, Goal::Unify(..))) {
                has_lexical_rules = true;
                self.clause(&body);
            } else {
                self.head = head;
                self.clause(&body);
                self.calls.sketch.add_branch(&body);
            }
        }
        if has_lexical_rules {
            self.calls.sketch.add_branch(&[]);
        }
        self.calls.edges.shrink_to_fit();
        self.calls
    }

    fn clause(&mut self, body: &[Goal]) {
        self.body(body, Context::default(), self.calls.edges.len());
        while let Some((closure, kind, module, context)) = self.passed.pop() {
            self.closure(closure, kind, module, Context { indirect: true, ..context });
        }
    }

    /// A cut commits the calls from the edge numbered `scope` on.
    fn body(&mut self, body: &[Goal], context: Context, scope: usize) {
        for goal in body {
            match goal {
                &Goal::Unify(left, right) => {
                    self.calls.reach.builds |= is_template(left) || is_template(right)
                }
                Goal::Fail => {}
                &Goal::Call { pred, goal } => self.call(pred, goal, context),
                Goal::Meta { closure, extra } => {
                    self.calls.reach.builds |= extra.iter().copied().any(is_template);
                    let kind = MetaArg::Closure(u8::try_from(extra.len()).unwrap_or(u8::MAX));
                    self.passed.push((*closure, kind, Atom::USER, context));
                }
                Goal::Cut => {
                    self.calls.cuts = true;
                    self.calls.reach.worsen(Purity::Test);
                    self.calls.edges[scope..].iter_mut().for_each(|edge| edge.context.committed = true);
                    self.passed.iter_mut().for_each(|(.., context)| context.committed = true);
                }
                Goal::Not(inner) => self.test(inner, Context { negated: true, ..context }),
                Goal::Choice(branches) => {
                    for branch in branches {
                        if let Some(condition) = &branch.condition {
                            self.test(condition, Context { committed: true, ..context });
                        }
                        self.body(&branch.body, context, scope);
                    }
                }
            }
        }
    }

    fn test(&mut self, body: &[Goal], context: Context) {
        self.calls.reach.worsen(Purity::Test);
        self.body(body, context, self.calls.edges.len());
    }

    fn call(&mut self, callee: PredId, goal: Term, context: Context) {
        let builds = if self.program[callee].is_library() { library_builds } else { has_template };
        self.calls.reach.builds = self.calls.reach.builds || builds(self.terms, goal);
        if self.program[callee].builtin.is_some() && formats_to_term(self.terms, goal) {
            return self.calls.reach.worsen(Purity::Test);
        }
        self.calls.edges.push(Edge { callee, context });
        if self.program[callee].builtin.is_some() && reads_the_world(self.terms, goal) {
            self.calls.reach.worsen(Purity::Effect);
        }
        let closures = match (self.plan.get(callee), self.found.number(callee)) {
            (Some(node), _) => &node.closures[..],
            (None, Some(number)) => &self.found.calls[number].closures,
            (None, None) => return,
        };
        let predicate = &self.program[callee];
        let is_inferred = predicate.meta_args.is_empty() && !predicate.is_library();
        let module = if is_inferred { predicate.module } else { Atom::USER };
        for &(arg, kind) in closures {
            let through = context.through.filter(|_| kind == MetaArg::GrammarBody).or(Some(callee));
            self.passed.push((self.terms.args(goal)[arg], kind, module, Context { through, ..context }));
        }
    }

    fn closure(&mut self, closure: Term, kind: MetaArg, module: Atom, context: Context) {
        let (closure, kind, module) = unwrap_closure(self.terms, closure, kind, module);
        if closure.as_slot().is_some() {
            match self.terms.args(self.head).iter().position(|&arg| arg == closure) {
                Some(arg) if self.calls.closures.iter().any(|&(known, _)| known == arg) => {}
                Some(arg) => self.calls.closures.push((arg, kind)),
                None => self.calls.reach.open = true,
            }
        } else if self.terms.unpack::<2>(closure, Atom::COLON).is_some() {
            self.calls.reach.open = true;
        } else if let Some(body) = self.lower(closure, kind, module) {
            self.body(&body, context, self.calls.edges.len());
        }
    }

    /// Nothing for an ill-formed goal, which only raises an error.
    fn lower(&mut self, closure: Term, kind: MetaArg, module: Atom) -> Option<Body> {
        let slots = ADDED.as_slot()? + 1;
        let goal = match kind {
            MetaArg::GrammarBody => {
                translate_body(self.terms, Frozen { term: closure, slots }, ADDED, ADDED).ok()?.term
            }
            MetaArg::Closure(extra) => extend(self.terms, closure, &vec![ADDED; extra.into()])?,
            _ => closure,
        };
        let body = Lowering { terms: self.terms, program: self.program, slots }.body(goal, module).ok()?;
        Some(body)
    }
}

/// The goal that `call/N` makes of a closure.
pub(super) fn extend(terms: &mut Terms, closure: Term, extra: &[Term]) -> Option<Term> {
    let name = terms.functor(closure)?.name();
    let args = [terms.args(closure), extra].concat();
    Some(terms.callable(name, &args))
}

/// Strips the modules, the quantifiers and the parameters of a lambda from a goal passed as data.
pub(super) fn unwrap_closure(
    terms: &Terms,
    mut closure: Term,
    mut kind: MetaArg,
    mut module: Atom,
) -> (Term, MetaArg, Atom) {
    loop {
        closure = match (terms.shape(closure), kind) {
            (Shape::Compound(Atom::COLON, &[qualifier, inner]), _) => {
                let Some(qualifier) = qualifier.as_atom() else { break };
                module = qualifier;
                inner
            }
            (Shape::Compound(Atom::CARET, &[_, inner]), MetaArg::Quantified) => inner,
            (Shape::Compound(name, &[parameters, body]), MetaArg::Closure(extra))
                if terms.name(name) == ">>" =>
            {
                let parameters = terms.unpack(parameters, Atom::SLASH).map_or(parameters, |[_, list]| list);
                let taken = terms.items(parameters).map_or(0, |items| items.len().min(extra.into()));
                kind = MetaArg::Closure(extra - taken as u8);
                body
            }
            _ => break,
        };
    }
    (closure, kind, module)
}

pub(super) fn declared_closures(program: &Program, pred: PredId) -> impl Iterator<Item = (usize, MetaArg)> {
    let kinds = program[pred].meta_args.iter().copied().enumerate();
    kinds.filter(|(_, kind)| !matches!(kind, MetaArg::Data | MetaArg::Qualified))
}

/// What a predicate does that its clauses do not show.
pub(super) fn intrinsic_reach(terms: &Terms, program: &Program, pred: PredId) -> Reach {
    let predicate = &program[pred];
    let name = terms.name(predicate.functor.name());
    let is_primitive = predicate.is_library() && predicate.clause_count() == 0;
    let purity = match (predicate.builtin, name) {
        (Some(builtin), _) => builtin.purity,
        (_, "$phrase_list") if is_primitive => Purity::Logical,
        (_, "$clause") if is_primitive => Purity::Reflective,
        (_, "$abolish_tables" | "$erase_clause") if is_primitive => Purity::Effect,
        _ if is_primitive || predicate.is_moded() || predicate.is_restrained() => Purity::Test,
        _ => Purity::Logical,
    };
    let orders = matches!(name, "compare" | "@<" | "@>" | "@=<" | "@>=")
        || matches!(name, "sort" | "msort" | "keysort" | "$merge_sets" | "get_assoc");
    let joins = matches!(&predicate.tabling, Tabling::Declared { modes, .. }
        if modes.iter().any(|mode| matches!(mode, TableMode::Lattice(_) | TableMode::PartialOrder(_) | TableMode::Sum)));
    Reach {
        purity,
        undefined: (is_primitive && name == "$undefined") || predicate.is_restrained(),
        builds: is_primitive || joins,
        dynamic: predicate.dynamic || purity == Purity::Reflective || joins,
        compares: (is_primitive && orders) || predicate.is_moded(),
        ..Reach::default()
    }
}

/// Whether a goal evaluates a random number or a clock.
pub fn reads_the_world(terms: &Terms, goal: Term) -> bool {
    use Atom as A;
    let Shape::Compound(
        A::IS | A::LESS | A::GREATER | A::AT_MOST | A::AT_LEAST | A::SAME_VALUE | A::OTHER_VALUE,
        args,
    ) = terms.shape(goal)
    else {
        return false;
    };
    let (mut pending, mut seen) = (args.to_vec(), Set::default());
    while let Some(term) = pending.pop() {
        let Some(functor) = terms.functor(term).filter(|_| seen.insert(term)) else { continue };
        if matches!(terms.name(functor.name()), "random" | "random_float" | "cputime" | "realtime") {
            return true;
        }
        pending.extend(terms.args(term));
    }
    false
}

/// Whether a goal is `format/3` with a term, and no stream, to take its output.
fn formats_to_term(terms: &Terms, goal: Term) -> bool {
    let Shape::Compound(name, &[output, _, _]) = terms.shape(goal) else { return false };
    terms.name(name) == "format"
        && matches!(terms.shape(output), Shape::Compound(kind, _) if matches!(terms.name(kind), "atom" | "string" | "codes" | "chars"))
}

/// The names that occur in the arguments of the user's static clauses, each with its least arity.
fn mentions(terms: &Terms, program: &Program) -> Map<Atom, usize> {
    let mut least = Map::default();
    let mut seen = Set::default();
    let reads_words = |goal| terms.args(goal).last().is_some_and(|&input| terms.cons(input).is_some());
    let is_static = |&pred: &PredId| !program[pred].is_library() && !program[pred].dynamic;
    for clause in program.predicates().filter(is_static).flat_map(|pred| program.clauses(pred)) {
        let mut goals = vec![program.clause(clause).head, program.clause(clause).body];
        let mut data = Vec::new();
        while let Some(goal) = goals.pop() {
            match terms.functor(goal).map(|functor| functor.name()) {
                Some(Atom::COMMA | Atom::SEMICOLON | Atom::ARROW | Atom::SOFT_ARROW | Atom::NOT) => {
                    goals.extend(terms.args(goal));
                }
                Some(Atom::EQUALS) if program.clause(clause).is_grammar_rule && reads_words(goal) => {}
                // This is how a rule with `=>` matches its head.
                _ if terms.args(goal).last() == Some(&program.clause(clause).head) => {}
                _ => {
                    // What is passed to a declared meta-predicate is called there, and has its edge.
                    let callee = terms.functor(goal).and_then(|functor| program.find(Atom::SYSTEM, functor));
                    let is_goal = |arg| {
                        callee.is_some_and(|callee| {
                            declared_closures(program, callee).any(|(closure, _)| closure == arg)
                        })
                    };
                    for (number, &arg) in terms.args(goal).iter().enumerate() {
                        if is_goal(number) { &mut goals } else { &mut data }.push(arg);
                    }
                }
            }
        }
        while let Some(term) = data.pop() {
            let Some(functor) = terms.functor(term).filter(|_| seen.insert(term)) else { continue };
            let arity = least.entry(functor.name()).or_insert(usize::MAX);
            *arity = functor.arity().min(*arity);
            data.extend(terms.args(term));
        }
    }
    least
}
