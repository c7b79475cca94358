//! The options that every command takes.

use std::time::Duration;

use clap::builder::PossibleValue;
use clap::{Args, ColorChoice, ValueEnum};

use crate::automaton::{ItemNotation, Search, Strategy};

#[derive(Args, Clone)]
#[command(next_help_heading = "Options for every command")]
pub struct Options {
    /// How the automaton is built
    #[arg(long, global = true, value_name = "NAME", default_value = "auto")]
    pub strategy: Strategy,

    /// How the automaton is run
    #[arg(long, global = true, value_name = "NAME", default_value = "tabled")]
    pub search: Search,

    /// Show each item on standard error, as it is made
    #[arg(long, global = true)]
    pub trace: bool,

    /// How items are shown [default: rules on a terminal, but for top-down; otherwise atoms]
    #[arg(long, global = true, value_name = "NAME")]
    pub notation: Option<ItemNotation>,

    /// Show the counters on standard error
    #[arg(long, global = true)]
    pub stats: bool,

    /// Show at most N answers, trees or sentences
    #[arg(long, global = true, value_name = "N")]
    pub limit: Option<usize>,

    /// Stop a load or a query that takes longer than this
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,

    /// Stop a load or a query that needs more than this, such as 512M
    #[arg(long, global = true, value_name = "SIZE", value_parser = size, default_value = "4G")]
    pub max_memory: usize,

    /// The form of results, traces, counters and messages
    #[arg(long, global = true, default_value = "text")]
    pub format: Format,

    /// When to use colour
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,

    /// The start symbol of a grammar [default: the head of the first rule]
    #[arg(long, global = true, value_name = "NONTERMINAL")]
    pub start: Option<String>,

    /// The CSV and TSV files begin with a header [default: judged from their first rows]
    #[arg(long, global = true)]
    pub header: bool,

    /// They have none
    #[arg(long, global = true, conflicts_with = "header")]
    pub no_header: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    /// JSON Lines
    Json,
    /// The answers of --query, under a header of the variables' names
    Csv,
}

impl ValueEnum for Strategy {
    fn value_variants<'a>() -> &'a [Strategy] {
        Strategy::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()).help(self.summary()))
    }
}

impl ValueEnum for Search {
    fn value_variants<'a>() -> &'a [Search] {
        Search::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()).help(self.summary()))
    }
}

impl ValueEnum for ItemNotation {
    fn value_variants<'a>() -> &'a [ItemNotation] {
        &[ItemNotation::Rules, ItemNotation::Atoms]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(match self {
            ItemNotation::Rules => PossibleValue::new("rules").help("your own rules, with a dot and a span"),
            ItemNotation::Atoms => {
                PossibleValue::new("atoms").help("the top two atoms of the stack, as in Lang's paper")
            }
        })
    }
}

/// The word that selects `value`.
pub fn name_of(value: &impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.filter(|time| !time.is_zero()).ok_or("expected a positive number of seconds, such as 10 or 0.5")
}

fn size(text: &str) -> Result<usize, &'static str> {
    const EXPECTED: &str = "expected a size, such as 512M or 2G";
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let power = match unit.to_ascii_uppercase().trim_end_matches("IB").trim_end_matches('B') {
        "" => 0,
        "K" => 1,
        "M" => 2,
        "G" => 3,
        "T" => 4,
        _ => return Err(EXPECTED),
    };
    let bytes = number.trim().parse::<f64>().map_err(|_| EXPECTED)? * 1024_f64.powi(power);
    if bytes >= 1.0 { Ok(bytes as usize) } else { Err(EXPECTED) }
}
