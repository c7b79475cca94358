//! Atoms, and the table that keeps each text once.

use hashbrown::HashTable;

use crate::hash::hash_one;
use crate::index::id_type;

id_type!(
    /// An interned name.
    pub Atom
);

impl Atom {
    pub(super) const fn number(self) -> u32 {
        self.0
    }
}

macro_rules! known_atoms {
    ($($name:ident $text:literal)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Known { $($name),* }

        impl Atom {
            $(pub const $name: Atom = Atom(Known::$name as u32);)*
        }

        const KNOWN: &[&str] = &[$($text),*];
    };
}

known_atoms! {
    NIL "[]"
    WAITING "$waiting"
    CONS "[|]"
    CURLY "{}"
    TRUE "true"
    FAIL "fail"
    FALSE "false"
    CUT "!"
    COMMA ","
    SEMICOLON ";"
    BAR "|"
    ARROW "->"
    SOFT_ARROW "*->"
    NOT "\\+"
    NECK ":-"
    RULE "-->"
    COMMIT "=>"
    QUERY "?-"
    END_OF_FILE "end_of_file"
    COLON ":"
    CALL "call"
    LAMBDA ">>"
    PHRASE "phrase"
    WEIGHT "weight"
    EQUALS "="
    IS "is"
    LESS "<"
    GREATER ">"
    AT_MOST "=<"
    AT_LEAST ">="
    SAME_VALUE "=:="
    OTHER_VALUE "=\\="
    PLUS "+"
    MINUS "-"
    TIMES "*"
    SLASH "/"
    DOUBLE_SLASH "//"
    CARET "^"
    MOD "mod"
    REM "rem"
    WHOLE "whole"
    MIN "min"
    MAX "max"
    ABS "abs"
    SHIFT_LEFT "<<"
    BIT_AND "/\\"
    BIT_OR "\\/"
    VAR "$VAR"
    TREE "t"
    ERROR "error"
    SETARG "setarg"
    NB_SETARG "nb_setarg"
    USER "user"
    SYSTEM "system"
    DIF "dif"
    F "f"
    DOT "."
    DOLLAR "$"
}

/// Texts numbered in the order of their first use.
#[derive(Clone, Default)]
pub(super) struct Texts {
    buffer: String,
    ends: Vec<usize>,
    numbers: HashTable<u32>,
}

impl Texts {
    pub fn of_known_atoms() -> Texts {
        // The empty list cannot be looked up: as in SWI-Prolog, it differs from the atom '[]'.
        // Nor can the name of the terms that hold waiting goals, so that no program can forge one.
        let (hidden, others) = KNOWN.split_at(2);
        let ends = vec![hidden[0].len(), hidden[0].len() + hidden[1].len()];
        let mut texts = Texts { buffer: hidden.concat(), ends, ..Texts::default() };
        for text in others {
            texts.intern(text);
        }
        texts
    }

    pub fn get(&self, number: u32) -> &str {
        text_of(&self.buffer, &self.ends, number)
    }

    pub fn find(&self, text: &str) -> Option<u32> {
        self.numbers.find(hash_one(text), |&number| self.get(number) == text).copied()
    }

    /// Starts to fetch what interning these will read. In tight loops, the misses of the cache overlap.
    pub fn read_ahead<'a>(&self, texts: impl Iterator<Item = &'a str>) {
        let hashes = Vec::from_iter(texts.map(hash_one));
        let likely = Vec::from_iter(hashes.iter().filter_map(|&hash| self.numbers.iter_hash(hash).next()));
        let ends = Vec::from_iter(likely.iter().map(|&&number| self.ends[number as usize]));
        let bytes = self.buffer.as_bytes();
        std::hint::black_box(ends.iter().fold(0, |bits, &end| bits ^ bytes[end.saturating_sub(1)]));
    }

    /// In the order of their numbers, the texts are read without a miss of the cache.
    #[cold]
    fn grow(&mut self) {
        let hash = |&number: &u32| hash_one(text_of(&self.buffer, &self.ends, number));
        let hidden = self.ends.len() - self.numbers.len();
        self.numbers = HashTable::with_capacity(2 * self.numbers.len().max(1));
        for number in hidden as u32..self.ends.len() as u32 {
            self.numbers.insert_unique(hash(&number), number, hash);
        }
    }

    pub fn intern(&mut self, text: &str) -> u32 {
        if self.numbers.len() == self.numbers.capacity() {
            self.grow();
        }
        let Texts { buffer, ends, numbers } = self;
        let is_it = |&number: &u32| text_of(buffer, ends, number) == text;
        let entry = numbers.entry(hash_one(text), is_it, |&other| hash_one(text_of(buffer, ends, other)));
        let add = || {
            buffer.push_str(text);
            ends.push(buffer.len());
            ends.len() as u32 - 1
        };
        *entry.or_insert_with(add).get()
    }

    pub fn bytes(&self) -> usize {
        self.buffer.len() + size_of_val(&self.ends[..]) + self.numbers.allocation_size()
    }
}

#[inline]
fn text_of<'a>(buffer: &'a str, ends: &[usize], number: u32) -> &'a str {
    let number = number as usize;
    &buffer[number.checked_sub(1).map_or(0, |before| ends[before])..ends[number]]
}
