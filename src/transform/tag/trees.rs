//! Elementary trees, read from their terms and checked against each other.

use super::{Declaration, Error, ErrorKind};
use crate::hash::{Map, Set};
use crate::index::{Id, IdVec, id_type};
use crate::syntax::Span;
use crate::term::{Atom, Shape, Term, Terms};

id_type!(
    /// An inner node of one tree. The root is the first, and a parent comes before its children.
    pub NodeId
);

pub struct Tree {
    pub name: Atom,
    pub is_auxiliary: bool,
    pub nodes: IdVec<NodeId, Node>,
    pub span: Span,
}

pub struct Node {
    pub label: Atom,
    pub children: Vec<Child>,
    /// The child that is the foot or lies above it.
    pub spine: Option<usize>,
    pub is_obligatory: bool,
    /// The auxiliary trees that may adjoin, or `None` for all with this label.
    pub selection: Option<Vec<Atom>>,
}

#[derive(Clone, Copy)]
pub enum Child {
    /// A list, perhaps empty.
    Words(Term),
    Substitution(Atom),
    Foot,
    Inner(NodeId),
}

impl Tree {
    pub fn root() -> NodeId {
        NodeId::new(0)
    }

    pub fn label(&self) -> Atom {
        self.nodes[Tree::root()].label
    }
}

/// The trees, or else all that is wrong with them.
pub fn read(terms: &Terms, declarations: &[Declaration]) -> Result<Vec<Tree>, Vec<Error>> {
    let (mut trees, mut errors, mut names) = (Vec::new(), Vec::new(), Set::default());
    for declaration in declarations {
        match read_tree(terms, declaration) {
            Ok(tree) if names.insert(tree.name) => trees.push(tree),
            Ok(tree) => errors.push(Error { kind: ErrorKind::RepeatedName(tree.name), span: tree.span }),
            Err(kind) => errors.push(Error { kind, span: declaration.span }),
        }
    }
    if errors.is_empty() {
        errors = dangling_references(&trees);
    }
    if errors.is_empty() { Ok(trees) } else { Err(errors) }
}

fn read_tree(terms: &Terms, declaration: &Declaration) -> Result<Tree, ErrorKind> {
    let name = declaration.name.as_atom().ok_or(ErrorKind::BadName)?;
    let mut nodes: IdVec<NodeId, Node> = IdVec::default();
    // Each inner node's term, and the place where it hangs from its parent.
    let mut found = vec![(declaration.tree, None)];
    let mut feet = Vec::new();
    while let Some(&(term, _)) = found.get(nodes.len()) {
        let (mut node, children) = read_node(terms, term)?;
        for (place, &child) in children.iter().enumerate() {
            node.children.push(match terms.shape(child) {
                Shape::Atom(Atom::NIL) | Shape::Compound(Atom::CONS, _) if is_words(terms, child) => {
                    Child::Words(child)
                }
                Shape::Atom(name) if terms.name(name) == "foot" => {
                    feet.push((nodes.next_id(), place));
                    Child::Foot
                }
                Shape::Atom(label) => Child::Substitution(label),
                _ => {
                    found.push((child, Some((nodes.next_id(), place))));
                    Child::Inner(NodeId::new(found.len() - 1))
                }
            });
        }
        nodes.push(node);
    }
    match (declaration.is_auxiliary, feet.len()) {
        (false, 0) | (true, 1) => {}
        (false, _) => return Err(ErrorKind::FootInInitial),
        (true, count) => return Err(ErrorKind::Feet(count)),
    }
    for (node, place) in std::iter::successors(feet.pop(), |(node, _)| found[node.index()].1) {
        nodes[node].spine = Some(place);
    }
    Ok(Tree { name, is_auxiliary: declaration.is_auxiliary, nodes, span: declaration.span })
}

fn is_words(terms: &Terms, list: Term) -> bool {
    !list.is_open() && terms.each_item(list, drop) == Term::NIL
}

/// An inner node without its children, and their terms.
fn read_node(terms: &Terms, term: Term) -> Result<(Node, &[Term]), ErrorKind> {
    let (bare, constraint) =
        terms.unpack(term, Atom::SLASH).map_or((term, None), |[bare, constraint]| (bare, Some(constraint)));
    let (is_obligatory, selection) = match constraint {
        Some(constraint) => read_constraint(terms, constraint).ok_or(ErrorKind::BadConstraint(constraint))?,
        None => (false, None),
    };
    match terms.shape(bare) {
        Shape::Compound(label, children @ [_, ..]) if label != Atom::CONS && label != Atom::SLASH => {
            Ok((Node { label, children: Vec::new(), spine: None, is_obligatory, selection }, children))
        }
        _ => Err(ErrorKind::BadNode(term)),
    }
}

fn read_constraint(terms: &Terms, constraint: Term) -> Option<(bool, Option<Vec<Atom>>)> {
    match (terms.name(terms.functor(constraint)?.name()), terms.args(constraint)) {
        ("na", []) => Some((false, Some(Vec::new()))),
        ("oa", []) => Some((true, None)),
        (kind @ ("oa" | "sa"), &[names]) => {
            let mut names: Vec<Atom> =
                terms.items(names).ok()?.into_iter().map(Term::as_atom).collect::<Option<_>>()?;
            let mut seen = Set::default();
            names.retain(|&name| seen.insert(name));
            Some((kind == "oa", Some(names)))
        }
        _ => None,
    }
}

fn dangling_references(trees: &[Tree]) -> Vec<Error> {
    let roots: Set<(Atom, bool)> = trees.iter().map(|tree| (tree.label(), tree.is_auxiliary)).collect();
    let auxiliary: Map<Atom, Atom> =
        trees.iter().filter(|tree| tree.is_auxiliary).map(|tree| (tree.name, tree.label())).collect();
    let fault = |node: &Node| {
        let can_adjoin =
            node.selection.as_ref().map_or(roots.contains(&(node.label, true)), |names| !names.is_empty());
        let misfit = node.selection.iter().flatten().find(|name| auxiliary.get(name) != Some(&node.label));
        let unfilled = node.children.iter().find_map(|&child| match child {
            Child::Substitution(label) if !roots.contains(&(label, false)) => {
                Some(ErrorKind::NothingToSubstitute(label))
            }
            _ => None,
        });
        unfilled
            .or(misfit.map(|&name| ErrorKind::CannotAdjoin(name, node.label)))
            .or((node.is_obligatory && !can_adjoin).then_some(ErrorKind::NothingToAdjoin(node.label)))
    };
    trees
        .iter()
        .filter_map(|tree| Some(Error { kind: tree.nodes.iter().find_map(fault)?, span: tree.span }))
        .collect()
}
