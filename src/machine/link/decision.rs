//! Decision trees, which choose among the clauses of a small static procedure that is in demand.
//!
//! A node asks one question about the call: the key of an argument or of a part of one, or how two
//! of those compare. A leaf is the first clause that the answers have not ruled out, compiled without
//! what they have settled. It pushes a choice only if others are left too.
//!
//! Where the rules of a nonterminal are left, the next words are asked which of them may fit; see
//! `program::grammar::prediction`.
//!
//! A whole tree could be exponential, so a branch is grown when a call first takes it. That call
//! also shows which questions are worth asking. Calls that differ in their fresh arguments have
//! trees of their own.

use std::sync::Arc;

use super::residue::{Knowledge, Known, Question, Residue};
use super::{Candidate, Entry, Kind, Linker};
use crate::automaton::{DecisionId, ProcId, Rule, Step};
use crate::index::Id;
use crate::machine::code::{
    Callee, Class, Entrance, FreshArgs, Given, Instr, NodeId, Operand, Outcome, Pair, Pc, Reg, SHORT_REACH,
    Span, Test,
};
use crate::program::grammar::Ways;
use crate::runtime::Runtime;
use crate::term::{Functor, Term, Terms};

/// What is known on the way to a question.
#[derive(Clone)]
pub struct Node {
    arity: usize,
    fresh: FreshArgs,
    /// The clauses that have been neither ruled out nor tried.
    clauses: Clauses,
    knowledge: Knowledge,
    /// The register of the ways that may fit, once the words have been asked and have left several.
    ways: Option<Reg>,
    /// The keys that the question lists, if it is a switch.
    keys: Vec<Term>,
    root: NodeId,
    /// In a root, how many questions its tree has.
    questions: u32,
}

#[derive(Clone)]
struct Clauses {
    /// Each with its number.
    rules: Vec<(usize, Arc<Rule>)>,
    /// The choice among them by the next words, the parameter that has those, and how many ways it has.
    decision: Option<(DecisionId, Reg, usize)>,
}

/// The trees of one procedure.
pub struct Trees {
    clauses: Clauses,
    /// For a call of which nothing is known.
    pub general: Pc,
    /// For each entrance that has been used.
    entrances: Vec<(Entrance, Pc)>,
}

impl Linker {
    /// Whether calls of a procedure can have a shortcut.
    #[inline(always)]
    pub fn has_shortcuts(&self, procedure: ProcId) -> bool {
        self.routines.get(procedure).is_some_and(|routine| {
            routine.trees.is_some()
                && match routine.entry {
                    Entry::Table { tabled, is_watched, .. } => {
                        !(is_watched || self.tabled[tabled].policy.unless_bound.is_empty())
                    }
                    _ => true,
                }
        })
    }

    /// Gives one of them its shortcut, if `registers` are those of a call by this entrance.
    #[cold]
    pub fn make_shortcut(
        &mut self,
        runtime: &Runtime,
        procedure: ProcId,
        entrance: Entrance,
        registers: &[Term],
    ) {
        let Some(trees) = &mut self.routines[procedure].trees else { return };
        let (clauses, general, fresh) = (trees.clauses.clone(), trees.general, self.code.fresh_at(entrance));
        let mut start = general;
        if self.routines[procedure].sole_rule.is_none() || fresh != FreshArgs::default() {
            let root = self.root(procedure, clauses.clone(), fresh);
            start = self.branch(runtime, self.nodes[root].clone(), registers);
        }
        if let Entry::Table { tabled, .. } = self.entry(procedure) {
            let mut params = self.tabled[tabled].policy.unless_bound.clone();
            params.retain(|&param| !fresh.contains(param));
            match self.code[start] {
                // The first question tells whether the call is bound. A call that it does not settle has another tree.
                Instr::Switch { source, exits, .. } if params.contains(&source.index()) => {
                    let root = self.root(procedure, clauses, fresh);
                    let other = self.code.instructions.push(Instr::Sprout(root, None));
                    let test = self.test_binding(procedure, &params, other);
                    self.code.connect(start, self.code.exit_by_key(exits, None).0, test);
                }
                _ => start = self.test_binding(procedure, &params, start),
            }
        }
        if self.is_loop_over_input(runtime, procedure) {
            let span = self.code.spans.push(Span::new(entrance, self.arity(procedure)));
            start = self.code.instructions.push(Instr::Span { span, start });
        }
        self.routines[procedure].trees.iter_mut().for_each(|trees| trees.entrances.push((entrance, start)));
        self.code.set_shortcut(entrance, Some(start));
    }

    /// Whether a procedure is a nonterminal with a rule that ends by calling it.
    fn is_loop_over_input(&self, runtime: &Runtime, procedure: ProcId) -> bool {
        fn ends_with_call(steps: &[Step], own: ProcId) -> bool {
            match steps.last() {
                Some(Step::Choice(ways) | Step::Predicted(.., ways)) => {
                    ways.iter().any(|way| ends_with_call(&way.steps, own))
                }
                last => matches!(last, Some(&Step::Call(callee, _)) if callee == own),
            }
        }
        let mut rules = self.routines[procedure].trees.iter().flat_map(|trees| &trees.clauses.rules);
        runtime.tuning.spans
            && self.has_grammar
            && !runtime.terms.mutable
            && self.predicate_of(procedure).is_some_and(|pred| runtime.program.input_arg(pred).is_some())
            && rules.any(|(_, rule)| ends_with_call(&rule.steps, procedure))
    }

    /// Code that goes to `tree` if one of the parameters is bound, and otherwise the long way.
    fn test_binding(&mut self, procedure: ProcId, params: &[usize], tree: Pc) -> Pc {
        let start = self.code.instructions.next_id();
        for &param in params {
            let left = Operand::Reg(Reg::new(param));
            self.code.instructions.push(Instr::Test { test: Test::Var, left, right: left, otherwise: tree });
        }
        self.code.instructions.push(Instr::Enter(procedure));
        start
    }

    /// Sends the calls of a procedure the long way, until one finds that it [`Linker::has_shortcuts`].
    pub(super) fn drop_shortcuts(&mut self, procedure: ProcId) {
        for &(entrance, _) in self.routines.entry(procedure).trees.iter().flat_map(|trees| &trees.entrances) {
            self.code.set_shortcut(entrance, None);
        }
    }

    /// Gives an entrance back the shortcut that it once had, if any.
    pub fn restore_shortcut(&mut self, procedure: ProcId, entrance: Entrance) -> bool {
        let mut entrances = self.routines[procedure].trees.iter().flat_map(|trees| &trees.entrances);
        let known = entrances.find(|&&(other, _)| other == entrance);
        known.map(|&(_, start)| self.code.set_shortcut(entrance, Some(start))).is_some()
    }

    #[inline]
    pub fn entrance(&mut self, procedure: ProcId, fresh: FreshArgs) -> Entrance {
        let trees = self.routines.get(procedure).and_then(|routine| routine.trees.as_ref());
        let mut used = trees.map_or(&[][..], |trees| &trees.entrances).iter().map(|&(entrance, _)| entrance);
        (used.find(|&entrance| self.code.fresh_at(entrance) == fresh))
            .unwrap_or_else(|| self.code.entrance(Callee::Procedure(procedure), fresh))
    }

    /// The shortcut of an entrance, if that is one of this procedure's.
    pub fn shortcut_to(&self, procedure: ProcId, entrance: Entrance) -> Option<Pc> {
        let entrances = &self.routines[procedure].trees.as_ref()?.entrances;
        self.code.shortcut(entrance).filter(|&code| entrances.contains(&(entrance, code)))
    }

    /// Called once a procedure has proved to be in demand.
    #[cold]
    pub(super) fn plant(&mut self, runtime: &mut Runtime, procedure: ProcId) -> Option<Trees> {
        let selector = &self.routines[procedure].selector;
        let (all, input) = (selector.all.live, selector.input());
        let is_indexed = !matches!(self.entry(procedure), Entry::Clauses)
            && self.automaton.grammar.is_indexed(&runtime.tuning);
        if selector.kind() != Kind::Rules
            || all.len() > runtime.tuning.clauses_in_tree
            || (input.is_some() && is_indexed)
        {
            return None;
        }
        if let Some(rule) = &self.routines[procedure].sole_rule {
            let Candidate::Rule(linked) = self.candidate(all.split_first()?.0) else { return None };
            let clauses = Clauses { rules: vec![(0, rule.clone())], decision: None };
            return Some(Trees { clauses, general: self.start_of(linked)?, entrances: Vec::new() });
        }
        let clauses = self.clauses_of(runtime, procedure)?;
        let root = self.root(procedure, clauses.clone(), FreshArgs::default());
        let general = self.code.instructions.push(Instr::Sprout(root, None));
        Some(Trees { clauses, general, entrances: Vec::new() })
    }

    fn clauses_of(&mut self, runtime: &mut Runtime, procedure: ProcId) -> Option<Clauses> {
        let selector = &self.routines[procedure].selector;
        let (all, input) = (selector.clauses.as_ref().map(|_| selector.all.live)?, selector.input());
        let ids: Vec<_> = all.map(|place| self.clause(self.candidate(place))).collect::<Option<_>>()?;
        let decision = input.filter(|_| !runtime.terms.mutable).and_then(|input| {
            Some((self.builder(runtime).decision_among(procedure, &ids)?, Reg::new(input), ids.len()))
        });
        if input.is_some() && decision.is_none() && ids.len() > 1 {
            return None;
        }
        let rules =
            ids.into_iter().map(|clause| Arc::new(self.builder(runtime).inlined_rule(procedure, clause)));
        Some(Clauses { rules: rules.enumerate().collect(), decision })
    }

    fn root(&mut self, procedure: ProcId, clauses: Clauses, fresh: FreshArgs) -> NodeId {
        let (arity, root) = (self.arity(procedure), self.nodes.next_id());
        let known = |place| if fresh.contains(place) { Known::Fresh } else { Known::Nothing };
        let knowledge = Knowledge { registers: (0..arity).map(known).collect(), ..Knowledge::default() };
        self.nodes.push(Node {
            arity,
            fresh,
            clauses,
            knowledge,
            ways: None,
            keys: Vec::new(),
            root,
            questions: 0,
        })
    }

    /// Runs the [`Instr::Sprout`] at `pc`, which becomes a jump to the code of its node.
    #[cold]
    pub fn sprout(&mut self, runtime: &Runtime, pc: Pc, registers: &[Term]) -> Pc {
        let Instr::Sprout(node, retry) = self.code[pc] else { unreachable!("a node sprouts once") };
        let start = self.branch(runtime, self.nodes[node].clone(), registers);
        self.code.instructions[pc] = Instr::Jump(start);
        if let Some(Instr::Retry { code, .. }) = retry.map(|retry| &mut self.code.instructions[retry]) {
            *code = start;
        }
        start
    }

    /// Grows the branch that a call takes from the question at `pc`.
    #[cold]
    pub fn grow(&mut self, runtime: &Runtime, parent: NodeId, pc: Pc, registers: &[Term]) -> Pc {
        let (terms, mut node) = (&runtime.terms, self.nodes[parent].clone());
        let Knowledge { registers: known, outcomes, is_foreseen } = &mut node.knowledge;
        let exit = match self.code[pc] {
            Instr::Switch { source, first, exits, .. } => {
                let key = terms.key(terms.deref(registers[source.index()]));
                known[source.index()] = match key.filter(|key| node.keys.contains(key)) {
                    Some(key) => {
                        known.resize(known.len() + width(key), Known::Nothing);
                        Known::Key(key, first)
                    }
                    None => Known::Class(Class::of(key), std::mem::take(&mut node.keys)),
                };
                self.code.exit_by_key(exits, key).0
            }
            Instr::Relate { relation, left, right, exits } => {
                let right = match right {
                    Operand::Const(constant) => self.code.constants[constant],
                    Operand::Reg(register) | Operand::Fresh(register) => Term::slot(register.index() as u32),
                };
                let outcome = outcome(terms, (relation, left, right), registers);
                outcomes.push(((relation, left, right), outcome));
                self.code.exit_by_outcome(exits, outcome)
            }
            Instr::Predict { target, exits, .. } => {
                let ways = registers[target.index()].to_wide();
                known.push(Known::Nothing);
                *is_foreseen = ways.is_power_of_two();
                if *is_foreseen {
                    node.clauses.rules.retain(|&(way, _)| ways == 1 << way);
                } else {
                    node.ways = Some(target);
                }
                self.code.exit_by_ways(exits, ways)
            }
            _ => unreachable!("a branch grows from a question"),
        };
        let start = self.branch(runtime, node, registers);
        self.code.connect(pc, exit, start);
        start
    }

    /// The code of a question or a leaf.
    fn branch(&mut self, runtime: &Runtime, mut node: Node, registers: &[Term]) -> Pc {
        let mut residues: Vec<Residue> = Vec::new();
        node.clauses.rules.retain(|(_, rule)| {
            let is_reached = !residues.last().is_some_and(Residue::commits);
            let residue = is_reached.then(|| Residue::of(runtime, rule, &node.knowledge)).flatten();
            residue.map(|residue| residues.push(residue)).is_some()
        });
        let first = Reg::new(node.knowledge.registers.len());
        let has_room = |question: &Question| match *question {
            _ if self.nodes[node.root].questions >= runtime.tuning.questions_in_tree => false,
            Question::Switch(source, _) => {
                keys(&residues, source).into_iter().all(|key| first.index() + width(key) <= SHORT_REACH)
            }
            Question::Relate(_) => true,
        };
        let wants_words = matches!(&residues[..], [one, _, ..] if !one.cuts) && node.ways.is_none();
        let decision = node.clauses.decision.filter(|_| wants_words && first.index() < SHORT_REACH);
        let start =
            match (choose(&runtime.terms, &residues, node.arity, registers).filter(has_room), decision) {
                // The words answer for all the comparisons that are made of them.
                (None | Some(Question::Relate(_)), Some((decision, input, ways))) => {
                    self.code.add_prediction(decision, input, ways, first)
                }
                (None, None) => {
                    return residues.first().map_or(Pc::FAIL, |residue| self.leaf(runtime, node, residue));
                }
                (Some(Question::Relate(pair)), None) => self.code.add_relation(pair),
                (Some(Question::Switch(source, _)), _) => {
                    node.keys = keys(&residues, source);
                    let seen = runtime.terms.key(runtime.terms.deref(registers[source.index()]));
                    node.keys.sort_by_key(|&key| (!key.is_functor(), Some(key) != seen));
                    self.code.add_switch(source, &node.keys, first)
                }
            };
        self.nodes[node.root].questions += 1;
        self.code.instructions.push(Instr::Grow(self.nodes.push(node), start));
        start
    }

    fn leaf(&mut self, runtime: &Runtime, mut node: Node, residue: &Residue) -> Pc {
        let (way, rule) = node.clauses.rules.remove(0);
        let later = node
            .clauses
            .rules
            .iter()
            .fold(0, |later, (way, _)| later | Ways::checked_shl(1, *way as u32).unwrap_or(0));
        let is_alone = node.clauses.rules.is_empty();
        let rule = residue.rule(&rule, &node.knowledge, is_alone);
        let (given, ways) = (Given { matched: &residue.matched, fresh: node.fresh }, node.ways);
        let size = rule.params.len() as u32;
        let otherwise = if is_alone { Pc::FAIL } else { self.later_clauses(runtime, node, size) };
        let (instructions, way) = (&mut self.code.instructions, way as u8);
        let start = instructions.next_id();
        match ways {
            Some(ways) => _ = instructions.push(Instr::TryWay { way, ways, otherwise, size, later }),
            None if is_alone => {}
            None => _ = instructions.push(Instr::Try { otherwise, size }),
        }
        self.assemble(runtime, &rule, given);
        start
    }

    /// Where to go on with the clauses that are left, which may read the first `size` registers.
    fn later_clauses(&mut self, runtime: &Runtime, mut node: Node, size: u32) -> Pc {
        // The parts that were taken out may be changed before the next clause is tried.
        if runtime.terms.mutable {
            let known = &mut node.knowledge.registers;
            known.truncate(node.arity);
            known
                .iter_mut()
                .filter(|known| matches!(known, Known::Key(..)))
                .for_each(|known| *known = Known::Nothing);
        }
        let instructions = &mut self.code.instructions;
        let retry = instructions.push(Instr::Retry { size, code: instructions.next_id().next() });
        instructions.push(Instr::Sprout(self.nodes.push(node), Some(retry)));
        retry
    }
}

/// The question to ask next, if there are clauses to tell apart and this call shows that one may.
fn choose(terms: &Terms, residues: &[Residue], arity: usize, registers: &[Term]) -> Option<Question> {
    let [first, _, later @ ..] = residues else { return None };
    let is_argument = |register: Reg| register.index() < arity;
    let is_telling = |question: &&Question| match **question {
        // `nb_setarg/3` in one clause may change the parts that the next will see.
        Question::Switch(source, _) if terms.mutable && !is_argument(source) => false,
        Question::Switch(source, _) => !terms.deref(registers[source.index()]).is_var(),
        Question::Relate(_) if terms.mutable => false,
        Question::Relate(pair) => outcome(terms, pair, registers) != Outcome::Unclear,
    };
    // A clause that is about to cut will probably make the others needless.
    let weighed = if first.cuts { &residues[..1] } else { residues };
    let telling = weighed.iter().flat_map(|residue| &residue.questions).find(is_telling);
    // The key of an argument is asked for regardless, so that no call leaves a choice that an index would not.
    let indexed = if first.cuts && later.is_empty() { &[] } else { residues };
    let is_indexed =
        |question: &&Question| matches!(**question, Question::Switch(source, Some(_)) if is_argument(source));
    telling.or_else(|| indexed.iter().flat_map(|residue| &residue.questions).find(is_indexed)).copied()
}

/// The keys that the clauses want in a register.
fn keys(residues: &[Residue], register: Reg) -> Vec<Term> {
    let mut keys = Vec::new();
    for question in residues.iter().flat_map(|residue| &residue.questions) {
        if let Question::Switch(source, Some(key)) = *question
            && source == register
            && !keys.contains(&key)
        {
            keys.push(key);
        }
    }
    keys
}

/// How many arguments a term with this key has.
fn width(key: Term) -> usize {
    Functor::of_key(key).map_or(0, Functor::arity)
}

fn outcome(terms: &Terms, (relation, left, right): Pair, registers: &[Term]) -> Outcome {
    let right = right.as_slot().map_or(right, |register| registers[register as usize]);
    relation.between(terms, terms.deref(registers[left.index()]), terms.deref(right))
}
