//! Which variables of a body are only *carried*: wrapped into larger terms, and never looked at.
//!
//! ```prolog
//! sum(T) --> sum(A), [+], sum(B), { T = A + B }.
//! ```
//!
//! If nobody wants `T`, the equation is its only use and cannot fail, so it makes no use of `A` or
//! `B` either. Each of these then has one use left, and the calls need not bind them. Uses are
//! struck out in this way until none can be. Those in different branches do not count together.

use std::ops::Range;

use super::Plan;
use super::building::construction;
use super::positions::{Positions, has, only};
use crate::program::{Goal, PredId, Program};
use crate::term::{Term, Terms};

/// What becomes of the arguments of one call.
pub(super) struct Call {
    pub pred: PredId,
    pub goal: Term,
    /// Whether a cut, a condition or a negation depends on its answers.
    pub is_observed: bool,
    /// Where each argument goes, if it is a variable that is only carried.
    pub carried: Vec<Option<Destination>>,
}

/// The unwanted arguments of the head that a variable ends up in.
#[derive(Clone, Copy, Default)]
pub(super) struct Destination {
    pub args: Positions,
    /// Those in which it is a part of a larger term.
    pub wrapped: Positions,
}

impl Destination {
    fn include(&mut self, other: Destination, wraps: bool) {
        self.args |= other.args;
        self.wrapped |= if wraps { other.args } else { other.wrapped };
    }
}

impl Plan {
    /// The calls of a body, in the order of [`Goal::walk`], if nobody wants some of the terms in `head`.
    /// `owner` is the predicate of the clause, and none for a query.
    pub(super) fn carried(
        &mut self,
        terms: &mut Terms,
        program: &mut Program,
        owner: Option<PredId>,
        (head, unwanted): (&[Term], Positions),
        body: &[Goal],
    ) -> Vec<Call> {
        let mut uses = Uses::default();
        for (number, &arg) in head.iter().enumerate() {
            terms.each_slot(arg, |slot| {
                let variable = uses.variable(slot);
                variable.is_wanted |= !has(unwanted, number);
                variable
                    .destination
                    .include(Destination { args: only(number), wrapped: 0 }, arg.is_compound());
            });
        }
        uses.read(terms, program, body, None, false);
        let mut is_changed = true;
        while std::mem::take(&mut is_changed) {
            for item in (0..uses.items.len()).rev() {
                for arg in 0..uses.items[item].args.len() {
                    if let Some(targets) = self.targets(terms, program, owner, &uses, item, arg) {
                        is_changed |= uses.strike_out(terms, item, arg, targets);
                    }
                }
            }
        }
        (0..uses.items.len()).filter_map(|item| uses.call(item)).collect()
    }

    /// The other arguments of a goal, if all that it does with this one is to hand it to them.
    fn targets(
        &mut self,
        terms: &mut Terms,
        program: &mut Program,
        owner: Option<PredId>,
        uses: &Uses,
        item: usize,
        arg: usize,
    ) -> Option<Positions> {
        let Item { kind, ref args, struck, receiving, .. } = uses.items[item];
        if arg >= Positions::BITS as usize || has(struck | receiving, arg) || !args[arg].is_open() {
            return None;
        }
        match kind {
            Kind::Equation => Some(only(1 - arg)),
            Kind::Construction(..) => (arg >= 2).then_some(only(0)),
            Kind::Call(pred, _) if !program[pred].is_library() => {
                // Looking into the callee takes time, so there must be something to gain.
                let component = |pred| self.get(pred).map(|node| node.verdict.component);
                let features = program.input_arg(pred).unwrap_or(args.len());
                let may_receive = |other: usize| {
                    let destination = uses.sole_use(item, other).filter(|_| other != arg);
                    destination.is_some_and(|destination| destination.args != 0 || owner.is_none())
                };
                let is_promising = arg < features
                    && owner.is_none_or(|owner| component(owner) != component(pred))
                    && uses.sole_use(item, arg).is_none()
                    && (0..features).any(may_receive);
                is_promising.then(|| self.handed_to(terms, program, pred, arg))?
            }
            Kind::Call(..) | Kind::Unknown => None,
        }
    }
}

#[derive(Default)]
struct Uses {
    variables: Vec<Variable>,
    items: Vec<Item>,
    branches: Vec<Branch>,
}

#[derive(Clone, Default)]
struct Variable {
    is_wanted: bool,
    /// The items that use it, in order, once for each occurrence that has not been struck out.
    items: Vec<usize>,
    destination: Destination,
}

/// A goal with no goals inside it.
struct Item {
    kind: Kind,
    args: Vec<Term>,
    branch: Option<usize>,
    is_observed: bool,
    /// The arguments that have been struck out, and those that they are handed to.
    struck: Positions,
    receiving: Positions,
}

#[derive(Clone, Copy)]
enum Kind {
    Equation,
    /// `Term =.. [Name, ...]`, with the items of the list as further arguments.
    Construction(PredId, Term),
    Call(PredId, Term),
    Unknown,
}

/// The items of a branch, those of the whole choice, and the branch around that.
struct Branch {
    own: Range<usize>,
    choice: Range<usize>,
    outer: Option<usize>,
}

impl Uses {
    fn variable(&mut self, slot: u32) -> &mut Variable {
        self.variables.resize(self.variables.len().max(slot as usize + 1), Variable::default());
        &mut self.variables[slot as usize]
    }

    fn read(
        &mut self,
        terms: &Terms,
        program: &Program,
        body: &[Goal],
        branch: Option<usize>,
        is_observed: bool,
    ) {
        for goal in body {
            let (kind, args) = match *goal {
                Goal::Unify(left, right) => (Kind::Equation, vec![left, right]),
                Goal::Call { pred, goal } => {
                    match construction(terms, goal).filter(|_| program[pred].is_library()) {
                        Some(args) => (Kind::Construction(pred, goal), args),
                        None => (Kind::Call(pred, goal), terms.args(goal).to_vec()),
                    }
                }
                Goal::Meta { closure, ref extra } => (Kind::Unknown, [&[closure], &extra[..]].concat()),
                Goal::Cut => {
                    self.observe(branch);
                    continue;
                }
                Goal::Fail => continue,
                Goal::Not(ref inner) => {
                    self.read(terms, program, inner, branch, true);
                    continue;
                }
                Goal::Choice(ref alternatives) => {
                    let (start, mut own) = (self.items.len(), Vec::new());
                    for alternative in alternatives {
                        let (inner, first) = (self.branches.len(), self.items.len());
                        self.branches.push(Branch { own: first..first, choice: start..start, outer: branch });
                        let condition = alternative.condition.as_deref().unwrap_or_default();
                        self.read(terms, program, condition, Some(inner), true);
                        self.read(terms, program, &alternative.body, Some(inner), is_observed);
                        self.branches[inner].own.end = self.items.len();
                        own.push(inner);
                    }
                    own.into_iter().for_each(|inner| self.branches[inner].choice.end = self.items.len());
                    continue;
                }
            };
            let item = self.items.len();
            args.iter().for_each(|&arg| terms.each_slot(arg, |slot| self.variable(slot).items.push(item)));
            self.items.push(Item { kind, args, branch, is_observed, struck: 0, receiving: 0 });
        }
    }

    /// Marks the items that come before a cut in `branch`. Those of earlier branches do not.
    fn observe(&mut self, branch: Option<usize>) {
        let mut end = self.items.len();
        for around in std::iter::successors(branch, |&inner| self.branches[inner].outer) {
            let Branch { own, choice, .. } = &self.branches[around];
            self.items[own.start..end].iter_mut().for_each(|item| item.is_observed = true);
            end = choice.start;
        }
        self.items[..end].iter_mut().for_each(|item| item.is_observed = true);
    }

    /// Where an argument goes, if it is a variable that no way through this item has another use for.
    fn sole_use(&self, item: usize, arg: usize) -> Option<Destination> {
        let Item { ref args, branch, struck, .. } = self.items[item];
        let Variable { is_wanted, ref items, destination } = self.variables[args[arg].as_slot()? as usize];
        let within = |range: &Range<usize>| {
            items.partition_point(|&item| item < range.end)
                - items.partition_point(|&item| item < range.start)
        };
        let elsewhere: usize = std::iter::successors(branch, |&inner| self.branches[inner].outer)
            .map(|around| within(&self.branches[around].choice) - within(&self.branches[around].own))
            .sum();
        (!is_wanted && items.len() - elsewhere == usize::from(!has(struck, arg))).then_some(destination)
    }

    /// Strikes out an argument, if all those that it is handed to are sure to be unbound.
    fn strike_out(&mut self, terms: &Terms, item: usize, arg: usize, targets: Positions) -> bool {
        let Item { kind, ref args, struck, .. } = self.items[item];
        let wraps = args[arg].is_compound() || !matches!(kind, Kind::Equation);
        let mut onwards = Destination::default();
        for target in (0..args.len()).filter(|&target| has(targets, target)) {
            match self.sole_use(item, target).filter(|_| !has(struck, target)) {
                Some(destination) => onwards.include(destination, wraps),
                None => return false,
            }
        }
        terms.each_slot(args[arg], |slot| {
            let Variable { items, destination, .. } = &mut self.variables[slot as usize];
            items.remove(items.partition_point(|&other| other < item));
            destination.include(onwards, false);
        });
        self.items[item].struck |= only(arg);
        self.items[item].receiving |= targets;
        true
    }

    fn call(&self, item: usize) -> Option<Call> {
        let Item { kind, ref args, is_observed, .. } = self.items[item];
        let (Kind::Call(pred, goal) | Kind::Construction(pred, goal)) = kind else { return None };
        let carried = (0..args.len()).map(|arg| self.sole_use(item, arg)).collect();
        Some(Call { pred, goal, is_observed, carried })
    }
}
