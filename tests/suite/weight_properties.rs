//! Weights on random grammars, with empty rules and cycles, against brute force.

use std::collections::BTreeMap;

use nabla::{ParseOptions, Parser, Session, Strategy, Tree};

use crate::common::{Dice, Variation, answers, check_seeds, programs_to_vary, session};

const NONTERMINALS: [char; 3] = ['s', 't', 'u'];
const SENTENCES: [&str; 7] = ["", "a", "b", "a a", "a b", "a b a", "a a b b"];
/// Trees are compared down to this weight, which no product of the weights below is near.
const LIGHTEST: f64 = 0.00317;

#[derive(Clone)]
struct Rule {
    head: char,
    body: Vec<char>,
    weight: f64,
}

/// A tree in preorder: each symbol with the line of its rule, or 0.
type Preorder = Vec<(char, usize)>;

/// Half of them have no empty rule, and so have their values folded into the chart.
fn grammar(dice: &mut Dice, weights: &[f64]) -> Vec<Rule> {
    let shortest = dice.below(2);
    let rule = |number| Rule {
        head: NONTERMINALS.get(number).copied().unwrap_or_else(|| dice.pick(&NONTERMINALS)),
        body: (0..dice.pick(&[shortest, 1, 1, 1, 2, 2, 3]))
            .map(|_| dice.pick(&['s', 't', 'u', 'a', 'a', 'b']))
            .collect(),
        weight: dice.pick(weights),
    };
    (0..10).map(rule).collect()
}

/// `weight` spells the goal for a weight.
fn text_with(rules: &[Rule], weight: impl Fn(f64) -> String) -> String {
    let element = |symbol: &char| {
        if NONTERMINALS.contains(symbol) { format!("{symbol}, ") } else { format!("[{symbol}], ") }
    };
    let line = |rule: &Rule| {
        format!(
            "{} --> {}{{{}}}.\n",
            rule.head,
            String::from_iter(rule.body.iter().map(element)),
            weight(rule.weight)
        )
    };
    rules.iter().map(line).collect()
}

fn text(rules: &[Rule]) -> String {
    text_with(rules, |weight| format!("weight({weight:?})"))
}

fn words(sentence: &str) -> Vec<char> {
    sentence.chars().step_by(2).collect()
}

/// Every leftmost derivation of `words` from `symbols` that keeps a tree of this weight above [`LIGHTEST`].
fn derivations(rules: &[Rule], symbols: &[char], words: &[char], weight: f64) -> Vec<(Preorder, f64)> {
    let Some((&first, rest)) = symbols.split_first() else {
        return Vec::from_iter(words.is_empty().then_some((Vec::new(), weight)));
    };
    let after = |line, symbols: &[char], words, weight| {
        let tails = if weight > LIGHTEST { derivations(rules, symbols, words, weight) } else { Vec::new() };
        Vec::from_iter(tails.into_iter().map(|(tail, weight)| ([vec![(first, line)], tail].concat(), weight)))
    };
    if words.first() == Some(&first) {
        return after(0, rest, &words[1..], weight);
    }
    let own = rules.iter().zip(1..).filter(|(rule, _)| rule.head == first);
    own.flat_map(|(rule, line)| after(line, &[&rule.body, rest].concat(), words, weight * rule.weight))
        .collect()
}

/// The sum, by `add`, of the weights of the trees up to a height. Gives none if it has neither settled nor soared.
fn by_height(rules: &[Rule], words: &[char], add: fn(f64, f64) -> f64) -> Option<f64> {
    type Values = BTreeMap<(char, usize, usize), f64>;
    fn sequence(values: &Values, body: &[char], from: usize, to: usize, add: fn(f64, f64) -> f64) -> f64 {
        let Some((&first, rest)) = body.split_first() else { return f64::from(from == to) };
        let split = |at| Some(values.get(&(first, from, at))? * sequence(values, rest, at, to, add));
        (from..=to).filter_map(split).fold(0.0, add)
    }
    const SOARED: f64 = 1e30;
    let mut values: Values = words.iter().enumerate().map(|(at, &word)| ((word, at, at + 1), 1.0)).collect();
    // A phrase rests only on shorter ones and on those of its own span.
    for (from, to) in (0..=words.len()).flat_map(|to| (0..=to).rev().map(move |from| (from, to))) {
        let is_settled = (0..400).any(|_| {
            NONTERMINALS.iter().fold(true, |is_settled, &head| {
                let own = rules.iter().filter(|rule| rule.head == head);
                let new =
                    own.map(|rule| rule.weight * sequence(&values, &rule.body, from, to, add)).fold(0.0, add);
                let new = if new > SOARED.sqrt() { SOARED } else { new };
                is_settled & (new == 0.0 || values.insert((head, from, to), new) == Some(new))
            })
        });
        is_settled.then_some(())?;
    }
    let value = values.get(&('s', 0, words.len())).copied().unwrap_or(0.0);
    Some(if value == SOARED { f64::INFINITY } else { value.ln() })
}

fn preorder(tree: &Tree) -> Preorder {
    let nodes = tree.nodes().iter();
    nodes
        .map(|node| (node.label.parse().unwrap(), node.rule.as_ref().map_or(0, |rule| rule.line())))
        .collect()
}

fn agree(what: &str, found: f64, expected: f64) -> Result<(), String> {
    if found == expected || (found - expected).abs() < 1e-8 {
        Ok(())
    } else {
        Err(format!("{what}: {found}, not {expected}"))
    }
}

fn parser(session: &mut Session) -> Parser<'_> {
    session.parser(&ParseOptions::default()).unwrap()
}

/// Adds the grammar and the sentence to a report.
fn for_each_sentence(
    rules: &[Rule],
    mut check: impl FnMut(&str) -> Result<(), String>,
) -> Result<(), String> {
    SENTENCES.iter().try_for_each(|sentence| {
        check(sentence).map_err(|report| format!("{report}\nfor {sentence:?} in\n{}", text(rules)))
    })
}

#[test]
fn the_k_best_are_those_of_brute_force() {
    let mut trees = 0;
    check_seeds(60, |mut dice| {
        let rules = grammar(&mut dice, &[0.0, 0.1, 0.25, 0.25, 0.4, 0.5]);
        let mut session = session(&text(&rules));
        let mut parser = parser(&mut session);
        for_each_sentence(&rules, |sentence| {
            let mut expected = derivations(&rules, &['s'], &words(sentence), 1.0);
            expected.sort_by(|a, b| a.0.cmp(&b.0));
            trees += expected.len();
            let heavy = |ranking: nabla::Ranking| {
                let found = ranking.take_while(|parse| parse.log_weight > LIGHTEST.ln());
                Vec::from_iter(found.map(|parse| (preorder(&parse.tree), parse.log_weight)))
            };
            for mut found in
                [heavy(parser.best(sentence).unwrap()), heavy(parser.parse(sentence).unwrap().best())]
            {
                let is_in_order = found.is_sorted_by(|a, b| a.1 >= b.1);
                found.sort_by(|a, b| a.0.cmp(&b.0));
                if !is_in_order
                    || !found.iter().map(|(tree, _)| tree).eq(expected.iter().map(|(tree, _)| tree))
                {
                    return Err(format!("{found:?}, not {expected:?}"));
                }
                found
                    .iter()
                    .zip(&expected)
                    .try_for_each(|(found, expected)| agree("a tree", found.1, expected.1.ln()))?;
            }
            Ok(())
        })
    });
    assert!(trees > 200, "only {trees} trees were compared");
}

#[test]
fn best_and_total_are_those_of_brute_force_or_diverge_with_it() {
    let (mut finite, mut infinite) = (0, 0);
    check_seeds(60, |mut dice| {
        let rules = grammar(&mut dice, &[0.0, 0.1, 0.2, 0.3, 0.5, 1.0, 3.0]);
        let mut session = session(&text(&rules));
        let mut parser = parser(&mut session);
        for_each_sentence(&rules, |sentence| {
            if let Some(best) = by_height(&rules, &words(sentence), f64::max) {
                let mut ranking = parser.best(sentence).unwrap();
                agree("best", ranking.log_weight(), best)?;
                let lines = ranking.next().map(|parse| preorder(&parse.tree)).unwrap_or_default().into_iter();
                let own = lines.filter_map(|(_, line)| Some(rules[line.checked_sub(1)?].weight.ln())).sum();
                agree("the best tree", own, if best.is_finite() { best } else { 0.0 })?;
            }
            let Some(total) = by_height(&rules, &words(sentence), |a, b| a + b) else { return Ok(()) };
            finite += usize::from(total.is_finite());
            infinite += usize::from(total == f64::INFINITY);
            agree("total", parser.total(sentence).unwrap(), total)?;
            agree("the forest's total", parser.parse(sentence).unwrap().total().unwrap(), total)
        })
    });
    assert!(finite > 60 && infinite > 10, "only {finite} and {infinite} sums were compared");
}

/// The plain path is among the variations, and iteration takes over from elimination at low thresholds.
#[test]
fn values_depend_on_no_fast_path_strategy_or_spelling() {
    check_seeds(programs_to_vary(6, 300), |mut dice| {
        let rules = grammar(&mut dice, &[0.1, 0.2, 0.3, 0.35]);
        let program = session(&text(&rules)).share();
        let values = |mut session: Session| {
            let mut parser = parser(&mut session);
            SENTENCES.map(|sentence| {
                let best =
                    Vec::from_iter(parser.best(sentence).unwrap().take(5).map(|parse| parse.log_weight));
                (parser.count(sentence).unwrap(), [best, vec![parser.total(sentence).unwrap()]].concat())
            })
        };
        let variations = [
            Variation::WithoutFastPath("folding"),
            Variation::WithoutFastPath("shared_prefixes"),
            Variation::Thresholds(1),
        ];
        let mut others = Vec::from(variations.map(|variation| variation.session(&program)));
        for strategy in [Strategy::Earley, Strategy::TopDown, Strategy::BottomUp, Strategy::Lalr] {
            others.push_mut(program.session()).set_strategy(strategy);
        }
        others.push(session(&text_with(&rules, |weight| {
            format!("W is {weight} * 2, call(weight, W), weight(1/2)")
        })));
        let expected = values(program.session());
        for (number, found) in others.into_iter().map(values).enumerate() {
            for ((count, logs), (expected_count, expected_logs)) in found.iter().zip(&expected) {
                let is_near = logs
                    .iter()
                    .zip(expected_logs)
                    .all(|(&found, &expected)| agree("", found, expected).is_ok());
                if count != expected_count || logs.len() != expected_logs.len() || !is_near {
                    return Err(format!(
                        "session {number}: {found:?}, not {expected:?}, in\n{}",
                        text(&rules)
                    ));
                }
            }
        }
        Ok(())
    });
}

#[test]
fn the_built_ins_agree_with_the_parser() {
    check_seeds(15, |mut dice| {
        let rules = grammar(&mut dice, &[0.1, 0.2, 0.3, 0.5]);
        let mut session = session(&text(&rules));
        for_each_sentence(&rules, |sentence| {
            let goal = format!("phrase(s, [{}])", sentence.replace(' ', ","));
            let query = format!(
                "count_proofs({goal}, N), total_weight({goal}, T), (best_proof({goal}, B) -> true ; B is -inf)"
            );
            let line = answers(&mut session, &query).concat().replace("1.0Inf", "inf");
            let found = Vec::from_iter(line.split(", ").map(|binding| &binding[4..]));
            let mut parser = parser(&mut session);
            agree(
                "count",
                found[0].parse().unwrap(),
                parser.count(sentence).unwrap().to_string().parse().unwrap(),
            )?;
            agree("total", found[1].parse().unwrap(), parser.total(sentence).unwrap())?;
            agree("best", found[2].parse().unwrap(), parser.best(sentence).unwrap().log_weight())
        })
    });
}

#[test]
fn training_never_lowers_the_likelihood_and_prints_what_it_has_learnt() {
    let mut gains = 0;
    check_seeds(30, |mut dice| {
        let rules = grammar(&mut dice, &[0.1, 0.5, 1.0, 3.0]);
        let program = session(&text(&rules)).share();
        let finite = |log: f64| if log == f64::NEG_INFINITY { 0.0 } else { log };
        let [(history, grammar), (plain, _)] = [Variation::Default, Variation::WithoutFastPath("folding")]
            .map(|variation| {
                let mut session = variation.session(&program);
                let (mut training, mut history) =
                    (session.training(&ParseOptions::default()).unwrap(), Vec::new());
                for _ in 0..5 {
                    training.update();
                    history.push(
                        SENTENCES
                            .iter()
                            .map(|sentence| finite(training.observe(sentence).unwrap()))
                            .sum::<f64>(),
                    );
                }
                (history, training.grammar())
            });
        gains += usize::from(history[4] > history[0] + 0.01);
        if !history.is_sorted_by(|before, after| *after > before - 1e-9) {
            return Err(format!("{history:?} in\n{}", text(&rules)));
        }
        agree("the plain path", plain[4], history[4])?;
        let mut trained = session(&grammar);
        let mut parser = parser(&mut trained);
        agree(
            "the trained grammar",
            SENTENCES.iter().map(|sentence| finite(parser.total(sentence).unwrap())).sum(),
            history[4],
        )
    });
    assert!(gains > 15, "only {gains} grammars gained");
}

/// A rule's expected uses are the derivative of the log likelihood by the logarithm of its weight.
#[test]
fn training_gives_each_rule_its_expected_share() {
    check_seeds(15, |mut dice| {
        let mut rules = grammar(&mut dice, &[0.1, 0.5, 1.0]);
        let sums = |rules: &[Rule], head| {
            rules.iter().filter(|rule| rule.head == head).map(|rule| rule.weight).sum::<f64>()
        };
        let normalised = |rules: &[Rule]| {
            Vec::from_iter(
                rules
                    .iter()
                    .map(|rule| Rule { weight: rule.weight / sums(rules, rule.head), ..rule.clone() }),
            )
        };
        rules = normalised(&rules);
        let likelihood = |changed: usize, factor: f64| {
            let mut rules = rules.clone();
            rules[changed].weight *= factor;
            let mut session = session(&text(&rules));
            let mut parser = parser(&mut session);
            SENTENCES
                .iter()
                .map(|sentence| parser.total(sentence).unwrap())
                .filter(|log| log.is_finite())
                .sum::<f64>()
        };
        let base = likelihood(0, 1.0);
        let uses = |(number, rule): (usize, &Rule)| Rule {
            weight: (base - likelihood(number, 1.0 - 1e-6)) * 1e6,
            ..rule.clone()
        };
        let uses = Vec::from_iter(rules.iter().enumerate().map(uses));

        let mut session = session(&text(&rules));
        let mut training = session.training(&ParseOptions::default()).unwrap();
        SENTENCES.iter().for_each(|sentence| _ = training.observe(sentence).unwrap());
        training.update();
        for (line, expected) in training
            .grammar()
            .lines()
            .zip(normalised(&uses))
            .filter(|(_, rule)| sums(&uses, rule.head) > 1e-3)
        {
            let found: f64 = line.rsplit_once('(').unwrap().1.trim_end_matches(")}.").parse().unwrap();
            if (found - expected.weight).abs() > 1e-3 {
                return Err(format!("{line} should weigh {}, from\n{}", expected.weight, text(&rules)));
            }
        }
        Ok(())
    });
}
