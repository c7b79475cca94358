//! The store: frozen terms, each kept once, so that comparing or hashing one takes a single step.

use hashbrown::HashTable;
use num_bigint::BigInt;

use super::atom::Texts;
use super::bigs::Bigs;
use super::word::Kind;
use super::{Atom, Functor, Tag, Term, Terms};
use crate::hash::{Map, hash_all};
use crate::index::Id;

/// Smaller compounds share a place in `first_parents`, which only sends more of theirs to be hashed.
const CELLS_PER_PART: usize = 3;
/// The compound at this address has no parts before it.
const NO_PARENT: u32 = 0;

#[derive(Clone, Default)]
pub(super) struct Store {
    /// Each compound is its functor and then its arguments.
    pub cells: Vec<Term>,
    /// A compound is found by way of its youngest part, if it was the first to be built on that.
    /// Hashing a long list or a large tree missed the cache at every cell.
    first_parents: Vec<u32>,
    /// The other compounds.
    compounds: HashTable<u32>,
    pub strings: Texts,
    pub bigs: Bigs,
    pub floats: Vec<f64>,
    float_numbers: Map<u64, u32>,
}

impl Store {
    /// The same terms, which can be read but not added to.
    pub fn without_index(self) -> Store {
        Store { first_parents: Vec::new(), compounds: HashTable::new(), ..self }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.cells[..])
            + size_of_val(&self.first_parents[..])
            + self.compounds.allocation_size()
            + self.strings.bytes()
            + self.bigs.bytes()
            + self.floats.len() * 32
    }

    #[inline]
    pub fn compound(&mut self, functor: Functor, args: &[Term]) -> Term {
        debug_assert!(args.len() == functor.arity() && !args.iter().any(|arg| arg.is_on_heap()));
        let (mut tag, mut size) = (Tag::Ground, args.len() as u32);
        for arg in args {
            size = size.saturating_add(arg.size());
            tag = if arg.is_open() { Tag::Pattern } else { tag };
        }
        let address = match youngest(args).map(|part| (part, self.first_parents[part])) {
            Some((part, NO_PARENT)) => {
                self.first_parents[part] = self.cells.len() as u32;
                self.append(functor, args)
            }
            Some((_, parent)) if self.is_at(parent, functor, args) => parent,
            _ => self.hashed(functor, args),
        };
        Term::stored(tag, address as usize, size)
    }

    #[inline]
    fn hashed(&mut self, functor: Functor, args: &[Term]) -> u32 {
        let hash = hash_compound(functor.cell(), args);
        if let Some(&known) = self.compounds.find(hash, |&address| self.is_at(address, functor, args)) {
            return known;
        }
        if self.compounds.len() == self.compounds.capacity() && self.cells.len() < 32 * self.compounds.len() {
            self.rehash(2 * self.compounds.len());
        }
        let address = self.append(functor, args);
        self.compounds.insert_unique(hash, address, |&other| hash_at(&self.cells, other as usize));
        address
    }

    #[inline(always)]
    fn is_at(&self, address: u32, functor: Functor, args: &[Term]) -> bool {
        let found = &self.cells[address as usize..];
        found[0] == functor.cell() && found[1..].iter().zip(args).all(|(a, b)| a == b)
    }

    #[inline(always)]
    fn append(&mut self, functor: Functor, args: &[Term]) -> u32 {
        let address = self.cells.len();
        self.cells.push(functor.cell());
        self.cells.extend(args.iter().copied());
        self.first_parents.resize(address / CELLS_PER_PART + 1, NO_PARENT);
        address as u32
    }

    /// Reading the cells in order makes loading many facts a tenth faster.
    #[cold]
    fn rehash(&mut self, room: usize) {
        self.compounds = HashTable::new();
        let Store { cells, first_parents, compounds, .. } = self;
        *compounds = HashTable::with_capacity(room);
        let mut address = 0;
        while address < cells.len() {
            let args = &cells[address + 1..][..Functor::from_cell(cells[address]).arity()];
            if youngest(args).is_none_or(|part| first_parents[part] != address as u32) {
                compounds.insert_unique(hash_compound(cells[address], args), address as u32, |&other| {
                    hash_at(cells, other as usize)
                });
            }
            address += 1 + args.len();
        }
    }
}

/// The place in `first_parents` of the argument that was stored last.
#[inline(always)]
fn youngest(args: &[Term]) -> Option<usize> {
    args.iter().filter(|arg| arg.is_compound()).map(|arg| arg.address() / CELLS_PER_PART).max()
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

    /// How many compounds are found by hashing.
    pub fn hashed_count(&self) -> usize {
        self.store.compounds.len()
    }

    /// Makes room for that many of those, so that a large file need not rehash them again and again.
    pub fn expect_hashed(&mut self, count: usize) {
        if count > self.store.compounds.capacity() {
            self.store.rehash(count);
        }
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
