//! Precedence by declaration.

use nabla::{Count, ParseOptions, Session, Transformation};

use crate::common::{
    Dice, Scratch, Transcript, answers, check_seeds, programs_to_vary, repository, session, varied_sessions,
};

const ARITHMETIC: &str = r#":- precedence(e//1, [right(["^"]), prefix(["-"]), left(["*", "/"]), left(["+", "-"]), none(["<"])]).
e(lt(A, B)) --> e(A), "<", e(B).
e(add(A, B)) --> e(A), "+", e(B).
e(sub(A, B)) --> e(A), "-", e(B).
e(mul(A, B)) --> e(A), "*", e(B).
e(div(A, B)) --> e(A), "/", e(B).
e(pow(A, B)) --> e(A), "^", e(B).
e(neg(A)) --> "-", e(A).
e(E) --> "(", e(E), ")".
e(N) --> [C], { between(0'0, 0'9, C), N is C - 0'0 }.
"#;

#[track_caller]
fn readings(session: &mut Session, text: &str) -> String {
    answers(session, &format!("phrase(e(E), {text:?})")).join("; ").replace("E = ", "")
}

fn by_characters() -> ParseOptions {
    let mut options = ParseOptions::default();
    options.chars = true;
    options
}

#[test]
fn a_declaration_leaves_one_parse() {
    for (variation, mut session) in varied_sessions(ARITHMETIC) {
        for (text, tree) in [
            ("1-2-3*4", "sub(sub(1,2),mul(3,4))"),
            ("-2^3^4", "neg(pow(2,pow(3,4)))"),
            ("2^-3^4*5", "mul(pow(2,neg(pow(3,4))),5)"),
            ("(1<2)<--3", "lt(lt(1,2),neg(neg(3)))"),
            ("1<2<3", ""),
        ] {
            assert_eq!(readings(&mut session, text), tree, "{text} under {variation:?}");
        }
    }
}

#[test]
fn an_operator_is_any_stretch_of_a_body() {
    const ATOMS: &str = r#"e(X) --> [C], { code_type(C, lower), char_code(X, C) }.
        t(Text) --> Text.  ws --> [].  sign(+) --> "+".  sign(*) --> "*"."#;
    for (levels, rules, text, tree) in [
        (
            r#"left([t("*")]), left([t("+")])"#,
            r#"e(A+B) --> e(A), t("+"), e(B).  e(A*B) --> e(A), t("*"), e(B)."#,
            "a+b*c+d",
            "a+b*c+d",
        ),
        (
            r#"left(["*"]), right(["+"])"#,
            r#"e(A+B) --> e(A), ws, "+", ws, e(B).  e(A*B) --> e(A), ws, `*`, e(B)."#,
            "a*b+c+d",
            "a*b+(c+d)",
        ),
        (
            r#"left(["*"]), left(["+", "-"])"#,
            r#"e(T) --> e(A), ("+", {T = A+B} | "-", {T = A-B}), e(B) | e(A), "*", e(B), {T = A*B} | "0", {T = 0}."#,
            "a-0*c+d",
            "a-0*c+d",
        ),
        (
            "left([sign(*)]), left([sign(+)])",
            "e(T) --> e(A), sign(Op), e(B), { T =.. [Op, A, B] }.",
            "a+b*c+d",
            "a+b*c+d",
        ),
        ("right([sign(_)])", "e(T) --> e(A), sign(Op), e(B), { T =.. [Op, A, B] }.", "a*b+c", "a*(b+c)"),
        (
            r#"left(["<"]), left(["<="])"#,
            r#"e(l(A,B)) --> e(A), "<", e(B).  e(q(A,B)) --> e(A), "<", "=", e(B)."#,
            "a<=b<c",
            "q(a,l(b,c))",
        ),
        (
            r#"left([[]]), left(["+"])"#,
            r#"e(ap(A,B)) --> e(A), e(B).  e(A+B) --> e(A), "+", e(B)."#,
            "fxy+gz",
            "ap(ap(f,x),y)+ap(g,z)",
        ),
        (
            r#"postfix(["["]), right(["?"])"#,
            r#"e(if(A,B,C)) --> e(A), "?", e(B), ":", e(C).  e(at(A,I)) --> e(A), "[", e(I), "]"."#,
            "a?b?c:d:e?f:g[h]",
            "if(a,if(b,c,d),if(e,f,at(g,h)))",
        ),
        (
            r#"left(["+"])"#,
            r#"e(A+B) --> e(A), "+", e(B).  e(zero, [0'0|Rest], Rest)."#,
            "0+a+0",
            "zero+a+zero",
        ),
    ] {
        let mut session = session(&format!("{rules}\n{ATOMS}\n:- precedence(e//1, [{levels}])."));
        assert_eq!(readings(&mut session, text), tree, "{rules}");
    }
}

#[test]
fn an_operator_that_is_not_declared_stays_ambiguous() {
    let mut session = session(&format!(r#"{ARITHMETIC} e(rem(A, B)) --> e(A), "%", e(B)."#));
    let mut parser = session.parser(&by_characters()).unwrap();
    assert_eq!(parser.count("1*2*3").unwrap(), 1.into());
    let forest = parser.parse("1%2*3").unwrap();
    assert_eq!(forest.count(), 2.into());
    let advice = Vec::from_iter(forest.ambiguities().map(|ambiguity| ambiguity.advice));
    assert_eq!(advice, [Some("the precedence declaration of e//1 lacks an operator of these rules".into())]);
}

#[test]
fn a_directive_sees_the_levels_of_the_rules_before_it() {
    let mut session = session(
        r#":- precedence(e//1, [left(["+"])]).  :- discontiguous e//1.
        e(A+B) --> e(A), "+", e(B).  e(a) --> "a".
        :- findall(E, phrase(e(E), "a+a+a"), All), assertz(seen(All)).
        e(b) --> "b"."#,
    );
    assert_eq!(answers(&mut session, "seen(All)"), ["All = [a+a+a]"]);
    assert_eq!(readings(&mut session, "a+b+a"), "a+b+a");
}

#[test]
fn loading_again_replaces_the_levels() {
    let mut session = session(ARITHMETIC);
    session.load_text("test.pl", &ARITHMETIC.replace(r#"left(["+", "-"])"#, r#"right(["+", "-"])"#)).unwrap();
    assert_eq!(readings(&mut session, "1-2-3"), "sub(1,sub(2,3))");
    session.load_text("test.pl", ARITHMETIC.split_once('\n').unwrap().1).unwrap();
    assert_eq!(session.parser(&by_characters()).unwrap().count("1-2-3").unwrap(), 2.into());
}

#[test]
fn a_listing_has_the_rules_of_every_level() {
    let rules = session(ARITHMETIC).listing(Some("e//1")).unwrap();
    let lines = Vec::from_iter(rules.iter().map(|rule| rule.location.as_ref().unwrap().line()));
    assert!((2..=10).all(|line| lines.contains(&line)), "{lines:?}");
}

#[test]
fn a_programs_own_precedence_is_called() {
    let mut session = session("precedence(Op, N) :- assertz(level(Op, N)).  :- precedence(plus, 500).");
    assert_eq!(answers(&mut session, "level(plus, N)"), ["N = 500"]);
}

#[test]
fn generation_keeps_to_the_declaration() {
    let mut session = session(":- precedence(e//0, [none([[<]])]).  e --> e, [<], e | [n].");
    let mut parser = session.parser(&ParseOptions::default()).unwrap();
    assert_eq!(parser.sentences().collect::<Result<Vec<_>, _>>().unwrap(), ["n", "n < n"]);
}

#[test]
fn work_is_linear_in_the_number_of_operators() {
    let loose =
        ARITHMETIC.replace(r#"none(["<"])"#, r#"none(["<"]), prefix(["!"])"#) + r#"e(not(A)) --> "!", e(A)."#;
    for (program, piece) in
        [(ARITHMETIC, "1+2*-3-"), (ARITHMETIC, "2^"), (ARITHMETIC, "-"), (&loose, "1*2+"), (&loose, "!1+")]
    {
        let mut session = session(program);
        let [short, long] = [100, 400].map(|times| {
            let text = piece.repeat(times) + "1";
            assert_eq!(session.parser(&by_characters()).unwrap().count(&text).unwrap(), 1.into());
            session.stats().steps
        });
        assert!(long < 5 * short, "{piece}: {short} steps, and then {long}");
    }
}

#[test]
fn wrong_declarations() {
    let rules = r#"e --> e, "+", e.  e --> e, t(`*`), e.  e --> "n".  t(Codes) --> Codes."#;
    let message = |declaration: &&str| {
        let error = Session::new().load_text("g.pl", &format!("{declaration}\n{rules}")).unwrap_err();
        format!("{declaration}\n{error}\n")
    };
    let declarations = [
        r#":- precedence(e//0, [left(["*"]), left(["+"])])."#,
        r#":- precedence(e//0, [prefix(["+"])])."#,
        r#":- precedence(e//1, [left(["+"])])."#,
        r#":- precedence(e, [left(["+"])])."#,
        r#":- precedence(e//0, [left("+")])."#,
        r#":- precedence(e//0, [nonassoc(["+"])])."#,
        r#":- precedence(e//0, [left(["+"]), right([`+`])])."#,
        r#":- precedence(e//0, [left(["+"])]).  :- precedence(e//0, [left([t(`*`)])])."#,
        r#":- dynamic e//0.  :- precedence(e//0, [left(["+"])])."#,
    ];
    insta::assert_snapshot!(Vec::from_iter(declarations.iter().map(message)).join("\n"));
}

#[cfg(feature = "cli")]
#[test]
fn what_is_shown_has_the_users_own_rules() {
    let scratch =
        Scratch::with(&[("e.pl", ARITHMETIC), ("plain.pl", ARITHMETIC.split_once('\n').unwrap().1)]);
    let run = |args: &[&str]| {
        let run = scratch.nabla(args);
        format!("$ nabla {}\n{}{}", args.join(" "), run.stdout, run.stderr)
    };
    insta::assert_snapshot!(
        [
            run(&["parse", "e.pl", "--chars", "1+2^-3"]),
            run(&["parse", "e.pl", "--chars", "1+2", "--show", "forest"]),
            run(&["parse", "e.pl", "--chars", "1", "--show", "count", "--start", "_"]),
            run(&["e.pl", "--why", "-q", "phrase(e(E), `-1`)"]),
            run(&["parse", "plain.pl", "--chars", "1+2*3", "--limit", "1"]),
            run(&["transform", "e.pl", "--to", "levels"]),
        ]
        .join("\n")
    );
}

#[test]
fn the_example_language_runs() {
    let mut session = session(&std::fs::read_to_string(repository("examples/formulas/formulas.pl")).unwrap());
    let (output, file) = (Transcript::of_output(&mut session), repository("examples/formulas/savings.txt"));
    assert_eq!(answers(&mut session, &format!("run({file:?})")), ["true"]);
    assert_eq!(output.text(), "2000\n-1.0\n");
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Left,
    Right,
    None,
    Prefix,
    Postfix,
}

/// A level with one operator. The same word may be a prefix operator and one of another kind.
struct Level {
    kind: Kind,
    word: String,
}

fn random_levels(dice: &mut Dice) -> Vec<Level> {
    let kinds = [Kind::Left, Kind::Right, Kind::None, Kind::Prefix, Kind::Postfix];
    let (mut prefixes, mut others) = (0.., 0..);
    let level = |_| {
        let kind = dice.pick(&kinds);
        let numbers = if kind == Kind::Prefix { &mut prefixes } else { &mut others };
        Level { kind, word: format!("o{}", numbers.next().unwrap()) }
    };
    (0..5).map(level).collect()
}

fn grammar_of(levels: &[Level]) -> String {
    let (mut declared, mut rules) = (Vec::new(), String::new());
    for Level { kind, word } in levels {
        declared
            .push(format!("{}([[{word}]])", ["left", "right", "none", "prefix", "postfix"][*kind as usize]));
        rules += &match kind {
            Kind::Prefix => format!("e(pre({word},A)) --> [{word}], e(A).\n"),
            Kind::Postfix => format!("e(post({word},A)) --> e(A), [{word}].\n"),
            _ => format!("e({word}(A,B)) --> e(A), [{word}], e(B).\n"),
        };
    }
    format!(":- precedence(e//1, [{}]).\n{rules}e(n) --> [n].\n", declared.join(", "))
}

/// The levels of some operators, and `None` for an operand.
fn random_expression(dice: &mut Dice, levels: &[Level]) -> Vec<Option<usize>> {
    let (mut tokens, mut wants_operand) = (Vec::new(), true);
    for _ in 0..2 + dice.below(8) {
        let level = dice.below(levels.len());
        let is_prefix = levels[level].kind == Kind::Prefix;
        if wants_operand && !is_prefix {
            tokens.push(None);
        }
        if wants_operand || !is_prefix {
            tokens.push(Some(level));
            wants_operand = levels[level].kind != Kind::Postfix;
        }
    }
    tokens.extend(wants_operand.then_some(None));
    tokens
}

/// Dijkstra's shunting yard.
fn reference_tree(levels: &[Level], tokens: &[Option<usize>]) -> Option<String> {
    let (mut operands, mut operators) = (Vec::<String>::new(), Vec::<usize>::new());
    let reduce = |operands: &mut Vec<String>, Level { kind, word }: &Level| {
        let last = operands.pop().unwrap();
        let tree = match kind {
            Kind::Prefix => format!("pre({word},{last})"),
            Kind::Postfix => format!("post({word},{last})"),
            _ => format!("{word}({},{last})", operands.pop().unwrap()),
        };
        operands.push(tree);
    };
    for &token in tokens {
        let Some(level) = token else {
            operands.push("n".into());
            continue;
        };
        let kind = levels[level].kind;
        let yields =
            |top: &mut usize| kind != Kind::Prefix && (*top < level || (*top == level && kind == Kind::Left));
        while let Some(top) = operators.pop_if(yields) {
            reduce(&mut operands, &levels[top]);
        }
        match kind {
            Kind::None if operators.last() == Some(&level) => return None,
            Kind::Postfix => reduce(&mut operands, &levels[level]),
            _ => operators.push(level),
        }
    }
    operators.into_iter().rev().for_each(|top| reduce(&mut operands, &levels[top]));
    operands.pop()
}

#[test]
fn declarations_agree_with_an_operator_precedence_parser() {
    check_seeds(programs_to_vary(40, 600), |mut dice| {
        let levels = random_levels(&mut dice);
        let grammar = grammar_of(&levels);
        let scratch = Scratch::with(&[("g.pl", &grammar)]);
        let plain = session("").transform(scratch.path("g.pl"), Transformation::Levels).unwrap();
        let mut sessions = [session(&grammar), session(&plain)];
        for _ in 0..8 {
            let tokens = random_expression(&mut dice, &levels);
            let words =
                Vec::from_iter(tokens.iter().map(|token| token.map_or("n", |level| &levels[level].word)));
            let expected = Vec::from_iter(reference_tree(&levels, &tokens).map(|tree| format!("E = {tree}")));
            for session in &mut sessions {
                let found = answers(session, &format!("phrase(e(E), [{}])", words.join(",")));
                let count =
                    session.parser(&ParseOptions::default()).unwrap().count(&words.join(" ")).unwrap();
                if found != expected || count != Count::from(expected.len() as u64) {
                    return Err(format!(
                        "{grammar}{words:?}: {count} parses, {found:?} and not {expected:?}"
                    ));
                }
            }
        }
        Ok(())
    });
}
