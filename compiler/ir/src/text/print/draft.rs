//! Line breaking. The certain breaks cut a declaration into lines, and `pretty` breaks those that are still too long.

use std::io;
use std::ops::Range;

use pretty::{Arena, Doc, DocAllocator, RefDoc};

use super::layout::{Break, Layout, WIDTH};

/// More than any indentation.
const SPACES: &str = match str::from_utf8(&[b' '; 512]) {
    Ok(spaces) => spaces,
    Err(_) => "",
};

/// A stretch of the output whose long lines are not broken yet. It can go to another thread.
#[doc(hidden)]
#[derive(Default)]
pub struct Draft {
    pub(super) text: String,
    long_lines: Vec<LongLine>,
    breaks: Vec<Break>,
    groups: Vec<Range<usize>>,
    laid_out: Vec<u8>,
}

/// Its text starts with its indentation. Its breaks count from the start of that text, and its groups from its first break.
struct LongLine {
    text: Range<usize>,
    breaks: Range<usize>,
    groups: Range<usize>,
}

impl Draft {
    /// Adds what has been written to `layout`, which starts afresh.
    pub(super) fn take(&mut self, layout: &mut Layout) {
        let (mut start, mut indent, mut first_break, mut groups) = (0, 0, 0, &layout.groups[..]);
        let certain = if layout.is_long() { &layout.certain[..] } else { &[] };
        for end_break in certain.iter().copied().chain([layout.breaks.len()]) {
            let (ending, line_start) = (layout.breaks.get(end_break), self.text.len());

            self.text.push_str(&SPACES[..indent]);
            self.text.push_str(&layout.text[start..ending.map_or(layout.text.len(), |it| it.offset)]);
            let own;
            (own, groups) = groups.split_at(groups.iter().take_while(|group| group.end <= end_break).count());
            if self.text.len() - line_start > WIDTH && !own.is_empty() {
                let (old_breaks, old_groups) = (self.breaks.len(), self.groups.len());
                let moved = |it: &Break| Break { offset: it.offset - start + indent, ..*it };
                self.breaks.extend(layout.breaks[first_break..end_break].iter().map(moved));
                self.groups
                    .extend(own.iter().map(|group| group.start - first_break..group.end - first_break));
                self.long_lines.push(LongLine {
                    text: line_start..self.text.len(),
                    breaks: old_breaks..self.breaks.len(),
                    groups: old_groups..self.groups.len(),
                });
            }
            if let Some(ending) = ending {
                self.text.push('\n');
                (start, indent, first_break) = (ending.offset + 1, ending.indent as usize, end_break + 1);
            }
        }
        layout.clear();
    }

    /// Breaks its lines and writes them, which leaves it empty.
    pub fn write(&mut self, out: &mut dyn io::Write) -> io::Result<()> {
        let mut written = 0;
        for LongLine { text, breaks, groups } in self.long_lines.drain(..) {
            self.laid_out.extend_from_slice(&self.text.as_bytes()[written..text.start]);
            written = text.end;
            let arena = Arena::new();
            let line = document(&arena, &self.text[text], &self.breaks[breaks], &self.groups[groups]);
            line.render(WIDTH, &mut self.laid_out)?;
        }
        self.laid_out.extend_from_slice(&self.text.as_bytes()[written..]);

        let outcome = out.write_all(&self.laid_out);
        self.text.clear();
        self.breaks.clear();
        self.groups.clear();
        self.laid_out.clear();
        outcome
    }
}

fn document<'d>(
    arena: &'d Arena<'d>,
    text: &'d str,
    breaks: &[Break],
    mut groups: &[Range<usize>],
) -> RefDoc<'d> {
    let (line, join) = (arena.line().into_doc(), |first, rest| arena.alloc(Doc::Append(first, rest)));
    let up_to = |start: usize, next: usize| {
        arena.alloc(Doc::BorrowedText(&text[start..breaks.get(next).map_or(text.len(), |it| it.offset)]))
    };
    // Each piece has the index of its first break. Sequences nest to the right, which `pretty` walks with no stack.
    let mut pieces: Vec<(usize, RefDoc<'d>)> = Vec::with_capacity(breaks.len());
    for (index, &Break { offset, indent }) in breaks.iter().enumerate() {
        let mut piece = (index, arena.alloc(Doc::Nest(indent, join(line, up_to(offset + 1, index + 1)))));
        while let Some(group) = groups.first().filter(|group| group.end == index + 1) {
            while let Some(before) = pieces.pop_if(|before| before.0 >= group.start) {
                piece = (before.0, join(before.1, piece.1));
            }
            (piece.1, groups) = (arena.alloc(Doc::Group(piece.1)), &groups[1..]);
        }
        pieces.push(piece);
    }
    let rest = pieces.into_iter().rfold(arena.nil().into_doc(), |rest, piece| join(piece.1, rest));
    join(up_to(0, 0), rest)
}
