//! The prompt, with its input from a pipe.

use crate::common::{Run, Scratch};

const GRAPH: &str =
    "path(X, Y) :- path(X, Z), edge(Z, Y).\npath(X, Y) :- edge(X, Y).\nedge(a, b).\nedge(b, a).\n";

fn pipe(input: &str) -> Run {
    Scratch::with(&[("graph.pl", GRAPH), ("more.dcg", "s --> s, [a].\ns --> [].\n")])
        .pipe(&["graph.pl"], input)
}

#[test]
fn it_prints_answers_and_nothing_else() {
    let run = pipe("% a comment\n?- path(a,\n  X).\nfail. X = 'a. b'.\r\nY = 2\nbetween(1, 11, N), N > 0.\n");
    let numbers: String = (1..=11).map(|number| format!("N = {number}\n")).collect();
    assert_eq!(run.stdout, format!("X = b\nX = a\nfalse\nX = 'a. b'\nY = 2\n{numbers}"));
    assert_eq!((run.status, &run.stderr[..]), (0, ""));
}

#[test]
fn a_line_that_looks_whole_may_go_on() {
    let run = pipe("member(X, [1, 2])\n, X > 1.\nY = 1\n.\nloop\n  :- path(a, a).\nloop");
    assert_eq!((run.status, &run.stdout[..]), (0, "X = 2\nY = 1\ntrue\n"));
}

#[test]
fn an_unfinished_last_query_is_an_error() {
    for unfinished in ["path(a,", "X = 1,\n", "/* open", "s --> np"] {
        let run = pipe(&format!("true.\n{unfinished}"));
        assert_eq!((run.status, &run.stdout[..]), (2, "true\n"), "{unfinished}");
        assert!(run.stderr.contains("ends in the middle"), "{}", run.stderr);
    }
}

#[test]
fn it_goes_on_after_an_error_and_stops_at_halt() {
    let run = pipe("paht(a, X).\n:lod x\nX = 1.\nhalt.\nX = 2.\n");
    assert_eq!((run.status, &run.stdout[..]), (2, "X = 1\n"));
    assert!(
        run.stderr.contains("did you mean path/2?") && run.stderr.contains("did you mean :load?"),
        "{}",
        run.stderr
    );
}

#[test]
fn rules_and_facts_can_be_added() {
    let run = pipe(
        ":add edge(b, c)\nloop(X) :-\n  path(X, X).\n:- op(700, xfx, to).\npath(a, c), loop(a), X = (a to b).\n",
    );
    assert_eq!(run.stdout, "X = a to b\n");
    assert_eq!(run.stderr, "% Added clause 3 of edge/2.\n% Added clause 1 of loop/1.\n");
}

#[test]
fn prolog_habits_work() {
    let run = pipe(
        "[more].\nconsult('graph.pl').\nmake.\nlisting(edge/2).\ntrace.\nphrase(s, [a]).\nnotrace.\npath(a, a).\n",
    );
    assert_eq!((run.status, run.stdout.matches("true\n").count()), (0, 8), "{run:?}");
    assert!(run.stdout.contains("edge(a, b).\nedge(b, a).\n"), "{}", run.stdout);
    assert!(run.stderr.contains("s([a]") && !run.stderr.contains("path"), "{}", run.stderr);
}

#[test]
fn a_program_reads_the_lines_after_its_query() {
    assert_eq!(pipe("read(X).\nhello(world).\nY = 1.\n").stdout, "X = hello(world)\nY = 1\n");
}

#[test]
fn the_trace_can_follow_one_predicate() {
    let all = pipe(":strategy top-down\n:trace\npath(a, X).\n").stderr;
    let some = pipe(":strategy top-down\n:trace edge\npath(a, X).\n").stderr;
    let items = |text: &str| Vec::from_iter(text.lines().filter(|line| line.contains('<')).map(String::from));
    assert!(items(&some).iter().all(|item| all.contains(item)), "{some}");
    assert!(all.contains("<nabla.1.") && !some.contains("<nabla.1.") && some.contains("<nabla.3."), "{some}");
}

#[test]
fn items_are_those_of_the_trace_whether_or_not_it_was_on() {
    let traced = pipe(":trace on\npath(a, X).\n:items\n");
    for line in traced.stderr.lines().filter(|line| line.contains('<')) {
        assert!(traced.stdout.contains(line), "{line}");
    }
    assert_eq!(pipe("path(a, X).\n:items\n").stdout, traced.stdout);
    assert_eq!(pipe("write(once).\n:items\n").stdout, "once\ntrue\n");
}

#[test]
fn items_are_grouped_by_call_or_by_position() {
    insta::assert_snapshot!(pipe(":strategy top-down\nedge(a, X).\n:items\n:items position\n").stdout);
}

#[test]
fn reloading_replaces_what_was_typed_and_keeps_private_modules_private() {
    let scratch = Scratch::with(&[
        ("top.pl", ":- module(top, [t/1]).  :- use_module(inner).  t(X) :- i(X)."),
        ("inner.pl", ":- module(inner, [i/1]).  i(1)."),
    ]);
    let run = scratch.pipe(&["top.pl"], ":add inner:i(2)\nt(X).\n:reload\nt(X).\ni(X).\n");
    assert_eq!(run.stdout, "X = 1\nX = 2\nX = 1\n");
    assert!(
        run.stderr.contains("give way to the file") && run.stderr.contains("unknown predicate i/1"),
        "{}",
        run.stderr
    );
}

#[test]
fn commands_print_what_the_command_line_prints() {
    let scratch = Scratch::with(&[("graph.pl", GRAPH)]);
    let typed = scratch.pipe(&["graph.pl"], ":strategy top-down\n:automaton path(a, X)\n");
    assert_eq!(
        typed.stdout,
        scratch.nabla(&["compile", "graph.pl", "-q", "path(a, X)", "--strategy=top-down"]).stdout
    );
    assert!(pipe("path(a, X).\n:compare\n").stdout.contains("alexander"));
    assert!(pipe("path(a, X).\n:stats\n").stderr.contains("unifications"));
}

#[test]
fn help_covers_commands_topics_and_predicates() {
    insta::assert_snapshot!(pipe(":help search\n:help path\n:help atom_length\n:help append/3\n").stdout);
    assert!(pipe(":help\n").stdout.contains(":load FILE..."));
    assert!(pipe(":help keys\n").stdout.contains("Ctrl-R"));
}
