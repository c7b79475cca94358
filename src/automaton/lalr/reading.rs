//! The terms and the tests that belong to each production of the backbone.

use super::{Builder, ParserId};
use crate::automaton::outline::goal_term;
use crate::automaton::refusal::{self, Obstacle};
use crate::automaton::written::category;
use crate::index::Id;
use crate::program::grammar::{CategoryId, ProductionId};
use crate::program::{Branch, ClauseId, Goal, Lowering, Purity};
use crate::term::{Atom, Term, Terms};

/// A production with its arguments, but without its places in the input.
#[derive(Clone)]
pub struct Reading {
    pub clause: ClauseId,
    pub head: Term,
    pub symbols: Vec<Term>,
    /// The goals that read nothing. They run once the whole production has been popped.
    pub tests: Vec<Goal>,
    /// How many slots the clause uses.
    pub slots: u32,
}

/// Follows the input through a rule as the backbone does, and so meets its productions in its order.
struct Reader<'a, 'b> {
    builder: &'a mut Builder<'b>,
    clause: ClauseId,
    slots: u32,
    readings: Vec<Reading>,
    obstacle: Option<Obstacle>,
}

impl Builder<'_> {
    pub(super) fn reading(&mut self, parser: ParserId, production: ProductionId) -> Reading {
        if !self.parser(parser).readings.contains_key(&production) {
            let clause = self.parser(parser).table.backbone().productions[production].clause;
            let (mut readings, _) = read(self, clause);
            if self.parser(parser).erases_trees {
                readings.last_mut().into_iter().for_each(|whole| erase_trees(self, whole));
            }
            let parser = self.parser(parser);
            parser
                .readings
                .extend(parser.table.backbone().productions_of_rule(clause).zip(readings.into_iter().rev()));
        }
        self.parser(parser).readings[&production].clone()
    }
}

fn erase_trees(builder: &mut Builder<'_>, reading: &mut Reading) {
    let pred = builder.program.clause(reading.clause).pred;
    let mut args = builder.terms.args(reading.head).to_vec();
    for column in builder.tree_args(pred) {
        args[column] = Term::slot(reading.slots);
        reading.slots += 1;
    }
    reading.head = builder.terms.callable(builder.program[pred].functor.name(), &args);
}

fn read(builder: &mut Builder<'_>, clause: ClauseId) -> (Vec<Reading>, Option<Obstacle>) {
    let (body, slots) = Lowering::clause(builder.terms, builder.program, clause);
    let head = builder.program.clause(clause).head;
    let &[.., before, after] = builder.terms.args(head) else { return (Vec::new(), None) };
    let mut reader = Reader { builder, clause, slots, readings: Vec::new(), obstacle: None };
    let (mut whole, end) = reader.body(&body, before);
    whole.head = category(reader.builder.terms, head);
    if let Some(last) = body.last().filter(|_| end != after) {
        reader.refuse(last, "puts words back");
    }
    reader.readings.push(whole);
    (reader.readings, reader.obstacle)
}

/// What keeps a rule from being parsed from the bottom up.
pub fn obstacle(builder: &mut Builder<'_>, clause: ClauseId, _: &[Goal]) -> Option<Obstacle> {
    if !builder.is_nonterminal(builder.program.clause(clause).pred) {
        return None;
    }
    let (readings, obstacle) = read(builder, clause);
    obstacle.or_else(|| {
        readings.iter().find_map(|reading| {
            let read: Vec<Term> =
                reading.symbols.iter().flat_map(|&symbol| builder.terms.variables(symbol)).collect();
            let mut from_caller = builder.terms.variables(reading.head);
            from_caller.retain(|var| !read.contains(var));
            refusal::unbound_test(builder, from_caller, &reading.tests)
        })
    })
}

impl Reader<'_, '_> {
    /// Reads goals that start at the place `here`. Also returns the place where they end.
    fn body(&mut self, goals: &[Goal], mut here: Term) -> (Reading, Term) {
        let (mut symbols, mut tests) = (Vec::new(), Vec::new());
        for goal in goals {
            let terms = &mut *self.builder.terms;
            match *goal {
                Goal::Unify(place, list) if place == here => {
                    here = terms.each_item(list, |word| symbols.push(word))
                }
                Goal::Call { pred, goal: call } if matches!(*terms.args(call), [.., before, _] if before == here) =>
                {
                    here = terms.args(call).last().copied().unwrap_or(here);
                    symbols.push(category(terms, call));
                    if !self.builder.program[pred].defined {
                        self.refuse(goal, "is not defined");
                    } else if !self.builder.is_nonterminal(pred) {
                        self.refuse(goal, "reads the input, but not by grammar rules alone");
                    }
                }
                Goal::Choice(ref branches) => {
                    symbols.push(self.disjunction(goal, branches, &mut here, &mut tests))
                }
                _ => {
                    self.check_test(goal, here);
                    tests.push(goal.clone());
                }
            }
        }
        (Reading { clause: self.clause, head: Term::NIL, symbols, tests, slots: self.slots }, here)
    }

    /// A disjunction is a category of its own, with its variables as arguments. One that lies in
    /// braces is just a test, so only one of its productions is used, and that does nothing.
    fn disjunction(
        &mut self,
        goal: &Goal,
        branches: &[Branch],
        here: &mut Term,
        tests: &mut Vec<Goal>,
    ) -> Term {
        let (start, obstacle) = (*here, self.obstacle);
        let mut own = Vec::new();
        for branch in branches {
            let goals = [branch.condition.as_deref().unwrap_or_default(), &branch.body].concat();
            let (reading, end) = self.body(&goals, start);
            own.push(self.readings.len());
            self.readings.push(reading);
            *here = end;
        }
        let mut mentioned = Vec::new();
        if *here == start {
            self.obstacle = obstacle;
            self.check_test(goal, start);
            tests.push(goal.clone());
            own.iter().for_each(|&index| self.readings[index].tests = vec![Goal::Fail]);
            self.readings[own[0]].tests.clear();
        } else if branches.iter().any(|branch| branch.condition.is_some()) {
            self.refuse(goal, "commits to a first answer");
        }
        for reading in own.iter().map(|&index| &self.readings[index]).filter(|_| *here != start) {
            mentioned.extend(&reading.symbols);
            Goal::walk(&reading.tests, &mut |test| test.each_term(|term| mentioned.push(term)));
        }
        let terms = &mut *self.builder.terms;
        let mentioned = terms.list(&mentioned, Term::NIL);
        let head = terms.compound(Atom::SEMICOLON, &terms.variables(mentioned));
        own.into_iter().for_each(|index| self.readings[index].head = head);
        head
    }

    fn check_test(&mut self, test: &Goal, here: Term) {
        let mut why = None;
        Goal::walk(std::slice::from_ref(test), &mut |goal| {
            goal.each_term(|term| {
                why = why.or(self
                    .builder
                    .terms
                    .variables(term)
                    .contains(&here)
                    .then_some("looks at the input, but is no grammar rule"))
            });
            why = why.or(matches!(goal, Goal::Cut).then_some("is a cut"));
        });
        let Builder { automaton, terms, program } = self.builder;
        let has_effect =
            automaton.plan.of_body(terms, program, std::slice::from_ref(test)).purity == Purity::Effect;
        why.or(has_effect.then_some("has a side effect")).into_iter().for_each(|why| self.refuse(test, why));
    }

    fn refuse(&mut self, goal: &Goal, why: &'static str) {
        self.obstacle = self.obstacle.or(Some((goal_term(self.builder.terms, goal), why)));
    }
}

pub fn disjunction_name(terms: &mut Terms, category: CategoryId) -> Atom {
    terms.atom(&format!("or{}", category.index()))
}
