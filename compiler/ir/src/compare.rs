//! Whether two programs are the same, but for the names of what they bind and for source positions.
//!
//! They are walked side by side. Each binder of the first is paired with the one at its place in the second.

use std::mem::discriminant;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::run::{Run, peel};
use crate::text::show_type;
use crate::{
    Binding, Constructor, Data, Decl, Exported, Field, Head, Kind, Kinds, Label, Name, Pattern, Program,
    Site, Term, Type, TypeVar, Var, with_stack,
};

/// The first place at which two programs differ.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Difference {
    /// In each program. Where one has no more declarations, its `decl` is past the last.
    pub sites: [Site; 2],
    pub message: String,
}

/// Compares two verified programs up to bound names and positions. Labels, the names of `extern`s and the names that
/// exceptions have at run time are not bound. If both have exports, they must export the same things in the same order.
///
/// # Errors
///
/// The first difference.
pub fn compare<'a>(first: &Program<'a>, second: &Program<'a>) -> Result<(), Box<Difference>> {
    let mut pairing = Pairing {
        first,
        second,
        vars: Var::PREDEFINED.iter().map(|&var| (var, var)).collect(),
        datas: Data::PREDEFINED.iter().map(|&data| (data, data)).collect(),
        type_vars: FxHashMap::default(),
        same_types: FxHashSet::default(),
    };
    for index in 0..first.decls.len().max(second.decls.len()) {
        let decls = [first.decls.get(index), second.decls.get(index)];
        let verdict = match decls {
            [Some(left), Some(right)] => pairing.decl(left, right),
            [Some(_), None] => differ("the first program has more declarations"),
            _ => differ("the second program has more declarations"),
        };
        verdict.map_err(|found| {
            let site = |side: usize| {
                let node =
                    decls[side].zip(found.terms).and_then(|(decl, terms)| node_number(decl, terms[side]));
                Site { binder: found.binders.map(|vars| vars[side]), ..Site::new(index, node) }
            };
            Box::new(Difference { sites: [site(0), site(1)], message: found.message })
        })?;
    }
    if first.features != second.features {
        let sites = [Site::new(usize::MAX, None); 2];
        return Err(Difference { sites, message: "the headers declare different features".to_owned() }.into());
    }
    let count = if first.exports.is_empty() || second.exports.is_empty() {
        0
    } else {
        first.exports.len().max(second.exports.len())
    };
    (0..count).try_for_each(|index| {
        let sites = [Site { export: Some(index), ..Site::default() }; 2];
        pairing.export(index).map_err(|found| Difference { sites, message: found.message }.into())
    })
}

fn node_number<'a>(decl: &Decl<'a>, wanted: &Term<'a>) -> Option<usize> {
    let (mut count, mut found) = (0, None);
    decl.for_each_term(|root| {
        root.walk(&mut |term| {
            found = found.or(std::ptr::eq(term, wanted).then_some(count));
            count += 1;
        })
    });
    found
}

/// A difference on its way out.
struct Found<'a> {
    message: String,
    terms: Option<[&'a Term<'a>; 2]>,
    binders: Option<[Var; 2]>,
}

type Same<'a> = Result<(), Box<Found<'a>>>;

fn differ<'a>(message: impl Into<String>) -> Same<'a> {
    Err(Box::new(Found { message: message.into(), terms: None, binders: None }))
}

fn agree<'a>(holds: bool, what: &str) -> Same<'a> {
    if holds { Ok(()) } else { differ(format!("the {what} differ")) }
}

struct Pairing<'p, 'a> {
    first: &'p Program<'a>,
    second: &'p Program<'a>,
    vars: FxHashMap<Var, Var>,
    datas: FxHashMap<Data, Data>,
    type_vars: FxHashMap<TypeVar, TypeVar>,
    same_types: FxHashSet<(Type, Type)>,
}

impl<'a> Pairing<'_, 'a> {
    fn all<T: Copy>(
        &mut self,
        what: &str,
        left: &'a [T],
        right: &'a [T],
        mut each: impl FnMut(&mut Self, &'a T, &'a T) -> Same<'a>,
    ) -> Same<'a> {
        if left.len() != right.len() {
            return differ(format!("the numbers of {what} differ: {} and {}", left.len(), right.len()));
        }
        left.iter().zip(right).try_for_each(|(left, right)| each(self, left, right))
    }

    fn name(&self, left: Name, right: Name, what: &str) -> Same<'a> {
        let (left, right) = (self.first.names.text(left), self.second.names.text(right));
        if left == right { Ok(()) } else { differ(format!("the {what} differ: `{left}` and `{right}`")) }
    }

    fn decl(&mut self, left: &Decl<'a>, right: &Decl<'a>) -> Same<'a> {
        match (*left, *right) {
            (Decl::Data(left), Decl::Data(right)) => {
                self.datas.extend(left.iter().copied().zip(right.iter().copied()));
                self.all("data types", left, right, |this, &left, &right| this.data(left, right))
            }
            (Decl::Extern(left), Decl::Extern(right)) => {
                self.name(self.first[left].name, self.second[right].name, "externs")?;
                self.binder(left, right)
            }
            (Decl::Binding(left), Decl::Binding(right)) => self.binding(&left, &right),
            _ => agree(false, "kinds of declaration"),
        }
    }

    fn data(&mut self, left: Data, right: Data) -> Same<'a> {
        let (left, right) = (&self.first[left], &self.second[right]);
        agree(left.arity == right.arity, "numbers of parameters")?;
        agree(left.constructors.len() == right.constructors.len(), "numbers of constructors")?;
        left.constructors.iter().zip(&right.constructors).try_for_each(|(&left, &right)| {
            match (self.first[left].payload, self.second[right].payload) {
                (Some(left), Some(right)) => self.ty(left, right),
                (left, right) => agree(left.is_none() && right.is_none(), "payloads"),
            }
        })
    }

    fn export(&mut self, index: usize) -> Same<'a> {
        let item = |program: &Program| program.exports.get(index).map(|export| export.item);
        let is_same = match (item(self.first), item(self.second)) {
            (Some(Exported::Value(left)), Some(Exported::Value(right)))
            | (Some(Exported::Exception(left)), Some(Exported::Exception(right))) => {
                self.var(left, right).is_ok()
            }
            (Some(Exported::Constructor(left)), Some(Exported::Constructor(right))) => {
                self.constructor(left, right).is_ok()
            }
            (Some(Exported::Type { params, ty }), Some(Exported::Type { params: other, ty: right })) => {
                self.are_same_kinds(params, other) && self.is_same_type(ty, right)
            }
            _ => false,
        };
        agree(is_same, "exports")
    }

    fn binder(&mut self, left: Var, right: Var) -> Same<'a> {
        self.vars.insert(left, right);
        let verdict = self.ty(self.first[left].ty, self.second[right].ty);
        verdict.map_err(|found| Box::new(Found { binders: Some([left, right]), ..*found }))
    }

    fn type_binders(&mut self, left: &'a [TypeVar], right: &'a [TypeVar]) -> Same<'a> {
        self.all("type variables", left, right, |this, &left, &right| {
            // A type variable may be bound again once its scope has ended.
            if this.type_vars.insert(left, right).is_some_and(|old| old != right) {
                this.same_types = FxHashSet::default();
            }
            agree(
                this.is_same_kind(this.first.types.var_kind(left), this.second.types.var_kind(right)),
                "kinds",
            )
        })
    }

    fn binding(&mut self, left: &Binding<'a>, right: &Binding<'a>) -> Same<'a> {
        match (*left, *right) {
            (Binding::Value(left), Binding::Value(right)) => {
                self.binder(left.var, right.var)?;
                self.term(left.value, right.value)
            }
            (Binding::Recursive(left), Binding::Recursive(right)) => {
                self.all("functions", left, right, |this, left, right| this.binder(left.var, right.var))?;
                self.all("functions", left, right, |this, left, right| this.term(left.value, right.value))
            }
            (Binding::Exception { tag, name }, Binding::Exception { tag: other, name: other_name }) => {
                self.binder(tag, other)?;
                agree(self.first.is_opaque(tag) == self.second.is_opaque(other), "marks `%opaque`")?;
                self.name(name, other_name, "names that the exceptions have at run time")
            }
            (
                Binding::Unpack { types, var, package },
                Binding::Unpack { types: others, var: other, package: right },
            ) => {
                self.term(package, right)?;
                self.type_binders(types, others)?;
                self.binder(var, other)
            }
            (Binding::Exists { types }, Binding::Exists { types: others }) => {
                self.type_binders(types, others)
            }
            (Binding::Join(left), Binding::Join(right)) if left.is_loop == right.is_loop => {
                self.binder(left.label, right.label)?;
                self.all("parameters", left.params, right.params, |this, &left, &right| {
                    this.binder(left, right)
                })?;
                self.term(&left.body, &right.body)
            }
            _ => agree(false, "kinds of binding"),
        }
    }

    fn term(&mut self, left: &'a Term<'a>, right: &'a Term<'a>) -> Same<'a> {
        let (left, right) = (peel(left), peel(right));
        with_stack(|| self.form(left, right)).map_err(|mut found| {
            found.terms.get_or_insert([left, right]);
            found
        })
    }

    fn form(&mut self, left: &'a Term<'a>, right: &'a Term<'a>) -> Same<'a> {
        agree(discriminant(left) == discriminant(right), "forms of these terms")?;
        match (*left, *right) {
            (Term::Let { .. }, _) => return self.runs(Run::of(left), Run::of(right)),
            (Term::Case { scrutinee, arms }, Term::Case { scrutinee: right, arms: others }) => {
                self.term(scrutinee, right)?;
                return self.all("arms", arms, others, |this, left, right| {
                    this.pattern(left.pattern, right.pattern)?;
                    this.term(&left.body, &right.body)
                });
            }
            _ => self.own_parts(left, right)?,
        }
        let [types, others] = [left, right].map(|term| gather(|add| term.for_each_type(add)));
        agree(types.len() == others.len(), "numbers of types")?;
        types.into_iter().zip(others).try_for_each(|(left, right)| self.ty(left, right))?;
        let [children, others] = [left, right].map(|term| gather(|add| term.for_each_child(add)));
        agree(children.len() == others.len(), "numbers of operands")?;
        children.into_iter().zip(others).try_for_each(|(left, right)| self.term(left, right))
    }

    /// Compares what two terms of one form hold besides types and terms.
    fn own_parts(&mut self, left: &Term<'a>, right: &Term<'a>) -> Same<'a> {
        use Term::*;
        let field = |this: &mut Self, left: &Field, right: &Field| this.label(left.label, right.label);
        match (*left, *right) {
            (Var(left), Var(right))
            | (Exception { tag: left, .. }, Exception { tag: right, .. })
            | (Jump { label: left, .. }, Jump { label: right, .. }) => self.var(left, right),
            (Literal(left), Literal(right)) => agree(left == right, "literals"),
            (Lambda { param: left, .. }, Lambda { param: right, .. })
            | (Handle { exception: left, .. }, Handle { exception: right, .. }) => self.binder(left, right),
            (TypeLambda { params: left, .. }, TypeLambda { params: right, .. }) => {
                self.type_binders(left, right)
            }
            (Record { fields: left }, Record { fields: right })
            | (Extend { fields: left, .. }, Extend { fields: right, .. }) => {
                self.all("fields", left, right, field)
            }
            (Select { label: left, .. }, Select { label: right, .. })
            | (Keep { label: left, .. }, Keep { label: right, .. })
            | (Inject { label: left, .. }, Inject { label: right, .. }) => self.label(left, right),
            (Restrict { labels: left, .. }, Restrict { labels: right, .. }) => {
                agree(self.are_same_labels(left, right), "labels")
            }
            (Swap { labels: left, .. }, Swap { labels: right, .. }) => {
                agree(self.are_same_labels(&left, &right), "labels")
            }
            (Construct { constructor: left, .. }, Construct { constructor: right, .. }) => {
                self.constructor(left, right)
            }
            (Prim(left), Prim(right)) => agree(left.prim == right.prim, "primitives"),
            (RowCall { function: left, .. }, RowCall { function: right, .. }) => {
                agree(left == right, "functions")
            }
            (Presence(left), Presence(right)) => agree(left == right, "flags"),
            _ => Ok(()),
        }
    }

    fn runs(&mut self, mut left: Run<'a>, mut right: Run<'a>) -> Same<'a> {
        loop {
            match (left.next_binding(), right.next_binding()) {
                (Some(left), Some(right)) => self.binding(left, right)?,
                (None, None) => return self.term(left.body(), right.body()),
                _ => return agree(false, "numbers of bindings"),
            }
        }
    }

    fn pattern(&mut self, left: Pattern<'a>, right: Pattern<'a>) -> Same<'a> {
        use Pattern::*;
        match (left, right) {
            (Constructor { constructor: left, .. }, Constructor { constructor: right, .. }) => {
                self.constructor(left, right)
            }
            (Literal(left), Literal(right)) => agree(left == right, "literals that the arms test for"),
            (Exception { tag: left, .. }, Exception { tag: right, .. }) => self.var(left, right),
            (Tag { label: left, .. }, Tag { label: right, .. }) => self.label(left, right),
            _ => agree(discriminant(&left) == discriminant(&right), "tests of the arms"),
        }?;
        match (left.var(), right.var()) {
            (Some(left), Some(right)) => self.binder(left, right),
            (left, right) => agree(left.is_none() && right.is_none(), "variables that the arms bind"),
        }
    }

    fn var(&self, left: Var, right: Var) -> Same<'a> {
        if self.vars.get(&left) == Some(&right) {
            return Ok(());
        }
        let (left, right) =
            (self.first.names.text(self.first[left].name), self.second.names.text(self.second[right].name));
        differ(format!("the variables `{left}` and `{right}` are bound at different places"))
    }

    fn constructor(&self, left: Constructor, right: Constructor) -> Same<'a> {
        let (left, right) = (self.first[left], self.second[right]);
        agree(self.datas.get(&left.data) == Some(&right.data) && left.index == right.index, "constructors")
    }

    fn label(&self, left: Label, right: Label) -> Same<'a> {
        match (left, right) {
            (Label::Name(left), Label::Name(right)) => self.name(left, right, "labels"),
            _ => agree(left == right, "labels"),
        }
    }

    fn are_same_labels(&self, left: &[Label], right: &[Label]) -> bool {
        left.len() == right.len()
            && left.iter().zip(right).all(|(&left, &right)| self.label(left, right).is_ok())
    }

    fn are_same_kinds(&self, left: Kinds, right: Kinds) -> bool {
        let (left, right) = (self.first.types.kinds(left), self.second.types.kinds(right));
        left.len() == right.len()
            && left.iter().zip(right).all(|(&left, &right)| self.is_same_kind(left, right))
    }

    fn is_same_kind(&self, left: Kind, right: Kind) -> bool {
        match (left, right) {
            (Kind::Row { of, lacks }, Kind::Row { of: other, lacks: right }) => {
                of == other
                    && self.are_same_labels(self.first.types.labels(lacks), self.second.types.labels(right))
            }
            _ => left == right,
        }
    }

    fn ty(&mut self, left: Type, right: Type) -> Same<'a> {
        if self.is_same_type(left, right) {
            return Ok(());
        }
        differ(format!(
            "the types differ: `{}` and `{}`",
            show_type(self.first, left),
            show_type(self.second, right)
        ))
    }

    fn is_same_type(&mut self, left: Type, right: Type) -> bool {
        let (types, others) = (&self.first.types, &self.second.types);
        if self.same_types.contains(&(left, right)) {
            return true;
        }
        let is_same_head = match (types.head(left), others.head(right)) {
            (Head::Var(left), Head::Var(right)) => self.type_vars.get(&left) == Some(&right),
            (Head::Data(left), Head::Data(right)) => self.datas.get(&left) == Some(&right),
            (Head::Record(left), Head::Record(right)) | (Head::Row(left), Head::Row(right)) => {
                self.are_same_labels(types.labels(left), others.labels(right))
            }
            (Head::Forall(left), Head::Forall(right)) | (Head::Exists(left), Head::Exists(right)) => {
                self.are_same_kinds(left, right)
            }
            (left, right) => left == right,
        };
        let (args, other_args) = (types.args(left), others.args(right));
        is_same_head
            && args.len() == other_args.len()
            && with_stack(|| {
                args.iter().zip(other_args).all(|(&left, &right)| self.is_same_type(left, right))
            })
            && self.same_types.insert((left, right))
    }
}

fn gather<T>(visit: impl FnOnce(&mut dyn FnMut(T))) -> smallvec::SmallVec<[T; 4]> {
    let mut items = smallvec::SmallVec::new();
    visit(&mut |item| items.push(item));
    items
}
