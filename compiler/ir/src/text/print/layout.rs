//! Writing a declaration flat, with a note of where its lines may break and which of those breaks go together.
//!
//! A small group never breaks, so its breaks are dropped at once. A group wider than the page always breaks, so its own
//! breaks are *certain*. That leaves to [`Draft`](super::Draft) only the choices that are still open.

use std::ops::Range;

pub(super) const WIDTH: usize = 100;
const SMALL: usize = 32;
/// Deeper nesting is not indented further, which keeps the output linear.
const MAX_INDENT: isize = 72;
/// The body of an arm that would be indented this far goes back to the left by this much, and has room again.
const WRAP_AT: isize = 56;
const WRAP_BY: isize = 44;

/// The space at `offset` may become a new line with this indentation.
#[derive(Clone, Copy)]
pub(super) struct Break {
    pub offset: usize,
    pub indent: isize,
}

#[derive(Default)]
pub(super) struct Layout {
    pub text: String,
    pub breaks: Vec<Break>,
    /// Indices into `breaks`: those of each group that may fit on its line, inner groups first, and those in no such group.
    pub groups: Vec<Range<usize>>,
    pub certain: Vec<usize>,
    indent: isize,
    /// The offset after the last break that is always taken.
    line_start: usize,
}

/// A block that has begun. One of the `end` methods says what kind it is.
#[must_use]
pub(super) struct Block {
    start: usize,
    first_break: usize,
    outer_indent: isize,
}

impl Layout {
    #[inline]
    pub fn push(&mut self, text: &str) {
        self.text.push_str(text);
    }

    #[inline]
    pub fn space_or_break(&mut self) {
        self.certain.push(self.breaks.len());
        self.breaks.push(Break { offset: self.text.len(), indent: self.indent });
        self.text.push(' ');
    }

    pub fn newline(&mut self) {
        self.space_or_break();
        self.line_start = self.text.len();
    }

    /// Begins a block whose new lines are indented further by `indent`.
    #[inline]
    pub fn begin(&mut self, indent: u8) -> Block {
        self.open(if self.indent < MAX_INDENT { indent.into() } else { 0 })
    }

    /// Begins a block that goes back to the left if it is too far to the right.
    #[inline]
    pub fn begin_wrapping(&mut self) -> Block {
        self.open(if self.indent >= WRAP_AT { -WRAP_BY } else { 0 })
    }

    #[inline]
    fn open(&mut self, indent: isize) -> Block {
        let block =
            Block { start: self.text.len(), first_break: self.breaks.len(), outer_indent: self.indent };
        self.indent += indent;
        block
    }

    /// Ends a block whose breaks are all taken unless it fits on the line.
    #[inline]
    pub fn end_group(&mut self, block: Block) {
        self.end(block, SMALL);
    }

    /// Ends a group that may break however small it is: an item of a paragraph, with the break before it.
    #[inline]
    pub fn end_item(&mut self, block: Block) {
        self.end(block, 0);
    }

    /// Ends a block that only indents: its breaks belong to the group around it.
    #[inline]
    pub fn end_indent(&mut self, block: Block) {
        self.indent = block.outer_indent;
    }

    #[inline]
    fn end(&mut self, Block { start, first_break, outer_indent }: Block, small: usize) {
        self.indent = outer_indent;
        let width = self.text.len() - start;
        if first_break == self.breaks.len() || width > WIDTH || self.line_start > start {
            return;
        }
        while self.certain.pop_if(|index| *index >= first_break).is_some() {}
        if width > small {
            return self.groups.push(first_break..self.breaks.len());
        }
        self.breaks.truncate(first_break);
        while self.groups.pop_if(|group| group.start >= first_break).is_some() {}
    }

    /// Whether what has been written takes more than a line.
    pub fn is_long(&self) -> bool {
        self.line_start > 0 || self.text.len() > WIDTH
    }

    pub fn clear(&mut self) {
        self.text.clear();
        self.breaks.clear();
        self.groups.clear();
        self.certain.clear();
        self.line_start = 0;
    }
}
