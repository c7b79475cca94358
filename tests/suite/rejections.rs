//! Why a sentence has no parse, and `\+` on words that are not known.

use std::collections::BTreeSet;

use nabla::{Count, Expected, ParseOptions, Rejection, Session, Tuning};

use crate::common::{Dice, Scratch, check_seeds, session};

fn options(chars: bool, holes: bool) -> ParseOptions {
    let mut options = ParseOptions::default();
    (options.chars, options.holes) = (chars, holes);
    options
}

#[track_caller]
fn rejection(session: &mut Session, chars: bool, text: &str) -> Rejection {
    session.parser(&options(chars, false)).unwrap().rejection("input", text).unwrap().unwrap()
}

/// The position, and the notes. They are the same if the sentence is taken for a long one.
#[track_caller]
fn told(grammar: &str, chars: bool, text: &str) -> String {
    let [short, long] = [Tuning::default(), Tuning::with_thresholds(1)].map(|tuning| {
        let mut session = session(grammar);
        session.tune(tuning);
        let rejection = rejection(&mut session, chars, text);
        format!("{}: {}", rejection.position.unwrap(), rejection.diagnostic.notes.join("; "))
    });
    assert_eq!(short, long);
    short
}

fn nltk(name: &str, grammar: &str) -> Session {
    let mut session = Session::new();
    session.load_file(Scratch::with(&[(name, grammar)]).path(name)).unwrap();
    session
}

fn generated(grammar: &str) -> Vec<String> {
    session(grammar).parser(&options(false, false)).unwrap().sentences().map(Result::unwrap).collect()
}

#[test]
fn a_word_that_a_negation_forbids_is_not_expected() {
    let grammar = "binding --> [let], name, [be], name.\nname --> \\+ keyword, noun.\n\
                   keyword --> [let] | [be] | [while].\nnoun --> [x] | [y] | [while].";
    assert_eq!(told(grammar, false, "let x be"), "3: expected `x` or `y`");
    assert_eq!(told(grammar, false, "let be be x"), "1: expected `x` or `y`");
    assert_eq!(
        told(grammar, false, "let while be x"),
        "1: expected `x` or `y`; a `\\+` in the rule on line 2 of test.pl forbids what stands here"
    );
    assert_eq!(told("s --> \\+ [x, y], w, w.\nw --> [x] | [y].", false, "x"), "1: expected `x`");
    let tabled = ":- table d//0.\ns --> \\+ (d, [x]), d, d, [z].\nd --> [a] | [b].";
    assert_eq!(told(tabled, false, "a b b"), "2: expected `z`");
    assert_eq!(told(tabled, false, "a z"), "1: expected `a` or `b`");
    let comment = "s --> \"<\", body, \">\".\nbody --> [] | \\+ (\">\" | \"<\"), [_], body.";
    assert_eq!(told(comment, true, "<ab"), "3: expected any character but `<`");
}

#[test]
fn a_class_of_characters_is_named() {
    let word =
        "word --> [C], { code_type(C, csym) }, more.\nmore --> [] | [C], { code_type(C, csym) }, more.";
    let found = rejection(&mut session(word), true, "xy?");
    assert_eq!((found.position, found.expected), (Some(2), vec![Expected::Class("csym"), Expected::End]));
    let range = "s --> [C], { between(0'a, 0'f, C) }, !, s.\ns --> integer(_), eos.";
    assert_eq!(told(range, true, "abz"), "2: expected `+`, `-`, `a` to `f` or a digit");
    let quoted = "s --> \"'\", string_without(`'\\n`, _), \"'\".";
    assert_eq!(told(quoted, true, "'ab\nc'"), "3: expected any character but `\\n`");
    assert_eq!(told("s --> \"a\", eol.", true, "ab"), "1: expected `\\n`, `\\r` or the end of the sentence");
}

#[test]
fn a_grammar_for_text_that_is_given_words_speaks_of_characters() {
    let sums = "e --> e, \"+\", e | num.\n";
    for (digits, expected) in [
        ("num --> \"1\" | \"2\".", "expected `1` or `2`"),
        ("num --> [C], {code_type(C, digit)}.", "expected a digit"),
    ] {
        let diagnostic = rejection(&mut session(&format!("{sums}{digits}")), false, "1+2").diagnostic;
        assert_eq!(diagnostic.notes, [expected]);
        assert!(diagnostic.help.unwrap().contains("--chars"));
    }
}

#[test]
fn features_that_clash_are_named_with_their_rule() {
    let grammar = "s --> n(N), vp(N).\nvp(N) --> vp(N), [often] | v(N).\nn(sg) --> [dog].\nv(sg) --> [barks].\n\
                   v(pl) --> [bark].";
    assert_eq!(
        told(grammar, false, "dog bark often"),
        "1: expected `barks`; `vp(pl)` was found where the rule on line 1 of test.pl wants `vp(sg)`: `pl` is not `sg`"
    );
    let tested = "s --> n(A), v(B), { A = B }.\nn(sg) --> [dog].\nv(sg) --> [barks].\nv(pl) --> [bark].";
    assert_eq!(
        told(tested, false, "dog bark"),
        "1: expected `barks`; `sg=pl` fails in the rule on line 1 of test.pl"
    );

    let nested = "S -> N[AGR=?a] V[AGR=?a]\nN[AGR=[NUM=sg, PER=3]] -> 'dog'\nV[AGR=[NUM=sg, PER=1]] -> 'am'";
    let clashes = rejection(&mut nltk("g.fcfg", nested), false, "dog am").clashes;
    assert_eq!(
        (clashes[0].feature.as_deref(), &clashes[0].values),
        (Some("AGR PER"), &["3", "1"].map(String::from))
    );
    assert_eq!((clashes.len(), clashes[0].rule.as_ref().unwrap().line(), &clashes[0].span), (1, 1, &(1..2)));
}

#[test]
fn a_category_with_no_production_is_blamed() {
    let mut grammar = nltk("g.cfg", "S -> NP VP\nNP -> 'dogs'\nVP -> V Np\nV -> 'chase'");
    let Rejection { position, diagnostic, .. } = rejection(&mut grammar, false, "dogs chase dogs");
    assert!(diagnostic.notes[0].starts_with("`Np`") && diagnostic.notes[0].ends_with("has no production"));
    assert_eq!((position, diagnostic.help.as_deref()), (Some(2), Some("did you mean `NP`?")));
}

#[test]
fn a_grammar_may_be_written_with_its_lists_or_call_its_parts() {
    let lists =
        "top --> s.\ns(A, C) :- det(A, B), n(B, C).\ndet([the|S], S).\nn([cat|S], S).\nn([dog|S], S).";
    assert_eq!(told(lists, false, "the the"), "1: expected `cat` or `dog`");
    let called = "s --> twice([a]), [b].\ntwice(Body) --> Body, Body.";
    assert_eq!(told(called, false, "a b"), "1: expected `a`");
    let other_list = "s --> [W], { phrase(t, [x, W]) }, [b].\nt --> [x, a].";
    assert_eq!(told(other_list, false, "a a a a"), "1: expected `b`");
}

#[test]
fn an_error_deep_in_a_long_text_costs_about_as_much_as_a_parse() {
    let grammar = "lines --> [] | line, lines.\nline --> key, \"=\", digits(_), \"\\n\".\n\
                   key --> [C], { code_type(C, alpha) }, (key | \\+ \"_\").";
    let (mut session, half) = (session(grammar), "key=12\n".repeat(2000));
    let mut parser = session.parser(&options(true, false)).unwrap();
    let found = parser.rejection("input", &format!("{half}key 12\n{half}")).unwrap().unwrap();
    assert_eq!((found.location.line(), found.location.column()), (2001, 4));
    assert_eq!(found.expected, [Expected::Word("=".into()), Expected::Class("alpha")]);
    assert!(parser.rejection("input", &half).unwrap().is_none());
    drop(parser);
    assert!(session.stats().steps < 20 * half.len() as u64, "{:?}", session.stats());
}

#[test]
fn generation_looks_past_negations_and_tests() {
    assert_eq!(generated("name --> \\+ [if], ([if] | [ox] | [elk])."), ["ox", "elk"]);
    assert_eq!(generated("s --> [W], { \\+ bad(W), word(W) }.\nbad(if).\nword(if).\nword(ox)."), ["ox"]);
    let mut session = session("s --> [N], {N > 0}.\ns --> [a].\ns --> [N], {number(N)}.");
    let mut parser = session.parser(&options(false, false)).unwrap();
    let mut sentences = parser.sentences();
    assert_eq!(Vec::from_iter(sentences.by_ref().map(Result::unwrap)), ["a"]);
    let lines = sentences.take_notes().into_iter().map(|note| note.location.unwrap().line());
    assert_eq!(Vec::from_iter(lines), [1, 3]);
}

const WORDS: [&str; 3] = ["a", "b", "c"];
const LONGEST: usize = 4;

/// A grammar with no recursion and sentences of at most [`LONGEST`] words. With `is_local`, each negation is
/// of one word and stands before one.
fn grammar_with_negations(dice: &mut Dice, is_local: bool) -> String {
    let word = |dice: &mut Dice| format!("[{}]", dice.pick(&WORDS));
    let mut text = String::new();
    for (name, parts) in [("s", ["p", "q"]), ("p", ["w", "v"]), ("q", ["v", "w"])] {
        for _ in 0..1 + dice.below(2) {
            let part = |dice: &mut Dice| match dice.below(if is_local { 4 } else { 6 }) {
                0 => word(dice),
                1 => format!("\\+ {}, ([a] | [b] | [c])", word(dice)),
                4 => format!("\\+ ({}, {}), {}", word(dice), dice.pick(&["w", "v"]), dice.pick(&parts)),
                5 => format!("{}, \\+ {}", dice.pick(&parts), dice.pick(&["w", "[a]", "[_]"])),
                _ => dice.pick(&parts).into(),
            };
            let body = Vec::from_iter((0..1 + dice.below(2)).map(|_| part(dice)));
            text += &format!("{name} --> {}.\n", body.join(", "));
        }
    }
    text + "w --> [a] | [b].\nv --> [b] | [c].\n"
}

/// Each sentence with its count, by parsing all lists of words.
fn language(session: &mut Session) -> Vec<(Vec<&'static str>, u64)> {
    let mut lists = vec![Vec::new()];
    for place in 0.. {
        let Some(list) = lists.get(place).cloned().filter(|list| list.len() < LONGEST) else { break };
        lists.extend(WORDS.map(|word| [&list[..], &[word]].concat()));
    }
    let mut parser = session.parser(&options(false, false)).unwrap();
    let mut count = |list: &[&str]| parser.count(&list.join(" ")).unwrap().to_string().parse().unwrap();
    lists.into_iter().map(|list| (list.clone(), count(&list))).filter(|&(_, count)| count > 0).collect()
}

#[test]
fn holes_and_generation_agree_with_parsing_every_list() {
    check_seeds(25, |mut dice| {
        let grammar = grammar_with_negations(&mut dice, false);
        let mut session = session(&grammar);
        let language = language(&mut session);
        let wanted = BTreeSet::from_iter(language.iter().map(|(words, _)| words.join(" ")));
        if BTreeSet::from_iter(generated(&grammar)) != wanted {
            return Err(format!("{grammar}generates {:?}, not {wanted:?}", generated(&grammar)));
        }
        let mut parser = session.parser(&options(false, true)).unwrap();
        for pattern in ["*", "?", "? ?", "? b ?", "a ? ? ?", "a *"] {
            let parts = Vec::from_iter(pattern.split(' '));
            let fits = |words: &[&str]| {
                let fixed = parts.iter().take_while(|&&part| part != "*").count();
                (words.len() == fixed || (fixed < parts.len() && words.len() > fixed))
                    && parts[..fixed].iter().zip(words).all(|(part, word)| *part == "?" || part == word)
            };
            let wanted: u64 = language.iter().filter(|(words, _)| fits(words)).map(|(_, count)| count).sum();
            let found = parser.count(pattern).map_err(|error| format!("{grammar}{error}"))?;
            if found != Count::from(wanted) {
                return Err(format!("{grammar}`{pattern}` has {found} parses, not {wanted}"));
            }
        }
        Ok(())
    });
}

/// The trees as a set, and what is said of a rejection.
fn outcome(session: &mut Session, sentence: &str) -> (BTreeSet<String>, Option<String>) {
    let mut parser = session.parser(&options(false, false)).unwrap();
    let trees = parser.parse(sentence).unwrap().trees().map(|tree| tree.to_string()).collect();
    (trees, parser.rejection("input", sentence).unwrap().map(|rejection| rejection.diagnostic.to_string()))
}

#[test]
fn a_folded_chart_gives_the_trees_and_the_rejections_of_the_plain_one() {
    let without_folding =
        nabla::Tuning::without_each_fast_path().into_iter().find(|(name, _)| *name == "folding");
    check_seeds(30, |mut dice| {
        let mut grammar = String::new();
        for (head, lower) in [("s", "p"), ("p", "q"), ("q", "[c]")] {
            grammar += &format!("{head} --> {lower}.\n");
            for _ in 0..2 {
                let body = Vec::from_iter(
                    (0..2 + dice.below(3)).map(|_| dice.pick(&["s", "p", "q", "[a]", "[b]", "[a, c]"])),
                );
                grammar += &format!("{head} --> {}.\n", body.join(", "));
            }
        }
        let [mut folded, mut plain] =
            [nabla::Tuning::with_thresholds(1), without_folding.unwrap().1].map(|tuning| {
                let mut session = session(&grammar);
                session.tune(tuning);
                session
            });
        for _ in 0..6 {
            let sentence =
                Vec::from_iter((0..dice.below(6)).map(|_| dice.pick(&["a", "b", "c", "c", "c", "z"])))
                    .join(" ");
            let (found, wanted) = (outcome(&mut folded, &sentence), outcome(&mut plain, &sentence));
            if found != wanted {
                return Err(format!("{grammar}`{sentence}`: {found:?}, not {wanted:?}"));
            }
        }
        Ok(())
    });
}

#[test]
fn the_expected_words_are_those_that_lead_to_a_sentence() {
    check_seeds(25, |mut dice| {
        let grammar = grammar_with_negations(&mut dice, true);
        let mut session = session(&grammar);
        let language = language(&mut session);
        for _ in 0..6 {
            let words = Vec::from_iter((0..dice.below(LONGEST + 1)).map(|_| dice.pick(&WORDS)));
            if language.iter().any(|(sentence, _)| *sentence == words) {
                continue;
            }
            let after = |length: usize| {
                let longer = language.iter().filter(|(sentence, _)| sentence.starts_with(&words[..length]));
                BTreeSet::from_iter(longer.map(|(sentence, _)| sentence.get(length).copied().unwrap_or("~")))
            };
            let position = (0..=words.len()).rev().find(|&length| !after(length).is_empty());
            let text = |word| if word == "~" { Expected::End } else { Expected::Word(String::from(word)) };
            let wanted = (position, Vec::from_iter(after(position.unwrap_or(0)).into_iter().map(text)));
            let found = rejection(&mut session, false, &words.join(" "));
            if (found.position, &found.expected) != (wanted.0, &wanted.1) {
                return Err(format!("{grammar}{words:?}: {found:?}, not {wanted:?}"));
            }
        }
        Ok(())
    });
}

#[test]
fn terminals_that_are_passed_as_data_are_read_one_by_one() {
    let grammar = r#"s --> t("let"), t(`x`), (t(";") | t(".")).  t(Text) --> Text, (" " | [])."#;
    assert_eq!(told(grammar, true, "lex"), "2: expected `t`");
    assert_eq!(told(grammar, true, "let y"), "4: expected `x`");
    let grammar = r#"s --> char(0'a), char(0'b).  char(C) --> [C]."#;
    assert_eq!(told(grammar, true, "ac"), "1: expected `b`");
}

#[test]
fn most_of_the_punctuation_is_told_in_ranges() {
    let grammar = r"s --> [C], { C > 0'# , C =< 0'~ , C =\= 0', }.";
    assert_eq!(told(grammar, true, ","), "0: expected `$` to `+` or `-` to `~`");
}
