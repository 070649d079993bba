//! `where type` and `sharing`, which realise the flexible type names of the signature being elaborated.
//!
//! In each function, the names from `first` on are those that the constrained signature itself specifies.

use indexmap::IndexMap;
use mlc_ir::with_stack;
use mlc_solver::{Con, Equality, Head, Ty};
use mlc_syntax::ast::{Name, TypeBind};
use mlc_syntax::{Diagnostic, Span, Symbol};
use rustc_hash::FxBuildHasher;

use super::realize::type_name;
use crate::elaborator::Elaborator;
use crate::env::{Binding, EnvId, Rep, Space, TypeDef, TypeId, params};
use crate::report::count;

impl Elaborator<'_, '_> {
    /// Rule 64.
    pub(super) fn where_type(&mut self, env: EnvId, first: Con, bind: &TypeBind<'_>) {
        let mut function = self.type_function(bind.params, &bind.ty);
        function.body = self.realisation_of_abstract(function.body, bind.ty.span);
        let Some(Binding::Type(def)) = self.lookup_in(env, Space::Type, bind.name) else { return };
        let Some(con) = self.flexible(def, first, bind.name, "module::where_type") else { return };
        let (name, info) = (self.text(bind.name.symbol).to_string(), self.tables[con]);
        let fault = if function.body == Ty::UNKNOWN {
            None
        } else if info.arity != function.arity {
            Some(format!(
                "`{name}` takes {}, but has {} here",
                count(info.arity as usize, "argument"),
                function.arity
            ))
        } else if self.solver.equality(con) != Equality::Never
            && !self.solver.admits_equality(function.body, |_| {})
        {
            Some(format!(
                "`{name}` must admit equality, but `{}` does not",
                self.reporter().show(function.body)
            ))
        } else if matches!(info.rep, Rep::Data(_))
            && type_name(&self.solver, function.body, function.arity).is_none()
        {
            Some(format!("`{name}` is a datatype, so it cannot be `{}`", self.reporter().show(function.body)))
        } else {
            None
        };
        if let Some(message) = fault {
            self.error("module::where_type", bind.name.span.to(bind.ty.span), message);
            function.body = Ty::UNKNOWN;
        }
        self.modules.constraints.insert(con, function.body);
    }

    /// The type name that `def` stands for, if it is still open.
    fn flexible(&mut self, def: TypeId, first: Con, name: Name, code: &'static str) -> Option<Con> {
        let TypeDef { arity, body, .. } = self.tables[def];
        let body = self.solver.realize(body, &mut self.modules.constraints);
        let con = type_name(&self.solver, body, arity).filter(|&con| con >= first);
        if con.is_none() && body != Ty::UNKNOWN {
            let (text, ty) = (self.text(name.symbol), self.reporter().show(body));
            let message = format!("the type `{text}` is already defined, as `{ty}`");
            let help = "only a type that this signature leaves abstract can be constrained";
            self.report(Diagnostic::error(code, name.span, message).help(help));
        }
        con
    }

    /// Rule 78.
    pub(super) fn share_types(&mut self, env: EnvId, first: Con, names: &[Name], span: Span) {
        let found = names.iter().filter_map(|&name| match self.lookup_in(env, Space::Type, name)? {
            Binding::Type(def) => Some((name, def)),
            _ => None,
        });
        let types: Vec<(Name, TypeId)> = found.collect();
        self.share(&types, first, span);
    }

    fn share(&mut self, types: &[(Name, TypeId)], first: Con, span: Span) {
        let mut cons: Vec<Con> = types
            .iter()
            .filter_map(|&(name, def)| self.flexible(def, first, name, "module::sharing"))
            .collect();
        cons.sort_unstable();
        cons.dedup();
        let Some((&kept, others)) = cons.split_first() else { return };
        let arity = self.tables[kept].arity;
        let args = params(&mut self.solver, arity);
        let function = self.solver.term(Head::Con(kept), &args);
        for &other in others {
            if self.tables[other].arity != arity {
                let name = self.text(self.tables[other].name);
                let message =
                    format!("`{name}` cannot be shared with a type that takes another number of arguments");
                return self.error("module::sharing", span, message);
            }
            if self.solver.equality(other) != Equality::Never {
                self.solver.set_equality(kept, Equality::WithArgs(arity));
            }
            if let Rep::Data(_) = self.tables[other].rep {
                self.tables[kept].rep = self.tables[other].rep;
            }
            self.modules.constraints.insert(other, function);
        }
    }

    /// The derived form of appendix A: types of the same long name in any two of the structures are shared.
    pub(super) fn share_structures(&mut self, env: EnvId, first: Con, names: &[Name], span: Span) {
        let found = names.iter().filter_map(|&name| match self.lookup_in(env, Space::Structure, name)? {
            Binding::Structure(inner) => Some(inner),
            _ => None,
        });
        let structures: Vec<EnvId> = found.collect();
        self.share_components(&structures, first, span);
    }

    fn share_components(&mut self, structures: &[EnvId], first: Con, span: Span) {
        let mut types: IndexMap<Symbol, Vec<(Name, TypeId)>, FxBuildHasher> = IndexMap::default();
        let mut inner: IndexMap<Symbol, Vec<EnvId>, FxBuildHasher> = IndexMap::default();
        for &structure in structures {
            if !self.spend(self.tables[structure].len() / 4, span) {
                return;
            }
            for (symbol, binding) in self.tables[structure].iter() {
                match binding {
                    Binding::Type(def) => types.entry(symbol).or_default().push((Name { symbol, span }, def)),
                    Binding::Structure(env) => inner.entry(symbol).or_default().push(env),
                    _ => {}
                }
            }
        }
        types.values().filter(|types| types.len() > 1).for_each(|types| self.share(types, first, span));
        for structures in inner.values().filter(|structures| structures.len() > 1) {
            with_stack(|| self.share_components(structures, first, span));
        }
    }
}
