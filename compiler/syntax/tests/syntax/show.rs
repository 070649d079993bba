//! Trees as S-expressions.

use mlc_syntax::ast::*;
use mlc_syntax::{Symbol, Symbols};

pub fn unit(unit: Unit, symbols: &Symbols) -> Vec<String> {
    unit.decs.iter().map(|dec| dec.show(symbols)).collect()
}

pub trait Show {
    fn show(&self, symbols: &Symbols) -> String;
}

/// `(head parts...)`, without the parts that are empty.
macro_rules! form {
    ($symbols:ident; $($part:expr),*) => {{
        let parts = [$($part.show($symbols)),*].into_iter().filter(|part| !part.is_empty());
        format!("({})", parts.collect::<Vec<_>>().join(" "))
    }};
}
pub(crate) use form;

macro_rules! show {
    ($($type:ty: |$value:pat_param, $symbols:pat_param| $text:expr;)*) => {$(
        impl Show for $type {
            fn show(&self, $symbols: &Symbols) -> String {
                let $value = self;
                $text
            }
        }
    )*};
}
pub(crate) use show;

impl<T: Show> Show for [T] {
    fn show(&self, symbols: &Symbols) -> String {
        self.iter().map(|item| item.show(symbols)).collect::<Vec<_>>().join(" ")
    }
}

impl<T: Show> Show for Field<T> {
    fn show(&self, s: &Symbols) -> String {
        form!(s; self.label, self.value)
    }
}

impl<T: Show> Show for Quantified<'_, T> {
    fn show(&self, s: &Symbols) -> String {
        form!(s; if self.universal { "forall" } else { "exists" }, self.vars, self.predicates, ".", self.body)
    }
}

fn tagged(tag: &str, names: &[Name], s: &Symbols) -> String {
    if names.is_empty() { String::new() } else { form!(s; tag, names) }
}

show! {
    str: |text, _| text.to_owned();
    Symbol: |symbol, s| s.text(*symbol).to_owned();
    Name: |name, s| name.symbol.show(s);
    Option<&Ty<'_>>: |ty, s| ty.map(|ty| form!(s; ":", ty)).unwrap_or_default();
    Label: |label, s| match label {
        Label::Index(index) => format!("#{index}"),
        Label::Name(name) => name.show(s),
    };
    Literal<'_>: |literal, _| match literal {
        Literal::Int(value) => value.to_string(),
        Literal::BigInt(digits) => format!("big:{digits}"),
        Literal::Word(value) => format!("word:{value}"),
        Literal::Real(bits) => format!("real:{:?}", f64::from_bits(*bits)),
        Literal::Char(byte) => format!("char:{byte}"),
        Literal::WideChar(code) => format!("char:{code}"),
        Literal::WideString(codes) => format!("wide:{codes:?}"),
        Literal::String(bytes) => format!("\"{}\"", bytes.escape_ascii()),
    };
    Exp<'_>: |exp, s| match exp.kind {
        ExpKind::Literal(literal) => literal.show(s),
        ExpKind::Name(name) => name.show(s),
        ExpKind::Record(fields) => form!(s; "record", fields),
        ExpKind::Tuple(exps) => form!(s; "tuple", exps),
        ExpKind::Vector(exps) => form!(s; "vector", exps),
        ExpKind::Foreign(foreign) => form!(s; foreign.kind.keyword(), foreign.ty),
        ExpKind::List(exps) => form!(s; "list", exps),
        ExpKind::Selector(label) => form!(s; "select", label),
        ExpKind::Sequence(exps) => form!(s; "sequence", exps),
        ExpKind::Let(parts) => form!(s; "let", parts.decs, parts.body),
        ExpKind::Apply(function, argument) => form!(s; function, argument),
        ExpKind::Infix(infix) => form!(s; infix.operands[0], infix.operator, infix.operands[1]),
        ExpKind::Typed(exp, ty) => form!(s; exp, ":", ty),
        ExpKind::AndAlso(left, right) => form!(s; left, "andalso", right),
        ExpKind::OrElse(left, right) => form!(s; left, "orelse", right),
        ExpKind::Handle(cases) => form!(s; "handle", cases.subject, cases.rules),
        ExpKind::Raise(exp) => form!(s; "raise", exp),
        ExpKind::If(parts) => form!(s; "if", parts),
        ExpKind::While(test, body) => form!(s; "while", test, body),
        ExpKind::Case(cases) => form!(s; "case", cases.subject, cases.rules),
        ExpKind::Fn(rules) => form!(s; "fn", rules),
        ExpKind::RecordOp(operation) => operation.show(s),
        ExpKind::Tag(tag, payload) => form!(s; "tag", tag, payload.copied().as_slice()),
        ExpKind::Quantified(quantified) => quantified.show(s),
    };
    (): |_, _| String::new();
    RecordOp<'_>: |operation, s| match operation {
        RecordOp::Extend { fields, rest } => form!(s; "extend", fields, rest),
        RecordOp::With { record, fields } => form!(s; "with", record, fields),
        RecordOp::Without { record, labels } => form!(s; "without", record, labels),
        RecordOp::Swap { record, labels } => form!(s; "swap", record, labels),
        RecordOp::Total { fields, default } => form!(s; "total", fields, default),
    };
    RowTail<'_>: |tail, s| match tail {
        RowTail::Closed => String::new(),
        RowTail::Open(name) => form!(s; "...", name.as_slice()),
        RowTail::Total(ty) => form!(s; "_", ty),
    };
    Predicate<'_>: |predicate, s| match predicate {
        Predicate::Class { args, class } => form!(s; args, "is", class),
        Predicate::Subtype { lower, upper } => form!(s; lower, "<:", upper),
    };
    Dependency<'_>: |dependency, s| form!(s; dependency.from, "->", dependency.to);
    InstanceBind<'_>: |bind, s| form!(s; bind.args, "is", bind.class, bind.context, "=", bind.body);
    Rule<'_>: |rule, s| form!(s; rule.pat, "=>", rule.body);
    Pat<'_>: |pat, s| match pat.kind {
        PatKind::Wildcard => "_".to_owned(),
        PatKind::Literal(literal) => literal.show(s),
        PatKind::Name(name) => name.show(s),
        PatKind::Record { fields, flexible } => form!(s; "record", fields, if flexible { "..." } else { "" }),
        PatKind::Tuple(pats) => form!(s; "tuple", pats),
        PatKind::Vector(pats) => form!(s; "vector", pats),
        PatKind::List(pats) => form!(s; "list", pats),
        PatKind::Construct(name, argument) => form!(s; name, argument),
        PatKind::Typed(pat, ty) => form!(s; pat, ":", ty),
        PatKind::Layered(name, pat) => form!(s; name, "as", pat),
        PatKind::RecordRest(record) => form!(s; "record", record.fields, "...", record.rest),
        PatKind::Tag(tag, payload) => form!(s; "tag", tag, payload.copied().as_slice()),
        PatKind::Or(pats) => form!(s; "or", pats),
    };
    Ty<'_>: |ty, s| match ty.kind {
        TyKind::Var(name) => name.show(s),
        TyKind::Record(fields) => form!(s; "record", fields),
        TyKind::Tuple(tys) => form!(s; "*", tys),
        TyKind::Apply(name, []) => name.show(s),
        TyKind::Apply(name, arguments) => form!(s; name, arguments),
        TyKind::Arrow(domain, range) => form!(s; domain, "->", range),
        TyKind::Row(row) => form!(s; if row.variant { "variant" } else { "row" }, row.fields, row.tail),
        TyKind::As(ty, name) => form!(s; ty, "as", name),
        TyKind::Where(inner) => form!(s; "where", &inner.types().copied().collect::<Vec<_>>()[..]),
        TyKind::Quantified(quantified) => quantified.show(s),
    };
    Dec<'_>: |dec, s| match dec.kind {
        DecKind::Val { tyvars, plain, recursive: [] } => form!(s; "val", tyvars, plain),
        DecKind::Val { tyvars, plain, recursive } => form!(s; "val", tyvars, plain, "rec", recursive),
        DecKind::Fun { tyvars, functions } => form!(s; "fun", tyvars, functions),
        DecKind::Type(binds) => form!(s; "type", binds),
        DecKind::Datatype(datatypes) => datatypes.show(s),
        DecKind::Error(skipped) => skipped.show(s),
        DecKind::Replication { name, original } => form!(s; "replicate", name, original),
        DecKind::Abstype(datatypes, decs) => form!(s; "abstype", datatypes, decs),
        DecKind::Exception(binds) => form!(s; "exception", binds),
        DecKind::Local(private, public) => form!(s; "local", private, "in", public),
        DecKind::Open(names) => form!(s; "open", names),
    };
    TyVars<'_>: |tyvars, s| tagged("explicit", tyvars.explicit, s) + &tagged("unguarded", tyvars.unguarded, s);
    ValBind<'_>: |bind, s| form!(s; bind.pat, "=", bind.exp);
    Function<'_>: |function, s| form!(s; function.name, function.clauses);
    Clause<'_>: |clause, s| form!(s; clause.params, clause.result, "=", clause.body);
    TypeBind<'_>: |bind, s| form!(s; bind.params, bind.name, "=", bind.ty);
    Datatypes<'_>: |datatypes, s| match datatypes.withtype {
        [] => form!(s; "datatype", datatypes.binds),
        withtype => form!(s; "datatype", datatypes.binds, "withtype", withtype),
    };
    DataBind<'_>: |bind, s| form!(s; bind.params, bind.name, "=", bind.constructors);
    ConstructorBind<'_>: |bind, s| form!(s; bind.name, bind.payload);
    ExceptionBind<'_>: |bind, s| match bind {
        ExceptionBind::New(new) => new.show(s),
        ExceptionBind::Alias { name, original } => form!(s; name, "=", original),
    };
    TopDec<'_>: |dec, s| match dec {
        TopDec::Str(dec) => dec.show(s),
        TopDec::Local(private, public) => form!(s; "local", private, "in", public),
        TopDec::Signature(binds) => form!(s; "signature", binds),
        TopDec::Functor(binds) => form!(s; "functor", binds),
        TopDec::Class(class) => form!(s; "class", class.params, class.name, class.superclasses, class.dependencies, "=", class.methods),
        TopDec::Instance(binds) => form!(s; "instance", binds),
        TopDec::Subtype(dec) => form!(s; "subtype", dec.lower, dec.upper, "=", dec.coercion),
        TopDec::Semicolon => ";".to_owned(),
    };
    StrDec<'_>: |dec, s| match dec {
        StrDec::Core(dec) => dec.show(s),
        StrDec::Structure(binds) => form!(s; "structure", binds),
        StrDec::Local(private, public) => form!(s; "module-local", private, "in", public),
    };
    StrBind<'_>: |bind, s| form!(s; bind.name, "=", bind.body);
    StrExp<'_>: |exp, s| match exp.kind {
        StrExpKind::Struct(decs) => form!(s; "struct", decs),
        StrExpKind::Name(name) => name.show(s),
        StrExpKind::Ascribe { body, signature, opaque } => form!(s; body, if opaque { ":>" } else { ":" }, signature),
        StrExpKind::Apply { functor, argument } => form!(s; functor, argument),
        StrExpKind::Let(decs, body) => form!(s; "let", decs, body),
    };
    SigBind<'_>: |bind, s| form!(s; bind.name, bind.signature);
    SigExp<'_>: |exp, s| match exp.kind {
        SigExpKind::Sig(specs) => form!(s; "sig", specs),
        SigExpKind::Name(name) => name.show(s),
        SigExpKind::WhereStructure(inner, [specified, actual]) => form!(s; "where", inner, specified, "=", actual),
        SigExpKind::Where(signature, binds) => form!(s; signature, "where", binds),
    };
    Spec<'_>: |spec, s| match spec.kind {
        SpecKind::Val(values) => form!(s; "val", values),
        SpecKind::Type { equality, types } => form!(s; if equality { "eqtype" } else { "type" }, types),
        SpecKind::Datatype(datatypes) => datatypes.show(s),
        SpecKind::Error(skipped) => skipped.show(s),
        SpecKind::Replication { name, original } => form!(s; "replicate", name, original),
        SpecKind::Exception(binds) => form!(s; "exception", binds),
        SpecKind::Structure(binds) => form!(s; "structure", binds),
        SpecKind::Include(signatures) => form!(s; "include", signatures),
        SpecKind::ShareTypes(names) => form!(s; "share-types", names),
        SpecKind::ShareStructures(names) => form!(s; "share-structures", names),
    };
    ValSpec<'_>: |spec, s| form!(s; spec.name, ":", spec.ty);
    TypeSpec<'_>: |spec, s| form!(s; spec.params, spec.name, spec.definition);
    FunctorBind<'_>: |bind, s| form!(s; bind.name, form!(s; bind.param.as_slice(), ":", bind.signature), "=", bind.body);
}

show! {
    (Declares, Name): |(what, name), s| format!("{what:?}:{}", name.show(s));
    Skipped<'_>: |skipped, s| form!(s; "error", skipped.declared, if skipped.is_open_ended { "..." } else { "" });
}
