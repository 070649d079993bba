//! Source files, and places in them.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use crate::encoding::Decoded;
use crate::line_directives::{self, Directive};
use crate::{Diagnostic, limits};

/// A range of bytes. All the files of a [`Sources`] share one range of offsets, so a span names its file too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    pub fn holds(self, inner: Span) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileId(u32);

impl FileId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Lines and columns count from 1, columns in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location {
    pub file: FileId,
    pub line: u32,
    pub column: u32,
}

/// The place from which a `#line` directive says that some text was generated.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    pub path: PathBuf,
    pub line: u32,
    pub column: u32,
}

#[derive(Debug)]
struct SourceFile {
    path: PathBuf,
    content: Decoded,
    start: u32,
    lines: OnceLock<Lines>,
    directives: OnceLock<Vec<Directive>>,
}

#[derive(Debug, Default)]
pub struct Sources {
    files: Vec<Arc<SourceFile>>,
    /// The latest version of each path.
    newest: Arc<FxHashMap<PathBuf, FileId>>,
    last_file: AtomicUsize,
}

impl Clone for Sources {
    fn clone(&self) -> Self {
        Sources { files: self.files.clone(), newest: self.newest.clone(), last_file: 0.into() }
    }
}

impl Sources {
    /// Adds a file, decoded as by [`decode`](crate::decode). A path whose text has not changed keeps its id.
    /// A file that is too large is kept as an empty one, for the error to point at.
    pub fn add(&mut self, path: PathBuf, bytes: Vec<u8>) -> Result<FileId, Diagnostic> {
        if bytes.len() > limits::FILE_SIZE {
            return Err(self.refuse(path, "file", limits::FILE_SIZE));
        }
        let content = Decoded::new(bytes);
        if let Some(&file) = self.newest.get(&path)
            && *self.content(file) == content
        {
            return Ok(file);
        }
        if self.total_size() + content.text.len() >= limits::PROGRAM_SIZE {
            return Err(self.refuse(path, "program", limits::PROGRAM_SIZE));
        }
        let file = self.push(path.clone(), content);
        Arc::make_mut(&mut self.newest).insert(path, file);
        Ok(file)
    }

    fn push(&mut self, path: PathBuf, content: Decoded) -> FileId {
        let start = self.files.last().map_or(0, |last| last.span().end + 1);
        self.files.push(Arc::new(SourceFile {
            path,
            content,
            start,
            lines: OnceLock::new(),
            directives: OnceLock::new(),
        }));
        FileId(self.files.len() as u32 - 1)
    }

    fn refuse(&mut self, path: PathBuf, whole: &str, limit: usize) -> Diagnostic {
        let file = self.push(path, Decoded::default());
        let message = format!("this {whole} is larger than the limit of {} MiB", limit >> 20);
        Diagnostic::error("limit::input_size", self.span(file), message)
    }

    pub fn path(&self, file: FileId) -> &Path {
        &self.files[file.index()].path
    }

    /// The number of bytes in all the files.
    pub fn total_size(&self) -> usize {
        self.files.len().checked_sub(1).map_or(0, |last| self.span(FileId(last as u32)).end as usize)
    }

    /// The text at `span`.
    pub fn slice(&self, span: Span) -> &str {
        let file = self.locate(span.start).file;
        let start = self.span(file).start;
        self.text(file)
            .get((span.start - start) as usize..span.end.saturating_sub(start) as usize)
            .unwrap_or_default()
    }

    pub fn text(&self, file: FileId) -> &str {
        &self.files[file.index()].content.text
    }

    /// The whole of the file's text.
    pub fn span(&self, file: FileId) -> Span {
        self.files[file.index()].span()
    }

    pub(crate) fn content(&self, file: FileId) -> &Decoded {
        &self.files[file.index()].content
    }

    /// Takes constant time near the previous call's offset, and logarithmic time otherwise.
    pub fn locate(&self, offset: u32) -> Location {
        let index = find_range(&self.files, |file| file.start, offset, &self.last_file);
        let file = &self.files[index];
        let (line, column) = file.lines().locate(offset - file.start);
        Location { file: FileId(index as u32), line, column }
    }

    /// The latest version of the file at `path`.
    pub fn find(&self, path: &Path) -> Option<FileId> {
        self.newest.get(path).copied()
    }

    /// The latest version of each file, in no particular order.
    pub fn newest(&self) -> impl Iterator<Item = FileId> {
        self.newest.values().copied()
    }

    /// The inverse of [`Sources::locate`]. A column past the end of its line stands for that end.
    pub fn offset(&self, file: FileId, line: u32, column: u32) -> Option<u32> {
        let file = &self.files[file.index()];
        let start = *file.lines().starts.get(line.checked_sub(1)? as usize)?;
        let before = file.content.text[start as usize..].chars().take(column.saturating_sub(1) as usize);
        Some(
            file.start
                + start
                + before.take_while(|&it| it != '\n').map(|it| it.len_utf8() as u32).sum::<u32>(),
        )
    }

    /// Where the text at `offset` came from, if a `#line` directive says so.
    pub fn origin(&self, offset: u32) -> Option<Origin> {
        let here = self.locate(offset);
        let file = &self.files[here.file.index()];
        let directives = file.directives.get_or_init(|| line_directives::scan(&file.content.text));
        let directive =
            directives[..directives.partition_point(|it| file.start + it.end <= offset)].last()?;
        let path = match &directive.path {
            // This is how generators end a stretch of copied text, and they count their own lines badly.
            Some(path) if path.file_name() == file.path.file_name() => return None,
            Some(path) => file.path.parent()?.join(path),
            None => file.path.clone(),
        };
        let after = self.locate(file.start + directive.end);
        let column = match here.line - after.line {
            0 => directive.column.saturating_add(here.column - after.column),
            _ => here.column,
        };
        Some(Origin { path, line: directive.line.saturating_add(here.line - after.line), column })
    }
}

impl SourceFile {
    fn lines(&self) -> &Lines {
        self.lines.get_or_init(|| Lines::new(&self.content.text))
    }

    fn span(&self) -> Span {
        Span { start: self.start, end: self.start + self.content.text.len() as u32 }
    }
}

#[derive(Debug)]
struct Lines {
    starts: Vec<u32>,
    /// The offsets of the bytes that continue a character, and so take no column.
    continuations: Vec<u32>,
    last_line: AtomicUsize,
}

impl Lines {
    fn new(text: &str) -> Self {
        let breaks = memchr::memchr_iter(b'\n', text.as_bytes()).map(|offset| offset as u32 + 1);
        let mut continuations = Vec::new();
        if !text.is_ascii() {
            continuations.extend((0..text.len() as u32).filter(|&at| !text.is_char_boundary(at as usize)));
        }
        Lines { starts: std::iter::once(0).chain(breaks).collect(), continuations, last_line: 0.into() }
    }

    fn locate(&self, offset: u32) -> (u32, u32) {
        let line = find_range(&self.starts, |&start| start, offset, &self.last_line);
        let characters = |end: u32| end - self.continuations.partition_point(|&at| at < end) as u32;
        (line as u32 + 1, characters(offset) - characters(self.starts[line]) + 1)
    }
}

/// The last of the sorted `ranges` that starts at or before `offset`. Looks first around the previous answer.
fn find_range<T>(ranges: &[T], start: impl Fn(&T) -> u32, offset: u32, previous: &AtomicUsize) -> usize {
    let begun = |range: &T| start(range) <= offset;
    let holds =
        |index: usize| ranges.get(index).is_some_and(begun) && !ranges.get(index + 1).is_some_and(begun);
    let guess = previous.load(Relaxed);
    let near = [guess, guess + 1, guess.saturating_sub(1), guess + 2].into_iter().find(|&index| holds(index));
    let index = near.unwrap_or_else(|| ranges.partition_point(begun) - 1);
    previous.store(index, Relaxed);
    index
}
