//! A term as one machine word: three bits of tag, and a value or an address.

use std::fmt;

use super::Atom;
use crate::index::Id;

/// A term. Two terms that hold no heap address are equal exactly when their words are.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Term(u64);

/// What a word holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tag {
    /// The address of a heap cell, which holds itself while the variable is free.
    Var,
    /// The heap address of a functor, followed by its arguments.
    Struct,
    /// The heap address of a head, followed by its tail.
    List,
    Int,
    /// A compound in the store, with no variable.
    Ground,
    /// A compound in the store, with numbered variables.
    Pattern,
    Float,
    /// See [`Kind`].
    Other,
}

/// The rarer things that a word can hold, told apart by its low byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Atom = 0x07,
    String = 0x0f,
    Big = 0x17,
    WideFloat = 0x1f,
    Slot = 0x27,
    Functor = 0x2f,
    Barrier = 0x37,
    Handle = 0x3f,
}

/// Moves the exponents of everyday floats to where a rotation turns them into the float tag.
const FLOAT_BIAS: u64 = 0x280 << 52;

impl Term {
    pub const MAX_SIZE: u32 = (1 << 29) - 1;
    pub const NIL: Term = Term::atom(Atom::NIL);
    pub const TRUE: Term = Term::atom(Atom::TRUE);
    /// Marks a numbered variable that has no value yet.
    pub const UNSET: Term = Term::other(Kind::Functor, u32::MAX);

    #[inline(always)]
    pub fn tag(self) -> Tag {
        match self.0 & 7 {
            0 => Tag::Var,
            1 => Tag::Struct,
            2 => Tag::List,
            3 => Tag::Int,
            4 => Tag::Ground,
            5 => Tag::Pattern,
            6 => Tag::Float,
            _ => Tag::Other,
        }
    }

    #[inline(always)]
    pub(super) const fn other(kind: Kind, value: u32) -> Term {
        Term((value as u64) << 32 | kind as u64)
    }

    #[inline(always)]
    pub(super) fn payload(self, kind: Kind) -> Option<u32> {
        (self.0 as u8 == kind as u8).then_some((self.0 >> 32) as u32)
    }

    #[inline(always)]
    pub(super) fn at(tag: Tag, address: usize) -> Term {
        Term((address as u64) << 32 | tag as u64)
    }

    pub(super) fn stored(tag: Tag, address: usize, size: u32) -> Term {
        Term(Term::at(tag, address).0 | u64::from(size.min(Term::MAX_SIZE)) << 3)
    }

    #[inline(always)]
    pub fn address(self) -> usize {
        (self.0 >> 32) as usize
    }

    #[inline(always)]
    pub const fn atom(atom: Atom) -> Term {
        Term::other(Kind::Atom, atom.number())
    }

    #[inline(always)]
    pub fn as_atom(self) -> Option<Atom> {
        self.payload(Kind::Atom).map(|number| Atom::new(number as usize))
    }

    /// An integer, if it fits in the word. `Terms::int` takes any.
    #[inline(always)]
    pub fn small(value: i64) -> Option<Term> {
        (value << 3 >> 3 == value).then_some(Term((value << 3) as u64 | Tag::Int as u64))
    }

    /// A length, a position or a character code, all of which fit in the word.
    #[inline(always)]
    pub const fn count(value: usize) -> Term {
        Term::wide(value as u64)
    }

    /// The inverse of [`Term::count`].
    #[inline(always)]
    pub fn to_count(self) -> usize {
        self.to_wide() as usize
    }

    /// A count of steps, a set of bits or several fields, which may need more bits than a `usize` has.
    #[inline(always)]
    pub const fn wide(value: u64) -> Term {
        Term(value << 3 | Tag::Int as u64)
    }

    /// The inverse of [`Term::wide`].
    #[inline(always)]
    pub fn to_wide(self) -> u64 {
        self.0 >> 3
    }

    #[inline(always)]
    pub fn as_small(self) -> Option<i64> {
        (self.tag() == Tag::Int).then_some(self.0 as i64 >> 3)
    }

    /// A number that is ordered as small integers are, and takes no work to get.
    #[inline(always)]
    pub fn as_scaled(self) -> Option<i64> {
        (self.tag() == Tag::Int).then_some(self.0 as i64)
    }

    /// The sum or the difference of two small integers, if that is small too.
    #[inline(always)]
    pub fn sum(self, other: Term, subtracts: bool) -> Option<Term> {
        let (left, right) = (self.as_scaled()?, other.as_scaled()? ^ Tag::Int as i64);
        let sum = if subtracts { left.checked_sub(right) } else { left.checked_add(right) };
        sum.map(|sum| Term(sum as u64))
    }

    #[inline(always)]
    pub fn is_integer(self) -> bool {
        self.tag() == Tag::Int || self.payload(Kind::Big).is_some()
    }

    /// Whether this key stands for a compound.
    pub fn is_functor(self) -> bool {
        self.payload(Kind::Functor).is_some()
    }

    /// A number of its own for most ground terms, which neighbours in a program tend to have close together.
    #[inline(always)]
    pub fn code(self) -> Option<u32> {
        const LIMIT: u64 = 1 << 30;
        let (kind, number) = match self.tag() {
            Tag::Int => (0, (self.0 >> 3).wrapping_add(LIMIT / 2) & (u64::MAX >> 3)),
            Tag::Ground => (1, self.0 >> 32),
            _ => (2, u64::from(self.payload(Kind::Atom)?)),
        };
        (number < LIMIT).then_some((kind * LIMIT + number) as u32)
    }

    /// The word itself, for hashing and for sets of terms.
    #[inline(always)]
    pub fn bits(self) -> u64 {
        self.0
    }

    pub(super) fn narrow_float(value: f64) -> Option<Term> {
        let word = Term(value.to_bits().wrapping_add(FLOAT_BIAS).rotate_left(4));
        (word.tag() == Tag::Float).then_some(word)
    }

    pub(super) fn to_narrow_float(self) -> f64 {
        f64::from_bits(self.0.rotate_right(4).wrapping_sub(FLOAT_BIAS))
    }

    /// A numbered variable of a clause, a call or an answer.
    #[inline(always)]
    pub const fn slot(number: u32) -> Term {
        Term::other(Kind::Slot, number)
    }

    #[inline(always)]
    pub fn as_slot(self) -> Option<u32> {
        self.payload(Kind::Slot)
    }

    /// The height of the choice stack that a cut returns to. Only frames hold one.
    #[inline(always)]
    pub fn barrier(height: usize) -> Term {
        Term::other(Kind::Barrier, height as u32)
    }

    #[inline(always)]
    pub fn as_barrier(self) -> Option<usize> {
        self.payload(Kind::Barrier).map(|height| height as usize)
    }

    /// Names a collection of solutions that backtracking leaves alone. Only frames hold one.
    pub fn handle(number: usize) -> Term {
        Term::other(Kind::Handle, number as u32)
    }

    pub fn as_handle(self) -> Option<usize> {
        self.payload(Kind::Handle).map(|number| number as usize)
    }

    /// Whether this is a barrier or a handle.
    #[inline(always)]
    pub fn is_marker(self) -> bool {
        self.0 as u8 | 8 == Kind::Handle as u8
    }

    /// Whether this is a heap variable: a free one, if the term was dereferenced.
    #[inline(always)]
    pub fn is_var(self) -> bool {
        self.tag() == Tag::Var
    }

    #[inline(always)]
    pub fn is_on_heap(self) -> bool {
        self.0 & 7 <= Tag::List as u64
    }

    #[inline(always)]
    pub fn is_compound(self) -> bool {
        matches!(self.tag(), Tag::Struct | Tag::List | Tag::Ground | Tag::Pattern)
    }

    /// Whether this is a compound in the store.
    #[inline(always)]
    pub(super) fn is_stored(self) -> bool {
        self.0 & 6 == Tag::Ground as u64
    }

    /// Whether this frozen term has a numbered variable in it.
    #[inline(always)]
    pub fn is_open(self) -> bool {
        self.tag() == Tag::Pattern || self.as_slot().is_some()
    }

    /// How many arguments a frozen term has, at all depths together. Saturates.
    #[inline(always)]
    pub fn size(self) -> u32 {
        if matches!(self.tag(), Tag::Ground | Tag::Pattern) { self.0 as u32 >> 3 } else { 0 }
    }

    /// The same term after its part of the heap has moved by `distance` cells.
    #[inline(always)]
    pub fn moved(self, distance: isize) -> Term {
        if self.is_on_heap() { Term(self.0.wrapping_add((distance as u64) << 32)) } else { self }
    }
}

impl From<Atom> for Term {
    fn from(atom: Atom) -> Term {
        Term::atom(atom)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}({:#x})", self.tag(), self.0)
    }
}

/// A ground compound in half a word, for those who know its arity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Stored(pub(super) u32);

impl Stored {
    pub const NONE: Stored = Stored(u32::MAX);
    pub fn of(ground: Term) -> Stored {
        Stored(ground.address() as u32)
    }
}

/// A name and an arity. It is also the first cell of a compound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Functor(u64);

impl Functor {
    pub const MAX_ARITY: usize = (1 << 24) - 1;
    pub const CONS: Functor = Functor::new(Atom::CONS, 2);

    /// `arity` must not pass [`Functor::MAX_ARITY`].
    #[inline(always)]
    pub const fn new(name: Atom, arity: usize) -> Functor {
        Functor(Term::other(Kind::Functor, name.number()).0 | (arity as u64) << 8)
    }

    #[inline(always)]
    pub fn name(self) -> Atom {
        Atom::new((self.0 >> 32) as usize)
    }

    #[inline(always)]
    pub fn arity(self) -> usize {
        (self.0 as u32 >> 8) as usize
    }

    #[inline(always)]
    pub const fn cell(self) -> Term {
        Term(self.0)
    }

    /// The functor that a key of an index stands for, unless it is the key of an atomic term.
    pub fn of_key(key: Term) -> Option<Functor> {
        key.payload(Kind::Functor).map(|_| Functor(key.0))
    }

    #[inline(always)]
    pub(super) fn from_cell(cell: Term) -> Functor {
        Functor(cell.0)
    }
}
