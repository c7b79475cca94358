//! Collections of solutions, which backtracking leaves alone: `findall/3` and its relatives.

use crate::term::{Copies, Keep, Term, Terms};

#[derive(Default)]
pub struct Bags {
    bags: Vec<Bag>,
    vacant: Vec<usize>,
    bytes: usize,
}

#[derive(Default)]
struct Bag {
    copies: Copies,
    count: usize,
    /// Whether its result would change if a solution were repeated.
    minds_repeats: bool,
}

impl Bags {
    pub fn open(&mut self, minds_repeats: bool) -> Term {
        let number = self.vacant.pop().unwrap_or_else(|| {
            self.bags.push(Bag::default());
            self.bags.len() - 1
        });
        self.bags[number].minds_repeats = minds_repeats;
        Term::handle(number)
    }

    pub fn put(&mut self, terms: &Terms, bag: Term, solution: Term) {
        let copies = &mut self.bags[bag.address()].copies;
        self.bytes -= copies.bytes();
        terms.copy_into(solution, copies);
        self.bytes += copies.bytes();
    }

    /// Counts a solution without keeping it.
    pub fn tally(&mut self, bag: Term) -> usize {
        self.bags[bag.address()].count += 1;
        self.bags[bag.address()].count
    }

    /// Closes a bag. Returns the solutions that were put in it, and the number that were counted.
    pub fn close(&mut self, bag: Term) -> (Copies, usize) {
        let Bag { copies, count, .. } = std::mem::take(&mut self.bags[bag.address()]);
        self.vacant.push(bag.address());
        self.bytes -= copies.bytes();
        (copies, count)
    }

    pub fn minds_repeats(&self, number: usize) -> bool {
        self.bags[number].minds_repeats
    }

    pub fn any_minds_repeats(&self) -> bool {
        self.bags.iter().any(|bag| bag.minds_repeats)
    }

    pub fn show_terms(&self, keep: Keep<'_>) {
        self.bags.iter().for_each(|bag| bag.copies.show_terms(keep));
    }

    pub fn bytes(&self) -> usize {
        self.bytes + size_of_val(&self.bags[..])
    }
}
