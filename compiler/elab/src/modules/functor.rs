//! Functors: checked once for an unknown argument, then elaborated afresh at each application.

use std::rc::Rc;

use mlc_syntax::ast::{FunctorBind, Name, StrExp};

use super::Signature;
use super::project::cycles;
use crate::elaborator::{Elaborator, Mode};
use crate::env::{Binding, EnvId, Space};

#[derive(Clone)]
pub struct Functor<'t> {
    pub bind: &'t FunctorBind<'t>,
    parameter: Rc<Signature>,
    /// What the body uses of the names around it.
    closure: EnvId,
    /// The unknown argument that the body was checked for, and what it gave.
    pub checked: (EnvId, EnvId),
    /// How it was defined.
    mode: Mode,
    has_errors: bool,
}

impl<'t> Elaborator<'t, '_> {
    /// Rules 85 and 86.
    pub(super) fn functor_dec(&mut self, binds: &'t [FunctorBind<'t>]) {
        let first = self.modules.functors.len() as u32;
        for bind in binds {
            let functor = self.functor_bind(bind);
            self.modules.functors.push(functor);
        }
        for (index, bind) in (first..).zip(binds) {
            self.scope.bind(bind.name.symbol, Binding::Functor(index));
        }
    }

    fn functor_bind(&mut self, bind: &'t FunctorBind<'t>) -> Functor<'t> {
        let errors = self.errors;
        let parameter = self.signature(&bind.signature);
        let (mode, unknown) = (self.mode, (EnvId::UNKNOWN, EnvId::UNKNOWN));
        if mode.library {
            // These are checked at each application, where they may overload operators on the argument's types.
            return Functor {
                bind,
                parameter,
                closure: self.modules.library,
                checked: unknown,
                mode,
                has_errors: false,
            };
        }
        self.scope.start_capture();
        self.modules.defining_functor = true;
        let checked = self.in_mode(Mode { emits: false, ..self.mode }, |this| {
            let instantiate = |this: &mut Self| this.instantiate(&parameter, bind.signature.span);
            let argument = match bind.param {
                Some(name) => this.within(name.symbol, instantiate),
                None => instantiate(this),
            };
            (argument, this.functor_body(bind, argument))
        });
        self.end_overloading();
        self.modules.defining_functor = false;
        let closure = self.tables.add_env(self.scope.finish_capture());
        let has_errors = self.errors > errors || self.scope.is_uncertain();
        Functor { bind, parameter, closure, checked, mode, has_errors }
    }

    fn functor_body(&mut self, bind: &'t FunctorBind<'t>, argument: EnvId) -> EnvId {
        self.scoped(|this| {
            match bind.param {
                Some(name) => this.scope.bind(name.symbol, Binding::Structure(argument)),
                None => this.scope.open(&this.tables, argument),
            }
            this.str_exp(&bind.body)
        })
    }

    /// Rule 54.
    pub(super) fn apply_functor(&mut self, name: Name, argument: &'t StrExp<'t>) -> EnvId {
        let actual = self.str_exp(argument);
        let Some(Binding::Functor(index)) = self.lookup(Space::Functor, name) else { return EnvId::UNKNOWN };
        let (Some(functor), errors) = (self.modules.functors.get(index as usize).cloned(), self.errors)
        else {
            return EnvId::UNKNOWN;
        };
        let argument = self.ascribe(actual, &functor.parameter, false, name.span);
        self.end_overloading();
        let body = functor.bind.body.span;
        if !self.spend((body.end - body.start) as usize, name.span) {
            return EnvId::UNKNOWN;
        }
        let muted = self.mode.muted || functor.has_errors || self.errors > errors || actual == EnvId::UNKNOWN;
        let covered = self.scope.cover();
        self.scope.open_in_place(functor.closure);
        let mode = Mode {
            warns: false,
            library: functor.mode.library,
            extensions: functor.mode.extensions,
            muted,
            ..self.mode
        };
        let (own, outer) = (cycles(mode.extensions), cycles(self.mode.extensions));
        let outer = if self.solver.is_subtyping() { mlc_solver::Cycles::Any } else { outer };
        self.solver.allow_cycles(own.max(outer));
        let result = self.in_mode(mode, |this| {
            let result = this.functor_body(functor.bind, argument);
            this.end_overloading();
            result
        });
        if own > outer {
            self.finish_group();
            self.solver.allow_cycles(outer);
        }
        self.scope.uncover(covered);
        result
    }
}
