//! Gives each binder of a type variable its own variable.
//!
//! The checker lets two binders share one if neither is in the scope of the other, and JSON can say so. The passes
//! keep one table by type variable, so they need them apart; and lifted code comes out sharing some.

use mlc_ir::{Arena, Binding, Decl, Exported, Program, Term, Type, TypeVar, Var};

use crate::rebuild::{self, Rebuild};
use crate::substitution::Substitution;

pub(crate) fn separate<'a>(arena: &'a Arena, program: &mut Program<'a>) {
    let mut is_bound = vec![false; program.types.var_count()];
    if !has_repeat(&program.decls, &mut is_bound) {
        return;
    }
    is_bound.fill(false);
    let mut renamer = Renamer { arena, program, is_bound, substitution: Substitution::default() };
    for index in 0..renamer.program.decls.len() {
        match renamer.program.decls[index] {
            Decl::Binding(binding) => {
                renamer.program.decls[index] = Decl::Binding(rebuild::binding(&mut renamer, binding))
            }
            Decl::Data(group) => {
                for constructor in group
                    .iter()
                    .flat_map(|&data| renamer.program[data].constructors.clone())
                    .collect::<Vec<_>>()
                {
                    renamer.program[constructor].payload =
                        renamer.program[constructor].payload.map(|ty| renamer.ty(ty));
                }
            }
            _ => {}
        }
    }
    for index in 0..renamer.program.exports.len() {
        if let Exported::Type { params, ty } = renamer.program.exports[index].item {
            renamer.program.exports[index].item = Exported::Type { params, ty: renamer.ty(ty) };
        }
    }
}

fn has_repeat(decls: &[Decl], is_bound: &mut [bool]) -> bool {
    let mut found = false;
    let mut bind = |vars: &[TypeVar]| {
        vars.iter().for_each(|var| found |= std::mem::replace(&mut is_bound[var.index()], true))
    };
    let unpacked = |binding: &Binding<'_>| {
        if let Binding::Unpack { types, .. } | Binding::Exists { types } = *binding {
            types.to_vec()
        } else {
            Vec::new()
        }
    };
    for decl in decls {
        if let Decl::Binding(binding) = decl {
            bind(&unpacked(binding));
        }
        decl.for_each_term(|root| {
            root.walk(&mut |term| match *term {
                Term::TypeLambda { params, .. } => bind(params),
                Term::Let { bindings, .. } => bindings.iter().for_each(|binding| bind(&unpacked(binding))),
                _ => {}
            });
        });
    }
    found
}

/// A later binder's renaming simply replaces an earlier one, whose scope has ended.
struct Renamer<'p, 'a> {
    arena: &'a Arena,
    program: &'p mut Program<'a>,
    is_bound: Vec<bool>,
    substitution: Substitution,
}

impl<'a> Rebuild<'a> for Renamer<'_, 'a> {
    fn arena(&self) -> &'a Arena {
        self.arena
    }

    fn ty(&mut self, ty: Type) -> Type {
        self.substitution.apply(&mut self.program.types, ty)
    }

    fn binder(&mut self, var: Var) -> Var {
        self.program[var].ty = self.ty(self.program[var].ty);
        var
    }

    fn type_binders(&mut self, vars: &'a [TypeVar]) -> &'a [TypeVar] {
        let types = &mut self.program.types;
        self.arena.alloc_slice_fill_iter(vars.iter().map(|&var| {
            if !std::mem::replace(&mut self.is_bound[var.index()], true) {
                return var;
            }
            let copy = types.new_named_var(types.var_kind(var), types.var_name(var));
            let ty = types.var(copy);
            self.substitution.bind(types, var, ty);
            copy
        }))
    }
}
