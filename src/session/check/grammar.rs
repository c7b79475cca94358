//! The nonterminals that are of no use: those that derive no sentence, and those that nothing reaches.

use super::{Call, Checker, GrammarSummary};
use crate::hash::{Map, Set};
use crate::index::IdVec;
use crate::program::grammar::{Backbone, CategoryId, Symbol};
use crate::program::{Goal, Lowering, PredId};
use crate::runtime::Runtime;
use crate::session::parse::Start;
use crate::session::{Diagnostic, Error};
use crate::term::{Atom, Term};

impl Checker<'_> {
    pub(super) fn check_grammar(
        &mut self,
        start: Option<&str>,
        calls: &[Call],
    ) -> Result<Option<GrammarSummary>, Error> {
        let Runtime { terms, program, .. } = self.session.engine.runtime_mut();
        let backbone = Backbone::new(terms, program);
        let mut nonterminals: Vec<_> =
            backbone.categories.ids().filter(|&id| !backbone.categories[id].is_disjunction).collect();
        nonterminals.sort_by_key(|&id| program.clauses(backbone.categories[id].pred).next());
        let starts = self.starts(start)?;
        if nonterminals.is_empty() {
            return Ok(None);
        }
        self.find_unproductive(&backbone, &nonterminals);
        let start = <[PredId; 1]>::try_from(&starts[..]).ok().map(|[only]| only);
        if let Some(start) = start {
            self.find_unreachable(&backbone, &nonterminals, start, calls);
        }
        let is_offline_parsable = self.find_cycles(&backbone);
        self.find_left_recursion(&backbone);
        let starts: Vec<_> = starts.iter().filter_map(|&start| backbone.category(start)).collect();
        let lalr = self.find_conflicts(&backbone, if starts.is_empty() { &nonterminals } else { &starts });
        let program = &self.runtime().program;
        Ok(Some(GrammarSummary {
            start: start.map(|start| self.name(start)),
            nonterminals: nonterminals.len(),
            rules: nonterminals.iter().map(|&id| program[backbone.categories[id].pred].clause_count()).sum(),
            is_offline_parsable,
            lalr,
        }))
    }

    /// What a parse would call first: the start symbol, or all the nonterminals that it may be.
    fn starts(&mut self, text: Option<&str>) -> Result<Vec<PredId>, Error> {
        if text.is_none() {
            return Ok(Vec::from_iter(self.session.start_symbol()));
        }
        let goal = Start::find(self.session, text)?.question(self.session, Term::NIL, Term::NIL)?.goal();
        let Runtime { terms, program, .. } = self.session.engine.runtime_mut();
        let body =
            Lowering { terms, program, slots: goal.slots }.body(goal.term, Atom::USER).unwrap_or_default();
        let mut starts = Vec::new();
        Goal::walk(&body, &mut |goal| {
            if let Goal::Call { pred, .. } = *goal {
                starts.push(pred);
            }
        });
        match starts.iter().find(|&&start| !program[start].defined) {
            Some(&start) => Err(Diagnostic::error(format!("{} is not defined", self.name(start))).into()),
            None => Ok(starts),
        }
    }

    /// A rule that says `{fail}` does so on purpose, so it counts as a way out.
    fn find_unproductive(&mut self, backbone: &Backbone, nonterminals: &[CategoryId]) {
        let productive = backbone.derivable(|_| true);
        let mut obstacles: IdVec<CategoryId, Option<PredId>> = vec![None; backbone.categories.len()].into();
        for production in backbone.productions.ids() {
            let obstacle = backbone.symbols(production).iter().find_map(|&symbol| match symbol {
                Symbol::Category(needed)
                    if !productive[needed] && !backbone.categories[needed].is_disjunction =>
                {
                    Some(backbone.categories[needed].pred)
                }
                _ => None,
            });
            let owner = backbone.categories[backbone.productions[production].category].pred;
            if let Some(category) = backbone.category(owner) {
                obstacles[category] = obstacles[category].or(obstacle);
            }
        }
        for &category in nonterminals.iter().filter(|&&category| !productive[category]) {
            let pred = backbone.categories[category].pred;
            let message = format!("{} derives no sentence", self.name(pred));
            let diagnostic = Diagnostic::error(message).at(self.at_definition(pred));
            self.add(
                "unproductive",
                match obstacles[category].filter(|&obstacle| obstacle != pred) {
                    Some(obstacle) => {
                        diagnostic.note(format!("it needs {}, which derives none", self.name(obstacle)))
                    }
                    None => diagnostic.help("give it a rule that does not lead back to it"),
                },
            );
        }
    }

    /// Besides the start symbol, any clause that is no grammar rule may be a way in, and so may any
    /// nonterminal that is named as data or that a module lets others see.
    fn find_unreachable(
        &mut self,
        backbone: &Backbone,
        nonterminals: &[CategoryId],
        start: PredId,
        calls: &[Call],
    ) {
        let Runtime { terms, program, .. } = self.session.engine.runtime();
        let preds = || nonterminals.iter().map(|&id| backbone.categories[id].pred);
        let calls_data = self.plan.has_unknown_goals();
        let is_exported = |pred: PredId| {
            program[pred].module != Atom::USER
                && program.find(Atom::USER, program[pred].functor) == Some(pred)
        };
        let mut pending = vec![start];
        pending.extend(preds().filter(|&pred| {
            is_exported(pred) || (calls_data && self.plan.is_mentioned(terms, program, pred))
        }));
        let mut unreached: Map<PredId, Vec<PredId>> = preds().map(|pred| (pred, Vec::new())).collect();
        for &(clause, callee) in calls {
            unreached.get_mut(&program.clause(clause).pred).unwrap_or(&mut pending).push(callee);
        }
        while let Some(pred) = pending.pop() {
            pending.extend(unreached.remove(&pred).into_iter().flatten());
        }
        // One declaration of a tree makes several nonterminals, of which a grammar may use only some.
        let origin = |pred| program.clauses(pred).next().and_then(|clause| program.clause(clause).span);
        let used: Set<_> = preds().filter(|pred| !unreached.contains_key(pred)).filter_map(origin).collect();
        let is_unused = |pred: &PredId| {
            unreached.contains_key(pred) && origin(*pred).is_none_or(|span| !used.contains(&span))
        };
        for pred in Vec::from_iter(preds().filter(is_unused)) {
            let message = format!("{} cannot be reached from {}", self.name(pred), self.name(start));
            self.add("unreachable", Diagnostic::warning(message).at(self.at_definition(pred)));
        }
    }
}
