//! The types after closure conversion: `a -> b` becomes `exists e. (e * a -> b) * e`, and the rest is kept.

use mlc_ir::{Head, Kind, Type, Types, with_stack};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Each arrow puts a new quantifier around its parts, so the bound indices in them must be renumbered.
#[derive(Default)]
pub(super) struct Conversion {
    /// For each bound variable of the source, the innermost last: how many of the result's stand outside it.
    levels: Vec<u32>,
    /// A number for each content of `levels`, by the one that it extends, its first new level and how many.
    scopes: FxHashMap<(u32, u32, u32), u32>,
    results: FxHashMap<(Type, Context), Type>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Context {
    scope: u32,
    /// How many bound variables the result has here.
    depth: u32,
}

impl Conversion {
    pub fn ty(&mut self, types: &mut Types, ty: Type) -> Type {
        self.convert(types, ty, Context::default())
    }

    /// The payload of a constructor whose data type has `arity` parameters.
    pub fn payload(&mut self, types: &mut Types, payload: Type, arity: u32) -> Type {
        self.under(types, payload, Context::default(), arity)
    }

    /// Converts `ty` under a binder of `count` variables.
    fn under(&mut self, types: &mut Types, ty: Type, outer: Context, count: u32) -> Type {
        if count == 0 {
            return self.convert(types, ty, outer);
        }
        let fresh = self.scopes.len() as u32 + 1;
        let scope = *self.scopes.entry((outer.scope, outer.depth, count)).or_insert(fresh);
        self.levels.extend(outer.depth..outer.depth + count);
        let result = self.convert(types, ty, Context { scope, depth: outer.depth + count });
        self.levels.truncate(self.levels.len() - count as usize);
        result
    }

    fn convert(&mut self, types: &mut Types, ty: Type, context: Context) -> Type {
        let head = types.head(ty);
        if let Head::Bound(index) = head {
            let level = self.levels[self.levels.len() - 1 - index as usize];
            return types.make(Head::Bound(context.depth - 1 - level), &[]);
        }
        if types.args(ty).is_empty() {
            return ty;
        }
        let context = if types.loose(ty) == 0 { Context::default() } else { context };
        if let Some(&known) = self.results.get(&(ty, context)) {
            return known;
        }
        let inner = Context { depth: context.depth + u32::from(head == Head::Arrow), ..context };
        let (mut args, count) = (SmallVec::<[Type; 8]>::from_slice(types.args(ty)), types.binds(head));
        with_stack(|| args.iter_mut().for_each(|arg| *arg = self.under(types, *arg, inner, count)));
        let result = if head == Head::Arrow {
            let environment = types.make(Head::Bound(0), &[]);
            let code = code_type(types, environment, args[0], args[1]);
            let (kinds, contents) = (types.intern_kinds(&[Kind::Type]), types.tuple(&[code, environment]));
            types.make(Head::Exists(kinds), &[contents])
        } else {
            types.make(if head == Head::LiftedArrow { Head::LiftedClosure } else { head }, &args)
        };
        self.results.insert((ty, context), result);
        result
    }
}

pub(super) fn code_type(types: &mut Types, environment: Type, parameter: Type, result: Type) -> Type {
    let pair = types.tuple(&[environment, parameter]);
    types.arrow(pair, result)
}

/// Replaces type variables. `renaming` starts with those, and gains every result.
pub(super) fn rename(types: &mut Types, ty: Type, renaming: &mut FxHashMap<Type, Type>) -> Type {
    if renaming.is_empty() || types.newest_var(ty).is_none() {
        return ty;
    }
    if let Some(&known) = renaming.get(&ty) {
        return known;
    }
    let mut args = SmallVec::<[Type; 8]>::from_slice(types.args(ty));
    with_stack(|| args.iter_mut().for_each(|arg| *arg = rename(types, *arg, renaming)));
    let result = types.make(types.head(ty), &args);
    renaming.insert(ty, result);
    result
}
