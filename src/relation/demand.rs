//! Pushing bound arguments into a recursion, so that no more of it is derived than a rule can use.
//!
//! The values that an atom may be called with are a relation, its *seeds*. They come from its constants, or from
//! other atoms of its rule, whichever side those stand on.

use super::fixpoint::Evaluator;
use super::index::Mask;
use super::order::Planner;
use super::rows::Keeping;
use super::rule::{Arg, Atom, Bound, Definition, Literal, RelationId, Rule, Source};
use super::strata::Stratum;
use super::work::Halt;

/// Seeds may cost this many steps for each fact.
const SEEDING_SHARE: f64 = 8.0;
/// A stratum that so many atoms have read is derived whole, or layers of them would take exponential time.
const MOST_PUSHES: usize = 16;

pub struct Demand<'a, 'b, 'e> {
    pub evaluator: &'a mut Evaluator<'b, 'e>,
    strata: &'a [Stratum],
    /// How many facts the query reaches.
    facts: usize,
    /// The strata that have been derived whole.
    whole: Vec<Option<RelationId>>,
    /// What each atom of a stratum has come to read, in that order.
    pub uses: Vec<Use>,
}

pub struct Use {
    pub stratum: usize,
    pub atom: Atom,
    pub relation: RelationId,
    /// If the bound arguments change on the way.
    pub calls: Option<Calls>,
}

/// The calls that a recursion comes to. The last columns of the relation are these of its arguments.
#[derive(Clone, Copy)]
pub struct Calls {
    pub relation: RelationId,
    pub columns: Mask,
    /// Whether Prolog would lose one of those on the way.
    pub is_turned: bool,
}

/// Literals that give values to some columns of an atom.
#[derive(Clone)]
struct Seeding {
    body: Vec<Literal>,
    columns: Mask,
}

impl<'a, 'b, 'e> Demand<'a, 'b, 'e> {
    pub fn new(evaluator: &'a mut Evaluator<'b, 'e>, strata: &'a [Stratum], facts: usize) -> Self {
        Demand { evaluator, strata, facts, whole: vec![None; strata.len()], uses: Vec::new() }
    }

    /// Derives what the rules read of each stratum, and has them read that.
    pub fn resolve(&mut self, definition: &mut Definition) -> Result<(), Halt> {
        definition.rules.iter_mut().try_for_each(|rule| self.resolve_body(&mut rule.body, &[], rule.vars))
    }

    fn derive(&mut self, mut definition: Definition) -> Result<RelationId, Halt> {
        self.resolve(&mut definition)?;
        self.evaluator.relation(definition)
    }

    /// The `outer` literals hold wherever the body is solved.
    fn resolve_body(&mut self, body: &mut [Literal], outer: &[Literal], vars: usize) -> Result<(), Halt> {
        let context = |body: &[Literal]| {
            Vec::from_iter(outer.iter().chain(body).filter(|literal| can_seed(literal)).cloned())
        };
        let mut places = Vec::from_iter(0..body.len());
        places.sort_by_key(|&place| match &body[place] {
            Literal::Atom(atom @ Atom { source: Source::Stratum(number), .. }) => u8::from(
                constants(atom) == Mask::NONE || !self.strata[*number].needs.is_within(constants(atom)),
            ),
            _ => 2,
        });
        for place in places {
            if matches!(
                body[place],
                Literal::Not { .. } | Literal::Atom(Atom { source: Source::Stratum(_), .. })
            ) {
                let context = context(body);
                match &mut body[place] {
                    Literal::Not { body, .. } => self.resolve_body(body, &context, vars)?,
                    Literal::Atom(atom) => self.resolve_atom(atom, &context, vars)?,
                    _ => {}
                }
            }
        }
        Ok(())
    }

    fn resolve_atom(&mut self, atom: &mut Atom, context: &[Literal], vars: usize) -> Result<(), Halt> {
        let Source::Stratum(number) = atom.source else { return Ok(()) };
        let Stratum { definition, needs, .. } = &self.strata[number];
        let is_known = self.whole[number].is_some()
            || (*needs == Mask::NONE && self.evaluator.kept.find(definition).is_some());
        let has_room = self.uses.iter().filter(|used| used.stratum == number).count() < MOST_PUSHES;
        let may_push =
            has_room && (*needs != Mask::NONE || (!is_known && self.evaluator.effort.tuning.demand));
        let seeding = may_push.then(|| self.seeding(atom, &self.strata[number], context)).flatten();
        let pushed = seeding
            .map(|seeding| self.push(atom, &self.strata[number], seeding, vars))
            .transpose()?
            .flatten();
        let (relation, calls) = match (pushed, self.whole[number]) {
            (Some(pushed), _) => pushed,
            (None, Some(whole)) => (whole, None),
            // The machine would derive only what a constant calls for.
            _ if *needs != Mask::NONE
                || (may_push && constants(atom) & definition.identity() != Mask::NONE) =>
            {
                return Err(Halt::Unfit);
            }
            _ => {
                let whole = self.derive(definition.clone())?;
                (*self.whole[number].insert(whole), None)
            }
        };
        self.uses.push(Use { stratum: number, atom: atom.clone(), relation, calls });
        atom.source = Source::Kept(relation);
        Ok(())
    }

    /// The constants of an atom if they will do, and otherwise the literals that have the fewest solutions.
    fn seeding(&mut self, atom: &Atom, stratum: &Stratum, context: &[Literal]) -> Option<Seeding> {
        let of = |body: Vec<Literal>| {
            let mut bound = Bound::default();
            let body = bound.solve(&body);
            let is_bound = |column: usize| {
                if atom.args[column].var().is_some() {
                    bound.has(atom.args[column])
                } else {
                    atom.bound.has(column)
                }
            };
            Seeding {
                body,
                columns: stratum.definition.identity().iter().filter(|&column| is_bound(column)).collect(),
            }
        };
        let will_do =
            |seeding: &Seeding| seeding.columns != Mask::NONE && stratum.needs.is_within(seeding.columns);
        if let Some(constants) = Some(of(Vec::new())).filter(will_do) {
            return Some(constants);
        }
        let joined = atom.args.iter().filter_map(|arg| arg.var()).map(|var| connected(context, vec![var]));
        let alone = context.iter().map(|literal| vec![literal.clone()]);
        let (mut planner, most) =
            (Planner::new(self.evaluator.kept, None, false), SEEDING_SHARE * self.facts as f64);
        let estimated = joined.chain(alone).map(of).filter(will_do).map(|seeding| {
            (planner.estimate(&Vec::from_iter(&seeding.body), &Bound::default(), 1.0), seeding)
        });
        let best = estimated
            .filter(|(estimate, _)| estimate.cost <= most)
            .min_by(|(a, _), (b, _)| a.rows.total_cmp(&b.rows));
        let all = || Some(of(context.to_vec())).filter(|all| stratum.needs != Mask::NONE && will_do(all));
        best.map(|(_, seeding)| seeding).or_else(all)
    }

    /// The rows of a stratum that the seeds call for, and perhaps more, unless it had better be derived whole.
    fn push(
        &mut self,
        atom: &Atom,
        Stratum { definition, needs, .. }: &Stratum,
        Seeding { body, columns }: Seeding,
        vars: usize,
    ) -> Result<Option<(RelationId, Option<Calls>)>, Halt> {
        let seed = |columns: Mask| Rule { head: columns.pick(&atom.args), body: body.clone(), vars };
        let passed_on = columns & definition.invariant();
        if passed_on != Mask::NONE && needs.is_within(passed_on) {
            let seeds = self.derive(Definition::set(passed_on.iter().count(), vec![seed(passed_on)]))?;
            return Ok(Some((
                self.derive(guarded(definition, seeds, passed_on, |rule| !rule.is_recursive()))?,
                None,
            )));
        }
        // The columns that tell the predicates of a stratum apart are bound too.
        let tags = atom.columns(|arg| arg.var().is_none()) & !atom.bound & definition.identity();
        let steady = stable(definition, columns | tags);
        let may_reverse = needs.is_within(columns) && reversed_steps(definition, columns | tags).is_some();
        (2 * definition.width < Mask::WIDEST).then_some(()).ok_or(Halt::Unfit)?;
        let columns = if may_reverse { columns | tags } else { steady };
        if columns.is_within(tags) || !needs.is_within(columns) {
            return Ok(None);
        }
        let width = columns.iter().count();
        let seeds = self.derive(Definition::set(width, vec![seed(columns)]))?;
        if *needs == Mask::NONE
            && !body.is_empty()
            && 2 * self.evaluator.kept[seeds].len() > self.variety(definition)
        {
            return Ok(None);
        }
        let mut callees = definition.rules.iter().flat_map(Rule::own_atoms);
        let is_turned = callees.any(|callee| !(columns & !tags).is_within(callee.bound));
        let given = Vec::from_iter((0..width).map(Arg::Var));
        let start =
            |head| Rule { head, body: vec![Atom::literal(Source::Kept(seeds), given.clone())], vars: width };
        let (calls, pushed) = if let Some(steps) = reversed_steps(definition, columns) {
            let calls =
                self.derive(Definition::set(2 * width, [vec![start(given.repeat(2))], steps].concat()))?;
            (calls, reversed_ends(definition, calls, columns))
        } else {
            let calls = self.derive(Definition::set(
                width,
                [vec![start(given.clone())], calls(definition, columns)].concat(),
            ))?;
            (calls, guarded(definition, calls, columns, |_| true))
        };
        Ok(Some((self.derive(pushed)?, Some(Calls { relation: calls, columns, is_turned }))))
    }

    /// About how many values the recursion can meet.
    fn variety(&mut self, definition: &Definition) -> usize {
        let kept = &mut *self.evaluator.kept;
        let columns = Vec::from_iter(
            definition.inputs().flat_map(|id| (0..kept[id].width()).map(move |column| (id, column))),
        );
        columns.into_iter().map(|(id, column)| kept[id].variety(column)).max().unwrap_or(usize::MAX)
    }
}

/// The arguments that are written as constants.
fn constants(atom: &Atom) -> Mask {
    atom.columns(|arg| arg.var().is_none()) & atom.bound
}

fn can_seed(literal: &Literal) -> bool {
    !matches!(literal, Literal::Not { .. })
        && literal.atom().is_none_or(|atom| matches!(atom.source, Source::Kept(_)))
}

/// The literals that share a variable with these, however indirectly.
fn connected<'a>(literals: impl IntoIterator<Item = &'a Literal>, mut vars: Vec<usize>) -> Vec<Literal> {
    let (mut pending, mut found) = (Vec::from_iter(literals), Vec::new());
    while let Some(place) =
        pending.iter().position(|literal| literal.vars().iter().any(|var| vars.contains(var)))
    {
        vars.extend(pending[place].vars());
        found.push(pending.remove(place).clone());
    }
    found
}

/// Makes some rules apply only where these columns of their head are a row of `guard`.
fn guarded(
    definition: &Definition,
    guard: RelationId,
    columns: Mask,
    is_guarded: impl Fn(&Rule) -> bool,
) -> Definition {
    let mut definition = definition.clone();
    for rule in definition.rules.iter_mut().filter(|rule| is_guarded(rule)) {
        rule.body.insert(0, Atom::literal(Source::Kept(guard), columns.pick(&rule.head)));
    }
    definition
}

/// The magic rules, from a call with these columns bound to the calls that it makes. They leave out the answers of
/// the recursion, so the calls can be derived first. Where a call then lacks a value, its rule is not safe.
fn calls(definition: &Definition, columns: Mask) -> Vec<Rule> {
    let mut rules = Vec::new();
    for rule in &definition.rules {
        let caller = Atom::literal(Source::Own, columns.pick(&rule.head));
        let others =
            rule.body.iter().filter(|literal| can_seed(literal) && !matches!(literal, Literal::Is(..)));
        let body = Bound::default().solve([&caller].into_iter().chain(&connected(others, caller.vars())));
        rules.extend(rule.own_atoms().map(|atom| Rule {
            head: columns.pick(&atom.args),
            body: body.clone(),
            vars: rule.vars,
        }));
    }
    rules
}

/// Those of some columns that stay bound in all the [`calls`].
fn stable(definition: &Definition, mut columns: Mask) -> Mask {
    loop {
        let mut left = columns;
        for rule in calls(definition, columns) {
            let mut bound = Bound::default();
            bound.solve(&rule.body);
            left = left
                & columns
                    .iter()
                    .zip(rule.head)
                    .filter(|&(_, arg)| bound.has(arg))
                    .map(|(column, _)| column)
                    .collect();
        }
        if std::mem::replace(&mut columns, left) == left {
            return columns;
        }
    }
}

/// If a linear recursion only hands on the answers for its other columns, it can be run from the bound end, as
/// Naughton and others factor it. These rules lead from `(Seed, Call)` to the next such pair.
fn reversed_steps(definition: &Definition, columns: Mask) -> Option<Vec<Rule>> {
    (definition.keeping == Keeping::Set && definition.is_linear() && !definition.computes()).then_some(())?;
    let step = |rule: &Rule| {
        let callee = rule.own_atoms().next()?;
        let uses = |arg: Arg| {
            rule.body
                .iter()
                .flat_map(Literal::vars)
                .chain(rule.head.iter().filter_map(|arg| arg.var()))
                .filter(|&var| Arg::Var(var) == arg)
                .count()
        };
        let is_handed_on =
            |column: usize| rule.head[column] == callee.args[column] && uses(rule.head[column]) == 2;
        (0..definition.width).all(|column| columns.has(column) || is_handed_on(column)).then_some(())?;
        let seed = seed_vars(rule, columns);
        let caller = Atom::literal(Source::Own, [seed.clone(), columns.pick(&rule.head)].concat());
        let body = [caller]
            .into_iter()
            .chain(rule.body.iter().filter(|literal| !literal.is_own()).cloned())
            .collect();
        Some(Rule { vars: rule.vars + seed.len(), head: [seed, columns.pick(&callee.args)].concat(), body })
            .filter(Rule::is_safe)
    };
    definition.rules.iter().filter(|rule| rule.is_recursive()).map(step).collect()
}

/// The rules that give a seed the answers of each call that it has led to.
fn reversed_ends(definition: &Definition, calls: RelationId, columns: Mask) -> Definition {
    let end = |rule: &Rule| {
        let (seed, mut head) = (seed_vars(rule, columns), rule.head.clone());
        columns.iter().zip(&seed).for_each(|(column, &var)| head[column] = var);
        let call = Atom::literal(Source::Kept(calls), [seed.clone(), columns.pick(&rule.head)].concat());
        Rule { head, body: [&[call], &rule.body[..]].concat(), vars: rule.vars + seed.len() }
    };
    Definition::set(
        definition.width,
        definition.rules.iter().filter(|rule| !rule.is_recursive()).map(end).collect(),
    )
}

fn seed_vars(rule: &Rule, columns: Mask) -> Vec<Arg> {
    (rule.vars..rule.vars + columns.iter().count()).map(Arg::Var).collect()
}
