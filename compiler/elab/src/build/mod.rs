//! Building the IR from typed trees and the solver's solution (Rémy's course, 5.3.4).
//!
//! Nothing is decided here: a `let`'s quantifiers become a type abstraction, an instance's arguments a type
//! application, and each type is decoded as the solver left it.

mod coercions;
mod dec;
mod dictionaries;
mod evidence;
mod exp;
mod instances;
mod places;
mod rows;
mod rules;
mod shared_rules;
mod subsume;
mod subtyping;
mod types;
mod value;

use std::sync::mpsc::Sender;

pub use evidence::Fault;
use mlc_ir::{
    self as ir, Arena, Binding, Decl, Definition, Extent, Instalment, Name, Position, Program, Term, Type,
    Var,
};
use mlc_solver::{Label, Solver};
use mlc_syntax::{Sources, Symbol, Symbols, ast};

use crate::elaborator::source_label;
use crate::env::{Path, Tables, ValueId};
use crate::matches::Places;
use crate::typed::Dec;

/// An instalment has about this many variables: enough to be worth waking a thread for.
const INSTALMENT: usize = 1000;

/// The program so far, and what has been translated into it.
pub struct Emitter<'ir> {
    arena: &'ir Arena,
    pub program: Program<'ir>,
    /// Where the program goes in instalments, and how much of it has gone.
    pub outlet: Option<(Sender<Instalment<'ir>>, Extent)>,
    /// The families below this one come from Basis code that is left out, and have no position.
    pub external_families: u32,
    /// Whether some file has an extension, and whether some predicate needs evidence.
    pub is_extended: bool,
    pub uses_evidence: bool,
    evidence: evidence::Evidence,
    dictionaries: dictionaries::Dictionaries<'ir>,
    /// By [`ValueId`], symbol and file.
    vars: Vec<Option<Var>>,
    names: Vec<Option<Name>>,
    files: Vec<Option<ir::File>>,
    /// By [`ValueId`]: whether a function has been used yet. At the end of its declaration, that is by itself.
    calls_itself: Vec<bool>,
    decoder: types::Decoder,
    /// The bindings of the `let`s under construction.
    bindings: Vec<Binding<'ir>>,
    subjects: places::Subjects<'ir>,
    pub subsumptions: subtyping::Subsumptions,
}

impl<'ir> Emitter<'ir> {
    pub fn new(arena: &'ir Arena, program: Program<'ir>) -> Self {
        Emitter {
            arena,
            program,
            outlet: None,
            external_families: 0,
            is_extended: false,
            uses_evidence: false,
            evidence: evidence::Evidence::default(),
            dictionaries: Default::default(),
            vars: Vec::new(),
            names: Vec::new(),
            files: Vec::new(),
            calls_itself: Vec::new(),
            decoder: types::Decoder::default(),
            bindings: Vec::new(),
            subjects: places::Subjects::default(),
            subsumptions: Default::default(),
        }
    }

    /// Sends what is new in the program, if that is at least this many variables. Says whether the outlet is still open.
    pub fn deliver(&mut self, least: usize) -> bool {
        // An extension may need features, which are known only at the end.
        self.outlet.take_if(|_| self.is_extended);
        let Some((outlet, sent)) = &mut self.outlet else { return false };
        if self.program.var_count() >= sent.var_count() + least {
            let instalment = self.program.instalment_since(std::mem::replace(sent, self.program.extent()));
            if outlet.send(instalment).is_err() {
                self.outlet = None;
            }
        }
        self.outlet.is_some()
    }

    /// The program, less those of its first `library_end` declarations that nothing needs.
    pub fn finish(mut self, library_end: usize) -> Program<'ir> {
        if library_end > 0 {
            // The library names all that it does not evaluate for an effect.
            self.program.retain_reachable(|program, index| match program.decls[index] {
                _ if index >= library_end => true,
                Decl::Binding(Binding::Value(definition)) => program[definition.var].name == Name::NONE,
                _ => false,
            });
        }
        if self.is_extended {
            self.program.features = self.program.features_used();
        }
        self.program
    }

    /// One for each cause, however many uses it has.
    pub fn take_faults(&mut self) -> Vec<Fault> {
        let (mut faults, mut seen) =
            (std::mem::take(&mut self.evidence.faults), rustc_hash::FxHashSet::default());
        faults.retain(|fault| match *fault {
            Fault::Unresolved { ty, .. } | Fault::Cyclic { ty, .. } => seen.insert((Some(ty), 0)),
            Fault::Pattern { at, .. } | Fault::Unrelated { at, .. } | Fault::Expansive { at } => {
                seen.insert((None, at))
            }
        });
        faults
    }
}

/// The entry of a side table, which grows on demand.
#[inline]
fn entry<T: Clone + Default>(table: &mut Vec<T>, index: usize) -> &mut T {
    if index >= table.len() {
        table.resize(index + 1 + index / 8, T::default());
    }
    &mut table[index]
}

pub struct Builder<'b, 't, 'ir> {
    pub out: &'b mut Emitter<'ir>,
    pub solver: &'b mut Solver,
    pub tables: &'b Tables,
    pub places: &'b Places<'t>,
    pub sources: &'b Sources,
    pub symbols: &'b Symbols,
}

impl<'t, 'ir> Builder<'_, 't, 'ir> {
    /// Adds a group's declarations to the program. Says whether its types stayed within the limit.
    pub fn declarations(&mut self, decs: &[Dec<'t>]) -> bool {
        self.out.decoder.start_group(crate::group::type_limit(self.sources));
        for dec in decs {
            self.dec(dec);
            if self.solver.is_subtyping() {
                self.subsume_outermost();
            }
            self.out.program.decls.extend(self.out.bindings.drain(..).map(Decl::Binding));
            if !self.types_exhausted() {
                self.out.deliver(INSTALMENT);
            }
        }
        self.out.dictionaries.end_group();
        !self.types_exhausted() && !self.out.evidence.is_exhausted()
    }

    /// The term that `body` gives, under the bindings that it makes on the way.
    #[inline]
    fn block(&mut self, body: impl FnOnce(&mut Self) -> Term<'ir>) -> Term<'ir> {
        let start = self.out.bindings.len();
        let body = body(self);
        if self.out.bindings.len() == start {
            return body;
        }
        let bindings = self.out.arena.alloc_slice_copy(&self.out.bindings[start..]);
        self.out.bindings.truncate(start);
        Term::Let { bindings, body: self.alloc(body) }
    }

    #[inline]
    fn alloc(&self, term: Term<'ir>) -> &'ir Term<'ir> {
        self.out.arena.alloc(term)
    }

    /// Adds `var = value` to the current block.
    fn define(&mut self, var: Var, value: Term<'ir>) -> Term<'ir> {
        self.out.bindings.push(Binding::Value(Definition { var, value: self.out.arena.alloc(value) }));
        Term::Var(var)
    }

    fn temporary(&mut self, ty: Type) -> Var {
        self.out.program.add_var(Name::NONE, ty, Position::NONE)
    }

    /// A new variable with the name and position of `value`, if there is one.
    fn named_after(&mut self, value: Option<ValueId>, ty: Type) -> Var {
        let Some(value) = value else { return self.temporary(ty) };
        let value = &self.tables[value];
        let (name, position) = (self.long_name(value.path, value.name), self.position(value.span.start));
        self.out.program.add_var(name, ty, position)
    }

    /// A new variable that stands for `value` from now on.
    fn declare(&mut self, value: ValueId, ty: Type) -> Var {
        let var = self.named_after(Some(value), ty);
        self.assign(value, var);
        var
    }

    fn assign(&mut self, value: ValueId, var: Var) {
        *entry(&mut self.out.vars, value.0 as usize) = Some(var);
    }

    #[inline]
    fn name(&mut self, symbol: Symbol) -> Name {
        let names = &mut self.out.program.names;
        *entry(&mut self.out.names, symbol.index())
            .get_or_insert_with(|| names.intern(self.symbols.text(symbol)))
    }

    #[inline]
    fn long_name(&mut self, path: Path, name: Symbol) -> Name {
        if path == Path::TOP {
            return self.name(name);
        }
        self.out.program.names.intern(&self.tables.long_name(self.symbols, path, name))
    }

    #[inline]
    fn label(&mut self, label: Label) -> ir::Label {
        match source_label(label) {
            ast::Label::Index(index) => ir::Label::Index(index),
            ast::Label::Name(symbol) => ir::Label::Name(self.name(symbol)),
        }
    }

    fn position(&mut self, offset: u32) -> Position {
        let location = self.sources.locate(offset);
        let (program, sources) = (&mut self.out.program, self.sources);
        let file = *entry(&mut self.out.files, location.file.index()).get_or_insert_with(|| {
            program.add_file(sources.path(location.file).as_os_str().as_encoded_bytes().into())
        });
        Position { file, line: location.line, column: location.column }
    }

    fn tuple(&self, parts: impl ExactSizeIterator<Item = Term<'ir>>) -> Term<'ir> {
        let field = |(index, value)| ir::Field { label: ir::Label::Index(index as u32 + 1), value };
        Term::Record { fields: self.out.arena.alloc_slice_fill_iter(parts.enumerate().map(field)) }
    }

    fn select(&self, record: Term<'ir>, label: ir::Label) -> Term<'ir> {
        Term::Select { record: self.alloc(record), label }
    }

    fn lambda(&self, param: Var, body: Term<'ir>) -> Term<'ir> {
        Term::Lambda { param, body: self.alloc(body) }
    }

    fn apply(&self, function: Term<'ir>, argument: Term<'ir>) -> Term<'ir> {
        Term::Apply { function: self.alloc(function), argument: self.alloc(argument) }
    }
}
