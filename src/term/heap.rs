//! The heap, where live terms are built and bound, and the trail that undoes it on backtracking.

use std::ops::Range;

use super::{Atom, Functor, Keep, Tag, Term, Terms};
use crate::hash::Set;

/// What a heap cell held before it was changed.
#[derive(Clone, Copy)]
pub(super) struct Undo {
    pub cell: Term,
    pub old: Term,
}

/// A state of the heap to come back to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mark {
    pub(super) heap: u32,
    pub(super) trail: u32,
}

impl Mark {
    /// The same mark, after what lay above `from` has been put back above `to`.
    pub fn moved(self, from: Mark, to: Mark) -> Mark {
        Mark { heap: self.heap - from.heap + to.heap, trail: self.trail - from.trail + to.trail }
    }

    /// Whether the variable is older than the mark.
    pub fn covers(self, var: Term) -> bool {
        var.address() < self.heap as usize
    }

    /// How far the heap has moved, for [`Term::moved`].
    pub fn distance_to(self, to: Mark) -> isize {
        to.heap as isize - self.heap as isize
    }
}

/// The top of the heap and trail, lifted off to be put back later. Nothing in it may point below it.
pub struct Lifted {
    base: Mark,
    cells: Vec<Term>,
    trail: Vec<Undo>,
}

impl Lifted {
    pub fn show_terms(&self, keep: Keep<'_>) {
        keep(&self.cells);
        self.trail.iter().for_each(|undo| keep(&[undo.old]));
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.cells[..]) + size_of_val(&self.trail[..])
    }
}

impl Terms {
    /// Follows bound variables to a value or a free variable.
    #[inline(always)]
    pub fn deref(&self, mut term: Term) -> Term {
        while term.is_var() {
            let value = self.heap[term.address()];
            if value == term {
                break;
            }
            term = value;
        }
        term
    }

    #[inline(always)]
    pub fn new_var(&mut self) -> Term {
        let var = Term::at(Tag::Var, self.heap.len());
        self.heap.push(var);
        var
    }

    /// A live compound. Its arguments may be live or ground, but not open.
    #[inline]
    pub fn new_compound(&mut self, name: Atom, args: &[Term]) -> Term {
        let term = self.begin_compound(Functor::new(name, args.len()));
        self.heap.extend_from_slice(args);
        term
    }

    /// A live list.
    pub fn new_list(&mut self, items: &[Term], tail: Term) -> Term {
        items.iter().rfold(tail, |tail, &item| self.new_compound(Atom::CONS, &[item, tail]))
    }

    /// Starts a compound, whose arguments are the next cells pushed.
    #[inline(always)]
    pub fn begin_compound(&mut self, functor: Functor) -> Term {
        let address = self.heap.len();
        if functor == Functor::CONS {
            return Term::at(Tag::List, address);
        }
        self.heap.push(functor.cell());
        Term::at(Tag::Struct, address)
    }

    #[inline(always)]
    pub fn push_arg(&mut self, arg: Term) {
        self.heap.push(arg);
    }

    /// Where the arguments of a live compound lie.
    #[inline(always)]
    pub(super) fn arg_cells(&self, compound: Term) -> Range<usize> {
        let address = compound.address();
        if compound.tag() == Tag::List {
            return address..address + 2;
        }
        address + 1..address + 1 + Functor::from_cell(self.heap[address]).arity()
    }

    /// Binds a free variable, with no occurs check.
    #[inline(always)]
    pub fn bind(&mut self, var: Term, value: Term) {
        self.heap[var.address()] = value;
        if var.address() < self.protected {
            self.trail.push(Undo { cell: var, old: var });
        }
    }

    /// Binds a free variable to a list of `head` and a new variable, which it returns.
    #[inline(always)]
    pub fn bind_to_list(&mut self, var: Term, head: Term) -> Term {
        let address = self.heap.len();
        let tail = Term::at(Tag::Var, address + 1);
        self.heap.extend_from_slice(&[head, tail]);
        self.bind(var, Term::at(Tag::List, address));
        tail
    }

    /// Overwrites a cell until backtracking.
    pub(super) fn assign(&mut self, address: usize, value: Term) {
        let old = std::mem::replace(&mut self.heap[address], value);
        if address < self.protected {
            self.trail.push(Undo { cell: Term::at(Tag::Var, address), old });
        }
    }

    /// Replaces an argument of a live compound, for good if `lasting`, when `value` must be frozen
    /// and ground. Returns false for a frozen compound, which is shared and cannot change.
    pub fn set_arg(&mut self, compound: Term, index: usize, value: Term, lasting: bool) -> bool {
        if !compound.is_on_heap() {
            return false;
        }
        let address = first_arg(compound) + index;
        self.has_set_arg = true;
        if lasting {
            self.heap[address] = value;
        } else {
            self.assign(address, value);
            self.notice_overwriting(address);
        }
        true
    }

    /// Whether a live list cell that was made with the head `stamp` has outlasted all backtracking since.
    pub fn still_holds(&self, cell: Term, stamp: Term) -> bool {
        self.heap.get(cell.address()..cell.address() + 2).is_some_and(|cells| cells[0] == stamp)
    }

    #[inline(always)]
    pub fn mark(&self) -> Mark {
        Mark { heap: self.heap.len() as u32, trail: self.trail.len() as u32 }
    }

    /// From now on, changes to the cells below `mark` are trailed.
    #[inline(always)]
    pub fn protect(&mut self, mark: Mark) {
        self.protected = self.occurs.watched().max(mark.heap as usize);
    }

    /// Takes the heap back to a mark that was protected.
    #[inline(always)]
    pub fn undo(&mut self, mark: Mark) {
        while self.trail.len() > mark.trail as usize {
            if let Some(Undo { cell, old }) = self.trail.pop() {
                self.heap[cell.address()] = old;
            }
        }
        self.heap.truncate(mark.heap as usize);
        self.retreat(mark);
    }

    /// Runs `trial`, and then undoes whatever it bound or built on the heap.
    #[inline]
    pub fn tentatively<T>(&mut self, trial: impl FnOnce(&mut Terms) -> T) -> T {
        let (mark, protected) = (self.mark(), self.protected);
        self.protect(mark);
        let result = trial(self);
        self.undo(mark);
        self.protected = self.occurs.watched().max(protected);
        result
    }

    /// For each cell older than `mark` that has been changed since, what it held at the mark.
    pub(super) fn first_changes(&self, mark: Mark) -> impl Iterator<Item = Undo> {
        let mut seen = Set::default();
        let changes = self.trail[mark.trail as usize..].iter().copied();
        changes.filter(move |undo| mark.covers(undo.cell) && seen.insert(undo.cell))
    }

    /// The variables older than `mark` that have been bound since, each with the word it is bound to.
    pub fn bindings_since(&self, mark: Mark) -> Vec<(Term, Term)> {
        let variables = self.first_changes(mark).filter(|undo| undo.old == undo.cell);
        let bindings = variables.map(|undo| (undo.cell, self.heap[undo.cell.address()]));
        bindings.filter(|(var, value)| var != value).collect()
    }

    /// Gives the cells older than `mark` the values that they had then, until backtracking brings the
    /// present back. The whole heap must be protected.
    pub fn revert(&mut self, mark: Mark) {
        for Undo { cell, old } in self.first_changes(mark).collect::<Vec<_>>() {
            self.assign(cell.address(), old);
            self.notice_overwriting(cell.address());
        }
    }

    /// Gives back the room that an empty heap no longer needs.
    pub fn release_heap(&mut self) {
        self.heap.shrink_to(1 << 16);
        self.trail.shrink_to(1 << 16);
        self.occurs.release();
    }

    pub fn lift(&mut self, base: Mark) -> Lifted {
        self.retreat(base);
        let cells = self.heap.drain(base.heap as usize..).collect();
        Lifted { base, cells, trail: self.trail.drain(base.trail as usize..).collect() }
    }

    pub fn put_back(&mut self, lifted: &Lifted) {
        let distance = lifted.base.distance_to(self.mark());
        self.heap.extend(lifted.cells.iter().map(|cell| cell.moved(distance)));
        let moved = |undo: &Undo| Undo { cell: undo.cell.moved(distance), old: undo.old.moved(distance) };
        self.trail.extend(lifted.trail.iter().map(moved));
    }
}

/// The heap address of the first argument of a live compound.
#[inline(always)]
pub(super) fn first_arg(compound: Term) -> usize {
    compound.address() + usize::from(compound.tag() == Tag::Struct)
}
