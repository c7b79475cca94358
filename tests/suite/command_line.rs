//! The binary: options, exit statuses, formats and messages.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::common::{Scratch, nabla};

fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn the_exit_status_tells_how_the_query_went() {
    for (goal, status, stdout) in [
        ("member(X, [a, b])", 0, "X = a\nX = b\n"),
        ("fail", 1, "false\n"),
        ("member(X, [1, a]), X > 0", 2, "X = 1\n"),
        ("foo(", 2, ""),
        ("", 2, ""),
        ("write(hi), halt(7)", 7, "hi"),
        ("write(hi)", 0, "hi\ntrue\n"),
        ("-1 < 0", 0, "true\n"),
    ] {
        let run = nabla(&["-q", goal]);
        assert_eq!((run.status, &run.stdout[..]), (status, stdout), "{goal}");
        assert_eq!(run.stderr.is_empty(), status != 2, "{goal}: {}", run.stderr);
    }
}

#[test]
fn after_an_error_in_a_file_the_goal_still_runs() {
    let scratch = Scratch::with(&[("bad.pl", "p(1).\np(2 3).\nq(X, Y) :- p(X).\np(4).\n")]);
    let run = scratch.nabla(&["bad.pl", "-q", "p(X)"]);
    assert_eq!((run.status, &run.stdout[..]), (2, "X = 1\nX = 4\n"));
    insta::assert_snapshot!(run.stderr);
}

const PROFILED: &str = "
    :- untable outer/1, inner/1, build/2.
    main(N) :- outer(N), build(N, _).
    outer(0) :- !.
    outer(N) :- inner(2), M is N - 1, outer(M).
    inner(0) :- !.
    inner(N) :- M is N - 1, inner(M).
    build(0, []) :- !.
    build(N, [f(N, N, N, N, N, N, N, N, N, N, N, N, N)|Rest]) :- M is N - 1, build(M, Rest).";

#[test]
fn a_short_run_is_profiled_step_by_step() {
    let scratch = Scratch::with(&[("loops.pl", PROFILED)]);
    let run = scratch.pipe(&["loops.pl"], "main(20).\n:profile\n");
    assert_eq!(run.stdout, "true\ntrue\n");
    let (by_steps, by_memory) = run.stderr.split_once("memory").unwrap();
    insta::assert_snapshot!(by_steps);
    assert!(by_memory.lines().nth(1).unwrap().ends_with("build/2"), "{by_memory}");
}

#[test]
fn samples_fall_evenly_on_a_loop_of_shortcuts() {
    let scratch = Scratch::with(&[("loops.pl", PROFILED)]);
    let run = scratch.nabla(&["loops.pl", "-q", "main(50000)", "--profile", "--format", "json"]);
    let lines = json_lines(&run.stderr);
    for (name, steps) in [("inner/1", 150_000.0), ("outer/1", 50_000.0), ("build/2", 50_000.0)] {
        let line = lines.iter().find(|line| line["predicate"] == name).unwrap();
        assert!((line["steps"].as_f64().unwrap() / steps - 1.0).abs() < 0.1, "{line}");
    }
    let largest = lines.iter().max_by_key(|line| line["memory"].as_u64()).unwrap();
    assert_eq!(largest["predicate"], "build/2");
}

#[test]
fn uncaught_errors_are_put_in_words() {
    let program = "greeting --> [hello], nane.\nname --> [world].\n\nsize(X, N) :-\n    atom_length(X, N).\n";
    let scratch = Scratch::with(&[("words.pl", program)]);
    let goals = [
        "phrase(greeting, [hello, world])",
        "size(_, N)",
        "sise(a, N)",
        "size(a)",
        "greeting",
        "throw(oops(_))",
        "X is 1 + a",
        "put_attr(X, a, b)",
    ];
    let messages = goals.map(|goal| scratch.nabla(&["words.pl", "-q", goal]).stderr);
    insta::assert_snapshot!(messages.join("\n"));
}

#[test]
fn a_file_that_cannot_be_loaded_gets_one_message() {
    let scratch =
        Scratch::with(&[("folder/grammar.pl", ""), ("image.png", "\u{89}PNG\0\0\0\0\0\0\0\0\0\0\0\0")]);
    let runs = ["folder", "image.png", "folder/gramar.pl"].map(|file| scratch.nabla(&[file, "-q", "true"]));
    assert!(runs.iter().all(|run| run.status == 2 && run.stdout.is_empty()));
    insta::assert_snapshot!(runs.map(|run| run.stderr).concat());
}

#[test]
fn a_misspelt_command_gets_a_suggestion() {
    let run = nabla(&["prase", "examples/pico.dcg"]);
    assert!(run.status == 2 && run.stderr.contains("did you mean `nabla parse`?"), "{run:?}");
}

#[test]
fn bad_options_are_errors() {
    for option in [
        "--strategy=best",
        "--limit=-1",
        "--timeout=0",
        "--timeout=nan",
        "--max-memory=12X",
        "--max-memory=G",
    ] {
        let run = nabla(&[option, "-q", "true"]);
        assert_eq!((run.status, &run.stdout[..]), (2, ""), "{option}");
    }
}

#[test]
fn the_limit_stops_an_endless_search() {
    let run = nabla(&["-q", "between(1, inf, X)", "--limit", "2"]);
    assert_eq!((run.status, &run.stdout[..]), (0, "X = 1\nX = 2\n"));
}

#[test]
fn a_script_runs_its_main_goal() {
    let scratch = Scratch::with(&[("script.pl", ":- initialization(main, main).\nmain :- writeln(hello).")]);
    let run = scratch.nabla(&["script.pl"]);
    assert_eq!((run.status, &run.stdout[..]), (0, "hello\n"));
}

#[test]
fn files_that_the_program_left_open_are_written() {
    let scratch = Scratch::with(&[]);
    assert_eq!(scratch.nabla(&["-q", "open('out.txt', write, _S), write(_S, kept)"]).status, 0);
    assert_eq!(std::fs::read_to_string(scratch.path("out.txt")).unwrap(), "kept");
}

#[test]
fn directives_are_not_traced_and_need_no_strategy() {
    let scratch = Scratch::with(&[("p.pl", ":- write(loading), !, nl.\np(a).")]);
    let run = scratch.nabla(&["p.pl", "-q", "p(X)", "--strategy", "top-down", "--trace"]);
    assert_eq!((run.status, &run.stdout[..]), (0, "loading\nX = a\n"));
    assert!(!run.stderr.contains("loading"), "{}", run.stderr);
}

#[test]
fn json_covers_answers_items_counters_and_errors() {
    let run = nabla(&[
        "examples/lang.pl",
        "-q",
        "q(X)",
        "--strategy=top-down",
        "--format=json",
        "--trace",
        "--stats",
    ]);
    let answers = json_lines(&run.stdout);
    assert!(answers.contains(
        &json!({"answer": "X = a", "bindings": {"X": "a"}, "undefined": false, "values": {"X": "a"}})
    ));
    let lines = json_lines(&run.stderr);
    let (stats, items) = lines.split_last().unwrap();
    assert!(stats["items"].as_u64() > Some(0));
    assert_eq!(
        (&items[0]["item"], &items[0]["by"], &items[0]["from"]),
        (&json!(1), &json!("init"), &json!([]))
    );
    assert_eq!(items.iter().filter(|item| item["subsumed_by"].is_null()).count(), 17);

    let error = &json_lines(&nabla(&["-q", "true, nothing", "--format=json"]).stderr)[0];
    assert_eq!(
        (&error["severity"], &error["line"], &error["column"]),
        (&json!("error"), &json!(1), &json!(7))
    );
}

#[test]
fn colour_is_for_terminals_unless_it_is_asked_for() {
    let has_colour = |when| {
        let run = nabla(&["-q", "X = 1 ; nothing", "--color", when]);
        [run.stdout, run.stderr].map(|text| text.contains('\x1b'))
    };
    assert_eq!(["auto", "always", "never"].map(has_colour), [[false; 2], [true; 2], [false; 2]]);
}

#[test]
fn control_characters_are_never_printed_raw() {
    let scratch = Scratch::with(&[("evil\x1b.pl", "p('\\e[2J\u{9b}').\nq(\x1b[2J).\nr :- '\\e[2J'.\n")]);
    for format in ["text", "json"] {
        for goal in ["p(X)", "r", "p(X), throw(X)", "p(X), throw(error(format(X), context(_, X)))"] {
            let run = scratch.nabla(&["evil\x1b.pl", "-q", goal, "--trace", "--format", format]);
            let output = run.stdout + &run.stderr;
            assert!(!output.contains(|c: char| c.is_control() && c != '\n'), "{output:?}");
        }
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    for goal in ["between(1, inf, X)", "repeat, writeln(y), fail"] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_nabla"));
        command.args(["-q", goal, "--timeout=60"]).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]), "{goal}");
    }
}

#[test]
fn an_answer_reaches_a_pipe_while_the_search_goes_on() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_nabla"));
    let mut child =
        command.args(["-q", "X = 1 ; repeat, fail", "--timeout=60"]).stdout(Stdio::piped()).spawn().unwrap();
    let mut line = String::new();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
    let is_running = child.try_wait().unwrap().is_none();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!((&line[..], is_running), ("X = 1\n", true));
}

#[test]
fn compare_has_a_row_for_each_strategy() {
    let run = nabla(&[
        "compare",
        "examples/pico.dcg",
        "-q",
        "phrase(s, [i, see, a, man, at, home])",
        "--format=json",
    ]);
    let rows = json_lines(&run.stdout);
    let strategies: Vec<_> = rows.iter().map(|row| row["strategy"].as_str().unwrap()).collect();
    assert_eq!(strategies, ["auto", "top-down", "earley", "bottom-up", "lalr", "alexander"]);
    for row in rows {
        assert_eq!((&row["answers"], &row["outcome"]), (&json!(1), &json!("complete")), "{row}");
        assert!(row["items"].as_u64() > Some(0), "{row}");
    }
}

#[test]
fn compare_shows_a_strategy_that_runs_past_its_limit() {
    let scratch = Scratch::with(&[("nat.pl", "nat(0).  nat(s(N)) :- nat(N).")]);
    let run = scratch.nabla(&["compare", "nat.pl", "-q", "nat(s(a))", "--timeout=0.3"]);
    let outcome = |strategy| run.stdout.lines().find(|line| line.starts_with(strategy)).unwrap();
    assert!(outcome("earley").ends_with("complete"), "{}", run.stdout);
    assert!(outcome("bottom-up").ends_with("time limit"), "{}", run.stdout);
}

#[test]
fn help_completions_and_the_manual_page_know_the_options() {
    for args in [
        &["--help"][..],
        &["completions", "bash"],
        &["completions", "zsh"],
        &["completions", "fish"],
        &["man"],
    ] {
        let run = nabla(args);
        assert!(
            run.status == 0 && run.stdout.contains("strategy") && run.stdout.contains("compare"),
            "{args:?}"
        );
    }
}

#[test]
fn an_error_in_a_large_file_that_has_changed_is_placed_without_its_text() {
    let text = "fact(one).\n".repeat(20_000) + "half(X, Y) :- Y is X / 2.\n";
    let scratch = Scratch::with(&[("large.pl", &text)]);
    let errors = ["true", "open('large.pl', write, S), close(S)"]
        .map(|first| scratch.nabla(&["large.pl", "-q", &format!("{first}, half(a, _)")]).stderr);
    insta::assert_snapshot!(errors.join("\n"));
}
