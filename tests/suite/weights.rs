//! Weights: the built-ins, random sentences, and what the command prints.

use std::collections::BTreeMap;

use nabla::{Error, ParseOptions, Session};

use crate::common::{Transcript, Variation, answers, repository, session, try_answers, varied_sessions};

#[track_caller]
fn number(session: &mut Session, goal: &str) -> f64 {
    answers(session, goal).concat().split_once(" = ").unwrap().1.replace("1.0Inf", "inf").parse().unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-6, "{found} is not {expected}");
}

#[test]
fn a_long_markov_chain_has_the_path_and_the_weights_of_viterbi_and_forward() {
    let (start, change, habit) = ([0.6, 0.4], [[0.7, 0.3], [0.4, 0.6]], [[0.1, 0.4, 0.5], [0.6, 0.3, 0.1]]);
    let deeds = Vec::from_iter((0..1500).map(|day| day * day % 11 % 3));
    let mut paths = [0, 1].map(|state| (f64::ln(start[state] * habit[state][deeds[0]]), vec![state]));
    let (mut forward, mut scale) = (paths.clone().map(|(log, _)| log.exp()), 0.0);
    for &deed in &deeds[1..] {
        paths = [0, 1].map(|to| {
            let via = |from: usize| paths[from].0 + f64::ln(change[from][to] * habit[to][deed]);
            let from = usize::from(via(1) > via(0));
            (via(from), [&paths[from].1[..], &[to]].concat())
        });
        let sum = forward[0] + forward[1];
        scale += sum.ln();
        forward = [0, 1]
            .map(|to| (forward[0] * change[0][to] + forward[1] * change[1][to]) * habit[to][deed] / sum);
    }
    let (best, path) = &paths[usize::from(paths[1].0 > paths[0].0)];
    let list =
        |names: &[&str], items: &[usize]| Vec::from_iter(items.iter().map(|&item| names[item])).join(",");
    let days = format!("days([{}], _W)", list(&["walk", "shop", "clean"], &deeds));

    let mut session = session(&std::fs::read_to_string(repository("examples/weather.pl")).unwrap());
    assert_near(
        number(&mut session, &format!("best_proof({days}, Log), _W == [{}]", list(&["rain", "sun"], path))),
        *best,
    );
    assert_near(
        number(&mut session, &format!("total_weight({days}, Log), var(_W)")),
        scale + (forward[0] + forward[1]).ln(),
    );
    assert!(session.holds(&format!("count_proofs({days}, N), N =:= 2^1500")).unwrap());
}

#[test]
fn a_path_is_told_from_the_input_however_the_model_is_spelt() {
    let mut session = session(
        "tag(W, T) :- member(T-P, [W-0.5, other-0.25]), weight(P).
         alone([], []).  alone([W|Ws], [T|Ts]) :- tag(W, T), alone(Ws, Ts).
         state(_, [], []).  state(_, [W|Ws], Path) :- Path = [T|Ts], tag(W, T), state(T, Ws, Ts).
         late([], []).  late(Words, [T|Ts]) :- Words = [W|Ws], late(Ws, Ts), tag(W, T).
         inside(Path) :- numlist(1, 60, Words), alone(Words, Path).",
    );
    session.set_step_limit(Some(100_000));
    for goal in [
        "alone(_L, _Path)",
        "state(start, _L, _Path)",
        "late(_L, _Path)",
        "inside(_Path)",
        "alone(_Path, _L)",
    ] {
        let goal = format!("numlist(1, 60, _L), best_proof({goal}, Log), _Path == _L");
        assert_near(number(&mut session, &goal), 60.0 * 0.5_f64.ln());
    }
}

#[test]
fn the_best_proof_binds_what_branches_and_built_ins_computed() {
    let program = "
        tags([]) --> [].
        tags([Tag|Tags]) --> [N], ( {Tag = kept(N), weight(0.2)} ; {M is -N, member(Tag-W, [a(M)-0.1, b(M)-N]), weight(W)} ), tags(Tags).
        sum(N) --> [N].
        sum(T) --> sum(A), sum(B), { T = A + B, weight(0.5) }.
        sum(three(A, B, C)) --> sum(A), sum(B), sum(C), {weight(0.3)}.";
    for (variation, mut session) in varied_sessions(program) {
        let goal =
            "L = [0, 1, 0.15], best_proof(phrase(tags(T), L), _), best_proof(phrase(sum(S), [1, 2, 3]), _)";
        assert_eq!(
            answers(&mut session, goal),
            ["L = [0,1,0.15], T = [kept(0),b(-1),kept(0.15)], S = three(1,2,3)"],
            "{variation:?}"
        );
    }
    let goal = "numlist(1, 61, _L), best_proof(phrase(sum(_S), _L), Log), ground(_S)";
    assert_near(number(&mut session(program), goal), 30.0 * 0.3_f64.ln());
}

#[test]
fn cycles_are_solved_or_said_to_diverge() {
    let mut session = session(
        "critical :- weight(0.5) ; critical, critical, weight(0.5).
         level :- true ; weight(0.3), level ; weight(0.7), level.
         growing(a).  growing(X) :- growing(X), weight(1.5).
         hidden :- growing(_), weight(0) ; weight(0.25).",
    );
    assert_near(number(&mut session, "total_weight(critical, Log)"), 0.0);
    assert_near(number(&mut session, "best_proof(level, Log)"), 0.0);
    assert_near(number(&mut session, "total_weight(hidden, Log)"), 0.25_f64.ln());
    assert_eq!(number(&mut session, "total_weight(level, Log)"), f64::INFINITY);
    assert_eq!(number(&mut session, "best_proof(growing(_X), Log), var(_X)"), f64::INFINITY);
    assert_eq!(number(&mut session, "total_weight(fail, Log)"), f64::NEG_INFINITY);
    assert_eq!(answers(&mut session, "count_proofs(level, N), count_proofs(fail, M)"), ["N = inf, M = 0"]);
    assert!(!session.holds("best_proof(weight(0), _)").unwrap());
}

#[test]
fn a_large_cycle_that_fills_in_is_solved_by_iteration() {
    let program =
        "at(0).  at(Y) :- at(X), rate(W), weight(W), member(K, [1, 7, 31]), Y is (X * K + K) mod 1009.";
    let total = |rate| number(&mut session(&format!("{program} rate({rate}).")), "total_weight(at(_), Log)");
    assert_near(total(0.25), 4.0_f64.ln());
    assert_eq!(total(0.5), f64::INFINITY);
}

#[test]
fn goals_that_wait_on_a_goal_prune_its_proofs() {
    let mut session = session("p(a) :- weight(0.5).  p(b) :- weight(0.25).  p(c) :- weight(0.125).");
    assert_eq!(answers(&mut session, "dif(_X, a), count_proofs(p(_X), N), _X = b"), ["N = 2"]);
    assert_eq!(answers(&mut session, "dif(X, a), best_proof(p(X), _)"), ["X = b"]);
    assert_near(
        number(&mut session, "freeze(_X, _X @> a), total_weight(p(_X), Log), _X = b"),
        0.375_f64.ln(),
    );
}

#[test]
fn proofs_are_counted_in_the_middle_of_any_query() {
    let mut session =
        session(":- dynamic p/1.  p(1).  p(2).  twice(X) :- p(X) ; p(X).  note :- assertz(p(9)), write(hi).");
    let goal = "findall(_N, (member(_X, [3, 4]), assertz(p(_X)), count_proofs(twice(_), _N)), Counts)";
    assert_eq!(answers(&mut session, goal), ["Counts = [6,8]"]);
    let goal = "findall(_X, twice(_X), _), with_output_to(atom(A), (count_proofs(note, _), write(!))), once((twice(Y), Y > 4))";
    assert_eq!(answers(&mut session, goal), ["A = 'hi!', Y = 9"]);
    assert_eq!(answers(&mut session, "count_proofs((p(_X), count_proofs(twice(_X), 2)), N)"), ["N = 5"]);
    assert_eq!(answers(&mut session, "catch(count_proofs((p(_), throw(up)), _), E, true)"), ["E = up"]);
    session.set_step_limit(Some(20_000));
    for endless in ["count_proofs(between(1, inf, _), _)", "repeat, count_proofs(twice(_), 0)"] {
        assert!(matches!(try_answers(&mut session, endless), Err(Error::Stopped(..))), "{endless}");
    }
}

#[test]
fn commits_and_negation_leave_the_proofs_that_backtracking_finds() {
    let mut session = session(
        "in(X, [X|_]) :- weight(0.5).  in(X, [_|L]) :- in(X, L).
         two(X) :- in(X, [a, b, a]).
         cut(X) :- two(a), two(_), !, two(X).
         branch(X) :- two(a), ( two(X), X == b, ! ; true ), two(a).
         condition(X) :- two(a), ( two(_), two(a), two(b), two(_) -> two(X) ; X = c ).
         soft(X) :- ( two(X) *-> two(a) ; X = c ).
         others(X) :- two(X), \\+ two(c), findall(Y, two(Y), _), forall(two(Z), two(Z)), G = two(a), once(G), call((G, !)).",
    );
    for goal in ["cut(_)", "branch(_)", "condition(_)", "soft(_)", "others(_)", "(two(a), !)"] {
        let proofs = number(&mut session, &format!("count_proofs({goal}, N)"));
        session.set_search(nabla::Search::DepthFirst);
        assert_eq!(proofs, number(&mut session, &format!("aggregate_all(count, {goal}, N)")), "{goal}");
        session.set_search(nabla::Search::Tabled);
    }
    assert_near(number(&mut session, "total_weight(cut(b), Log)"), 0.125_f64.ln());
}

#[test]
fn a_program_keeps_its_own_weight() {
    let mut session = session("s --> [a], {weight(heavy)}.  s --> [b], {weight(2)}.  weight(heavy).");
    assert_eq!(answers(&mut session, "phrase(s, L), best_proof(phrase(s, L), Log)"), ["L = [a], Log = 0.0"]);
}

#[test]
fn wrong_weights_are_reported_at_their_lines() {
    let files = [
        ("g.pcfg", "S -> A [-0.5]\nS -> A [half]\nS -> A [0.5\nS -> A [nan]\nA -> 'a' [1]"),
        ("g.pcfg", "S -> A [0.5] | 'b' [0.25]\nA -> 'a' [1] | 'c'"),
        ("g.pl", "s --> [a], {weight(-1)}.\ns --> [b], ({weight(half)} ; {weight(1/2)})."),
        ("g.pl", "p(-2).\nq :- p(W),\n  weight(W).\n:- best_proof(q, _)."),
    ];
    let mut report = String::new();
    for (name, text) in files {
        let mut session = Session::new();
        let messages = Transcript::of_messages(&mut session);
        let is_loaded = session.load_text(name, text).is_ok();
        report += &format!("{}{}\n\n", messages.text(), if is_loaded { "loads" } else { "fails" });
    }
    insta::assert_snapshot!(report);
}

/// How often each sentence is drawn.
fn frequencies(name: &str, text: &str) -> BTreeMap<String, f64> {
    const DRAWS: usize = 1000;
    let (mut session, mut found) = (Session::new(), BTreeMap::new());
    session.load_text(name, text).unwrap();
    for sentence in session.parser(&ParseOptions::default()).unwrap().samples(7).unwrap().take(DRAWS) {
        *found.entry(sentence.unwrap()).or_default() += 1.0 / DRAWS as f64;
    }
    found
}

#[test]
fn sentences_are_drawn_by_weight() {
    let lexicon =
        "s --> n(N), v(N).  n(N) --> [W], {noun(W, N, P), weight(P)}.  noun(owl, sg, 1).  noun(owls, pl, 2).
                   v(sg) --> [hoots], {weight(2)}.  v(pl) --> [hoot], {weight(3)}.";
    let growing = "%start S\nS[SEM=<f(?x)>] -> 'a' S[SEM=?x] [0.5]\nS[SEM=<c1>] -> A[F=1] [0.5]\nA[F=1] -> 'b' [0.5]\nA[F=2] -> 'c' [0.5]";
    let cases = [
        ("g.pcfg", "S -> 'a' S [0.5] | 'b' [0.25] | [0.25]", [("b", 0.25), ("a", 0.125)]),
        ("g.pl", lexicon, [("owl hoots", 0.25), ("owls hoot", 0.75)]),
        ("g.fcfg", growing, [("b", 0.5), ("a b", 0.25)]),
        ("g.cfg", "S -> 'a' S | 'b'", [("b", 0.55), ("a b", 0.2475)]),
    ];
    for (name, text, expected) in cases {
        let found = frequencies(name, text);
        assert!(
            expected.iter().all(|(sentence, share)| (found[*sentence] - share).abs() < 0.04),
            "{name}: {found:?}"
        );
    }
}

#[test]
fn a_count_that_outgrows_a_word_is_exact_on_either_path() {
    let program = session("s --> s, s.  s --> [a].").share();
    for variation in [Variation::Default, Variation::Thresholds(1), Variation::WithoutFastPath("folding")] {
        let mut session = variation.session(&program);
        let count = session.parser(&ParseOptions::default()).unwrap().count(&"a ".repeat(41)).unwrap();
        assert_eq!(count.to_string(), "2622127042276492108820", "{variation:?}");
    }
}

#[test]
fn the_best_tree_of_a_long_sentence_is_found_from_either_side() {
    for grammar in ["s --> [a], s, {weight(0.5)}.  s --> [a].", "s --> s, [a], {weight(0.5)}.  s --> [a]."] {
        let mut session = session(grammar);
        let best = session
            .parser(&ParseOptions::default())
            .unwrap()
            .best(&"a ".repeat(10_001))
            .unwrap()
            .next()
            .unwrap();
        assert_near(best.log_weight, 10_000.0 * 0.5_f64.ln());
        assert_eq!(best.tree.brackets().to_string().matches("(s").count(), 10_001);
    }
}

#[cfg(feature = "cli")]
mod command {
    use crate::common::{Scratch, nabla};

    const SENTENCE: &str = "i saw a man with a telescope";

    #[test]
    fn best_and_total_in_text_and_json() {
        let scratch = Scratch::with(&[(
            "g.pl",
            "s --> ['('], t(1), {weight(0.5)}.  s --> [b], u.  t(_) --> [].  u --> u, {weight(2)} ; [].",
        )]);
        let mut report = String::new();
        for (show, format) in [("best", "text"), ("total", "text"), ("best", "json"), ("total", "json")] {
            let run = scratch.nabla(&["parse", "g.pl", "--show", show, "--format", format, "(", "b", "c"]);
            report += &format!("{}{}status {}\n\n", run.stdout, run.stderr, run.status);
        }
        insta::assert_snapshot!(report);
    }

    #[test]
    fn pictures_mark_the_best_reading_and_a_forest_keeps_its_weights() {
        let show = |grammar: &str, args: &[&str]| {
            nabla(&[&["parse", grammar, SENTENCE, "--show"], args].concat()).stdout
        };
        let grammar = "examples/telescope.pcfg";
        let json: serde_json::Value =
            serde_json::from_str(&show(grammar, &["forest", "--format", "json"])).unwrap();
        let phrases =
            json["nodes"].as_array().unwrap().iter().filter(|node| node["from"] == 1 || node["from"] == 2);
        let unmarked = phrases
            .filter(|node| node["best"] != true)
            .map(|node| format!("{} {}", node["kind"], node["label"]));
        assert_eq!(Vec::from_iter(unmarked), [r#""rule" "3a""#, r#""category" "NP""#]);
        assert!(
            show(grammar, &["svg"]).contains("class=\"best\"")
                && show(grammar, &["dot"]).contains("penwidth=3")
        );

        let scratch = Scratch::with(&[("forest.pl", &show(grammar, &["forest"]))]);
        assert_eq!(show(scratch.path("forest.pl").to_str().unwrap(), &["total"]), show(grammar, &["total"]));
    }

    #[test]
    fn training_rewrites_the_rules_and_leaves_the_rest() {
        let grammar = "% Owls.\ns(N) --> n(N), {weight(2)}, v(N).\nn(N) --> [W], {noun(W, N)} ; [the], n(N), {weight(0.5)} | \"x\".\n\
                       v(sg) --> [hoots], !.  % Once.\nv(pl) --> ([hoot] -> [] ; [sleep]), {true, weight(3)}.\nnoun(owl, sg).\nnoun(owls, pl).\n";
        let scratch = Scratch::with(&[
            ("g.pl", grammar),
            ("corpus", "owl hoots\n\nthe owls sleep\nvoles\nowls hoot\n"),
            ("none", "voles\n"),
        ]);
        let run = scratch.nabla(&["train", "g.pl", "corpus"]);
        insta::assert_snapshot!(run.stderr + &run.stdout);
        scratch.write("trained.pl", &run.stdout);
        let again = scratch.nabla(&["parse", "trained.pl", "--show", "total", "owl hoots"]);
        assert_eq!((&again.stdout[..], &again.stderr[..]), ("-1.386294 : owl hoots\n", ""));
        assert_eq!(scratch.nabla(&["train", "g.pl", "none"]).status, 2);
    }

    #[test]
    fn a_seed_decides_the_sentences() {
        let draw =
            |seed| nabla(&["generate", "examples/telescope.pcfg", "--random", "20", "--seed", seed]).stdout;
        assert_eq!((draw("1").lines().count(), draw("1")), (20, draw("1")));
        assert_ne!(draw("1"), draw("2"));
    }
}
