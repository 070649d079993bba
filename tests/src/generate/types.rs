//! The types that the generator intends.

use std::rc::Rc;

use super::{Generator, join};

/// The labels of open records. A row variable lacks them all, and stands for fields with `OTHER_LABELS`.
pub const LABELS: [&str; 4] = ["b", "d", "f", "h"];
const OTHER_LABELS: [&str; 3] = ["a", "e", "z"];
const POSITIONS: [&str; 4] = ["1", "2", "3", "4"];
const TAGS: [&str; 4] = ["A", "B", "C", "D"];

/// In the order of their labels.
pub type Fields = Vec<(&'static str, Ty)>;
pub type Substitution = Vec<(TyVar, Ty)>;

#[derive(Clone, PartialEq)]
pub enum Ty {
    Base(&'static str),
    /// A type variable or an abstract type.
    Var(TyVar),
    List(Rc<Ty>),
    Ref(Rc<Ty>),
    Arrow(Rc<Ty>, Rc<Ty>),
    Record(Fields, Option<TyVar>),
    Variant(Fields),
    Data(usize, Vec<Ty>),
}

pub const INT: Ty = Ty::Base("int");
pub const BOOL: Ty = Ty::Base("bool");
pub const STRING: Ty = Ty::Base("string");
pub const CHAR: Ty = Ty::Base("char");
pub const WORD: Ty = Ty::Base("word");
pub const REAL: Ty = Ty::Base("real");
pub const EXN: Ty = Ty::Base("exn");
pub const UNIT: Ty = Ty::Record(Vec::new(), None);

#[derive(Clone, PartialEq)]
pub struct TyVar {
    pub name: Rc<str>,
    pub equality: bool,
    /// Whether the program binds this name, so that annotations can mention it.
    pub explicit: bool,
    pub row: bool,
}

#[derive(Clone)]
pub struct Scheme {
    pub vars: Vec<TyVar>,
    pub ty: Ty,
}

#[derive(Clone)]
pub struct Datatype {
    pub params: Vec<TyVar>,
    /// The first is not recursive.
    pub constructors: Vec<(String, Option<Ty>)>,
    pub equality: bool,
}

impl TyVar {
    /// The type of its witness.
    pub fn ty(&self) -> Ty {
        if self.row { Ty::Record(Vec::new(), Some(self.clone())) } else { Ty::Var(self.clone()) }
    }
}

impl Ty {
    pub fn arrow(parameter: Ty, result: Ty) -> Ty {
        Ty::Arrow(parameter.into(), result.into())
    }

    pub fn tuple(parts: impl IntoIterator<Item = Ty>) -> Ty {
        Ty::Record(POSITIONS.into_iter().zip(parts).collect(), None)
    }

    pub fn record(mut fields: Fields, rest: Option<TyVar>) -> Ty {
        fields.sort_by_key(|field| field.0);
        Ty::Record(fields, rest)
    }

    pub fn is_tuple(&self) -> bool {
        matches!(self, Ty::Record(fields, None) if fields.len() > 1 && fields.iter().zip(POSITIONS).all(|(f, p)| f.0 == p))
    }

    pub fn substitute(&self, substitution: &Substitution) -> Ty {
        let find = |var: &TyVar| substitution.iter().find(|pair| pair.0 == *var).map(|pair| pair.1.clone());
        let each = |fields: &Fields| fields.iter().map(|(l, ty)| (*l, ty.substitute(substitution))).collect();
        match self {
            Ty::Base(_) => self.clone(),
            Ty::Var(var) => find(var).unwrap_or_else(|| self.clone()),
            Ty::List(ty) => Ty::List(ty.substitute(substitution).into()),
            Ty::Ref(ty) => Ty::Ref(ty.substitute(substitution).into()),
            Ty::Arrow(from, to) => Ty::arrow(from.substitute(substitution), to.substitute(substitution)),
            Ty::Record(fields, rest) => match rest.as_ref().and_then(find) {
                Some(Ty::Record(more, rest)) => Ty::record([each(fields), more].concat(), rest),
                _ => Ty::Record(each(fields), rest.clone()),
            },
            Ty::Variant(tags) => Ty::Variant(each(tags)),
            Ty::Data(data, args) => {
                Ty::Data(*data, args.iter().map(|ty| ty.substitute(substitution)).collect())
            }
        }
    }

    /// As an annotation, if it can be one.
    pub fn written(&self) -> Option<String> {
        let each = |fields: &Fields, write: fn(&str, String) -> String| -> Option<Vec<String>> {
            fields.iter().map(|(label, ty)| Some(write(label, ty.written()?))).collect()
        };
        Some(match self {
            Ty::Base(name) => (*name).to_owned(),
            Ty::Var(var) => var.explicit.then(|| var.name.to_string())?,
            Ty::List(ty) => ty.written()? + " list",
            Ty::Ref(ty) => ty.written()? + " ref",
            Ty::Arrow(from, to) => format!("({} -> {})", from.written()?, to.written()?),
            Ty::Record(_, Some(_)) => return None,
            Ty::Record(fields, _) if self.is_tuple() => {
                format!("({})", each(fields, |_, ty| ty)?.join(" * "))
            }
            Ty::Record(fields, _) => {
                format!("{{{}}}", each(fields, |l, ty| format!("{l} : {ty}"))?.join(", "))
            }
            Ty::Variant(tags) => format!("[ {} ]", each(tags, |l, ty| format!("`{l} of {ty}"))?.join(" | ")),
            Ty::Data(data, args) => {
                sequence(args.iter().map(Ty::written).collect::<Option<Vec<_>>>()?) + &format!("t{data}")
            }
        })
    }
}

/// The parameters or arguments that stand before a name.
pub fn sequence(parts: impl IntoIterator<Item = String>) -> String {
    let joined = join(parts, ", ");
    if joined.is_empty() { joined } else { format!("({joined}) ") }
}

impl Generator {
    pub(super) fn tyvar(&mut self, explicit: bool) -> TyVar {
        let equality = self.one_in(4);
        TyVar { name: self.fresh(if equality { "''a" } else { "'a" }).into(), equality, explicit, row: false }
    }

    pub(super) fn ty(&mut self, depth: usize) -> Ty {
        if !self.scope.tyvars.is_empty() && self.one_in(3) {
            let var = self.scope.tyvars[self.rng.usize(..self.scope.tyvars.len())].0.clone();
            return match var.row {
                true if depth > 0 => Ty::Record(self.fields(&LABELS, depth - 1), Some(var)),
                _ => var.ty(),
            };
        }
        match if depth == 0 { 0 } else { self.rng.usize(..12) } {
            1 | 2 => Ty::List(self.ty(depth - 1).into()),
            3 => Ty::Ref(self.ty(depth - 1).into()),
            4 => Ty::arrow(self.ty(depth - 1), self.ty(depth - 1)),
            5 | 6 => Ty::tuple((0..self.rng.usize(2..4)).map(|_| self.ty(depth - 1))),
            7 => Ty::record([self.fields(&LABELS, depth - 1), self.fields(&["e"], 0)].concat(), None),
            8 | 9 if !self.datatypes.is_empty() => {
                let data = self.rng.usize(..self.datatypes.len());
                Ty::Data(data, (0..self.datatypes[data].params.len()).map(|_| self.ty(depth - 1)).collect())
            }
            10 if self.dialect.variants => {
                let tags = self.fields(&TAGS, depth - 1);
                if tags.is_empty() { UNIT } else { Ty::Variant(tags) }
            }
            _ => self.pick(&[INT, INT, INT, BOOL, BOOL, STRING, STRING, CHAR, WORD, REAL, EXN, UNIT]),
        }
    }

    pub(super) fn fields(&mut self, labels: &[&'static str], depth: usize) -> Fields {
        let mut fields = Vec::new();
        for &label in labels {
            if self.rng.bool() {
                fields.push((label, self.ty(depth)));
            }
        }
        fields
    }

    pub(super) fn ty_where(&mut self, depth: usize, fits: impl Fn(&Self, &Ty) -> bool) -> Ty {
        loop {
            let ty = self.ty(depth);
            if fits(self, &ty) {
                return ty;
            }
        }
    }

    /// A type that can be written, and how.
    pub(super) fn written_ty(&mut self, depth: usize) -> (Ty, String) {
        let ty = self.ty_where(depth, |_, ty| ty.written().is_some());
        let written = ty.written().unwrap_or_default();
        (ty, written)
    }

    pub(super) fn admits_equality(&self, ty: &Ty) -> bool {
        match ty {
            Ty::Base(_) => *ty != REAL && *ty != EXN,
            Ty::Var(var) => var.equality,
            Ty::List(ty) => self.admits_equality(ty),
            Ty::Ref(_) => true,
            Ty::Arrow(..) | Ty::Record(_, Some(_)) => false,
            Ty::Record(fields, None) | Ty::Variant(fields) => {
                fields.iter().all(|f| self.admits_equality(&f.1))
            }
            Ty::Data(data, args) => {
                self.datatypes[*data].equality && args.iter().all(|a| self.admits_equality(a))
            }
        }
    }

    /// The constructors of a datatype, at these arguments.
    pub(super) fn constructors(&self, data: usize, args: &[Ty]) -> Vec<(String, Option<Ty>)> {
        let Datatype { params, constructors, .. } = &self.datatypes[data];
        let substitution = params.iter().cloned().zip(args.iter().cloned()).collect();
        let at = |ty: &Ty| ty.substitute(&substitution);
        constructors.iter().map(|(name, payload)| (name.clone(), payload.as_ref().map(at))).collect()
    }

    /// Extends `found`, over `vars`, so that it takes `pattern` to `goal`.
    pub(super) fn fits(&self, vars: &[TyVar], pattern: &Ty, goal: &Ty, found: &mut Substitution) -> bool {
        let assign = |var: &TyVar, ty: Ty, found: &mut Substitution| match found.iter().find(|p| p.0 == *var)
        {
            Some(earlier) => earlier.1 == ty,
            None => {
                let allowed = !var.equality || self.admits_equality(&ty);
                found.push((var.clone(), ty));
                allowed
            }
        };
        let each = |left: &Fields, right: &Fields, found: &mut Substitution| {
            left.len() == right.len()
                && left.iter().zip(right).all(|(l, r)| l.0 == r.0 && self.fits(vars, &l.1, &r.1, found))
        };
        match (pattern, goal) {
            (Ty::Var(var), _) if vars.contains(var) => assign(var, goal.clone(), found),
            (Ty::List(left), Ty::List(right)) | (Ty::Ref(left), Ty::Ref(right)) => {
                self.fits(vars, left, right, found)
            }
            (Ty::Arrow(a, b), Ty::Arrow(c, d)) => {
                self.fits(vars, a, c, found) && self.fits(vars, b, d, found)
            }
            (Ty::Record(left, Some(row)), Ty::Record(right, rest)) if vars.contains(row) => {
                let (named, others) = right.iter().cloned().partition(|field| LABELS.contains(&field.0));
                each(left, &named, found) && assign(row, Ty::Record(others, rest.clone()), found)
            }
            (Ty::Record(left, a), Ty::Record(right, b)) => a == b && each(left, right, found),
            (Ty::Variant(left), Ty::Variant(right)) => each(left, right, found),
            (Ty::Data(a, left), Ty::Data(b, right)) => {
                a == b && left.iter().zip(right).all(|(left, right)| self.fits(vars, left, right, found))
            }
            _ => pattern == goal,
        }
    }

    /// An instance of `scheme`, with random types for the variables that `found` leaves.
    pub(super) fn instance(&mut self, scheme: &Scheme, mut found: Substitution) -> Ty {
        for var in &scheme.vars {
            let ty = match var.row {
                true => Ty::Record(self.fields(&OTHER_LABELS, 0), None),
                false => self.ty_where(1, |this, ty| !var.equality || this.admits_equality(ty)),
            };
            found.push((var.clone(), ty));
        }
        scheme.ty.substitute(&found)
    }
}
