//! The turns of a loop over the input that only read one letter each, and perhaps add it to a list.
//!
//! Names, numbers, strings and white space are such runs, and make up most of a text. `machine::rehearsal` finds
//! out which letters they are.

use super::letters::Letters;
use super::{Entrance, Reg};
use crate::index::Id;
use crate::term::{Term, Terms};

/// After so many rehearsals that came to code which had never run, such a letter ends the span for good.
const MOST_DOUBTS: u32 = 512;

pub struct Span {
    /// The call that the loop makes of itself, and how many arguments that has. The last two are its places.
    pub entrance: Entrance,
    pub arity: usize,
    letters: Letters,
    /// Those that are known to need the loop's own code.
    others: Letters,
    /// What a turn does with each of the `letters`, once there is one.
    turn: Option<Turn>,
    doubts: u32,
}

/// What one turn of the loop does with a letter.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Turn {
    Skips,
    /// It adds the letter to the list that a fresh argument is to become.
    Collects(Reg),
    Other,
    /// It comes to code that has not been made yet.
    Unknown,
}

impl Span {
    pub fn new(entrance: Entrance, arity: usize) -> Span {
        let (letters, others) = Default::default();
        Span { entrance, arity, letters, others, turn: None, doubts: 0 }
    }

    /// Takes up to `most` turns on the arguments of a call. Returns how many, and the letter after them if
    /// nothing is known of it.
    #[inline(never)]
    pub fn run(&self, terms: &mut Terms, args: &mut [Term], most: u64) -> (u64, Option<Term>) {
        let list = if let Some(Turn::Collects(list)) = self.turn { Some(list.index()) } else { None };
        let mut input = terms.deref(args[self.arity - 2]);
        let (mut tail, mut turns, mut stranger) = (list.map(|list| terms.deref(args[list])), 0, None);
        while let Some((letter, rest)) = terms.cons(input).filter(|_| turns < most) {
            let letter = terms.deref(letter);
            if !self.letters.contains(letter) {
                stranger =
                    Some(letter).filter(|_| !self.others.contains(letter) && Letters::may_hold(letter));
                break;
            }
            if let Some(tail) = &mut tail {
                *tail = terms.bind_to_list(*tail, letter);
            }
            (input, turns) = (terms.deref(rest), turns + 1);
        }
        args[self.arity - 2] = input;
        if let Some((list, tail)) = list.zip(tail) {
            args[list] = tail;
        }
        (turns, stranger)
    }

    pub fn learn(&mut self, letter: Term, turn: Turn) {
        match turn {
            Turn::Skips | Turn::Collects(_) if *self.turn.get_or_insert(turn) == turn => {
                self.letters.insert(letter)
            }
            Turn::Unknown if self.doubts < MOST_DOUBTS => self.doubts += 1,
            _ => self.others.insert(letter),
        }
    }
}
