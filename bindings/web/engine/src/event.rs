//! What the page is told.

use serde::Serialize;
use wasm_bindgen::prelude::wasm_bindgen;

use crate::drawing::Drawing;
use crate::message::{Message, Place};

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = postMessage)]
    fn post_message(json: &str);
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Event<'a> {
    /// `seconds` is the time limit.
    Ready {
        strategies: Vec<Choice>,
        searches: Vec<Choice>,
        seconds: u64,
    },
    /// The program has loaded. There are words for a sentence, and for a goal that gives one to `phrase/2`.
    Begin {
        is_sentence: bool,
        words: Option<Vec<String>>,
    },
    Message {
        message: Message,
    },
    /// A call is pushed. It may take its answers from the table of an earlier one.
    Call {
        number: usize,
        goal: String,
        served_by: Option<usize>,
    },
    Item {
        item: Item<'a>,
    },
    /// There are more items than can be shown.
    Full,
    /// So the run starts again without a trace, and repeats all but its items.
    Again,
    Answer {
        text: String,
    },
    Output {
        text: String,
    },
    Progress {
        steps: u64,
        bytes: usize,
    },
    /// `count` is a number or `inf`. A large forest has no drawing.
    Forest {
        count: String,
        drawing: Option<Drawing>,
        ambiguities: Vec<Ambiguity>,
    },
    Trees {
        trees: Vec<Tree>,
        has_more: bool,
    },
    End {
        ending: Ending,
    },
}

/// An item, numbered as in the notation that was asked for.
#[derive(Serialize)]
pub struct Item<'a> {
    pub number: usize,
    pub from: &'a [usize],
    /// The earlier item that makes it needless.
    pub repeats: Option<usize>,
    pub step: String,
    /// Lang's two atoms.
    pub top: String,
    pub below: String,
    /// The number of the [`Event::Call`] that it works on, if there was one.
    pub call: usize,
    pub predicate: &'a str,
    pub rule: Option<Rule>,
}

/// A rule with a dot.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Rule {
    pub before: String,
    pub after: String,
    pub span: Option<[usize; 2]>,
    pub is_query: bool,
    pub place: Option<Place>,
}

#[derive(Serialize)]
pub struct Ambiguity {
    pub category: Option<String>,
    pub span: [usize; 2],
    pub readings: Vec<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Tree {
    /// A tree that is too large for a drawing has only its text.
    pub drawing: Option<Drawing>,
    pub text: String,
    pub log_weight: Option<f64>,
}

/// An entry of a menu.
#[derive(Serialize)]
pub struct Choice {
    pub name: &'static str,
    pub summary: &'static str,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Ending {
    Complete,
    /// As many answers have been given as the page shows, and there is another.
    Enough,
    Limit,
    Halted,
    Error,
}

impl Event<'_> {
    pub fn send(&self) {
        post_message(&serde_json::to_string(self).expect("an event has no map, so it can be written"));
    }
}
