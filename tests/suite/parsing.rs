//! `nabla parse`, `test`, `generate` and `--why`, as a user runs them.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::common::{Run, Scratch, nabla, repository};
use crate::forests::{DYCK, PICO};

const AMBIGUOUS: &str = "n v det n prep det n";

fn with_grammar(grammar: &str, args: &[&str], input: &str) -> Run {
    let args = [&args[..1], &["g.pl"], &args[1..]].concat();
    Scratch::with(&[("g.pl", grammar)]).pipe(&args, input)
}

fn transcript(run: &Run) -> String {
    format!("{}--- stderr\n{}--- status {}", run.stdout, run.stderr, run.status)
}

fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn trees_come_with_the_rules_that_compete() {
    insta::assert_snapshot!(transcript(&with_grammar(PICO, &["parse", AMBIGUOUS], "")));
}

#[test]
fn a_rejection_points_at_the_word_at_fault() {
    let sentences = ["parse", "n v det v n", "n v det", "n v cat prep dog", "n v n n"];
    insta::assert_snapshot!(transcript(&with_grammar(PICO, &sentences, "")));
}

#[test]
fn a_rejection_sees_through_a_lexicon_and_conditions() {
    let grammar = "s --> n, [eats], amount.\nn --> [W], { noun(W) }.\nnoun(cat).\nnoun(dog).\n\
                   amount --> [N], { number(N) }.\namount --> [lots].";
    insta::assert_snapshot!(transcript(&with_grammar(grammar, &["parse", "eats cat", "cat eats dog"], "")));
    assert!(with_grammar("s --> \"ab\".", &["parse", "ab"], "").stderr.contains("--chars"));
}

#[test]
fn a_rejection_of_text_sees_through_the_library_and_arithmetic() {
    let grammar = "s --> \"x\", digits(_), [C], { C > 0'y, C =< 0'{ }.";
    insta::assert_snapshot!(transcript(&with_grammar(grammar, &["parse", "--chars", "x12a", "x12zz"], "")));
}

#[test]
fn explaining_a_rejection_repeats_no_side_effect() {
    let run = with_grammar("s --> [a], { writeln(seen) }, [b].", &["parse", "a c"], "");
    assert_eq!((run.status, run.stdout.as_str()), (1, "seen\n"));
}

#[test]
fn trees_and_forests_as_json() {
    let trees = json_lines(&with_grammar(PICO, &["parse", "n v n", "--format", "json"], "").stdout);
    let np = |at: usize| {
        let word = json!({ "word": "n", "from": at, "to": at + 1 });
        json!({ "category": "np", "from": at, "to": at + 1, "file": "g.pl", "line": 3, "children": [word] })
    };
    assert_eq!((trees.len(), &trees[0]["count"]), (1, &json!("1")));
    assert_eq!(trees[0]["tree"]["children"][0], np(0));
    assert_eq!(trees[0]["tree"]["children"][1]["children"][1], np(2));

    let run = with_grammar(PICO, &["parse", AMBIGUOUS, "--show", "forest", "--format", "json"], "");
    let root = &json_lines(&run.stdout)[0]["nodes"][0];
    assert_eq!((&root["kind"], root["children"].as_array().unwrap().len()), (&json!("ambiguous"), 2));
}

#[test]
fn drawings_mark_ambiguity_and_escape_words() {
    let grammar = "s --> w.\ns --> w.\nw --> ['<a&\"\\\\>'].";
    let [dot, svg] =
        ["dot", "svg"].map(|show| with_grammar(grammar, &["parse", "<a&\"\\>", "--show", show], "").stdout);
    insta::assert_snapshot!(dot);
    assert!(svg.contains("&lt;a&amp;&quot;\\&gt;") && svg.contains("#ffe0b2") && svg.ends_with("</svg>\n"));

    let large = with_grammar("s --> s, s | [a].", &["parse", &"a ".repeat(20), "--show", "svg"], "");
    assert_eq!((large.status, large.stdout.as_str()), (2, ""));
    assert!(large.stderr.contains("--show dot"));
}

#[test]
fn the_start_symbol_may_be_named_bound_or_open() {
    let grammar =
        "s --> np(N), v(N).\nnp(sg) --> [sheep].\nnp(pl) --> [sheep].\nv(sg) --> [runs].\nword --> [sheep].";
    let answers = |grammar, start, sentence| {
        with_grammar(grammar, &["parse", sentence, "--show", "answers", "--start", start], "")
    };
    assert_eq!(answers(grammar, "np", "sheep").stdout, "A = sg\nA = pl\n");
    assert_eq!(answers(grammar, "np//1", "sheep").stdout, "A = sg\nA = pl\n");
    assert_eq!(answers(grammar, "np(pl)", "sheep").stdout, "true\n");
    assert_eq!(
        answers(grammar, "_", "sheep").stdout,
        "Category = np(sg)\nCategory = np(pl)\nCategory = word\n"
    );
    let any = with_grammar(grammar, &["parse", "*", "--holes", "--start", "_", "--show", "count"], "");
    assert_eq!(any.stdout, "5 : *\n");
    let misspelt = answers(grammar, "wordd", "sheep");
    assert!(misspelt.status == 2 && misspelt.stderr.contains("did you mean word"), "{misspelt:?}");

    let kanamori =
        std::fs::read_to_string(repository("tests/cases/paper_kanamori_open_category.pl")).unwrap();
    assert_eq!(answers(&kanamori, "_", "walks slowly").stdout, "Category = parse(vp)\n");
}

#[test]
fn a_corpus_keeps_its_order_on_any_number_of_threads() {
    let sentence = |number: usize| format!("n v n{}", " prep n".repeat(number * 7 % 5));
    let input: String = (0..600).map(|number| sentence(number) + "\n").collect();
    let expected: String = (0..600)
        .map(|number| format!("{} : {}\n", [1, 2, 5, 14, 42][number * 7 % 5], sentence(number)))
        .collect();
    for jobs in ["1", "3"] {
        let run = with_grammar(PICO, &["parse", "--show", "count", "--jobs", jobs], &input);
        assert_eq!((run.status, run.stdout, run.stderr), (0, expected.clone(), String::new()));
    }
}

#[test]
fn one_bad_sentence_does_not_lose_the_rest() {
    let grammar = "s --> [ok].\ns --> [bad], { _ is foo }.\ns --> [slow], { between(1, inf, N), N < 0 }.";
    for jobs in ["1", "2"] {
        let args = ["parse", "--show", "count", "--timeout", "0.3", "--jobs", jobs];
        let run = with_grammar(grammar, &args, "ok\nbad\nslow\n\nn\0o\nno\nok");
        assert_eq!((run.status, run.stdout.as_str()), (3, "1 : ok\n0 : no\n1 : ok\n"));
        let places =
            ["sentence 2: bad", "sentence 3: slow", "line 5 is not text"].map(|text| run.stderr.find(text));
        assert!(places[0].is_some() && places.is_sorted(), "{}", run.stderr);
    }
}

#[test]
fn sentences_with_side_effects_are_parsed_in_turn() {
    let grammar = ":- dynamic seen/1.\ns --> [W], { \\+ seen(W), assertz(seen(W)) }.";
    let run = with_grammar(grammar, &["parse", "--show", "count", "--jobs", "4"], &"a\n".repeat(20));
    assert_eq!(run.stdout, format!("1 : a\n{}", "0 : a\n".repeat(19)));
}

#[test]
fn each_result_is_written_before_the_next_sentence_is_read() {
    let scratch = Scratch::with(&[("g.pl", PICO)]);
    for jobs in ["1", "2"] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_nabla"));
        command.args(["parse", "--show", "count", "--jobs", jobs]).arg(scratch.path("g.pl"));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut results = BufReader::new(child.stdout.take().unwrap()).lines();
        for (sentence, count) in [("n v n", 1), (AMBIGUOUS, 2)] {
            writeln!(child.stdin.as_ref().unwrap(), "{sentence}").unwrap();
            assert_eq!(results.next().unwrap().unwrap(), format!("{count} : {sentence}"));
        }
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn sentences_and_suites_come_in_any_common_encoding() {
    let scratch = Scratch::with(&[("g.pl", "s --> [café].")]);
    let encodings = |text: &str| {
        let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let latin = text.chars().map(|letter| letter as u8).collect();
        [utf16, latin, format!("\u{feff}{}", text.replace('é', "e\u{301}")).into_bytes()]
    };
    for (sentences, suite) in encodings("café\r\ncafé\r\n").into_iter().zip(encodings("# one\r\n1: café\r\n"))
    {
        scratch.write("sentences", sentences);
        scratch.write("suite", suite);
        let mut command = Command::new(env!("CARGO_BIN_EXE_nabla"));
        command.args(["parse", "--show", "count"]).arg(scratch.path("g.pl"));
        let run = Run::of(command.stdin(std::fs::File::open(scratch.path("sentences")).unwrap()));
        assert_eq!(run.stdout, "1 : café\n1 : café\n");
        assert_eq!(scratch.nabla(&["test", "g.pl", "suite"]).stdout, "1 passed, 0 failed\n");
    }
}

#[test]
fn the_prompt_reads_utf16_from_a_pipe() {
    let scratch = Scratch::with(&[]);
    scratch.write(
        "in",
        Vec::from_iter("\u{feff}:add s --> [é].\r\n:parse é\r\n".encode_utf16().flat_map(u16::to_le_bytes)),
    );
    let run = Run::of(
        Command::new(env!("CARGO_BIN_EXE_nabla")).stdin(std::fs::File::open(scratch.path("in")).unwrap()),
    );
    assert!(run.stdout.ends_with("s [é]\n"), "{run:?}");
}

#[test]
fn endless_trees_stop_at_a_limit() {
    assert_eq!(
        with_grammar(DYCK, &["parse", "open close", "--limit", "3"], "").stdout.matches("[open]").count(),
        3
    );
    for limit in [["--timeout", "0.3"], ["--max-memory", "2M"]] {
        let run = with_grammar(DYCK, &["parse", "open close", limit[0], limit[1]], "");
        assert!(
            run.status == 3 && run.stdout.contains("[open]") && run.stderr.contains(limit[0]),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn counts_are_a_suite_that_passes() {
    let scratch = Scratch::with(&[("g.pl", DYCK)]);
    let counts = scratch.pipe(&["parse", "g.pl", "--show", "count"], "open  close\n\nopen\n");
    assert_eq!((counts.status, counts.stdout.as_str()), (1, "inf : open close\ninf : \n0 : open\n"));
    scratch.write("suite", counts.stdout);
    let run = scratch.nabla(&["test", "g.pl", "suite"]);
    assert_eq!((run.status, run.stdout.as_str()), (0, "3 passed, 0 failed\n"));
}

#[test]
fn a_suite_reports_each_difference_and_each_bad_line() {
    let suite = format!("# Attachment\n1 : n v n\n1: {AMBIGUOUS}\n\n1 : n v\nmany : n v n\nn v n\n0 : v\n");
    let scratch = Scratch::with(&[("g.pl", PICO), ("suite.txt", &suite), ("wrong.txt", "2 : n v n")]);
    insta::assert_snapshot!(transcript(&scratch.nabla(&["test", "g.pl", "suite.txt"])));
    assert_eq!(scratch.nabla(&["test", "g.pl", "wrong.txt"]).status, 1);
}

#[test]
fn generation_ends_at_the_limit_or_with_the_language() {
    assert_eq!(with_grammar(PICO, &["generate", "--limit", "1"], "").stdout, "n v n\n");
    assert_eq!(with_grammar("s --> \"ab\" | \"c\".", &["generate", "--chars"], "").stdout, "c\nab\n");
    assert_eq!(with_grammar("s --> s.", &["generate"], "").status, 1);
    assert_eq!(with_grammar("s --> [] | [a], s.", &["generate", "--timeout", "0.3"], "").status, 3);
}

#[test]
fn a_proof_cites_its_lines_and_proves_each_lemma_once() {
    let program = "\
path(X, Y) :- path(X, Z), edge(Z, Y).
path(X, Y) :- edge(X, Y).
edge(a, b).
edge(b, a).
fib(0, 1).
fib(1, 1).
fib(N, F) :- N > 1, A is N - 1, B is N - 2, fib(A, G), fib(B, H), F is G + H.
";
    let scratch = Scratch::with(&[("p.pl", program)]);
    let why = |goal| scratch.nabla(&["p.pl", "-q", goal, "--why"]);
    insta::assert_snapshot!(why("path(a, X)").stdout + &why("fib(4, F)").stdout);
    assert!(why("fib(60, F)").stdout.lines().count() < 500);
    assert_eq!(why("path(a, c)").status, 1);

    let proofs =
        json_lines(&scratch.nabla(&["p.pl", "-q", "path(a, b)", "--why", "--format", "json"]).stdout);
    assert_eq!(
        proofs[0]["proof"][0]["children"][0],
        json!({ "goal": "edge(a,b)", "file": "p.pl", "line": 3, "children": [] })
    );
}

#[test]
fn the_prompt_parses_and_proves() {
    let commands = ":parse n v n\n:forest ? v n\nphrase(np, [det, n]).\n:why\n";
    insta::assert_snapshot!(transcript(&Scratch::with(&[("g.pl", PICO)]).pipe(&["g.pl"], commands)));
}

/// Three of the published counts for Alvey are wrong: NLTK and other chart parsers give these.
const CORRECTIONS: [(&str, &str); 3] = [
    ("447: why is she having", "375: why is she having"),
    ("320: kim was asked whether", "360: kim was asked whether"),
    ("52: who did either the abbot", "62: who did either the abbot"),
];

#[test]
#[ignore = "needs NLTK's large grammars in ../shared/grammars"]
fn wide_coverage_grammars_give_their_published_counts() {
    let folder = repository("../shared/grammars");
    for (name, original, sentences) in
        [("atis", "cfg", 98), ("commandtalk", "cfg", 162), ("alvey", "fcfg", 229)]
    {
        let bytes = std::fs::read(folder.join(format!("{name}_sentences.txt"))).unwrap();
        let published = String::from_iter(bytes.into_iter().map(char::from));
        let suite = CORRECTIONS.iter().fold(published, |suite, (wrong, right)| suite.replace(wrong, right));
        let scratch = Scratch::with(&[("suite", &suite)]);
        let others = if name == "atis" { &["earley", "bottom-up", "lalr", "alexander"][..] } else { &[] };
        let runs =
            others.iter().map(|&strategy| ("dcg", strategy)).chain([("dcg", "auto"), (original, "auto")]);
        for (extension, strategy) in runs {
            let (grammar, suite) = (folder.join(format!("{name}.{extension}")), scratch.path("suite"));
            let run =
                nabla(&["test", grammar.to_str().unwrap(), suite.to_str().unwrap(), "--strategy", strategy]);
            assert_eq!(
                (run.status, run.stdout),
                (0, format!("{sentences} passed, 0 failed\n")),
                "{grammar:?}, {strategy}"
            );
        }
    }
}
