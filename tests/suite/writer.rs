//! Terms to text. The expected texts are those that SWI-Prolog 9 writes.

use nabla::{Session, Value};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::common::{answers, session};

const OPERATORS: &str = ":- op(700, xfx, likes), op(200, fy, neg), op(200, xf, done), op(300, yf, again), \
                         op(500, fx, ~), op(500, yfx, ~), op(200, xfy, 'odd one').";

#[track_caller]
fn output(session: &mut Session, goal: &str) -> String {
    let answer =
        session.query(&format!("with_output_to(string(S), ({goal}))")).unwrap().next().unwrap().unwrap();
    match answer.get("S") {
        Some(Value::String(text)) => text.to_string(),
        other => panic!("{goal} wrote {other:?}"),
    }
}

#[test]
fn writeq_gives_these_texts_back() {
    let texts = [
        "'\\n\\x301\\'",
        "'e\\x301\\'",
        "- 1",
        "- -1",
        "- - 1",
        "-a",
        "- -a",
        "1- -1",
        "1-(2-3)",
        "(- 3)^2",
        "-3^2",
        "- 3^2",
        "2** -1",
        "+1",
        "- (-)",
        "(-)-(-)",
        "\\+a",
        "\\+ (a,b)",
        "\\+[a]",
        "\\+ {a}",
        "- (a+b)",
        "(-a)^b",
        "[-,:-]",
        "a=(\\+)",
        "f((a:-b),(c,d))",
        "[(a:-b)|c]",
        "a:-b,c;d->e",
        "a|b",
        "{a:-b}",
        "1 mod 2",
        "a is -1",
        "f(a)is[b]",
        "dynamic a,b",
        "a:b:c",
        ":- (:-a)",
        "a likes 'B'",
        "neg neg a",
        "a done again",
        "foo()",
        "{}(a,b)",
        "['[]',[],{},'',' ','.','/*',//*,',','|',;,!,'_a','É',é,日本,'a b']",
        "\"a'b\\\"\\n\"",
        "'\\x1B\\\\a\\t\\x7F\\\\xA0\\\\x200B\\\\\\'",
        "[0.1,1.0e+22,1.0e+15,100000000000000.0,0.0001,1.0e-5,-0.0,1.0Inf,5.0e-324]",
    ];
    let mut session = session(OPERATORS);
    for text in texts {
        assert_eq!(output(&mut session, &format!("writeq(({text}))")), text);
    }
}

#[test]
fn options() {
    let mut session = Session::new();
    for (goal, text) in [
        ("write(['A b', \"c\", 1 - 'B'])", "[A b,c,1-B]"),
        ("print(f('$VAR'(1), '$VAR'(27)))", "f(B,B1)"),
        ("write_canonical([_X, _, _X, 1 + '$VAR'(1)])", "[A,_,A,+(1,'$VAR'(1))]"),
        ("write_term([a + b, f(x, y)], [ignore_ops(true)])", "[+(a,b),f(x,y)]"),
        ("write_term([a + b, (a, b)], [spacing(next_argument)])", "[a+b, (a, b)]"),
        ("write_term(a = b, [priority(699)])", "(a=b)"),
        ("write_term([1, 2, 3, 4, 5], [max_depth(3)])", "[1,2|...]"),
        ("write_term([[1, 2, 3], [a, b]], [max_depth(4)])", "[[1,2|...],[a|...]]"),
        ("write_term(f(g(h(i(j)))), [max_depth(3)])", "f(g(h(...)))"),
        ("write_term(a + b + c + d + e + f, [max_depth(3)])", "... + ... + e+f"),
    ] {
        assert_eq!(output(&mut session, goal), text, "{goal}");
    }
}

#[test]
fn a_cyclic_term_is_written_as_equations() {
    let mut session = session("knot(T) :- L = [a, b], T = f(x, L), setarg(1, T, T), setarg(2, L, L).");
    assert_eq!(output(&mut session, "forall(knot(_T), writeq(_T))"), "@(S_1,[S_1=f(S_1,S_2),S_2=[a|S_2]])");
}

#[test]
fn clauses_are_laid_out_a_goal_a_line() {
    let goal = "portray_clause((p(_X, _, \"s\") :- q(_X), (a -> b, c ; d *-> e ; f), \\+ (a, b), \\+ a, \
                findall(_Y, (a(_Y), b), _), !)), portray_clause((s --> [a], {b, c}, (d ; e))), portray_clause(+)";
    insta::assert_snapshot!(output(&mut Session::new(), goal));
}

/// A term in canonical syntax, of the names that are hardest to write.
fn canonical_term() -> impl Strategy<Value = String> {
    let names = [
        "a",
        "'A'",
        "[]",
        "'[]'",
        "{}",
        "''",
        "','",
        "'|'",
        ";",
        "!",
        "'.'",
        "-",
        "+",
        "*",
        "^",
        "=",
        ":-",
        "->",
        "\\+",
        "\\",
        "mod",
        "is",
        "dynamic",
        "likes",
        "neg",
        "done",
        "again",
        "~",
        "'odd one'",
        "'[|]'",
        "é",
        "e",
        "$",
    ];
    let name = move || prop::sample::select(names.to_vec());
    let codes = |text: String| text.chars().map(|c| format!("\\x{:x}\\", c as u32)).collect::<String>();
    let leaf = prop_oneof![
        6 => name().prop_map(|name| format!("({name})")),
        3 => (-2..3).prop_map(|number: i32| number.to_string()),
        1 => any::<i128>().prop_map(|number| number.to_string()),
        1 => any::<f64>().prop_map(|number| format!("{number:e}")),
        1 => any::<String>().prop_map(move |text| format!("'{}'", codes(text))),
        1 => "[\\x00-\\x7f]{0,3}".prop_map(move |text| format!("'{}'", codes(text))),
        1 => "[\\x00-\\x7f]{0,3}".prop_map(move |text| format!("\"{}\"", codes(text))),
    ];
    leaf.prop_recursive(5, 24, 2, move |inner| {
        (name(), prop::collection::vec(inner, 1..3))
            .prop_map(|(name, args)| format!("{name}({})", args.join(",")))
    })
}

proptest! {
    #![proptest_config(Config { cases: 20, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn writeq_reads_back(terms in prop::collection::vec(canonical_term(), 1..100)) {
        let facts: String = terms.iter().map(|term| format!("t({term}).\n")).collect();
        let mut session = session(&format!("{OPERATORS}\n{facts}"));
        let goal = "t(T), format(string(S), '~q', [T]), \\+ catch((term_string(_U, S), _U == T), _, fail)";
        prop_assert_eq!(answers(&mut session, goal), Vec::<String>::new());
    }
}
