//! NLTK's grammars. The sentences that each accepts are those that NLTK's chart parsers accept.

use nabla::{Diagnostic, Error, Session};

use crate::common::answers;

#[track_caller]
fn grammar(name: &str, text: &str) -> Session {
    let mut session = Session::new();
    session.on_diagnostic(|diagnostic| panic!("{diagnostic}"));
    session.load_text(name, text).unwrap();
    session
}

/// The sentences of `'S'//0`, which must be finitely many, in alphabetical order.
#[track_caller]
fn language(name: &str, text: &str) -> Vec<String> {
    let lines = answers(&mut grammar(name, text), "phrase('S', _L), atomic_list_concat(_L, '_', X)");
    let mut sentences = Vec::from_iter(lines.iter().map(|line| line["X = ".len()..].replace('_', " ")));
    sentences.sort();
    sentences
}

#[test]
fn alternatives_comments_and_continued_lines() {
    let text = "# A comment.\n% start S\nA -> 'a' | \"b\" 'c' |\n\nS->A \\\n  S/NP-x Missing | A 'z' # More.\nS/NP-x -> 'd'";
    assert_eq!(language("g.cfg", text), ["a z", "b c z", "z"]);
}

#[test]
fn categories_may_have_the_names_of_built_ins() {
    let text = "S -> is length call phrase member\nis -> 'a'\nlength -> 'b'\ncall -> 'c'\nphrase -> 'd'\nmember -> 'e'";
    assert_eq!(language("g.cfg", text), ["a b c d e"]);
    assert_eq!(answers(&mut grammar("g.cfg", text), "length([a], N), X is N + 1"), ["N = 1, X = 2"]);
}

#[test]
fn features_become_arguments_in_the_order_of_their_names() {
    let mut session =
        grammar("g.fcfg", "V[TENSE=past, +AUX, PER=3] -> 'did'\nV[AUX=False, FORM='to be', ] -> 'be'");
    assert_eq!(
        answers(&mut session, "phrase('V'(A, F, P, T), [_])"),
        ["A = (+), P = 3, T = past", "A = (-), F = 'to be'"]
    );
}

#[test]
fn structures_without_a_name_unify_across_features() {
    let text = "S -> N[AGR=?a] V[SUBJ=?a]\n\
                N[AGR=[NUM=sg, PER=3]] -> 'she'\nN[AGR=agr[NUM=pl]] -> 'they'\n\
                V[SUBJ=[NUM=sg]] -> 'is'\nV[SUBJ=[PER=2]] -> 'are'\nV[SUBJ=other[]] -> 'odd'\nV[SUBJ=sg] -> 'never'";
    assert_eq!(language("g.fcfg", text), ["she is", "she odd", "they are"]);
}

#[test]
fn a_shared_structure_gathers_what_either_place_learns() {
    let text = "S -> X[A=[N=sg], B=[N=pl]] 'no' | X[A=[N=sg], B=[P=3]] 'yes'\nX[A=(1)[], B->(1)] -> 'x'";
    assert_eq!(language("g.fcfg", text), ["x yes"]);
}

#[test]
fn lists_unify_by_position() {
    let text = "S -> V[ARGS=[?x, pp]] X[C=?x]\nV[ARGS=[np, pp]] -> 'put'\nV[ARGS=[np]] -> 'see'\nX[C=np] -> 'it'\nX[C=s] -> 'so'";
    assert_eq!(language("g.fcfg", text), ["put it"]);
}

#[test]
fn a_slash_matches_only_a_slash() {
    let text =
        "S -> VP | 'what' VP/NP | 'where' VP/PP\nVP -> 'see' NP\nVP/?x -> 'see' NP/?x\nNP -> 'it'\nNP/NP ->";
    assert_eq!(language("g.fcfg", text), ["see it", "what see"]);
}

#[test]
fn errors_name_what_is_not_supported() {
    let deep = format!("S[{}{}] -> 'a'", "A=[".repeat(10_000), "]".repeat(10_000));
    let cases = [
        ("g.pcfg", "S -> A [0.5] | 'b' [0.5]\nA -> 'a' [1.0]"),
        ("g.fcfg", "S[SEM=<\\x.dog(x)>] -> 'a'\nS[SEM=<b>] -> 'b'"),
        (
            "g.fcfg",
            "S[A={a, b}] -> 'a'\nS[A=1, A=2] -> 'a'\nS[A=(1)[B->(1)]] -> 'a'\n?x -> 'a'\nS[A] -> 'a'\nS[A=b -> 'a'",
        ),
        ("g.fcfg", &deep),
        ("g.cfg", "S -> NP[NUM=sg]"),
        ("g.cfg", "S NP\nS -> 'a\nS → 'a'\nS -> ‘a’\nS ->\u{a0}'a'\n% a Prolog comment"),
        ("g.cfg", "%start T\nS -> 'a'"),
        ("g.cfg", "# Nothing."),
    ];
    let mut report = String::new();
    for (name, text) in cases {
        let Err(Error::Load(errors)) = Session::new().load_text(name, text) else { panic!("{text} loads") };
        for Diagnostic { message, location, .. } in errors {
            report += &format!("{}: {message}\n", location.unwrap());
        }
        report.push('\n');
    }
    insta::assert_snapshot!(report);
}

#[cfg(feature = "cli")]
mod parsing {
    use crate::common::{Scratch, nabla};

    #[test]
    fn trees_show_features_by_name() {
        let run = nabla(&["parse", "examples/agreement.fcfg", "which dogs does the cat see"]);
        insta::assert_snapshot!(run.stdout);
    }

    #[test]
    fn the_start_symbol_keeps_its_features_and_a_repeated_rule_counts_once() {
        let text = "%start is[+F]\nis[+F] -> 'a' | 'a'\nis[-F] -> 'b'\nis[+F]/X -> 'c'";
        let scratch = Scratch::with(&[("g.fcfg", text)]);
        assert_eq!(
            scratch.nabla(&["parse", "g.fcfg", "--show", "count", "a", "b", "c"]).stdout,
            "1 : a\n0 : b\n0 : c\n"
        );
        assert_eq!(scratch.nabla(&["parse", "g.fcfg", "a"]).stdout, "% 1 parse of: a\nis[+F] [a]\n");
    }

    #[test]
    fn a_renamed_category_is_known_by_its_own_name() {
        let scratch = Scratch::with(&[("g.cfg", "S -> is\nis -> 'a'")]);
        assert_eq!(
            scratch.nabla(&["parse", "g.cfg", "--start", "is", "a"]).stdout,
            "% 1 parse of: a\nis [a]\n"
        );
    }
}
