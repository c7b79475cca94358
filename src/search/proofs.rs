//! Recording back pointers, for a forest or a proof.

use super::Engine;
use super::premises::Premise;
use crate::builtins::weight_of;
use crate::chart::{Derivations, FirstProofs, Label, NodeId, Note, Order};
use crate::hash::Map;
use crate::machine::TableId;
use crate::program::ClauseId;
use crate::term::Term;

#[derive(Default)]
pub struct Recorder {
    derivations: Derivations,
    /// The premises of the solutions so far, if the query is audited.
    roots: Vec<NodeId>,
    clauses: Map<ClauseId, NodeId>,
    words: Map<[Term; 2], NodeId>,
    weights: Map<u64, NodeId>,
    first_proofs: FirstProofs,
    nodes: Vec<NodeId>,
    /// The memory of the values that a run keeps in place of back pointers.
    folded_bytes: usize,
}

impl Recorder {
    pub fn derivations(&self) -> &Derivations {
        &self.derivations
    }

    pub fn set_folded_bytes(&mut self, bytes: usize) {
        self.folded_bytes = bytes;
    }

    pub fn bytes(&self) -> usize {
        self.derivations.bytes() + self.folded_bytes
    }

    pub fn add_roots(&mut self, roots: &[NodeId]) {
        self.roots.extend(roots);
    }

    /// How many items did and did not lead to a root.
    pub fn usefulness(&self) -> (u64, u64) {
        self.derivations.usefulness(&self.roots)
    }
}

impl Engine {
    /// Keeps back pointers that were found from a folded chart, as those of the last query.
    pub fn set_derivations(&mut self, derivations: Derivations) {
        self.recorder.derivations = derivations;
    }

    /// Makes the nodes back to the last `Begin` into a derivation of `node`, and takes them off the premises.
    fn derive(&mut self, node: NodeId) {
        let mut nodes = std::mem::take(&mut self.recorder.nodes);
        self.premises().take_nodes(&mut nodes);
        self.recorder.derivations.derive(node, &nodes);
        self.recorder.nodes = nodes;
    }

    pub(super) fn begin_goal(&mut self, is_clause: bool) {
        if !(is_clause && self.is_filling_table()) {
            self.premises().assume(Premise::Begin);
        }
    }

    pub(super) fn conclude_goal(&mut self, is_clause: bool, goal: Term) {
        if !(is_clause && self.is_filling_table()) {
            let label = self.label_of(goal);
            let node = self.recorder.derivations.add_node(label);
            self.derive(node);
            self.premises().assume(Premise::Node(node));
        }
    }

    pub(super) fn settle(&mut self, closes: bool) {
        let mut nodes = Vec::new();
        self.premises().take_nodes(&mut nodes);
        if !closes {
            self.premises().assume(Premise::Begin);
        }
        for node in nodes {
            let Recorder { derivations, first_proofs, .. } = &mut self.recorder;
            let first = first_proofs.of(derivations, node);
            self.premises().assume(Premise::Node(first));
        }
    }

    /// Whether the current frame returns straight to a table whose answers stand for its goal.
    fn is_filling_table(&self) -> bool {
        self.machine.answer_after(self.machine.current_frame()).is_some()
            && self.machine.owner().is_some_and(|table| self.chart.policy(table).goal.is_some())
    }

    /// The label of a node that proves a live goal.
    fn label_of(&mut self, goal: Term) -> Label {
        let frozen =
            self.machine.settings().keeps_labels().then(|| self.machine.terms_mut().freeze(goal).ok());
        frozen.flatten().map_or(Label::Partial, |goal| Label::Goal(goal.term))
    }

    /// Makes the current premises a derivation of an answer.
    #[inline]
    pub(super) fn record_answer(&mut self, id: TableId, row: u32) {
        if self.machine.settings().record {
            let node = self.chart[id].note(row).node.unwrap_or_else(|| {
                let label = self.label_of_answer(id, row);
                self.recorder.derivations.add_node(label)
            });
            self.chart[id].note_mut(row).node = Some(node);
            self.derive(node);
        }
    }

    fn label_of_answer(&mut self, id: TableId, row: u32) -> Label {
        let is_labelled = self.machine.settings().keeps_labels() && self.chart[id].order() != Order::Subsumed;
        let Some(goal) = self.chart.policy(id).goal.filter(|_| is_labelled) else { return Label::Partial };
        let (call, answer) = (self.chart.call(id), self.chart[id].answers().get(row));
        let instance = self.machine.terms_mut().tentatively(|terms| {
            let mut vars = Vec::new();
            let mut values = Vec::from_iter(answer.iter().map(|&value| terms.thaw_with(value, &mut vars)));
            let mut args = Vec::from_iter(call.iter().map(|&arg| terms.thaw_with(arg, &mut values)));
            let goal = terms.thaw_with(goal, &mut args);
            terms.freeze(goal)
        });
        instance.map_or(Label::Partial, |goal| Label::Goal(goal.term))
    }

    /// Likewise for an item at which computations are merged, which then stands for them.
    pub(super) fn record_merged(&mut self, place: usize, is_new: bool, goal: Option<Term>) {
        let mut new = Note::default();
        if is_new {
            let label = goal.map_or(Label::Partial, |goal| self.label_of(goal));
            new.node = self.machine.settings().record.then(|| self.recorder.derivations.add_node(label));
            new.item = self.premises().current_item().unwrap_or(0);
        }
        let Note { node, item, .. } = self.chart.merged().note(place, || new);
        self.report_subsumed(|_| item);
        if let Some(node) = node {
            self.derive(node);
            self.premises().assume(Premise::Node(node));
        }
    }

    pub(super) fn cite_clause(&mut self, clause: ClauseId) {
        let Recorder { derivations, clauses, .. } = &mut self.recorder;
        let node = *clauses.entry(clause).or_insert_with(|| derivations.add_node(Label::Clause(clause)));
        self.premises().assume(Premise::Node(node));
    }

    pub(super) fn cite_weight(&mut self, weight: Term) {
        if let Ok(weight) = weight_of(self.machine.runtime_mut(), weight) {
            let (Recorder { derivations, weights, .. }, bits) = (&mut self.recorder, weight.ln().to_bits());
            let node = *weights.entry(bits).or_insert_with(|| derivations.add_node(Label::Weight(bits)));
            self.premises().assume(Premise::Node(node));
        }
    }

    pub(super) fn cite_word(&mut self, word: Term, input: Term) {
        let mut parts = [word, input];
        if self.machine.terms_mut().freeze_all(&mut parts, &mut self.vars).is_ok() {
            let Recorder { derivations, words, .. } = &mut self.recorder;
            let label = Label::Word { word: parts[0], input: parts[1] };
            let node = *words.entry(parts).or_insert_with(|| derivations.add_node(label));
            self.premises().assume(Premise::Node(node));
        }
    }
}
