//! The engine as the playground's worker sees it. A *task* comes as JSON, and what happens while it is done goes
//! straight to the page as *events*, also in JSON. `src/engine/protocol.ts` has the same types for the page.

mod check;
mod drawing;
mod event;
mod forest;
mod limits;
mod message;
mod output;
mod report;
mod run;
mod task;
mod trace;

use nabla::{Search, Strategy};
use wasm_bindgen::prelude::wasm_bindgen;

use event::{Choice, Ending, Event};
use message::Message;
use task::Task;

/// Tells the page what the engine offers.
#[wasm_bindgen]
pub fn introduce() {
    // A panic ends in a trap, which by itself says nothing.
    std::panic::set_hook(Box::new(|panic| Message::error(format!("nabla has a bug: {panic}")).send()));
    Event::Ready {
        strategies: Strategy::ALL
            .iter()
            .map(|it| Choice { name: it.name(), summary: it.summary() })
            .collect(),
        searches: Search::ALL.iter().map(|it| Choice { name: it.name(), summary: it.summary() }).collect(),
        seconds: limits::TIME.as_secs(),
    }
    .send();
}

/// Does a task. Its last event is [`Event::End`].
#[wasm_bindgen]
pub fn perform(task: &str) {
    let result = match serde_json::from_str(task) {
        Ok(Task::Check(source)) => check::check(&source),
        Ok(Task::Run(question)) => run::run(&question),
        Ok(Task::Trees { question, first }) => run::more_trees(&question, first),
        Err(error) => {
            Message::error(error.to_string()).send();
            Ok(Ending::Error)
        }
    };
    Event::End { ending: result.unwrap_or_else(|error| report::report(&error)) }.send();
}
