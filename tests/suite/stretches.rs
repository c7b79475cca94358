//! Look-ahead on characters and deterministic stretches: they change no parse, and keep a long text cheap.

use std::collections::HashSet;

use nabla::{ParseOptions, Search, Session};
use proptest::prelude::*;

use crate::common::{Variation, answers, seeded, session, try_answers};

const NONTERMINALS: [&str; 4] = ["s", "t", "u", "v"];
const HELPERS: &str = r##"
    top(T) --> s(T), "#", dots.
    loose(T-Rest) --> s(T), others(Rest), "#", dots.
    others([]) --> [].
    others([C|Cs]) --> [C], { C =\= 0'# }, others(Cs).
    lexeme(G) --> G, spaces.
    backwards([]) --> [].
    backwards([C|Cs]) --> backwards(Cs), letter(C).
    dots --> [].
    dots --> ".", dots.
    token(Text) --> Text, spaces.
    spaces --> [].
    spaces --> " ", spaces.
    letter(C) --> [C], { code_type(C, alpha) }.
    word([C|Cs]) --> letter(C), more(Cs), \+ letter(_).
    more([]) --> [].
    more([C|Cs]) --> letter(C), more(Cs).
    is_sign(C) :- memberchk(C, `+-`).
    star(_, []) --> [].
    star(G, [X|Xs]) --> call(G, X), star(G, Xs).
    after(Text, G, X) --> Text, call(G, X).
"##;

/// An element of a rule, in which `V` stands for a new variable, and texts that it may read.
const ELEMENTS: [(&str, &[&str]); 28] = [
    ("\"a\"", &["a"]),
    ("\"b\"", &["b"]),
    ("\"+\"", &["+"]),
    ("\"-\"", &["-"]),
    ("\"(\"", &["("]),
    ("\")\"", &[")"]),
    ("\",\"", &[","]),
    ("\"--\"", &["--"]),
    ("token(`,`)", &[",", ", "]),
    ("token(\"*\")", &["*", "*  "]),
    ("[V], { V >= 0'0, V =< 0'9 }", &["1", "7"]),
    ("[V], { is_sign(V) }", &["+", "-"]),
    ("word(V)", &["a", "ab", "xy"]),
    ("digits(V)", &["", "42"]),
    ("\\+ \"a\"", &[""]),
    ("\\+ \"--\"", &[""]),
    ("(\"a\" | \"ab\" | [])", &["a", "ab", ""]),
    ("(\"-\" -> \"b\" ; spaces)", &["-b", "", " "]),
    ("[V], { _ is 1 // (V - 0'1), V =\\= 0'# }", &["1", "2"]),
    ("spaces", &["", " "]),
    ("[V], { member(V, `aab`) ; V =:= 0'+ }", &["a", "b", "+"]),
    ("star(letter, V)", &["", "ab"]),
    ("star(after(\",\", word), V)", &["", ",a", ",a,b"]),
    ("lexeme(word(V))", &["a", "ab "]),
    ("backwards(V)", &["", "ab"]),
    ("sequence(letter, V)", &["", "ab"]),
    ("sequence(word, `,`, V)", &["", "a,b"]),
    ("optional(lexeme(atom(ab)), [])", &["", "ab "]),
];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Element {
    Nonterminal(usize),
    Other(usize),
    Cut,
}

/// The alternatives of each nonterminal.
type Grammar = Vec<Vec<Vec<Element>>>;

/// Random ones are seldom deterministic, so these have the forms of lists, operators and brackets.
fn grammars() -> impl Strategy<Value = Grammar> {
    let element = prop_oneof![
        8 => (0..ELEMENTS.len()).prop_map(Element::Other),
        1 => (0..NONTERMINALS.len()).prop_map(Element::Nonterminal),
    ];
    let nonterminal = (0..8_usize, prop::collection::vec(element, 5), 0..NONTERMINALS.len(), any::<bool>());
    prop::collection::vec(nonterminal, NONTERMINALS.len()).prop_map(|nonterminals| {
        let rules = |(number, (form, x, other, is_reversed)): (usize, (usize, Vec<Element>, usize, bool))| {
            let (own, other) = (Element::Nonterminal(number), Element::Nonterminal(other));
            let next = if number + 1 < NONTERMINALS.len() { Element::Nonterminal(number + 1) } else { x[4] };
            let mut rules = match form {
                0 => vec![vec![own, x[0], next], vec![next]],
                1 => vec![vec![own, x[0], next], vec![own, x[1], x[2]], vec![next]],
                2 => vec![vec![next], vec![next, x[0], own]],
                3 => vec![vec![x[0], next, x[1]], vec![x[0], next, x[2], own], vec![x[3]]],
                4 => vec![vec![x[0], other, x[1]], vec![x[2]], vec![next]],
                5 => vec![vec![], vec![x[0], next, own]],
                6 => vec![vec![x[0], Element::Cut, other], vec![next, x[1]], vec![next]],
                _ => vec![vec![own, x[0]], vec![x[1], next], vec![x[1], next, x[2]]],
            };
            if is_reversed {
                rules.reverse();
            }
            rules
        };
        nonterminals.into_iter().enumerate().map(rules).collect()
    })
}

/// Each rule builds a tree. With `joined`, those of a nonterminal are one rule with a disjunction.
fn text(grammar: &Grammar, joined: bool) -> String {
    let mut text = HELPERS.to_owned();
    for (name, rules) in NONTERMINALS.iter().zip(grammar) {
        let mut branches = Vec::new();
        for (number, rule) in rules.iter().enumerate() {
            let (mut body, mut tree) = (Vec::new(), format!("{name}({number}"));
            for (place, element) in rule.iter().enumerate() {
                let variable = format!("X{number}{place}");
                body.push(match *element {
                    Element::Nonterminal(callee) => format!("{}({variable})", NONTERMINALS[callee]),
                    Element::Other(other) => ELEMENTS[other].0.replace('V', &variable),
                    Element::Cut => "!".into(),
                });
                tree +=
                    &if body[place].contains(&variable) { format!(", {variable}") } else { String::new() };
            }
            let body = if body.is_empty() { "[]".into() } else { body.join(", ") };
            match joined {
                true => branches.push(format!("{body}, {{ T = {tree}) }}")),
                false => text += &format!("{name}({tree})) --> {body}.\n"),
            }
        }
        text += &if joined { format!("{name}(T) --> {}.\n", branches.join(" | ")) } else { String::new() };
    }
    text
}

/// A text that the grammar probably derives. It is padded to the length at which stretches are tried, after a `#`
/// that no element reads.
fn sample(grammar: &Grammar, choices: &[usize]) -> String {
    let (mut text, mut pending, mut choices) = (String::new(), vec![Element::Nonterminal(0)], choices.iter());
    while let (Some(element), Some(choice)) = (pending.pop(), choices.next()) {
        match element {
            Element::Nonterminal(number) => {
                pending.extend(grammar[number][choice % grammar[number].len()].iter().rev())
            }
            Element::Other(other) => text += ELEMENTS[other].1[choice % ELEMENTS[other].1.len()],
            Element::Cut => {}
        }
    }
    text.truncate(9);
    text + "#" + &".".repeat(64)
}

/// The parses in their order, their count, and how many a collection gets, unless they are too many.
fn parses(session: &mut Session, start: &str, text: &str) -> Option<(Vec<String>, String, Vec<String>)> {
    let mut options = ParseOptions::default();
    (options.chars, options.start) = (true, Some(format!("{start}(_)")));
    let count = session.parser(&options).unwrap().count(text).ok().filter(|count| *count < 200.into())?;
    // A cycle may give a part of a rejected text infinitely many trees.
    let goal = format!("phrase({start}({}), `{text}`)", if count == 0.into() { "_" } else { "T" });
    let collected = try_answers(session, &format!("aggregate_all(count, {goal}, N)")).ok()?;
    Some((try_answers(session, &goal).ok()?, count.to_string(), collected))
}

/// The answers that Prolog finds, each at its first time, and whether it then ends.
fn backtracked(session: &mut Session, goal: &str) -> (Vec<String>, bool) {
    session.set_search(Search::DepthFirst);
    session.set_step_limit(Some(20_000));
    let (answers, mut seen) = (Vec::from_iter(session.query(goal).unwrap()), HashSet::new());
    let lines = answers.iter().flatten().map(ToString::to_string);
    (lines.filter(|line| seen.insert(line.clone())).collect(), answers.iter().all(Result::is_ok))
}

proptest! {
    #![proptest_config(seeded(if cfg!(debug_assertions) { 25 } else { 500 }))]

    #[test]
    fn look_ahead_and_stretches_change_no_parse(
        grammar in grammars(),
        joined in any::<bool>(),
        start in prop::sample::select(&["top", "loose"][..]),
        choices in prop::collection::vec(prop::collection::vec(0..60_usize, 30), 4),
    ) {
        let (source, off) = (text(&grammar, joined), Variation::WithoutFastPath);
        let (loaded, warnings) = crate::common::session_and_warnings(&source);
        // What a cut within a left recursion loses is not defined.
        prop_assume!(!warnings.text().contains("cut"));
        let program = loaded.share();
        for text in choices.iter().map(|choices| sample(&grammar, choices)) {
            let mut plain = off("look_ahead").session(&program);
            // Without look-ahead, some of these grammars take exponential time to fail.
            plain.set_time_limit(Some(std::time::Duration::from_millis(100)));
            let notes = crate::common::Transcript::of_messages(&mut plain);
            let Some((mut trees, count, collected)) = parses(&mut plain, start, &text).filter(|_| !notes.text().contains("cut")) else { continue };
            let goal = format!("phrase({start}({}), `{text}`)", if count == "0" { "_" } else { "T" });
            let (in_order, ends) = backtracked(&mut off("look_ahead").session(&program), &goal);
            // Where Prolog loops, the rules of order let a cut keep any answer.
            if !ends && source.contains('!') {
                continue;
            }
            let found = parses(&mut Variation::Default.session(&program), start, &text).unwrap_or_default().0;
            prop_assert!(found.starts_with(&in_order), "{:?}\n{:?}\n{}\n{}", found, in_order, source, text);
            // What a stretch gives by itself is what tables would give first, also where Prolog loops.
            for most in 1..=trees.len().min(3) {
                let (mut quick, first) = (Variation::Default.session(&program), format!("limit({most}, {goal})"));
                let found = answers(&mut quick, &first);
                if quick.stats().tables == 0 {
                    prop_assert_eq!(found, answers(&mut off("stretches").session(&program), &first), "\n{}\n{}", source, text);
                }
            }
            trees.sort();
            for variation in [Variation::Default, Variation::Thresholds(2), off("stretches"), off("prediction"), off("shortcuts")] {
                let found = parses(&mut variation.session(&program), start, &text).map(|(mut trees, count, collected)| {
                    trees.sort();
                    (trees, count, collected)
                });
                prop_assert_eq!(found, Some((trees.clone(), count.clone(), collected.clone())), "{:?}\n{}\n{}", variation, source, text);
            }
        }
    }
}

const FILLERS: [&str; 6] = [
    r#"gap --> []. gap --> " ", gap."#,
    r#"gap --> (" " | "--"), gap | []."#,
    r#"gap --> [] | gap, " "."#,
    r#"gap --> [C], { code_type(C, space) }, gap. gap --> []."#,
    r#"gap --> star(one_of(` `), _). one_of(Cs, C) --> [C], { memberchk(C, Cs) }."#,
    r#"gap --> sequence(blank, _). blank(space) --> " "."#,
];

proptest! {
    #![proptest_config(seeded(if cfg!(debug_assertions) { 15 } else { 1000 }))]

    #[test]
    fn a_greedy_filler_changes_no_parse(
        grammar in grammars(),
        filler in 0..FILLERS.len(),
        padded in any::<u32>(),
        is_tabled in any::<bool>(),
        choices in prop::collection::vec(prop::collection::vec(0..60_usize, 30), 4),
    ) {
        let mut source = text(&grammar, false)[HELPERS.len()..].to_owned();
        // The eight plain tokens get a gap before them, after them, or both.
        for (place, (token, _)) in ELEMENTS[..8].iter().enumerate() {
            let gap = |side: usize| if padded >> (4 * place + side) & 3 == 0 { "[]" } else { "gap" };
            for before in ["--> ", ", "] {
                source = source.replace(&format!("{before}{token}"), &format!("{before}{}, {token}, {}", gap(0), gap(2)));
            }
        }
        source = source.replace("[], ", "") + HELPERS + FILLERS[filler];
        source += r##" whole(T) --> gap, s(T), gap, "#", dots."##;
        source += if is_tabled { r#" whole(T) --> whole(T), "!"."# } else { "" };
        let (loaded, warnings) = crate::common::session_and_warnings(&source);
        prop_assume!(!warnings.text().contains("cut"));
        let program = loaded.share();
        for choices in &choices {
            let spaced = |(letter, choice): (char, &usize)| format!("{}{letter}", " ".repeat(choice % 3 * usize::from(letter != '.')));
            let text = String::from_iter(sample(&grammar, choices).chars().zip(choices.iter().cycle()).map(spaced));
            let parses = |variation: Variation, steps| {
                let mut session = variation.session(&program);
                session.set_step_limit(Some(steps));
                let mut trees = try_answers(&mut session, &format!("phrase(whole(T), `{text}`)")).ok()?;
                trees.sort();
                Some(trees)
            };
            let Some(plain) = parses(Variation::WithoutFastPath("fillers"), 10_000) else { continue };
            let greedy = parses(Variation::Default, 1_000_000);
            prop_assert!(Some(&plain) == greedy.as_ref(), "{:?}\n{:?}\n{}\n{}", plain, greedy, source, text);
        }
    }
}

/// The tables and steps that it takes to read so many copies of an item, with the text around them.
fn cost(grammar: &str, [before, item, after]: [&str; 3], copies: usize) -> (u64, u64) {
    let mut session = session(grammar);
    let text = [before, &item.repeat(copies), after].concat();
    let goal = format!("once(phrase(text(_T), {text:?})), nonvar(_T)");
    assert_eq!(answers(&mut session, &goal), ["true"]);
    (session.stats().tables, session.stats().steps)
}

#[track_caller]
fn assert_deterministic(grammar: &str, parts: [&str; 3]) {
    let ((_, short), (tables, long)) = (cost(grammar, parts, 100), cost(grammar, parts, 1000));
    assert!(tables < 100, "{tables} tables");
    assert!(long < 12 * short, "{short} and then {long} steps");
}

const TOKENS: &str = r#"
    t(Text) --> Text, ws.
    ws --> [] | " ", ws | "--", comment, ws.
    comment --> "\n" | [C], { C =\= 0'\n }, comment.
    name(N) --> [C], { code_type(C, csymf) }, letters(Cs), \+ letter(_), ws, { atom_codes(N, [C|Cs]) }.
    letters([]) --> [].
    letters([C|Cs]) --> letter(C), letters(Cs).
    letter(C) --> [C], { code_type(C, csym) }.
"#;

#[test]
fn left_recursion_runs_as_a_loop() {
    let rules = r#"
        text(E) --> sum(E).
        sum(A+B) --> sum(A), t("+"), product(B).
        sum(A-B) --> sum(A), t("-"), product(B).
        sum(E) --> product(E).
        product(E) --> product(A), t("*"), factor(B), { E = A*B } | factor(E).
        factor(N) --> name(N).
        factor(call(N, E)) --> name(N), t("("), sum(E), t(")").
    "#;
    assert_deterministic(&[rules, TOKENS].concat(), ["a", " - bc * f(x + y) -- why\n", ""]);
}

#[test]
fn rules_that_begin_alike_read_their_beginning_once() {
    let rules = r#"
        text(T) --> item(T).
        item(N) --> name(N).
        item(Items) --> t("["), items(Items), t("]").
        items([I]) --> item(I).
        items([I|Is]) --> item(I), t(","), items(Is).
    "#;
    let nested = ["[".repeat(12), "a".into(), ", b]".repeat(12), ", ".into()].concat();
    assert_deterministic(&[rules, TOKENS].concat(), ["[", &nested, "z]"]);
}

const SPACED: &str = r#"
    text(T) --> gap, item(T), gap.
    items([I]) --> item(I).
    items([I|Is]) --> item(I), comma, items(Is).
    item(a) --> "a".
    item(Items) --> begin, items(Items), end.
    begin --> gap, "[", gap.
    end --> gap, "]", gap.
    comma --> gap, ",", gap.
"#;

#[test]
fn white_space_on_both_sides_of_each_token_needs_no_table() {
    for filler in FILLERS {
        assert_deterministic(&[SPACED, filler, HELPERS].concat(), [" [ ", "[ [  a ]  ]  ,  ", " a ] "]);
    }
}

const UNTABLED_START: &str = r#"
    text(ok) --> gap, "(", gap, items, ")".
    items --> item.
    items --> item, ";", items.
    item --> gap, "a", gap.
"#;

#[test]
fn so_it_is_beneath_a_nonterminal_without_a_table() {
    assert_deterministic(&[UNTABLED_START, FILLERS[0]].concat(), ["(  ", " a  ;", "a )"]);
}

#[test]
fn such_a_nonterminal_keeps_its_repeats() {
    let mut session = session(&[UNTABLED_START, FILLERS[0]].concat());
    let parse = format!("phrase(text(_), `(  {}a)`)", "a;".repeat(40));
    assert_eq!(answers(&mut session, &format!("aggregate_all(count, {parse}, N)")), ["N = 3"]);
    assert_eq!(
        answers(&mut session, &format!("forall({parse}, flag(n, _N, _N + 1)), flag(n, N, 0)")),
        ["N = 3"]
    );
}

const ROWS: &str = r#"
    text(Rows) --> rows(Reversed), ([] | "\n"), { reverse(Reversed, Rows) }.
    rows([Row|Rows]) --> rows(Rows), "\n", row(Row).
    rows([Row]) --> row(Row).
    row([Field]) --> field(Field).
    row([Field|Fields]) --> row(Fields), ",", field(Field).
    field(Field) --> ("'", quoted(Codes), "'" | plain(Codes)), { atom_codes(Field, Codes) }.
    quoted([C|Cs]) --> ([C], { C =\= 39 } | "''", { C = 39 }), quoted(Cs).
    quoted([]) --> [].
    plain([C|Cs]) --> [C], { C >= 0'a }, plain(Cs).
    plain([]) --> [].
"#;

#[test]
fn a_last_line_end_gives_a_loop_two_phrases_and_no_table() {
    assert_deterministic(ROWS, ["", "ab,'c''d',e\n", ""]);
    let mut session = session(ROWS);
    let goal = format!("findall(_N, (phrase(text(_T), `{}`), length(_T, _N)), Ns)", "a,b\\n".repeat(50));
    assert_eq!(answers(&mut session, &goal), ["Ns = [50,51]"]);
    assert_eq!(session.stats().tables, 0);
}

/// The answers of a goal in which `#` stands for enough padding, which are the same without stretches.
#[track_caller]
fn usual_answers(rules: &str, goal: &str) -> Vec<String> {
    let rules = [rules, FILLERS[0], r#"rest --> [] | [_], rest.  dots --> [] | ".", dots."#].join("\n");
    let [usual, found] = [Variation::WithoutFastPath("stretches"), Variation::Default].map(|variation| {
        answers(&mut variation.session(&session(&rules).share()), &goal.replace('#', &".".repeat(64)))
    });
    assert_eq!(found, usual);
    usual
}

#[test]
fn a_loop_that_could_overtake_a_choice_keeps_the_usual_order() {
    let rules = r#"text(T) --> s(T), rest.  s(x) --> "a".  s(y) --> "a".  s(f(T)) --> s(T), "b"."#;
    assert_eq!(usual_answers(rules, "phrase(text(T), `abb#`)")[..3], ["T = x", "T = y", "T = f(x)"]);
}

#[test]
fn so_does_one_whose_caller_has_a_table_of_its_own() {
    let (longer, other, base) =
        (r#"s(f(T)) --> s(T), "b"."#, r#"s(g(T)) --> s(T), "c"."#, r#"s(x) --> "a"."#);
    for rules in [[longer, base, ""], [base, longer, ""], [base, longer, other], [other, base, longer]] {
        let rules = [&rules.join(" "), r#" text(T) --> s(T), optional("b", []), rest."#].concat();
        assert!(usual_answers(&rules, "phrase(text(T), `abcbb#`)").len() >= 2);
        assert!(usual_answers(&rules, "phrase(s(T), `abcbb#`, _)").len() >= 2);
    }
}

#[test]
fn white_space_is_not_greedy_before_a_rule_that_commits() {
    for between in [r#"maybe --> "a", !.  maybe --> []."#, r#"maybe --> optional("a", [])."#] {
        let rules = [r#"text(x) --> gap, maybe, gap, "a", dots. "#, between].concat();
        assert_eq!(usual_answers(&rules, "phrase(text(T), ` a#`)"), ["T = x"]);
    }
}

#[test]
fn an_ambiguous_list_goes_back_to_backtracking_at_once() {
    let rules = r#"
        text(Items) --> gap, items(Items).
        items([]) --> [].
        items([I|Is]) --> item(I), ";", items(Is).
        item(1) --> gap, "a".
        item(2) --> gap, "a".
    "#;
    assert_deterministic(&[rules, FILLERS[0]].concat(), ["", "a;", ""]);
}

#[test]
fn a_left_recursive_list_is_linear_with_a_table_too() {
    let rules = r#"text([]) --> [].  text([W|Ws]) --> text(Ws), word(W), ";"."#;
    let program = session(&[rules, HELPERS].concat()).share();
    let [short, long] = [100, 1000].map(|copies| {
        let mut session = Variation::WithoutFastPath("stretches").session(&program);
        let goal =
            format!("once((phrase(text(_T), `{}`, _Rest), _Rest == [], nonvar(_T)))", "ab;".repeat(copies));
        assert_eq!(answers(&mut session, &goal), ["true"]);
        session.stats().steps
    });
    assert!(long < 12 * short, "{short} and then {long} steps");
}

#[test]
fn combinators_are_read_with_the_nonterminals_that_they_are_given() {
    let rules = r#"
        text(T) --> item(T).
        item(N) --> lexeme(word(N)).
        item(Items) --> between_them(`[`, `]`, separated(item, `,`, Items)).
        item(nil) --> lexeme(atom('()')).
        between_them(Open, Close, G) --> token(Open), G, token(Close).
        separated(G, Comma, [X|Xs]) --> call(G, X), sequence(after(token(Comma), G), Xs).
    "#;
    assert_deterministic(&[rules, HELPERS].concat(), ["[", "[ab, [c , ()]], ", "z]"]);
}

#[test]
fn a_grammar_that_reads_changing_clauses_sees_them_change() {
    let rules = r#"
        :- dynamic mark/1.
        mark(a).
        text(M) --> list(marked(M)), rest.
        list(G) --> list(G), ",", G | G.
        marked(M) --> "x", { mark(M) }.
    "#;
    let goal = "phrase(text(M), `x,x#`), (mark(b) -> true ; assertz(mark(b)))";
    assert_eq!(usual_answers(rules, goal)[0], "M = a");
}

#[test]
fn look_ahead_reads_past_a_left_recursive_token() {
    let rules = r#"
        text(Items) --> item(I), ([], { Items = [I] } | ",", text(Is), { Items = [I|Is] }).
        item(a) --> pad, "a".
        item(Items) --> pad, "[", text(Items), pad, "]".
        pad --> [] | pad, [C], { code_type(C, space) }.
    "#;
    assert_deterministic(rules, ["", "  [ a, a ],", " a"]);
}

#[test]
fn a_repeat_that_white_space_would_have_given_is_noted() {
    let mut session = session(&[SPACED, FILLERS[0]].concat());
    let notes = crate::common::Transcript::of_messages(&mut session);
    let parse = format!("phrase(text(T), `[{}a]`)", " [ a ] , ".repeat(8));
    let goal = format!("forall({parse}, (nonvar(T), flag(n, N, N + 1))), flag(n, Count, 0)");
    assert_eq!(answers(&mut session, &goal), ["Count = 1"]);
    assert!(notes.text().contains("text//1 is tabled"), "{}", notes.text());
}

#[test]
fn a_run_of_letters_is_read_alike_however_its_loop_is_spelt() {
    let loops = [
        "run([C|Cs]) --> [C], { C >= 0'a }, run(Cs). run([]) --> [].",
        "run([C|Cs]) --> [C], { code_type(C, alpha) }, !, run(Cs). run([]) --> [].",
        "run(L) --> ( [C], { C >= 0'a } -> { L = [C|Cs] }, run(Cs) ; { L = [] } ).",
        "run([]) --> []. run([C|Cs]) --> one(C), run(Cs). one(0'a) --> `a`. one(0'b) --> `b`. one(0'é) --> `é`.",
        "run([]) --> []. run([C|Cs]) --> [C], { C > 0'a }, run(Cs). run(Cs) --> `a`, run(Cs).",
        "run([]) --> []. run([D|Cs]) --> [C], { C >= 0'a, (C == 0'b -> D = x ; D = C) }, run(Cs).",
        "run([]) --> []. run([C|Cs]) --> [C], { C >= 0'a }, \\+ `b`, run(Cs). run([b|Cs]) --> [_], `b`, run(Cs).",
        "run(Cs) --> upto(_, Cs). upto(S, []) --> [S], { S < 0'a }. upto(S, [C|Cs]) --> [C], { C >= 0'a, C \\== S }, upto(S, Cs).",
    ];
    let text = "aab,éba,,bbaaéa,".repeat(30);
    for rules in loops {
        let program =
            session(&format!("runs([]) --> []. runs([R|Rs]) --> run(R), (`,` | `;`), runs(Rs). {rules}"))
                .share();
        let text = if rules.contains("upto") { text.replace(',', ".,") } else { text.clone() };
        let goal = format!("once(phrase(runs(Runs), `{text}`)), phrase(runs(Runs), `{text}`)");
        let [fast, plain] = [Variation::Default, Variation::WithoutFastPath("spans")]
            .map(|way| answers(&mut way.session(&program), &goal));
        assert_eq!((fast.len(), &fast), (1, &plain), "{rules}");
    }
}

#[test]
fn a_list_is_linear_though_its_end_needs_more_than_one_word() {
    let rules = r#"
        text([N|Ns]) --> name(N), lines(Ns), ("\r\n" | []).
        lines([]) --> [].
        lines([N|Ns]) --> "\r\n", name(N), lines(Ns).
    "#;
    assert_deterministic(&[rules, TOKENS].concat(), ["a", "\r\nsame", "\r\n"]);
}

#[test]
fn a_list_is_linear_though_no_look_ahead_finds_its_end() {
    let rules = r#"
        text(Ns) --> lines(Ns), { true }, rest(Rest), { Rest == [] }.
        lines([]) --> [].
        lines([N|Ns]) --> name(N), ";", lines(Ns).
        rest(Rest, Rest, []).
    "#;
    assert_deterministic(&[rules, TOKENS].concat(), ["", "same;", ""]);
}

#[test]
fn a_nonterminal_that_is_passed_as_data_leaves_no_choice() {
    let rules = r#"
        text(Ns) --> t("["), list(name, Ns), t("]").
        list(G, [X|Xs]) --> call(G, X), star(after(",", G), Xs).
        star(_, []) --> [].
        star(G, [X|Xs]) --> call(G, X), star(G, Xs).
        after(Text, G, X) --> t(Text), call(G, X).
    "#;
    assert_leaves_no_choice(&[rules, TOKENS].concat(), &format!("[a{}]", ", bc".repeat(100)));
}

#[test]
fn a_dif_before_its_character_does_not_wait() {
    let rules = r#"
        text([W]) --> word(W).
        text([W|Ws]) --> text(Ws), ",", word(W).
        word([]) --> ";".
        word([C|Cs]) --> { dif(C, 0';), dif(0',, C) }, [C], word(Cs).
    "#;
    let text = format!("a;{}", ",bc;".repeat(100));
    assert_leaves_no_choice(rules, &text);
    assert!(answers(&mut session(rules), &format!("phrase(text(_), `{text},b,c;`)")).is_empty());
}

#[test]
fn a_test_on_a_character_leaves_no_choice() {
    let rules = r#"
        text([]) --> [].
        text([A, B|Cs]) --> [A], { A >= 0'a, A =< 0'z ; A =:= 0'_ }, [B], { member(B, `012`) }, text(Cs).
        text([T]) --> "(", sum(T).
        sum(a) --> "a".
        sum(T+a) --> sum(T), "+a".
    "#;
    assert_leaves_no_choice(rules, &"x1".repeat(100));
}

#[track_caller]
fn assert_leaves_no_choice(grammar: &str, text: &str) {
    let mut session = session(grammar);
    assert_eq!(answers(&mut session, &format!("phrase(text(_T), {text:?}), nonvar(_T)")), ["true"]);
    assert_eq!(session.stats().tables, 0);
}

#[test]
fn an_ambiguous_left_recursion_keeps_its_order_whatever_look_ahead_sees() {
    let rules = r#"
        e(A+B) --> e(A), t("+"), e(B).
        e(A*B) --> e(A), blanks, "*", e(B).
        e(-A) --> t("-"), e(A).
        e(E) --> t("("), e(E), t(")").
        e(N) --> name(N).
    "#;
    let program = session(&[rules, TOKENS].concat()).share();
    for goal in ["phrase(e(T), `a+b*c+d`)", "phrase(e(T), `-a + (b*c+d)*e+f`)", "phrase(e(T), `a+b*c+d`, _)"]
    {
        let [far, near] =
            [Variation::Default, Variation::Trace].map(|way| answers(&mut way.session(&program), goal));
        assert!(far.len() >= 5);
        assert_eq!(far, near, "{goal}");
    }
}

#[test]
fn a_count_keeps_nothing_of_a_deterministic_stretch() {
    let rules = r#"
        text --> [] | statement, text.
        statement --> name(_), t("="), sum, t(";").
        sum --> sum, t("+"), name(_) | name(_).
        sum --> t("?"), both, both.
        both --> [] | "!".
    "#;
    let (mut session, mut options) = (session(&[rules, TOKENS].concat()), ParseOptions::default());
    options.chars = true;
    let text = "x = a + b; ".repeat(500);
    assert_eq!(session.parser(&options).unwrap().count(&text).unwrap(), 1.into());
    assert!(session.stats().tables < 10);
    assert_eq!(session.parser(&options).unwrap().count(&format!("{text}y = ?!;{text}")).unwrap(), 2.into());
}

#[test]
fn an_error_in_a_stretch_is_that_of_the_rule_which_raised_it() {
    let rules = r#"text(V) --> sum(V).
        sum(V) --> sum(A), "+", digit(B), { V is A + B }.
        sum(V) --> sum(A), "/", digit(B), { V is A // B }.
        sum(V) --> digit(V).
        digit(W) --> [C], { code_type(C, digit(W)) }.
    "#;
    let text = "1+".repeat(100);
    let error = try_answers(&mut session(rules), &format!("phrase(text(V), \"{text}1/0\")")).unwrap_err();
    assert!(error.to_string().contains("test.pl:3"), "{error}");
    assert_eq!(answers(&mut session(rules), &format!("phrase(text(V), \"{text}2/2\")")), ["V = 51"]);
    assert_eq!(answers(&mut session(rules), &format!("phrase(text(51), \"{text}2/2\")")), ["true"]);
}

#[test]
fn a_choice_that_look_ahead_must_leave_is_tried_and_needs_no_table() {
    let rules = r#"
        text([]) --> [].
        text([S|Ss]) --> text(Ss), statement(S).
        statement(call(N)) --> name(N), t("("), t(")").
        statement(loop(N)) --> name(while), name(N), t(";").
    "#;
    assert_deterministic(&[rules, TOKENS].concat(), ["", "f() while x; ", ""]);
    let mut session =
        session(&[rules, "statement(twin(N)) --> name(N), t(\"()\"), { N == g }.", TOKENS].concat());
    let goal = format!("phrase(text([S|_]), `{}g()`)", "f() ".repeat(20));
    assert_eq!(answers(&mut session, &goal), ["S = call(g)", "S = twin(g)"]);
}

#[test]
fn the_beginnings_of_a_text_come_shortest_first_from_a_loop() {
    let mut session =
        session(&[r#"sum(1) --> "1". sum(N) --> sum(M), "+1", { N is M + 1 }."#, TOKENS].concat());
    let goal = format!("findall(_N, phrase(sum(_N), `1{}`, _), _Ns), numlist(1, 51, _Ns)", "+1".repeat(50));
    assert_eq!(answers(&mut session, &goal), ["true"]);
    assert_eq!(session.stats().tables, 0);
}

#[test]
fn a_list_is_reversed_once_though_look_ahead_cannot_tell_where_it_ends() {
    let rules = r#"
        text(Ss) --> block(Reversed), { append(Reversed, [], Ss) }.
        block([]) --> [].
        block([S|Ss]) --> block(Ss), statement(S).
        statement(N) --> name(N), t(";").
        statement(Ss) --> t("{"), block(Ss), name(end).
    "#;
    assert_deterministic(&[rules, TOKENS].concat(), ["", "a; ", ""]);
}

#[test]
fn levels_that_count_upwards_run_as_loops() {
    let rules = r#"
        text(E) --> level(1, E).
        level(P, op(A, B)) --> { P < 3, Q is P + 1 }, level(P, A), sign(P), level(Q, B).
        level(P, E) --> { P < 3, Q is P + 1 }, level(Q, E).
        level(3, E) --> name(E) | t("("), text(E), t(")").
        sign(1) --> t("+").
        sign(2) --> t("*").
    "#;
    let rules = [rules, TOKENS].concat();
    assert_deterministic(&rules, ["a", " + b * (c + d)", ""]);
    let goal = "phrase((text(T), \";\", rest), `a + b * c * (d + e);#`)";
    assert_eq!(usual_answers(&rules, goal), ["T = op(a,op(op(b,c),op(d,e)))"]);
}

#[test]
fn an_error_that_only_a_shorter_phrase_raises_comes_after_the_whole_ones() {
    let rules = r#"
        text(T) --> part(T).
        text(more(T)) --> text(T), "!".
        part(a) --> dots.
        part(b) --> dots, finish.
        finish(Rest, Rest) :- ( Rest == [] -> true ; throw(unfinished) ).
    "#;
    assert_eq!(usual_answers(rules, "limit(2, phrase(text(T), `#`))"), ["T = a", "T = b"]);
}
