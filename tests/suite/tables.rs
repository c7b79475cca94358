//! Tables of facts: the forms that their files take, their columns beside clauses, and answers as CSV and JSON.

use nabla::{Error, Session, Value};

use crate::common::{Scratch, Transcript, answers, check_seeds, session};

const ROADS: &str = "from,to,km\nparis,lyon,465.5\nlyon,zürich,410\n\"a, \"\"b\"\"\",paris,-3\n";
const FACTS: &str = r#"[[paris,lyon,465.5],[lyon,zürich,410],['a, "b"',paris,-3]]"#;

/// The rows that a file gives, and the messages of loading it.
fn load(name: &str, bytes: impl AsRef<[u8]>) -> (String, String) {
    let (scratch, mut session) = (Scratch::with(&[]), session(""));
    let messages = Transcript::of_messages(&mut session);
    scratch.write(name, bytes);
    assert!(matches!(session.load_file(scratch.path(name)), Ok(()) | Err(Error::Load(_))));
    let goal = "findall(_Row, (current_predicate(road, _Head), _Head, _Head =.. [_|_Row]), Rows)";
    let rows = answers(&mut session, goal).concat().replace("Rows = ", "");
    (rows, messages.text().replace(&scratch.path("").display().to_string(), ""))
}

#[test]
fn every_form_of_a_file_gives_the_clean_facts() {
    let utf16 =
        |bytes: fn(u16) -> [u8; 2]| Vec::from_iter(format!("\u{feff}{ROADS}").encode_utf16().flat_map(bytes));
    let tabs = "paris\tlyon\t465.5\nlyon\tzürich\t410\na, \"b\"\tparis\t-3\n";
    let semicolons = "from;to;km\nparis;lyon;465,5\nlyon;zürich;410\n\"a, \"\"b\"\"\";paris;-3\n";
    let forms: [(&str, &str, Vec<u8>); 20] = [
        ("clean", "road.csv", ROADS.into()),
        ("byte-order mark", "road.csv", format!("\u{feff}{ROADS}").into()),
        ("CRLF", "road.csv", ROADS.replace('\n', "\r\n").into()),
        ("CR", "road.csv", ROADS.replace('\n', "\r").into()),
        ("no last line end", "road.CSV", ROADS.trim_end().into()),
        ("UTF-16LE", "road.csv", utf16(u16::to_le_bytes)),
        ("UTF-16BE", "road.csv", utf16(u16::to_be_bytes)),
        ("Windows-1252", "road.csv", ROADS.chars().map(|c| c as u8).collect()),
        ("semicolons", "road.csv", semicolons.into()),
        ("stated separator", "road.csv", format!("sep=;\n{semicolons}").into()),
        ("quoted", "road.csv", ROADS.replace("paris", "\"paris\"").replace("410", "\"410\"").into()),
        ("spaces", "road.csv", ROADS.replace(",paris", " , \"paris\"").replace(",lyon", ", lyon ").into()),
        ("title", "road.csv", format!("Roads, 2024\n{ROADS}").into()),
        ("padded title", "road.csv", format!("Roads,,\n,,\n{ROADS}").into()),
        ("blank rows", "road.csv", format!("\n{}", ROADS.replace('\n', "\n\n,,\n  \n")).into()),
        ("trailing separators", "road.csv", ROADS.replace('\n', ",\n").into()),
        ("no header", "road.csv", ROADS.replace("from,to,km\n", "").into()),
        ("TSV", "road.tsv", format!("from\tto\tkm\n{tabs}").into()),
        ("tabs in a CSV", "road.csv", format!("from\tto\tkm\n{tabs}").into()),
        ("Soufflé", "road.facts", tabs.into()),
    ];
    for (form, name, bytes) in forms {
        let (rows, messages) = load(name, bytes);
        assert_eq!(rows, FACTS, "{form}: {messages}");
        assert_eq!(
            messages.is_empty(),
            !form.contains("title") && form != "Windows-1252",
            "{form}: {messages}"
        );
    }
}

#[test]
fn a_column_is_numbers_only_if_all_its_cells_are() {
    let (rows, _) = load("road.facts", "12\t1\t1e3\t0\t+4\n007\t\t100000000000000000000\t-0.5\t5\n");
    assert_eq!(rows, "[['12',1,1000.0,0,'+4'],['007','',100000000000000000000,-0.5,'5']]");
    assert_eq!(load("road.csv", "a;b\n1.234;2,5\n12.345,5;3\n").0, "[[1234,2.5],[12345.5,3]]");
    let late = format!("{}x\n", "1\n".repeat(5000));
    assert_eq!(load("road.facts", late).0, format!("[{}[x]]", "['1'],".repeat(5000)));
}

#[test]
fn quotes_hold_line_ends_and_a_stray_one_costs_no_other_row() {
    assert_eq!(load("road.csv", "a,n\n\"x\ny\",1\n\" z\",2\n").0, r"[['x\ny',1],[' z',2]]");
    assert_eq!(load("road.facts", "\"x\t1\n\"y\" z\t2\n\"w\"\t3\n").0, r#"[['"x',1],['"y" z',2],[w,3]]"#);
}

#[test]
fn guesses_and_faults_are_told_with_their_lines() {
    let texts = [
        "parent,child\nann,bob\nbob,cy\n",
        "ann,bob\nbob,cy\n",
        "a,n\nx,1\ny\nz,3,4\n\"w,5\nv,6\n",
        "a,n\nx,1\ny,N/A\nz,3\n",
        "a,n\nx,\"1,234\"\n",
        "land,2019,2020\nfr,1,2\n",
    ];
    let told = texts.map(|text| load("road.csv", text)).map(|(rows, messages)| format!("{rows}\n{messages}"));
    insta::assert_snapshot!(told.join("\n"));
}

#[test]
fn a_table_is_loaded_with_options_and_again() {
    let scratch = Scratch::with(&[("kin.txt", "ann,bob\ncy,di\n"), ("none.facts", "")]);
    let file = scratch.path("kin.txt");
    let mut session = session("lonely(X) :- none(X, _).");
    assert!(session.holds(&format!("load_table({file:?}, [header(false), name(parent)])")).unwrap());
    assert_eq!(answers(&mut session, "parent(X, _)"), ["X = ann", "X = cy"]);
    scratch.write("kin.txt", "ed,flo\ngus,hal\n");
    session.load_file(file).unwrap();
    assert_eq!(answers(&mut session, "parent(X, _)"), ["X = ed", "X = gus"]);
    session.load_file(scratch.path("none.facts")).unwrap();
    assert!(!session.holds("lonely(_)").unwrap());
}

#[test]
fn columns_behave_as_the_clauses_would() {
    const RULES: &str = ":- dynamic e/2. p(X, Y) :- e(X, Y). p(X, Y) :- p(X, Z), e(Z, Y).";
    const GOALS: [&str; 12] = [
        "findall(X-Y, e(X, Y), L)",
        "findall(X, (e(1, X) ; e(X, 2) ; e(X, X) ; e(3, 3) ; e(f(X), _)), L)",
        "findall(X-Y, p(X, Y), L)",
        "findall(Y, limit(3, p(1, Y)), L)",
        "findall(X, retract(e(X, 1)), L)",
        "findall(X, (e(X, Y), retractall(e(Y, _))), L)",
        "findall(X, (e(X, 2), assertz(e(X, 2))), L)",
        "asserta(e(4, 0))",
        "findall(X-B, clause(e(0, X), B), L)",
        "predicate_property(e(_, _), number_of_clauses(N))",
        "with_output_to(string(S), listing(e/2))",
        "findall(X, (p(X, 3), assertz(e(9, 3))), L)",
    ];
    check_seeds(40, |mut dice| {
        let (mut columns, mut clauses) = (session(RULES), session(RULES));
        for _ in 0..8 {
            if dice.below(3) == 0 {
                let rows = Vec::from_iter(
                    (0..dice.below(12)).map(|_| [(); 2].map(|()| Value::from(dice.below(5) as i64))),
                );
                rows.iter().for_each(|row| clauses.add_fact("e", row.clone()).unwrap());
                columns.add_facts("e", rows).unwrap();
            }
            let (goal, has_proofs) = (dice.pick(&GOALS), dice.below(8) == 0);
            let [found, expected] = [&mut columns, &mut clauses].map(|session| {
                session.set_proofs(has_proofs);
                answers(session, goal)
            });
            if found != expected {
                return Err(format!("{goal}: {found:?} is not {expected:?}"));
            }
        }
        Ok(())
    });
}

#[cfg(feature = "cli")]
#[test]
fn a_grammar_takes_its_words_from_a_table() {
    let scratch = Scratch::with(&[("noun.facts", "cat\ndog\n"), ("s.pl", "s --> [W], { noun(W) }, [runs].")]);
    scratch.write("all.pl", ":- consult('noun.facts'), consult(s).");
    assert_eq!(scratch.nabla(&["parse", "all.pl", "dog runs", "--show", "count"]).status, 0);
    let rejection = scratch.nabla(&["parse", "all.pl", "dog dog"]).stderr;
    assert!(rejection.contains("expected `runs`") && !rejection.contains("no rule"), "{rejection}");
}

#[test]
fn rows_that_are_ragged_or_open_add_nothing() {
    let mut session = Session::new();
    let mut refusal = |rows: [Vec<Value>; 2]| session.add_facts("e", rows).unwrap_err().to_string();
    assert_eq!(
        refusal([vec![1.into(), 2.into()], vec![3.into()]]),
        "error: row 2 of e has 1 value, and the first has 2"
    );
    assert_eq!(refusal([vec![1.into()], vec![Value::Variable(0)]]), "error: row 2 of e has a variable in it");
    assert!(!session.holds("current_predicate(e/_)").unwrap());
}

#[test]
fn the_library_reads_and_writes_rows_as_terms() {
    let (scratch, mut session) = (Scratch::with(&[]), session(":- use_module(library(csv))."));
    let file = scratch.path("out.csv");
    let goal = format!(r#"csv_write_file({file:?}, [r(a, 1), r('b,"c"', 2.5)]), csv_read_file({file:?}, R)"#);
    assert_eq!(answers(&mut session, &goal), [r#"R = [row(a,1),row('b,"c"',2.5)]"#]);
    assert_eq!(std::fs::read_to_string(&file).unwrap(), "a,1\r\n\"b,\"\"c\"\"\",2.5\r\n");
    scratch.write("out.csv", "a; 1\nb\n");
    let options = "separator(0';), functor(f), strip(true), convert(false)";
    let goal = format!("csv_read_file({file:?}, R, [{options}, match_arity(false)])");
    assert_eq!(answers(&mut session, &goal), ["R = [f(a,'1'),f(b)]"]);
    let goal = format!("catch(csv_read_file({file:?}, _, [{options}]), error(E, _), true)");
    assert_eq!(answers(&mut session, &goal), ["E = domain_error(row_arity(2),1)"]);
}

#[cfg(feature = "cli")]
#[test]
fn answers_go_out_as_csv_and_as_typed_json() {
    let scratch = Scratch::with(&[("road.csv", ROADS), ("kin.csv", "ann,bob\ncy,di\n")]);
    let printed = |args: &[&str]| scratch.nabla(args).stdout;
    let roads = printed(&["road.csv", "-q", "road(From, To, Km)", "--format", "csv"]);
    assert_eq!(roads, ROADS.replace("from,to,km", "From,To,Km"));
    let formulas = printed(&["-q", r#"member(X, ['=1+1', "@a", -2, - a, f('B'), _])"#, "--format", "csv"]);
    assert_eq!(formulas, "X\n'=1+1\n'@a\n-2\n'-a\nf('B')\n\"\"\n");
    let none = scratch.nabla(&["-q", "member(X, [])", "--format", "csv"]);
    assert_eq!((&none.stdout[..], none.status), ("X\n", 1));
    assert_eq!(printed(&["kin.csv", "--no-header", "-q", "kin(X, _)"]), "X = ann\nX = cy\n");
    assert!(printed(&["road.csv", "-q", "road(lyon, X, _)", "--why"]).contains("road.csv:3"));
    let json = printed(&["-q", r#"X = [1, 2.5, 'A b', "s", [], f(x), _], Y = '7'"#, "--format", "json"]);
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert_eq!(json["values"], serde_json::json!({ "X": [1, 2.5, "A b", "s", [], "f(x)", null], "Y": "7" }));
}
