//! What the clauses of a predicate do when some of its arguments are ground, and one is the *input*.
//!
//! The goals of each clause are read from left to right, noting which variables are ground, which are
//! parts of the input, and which may hold a term that the clause has made.

mod library;
mod state;

use super::building::is_template;
use super::calls::{extend, unwrap_closure};
use super::positions::{Positions, has, only, set_of};
use super::trees::Erasure;
use super::{Plan, Reason};
use crate::hash::Map;
use crate::program::{Body, ClauseId, Goal, Lowering, MetaArg, PredId, Program, Purity};
use crate::term::{Atom, Term, Terms};
use state::{Facts, START, State};

/// Once there are this many modes, new ones keep only their input ground.
const MANY_MODES: usize = 2000;
/// How many heads are looked at, to see which argument a predicate takes apart.
const SAMPLE: usize = 8;

/// When trees may be rebuilt from the forest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rebuilding {
    Never,
    /// If each tree argument of the call is a variable that occurs nowhere else in it.
    IfTreesAreFree,
    Always,
}

/// A way to call a predicate.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Mode {
    pub pred: PredId,
    pub is_erased: bool,
    pub ground: Positions,
    /// The grammar bodies among the arguments that are one or more terminals, as in `token("+")`.
    pub terminals: Positions,
    pub input: Option<usize>,
}

pub(super) type Reports = Map<Mode, Report>;

pub(super) struct Report {
    pub success: Success,
    pub links: Vec<Link>,
    /// Whether it puts a term that it has made into a call or an answer.
    pub makes: bool,
    pub rebuilding: Rebuilding,
}

impl Report {
    pub const BEST: Report = Report {
        success: Success { ground: !0, parts: !0, proper_parts: !0 },
        links: Vec::new(),
        makes: false,
        rebuilding: Rebuilding::Always,
    };
}

/// The arguments that are ground in every answer, and those that are parts of the input.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Success {
    ground: Positions,
    parts: Positions,
    proper_parts: Positions,
}

/// A call that a clause makes.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub callee: Mode,
    /// Its input is a proper part of the clause's.
    pub reads_first: bool,
    /// The clause's phrase ends later than the call's.
    pub reads_after: bool,
    /// Its input may be no part of the clause's.
    pub leaves_input: bool,
    /// It may differ from the clause's own call each time round.
    pub grows: bool,
    /// The clause's answer may hold a term that it has made.
    pub makes_answer: bool,
}

impl Plan {
    /// Reads the clauses of a predicate, trusting `reports` for the others. `count` modes are being read.
    pub(super) fn report(
        &mut self,
        terms: &mut Terms,
        program: &mut Program,
        reports: &Reports,
        mode: Mode,
        count: usize,
    ) -> Report {
        let mut report = Report { success: reports[&mode].success, ..Report::BEST };
        let node = self.node(mode.pred);
        let is_dynamic = program[mode.pred].dynamic;
        if node.verdict.reach.undefined || (is_dynamic && !node.callees.is_empty()) {
            report.rebuilding = Rebuilding::Never;
        }
        if is_dynamic {
            // Facts may be asserted without the plan's knowing.
            report.success = Success { ground: mode.ground, parts: 0, proper_parts: 0 };
            report.rebuilding = report.rebuilding.min(if node.cuts {
                Rebuilding::IfTreesAreFree
            } else {
                Rebuilding::Always
            });
            return report;
        }
        let dropped = if mode.is_erased { self.trees(terms, program, mode.pred) } else { 0 };
        let (is_coarse, erasure, head) = (count > MANY_MODES, Erasure::default(), Vec::new());
        let mut reader = Reader {
            plan: self,
            terms,
            program,
            reports,
            mode,
            dropped,
            is_coarse,
            erasure,
            head,
            report,
            first_link: 0,
        };
        for clause in Vec::from_iter(reader.program.clauses(mode.pred)) {
            reader.clause(clause);
        }
        reader.report
    }
}

struct Reader<'a> {
    plan: &'a mut Plan,
    terms: &'a mut Terms,
    program: &'a mut Program,
    reports: &'a Reports,
    mode: Mode,
    /// The tree arguments, if they are erased.
    dropped: Positions,
    is_coarse: bool,
    report: Report,
    /// These three are the current clause's.
    erasure: Erasure,
    head: Vec<Term>,
    first_link: usize,
}

impl Reader<'_> {
    fn allow_only(&mut self, rebuilding: Rebuilding) {
        self.report.rebuilding = self.report.rebuilding.min(rebuilding);
    }

    fn clause(&mut self, clause: ClauseId) {
        let (body, slots) = Lowering::clause(self.terms, self.program, clause);
        if self.mode.is_erased {
            self.erasure = self.plan.erasure(self.terms, self.program, clause, &body);
        }
        self.head = self.terms.args(self.program.clause(clause).head).to_vec();
        self.first_link = self.report.links.len();
        let mut state = State { variables: vec![Facts::default(); slots as usize], passed: 0 };
        for (number, &arg) in self.head.iter().enumerate() {
            let (is_ground, is_inherited) = (has(self.mode.ground, number), !has(self.dropped, number));
            let is_terminals = has(self.mode.terminals, number);
            let within = if self.mode.input == Some(number) { START } else { 0 };
            state.learn(
                self.terms,
                arg,
                Facts { is_ground, is_terminals, is_inherited, within, ..Facts::default() },
            );
        }
        self.body(&body, &mut state);

        let facts = Vec::from_iter(self.head.iter().map(|&arg| state.of(self.terms, arg)));
        let those = |test: fn(&Facts) -> bool| set_of(facts.iter().map(test));
        let success = &mut self.report.success;
        success.ground &= (self.mode.ground | those(|facts| facts.is_ground)) & !self.dropped;
        success.parts &= those(|facts| facts.within & START != 0) & !self.dropped;
        success.proper_parts &= those(|facts| facts.past & START != 0) & !self.dropped;
        let makes_answer = those(|facts| facts.is_made) & !(self.mode.ground | self.dropped) != 0;
        let past = end_of(self.mode, self.dropped, facts.len()).map_or(0, |end| facts[end].past);
        self.report.makes |= makes_answer;
        for (number, link) in self.report.links[self.first_link..].iter_mut().enumerate() {
            (link.makes_answer, link.reads_after) = (makes_answer, has(past, number + 1));
        }
    }

    fn body(&mut self, body: &[Goal], state: &mut State) {
        for goal in body {
            match *goal {
                Goal::Unify(left, right) => state.unify(self.terms, left, right),
                Goal::Call { pred, goal } => {
                    if !(self.program[pred].is_library() && self.library(pred, goal, state)) {
                        self.call(pred, goal, state);
                    }
                }
                Goal::Meta { closure, ref extra } => {
                    let (closure, _, module) = unwrap_closure(self.terms, closure, MetaArg::Data, Atom::USER);
                    let body = self.lower(closure, extra, module, state);
                    self.body(&body, state);
                }
                Goal::Cut => {
                    let features = self.program.input_arg(self.mode.pred).unwrap_or(self.head.len());
                    if !(0..features).all(|arg| has(self.mode.ground, arg)) {
                        self.allow_only(Rebuilding::IfTreesAreFree);
                    }
                }
                Goal::Fail => {
                    state.variables.fill(Facts { is_ground: true, within: !0, past: !0, ..Facts::default() })
                }
                Goal::Not(ref inner) => self.condition(inner, &mut state.clone()),
                Goal::Choice(ref branches) => {
                    let ends = branches.iter().map(|branch| {
                        let mut taken = state.clone();
                        self.condition(branch.condition.as_deref().unwrap_or_default(), &mut taken);
                        self.body(&branch.body, &mut taken);
                        taken
                    });
                    *state = ends.reduce(State::meet).expect("a choice has a branch");
                }
            }
        }
    }

    /// The body of a goal that is passed as data. Nothing can be rebuilt if it is not known.
    fn lower(&mut self, closure: Term, extra: &[Term], module: Atom, state: &mut State) -> Body {
        let is_qualified = self.terms.unpack::<2>(closure, Atom::COLON).is_some();
        let goal = extend(self.terms, closure, extra).filter(|_| !is_qualified);
        let mut lowering =
            Lowering { terms: self.terms, program: self.program, slots: state.variables.len() as u32 };
        let body = goal.and_then(|goal| lowering.body(goal, module).ok());
        state.variables.resize(lowering.slots as usize, Facts::default());
        if body.is_none() {
            self.allow_only(Rebuilding::Never);
        }
        body.unwrap_or_default()
    }

    fn condition(&mut self, goals: &[Goal], state: &mut State) {
        Goal::walk(goals, &mut |goal| match *goal {
            Goal::Unify(left, right) => self.test(&[left, right], state),
            Goal::Call { goal, .. } => self.test(&[goal], state),
            Goal::Meta { closure, ref extra } => self.test(&[&[closure], &extra[..]].concat(), state),
            _ => {}
        });
        self.body(goals, state);
    }

    /// Notes a goal that depends on how far these terms are bound, which a given tree could change.
    fn test(&mut self, tested: &[Term], state: &State) {
        let mut variables = tested
            .iter()
            .flat_map(|&term| self.terms.variables(term))
            .map(|variable| state.of(self.terms, variable));
        if variables.any(|facts| facts.is_used && !facts.is_ground) {
            self.allow_only(Rebuilding::IfTreesAreFree);
        }
    }

    fn call(&mut self, pred: PredId, goal: Term, state: &mut State) {
        let erased = self.erasure.get(goal);
        let trees = self.plan.trees(self.terms, self.program, pred);
        let dropped = if erased.is_some() { trees } else { 0 };
        let theirs = self.plan.of(self.terms, self.program, pred).clone();
        let recurses = theirs.component == self.plan.node(self.mode.pred).verdict.component;
        // The run would wait for the very table that it replaces, or commit to another first answer.
        let reorders = erased.is_some_and(|erased| erased.is_observed) && theirs.reach.needs_tables;
        if (recurses && self.mode.is_erased && erased.is_none()) || reorders {
            self.allow_only(Rebuilding::Never);
        }

        let args = self.terms.args(goal).to_vec();
        let facts = Vec::from_iter(args.iter().map(|&arg| state.of(self.terms, arg)));
        let ground = set_of(facts.iter().map(|facts| facts.is_ground)) & !dropped;
        let input = self.choose_input(pred, ground, &facts);
        let ground = if self.is_coarse { input.map_or(0, only) } else { ground };
        let bodies = self.plan.node(pred).closures.iter().filter(|(_, kind)| *kind == MetaArg::GrammarBody);
        let terminals =
            bodies.filter(|&&(arg, _)| facts[arg].is_terminals).fold(0, |set, &(arg, _)| set | only(arg));
        let callee = Mode { pred, is_erased: erased.is_some(), ground, terminals, input };
        let start = input.map(|input| facts[input]).unwrap_or_default();
        let kept = Vec::from_iter((0..args.len()).filter(|&arg| !has(dropped, arg)));

        let is_new = |&arg: &usize| {
            let holds_old = |variable| matches!(state.of(self.terms, variable), facts if facts.is_made || facts.is_inherited);
            facts[arg].is_made
                && !self.head.contains(&args[arg])
                && self.terms.variables(args[arg]).into_iter().any(holds_old)
        };
        let has_table = !matches!(theirs.reason, Reason::Library | Reason::DeclaredUntabled);
        let is_generalised = theirs.reach.purity == Purity::Logical
            && facts.iter().all(|facts| facts.within & START != 0 || !facts.is_ground || !facts.is_made);
        let makes = kept.iter().any(is_new);
        self.report.makes |= makes || !has_table;
        self.report.links.push(Link {
            callee,
            reads_first: start.past & START != 0 || (recurses && theirs.reason == Reason::Counts),
            reads_after: false,
            leaves_input: start.within & START == 0,
            grows: !has_table || (makes && !is_generalised),
            makes_answer: false,
        });

        let success = self.reports.get(&callee).map_or(Report::BEST.success, |report| report.success);
        let (end, place) =
            (end_of(callee, dropped, args.len()), only(self.report.links.len() - self.first_link));
        // With one result, a member of the recursion can only make it in its own clauses, which are read too.
        let is_made = theirs.reach.builds
            && (!recurses || kept.len() > 3 || kept.iter().any(|&arg| is_template(args[arg])));
        state.passed |= place;
        for (number, &arg) in args.iter().enumerate() {
            let mut facts = Facts { is_ground: has(success.ground, number), is_made, ..Facts::default() };
            if input.is_some() && has(success.parts, number) {
                facts.within = start.within | if end == Some(number) { place } else { 0 };
                facts.past = if has(success.proper_parts, number) { start.within } else { start.past };
            }
            state.learn(self.terms, arg, facts);
        }
    }

    /// A nonterminal's own input, or else the ground argument that seems to be taken apart.
    fn choose_input(&self, pred: PredId, ground: Positions, facts: &[Facts]) -> Option<usize> {
        let candidates = (0..facts.len()).filter(|&arg| has(ground, arg));
        let is_taken_apart = |arg: usize| {
            let mut heads =
                self.program.clauses(pred).take(SAMPLE).map(|clause| self.program.clause(clause).head);
            heads.any(|head| is_template(self.terms.args(head)[arg]))
        };
        let own = self.program.input_arg(pred);
        candidates.min_by_key(|&arg| (own != Some(arg), !is_taken_apart(arg), facts[arg].within & START == 0))
    }
}

/// The argument at which the phrase ends: the last, not counting the input and erased trees.
fn end_of(mode: Mode, dropped: Positions, arity: usize) -> Option<usize> {
    (0..arity).rfind(|&arg| !has(dropped, arg) && mode.input != Some(arg))
}
