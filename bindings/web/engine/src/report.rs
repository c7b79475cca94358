//! Sends messages, and says how an error has ended a task.

use nabla::{Diagnostic, Error};

use crate::event::{Ending, Event};
use crate::message::Message;

impl Message {
    pub fn send(self) {
        Event::Message { message: self }.send();
    }
}

pub fn tell(diagnostic: &Diagnostic) {
    Message::from(diagnostic).send();
}

/// Tells of the error that has ended a task.
pub fn report(error: &Error) -> Ending {
    match error {
        Error::Stopped(_, diagnostic) => {
            tell(diagnostic);
            Ending::Limit
        }
        Error::Fault(diagnostic) => {
            tell(diagnostic);
            Ending::Error
        }
        Error::Halted(_) => Ending::Halted,
        other => {
            Message::error(other.to_string()).send();
            Ending::Error
        }
    }
}
