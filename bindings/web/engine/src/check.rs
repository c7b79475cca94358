//! What `nabla check` would say of the program in the editor.

use nabla::{Error, Session};

use crate::event::Ending;
use crate::limits;
use crate::report::tell;
use crate::task::Source;

pub fn check(source: &Source) -> Result<Ending, Error> {
    let mut session = Session::new();
    session.set_time_limit(Some(limits::CHECK_TIME));
    session.set_memory_limit(Some(limits::MEMORY));
    session.on_diagnostic(tell);
    source.load(&mut session)?;
    let report = session.check(source.start())?;
    report.findings.iter().take(limits::FINDINGS).for_each(|finding| tell(&finding.diagnostic));
    Ok(Ending::Complete)
}
