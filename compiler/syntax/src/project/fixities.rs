//! How a file parses depends on the fixities in force where it is named. So the ML Basis language is interpreted
//! here for fixities, and for the bases that hold them, just as the elaborator later does for all other names.

use super::{BasDec, BasExp, Plan};
use crate::ast::Name;
use crate::scoped::{Mark, Scoped};
use crate::{Declared, Diagnostic, Fixities, Span, Symbol, Symbols, limits, with_stack};

/// Calls `visit` for each of the plan's sources in order, with its index and the fixities in force there, to which
/// `visit` adds those that the source declares. Returns the errors in the use of named bases.
pub fn with_fixities(
    plan: &Plan<'_>,
    symbols: &Symbols,
    visit: &mut dyn FnMut(usize, &mut Fixities),
) -> Vec<Diagnostic> {
    let mlbs = vec![None; plan.mlbs.len()];
    let bases = vec![Basis::default()];
    let mut walk = Walk { plan, symbols, visit, mlbs, bases, copies: 0, diagnostics: Vec::new() };
    walk.decs(plan.root, &mut Scope::default());
    walk.diagnostics
}

/// An index into [`Walk::bases`].
type BasisId = usize;

const EMPTY: BasisId = 0;

#[derive(Default)]
struct Basis {
    fixities: Declared,
    bases: Vec<(Symbol, BasisId)>,
}

#[derive(Default)]
struct Scope {
    fixities: Fixities,
    bases: Scoped<BasisId>,
}

impl Scope {
    fn mark(&self) -> (Mark, Mark) {
        (self.fixities.mark(), self.bases.mark())
    }

    fn close(&mut self, (fixities, bases): (Mark, Mark)) {
        self.fixities.0.close(fixities);
        self.bases.close(bases);
    }
}

struct Walk<'w> {
    plan: &'w Plan<'w>,
    symbols: &'w Symbols,
    visit: &'w mut dyn FnMut(usize, &mut Fixities),
    mlbs: Vec<Option<BasisId>>,
    bases: Vec<Basis>,
    /// How many entries have been copied out of them.
    copies: usize,
    diagnostics: Vec<Diagnostic>,
}

impl Walk<'_> {
    fn decs(&mut self, decs: &[BasDec<'_>], scope: &mut Scope) {
        with_stack(|| decs.iter().for_each(|&dec| self.dec(dec, scope)));
    }

    fn dec(&mut self, dec: BasDec<'_>, scope: &mut Scope) {
        match dec {
            BasDec::Source(index) => (self.visit)(index, &mut scope.fixities),
            BasDec::Library(library) if library.has_infixes() => {
                scope.fixities.declare_standard(self.symbols)
            }
            BasDec::Library(_) | BasDec::Module(..) => {}
            BasDec::Mlb(index) => {
                let decs = self.plan.mlbs[index];
                let basis = self.mlbs[index].unwrap_or_else(|| self.bas(decs, &mut Scope::default()));
                self.mlbs[index] = Some(basis);
                self.open(basis, self.plan.named_at[index], scope);
            }
            BasDec::ForceUsed(decs) => self.decs(decs, scope),
            BasDec::Local(private, public) => {
                let (fixities, bases) = scope.mark();
                self.decs(private, scope);
                let (fixities, bases) =
                    (scope.fixities.0.make_private(fixities), scope.bases.make_private(bases));
                self.decs(public, scope);
                scope.fixities.0.expire(fixities);
                scope.bases.expire(bases);
            }
            BasDec::Basis(binds) => {
                let bases: Vec<_> = binds.iter().map(|&(_, exp)| self.exp(exp, scope)).collect();
                binds.iter().zip(bases).for_each(|((name, _), basis)| scope.bases.bind(name.symbol, basis));
            }
            BasDec::Open(names) => {
                let bases: Vec<_> = names.iter().map(|&name| self.named_basis(name, scope)).collect();
                names.iter().zip(bases).for_each(|(name, basis)| self.open(basis, name.span, scope));
            }
        }
    }

    fn exp(&mut self, exp: BasExp<'_>, scope: &mut Scope) -> BasisId {
        match exp {
            BasExp::Name(name) => self.named_basis(name, scope),
            BasExp::Bas(decs) => self.bas(decs, scope),
            BasExp::Let(decs, body) => {
                let mark = scope.mark();
                self.decs(decs, scope);
                let basis = with_stack(|| self.exp(*body, scope));
                scope.close(mark);
                basis
            }
        }
    }

    /// Gathers what the declarations bind into a basis, and leaves the scope as it was.
    fn bas(&mut self, decs: &[BasDec<'_>], scope: &mut Scope) -> BasisId {
        let mark = scope.mark();
        self.decs(decs, scope);
        let basis =
            Basis { fixities: scope.fixities.declared_since(mark.0), bases: scope.bases.exports(mark.1) };
        scope.close(mark);
        self.bases.push(basis);
        self.bases.len() - 1
    }

    fn open(&mut self, basis: BasisId, at: Span, scope: &mut Scope) {
        let (Basis { fixities, bases }, limit) = (&self.bases[basis], limits::BASIS_COPIES);
        let before = self.copies;
        self.copies += fixities.len() + bases.len();
        if self.copies <= limit {
            scope.fixities.replay(fixities);
            bases.iter().for_each(|&(name, inner)| scope.bases.bind(name, inner));
        } else if before <= limit {
            let message =
                format!("opening bases copies more than the limit of {limit} fixities and basis names");
            self.diagnostics.push(Diagnostic::error("limit::modules", at, message));
        }
    }

    fn named_basis(&mut self, name: Name, scope: &Scope) -> BasisId {
        let found = scope.bases.get(name.symbol).copied();
        if found.is_none() && self.copies <= limits::BASIS_COPIES {
            let message = format!("no basis named `{}` is in scope", self.symbols.text(name.symbol));
            let error = Diagnostic::error("project::unbound_basis", name.span, message);
            self.diagnostics.push(error.help("in a `.mlb` file, only `basis NAME = ...` binds such a name"));
        }
        found.unwrap_or(EMPTY)
    }
}
