//! `nabla check`: its findings, and its LALR(1) table against canonical LR(1) states merged by core.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::common::session;

fn findings(program: &str, kind: &str) -> Vec<String> {
    let report = session(program).check(None).unwrap();
    report
        .findings
        .iter()
        .filter(|finding| finding.kind == kind)
        .map(|finding| finding.diagnostic.message.clone())
        .collect()
}

fn conflicts(program: &str) -> usize {
    session(program).check(None).unwrap().grammar.unwrap().lalr.unwrap().1
}

#[test]
fn only_true_faults_fail() {
    let passes = |program| session(program).check(None).unwrap().passes();
    assert!(passes("s --> s, s. s --> s. s --> []. unused --> [a]."));
    assert!(passes("s --> [a] ; gap. gap --> {fail}."));
    assert!(passes("p :- assertz(seen(1)), seen(_)."));
    assert!(passes(":- dynamic word//0. s --> word."));
    assert!(!passes("s --> missing."));
    assert!(!passes("p(L) :- maplist(missing, L)."));
    assert!(!passes("s --> [a], s."));
}

#[test]
fn a_nonterminal_is_reached_from_clauses_and_through_closures_too() {
    let program = "s --> twice(a). twice(G) --> G, G. a --> [a]. b --> [b]. c --> [c]. p(L) :- phrase(b, L).";
    assert_eq!(findings(program, "unreachable"), ["c//0 cannot be reached from s//0"]);
    assert!(findings(":- initial_tree(one, s([a])).", "unreachable").is_empty());
}

#[test]
fn a_cycle_may_pass_empty_phrases_and_choices() {
    assert_eq!(findings("s --> e, (t ; [a]), e. t --> s. e --> [].", "cycle").len(), 1);
    assert_eq!(findings("s --> e, s, [a]. s --> []. e --> [].", "cycle").len(), 0);
}

#[test]
fn look_aheads_are_finer_than_follow_sets_and_coarser_than_lr1() {
    assert_eq!(conflicts("s --> l, [=], r. s --> r. l --> [*], r. l --> [id]. r --> l."), 0);
    assert_eq!(
        conflicts(
            "s --> [a], e, [c]. s --> [a], f, [d]. s --> [b], f, [c]. s --> [b], e, [d]. e --> [x]. f --> [x]."
        ),
        1
    );
}

#[test]
fn only_what_can_begin_with_itself_is_called_left_recursive() {
    let program = "s --> np, a(x), b, e.\nnp --> np, pp.\nnp --> [n].\npp --> [p], np.\na(x) --> a(y), [k].\na(y) --> [k].\n\
                   b --> opt(yes), b | [k].\nopt(yes) --> [o].\nopt(no) --> [].\ne --> opt(_), e, [k] | [k].";
    let hidden = "e//0 is left recursive, hidden behind opt//1, which can be empty";
    assert_eq!(findings(program, "left-recursion"), ["np//0 is left recursive", hidden]);
    let plan = session(program).check(None).unwrap().plan.into_iter();
    let called = plan.filter(|planned| planned.reason == "left recursive").map(|planned| planned.predicate);
    assert_eq!(Vec::from_iter(called), ["np//0"]);
}

#[test]
fn a_conflict_quotes_its_rules_as_they_were_written() {
    let report =
        session("e(X) --> e(X), \"+\", { ok(X) }, ([10] | []), e(_) | \"1\".\nok(_).").check(None).unwrap();
    let conflicts = report.findings.into_iter().filter(|finding| finding.kind == "conflict");
    insta::assert_snapshot!(String::from_iter(conflicts.map(|finding| format!("{}\n", finding.diagnostic))));
}

#[test]
fn slips_in_feature_grammars_are_warnings() {
    let grammar = "\
% start S
# A ?comment with NMU=sign
S -> NP[NUM=?n] VP[NUM=?n, SEM=<?a(?a)>]
NP[NUM=?n] -> Det[NUM=?n] N[NMU=?n] | N[NUM=?n, +Wh]
VP[NUM=?n] -> IV[NUM=?m] | TV[NUM=?n] Np
Det[-WH, PER=1] -> 'the' | '?x'
Det[NUM='sg', +WH, PER=3] -> 'which'
N[NUM=sg] -> 'dog'
N[NUM=pl] -> dogs
IV[NUM=sing] -> 'barks'
TV[NUM=sg] -> 'sees'
";
    let mut loaded = nabla::Session::new();
    loaded.load_file(crate::common::Scratch::with(&[("g.fcfg", grammar)]).path("g.fcfg")).unwrap();
    let report = loaded.check(None).unwrap();
    let warning = |found: &nabla::Diagnostic| {
        format!(
            "{}: {} ({})\n",
            found.location.as_ref().unwrap().line(),
            found.message,
            found.help.as_ref().unwrap()
        )
    };
    let warnings = report
        .findings
        .iter()
        .map(|finding| &finding.diagnostic)
        .filter(|found| found.severity == nabla::Severity::Warning);
    insta::assert_snapshot!(String::from_iter(warnings.map(warning)));
    assert!(report.passes());

    let rules = "s --> n(N, _), v(N).\nn(sg, cat) --> [cat].\nn(sg, car) --> [cars].\nn(pl, cat) --> [cats].\nv(sing) --> [naps].";
    assert_eq!(findings(rules, "value"), ["the value `sing` is used only once"]);
}

#[cfg(feature = "cli")]
mod command {
    use crate::common::Scratch;

    const FAULTY: &str = "\
sentence --> phrase_of_noun, verb_phrse.
sentence --> sum, box, red.
phrase_of_noun --> [the], noun, { agree }.
noun --> adjective, noun.
adjective --> [big].
verb_phrase --> [sleeps].
sum --> sum, [+], sum.
sum --> [n].
box --> mark, box, [end].
box --> [core].
mark --> [] ; [star].
red --> green.
red --> [r].
green --> red.
";

    const SOUND: &str = "\
sum(A + B) --> sum(A), \"+\", number(B).
sum(A) --> number(A).
number(N) --> figures(Ds), { number_codes(N, Ds) }.
figures([D|Ds]) --> figure(D), figures(Ds).
figures([D]) --> figure(D).
figure(0'0) --> \"0\".
figure(0'1) --> \"1\".

move(a, b).
wins(P) :- move(P, Q), \\+ wins(Q).
report(P) :- wins(P), writeln(P).
";

    fn check(program: &str, options: &[&str]) -> (i32, String) {
        let run = Scratch::with(&[("g.pl", program)]).nabla(&[&["check", "g.pl"], options].concat());
        (run.status, run.stdout + &run.stderr)
    }

    #[test]
    fn a_faulty_grammar_fails_with_each_finding_in_its_place() {
        let (status, output) = check(FAULTY, &["--limit", "3"]);
        assert_eq!(status, 1);
        insta::assert_snapshot!(output);
    }

    #[test]
    fn a_sound_program_passes_with_its_plan() {
        let (status, output) = check(SOUND, &[]);
        assert_eq!(status, 0);
        insta::assert_snapshot!(output);
    }

    #[test]
    fn json_has_a_line_for_each_predicate_and_finding() {
        insta::assert_snapshot!(check(SOUND, &["--format", "json"]).1);
    }

    #[test]
    fn the_start_symbol_can_be_chosen() {
        assert!(
            check(SOUND, &["--start", "number(_)"]).1.contains("sum//1 cannot be reached from number//1")
        );
        let (status, output) = check(SOUND, &["--start", "nunber"]);
        assert_eq!(status, 2);
        assert!(output.contains("did you mean number//1?"), "{output}");
    }

    #[test]
    fn the_prompt_checks_what_is_loaded() {
        let run = Scratch::with(&[("g.pl", SOUND)]).pipe(&["g.pl"], ":check\n");
        assert_eq!(run.stdout.trim_end(), check(SOUND, &[]).1.trim_end());
    }
}

/// Symbols below this are nonterminals, and the others words.
const NONTERMINALS: usize = 3;
const END: usize = usize::MAX;

type Rules = Vec<(usize, Vec<usize>)>;
/// A rule, a dot and the next word.
type Item = (usize, usize, usize);

/// The words that can begin `symbols` followed by `next`.
fn first(rules: &Rules, symbols: &[usize], next: usize) -> BTreeSet<usize> {
    let of = |sets: &[BTreeSet<Option<usize>>], symbols: &[usize]| {
        symbols.iter().fold(BTreeSet::from([None]), |mut words, &symbol| {
            if words.remove(&None) {
                words.extend(sets.get(symbol).cloned().unwrap_or([Some(symbol)].into()));
            }
            words
        })
    };
    let mut sets = vec![BTreeSet::new(); NONTERMINALS];
    loop {
        let before = sets.clone();
        rules.iter().for_each(|(head, body)| sets[*head].extend(of(&before, body)));
        if sets == before {
            return of(&sets, symbols).into_iter().map(|word| word.unwrap_or(next)).collect();
        }
    }
}

fn closure(rules: &Rules, mut pending: Vec<Item>) -> BTreeSet<Item> {
    let mut items = BTreeSet::new();
    while let Some(item @ (rule, dot, next)) = pending.pop() {
        if let (true, [symbol @ ..NONTERMINALS, rest @ ..]) = (items.insert(item), &rules[rule].1[dot..]) {
            for word in first(rules, rest, next) {
                pending.extend(
                    (0..rules.len()).filter(|&rule| rules[rule].0 == *symbol).map(|rule| (rule, 0, word)),
                );
            }
        }
    }
    items
}

fn has_conflict(rules: &Rules) -> bool {
    let initial = (0..rules.len()).filter(|&rule| rules[rule].0 == 0).map(|rule| (rule, 0, END));
    let (mut pending, mut seen) = (vec![closure(rules, initial.collect())], BTreeSet::new());
    let mut merged: BTreeMap<BTreeSet<_>, BTreeSet<Item>> = BTreeMap::new();
    while let Some(state) = pending.pop() {
        if seen.insert(state.clone()) {
            for symbol in 0..NONTERMINALS + 3 {
                let moved = state.iter().filter(|&&(rule, dot, _)| rules[rule].1.get(dot) == Some(&symbol));
                pending.push(closure(rules, moved.map(|&(rule, dot, next)| (rule, dot + 1, next)).collect()));
            }
            merged
                .entry(state.iter().map(|&(rule, dot, _)| (rule, dot)).collect())
                .or_default()
                .extend(state);
        }
    }
    merged.values().any(|items| {
        items.iter().filter(|&&(rule, dot, _)| dot == rules[rule].1.len()).any(|&(reduced, _, word)| {
            items.iter().any(|&(rule, dot, next)| match rules[rule].1.get(dot) {
                Some(&symbol) => symbol == word,
                None => rule != reduced && next == word,
            })
        })
    })
}

/// Each nonterminal has a rule of words alone, so all derive something.
fn grammars() -> impl Strategy<Value = Rules> {
    let bases =
        prop::collection::vec(prop::collection::vec(NONTERMINALS..NONTERMINALS + 3, 0..3), NONTERMINALS);
    let others =
        prop::collection::vec((0..NONTERMINALS, prop::collection::vec(0..NONTERMINALS + 3, 1..4)), 1..5);
    (bases, others).prop_map(|(bases, others)| {
        let mut rules: Rules = bases.into_iter().enumerate().chain(others).collect();
        rules.sort();
        rules
    })
}

#[test]
fn conflicts_are_those_of_merged_lr1_states() {
    let config =
        Config { cases: 300, rng_seed: RngSeed::Fixed(1982), failure_persistence: None, ..Config::default() };
    let session = std::cell::RefCell::new(session(""));
    proptest!(config, |(rules in grammars())| {
        let symbol = |&symbol: &usize| if symbol < NONTERMINALS { format!(", n{symbol}") } else { format!(", [w{symbol}]") };
        let rule = |(head, body): &(usize, Vec<usize>)| format!("n{head} --> []{}.\n", String::from_iter(body.iter().map(symbol)));
        let mut session = session.borrow_mut();
        session.load_text("test.pl", &String::from_iter(rules.iter().map(rule))).unwrap();
        let (_, conflicts) = session.check(Some("n0")).unwrap().grammar.unwrap().lalr.unwrap();
        prop_assert_eq!(conflicts > 0, has_conflict(&rules));
    });
}
