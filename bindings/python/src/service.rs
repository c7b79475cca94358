//! The life of a session: it carries out orders, and between two of them it may be in the middle of a search.
//!
//! The loops nest as the library's borrows do. An order that an inner loop does not know ends it, and goes to the next.

use nabla::{Answers, Error, ParseOptions, Parser, Session, SharedProgram, Value};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::host;
use crate::records::{Answer, Keys, Nodes};

/// A result that is made without the interpreter's lock, and becomes an object once that is held again.
pub type Object = Box<dyn FnOnce(Python) -> PyResult<Py<PyAny>> + Send>;
pub type Reply = Result<Object, Error>;
type Port = crate::coroutine::Port<Order, Reply>;

pub fn object(value: impl for<'py> IntoPyObject<'py> + Send + 'static) -> Object {
    Box::new(|py| value.into_py_any(py))
}

pub enum Order {
    Session(Box<dyn FnOnce(&mut Session) -> Reply + Send>),
    Share(fn(SharedProgram) -> Object),
    /// Begins a search, and replies whether it may have effects.
    Query(String, Vec<(String, Value)>),
    HasMore,
    Successor(fn(Session) -> Object),
    /// Replies whether the grammar has effects. The next two orders come only after this one.
    BeginParsing(ParseOptions),
    Parser(Box<dyn FnOnce(&mut Parser) -> Reply + Send>),
    List(Listing, Sentence),
    /// The next result of the search, or `None`.
    Next,
    Finish,
}

/// What a parser can give one at a time.
pub enum Listing {
    Trees,
    Best,
    Answers,
    Sentences,
    Samples(u64),
}

pub enum Sentence {
    Text(String),
    Words(Vec<Value>),
}

impl Sentence {
    pub fn text(self, parser: &mut Parser) -> Result<String, Error> {
        match self {
            Sentence::Text(text) => {
                // The words of an earlier sentence may spell the same text.
                let _ = parser.spell(&[]);
                Ok(text)
            }
            Sentence::Words(words) => parser.spell(&words),
        }
    }
}

fn nothing() -> Reply {
    Ok(object(None::<bool>))
}

pub async fn serve(mut session: Session, port: Port) {
    let mut order = port.order().await;
    loop {
        order = match order {
            Order::Session(job) => port.reply(job(&mut session)).await,
            Order::Share(wrap) => port.reply(Ok(wrap(session.share()))).await,
            Order::Successor(wrap) => port.reply(Ok(wrap(session.share().session()))).await,
            Order::Query(goal, values) => {
                let values = Vec::from_iter(values.iter().map(|(name, value)| (&name[..], value.clone())));
                match session.query_with(&goal, &values) {
                    Ok(answers) => answer(answers, &port).await,
                    Err(error) => port.reply(Err(error)).await,
                }
            }
            Order::BeginParsing(options) => match session.parser(&options) {
                Ok(parser) => parse(parser, &port).await,
                Err(error) => port.reply(Err(error)).await,
            },
            Order::Next | Order::HasMore | Order::Finish => port.reply(nothing()).await,
            Order::Parser(_) | Order::List(..) => unreachable!("parsing has begun before these orders"),
        }
    }
}

async fn answer(answers: Answers<'_>, port: &Port) -> Order {
    let (mut answers, keys) = (answers.without_lines(), Keys::default());
    let mut reply = Ok(object(answers.may_have_effects()));
    loop {
        reply = match port.reply(reply).await {
            Order::Next => answers
                .next()
                .transpose()
                .map(|answer| object(answer.map(|answer| Answer(answer, keys.clone())))),
            Order::HasMore => Ok(object(answers.may_have_more())),
            Order::Share(wrap) => Ok(wrap(answers.share())),
            Order::Successor(wrap) => Ok(wrap(answers.successor())),
            other => return other,
        }
    }
}

async fn parse(mut parser: Parser<'_>, port: &Port) -> Order {
    let mut order = port.reply(parser.has_effects().map(object)).await;
    loop {
        order = match order {
            Order::Parser(job) => port.reply(job(&mut parser)).await,
            Order::List(listing, sentence) => match list(&mut parser, listing, sentence, port).await {
                Ok(order) => order,
                Err(error) => port.reply(Err(error)).await,
            },
            Order::Next | Order::Finish => port.reply(nothing()).await,
            other => return other,
        }
    }
}

async fn list(
    parser: &mut Parser<'_>,
    listing: Listing,
    sentence: Sentence,
    port: &Port,
) -> Result<Order, Error> {
    let text = sentence.text(parser)?;
    Ok(match listing {
        Listing::Trees => {
            give(parser.parse(&text)?.trees().map(|tree| Ok(Nodes::new(tree, None))), port).await
        }
        Listing::Best => {
            give(parser.best(&text)?.map(|best| Ok(Nodes::new(best.tree, Some(best.log_weight)))), port).await
        }
        Listing::Answers => answer(parser.answers(&text)?, port).await,
        Listing::Sentences => {
            let mut sentences = parser.sentences();
            let next = || {
                let sentence = sentences.next();
                sentences.take_notes().iter().for_each(host::tell);
                sentence
            };
            give(std::iter::from_fn(next), port).await
        }
        Listing::Samples(seed) => give(parser.samples(seed)?, port).await,
    })
}

async fn give<T>(mut results: impl Iterator<Item = Result<T, Error>>, port: &Port) -> Order
where
    T: for<'py> IntoPyObject<'py> + Send + 'static,
{
    let mut reply = nothing();
    loop {
        reply = match port.reply(reply).await {
            Order::Next => results.next().transpose().map(object),
            other => return other,
        }
    }
}
