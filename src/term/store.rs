//! The store: frozen terms, each kept once, so that comparing or hashing one takes a single step.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use hashbrown::HashTable;
use num_bigint::BigInt;

use super::atom::Texts;
use super::bigs::Bigs;
use super::parents::{CELLS_PER_PLACE, FirstParents, NO_PARENT};
use super::word::Kind;
use super::{Atom, Functor, Tag, Term, Terms};
use crate::hash::{Map, hash_all};
use crate::index::Id;

/// What a free cell holds. It is no functor.
const FREE: Term = Term::NIL;

#[derive(Clone, Default)]
pub(super) struct Store {
    /// Each compound is its functor and then its arguments.
    pub cells: Vec<Term>,
    /// The compounds from this address on are young; see `sweep`.
    pub pinned: usize,
    /// The runs of free cells among those that may yet be filled, the lowest last, and how many cells are free.
    holes: Vec<Range<u32>>,
    free_cells: usize,
    /// A compound is found by way of its highest part, if it was the first to be built on that.
    /// Hashing a long list or a large tree missed the cache at every cell.
    first_parents: FirstParents,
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
        Store { first_parents: FirstParents::default(), compounds: HashTable::new(), ..self }
    }

    pub fn bytes(&self) -> usize {
        size_of::<Term>() * (self.cells.len() - self.free_cells)
            + self.first_parents.bytes()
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
        let address = match highest(args).map(|part| (part, self.first_parents.get(part))) {
            Some((part, NO_PARENT)) => {
                let address = self.add(functor, args);
                self.first_parents.set(part, address);
                address
            }
            Some((_, parent)) if self.is_at(parent, functor, args) => parent,
            _ => self.hashed(functor, args),
        };
        Term::stored(tag, address as usize, size)
    }

    fn codes(&mut self, text: &str, mut list: Term) -> Term {
        let mut codes = text.chars().rev().map(|letter| Term::count(letter as usize));
        let is_longest = text.len() > 2 * self.first_parents.run_length();
        while let Some(code) = codes.next() {
            list = self.compound(Functor::CONS, &[code, list]);
            let (first, place) = (list.address(), list.address() / CELLS_PER_PLACE);
            // Nothing has been built on this cell, so the rest need not be looked for.
            if is_longest
                && first + CELLS_PER_PLACE == self.cells.len()
                && self.first_parents.get(place) == NO_PARENT
            {
                self.cells.reserve(CELLS_PER_PLACE * codes.size_hint().1.unwrap_or(0));
                for code in codes {
                    let cell = Term::stored(list.tag(), self.cells.len(), list.size() + 2);
                    self.cells.extend([Functor::CONS.cell(), code, list]);
                    list = cell;
                }
                self.first_parents.set_run(first, list.address());
                break;
            }
        }
        list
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
        let address = self.add(functor, args);
        self.compounds.insert_unique(hash, address, |&other| hash_at(&self.cells, other as usize));
        address
    }

    #[inline(always)]
    fn is_at(&self, address: u32, functor: Functor, args: &[Term]) -> bool {
        let found = &self.cells[address as usize..];
        found[0] == functor.cell() && found[1..].iter().zip(args).all(|(a, b)| a == b)
    }

    #[inline(always)]
    fn add(&mut self, functor: Functor, args: &[Term]) -> u32 {
        if !self.holes.is_empty()
            && let Some(address) = self.fill_hole(functor, args)
        {
            return address;
        }
        let address = self.cells.len();
        self.cells.push(functor.cell());
        self.cells.extend(args.iter().copied());
        self.first_parents.extend_to(address);
        address as u32
    }

    /// A hole that is too small is passed over until the next sweep.
    #[inline(never)]
    fn fill_hole(&mut self, functor: Functor, args: &[Term]) -> Option<u32> {
        while self.holes.pop_if(|hole| hole.len() <= args.len()).is_some() {}
        let hole = self.holes.last_mut()?;
        let (address, size) = (hole.start, 1 + args.len());
        hole.start += size as u32;
        self.free_cells -= size;
        self.cells[address as usize] = functor.cell();
        self.cells[address as usize + 1..][..args.len()].copy_from_slice(args);
        Some(address)
    }

    pub fn young_cells(&self) -> usize {
        self.cells.len() - self.pinned - self.free_cells
    }

    pub fn pin(&mut self) {
        (self.pinned, self.free_cells) = (self.cells.len(), 0);
        self.holes.clear();
        self.bigs.pin();
    }

    /// Frees the young compounds that are not `in_use`, which counts from the first young cell.
    pub fn retain(&mut self, in_use: &FixedBitSet) {
        let Store { cells, pinned, holes, first_parents, compounds, .. } = self;
        if first_parents.run_list().is_some_and(|list| list >= *pinned && !in_use.contains(list - *pinned)) {
            first_parents.end_run();
        }
        // A first parent cannot go by itself, since the others would then not be looked for.
        first_parents.forget_from(*pinned);
        compounds.retain(|address| *address < *pinned as u32);
        holes.clear();
        let mut end = *pinned;
        for address in in_use.ones().map(|place| *pinned + place) {
            cells[end..address].fill(FREE);
            holes.extend((end < address).then_some(end as u32..address as u32));
            let args = args_at(cells, address);
            match highest(args).map(|part| (part, first_parents.get(part))) {
                Some((part, NO_PARENT)) => first_parents.set(part, address as u32),
                Some((_, parent)) if parent == address as u32 => {}
                _ => index(compounds, cells, address),
            }
            end = address + 1 + args.len();
        }
        cells.truncate(end);
        holes.reverse();
        self.free_cells = holes.iter().map(Range::len).sum();
    }

    /// Reading the cells in order makes loading many facts a tenth faster.
    #[cold]
    fn rehash(&mut self, room: usize) {
        self.compounds = HashTable::new();
        let Store { cells, first_parents, compounds, .. } = self;
        *compounds = HashTable::with_capacity(room);
        let mut address = 0;
        while address < cells.len() {
            let args = if cells[address] == FREE { &[] } else { args_at(cells, address) };
            if cells[address] != FREE
                && highest(args).is_none_or(|part| first_parents.get(part) != address as u32)
            {
                index(compounds, cells, address);
            }
            address += 1 + args.len();
        }
    }
}

/// The place in `first_parents` of the argument with the highest address.
#[inline(always)]
fn highest(args: &[Term]) -> Option<usize> {
    args.iter().filter(|arg| arg.is_compound()).map(|arg| arg.address() / CELLS_PER_PLACE).max()
}

#[inline(always)]
fn args_at(cells: &[Term], address: usize) -> &[Term] {
    &cells[address + 1..][..Functor::from_cell(cells[address]).arity()]
}

#[inline(always)]
fn index(compounds: &mut HashTable<u32>, cells: &[Term], address: usize) {
    compounds.insert_unique(hash_at(cells, address), address as u32, |&other| hash_at(cells, other as usize));
}

fn hash_at(cells: &[Term], address: usize) -> u64 {
    hash_compound(cells[address], args_at(cells, address))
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

    /// Says that these texts are about to become atoms, which is then quicker.
    pub fn expect_atoms<'a>(&self, texts: impl Iterator<Item = &'a str>) {
        self.atoms.read_ahead(texts);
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

    /// A float, if that needs nothing new in the store.
    pub fn find_float(&self, value: f64) -> Option<Term> {
        let stored = || {
            self.store.float_numbers.get(&value.to_bits()).map(|&number| Term::other(Kind::WideFloat, number))
        };
        Term::narrow_float(value).or_else(stored)
    }

    #[inline(always)]
    pub fn float(&mut self, value: f64) -> Term {
        Term::narrow_float(value).unwrap_or_else(|| self.wide_float(value))
    }

    #[inline(never)]
    fn wide_float(&mut self, value: f64) -> Term {
        let Store { floats, float_numbers, .. } = &mut self.store;
        let number = float_numbers.entry(value.to_bits()).or_insert_with(|| {
            floats.push(value);
            floats.len() as u32 - 1
        });
        Term::other(Kind::WideFloat, *number)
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

    /// The memory that a long frozen list takes for each item.
    pub const BYTES_PER_ITEM: usize = CELLS_PER_PLACE * size_of::<Term>();

    /// The codes of a text as a frozen list.
    pub fn codes(&mut self, text: &str, tail: Term) -> Term {
        self.store.codes(text, tail)
    }

    /// A frozen list.
    pub fn list(&mut self, items: &[Term], tail: Term) -> Term {
        items.iter().rfold(tail, |tail, &item| self.store.compound(Functor::CONS, &[item, tail]))
    }
}
