//! How to take a line that came with no options: as a goal or as a sentence, and by words or by characters.

use super::{ParseOptions, Parser};
use crate::session::Session;
use crate::term::Atom;

impl Session {
    /// Whether a line that may be either is a sentence for the grammar, and not a goal. A goal calls a predicate
    /// that exists, or begins with `?-` or with a name and its bracket.
    ///
    /// ```
    /// let mut session = nabla::Session::new();
    /// session.load_text("sums", "e --> e, [+], e.  e --> [n].")?;
    /// assert!(session.is_sentence("n + n"));
    /// assert!(!session.is_sentence("phrase(e, [n, +, n])"));
    /// # Ok::<(), nabla::Error>(())
    /// ```
    pub fn is_sentence(&mut self, line: &str) -> bool {
        let line = line.trim_start();
        let after_name = line.trim_start_matches(|letter: char| letter.is_alphanumeric() || letter == '_');
        let looks_like_goal =
            line.starts_with("?-") || (line.starts_with(char::is_lowercase) && after_name.starts_with('('));
        self.start_symbol().is_some() && !looks_like_goal && !self.calls_a_predicate(line)
    }

    fn calls_a_predicate(&mut self, line: &str) -> bool {
        let Ok(question) = self.read_question(line) else { return false };
        let (runtime, term) = (self.engine.runtime(), question.read.term);
        let qualified = runtime.terms.unpack(term, Atom::COLON);
        let (module, goal) = qualified
            .and_then(|[module, goal]| Some((module.as_atom()?, goal)))
            .unwrap_or((Atom::USER, term));
        // The control constructs are protected, but are no predicates.
        runtime.terms.functor(goal).is_some_and(|functor| {
            runtime.protected_functors().contains(&functor) || runtime.program.find(module, functor).is_some()
        })
    }
}

impl Parser<'_> {
    /// Chooses how to read a sentence that came with no options: by characters if the grammar
    /// is for text, and otherwise with holes if it has a `?` or `*` that the grammar lacks.
    pub fn guess_options(&mut self, text: &str) -> &ParseOptions {
        let terms = &self.session.engine.runtime().terms;
        let holes: Vec<&str> = text.split_whitespace().filter(|word| matches!(*word, "?" | "*")).collect();
        let is_terminal =
            |word: &&str| terms.find_atom(word).is_some_and(|atom| self.is_mentioned(atom.into(), word));
        let chars = self.lexicon.is_for_text();
        self.options.holes = !chars && !holes.is_empty() && !holes.iter().any(is_terminal);
        self.options.chars = chars;
        &self.options
    }
}
