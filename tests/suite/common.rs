//! What the tests share: a session with a program in it, and the binary run in a scratch folder.

use std::path::{Path, PathBuf};
use std::time::Duration;

use nabla::{Error, Session};
use proptest::prelude::ProptestConfig;
use proptest::test_runner::RngSeed;

/// So that a bug fails its test, and does not hang the run.
const TIME_LIMIT: Duration = Duration::from_secs(60);

/// A session with `program` loaded, which must have no error.
#[track_caller]
pub fn session(program: &str) -> Session {
    let mut session = Session::new();
    session.set_time_limit(Some(TIME_LIMIT));
    session.set_memory_limit(Some(1 << 30));
    if let Err(error) = session.load_text("test.pl", program) {
        panic!("{error}");
    }
    session
}

/// The lines of a goal's answers, in the order found.
pub fn try_answers(session: &mut Session, goal: &str) -> Result<Vec<String>, Error> {
    session.query(goal)?.map(|answer| answer.map(|answer| answer.to_string())).collect()
}

/// As [`try_answers`], for a goal that must raise no error.
#[track_caller]
pub fn answers(session: &mut Session, goal: &str) -> Vec<String> {
    match try_answers(session, goal) {
        Ok(lines) => lines,
        Err(error) => panic!("{goal}: {error}"),
    }
}

/// A repeatable run of a property test. `PROPTEST_CASES` makes it longer.
pub fn seeded(cases: u32) -> ProptestConfig {
    let cases = std::env::var("PROPTEST_CASES").ok().and_then(|cases| cases.parse().ok()).unwrap_or(cases);
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1989),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// A path within the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// How a run of the binary went.
#[cfg(feature = "cli")]
#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

#[cfg(feature = "cli")]
impl Run {
    pub fn of(command: &mut std::process::Command) -> Run {
        let output = command.output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        let status = output.status.code().unwrap_or_else(|| panic!("{command:?} was killed: {stderr}"));
        Run { status, stdout, stderr }
    }
}

/// Runs the binary at the root of the repository, with nothing on its standard input.
#[cfg(feature = "cli")]
pub fn nabla(args: &[&str]) -> Run {
    run_in(&repository(""), args, "")
}

#[cfg(feature = "cli")]
fn run_in(folder: &Path, args: &[&str], input: &str) -> Run {
    use std::io::{Seek, Write};

    let mut stdin = tempfile::tempfile().unwrap();
    stdin.write_all(input.as_bytes()).and_then(|()| stdin.rewind()).unwrap();
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_nabla"));
    Run::of(command.args(args).current_dir(folder).stdin(stdin))
}

/// A folder of files that goes away with the test.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    /// Takes pairs of a name and a text.
    pub fn with(files: &[(&str, &str)]) -> Scratch {
        let scratch = Scratch(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| scratch.write(name, text));
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }

    /// Runs the binary in this folder.
    #[cfg(feature = "cli")]
    pub fn nabla(&self, args: &[&str]) -> Run {
        self.pipe(args, "")
    }

    /// Runs the binary in this folder, with `input` on its standard input.
    #[cfg(feature = "cli")]
    pub fn pipe(&self, args: &[&str], input: &str) -> Run {
        run_in(self.0.path(), args, input)
    }
}
