//! Many ground facts of one predicate, stored as a column for each argument.
//!
//! They stand among the clauses of a dynamic predicate as one *block*. To an analysis the block is its first fact,
//! which is enough, since nothing is concluded from the facts that such a predicate happens to have. Whoever needs
//! each fact as a clause, to show or to erase it, has the block *spelt out*.

use crate::term::{Keep, Term};

#[derive(Clone)]
pub struct Columns {
    columns: Vec<Vec<Term>>,
    /// The range of each row in its source, if it was read from one.
    places: Vec<[u32; 2]>,
}

impl Columns {
    /// There must be a column, and all must be equally long.
    pub fn new(mut columns: Vec<Vec<Term>>, mut places: Vec<[u32; 2]>) -> Columns {
        columns.iter_mut().for_each(Vec::shrink_to_fit);
        places.shrink_to_fit();
        Columns { columns, places }
    }

    pub fn len(&self) -> usize {
        self.columns[0].len()
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    #[inline(always)]
    pub fn get(&self, row: usize, column: usize) -> Term {
        self.columns[column][row]
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> impl Iterator<Item = Term> {
        self.columns.iter().map(move |column| column[row])
    }

    pub(super) fn place(&self, row: usize) -> Option<[u32; 2]> {
        self.places.get(row).copied()
    }

    pub fn show_terms(&self, keep: Keep<'_>) {
        self.columns.iter().for_each(|column| keep(column));
    }

    pub(super) fn collect(&mut self, keep: &mut dyn FnMut(Term) -> Term) {
        self.columns.iter_mut().flatten().for_each(|value| *value = keep(*value));
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Term>() * self.len() * self.width() + size_of_val(&self.places[..])
    }
}
