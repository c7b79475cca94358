//! Seeded mutation fuzzing of the readers. No text may panic, and every error must point into its text.
//!
//! Each target tries a few hundred texts. `NABLA_FUZZ_SECONDS` makes it run for that long instead,
//! and `NABLA_FUZZ_SEED` starts it elsewhere.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use nabla::{Error, Session, Transformation};

use crate::common::Scratch;

const SHORT_RUN: usize = 300;
/// A session gathers atoms and operators, so it is replaced now and then.
const TEXTS_PER_SESSION: usize = 50;

const PROLOG_SEEDS: &[&str] = &[
    "t([0'a, 0''', 0x1F, 16'ff, 1_000, 1.5e3, 1.0Inf, -1, - 1, 123456789012345678901234567890]).\n",
    "t('it''s \\x41\\ \\u00e9\\\n'). t(\"a\\\"b\"). t(`c`). /* c. */ t(é). % d\nt(f()).",
    ":- op(200, xf, done), op(200, fy, neg), op(700, xfx, neg).\nt(neg a done = - (b)). t([a|b]). t({a, b}).",
    "t((a :- b, c ; d -> \\+ e)). t(- - a ^ 2 ** -1). t(f(:-, (a | b), [-])). t((dynamic a/1, mod/2)).",
    "s(X) --> s(X), [a], {t(X)} ; e, \"b\".\ne --> [] | [c], e.\nt(1).",
    ":- initial_tree(a, s(n, v([x])/oa)).\n:- initial_tree(n, n([])).\n:- auxiliary_tree(b, v([y], foot, n)/sa([b])).",
];

const NLTK_SEEDS: &[&str] = &[
    "%start S\n# c\nS -> NP VP | 'a' \"b\" \\\n S/NP |\nNP -> 'é' [0.5]\nis -> NP",
    "S[+A, B=?x]/NP -> X[C=[D=1, E='s'], F=y[G=?x]/?z] Y/?z\nY/NP ->\nX[C=[D=-2], ] -> 'x'",
    "% start X[A=True]\nX[A=(1)[B=[a, ?b, [C=c]]], D->(1)] -> X[D=?t[E=e]] 'w' | Y[S=<\\x.x>]",
];

const PIECES: &[&str] = &[
    "(", ")", "[", "]", "{", "}", ",", "|", ".", ". ", "'", "\"", "`", "\\", "\n", "\r", " ", "%", "#", "/*",
    "/", "-", "->", "-->", "=", "?", "_", "X", "0'", "0", "9", "e", "\\x", "foot", "é", "\u{301}", "→", "“",
    "\u{a0}", "\u{1a}", "\u{feff}", "Ⅷ", "😀",
];

/// Xorshift, so that a seed means the same texts everywhere.
pub struct Random(u64);

impl Random {
    pub fn seeded() -> Random {
        Random(setting("NABLA_FUZZ_SEED").unwrap_or(0).wrapping_mul(0x9e37_79b9_7f4a_7c15) | 1)
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 % bound as u64) as usize
    }

    fn pick<'a>(&mut self, texts: &[&'a str]) -> &'a [u8] {
        texts[self.below(texts.len())].as_bytes()
    }

    fn mutant(&mut self, seeds: &[&str]) -> Vec<u8> {
        let mut text = self.pick(seeds).to_vec();
        for _ in 0..=self.below(4) {
            let start = self.below(text.len() + 1);
            let end = text.len().min(start + self.below(3) * self.below(4));
            let replacement = match self.below(16) {
                0 => vec![self.below(256) as u8],
                1 => text[start..end].repeat(self.below(200)),
                2..=4 => Vec::new(),
                5..=7 => {
                    let other = self.pick(seeds);
                    other.iter().copied().skip(self.below(other.len())).take(self.below(20)).collect()
                }
                _ => self.pick(PIECES).to_vec(),
            };
            text.splice(start..end, replacement);
        }
        text
    }
}

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|value| value.parse().expect("a number"))
}

/// The numbers of the trials of a run: so many, unless a time is set.
pub fn rounds(usual: usize) -> impl Iterator<Item = usize> {
    let deadline = setting("NABLA_FUZZ_SECONDS").map(|seconds| Instant::now() + Duration::from_secs(seconds));
    (0..).take_while(move |&count| deadline.map_or(count < usual, |deadline| Instant::now() < deadline))
}

/// Transforms each mutant, which loads it too, and loads the result.
fn fuzz(names: &[&str], seeds: &[&str]) {
    use Transformation::*;
    let mut random = Random::seeded();
    let (scratch, pristine) = (Scratch::with(&[]), Session::new().share());
    let mut session = pristine.session();
    for count in rounds(SHORT_RUN) {
        if count % TEXTS_PER_SESSION == 0 {
            session = pristine.session();
        }
        session.set_step_limit(Some(10_000));
        session.set_memory_limit(Some(16 << 20));
        let (name, text) = (names[random.below(names.len())], random.mutant(seeds));
        let to = [NoEmpty, LeftCorner, AlexanderNaive, Alexander, Cyk, Bup][random.below(6)];
        scratch.write(name, &text);
        let trial = || match session.transform(scratch.path(name), to) {
            Ok(program) => pristine.session().load_text("result.pl", &program).unwrap_or_else(|error| {
                assert!(!error.to_string().contains("syntax"), "{error} in\n{program}");
            }),
            Err(Error::Load(errors)) => {
                for location in errors.iter().filter_map(|error| error.location.as_ref()) {
                    assert!(location.source().get(location.span()).is_some(), "{location}");
                }
            }
            Err(_) => {}
        };
        let outcome = catch_unwind(AssertUnwindSafe(trial));
        assert!(outcome.is_ok(), "text {count}, as {name} to {to:?}: b\"{}\"", text.escape_ascii());
    }
}

#[test]
fn the_prolog_reader_survives() {
    let seeds = Vec::from_iter(PROLOG_SEEDS.iter().map(|seed| format!("first --> [].\n{seed}")));
    fuzz(&["g.pl"], &Vec::from_iter(seeds.iter().map(String::as_str)));
}

#[test]
fn the_nltk_reader_survives() {
    fuzz(&["g.cfg", "g.fcfg", "g.fcfg"], NLTK_SEEDS);
}
