//! Loading: directives, files that load files, modules, reloading, and what is said of mistakes.

use std::path::Path;
use std::sync::{Arc, Mutex};

use nabla::{Error, Session, StopReason};

use crate::common::{Scratch, answers, repository, session, try_answers};

/// A session, with what its loads have reported.
struct Watched {
    session: Session,
    messages: Arc<Mutex<Vec<String>>>,
}

impl Watched {
    fn new() -> Watched {
        let (mut session, messages) = (session(""), Arc::<Mutex<Vec<String>>>::default());
        let heard = Arc::clone(&messages);
        session.on_diagnostic(move |diagnostic| {
            let line = diagnostic.location.as_ref().map_or(0, |location| location.line());
            heard.lock().unwrap().push(format!("{line}: {}: {}", diagnostic.severity, diagnostic.message));
        });
        Watched { session, messages }
    }

    fn text(text: &str) -> Watched {
        let mut watched = Watched::new();
        assert!(matches!(watched.session.load_text("test.pl", text), Ok(()) | Err(Error::Load(_))));
        watched
    }

    /// Loads the first of the files.
    fn files(files: &[(&str, &str)]) -> Watched {
        let (mut watched, scratch) = (Watched::new(), Scratch::with(files));
        assert!(matches!(watched.session.load_file(scratch.path(files[0].0)), Ok(()) | Err(Error::Load(_))));
        watched
    }

    fn messages(&self) -> Vec<String> {
        self.messages.lock().unwrap().clone()
    }

    #[track_caller]
    fn answers(&mut self, goal: &str) -> Vec<String> {
        answers(&mut self.session, goal)
    }
}

#[test]
fn a_bad_clause_is_skipped_and_the_rest_loads() {
    let mut session = Session::new();
    let Err(Error::Load(errors)) = session.load_text("bad.pl", "p(1).\np(2 3).\n7.\nlength(_, 0).\np(4).")
    else {
        panic!("the errors are the result");
    };
    let places: Vec<_> = errors.iter().map(|error| error.location.as_ref().unwrap().to_string()).collect();
    assert_eq!(places, ["bad.pl:2:5", "bad.pl:3:1", "bad.pl:4:1"]);
    assert_eq!(answers(&mut session, "p(X)"), ["X = 1", "X = 4"]);
}

#[test]
fn a_flood_of_errors_is_capped() {
    let mut watched = Watched::text(&("p(1 2).\n".repeat(500) + "p(3)."));
    assert_eq!(watched.messages().len(), 21);
    assert_eq!(watched.messages()[20], "0: note: 480 more errors are not shown");
    assert_eq!(watched.answers("p(X)"), ["X = 3"]);
}

#[test]
fn singletons_and_scattered_clauses_are_warned_of_unless_declared() {
    let program = "p(X, Y, _Z).\nq.\np(1, 2, 3).\nq.\nq.\n";
    let expected = [
        "1: warning: singleton variables X, Y",
        "3: warning: the clauses of p/3 are not together",
        "4: warning: the clauses of q/0 are not together",
    ];
    assert_eq!(Watched::text(program).messages(), expected);
    let declared =
        Watched::text(&format!(":- style_check(-singleton).\n:- discontiguous p/3, q/0.\n{program}"));
    assert_eq!(declared.messages(), [""; 0]);
}

#[test]
fn directives_run_in_order_and_initialization_last() {
    let mut watched = Watched::text(
        ":- initialization(note(late)).
         note(X) :- assertz(log(X)).
         :- note(first).
         ?- note(second).
         :- fail.
         :- missing.
         :- initialization(note(now), now).
         :- mode note(+).",
    );
    assert_eq!(watched.answers("log(X)"), ["X = first", "X = second", "X = now", "X = late"]);
    assert_eq!(
        watched.messages()[..2],
        ["5: warning: this directive failed", "6: error: unknown predicate missing/0"]
    );
}

#[test]
fn old_habits_of_text_are_borne() {
    let text = "#!/usr/bin/env swipl\r\np(1).\r\np(X) :- X = 2 | X = 3.\r\nz().\r\nend_of_file.\r\n) junk";
    let mut watched = Watched::text(text);
    assert_eq!(watched.answers("p(X), z"), ["X = 1", "X = 2", "X = 3"]);
    assert_eq!(watched.messages(), [""; 0]);
}

#[test]
fn a_program_may_redefine_the_library_but_not_change_it() {
    let mut session = session("member(mine, _).  writeln(_).  append(_, _, mine).");
    assert_eq!(answers(&mut session, "member(X, [a])"), ["X = mine"]);
    assert_eq!(answers(&mut session, "append([[a], [b]], X)"), ["X = [a,b]"]);
}

#[test]
fn conditions_choose_among_clauses() {
    let mut watched = Watched::text(
        ":- if(fail).  p(1).  :- if(true).  p(2).  :- else.  p(3 x).  :- endif.
         :- elif(1 < 2).  p(4).
         :- elif(true).  p(5).
         :- else.  p(6).
         :- endif.
         :- begin_tests(p).  test(one) :- p(_).  p(7).  :- end_tests(p).
         :- endif.
         :- if(true).",
    );
    assert_eq!(watched.answers("p(X)"), ["X = 4"]);
    assert_eq!(
        watched.messages(),
        ["7: error: `endif` stands outside any block", "8: error: this block is never closed"]
    );
}

#[test]
fn hooks_expand_terms_and_goals() {
    let mut session = session(
        "term_expansion(both(A, B), [one(A), one(B)]).
         term_expansion(word(W), (word --> [W])).
         term_expansion(end_of_file, [ended, end_of_file]).
         goal_expansion(twice(X, Y), Y is 2 * X).
         both(1, 2).
         word(hi).
         doubled(Y) :- one(X), ( X > 1 -> twice(X, Y) ; Y = X ).",
    );
    assert_eq!(answers(&mut session, "doubled(Y)"), ["Y = 1", "Y = 4"]);
    assert_eq!(answers(&mut session, "phrase(word, L), ended"), ["L = [hi]"]);
}

#[test]
fn single_sided_rules_match_and_commit() {
    let mut session =
        session("sign(0, S) => S = zero.  sign(X, S), X > 0 => S = plus.  sign(1, S) => S = never.");
    assert_eq!(answers(&mut session, "sign(0, A), sign(1, B)"), ["A = zero, B = plus"]);
    assert!(
        try_answers(&mut session, "sign(-1, S)")
            .unwrap_err()
            .to_string()
            .contains("no rule matches sign(-1,_)")
    );
}

#[test]
fn files_are_found_beside_the_one_that_names_them() {
    let mut watched = Watched::files(&[
        (
            "main.pl",
            ":- [lib/a].  :- ensure_loaded('lib/b.pl').  :- consult(gone).  :- include(part).  p(2).",
        ),
        ("lib/a.pl", ":- ensure_loaded(b).  a(X) :- b(X)."),
        ("lib/b.pl", ":- consult(a).  :- consult('../main').  :- assertz(loads(b)).  b(1)."),
        ("part.prolog", "p(1).  :- include(part)."),
    ]);
    assert_eq!(watched.answers("a(X), findall(_L, loads(_L), Loads)"), ["X = 1, Loads = [b]"]);
    assert_eq!(watched.answers("p(X)"), ["X = 1", "X = 2"]);
    let messages = watched.messages();
    assert!(
        matches!(&messages[..], [gone, cycle] if gone.ends_with("gone") && cycle.ends_with("includes itself")),
        "{messages:?}"
    );
}

#[test]
fn a_goal_can_load_a_file_and_catch_its_absence() {
    let scratch = Scratch::with(&[("late.pl", "late(1).  :- assertz(late_directive).")]);
    let mut session = Session::new();
    let goal = format!("consult({:?}), late(X), late_directive", scratch.path("late"));
    assert_eq!(answers(&mut session, &goal), ["X = 1"]);
    assert_eq!(
        answers(&mut session, "catch([nowhere], error(E, _), true)"),
        ["E = existence_error(source_sink,nowhere)"]
    );
}

#[test]
fn a_goal_imports_only_what_it_lists() {
    let scratch = Scratch::with(&[("m.pl", ":- module(m, [f/1, g/1]).  f(1).  g(2).")]);
    let mut session = Session::new();
    assert_eq!(
        answers(&mut session, &format!("use_module({:?}, [f/1]), f(X)", scratch.path("m"))),
        ["X = 1"]
    );
    assert!(try_answers(&mut session, "g(X)").is_err());
}

#[test]
fn a_single_arrow_is_taken_for_a_grammar_rule() {
    let error = Session::new().load_text("slip.dcg", "s -> np, vp.").unwrap_err();
    assert!(error.to_string().ends_with("help: a grammar rule is written with -->"), "{error}");
}

#[test]
fn libraries_are_there_already_or_refused_by_name() {
    let watched = Watched::text(
        ":- use_module(library(lists)).  :- use_module(library(dcg/basics), [blanks//0]).
         :- use_module(library(clpfd)).
         :- use_module(library(http/json)).
         :- use_module(library(unheard_of)).",
    );
    let expected = [
        "2: error: library(clpfd) is not supported: nabla has no constraints",
        "3: error: library(http/json) is not supported: nabla has no processes or sockets",
        "4: warning: there is no library(unheard_of)",
    ];
    assert_eq!(watched.messages(), expected);
}

#[test]
fn double_quotes_outlast_a_plain_file_and_end_with_a_module() {
    let mut watched = Watched::files(&[
        ("main.pl", r#":- [inner].  first("a").  :- [old].  new("a")."#),
        ("inner.pl", r#":- module(inner, []).  :- set_prolog_flag(double_quotes, atom)."#),
        ("old.pl", r#":- set_prolog_flag(double_quotes, codes).  old("a")."#),
    ]);
    assert_eq!(watched.answers("first(X), old(Y), new(Z)"), [r#"X = "a", Y = [97], Z = [97]"#]);
}

#[test]
fn loading_again_replaces_clauses_declarations_and_tables() {
    let mut session = Session::new();
    session.load_text("a", ":- table best(min).  best(2).  best(1).  gone.  r(X) :- r(X).  r(old).").unwrap();
    assert_eq!(answers(&mut session, "best(X), r(Y)"), ["X = 1, Y = old"]);
    session.load_text("a", "best(2).  best(1).  r(X) :- r(X).  r(new).").unwrap();
    assert_eq!(answers(&mut session, "best(X), r(Y)"), ["X = 2, Y = new", "X = 1, Y = new"]);
    assert!(try_answers(&mut session, "gone").unwrap_err().to_string().contains("unknown predicate gone/0"));
}

#[test]
fn a_second_file_replaces_a_predicate_unless_it_is_multifile() {
    let mut watched =
        Watched::files(&[("a.pl", ":- multifile m/1.  m(a).  p(a).  :- [b]."), ("b.pl", "m(b).  p(b).")]);
    assert_eq!(watched.answers("findall(_X, m(_X), Ms), findall(_X, p(_X), Ps)"), ["Ms = [a,b], Ps = [b]"]);
    assert!(
        matches!(&watched.messages()[..], [message] if message.contains("replaces the definition of p/1"))
    );
}

#[test]
fn modules_keep_their_names_and_operators_to_themselves() {
    let mut watched = Watched::files(&[
        ("main.pl", ":- use_module(a).  :- use_module(b, [b/1 as bee]).  own(main).  rule(x ==> y)."),
        (
            "a.pl",
            ":- module(a, [a/1, each/2, op(700, xfx, ==>)]).  :- op(700, xfx, secret).
             a(X) :- findall(Y, own(Y), X).  own(a).  own(1 secret 2).
             :- meta_predicate each(1, ?).  each(Goal, X) :- call(Goal, X).",
        ),
        ("b.pl", ":- module(b, [b/1]).  :- use_module(a).  b(X) :- each(own, X).  own(b)."),
    ]);
    assert_eq!(watched.messages(), [""; 0]);
    assert_eq!(
        watched.answers("a(A), bee(B), own(C), b:own(D)"),
        ["A = [a,secret(1,2)], B = b, C = main, D = b"]
    );
    assert_eq!(watched.answers("rule(X)"), ["X = (x==>y)"]);
    assert!(try_answers(&mut watched.session, "b(X)").unwrap_err().to_string().contains("call it as b:Goal"));
}

#[test]
fn modules_may_use_each_other_and_pass_on_exports() {
    let mut watched = Watched::files(&[
        ("all.pl", ":- module(all, []).  :- reexport(even).  :- reexport(odd, except([hidden/0]))."),
        ("even.pl", ":- module(even, [even/1]).  :- use_module(odd).  even(0).  even(s(N)) :- odd(N)."),
        (
            "odd.pl",
            ":- module(odd, [odd/1, hidden/0]).  :- use_module(even).  odd(s(N)) :- even(N).  hidden.",
        ),
    ]);
    assert_eq!(watched.answers("even(s(s(0))), odd(s(0))"), ["true"]);
    assert!(try_answers(&mut watched.session, "hidden").is_err());
    assert_eq!(watched.messages(), [""; 0]);
}

#[test]
fn the_question_answerer_runs_from_its_three_modules() {
    let mut session = Session::new();
    session.load_file(repository("examples/geography/main")).unwrap();
    assert_eq!(
        answers(&mut session, r#"ask("Which rivers cross a country that borders Spain?", A)"#),
        ["A = [douro,rhone,seine]"]
    );
    assert_eq!(answers(&mut session, r#"ask("Does Italy border Spain?", A)"#), ["A = no"]);
}

#[test]
fn limits_hold_while_loading() {
    let mut session = Session::new();
    session.set_memory_limit(Some(1 << 20));
    let facts: String = (0..40_000).map(|number| format!("edge({number}, f({number})).\n")).collect();
    let Err(Error::Stopped(StopReason::Memory, error)) = session.load_text("big.pl", &facts) else {
        panic!()
    };
    assert!(error.to_string().contains("edge/2"), "{error}");

    let mut session = Session::new();
    session.set_step_limit(Some(10_000));
    assert!(matches!(
        session.load_text("loop.pl", ":- repeat, fail."),
        Err(Error::Stopped(StopReason::Steps, _))
    ));
    assert_eq!(answers(&mut session, "true"), ["true"]);
}

#[test]
fn left_recursion_with_a_side_effect_is_warned_of_once() {
    let mut watched = Watched::text("sum --> [n].\nsum --> sum, [+, n], { write(plus) }.");
    watched.session.load_text("other.pl", "p :- write(p).").unwrap();
    assert!(
        matches!(&watched.messages()[..], [only] if only.starts_with("2: warning") && only.contains("write/1"))
    );
}

#[test]
fn an_error_in_a_large_file_shows_its_line_for_as_long_as_the_file_is_unchanged() {
    let text = "fact(café).\r\n".repeat(20_000) + "half(X, Y) :- Y is X / 2.\r\n";
    let changes: [fn(&Path); 3] = [
        |_| {},
        |path| std::fs::write(path, "half(a, b).").unwrap(),
        |path| std::fs::remove_file(path).unwrap(),
    ];
    for (change, shown) in changes.into_iter().zip(["is", "", ""]) {
        let (scratch, mut session) = (Scratch::with(&[("large.pl", &text)]), Session::new());
        session.load_file(scratch.path("large.pl")).unwrap();
        change(&scratch.path("large.pl"));
        let Err(Error::Fault(error)) = try_answers(&mut session, "half(a, _)") else { panic!("no error") };
        let location = error.location.unwrap();
        assert_eq!((location.line(), location.source()[location.span()].trim()), (20_001, shown));
    }
}
