//! Line breaking. The printer writes a declaration flat, noting its groups and possible breaks; this module
//! hands `pretty` only the choices that are still open.
//!
//! A small group never breaks, so it stays inside one text atom. A group wider than the page always breaks,
//! so `pretty` is not asked to measure it, which would be quadratic on deep terms.

use std::io;
use std::ops::Range;

use pretty::{Arena, Doc, DocAllocator, RefDoc};

const WIDTH: usize = 100;
const SMALL: usize = 32;
/// Deeper nesting is not indented further, which keeps the output linear.
const MAX_INDENT: isize = 72;
/// The body of an arm that would be indented this far goes back to the left by this much, and has room again.
const WRAP_AT: isize = 56;
const WRAP_BY: i8 = 44;

#[derive(Clone, Copy)]
enum Mark {
    /// The space at this offset becomes a new line if its group breaks.
    Break,
    /// The space at this offset becomes a new line.
    Newline,
    Open,
    Close {
        indent: i8,
        may_fit: bool,
    },
}

#[derive(Default)]
pub(super) struct Layout {
    pub text: String,
    marks: Vec<(usize, Mark)>,
    indent: isize,
    newlines: usize,
}

/// A block that has begun. One of the `end` methods says what kind it is.
#[must_use]
pub(super) struct Block {
    mark: usize,
    indent: i8,
    newlines: usize,
}

impl Layout {
    #[inline]
    pub fn push(&mut self, text: &str) {
        self.text.push_str(text);
    }

    #[inline]
    pub fn space_or_break(&mut self) {
        self.marks.push((self.text.len(), Mark::Break));
        self.text.push(' ');
    }

    pub fn newline(&mut self) {
        self.marks.push((self.text.len(), Mark::Newline));
        self.text.push(' ');
        self.newlines += 1;
    }

    /// Begins a block whose new lines are indented further by `indent`.
    #[inline]
    pub fn begin(&mut self, indent: u8) -> Block {
        self.open(if self.indent < MAX_INDENT { indent as i8 } else { 0 })
    }

    /// Begins a block that goes back to the left if it is too far to the right.
    #[inline]
    pub fn begin_wrapping(&mut self) -> Block {
        self.open(if self.indent >= WRAP_AT { -WRAP_BY } else { 0 })
    }

    #[inline]
    fn open(&mut self, indent: i8) -> Block {
        self.indent += isize::from(indent);
        self.marks.push((self.text.len(), Mark::Open));
        Block { mark: self.marks.len() - 1, indent, newlines: self.newlines }
    }

    /// Ends a block whose breaks are all taken unless it fits on the line.
    #[inline]
    pub fn end_group(&mut self, block: Block) {
        if self.flat_width(&block) <= SMALL {
            self.marks.truncate(block.mark + 1);
        }
        self.end_item(block);
    }

    /// Ends a group that may break however small it is: an item of a paragraph, with the break before it.
    #[inline]
    pub fn end_item(&mut self, block: Block) {
        let may_fit = self.flat_width(&block) <= WIDTH;
        self.close(block, may_fit);
    }

    /// Ends a block that only indents: its breaks belong to the group around it.
    #[inline]
    pub fn end_indent(&mut self, block: Block) {
        self.close(block, false);
    }

    #[inline]
    fn flat_width(&self, block: &Block) -> usize {
        if self.newlines == block.newlines { self.text.len() - self.marks[block.mark].0 } else { usize::MAX }
    }

    #[inline]
    fn close(&mut self, Block { mark, indent, .. }: Block, may_fit: bool) {
        self.indent -= isize::from(indent);
        if self.marks.len() == mark + 1 {
            self.marks.pop();
        } else {
            self.marks.push((self.text.len(), Mark::Close { indent, may_fit }));
        }
    }

    /// Whether what has been written takes more than a line.
    pub fn is_long(&self) -> bool {
        self.newlines > 0 || self.text.len() > WIDTH
    }
}

/// A stretch of the output whose lines are not broken yet. It can go to another thread.
#[doc(hidden)]
#[derive(Default)]
pub struct Draft {
    pub(super) text: String,
    marks: Vec<(usize, Mark)>,
    /// The text and the marks of each layout that takes several lines. Its marks count from the start of its text.
    long: Vec<[Range<usize>; 2]>,
    laid_out: Vec<u8>,
}

impl Draft {
    /// Adds what has been written to `layout`, which starts afresh.
    pub(super) fn take(&mut self, layout: &mut Layout) {
        let (text, marks) = (self.text.len(), self.marks.len());
        self.text.push_str(&layout.text);
        if layout.is_long() {
            self.marks.extend_from_slice(&layout.marks);
            self.long.push([text..self.text.len(), marks..self.marks.len()]);
        }
        layout.text.clear();
        layout.marks.clear();
        layout.newlines = 0;
    }

    /// Breaks its lines and writes them, which leaves it empty.
    pub fn write(&mut self, out: &mut dyn io::Write) -> io::Result<()> {
        let mut written = 0;
        for [text, marks] in self.long.drain(..) {
            self.laid_out.extend_from_slice(&self.text.as_bytes()[written..text.start]);
            written = text.end;
            document(&self.text[text], &self.marks[marks], &Arena::new())
                .render(WIDTH, &mut self.laid_out)?;
        }
        self.laid_out.extend_from_slice(&self.text.as_bytes()[written..]);
        let outcome = out.write_all(&self.laid_out);
        self.text.clear();
        self.marks.clear();
        self.laid_out.clear();
        outcome
    }
}

/// Builds from the end, so that sequences nest to the right, which `pretty` walks with no stack.
fn document<'d>(text: &'d str, marks: &[(usize, Mark)], arena: &'d Arena<'d>) -> RefDoc<'d> {
    let join = |first, rest: Option<_>| rest.map_or(first, |rest| arena.alloc(Doc::Append(first, rest)));
    let join_text = |text: &'d str, rest| match text {
        "" => rest,
        _ => Some(join(arena.alloc(Doc::BorrowedText(text)), rest)),
    };
    let (nil, line, hardline) =
        (arena.nil().into_doc(), arena.line().into_doc(), arena.hardline().into_doc());
    let (mut rest, mut end, mut outer) = (None, text.len(), Vec::new());
    for &(offset, mark) in marks.iter().rev() {
        let start = offset + usize::from(matches!(mark, Mark::Break | Mark::Newline));
        rest = join_text(&text[start..end], rest);
        end = offset;
        match mark {
            Mark::Break => rest = Some(join(line, rest)),
            Mark::Newline => rest = Some(join(hardline, rest)),
            Mark::Close { indent, may_fit } => outer.push((rest.take(), indent, may_fit)),
            Mark::Open => {
                let Some((after, indent, may_fit)) = outer.pop() else { continue };
                let mut block = rest.unwrap_or(nil);
                if indent != 0 {
                    block = arena.alloc(Doc::Nest(indent.into(), block));
                }
                if may_fit {
                    block = arena.alloc(Doc::Group(block));
                }
                rest = Some(join(block, after));
            }
        }
    }
    join_text(&text[..end], rest).unwrap_or(nil)
}
