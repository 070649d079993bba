//! Opening and closing quantifiers. Both visit each distinct node once, and only where a variable occurs.

use smallvec::SmallVec;

use crate::{Head, Kind, Kinds, Type, TypeVar, Types, with_stack};

/// What one rewrite has made of each type so far.
#[derive(Clone, Debug, Default)]
pub(crate) struct Memo {
    round: u64,
    /// Indexed by type: the round that wrote the entry, and its result.
    outermost: Vec<(u64, Type)>,
    /// Results under further quantifiers, by depth.
    nested: rustc_hash::FxHashMap<(Type, u32), Type>,
}

impl Types {
    /// Replaces the parameters of `body`, a quantifier's body or a constructor's payload, by `args`.
    ///
    /// The arguments must have no loose bound variables. An index past their end is left as it is.
    pub fn instantiate(&mut self, body: Type, args: &[Type]) -> Type {
        self.rewrite(body, &|types, ty, depth| match types.head(ty) {
            _ if types.loose(ty) <= depth => Some(ty),
            Head::Bound(index) => Some(args.get((index - depth) as usize).copied().unwrap_or(ty)),
            _ => None,
        })
    }

    /// Turns `vars` into the parameters of `body`: the inverse of [`Types::instantiate`].
    pub fn close(&mut self, body: Type, vars: &[TypeVar]) -> Type {
        let mut places: SmallVec<[(TypeVar, u32); 8]> = vars.iter().copied().zip(0..).collect();
        places.sort_unstable();
        let Some(&(oldest, _)) = places.first() else { return body };
        self.rewrite(body, &|types, ty, depth| match types.head(ty) {
            _ if types.newest_var(ty) < Some(oldest) => Some(ty),
            Head::Var(var) => Some(match places.binary_search_by_key(&var, |place| place.0) {
                Ok(found) => types.make(Head::Bound(depth + places[found].1), &[]),
                Err(_) => ty,
            }),
            _ => None,
        })
    }

    /// `forall vars. body`, or `body` if there are no variables.
    pub fn forall(&mut self, vars: &[TypeVar], body: Type) -> Type {
        self.quantify(Head::Forall, vars, body)
    }

    /// `exists vars. body`, or `body` if there are no variables.
    pub fn exists(&mut self, vars: &[TypeVar], body: Type) -> Type {
        self.quantify(Head::Exists, vars, body)
    }

    fn quantify(&mut self, quantifier: fn(Kinds) -> Head, vars: &[TypeVar], body: Type) -> Type {
        if vars.is_empty() {
            return body;
        }
        let kinds: SmallVec<[Kind; 8]> = vars.iter().map(|&var| self.var_kind(var)).collect();
        let head = quantifier(self.intern_kinds(&kinds));
        let body = self.close(body, vars);
        self.make(head, &[body])
    }

    /// Rebuilds `ty`, stopping wherever `replace` answers. It is told how many variables are bound on the way.
    fn rewrite(&mut self, ty: Type, replace: &impl Fn(&mut Types, Type, u32) -> Option<Type>) -> Type {
        self.memo.round += 1;
        if self.memo.outermost.len() <= ty.index() {
            self.memo.outermost.resize(self.count(), (0, Type::UNIT));
        }
        if !self.memo.nested.is_empty() {
            self.memo.nested = Default::default();
        }
        self.rewrite_under(ty, 0, replace)
    }

    fn rewrite_under(
        &mut self,
        ty: Type,
        depth: u32,
        replace: &impl Fn(&mut Types, Type, u32) -> Option<Type>,
    ) -> Type {
        if let Some(result) = replace(self, ty, depth) {
            return result;
        }
        let known = match self.memo.outermost[ty.index()] {
            _ if depth > 0 => self.memo.nested.get(&(ty, depth)).copied(),
            (round, result) => (round == self.memo.round).then_some(result),
        };
        if let Some(result) = known {
            return result;
        }
        let head = self.head(ty);
        let inner = depth + self.binds(head);
        let mut args: SmallVec<[Type; 8]> = SmallVec::from_slice(self.args(ty));
        with_stack(|| args.iter_mut().for_each(|arg| *arg = self.rewrite_under(*arg, inner, replace)));
        let result = self.make(head, &args);
        if depth == 0 {
            self.memo.outermost[ty.index()] = (self.memo.round, result);
        } else {
            self.memo.nested.insert((ty, depth), result);
        }
        result
    }
}
