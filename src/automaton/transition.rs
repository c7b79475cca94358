//! Transitions, spelt out for people to read.

use std::fmt;

use super::{Builder, Outline};
use crate::hash::Set;
use crate::syntax::{Ops, Writer};
use crate::term::{Shape, Term, Terms};

/// The kind of a transition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    /// Not a transition: how the first item comes to be.
    Init,
    /// `B -> C B`
    Push,
    /// `B -> C`
    Horizontal,
    /// `B D -> C`
    Pop,
}

impl fmt::Display for Move {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// A rewriting of the top of the stack. The topmost atom comes first.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transition {
    /// Push, horizontal or pop.
    pub kind: Move,
    /// The atoms that it applies to.
    pub from: Vec<String>,
    /// The atoms that it leaves in their place.
    pub to: Vec<String>,
    /// A goal that must hold.
    pub guard: Option<String>,
    /// For the push of a call under a strategy that has a plan, whether the call is tabled.
    pub is_tabled: Option<bool>,
}

impl fmt::Display for Transition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} -> {}", self.from.join(" "), self.to.join(" "))?;
        self.guard.iter().try_for_each(|guard| write!(f, " {{{guard}}}"))?;
        let plan = self.is_tabled.map(|is_tabled| if is_tabled { "tabled" } else { "backtracks" });
        plan.iter().try_for_each(|plan| write!(f, "  % {plan}"))
    }
}

/// A stack atom as text. Positions and the bottom of the stack go unquoted, as in Lang's figures.
pub fn spell(terms: &Terms, ops: &Ops, atom: Term, names: &[String]) -> String {
    const LONGEST: usize = 1 << 16;
    let writer = Writer::new(terms, ops).names(names).priority(999).limit(LONGEST);
    match terms.shape(atom) {
        Shape::Compound(name, args)
            if terms.name(name).starts_with("nabla.") || terms.name(name).is_empty() =>
        {
            let args: Vec<String> = args.iter().map(|&arg| writer.text(arg)).collect();
            format!("{}({})", terms.name(name), args.join(","))
        }
        _ => writer.text(atom),
    }
}

/// Collects the transitions that a strategy lists.
pub struct Listing<'a, 'b> {
    pub builder: &'a mut Builder<'b>,
    ops: &'a Ops,
    names: Vec<String>,
    transitions: Vec<Transition>,
}

impl<'a, 'b> Listing<'a, 'b> {
    pub fn new(builder: &'a mut Builder<'b>, ops: &'a Ops) -> Self {
        Listing { builder, ops, names: Vec::new(), transitions: Vec::new() }
    }

    /// Names the slots of these clauses, whose numbers run on from one clause to the next.
    pub fn name_slots(&mut self, outlines: &[&Outline]) {
        let mut taken = Set::default();
        self.names.clear();
        for outline in outlines {
            let given = self.builder.terms.items(outline.names).unwrap_or_default();
            let unnamed = if outline.is_grammar_rule { "S" } else { "V" };
            for slot in 0..outline.slots as usize {
                let name =
                    given.get(slot).and_then(|name| name.as_atom()).map(|name| self.builder.terms.name(name));
                let stem = name.filter(|&name| name != "_").unwrap_or(unnamed);
                let numbered = (usize::from(name.is_some())..).map(|number| format!("{stem}{number}"));
                let mut candidates =
                    name.filter(|&name| name == stem).map(String::from).into_iter().chain(numbered);
                self.names.extend(candidates.find(|name| taken.insert(name.clone())));
            }
        }
    }

    pub fn term(&mut self, name: &str, args: &[Term]) -> Term {
        self.builder.term(name, args)
    }

    pub fn push(&mut self, top: Term, pushed: Term) {
        self.add(Move::Push, &[top], &[pushed, top], Term::TRUE);
    }

    pub fn horizontal(&mut self, from: Term, to: Term, guard: Term) {
        self.add(Move::Horizontal, &[from], &[to], guard);
    }

    pub fn pop(&mut self, top: Term, below: Term, to: Term) {
        self.add(Move::Pop, &[top, below], &[to], Term::TRUE);
    }

    pub fn add(&mut self, kind: Move, from: &[Term], to: &[Term], guard: Term) {
        let text = |atom: &Term| spell(self.builder.terms, self.ops, *atom, &self.names);
        let (from, to) = (from.iter().map(text).collect(), to.iter().map(text).collect());
        let guard = (guard != Term::TRUE).then(|| text(&guard));
        self.transitions.push(Transition { kind, from, to, guard, is_tabled: None });
    }

    /// Says what the plan does with the call that the last transition pushes.
    pub fn plan_last(&mut self, is_tabled: Option<bool>) {
        self.transitions.last_mut().into_iter().for_each(|last| last.is_tabled = is_tabled);
    }

    /// The transitions that every strategy has for a clause: those of its tests, and for the
    /// query, the first and the last.
    pub fn common(&mut self, outline: &Outline) {
        self.name_slots(&[outline]);
        for arc in outline.guards() {
            self.horizontal(arc.from, arc.to, arc.goal);
        }
        if outline.pred.is_none() {
            let (start, answers) =
                (self.term("dollar0", &[]), self.builder.terms.args(outline.head).to_vec());
            let answer = self.term("answer", &answers);
            self.push(start, outline.first);
            self.horizontal(outline.last, answer, Term::TRUE);
        }
    }

    pub fn finish(mut self) -> Vec<Transition> {
        self.transitions.sort_by_key(|transition| transition.kind as u8);
        self.transitions
    }
}
