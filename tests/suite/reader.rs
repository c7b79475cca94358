//! Text to terms. The expected terms are those that SWI-Prolog 9 reads.

use nabla::{Diagnostic, Error, Session};

use crate::common::{answers, session};

/// Reads each text as an argument, and compares it with the same term in canonical syntax.
#[track_caller]
fn assert_reads(directives: &str, cases: &[(&str, &str)]) {
    let facts: String =
        cases.iter().zip(0..).map(|((text, _), number)| format!("t({number}, ({text})).\n")).collect();
    let mut session = session(&format!("{directives}\n{facts}"));
    for ((text, canonical), number) in cases.iter().zip(0..) {
        let goal =
            format!("t({number}, _T), with_output_to(string(_S), write_canonical(_T)), atom_codes(_S, C)");
        let codes = Vec::from_iter(canonical.chars().map(|c| (c as u32).to_string())).join(",");
        assert_eq!(answers(&mut session, &goal), [format!("C = [{codes}]")], "{text} should be {canonical}");
    }
}

fn errors(session: &mut Session, text: &str) -> Vec<Diagnostic> {
    match session.load_text("bad.pl", text) {
        Err(Error::Load(errors)) => errors,
        other => panic!("{text} should not load, but gave {other:?}"),
    }
}

#[test]
fn numbers() {
    assert_reads(
        "",
        &[
            ("0x1F + 0o17 + 0b101", "+(+(31,15),5)"),
            ("36'zz", "1295"),
            ("1_000_000 + 1 000", "+(1000000,1000)"),
            ("[0'a, 0''', 0'\\n, 0' , 0'é, 0'\\x41\\]", "[97,39,10,32,233,65]"),
            ("123456789012345678901234567890", "123456789012345678901234567890"),
            ("-9223372036854775808", "-9223372036854775808"),
            ("0xffffffffffffffffff", "4722366482869645213695"),
            (
                "[1.5e3, 1e10, 1E-2, 1.0Inf, -1.0Inf, 1.5NaN]",
                "[1500.0,10000000000.0,0.01,1.0Inf,-1.0Inf,1.5NaN]",
            ),
            ("[-1, - 1, -(1), +1, a-1, a - -1]", "[-1,-(1),-(1),+(1),-(a,1),-(a,-1)]"),
            ("-3^2", "^(-3,2)"),
        ],
    );
}

#[test]
fn a_long_integer_keeps_every_digit() {
    let mut session = session(&format!("n(1{}7).", "0".repeat(9_999)));
    assert_eq!(answers(&mut session, "n(_N), _N =:= 10^10000 + 7"), ["true"]);
}

#[test]
fn quoted_text() {
    assert_reads(
        "",
        &[
            ("'it''s'", "'it\\'s'"),
            ("'\\x41\\\\102\\\\u00e9\\s\\e'", "'ABé \\x1B\\'"),
            ("'a\\\nb\\c  \n  c'", "abc"),
            ("\"say \"\"no\"\"\"", "\"say \\\"no\\\"\""),
            ("`ab`", "[97,98]"),
            ("['[]', [], '{}', {}, [ ]]", "['[]',[],{},{},[]]"),
            ("'[|]'(a, b)", "[a|b]"),
        ],
    );
    assert_reads(":- set_prolog_flag(double_quotes, codes).", &[("\"ab\"", "[97,98]"), ("\"\"", "[]")]);
    assert_reads(":- set_prolog_flag(double_quotes, chars).", &[("\"ab\"", "[a,b]")]);
    assert_reads(":- set_prolog_flag(double_quotes, atom).", &[("\"a b\"", "'a b'")]);
}

#[test]
fn operators() {
    assert_reads(
        "",
        &[
            ("a :- b, c ; d -> e", ":-(a,;(','(b,c),->(d,e)))"),
            ("1 - 2 - 3 ^ 4 ^ 5", "-(-(1,2),^(3,^(4,5)))"),
            ("- a * b", "*(-(a),b)"),
            ("\\+ a = b", "\\+(=(a,b))"),
            ("- (a, b)", "-(','(a,b))"),
            ("-(a, b)", "-(a,b)"),
            ("f(a :- b, c)", "f(:-(a,b),c)"),
            ("[a :- b | c]", "[:-(a,b)|c]"),
            ("a | b", "'|'(a,b)"),
            ("[-, - - , * = *, - = a]", "[-,-(-),=(*,*),=(-,a)]"),
            ("dynamic a/1, mod/2", "dynamic(','(/(a,1),/(mod,2)))"),
            ("dynamic mod/2", "dynamic(/(mod,2))"),
            ("{a, b}", "{}(','(a,b))"),
            ("foo()", "foo()"),
            ("a /* b. */ + % c.\n d", "+(a,d)"),
        ],
    );
    assert_reads(
        ":- op(200, xf, done), op(300, yf, again), op(700, xfx, →), op(200, fy, neg).",
        &[("a done again again", "again(again(done(a)))"), ("neg neg a → b", "→(neg(neg(a)),b)")],
    );
}

#[test]
fn a_script_line_and_a_last_full_stop_need_nothing_after_them() {
    assert_eq!(answers(&mut session("#!/usr/bin/env nabla\np(1).%\np(2)."), "p(X)"), ["X = 1", "X = 2"]);
}

#[test]
fn many_variables_stay_apart() {
    let variables = Vec::from_iter((0..100).map(|number| format!("V{number}"))).join(",");
    let mut session =
        session(&format!("same([{variables}], [{variables}]).\nsame2([{variables}], [{variables}])."));
    assert_eq!(answers(&mut session, "numlist(1, 100, _L), same(_L, _M), same2(_M, _N), _L == _N"), ["true"]);
}

#[test]
fn errors_name_the_slip_and_its_place() {
    let texts = [
        "p(a b).",
        "p(a, ).",
        "p(a.",
        "p(a)).",
        "p([a).",
        "p([a|b, c]).",
        "p :- a = b = c.",
        "p :- q (a).",
        "p :- X(a).",
        "p(3rd).",
        "p(0xg).",
        "p(1e999).",
        "p(1r3).",
        "p('a\\qb').",
        "p('\\x110000\\').",
        "p(don't).",
        "p(\"abc).",
        "p. /* q.",
        "p(a)",
        "p(a)\nq(b).",
        "p(a).q(b).",
        "p(_{a: 1}).",
        "s --> [“the”].",
        "s --> [‘a’].",
        "s → np, vp.",
        "p :-\u{a0}q.",
        "p(a\u{200b}).",
        "p(\u{7}).",
    ];
    let mut session = Session::new();
    let mut report = String::new();
    for text in texts {
        for Diagnostic { message, location, .. } in errors(&mut session, text) {
            report += &format!("{text:?}\n    {}: {message}\n", location.unwrap());
        }
    }
    insta::assert_snapshot!(report);
}

#[test]
fn only_the_bad_clause_is_lost() {
    for (bad, kept) in
        [("p(a b, '. ').", 2), ("p(don't).", 2), ("p(\"a).", 2), ("p(a)", 2), ("p(a,\n'b).\np(3).", 3)]
    {
        let mut session = Session::new();
        let errors = errors(&mut session, &format!("p(1).\n{bad}\np('2')."));
        assert_eq!((errors.len(), answers(&mut session, "p(X)").len()), (1, kept), "{bad}");
    }
}

/// Loads a term of each shape, `size` deep or long, and writes it back.
fn assert_large_terms_read_back(size: usize) {
    let shapes = [
        format!("{}a{}", "f(".repeat(size), ")".repeat(size)),
        format!("{}a{}", "[".repeat(size), "]".repeat(size)),
        format!("{}a", "a^".repeat(size)),
        format!("{}a", "a-".repeat(size)),
        format!("{}-a", "- ".repeat(size)),
        format!("[{}0]", "0,".repeat(size * 10)),
    ];
    for text in shapes {
        let lines = answers(&mut session(&format!("t({text}).")), "t(X)");
        assert!(lines == [format!("X = {text}")], "{}", &text[..20]);
    }
    assert_eq!(
        answers(&mut session(&format!("t({}a{}).", "(".repeat(size), ")".repeat(size))), "t(X)"),
        ["X = a"]
    );
}

#[test]
fn depth_costs_no_native_stack() {
    assert_large_terms_read_back(20_000);
}

#[test]
#[ignore = "slow in a debug build"]
fn a_million_levels_and_ten_million_items() {
    assert_large_terms_read_back(1_000_000);
}

#[test]
fn corners_of_the_standard() {
    assert_reads("", &[("0'\\\n+'1", "+(0,1)")]);
    assert_reads(":- op(100, xfy, '.').", &[("1 .2", "[1|2]")]);
    let mut session = session(":- op(699, xf, >).");
    for text in ["t((-;)).", "t(a> >b).", "t(a> =b)."] {
        assert_eq!(errors(&mut session, text).len(), 1, "{text}");
    }
    assert_eq!(answers(&mut session, "X = [-({}), -({a}), +({a})]"), ["X = [-{},-{a},+{a}]"]);
}
