//! From clauses to rules, by running them on variables in place of values.
//!
//! A predicate that is not tabled is unfolded into its caller, and a disjunction becomes several rules, so a rule has
//! as many solutions as Prolog would find. Goals are taken in the order written. There is no result for whatever
//! depends on that order, such as a cut, or a test of a variable that may not be bound.

use super::arithmetic::{Expression, Operator, Test};
use super::index::Mask;
use super::kept::Kept;
use super::rule::{Arg, Atom, Literal, Rule, Source, Var};
use crate::program::{Branch, ClauseId, Goal, Lowering, Plan, PredId, Program, Tabled};
use crate::term::{Term, Terms};

/// Larger rules are left to the machine. These bound the native stack too.
const MOST_WAYS: usize = 128;
const MOST_LITERALS: usize = 48;
const DEEPEST: usize = 24;
const MOST_GOALS: usize = 4096;

/// What is known of a variable of a clause.
#[derive(Clone, Copy, PartialEq)]
enum Cell {
    Free,
    /// Free, unless the caller has bound it.
    Open,
    Alias(usize),
    Bound(Arg),
    /// Bound by the first solution of a condition, which depends on the order.
    Committed,
}

/// One way through the goals so far.
#[derive(Clone, Default)]
struct Way {
    cells: Vec<Cell>,
    body: Vec<Literal>,
}

/// An argument, with the aliases followed.
#[derive(Clone, Copy, PartialEq)]
enum Value {
    Bound(Arg),
    Unbound(usize),
}

pub struct Lowerer<'a> {
    pub terms: &'a mut Terms,
    program: &'a mut Program,
    plan: &'a mut Plan,
    kept: &'a mut Kept,
    cells: usize,
    vars: usize,
    depth: usize,
    goals: usize,
}

impl Way {
    fn cell(&self, number: usize) -> Cell {
        self.cells.get(number).copied().unwrap_or(Cell::Free)
    }

    fn set(&mut self, number: usize, cell: Cell) {
        self.cells.resize(self.cells.len().max(number + 1), Cell::Free);
        self.cells[number] = cell;
    }

    /// The slots of a clause are the cells from `base` on.
    fn value(&self, term: Term, base: usize) -> Option<Value> {
        let Some(slot) = term.as_slot() else {
            return (!term.is_open()).then_some(Value::Bound(Arg::Const(term)));
        };
        let mut number = base + slot as usize;
        loop {
            match self.cell(number) {
                Cell::Free | Cell::Open => return Some(Value::Unbound(number)),
                Cell::Alias(other) => number = other,
                Cell::Bound(arg) => return Some(Value::Bound(arg)),
                Cell::Committed => return None,
            }
        }
    }

    fn arg(&self, term: Term, base: usize) -> Option<Arg> {
        if let Value::Bound(arg) = self.value(term, base)? { Some(arg) } else { None }
    }

    fn has_failed(&self) -> bool {
        self.body.last() == Some(&Literal::FAIL)
    }

    /// The ways that are left of it after a failure. What came before must still be shown to raise no error.
    fn fail(mut self) -> Vec<Way> {
        let may_raise =
            |literal: &Literal| !literal.atom().is_some_and(|atom| matches!(atom.source, Source::Kept(_)));
        let is_kept = self.body.iter().any(may_raise);
        self.body.push(Literal::FAIL);
        Vec::from_iter(is_kept.then_some(self))
    }

    /// Returns whether it may succeed.
    fn unify(&mut self, left: Value, right: Value) -> bool {
        match (left, right) {
            _ if left == right => {}
            (Value::Bound(Arg::Const(_)), Value::Bound(Arg::Const(_))) => return false,
            (Value::Bound(left), Value::Bound(right)) => self.body.push(Literal::Same(left, right)),
            (Value::Bound(arg), Value::Unbound(cell)) | (Value::Unbound(cell), Value::Bound(arg)) => {
                self.set(cell, Cell::Bound(arg))
            }
            (Value::Unbound(left), Value::Unbound(right)) if self.cell(left) == Cell::Open => {
                self.set(right, Cell::Alias(left))
            }
            (Value::Unbound(left), Value::Unbound(right)) => self.set(left, Cell::Alias(right)),
        }
        true
    }
}

impl<'a> Lowerer<'a> {
    pub fn new(
        terms: &'a mut Terms,
        program: &'a mut Program,
        plan: &'a mut Plan,
        kept: &'a mut Kept,
    ) -> Self {
        Lowerer { terms, program, plan, kept, cells: 0, vars: 0, depth: 0, goals: 0 }
    }

    /// The rules for the solutions of a goal that has so many slots. With `is_open`, `head` may be bound by a caller.
    pub fn query(&mut self, body: &[Goal], slots: u32, head: &[Term], is_open: bool) -> Option<Vec<Rule>> {
        let mut way = self.begin(slots as usize);
        head.iter()
            .filter_map(|term| term.as_slot())
            .filter(|_| is_open)
            .for_each(|slot| way.set(slot as usize, Cell::Open));
        let ways = self.sequence(body, 0, vec![way])?;
        ways.into_iter().map(|way| self.rule(way, head)).collect()
    }

    /// The rules of a tabled predicate, for calls in which the `given` arguments are bound.
    pub fn tabled(&mut self, pred: PredId, given: Mask) -> Option<Vec<Rule>> {
        let arity = self.program[pred].functor.arity();
        let mut way = self.begin(arity);
        for column in 0..arity {
            way.set(column, if given.has(column) { Cell::Bound(self.fresh()) } else { Cell::Open });
        }
        let head = Vec::from_iter((0..arity as u32).map(Term::slot));
        let ways = self.unfold(pred, &head, 0, &way)?;
        ways.into_iter().map(|way| self.rule(way, &head)).collect()
    }

    fn begin(&mut self, cells: usize) -> Way {
        (self.cells, self.vars, self.depth, self.goals) = (cells, 0, 0, 0);
        Way::default()
    }

    fn rule(&self, way: Way, head: &[Term]) -> Option<Rule> {
        let arg = |&term| if way.has_failed() { Some(Arg::PADDING) } else { way.arg(term, 0) };
        let head = head.iter().map(arg).collect::<Option<_>>()?;
        Some(Rule { head: padded(head)?, body: way.body, vars: self.vars })
    }

    fn fresh(&mut self) -> Arg {
        self.vars += 1;
        Arg::Var(self.vars - 1)
    }

    fn sequence(&mut self, goals: &[Goal], base: usize, mut ways: Vec<Way>) -> Option<Vec<Way>> {
        self.depth = Some(self.depth + 1).filter(|&depth| depth <= DEEPEST)?;
        for goal in goals {
            for way in std::mem::take(&mut ways) {
                self.goals = Some(self.goals + 1).filter(|&goals| goals <= MOST_GOALS)?;
                ways.extend(self.goal(goal, base, way)?);
            }
            (ways.len() <= MOST_WAYS && ways.iter().all(|way| way.body.len() <= MOST_LITERALS))
                .then_some(())?;
        }
        self.depth -= 1;
        Some(ways)
    }

    fn goal(&mut self, goal: &Goal, base: usize, mut way: Way) -> Option<Vec<Way>> {
        match goal {
            _ if way.has_failed() => Some(vec![way]),
            &Goal::Unify(left, right) => {
                let may_succeed = way.unify(way.value(left, base)?, way.value(right, base)?);
                Some(if may_succeed { vec![way] } else { way.fail() })
            }
            &Goal::Call { pred, goal } => self.call(pred, goal, base, way),
            Goal::Fail => Some(way.fail()),
            Goal::Not(goals) => {
                let first_own = self.vars;
                let inner = self.aside(goals, base, &way)?;
                way.body.extend(inner.into_iter().map(|inner| negation(inner.body, first_own)));
                Some(vec![way])
            }
            Goal::Choice(branches) => self.choice(branches, base, way),
            Goal::Meta { .. } | Goal::Cut => None,
        }
    }

    /// The ways through goals whose bindings do not simply last, each with only its own literals.
    fn aside(&mut self, goals: &[Goal], base: usize, way: &Way) -> Option<Vec<Way>> {
        let ways = self.sequence(goals, base, vec![Way { cells: way.cells.clone(), body: Vec::new() }])?;
        let open = || (0..way.cells.len()).filter(|&cell| way.cell(cell) == Cell::Open);
        ways.iter().all(|inner| open().all(|cell| inner.cell(cell) == Cell::Open)).then_some(ways)
    }

    fn choice(&mut self, branches: &[Branch], base: usize, mut way: Way) -> Option<Vec<Way>> {
        let mut ways = Vec::new();
        for Branch { condition, soft, body } in branches {
            let mut taken = way.clone();
            if let Some(condition) = condition {
                let (first_own, cells) = (self.vars, self.cells);
                let inner = self.aside(condition, base, &way).filter(|_| !soft)?;
                for cell in
                    (0..cells).filter(|&cell| inner.iter().any(|inner| inner.cell(cell) != way.cell(cell)))
                {
                    // Both of two variables that were made one are lost.
                    inner.iter().for_each(|inner| {
                        if let Cell::Alias(other) = inner.cell(cell) {
                            taken.set(other, Cell::Committed)
                        }
                    });
                    taken.set(cell, Cell::Committed);
                }
                let failure = Vec::from_iter(inner.into_iter().map(|inner| negation(inner.body, first_own)));
                taken.body.push(negation(failure.clone(), first_own));
                way.body.extend(failure);
            }
            ways.extend(self.sequence(body, base, vec![taken])?);
        }
        Some(ways)
    }

    fn call(&mut self, pred: PredId, goal: Term, base: usize, way: Way) -> Option<Vec<Way>> {
        let args = self.terms.args(goal).to_vec();
        if self.program[pred].is_library() {
            return self.library(pred, &args, base, way);
        }
        (self.program[pred].defined && !self.program[pred].is_restrained()).then_some(())?;
        match self.plan.of(self.terms, self.program, pred).tabled {
            Tabled::No => self.unfold(pred, &args, base, &way),
            Tabled::Yes => Some(vec![self.atom(Source::Tabled(pred), &args, base, way)?]),
            Tabled::UnlessBound(_) => None,
        }
    }

    fn atom(&mut self, source: Source, terms: &[Term], base: usize, mut way: Way) -> Option<Way> {
        let bound = (0..terms.len().min(Mask::WIDEST))
            .filter(|&column| way.arg(terms[column], base).is_some())
            .collect();
        let args = terms.iter().map(|&term| self.bind(term, base, &mut way)).collect::<Option<_>>()?;
        way.body.push(Literal::Atom(Atom { source, args: padded(args)?, bound }));
        Some(way)
    }

    /// The argument for a term that the next literal will bind, unless it is bound.
    fn bind(&mut self, term: Term, base: usize, way: &mut Way) -> Option<Arg> {
        if let Value::Unbound(cell) = way.value(term, base)? {
            way.set(cell, Cell::Bound(self.fresh()));
        }
        way.arg(term, base)
    }

    fn unfold(&mut self, pred: PredId, args: &[Term], base: usize, way: &Way) -> Option<Vec<Way>> {
        let (facts, clauses) = self.kept.facts_of(self.terms, self.program, pred, MOST_WAYS)?;
        let mut ways = Vec::new();
        if let Some(facts) = facts {
            ways.push(self.atom(Source::Kept(facts), args, base, way.clone())?);
        }
        for clause in clauses {
            ways.extend(self.clause(clause, args, base, way.clone())?);
        }
        Some(if ways.is_empty() { way.clone().fail() } else { ways })
    }

    fn clause(&mut self, clause: ClauseId, args: &[Term], base: usize, mut way: Way) -> Option<Vec<Way>> {
        let (goals, slots) = Lowering::clause(self.terms, self.program, clause);
        let own_base = self.cells;
        self.cells += slots as usize;
        for (&param, &arg) in self.terms.args(self.program.clause(clause).head).iter().zip(args) {
            if !way.unify(way.value(param, own_base)?, way.value(arg, base)?) {
                return Some(Vec::new());
            }
        }
        self.sequence(&goals, own_base, vec![way])
    }

    fn library(&mut self, pred: PredId, args: &[Term], base: usize, mut way: Way) -> Option<Vec<Way>> {
        let name = self.terms.name(self.program[pred].functor.name());
        let literal = match (name, args) {
            ("is", &[value, expression]) => {
                let expression = self.expression(expression, base, &way)?;
                Literal::Is(self.bind(value, base, &mut way)?, expression)
            }
            ("==", &[left, right]) => Literal::Same(way.arg(left, base)?, way.arg(right, base)?),
            ("member" | "memberchk", &[item, list]) => {
                let mut items =
                    self.terms.items(list).ok().filter(|items| (1..=MOST_WAYS).contains(&items.len()))?;
                if name == "memberchk" {
                    way.arg(item, base).filter(|_| !list.is_open())?;
                    items.sort_by_key(|item| item.bits());
                    items.dedup();
                }
                let ways =
                    items.into_iter().map(|other| self.goal(&Goal::Unify(item, other), base, way.clone()));
                return Some(ways.collect::<Option<Vec<_>>>()?.concat());
            }
            _ => {
                let test = Test::named(name, args.len())?;
                let side = |term| match test {
                    Test::Values(_) => self.expression(term, base, &way),
                    _ => way.arg(term, base).map(Expression::Arg),
                };
                Literal::Test(test, side(args[0])?, side(args[args.len() - 1])?)
            }
        };
        way.body.push(literal);
        Some(vec![way])
    }

    fn expression(&self, term: Term, base: usize, way: &Way) -> Option<Expression> {
        let Some((functor, operands)) = self.terms.parts(term) else {
            return way.arg(term, base).map(Expression::Arg);
        };
        (term.size() as usize <= MOST_LITERALS).then_some(())?;
        let operator = Operator::named(self.terms.name(functor.name()), functor.arity())?;
        let operands = operands.iter().map(|&operand| self.expression(operand, base, way));
        Some(Expression::Apply(operator, operands.collect::<Option<_>>()?))
    }
}

/// The variables from `first_own` on are the negation's own.
fn negation(body: Vec<Literal>, first_own: Var) -> Literal {
    let outer = body.iter().flat_map(Literal::vars).filter(|&var| var < first_own).collect();
    Literal::Not { body, outer }
}

/// A row has at least one column, and leaves room in a [`Mask`] for one more.
fn padded(args: Vec<Arg>) -> Option<Vec<Arg>> {
    (args.len() < Mask::WIDEST).then(|| if args.is_empty() { vec![Arg::PADDING] } else { args })
}
