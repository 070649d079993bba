//! Finds the modules that a source uses but does not define.
//!
//! After `open A`, whether `B.x` uses another file's `B` depends on whether `A` has a substructure `B`. So the walk
//! follows the shape of each module: which substructures it has, and theirs in turn. The shapes of the modules of
//! built-in and ML Basis libraries are not known. After one of those is opened, a use of a structure is doubtful.

use rustc_hash::FxHashMap;

use super::super::ModuleKind::{self, Functor, Signature, Structure};
use crate::ast::*;
use crate::scoped::{Mark, Scoped};
use crate::{Symbol, Symbols, with_stack};

/// An index into [`Shapes`]. That of a functor is the shape of its result.
pub(super) type Shape = usize;

/// The substructures of each shape. The empty name stands for any number of unknown ones.
pub(super) struct Shapes(Vec<Vec<(Symbol, Shape)>>);

const UNKNOWN: Shape = 0;

impl Default for Shapes {
    fn default() -> Self {
        Shapes(vec![vec![(Symbol::EMPTY, UNKNOWN)]])
    }
}

pub(super) trait Context {
    fn shapes(&mut self) -> &mut Shapes;

    /// Notes a use of a module from outside the source, and gives its shape if that is known.
    fn resolve(&mut self, kind: ModuleKind, name: Name, is_certain: bool) -> Option<Shape>;
}

/// Gives the shapes of the modules that the source defines.
pub(super) fn walk(
    decs: &[TopDec<'_>],
    symbols: &Symbols,
    context: &mut dyn Context,
) -> FxHashMap<(ModuleKind, Symbol), Shape> {
    let mut walk = Walk { symbols, context, structures: Scoped::default(), others: FxHashMap::default() };
    decs.iter().for_each(|dec| walk.top_dec(dec));
    let structures = walk.structures.visible().map(|(name, &shape)| ((Structure, name), shape));
    structures.chain(walk.others).collect()
}

struct Walk<'w> {
    symbols: &'w Symbols,
    context: &'w mut dyn Context,
    structures: Scoped<Shape>,
    /// Signatures and functors, which only the top level declares.
    others: FxHashMap<(ModuleKind, Symbol), Shape>,
}

impl Walk<'_> {
    fn module(&mut self, kind: ModuleKind, name: Name) -> Shape {
        let (bound, is_certain) = match kind {
            Structure => (self.structures.get(name.symbol), self.structures.get(Symbol::EMPTY).is_none()),
            _ => (self.others.get(&(kind, name.symbol)), true),
        };
        bound.copied().or_else(|| self.context.resolve(kind, name, is_certain)).unwrap_or(UNKNOWN)
    }

    fn structure(&mut self, name: Name) -> Shape {
        let [first, rest @ ..] = self.symbols.parts(name.symbol) else { return self.module(Structure, name) };
        let outer = self.module(Structure, Name { symbol: *first, ..name });
        let shapes = &self.context.shapes().0;
        rest.iter().fold(outer, |shape, part| {
            shapes[shape].iter().find(|it| it.0 == *part).map_or(UNKNOWN, |it| it.1)
        })
    }

    /// The name of a value or type.
    fn name(&mut self, name: Name) {
        if let [first, ..] = self.symbols.parts(name.symbol) {
            self.module(Structure, Name { symbol: *first, ..name });
        }
    }

    fn open(&mut self, shape: Shape) {
        self.context.shapes().0[shape].iter().for_each(|&(name, inner)| self.structures.bind(name, inner));
    }

    fn bind_all(&mut self, binds: Vec<(Name, Shape)>) {
        binds.into_iter().for_each(|(name, shape)| self.structures.bind(name.symbol, shape));
    }

    fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self, Mark) -> T) -> T {
        let mark = self.structures.mark();
        let result = with_stack(|| inside(self, mark));
        self.structures.close(mark);
        result
    }

    /// The shape of all that `inside` declares.
    fn gather(&mut self, inside: impl FnOnce(&mut Self)) -> Shape {
        self.scoped(|this, mark| {
            inside(this);
            let shapes = &mut this.context.shapes().0;
            shapes.push(this.structures.exports(mark));
            shapes.len() - 1
        })
    }

    fn local<T>(&mut self, private: &[T], public: &[T], each: fn(&mut Self, &T)) {
        let mark = self.structures.mark();
        with_stack(|| private.iter().for_each(|dec| each(self, dec)));
        let private = self.structures.make_private(mark);
        with_stack(|| public.iter().for_each(|dec| each(self, dec)));
        self.structures.expire(private);
    }

    fn top_dec(&mut self, dec: &TopDec<'_>) {
        let mut binds = Vec::new();
        match dec {
            TopDec::Str(dec) => self.str_dec(dec),
            TopDec::Signature(signatures) => {
                binds.extend(
                    signatures.iter().map(|it| ((Signature, it.name.symbol), self.sig_exp(&it.signature))),
                );
            }
            TopDec::Functor(functors) => {
                binds.extend(functors.iter().map(|it| ((Functor, it.name.symbol), self.functor(it))));
            }
            TopDec::Local(private, public) => self.local(private, public, Self::top_dec),
            TopDec::Class(class) => {
                self.predicates(class.superclasses);
                class.methods.iter().for_each(|method| self.ty(&method.ty));
            }
            TopDec::Instance(instances) => {
                for instance in *instances {
                    instance.args.iter().for_each(|ty| self.ty(ty));
                    self.predicates(instance.context);
                    self.gather(|this| instance.body.iter().for_each(|dec| this.dec(dec)));
                }
            }
            TopDec::Subtype(dec) => {
                [dec.lower, dec.upper].into_iter().for_each(|name| self.name(name));
                self.exp(&dec.coercion);
            }
            TopDec::Semicolon => {}
        }
        self.others.extend(binds);
    }

    fn functor(&mut self, functor: &FunctorBind<'_>) -> Shape {
        let parameter = self.sig_exp(&functor.signature);
        self.scoped(|this, _| {
            match functor.param {
                Some(name) => this.structures.bind(name.symbol, parameter),
                None => this.open(parameter),
            }
            this.str_exp(&functor.body)
        })
    }

    fn str_dec(&mut self, dec: &StrDec<'_>) {
        match dec {
            StrDec::Core(dec) => self.dec(dec),
            StrDec::Structure(binds) => {
                let binds = binds.iter().map(|bind| (bind.name, self.str_exp(&bind.body))).collect();
                self.bind_all(binds);
            }
            StrDec::Local(private, public) => self.local(private, public, Self::str_dec),
        }
    }

    fn str_exp(&mut self, exp: &StrExp<'_>) -> Shape {
        with_stack(|| match exp.kind {
            StrExpKind::Struct(decs) => self.gather(|this| decs.iter().for_each(|dec| this.str_dec(dec))),
            StrExpKind::Name(symbol) => self.structure(Name { symbol, span: exp.span }),
            StrExpKind::Ascribe { body, signature, .. } => {
                let shape = self.sig_exp(signature);
                self.str_exp(body);
                shape
            }
            StrExpKind::Apply { functor, argument } => {
                self.str_exp(argument);
                self.module(Functor, functor)
            }
            StrExpKind::Let(decs, body) => self.scoped(|this, _| {
                decs.iter().for_each(|dec| this.str_dec(dec));
                this.str_exp(body)
            }),
        })
    }

    fn sig_exp(&mut self, exp: &SigExp<'_>) -> Shape {
        with_stack(|| match exp.kind {
            SigExpKind::Sig(specs) => self.gather(|this| specs.iter().for_each(|spec| this.spec(spec))),
            SigExpKind::Name(symbol) => self.module(Signature, Name { symbol, span: exp.span }),
            SigExpKind::WhereStructure(inner, &[_, actual]) => {
                self.structure(actual);
                self.sig_exp(inner)
            }
            SigExpKind::Where(inner, types) => {
                self.type_binds(types);
                self.sig_exp(inner)
            }
        })
    }

    fn spec(&mut self, spec: &Spec<'_>) {
        match spec.kind {
            SpecKind::Val(values) => values.iter().for_each(|value| self.ty(&value.ty)),
            SpecKind::Type { types, .. } => {
                types.iter().filter_map(|it| it.definition).for_each(|ty| self.ty(ty))
            }
            SpecKind::Datatype(datatypes) => self.datatypes(datatypes),
            SpecKind::Replication { original, .. } => self.name(original),
            SpecKind::Exception(binds) => self.constructors(binds),
            SpecKind::Structure(binds) => {
                let binds = binds.iter().map(|bind| (bind.name, self.sig_exp(&bind.signature))).collect();
                self.bind_all(binds);
            }
            SpecKind::Include(signatures) => signatures.iter().for_each(|signature| {
                let shape = self.sig_exp(signature);
                self.open(shape);
            }),
            // What is shared must have been specified in the same signature.
            SpecKind::ShareTypes(_) | SpecKind::ShareStructures(_) | SpecKind::Error(_) => {}
        }
    }

    fn dec(&mut self, dec: &Dec<'_>) {
        match dec.kind {
            DecKind::Val { plain, recursive, .. } => plain.iter().chain(recursive).for_each(|bind| {
                self.pat(&bind.pat);
                self.exp(&bind.exp);
            }),
            DecKind::Fun { functions, .. } => functions.iter().flat_map(|it| it.clauses).for_each(|clause| {
                clause.params.iter().for_each(|pat| self.pat(pat));
                clause.result.inspect(|ty| self.ty(ty));
                self.exp(&clause.body);
            }),
            DecKind::Type(binds) => self.type_binds(binds),
            DecKind::Datatype(datatypes) => self.datatypes(datatypes),
            DecKind::Replication { original, .. } => self.name(original),
            DecKind::Abstype(datatypes, decs) => {
                self.datatypes(datatypes);
                self.local(&[], decs, Self::dec);
            }
            DecKind::Exception(binds) => binds.iter().for_each(|bind| match *bind {
                ExceptionBind::New(constructor) => self.constructors(&[constructor]),
                ExceptionBind::Alias { original, .. } => self.name(original),
            }),
            DecKind::Local(private, public) => self.local(private, public, Self::dec),
            DecKind::Open(names) => {
                let shapes: Vec<_> = names.iter().map(|&name| self.structure(name)).collect();
                shapes.into_iter().for_each(|shape| self.open(shape));
            }
            DecKind::Error(_) => self.open(UNKNOWN),
        }
    }

    fn type_binds(&mut self, binds: &[TypeBind<'_>]) {
        binds.iter().for_each(|bind| self.ty(&bind.ty));
    }

    fn datatypes(&mut self, datatypes: Datatypes<'_>) {
        datatypes.binds.iter().for_each(|bind| self.constructors(bind.constructors));
        self.type_binds(datatypes.withtype);
    }

    fn constructors(&mut self, binds: &[ConstructorBind<'_>]) {
        binds.iter().filter_map(|bind| bind.payload).for_each(|ty| self.ty(ty));
    }

    fn exps<'e>(&mut self, exps: impl IntoIterator<Item = &'e Exp<'e>>) {
        exps.into_iter().for_each(|exp| self.exp(exp));
    }

    fn rules(&mut self, rules: &[Rule<'_>]) {
        for rule in rules {
            self.pat(&rule.pat);
            self.exp(&rule.body);
        }
    }

    fn exp(&mut self, exp: &Exp<'_>) {
        with_stack(|| match exp.kind {
            ExpKind::Literal(_) | ExpKind::Selector(_) => {}
            ExpKind::Name(symbol) => self.name(Name { symbol, span: exp.span }),
            ExpKind::Record(fields) => self.exps(values(fields)),
            ExpKind::Tuple(items)
            | ExpKind::List(items)
            | ExpKind::Vector(items)
            | ExpKind::Sequence(items) => self.exps(items),
            ExpKind::Let(Let { decs, body }) => self.scoped(|this, _| {
                decs.iter().for_each(|dec| this.dec(dec));
                this.exp(body);
            }),
            ExpKind::Apply(left, right)
            | ExpKind::AndAlso(left, right)
            | ExpKind::OrElse(left, right)
            | ExpKind::While(left, right) => self.exps([left, right]),
            ExpKind::Infix(infix) => self.exps(&infix.operands),
            ExpKind::Typed(inner, ty) => {
                self.exp(inner);
                self.ty(ty);
            }
            ExpKind::Handle(cases) | ExpKind::Case(cases) => {
                self.exp(&cases.subject);
                self.rules(cases.rules);
            }
            ExpKind::Foreign(foreign) => self.ty(&foreign.ty),
            ExpKind::Raise(inner) => self.exp(inner),
            ExpKind::If(parts) => self.exps(parts),
            ExpKind::Fn(rules) => self.rules(rules),
            ExpKind::RecordOp(
                RecordOp::Extend { fields, rest: record }
                | RecordOp::With { record, fields }
                | RecordOp::Total { fields, default: record },
            ) => self.exps(values(fields).chain([record])),
            ExpKind::RecordOp(RecordOp::Without { record, .. } | RecordOp::Swap { record, .. }) => {
                self.exp(record)
            }
            ExpKind::Tag(_, payload) => self.exps(payload),
            ExpKind::Quantified(quantified) => {
                self.predicates(quantified.predicates);
                self.exp(&quantified.body);
            }
        });
    }

    fn pat(&mut self, pat: &Pat<'_>) {
        with_stack(|| match pat.kind {
            PatKind::Wildcard | PatKind::Literal(_) | PatKind::Tag(_, None) => {}
            PatKind::Name(symbol) => self.name(Name { symbol, span: pat.span }),
            PatKind::Record { fields, .. } => values(fields).for_each(|pat| self.pat(pat)),
            PatKind::Tuple(items) | PatKind::List(items) | PatKind::Vector(items) | PatKind::Or(items) => {
                items.iter().for_each(|pat| self.pat(pat));
            }
            PatKind::Construct(name, inner) => {
                self.name(name);
                self.pat(inner);
            }
            PatKind::Typed(inner, ty) => {
                self.pat(inner);
                self.ty(ty);
            }
            PatKind::Layered(_, inner) | PatKind::Tag(_, Some(inner)) => self.pat(inner),
            PatKind::RecordRest(record) => {
                values(record.fields).chain([&record.rest]).for_each(|pat| self.pat(pat))
            }
        });
    }

    fn ty(&mut self, ty: &Ty<'_>) {
        with_stack(|| match ty.kind {
            TyKind::Var(_) => {}
            TyKind::Record(fields) => values(fields).for_each(|ty| self.ty(ty)),
            TyKind::Tuple(items) => items.iter().for_each(|ty| self.ty(ty)),
            TyKind::Apply(name, arguments) => {
                arguments.iter().for_each(|ty| self.ty(ty));
                self.name(name);
            }
            TyKind::Arrow(from, to) => [from, to].into_iter().for_each(|ty| self.ty(ty)),
            TyKind::Row(row) => {
                let default = if let RowTail::Total(default) = &row.tail { Some(default) } else { None };
                values(row.fields).chain(default).for_each(|ty| self.ty(ty));
            }
            TyKind::As(inner, _) => self.ty(inner),
            TyKind::Where(inner) => inner.types().for_each(|ty| self.ty(ty)),
            TyKind::Quantified(quantified) => {
                self.predicates(quantified.predicates);
                self.ty(&quantified.body);
            }
        });
    }

    fn predicates(&mut self, predicates: &[Predicate<'_>]) {
        for predicate in predicates {
            match predicate {
                Predicate::Class { args, .. } => args.iter().for_each(|ty| self.ty(ty)),
                Predicate::Subtype { lower, upper } => [lower, upper].into_iter().for_each(|ty| self.ty(ty)),
            }
        }
    }
}

fn values<T>(fields: &[Field<T>]) -> impl Iterator<Item = &T> {
    fields.iter().map(|field| &field.value)
}
