//! The printer. Its output depends on the program alone, and not on the numbering of its handles.

mod decls;
mod draft;
mod exports;
mod layout;
mod named_types;
mod names;
mod patterns;
mod rows;
mod source_names;
mod subtyping;
mod sugar;
mod survey;
mod terms;
mod type_vars;
mod types;

use std::io;

use rustc_hash::FxHashSet;

pub use self::draft::Draft;
use self::layout::Layout;
use self::named_types::{NamedTypes, Owner};
use self::names::Namer;
use self::survey::Survey;
use super::spelling::write_quoted;
use crate::{FORMAT_VERSION, Feature, Head, Name, PrintOptions, Program, Term, Type, TypeVar};

/// Writes `program` as text, in large pieces: `out` needs no buffer.
pub fn print(program: &Program, out: &mut dyn io::Write) -> io::Result<()> {
    print_with(program, PrintOptions::default(), out)
}

/// [`print()`], with options.
pub fn print_with(program: &Program, options: PrintOptions, out: &mut dyn io::Write) -> io::Result<()> {
    draft(program, options, &mut |draft| draft.write(out))
}

/// Hands the text to `deliver` in drafts. That must leave an empty one in the place of each.
#[doc(hidden)]
pub fn draft(program: &Program, options: PrintOptions, deliver: Deliver<'_>) -> io::Result<()> {
    let mut printer = Printer::new(program, Survey::of(program));
    printer.omits_positions = options.omit_positions;
    let mut page = Page { deliver, draft: Draft::default(), file: None, wants_gap: true };
    let features: Vec<_> = program.features.iter().map(Feature::name).collect();
    page.draft.text = format!("ir version {FORMAT_VERSION} features [{}]\n", features.join(", "));
    for (index, decl) in program.decls.iter().enumerate() {
        printer.decl(index, decl);
        page.take(&mut printer)?;
    }
    page.wants_gap = true;
    for &export in &program.exports {
        printer.export(export);
        page.take(&mut printer)?;
    }
    (page.deliver)(&mut page.draft)
}

type Deliver<'d> = &'d mut dyn FnMut(&mut Draft) -> io::Result<()>;

/// Puts declarations one under another, with a blank line around each that takes several.
struct Page<'o, 'p> {
    deliver: Deliver<'o>,
    draft: Draft,
    /// The path of the last `@file` line.
    file: Option<&'p [u8]>,
    wants_gap: bool,
}

impl<'p> Page<'_, 'p> {
    /// Adds the declaration that `printer` has just written, with all that belongs to it.
    fn take(&mut self, printer: &mut Printer<'p, '_>) -> io::Result<()> {
        if let Some(path) = printer.file.take().filter(|&path| self.file != Some(path)) {
            self.draft.text.push_str("\n@file ");
            write_quoted(path, b'"', &mut self.draft.text);
            self.draft.text.push('\n');
            (self.file, self.wants_gap) = (Some(path), true);
        }
        printer.named.definitions.drain(..).try_for_each(|mut definition| self.add([&mut definition]))?;
        self.add([&mut printer.out, &mut printer.named.clauses])
    }

    fn add<const N: usize>(&mut self, parts: [&mut Layout; N]) -> io::Result<()> {
        let is_long = parts.iter().any(|part| part.is_long());
        if is_long || self.wants_gap {
            self.draft.text.push('\n');
        }
        self.wants_gap = is_long;
        parts.into_iter().for_each(|part| self.draft.take(part));
        self.draft.text.push('\n');
        if self.draft.text.len() >= 1 << 14 { (self.deliver)(&mut self.draft) } else { Ok(()) }
    }
}

/// What [`print()`] writes.
pub fn to_string(program: &Program) -> String {
    crate::format::collect(|out| print(program, out))
}

/// A type on one line, for a message, cut short if it is huge. It need not be well formed.
///
/// A type variable has its own spelling. One that has none has the same letter in every call, unless another is spelled
/// so; that need not be the letter that [`print()`] gives it.
pub fn show_type(program: &Program, ty: Type) -> String {
    let [shown] = show_types(program, [ty]);
    shown
}

/// [`show_type`] for the types of one message. The second variable with a spelling gets a suffix, as in `a/2`.
pub fn show_types<const N: usize>(program: &Program, types: [Type; N]) -> [String; N] {
    const LIMIT: usize = 300;
    let mut printer = Printer::new(program, Survey::default());
    printer.limit = LIMIT;
    let mut vars = free_vars(program, &types);
    vars.sort_by_key(|&var| (program.types.var_name(var) == Name::NONE, var));
    vars.into_iter().for_each(|var| printer.names.types.declare_by_index(var));
    types.map(|ty| {
        printer.ty(ty);
        let mut text = std::mem::take(&mut printer.out).text;
        if text.len() > LIMIT {
            text.truncate(LIMIT);
            text.push_str("...");
        }
        text
    })
}

fn free_vars(program: &Program, types: &[Type]) -> Vec<TypeVar> {
    let (mut work, mut seen, mut vars) = (types.to_vec(), FxHashSet::default(), Vec::new());
    while let Some(ty) = work.pop() {
        if program.types.newest_var(ty).is_some() && seen.insert(ty) {
            vars.extend(if let Head::Var(var) = program.types.head(ty) { Some(var) } else { None });
            work.extend(program.types.args(ty));
        }
    }
    vars
}

struct Printer<'p, 'a> {
    program: &'p Program<'a>,
    survey: Survey<'p>,
    names: Namer<'p, 'a>,
    named: NamedTypes,
    owner: Owner,
    out: Layout,
    /// Types are left out once the text is longer than this. Only a message has such a limit.
    limit: usize,
    omits_positions: bool,
    /// The path that this declaration's positions leave out.
    file: Option<&'p [u8]>,
    /// Cells of `::` chains that are known not to end in `nil`, so that each chain is followed once.
    open_lists: FxHashSet<*const Term<'a>>,
}

impl<'p, 'a> Printer<'p, 'a> {
    fn new(program: &'p Program<'a>, survey: Survey<'p>) -> Self {
        let mut names = Namer::new(program);
        survey.used_source_names().for_each(|name| names.types.reserve(program.names.text(name)));
        Printer {
            program,
            survey,
            names,
            named: NamedTypes::default(),
            owner: Owner(Name::NONE, None),
            out: Layout::default(),
            limit: usize::MAX,
            omits_positions: false,
            file: None,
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
    fn block<T>(
        &mut self,
        open: &str,
        items: impl IntoIterator<Item = T>,
        close: &str,
        mut print: impl FnMut(&mut Self, T),
    ) {
        self.out.push(open);
        let block = self.out.begin(open.len() as u8);
        for (index, item) in items.into_iter().enumerate() {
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
