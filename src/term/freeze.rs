//! From the heap to the store and back.
//!
//! Freezing numbers the variables in the order of their first occurrence, so two live terms are
//! variants exactly when they freeze to the same word.

use super::heap::first_arg;
use super::residue::WRAPPER;
use super::{Functor, Tag, Term, Terms};
use crate::hash::Map;

/// A cyclic term, which has no frozen form.
#[derive(Clone, Copy, Debug)]
pub struct Cyclic;

/// A frozen term, and how many slots it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frozen {
    pub term: Term,
    pub slots: u32,
}

impl Terms {
    pub fn freeze(&mut self, term: Term) -> Result<Frozen, Cyclic> {
        let (mut tuple, mut vars) = ([term], Vec::new());
        self.freeze_all(&mut tuple, &mut vars)?;
        Ok(Frozen { term: tuple[0], slots: vars.len() as u32 })
    }

    /// Freezes live terms in place, with one numbering. `vars` becomes the variable of each slot.
    #[inline(always)]
    pub fn freeze_all(&mut self, tuple: &mut [Term], vars: &mut Vec<Term>) -> Result<(), Cyclic> {
        vars.clear();
        let mut result = Ok(());
        for term in tuple {
            if !term.is_on_heap() {
                continue;
            }
            *term = self.deref(*term);
            if term.is_var() {
                *term = self.number(*term, vars);
            } else if term.is_on_heap() {
                match self.freeze_compound(*term, vars) {
                    Some(frozen) => *term = frozen,
                    None => result = Err(Cyclic),
                }
            }
        }
        for &var in vars.iter() {
            self.heap[var.address()] = var;
        }
        while let Some((compound, functor)) = self.forwarded.pop() {
            self.heap[compound.address()] = functor;
        }
        result
    }

    /// Binds a variable to the next slot, until the freezing is over.
    #[inline]
    fn number(&mut self, var: Term, vars: &mut Vec<Term>) -> Term {
        let slot = Term::slot(vars.len() as u32);
        self.heap[var.address()] = slot;
        vars.push(var);
        slot
    }

    /// Until the freezing is over, an open compound has its frozen form in place of its functor, so that a graph is
    /// read once. One that is ground has frozen arguments by then.
    #[inline(always)]
    fn forwarding(&self, compound: Term) -> Option<Term> {
        (compound.tag() == Tag::Struct)
            .then(|| self.heap[compound.address()])
            .filter(|cell| cell.tag() == Tag::Pattern)
    }

    #[inline(never)]
    fn freeze_compound(&mut self, term: Term, vars: &mut Vec<Term>) -> Option<Term> {
        if let Some(known) = self.forwarding(term) {
            return Some(known);
        }
        // Each unfinished compound comes with where its frozen arguments start in `pending`.
        self.unfinished.push((term, 0));
        // A list has no cell to forward. Only a term with shared lists takes more steps than the heap has cells.
        let (mut free_steps, mut finished) = (self.heap.len(), Map::default());
        while let Some(&(compound, start)) = self.unfinished.last() {
            let (functor, args) = self.parts(compound)?;
            if let Some(&arg) = args.get(self.pending.len() - start) {
                let arg = self.deref(arg);
                if arg.is_var() {
                    let slot = self.number(arg, vars);
                    self.pending.push(slot);
                } else if !arg.is_on_heap() {
                    self.pending.push(arg);
                } else if let Some(known) = self.forwarding(arg).or_else(|| finished.get(&arg).copied()) {
                    self.pending.push(known);
                } else if self.unfinished.len() <= self.heap.len() {
                    self.unfinished.push((arg, self.pending.len()));
                } else {
                    self.unfinished.clear();
                    self.pending.clear();
                }
                continue;
            }
            let frozen = self.store.compound(functor, &self.pending[start..]);
            self.pending.truncate(start);
            self.unfinished.pop();
            self.effort = self.effort.saturating_add(1);
            if compound.tag() == Tag::Struct && frozen.tag() == Tag::Pattern {
                self.forwarded
                    .push((compound, std::mem::replace(&mut self.heap[compound.address()], frozen)));
            }
            free_steps = free_steps.checked_sub(1).unwrap_or_else(|| {
                finished.insert(compound, frozen);
                0
            });
            let Some(&(parent, parent_start)) = self.unfinished.last() else { return Some(frozen) };
            // The parent now points into the store, so each suffix of a long input is frozen once.
            if frozen.tag() == Tag::Ground && !self.mutable {
                self.assign(first_arg(parent) + start - parent_start, frozen);
            }
            self.pending.push(frozen);
        }
        None
    }

    /// A live instance of a frozen term, with fresh variables.
    pub fn thaw(&mut self, term: Term) -> Term {
        self.thaw_with(term, &mut Vec::new())
    }

    /// The same, but sharing nothing with the store, so that `setarg/3` can change it.
    pub fn thaw_wholly(&mut self, term: Term) -> Term {
        let mutable = std::mem::replace(&mut self.mutable, true);
        let live = self.thaw(term);
        self.mutable = mutable;
        live
    }

    /// A live instance of a frozen term. `values` holds the value of each slot, or [`Term::UNSET`],
    /// and gains a fresh variable for each slot that had none.
    #[inline(always)]
    pub fn thaw_with(&mut self, term: Term, values: &mut Vec<Term>) -> Term {
        if let Some(slot) = term.as_slot() {
            let value = value_of(values, slot);
            if *value == Term::UNSET {
                *value = self.new_var();
            }
            *value
        } else if self.needs_copy(term) {
            self.thaw_compound(term, values)
        } else {
            term
        }
    }

    /// Whether this frozen compound must be copied to the heap to serve as a live term.
    #[inline(always)]
    pub fn needs_copy(&self, term: Term) -> bool {
        term.tag() == Tag::Pattern || (self.mutable && term.tag() == Tag::Ground)
    }

    #[inline(never)]
    fn thaw_compound(&mut self, term: Term, values: &mut Vec<Term>) -> Term {
        if self.store.cells[term.address()] == WRAPPER.cell() {
            return self.thaw_wrapper(term, values);
        }
        let mut scan = self.heap.len();
        let root = self.copy_to_heap(term);
        // Only a term with shared parts is larger than the store.
        let mut copies = (term.size() as usize > self.store.cells.len()).then(Map::default);
        while let Some(&cell) = self.heap.get(scan) {
            if let Some(slot) = cell.as_slot() {
                let value = value_of(values, slot);
                if *value == Term::UNSET {
                    *value = Term::at(Tag::Var, scan);
                }
                self.heap[scan] = *value;
            } else if self.needs_copy(cell) {
                self.heap[scan] = match &mut copies {
                    Some(copies) => *copies.entry(cell).or_insert_with(|| self.copy_to_heap(cell)),
                    None => self.copy_to_heap(cell),
                };
            }
            scan += 1;
        }
        root
    }

    fn copy_to_heap(&mut self, frozen: Term) -> Term {
        let address = frozen.address();
        let functor = Functor::from_cell(self.store.cells[address]);
        let live = self.begin_compound(functor);
        self.heap.extend_from_slice(&self.store.cells[address + 1..=address + functor.arity()]);
        live
    }
}

#[inline(always)]
pub(super) fn value_of(values: &mut Vec<Term>, slot: u32) -> &mut Term {
    if values.len() == slot as usize {
        values.push(Term::UNSET);
    } else if values.len() < slot as usize {
        values.resize(slot as usize + 1, Term::UNSET);
    }
    &mut values[slot as usize]
}
