//! Putting types and the solver's failures into words.

mod abbreviations;
mod calls;
mod constraints;
mod declarations;
mod difference;
mod display_type;
mod equations;
mod extensions;
mod failure;
mod hints;
mod log;
mod mismatch;
mod notes;
mod origins;
mod routes;
mod show;

use mlc_solver::{Con, Scheme, Solver, Trait, Ty};
use mlc_syntax::{Diagnostic, Sources, Span, Symbols};

use crate::store::{Builtins, Store, Tables, ValueId, ValueType, type_limit};

pub use self::abbreviations::*;
pub use self::constraints::*;
pub use self::declarations::*;
pub use self::display_type::*;
pub use self::equations::*;
pub use self::extensions::*;
pub use self::failure::*;
pub use self::hints::*;
pub use self::log::*;
pub use self::notes::*;
pub use self::origins::*;
pub use self::routes::*;
pub use self::show::*;

/// Why a phrase must have a type. A span is that of the phrase which makes the demand.
#[derive(Clone, Copy, Debug)]
pub enum Reason {
    /// Nothing has been demanded yet.
    Free,
    Annotation(Span),
    /// It is an argument of this function, or an operand of this operator.
    Argument(Span),
    Operand(Span),
    /// It is applied to this.
    Applied(Span),
    /// It is a later branch or list element than this.
    Branch(Span),
    Element(Span),
    /// It is a variable that another alternative of an or-pattern binds here.
    Alternative(Span),
    /// It is what this function returns.
    Result(Span),
    Condition,
    Raised,
    /// A field is selected from it.
    Field,
    /// It is not a value, so it cannot be polymorphic.
    Expansive,
    /// Four for patterns: of a function's parameter, for this expression, under this constructor, in a handler.
    Parameter,
    Subject(Span),
    Payload(Span),
    Handled,
    /// It is the record that an operation on rows starts from.
    Extended,
    /// It is matched against tags, with no catch-all.
    Tags,
    /// It defines this method, or is the type of an instance of this class.
    Method(Span),
    Superclass(Span),
}

impl Reason {
    pub fn origin(self) -> Option<Span> {
        use Reason::*;
        match self {
            Annotation(span) | Argument(span) | Operand(span) | Applied(span) | Branch(span)
            | Element(span) | Result(span) | Subject(span) | Payload(span) | Method(span)
            | Alternative(span) | Superclass(span) => Some(span),
            Free | Condition | Raised | Field | Expansive | Parameter | Handled | Extended | Tags => None,
        }
    }
}

/// All that it takes to make a message.
#[derive(Clone, Copy)]
pub struct Reporter<'r> {
    pub solver: &'r Solver,
    pub tables: &'r Tables,
    pub symbols: &'r Symbols,
    pub sources: &'r Sources,
    pub builtins: &'r Builtins,
    pub notes: &'r Notes,
}

/// As in "1 argument" and "no arguments".
pub fn count(number: usize, noun: &str) -> String {
    match number {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{number} {noun}s"),
    }
}

impl<'r> Reporter<'r> {
    pub fn new(store: &'r Store, symbols: &'r Symbols, sources: &'r Sources, notes: &'r Notes) -> Self {
        Reporter {
            solver: &store.solver,
            tables: &store.tables,
            symbols,
            sources,
            builtins: &store.builtins,
            notes,
        }
    }
}

impl Reporter<'_> {
    pub fn show(self, ty: Ty) -> String {
        self.printer().show(ty)
    }

    /// With the abbreviations that the program has used for it.
    pub fn show_as_written(self, ty: Ty) -> String {
        let mut printer = self.printer();
        printer.keeps_aliases = true;
        printer.show(ty)
    }

    /// Two types, with the same names for the same variables.
    pub fn show_pair(self, first: Ty, second: Ty) -> [String; 2] {
        let mut printer = self.printer();
        [printer.show(first), printer.show(second)]
    }

    pub fn predicate(self, class: Trait, ty: Ty) -> String {
        self.printer().predicate(class, ty)
    }

    pub fn value_type(self, ty: ValueType) -> String {
        self.printer().value_type(ty)
    }

    /// A specified scheme, and the type of the value that should match it.
    pub fn value_sides(self, specified: Scheme, actual: ValueType) -> [String; 2] {
        let mut printer = self.printer();
        [printer.value_type(ValueType::Closed(specified)), printer.value_type(actual)]
    }

    pub fn too_large(self) -> Diagnostic {
        let message = format!(
            "the types here grow past the limit of {} distinct parts",
            type_limit(self.tables.program_size)
        );
        let help = "a chain of polymorphic definitions can double the size of a type at each step";
        Diagnostic::error("limit::types", self.notes.span, message).help(help)
    }

    pub fn undetermined(self, value: ValueId, ty: Ty) -> Diagnostic {
        let (value, ty) = (&self.tables[value], self.printer().value_type(ValueType::Mono(ty)));
        let name = self.symbols.text(value.name);
        let message = format!("nothing determines the type `{ty}` of `{name}`, so `unit` fills the gaps");
        let help = "only values such as `fn x => ...` are polymorphic (the value restriction); \
                    annotate the type, or make it a function";
        Diagnostic::warning("type::undetermined", value.span, message).help(help)
    }

    fn is_library(self, con: Con) -> bool {
        self.tables[con].is_library
    }

    /// The source at `span`, if it is short enough to quote.
    fn quote(self, span: Span) -> Option<String> {
        let text = self.sources.slice(span);
        (text.len() <= 32 && !text.contains('\n')).then(|| format!("`{text}`"))
    }
}
