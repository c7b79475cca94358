//! Grammars that read whole files.

use crate::common::{Scratch, answers, repository, session, try_answers};

const LINES: &str = r#"
lines([]) --> [].
lines([Line|Lines]) --> string_without("\n", Codes), "\n", { atom_codes(Line, Codes) }, lines(Lines).
"#;

/// The same text, as each kind of editor saves it.
fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    vec![
        text.into(),
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.replace('\n', "\r\n").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|letter| letter as u8).collect(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
    ]
}

/// The answers of a goal in which `FILE` names a file of these bytes.
#[track_caller]
fn on_file(program: &str, goal: &str, bytes: impl AsRef<[u8]>) -> Vec<String> {
    let scratch = Scratch::with(&[]);
    scratch.write("input", bytes);
    answers(&mut session(program), &goal.replace("FILE", &format!("{:?}", scratch.path("input"))))
}

#[test]
fn a_file_parses_however_it_was_saved() {
    for bytes in saved_forms("déjà\nvu\n") {
        for goal in [
            "phrase_from_file(lines(L), FILE)",
            "open(FILE, read, _S), phrase_from_stream(lines(L), _S), at_end_of_stream(_S)",
        ] {
            assert_eq!(on_file(LINES, goal, &bytes), ["L = [déjà,vu]"], "{goal} on {bytes:?}");
        }
    }
}

#[test]
fn a_grammar_that_names_a_carriage_return_sees_it() {
    let sees = |rules: &str| {
        let program = format!("text(Codes) --> (other ; []), remainder(Codes).\n{rules}");
        on_file(&program, "once(phrase_from_file(text(C), FILE))", "a\r\n") == ["C = [97,13,10]"]
    };
    for rules in [
        r#"other --> "\r\n"."#,
        r"other --> [0'\r].",
        r"other --> [C], { memberchk(C, `,\r`) }.",
        r"other --> [C], { C =:= 0x0D }.",
        r#"other --> "x", string_without("\r", _)."#,
        "other --> [C], { space(C) }.  space(13).",
        "other --> char(13).  char(C) --> [C].",
        r#"other --> "x", sequence(item, _).  item(end) --> "\r"."#,
        "other([13|Rest], Rest).",
    ] {
        assert!(sees(rules), "{rules}");
    }
    for rules in [
        "other --> integer(Month), { Month < 13 }.",
        r#"other --> escape(_).  escape(13) --> "r"."#,
        "other --> run(13).  run(N) --> digits(Digits), { length(Digits, N) }.",
        r#"other --> "x", eol.  progress :- write("\r")."#,
    ] {
        assert!(!sees(rules), "{rules}");
    }
}

#[test]
fn bytes_and_strings_are_read_as_they_are() {
    let bytes = on_file("", "phrase_from_file(remainder(C), FILE, [type(binary)])", b"\xef\xbb\xbf\r\n\0");
    assert_eq!(bytes, ["C = [239,187,191,13,10,0]"]);
    let latin = on_file("", "phrase_from_file(remainder(C), FILE, [encoding(iso_latin_1)])", "é\r\n");
    assert_eq!(latin, ["C = [195,169,10]"]);
    for goal in [
        r#"phrase(remainder(C), "\r\n")"#,
        r#"open_string("\r\n", _S), phrase_from_stream(remainder(C), _S)"#,
    ] {
        assert_eq!(answers(&mut session(""), goal), ["C = [13,10]"]);
    }
}

#[test]
fn a_program_may_change_its_input() {
    let goal = r#"phrase(remainder(C), "ab"), setarg(1, C, x), phrase(remainder(D), "ab")"#;
    assert_eq!(answers(&mut session(""), goal), ["C = [x,98], D = [97,98]"]);
}

#[test]
fn a_binary_file_is_refused() {
    let scratch = Scratch::with(&[]);
    scratch.write("input", Vec::from_iter((0..=255).cycle().take(1000)));
    let goal = format!("phrase_from_file(lines(_), {:?})", scratch.path("input"));
    let message = try_answers(&mut session(LINES), &goal).unwrap_err().to_string();
    assert!(message.contains("it is a binary file, not text"), "{message}");
}

const SETTINGS: &str = r#"
settings([]) --> blanks.
settings([Section|Sections]) --> blanks, "[", name(Name), "]\n", entries(Entries), { Section = Name-Entries }, settings(Sections).
entries([]) --> [].
entries([Key=Value|Entries]) --> name(Key), whites, "=", whites, string_without("\n", Codes), "\n", { atom_codes(Value, Codes) }, entries(Entries).
name(Name) --> letters(Codes), { atom_codes(Name, Codes) }.
letters([Code|Codes]) --> [Code], { code_type(Code, alpha) }, (letters(Codes) | { Codes = [] }).
"#;
const FAULTY_SETTINGS: &str = "[db]\nhost = café\nport 5432\n\n[log]\nlevel = debug\n";

#[test]
fn every_saved_form_gives_the_same_value_and_the_same_error() {
    let scratch = Scratch::with(&[("g.pl", SETTINGS)]);
    for (sound, faulty) in saved_forms("[é]\na = ñ\n").into_iter().zip(saved_forms(FAULTY_SETTINGS)) {
        scratch.write("sound", &sound);
        scratch.write("faulty", faulty);
        let run =
            scratch.nabla(&["parse", "g.pl", "--file", "sound", "--file", "faulty", "--show", "answers"]);
        assert_eq!((run.status, &run.stdout[..]), (1, "A = [é-[a=ñ]]\nfalse\n"), "{sound:?}");
        assert!(
            run.stderr.contains("faulty:3:6") && run.stderr.contains("3 | port 5432\n"),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn a_failed_query_says_where_its_file_has_no_parse() {
    let scratch = Scratch::with(&[("g.pl", SETTINGS), ("bad.ini", FAULTY_SETTINGS), ("good.ini", "[a]\n")]);
    for goal in [
        "phrase_from_file(settings(T), 'bad.ini')",
        r#"phrase_from_file(settings(_), "good.ini"), once(phrase_from_file((blanks, settings(T)), "bad.ini", [])), length(T, N)"#,
    ] {
        for run in [scratch.nabla(&["g.pl", "-q", goal]), scratch.pipe(&["g.pl"], &format!("{goal}.\n"))] {
            assert_eq!(run.stdout, "false\n");
            let parts = ["note: no parse gets past `5`", "bad.ini:3:6", "`=`"];
            assert!(parts.iter().all(|part| run.stderr.contains(part)), "{}", run.stderr);
        }
    }
    let run = scratch.nabla(&["g.pl", "-q", "phrase_from_file(settings(T), 'good.ini'), T = []"]);
    assert_eq!((&run.stdout[..], &run.stderr[..]), ("false\n", ""));
}

#[test]
fn a_file_is_read_by_characters_if_its_grammar_is_for_text() {
    for (grammar, text) in [
        (r#"s --> "a", " ", "b", { memberchk(if, [if, then]) }."#, "a b"),
        ("s --> integer(_), blanks, integer(_).", "12 34"),
        ("s --> [C], { code_type(C, alpha) }, s | [].", "abc"),
        (r#":- set_prolog_flag(double_quotes, chars).  s --> "ab", " ", "c"."#, "ab c"),
        (r#"s --> "x", { phrase(tokens, [name]) }.  tokens --> [name]."#, "x"),
        ("s --> [n], [+], [n].", " n +\nn\n"),
        ("s --> [10], [pounds].", "10 pounds\n"),
        ("s --> [W], { noun(W) }, s | [].  noun(dog).", "dog\r\ndog\r\n"),
    ] {
        let (scratch, mut session) = (Scratch::with(&[("input", text)]), session(grammar));
        let mut parser = session.parser(&Default::default()).unwrap();
        let file = parser.read_file(scratch.path("input")).unwrap();
        assert_eq!(parser.count(&file.text).unwrap(), 1.into(), "{grammar}");
    }
}

#[test]
fn what_is_shown_of_files() {
    let scratch = Scratch::with(&[
        (
            "lines.pl",
            "lines --> [] | line, lines.\nline --> sum, \"\\r\\n\".\nsum --> sum, \"+\", sum | \"1\".\n",
        ),
        ("words.pl", "s --> [the], [dog], [barks]."),
        ("sum.pl", "sum --> \"1\"."),
        ("one", "1\r\n"),
        ("two", "1\r\n1+1+1\r\n"),
        ("faulty", "1\r\n1++1\r\n"),
        ("short", "1\r\n1"),
        ("words", "the dog\n  bites\n"),
    ]);
    scratch.write("binary", Vec::from_iter((0..=255).cycle().take(1000)));
    let run = |line: &str| {
        let run = scratch.nabla(&Vec::from_iter(["parse"].into_iter().chain(line.split(' '))));
        format!("$ nabla parse {line}\n{}{}status {}\n", run.stdout, run.stderr, run.status)
    };
    let runs = [
        "lines.pl --show count --file one --file two --file faulty --file short",
        "lines.pl --show count --file binary --file missing --file one",
        "lines.pl --show count --file one --format json",
        "lines.pl --file two --limit 1",
        "lines.pl --file one --show forest",
        "words.pl --file words",
        "sum.pl --file one",
    ];
    insta::assert_snapshot!(runs.map(run).join("\n"));
}

#[test]
fn the_json_reader_gives_values_and_refuses_what_is_not_json() {
    let mut session = session(&std::fs::read_to_string(repository("examples/json/json.pl")).unwrap());
    let mut read = |text: &str| answers(&mut session, &format!("phrase(json(V), {text:?})"));
    assert_eq!(
        read(r#" {"a": [1e3, -0.5E-2, 0], "\ud83d\ude00\n": {}} "#),
        [r#"V = object(["a"-[1000.0,-0.005,0],"😀\n"-object([])])"#]
    );
    for text in ["", "[1,]", "01", "1.", r#""\ud83d""#, r#"{"a" 1}"#, "[1 2]"] {
        assert!(read(text).is_empty(), "{text}");
    }
}
