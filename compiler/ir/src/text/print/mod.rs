//! The printer. Its output depends on the program alone, and not on the numbering of its handles.

mod decls;
mod layout;
mod names;
mod rows;
mod subtyping;
mod sugar;
mod survey;
mod terms;
mod types;

use std::collections::VecDeque;
use std::io::{self, Write};

use rustc_hash::FxHashSet;

use self::layout::Layout;
use self::names::Namer;
use self::survey::Survey;
use super::spelling::write_quoted;
use crate::table::Table;
use crate::{FORMAT_VERSION, Feature, Program, Term, Type};

/// Writes `program` as text, in large pieces: `out` needs no buffer.
pub fn print(program: &Program, out: &mut dyn io::Write) -> io::Result<()> {
    let mut printer = Printer::new(program, Survey::of(program));
    let (mut pending, mut decl_text) = (Vec::new(), Vec::new());
    let features: Vec<_> = program.features.iter().map(Feature::name).collect();
    writeln!(pending, "ir version {FORMAT_VERSION} features [{}]", features.join(", "))?;
    let (mut file, mut was_long) = (None, true);
    for decl in &program.decls {
        printer.decl(decl);
        let is_long = printer.out.render(&mut decl_text)? | printer.clauses.render(&mut decl_text)?;
        if let Some(path) = printer.file.take().filter(|&path| file != Some(path)) {
            let mut line = String::from("\n@file ");
            write_quoted(path, b'"', &mut line);
            writeln!(pending, "{line}")?;
            (file, was_long) = (Some(path), true);
        }
        if is_long || was_long {
            pending.push(b'\n');
        }
        was_long = is_long;
        pending.append(&mut decl_text);
        pending.push(b'\n');
        if pending.len() >= 1 << 16 {
            out.write_all(&pending)?;
            pending.clear();
        }
    }
    out.write_all(&pending)
}

/// What [`print()`] writes.
pub fn to_string(program: &Program) -> String {
    crate::format::collect(|out| print(program, out))
}

/// A type on one line, for a message, cut short if it is huge. It need not be well formed.
///
/// A type variable has the same letter in every call, which need not be the one that [`print()`] gives it.
pub fn show_type(program: &Program, ty: Type) -> String {
    const LIMIT: usize = 300;
    let mut printer = Printer::new(program, Survey::default());
    printer.limit = LIMIT;
    printer.names.letter_by_index(program.types.newest_var(ty));
    printer.ty(ty);
    let mut text = printer.out.text;
    if text.len() > LIMIT {
        text.truncate(LIMIT);
        text.push_str("...");
    }
    text
}

struct Printer<'p, 'a> {
    program: &'p Program<'a>,
    survey: Survey,
    names: Namer<'p, 'a>,
    out: Layout,
    /// Types are left out once the text is longer than this.
    limit: usize,
    /// The path that this declaration's positions leave out.
    file: Option<&'p [u8]>,
    /// The number in the name of each named type; zero until it is first used.
    abbreviations: Table<u32>,
    /// The named types that still need their `where` clause.
    undefined: VecDeque<Type>,
    /// The `where` clauses of this declaration.
    clauses: Layout,
    /// The named types that mention type variables.
    open_abbreviations: Vec<Type>,
    /// The letter of each bound variable in scope, with `Head::Bound(0)` last, and the first letter after them.
    quantified: Vec<usize>,
    quantified_letters: usize,
    /// Cells of `::` chains that are known not to end in `nil`, so that each chain is followed once.
    open_lists: FxHashSet<*const Term<'a>>,
}

impl<'p, 'a> Printer<'p, 'a> {
    fn new(program: &'p Program<'a>, survey: Survey) -> Self {
        Printer {
            program,
            survey,
            names: Namer::new(program),
            out: Layout::default(),
            limit: usize::MAX,
            file: None,
            abbreviations: Table::default(),
            undefined: VecDeque::new(),
            clauses: Layout::default(),
            open_abbreviations: Vec::new(),
            quantified: Vec::new(),
            quantified_letters: 0,
            open_lists: FxHashSet::default(),
        }
    }

    #[inline]
    fn parenthesized(&mut self, is_needed: bool, print: impl FnOnce(&mut Self)) {
        if !is_needed {
            return print(self);
        }
        self.out.push("(");
        let block = self.out.begin(1);
        print(self);
        self.out.end_indent(block);
        self.out.push(")");
    }

    /// Prints something after a space, or on the next line if it does not fit on this one.
    #[inline]
    fn item(&mut self, print: impl FnOnce(&mut Self)) {
        let block = self.out.begin(0);
        self.out.space_or_break();
        print(self);
        self.out.end_item(block);
    }

    /// Prints as many items to a line as fit.
    fn paragraph<T>(
        &mut self,
        open: &str,
        items: impl IntoIterator<Item = T>,
        separator: &str,
        close: &str,
        mut print: impl FnMut(&mut Self, T),
    ) {
        self.out.push(open);
        let block = self.out.begin(open.len() as u8);
        for (index, item) in items.into_iter().enumerate() {
            if index == 0 {
                print(self, item);
            } else {
                self.out.push(separator);
                self.item(|this| print(this, item));
            }
        }
        self.out.end_group(block);
        self.out.push(close);
    }

    /// Prints items with commas between them, all on one line or each on its own.
    fn block<T>(&mut self, open: &str, items: &'a [T], close: &str, mut print: impl FnMut(&mut Self, &'a T)) {
        self.out.push(open);
        let block = self.out.begin(1);
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                self.out.push(",");
                self.out.space_or_break();
            }
            print(self, item);
        }
        self.out.end_group(block);
        self.out.push(close);
    }
}
