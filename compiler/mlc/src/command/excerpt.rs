//! The few lines of source that a message shows.
//!
//! Miette scans a source from its start and draws every line whole. It is given excerpts of bounded size
//! instead, so that a message costs the same in any file, however long its lines.

use std::fmt;
use std::ops::Range;

use miette::{LabeledSpan, MietteError, MietteSpanContents, SourceCode, SourceSpan, SpanContents};
use mlc::{Diagnostic, Escaped, Place};

/// A label of more lines or bytes than this is cut to the start of its first line.
const LABEL_LINES: u32 = 6;
const LABEL_BYTES: usize = 480;
/// How much of a line is shown on either side of a label.
const MARGIN: usize = 100;

/// Consecutive lines of one file, with labels on them.
#[derive(Debug)]
pub struct Excerpt {
    name: String,
    text: String,
    first_line: u32,
    /// The line and column in the heading.
    heading: (u32, u32),
    labels: Vec<LabeledSpan>,
    is_primary: bool,
}

/// A label, cut to size.
struct Mark<'d> {
    place: &'d Place,
    remark: Option<&'d str>,
    is_primary: bool,
    file: &'d str,
    range: Range<usize>,
    last_line: u32,
}

impl<'d> Mark<'d> {
    fn new(place: &'d Place, remark: Option<&'d str>, is_primary: bool) -> Option<Self> {
        let (file, range) = place.source()?;
        let mut range = file.floor_char_boundary(range.start)..file.ceil_char_boundary(range.end);
        if range.len() > LABEL_BYTES || place.end_line - place.line >= LABEL_LINES {
            range.end = forward(file, range.start).min(range.end);
        }
        let marked = file[range.clone()].trim_end_matches('\n');
        let last_line = place.line + marked.matches('\n').count() as u32;
        Some(Mark {
            place,
            remark,
            is_primary,
            file,
            range: range.start..range.start + marked.len(),
            last_line,
        })
    }
}

/// The end of the line at `offset`, or the margin if that is nearer.
fn forward(file: &str, offset: usize) -> usize {
    let limit = file.floor_char_boundary(offset + MARGIN);
    file[offset..limit].find('\n').map_or(limit, |found| offset + found)
}

/// The start of the line at `offset`, or the margin if that is nearer.
fn backward(file: &str, offset: usize) -> usize {
    let limit = file.ceil_char_boundary(offset.saturating_sub(MARGIN));
    file[limit..offset].rfind('\n').map_or(limit, |found| limit + found + 1)
}

/// The excerpts that show all the labels of `diagnostic`, starting with the one of its own place.
pub fn excerpts(diagnostic: &Diagnostic) -> Vec<Excerpt> {
    let own = diagnostic.place.as_ref();
    let is_own = |place: &Place| {
        let key = |place: &Place| (place.line, place.column, place.end_line, place.end_column);
        own.is_some_and(|own| own.path == place.path && key(own) == key(place))
    };
    let mut marks: Vec<Mark<'_>> = diagnostic
        .labels
        .iter()
        .filter_map(|(place, text)| Mark::new(place, Some(text), is_own(place)))
        .collect();
    if !marks.iter().any(|mark| mark.is_primary) {
        marks.extend(own.and_then(|place| Mark::new(place, None, true)));
    }
    marks.sort_by_key(|mark| (&mark.place.path, mark.file.as_ptr(), mark.range.start));
    // Miette draws a label that lies inside another on the same line past the end of that one.
    for index in 1..marks.len() {
        let (outer, inner) = (&marks[index - 1], &marks[index]);
        let is_on_one_line = std::ptr::eq(outer.file, inner.file) && outer.last_line == outer.place.line;
        if is_on_one_line && outer.range.start < inner.range.start && inner.range.start < outer.range.end {
            let kept = outer.file[outer.range.start..inner.range.start].trim_end().len();
            marks[index - 1].range.end = outer.range.start + kept;
        }
    }

    let mut reach = 0;
    let groups = marks.chunk_by(|left, right| {
        reach = reach.max(left.last_line);
        let joined = std::ptr::eq(left.file, right.file) && right.place.line <= reach + 1;
        reach = if joined { reach } else { 0 };
        joined
    });
    let mut excerpts: Vec<Excerpt> = groups.map(Excerpt::new).collect();
    excerpts.sort_by_key(|excerpt| !excerpt.is_primary);
    excerpts
}

impl Excerpt {
    /// The marks are in order, in one file, with no unmarked line between them.
    fn new(marks: &[Mark<'_>]) -> Self {
        let (file, first) = (marks[0].file, marks[0].place);
        let main = marks.iter().find(|mark| mark.is_primary).unwrap_or(&marks[0]);
        let is_line_start = |offset: usize| offset == 0 || file.as_bytes()[offset - 1] == b'\n';
        let is_line_end = |offset: usize| file.as_bytes().get(offset).is_none_or(|&byte| byte == b'\n');
        let (mut text, mut labels) = (String::new(), Vec::new());
        // `text` ends with the file's bytes up to `copied`, on line `line`.
        let (mut copied, mut line) = (None, first.line);
        for mark in marks {
            let mut from = backward(file, mark.range.start);
            match copied {
                Some(copied) if from <= copied => from = copied,
                _ => {
                    if let Some(copied) = copied.filter(|_| mark.place.line > line) {
                        text.push_str(if is_line_end(copied) { "\n" } else { "…\n" });
                    }
                    text.push_str(if is_line_start(from) { "" } else { "…" });
                }
            }
            let to = forward(file, mark.range.end).max(from);
            text.extend(file[from..to].chars().map(printable));
            let start = text.len() - (to - mark.range.start);
            labels.push(LabeledSpan::new(mark.remark.map(crate::report::harmless), start, mark.range.len()));
            (copied, line) = (Some(to), line.max(mark.last_line));
        }
        text.push_str(if copied.is_none_or(is_line_end) { "\n" } else { "…\n" });
        Excerpt {
            name: Escaped::path(&first.path).to_string(),
            text,
            first_line: first.line,
            heading: (main.place.line, main.place.column),
            labels,
            is_primary: main.is_primary,
        }
    }
}

/// Replaces a character that a terminal would act on by one of the same length in bytes.
fn printable(character: char) -> char {
    match character {
        '\n' | '\t' => character,
        '\r' | '\x0b' | '\x0c' => ' ',
        _ if character.is_ascii_control() => '?',
        _ if character.is_control() => '¿',
        _ => character,
    }
}

impl SourceCode for Excerpt {
    /// Miette asks with context for the lines to draw, and without it for the place to name in the heading.
    fn read_span<'s>(
        &'s self,
        _: &SourceSpan,
        context: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'s> + 's>, MietteError> {
        let (line, column) = if context == 0 { self.heading } else { (self.first_line, 1) };
        Ok(Box::new(MietteSpanContents::new_named(
            self.name.clone(),
            self.text.as_bytes(),
            (0..self.text.len()).into(),
            line as usize - 1,
            column as usize - 1,
            self.text.lines().count(),
        )))
    }
}

impl miette::Diagnostic for Excerpt {
    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(self)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.labels.iter().cloned()))
    }
}

impl std::error::Error for Excerpt {}

/// An excerpt has no message of its own.
impl fmt::Display for Excerpt {
    fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        Ok(())
    }
}
