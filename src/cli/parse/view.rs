//! What is printed for one sentence.

use std::fmt::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use clap::ValueEnum;
use serde_json::json;

use super::input::Line;
use super::{chart, json};
use crate::cli::answers::{print_answer, print_false};
use crate::cli::app::Status;
use crate::cli::console::{Console, Style, clean};
use crate::cli::options::Options;
use crate::forest::{Ambiguity, Count, Forest, Ink, Ranking, Tree, Weighted};
use crate::runtime::{Limits, StopReason};
use crate::session::{Chart, Diagnostic, Error, Location, ParseOptions, Parser, Severity, places};

/// How many ambiguous phrases of a sentence are described.
const MOST_AMBIGUITIES: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Show {
    /// the parse trees, and where any ambiguity begins
    Trees,
    /// `COUNT : sentence`, which is a line of a suite
    Count,
    /// `LOG : TREE` for the heaviest parse, or for as many as --limit says
    Best,
    /// `LOG : sentence`, for the sum of the weights of all parses
    Total,
    /// the values of the start symbol's arguments
    Answers,
    /// the shared forest, as a grammar
    Forest,
    /// the shared forest, for Graphviz
    Dot,
    /// the shared forest, as an image
    Svg,
    /// the items of the parse, by the position at which each ends
    Chart,
    /// those items as arcs over the sentence, as an image
    ChartSvg,
}

impl Show {
    pub fn is_image(self) -> bool {
        matches!(self, Show::Svg | Show::ChartSvg)
    }

    /// Whether a sentence with no parse has a line of its own, and so needs no explaining.
    fn is_value(self) -> bool {
        matches!(self, Show::Count | Show::Best | Show::Total)
    }
}

pub struct View {
    show: Show,
    pub limit: Option<usize>,
    pub cites_rules: bool,
    /// Whether it says why a sentence has no parse.
    pub explains: bool,
    chars: bool,
    stats: bool,
    has_drawn: AtomicBool,
}

/// How the showing of a sentence ended.
enum Ending {
    Parsed,
    Rejected,
    Stopped(StopReason),
}

impl View {
    pub fn new(options: &Options, show: Show, parsing: &ParseOptions) -> View {
        View {
            show,
            limit: options.limit,
            chars: parsing.chars,
            stats: options.stats,
            cites_rules: false,
            explains: true,
            has_drawn: AtomicBool::new(false),
        }
    }

    pub fn show(&self, parser: &mut Parser, console: &Console, line: &Line) -> Result<Status, Error> {
        let sentence = &match line.file.as_ref().map(|path| parser.read_file(path)) {
            Some(Ok(file)) => {
                file.note.inspect(|note| console.report(note));
                file.text
            }
            Some(Err(error)) => return Ok(console.report_error(&error)),
            None => tidied(&line.text, self.chars),
        };
        if line.may_be_blank && sentence.is_empty() && self.rejects_empty(parser)? {
            return Ok(Status::Success);
        }
        if self.show.is_image() && !console.is_json && self.has_drawn.load(Ordering::Relaxed) {
            let error =
                Diagnostic::error("an SVG file holds the image of one sentence, and that has been written");
            return Err(error.help("give each sentence a run of its own, or use `--format json`").into());
        }
        let page = Page {
            view: self,
            console,
            sentence: if line.file.is_some() { &line.name } else { sentence },
            file: line.file.as_ref().map(|_| (sentence.as_str(), parser.options().clone())),
            began: Instant::now(),
            limits: parser.session.engine.limits.clone(),
        };
        let ending = match self.show {
            Show::Answers => page.answers(parser, sentence),
            Show::Count => parser.count(sentence).map(|count| page.count(&count)),
            Show::Best => parser.best(sentence).map(|ranking| page.best(ranking)),
            Show::Total => parser.total(sentence).map(|log| page.total(log)),
            Show::Chart | Show::ChartSvg => parser.chart(sentence).and_then(|chart| page.chart(&chart)),
            _ => parser.parse(sentence).and_then(|forest| page.forest(&forest)),
        };
        if self.stats {
            console.report_stats(&parser.session.stats(), &[], page.began.elapsed());
        }
        // A test for a character raises an error when it is given a word.
        let is_misread = |error: &Error| matches!(error, Error::Fault(_)) && parser.wants_characters();
        let ending = match ending {
            Err(error) if !self.show.is_value() && is_misread(&error) => Ok(Ending::Rejected),
            Err(Error::Fault(error)) if parser.wants_characters() => {
                Err(error.help(Parser::CHARS_HINT).into())
            }
            other => other,
        };
        match ending? {
            Ending::Parsed => Ok(Status::Success),
            Ending::Stopped(reason) => Err(parser.session.stopped(reason, None)),
            Ending::Rejected if !self.explains => Ok(Status::Failure),
            Ending::Rejected => {
                if line.file.is_some() || !self.show.is_value() {
                    console.report(&parser.explain(&line.name, sentence)?);
                }
                Ok(Status::Failure)
            }
        }
    }

    /// Asks as the other sentences are asked, since a change of manner has the grammar compiled anew.
    fn rejects_empty(&self, parser: &mut Parser) -> Result<bool, Error> {
        Ok(if self.show == Show::Count {
            parser.count("")? == 0.into()
        } else {
            parser.parse("")?.is_empty()
        })
    }
}

/// The words with one space between them.
pub fn tidied(text: &str, chars: bool) -> String {
    if chars { text.into() } else { text.split_whitespace().collect::<Vec<_>>().join(" ") }
}

/// A logarithm to six places, or `inf` or `-inf`.
pub fn log_text(log: f64) -> String {
    format!("{log:.6}").replace("-0.000000", "0.000000")
}

struct Page<'a> {
    view: &'a View,
    console: &'a Console,
    /// What the output calls it: its words, or the path of a file.
    sentence: &'a str,
    /// The text of a file, and how it was read.
    file: Option<(&'a str, ParseOptions)>,
    began: Instant,
    limits: Limits,
}

impl Page<'_> {
    fn answers(&self, parser: &mut Parser, sentence: &str) -> Result<Ending, Error> {
        let (mut answers, mut line) = (parser.answers(sentence)?, String::new());
        for count in 0..self.view.limit.unwrap_or(usize::MAX) {
            match answers.next_solution()? {
                Some(solution) => print_answer(self.console, &answers, &solution, &mut line)?,
                None if count > 0 => break,
                None => {
                    print_false(self.console);
                    return Ok(Ending::Rejected);
                }
            }
        }
        Ok(Ending::Parsed)
    }

    fn count(&self, count: &Count) -> Ending {
        if self.console.is_json {
            self.console.print_json(&self.summary(count));
        } else {
            self.console.print(format!("{count} : {}", clean(self.sentence)));
        }
        if *count == 0.into() { Ending::Rejected } else { Ending::Parsed }
    }

    fn best(&self, mut ranking: Ranking) -> Ending {
        if ranking.log_weight().is_infinite() {
            return self.weight(ranking.log_weight(), "a cycle weighs more than 1, so no parse is the best");
        }
        for _ in 0..self.view.limit.unwrap_or(1) {
            if let Some(reason) = self.limit_reached(ranking.memory()).filter(|_| ranking.memory() > 0) {
                return Ending::Stopped(reason);
            }
            let Some(Weighted { log_weight, tree }) = ranking.next() else { break };
            self.console.print(match self.console.is_json {
                true => json::with_tree(&json::weighed(self.subject(), log_weight), "tree", &tree),
                false => format!("{} : {}", log_text(log_weight), clean(&tree.brackets().to_string())),
            });
        }
        Ending::Parsed
    }

    fn total(&self, log: f64) -> Ending {
        self.weight(
            log,
            "the sum of the weights diverges: the parses are infinitely many, and weigh too much",
        )
    }

    fn weight(&self, log: f64, why_infinite: &str) -> Ending {
        if self.console.is_json {
            self.console.print_json(&json::weighed(self.subject(), log));
        } else {
            self.console.print(format!("{} : {}", log_text(log), clean(self.sentence)));
        }
        if log == f64::INFINITY {
            self.console.report(&Diagnostic::new(Severity::Note, why_infinite));
        }
        if log == f64::NEG_INFINITY { Ending::Rejected } else { Ending::Parsed }
    }

    fn chart(&self, chart: &Chart) -> Result<Ending, Error> {
        let too_large = || {
            Diagnostic::error(format!("the chart has more than {} items, too many for SVG", Chart::SVG_LIMIT))
                .help("`--show chart` lists them")
        };
        match self.view.show {
            Show::ChartSvg => self.print_drawing(&chart.count, "svg", chart.to_svg().ok_or_else(too_large)?),
            _ if self.console.is_json => self.print_with_summary(&chart.count, "chart", chart::sets(chart)),
            _ => {
                self.print_heading(&chart.count);
                chart::print_sets(self.console, chart);
            }
        }
        Ok(if chart.count == 0.into() { Ending::Rejected } else { Ending::Parsed })
    }

    fn forest(&self, forest: &Forest) -> Result<Ending, Error> {
        let console = self.console;
        match self.view.show {
            _ if forest.is_empty() && console.is_json => console.print_json(&self.summary(&forest.count())),
            _ if forest.is_empty() => {}
            Show::Trees
            | Show::Answers
            | Show::Count
            | Show::Best
            | Show::Total
            | Show::Chart
            | Show::ChartSvg => {
                return Ok(self.trees(forest));
            }
            Show::Forest if console.is_json => {
                self.print_with_summary(&forest.count(), "nodes", json::nodes(&forest.picture()))
            }
            Show::Forest => {
                self.print_heading(&forest.count());
                print_lines(console, forest.to_grammar());
            }
            Show::Dot => self.print_drawing(&forest.count(), "dot", forest.to_dot()),
            Show::Svg => {
                let too_large = || {
                    Diagnostic::error(format!(
                        "the forest has more than {} nodes, too many for SVG",
                        Forest::SVG_LIMIT
                    ))
                    .help("`--show dot` writes any forest, and Graphviz's `dot -Tsvg` draws that")
                };
                self.print_drawing(&forest.count(), "svg", forest.to_svg().ok_or_else(too_large)?);
            }
        }
        Ok(if forest.is_empty() { Ending::Rejected } else { Ending::Parsed })
    }

    fn trees(&self, forest: &Forest) -> Ending {
        let (console, count) = (self.console, forest.count());
        if !console.is_json {
            self.print_heading(&count);
        }
        if count > 1.into() {
            self.report_ambiguities(forest);
        }
        let summary = console.is_json.then(|| self.summary(&count));
        let mut trees = forest.trees();
        for number in 0..self.view.limit.unwrap_or(usize::MAX) {
            let Some(tree) = trees.next() else { break };
            match &summary {
                Some(summary) => console.print(json::with_tree(summary, "tree", &tree)),
                None => {
                    if number > 0 {
                        console.print("");
                    }
                    print_tree(console, &tree.citing_rules(self.view.cites_rules));
                }
            }
            if let Some(reason) =
                self.limit_reached(trees.memory()).filter(|_| count > (number as u64 + 1).into())
            {
                return Ending::Stopped(reason);
            }
        }
        Ending::Parsed
    }

    /// The engine has finished, but there may be no end to the trees.
    fn limit_reached(&self, memory: usize) -> Option<StopReason> {
        self.limits.passed(self.began, memory)
    }

    fn report_ambiguities(&self, forest: &Forest) {
        let mut ambiguities = forest.ambiguities();
        let mut notes: Vec<Diagnostic> = ambiguities
            .by_ref()
            .take(MOST_AMBIGUITIES)
            .map(|found| describe(&found).at(self.locate(&found)))
            .collect();
        if let Some(last) = notes.last_mut().filter(|_| ambiguities.next().is_some()) {
            last.help =
                Some("there are more ambiguous phrases after this one; `--show forest` has them all".into());
        }
        notes.iter().for_each(|note| self.console.report(note));
    }

    /// Nobody can count the words of a file.
    fn locate(&self, ambiguity: &Ambiguity) -> Option<Location> {
        let (text, options) = self.file.as_ref()?;
        let mut places = places(text, options).skip(ambiguity.span.start).peekable();
        let start = places.peek().map_or(text.len(), |first| first.start);
        let end = places.take(ambiguity.span.len()).last().map_or(start, |last| last.end);
        Some(Location::in_text(self.sentence, text, start..end))
    }

    /// A comment, so that a forest still loads.
    fn print_heading(&self, count: &Count) {
        let parses = match count {
            Count::Infinite => "infinitely many parses".into(),
            one if *one == 1.into() => "1 parse".into(),
            count => format!("{count} parses"),
        };
        let heading = format!("% {parses} of: {}", self.sentence.replace('\n', " "));
        self.console.print(self.console.out.paint(heading.trim_end(), Style::Heading));
    }

    fn print_drawing(&self, count: &Count, key: &str, drawing: impl fmt::Display) {
        if self.console.is_json {
            self.print_with_summary(count, key, drawing.to_string().into());
        } else {
            self.view.has_drawn.store(true, Ordering::Relaxed);
            print_lines(self.console, drawing);
        }
    }

    fn print_with_summary(&self, count: &Count, key: &str, value: serde_json::Value) {
        let mut object = self.summary(count);
        object[key] = value;
        self.console.print_json(&object);
    }

    /// The count is a string, since readers of JSON round large numbers.
    fn summary(&self, count: &Count) -> serde_json::Value {
        let (key, subject) = self.subject();
        json!({ key: subject, "count": count.to_string() })
    }

    /// What JSON says was parsed: a key and its value.
    fn subject(&self) -> (&str, &str) {
        (if self.file.is_some() { "file" } else { "sentence" }, self.sentence)
    }
}

fn describe(ambiguity: &Ambiguity) -> Diagnostic {
    let Ambiguity { category, span, readings, has_more, advice } = ambiguity;
    let words = match span.len() {
        0 => format!("the empty phrase at position {}", span.start),
        1 => format!("word {}", span.end),
        _ => format!("words {} to {}", span.start + 1, span.end),
    };
    let ways = format!("{}{} ways", if *has_more { "more than " } else { "" }, readings.len());
    let category = category.as_deref().unwrap_or("the start symbol");
    let mut note =
        Diagnostic::new(Severity::Note, format!("ambiguous: {category} derives {words} in {ways}"));
    note.notes.extend(readings.iter().map(|reading| match &reading.rule {
        Some(rule) => format!("{}:{}: {}", rule.file(), rule.line(), reading.body),
        None => reading.body.clone(),
    }));
    note.help.clone_from(advice);
    if note.notes.windows(2).any(|pair| pair[0] == pair[1]) {
        note.help = Some(
            "those that look alike differ in a branch, an argument or the proof of a goal in braces".into(),
        );
    }
    note
}

pub fn print_tree(console: &Console, tree: &Tree) {
    let paint = |ink, text: &str| match ink {
        Ink::Label => console.out.paint(text, Style::Plain),
        Ink::Word => console.out.paint(text, Style::Good),
        Ink::Branch | Ink::Remark => console.out.paint(text, Style::Faint),
    };
    tree.lines(paint).for_each(|line| console.print(line));
}

/// Prints a text as it is made, since it may be far larger than its forest.
fn print_lines(console: &Console, text: impl fmt::Display) {
    struct Lines<'a>(&'a Console, String);

    impl Write for Lines<'_> {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            for piece in text.split_inclusive('\n') {
                self.1 += piece;
                if let Some(line) = self.1.strip_suffix('\n') {
                    self.0.print(clean(line));
                    self.1.clear();
                }
            }
            Ok(())
        }
    }

    write!(Lines(console, String::new()), "{text}").expect("the console takes any text");
}
