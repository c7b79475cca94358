//! What the tests share: a session with a program in it, the variations that may not change its
//! answers, and the binary run in a scratch folder.

use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex};
use std::time::Duration;

use nabla::{Error, Observer, Session, SharedProgram, Tuning};
use proptest::prelude::{ProptestConfig, Rng};
use proptest::test_runner::{RngAlgorithm, RngSeed, TestRng};

/// So that a bug fails its test, and does not hang the run.
const TIME_LIMIT: Duration = Duration::from_secs(60);

/// A session with `program` loaded, which must have no error.
#[track_caller]
pub fn session(program: &str) -> Session {
    load(empty_session(), program)
}

/// As [`session`], with the warnings of loading.
#[track_caller]
pub fn session_and_warnings(program: &str) -> (Session, Transcript) {
    let mut session = empty_session();
    let warnings = Transcript::of_messages(&mut session);
    (load(session, program), warnings)
}

fn empty_session() -> Session {
    static EMPTY: LazyLock<SharedProgram> = LazyLock::new(|| Session::new().share());
    EMPTY.session()
}

#[track_caller]
fn load(mut session: Session, program: &str) -> Session {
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

/// Text that a session gives out, kept for the test to read.
#[derive(Clone, Default)]
pub struct Transcript(Arc<Mutex<Vec<u8>>>);

impl Transcript {
    /// The notes and load warnings of a session from now on.
    pub fn of_messages(session: &mut Session) -> Transcript {
        let messages = Transcript::default();
        let warnings = messages.clone();
        session.observe(messages.clone());
        session.on_diagnostic(move |diagnostic| warnings.add_line(&diagnostic.to_string()));
        messages
    }

    /// What the program writes from now on.
    pub fn of_output(session: &mut Session) -> Transcript {
        let output = Transcript::default();
        session.set_output(output.clone());
        output
    }

    pub fn add_line(&self, line: &str) {
        self.0.lock().unwrap().extend(line.bytes().chain([b'\n']));
    }

    pub fn text(&self) -> String {
        String::from_utf8(self.0.lock().unwrap().clone()).unwrap()
    }
}

impl Observer for Transcript {
    fn note(&mut self, message: &str) {
        self.add_line(message);
    }
}

impl std::io::Write for Transcript {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// A way to run a program that may change its cost, and never its answers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Variation {
    Default,
    Thresholds(u8),
    WithoutFastPath(&'static str),
    Trace,
    Proofs,
}

impl Variation {
    /// The default comes first.
    pub fn all() -> Vec<Variation> {
        let mut all = vec![Variation::Default];
        all.extend([1, 2, 3].map(Variation::Thresholds));
        all.extend(Tuning::without_each_fast_path().iter().map(|(name, _)| Variation::WithoutFastPath(name)));
        all.extend([Variation::Trace, Variation::Proofs]);
        all
    }

    /// A fresh session that runs `program` in this way.
    pub fn session(self, program: &SharedProgram) -> Session {
        let mut session = program.session();
        match self {
            Variation::Default => {}
            Variation::Thresholds(value) => session.tune(Tuning::with_thresholds(value)),
            Variation::WithoutFastPath(name) => {
                let mut tunings = Tuning::without_each_fast_path().into_iter();
                session.tune(tunings.find(|(path, _)| *path == name).unwrap().1);
            }
            Variation::Trace => session.set_trace(true),
            Variation::Proofs => session.set_proofs(true),
        }
        session
    }
}

/// A fresh session with `program` for each variation.
#[track_caller]
pub fn varied_sessions(program: &str) -> impl Iterator<Item = (Variation, Session)> + use<> {
    let program = session(program).share();
    Variation::all().into_iter().map(move |variation| (variation, variation.session(&program)))
}

/// How many random programs to run under every variation: a debug build has time for only a few.
pub const fn programs_to_vary(debug: u32, release: u32) -> u32 {
    if cfg!(debug_assertions) { debug } else { release }
}

/// Checks the program that each seed makes. All are tried, since the share that fails is a clue to the fault.
#[track_caller]
pub fn check_seeds(count: u32, mut check: impl FnMut(Dice) -> Result<(), String>) {
    let count = seeded(count).cases;
    let failure = |seed: u32| Some((seed, check(Dice::new(seed)).err()?));
    let (seeds, reports): (Vec<_>, Vec<_>) = (0..count).filter_map(failure).unzip();
    if let Some(shortest) = reports.iter().min_by_key(|report| report.len()) {
        panic!("{} of {count} programs fail, with seeds {seeds:?}. The shortest:\n{shortest}", seeds.len());
    }
}

/// The choices of a generator of programs.
pub struct Dice(TestRng);

impl Dice {
    pub fn new(seed: u32) -> Dice {
        let seed = [seed.into(), 1, 2, 3].map(u64::to_le_bytes).concat();
        Dice(TestRng::from_seed(RngAlgorithm::ChaCha, &seed))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0.next_u32() as usize % bound
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|last| items.swap(last, self.below(last + 1)));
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
