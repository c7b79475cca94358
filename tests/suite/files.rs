//! Grammars that read whole files.

use crate::common::{Scratch, answers, session, try_answers};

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
