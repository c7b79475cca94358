//! The instructions of a decision tree. Each asks about the arguments of a call, binds nothing, and
//! has an *exit* for each answer. See `link::decision`.

use fixedbitset::FixedBitSet;

use super::{Code, Instr, Operand, Pc, Reg, Test};
use crate::automaton::DecisionId;
use crate::hash::{hash_one, widened};
use crate::index::Id;
use crate::program::grammar::Ways;
use crate::term::{Atom, Term, Terms};

/// What a switch tells of a term whose key it does not list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Var,
    Integer,
    Atom,
    Compound,
    /// `[]`, a float or a string.
    Other,
}

const CLASSES: usize = 5;

impl Class {
    #[inline(always)]
    pub fn of(key: Option<Term>) -> Class {
        match key {
            None => Class::Var,
            Some(key) if key.is_functor() => Class::Compound,
            Some(key) if key.is_integer() => Class::Integer,
            Some(key) if key.as_atom().is_some_and(|atom| atom != Atom::NIL) => Class::Atom,
            Some(_) => Class::Other,
        }
    }

    /// Whether a term of this class passes a type test, if the class is enough to tell.
    pub fn passes(self, test: Test) -> Option<bool> {
        Some(match test {
            Test::Var => self == Class::Var,
            Test::Nonvar => self != Class::Var,
            Test::Atomic => !matches!(self, Class::Var | Class::Compound),
            Test::Compound => self == Class::Compound,
            Test::Atom => self == Class::Atom,
            Test::Integer => self == Class::Integer,
            Test::Number if self != Class::Other => self == Class::Integer,
            _ => return None,
        })
    }
}

/// A way to compare two terms at little cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// Of small integers.
    Order,
    /// `Equal` for identical terms, and `Less` for those that cannot unify.
    Sameness,
}

/// A register is compared with a constant, or with the register whose number a slot has.
pub type Pair = (Relation, Reg, Term);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Less,
    Equal,
    Greater,
    Unclear,
}

impl Relation {
    /// The terms are dereferenced.
    #[inline(always)]
    pub fn between(self, terms: &Terms, left: Term, right: Term) -> Outcome {
        match self {
            Relation::Order => match (left.as_scaled(), right.as_scaled()) {
                (Some(left), Some(right)) if left < right => Outcome::Less,
                (Some(left), Some(right)) if left > right => Outcome::Greater,
                (Some(_), Some(_)) => Outcome::Equal,
                _ => Outcome::Unclear,
            },
            Relation::Sameness => match terms.unifies_at_a_glance(left, right) {
                Some(true) => Outcome::Equal,
                Some(false) => Outcome::Less,
                None => Outcome::Unclear,
            },
        }
    }
}

/// A run of places in [`Code::exits`]: one for each class and then a table of keys, one for each outcome, or one for
/// several ways and then each alone.
#[derive(Clone, Copy, Debug)]
pub struct Exits {
    start: u32,
    hash: PerfectHash,
}

/// A multiplier that gives each key of a switch a place of its own. Its lowest bits say how far the product is shifted.
#[derive(Clone, Copy, Debug, Default)]
struct PerfectHash(u32);

impl PerfectHash {
    /// So many are tried for each size of table.
    const TRIES: u32 = 64;

    fn of(keys: &[Term]) -> PerfectHash {
        let fewest_bits = keys.len().next_power_of_two().ilog2().max(1);
        let mut hashes = (fewest_bits * Self::TRIES..).map(|attempt| {
            PerfectHash(hash_one(attempt) as u32 & !(u64::BITS - 1) | (u64::BITS - attempt / Self::TRIES))
        });
        let is_perfect = |hash: &PerfectHash| {
            let mut taken = FixedBitSet::with_capacity(hash.size());
            keys.iter().all(|&key| !taken.put(hash.place(key)))
        };
        hashes.find(is_perfect).expect("a large enough table has room for different keys")
    }

    fn size(self) -> usize {
        1 << (u64::BITS - self.0 % u64::BITS)
    }

    #[inline(always)]
    fn place(self, key: Term) -> usize {
        key.bits().wrapping_mul(widened(self.0) | 1).wrapping_shr(self.0) as usize
    }
}

impl Code {
    /// The place of the exit for a term with this key, and whether the key is listed.
    #[inline(always)]
    pub fn exit_by_key(&self, exits: Exits, key: Option<Term>) -> (usize, bool) {
        if let Some(key) = key {
            let place = exits.start as usize + CLASSES + exits.hash.place(key);
            if self.exits[place].0 == key {
                return (place, true);
            }
        }
        (exits.start as usize + Class::of(key) as usize, false)
    }

    #[inline(always)]
    pub fn exit_by_outcome(&self, exits: Exits, outcome: Outcome) -> usize {
        exits.start as usize + outcome as usize
    }

    #[inline(always)]
    pub fn exit_by_ways(&self, exits: Exits, ways: Ways) -> usize {
        exits.start as usize + if ways.is_power_of_two() { 1 + ways.trailing_zeros() as usize } else { 0 }
    }

    #[inline(always)]
    pub fn exit(&self, place: usize) -> Pc {
        self.exits[place].1
    }

    /// Adds a switch whose exits all lead to the next instruction. The first key is found soonest.
    pub fn add_switch(&mut self, source: Reg, keys: &[Term], first: Reg) -> Pc {
        let (key, hit) = (keys.first().copied().unwrap_or(Term::UNSET), self.instructions.next_id().next());
        let hash = PerfectHash::of(keys);
        let exits = Exits { hash, ..self.add_exits(CLASSES + hash.size()) };
        keys.iter().for_each(|&key| self.exits[exits.start as usize + CLASSES + hash.place(key)].0 = key);
        self.instructions.push(Instr::Switch { source, first, key, hit, exits })
    }

    /// Likewise, for a comparison.
    pub fn add_relation(&mut self, (relation, left, right): Pair) -> Pc {
        let right = match right.as_slot() {
            Some(register) => Operand::Reg(Reg::new(register as usize)),
            None => Operand::Const(self.constants.push(right)),
        };
        let exits = self.add_exits(Outcome::Unclear as usize + 1);
        self.instructions.push(Instr::Relate { relation, left, right, exits })
    }

    /// Likewise, for a decision among so many `ways`.
    pub fn add_prediction(&mut self, decision: DecisionId, input: Reg, ways: usize, target: Reg) -> Pc {
        let exits = self.add_exits(1 + ways);
        self.instructions.push(Instr::Predict { target, input, decision, exits })
    }

    /// Makes the prediction at `pc` lead to `target` when it leaves these ways.
    pub fn connect_way(&mut self, pc: Pc, ways: Ways, target: Pc) {
        if let Instr::Predict { exits, .. } = self.instructions[pc] {
            self.connect(pc, self.exit_by_ways(exits, ways), target);
        }
    }

    fn add_exits(&mut self, count: usize) -> Exits {
        let (start, after) = (self.exits.len() as u32, self.instructions.next_id().next());
        self.exits.extend(std::iter::repeat_n((Term::UNSET, after), count));
        Exits { start, hash: PerfectHash::default() }
    }

    /// Makes an exit of the question at `pc` lead to `target`.
    pub fn connect(&mut self, pc: Pc, place: usize, target: Pc) {
        self.exits[place].1 = target;
        if let Instr::Switch { key, hit, .. } = &mut self.instructions[pc]
            && *key != Term::UNSET
            && *key == self.exits[place].0
        {
            *hit = target;
        }
    }
}
