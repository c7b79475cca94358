//! Finding files, reading them, and loading them again.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use super::clauses::Ownership;
use super::modules::Imports;
use crate::index::id_type;
use crate::program::ClauseId;
use crate::session::suggest::nearest;
use crate::session::{Diagnostic, Error, Location, Session, Severity};
use crate::syntax::{DecodeError, Decoded, Source, SourceId, decode, read_file};
use crate::term::{Atom, Shape, Term};

id_type!(pub(super) FileId);

/// Tried in this order on a name that is not that of a file.
const EXTENSIONS: [&str; 4] = ["pl", "prolog", "dcg", "pro"];
/// How deep files may load or include each other.
const MAX_NESTING: usize = 50;
/// In bytes.
const LARGE_FILE: u64 = 128 << 10;

/// A file that was loaded, or a named text.
#[derive(Clone)]
pub(super) struct File {
    /// The canonical path of a file, or the name of a text.
    key: PathBuf,
    /// Its own source, and then those that it includes.
    parts: Vec<Part>,
    /// The module that it declares.
    pub module: Option<Atom>,
    /// The module that first loaded it, which its clauses join if it declares none.
    context: Atom,
    /// Whether `user` imports all that it exports, and so should see what a later version adds.
    is_open_to_user: bool,
}

#[derive(Clone)]
struct Part {
    source: SourceId,
    /// Where it lies on disk, and how it was then.
    origin: Option<(PathBuf, Option<Stamp>)>,
}

/// The time of the last change, and the length.
type Stamp = (SystemTime, u64);

fn stamp(path: &Path) -> Option<Stamp> {
    let metadata = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    Some((metadata.modified().ok()?, metadata.len()))
}

/// What tells a file from all others.
pub(super) fn key_of(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.into())
}

/// What to do about a file that was loaded before.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Repeat {
    Reload,
    Skip,
}

impl Session {
    /// The file meant by `name`: beside the one being read, or else in the working directory.
    pub(crate) fn find_file(&self, name: &Path) -> Result<PathBuf, Diagnostic> {
        let reading = self.loader.units.last().and_then(|unit| unit.reading.last());
        let neighbour = reading.map(|&source| Path::new(&self.engine.runtime().program.sources[source].name));
        let beside = neighbour.and_then(Path::parent).map_or_else(|| name.into(), |folder| folder.join(name));
        let spellings = |path: &Path| {
            let extended = EXTENSIONS.map(|extension| path.with_added_extension(extension));
            // In a program `utils` means `utils.pl`, even beside a folder or an executable of that name.
            let (before, after) =
                if path.extension().is_some() { (Some(path), None) } else { (None, Some(path)) };
            Vec::from_iter(
                before.map(PathBuf::from).into_iter().chain(extended).chain(after.map(PathBuf::from)),
            )
        };
        let found = [&beside, name].into_iter().flat_map(spellings).find(|path| path.exists());
        found.ok_or_else(|| missing(&beside))
    }

    /// Loads what a program names as `file`, `'dir/file'`, `dir/file` or `library(name)`.
    pub(super) fn load_named(
        &mut self,
        name: Term,
        repeat: Repeat,
        imports: Imports,
        origin: Option<&Location>,
    ) -> Result<(), Error> {
        let terms = &self.engine.runtime().terms;
        if let Shape::Compound(alias, &[library]) = terms.shape(name)
            && terms.name(alias) == "library"
        {
            return self.use_library(&self.path_named(library)?, origin);
        }
        let path = self.find_file(Path::new(&self.path_named(name)?))?;
        let file = self.consult(&path, repeat)?;
        self.import_file(file, imports)
    }

    pub(super) fn import_file(&mut self, file: FileId, imports: Imports) -> Result<(), Error> {
        self.loader.files[file].is_open_to_user |=
            imports.list.is_none() && self.current_module() == Atom::USER;
        self.loader.files[file].module.map_or(Ok(()), |module| self.import(module, imports))
    }

    pub(super) fn path_named(&self, name: Term) -> Result<String, Diagnostic> {
        let terms = &self.engine.runtime().terms;
        let (mut segments, mut pending) = (Vec::new(), vec![name]);
        while let Some(term) = pending.pop() {
            match terms.shape(term) {
                Shape::Atom(atom) => segments.push(terms.name(atom)),
                Shape::String(text) => segments.push(text),
                Shape::Compound(Atom::SLASH, &[folder, rest]) => pending.extend([rest, folder]),
                Shape::Compound(Atom::COLON, &[_, file]) | Shape::Compound(Atom::MINUS, &[file]) => {
                    pending.push(file)
                }
                _ => {
                    return Err(Diagnostic::error(format!("{} is not the name of a file", self.quote(name))));
                }
            }
        }
        Ok(segments.join("/"))
    }

    pub(super) fn consult(&mut self, path: &Path, repeat: Repeat) -> Result<FileId, Error> {
        let key = key_of(path);
        let is_loading = |file| self.loader.units.iter().any(|unit| unit.file == Some(file));
        if let Some(file) = self.file_with(&key).filter(|&file| repeat == Repeat::Skip || is_loading(file)) {
            return Ok(file);
        }
        let origin = Some((path.into(), stamp(path)));
        if let Some(file) = self.file_with(&key) {
            // A version that cannot be read is reported once, and not before each query.
            self.loader.files[file].parts[0].origin.clone_from(&origin);
        }
        let source = self.read_file(path)?;
        self.consult_source(key, source, origin)
    }

    pub(super) fn consult_text(&mut self, name: &str, text: &str) -> Result<FileId, Error> {
        let source = self.accept(name.into(), decode(text.as_bytes()))?;
        self.consult_source(name.into(), source, None)
    }

    fn consult_source(
        &mut self,
        key: PathBuf,
        source: Source,
        origin: Option<(PathBuf, Option<Stamp>)>,
    ) -> Result<FileId, Error> {
        let (id, file) = match self.file_with(&key) {
            Some(file) => {
                self.unload(file);
                let id = self.loader.files[file].parts[0].source;
                self.engine.runtime_mut().program.sources[id] = Arc::new(source);
                (id, file)
            }
            None => {
                let file = File {
                    key,
                    parts: Vec::new(),
                    module: None,
                    context: self.current_module(),
                    is_open_to_user: false,
                };
                (
                    self.engine.runtime_mut().program.sources.push(Arc::new(source)),
                    self.loader.files.push(file),
                )
            }
        };
        self.loader.files[file].parts = vec![Part { source: id, origin }];
        self.load_unit(Some(file), id, self.loader.files[file].context)?;
        self.leave_on_disk(file);
        Ok(file)
    }

    /// Lets go of the large texts of a file that has been loaded.
    fn leave_on_disk(&mut self, file: FileId) {
        for Part { source, origin } in &self.loader.files[file].parts {
            let source = &mut self.engine.runtime_mut().program.sources[*source];
            if let Some((path, Some((_, LARGE_FILE..)))) = origin
                && let Ok(path) = fs::canonicalize(path)
            {
                *source = Arc::new(source.left_on_disk(path));
            }
        }
    }

    /// Reads a file as if its text stood in place of the directive.
    pub(super) fn include(&mut self, name: Term) -> Result<(), Error> {
        let path = self.find_file(Path::new(&self.path_named(name)?))?;
        let key = fs::canonicalize(&path).ok();
        for source in self.unit().reading.clone() {
            if key.is_some()
                && fs::canonicalize(&self.engine.runtime().program.sources[source].name).ok() == key
            {
                return Err(Diagnostic::error(format!("{} includes itself", path.display())).into());
            }
        }
        let origin = Some((path.clone(), stamp(&path)));
        let source = self.read_file(&path)?;
        let source = self.engine.runtime_mut().program.sources.push(Arc::new(source));
        if let Some(file) = self.unit().file {
            self.loader.files[file].parts.push(Part { source, origin });
        }
        self.read_source(source)
    }

    fn read_file(&mut self, path: &Path) -> Result<Source, Diagnostic> {
        let name = path.display().to_string();
        if self.loader.units.iter().map(|unit| unit.reading.len()).sum::<usize>() >= MAX_NESTING {
            let message = format!("cannot load {name}: files load each other more than {MAX_NESTING} deep");
            return Err(Diagnostic::error(message));
        }
        self.accept(name, read_file(path))
    }

    fn accept(&mut self, name: String, decoded: Result<Decoded, DecodeError>) -> Result<Source, Diagnostic> {
        let decoded = decoded.map_err(|error| Diagnostic::error(format!("cannot load {name}: {error}")))?;
        if let Some(note) = decoded.note {
            self.report(Diagnostic::new(Severity::Note, format!("{name}: {note}")));
        }
        Ok(Source::new(name, decoded.text))
    }

    fn file_with(&self, key: &Path) -> Option<FileId> {
        self.loader.files.ids().find(|&file| self.loader.files[file].key == key)
    }

    /// Takes back a file's clauses. A static predicate that was its alone goes whole, with its
    /// declarations and with the clauses typed in since, which the new version may well repeat.
    fn unload(&mut self, file: FileId) {
        let sources = Vec::from_iter(self.loader.files[file].parts.iter().map(|part| part.source));
        for pred in self.engine.runtime().program.predicates() {
            let program = &mut self.engine.runtime_mut().program;
            let is_ours = |&clause: &ClauseId| {
                program.clause(clause).span.is_some_and(|span| sources.contains(&span.source))
            };
            let (ours, mut others): (Vec<_>, Vec<_>) = program.clauses(pred).partition(is_ours);
            if ours.is_empty() {
                continue;
            }
            if self.loader.owners.entry(pred).multifile || (program[pred].dynamic && !others.is_empty()) {
                others.clear();
            } else {
                let predicate = program.declare(pred);
                (predicate.defined, predicate.dynamic) = (false, false);
                (predicate.tabling, predicate.meta_args) = Default::default();
                self.loader.owners[pred] = Ownership::default();
                self.loader.start.take_if(|start| *start == pred);
            }
            if !others.is_empty() {
                let message =
                    format!("the clauses typed in for {} give way to the file", self.indicator(pred));
                self.report(Diagnostic::new(Severity::Note, message));
            }
            for clause in ours.into_iter().chain(others) {
                self.engine.runtime_mut().program.erase(clause);
            }
        }
        self.loader.files[file].module = None;
    }

    /// The files that were loaded from disk.
    #[cfg(feature = "cli")]
    pub(crate) fn loaded_files(&self) -> Vec<PathBuf> {
        self.loader.files.iter().filter_map(|file| Some(file.parts[0].origin.as_ref()?.0.clone())).collect()
    }

    /// The files that have changed since they were loaded, or that include one that has.
    pub(crate) fn changed_files(&self) -> Vec<PathBuf> {
        let has_changed = |part: &Part| {
            part.origin.as_ref().is_some_and(|(path, then)| stamp(path).is_some_and(|now| Some(now) != *then))
        };
        let changed = self.loader.files.iter().filter(|file| file.parts.iter().any(has_changed));
        changed.filter_map(|file| Some(file.parts[0].origin.as_ref()?.0.clone())).collect()
    }

    pub(super) fn reload(&mut self, path: &Path) -> Result<(), Error> {
        let file = self.consult(path, Repeat::Reload)?;
        if self.loader.files[file].is_open_to_user {
            self.import_file(file, Imports::default())
        } else {
            Ok(())
        }
    }
}

fn missing(path: &Path) -> Diagnostic {
    let error = Diagnostic::error(format!("there is no file {}", path.display()));
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut names: Vec<_> = entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
    names.sort();
    let spellings =
        names.iter().flat_map(|name| [(&name[..], name), (name.split('.').next().unwrap_or(name), name)]);
    match nearest(&path.file_name().unwrap_or_default().to_string_lossy(), spellings) {
        Some(name) => error.help(format!("did you mean {}?", path.with_file_name(name).display())),
        None => error,
    }
}
