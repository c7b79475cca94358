//! The clauses for a set of elementary trees.
//!
//! Each inner node gives two nonterminals: its *bottom*, which is its children, and its *top*, which
//! is the bottom with or without a tree adjoined. One above a foot has two more arguments, the ends of
//! the *gap* that the foot skips. Adjunction puts the bottom in the gap of the auxiliary tree:
//!
//! ```prolog
//! top(P, Q) --> auxiliary(I, J), { bottom(P, Q, I, J) }.
//! ```
//! That rule has six positions. No other has more, as each is cut down to two calls; and all are
//! tabled, so parsing takes O(n^6) steps.
//!
//! Derived trees would make every parse a different answer, so they are built apart. Each rule has a
//! twin that first calls the tabled nonterminals, and only then, sure to succeed, their twins.

use super::trees::{Child, Node, NodeId, Tree, read};
use super::{Declaration, Error};
use crate::hash::{Map, Set};
use crate::index::Id;
use crate::program::{Layout, Naming, Notation, Role};
use crate::syntax::Span;
use crate::term::{Atom, Frozen, Functor, Term, Terms};
use crate::transform::{clause, declaration, grammar_rule};

/// The ends of a gap, and the tree that fills it.
type Gap = [Term; 3];

/// The slots that every rule has the same use for.
const GAP: Gap = [Term::slot(0), Term::slot(1), Term::slot(2)];
const INNER_GAP: Gap = [Term::slot(3), Term::slot(4), Term::slot(5)];
const POSITIONS: [Term; 3] = [Term::slot(6), Term::slot(7), Term::slot(8)];
const TREE: Term = Term::slot(9);
const FIRST_CHILD: u32 = 10;

/// A nonterminal in a rule, with the tree or the list of trees that its twin builds.
#[derive(Clone, Copy)]
struct Call {
    name: Atom,
    gap: Option<Gap>,
    tree: Term,
}

#[derive(Clone, Copy)]
enum Part {
    Words(Term),
    Call(Call),
    /// A call that reads the inner gap, and not what comes next.
    InGap(Call),
}

struct Encoder<'a> {
    terms: &'a mut Terms,
    notation: &'a mut Notation,
    trees: Map<Atom, &'a Tree>,
    /// The labels at which some tree can adjoin.
    adjoinable: Set<Atom>,
    statements: Vec<(Frozen, Span)>,
    tabled: Vec<Functor>,
    slots: u32,
    span: Span,
}

/// The statements that the declarations stand for. The first rule is one for the first initial tree.
pub fn encode(
    declarations: &[Declaration],
    terms: &mut Terms,
    notation: &mut Notation,
) -> Result<Vec<(Frozen, Span)>, Vec<Error>> {
    let mut trees = read(terms, declarations)?;
    trees.sort_by_key(|tree| tree.is_auxiliary);
    let Some(first) = trees.first() else { return Ok(Vec::new()) };
    let mut encoder = Encoder {
        terms,
        notation,
        trees: trees.iter().map(|tree| (tree.name, tree)).collect(),
        adjoinable: trees.iter().filter(|tree| tree.is_auxiliary).map(Tree::label).collect(),
        statements: Vec::new(),
        tabled: Vec::new(),
        slots: FIRST_CHILD,
        span: first.span,
    };
    let mut labels = Set::default();
    for tree in &trees {
        encoder.span = tree.span;
        encoder.root(tree);
        if !tree.is_auxiliary && labels.insert(tree.label()) {
            encoder.entry(tree.label());
        }
        for id in tree.nodes.ids() {
            encoder.top_rules(tree, id);
            encoder.bottom_rules(tree, id);
        }
    }
    if let Some(first) = trees.iter().find(|tree| tree.is_auxiliary) {
        encoder.span = first.span;
        encoder.foot_rules(&trees);
    }
    let tables = Frozen { term: declaration(encoder.terms, "table", &encoder.tabled), slots: 0 };
    encoder.statements.insert(0, (tables, first.span));
    Ok(encoder.statements)
}

impl Encoder<'_> {
    /// An initial tree is a phrase of its label, and an auxiliary one is a `label*`.
    fn root(&mut self, tree: &Tree) {
        let head = if tree.is_auxiliary {
            self.any_auxiliary(tree.label(), GAP)
        } else {
            substitution(tree.label(), TREE)
        };
        let root = self.top(tree, Tree::root(), GAP, TREE);
        self.rule(head, &[Part::Call(root)], Role::Hidden);
    }

    /// `label(Tree) --> ...`, for the derived trees.
    fn entry(&mut self, label: Atom) {
        let (head, twin) = (self.terms.compound(label, &[TREE]), self.twin_name(label));
        let body = self.terms.compound(twin, &[TREE]);
        let rule = grammar_rule(self.terms, head, &[body]);
        self.add(rule);
    }

    fn top_rules(&mut self, tree: &Tree, id: NodeId) {
        let node = &tree.nodes[id];
        if !self.takes_adjunction(node) {
            return;
        }
        let top = self.top(tree, id, GAP, TREE);
        if !node.is_obligatory {
            let bottom = self.bottom(tree, id, GAP, TREE);
            self.rule(top, &[Part::Call(bottom)], Role::Adjunction);
        }
        let auxiliaries = match &node.selection {
            Some(names) => {
                names.iter().map(|name| self.top(self.trees[name], Tree::root(), INNER_GAP, TREE)).collect()
            }
            None => vec![self.any_auxiliary(node.label, INNER_GAP)],
        };
        let bottom = self.bottom(tree, id, GAP, INNER_GAP[2]);
        for auxiliary in auxiliaries {
            self.rule(top, &[Part::Call(auxiliary), Part::InGap(bottom)], Role::Adjunction);
        }
    }

    /// A node with more than two children has a further nonterminal for each tail of them.
    fn bottom_rules(&mut self, tree: &Tree, id: NodeId) {
        let node = &tree.nodes[id];
        let role = Role::Category(Layout { naming: Naming::Fixed(node.label), ..Layout::default() });
        let (mut parts, trees) = self.children(tree, &node.children);
        if let [_, others @ ..] = &trees[..]
            && others.len() > 1
        {
            let others = self.terms.list(others, Term::NIL);
            parts = vec![parts[0], Part::Call(self.tail(tree, id, 1, others))];
        }
        let whole = self.terms.compound(node.label, &trees);
        let bottom = self.bottom(tree, id, GAP, whole);
        self.rule(bottom, &parts, role);

        for first in 1..node.children.len() - 1 {
            let (mut parts, trees) = self.children(tree, &node.children[first..first + 2]);
            let built = if first + 2 == node.children.len() {
                self.terms.list(&trees, Term::NIL)
            } else {
                parts[1] = Part::Call(self.tail(tree, id, first + 1, TREE));
                self.terms.list(&trees[..1], TREE)
            };
            let tail = self.tail(tree, id, first, built);
            self.rule(tail, &parts, Role::Hidden);
        }
        self.slots = FIRST_CHILD;
    }

    /// Gives each child a slot for its tree.
    fn children(&mut self, tree: &Tree, children: &[Child]) -> (Vec<Part>, Vec<Term>) {
        self.slots = FIRST_CHILD + children.len() as u32;
        children
            .iter()
            .zip(FIRST_CHILD..)
            .map(|(&child, slot)| self.child(tree, child, Term::slot(slot)))
            .unzip()
    }

    /// What reads a child, and what stands for it in the derived tree.
    fn child(&mut self, tree: &Tree, child: Child, subtree: Term) -> (Part, Term) {
        match child {
            Child::Words(words) => (Part::Words(words), words),
            Child::Substitution(label) => (Part::Call(substitution(label, subtree)), subtree),
            Child::Foot => (Part::Call(self.foot(tree, subtree)), subtree),
            Child::Inner(id) => (Part::Call(self.top(tree, id, GAP, subtree)), subtree),
        }
    }

    /// A foot skips any stretch of the input, and makes that the gap.
    fn foot_rules(&mut self, trees: &[Tree]) {
        let [from, to, filling] = GAP;
        let first = trees.iter().find(|tree| tree.is_auxiliary).expect("there is an auxiliary tree");
        let skip = self.terms.atom(&format!("{}.skip", self.terms.name(first.name)));
        let any_word = self.terms.list(&[TREE], Term::NIL);
        for body in [&[][..], &[any_word, skip.into()]] {
            let rule = grammar_rule(self.terms, skip.into(), body);
            self.add(rule);
        }
        for tree in trees.iter().filter(|tree| tree.is_auxiliary) {
            let foot = self.foot(tree, filling);
            let (head, body) = (self.goal(foot, [from, to]), self.terms.compound(skip, &[from, to]));
            for term in [clause(self.terms, head, &[body]), self.twin(foot, [from, to])] {
                self.add(term);
            }
            self.notation.roles.insert(Functor::new(foot.name, 4), Role::Foot);
            self.tabled.push(Functor::new(foot.name, 4));
        }
    }

    fn takes_adjunction(&self, node: &Node) -> bool {
        node.selection.as_ref().map_or(self.adjoinable.contains(&node.label), |names| !names.is_empty())
    }

    fn top(&mut self, tree: &Tree, id: NodeId, gap: Gap, built: Term) -> Call {
        let bottom = self.bottom(tree, id, gap, built);
        if !self.takes_adjunction(&tree.nodes[id]) {
            return bottom;
        }
        Call { name: self.terms.atom(&format!("{}^", self.terms.name(bottom.name))), ..bottom }
    }

    fn bottom(&mut self, tree: &Tree, id: NodeId, gap: Gap, built: Term) -> Call {
        let name = self.terms.atom(&format!("{}.{}", self.terms.name(tree.name), id.index()));
        Call { name, gap: tree.nodes[id].spine.map(|_| gap), tree: built }
    }

    /// The children of a node from `first` on.
    fn tail(&mut self, tree: &Tree, id: NodeId, first: usize, built: Term) -> Call {
        let name = self.terms.atom(&format!("{}.{}.{first}", self.terms.name(tree.name), id.index()));
        Call { name, gap: tree.nodes[id].spine.filter(|&spine| spine >= first).map(|_| GAP), tree: built }
    }

    fn foot(&mut self, tree: &Tree, built: Term) -> Call {
        Call {
            name: self.terms.atom(&format!("{}.foot", self.terms.name(tree.name))),
            gap: Some(GAP),
            tree: built,
        }
    }

    fn any_auxiliary(&mut self, label: Atom, gap: Gap) -> Call {
        Call { name: self.terms.atom(&format!("{}*", self.terms.name(label))), gap: Some(gap), tree: TREE }
    }

    /// Adds a grammar rule of one or two parts, and its twin.
    fn rule(&mut self, head: Call, body: &[Part], role: Role) {
        let (mut elements, mut checks, mut builds) = (Vec::new(), Vec::new(), Vec::new());
        let mut read = 0;
        for &part in body {
            let span = match part {
                Part::InGap(_) => [INNER_GAP[0], INNER_GAP[1]],
                _ => {
                    read += 1;
                    [POSITIONS[read - 1], POSITIONS[read]]
                }
            };
            match part {
                Part::Words(words) => {
                    let input =
                        self.terms.items(words).map_or(span[1], |words| self.terms.list(&words, span[1]));
                    checks.push(self.terms.compound(Atom::EQUALS, &[span[0], input]));
                    elements.push(words);
                }
                Part::Call(call) | Part::InGap(call) => {
                    let goal = self.goal(call, span);
                    checks.push(goal);
                    builds.push(self.twin(call, span));
                    let is_threaded = matches!(part, Part::Call(_));
                    elements.push(if is_threaded {
                        self.category(call)
                    } else {
                        self.terms.compound(Atom::CURLY, &[goal])
                    });
                }
            }
        }
        let (category, twin) = (self.category(head), self.twin(head, [POSITIONS[0], POSITIONS[read]]));
        for term in [
            grammar_rule(self.terms, category, &elements),
            clause(self.terms, twin, &[checks, builds].concat()),
        ] {
            self.add(term);
        }
        let predicate = Functor::new(head.name, gap_ends(&head).len() + 2);
        self.notation.roles.insert(predicate, role);
        self.tabled.push(predicate);
    }

    fn category(&mut self, call: Call) -> Term {
        self.terms.callable(call.name, gap_ends(&call))
    }

    fn goal(&mut self, call: Call, span: [Term; 2]) -> Term {
        self.terms.compound(call.name, &[gap_ends(&call), &span].concat())
    }

    fn twin(&mut self, call: Call, span: [Term; 2]) -> Term {
        let name = self.twin_name(call.name);
        self.terms.compound(name, &[&[call.tree], call.gap.as_slice().as_flattened(), &span].concat())
    }

    fn twin_name(&mut self, name: Atom) -> Atom {
        self.terms.atom(&format!("{} tree", self.terms.name(name)))
    }

    fn add(&mut self, term: Term) {
        self.statements.push((Frozen { term, slots: self.slots }, self.span));
    }
}

fn substitution(label: Atom, tree: Term) -> Call {
    Call { name: label, gap: None, tree }
}

fn gap_ends(call: &Call) -> &[Term] {
    call.gap.as_ref().map_or(&[], |gap| &gap[..2])
}
