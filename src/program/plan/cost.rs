//! What it takes to parse with a nonterminal by backtracking.

use super::{Plan, Tabled};
use crate::program::{Goal, PredId};

/// A nonterminal with more paths than this is worth a table, though it does not recurse.
pub const MANY_PATHS: u32 = 256;

#[derive(Clone, Copy)]
pub struct Cost {
    /// About how many sequences of rules are tried. Rules that only read words count as one together.
    pub paths: u32,
    /// How many of its calls in a row reach a table even when the input is known.
    pub tables: u32,
    /// How many reach a table at least when it is not.
    pub recursions: u32,
}

impl Cost {
    const NONE: Cost = Cost { paths: 0, tables: 0, recursions: 0 };
    pub const STEP: Cost = Cost { paths: 1, ..Cost::NONE };

    fn then(self, next: Cost) -> Cost {
        Cost {
            paths: self.paths.saturating_mul(next.paths),
            tables: self.tables.saturating_add(next.tables),
            recursions: self.recursions.saturating_add(next.recursions),
        }
    }

    /// What a caller sees of a nonterminal whose rules cost this much.
    pub fn of_call(self, tabled: &Tabled, input: usize) -> Cost {
        let parses_by_table = match tabled {
            Tabled::UnlessBound(args) => !args.contains(&input),
            other => *other == Tabled::Yes,
        };
        let tables = u32::from(self.tables > 0 || parses_by_table);
        Cost { tables, recursions: u32::from(self.recursions > 0 || *tabled != Tabled::No), ..self }
    }

    fn or(self, other: Cost) -> Cost {
        Cost {
            paths: self.paths.saturating_add(other.paths),
            tables: self.tables.max(other.tables),
            recursions: self.recursions.max(other.recursions),
        }
    }
}

/// All of a predicate's rules that their cost depends on. Keeping the bodies themselves until
/// their callees were analysed took a fifth of CommandTalk's memory.
#[derive(Default)]
pub struct Sketch(Vec<Stroke>);

#[derive(Clone, Copy)]
enum Stroke {
    Call(PredId),
    Cut,
    BeginChoice,
    /// Ends a rule too, since the rules are the branches of one choice.
    EndBranch,
    EndChoice,
}

impl Sketch {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn add_branch(&mut self, body: &[Goal]) {
        for goal in body {
            match goal {
                Goal::Call { pred, .. } => self.0.push(Stroke::Call(*pred)),
                Goal::Cut => self.0.push(Stroke::Cut),
                Goal::Choice(branches) => {
                    self.0.push(Stroke::BeginChoice);
                    branches.iter().for_each(|branch| self.add_branch(&branch.body));
                    self.0.push(Stroke::EndChoice);
                }
                _ => {}
            }
        }
        self.0.push(Stroke::EndBranch);
    }

    /// A callee that `plan` has not analysed counts as one step.
    pub fn cost(&self, plan: &Plan) -> Cost {
        cost_of_choice(&mut self.0.iter(), plan)
    }
}

fn cost_of_choice(strokes: &mut std::slice::Iter<'_, Stroke>, plan: &Plan) -> Cost {
    let (mut choice, mut branch) = (Cost::NONE, Cost::STEP);
    loop {
        match strokes.next() {
            Some(&Stroke::Call(pred)) => {
                branch = branch.then(plan.get(pred).map_or(Cost::STEP, |node| node.cost))
            }
            Some(Stroke::Cut) => branch = Cost::STEP,
            Some(Stroke::BeginChoice) => branch = branch.then(cost_of_choice(strokes, plan)),
            Some(Stroke::EndBranch) => (choice, branch) = (choice.or(branch), Cost::STEP),
            Some(Stroke::EndChoice) | None => return choice,
        }
    }
}
