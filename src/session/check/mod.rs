//! What is wrong or risky in a program, and how each of its predicates will run.

mod conflicts;
mod grammar;
mod recursion;
mod slips;
mod undefined;

use super::{Diagnostic, Error, Location, Session, Severity};
use crate::hash::Set;
use crate::program::{ClauseId, Plan, PredId, Reason, Tabled, restarts};
use crate::runtime::Runtime;

/// The result of [`Session::check`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// By kind, the gravest kinds first.
    pub findings: Vec<Finding>,
    /// The program's own predicates, in the order of their first clauses.
    pub plan: Vec<Planned>,
    /// Present if there are grammar rules.
    pub grammar: Option<GrammarSummary>,
}

/// Something that is wrong, risky or worth knowing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// `undefined`, `unproductive`, `no-production`, `feature`, `value`, `lone-variable`, `unreachable`, `cycle`,
    /// `negation`, `left-recursion` or `conflict`.
    pub kind: &'static str,
    /// It is an error only if the program certainly has a fault.
    pub diagnostic: Diagnostic,
}

/// How one predicate will run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Planned {
    /// `name/2`, or `name//0` for a nonterminal.
    pub predicate: String,
    /// Whether any of its calls get a table.
    pub is_tabled: bool,
    /// A call backtracks instead if one of these arguments, counted from 1, is bound.
    pub unless_bound: Vec<usize>,
    /// For a nonterminal, the number of the argument that holds its input.
    pub input: Option<usize>,
    /// Why, in words.
    pub reason: String,
}

/// Facts about the context-free backbone of the grammar rules.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GrammarSummary {
    /// The start symbol, unless any nonterminal may be.
    pub start: Option<String>,
    /// How many nonterminals there are.
    pub nonterminals: usize,
    /// How many rules they have.
    pub rules: usize,
    /// Whether no phrase can consist of itself alone, so that every sentence has finitely many parses.
    pub is_offline_parsable: bool,
    /// The numbers of LALR(1) states and conflicts, or else why they are not known.
    pub lalr: Result<(usize, usize), String>,
}

impl Report {
    /// Whether none of the findings is an error.
    pub fn passes(&self) -> bool {
        self.findings.iter().all(|finding| finding.diagnostic.severity < Severity::Error)
    }
}

impl Session {
    /// Examines the program without running it. `start` names the start symbol of its grammar, which
    /// is otherwise the head of the first rule; `_` lets it be any nonterminal.
    ///
    /// ```
    /// let mut session = nabla::Session::new();
    /// session.load_text("sums", "sum --> sum, [+], [n].  sum --> [n].")?;
    /// let report = session.check(None)?;
    /// assert!(report.passes());
    /// assert_eq!(report.plan[0].reason, "left recursive");
    /// # Ok::<(), nabla::Error>(())
    /// ```
    pub fn check(&mut self, start: Option<&str>) -> Result<Report, Error> {
        self.prepare();
        let mut checker = Checker {
            session: self,
            plan: Plan::default(),
            findings: Vec::new(),
            left_recursive: Set::default(),
        };
        let preds = checker.own_predicates();
        let program = &checker.runtime().program;
        let written = Vec::from_iter(preds.iter().copied().filter(|&pred| !program.is_level(pred)));
        let calls = checker.calls(&preds);
        checker.find_undefined(&calls);
        checker.find_loops_through_negation(&preds);
        checker.find_slips(&preds);
        let grammar = checker.check_grammar(start, &calls)?;
        let plan = written.into_iter().map(|pred| checker.planned(pred)).collect();
        let mut findings = checker.findings;
        findings.sort_by_key(|finding| std::cmp::Reverse(finding.diagnostic.severity));
        Ok(Report { findings, plan, grammar })
    }
}

struct Checker<'a> {
    session: &'a mut Session,
    plan: Plan,
    findings: Vec<Finding>,
    /// The nonterminals that can begin with themselves.
    left_recursive: Set<PredId>,
}

/// A clause, and a predicate that it calls.
type Call = (ClauseId, PredId);

impl Checker<'_> {
    fn runtime(&self) -> &Runtime {
        self.session.engine.runtime()
    }

    fn name(&self, pred: PredId) -> String {
        self.runtime().program.indicator(&self.runtime().terms, pred)
    }

    fn add(&mut self, kind: &'static str, diagnostic: Diagnostic) {
        self.findings.push(Finding { kind, diagnostic });
    }

    fn at_clause(&self, clause: ClauseId) -> Option<Location> {
        self.runtime().program.clause(clause).span.map(|span| self.session.locate(span))
    }

    /// Where the body of a clause names `callee`, or else the whole clause.
    fn at_call(&self, (clause, callee): Call) -> Option<Location> {
        let Runtime { terms, program, .. } = self.runtime();
        let whole = self.at_clause(clause)?;
        whole.body().find_name(terms.name(program[callee].functor.name())).or(Some(whole))
    }

    /// The name in the head of a predicate's first clause.
    fn at_definition(&self, pred: PredId) -> Option<Location> {
        let Runtime { terms, program, .. } = self.runtime();
        let whole = self.at_clause(program.clauses(pred).next()?)?;
        whole.find_name(terms.name(program[pred].functor.name())).or(Some(whole))
    }

    fn own_predicates(&self) -> Vec<PredId> {
        let program = &self.runtime().program;
        let is_own = |&pred: &PredId| program[pred].defined && !program[pred].is_library();
        let mut preds: Vec<_> = program.predicates().filter(is_own).collect();
        preds.sort_by_key(|&pred| program.clauses(pred).next());
        preds
    }

    fn planned(&mut self, pred: PredId) -> Planned {
        let Runtime { terms, program, .. } = self.session.engine.runtime_mut();
        let verdict = self.plan.of(terms, program, pred).clone();
        let effect = (verdict.reason == Reason::Effect).then(|| self.plan.effect_of(program, pred)).flatten();
        let reason = match effect {
            Some(effect) => format!("{}: {}", verdict.reason, program.indicator(terms, effect)),
            None if program[pred].dynamic && verdict.reason == Reason::Facts => "dynamic facts".into(),
            // The plan gives one reason for all the predicates of a recursion.
            None if verdict.reason == Reason::LeftRecursive => {
                let is_itself = match program.input_arg(pred) {
                    Some(_) => self.left_recursive.contains(&pred),
                    None => program.rules(pred).into_iter().any(|clause| restarts(terms, program, clause)),
                };
                if is_itself { Reason::LeftRecursive } else { Reason::MayLoop }.to_string()
            }
            None => verdict.reason.to_string(),
        };
        Planned {
            predicate: program.indicator(terms, pred),
            is_tabled: verdict.tabled != Tabled::No,
            unless_bound: match verdict.tabled {
                Tabled::UnlessBound(args) => args.iter().map(|arg| arg + 1).collect(),
                Tabled::Yes | Tabled::No => Vec::new(),
            },
            input: program.input_arg(pred).map(|arg| arg + 1),
            reason,
        }
    }

    /// In the order of the clauses.
    fn calls(&mut self, preds: &[PredId]) -> Vec<Call> {
        let Runtime { terms, program, .. } = self.session.engine.runtime_mut();
        let mut rules: Vec<_> = preds.iter().flat_map(|&pred| program.rules(pred)).collect();
        rules.sort_unstable();
        let callees = |clause| {
            self.plan.callees(terms, program, clause).into_iter().map(move |callee| (clause, callee))
        };
        rules.into_iter().flat_map(callees).collect()
    }

    /// One finding for each component.
    fn find_loops_through_negation(&mut self, preds: &[PredId]) {
        let mut reported = Set::default();
        for &pred in preds {
            let Runtime { terms, program, .. } = self.session.engine.runtime_mut();
            let verdict = self.plan.of(terms, program, pred);
            let negates = verdict.tabled == Tabled::Yes && verdict.reach.undefined && !verdict.stratified;
            if negates && reported.insert(verdict.component) {
                let message = format!("{} recurses through negation", self.name(pred));
                let note = "an answer that depends on its own negation is shown as `undefined`";
                self.add(
                    "negation",
                    Diagnostic::new(Severity::Note, message).at(self.at_definition(pred)).note(note),
                );
            }
        }
    }
}
