//! Decision trees, which choose among the clauses of a small static procedure that is in demand.
//!
//! A node asks one question about the call: the key of an argument or of a part of one, or how two
//! of those compare. A leaf is the first clause that the answers have not ruled out, compiled without
//! what they have settled. It pushes a choice only if others are left too.
//!
//! A whole tree could be exponential, so a branch is grown when a call first takes it. That call
//! also shows which questions are worth asking.

use std::sync::Arc;

use super::index::Bucket;
use super::residue::{Knowledge, Known, Question, Residue};
use super::{Candidate, Entry, Kind, Linker, Packed};
use crate::automaton::{ProcId, Rule, Step};
use crate::index::{Id, id_type};
use crate::machine::code::{Class, Instr, Operand, Outcome, Pair, Pc, Reg, SHORT_REACH, Test};
use crate::runtime::Runtime;
use crate::term::{Functor, Term, Terms};

id_type!(pub NodeId);

/// What is known on the way to a question.
#[derive(Clone)]
pub struct Node {
    procedure: ProcId,
    /// The clauses that have not been ruled out.
    clauses: Vec<(Packed, Arc<Rule>)>,
    knowledge: Knowledge,
    /// The keys that the question lists, if it is a switch.
    keys: Vec<Term>,
}

impl Linker {
    /// Called once a procedure has proved to be in demand. Gives where its calls can go from now on.
    #[cold]
    pub(super) fn make_shortcut(&mut self, runtime: &mut Runtime, procedure: ProcId) -> Option<Pc> {
        let root = self.plant(runtime, procedure)?;
        self.routines[procedure].tree = Some(root);
        match self.entry(procedure) {
            Entry::Clauses | Entry::Facts => Some(root),
            Entry::Table { tabled, .. } => {
                let (start, params) =
                    (self.code.instructions.next_id(), &self.tabled[tabled].policy.unless_bound);
                for param in params.first().map(|_| params)? {
                    let left = Operand::Reg(Reg::new(*param));
                    self.code.instructions.push(Instr::Test {
                        test: Test::Var,
                        left,
                        right: left,
                        otherwise: root,
                    });
                }
                self.code.instructions.push(Instr::Enter(procedure));
                Some(start)
            }
            Entry::Unlinked | Entry::Undefined(_) => None,
        }
    }

    fn plant(&mut self, runtime: &mut Runtime, procedure: ProcId) -> Option<Pc> {
        let selector = &self.routines[procedure].selector;
        let (all, looks_ahead) = (selector.all.live, selector.input().is_some());
        if selector.kind() != Kind::Rules
            || all.len() > runtime.tuning.clauses_in_tree
            || (looks_ahead && !matches!(self.entry(procedure), Entry::Clauses))
        {
            return None;
        }
        if selector.clauses.is_none() {
            let Candidate::Rule(rule) = self.candidate(all.split_first()?.0) else { return None };
            return self.start_of(rule).filter(|_| all.len() == 1);
        }
        let mut clauses = Vec::new();
        for place in all {
            let clause = self.clause(self.candidate(place))?;
            clauses.push((self.pool[place], Arc::new(self.builder(runtime).rule(procedure, clause))));
        }
        // The next word tells more than a tree can about a rule that begins with a nonterminal.
        let shows_word = |(_, rule): &(_, Arc<Rule>)| matches!(rule.steps.first(), Some(Step::Unify(_, words)) if words.is_compound());
        let cuts = |(_, rule): &(_, Arc<Rule>)| Step::cuts(&rule.steps);
        if looks_ahead && !clauses.iter().all(shows_word) && !clauses.iter().rev().skip(1).all(cuts) {
            return None;
        }
        let knowledge =
            Knowledge { registers: vec![Known::Nothing; self.arity(procedure)], outcomes: Vec::new() };
        let root = self.nodes.push(Node { procedure, clauses, knowledge, keys: Vec::new() });
        Some(self.code.instructions.push(Instr::Sprout(root)))
    }

    /// Grows the root of a tree, in place of the instruction at `pc`.
    #[cold]
    pub fn sprout(&mut self, runtime: &Runtime, root: NodeId, pc: Pc, registers: &[Term]) -> Pc {
        let node = self.nodes[root].clone();
        let procedure = node.procedure;
        let start = self.branch(runtime, node, registers);
        self.code.instructions[pc] = Instr::Jump(start);
        self.routines[procedure].tree = Some(start);
        self.shortcuts[procedure].iter_mut().filter(|old| **old == pc).for_each(|old| *old = start);
        start
    }

    /// Grows the branch that a call takes from the question at `pc`.
    #[cold]
    pub fn grow(&mut self, runtime: &Runtime, parent: NodeId, pc: Pc, registers: &[Term]) -> Pc {
        let (terms, mut node) = (&runtime.terms, self.nodes[parent].clone());
        let Knowledge { registers: known, outcomes } = &mut node.knowledge;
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
            _ => unreachable!("a branch grows from a question"),
        };
        let start = self.branch(runtime, node, registers);
        self.code.connect(pc, exit, start);
        start
    }

    /// The code of a question or a leaf.
    fn branch(&mut self, runtime: &Runtime, mut node: Node, registers: &[Term]) -> Pc {
        let routine = &mut self.routines[node.procedure];
        if routine.branches >= runtime.tuning.branches_in_tree {
            return self.code.instructions.push(Instr::Select(node.procedure));
        }
        routine.branches += 1;
        let mut residues: Vec<Residue> = Vec::new();
        node.clauses.retain(|(_, rule)| {
            let is_reached = !residues.last().is_some_and(Residue::commits);
            let residue = is_reached.then(|| Residue::of(runtime, rule, &node.knowledge)).flatten();
            residue.map(|residue| residues.push(residue)).is_some()
        });
        let first = Reg::new(node.knowledge.registers.len());
        let start = match choose(&runtime.terms, &residues, self.arity(node.procedure), registers) {
            None => return residues.first().map_or(Pc::FAIL, |residue| self.leaf(runtime, &node, residue)),
            Some(Question::Relate(pair)) => self.code.add_relation(pair),
            Some(Question::Switch(source, _)) => {
                node.keys = keys(&residues, source);
                if node.keys.iter().any(|&key| first.index() + width(key) > SHORT_REACH) {
                    return self.code.instructions.push(Instr::Select(node.procedure));
                }
                let seen = runtime.terms.key(runtime.terms.deref(registers[source.index()]));
                node.keys.sort_by_key(|&key| (!key.is_functor(), Some(key) != seen));
                self.code.add_switch(source, &node.keys, first)
            }
        };
        self.code.instructions.push(Instr::Grow(self.nodes.push(node), start));
        start
    }

    fn leaf(&mut self, runtime: &Runtime, node: &Node, residue: &Residue) -> Pc {
        let (start, is_alone) = (self.code.instructions.next_id(), node.clauses.len() == 1);
        if !is_alone {
            let others =
                Bucket::new(&mut self.pool, node.clauses[1..].iter().map(|&(candidate, _)| candidate)).live;
            self.code.instructions.push(Instr::Offer { others, arity: self.arity(node.procedure) as u32 });
        }
        self.assemble(
            runtime,
            &residue.rule(&node.clauses[0].1, &node.knowledge, is_alone),
            &residue.matched,
        );
        start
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
