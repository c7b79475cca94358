//! Chooses the functor and the arguments of each category, and of each structure inside one.
//!
//! Two structures that could ever be unified must get the same layout. Those with the same name do.
//! One with no fixed name can meet any value of its feature, and of the features that a variable
//! links to that one; so all the structures found under such a group of features share one layout.

use petgraph::unionfind::UnionFind;

use super::{Category, Grammar, Structure, StructureId, Symbol, Value};
use crate::hash::{Map, Set};
use crate::index::{Id, IdVec, id_type};
use crate::program::{Layout, Naming};
use crate::syntax::Span;
use crate::term::{Atom, Functor, Terms};

id_type!(pub FormId);

/// A functor and what its arguments mean.
pub struct Form {
    pub name: Atom,
    /// Its features are in alphabetical order.
    pub layout: Layout,
    /// The argument that holds each feature.
    pub places: Map<Atom, usize>,
    pub kind: FormKind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum FormKind {
    Defined,
    /// A category that has no rule, and its first use.
    Undefined(Span),
    Nested,
}

#[derive(Default)]
pub struct Layouts {
    pub forms: IdVec<FormId, Form>,
    /// By name, and by whether there is a slash: `S` never matches `S/NP`, so they are two nonterminals.
    categories: IdVec<Atom, [Option<FormId>; 2]>,
    nested: Map<StructureId, FormId>,
    usages: Map<Atom, Usage>,
}

/// How the values of a feature are used, together with all those that they can meet.
#[derive(Clone, Copy, Default)]
pub struct Usage {
    pub truth: Truth,
    /// Whether a rule can ask if two expressions are the same.
    pub is_compared: bool,
}

/// How true and false, and 1 and 0, are spelt.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Truth {
    #[default]
    AsWritten,
    Signs,
    Numbers,
}

/// What the survey has seen under a feature.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Sight {
    Sign,
    Bit,
    OtherNumber,
    Comparison,
}

/// Stand for the name and the slash of a structure, where those are treated as features.
pub const NAME: Atom = Atom::NIL;
pub const SLASH: Atom = Atom::SLASH;

impl Layouts {
    /// `is_reserved` tells the predicates that a grammar must leave alone.
    pub fn of(grammar: &Grammar, terms: &mut Terms, is_reserved: impl Fn(Functor) -> bool) -> Layouts {
        let mut layouts = Layouts::default();
        let mut survey = Survey {
            grammar,
            variables: Map::default(),
            links: Vec::new(),
            homes: Map::default(),
            found: Vec::new(),
            sights: Set::default(),
            matched: None,
        };
        for production in &grammar.productions {
            survey.variables.clear();
            survey.matched = None;
            let form = layouts.add_category(production.left, &mut survey);
            layouts.forms[form].kind = FormKind::Defined;
            survey.matched = Some(Set::default());
            for &symbol in &grammar.symbols[production.right.clone()] {
                if let Symbol::Category(category) = symbol {
                    layouts.add_category(category, &mut survey);
                }
            }
        }
        if let Some(start) = grammar.start {
            layouts.add_category(start, &mut survey);
        }
        let groups = survey.groups();
        layouts.add_nested(&survey, &groups, terms);
        layouts.add_usages(&survey, &groups);
        layouts.settle(terms, is_reserved);
        layouts
    }

    pub fn category(&self, category: Category, grammar: &Grammar) -> FormId {
        self.categories[category.name][usize::from(has_slash(category, grammar))]
            .expect("each category was surveyed")
    }

    pub fn nested(&self, structure: StructureId) -> FormId {
        self.nested[&structure]
    }

    pub fn usage(&self, feature: Atom) -> Usage {
        self.usages.get(&feature).copied().unwrap_or_default()
    }

    fn add_usages(&mut self, survey: &Survey<'_>, groups: &UnionFind<usize>) {
        let sights = Set::from_iter(
            survey.sights.iter().map(|&(feature, sight)| (groups.find(feature.index()), sight)),
        );
        for feature in survey.features() {
            let has = |sight| sights.contains(&(groups.find(feature.index()), sight));
            let truth = match (has(Sight::Sign) && has(Sight::Bit), has(Sight::OtherNumber)) {
                (false, _) => Truth::AsWritten,
                (true, false) => Truth::Signs,
                (true, true) => Truth::Numbers,
            };
            self.usages.insert(feature, Usage { truth, is_compared: has(Sight::Comparison) });
        }
    }

    fn add_category(&mut self, category: Category, survey: &mut Survey<'_>) -> FormId {
        let known =
            &mut self.categories.entry(category.name)[usize::from(has_slash(category, survey.grammar))];
        let new =
            || Form::new(category.name, Naming::Fixed(category.name), FormKind::Undefined(category.span));
        let form = *known.get_or_insert_with(|| self.forms.push(new()));
        if let Some(structure) = category.structure {
            self.forms[form].include(&survey.grammar.structures[structure]);
            survey.structure(structure);
        }
        form
    }

    fn add_nested(&mut self, survey: &Survey<'_>, groups: &UnionFind<usize>, terms: &mut Terms) {
        let group = |id: &StructureId| groups.find(survey.homes[id].index());
        let fixed_name = |id: StructureId| match survey.grammar.structures[id].name {
            Some(Value::Atomic(name)) => name.as_atom(),
            _ => None,
        };
        let open: Set<usize> =
            survey.found.iter().filter(|&&id| fixed_name(id).is_none()).map(group).collect();
        let (mut by_name, mut by_group) = (Map::default(), Map::default());
        for &id in &survey.found {
            let mut add = |name, naming| self.forms.push(Form::new(name, naming, FormKind::Nested));
            let form = match fixed_name(id).filter(|_| !open.contains(&group(&id))) {
                Some(name) => *by_name.entry(name).or_insert_with(|| add(name, Naming::Fixed(name))),
                None => {
                    // The brackets keep it apart from any name that a grammar can have.
                    let name = format!("[{}]", by_group.len() + 1);
                    *by_group.entry(group(&id)).or_insert_with(|| add(terms.atom(&name), Naming::Nameless))
                }
            };
            self.forms[form].include(&survey.grammar.structures[id]);
            self.nested.insert(id, form);
        }
    }

    /// Orders the features, and renames the nonterminals that cannot have their own names.
    fn settle(&mut self, terms: &mut Terms, is_reserved: impl Fn(Functor) -> bool) {
        for Form { name, layout, places, kind } in self.forms.iter_mut() {
            layout.features.sort_by_key(|&feature| terms.name(feature));
            places.extend(
                layout.features.iter().copied().zip(usize::from(layout.naming == Naming::FirstArgument)..),
            );
            if *kind == FormKind::Nested {
                continue;
            }
            if layout.has_slash {
                *name = terms.atom(&format!("{}/", terms.name(*name)));
            } else if is_reserved(Functor::new(*name, layout.arity() + 2)) {
                *name = terms.atom(&format!("{}#", terms.name(*name)));
            }
        }
    }
}

fn has_slash(category: Category, grammar: &Grammar) -> bool {
    category.structure.is_some_and(|structure| grammar.structures[structure].slash.is_some())
}

impl Form {
    fn new(name: Atom, naming: Naming, kind: FormKind) -> Form {
        Form { name, layout: Layout { naming, ..Layout::default() }, places: Map::default(), kind }
    }

    /// Makes room for all that a structure has.
    fn include(&mut self, structure: &Structure) {
        if structure.name.is_some() && self.layout.naming == Naming::Nameless {
            self.layout.naming = Naming::FirstArgument;
        }
        self.layout.has_slash |= structure.slash.is_some();
        for &(feature, _) in &structure.features {
            if self.places.insert(feature, 0).is_none() {
                self.layout.features.push(feature);
            }
        }
    }
}

/// Finds the nested structures, and the features whose values can meet.
struct Survey<'a> {
    grammar: &'a Grammar,
    /// The feature under which each variable of the current rule first occurs.
    variables: Map<Atom, Atom>,
    links: Vec<(Atom, Atom)>,
    /// The feature whose value each nested structure is.
    homes: Map<StructureId, Atom>,
    found: Vec<StructureId>,
    sights: Set<(Atom, Sight)>,
    /// On the right side of a rule, the variables that it has had so far.
    matched: Option<Set<Atom>>,
}

impl Survey<'_> {
    /// Those of which anything is known, with repeats.
    fn features(&self) -> impl Iterator<Item = Atom> {
        let seen = self.sights.iter().map(|&(feature, _)| feature);
        self.links.iter().flat_map(|&(a, b)| [a, b]).chain(self.homes.values().copied()).chain(seen)
    }

    fn groups(&self) -> UnionFind<usize> {
        let mut groups =
            UnionFind::new(self.features().map(|feature| feature.index() + 1).max().unwrap_or(0));
        for (a, b) in &self.links {
            groups.union(a.index(), b.index());
        }
        groups
    }

    fn link(&mut self, feature: Atom, variable: Atom) {
        self.links.push((feature, *self.variables.entry(variable).or_insert(feature)));
    }

    fn structure(&mut self, id: StructureId) {
        let Structure { name, features, slash } = &self.grammar.structures[id];
        let features = features.iter().map(|(feature, value)| (*feature, value));
        for (feature, value) in name
            .iter()
            .map(|name| (NAME, name))
            .chain(features)
            .chain(slash.iter().map(|slash| (SLASH, slash)))
        {
            self.value(feature, value);
        }
    }

    fn value(&mut self, feature: Atom, value: &Value) {
        match *value {
            Value::Atomic(term) => {
                let sight = match (term.as_atom(), term.as_small()) {
                    (Some(Atom::PLUS | Atom::MINUS), _) => Sight::Sign,
                    (_, Some(0 | 1)) => Sight::Bit,
                    (_, Some(_)) => Sight::OtherNumber,
                    _ => return,
                };
                self.sights.insert((feature, sight));
            }
            Value::Variable(name) => {
                self.link(feature, name);
                let is_again = self.matched.as_mut().is_some_and(|matched| !matched.insert(name));
                self.sights.extend(is_again.then_some((feature, Sight::Comparison)));
            }
            Value::Expression { ref variables, .. } => {
                variables.iter().for_each(|&name| self.link(feature, name));
                self.sights.extend(self.matched.is_some().then_some((feature, Sight::Comparison)));
                self.links.push((feature, feature));
            }
            Value::Same(id) => self.links.push((feature, self.homes[&id])),
            Value::List(ref items) | Value::Collection(_, ref items) => {
                items.iter().for_each(|item| self.value(feature, item))
            }
            Value::Structure(id) => {
                self.homes.insert(id, feature);
                self.found.push(id);
                self.structure(id);
            }
        }
    }
}
