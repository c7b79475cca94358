//! Choosing the order of a join, by the sizes of its relations.

use super::arithmetic::{Expression, Test};
use super::index::Mask;
use super::kept::Kept;
use super::rows::Keeping;
use super::rule::{Arg, Atom, Bound, Literal, RelationId, Rule, Source, Var};
use crate::term::Term;

/// What is assumed of a relation that is still being derived, and of how often a rule will be entered.
const ASSUMED_ROWS: f64 = 1e6;
const ASSUMED_VARIETY: f64 = 1e4;
const ASSUMED_ENTRIES: f64 = 1e4;
/// What it costs to index a row, where reading one costs 1.
const INDEXING: f64 = 2.0;

/// A rule as nested loops. Each variable and each constant has a register.
pub struct Plan {
    pub registers: Vec<Term>,
    /// How a row that it is entered with is taken in.
    pub entry: Pattern,
    pub steps: Vec<Step>,
    pub head: Vec<Var>,
    /// The columns in which the rows agree that it is entered with together. Its last step reads their others.
    pub grouping: Option<Mask>,
    /// If the last step reads rows whose solutions differ in one value: its column there and in the head.
    pub line: Option<(usize, usize)>,
}

/// Pairs of a column and a register. A row's values are put in some, and must then equal those of others.
#[derive(Default)]
pub struct Pattern {
    pub binds: Vec<(usize, Var)>,
    pub checks: Vec<(usize, Var)>,
}

impl Pattern {
    fn line(&self, head: &[Arg]) -> Option<(usize, usize)> {
        let column_of =
            |var: Var| self.binds.iter().find(|&&(_, bound)| bound == var).map(|&(column, _)| column);
        let mut varying =
            head.iter().zip(0..).filter_map(|(arg, place)| Some((column_of(arg.var()?)?, place)));
        let checks_itself = self.checks.iter().any(|&(_, var)| column_of(var).is_some());
        varying.next().filter(|_| varying.next().is_none() && !checks_itself)
    }
}

pub enum Step {
    Scan(Scan),
    Not(Vec<Step>),
    Copy {
        to: Var,
        from: Var,
    },
    Same(Var, Var),
    Is {
        value: Var,
        is_bound: bool,
        expression: Expression,
    },
    Test(Test, Expression, Expression),
    /// A solution of the rule, or of the negation in hand.
    Emit,
    Found,
}

pub struct Scan {
    pub relation: RelationId,
    pub is_own: bool,
    pub access: Access,
    /// The registers of the bound columns.
    pub key: Vec<Var>,
    pub pattern: Pattern,
    /// Whether a second row that fits could add nothing.
    pub is_once: bool,
}

#[derive(Clone, Copy)]
pub enum Access {
    All,
    Index(usize),
    Member,
    /// The rows that the plan has been entered with.
    Group,
}

pub struct Planner<'a> {
    kept: &'a mut Kept,
    own: Option<RelationId>,
    /// Whether a solution counts each time that it is found.
    minds_repeats: bool,
    registers: Vec<Term>,
}

/// An order of the literals, how much work it is, and how many solutions it has.
pub struct Estimate {
    order: Vec<usize>,
    pub cost: f64,
    pub rows: f64,
}

impl<'a> Planner<'a> {
    pub fn new(kept: &'a mut Kept, own: Option<RelationId>, minds_repeats: bool) -> Planner<'a> {
        Planner { kept, own, minds_repeats, registers: Vec::new() }
    }

    /// A plan for all the solutions of a rule. It is entered with each row of a relation, or else once with none.
    pub fn whole(&mut self, rule: &Rule) -> (Plan, Option<RelationId>) {
        let mut plan = self.entered(rule, &[], None);
        match plan.steps.first_mut() {
            Some(Step::Scan(Scan { relation, access: Access::All, pattern, is_once: false, .. })) => {
                let relation = *relation;
                plan.entry = std::mem::take(pattern);
                plan.steps.remove(0);
                (plan, Some(relation))
            }
            _ => (plan, None),
        }
    }

    /// A plan for the solutions in which `args` are a given row. That row stands for the literal that is `skipped`.
    pub fn entered(&mut self, rule: &Rule, args: &[Arg], skipped: Option<usize>) -> Plan {
        let vars = args.iter().filter_map(|arg| arg.var()).map(|var| var + 1).fold(rule.vars, usize::max);
        self.registers = vec![Term::NIL; vars];
        let mut bound = Bound::default();
        let entry = self.pattern(args, &mut bound);
        let body = Vec::from_iter(
            (0..rule.body.len()).filter(|&place| Some(place) != skipped).map(|place| &rule.body[place]),
        );
        let entries = if args.is_empty() { 1.0 } else { ASSUMED_ENTRIES };
        let steps = self.steps(&body, bound, entries, Some(&rule.head));
        let head = rule.head.iter().map(|&arg| self.register(arg)).collect();
        let line =
            if let [.., Step::Scan(last), _] = &steps[..] { last.pattern.line(&rule.head) } else { None };
        Plan { registers: std::mem::take(&mut self.registers), entry, steps, head, grouping: None, line }
    }

    /// A plan for the rows of the recursive call at `place`. If some of its values only go to the head, the other atoms
    /// are joined once for all the rows that differ in those alone. That spares what supplementary relations would.
    pub fn grouped(&mut self, rule: &Rule, atom: &Atom, place: usize) -> Plan {
        let mut plan = self.entered(rule, &atom.args, Some(place));
        let others =
            || rule.body.iter().enumerate().filter(|&(other, _)| other != place).map(|(_, literal)| literal);
        let only_passes = |&(_, var): &(usize, Var)| {
            rule.head.contains(&Arg::Var(var))
                && plan.entry.checks.iter().all(|&(_, checked)| checked != var)
                && others().all(|literal| !literal.vars().contains(&var))
        };
        let binds = Vec::from_iter(plan.entry.binds.iter().copied().filter(only_passes));
        if binds.is_empty() || others().filter(|literal| literal.atom().is_some()).count() < 2 {
            return plan;
        }
        let is_shared = |column: &usize| binds.iter().all(|(passed, _)| passed != column);
        plan.grouping = Some((0..atom.args.len()).filter(is_shared).collect());
        let (relation, pattern) = (self.relation(atom), Pattern { binds, checks: Vec::new() });
        plan.line = pattern.line(&rule.head);
        let scan =
            Scan { relation, is_own: false, access: Access::Group, key: Vec::new(), pattern, is_once: false };
        plan.steps.insert(plan.steps.len() - 1, Step::Scan(scan));
        plan
    }

    /// The best of the orders that begin with each atom, and go on with whichever multiplies the solutions least.
    pub fn estimate(&mut self, body: &[&Literal], bound: &Bound, entries: f64) -> Estimate {
        let mut firsts = (0..body.len()).filter(|&place| body[place].atom().is_some());
        let mut best = self.greedy(body, bound.clone(), entries, firsts.next());
        for first in firsts {
            let other = self.greedy(body, bound.clone(), entries, Some(first));
            best = if other.cost < best.cost { other } else { best };
        }
        best
    }

    fn greedy(
        &mut self,
        body: &[&Literal],
        mut bound: Bound,
        entries: f64,
        mut first: Option<usize>,
    ) -> Estimate {
        let mut estimate = Estimate { order: Vec::new(), cost: 0.0, rows: entries };
        let mut left = Vec::from_iter(0..body.len());
        loop {
            let ready = left
                .iter()
                .copied()
                .filter(|&place| body[place].atom().is_none() && body[place].is_ready(&bound));
            let place = if let Some(test) =
                ready.min_by_key(|&place| matches!(body[place], Literal::Not { .. }))
            {
                estimate.cost += estimate.rows;
                estimate.rows *=
                    if body[test].vars().into_iter().all(|var| bound.has(Arg::Var(var))) { 0.5 } else { 1.0 };
                test
            } else {
                let chosen = first.take();
                let atoms = left.iter().filter(|&&place| chosen.is_none_or(|first| first == place));
                let atoms =
                    atoms.filter_map(|&place| Some((place, self.fanout(body[place].atom()?, &bound))));
                let Some((place, (fanout, indexing))) = atoms.min_by(|(_, a), (_, b)| a.0.total_cmp(&b.0))
                else {
                    return estimate;
                };
                estimate.cost += estimate.rows * (1.0 + fanout) + indexing;
                estimate.rows *= fanout;
                place
            };
            bound.add(body[place].vars());
            left.retain(|&other| other != place);
            estimate.order.push(place);
        }
    }

    /// How many rows of an atom fit each solution so far, and the cost of an index for them.
    fn fanout(&mut self, atom: &Atom, bound: &Bound) -> (f64, f64) {
        let (id, mask) = (self.relation(atom), atom.columns(|arg| bound.has(arg)));
        let relation = &mut self.kept[id];
        if atom.source == Source::Own && relation.len() == 0 {
            let joined = mask.iter().filter(|&column| atom.args[column].var().is_some()).count();
            return ((ASSUMED_ROWS / ASSUMED_VARIETY.powi(joined as i32)).max(0.5), 0.0);
        }
        let rows = relation.len() as f64;
        let is_whole = mask.iter().count() == atom.args.len();
        let has_index = mask == Mask::NONE
            || relation.find_index(mask).is_some()
            || (is_whole && relation.members().is_some());
        let fanout = match is_whole {
            true => rows.min(0.5),
            false => mask
                .iter()
                .fold(rows, |fanout, column| fanout / relation.variety(column) as f64)
                .max(rows.min(1.0)),
        };
        (fanout, if has_index { 0.0 } else { INDEXING * rows })
    }

    /// Those of a negation have no `head`.
    fn steps(
        &mut self,
        body: &[&Literal],
        mut bound: Bound,
        entries: f64,
        head: Option<&[Arg]>,
    ) -> Vec<Step> {
        let order = self.order(body, &bound, entries);
        let mut steps = Vec::new();
        for (done, &place) in order.iter().enumerate() {
            steps.push(match body[place] {
                Literal::Atom(atom) => {
                    let is_used = |var: Var| {
                        head.is_some_and(|head| head.contains(&Arg::Var(var)))
                            || order[done + 1..].iter().any(|&later| body[later].vars().contains(&var))
                    };
                    let mut scan = self.scan(atom, &mut bound);
                    let may_skip = head.is_none() || !self.minds_repeats;
                    scan.is_once = may_skip && !scan.pattern.binds.iter().any(|&(_, var)| is_used(var));
                    Step::Scan(scan)
                }
                Literal::Not { body, .. } => {
                    Step::Not(self.steps(&Vec::from_iter(body), bound.clone(), ASSUMED_ENTRIES, None))
                }
                &Literal::Same(left, right) => match (left, right) {
                    (Arg::Var(to), from) | (from, Arg::Var(to)) if !bound.has(Arg::Var(to)) => {
                        Step::Copy { to, from: self.register(from) }
                    }
                    _ => Step::Same(self.register(left), self.register(right)),
                },
                Literal::Is(value, expression) => Step::Is {
                    value: self.register(*value),
                    is_bound: bound.has(*value),
                    expression: expression.clone(),
                },
                Literal::Test(test, left, right) => Step::Test(*test, left.clone(), right.clone()),
            });
            bound.add(body[place].vars());
        }
        steps.push(if head.is_some() { Step::Emit } else { Step::Found });
        steps
    }

    fn order(&mut self, body: &[&Literal], bound: &Bound, entries: f64) -> Vec<usize> {
        let order = self.estimate(body, bound, entries).order;
        assert_eq!(order.len(), body.len(), "each variable of a rule gets a value");
        order
    }

    fn scan(&mut self, atom: &Atom, bound: &mut Bound) -> Scan {
        let (id, mask) = (self.relation(atom), atom.columns(|arg| bound.has(arg)));
        let key = Vec::from_iter(mask.iter().map(|column| self.register(atom.args[column])));
        let relation = &mut self.kept[id];
        let access = if key.is_empty() {
            Access::All
        } else if key.len() == relation.width() && relation.keeping() == Keeping::Set {
            relation.list_members();
            Access::Member
        } else {
            Access::Index(relation.index_on(mask))
        };
        let pattern = self.pattern(&atom.args, bound);
        Scan { relation: id, is_own: atom.source == Source::Own, access, key, pattern, is_once: false }
    }

    fn pattern(&mut self, args: &[Arg], bound: &mut Bound) -> Pattern {
        let mut pattern = Pattern::default();
        for (column, &arg) in args.iter().enumerate() {
            if bound.has(arg) { &mut pattern.checks } else { &mut pattern.binds }
                .push((column, self.register(arg)));
            bound.add(arg.var());
        }
        pattern
    }

    fn register(&mut self, arg: Arg) -> Var {
        match arg {
            Arg::Var(var) => var,
            Arg::Const(value) => {
                self.registers.push(value);
                self.registers.len() - 1
            }
        }
    }

    fn relation(&self, atom: &Atom) -> RelationId {
        match (atom.source, self.own) {
            (Source::Kept(id), _) | (Source::Own, Some(id)) => id,
            _ => unreachable!("a rule is planned once its atoms have relations"),
        }
    }
}
