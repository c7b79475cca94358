//! The tabled predicates that a query reaches, as one relation for each recursion, and whether joins may solve them.

use super::arithmetic::{Expression, Kinds, Test};
use super::best::Extreme;
use super::index::Mask;
use super::kept::Kept;
use super::lower::Lowerer;
use super::rows::Keeping;
use super::rule::{Arg, Atom, Definition, Literal, Rule, Source, each_atom};
use crate::program::{PredId, Program, Tabling, digraph};
use crate::term::{Term, Terms};

/// With more, a query is left to the machine. This bounds the native stack too.
const MOST_PREDICATES: usize = 100;

/// Predicates that call each other. If they are several, a last column tells whose each row is.
#[derive(Clone)]
pub struct Stratum {
    pub preds: Vec<PredId>,
    pub definition: Definition,
    /// The arguments without which it has no finite set of ground answers, as in `reach(X, X)`.
    pub needs: Mask,
}

pub struct Lowered {
    pred: PredId,
    rules: Vec<Rule>,
    needs: Mask,
}

/// The rules of each tabled predicate that `query` reaches.
pub fn reached(lowerer: &mut Lowerer<'_>, query: &[Rule]) -> Option<Vec<Lowered>> {
    let (mut found, mut pending) = (Vec::<Lowered>::new(), calls(query));
    while let Some((pred, bound)) = pending.pop() {
        if let Some(known) = found.iter().find(|known| known.pred == pred) {
            known.needs.is_within(bound).then_some(())?;
            continue;
        }
        let mut givens = [Mask::NONE]
            .into_iter()
            .chain(bound.iter().map(|column| Mask::from_iter([column])))
            .chain([bound]);
        let lowered = givens.find_map(|needs| {
            let rules = lowerer.tabled(pred, needs)?;
            let is_met =
                calls(&rules).into_iter().all(|(callee, bound)| callee != pred || needs.is_within(bound));
            is_met.then_some(Lowered { pred, rules, needs })
        });
        let lowered = lowered.filter(|_| found.len() < MOST_PREDICATES)?;
        pending.extend(calls(&lowered.rules));
        found.push(lowered);
    }
    Some(found)
}

fn calls(rules: &[Rule]) -> Vec<(PredId, Mask)> {
    let call = |(atom, _): (&Atom, bool)| {
        if let Source::Tabled(pred) = atom.source { Some((pred, atom.bound)) } else { None }
    };
    rules.iter().flat_map(Rule::atoms).filter_map(call).collect()
}

/// The strata, each after those that it reads. The atoms of `query` come to name them.
pub fn stratify(program: &Program, lowered: &[Lowered], query: &mut [Rule]) -> Option<Vec<Stratum>> {
    let number = |pred| lowered.iter().position(|other| other.pred == pred);
    let edges = lowered.iter().enumerate().flat_map(|(caller, lowered)| {
        calls(&lowered.rules).into_iter().filter_map(move |(callee, _)| Some((caller, number(callee)?)))
    });
    let mut strata = Vec::<Stratum>::new();
    for members in digraph::components(lowered.len(), &Vec::from_iter(edges)) {
        let preds = Vec::from_iter(members.iter().map(|&member| lowered[member].pred));
        let is_alone = preds.len() == 1;
        let keeping = match &program[preds[0]].tabling {
            _ if !preds.iter().any(|&pred| program[pred].is_moded()) => Keeping::Set,
            Tabling::Declared { modes, .. } if is_alone => {
                Extreme::among(modes).map(|(at, extreme)| Keeping::Best(at, extreme))?
            }
            _ => return None,
        };
        (is_alone || members.iter().all(|&member| lowered[member].needs == Mask::NONE)).then_some(())?;
        let width =
            preds.iter().map(|&pred| program[pred].functor.arity().max(1)).max()? + usize::from(!is_alone);
        let definition = Definition { width, keeping, rules: Vec::new() };
        let mut stratum = Stratum { preds, definition, needs: lowered[members[0]].needs };
        for Lowered { pred, rules, .. } in members.iter().map(|&member| &lowered[member]) {
            for mut rule in rules.iter().cloned() {
                stratum.widen(*pred, &mut rule.head);
                each_atom(&mut rule.body, &mut |atom| stratum.claim(atom, Source::Own));
                link(&strata, &mut rule);
                rule.atoms()
                    .iter()
                    .all(|&(atom, is_negated)| !(is_negated && atom.source == Source::Own))
                    .then_some(())?;
                is_monotonic(&rule, keeping).then_some(())?;
                stratum.definition.rules.push(rule);
            }
        }
        stratum.needs.is_within(stratum.definition.identity()).then_some(())?;
        strata.extend(stratum.linearise(strata.len()));
        strata.push(stratum);
    }
    query.iter_mut().for_each(|rule| link(&strata, rule));
    Some(strata)
}

fn link(strata: &[Stratum], rule: &mut Rule) {
    for (number, stratum) in strata.iter().enumerate() {
        each_atom(&mut rule.body, &mut |atom| stratum.claim(atom, Source::Stratum(number)));
    }
}

impl Stratum {
    fn widen(&self, pred: PredId, args: &mut Vec<Arg>) {
        if let Some(tag) = self.preds.iter().position(|&other| other == pred).filter(|_| self.preds.len() > 1)
        {
            args.resize(self.definition.width - 1, Arg::PADDING);
            args.push(Arg::Const(Term::count(tag)));
        }
    }

    fn claim(&self, atom: &mut Atom, source: Source) {
        if let Source::Tabled(pred) = atom.source
            && self.preds.contains(&pred)
        {
            self.widen(pred, &mut atom.args);
            atom.source = source;
        }
    }

    /// The predicate that an atom of it calls.
    pub fn callee(&self, atom: &Atom) -> PredId {
        match atom.args.last() {
            Some(Arg::Const(tag)) if self.preds.len() > 1 => self.preds[tag.to_count()],
            _ => self.preds[0],
        }
    }

    /// If its only recursion is `p(X, Z) :- p(X, Y), p(Y, Z)`, the second call needs just the other rules.
    /// Those become a stratum of their own, which is returned and must get this `number`.
    fn linearise(&mut self, number: usize) -> Option<Stratum> {
        let (recursive, others): (Vec<Rule>, _) =
            self.definition.rules.iter().cloned().partition(Rule::is_recursive);
        let [Rule { head, body, vars }] = &recursive[..] else { return None };
        let (&[x, z], [first, second]) = (&head[..], &body[..]) else { return None };
        let mut calls =
            [first, second].map(|call| call.atom().filter(|_| call.is_own()).map(|atom| &atom.args[..]));
        calls.sort_by_key(|args| args.map(|args| args[0] != x));
        let [Some(&[from, y]), Some(&[via, to])] = calls else { return None };
        let are_distinct = x != y && y != z && x != z && [x, y, z].iter().all(|arg| arg.var().is_some());
        let is_plain = self.definition.keeping == Keeping::Set && self.needs == Mask::NONE;
        (is_plain && are_distinct && (from, via, to) == (x, y, z)).then_some(())?;
        let step = |from, to| Atom::literal(Source::Stratum(number), vec![from, to]);
        let bodies = [vec![step(x, z)], vec![Atom::literal(Source::Own, vec![x, y]), step(y, z)]];
        self.definition.rules = bodies.map(|body| Rule { head: head.clone(), body, vars: *vars }).into();
        Some(Stratum { preds: Vec::new(), definition: Definition::set(2, others), needs: Mask::NONE })
    }
}

/// Whether a better value in a recursive call can only lead to a better one in the head. Otherwise the result of a
/// moded table depends on which values were passed on before they were beaten.
fn is_monotonic(rule: &Rule, keeping: Keeping) -> bool {
    let Keeping::Best(column, extreme) = keeping else { return true };
    let mut moded = Vec::new();
    let mut seen = Vec::new();
    for literal in &rule.body {
        let is_moded = |vars: &[usize]| vars.iter().any(|var| moded.contains(var));
        let (vars, mut defined) = (literal.vars(), None);
        let is_sound = match literal {
            Literal::Atom(atom) if literal.is_own() => {
                defined = Some(atom.args[column]);
                !is_moded(&vars)
            }
            _ if !is_moded(&vars) => true,
            Literal::Is(value, expression) => {
                defined = Some(*value);
                expression.rises_with(&moded)
            }
            &Literal::Test(Test::Values([less, _, greater]), ref left, ref right) if less != greater => {
                let (side, limit) =
                    if less == (extreme == Extreme::Min) { (left, right) } else { (right, left) };
                side.rises_with(&moded) && !is_moded(&limit.vars())
            }
            _ => false,
        };
        seen.extend(vars);
        let is_new = |arg: Arg| seen.iter().filter(|&&var| Arg::Var(var) == arg).count() == 1;
        if !is_sound || !defined.is_none_or(is_new) {
            return false;
        }
        moded.extend(defined.and_then(Arg::var));
    }
    rule.head
        .iter()
        .enumerate()
        .all(|(at, arg)| at == column || arg.var().is_none_or(|var| !moded.contains(&var)))
}

/// Works out the kinds of value in each column.
pub struct Typing<'a> {
    terms: &'a Terms,
    kept: &'a Kept,
    strata: Vec<Vec<Kinds>>,
}

impl Typing<'_> {
    /// The kinds in each column of the query, unless Prolog might raise an error on the way.
    pub fn check(terms: &Terms, kept: &Kept, strata: &[Stratum], query: &Definition) -> Option<Vec<Kinds>> {
        let mut typing = Typing { terms, kept, strata: Vec::new() };
        for definition in strata.iter().map(|stratum| &stratum.definition).chain([query]) {
            let mut columns = vec![Kinds::NONE; definition.width];
            typing.strata.push(Vec::new());
            while typing.strata.last() != Some(&columns) {
                typing.strata.last_mut()?.clone_from(&columns);
                for rule in &definition.rules {
                    let mut vars = vec![Kinds::ANY; rule.vars];
                    typing.body(&rule.body, &mut vars, rule.is_recursive())?;
                    columns
                        .iter_mut()
                        .zip(&rule.head)
                        .filter(|_| !rule.fails())
                        .for_each(|(kinds, &arg)| *kinds = *kinds | typing.of(arg, &vars));
                }
            }
        }
        typing.strata.pop()
    }

    fn of(&self, arg: Arg, vars: &[Kinds]) -> Kinds {
        match arg {
            Arg::Var(var) => vars[var],
            Arg::Const(value) => Kinds::of(self.terms, value),
        }
    }

    fn body(&self, body: &[Literal], vars: &mut [Kinds], recurs: bool) -> Option<()> {
        let narrow = |vars: &mut [Kinds], arg: Arg, kinds: Kinds| {
            arg.var().into_iter().for_each(|var| vars[var] = vars[var] & kinds)
        };
        for literal in body {
            let value = |expression: &Expression| expression.kinds(&|arg| self.of(arg, vars), recurs);
            match literal {
                Literal::Atom(atom) => {
                    let columns = match atom.source {
                        Source::Kept(facts) => self.kept.kinds(facts),
                        Source::Stratum(number) => &self.strata[number],
                        _ => self.strata.last()?,
                    };
                    atom.args.iter().zip(columns).for_each(|(&arg, &kinds)| narrow(vars, arg, kinds));
                }
                Literal::Not { body, .. } => self.body(body, &mut vars.to_vec(), recurs)?,
                &Literal::Same(left, right) => {
                    let kinds = self.of(left, vars) & self.of(right, vars);
                    [left, right].into_iter().for_each(|arg| narrow(vars, arg, kinds));
                }
                Literal::Is(arg, expression) => {
                    let kinds = value(expression)?;
                    narrow(vars, *arg, kinds);
                }
                Literal::Test(Test::Values(_), left, right) => _ = (value(left)?, value(right)?),
                &Literal::Test(test, Expression::Arg(arg), _) => narrow(vars, arg, test.admits()),
                Literal::Test(..) => {}
            }
        }
        Some(())
    }
}
