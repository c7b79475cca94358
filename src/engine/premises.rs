//! What a computation rests on, as a live list that backtracking restores: the nodes of its
//! derivation, the goals whose truth is not yet known, and its latest item in the trace.
//! In a plain run the list is empty and costs nothing.

use super::code::Pc;
use super::tabling::TableId;
use super::{Derivations, Engine, Label, NodeId};
use crate::hash::Map;
use crate::index::Id;
use crate::program::ClauseId;
use crate::term::{Atom, Term, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Premise {
    Node(NodeId),
    /// The nodes since this one are the premises of a goal that has no table.
    Begin,
    Delay(Delay),
    Item(usize),
    /// The stack atom under the next clause.
    Below(Term),
}

/// A literal that is assumed until its table is complete.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delay {
    Answer(TableId, u32),
    NoAnswer(TableId),
    Undefined,
}

const FIELD: usize = 28;

impl Premise {
    #[inline(always)]
    fn encode(self, terms: &mut Terms) -> Term {
        let (kind, value) = match self {
            Premise::Node(node) => (0, node.index()),
            Premise::Begin => (1, 0),
            Premise::Delay(Delay::Answer(table, row)) => (2, table.index() << FIELD | row as usize),
            Premise::Delay(Delay::NoAnswer(table)) => (3, table.index()),
            Premise::Delay(Delay::Undefined) => (4, 0),
            Premise::Item(number) => (5, number),
            Premise::Below(atom) => return terms.new_compound(Atom::MINUS, &[atom]),
        };
        Term::count(value << 3 | kind)
    }

    #[inline(always)]
    fn decode(terms: &Terms, term: Term) -> Premise {
        if term.is_compound() {
            return Premise::Below(terms.args(term)[0]);
        }
        let value = term.to_count() >> 3;
        match term.to_count() & 7 {
            0 => Premise::Node(NodeId::new(value)),
            1 => Premise::Begin,
            2 => {
                Premise::Delay(Delay::Answer(TableId::new(value >> FIELD), value as u32 & ((1 << FIELD) - 1)))
            }
            3 => Premise::Delay(Delay::NoAnswer(TableId::new(value))),
            4 => Premise::Delay(Delay::Undefined),
            _ => Premise::Item(value),
        }
    }
}

#[derive(Default)]
pub struct Recorder {
    pub derivations: Derivations,
    /// The premises of the solutions so far, if the query is audited.
    pub roots: Vec<NodeId>,
    clauses: Map<ClauseId, NodeId>,
    words: Map<[Term; 2], NodeId>,
    nodes: Vec<NodeId>,
}

/// The premises in a list, the newest first, each with the list after it.
fn premises(terms: &Terms, list: Term) -> impl Iterator<Item = (Premise, Term)> + '_ {
    let cells = std::iter::successors(terms.cons(list), |&(_, rest)| terms.cons(rest));
    cells.map(|(premise, rest)| (Premise::decode(terms, premise), rest))
}

impl Engine {
    #[inline(always)]
    pub(super) fn assume(&mut self, premise: Premise) {
        let terms = &mut self.runtime.terms;
        let premise = premise.encode(terms);
        self.stack.premises = terms.new_compound(Atom::CONS, &[premise, self.stack.premises]);
    }

    fn premises(&self) -> impl Iterator<Item = Premise> + '_ {
        premises(&self.runtime.terms, self.stack.premises).map(|(premise, _)| premise)
    }

    pub(super) fn delays(&self) -> Vec<Delay> {
        self.premises()
            .filter_map(|premise| if let Premise::Delay(delay) = premise { Some(delay) } else { None })
            .collect()
    }

    pub(super) fn nodes(&self) -> Vec<NodeId> {
        let nodes = self
            .premises()
            .filter_map(|premise| if let Premise::Node(node) = premise { Some(node) } else { None });
        let mut nodes: Vec<NodeId> = nodes.collect();
        nodes.reverse();
        nodes
    }

    pub(super) fn current_item(&self) -> Option<usize> {
        self.premises()
            .find_map(|premise| if let Premise::Item(number) = premise { Some(number) } else { None })
    }

    pub(super) fn set_current_item(&mut self, number: usize) {
        if let Some((Premise::Item(_), rest)) = premises(&self.runtime.terms, self.stack.premises).next() {
            self.stack.premises = rest;
        }
        self.assume(Premise::Item(number));
    }

    pub(super) fn below(&mut self) -> Term {
        let found = self
            .premises()
            .find_map(|premise| if let Premise::Below(atom) = premise { Some(atom) } else { None });
        found.unwrap_or_else(|| {
            let name = self.runtime.terms.atom("dollar0");
            self.runtime.terms.compound(name, &[])
        })
    }

    /// Makes the nodes back to the last `Begin` into a derivation of `node`, and takes them off the list.
    pub(super) fn derive(&mut self, node: NodeId) {
        let (mut others, mut rest) = (Vec::new(), Term::NIL);
        self.recorder.nodes.clear();
        for (premise, after) in premises(&self.runtime.terms, self.stack.premises) {
            match premise {
                Premise::Node(node) => self.recorder.nodes.push(node),
                Premise::Begin => {
                    rest = after;
                    break;
                }
                other => others.push(other),
            }
        }
        self.recorder.nodes.reverse();
        self.recorder.derivations.derive(node, &self.recorder.nodes);
        self.stack.premises = rest;
        others.into_iter().rev().for_each(|premise| self.assume(premise));
    }

    pub(super) fn begin_goal(&mut self, is_clause: bool) {
        if !(is_clause && self.is_filling_table()) {
            self.assume(Premise::Begin);
        }
    }

    pub(super) fn conclude_goal(&mut self, is_clause: bool, goal: Term) {
        if !(is_clause && self.is_filling_table()) {
            let label = self.label_of(goal);
            let node = self.recorder.derivations.add_node(label);
            self.derive(node);
            self.assume(Premise::Node(node));
        }
    }

    /// The label of a node that proves a live goal.
    pub(super) fn label_of(&mut self, goal: Term) -> Label {
        let frozen = self.automaton.settings.keeps_labels().then(|| self.runtime.terms.freeze(goal).ok());
        frozen.flatten().map_or(Label::Partial, |goal| Label::Goal(goal.term))
    }

    /// Whether the current frame returns straight to a table whose answers stand for its goal.
    fn is_filling_table(&self) -> bool {
        self.stack.continuation(self.stack.frame).0 == Pc::ANSWER
            && self.stack.owner.is_some_and(|table| self.tables.policy(table).goal.is_some())
    }

    pub(super) fn cite_clause(&mut self, clause: ClauseId) {
        let Recorder { derivations, clauses, .. } = &mut self.recorder;
        let node = *clauses.entry(clause).or_insert_with(|| derivations.add_node(Label::Clause(clause)));
        self.assume(Premise::Node(node));
    }

    pub(super) fn cite_word(&mut self, word: Term, input: Term) {
        let mut parts = [word, input];
        if self.runtime.terms.freeze_all(&mut parts, &mut self.scratch.vars).is_ok() {
            let Recorder { derivations, words, .. } = &mut self.recorder;
            let node = *words
                .entry(parts)
                .or_insert_with(|| derivations.add_node(Label::Word { word: parts[0], input: parts[1] }));
            self.assume(Premise::Node(node));
        }
    }
}
