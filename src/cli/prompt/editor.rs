//! Line editing: history, colour, matching brackets and completion. The only user of rustyline.

use std::borrow::Cow;
use std::cell::Cell;
use std::path::PathBuf;

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{ColorMode, CompletionType, Config, Context};

use super::command::Argument;
use super::commands::{self, COMMANDS};
use super::entry::{self, Operators};
use crate::cli::console::{Palette, Style};
use crate::program::PredId;
use crate::session::{Diagnostic, Session};
use crate::syntax::{SyntaxErrorKind, Token, TokenKind, needs_quotes, tokens};

const HISTORY_ENTRIES: usize = 2000;

pub struct Editor {
    editor: rustyline::Editor<Helper, FileHistory>,
    history: Option<PathBuf>,
}

impl Editor {
    pub fn new(palette: Palette) -> Result<Editor, Diagnostic> {
        let config = Config::builder()
            .completion_type(CompletionType::List)
            .color_mode(if palette.is_coloured { ColorMode::Forced } else { ColorMode::Disabled })
            .max_history_size(HISTORY_ENTRIES);
        let mut editor =
            config.and_then(|config| rustyline::Editor::with_config(config.build())).map_err(failure)?;
        let (predicates, operators) = Default::default();
        editor.set_helper(Some(Helper { palette, predicates, operators, is_editing: Cell::new(true) }));
        // A history that cannot be read or written is no reason to refuse the prompt.
        let history = history_path();
        if let Some(path) = &history {
            let _ = path.parent().map(std::fs::create_dir_all);
            let _ = editor.load_history(path);
        }
        Ok(Editor { editor, history })
    }

    /// The next text that the user enters, or `None` when the input ends.
    /// It begins with the key that ended a pause, unless that had a meaning of its own and the text is whole without it.
    pub fn read(&mut self, session: &Session, typed: Option<char>) -> Result<Option<String>, Diagnostic> {
        if let Some(helper) = self.editor.helper_mut() {
            helper.learn(session);
        }
        let is_command = typed.is_some_and(|key| matches!(key, 'a' | 'q'));
        let start = String::from_iter(typed.filter(|_| !is_command));
        match self.editor.readline_with_initial("?- ", (&start, "")) {
            Ok(mut text) => {
                if let Some((key, helper)) = typed.filter(|_| is_command).zip(self.editor.helper())
                    && !text.is_empty()
                    && !helper.begins_with_predicate(&text)
                    && helper.begins_with_predicate(&format!("{key}{text}"))
                {
                    text.insert(0, key);
                }
                if self.editor.add_history_entry(text.trim()).unwrap_or(false) {
                    let _ = self.history.as_ref().map(|path| self.editor.append_history(path));
                }
                Ok(Some(text))
            }
            Err(ReadlineError::Interrupted) => Ok(Some(String::new())),
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                Ok(Some(String::new()))
            }
            Err(ReadlineError::Eof) => Ok(None),
            Err(error) => Err(failure(error)),
        }
    }
}

fn failure(error: ReadlineError) -> Diagnostic {
    Diagnostic::error(format!("cannot read from the terminal: {error}"))
}

fn history_path() -> Option<PathBuf> {
    let variable = |name| std::env::var_os(name).map(PathBuf::from);
    let is_given = |path: &PathBuf| !path.as_os_str().is_empty();
    let state = || {
        variable("XDG_STATE_HOME")
            .filter(is_given)
            .or_else(|| Some(std::env::home_dir()?.join(".local/state")))
    };
    variable("NABLA_HISTORY").or_else(|| Some(state()?.join("nabla/history"))).filter(is_given)
}

struct Helper {
    palette: Palette,
    /// Sorted, and each once.
    predicates: Vec<String>,
    operators: Operators,
    /// False for the last drawing of a line, which stays on the screen and so marks no bracket.
    is_editing: Cell<bool>,
}

impl Helper {
    fn learn(&mut self, session: &Session) {
        let runtime = session.engine.runtime();
        let name = |pred: PredId| runtime.terms.name(runtime.program[pred].functor.name());
        let names = session.callable_predicates().into_iter().map(name);
        self.predicates = names.filter(|name| !needs_quotes(name)).map(String::from).collect();
        self.predicates.sort();
        self.predicates.dedup();
        self.operators = Operators::of(session);
    }

    fn begins_with_predicate(&self, text: &str) -> bool {
        tokens(text).next().is_some_and(|first| self.predicates.iter().any(|name| name == first.text))
    }

    fn paint_terms(&self, text: &str, cursor: Option<usize>) -> String {
        let partner = cursor.and_then(|cursor| matching_bracket(text, cursor));
        let style = |token: &Token| match token.kind {
            _ if partner == Some(token.start) => Style::Marked,
            TokenKind::Variable => Style::Variable,
            TokenKind::Number | TokenKind::Text | TokenKind::QuotedName => Style::Literal,
            TokenKind::Name if matches!(token.text, ":-" | "-->" | "=>" | "!" | "->" | ";" | "\\+") => {
                Style::Keyword
            }
            TokenKind::Comment => Style::Faint,
            TokenKind::Invalid(_) => Style::Bad,
            _ => Style::Plain,
        };
        tokens(text).map(|token| self.palette.paint_verbatim(token.text, style(&token))).collect()
    }
}

/// Where the partner is of the bracket at the cursor, or else of the one before it.
fn matching_bracket(text: &str, cursor: usize) -> Option<usize> {
    let (mut open, mut pairs) = (Vec::new(), Vec::new());
    for token in tokens(text) {
        match token.kind {
            TokenKind::Open => open.push(token.start),
            TokenKind::Close => {
                pairs.extend(open.pop().into_iter().flat_map(|at| [(at, token.start), (token.start, at)]))
            }
            _ => {}
        }
    }
    let partner = |at: usize| pairs.iter().find(|pair| pair.0 == at).map(|pair| pair.1);
    partner(cursor).or_else(|| partner(cursor.checked_sub(1)?))
}

impl rustyline::Helper for Helper {}

impl Hinter for Helper {
    type Hint = String;
}

impl Validator for Helper {
    /// An empty line gives up on an unfinished entry, whose error is then shown.
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let text = context.input();
        let is_done = text.ends_with('\n') || entry::is_finished(text, &self.operators);
        Ok(if is_done { ValidationResult::Valid(None) } else { ValidationResult::Incomplete })
    }
}

impl Highlighter for Helper {
    fn highlight<'a>(&self, line: &'a str, cursor: usize) -> Cow<'a, str> {
        if entry::command(line).is_none() {
            return self.paint_terms(line, self.is_editing.get().then_some(cursor)).into();
        }
        let (name, argument) = line.split_at(line.find(' ').unwrap_or(line.len()));
        (self.palette.paint_verbatim(name, Style::Keyword) + argument).into()
    }

    fn highlight_prompt<'a, 's: 'a, 'p: 'a>(&'s self, prompt: &'p str, _is_default: bool) -> Cow<'a, str> {
        self.palette.paint(prompt, Style::Heading).into()
    }

    fn highlight_char(&self, _line: &str, _cursor: usize, kind: CmdKind) -> bool {
        self.is_editing.set(kind != CmdKind::ForcedRefresh);
        self.palette.is_coloured
    }
}

impl Completer for Helper {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..cursor];
        let word_after = |is_boundary: fn(char) -> bool| before.rsplit(is_boundary).next().unwrap_or(before);
        let name = word_after(|c| !c.is_alphanumeric() && c != '_');
        let (word, words): (&str, Vec<String>) = match entry::command(before) {
            Some(_) if !before.trim_start().contains(' ') => {
                (name, COMMANDS.iter().map(|command| command.name.into()).collect())
            }
            Some((command, _)) => match commands::find(command).map(|command| command.argument) {
                Ok(Argument::Files) => return FilenameCompleter::new().complete_path(line, cursor),
                Ok(Argument::Word(words)) => (word_after(char::is_whitespace), words()),
                Ok(Argument::WordOrPredicate(words)) => (name, [words(), self.predicates.clone()].concat()),
                Ok(Argument::Goal) => (name, self.predicates.clone()),
                Ok(Argument::Text) | Err(_) => (name, Vec::new()),
            },
            None => match file_being_named(before) {
                Some(start) => {
                    let (at, pairs) =
                        FilenameCompleter::new().complete_path(&before[start..], cursor - start)?;
                    return Ok((start + at, pairs));
                }
                None if name.is_empty() => (name, Vec::new()),
                None => (name, self.predicates.clone()),
            },
        };
        let matches = words.into_iter().filter(|candidate| candidate.starts_with(word));
        Ok((
            cursor - word.len(),
            matches.map(|word| Pair { display: word.clone(), replacement: word }).collect(),
        ))
    }
}

/// Where the name of a file begins, with its quote, if the text stops within `[file` or within quotes.
fn file_being_named(text: &str) -> Option<usize> {
    let is_open = |token: &Token| matches!(token.kind, TokenKind::Invalid(SyntaxErrorKind::UnclosedQuote(_)));
    if let Some(quoted) = tokens(text).find(is_open) {
        return Some(quoted.start);
    }
    let openings = ["[", "consult(", "ensure_loaded(", "use_module("];
    let names = openings.iter().find_map(|opening| text.trim_start().strip_prefix(opening))?;
    let name = names.rsplit(',').next()?.trim_start();
    (!name.contains([']', ')', '\''])).then_some(text.len() - name.len())
}
