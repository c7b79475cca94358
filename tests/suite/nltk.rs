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

/// The category at the root of each parse.
#[track_caller]
fn roots(text: &str, sentence: &str) -> Vec<String> {
    let mut session = Session::new();
    session.load_text("g.fcfg", text).unwrap();
    let mut parser = session.parser(&nabla::ParseOptions::default()).unwrap();
    let roots =
        Vec::from_iter(parser.parse(sentence).unwrap().trees().map(|tree| tree.nodes()[0].label.clone()));
    assert_eq!(parser.count(sentence).unwrap(), (roots.len() as u64).into());
    roots
}

#[test]
fn expressions_are_reduced_without_capture_and_printed_as_nltk_prints_them() {
    let cases = [
        (r"\P.all x.(P(x) implies q(x))", r"\y.exists x.r(y,x)", "all x.(exists z1.r(x,z1) -> q(x))"),
        (
            r"\P.(P(aa) and P(bb) and not P(cc))",
            r"\x.exists y.r(x,y)",
            "(exists y.r(aa,y) & exists y.r(bb,y) & -exists y.r(cc,y))",
        ),
        (r"\T x.T(\y.see(x)(y))", r"\P.\e.P(e)", r"\x e.see(x,e)"),
        (r"\x.(x != aa | pp & qq <-> rr)", "bb", "((-(bb = aa) | (pp & qq)) <-> rr)"),
        (r"\P.(DRS([x],[owl(x)]) + P(x))", r"\y.([x],[hunt(y,x)])", "([x,z1],[owl(x), hunt(x,z1)])"),
        (
            r"\P.([],[(([x],[]) + P(x)) -> P(x)])",
            r"\y.([],[owl(y)])",
            "([],[(([x],[owl(x)]) -> ([],[owl(x)]))])",
        ),
        (r"\y.pair(y,@x)", "@x", "pair(@x,@x2)"),
    ];
    for (function, argument, expected) in cases {
        for application in ["?f(?a)", "app(?f, ?a)"] {
            let text = format!(
                "S[M=<{application}>] -> F[M=?f] A[M=?a]\nF[M=<{function}>] -> 'f'\nA[M=<{argument}>] -> 'a'"
            );
            assert_eq!(roots(&text, "f a"), [format!("S[M=<{expected}>]")]);
        }
    }
}

#[test]
fn expressions_are_compared_up_to_renaming_and_take_values_from_above() {
    let text = "S[M=?m] -> N[M=?m] N[M=?m] | V[M=?m, OBJ=?o] N[M=?o]\nV[M=<?x(it)>, OBJ=?x] -> 'is'\n\
                N[M=<\\x.owl(x)>] -> 'owl'\nN[M=<\\y.owl(y)>] -> 'hooter'\nN[M=<\\x.vole(x)>] -> 'vole'";
    assert_eq!(["owl hooter", "owl vole"].map(|sentence| roots(text, sentence).len()), [1, 0]);
    assert_eq!(roots(text, "is vole"), ["S[M=<vole(it)>]"]);
}

#[test]
fn a_reduction_without_end_is_an_error() {
    let mut session = grammar(
        "g.fcfg",
        "%start S\nS[M=<?f(?f)>] -> F[M=?f]\nF[M=<\\P.P(P)>] -> 'a'\nF[M=<\\P.P(P,P)>] -> 'b'",
    );
    let mut parser = session.parser(&nabla::ParseOptions::default()).unwrap();
    assert!(["a", "b"].iter().all(|sentence| matches!(parser.count(sentence), Err(Error::Fault(_)))));
}

#[test]
fn tuples_are_joined_and_sets_united() {
    let text = "S[T=(?a + and + ?b), U={?c + ?d}] -> X[T=?a, U=?c] X[T=?b, U=?d] | 'same' X[U={b, a}]\n\
                X[T=(1), U={a, b}] -> 'x'\nX[T=(<f(aa)>, 'c d'), U={b, c}] -> 'y'\nX[T=(/), U={/}] -> 'z'";
    assert_eq!(roots(text, "x y"), ["S[T=(1, and, f(aa), c d), U={a, b, c}]"]);
    assert_eq!(roots(text, "z z"), ["S[T=(and), U={/}]"]);
    assert_eq!(["same x", "same y"].map(|sentence| roots(text, sentence).len()), [1, 0]);
}

#[test]
fn derivations_that_nltk_merges_count_once() {
    assert_eq!(roots("S -> A[F=?x]\nS -> A[F=1]\nA[F=1] -> 'a'", "a").len(), 1);
    let text = "S -> NP[N=pl] | W[A=?a] | W[A=[N=sg]] | W[A=?b] | W\nNP[N=?n] -> X[N=?n]\nNP[N=pl] -> X[N=pl]\n\
                X[N=pl] -> 'owls'\nX -> 'sheep'\nW[A=[N=sg]] -> 'v'\nW[A=[N=sg, P=3]] -> 'w'\nW -> 'x'";
    assert_eq!(["owls", "sheep", "v", "w", "x"].map(|sentence| roots(text, sentence).len()), [1, 2, 2, 3, 4]);
}

#[test]
fn true_is_one_and_strings_have_escapes() {
    let pairs = [
        ("+F", "F=1", 1),
        ("F=0", "F=False", 1),
        ("+F", "F=2", 0),
        ("F=1", "F='1'", 0),
        ("F=None", "F='None'", 0),
        (r"F='it\'s'", r#"F="it's""#, 1),
        (r"F='\x41\u00e9\101\\n'", r"F=r'AéA\n'", 1),
    ];
    for (wanted, given, count) in pairs {
        assert_eq!(
            roots(&format!("S -> A[{wanted}]\nA[{given}] -> 'a'"), "a").len(),
            count,
            "{wanted} and {given}"
        );
    }
}

#[test]
fn a_variable_names_a_category_as_in_nltk() {
    let text = "S -> NP VP | ?y 'k'\n?c -> L[CAT=?c]\n?y -> 'y'\n?x -> ?x 'and' ?x\nL[CAT=NP] -> 'n'\nL[CAT=VP] -> 'v'\nL -> 'l'";
    assert_eq!(
        ["n v", "v n", "l v", "y k", "n k", "n and n v"].map(|sentence| roots(text, sentence).len()),
        [1, 0, 0, 1, 0, 0]
    );
}

#[test]
fn errors_name_what_is_not_supported() {
    let deep = format!("S[{}{}] -> 'a'", "A=[".repeat(10_000), "]".repeat(10_000));
    let cases = [
        (
            "g.fcfg",
            "S[A=<\\dog.f(dog)>] -> 'a'\nS[A=<f(x>] -> 'a'\nS[A=<f(x)] -> 'a'\nS[A=<a &>] -> 'a'\nS[A='\\x4'] -> 'a'",
        ),
        (
            "g.fcfg",
            "S[A={a b}] -> 'a'\nS[A=1, A=2] -> 'a'\nS[A=(1)[B->(1)]] -> 'a'\n[A=1] -> 'a'\nS[A] -> 'a'\nS[A=b -> 'a'",
        ),
        (
            "g.fcfg",
            &format!("S[A=<{}>] -> 'a'\nS[A=<{}a>] -> 'a'", "(".repeat(10_000), "a & ".repeat(10_000)),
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
    fn the_meaning_of_the_start_symbol_may_have_a_free_variable() {
        for meaning in ["x", "walk(x)", "P(john)"] {
            let scratch = Scratch::with(&[("g.fcfg", &format!("S[SEM=<{meaning}>] -> 'a'"))]);
            let run = scratch.nabla(&["parse", "g.fcfg", "a"]);
            assert_eq!(run.stdout, format!("% 1 parse of: a\nS[SEM=<{meaning}>] [a]\n"));
        }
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
