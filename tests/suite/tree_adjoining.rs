//! Tree-adjoining grammars, and the examples of their kindred formalisms.

use nabla::{Diagnostic, Error, Session};

use crate::common::{answers, repository, session};

fn example(name: &str) -> Session {
    session(&std::fs::read_to_string(repository(&format!("examples/{name}.pl"))).unwrap())
}

fn list(letters: &str) -> String {
    format!("[{}]", Vec::from_iter(letters.chars().map(String::from)).join(","))
}

/// Asks about every string over the alphabet, up to the length.
fn assert_language(session: &mut Session, alphabet: &str, length: usize, has: impl Fn(&str) -> bool) {
    let mut strings = vec![String::new()];
    for _ in 0..=length {
        for string in &strings {
            assert_eq!(
                session.holds(&format!("phrase(s, {})", list(string))).unwrap(),
                has(string),
                "{string}"
            );
        }
        strings = strings
            .iter()
            .flat_map(|string| alphabet.chars().map(move |letter| format!("{string}{letter}")))
            .collect();
    }
}

fn is_abcd(string: &str) -> bool {
    string == ["a", "b", "c", "d"].map(|letter| letter.repeat(string.len() / 4)).concat()
}

fn is_copy(string: &str) -> bool {
    string[..string.len() / 2] == string[string.len() / 2..]
}

#[test]
fn the_examples_accept_exactly_their_languages() {
    let mut abcd = example("tag_abcd");
    assert_language(&mut abcd, "abcd", 4, is_abcd);
    for string in ["aabbccdd", "aaabbbcccddd", "abcdabcd", "ababcdcd", "aabcbcdd", "aabbccd", "aabbcddd"] {
        assert_eq!(abcd.holds(&format!("phrase(s, {})", list(string))).unwrap(), is_abcd(string), "{string}");
    }
    assert_language(&mut example("tag_copy"), "ab", 6, is_copy);
}

#[test]
#[ignore = "slow in a debug build"]
fn the_examples_accept_exactly_their_languages_on_longer_strings() {
    assert_language(&mut example("tag_abcd"), "abcd", 8, is_abcd);
    assert_language(&mut example("tag_copy"), "ab", 12, is_copy);
}

const ENGLISH: &str = "
    :- initial_tree(sleeps, s(np, vp(v([sleeps])))).
    :- initial_tree(sleep, s(np, vp(v([sleep]))/oa([will]))).
    :- initial_tree(snores, s(np, vp(v([snores]))/sa([often]))).
    :- initial_tree(ann, np([ann])).
    :- auxiliary_tree(will, vp([will], foot)/na).
    :- auxiliary_tree(often, vp(adv([often]), foot)).
    :- auxiliary_tree(today, vp(foot, adv([today]))).";

#[test]
fn derived_trees_show_substitution_and_adjunction() {
    let mut trees = answers(&mut session(ENGLISH), "phrase(s(T), [ann, often, sleeps, today])");
    trees.sort();
    assert_eq!(
        trees,
        [
            "T = s(np([ann]),vp(adv([often]),vp(vp(v([sleeps])),adv([today]))))",
            "T = s(np([ann]),vp(vp(adv([often]),vp(v([sleeps]))),adv([today])))",
        ]
    );
}

#[test]
fn a_wide_node_keeps_its_children_in_order() {
    let mut session = session(
        ":- initial_tree(one, s([a], n, [c], n, [e])).  :- initial_tree(noun, n([n])).
         :- auxiliary_tree(around, n([x], [y], foot, [z], [w])/na).",
    );
    assert_eq!(
        answers(&mut session, "phrase(s(T), [a, n, c, x, y, n, z, w, e])"),
        ["T = s([a],n([n]),[c],n([x],[y],n([n]),[z],[w]),[e])"]
    );
}

#[test]
fn constraints_on_adjunction_hold() {
    let mut session = session(ENGLISH);
    for (words, is_sentence) in [
        ("will, sleep", true),
        ("sleep", false),
        ("often, sleep", false),
        ("will, will, sleep", false),
        ("snores", true),
        ("often, snores", true),
        ("snores, today", false),
        ("often, snores, today", true),
    ] {
        assert_eq!(session.holds(&format!("phrase(s, [ann, {words}])")).unwrap(), is_sentence, "{words}");
    }
}

#[test]
fn an_ambiguous_grammar_stays_polynomial() {
    let mut session = session(
        ":- initial_tree(one, s([a])).
         :- auxiliary_tree(left, s(s([a]), s(foot))).
         :- auxiliary_tree(right, s(s(foot), s([a]))).",
    );
    let mut steps = |length| {
        assert!(!session.holds(&format!("phrase(s(_), {})", list(&("a".repeat(length) + "b")))).unwrap());
        session.stats().steps
    };
    let (short, long) = (steps(6), steps(12));
    assert!(long <= short << 6, "{short} steps, then {long}");
    assert!(session.holds(&format!("phrase(s(_), {})", list(&"a".repeat(10)))).unwrap());
}

#[test]
fn faulty_trees_are_reported() {
    let programs = [
        ":- initial_tree(a, s(foot)).\n:- auxiliary_tree(b, s([x])).\n:- initial_tree(c, s(1)).\n\
         :- initial_tree(d, s([x])/never).\n:- initial_tree(e, s([])).\n:- initial_tree(e, s([])).",
        ":- initial_tree(a, s(word)).\n:- initial_tree(b, s([x])/oa).\n:- initial_tree(c, s([x])/sa([a])).",
    ];
    let mut report = String::new();
    for program in programs {
        let Err(Error::Load(errors)) = Session::new().load_text("g.pl", program) else {
            panic!("{program} loads")
        };
        for Diagnostic { message, location, .. } in errors {
            report += &format!("{}: {message}\n", location.unwrap());
        }
    }
    insta::assert_snapshot!(report);
}

#[test]
fn the_indexed_grammar_pairs_nouns_with_verbs() {
    let mut session = example("indexed");
    for (words, is_sentence) in [
        ("ik, cecilia, henk, zag, helpen, zwemmen", true),
        ("wij, zwommen", true),
        ("wij, henk, zag, zwemmen", false),
        ("ik, cecilia, henk, zag, zwemmen", false),
    ] {
        assert_eq!(
            session.holds(&format!("phrase(subordinate, [omdat, {words}])")).unwrap(),
            is_sentence,
            "{words}"
        );
    }
}

#[test]
fn the_categorial_grammar_finds_the_category_of_a_phrase() {
    let mut session = example("categorial");
    assert_eq!(answers(&mut session, "phrase(sign(C), [sees, the, old, cat])"), ["C = s\\np"]);
    assert!(session.holds("phrase(sentence, [the, dog, sleeps, in, a, park])").unwrap());
    assert!(!session.holds("phrase(sentence, [the, dog, sees])").unwrap());
}

#[cfg(feature = "cli")]
#[test]
fn parse_counts_derivations_and_draws_derived_trees() {
    let scratch = crate::common::Scratch::with(&[("g.pl", ENGLISH)]);
    let sentence = "ann often sleeps today";
    assert_eq!(
        scratch.nabla(&["parse", "g.pl", "--show", "count", sentence]).stdout,
        format!("2 : {sentence}\n")
    );
    insta::assert_snapshot!(scratch.nabla(&["parse", "g.pl", sentence]).stdout);
}
