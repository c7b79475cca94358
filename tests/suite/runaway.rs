//! Programs that never end, run with so little address space that passing the limit would kill them.

use std::process::Command;

use crate::common::{Run, Scratch};

const RUNAWAYS: &str = "
    :- untable deep/1, long/1, count/1.
    nat(0).
    nat(s(N)) :- nat(N).
    deep(N) :- M is N + 1, deep(M), M > 0.
    long(L) :- long([x|L]).
    count(N) :- M is N + 1, count(M).
    square(N) :- M is N * N, write(''), square(M).
    doubled(A) :- atom_concat(A, A, B), write(''), doubled(B).
    shared(0, a) :- !.
    shared(N, f(T, T)) :- M is N - 1, shared(M, T).
";

/// Runs the binary with a limit of `megabytes`, in an address space of a few times that.
fn capped(megabytes: usize, args: &[&str], input: &str) -> Run {
    let scratch = Scratch::with(&[("runaways.pl", RUNAWAYS), ("input", input)]);
    let script = format!("ulimit -v {} && exec \"$0\" \"$@\" < input", (4 * megabytes + 100) << 10);
    let mut command = Command::new("sh");
    command.args([
        "-c",
        &script,
        env!("CARGO_BIN_EXE_nabla"),
        "runaways.pl",
        &format!("--max-memory={megabytes}M"),
    ]);
    Run::of(command.args(args).current_dir(scratch.path("")))
}

fn stops_at_the_memory_limit(megabytes: usize) {
    for (goal, culprit) in [
        ("nat(_N), fail", "nat/1"),
        ("deep(0)", "deep/1"),
        ("long([])", "long/1"),
        ("doubled(a)", ""),
        ("findall(X, between(1, inf, X), _)", ""),
        ("between(1, inf, X), assertz(f(X)), fail", ""),
        ("length(_, 1000000000)", ""),
        ("_ is 7 ** (10 ** 12)", ""),
        ("catch(deep(0), _, true)", "deep/1"),
    ] {
        let run = capped(megabytes, &["-q", goal, "--timeout=60"], "");
        assert_eq!((run.status, &run.stdout[..]), (3, ""), "{goal}: {}", run.stderr);
        assert!(
            run.stderr.contains("memory limit") && run.stderr.contains(culprit),
            "{goal}: {}",
            run.stderr
        );
    }
}

#[test]
fn runaways_stop_at_a_small_memory_limit() {
    stops_at_the_memory_limit(4);
}

#[test]
#[ignore = "slow in a debug build"]
fn runaways_stop_at_a_large_memory_limit() {
    stops_at_the_memory_limit(256);
}

#[test]
fn runaways_stop_at_the_time_limit_and_their_answers_stand() {
    for (goal, stdout) in [("X = 1 ; count(0)", "X = 1\n"), ("repeat, fail", ""), ("square(3)", "")] {
        let run = capped(256, &["-q", goal, "--timeout=0.2"], "");
        assert_eq!((run.status, &run.stdout[..]), (3, stdout), "{goal}: {}", run.stderr);
        assert!(run.stderr.contains("the time limit of 0.2 s was reached"), "{goal}: {}", run.stderr);
    }
}

#[test]
fn an_answer_too_large_to_print_is_a_limit() {
    let run = capped(4, &["-q", "shared(60, T)"], "");
    assert_eq!((run.status, &run.stdout[..]), (3, ""), "{}", run.stderr);
}

#[test]
fn the_program_survives_a_limit_at_the_prompt() {
    let run = capped(4, &[], "deep(0).\nnat(_N), fail.\nonce(nat(s(X))).\n");
    assert_eq!((run.status, &run.stdout[..]), (3, "X = 0\n"), "{}", run.stderr);
}

#[test]
#[ignore = "slow in a debug build"]
fn a_long_sitting_gives_its_terms_back() {
    let queries: String = (0..500)
        .map(|n| format!("findall(f({n}, _X), between(1, 20000, _X), _L), assertz(t(_L)), retract(t(_)).\n"))
        .collect();
    let run = capped(64, &[], &queries);
    assert_eq!((run.status, run.stdout.lines().count()), (0, 500), "{}", run.stderr);
}
