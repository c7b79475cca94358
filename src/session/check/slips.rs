//! Slips of the hand in feature grammars, which load without a word and then match too much or too little.

use std::ops::Range;

use super::Checker;
use crate::hash::{Map, Set};
use crate::program::{ClauseId, Goal, Lowering, PredId};
use crate::runtime::Runtime;
use crate::session::suggest::nearest;
use crate::session::{Diagnostic, Location};
use crate::syntax::{SourceId, Span};
use crate::term::Term;
use crate::transform::nltk::Dialect;

/// Looking for a similar name takes a pass over all the others, so only the first findings get one.
const SUGGESTIONS: usize = 200;

/// A feature, a value or a variable, where a grammar has it.
struct Use {
    name: String,
    /// For a value, the feature that it is of. Values are compared only with those of the same.
    of: Option<String>,
    location: Location,
}

impl Checker<'_> {
    pub(super) fn find_slips(&mut self, preds: &[PredId]) {
        let program = &self.runtime().program;
        let nonterminals = preds.iter().filter(|&&pred| program.input_arg(pred).is_some());
        let mut rules = Vec::from_iter(nonterminals.flat_map(|&pred| program.clauses(pred)));
        rules.sort_unstable();
        let (nltk, own): (Vec<_>, Vec<_>) =
            rules.into_iter().partition(|&rule| self.session.dialect_of(rule).is_some());
        self.find_categories_without_productions(&nltk);

        let has_features = |&rule: &ClauseId| self.session.dialect_of(rule) == Some(Dialect::Features);
        let spans =
            nltk.into_iter().filter(has_features).filter_map(|rule| self.runtime().program.clause(rule).span);
        let mut sources = Vec::from_iter(spans.map(|span| span.source));
        sources.dedup();
        let (mut features, mut values) = (Vec::new(), self.arguments(&own));
        for source in sources {
            let (more_features, more_values) = self.read_features(source);
            features.extend(more_features);
            values.extend(more_values);
        }
        self.find_rare(&features, "feature", |name, other| nearest(name, [(other, ())]).is_some());
        self.find_rare(&values, "value", |name, other| {
            (name.get(..1) == other.get(..1) && nearest(name, [(other, ())]).is_some())
                || abbreviates(name, other)
                || abbreviates(other, name)
        });
    }

    fn find_categories_without_productions(&mut self, rules: &[ClauseId]) {
        let undefined =
            Vec::from_iter(rules.iter().copied().filter(|&rule| self.session.stands_for_no_production(rule)));
        for (count, rule) in undefined.into_iter().enumerate() {
            let name = self.session.category_name(self.runtime().program.clause(rule).pred);
            let meant = (count < SUGGESTIONS).then(|| self.session.undefined_category(rule).1).flatten();
            let at = self.at_clause(rule);
            let is_bare = at.as_ref().is_some_and(|at| &at.source()[at.span()] == name);
            let mut warning = Diagnostic::warning(format!("the category `{name}` has no production")).at(at);
            warning.help = match meant {
                Some(meant) => Some(format!("did you mean `{meant}`?")),
                None if is_bare && name.starts_with(char::is_lowercase) => {
                    Some(format!("a word stands in quotes: '{name}'"))
                }
                None => None,
            };
            self.add("no-production", warning);
        }
    }

    /// A name that is used once, where a like one is used more often or earlier.
    fn find_rare(&mut self, uses: &[Use], kind: &'static str, is_like: fn(&str, &str) -> bool) {
        let (mut counts, mut distinct) = (Map::<_, usize>::default(), Vec::new());
        for used in uses {
            let count = counts.entry((&used.of, &used.name)).or_default();
            distinct.extend((*count == 0).then_some(used));
            *count += 1;
        }
        let count = |used: &Use| counts[&(&used.of, &used.name)];
        let letters = |name: &str| name.replace(|letter: char| letter.is_ascii_digit(), "");
        for (place, used) in
            distinct.iter().enumerate().filter(|(_, used)| count(used) == 1).take(SUGGESTIONS)
        {
            // `arg1` and `arg2`, or `1sg` and `3sg`, are meant to differ.
            let is_meant = |&(earlier, other): &(usize, &&Use)| {
                other.of == used.of
                    && (count(other) > 1 || earlier < place)
                    && letters(&other.name) != letters(&used.name)
                    && (used.name.eq_ignore_ascii_case(&other.name) || is_like(&used.name, &other.name))
            };
            let meant = distinct
                .iter()
                .enumerate()
                .filter(is_meant)
                .min_by_key(|(_, other)| std::cmp::Reverse(count(other)));
            if let Some((_, meant)) = meant {
                let of = used.of.as_ref().map_or(String::new(), |feature| format!(" of {feature}"));
                let warning =
                    Diagnostic::warning(format!("the {kind} `{}`{of} is used only once", used.name));
                self.add(
                    kind,
                    warning.at(used.location.clone()).help(format!("did you mean `{}`?", meant.name)),
                );
            }
        }
    }

    /// The atoms that grammar rules have as arguments of nonterminals, but for those that are also words.
    fn arguments(&mut self, rules: &[ClauseId]) -> Vec<Use> {
        let Runtime { terms, program, .. } = self.session.engine.runtime_mut();
        let (mut found, mut words) = (Vec::new(), Set::default());
        for &rule in rules {
            let mut calls = vec![program.clause(rule).head];
            let (body, mut own_words) = (Lowering::clause(terms, program, rule).0, Vec::new());
            Goal::walk(&body, &mut |goal| match *goal {
                Goal::Call { pred, goal }
                    if !program[pred].is_library() && program.input_arg(pred).is_some() =>
                {
                    calls.push(goal)
                }
                Goal::Unify(_, list) => drop(terms.each_item(list, |word| own_words.extend(word.as_atom()))),
                _ => {}
            });
            // A lexical rule often gives the stem of its word.
            let is_stem = |atom| {
                own_words
                    .iter()
                    .any(|&word| terms.name(word).starts_with(terms.name(atom)) && terms.name(atom).len() > 2)
            };
            let atoms = calls
                .iter()
                .flat_map(|&call| terms.args(call))
                .filter(|&&arg| arg != Term::NIL)
                .filter_map(|arg| arg.as_atom());
            found.extend(atoms.filter(|&atom| !is_stem(atom)).map(|atom| (rule, atom)));
            words.extend(own_words);
        }
        let terms = &self.runtime().terms;
        let used = |(rule, atom)| {
            let name = terms.name(atom);
            Some(Use { name: name.into(), of: None, location: self.at_clause(rule)?.find_name(name)? })
        };
        found.into_iter().filter(|(_, atom)| !words.contains(atom)).filter_map(used).collect()
    }

    /// The features and the values in an NLTK grammar. A variable that a production has once is reported.
    fn read_features(&mut self, id: SourceId) -> (Vec<Use>, Vec<Use>) {
        let source = self.runtime().program.sources[id].clone();
        let (text, mut features, mut values) = (source.text(), Vec::new(), Vec::new());
        let locate = |range: &Range<usize>| Location::new(&source, Span::new(id, range.clone()));
        let used =
            |range: &Range<usize>, of| Use { name: text[range.clone()].into(), of, location: locate(range) };
        for line in productions(text) {
            let before = |name: &Range<usize>| {
                text[..name.start].trim_end_matches(['\'', '"']).trim_end().chars().next_back()
            };
            let is_feature = |name: &Range<usize>| {
                text[name.end..].trim_start().starts_with('=') || matches!(before(name), Some('+' | '-'))
            };
            for (place, Name { range, depth, .. }) in
                line.iter().enumerate().filter(|(_, name)| name.is_plain)
            {
                if *depth > 0 && is_feature(range) {
                    features.push(used(range, None));
                } else if *depth > 0 && before(range) == Some('=') && !text[range.end..].starts_with('[') {
                    values.push(used(
                        range,
                        place.checked_sub(1).map(|feature| text[line[feature].range.clone()].into()),
                    ));
                }
            }
            // The left-hand side goes with each alternative.
            let variables =
                Vec::from_iter(line.iter().filter(|name| text[name.range.clone()].starts_with('?')));
            let is_lone = |one: &&&Name| {
                let goes_with = |other: &Name| one.side == 0 || other.side == 0 || one.side == other.side;
                variables
                    .iter()
                    .filter(|other| goes_with(other) && text[other.range.clone()] == text[one.range.clone()])
                    .count()
                    == 1
            };
            for Name { range, .. } in variables.iter().filter(is_lone) {
                let warning = Diagnostic::warning(format!(
                    "the variable `{}` is used only once in its production",
                    &text[range.clone()]
                ));
                self.add(
                    "lone-variable",
                    warning
                        .at(locate(range))
                        .help("it agrees with nothing; is it misspelt, or its partner missing?"),
                );
            }
        }
        (features, values)
    }
}

/// A run of letters in a production, with its `?` if it is a variable.
struct Name {
    range: Range<usize>,
    /// How many square brackets are open.
    depth: usize,
    /// 0 before the arrow, and then the number of its alternative.
    side: usize,
    /// Whether it is neither a variable nor part of a formula.
    is_plain: bool,
}

/// The names of each line of an NLTK grammar, but for its words and comments.
fn productions(text: &str) -> Vec<Vec<Name>> {
    let is_letter = |letter: char| letter.is_alphanumeric() || letter == '_';
    let (mut lines, mut line) = (Vec::new(), Vec::new());
    let (mut depth, mut side, mut in_formula, mut at) = (0_usize, 0, false, 0);
    while let Some(letter) = text[at..].chars().next() {
        let (start, rest) = (at, &text[at + letter.len_utf8()..]);
        let mut skipped = 0;
        match letter {
            '\n' if !text[..at].trim_end_matches([' ', '\t', '\r']).ends_with('\\') => {
                (depth, side, in_formula) = (0, 0, false);
                lines.push(std::mem::take(&mut line));
            }
            '#' | '%' if depth == 0 => skipped = rest.find('\n').unwrap_or(rest.len()),
            '\'' | '"' if !in_formula => {
                let quoted = &rest[..rest.find([letter, '\n']).unwrap_or(rest.len())];
                skipped = quoted.len() + usize::from(rest[quoted.len()..].starts_with(letter));
                let is_value = depth > 0 && !quoted.is_empty() && quoted.chars().all(is_letter);
                let name = Name { range: start + 1..start + 1 + quoted.len(), depth, side, is_plain: true };
                line.extend(is_value.then_some(name));
            }
            '-' if rest.starts_with('>') => (skipped, side) = (1, side + usize::from(depth == 0)),
            '|' if depth == 0 => side += 1,
            '<' | '>' if depth > 0 && !rest.starts_with("->") => in_formula = letter == '<',
            '[' if !in_formula => depth += 1,
            ']' if !in_formula => depth = depth.saturating_sub(1),
            _ if letter == '?' || is_letter(letter) => {
                skipped = rest.find(|next| !is_letter(next)).unwrap_or(rest.len());
                let range = start..start + letter.len_utf8() + skipped;
                line.push(Name { range, depth, side, is_plain: letter != '?' && !in_formula });
            }
            _ => {}
        }
        at += letter.len_utf8() + skipped;
    }
    lines.push(line);
    lines
}

/// Whether `short` is some of the letters of `long`, from its first, as `sg` is of `sing`.
fn abbreviates(short: &str, long: &str) -> bool {
    let mut letters = long.chars();
    short.len() > 1
        && short.chars().next() == long.chars().next()
        && short.chars().all(|letter| letters.any(|other| other == letter))
}
