//! The check against a plain one, and its work on the programs that a plain one makes quadratic.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::term::{Atom, Mark, Term, Terms};

/// Unification that remembers nothing.
fn unify_plainly(terms: &mut Terms, left: Term, right: Term) -> bool {
    let (left, right) = (terms.deref(left), terms.deref(right));
    if left == right {
        return true;
    }
    if left.is_var() || right.is_var() {
        let (var, value) = if left.is_var() { (left, right) } else { (right, left) };
        let is_free_of_it = !terms.variables(value).contains(&var);
        is_free_of_it.then(|| terms.bind(var, value));
        return is_free_of_it;
    }
    let pairs: Vec<_> = terms.args(left).iter().copied().zip(terms.args(right).iter().copied()).collect();
    left.is_compound()
        && terms.key(left) == terms.key(right)
        && pairs.into_iter().all(|(left, right)| unify_plainly(terms, left, right))
}

/// A heap, some terms on it, and choices that remember how many of those there were.
struct Run {
    terms: Terms,
    roots: Vec<Term>,
    choices: Vec<(Mark, usize)>,
}

impl Run {
    fn new(quick_scan: usize) -> Run {
        let mut terms = Terms::default();
        terms.set_quick_scan(quick_scan);
        Run { terms, roots: vec![Term::NIL], choices: Vec::new() }
    }

    fn newest(&self) -> (Mark, usize) {
        self.choices.last().copied().unwrap_or((Mark::default(), 1))
    }

    fn choose(&mut self) {
        self.choices.push((self.terms.mark(), self.roots.len()));
        self.terms.protect(self.terms.mark());
    }

    fn cut(&mut self) {
        self.choices.pop();
        self.terms.protect(self.newest().0);
    }

    fn backtrack(&mut self) {
        if let Some(&(mark, roots)) = self.choices.last() {
            self.terms.undo(mark);
            self.roots.truncate(roots);
            self.cut();
        }
    }

    /// Collects from the choice at `height` up.
    fn compact(&mut self, height: usize) {
        let mut marks = Vec::from_iter(self.choices[height..].iter().map(|&(mark, _)| mark));
        marks.extend(marks.is_empty().then(Mark::default));
        let survivors = self.terms.compact(&mut marks, self.roots.iter().copied());
        self.roots.iter_mut().for_each(|root| *root = survivors.moved(*root));
        self.choices[height..].iter_mut().zip(marks).for_each(|(choice, mark)| choice.0 = mark);
        self.terms.protect(self.newest().0);
    }

    fn step(&mut self, kind: u8, picks: [usize; 2]) {
        // Half of the picks are among the newest terms, so that steps build on each other.
        let among = |pick: usize| if pick < 360 { self.roots.len().min(3) } else { self.roots.len() };
        let [a, b] =
            picks.map(|pick| self.terms.deref(self.roots[self.roots.len() - 1 - pick % among(pick)]));
        let terms = &mut self.terms;
        match kind {
            0..4 => self.roots.push(terms.new_var()),
            4..6 => self.roots.push(terms.new_compound(Atom::CONS, &[a, b])),
            6..8 => self.roots.push(terms.new_compound(Atom::CURLY, &[a, b][..picks[1] % 3])),
            8..12 => {
                let expected = unify_plainly(&mut terms.clone(), a, b);
                assert_eq!(terms.tentatively(|terms| terms.unify(a, b)), expected);
                assert!(!expected || terms.unify(a, b));
            }
            12..14 if a.is_var() => terms.bind(a, Term::NIL),
            14 if a.is_var() && !terms.variables(b).contains(&a) => self.roots.push(terms.bind_to_list(a, b)),
            15..17 => self.choose(),
            17 => self.cut(),
            18..20 => self.backtrack(),
            20 => _ = terms.freeze(a),
            21 => self.compact(picks[0] % self.choices.len().max(1)),
            22 if !terms.args(a).is_empty() && b.is_compound() => {
                let stays_finite = |terms: &mut Terms| terms.set_arg(a, 0, b, false) && !terms.is_cyclic(a);
                if stays_finite(&mut terms.clone()) {
                    terms.set_arg(a, 0, b, false);
                }
            }
            23 => {
                let (mark, older) = self.newest();
                self.choose();
                self.terms.revert(mark);
                (0..older).for_each(|index| self.check(self.roots[index], older));
                self.backtrack();
            }
            _ => self.check(a, self.roots.len()),
        }
    }

    /// Checks all that is remembered, on a copy, since looking would bring it up to date.
    fn check_invariants(&self) {
        let mut terms = self.terms.clone();
        terms.reach(Term::NIL);
        let reached = &terms.occurs.reached;
        for (cell, &value) in terms.heap.iter().enumerate().filter(|&(cell, _)| reached.contains(cell)) {
            assert!(!value.is_on_heap() || reached.contains(value.address()), "a mark is missing");
            let is_free = value.is_var() && value.address() == cell;
            assert!(!is_free || cell < terms.protected, "a marked variable is not watched");
        }
        for &root in self.roots.iter().filter(|&&root| super::is_live_compound(root)) {
            assert_eq!(terms.is_still_ground(root), terms.is_ground(root));
        }
    }

    /// Looks in `term` for each variable of the first `count` roots.
    fn check(&mut self, term: Term, count: usize) {
        let (term, inside) = (self.terms.deref(term), self.terms.variables(term));
        if super::is_live_compound(term) {
            assert_eq!(self.terms.is_still_ground(term), inside.is_empty());
        }
        for index in 0..count {
            for var in self.terms.variables(self.roots[index]) {
                assert_eq!(self.terms.occurs(var, term), inside.contains(&var));
            }
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: ProptestConfig::default().cases.max(1000),
        max_shrink_iters: 1000,
        rng_seed: RngSeed::Fixed(1989),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_check_agrees_with_a_plain_one(
        quick_scan in 0..4_usize,
        steps in prop::collection::vec((0..30_u8, [0..720_usize, 0..720]), 0..200),
    ) {
        let mut run = Run::new(quick_scan);
        for (kind, picks) in steps {
            run.step(kind, picks);
            run.check_invariants();
        }
    }
}

#[test]
fn reverting_shows_the_past_until_it_is_undone() {
    let mut run = Run::new(0);
    let [x, y] = [(); 2].map(|()| run.terms.new_var());
    let inner = run.terms.new_list(&[x], Term::NIL);
    let outer = run.terms.new_list(&[inner, y], Term::NIL);
    run.choose();
    let (past, terms) = (run.newest().0, &mut run.terms);
    assert!(terms.unify(x, Term::TRUE) && terms.freeze(outer).is_ok());
    assert_eq!(terms.bindings_since(past), [(x, Term::TRUE)]);
    terms.tentatively(|terms| {
        terms.revert(past);
        assert_eq!(terms.variables(outer), [x, y]);
        assert_eq!(terms.bindings_since(past), []);
        assert!(!terms.unify(x, outer));
    });
    assert_eq!(terms.variables(outer), [y]);
}

#[test]
fn a_term_is_no_longer_ground_when_another_binding_has_taken_the_place_of_its_own() {
    let Run { mut terms, .. } = Run::new(0);
    let [inside, other] = [(); 2].map(|()| terms.new_var());
    let list = terms.new_list(&[inside], Term::NIL);
    for var in [inside, other] {
        terms.tentatively(|terms| {
            terms.bind(var, Term::NIL);
            assert_eq!(terms.is_still_ground(list), var == inside);
        });
    }
}

const SIZE: usize = 2000;

#[track_caller]
fn assert_linear(program: impl FnOnce(&mut Run)) {
    let mut run = Run::new(4);
    program(&mut run);
    let cells = run.terms.occurs.cells_read();
    assert!(cells < 60 * SIZE, "{cells} cells were read");
}

fn ground_list(terms: &mut Terms) -> Term {
    terms.new_list(&[Term::TRUE; SIZE], Term::NIL)
}

/// Unifies a term with a new variable.
fn pass_on(terms: &mut Terms, term: Term) {
    let result = terms.new_var();
    assert!(terms.unify(result, term));
}

#[test]
fn a_list_of_variables_is_read_once() {
    assert_linear(|Run { terms, .. }| {
        let variables: Vec<Term> = (0..SIZE).map(|_| terms.new_var()).collect();
        let list = terms.new_list(&variables, Term::NIL);
        for var in variables {
            terms.tentatively(|terms| pass_on(terms, list));
            assert!(terms.unify(var, Term::TRUE));
        }
    });
}

#[test]
fn a_queue_of_large_items_is_read_once() {
    assert_linear(|Run { terms, .. }| {
        let (item, queue) = (ground_list(terms), terms.new_var());
        (0..SIZE).fold(queue, |tail, _| {
            assert!(!terms.occurs(tail, item));
            let tail = terms.bind_to_list(tail, item);
            pass_on(terms, queue);
            tail
        });
    });
}

#[test]
fn what_is_known_outlasts_the_backtracking_of_select() {
    assert_linear(|Run { terms, .. }| {
        let (mut list, chosen, others) = (ground_list(terms), terms.new_var(), terms.new_var());
        let mut tail = others;
        while let Some((item, rest)) = terms.cons(list) {
            terms.tentatively(|terms| {
                assert!(terms.unify(chosen, item) && terms.unify(tail, rest));
                pass_on(terms, others);
            });
            (list, tail) = (rest, terms.bind_to_list(tail, item));
        }
    });
}

#[test]
fn an_old_term_with_a_variable_is_not_read_for_each_new_one() {
    assert_linear(|Run { terms, .. }| {
        let end = terms.new_var();
        let old = terms.new_list(&[Term::TRUE; SIZE], end);
        for _ in 0..SIZE {
            let value = terms.new_var();
            let node = terms.new_compound(Atom::CURLY, &[value, old]);
            assert!(terms.occurs(value, node) && terms.unify(value, old));
        }
    });
}

#[test]
fn shared_parts_are_read_once() {
    assert_linear(|Run { terms, .. }| {
        let [inside, beside] = [(); 2].map(|()| terms.new_var());
        let tower = (0..SIZE).fold(inside, |part, _| terms.new_compound(Atom::CURLY, &[part, part]));
        let both = terms.new_compound(Atom::CURLY, &[tower, beside]);
        assert!(terms.occurs(beside, both) && !terms.occurs(beside, tower));
    });
}

#[test]
fn the_check_ends_on_a_cycle() {
    let Run { mut terms, .. } = Run::new(4);
    let [inside, beside] = [(); 2].map(|()| terms.new_var());
    let cycle = terms.new_compound(Atom::CURLY, &[Term::NIL, inside]);
    terms.set_arg(cycle, 0, cycle, false);
    let both = terms.new_compound(Atom::CURLY, &[cycle, beside]);
    assert!(terms.occurs(beside, both) && terms.occurs(inside, cycle) && !terms.occurs(beside, cycle));
}
