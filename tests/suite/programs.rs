//! The larger examples, which are written as people write Prolog, against what SWI-Prolog prints for them.

use std::fs::{read_dir, read_to_string};
use std::process::Command;

use crate::common::{Run, Scratch, nabla, repository};

struct Example {
    file: &'static str,
    goal: &'static str,
    /// The modules and predicates that SWI-Prolog must be told to table, lest it loop.
    tables: &'static [(&'static str, &'static str)],
    expected: &'static str,
}

const EXAMPLES: [Example; 3] = [
    Example {
        file: "examples/imp/imp.pl",
        goal: r#"run_file("examples/imp/primes.imp"), run("x := 1 / 0;"), run("print y;"), run("if {")"#,
        tables: &[],
        expected: "\
2 has the factorial 2
3 has the factorial 6
5 has the factorial 120
7 has the factorial 5040
11 has the factorial 39916800
13 has the factorial 6227020800
17 has the factorial 355687428096000
19 has the factorial 121645100408832000
and 25 has 15511210043330985984000000
error: zero_divisor
error: undefined(y)
syntax error
",
    },
    Example {
        file: "examples/ferries/ferries.pl",
        goal: r#"solve("examples/ferries/timetable.txt")"#,
        tables: &[],
        expected: "\
Gull........  6:45
Seal........  7:25
Tern........  8:05
Puffin......  9:00
Skerry...... 10:00
15 journeys to Skerry take 3 ferries
41 journeys to Skerry take 4 ferries
27 journeys to Skerry take 5 ferries
",
    },
    Example {
        file: "examples/geography/main.pl",
        goal: r#"forall(member(_Q, ["Which countries border a country that borders Spain?",
                                    "Which rivers cross a country that borders a country that borders Spain?",
                                    "Does Spain border France?"]),
                        (setof(_A, ask(_Q, _A), _As), print(_As), nl))"#,
        tables: &[("english", "nominal//2"), ("world", "borders/2")],
        expected: "\
[[belgium,germany,italy,spain,switzerland]]
[[douro,po,rhone],[douro,rhone,seine]]
[yes]
",
    },
];

#[test]
fn the_examples_print_what_was_recorded() {
    for Example { file, goal, expected, .. } in EXAMPLES {
        let run = nabla(&[file, "--timeout", "60", "-q", goal]);
        assert_eq!(run.stdout, format!("{expected}true\n"), "{file}: {}", run.stderr);
    }
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn swi_prolog_prints_what_was_recorded() {
    for Example { file, goal, tables, expected } in EXAMPLES {
        let (scratch, folder) = (Scratch::with(&[]), file.rsplit_once('/').unwrap().0);
        for entry in read_dir(repository(folder)).unwrap().map(Result::unwrap) {
            let mut text = read_to_string(entry.path()).unwrap();
            for (module, predicate) in tables {
                if let Some(start) = text.find(&format!(":- module({module},")) {
                    text.insert_str(
                        start + text[start..].find('\n').unwrap(),
                        &format!("\n:- table {predicate}."),
                    );
                }
            }
            scratch.write(&format!("{folder}/{}", entry.file_name().display()), text);
        }
        let arguments = ["-q", "-g", goal, "-t", "halt", file];
        let run = Run::of(Command::new("swipl").args(arguments).current_dir(scratch.path("")));
        assert_eq!(run.stdout, expected, "{file}: {}", run.stderr);
    }
}
