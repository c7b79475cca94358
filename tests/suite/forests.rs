//! Forests through the library: counts, trees, holes, and forests as grammars.

use nabla::{Count, Forest, NodeKind, ParseOptions, Session, Strategy, Tree};
use num_bigint::BigUint;

use crate::common::{answers, session};

pub const PICO: &str = "\
s --> np, vp.
s --> s, pp.
np --> [n].
np --> [det, n].
np --> np, pp.
pp --> [prep], np.
vp --> [v], np.
";
pub const DYCK: &str = "s --> [].\ns --> s, s.\ns --> [open], s, [close].\n";
const BRACKETINGS: &str = "s(b(L, R)) --> s(L), s(R).\ns(a) --> [a].\n";

fn with_holes() -> ParseOptions {
    let mut options = ParseOptions::default();
    options.holes = true;
    options
}

fn look<T>(grammar: &str, options: &ParseOptions, sentence: &str, look: impl FnOnce(&Forest) -> T) -> T {
    look(&session(grammar).parser(options).unwrap().parse(sentence).unwrap())
}

fn count(grammar: &str, sentence: &str) -> Count {
    look(grammar, &ParseOptions::default(), sentence, |forest| forest.count())
}

fn as_grammar(grammar: &str, sentence: &str) -> String {
    look(grammar, &with_holes(), sentence, |forest| forest.to_grammar().to_string())
}

fn drawn(grammar: &str, sentence: &str) -> String {
    look(grammar, &ParseOptions::default(), sentence, |forest| {
        forest.trees().map(|tree| tree.to_string()).collect()
    })
}

fn sentences(session: &mut Session, most: usize) -> Vec<String> {
    session.parser(&ParseOptions::default()).unwrap().sentences().take(most).map(Result::unwrap).collect()
}

fn words(tree: &Tree) -> String {
    let words = tree.nodes().iter().filter(|node| node.kind == NodeKind::Word);
    words.map(|word| word.label.as_str()).collect::<Vec<_>>().join(" ")
}

fn catalan(n: u32) -> Count {
    Count::Finite((0..n).fold(BigUint::from(1u32), |count, k| count * (4 * k + 2) / (k + 2)))
}

#[test]
fn a_prepositional_phrase_attaches_in_two_places_under_every_strategy() {
    use Strategy::*;
    for strategy in [Auto, TopDown, Earley, BottomUp, Lalr, Alexander] {
        let mut session = session(PICO);
        session.set_strategy(strategy);
        let mut parser = session.parser(&ParseOptions::default()).unwrap();
        for (sentence, count) in [("n v det n prep det n", 2), ("n v n prep n prep n", 5), ("n v", 0)] {
            assert_eq!(parser.parse(sentence).unwrap().count(), count.into(), "{strategy:?}: {sentence}");
        }
    }
}

#[test]
fn a_forest_is_a_grammar_of_its_sentence_alone() {
    let sentence = "n v det n prep det n";
    let forest = as_grammar(PICO, sentence);
    insta::assert_snapshot!(forest);
    assert_eq!(count(&forest, sentence), 2.into());
    assert_eq!(sentences(&mut session(&forest), 10), [sentence]);
}

#[test]
fn an_incomplete_sentence_has_a_finite_cyclic_forest() {
    let (total, smallest) = look(PICO, &with_holes(), "? v * n", |forest| {
        (forest.count(), words(&forest.trees().next().unwrap()))
    });
    assert_eq!((total, smallest.as_str()), (Count::Infinite, "n v n"));

    let matches = |sentence: &String| sentence.starts_with("n v ");
    let mut expected: Vec<String> = sentences(&mut session(PICO), 60).into_iter().filter(matches).collect();
    let forest = as_grammar(PICO, "? v * n");
    let mut found = sentences(&mut session(&forest), 60);
    for all in [&mut expected, &mut found] {
        all.retain(|sentence| sentence.split(' ').count() <= 8);
        all.sort();
    }
    assert!(found.len() > 8);
    assert_eq!(found, expected);
    assert_eq!(count(&forest, "n v n prep n prep n"), 5.into());
}

#[test]
fn the_forest_of_the_unknown_sentence_is_the_grammar() {
    let rules = |text: &str| {
        let mut rules: Vec<String> = text.lines().map(|rule| rule.replace("], [", ", ")).collect();
        rules[1..].sort();
        rules
    };
    for sentence in ["*", "* * *"] {
        let forest = as_grammar(PICO, sentence).replace("_0_0", "").replace("_0_1", "");
        assert_eq!(rules(&forest), rules(PICO));
    }
}

#[test]
fn a_tree_argument_leaves_parsing_cubic() {
    let steps = |length: usize| {
        let mut session = session(BRACKETINGS);
        let count =
            session.parser(&ParseOptions::default()).unwrap().parse(&"a ".repeat(length)).unwrap().count();
        assert_eq!(count, catalan(length as u32 - 1));
        session.stats().steps
    };
    assert!(steps(100) < 10 * steps(50));

    let (mut session, list) = (session(BRACKETINGS), ["a"; 100].join(","));
    let first: Vec<_> =
        session.query(&format!("phrase(s(T), [{list}])")).unwrap().take(3).map(Result::unwrap).collect();
    assert_eq!(first.len(), 3);
    assert!(first.iter().all(|answer| answer.to_string().matches('a').count() == 100));
    assert!(answers(&mut session, &format!("phrase(s(T), [{list},b])")).is_empty());
}

#[test]
fn infinitely_many_trees_come_smallest_first() {
    look(DYCK, &ParseOptions::default(), "open open close close", |forest| {
        assert_eq!(forest.count(), Count::Infinite);
        let trees: Vec<Tree> = forest.trees().take(500).collect();
        assert_eq!(trees[0].nodes().len(), 7);
        assert!(trees.is_sorted_by_key(|tree| tree.nodes().len()));
        assert!(trees.iter().all(|tree| words(tree) == "open open close close"));
        let drawings: std::collections::BTreeSet<String> = trees.iter().map(Tree::to_string).collect();
        assert_eq!(drawings.len(), 500);
    });
}

#[test]
fn a_deep_tree_needs_no_deep_stack() {
    for grammar in ["s --> s, [a].\ns --> [].", "s --> [a], s.\ns --> []."] {
        look(grammar, &ParseOptions::default(), &"a ".repeat(20_000), |forest| {
            assert_eq!(forest.count(), 1.into());
            let tree = forest.trees().next().unwrap();
            assert_eq!(tree.nodes().iter().map(|node| node.depth).max(), Some(20_000));
            assert_eq!(forest.to_grammar().to_string().lines().count(), 20_001);
        });
    }
}

#[test]
fn a_long_rule_keeps_its_forest_small() {
    let grammar = "s --> x, x, x, x, x, x, x, x.\nx --> [a].\nx --> [a], x.";
    let sentence = "a ".repeat(24);
    let forest = as_grammar(grammar, &sentence);
    // Seven cuts among the 23 places between words.
    assert_eq!(count(grammar, &sentence), 245_157.into());
    assert_eq!(count(&forest, &sentence), 245_157.into());
    assert!(forest.lines().count() < 20_000);
}

#[test]
fn words_that_no_rule_names_are_in_the_tree_and_the_forest() {
    let grammar = "\
s --> name, takes(the), thing.
name --> [W], { person(W) }.
takes(W, [W|Rest], Rest).
thing --> [_].
person(ada).  person(ada).
";
    insta::assert_snapshot!(drawn(grammar, "ada the engine"));
    let forest = as_grammar(grammar, "ada the engine");
    assert_eq!(count(&forest, "ada the engine"), count(grammar, "ada the engine"));
    assert_eq!(sentences(&mut session(&forest), 10), ["ada the engine"]);
}

#[test]
fn pushback_leaves_the_forest_a_grammar_of_the_sentence() {
    let grammar = "s --> aux, [not], [go].\naux, [not] --> [dont].\n";
    assert_eq!(sentences(&mut session(&as_grammar(grammar, "dont go")), 10), ["dont go"]);
}

#[test]
fn a_word_is_the_atom_number_or_string_that_the_grammar_has() {
    let grammar = "s --> ['7', 8, \"nine\", 'Ten', -1.5, N], { integer(N) }.";
    assert_eq!(count(grammar, "7 8 nine Ten -1.5 123456789012345678901234567890"), 1.into());
    assert_eq!(count(grammar, "7 8 nine Ten -1.5 0x10"), 0.into());
}

#[test]
fn characters_are_the_codes_atoms_or_digits_that_the_grammar_has() {
    let mut options = ParseOptions::default();
    options.chars = true;
    for (grammar, text) in [
        ("s --> \"é \", digits(_).", "é 12"),
        ("s --> [a, ' ', '1'].", "a 1"),
        ("s --> [0], [1].", "01"),
        (":- set_prolog_flag(double_quotes, chars).\ns --> [C], { memberchk(C, \"xy\") }.", "y"),
    ] {
        let found = look(grammar, &options, text, |forest| {
            forest.trees().map(|tree| words(&tree)).collect::<Vec<_>>()
        });
        assert_eq!(found, [text.chars().map(String::from).collect::<Vec<_>>().join(" ")], "{grammar}");
    }
}

#[test]
fn only_the_smallest_ambiguous_phrases_are_blamed() {
    let grammar = "s --> e, [and], e.\ne --> e, [+], e.\ne --> [n].\ne --> [m].\ne --> [m].";
    let found = look(grammar, &ParseOptions::default(), "n + n + n + n and m + n + n", |forest| {
        let lines = |found: &nabla::Ambiguity| {
            Vec::from_iter(found.readings.iter().map(|one| one.rule.as_ref().unwrap().line()))
        };
        forest.ambiguities().map(|found| (found.span.clone(), lines(&found))).collect::<Vec<_>>()
    });
    assert_eq!(found, [(0..5, vec![2, 2]), (2..7, vec![2, 2]), (8..9, vec![4, 5])]);
}

#[test]
fn sentences_come_shortest_first_and_end_with_a_finite_language() {
    assert_eq!(sentences(&mut session(DYCK), 2), ["", "open close"]);
    let endless_trees = "s(nil) --> [].\ns(s(A, B)) --> s(A), s(B).\ns(in(T)) --> [x], s(T), [y].";
    assert_eq!(sentences(&mut session(endless_trees), 2), ["", "x y"]);
    let finite = "s --> s.\ns --> t, t, t.\ns --> [b].\nt --> [a, a].\nunused --> [a], unused.";
    assert_eq!(sentences(&mut session(finite), 10), ["b", "a a a a a a"]);
    assert!(sentences(&mut session("s --> [a], s."), 10).is_empty());
    let lexicon = "s --> [W], { noun(W) }, [_].\nnoun(cat).\nnoun(dog).";
    assert_eq!(sentences(&mut session(lexicon), 10), ["cat ?", "dog ?"]);
}

#[test]
fn a_parser_leaves_its_session_as_it_was() {
    let mut session = session(PICO);
    assert_eq!(session.parser(&with_holes()).unwrap().parse("? v ?").unwrap().count(), 1.into());
    assert!(!session.holds("phrase(s, ['$word', v, n])").unwrap());
}
