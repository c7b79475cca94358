//! Items as dotted rules, in traces and in charts.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use nabla::{Chart, Inference, Item, ItemNotation, Observer, ParseOptions, Session, Strategy};

use crate::common::{Dice, check_seeds, session};

const NONTERMINALS: [&str; 3] = ["s", "p", "q"];
const WORDS: [&str; 2] = ["a", "b"];

type Rule = (&'static str, Vec<&'static str>);
/// The place of a rule, its dot, and its span.
type Dotted = (usize, usize, usize, usize);

/// Different rules, among which the first is left recursive.
fn rules(dice: &mut Dice) -> Vec<Rule> {
    let symbol =
        |dice: &mut Dice| if dice.below(2) == 0 { dice.pick(&WORDS) } else { dice.pick(&NONTERMINALS) };
    let mut rules = vec![("s", vec!["s", symbol(dice)])];
    for head in NONTERMINALS {
        for _ in 0..2 + dice.below(2) {
            let rule = (head, Vec::from_iter((0..dice.pick(&[0, 1, 1, 2, 2, 3])).map(|_| symbol(dice))));
            rules.extend((!rules.contains(&rule)).then_some(rule));
        }
    }
    rules
}

/// Neighbouring words share a list.
fn symbols_text(symbols: &[&str], separator: &str) -> String {
    let text =
        |run: &[&str]| if WORDS.contains(&run[0]) { format!("[{}]", run.join(",")) } else { run[0].into() };
    Vec::from_iter(symbols.chunk_by(|one, next| WORDS.contains(one) && WORDS.contains(next)).map(text))
        .join(separator)
}

fn grammar_text(rules: &[Rule], has_bars: bool) -> String {
    let body =
        |(_, symbols): &Rule| if symbols.is_empty() { "[]".into() } else { symbols_text(symbols, ", ") };
    let text = |rules: &[Rule]| {
        format!("{} --> {}.\n", rules[0].0, Vec::from_iter(rules.iter().map(body)).join(" | "))
    };
    rules.chunk_by(|one, next| has_bars && one.0 == next.0).map(text).collect()
}

fn item_text(rules: &[Rule], (rule, dot, start, end): Dotted) -> String {
    let (head, symbols) = &rules[rule];
    let [before, after] = [&symbols[..dot], &symbols[dot..]].map(|part| symbols_text(part, " "));
    let text =
        Vec::from_iter([head, "-->", &before, "•", &after].into_iter().filter(|part| !part.is_empty()));
    format!("{}  [{start},{end}]", text.join(" "))
}

/// Earley's items, and those of them that lead to a parse.
fn earley(rules: &[Rule], words: &[&str]) -> [BTreeSet<Dotted>; 2] {
    let predicted = |head: &str, at| {
        Vec::from_iter((0..rules.len()).filter(|&rule| rules[rule].0 == head).map(|rule| (rule, 0, at, at)))
    };
    let is_phrase =
        |&(rule, dot, ..): &Dotted, head: &str| rules[rule].0 == head && dot == rules[rule].1.len();
    let (mut items, mut sources) = (BTreeSet::from_iter(predicted("s", 0)), BTreeSet::new());
    loop {
        let known = items.clone();
        for &item @ (rule, dot, start, end) in &known {
            let Some(&next) = rules[rule].1.get(dot) else { continue };
            items.extend(predicted(next, end));
            if words.get(end) == Some(&next) {
                items.insert((rule, dot + 1, start, end + 1));
                sources.insert(((rule, dot + 1, start, end + 1), item));
            }
            for &phrase in known.iter().filter(|phrase| is_phrase(phrase, next) && phrase.2 == end) {
                items.insert((rule, dot + 1, start, phrase.3));
                sources.extend([item, phrase].map(|source| ((rule, dot + 1, start, phrase.3), source)));
            }
        }
        if items == known {
            break;
        }
    }
    let is_parse = |item: &Dotted| is_phrase(item, "s") && (item.2, item.3) == (0, words.len());
    let (mut pending, mut used) = (Vec::from_iter(items.iter().copied().filter(is_parse)), BTreeSet::new());
    while let Some(item) = pending.pop() {
        if used.insert(item) {
            pending.extend(sources.iter().filter(|(made, _)| *made == item).map(|(_, source)| source));
        }
    }
    [items, used]
}

fn chart(session: &mut Session, strategy: Strategy, sentence: &str) -> Chart {
    session.set_strategy(strategy);
    session.parser(&ParseOptions::default()).unwrap().chart(sentence).unwrap()
}

#[test]
fn earleys_chart_has_the_items_of_the_textbook_and_all_strategies_use_the_same_phrases() {
    check_seeds(40, |mut dice| {
        let rules = rules(&mut dice);
        let grammar = grammar_text(&rules, dice.below(2) == 0);
        let words = Vec::from_iter((0..dice.below(5)).map(|_| dice.pick(&WORDS)));
        let (mut session, sentence) = (session(&grammar), words.join(" "));
        let [all, used] = earley(&rules, &words);
        let texts = |items: &mut dyn Iterator<Item = Dotted>| {
            BTreeSet::from_iter(items.map(|item| item_text(&rules, item)))
        };
        let compare = |what: &str, found: BTreeSet<String>, wanted: BTreeSet<String>| {
            let [extra, missing] = [&found - &wanted, &wanted - &found];
            let report = format!("{grammar}`{sentence}`: {what} has {extra:?} and lacks {missing:?}");
            if found == wanted { Ok(()) } else { Err(report) }
        };

        let found = chart(&mut session, Strategy::Earley, &sentence);
        for position in 0..=words.len() {
            let set = found.set(position).iter().map(|item| item.dotted.to_string());
            compare(
                "a set",
                set.collect(),
                texts(&mut all.iter().copied().filter(|item| item.3 == position)),
            )?;
        }
        assert_eq!(found.items.len(), all.len());
        let marked = found.items.iter().filter(|item| item.is_used).map(|item| item.dotted.to_string());
        compare("what is used", marked.collect(), texts(&mut used.iter().copied()))?;

        let phrases = texts(&mut used.iter().copied().filter(|&(rule, dot, ..)| dot == rules[rule].1.len()));
        for strategy in
            [Strategy::Auto, Strategy::TopDown, Strategy::BottomUp, Strategy::Lalr, Strategy::Alexander]
        {
            let items =
                chart(&mut session, strategy, &sentence).items.into_iter().filter(|item| item.is_used);
            let complete =
                items.map(|item| item.dotted).filter(|item| item.after.is_empty() && item.rule.is_some());
            compare(
                &format!("{strategy:?}"),
                complete.map(|item| item.to_string()).collect(),
                phrases.clone(),
            )?;
        }
        Ok(())
    });
}

#[derive(Clone, Default)]
struct Items(Arc<Mutex<Vec<Item>>>);

impl Observer for Items {
    fn item(&mut self, item: &Item) {
        self.0.lock().unwrap().push(item.clone());
    }
}

fn trace(program: &str, goal: &str) -> Vec<nabla::DottedRule> {
    let (mut session, items) = (session(program), Items::default());
    session.observe(items.clone());
    session.set_trace(true);
    session.set_notation(ItemNotation::Rules);
    session.query(goal).unwrap().for_each(|answer| drop(answer.unwrap()));
    items.0.lock().unwrap().iter().filter_map(|item| item.dotted.clone()).collect()
}

#[test]
fn an_item_keeps_the_values_that_its_rule_no_longer_needs() {
    let program =
        "path(X, Y) :- path(X, Z), edge(Z, Y).\npath(X, Y) :- edge(X, Y).\nedge(a, b).\nedge(b, c).";
    let items = trace(program, "path(a, Where)");
    let item = |text: &str| {
        items.iter().find(|item| item.to_string() == text).unwrap_or_else(|| panic!("{items:#?}"))
    };
    let (waiting, fact) = (item("path(a,Y) :- path(a,b) • edge(b,Y)"), item("edge(b,c) •"));
    let done = item("path(a,c) :- path(a,b), edge(b,c) •");
    assert_eq!((done.step, &done.from), (Inference::Complete, &vec![waiting.number, fact.number]));
    assert_eq!(
        (done.rule, done.file.as_deref(), done.line, done.dot),
        (Some(1), Some("test.pl"), Some(1), 2)
    );
    assert_eq!(items[0].to_string(), "?- • path(a,Where)");
}

#[test]
fn every_construct_of_a_rule_is_shown_as_it_was_written() {
    let program = "\
go(N) :- L = `ab1`, phrase(s(N), L), ( N > 0 -> true ; \\+ odd(N) ).
s(N) --> \"ab\", \\+ \"x\", ( \"-\" -> { S = -1 } ; { S = 1 } ), integer(M), !, { N is S * M }, peek(_).
peek(end), [33] --> [].
peek(none) --> [].
odd(1).";
    let lines = trace(program, "go(N)").into_iter().map(|item| format!("{:<9}{item}\n", item.step));
    insta::assert_snapshot!(String::from_iter(lines));
}

#[test]
fn words_that_are_being_generated_have_no_positions() {
    let items = trace("s --> a, a.\na --> [x].", "phrase(s, L)");
    assert!(items.len() > 6 && items.iter().all(|item| item.span.is_none()), "{items:#?}");
}

#[test]
fn a_listing_of_an_nltk_grammar_has_each_production_as_it_was_written() {
    let mut session = Session::new();
    let scratch = crate::common::Scratch::with(&[(
        "g.fcfg",
        "S -> N[NUM=?n] V[NUM=?n] | N\nN[NUM=sg] -> 'dog' | \"cat\"\nV -> 'naps'",
    )]);
    session.load_file(scratch.path("g.fcfg")).unwrap();
    let rules = Vec::from_iter(session.listing(None).unwrap().into_iter().map(|rule| rule.text));
    assert_eq!(
        rules,
        ["S -> N[NUM=?n] V[NUM=?n]", "S -> N", "N[NUM=sg] -> 'dog'", "N[NUM=sg] -> \"cat\"", "V -> 'naps'"]
    );
}

#[test]
fn a_goal_that_fails_says_where_each_clause_stopped() {
    let mut session = session(
        "fly(X) :- bird(X), \\+ heavy(X).\nfly(X) :- plane(X, N), !, N > 0.\nfly(_) :- true, magic.\nfly(bat).\n\
         bird(emu).\nheavy(emu).\nplane(emu, 0).\nmagic.\nloud :- write(x), fail.",
    );
    let why_not = session.why_not("bird(B), fly(B)").unwrap().unwrap();
    let stops =
        why_not.attempts.iter().map(|attempt| (attempt.location.as_ref().unwrap().line(), &attempt.goal[..]));
    assert_eq!(Vec::from_iter(stops), [(1, "\\+heavy(emu)"), (2, "0>0")]);
    assert_eq!((&why_not.goal[..], why_not.unmatched, why_not.is_cut), ("fly(emu)", 1, true));
    assert_eq!(why_not.attempts[1].rule, "fly(emu) :- plane(emu,0), ! • 0>0");
    assert!(session.why_not("fly(bat)").unwrap().is_none() && session.why_not("loud").unwrap().is_none());
}

#[test]
fn a_tree_has_the_features_that_came_from_above_and_from_beside() {
    let grammar = "top --> sub(N), pred(N), ( end(a), [x] | end(b), [y] ).\npred(N) --> verb(N, _).\nsub(sg) --> [ravi].\n\
                   verb(_, past) --> [left].\nend(_) --> [].";
    let mut session = session(grammar);
    let tree = session
        .parser(&ParseOptions::default())
        .unwrap()
        .parse("ravi left y")
        .unwrap()
        .trees()
        .next()
        .unwrap();
    let categories =
        tree.nodes().iter().filter(|node| node.kind == nabla::NodeKind::Category).map(|node| &node.label[..]);
    assert_eq!(Vec::from_iter(categories), ["top", "sub(sg)", "pred(sg)", "verb(sg,past)", "end(b)"]);
}

#[test]
fn readings_by_one_rule_are_told_apart() {
    let mut session = session("e --> e, e | [n].");
    let picture = session.parser(&ParseOptions::default()).unwrap().parse("n n n").unwrap().to_svg().unwrap();
    assert!(picture.contains(">1a<") && picture.contains(">1b<"), "{picture}");
}

#[cfg(feature = "cli")]
mod command {
    use serde_json::{Value, json};

    use crate::common::{Run, Scratch, nabla};

    const SUMS: &str = "% Sums\ne --> e, [+], t   % left recursive\n    | t.\nt --> [n].\n";

    fn run(args: &[&str], input: &str) -> Run {
        Scratch::with(&[("g.pl", SUMS)]).pipe(args, input)
    }

    fn json_lines(text: &str) -> Vec<Value> {
        text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    #[test]
    fn the_trace_of_six_words_fits_a_hundred_columns_under_every_strategy() {
        for strategy in ["auto", "earley", "top-down", "bottom-up", "lalr", "alexander"] {
            let args = ["parse", "examples/pico.dcg", "i see a man at home", "--show=count", "--trace"];
            let run = nabla(&[&args[..], &["--notation=rules", "--strategy", strategy]].concat());
            assert!(run.stderr.contains("np --> det n •  [2,4]"), "{strategy}: {}", run.stderr);
            assert!(run.stderr.lines().all(|line| line.chars().count() <= 100), "{strategy}: {}", run.stderr);
        }
    }

    #[test]
    fn charts_have_a_set_for_each_position() {
        let chart =
            |strategy| run(&["parse", "g.pl", "n + n", "--show=chart", "--strategy", strategy], "").stdout;
        insta::assert_snapshot!(chart("earley") + &chart("lalr"));
        let rejected = run(&["parse", "g.pl", "n n", "--show=chart"], "");
        assert!(
            rejected.status == 1
                && rejected.stdout.contains("unused")
                && rejected.stderr.contains("expected")
        );
        let json = &json_lines(&run(&["parse", "g.pl", "n", "--show=chart", "--format=json"], "").stdout)[0];
        assert_eq!(
            (&json["chart"][1][0]["rule"], &json["chart"][1][0]["used"]),
            (&json!("t --> [n] •"), &json!(true))
        );
    }

    #[test]
    fn a_pipe_gets_atoms_and_json_items_have_their_rule() {
        let atoms = run(&["parse", "g.pl", "n", "--trace"], "").stderr;
        assert!(atoms.contains("<nabla.2.0(") && !atoms.contains('•'), "{atoms}");
        let items = json_lines(&run(&["parse", "g.pl", "n + n", "--trace", "--format=json"], "").stderr);
        let item = items.iter().find(|item| item["rule"] == "e --> e [+] • t").unwrap();
        let fields = ["file", "line", "dot", "span", "step", "rule_number"].map(|key| item[key].clone());
        assert_eq!(fields, [json!("g.pl"), json!(2), json!(2), json!([0, 2]), json!("scan"), json!(1)]);
        assert!(item["top"].as_str().unwrap().starts_with("nabla.1."));
    }

    #[test]
    fn an_image_is_of_one_sentence() {
        for show in ["svg", "chart-svg"] {
            let run = run(&["parse", "g.pl", "n", "n + n", "--show", show], "");
            assert_eq!((run.status, run.stdout.matches("<svg").count()), (2, 1));
            assert!(run.stdout.ends_with("</svg>\n") && run.stderr.contains("one sentence"));
        }
        assert!(
            run(&["parse", "g.pl", "n + n", "--show=chart-svg"], "").stdout.contains(">e --&gt; e [+] t •<")
        );
    }

    #[test]
    fn a_parse_at_the_prompt_is_the_last_query() {
        let typed = ":notation rules\n:listing\n:start t\n:parse n\n:why\n:items\n:start e\n:parse n +\n:chart\n:step n\n";
        let sitting = run(&["g.pl"], typed);
        insta::assert_snapshot!(format!("{}--- stderr\n{}", sitting.stdout, sitting.stderr));
        let compared = run(&["g.pl"], ":parse n + n\n:stats\n:compare\nphrase(t, [n]).\n:chart\n");
        assert_eq!((compared.status, compared.stdout.matches("complete\n").count()), (0, 6), "{compared:?}");
        assert!(compared.stderr.contains("unifications") && compared.stdout.contains("t --> [n] •  [0,1]"));
    }

    #[test]
    fn compile_shows_the_plan_and_the_look_ahead_of_auto() {
        let compile = |strategy| run(&["compile", "g.pl", "--strategy", strategy], "").stdout;
        let (auto, earley) = (compile("auto"), compile("earley"));
        insta::assert_snapshot!(auto);
        assert!(!earley.contains("next_in") && !earley.contains('%'), "{earley}");
    }

    #[test]
    fn json_lines_survive_proofs_and_the_programs_own_output() {
        let goal = "write(hi), nl, X = 1, write(there)";
        let lines = json_lines(&run(&["g.pl", "-q", goal, "--why", "--format=json"], "").stdout);
        assert_eq!(lines[..2], [json!({ "output": "hi\n" }), json!({ "output": "there" })]);
        assert_eq!(lines[2]["bindings"], json!({ "X": "1" }));
        let failed = run(&["g.pl", "-q", "write(end), fail", "--format=json"], "");
        assert_eq!(json_lines(&failed.stdout), [json!({ "output": "end" })]);
    }
}
