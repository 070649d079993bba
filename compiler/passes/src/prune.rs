//! Drops the bindings that nothing needs and that have no effect.
//!
//! Each scope is read from its end, so that by the time a binding is reached, every use that survives has been
//! seen.

use mlc_ir::{Arena, Binding, Decl, Definition, Exported, Head, Program, Term, Type, Var, with_stack};
use rustc_hash::FxHashMap;

use crate::effects::Effects;
use crate::rebuild::{self, Rebuild, let_in};
use crate::required_instances::RequiredInstances;

pub(crate) fn run<'a>(arena: &'a Arena, program: &mut Program<'a>) {
    let required = RequiredInstances::of(program);
    let mut pruner = Pruner {
        arena,
        program,
        effects: Effects::default(),
        used: vec![false; program.var_count()],
        used_types: vec![false; program.types.count()],
        used_type_vars: vec![false; program.types.var_count()],
        waiting: FxHashMap::default(),
        woken: Vec::new(),
        witnesses: required.witnesses,
    };
    required.holders.into_iter().for_each(|var| _ = pruner.variable(var));
    for export in &program.exports {
        match export.item {
            Exported::Value(var) | Exported::Exception(var) => _ = pruner.variable(var),
            Exported::Type { ty, .. } => _ = pruner.ty(ty),
            _ => {}
        }
    }
    let kept = program.decls.iter().rev().filter_map(|&decl| match decl {
        Decl::Binding(binding) => pruner.binding(binding).map(Decl::Binding),
        Decl::Data(group) => {
            // A payload may mention a type that an earlier `unpack` binds.
            let constructors = group.iter().flat_map(|&data| &program[data].constructors);
            constructors.filter_map(|&each| program[each].payload).for_each(|ty| _ = pruner.ty(ty));
            Some(decl)
        }
        _ => Some(decl),
    });
    program.decls = kept.collect();
    program.decls.reverse();
    unused_declarations(program);
}

/// Drops the data types and externs that no binding needs.
pub(crate) fn unused_declarations(program: &mut Program<'_>) {
    program.retain_reachable(|program, index| matches!(program.decls[index], Decl::Binding(_)));
}

struct Pruner<'p, 'a> {
    arena: &'a Arena,
    program: &'p Program<'a>,
    effects: Effects<'a>,
    used: Vec<bool>,
    used_types: Vec<bool>,
    used_type_vars: Vec<bool>,
    /// The members of the recursive groups being read that are unused so far: each one's group and place in it.
    waiting: FxHashMap<Var, (usize, usize)>,
    /// For each of those groups, the places of members that are used but not yet read.
    woken: Vec<Vec<usize>>,
    witnesses: FxHashMap<Var, Definition<'a>>,
}

impl<'a> Pruner<'_, 'a> {
    fn binding(&mut self, binding: Binding<'a>) -> Option<Binding<'a>> {
        let mut needed = match binding {
            Binding::Recursive(group) => return self.recursive(group),
            Binding::Join(point) => {
                return self.used[point.label.index()].then(|| rebuild::binding(self, binding));
            }
            Binding::Unpack { types, .. } => types.iter().any(|var| self.used_type_vars[var.index()]),
            Binding::Exists { types } => {
                let kept: Vec<_> =
                    types.iter().copied().filter(|var| self.used_type_vars[var.index()]).collect();
                return (!kept.is_empty())
                    .then(|| Binding::Exists { types: self.arena.alloc_slice_copy(&kept) });
            }
            Binding::Value(Definition { var, .. }) if let Some(&witnessed) = self.witnesses.get(&var) => {
                self.used[witnessed.var.index()] || self.effects.of_binding(&Binding::Value(witnessed))
            }
            _ => false,
        };
        binding.for_each_var(|var| needed |= self.used[var.index()]);
        (needed || self.effects.of_binding(&binding)).then(|| rebuild::binding(self, binding))
    }

    /// Keeps the members that can be reached from those used outside the group.
    fn recursive(&mut self, group: &[Definition<'a>]) -> Option<Binding<'a>> {
        let depth = self.woken.len();
        self.woken.push(Vec::new());
        for (place, member) in group.iter().enumerate() {
            if self.used[member.var.index()] {
                self.woken[depth].push(place);
            } else {
                self.waiting.insert(member.var, (depth, place));
            }
        }
        let mut members = vec![None; group.len()];
        while let Some(place) = self.woken[depth].pop() {
            let Definition { var, value } = group[place];
            members[place] = Some(Definition { var: self.binder(var), value: self.child(value) });
        }
        self.woken.pop();
        let kept: Vec<_> = members.into_iter().flatten().collect();
        (!kept.is_empty()).then(|| Binding::Recursive(self.arena.alloc_slice_copy(&kept)))
    }
}

impl<'a> Rebuild<'a> for Pruner<'_, 'a> {
    fn arena(&self) -> &'a Arena {
        self.arena
    }

    fn ty(&mut self, ty: Type) -> Type {
        let types = &self.program.types;
        if types.newest_var(ty).is_some() && !std::mem::replace(&mut self.used_types[ty.index()], true) {
            match types.head(ty) {
                Head::Var(var) => self.used_type_vars[var.index()] = true,
                _ => with_stack(|| types.args(ty).iter().for_each(|&arg| _ = self.ty(arg))),
            }
        }
        ty
    }

    fn binder(&mut self, var: Var) -> Var {
        self.ty(self.program[var].ty);
        var
    }

    fn variable(&mut self, var: Var) -> Var {
        if !std::mem::replace(&mut self.used[var.index()], true)
            && let Some((depth, place)) = self.waiting.remove(&var)
        {
            self.woken[depth].push(place);
        }
        var
    }

    fn form(&mut self, term: &'a Term<'a>) -> Term<'a> {
        let Term::Let { bindings, body } = *term else { return rebuild::parts(self, term) };
        let body = self.term(body);
        let mut kept: Vec<_> = bindings.iter().rev().filter_map(|&binding| self.binding(binding)).collect();
        kept.reverse();
        let_in(self.arena, &kept, body)
    }
}
