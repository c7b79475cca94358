//! Variables as the names of categories.
//!
//! To NLTK's parsers `?x` is a name like any other, save that on the left of a production it takes the value
//! that a feature on the right gives `?x`. Such a production is written out once for each name that it could take.

use super::{Grammar, Production, StructureId, Symbol, Value};
use crate::hash::Set;
use crate::term::{Atom, Terms};

impl Grammar {
    pub(super) fn spell_out_names(&mut self, terms: &Terms) {
        let variable = |production: &Production| {
            let variable = terms.find_atom(terms.name(production.left.name).strip_prefix('?')?)?;
            let mut structures =
                self.symbols[production.right.clone()].iter().filter_map(|symbol| match symbol {
                    Symbol::Category(category) => category.structure,
                    Symbol::Word(_) => None,
                });
            structures.any(|structure| self.has_variable(structure, variable)).then_some(variable)
        };
        if self.productions.iter().all(|production| variable(production).is_none()) {
            return;
        }
        let used = self.symbols.iter().filter_map(|symbol| match symbol {
            Symbol::Category(category) => Some(category.name),
            Symbol::Word(_) => None,
        });
        let mut seen = Set::default();
        let all = used
            .chain(self.start.map(|start| start.name))
            .chain(self.productions.iter().map(|other| other.left.name));
        let names =
            Vec::from_iter(all.filter(|&name| !terms.name(name).starts_with('?') && seen.insert(name)));
        let mut productions = Vec::new();
        for production in &self.productions {
            let named_by = variable(production);
            for &name in [production.left.name].iter().chain(names.iter().filter(|_| named_by.is_some())) {
                productions.push_mut(Production { named_by, ..production.clone() }).left.name = name;
            }
        }
        self.productions = productions;
    }

    fn has_variable(&self, structure: StructureId, variable: Atom) -> bool {
        let structure = &self.structures[structure];
        let values =
            structure.features.iter().map(|(_, value)| value).chain(&structure.name).chain(&structure.slash);
        let mut pending = Vec::from_iter(values);
        while let Some(value) = pending.pop() {
            match value {
                Value::Variable(name) if *name == variable => return true,
                Value::Structure(inner) if self.has_variable(*inner, variable) => return true,
                Value::List(items) => pending.extend(items),
                _ => {}
            }
        }
        false
    }
}
