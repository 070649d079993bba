//! Source files, and places in them.

use std::path::{Path, PathBuf};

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

#[derive(Debug)]
struct SourceFile {
    path: PathBuf,
    text: String,
    start: u32,
    line_starts: Vec<u32>,
}

#[derive(Debug, Default)]
pub struct Sources {
    files: Vec<SourceFile>,
}

impl Sources {
    pub fn add(&mut self, path: PathBuf, text: String) -> FileId {
        let start = self.files.last().map_or(0, |last| last.start + last.text.len() as u32 + 1);
        let breaks = text.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        self.files.push(SourceFile { path, text, start, line_starts });
        FileId(self.files.len() as u32 - 1)
    }

    pub fn path(&self, file: FileId) -> &Path {
        &self.files[file.index()].path
    }

    pub fn locate(&self, offset: u32) -> Location {
        let index = self.files.partition_point(|file| file.start <= offset) - 1;
        let file = &self.files[index];
        let offset = offset - file.start;
        let line = file.line_starts.partition_point(|&start| start <= offset);
        Location {
            file: FileId(index as u32),
            line: line as u32,
            column: offset - file.line_starts[line - 1] + 1,
        }
    }
}
