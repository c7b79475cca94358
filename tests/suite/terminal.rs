//! The prompt, on a pseudo-terminal.

use std::process::Command;

use rexpect::session::{PtySession, spawn_command};

use crate::common::Scratch;

const GRAMMAR: &str = "sentence --> sentence, [and], sentence.\nsentence --> [yes].\n";

struct Sitting {
    terminal: PtySession,
    scratch: Scratch,
}

impl Sitting {
    fn start() -> Sitting {
        Sitting::start_in(Scratch::with(&[("grammar.dcg", GRAMMAR)]), "1")
    }

    fn start_in(scratch: Scratch, no_color: &str) -> Sitting {
        let mut command = Command::new(env!("CARGO_BIN_EXE_nabla"));
        command.current_dir(scratch.path("")).env("TERM", "xterm").env("NO_COLOR", no_color);
        command.env("NABLA_HISTORY", scratch.path("history"));
        Sitting { terminal: spawn_command(command, Some(30_000)).unwrap(), scratch }
    }

    /// Returns what was shown before `text`.
    #[track_caller]
    fn expect(&mut self, text: &str) -> String {
        self.terminal.exp_string(text).unwrap()
    }

    fn press(&mut self, keys: &str) -> &mut Sitting {
        self.terminal.send(keys).and_then(|_| self.terminal.flush()).unwrap();
        self
    }

    /// Waits for a fresh prompt, which turns on bracketed paste, and types there.
    #[track_caller]
    fn enter(&mut self, keys: &str) -> &mut Sitting {
        self.expect("\x1b[?2004h");
        self.expect("?- ");
        self.press(keys)
    }

    /// Waits until a key can be read without its line, and presses it.
    #[track_caller]
    fn answer_pause(&mut self, key: &str) -> &mut Sitting {
        self.expect("more?");
        std::thread::sleep(std::time::Duration::from_millis(100));
        self.press(key)
    }
}

#[test]
fn a_query_shows_its_answers_and_that_they_are_all() {
    let mut sitting = Sitting::start();
    sitting.enter("?- member(X, [a, b])\r").expect("X = a\r\nX = b\r\n% 2 answers; the search is complete.");
    sitting.enter("\x04").terminal.exp_eof().unwrap();
}

#[test]
fn a_text_with_no_parse_is_pointed_into() {
    let mut sitting = Sitting::start();
    sitting.enter("phrase((integer(X), \"\\n\", integer(Y)), \"12\\n3x\").\r").expect("false");
    sitting.expect("text:2:2");
    sitting.enter("phrase(integer(X), `12x`).\r").expect("text:1:3");
}

#[test]
fn a_query_may_take_several_lines() {
    Sitting::start().enter("X is 6 *\r  (3 +\r4)\r.\r").expect("X = 42");
}

#[test]
fn a_grammar_loads_and_the_trace_toggles() {
    let mut sitting = Sitting::start();
    sitting.enter(":load grammar.dcg\r").expect("Loaded grammar.dcg.");
    sitting.enter(":trace\r").expect("The trace is on.");
    assert!(sitting.enter("phrase(sentence, [yes, and, yes]).\r").expect("true\r\n").contains("predict"));
    sitting.enter(":trace\r").expect("The trace is off.");
    assert!(!sitting.enter("phrase(sentence, [yes]).\r").expect("true\r\n").contains("predict"));
}

#[test]
fn answers_come_ten_at_a_time() {
    let mut sitting = Sitting::start();
    sitting.enter("between(1, inf, X).\r").expect("X = 10\r\n");
    sitting.answer_pause(";").expect("X = 20\r\n");
    assert!(!sitting.answer_pause("\r").expect("20 answers; stopped").contains("X = 21"));
    sitting
        .enter("between(1, 35, X).\r")
        .answer_pause("a")
        .expect("X = 35\r\n% 35 answers; the search is complete.");
}

#[test]
fn a_pause_keeps_the_first_letter_of_the_next_query() {
    let mut sitting = Sitting::start();
    sitting.enter("between(1, inf, X).\r").answer_pause("m").enter("ember(Y, [kept]).\r").expect("Y = kept");
    sitting.enter(":add quick(fox)\r").enter("between(1, inf, X).\r").answer_pause("q");
    sitting.enter("uick(Z).\r").expect("Z = fox");
}

#[test]
fn a_run_can_be_stepped_through() {
    let mut sitting = Sitting::start();
    sitting.enter(":load grammar.dcg\r").enter(":step yes and yes\r");
    for key in [" ", "\r", "q"] {
        assert_eq!(sitting.expect("next item").matches("[0,0]").count(), 1);
        std::thread::sleep(std::time::Duration::from_millis(100));
        sitting.press(key);
    }
    assert!(!sitting.expect("\x1b[?2004h").contains("scan"));
}

#[test]
fn side_effects_wait_for_the_user() {
    let mut sitting = Sitting::start();
    sitting.enter("member(X, [1, 2, 3]), assertz(seen(X)).\r").answer_pause(" ").answer_pause("q");
    sitting.enter("findall(_X, seen(_X), L).\r").expect("L = [1,2]\r\n");
}

#[test]
fn tab_completes_commands_files_and_predicates() {
    let mut sitting = Sitting::start();
    sitting.enter(":loa\t gram\t\r").expect("Loaded grammar.dcg.");
    sitting.enter("phrase(sente\t, [X]).\r").expect("X = yes");
    sitting.enter("consult('gram\t').\r").expect("true\r\n");
    sitting.scratch.write("my facts.pl", "fact(1).\n");
    sitting.enter("consult('my\t').\r").enter("fact(X).\r").expect("X = 1");
}

#[test]
fn a_changed_file_is_loaded_before_the_next_query() {
    let mut sitting = Sitting::start();
    sitting.enter("[grammar].\r").expect("true\r\n");
    sitting.scratch.write("grammar.dcg", "sentence --> [maybe].\n");
    sitting.enter("phrase(sentence, L).\r").expect("Reloading grammar.dcg");
    sitting.expect("L = [maybe]\r\n% 1 answer;");
    sitting.enter(":reload\r").expect("Loaded grammar.dcg.");
}

#[test]
fn a_long_search_shows_progress_and_control_c_keeps_the_program() {
    let mut sitting = Sitting::start();
    sitting.enter(":add kept(1)\r").expect("Added clause 1 of kept/1.");
    sitting.enter("repeat, fail.\r").expect("searching");
    sitting.press("\x03").expect("interrupted");
    sitting.enter("half a line\x03").enter("kept(X).\r").expect("X = 1\r\n");
}

#[test]
fn history_outlasts_a_sitting_and_can_be_searched() {
    let mut first = Sitting::start();
    first.enter("X is 6 * 7.\r").enter("halt.\r").terminal.exp_eof().unwrap();
    Sitting::start_in(first.scratch, "1").enter("\x126 *\r").expect("X = 42");
}

#[test]
fn variables_and_matching_brackets_are_coloured() {
    let mut sitting = Sitting::start_in(Scratch::with(&[]), "");
    sitting.enter("length([], Size)").expect("length\x1b[1;4m(\x1b[0m[], \x1b[36mSize\x1b[0m)");
}
