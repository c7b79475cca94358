//! A rejection in words.

use std::fmt;

use super::characters::CLASSES;
use super::{Clash, Expected, Obstacle, Parser, Stop};
use crate::session::{Diagnostic, Location};

const MOST_LISTED: usize = 12;
/// A longer one goes by its name alone.
const LONGEST_CATEGORY: usize = 80;

impl Parser<'_> {
    pub(crate) const CHARS_HINT: &'static str = "this grammar reads characters, for which there is `--chars`";

    pub(super) fn message(
        &self,
        obstacle: Option<&Obstacle>,
        at: &Location,
        unknown: &[String],
    ) -> Diagnostic {
        let found = &at.source()[at.span()];
        let whole = if at.source().contains('\n') { "text" } else { "sentence" };
        let mut diagnostic = Diagnostic::error(match obstacle {
            Some(_) if found.is_empty() => format!("no parse: the {whole} ends too soon"),
            Some(_) => format!("no parse gets past {}", quoted(found)),
            None => "no parse".into(),
        });
        if let Some(Obstacle { expected, clashes, stops, .. }) = obstacle {
            let text = |expected: &Expected| match expected {
                Expected::End => format!("the end of the {whole}"),
                Expected::Condition if self.options.chars => {
                    "a character that meets a rule's condition".into()
                }
                other => other.to_string(),
            };
            let (words, others): (Vec<_>, Vec<_>) =
                expected.iter().partition(|item| matches!(item, Expected::Word(_)));
            let [words, others] = [words, others].map(|some| some.into_iter().map(text).collect());
            diagnostic
                .notes
                .extend((!expected.is_empty()).then(|| format!("expected {}", choice_of(words, others))));
            if expected.contains(&Expected::End) && matches!(&at.source()[at.span().start..], "\n" | "\r\n") {
                diagnostic = diagnostic.help("the last line has an end, which the grammar must read too");
            }
            diagnostic.notes.extend(clashes.iter().map(Clash::to_string));
            // Among many words that would do, a category with no production is no news.
            let is_news = |stop: &&Stop| expected.len() <= MOST_LISTED || !matches!(stop, Stop::Undefined(_));
            for stop in stops.iter().filter(is_news) {
                diagnostic = self.with_stop(diagnostic, stop);
            }
        }
        if !unknown.is_empty() {
            let words = unknown.iter().map(|word| quoted(word)).collect();
            diagnostic.notes.push(format!("the grammar does not have {}", choice_of(words, Vec::new())));
        }
        if self.wants_characters() {
            diagnostic = diagnostic.help(Parser::CHARS_HINT);
        }
        diagnostic.at(at.clone())
    }

    fn with_stop(&self, mut diagnostic: Diagnostic, stop: &Stop) -> Diagnostic {
        let rule = |clause| rule_name(self.locate_rule(Some(clause)).as_ref());
        match *stop {
            Stop::Test(clause, ref goal) => diagnostic.note(format!("`{goal}` fails in {}", rule(clause))),
            Stop::Negation(clause) => {
                diagnostic.note(format!("a `\\+` in {} forbids what stands here", rule(clause)))
            }
            Stop::Undefined(clause) => {
                let (name, meant) = self.session.undefined_category(clause);
                diagnostic.help = diagnostic.help.or(meant.map(|meant| format!("did you mean `{meant}`?")));
                diagnostic.note(format!("`{name}`, which {} wants here, has no production", rule(clause)))
            }
        }
    }
}

impl fmt::Display for Clash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Clash { rule, wanted, found, feature, values: [ours, theirs], .. } = self;
        let [wanted, found] = [wanted, found].map(|category| match category.find(['[', '(']) {
            Some(features) if category.len() > LONGEST_CATEGORY => &category[..features],
            _ => category,
        });
        write!(f, "`{found}` was found where {} wants `{wanted}`: ", rule_name(rule.as_ref()))?;
        match feature {
            Some(feature) => write!(f, "{feature} is `{theirs}`, not `{ours}`"),
            None => write!(f, "`{theirs}` is not `{ours}`"),
        }
    }
}

impl fmt::Display for Expected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Expected::Word(word) => f.write_str(&quoted(word)),
            Expected::Range(first, last) => {
                write!(f, "{} to {}", quoted(&first.to_string()), quoted(&last.to_string()))
            }
            Expected::Class(class) => match CLASSES.iter().find(|(name, _)| name == class) {
                Some((_, words)) if words.ends_with(class) => f.write_str(words),
                Some((_, words)) => write!(f, "{words} (the class `{class}`)"),
                None => write!(f, "a character of the class `{class}`"),
            },
            Expected::AnyBut(others) if others.is_empty() => f.write_str("another character"),
            Expected::AnyBut(others) => {
                let others = others.iter().map(Expected::to_string).collect();
                write!(f, "any character but {}", choice_of(Vec::new(), others))
            }
            Expected::Condition => f.write_str("a word that meets a rule's condition"),
            Expected::End => f.write_str("the end"),
        }
    }
}

fn rule_name(rule: Option<&Location>) -> String {
    rule.map_or("a rule".into(), |rule| format!("the rule on line {} of {}", rule.line(), rule.file()))
}

fn quoted(word: &str) -> String {
    let visible =
        |letter: char| if letter.is_control() { letter.escape_debug().to_string() } else { letter.into() };
    format!("`{}`", word.chars().map(visible).collect::<String>())
}

/// `a, b or c`, with only the first few of `words`.
fn choice_of(mut words: Vec<String>, others: Vec<String>) -> String {
    if words.len() > MOST_LISTED + 1 {
        let rest = words.split_off(MOST_LISTED).len();
        words.push(format!("one of {rest} other words"));
    }
    words.extend(others);
    match words.split_last() {
        Some((last, earlier @ [_, ..])) => format!("{} or {last}", earlier.join(", ")),
        _ => words.concat(),
    }
}
