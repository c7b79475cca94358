//! One alternative of a nonterminal, translated so that it can be joined with the others. See `stretch`.

use super::Translation;
use crate::automaton::{ProcId, Step};
use crate::program::grammar::Rest;
use crate::program::{ClauseId, Goal};
use crate::term::{Term, Terms};

pub struct Strand {
    pub clause: ClauseId,
    pub params: Vec<Term>,
    pub steps: Vec<Step>,
    /// What is left of it at its start and after each nonterminal, with the number of steps up to there.
    pub rests: Vec<(usize, Rest)>,
    /// The steps that end a whole phrase.
    pub ending: Vec<Step>,
    slots: u32,
}

impl Translation<'_, '_> {
    /// The `goals` are the `body` of the clause, or one of the branches that it consists of.
    pub fn strand(mut self, body: &[Goal], goals: &[Goal], whole: Rest) -> Strand {
        let clause = self.clause.expect("a strand is part of a clause");
        let (mut all, mut steps, mut ending, mut rests) =
            (Vec::new(), Vec::new(), Vec::new(), vec![(0, whole)]);
        Goal::walk(body, &mut |goal| all.push(goal));
        let mut number = 0;
        let place = |goal: &Goal, from: usize| {
            from + all[from..].iter().take_while(|&&other| !std::ptr::eq(other, goal)).count()
        };
        let mut passed = 0;
        for (index, goal) in goals.iter().enumerate() {
            self.done = place(goal, passed);
            number += all[passed..self.done].iter().filter(|goal| goal.has_site()).count();
            passed = self.done;
            self.goal(
                goal,
                &super::Rest { goals: &goals[index + 1..], outer: None, committed: false },
                &mut steps,
            );
            if let (true, Some(Step::Call(..))) = (goal.has_site(), steps.last()) {
                let rest = self.builder.automaton.grammar.after_call(
                    self.flavor.instance(clause),
                    number,
                    self.flavor.followed,
                );
                rests.extend(rest.map(|rest| (steps.len(), rest)));
            }
        }
        self.check_follow(goals, &mut ending);
        Strand { clause, params: self.params, steps, rests, ending, slots: self.slots }
    }
}

impl Strand {
    pub fn fresh(&mut self) -> Term {
        self.slots += 1;
        Term::slot(self.slots - 1)
    }

    /// Whether the head has a variable of its own in this column.
    pub fn has_variable(&self, column: usize) -> bool {
        self.params[column].as_slot().is_some() && !self.params[..column].contains(&self.params[column])
    }

    /// What the head has in each of these.
    pub fn columns(&self, columns: impl Iterator<Item = usize>) -> Vec<(Term, usize)> {
        columns.map(|column| (self.params[column], column)).collect()
    }

    pub fn first_call(&self) -> Option<(ProcId, &[Term])> {
        match &self.steps[self.rests.get(1)?.0 - 1] {
            Step::Call(callee, args) => Some((*callee, args)),
            _ => None,
        }
    }

    /// The arguments, if it begins by calling one of the `procedures` with its own input and with different variables.
    pub fn recursive_args(&self, procedures: [ProcId; 2]) -> Option<&[Term]> {
        let (_, args) =
            self.first_call().filter(|&(callee, _)| procedures.contains(&callee) && self.rests[1].0 == 1)?;
        let is_variable =
            |(place, arg): (usize, &Term)| arg.as_slot().is_some() && !args[..place].contains(arg);
        args.iter().enumerate().all(is_variable).then_some(args)
    }

    /// Moves the steps before its first call behind it, if that is to one of the `procedures` and they have no
    /// variable of its but those that the head passes on.
    pub fn put_off_tests(&mut self, terms: &Terms, procedures: [ProcId; 2]) {
        let Some((_, args)) = self.first_call().filter(|(callee, _)| procedures.contains(callee)) else {
            return;
        };
        let is_own = |slot| {
            args.iter().zip(&self.params).any(|(&arg, &param)| arg == Term::slot(slot) && arg != param)
        };
        let (call, mut are_apart) = (self.rests[1].0 - 1, true);
        Step::each_term(&self.steps[..call], &mut |term| {
            terms.each_slot(term, |slot| are_apart &= !is_own(slot))
        });
        if are_apart {
            self.steps[..=call].rotate_right(1);
            self.rests[1].0 = 1;
        }
    }

    /// Leaves what comes after that call, and gives its arguments.
    pub fn take_first_call(&mut self) -> Vec<Term> {
        self.rests.remove(0);
        self.rests.iter_mut().for_each(|(steps, _)| *steps -= 1);
        let Step::Call(_, args) = self.steps.remove(0) else { unreachable!("it begins with a call") };
        args
    }
}
