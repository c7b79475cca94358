//! The values of the nodes on a cycle: the least solution of a system of polynomial equations.

use std::collections::{BTreeMap, VecDeque};

use smallvec::SmallVec;

use crate::runtime::{Exception, Runtime, StopReason};
use crate::semiring::{Best, ROUNDING, Semiring, Total};

/// For each unknown, `x = constant + factor * y * z * ... + ...`.
pub struct System<S> {
    constants: Vec<S>,
    terms: Vec<Vec<Monomial<S>>>,
}

struct Monomial<S> {
    factor: S,
    unknowns: SmallVec<[usize; 2]>,
}

impl<S: Semiring> Monomial<S> {
    /// Its value, without the unknown at the place `omitted`.
    fn value(&self, values: &[S], omitted: Option<usize>) -> S {
        let kept = self.unknowns.iter().enumerate().filter(|&(place, _)| Some(place) != omitted);
        kept.fold(self.factor.clone(), |product, (_, &unknown)| product.times(&values[unknown]))
    }
}

impl<S: Semiring> System<S> {
    pub fn new(unknowns: usize) -> System<S> {
        System { constants: vec![S::ZERO; unknowns], terms: (0..unknowns).map(|_| Vec::new()).collect() }
    }

    pub fn len(&self) -> usize {
        self.constants.len()
    }

    /// Adds a term to the equation of the unknown `to`.
    pub fn add(&mut self, to: usize, factor: S, unknowns: impl IntoIterator<Item = usize>) {
        let unknowns = SmallVec::from_iter(unknowns);
        if unknowns.is_empty() {
            self.constants[to].add(&factor);
        } else if !factor.is_zero() {
            self.terms[to].push(Monomial { factor, unknowns });
        }
    }

    fn right_side(&self, unknown: usize, values: &[S]) -> S {
        let mut sum = self.constants[unknown].clone();
        self.terms[unknown].iter().for_each(|term| sum.add(&term.value(values, None)));
        sum
    }
}

/// The method of Bellman and Ford, since a weight may be more than 1. A derivation that is higher than the
/// unknowns are many has gained by going round a cycle, and so can gain without end.
pub fn solve_best(system: &System<Best>) -> Vec<Best> {
    let mut users = vec![Vec::new(); system.len()];
    for (user, terms) in system.terms.iter().enumerate() {
        terms.iter().for_each(|term| term.unknowns.iter().for_each(|&used| users[used].push((user, term))));
    }
    let (mut values, mut heights) = (system.constants.clone(), vec![1; system.len()]);
    let (mut changed, mut is_listed) = (VecDeque::from_iter(0..system.len()), vec![true; system.len()]);
    while let Some(used) = changed.pop_front() {
        is_listed[used] = false;
        for &(user, term) in &users[used] {
            let (Best(old), Best(new)) = (values[user], term.value(&values, None));
            if new > old && (new.is_infinite() || new - old > slack(new)) {
                heights[user] = 1 + term.unknowns.iter().map(|&below| heights[below]).max().unwrap_or(0);
                values[user] = Best(if heights[user] > system.len() { f64::INFINITY } else { new });
                if !std::mem::replace(&mut is_listed[user], true) {
                    changed.push_back(user);
                }
            }
        }
    }
    values
}

/// By how much two logarithms of about this size may differ through rounding alone.
pub fn slack(log: f64) -> f64 {
    ROUNDING + 1e-14 * log.abs()
}

/// Newton's method is exact and quick, until a large system fills in. Iteration never fills in, but crawls
/// where a sum barely converges. So they take turns, with twice the effort each time.
pub fn solve_total(system: &System<Total>, runtime: &Runtime) -> Result<Vec<Total>, StopReason> {
    let size = system.len() + system.terms.iter().map(Vec::len).sum::<usize>();
    let mut iteration = Iteration::new(system.len());
    let mut effort = runtime.tuning.elimination.saturating_mul(size);
    loop {
        if let Some(values) = newton(system, effort) {
            return Ok(values);
        }
        if (0..effort / size).any(|_| iteration.is_done_after_a_round(system)) {
            return Ok(iteration.values);
        }
        if let Err(Exception::Stop(reason)) = runtime.check_clock() {
            return Err(reason);
        }
        effort = effort.saturating_mul(2);
    }
}

/// By how much `new` is more than `old`, unless only through rounding.
fn gain(Total(old): Total, Total(new): Total) -> Total {
    let is_gain = new > old && (new.is_infinite() || new - old > 1e-15 * (8.0 + new.abs()));
    if is_gain { Total(new + (-(old - new).exp_m1()).ln()) } else { Total::ZERO }
}

/// Starts from zero, and so rises to the least solution (Etessami and Yannakakis). It takes one step on a linear
/// system, and on any other it gains at least a bit at each step. Gives up if a step needs more than `effort`.
fn newton(system: &System<Total>, effort: usize) -> Option<Vec<Total>> {
    const MOST_STEPS: usize = 200;
    let is_linear = system.terms.iter().flatten().all(|term| term.unknowns.len() == 1);
    let mut values = vec![Total::ZERO; system.len()];
    for _ in 0..if is_linear { 1 } else { MOST_STEPS + system.len() } {
        let gains =
            Vec::from_iter((0..system.len()).map(|at| gain(values[at], system.right_side(at, &values))));
        if gains.iter().all(Total::is_zero) {
            break;
        }
        let derivatives = system.terms.iter().map(|terms| {
            let mut row = BTreeMap::new();
            for term in terms {
                for (place, &unknown) in term.unknowns.iter().enumerate() {
                    row.entry(unknown).or_insert(Total::ZERO).add(&term.value(&values, Some(place)));
                }
            }
            row
        });
        let step = eliminate(derivatives.collect(), gains, effort)?;
        values.iter_mut().zip(&step).for_each(|(value, step)| value.add(step));
    }
    Some(values)
}

/// Solves `x = rows * x + constants` by Gauss's method, in a form that never subtracts.
fn eliminate(
    mut rows: Vec<BTreeMap<usize, Total>>,
    mut x: Vec<Total>,
    mut effort: usize,
) -> Option<Vec<Total>> {
    let mut users = vec![Vec::new(); rows.len()];
    rows.iter().enumerate().for_each(|(user, row)| row.keys().for_each(|&used| users[used].push(user)));
    for pivot in 0..rows.len() {
        let mut row = std::mem::take(&mut rows[pivot]);
        let laps = row.remove(&pivot).unwrap_or(Total::ZERO).star();
        row.values_mut().chain([&mut x[pivot]]).for_each(|value| *value = value.times(&laps));
        for user in std::mem::take(&mut users[pivot]).into_iter().filter(|&user| user > pivot) {
            effort = effort.checked_sub(row.len())?;
            let factor = rows[user].remove(&pivot).unwrap_or(Total::ZERO);
            let constant = factor.times(&x[pivot]);
            x[user].add(&constant);
            for (&used, value) in &row {
                let sum = rows[user].entry(used).or_insert_with(|| {
                    users[used].push(user);
                    Total::ZERO
                });
                sum.add(&factor.times(value));
            }
        }
        rows[pivot] = row;
    }
    for (pivot, row) in rows.iter().enumerate().rev() {
        for (&later, factor) in row {
            let term = factor.times(&x[later]);
            x[pivot].add(&term);
        }
    }
    Some(x)
}

/// The method of Gauss and Seidel.
struct Iteration {
    values: Vec<Total>,
    /// What the last round added to each, unless it was the first.
    gains: Option<Vec<Total>>,
    has_begun: bool,
}

impl Iteration {
    fn new(unknowns: usize) -> Iteration {
        Iteration { values: vec![Total::ZERO; unknowns], gains: None, has_begun: false }
    }

    fn is_done_after_a_round(&mut self, system: &System<Total>) -> bool {
        /// A gain that is less than this part of its value, as a logarithm, is too rough to compare.
        const CLEAR: f64 = -14.0;
        let before = self.values.clone();
        (0..system.len()).for_each(|at| self.values[at] = system.right_side(at, &self.values));
        let gains = Vec::from_iter(before.iter().zip(&self.values).map(|(&old, &new)| gain(old, new)));
        // Polynomials are convex, so gains that have all grown will never shrink.
        let grows = |(at, last): (usize, &Total)| {
            let Total(value) = self.values[at];
            value.is_infinite() || (gains[at].0 > last.0 + 1e-6 && last.0 - value > CLEAR)
        };
        if self.gains.as_ref().is_some_and(|last| last.iter().enumerate().all(grows)) {
            self.values.iter_mut().filter(|value| !value.is_zero()).for_each(|value| value.0 = f64::INFINITY);
        }
        self.gains = std::mem::replace(&mut self.has_begun, true).then_some(gains);
        self.values.iter().zip(&before).all(|(new, old)| new.0 <= old.0)
    }
}
