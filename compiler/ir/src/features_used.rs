//! Working out the features that a program's header must declare.

use crate::{
    Binding, Builtin, Decl, Definition, Exported, Feature, Features, Head, Kind, Pattern, Program, Term,
    Type, TypeVar, Var, with_stack,
};

struct Used<'p, 'a> {
    program: &'p Program<'a>,
    features: Features,
    /// Whether rows, fields or flags occur, which either `Rows` or `Variants` allows.
    has_rows: bool,
    seen: Vec<bool>,
}

impl Program<'_> {
    /// The features that the declarations need. The promises `ClosedCode` and `Atoms` are never among them.
    #[doc(hidden)]
    pub fn features_used(&self) -> Features {
        let seen = vec![false; self.types.count()];
        let mut used = Used { program: self, features: Features::default(), has_rows: false, seen };
        self.decls.iter().for_each(|decl| used.decl(decl));
        for export in &self.exports {
            if let Exported::Type { params, ty } = export.item {
                self.types.kinds(params).iter().for_each(|&kind| used.kind(kind));
                used.ty(ty);
            }
        }
        if used.has_rows && !used.features.contains(Feature::Variants) {
            used.features.insert(Feature::Rows);
        }
        used.features
    }
}

impl Used<'_, '_> {
    fn decl(&mut self, decl: &Decl) {
        match decl {
            Decl::Data(group) => self.program.payloads(group).for_each(|ty| self.ty(ty)),
            Decl::Extern(var) => self.scheme(*var),
            Decl::Binding(binding) => self.binding(binding),
        }
    }

    fn binding(&mut self, binding: &Binding) {
        match *binding {
            Binding::Value(definition) => self.definition(definition),
            Binding::Recursive(group) => group.iter().for_each(|&definition| self.definition(definition)),
            Binding::Exception { tag, .. } => self.binder(tag),
            Binding::Exists { types } => {
                self.features.insert(Feature::Subtyping);
                self.type_vars(types);
            }
            Binding::Join(point) => {
                self.features.insert(Feature::JoinPoints);
                binding.for_each_var(|var| self.binder(var));
                self.term(&point.body);
            }
            Binding::Unpack { types, var, package } => {
                self.features.insert(Feature::Existentials);
                self.type_vars(types);
                self.binder(var);
                self.term(package);
            }
        }
    }

    fn definition(&mut self, Definition { var, value }: Definition) {
        self.scheme(var);
        match *value {
            Term::TypeLambda { params, body } => {
                self.type_vars(params);
                self.term(body);
            }
            _ => self.term(value),
        }
    }

    fn term(&mut self, term: &Term) {
        term.for_each_type(|ty| self.ty(ty));
        match *term {
            Term::Var(var) => {
                if matches!(self.program.types.head(self.program[var].ty), Head::Forall(_)) {
                    self.features.insert(Feature::HigherRank);
                }
            }
            Term::TypeApply { term: Term::Var(_), .. } => return,
            Term::TypeLambda { params, .. } => {
                self.features.insert(Feature::HigherRank);
                self.type_vars(params);
            }
            Term::Lambda { param: var, .. } | Term::Handle { exception: var, .. } => self.binder(var),
            Term::Let { bindings, body } => {
                return with_stack(|| {
                    bindings.iter().for_each(|binding| self.binding(binding));
                    self.term(body);
                });
            }
            Term::Case { arms, .. } => {
                for arm in arms {
                    arm.pattern.var().into_iter().for_each(|var| self.binder(var));
                    if matches!(arm.pattern, Pattern::Tag { .. } | Pattern::Rest(_)) {
                        self.features.insert(Feature::Variants);
                    }
                }
            }
            Term::Extend { .. }
            | Term::Restrict { .. }
            | Term::Swap { .. }
            | Term::Total { .. }
            | Term::Keep { .. }
            | Term::Presence(_)
            | Term::Pointwise { .. }
            | Term::Dispatch { .. } => self.features.insert(Feature::Rows),
            Term::Subsume { .. } | Term::RowCall { .. } => self.features.insert(Feature::Subtyping),
            _ => {}
        }
        with_stack(|| term.for_each_child(|child| self.term(child)));
    }

    fn binder(&mut self, var: Var) {
        self.ty(self.program[var].ty);
    }

    /// The type of a `let` or an `extern`, where an outermost `forall` needs no feature.
    fn scheme(&mut self, var: Var) {
        let (types, ty) = (&self.program.types, self.program[var].ty);
        match (types.head(ty), types.args(ty)) {
            (Head::Forall(kinds), &[body]) => {
                types.kinds(kinds).iter().for_each(|&kind| self.kind(kind));
                self.ty(body);
            }
            _ => self.ty(ty),
        }
    }

    fn type_vars(&mut self, vars: &[TypeVar]) {
        vars.iter().for_each(|&var| self.kind(self.program.types.var_kind(var)));
    }

    fn kind(&mut self, kind: Kind) {
        self.has_rows |= !matches!(kind, Kind::Type | Kind::Eq);
    }

    fn ty(&mut self, ty: Type) {
        if std::mem::replace(&mut self.seen[ty.index()], true) {
            return;
        }
        let types = &self.program.types;
        match types.head(ty) {
            head @ (Head::Forall(kinds) | Head::Exists(kinds)) => {
                let is_forall = matches!(head, Head::Forall(_));
                self.features.insert(if is_forall { Feature::HigherRank } else { Feature::Existentials });
                types.kinds(kinds).iter().for_each(|&kind| self.kind(kind));
            }
            Head::OpenRecord | Head::Builtin(Builtin::Presence) => self.features.insert(Feature::Rows),
            Head::LiftedClosure => {
                self.features.insert(Feature::Existentials);
                self.has_rows = true;
            }
            Head::Variant => self.features.insert(Feature::Variants),
            Head::Top
            | Head::Bottom
            | Head::Either
            | Head::Range
            | Head::IfPresent
            | Head::IfAbsent
            | Head::Constrained => self.features.insert(Feature::Subtyping),
            Head::System(_) | Head::Recursive(_) => self.features.insert(Feature::RecursiveTypes),
            Head::Var(_)
            | Head::Bound(_)
            | Head::Builtin(_)
            | Head::Data(_)
            | Head::Arrow
            | Head::Record(_) => {}
            _ => self.has_rows = true,
        }
        with_stack(|| types.args(ty).iter().for_each(|&arg| self.ty(arg)));
    }
}
