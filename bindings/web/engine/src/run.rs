//! A query, from loading the program to the last answer.
//!
//! The answers come from the run that is traced. But a trace slows a run down many times over, so one that
//! outgrows the page is given up, and made again without.

use nabla::{Answer, Error, Session, StopReason};

use crate::event::{Ending, Event};
use crate::output::Output;
use crate::report::tell;
use crate::task::{self, Question};
use crate::trace::Watcher;
use crate::{forest, limits};

pub fn run(question: &Question) -> Result<Ending, Error> {
    match attempt(question, true) {
        Err(Error::Stopped(StopReason::Interrupted, _)) => {
            Event::Again.send();
            attempt(question, false)
        }
        result => result,
    }
}

pub fn more_trees(question: &Question, first: usize) -> Result<Ending, Error> {
    let mut session = silent_session(question)?;
    forest::send_trees(&question.parser(&mut session)?.parse(&question.query)?, first);
    Ok(Ending::Complete)
}

fn attempt(question: &Question, is_traced: bool) -> Result<Ending, Error> {
    let (mut session, output) = (question.session(), Output::default());
    session.on_diagnostic(tell);
    session.observe(Watcher::default());
    session.set_output(output.clone());
    session.set_error_output(output.clone());
    let result = question.source.load(&mut session).and_then(|()| {
        let is_sentence = question.is_sentence(&mut session);
        Event::Begin { is_sentence, words: words(question, &mut session, is_sentence) }.send();
        if is_traced {
            let watcher = Watcher::tracing(question.notation, session.listing(None)?, session.canceller());
            session.observe(watcher);
            session.set_trace(true);
        }
        if is_sentence {
            parse(question, &mut session, &output)
        } else {
            solve(question, &mut session, &output)
        }
    });
    output.finish_line();
    result
}

/// For a further run of what the page has already heard.
fn silent_session(question: &Question) -> Result<Session, Error> {
    let mut session = question.session();
    question.source.load(&mut session)?;
    Ok(session)
}

fn words(question: &Question, session: &mut Session, is_sentence: bool) -> Option<Vec<String>> {
    if is_sentence {
        return Some(question.parser(session).ok()?.words(&question.query));
    }
    let (start, sentence) = session.phrase_of(&question.query)?;
    Some(task::parser(session, Some(&start), &sentence).ok()?.words(&sentence))
}

fn solve(question: &Question, session: &mut Session, output: &Output) -> Result<Ending, Error> {
    let mut has_answer = false;
    let answers = session.query(&question.query)?.inspect(|_| {
        has_answer = true;
        output.finish_line();
    });
    let ending = send_answers(answers)?;
    if !has_answer {
        end_trace(session);
        session.explain_phrase(&question.query).inspect(tell);
    }
    Ok(ending)
}

fn parse(question: &Question, session: &mut Session, output: &Output) -> Result<Ending, Error> {
    let has_parse = {
        let mut parser = question.parser(session)?;
        let parses = parser.parse(&question.query)?;
        output.finish_line();
        forest::send(&parses);
        !parses.is_empty()
    };
    if !has_parse {
        end_trace(session);
        tell(&question.parser(session)?.explain("sentence", &question.query)?);
        return Ok(Ending::Complete);
    }
    // A forest does not hold the values of the start symbol's arguments.
    let mut session = silent_session(question)?;
    let mut parser = question.parser(&mut session)?;
    let has_values = |answer: &Answer| answer.bindings().next().is_some();
    send_answers(
        parser.answers(&question.query)?.take_while(|answer| answer.as_ref().map_or(true, has_values)),
    )
}

/// Explaining a failure takes further runs, which are not the one that is shown.
fn end_trace(session: &mut Session) {
    session.set_trace(false);
    session.observe(Watcher::default());
}

fn send_answers(answers: impl Iterator<Item = Result<Answer, Error>>) -> Result<Ending, Error> {
    for (count, answer) in answers.enumerate() {
        let answer = answer?;
        if count == limits::ANSWERS {
            return Ok(Ending::Enough);
        }
        Event::Answer { text: limits::cut(&answer.to_string(), limits::ANSWER_BYTES) }.send();
    }
    Ok(Ending::Complete)
}
