//! The same program, saved in each way that editors save text.

use std::sync::{Arc, Mutex};

use nabla::Session;

use crate::common::{Scratch, answers};

const PROLOG: &str = "% Déjà vu.\ns --> [café], ['“à'].\n";
const NLTK: &str = "# Déjà vu.\ns -> 'café' \\\n '“à'\n";

/// Loads the bytes, checks the grammar in them, and returns the notes that were given.
#[track_caller]
fn notes_on_loading(name: &str, bytes: &[u8]) -> Vec<String> {
    let scratch = Scratch::with(&[]);
    scratch.write(name, bytes);
    let notes = Arc::new(Mutex::new(Vec::new()));
    let (mut session, heard) = (Session::new(), Arc::clone(&notes));
    session.on_diagnostic(move |diagnostic| heard.lock().unwrap().push(diagnostic.message.clone()));
    session.load_file(scratch.path(name)).unwrap();
    assert_eq!(answers(&mut session, "phrase(s, L)"), ["L = [café,'“à']"], "{bytes:?}");
    notes.lock().unwrap().clone()
}

#[test]
fn unicode_and_line_ends_need_no_note() {
    for (name, text) in [("g.pl", PROLOG), ("g.cfg", NLTK)] {
        let marked = format!("\u{feff}{text}");
        let little = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
        let big = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_be_bytes));
        let forms = [
            text.into(),
            marked.clone().into(),
            little(&marked),
            big(&marked),
            little(text),
            big(text),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace('\n', " \t\n").into(),
            text.trim_end().into(),
            format!("\n\n{text}\n\x1a").into(),
            text.replace('é', "e\u{301}").replace('à', "a\u{300}").into(),
        ];
        for bytes in forms {
            assert_eq!(notes_on_loading(name, &bytes), Vec::<String>::new());
        }
    }
}

#[test]
fn windows_1252_is_read_with_a_note() {
    for (name, text) in [("g.pl", PROLOG), ("g.cfg", NLTK)] {
        let bytes = Vec::from_iter(text.chars().map(|c| if c == '“' { 0x93 } else { c as u8 }));
        let notes = notes_on_loading(name, &bytes);
        assert!(notes.len() == 1 && notes[0].contains("Windows-1252"), "{notes:?}");
    }
}

#[test]
fn a_stray_byte_leaves_the_rest_of_utf8_alone() {
    let notes = notes_on_loading("g.pl", &[b"% \xe9\n", PROLOG.as_bytes()].concat());
    assert!(notes.len() == 1 && notes[0].contains("UTF-8 but for some bytes"), "{notes:?}");
}

#[test]
fn one_control_character_is_pointed_at() {
    let message = Session::new().load_text("g.pl", "p(1).\np(\0).").unwrap_err().to_string();
    assert!(message.contains("g.pl:2:3") && message.contains("U+0000"), "{message}");
}

#[test]
fn what_is_not_text_gets_one_message() {
    let scratch = Scratch::with(&[("folder.pl/inside.pl", "")]);
    scratch.write("binary.pl", Vec::from_iter((0..=255).cycle().take(1000)));
    scratch.write("wide.pl", b"\xff\xfe\0\0a\0\0\0.\0\0\0");
    for (name, words) in [("folder.pl", "a folder"), ("binary.pl", "a binary file"), ("wide.pl", "UTF-32")] {
        let message = Session::new().load_file(scratch.path(name)).unwrap_err().to_string();
        assert!(message.contains(words) && message.lines().count() == 1, "{message}");
    }
}
