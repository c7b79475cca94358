//! Terms, in two states.
//!
//! A *live* term lies on the heap, has variables that can be bound, and goes away on backtracking.
//! A *frozen* term lies in the store, is kept once however often it is made, and has numbered
//! variables (*slots*); it is *open* if it has any. Clauses, calls and answers are frozen.
//! Atomic terms and ground frozen terms serve as both, so a live term may point into the store.
//!
//! Nothing here recurses on the native stack, and every walk ends on a cyclic term.

mod atom;
mod bigs;
mod bitmap;
mod collect;
mod compact;
mod compare;
mod copy;
mod freeze;
mod heap;
mod occurs;
mod parents;
mod pattern;
mod residue;
mod snapshot;
mod spine;
mod store;
mod sweep;
mod unify;
mod waiting;
mod walk;
mod word;

use num_bigint::BigInt;

pub use atom::Atom;
pub use bitmap::{Bitmap, Line};
pub use copy::Copies;
pub use freeze::{Cyclic, Frozen};
pub use heap::{Lifted, Mark};
pub use pattern::Part;
pub use residue::{Carry, Residue};
pub use snapshot::Snapshot;
pub use spine::Spine;
pub use sweep::Keep;
pub use waiting::{Unifiability, Waited};
pub use word::{Functor, Stored, Tag, Term};

use crate::index::Id;
use word::Kind;

/// The atoms, the store and the heap that give a [`Term`] its meaning.
#[derive(Clone)]
pub struct Terms {
    atoms: atom::Texts,
    store: store::Store,
    heap: Vec<Term>,
    trail: Vec<heap::Undo>,
    /// Changes to the heap below this address are trailed.
    protected: usize,
    occurs: occurs::Occurs,
    waited: Waited,
    /// The entries of the trail before this have no goals left to wake.
    trail_read: usize,
    /// Set for programs that use `setarg/3`: live terms then share nothing with the store.
    pub mutable: bool,
    /// Whether an argument has ever been changed. Nothing else can make a cyclic term.
    has_set_arg: bool,
    /// How many compounds have been frozen, for whoever counts that as work.
    pub effort: u32,
    pending: Vec<Term>,
    pairs: Vec<(Term, Term)>,
    unfinished: Vec<(Term, usize)>,
    forwarded: Vec<(Term, Term)>,
}

/// The outermost layer of a term, live or frozen.
#[derive(Clone, Copy, Debug)]
pub enum Shape<'a> {
    /// A free live variable, by its address.
    Var(usize),
    Slot(u32),
    Atom(Atom),
    Int(i64),
    /// An integer too large for the word, though it may still fit an `i64`.
    Big(&'a BigInt),
    Float(f64),
    String(&'a str),
    /// The arguments are not dereferenced. A list cell is named [`Atom::CONS`].
    Compound(Atom, &'a [Term]),
}

impl Default for Terms {
    fn default() -> Terms {
        Terms {
            atoms: atom::Texts::of_known_atoms(),
            store: store::Store::default(),
            heap: Vec::new(),
            trail: Vec::new(),
            protected: 0,
            occurs: occurs::Occurs::default(),
            waited: Waited::Nothing,
            trail_read: 0,
            mutable: false,
            has_set_arg: false,
            effort: 0,
            pending: Vec::new(),
            pairs: Vec::new(),
            unfinished: Vec::new(),
            forwarded: Vec::new(),
        }
    }
}

impl Terms {
    #[inline]
    pub fn shape(&self, term: Term) -> Shape<'_> {
        let term = self.deref(term);
        if let Some((functor, args)) = self.parts(term) {
            Shape::Compound(functor.name(), args)
        } else if let Some(atom) = term.as_atom() {
            Shape::Atom(atom)
        } else if let Some(value) = term.as_small() {
            Shape::Int(value)
        } else if term.is_var() {
            Shape::Var(term.address())
        } else if let Some(number) = term.as_slot() {
            Shape::Slot(number)
        } else if let Some(value) = self.as_float(term) {
            Shape::Float(value)
        } else if let Some(number) = term.payload(Kind::String) {
            Shape::String(self.store.strings.get(number))
        } else if let Some(number) = term.payload(Kind::Big) {
            Shape::Big(self.store.bigs.get(number))
        } else {
            Shape::Int(term.address() as i64) // A barrier or a handle shows as its number.
        }
    }

    /// The term is dereferenced.
    #[inline(always)]
    pub fn as_float(&self, term: Term) -> Option<f64> {
        if term.tag() == Tag::Float {
            return Some(term.to_narrow_float());
        }
        term.payload(Kind::WideFloat).map(|number| self.store.floats[number as usize])
    }

    /// The functor and arguments of a dereferenced compound.
    #[inline(always)]
    pub fn parts(&self, term: Term) -> Option<(Functor, &[Term])> {
        let address = term.address();
        let cells: &[Term] = if term.is_stored() {
            &self.store.cells
        } else if !term.is_on_heap() {
            return None;
        // Tested by bits, since a jump through a table is slower here.
        } else if term.bits() & Tag::List as u64 != 0 {
            return Some((Functor::CONS, &self.heap.as_slice()[address..address + 2]));
        } else if term.bits() & Tag::Struct as u64 != 0 {
            &self.heap
        } else {
            return None;
        };
        let functor = Functor::from_cell(cells[address]);
        Some((functor, &cells[address + 1..address + 1 + functor.arity()]))
    }

    /// The functor of a compound, or of an atom with arity 0.
    #[inline]
    pub fn functor(&self, term: Term) -> Option<Functor> {
        let term = self.deref(term);
        match self.parts(term) {
            Some((functor, _)) => Some(functor),
            None => term.as_atom().map(|name| Functor::new(name, 0)),
        }
    }

    /// The arguments of a compound. Other terms have none.
    #[inline]
    pub fn args(&self, term: Term) -> &[Term] {
        self.parts(self.deref(term)).map_or(&[], |(_, args)| args)
    }

    /// An argument of a dereferenced compound that is frozen, or at least no list cell.
    #[inline(always)]
    pub fn struct_arg(&self, compound: Term, index: usize) -> Term {
        let cells = if compound.tag() == Tag::Struct { &self.heap } else { &self.store.cells };
        cells[compound.address() + 1 + index]
    }

    #[inline(always)]
    pub fn stored_args(&self, compound: Stored, arity: usize) -> &[Term] {
        &self.store.cells[compound.0 as usize + 1..][..arity]
    }

    /// The arguments of `term`, if it is a compound with this name and `N` of them.
    #[inline(always)]
    pub fn unpack<const N: usize>(&self, term: Term, name: Atom) -> Option<[Term; N]> {
        let (functor, args) = self.parts(self.deref(term))?;
        if functor.name() == name { args.try_into().ok() } else { None }
    }

    /// The head and tail of a dereferenced list cell.
    #[inline(always)]
    pub fn cons(&self, term: Term) -> Option<(Term, Term)> {
        let address = term.address();
        if term.tag() == Tag::List {
            let cells = &self.heap.as_slice()[address..address + 2];
            return Some((cells[0], cells[1]));
        }
        // A shorter compound may be the last in the store.
        match term.is_stored().then(|| self.store.cells.as_slice().get(address..address + 3))?? {
            &[functor, head, tail] if functor == Functor::CONS.cell() => Some((head, tail)),
            _ => None,
        }
    }

    /// What an index compares of a dereferenced term: itself if atomic, else its functor.
    #[inline(always)]
    pub fn key(&self, term: Term) -> Option<Term> {
        if term.is_on_heap() {
            // Tested by bits, since a jump through a table is slower here.
            let is_list = term.bits() & Tag::List as u64 != 0;
            if is_list {
                Some(Functor::CONS.cell())
            } else {
                (!term.is_var()).then(|| self.heap[term.address()])
            }
        } else if term.is_stored() {
            Some(self.store.cells[term.address()])
        } else {
            term.as_slot().is_none().then_some(term)
        }
    }

    pub fn name(&self, atom: Atom) -> &str {
        self.atoms.get(atom.index() as u32)
    }

    /// The memory that atoms take, which is never freed.
    pub fn atom_bytes(&self) -> usize {
        self.atoms.bytes()
    }

    /// The memory that frozen terms and atoms take.
    pub fn stored_bytes(&self) -> usize {
        self.atoms.bytes() + self.store.bytes()
    }

    /// The memory that the heap and the trail take, with what the occurs check knows of them.
    pub fn live_bytes(&self) -> usize {
        size_of_val(&self.heap[..]) + size_of_val(&self.trail[..]) + self.occurs.bytes()
    }
}
