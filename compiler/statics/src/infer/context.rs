//! What the typing rules work with.

use bumpalo::Bump;
use mlc_solver::{Constraint, Head, Label, Realization, Site, Solver, Ty};
use mlc_syntax::ast::{Literal, Name};
use mlc_syntax::project::{Checks, Report, ResolveScope};
use mlc_syntax::{Diagnostic, Sources, Span, Symbol, Symbols};

use crate::infer::extensions::ExtensionState;
use crate::infer::failed_bindings::FailedBindings;
use crate::infer::hooks;
use crate::infer::solve::Parts;
use crate::matches::Matcher;
use crate::messages::{Event, Log, Notes, Reason, Reporter, Trace};
use crate::store::{
    Builtins, FunctorId, Path, Rep, Scope, Tables, TyCon, TypeOrigin, ValueId, ViewId, tuple_shape,
};
use crate::typed::Exp;

/// It lasts for one declaration, signature or ascription. The typed trees that it makes live for `'t`.
pub struct Context<'c, 't> {
    pub solver: &'c mut Solver,
    pub tables: &'c mut Tables,
    pub builtins: &'c Builtins,
    pub symbols: &'c Symbols,
    pub sources: &'c Sources,
    pub scope: &'c mut Scope,
    pub log: &'c mut Log,
    pub failed: &'c mut FailedBindings,
    pub group: &'c mut OpenGroup,
    pub extensions: &'c mut ExtensionState,
    pub around: &'c mut Around,
    pub arena: &'t Bump,
    pub matcher: Matcher<'t>,
    /// What `where type` and `sharing` have said so far in the signature being checked.
    pub sharing: Realization,
}

/// Where the phrase being checked stands.
#[derive(Debug)]
pub struct Around {
    pub role: Role,
    pub checks: Checks,
    pub resolve_scope: ResolveScope,
    pub functor: Option<FunctorId>,
    /// The structure being declared.
    pub path: Path,
    /// Whether it is inside a `let`, where names are not components of a structure.
    pub is_in_let: bool,
    /// The explicit type variables in scope, outermost first.
    pub rigids: Vec<Ty>,
}

/// What a file is to the program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    #[default]
    Program,
    /// A part of the Basis Library whose code goes into the IR.
    Library,
    /// One whose code does not, but must be checked since it has no signature.
    LibraryTypes,
    /// One whose `val` and `fun` declarations are skipped, and whose signatures are trusted.
    LibraryInterface,
}

impl Role {
    pub fn has_code(self) -> bool {
        matches!(self, Role::Program | Role::Library)
    }
}

/// What is gathered about the declarations that share the solver's present graph.
#[derive(Default)]
pub struct OpenGroup {
    /// Those of the declaration being checked.
    pub constraints: Vec<Constraint>,
    pub parts: Parts,
    pub warnings: Vec<Diagnostic>,
    /// The expressions before a `;`, if their types are to be checked.
    pub discarded: Vec<(Ty, Span)>,
    /// The rest lasts as long as the group.
    pub notes: Notes,
    pub trace: Option<Trace>,
    /// The address of each typed expression and its phrase, if the trace has facts.
    pub spans: Vec<(usize, Span)>,
    /// Integers and words that some of their possible types cannot hold.
    pub large_literals: Vec<(Literal<'static>, Ty, Span)>,
    pub views: Vec<ViewId>,
    /// The values that later declarations may see, and whether each deserves a warning if its type stays open.
    pub visible: Vec<(ValueId, bool)>,
}

impl<'t> Context<'_, 't> {
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.log.report(diagnostic);
    }

    /// Reports, once the declaration is known to be well typed, what an annotation may silence or make an error.
    pub fn warn(&mut self, report: Report, warning: Diagnostic) {
        self.group.warnings.extend(report.apply(warning));
    }

    pub fn error(&mut self, code: &'static str, span: Span, message: String) {
        self.report(Diagnostic::error(code, span, message));
    }

    pub fn reporter(&self) -> Reporter<'_> {
        let Context { builtins, symbols, sources, .. } = *self;
        Reporter {
            solver: self.solver,
            tables: self.tables,
            symbols,
            sources,
            builtins,
            notes: &self.group.notes,
        }
    }

    pub fn text(&self, symbol: Symbol) -> &str {
        self.symbols.text(symbol)
    }

    /// Runs `work`, and drops its errors if `is_muted`.
    pub fn muted<R>(&mut self, is_muted: bool, work: impl FnOnce(&mut Self) -> R) -> R {
        let before = self.log.is_muted;
        self.log.is_muted |= is_muted;
        let result = work(self);
        self.log.is_muted = before;
        result
    }

    /// Runs `work`, then forgets the names that it bound.
    #[inline]
    pub fn scoped<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let mark = self.scope.mark();
        let result = work(self);
        self.scope.restore(mark);
        result
    }

    /// Counts work on modules for the phrase at `span`, and says whether checking goes on.
    pub fn spend(&mut self, work: usize, span: Span) -> bool {
        self.log.spend(work, self.tables.program_size, span)
    }

    #[inline]
    pub fn site(&mut self, span: Span, reason: Reason) -> Site {
        self.group.notes.sites.push((span, reason));
        Site(self.group.notes.sites.len() as u32 - 1)
    }

    #[inline]
    pub fn constrain(&mut self, constraint: Constraint) {
        self.group.constraints.push(constraint);
    }

    /// The phrase at `span` has type `found`, where its context wants another.
    #[inline]
    pub fn equate(&mut self, expected: Expected, found: Ty, span: Span) {
        if expected.ty != found && !hooks::equate(self, expected, found, span) {
            let site = self.site(span, expected.reason);
            self.constrain(Constraint::Equal { expected: expected.ty, found, site });
        }
    }

    /// What `ty` stands for, if that is already known to have this head. Standard ML's rules look at the solution only
    /// here, and only to state fewer constraints or to place an error better.
    #[inline(always)]
    pub fn known(&mut self, ty: Ty, head: Head) -> Option<Ty> {
        let ty = self.solver.find(ty);
        (self.solver.head(ty) == Some(head)).then_some(ty)
    }

    /// Tells whoever has asked what is being done.
    #[inline]
    pub fn note(&mut self, event: impl FnOnce() -> Event) {
        if let Some(trace) = &mut self.group.trace {
            trace.add(self.group.constraints.len(), event());
        }
    }

    /// Notes the phrase that a typed expression stands for.
    #[inline]
    pub fn note_span(&mut self, exp: &Exp<'_>, span: Span) {
        if self.group.trace.as_ref().is_some_and(|trace| trace.facts.is_some()) {
            self.group.spans.push((std::ptr::from_ref(exp).addr(), span));
        }
    }

    #[inline]
    pub fn tuple_head(&mut self, width: usize) -> Head {
        Head::Record(
            self.builtins.tuples.get(width).copied().unwrap_or_else(|| tuple_shape(self.solver, width)),
        )
    }

    /// The head and arguments of the record type with these fields.
    pub fn record_parts(&mut self, mut fields: Vec<(Label, Ty)>) -> (Head, Vec<Ty>) {
        fields.sort_unstable_by_key(|field| field.0);
        let (labels, types): (Vec<Label>, Vec<Ty>) = fields.into_iter().unzip();
        (Head::Record(self.solver.shape(&labels)), types)
    }

    /// A copy that the typed tree can keep after the syntax tree is gone.
    #[inline]
    pub fn keep_literal(&self, literal: &Literal<'_>) -> &'t Literal<'t> {
        literal.copied_to(self.arena)
    }

    /// A type name of the structure being declared.
    pub fn type_name(&self, name: Name, arity: u32, rep: Rep, origin: TypeOrigin) -> TyCon {
        let is_library = self.around.role != Role::Program;
        TyCon { name: name.symbol, path: self.around.path, span: name.span, arity, rep, origin, is_library }
    }
}

/// The type that a context wants, and why.
#[derive(Clone, Copy, Debug)]
pub struct Expected {
    pub ty: Ty,
    pub reason: Reason,
}

impl Expected {
    pub fn new(ty: Ty, reason: Reason) -> Self {
        Expected { ty, reason }
    }

    /// A part of the type, wanted for the same reason.
    pub fn part(self, ty: Ty) -> Self {
        Expected { ty, ..self }
    }

    /// The same type, for the branches after the one at `first`.
    pub fn after(self, first: Span) -> Self {
        match self.reason {
            Reason::Free | Reason::Result(_) => Expected { reason: Reason::Branch(first), ..self },
            _ => self,
        }
    }
}

/// An expression's typed tree, and its type.
pub type Typed<'t> = (&'t Exp<'t>, Ty);
