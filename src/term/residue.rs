//! The goals that wait on a tuple, as a part of its frozen form.
//!
//! Freezing ignores them, unless they are first *packed*: the last term of the tuple that has a variable is
//! wrapped up with a list of `Goal-Watched`. So two calls or answers are the same only if the same goals wait
//! on them, and thawing the wrapper makes those goals wait again.

use super::waiting::FAIL;
use super::{Atom, Functor, Term, Terms};
use crate::hash::Set;

pub(super) const WRAPPER: Functor = Functor::new(Atom::WAITING, 1);

/// Which goals go with a tuple.
///
/// A `dif/2` that has a variable which nothing in the tuple can bind will never fail, and is left out. With
/// that, a program without function symbols has only finitely many calls and answers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Carry {
    Difs,
    All,
    /// All, but each once.
    Distinct,
    /// All, and the `dif/2` that are otherwise left out.
    Connected,
}

/// The goals that wait on some live terms.
#[derive(Default)]
pub struct Residue {
    /// Those of `freeze/2` and `when/2` in the order of their waking, and then those of `dif/2`.
    /// Each has a list of the variables that it watches.
    goals: Vec<(Term, Term)>,
    difs: usize,
    suspensions: Vec<Term>,
}

impl Residue {
    pub fn is_empty(&self) -> bool {
        self.goals.is_empty()
    }

    pub fn goals(&self) -> impl Iterator<Item = Term> {
        self.goals.iter().map(|&(goal, _)| goal)
    }

    /// The goals that are no `dif/2`.
    pub fn calls(&self) -> impl ExactSizeIterator<Item = Term> {
        self.goals[..self.goals.len() - self.difs].iter().map(|&(goal, _)| goal)
    }

    /// Stops the goals waiting, since a copy of them has taken over.
    pub fn retire(self, terms: &mut Terms) {
        self.suspensions.into_iter().for_each(|suspension| _ = terms.retire(suspension));
    }
}

impl Terms {
    pub fn residue(&mut self, tuple: &[Term], carry: Carry) -> Residue {
        let (mut vars, mut seen, mut residue, mut difs) =
            (Vec::new(), Set::default(), Residue::default(), Vec::new());
        for &term in tuple.iter().filter(|term| term.is_on_heap()) {
            vars.extend(self.variables(term).into_iter().filter(|&var| seen.insert(var)));
        }
        let mut next = 0;
        while let Some(&var) = vars.get(next) {
            next += 1;
            for suspension in self.suspensions(var) {
                let [goal, watched] = [1, 2].map(|index| self.struct_arg(suspension, index));
                let is_dif = self.as_dif(goal).is_some();
                if !seen.insert(suspension) || (!is_dif && carry == Carry::Difs) {
                    continue;
                }
                if !is_dif || carry == Carry::Connected {
                    vars.extend(self.variables(goal).into_iter().filter(|&var| seen.insert(var)));
                }
                if is_dif {
                    difs.push(suspension);
                    continue;
                }
                residue.suspensions.push(suspension);
                if carry != Carry::Distinct || !residue.goals().any(|other| self.identical(goal, other)) {
                    residue.goals.push((goal, watched));
                }
            }
        }
        difs.retain(|&dif| self.variables(self.struct_arg(dif, 1)).iter().all(|var| seen.contains(var)));
        let goals = self.canonical_difs(&difs, vars);
        residue.difs = goals.len();
        residue.goals.extend(goals.into_iter().map(|goal| (goal, Term::NIL)));
        residue.suspensions.extend(difs);
        residue
    }

    /// The goals of these suspensions, each once, in an order that depends only on the order of `vars`.
    fn canonical_difs(&mut self, suspensions: &[Term], mut vars: Vec<Term>) -> Vec<Term> {
        let live = Vec::from_iter(suspensions.iter().map(|&suspension| self.struct_arg(suspension, 1)));
        let mut all = [&vars[..], &live].concat();
        if live.is_empty() || self.freeze_all(&mut all, &mut vars).is_err() {
            return live;
        }
        let mut goals = all.split_off(vars.len());
        for goal in &mut goals {
            if let Some([left, right]) = self.as_dif(*goal)
                && left.as_slot().zip(right.as_slot()).is_some_and(|(left, right)| left > right)
            {
                *goal = self.compound(Atom::DIF, &[right, left]);
            }
        }
        goals.sort_by(|&left, &right| self.compare(left, right));
        goals.dedup();
        goals.into_iter().map(|goal| self.thaw_with(goal, &mut vars)).collect()
    }

    /// Makes the goals that wait on a live tuple a part of it, for freezing. Returns whether there are any.
    #[inline(always)]
    pub fn pack_goals(&mut self, tuple: &mut [Term], carry: Carry) -> bool {
        self.waits() && {
            let residue = self.residue(tuple, carry);
            self.pack(tuple, &residue);
            !residue.is_empty()
        }
    }

    pub fn pack(&mut self, tuple: &mut [Term], residue: &Residue) {
        if !residue.is_empty()
            && let Some(last) = tuple.iter_mut().rfind(|term| !self.is_ground(**term))
        {
            let pair = |&(goal, watched): &(Term, Term)| self.new_compound(Atom::MINUS, &[goal, watched]);
            let pairs = Vec::from_iter(residue.goals.iter().map(pair));
            let contents = self.new_list(&pairs, Term::NIL);
            let contents = self.new_list(&[*last], contents);
            *last = self.new_compound(Atom::WAITING, &[contents]);
        }
    }

    /// Takes the goals out of a frozen tuple. Its slots keep their numbers.
    pub fn unpack_goals(&self, tuple: &mut [Term]) -> Vec<Term> {
        let mut goals = Vec::new();
        if let Some(last) = tuple.iter_mut().rfind(|term| term.is_open())
            && let Some([contents]) = self.unpack(*last, Atom::WAITING)
            && let Some((term, pairs)) = self.cons(contents)
        {
            *last = term;
            self.each_item(pairs, |pair| goals.push(self.struct_arg(pair, 0)));
        }
        goals
    }

    /// Thaws a wrapper. Where `values` has already bound what a goal waits for, that goal is woken.
    #[cold]
    pub(super) fn thaw_wrapper(&mut self, wrapper: Term, values: &mut Vec<Term>) -> Term {
        let contents = self.thaw_with(self.struct_arg(wrapper, 0), values);
        let items = self.items(contents).unwrap_or_default();
        for &pair in &items[1..] {
            let goal = self.struct_arg(pair, 0);
            let watched = self.struct_arg(pair, 1);
            match self.as_dif(goal) {
                Some([left, right]) if self.dif(left, right) => {}
                Some(_) => self.schedule(FAIL),
                None => match self.variables(watched) {
                    vars if self.items(watched).is_ok_and(|items| items == vars) => self.suspend(goal, &vars),
                    _ => self.schedule(goal),
                },
            }
        }
        items[0]
    }

    /// Whether a frozen goal has a `dif/2` with variables in it.
    pub fn mentions_dif(&self, goal: Term) -> bool {
        let (mut pending, mut seen) = (vec![goal], Set::default());
        while let Some(term) = pending.pop() {
            if self.functor(term).is_some_and(|functor| functor.name() == Atom::DIF) {
                return true;
            }
            pending.extend(self.args(term).iter().filter(|&&arg| arg.is_open() && seen.insert(arg)));
        }
        false
    }
}
