//! Structure expressions and the declarations at structure level and top level.

use mlc_ir::with_stack;
use mlc_syntax::Symbol;
use mlc_syntax::ast::{Name, StrBind, StrDec, StrExp, StrExpKind, TopDec};

use crate::elaborator::Elaborator;
use crate::env::{Binding, EnvId};

impl<'t> Elaborator<'t, '_> {
    /// Rules 87 to 89.
    pub(super) fn top_dec(&mut self, dec: &'t TopDec<'t>) {
        match dec {
            _ if self.halted => {}
            TopDec::Str(dec) => self.str_dec(dec),
            TopDec::Signature(binds) => {
                self.end_overloading();
                self.signature_dec(binds);
            }
            TopDec::Functor(binds) => {
                self.end_overloading();
                self.functor_dec(binds);
            }
            TopDec::Class(class) => {
                self.end_overloading();
                self.class_dec(class);
            }
            TopDec::Instance(binds) => {
                self.end_overloading();
                self.outer_dec(binds[0].span, |this, out| this.instance_dec(binds, out));
                self.end_overloading();
            }
            TopDec::Subtype(dec) => self.subtype_dec(dec),
            TopDec::Semicolon => self.end_phrase(),
        }
    }

    /// Rules 56 to 61.
    fn str_dec(&mut self, dec: &'t StrDec<'t>) {
        match *dec {
            _ if self.halted => {}
            StrDec::Core(dec) => {
                crate::prefetch::around(dec);
                self.recycle_trees();
                self.outer_dec(dec.span, |this, out| this.dec(dec, out));
            }
            StrDec::Local(hidden, visible) => self.local(hidden, visible, |this, decs| this.str_decs(decs)),
            StrDec::Structure(binds) => {
                self.end_overloading();
                let structure =
                    |bind: &'t StrBind<'t>| self.within(bind.name.symbol, |this| this.str_exp(&bind.body));
                let envs: Vec<EnvId> = binds.iter().map(structure).collect();
                self.end_overloading();
                for (bind, env) in binds.iter().zip(envs) {
                    self.scope.bind(bind.name.symbol, Binding::Structure(env));
                }
            }
        }
    }

    fn str_decs(&mut self, decs: &'t [StrDec<'t>]) {
        with_stack(|| decs.iter().for_each(|dec| self.str_dec(dec)));
    }

    /// Runs `work` for the substructure `name` of the current one.
    pub(super) fn within<R>(&mut self, name: Symbol, work: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.path;
        self.path = self.tables.add_path((outer, name));
        let result = work(self);
        self.path = outer;
        result
    }

    /// Rules 50 to 55.
    pub(super) fn str_exp(&mut self, exp: &'t StrExp<'t>) -> EnvId {
        with_stack(|| match exp.kind {
            _ if !self.spend(1, exp.span) => EnvId::UNKNOWN,
            StrExpKind::Struct(decs) => self.scoped(|this| {
                let mark = this.scope.mark();
                this.str_decs(decs);
                this.collect(mark)
            }),
            StrExpKind::Name(symbol) => self.lookup_structure(Name { symbol, span: exp.span }),
            StrExpKind::Ascribe { body, signature, opaque } => {
                let (structure, specified) = (self.str_exp(body), self.signature(signature));
                self.ascribe(structure, &specified, opaque, signature.span)
            }
            StrExpKind::Apply { functor, argument } => self.apply_functor(functor, argument),
            StrExpKind::Let(decs, body) => self.scoped(|this| {
                this.str_decs(decs);
                this.str_exp(body)
            }),
        })
    }
}
