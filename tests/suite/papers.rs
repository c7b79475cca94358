//! The automata and the traces that the papers print.

use crate::common::{Scratch, nabla};

const JOHN_WALKS: &str = "s --> np, vp.  np --> [john].  vp --> [walks].";

fn trace(program: &str, goal: &str, strategy: &str) -> String {
    let run =
        Scratch::with(&[("p.pl", program)]).nabla(&["p.pl", "-q", goal, "--strategy", strategy, "--trace"]);
    assert_eq!(run.stdout, "true\n", "{run:?}");
    run.stderr
}

#[test]
fn lang_figure_10() {
    insta::assert_snapshot!(
        nabla(&["compile", "examples/lang.pl", "-q", "q(X)", "--strategy", "top-down"]).stdout
    );
}

#[test]
fn lang_figure_12() {
    let trace = nabla(&["examples/lang.pl", "-q", "q(X)", "--strategy", "top-down", "--trace"]).stderr;
    let (subsumed, kept): (Vec<&str>, Vec<&str>) = trace.lines().partition(|line| line.contains("subsumed"));
    assert_eq!((kept.len(), subsumed.len()), (17, 1));
    assert!(subsumed[0].contains("<q(f(f(X))), nabla.2.0(f(X))>"));
    insta::assert_snapshot!(trace);
}

/// The naive parser's atoms are the refined one's without `table`.
#[test]
fn kanamori_3_1_2() {
    let mut atoms = String::new();
    for line in trace(JOHN_WALKS, "s([john, walks], [])", "alexander").lines() {
        match line.split_once('<').and_then(|(_, item)| item.split_once(", ")) {
            Some((top, _)) if top.starts_with("pars") => atoms += &format!(": {top}\n"),
            Some(_) => {}
            None => atoms += line,
        }
    }
    insta::assert_snapshot!(atoms.rsplit_once('\n').unwrap().0);
}

#[test]
fn kanamori_3_2_2() {
    insta::assert_snapshot!(trace(JOHN_WALKS, "s([john, walks], [])", "alexander"));
}

/// The paper's nine clauses are items 2, 4, 6, 10, 12, 14, 18, 20 and 23. The others call and return.
#[test]
fn kanamori_4_3() {
    let program = "parse(s, X0, X2) :- parse(np, X0, X1), parse(vp, X1, X2).
                   parse(C, [W|X], X) :- dictionary(W, C).
                   dictionary(john, np).  dictionary(walks, vp).";
    insta::assert_snapshot!(trace(program, "parse(s, [john, walks], [])", "earley"));
}

#[test]
fn vilares_and_alonso_reduce_from_the_last_symbol() {
    insta::assert_snapshot!(trace(JOHN_WALKS, "s([john, walks], [])", "lalr"));
}
