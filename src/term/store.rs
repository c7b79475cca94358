//! The store: frozen terms, each kept once, so that comparing or hashing one takes a single step.

use hashbrown::HashTable;
use num_bigint::BigInt;

use super::atom::Texts;
use super::bigs::Bigs;
use super::word::Kind;
use super::{Atom, Functor, Tag, Term, Terms};
use crate::hash::{Map, hash_all};
use crate::index::Id;

#[derive(Clone, Default)]
pub(super) struct Store {
    /// Each compound is its functor and then its arguments.
    pub cells: Vec<Term>,
    compounds: HashTable<u32>,
    pub strings: Texts,
    pub bigs: Bigs,
    pub floats: Vec<f64>,
    float_numbers: Map<u64, u32>,
}

impl Store {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.cells[..])
            + self.compounds.allocation_size()
            + self.strings.bytes()
            + self.bigs.bytes()
            + self.floats.len() * 32
    }

    #[inline]
    pub fn compound(&mut self, functor: Functor, args: &[Term]) -> Term {
        debug_assert!(args.len() == functor.arity() && !args.iter().any(|arg| arg.is_on_heap()));
        let Store { cells, compounds, .. } = self;
        let hash = hash_compound(functor.cell(), args);
        let is_same = |&address: &u32| {
            let found = &cells[address as usize..];
            found[0] == functor.cell() && found[1..].iter().zip(args).all(|(a, b)| a == b)
        };
        let address = compounds.find(hash, is_same).copied().unwrap_or_else(|| {
            if compounds.len() == compounds.capacity() {
                let count = std::mem::take(compounds).len();
                *compounds = rehashed(cells, count);
            }
            let address = cells.len() as u32;
            cells.push(functor.cell());
            cells.extend_from_slice(args);
            compounds.insert_unique(hash, address, |&other| hash_at(cells, other as usize));
            address
        });
        let tag = if args.iter().any(|arg| arg.is_open()) { Tag::Pattern } else { Tag::Ground };
        let size = args.iter().fold(args.len() as u32, |size, arg| size.saturating_add(arg.size()));
        Term::stored(tag, address as usize, size)
    }
}

/// A table with twice the room. Reading the cells in order makes loading many facts a tenth faster.
#[cold]
fn rehashed(cells: &[Term], count: usize) -> HashTable<u32> {
    let mut table = HashTable::with_capacity((2 * count).max(1 << 12));
    let mut address = 0;
    while address < cells.len() {
        table.insert_unique(hash_at(cells, address), address as u32, |&other| hash_at(cells, other as usize));
        address += 1 + Functor::from_cell(cells[address]).arity();
    }
    table
}

fn hash_at(cells: &[Term], address: usize) -> u64 {
    hash_compound(cells[address], &cells[address + 1..][..Functor::from_cell(cells[address]).arity()])
}

#[inline(always)]
fn hash_compound(functor: Term, args: &[Term]) -> u64 {
    hash_all(std::iter::once(&functor).chain(args))
}

/// Constructors of frozen terms. Their parts must be frozen too.
impl Terms {
    pub fn atom(&mut self, name: &str) -> Atom {
        Atom::new(self.atoms.intern(name) as usize)
    }

    /// The atom of that name, if there is one already.
    pub fn find_atom(&self, name: &str) -> Option<Atom> {
        self.atoms.find(name).map(|number| Atom::new(number as usize))
    }

    pub fn string(&mut self, text: &str) -> Term {
        Term::other(Kind::String, self.store.strings.intern(text))
    }

    #[inline]
    pub fn int(&mut self, value: i64) -> Term {
        Term::small(value).unwrap_or_else(|| self.big(value.into()))
    }

    pub fn big(&mut self, value: BigInt) -> Term {
        if let Some(small) = i64::try_from(&value).ok().and_then(Term::small) {
            return small;
        }
        Term::other(Kind::Big, self.store.bigs.intern(value))
    }

    pub fn float(&mut self, value: f64) -> Term {
        Term::narrow_float(value).unwrap_or_else(|| {
            let Store { floats, float_numbers, .. } = &mut self.store;
            let number = float_numbers.entry(value.to_bits()).or_insert_with(|| {
                floats.push(value);
                floats.len() as u32 - 1
            });
            Term::other(Kind::WideFloat, *number)
        })
    }

    /// A frozen compound. With no arguments it is `name()`, not the atom.
    #[inline]
    pub fn compound(&mut self, name: Atom, args: &[Term]) -> Term {
        self.store.compound(Functor::new(name, args.len()), args)
    }

    /// A frozen goal: the atom when there are no arguments, and a compound otherwise.
    pub fn callable(&mut self, name: Atom, args: &[Term]) -> Term {
        if args.is_empty() { name.into() } else { self.compound(name, args) }
    }

    /// A frozen list.
    pub fn list(&mut self, items: &[Term], tail: Term) -> Term {
        items.iter().rfold(tail, |tail, &item| self.store.compound(Functor::CONS, &[item, tail]))
    }
}
