//! The steps that use the next words: to choose a branch, to pass a test on a character, and to drop a phrase
//! that they cannot follow.

use super::Translation;
use crate::automaton::{Alternative, Builder, Latitude, Primitive, Step, Stretch};
use crate::program::grammar::{Instance, Outlook, Special, passing_characters};
use crate::program::{Branch, ClauseId, Goal, PredId, Site, Tabled};
use crate::term::Term;

/// The goals of a clause that [have a site](Goal::has_site), in the order of [`Goal::walk`].
#[derive(Default)]
pub struct Sites {
    rule: Option<Instance>,
    entries: Vec<Entry>,
}

struct Entry {
    /// That of the goal, or of the branches of a disjunction.
    address: usize,
    call: Option<Term>,
    outlook: Outlook,
}

fn address(goal: &Goal) -> usize {
    if let Goal::Choice(branches) = goal { branches.as_ptr().addr() } else { std::ptr::from_ref(goal).addr() }
}

impl Translation<'_, '_> {
    pub(super) fn find_sites(&mut self, clause: ClauseId, body: &[Goal]) {
        let (rule, mut goals) = (self.flavor.instance(clause), Vec::new());
        Goal::walk(body, &mut |goal| goals.extend(goal.has_site().then_some(goal)));
        let entry = |(goal, mut outlook): (&Goal, Outlook)| {
            // Elsewhere a call must get the procedure and the tables that the plan expects.
            if self.flavor.stretch == Stretch::No {
                (outlook.special, outlook.resolved) = (None, None);
            }
            let call = if let Goal::Call { goal, .. } = *goal { Some(goal) } else { None };
            Entry { address: address(goal), call: outlook.resolved.map(|(_, goal)| goal).or(call), outlook }
        };
        let entries =
            goals.into_iter().zip(self.builder.automaton.grammar.outlooks(rule, body)).map(entry).collect();
        self.sites = Sites { rule: Some(rule), entries };
    }

    /// The same call may stand in several branches.
    pub(super) fn outlook(&self, goal: Term) -> Outlook {
        let mut outlooks =
            self.sites.entries.iter().filter(|entry| entry.call == Some(goal)).map(|entry| entry.outlook);
        outlooks.next().filter(|&first| outlooks.all(|other| other == first)).unwrap_or_default()
    }

    /// The call that a goal comes to, if that is passed as data and the rule's constants tell which it is.
    pub(super) fn resolved(&self, goal: &Goal) -> Option<Goal> {
        let entry =
            self.sites.entries.iter().find(|entry| entry.address == address(goal) && entry.call.is_some())?;
        entry.outlook.resolved.map(|(pred, goal)| Goal::Call { pred, goal })
    }

    /// The step for a disjunction.
    pub(super) fn predicted(&mut self, branches: &[Branch], alternatives: Vec<Alternative>) -> Step {
        let is_it = |entry: &Entry| entry.address == branches.as_ptr().addr() && entry.call.is_none();
        let is_plain = branches.iter().all(|branch| branch.condition.is_none());
        let number = self.sites.entries.iter().position(is_it).filter(|_| is_plain);
        let decision = number.zip(self.sites.rule).and_then(|(number, rule)| {
            let followed = match self.sites.entries[number].outlook.site {
                Site::Inherited => self.flavor.followed,
                site => site == Site::Followed,
            };
            let grammar = &self.builder.automaton.grammar;
            let (input, rests) = (grammar.input_of(rule, number)?, grammar.branches(rule, number, followed)?);
            Some((
                self.builder.decision(rests.into_iter().map(|rest| vec![rest]).collect(), self.flavor)?,
                input,
            ))
        });
        match decision {
            Some((decision, input)) => Step::Predicted(decision, input, alternatives),
            None => Step::Choice(alternatives),
        }
    }

    /// The branches for the characters on which the outcome of a test is sure. Such a test as `member(C, Codes)` or
    /// `C < 0x22 ; C > 0x22` would leave a choice for each character of a text.
    pub(super) fn shortcuts(&mut self, goal: &Goal) -> Option<Vec<Alternative>> {
        let Builder { automaton, terms, program } = self.builder;
        let is_cheap = match *goal {
            Goal::Call { pred, .. } => {
                let functor = program[pred].functor;
                let is_type_test = program[pred].builtin.is_some() && functor.arity() == 1;
                is_type_test || !terms.name(functor.name()).starts_with(char::is_alphabetic)
            }
            _ => !matches!(goal, Goal::Choice(_) | Goal::Not(_)),
        };
        let is_of_library =
            !self.is_users && self.clause.is_some_and(|clause| program.clause(clause).is_grammar_rule);
        let is_wanted = (self.sites.rule.is_some() || is_of_library)
            && automaton.tuning.prediction
            && self.settings.looks_far_ahead();
        if is_cheap || !is_wanted || self.settings.keeps_labels() || Goal::cuts(std::slice::from_ref(goal)) {
            return None;
        }
        let (variable, passing, failing) = passing_characters(terms, program, goal, self.slots)?;
        let branch = |letters, steps| Alternative::guarded(vec![Step::Among(variable, letters)], steps);
        let fails = (!self.settings.watches_words()).then(|| branch(failing, vec![Step::Fail]));
        Some([branch(passing, Vec::new())].into_iter().chain(fails).collect())
    }

    /// Drops a phrase that the next word cannot follow, which keeps right recursion linear.
    /// A last call that does as much is left to it, so that it stays a last call.
    pub(super) fn check_follow(&mut self, body: &[Goal], steps: &mut Vec<Step>) {
        let special = self.flavor.special;
        let Some(pred) =
            self.pred().filter(|&pred| self.flavor.followed && self.checks_follow(pred, special))
        else {
            return;
        };
        let inherits = matches!(body.last(), Some(&Goal::Call { pred: callee, goal })
            if self.outlook(goal).site == Site::Inherited
                && self.builder.automaton.grammar.follows_no_more(callee, pred)
                && self.checks_follow(callee, self.outlook(goal).special));
        if !inherits && self.builder.automaton.grammar.may_prune(pred) {
            let end = self.builder.terms.args(self.head).last().copied();
            steps.push(Step::Primitive(Primitive::Follow(pred), end.into_iter().collect()));
        }
    }

    /// Likewise as soon as the last nonterminal of an outermost rule returns, if only goals that look-ahead may skip
    /// come after it. A loop may offer such a rule each of its phrases, and a `reverse/2` of each would be quadratic.
    pub(super) fn check_follow_early(&mut self, goal: Term, steps: &mut Vec<Step>) -> Option<()> {
        (self.flavor.latitude == Latitude::Outermost && self.flavor.followed).then_some(())?;
        let (pred, number) =
            (self.pred()?, self.sites.entries.iter().position(|entry| entry.call == Some(goal))?);
        let rest = self.builder.automaton.grammar.after_call(self.sites.rule?, number, true)?;
        let is_last = self.sites.entries[number + 1..].iter().all(|entry| entry.call != Some(goal))
            && rest.symbols.is_empty();
        let end = *self.builder.terms.args(goal).last()?;
        (is_last && !self.builder.form(pred, self.flavor.special).is_rearranged())
            .then(|| steps.push(Step::Primitive(Primitive::Follow(pred), vec![end])))
    }

    /// A phrase that is neither kept nor checked fails as cheaply at its caller's next word.
    fn checks_follow(&mut self, pred: PredId, special: Special) -> bool {
        let builder = &mut *self.builder;
        match self.flavor.stretch {
            Stretch::No if self.settings.record || self.settings.trace => true,
            Stretch::No => {
                builder.automaton.plan.of(builder.terms, builder.program, pred).tabled != Tabled::No
            }
            _ => builder.is_checked(pred, special),
        }
    }
}
