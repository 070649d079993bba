//! The typing rules of terms.
//!
//! Every term has one type, which can be read off it. Where the context already knows what that type must be,
//! it is passed down: a fault is then blamed on the smallest term, and functions and records need not build
//! their types only to compare them.

use mlc_ir::{
    Builtin, Constructor, Feature, Field, Head, Label, PrimCall, Term, Type, TypeVar, Var, with_stack,
};
use smallvec::SmallVec;

use crate::context::Checker;
use crate::error::{Checked, refuse};
use crate::values::Expansive;

impl<'a> Checker<'_, 'a> {
    /// The type of `term`, which must be the `expected` one if that is given.
    #[inline]
    pub fn term(&mut self, term: &'a Term<'a>, expected: Option<Type>) -> Checked<'a, Type> {
        let found = match *term {
            Term::Var(var) => self.variable(var, expected),
            _ => with_stack(|| self.form(term, expected)),
        };
        self.conclude(term, found, expected)
    }

    #[inline]
    fn variable(&self, var: Var, expected: Option<Type>) -> Checked<'a, Type> {
        self.lookup(var, false).or_else(|fault| {
            // Where a polymorphic value is wanted, no type application has been forgotten.
            if self.lookup(var, true).is_ok()
                && expected.is_some_and(|ty| matches!(self.head(ty), Head::Forall(_)))
            {
                self.require(Feature::HigherRank, "a polymorphic variable that is not applied to types")?;
            }
            Err(fault)
        })
    }

    /// Blames `part`, and not the term around it, for the fault that `refuse` gives.
    #[cold]
    pub fn blame<T>(
        &self,
        part: &'a Term<'a>,
        refuse: impl FnOnce(&Self) -> Checked<'a, T>,
    ) -> Checked<'a, T> {
        refuse(self).map_err(|fault| fault.within(part))
    }

    /// The type of a term that is about to be taken apart.
    #[inline]
    pub fn unfolded_type(&mut self, term: &'a Term<'a>) -> Checked<'a, Type> {
        self.term(term, None).map(|ty| self.unfold(ty))
    }

    /// Compares what was found for `term` with what is expected, and blames `term` for any fault.
    #[inline]
    pub fn conclude(
        &mut self,
        term: &'a Term<'a>,
        found: Checked<'a, Type>,
        expected: Option<Type>,
    ) -> Checked<'a, Type> {
        let compared = found.and_then(|found| match expected {
            Some(expected) => self.expect("this term", found, expected).map(|()| found),
            None => Ok(found),
        });
        compared.map_err(|fault| fault.within(term))
    }

    /// One case for each form of term. The result is compared with `expected` afterwards.
    fn form(&mut self, term: &'a Term<'a>, expected: Option<Type>) -> Checked<'a, Type> {
        self.within_limit()?;
        self.allow_for(1);
        match *term {
            Term::Var(var) => self.variable(var, expected),
            Term::Literal(literal) => self.literal(literal),
            Term::Lambda { param, body } => self.at(param, |this| this.lambda(param, body, expected)),
            Term::Apply { function, argument } => {
                self.expansive = Some(Expansive::Term("an application", term));
                let ty = self.unfolded_type(function)?;
                let (Head::Arrow, &[parameter, result]) = (self.head(ty), self.args(ty)) else {
                    let (shown, hint) = (self.show(ty), self.missing_application(ty));
                    return self.blame(function, |_| {
                        refuse!(NotFunction, "a term of type `{shown}` is applied as a function{hint}")
                    });
                };
                self.term(argument, Some(parameter))?;
                Ok(result)
            }
            Term::TypeLambda { params, body } => {
                self.require(Feature::HigherRank, "a type abstraction that is not the value of a `let`")?;
                self.type_lambda(params, body, expected)
            }
            Term::TypeApply { term, arguments } => {
                let ty = match *term {
                    Term::Var(var) => self.lookup(var, true).map_err(|fault| fault.within(term))?,
                    _ => self.term(term, None)?,
                };
                let ty = self.unfold(ty);
                let Head::Forall(kinds) = self.head(ty) else {
                    return self.blame(term, |this| {
                        refuse!(NotPolymorphic, "a term of type `{}` is applied to types", this.show(ty))
                    });
                };
                let body = self.instance(ty, kinds, arguments)?;
                if self.subtyping.is_on { self.discharge(term, ty, body) } else { Ok(body) }
            }
            Term::Let { bindings, body } => self.let_in(bindings, body, expected),
            Term::Record { fields } => self.record(fields, expected),
            Term::Select { record, label } => {
                let ty = self.term(record, None)?;
                self.select(ty, label)
            }
            Term::Construct { constructor, ty, argument } => self.construct(constructor, ty, argument),
            Term::Case { scrutinee, arms } => self.case(scrutinee, arms, expected),
            Term::Prim(&PrimCall { prim, types, arguments, .. }) => {
                // A vector has no identity, so making one is like applying a constructor.
                if prim != mlc_ir::Prim::VectorFromList {
                    self.expansive = Some(Expansive::Term("a primitive", term));
                }
                self.prim(prim, types, arguments)
            }
            Term::Exception { tag, argument } => {
                let payload = self.tag_payload(tag, self.lookup(tag, true)?)?;
                self.term(argument, Some(payload))?;
                Ok(Type::EXN)
            }
            Term::Raise { exception, ty, .. } => {
                self.ty(ty)?;
                self.term(exception, Some(Type::EXN))?;
                Ok(ty)
            }
            Term::Handle { body, exception, handler } => {
                self.expansive = Some(Expansive::Term("a handler", term));
                let ty = self.term(body, expected)?;
                self.bind_to(exception, Type::EXN)?;
                self.term(handler, Some(ty))?;
                self.unbind(exception);
                Ok(ty)
            }
            Term::Pack { witnesses, value, ty } => {
                self.ty(ty)?;
                let ty = self.unfold(ty);
                let Head::Exists(kinds) = self.head(ty) else {
                    refuse!(NotExistential, "a package is given the type `{}`", self.show(ty));
                };
                let contents = self.instance(ty, kinds, witnesses)?;
                self.term(value, Some(contents))?;
                Ok(ty)
            }
            Term::Jump { label, arguments } => self.jump(label, arguments),
            Term::Inject { label, payload, ty } => self.inject(label, payload, ty),
            Term::Subsume { term, ty, witness } => self.subsume(term, ty, witness),
            Term::RowCall { function, types, arguments } => {
                self.expansive = Some(Expansive::Term("a function on rows", term));
                self.row_call(function, types, arguments)
            }
            _ => self.record_operation(term),
        }
    }

    fn lambda(&mut self, param: Var, body: &'a Term<'a>, expected: Option<Type>) -> Checked<'a, Type> {
        let parameter = self.annotation(param)?;
        self.ty(parameter)?;
        let expected = expected.map(|ty| self.unfold(ty));
        let expected_result = match expected.map(|ty| (self.head(ty), self.args(ty))) {
            Some((Head::Arrow, &[wanted, result])) => self.expect_of(param, wanted).map(|()| Some(result))?,
            _ => None,
        };
        self.bind(param)?;
        let outside = self.expansive;
        let result = self.term(body, expected_result)?;
        self.expansive = outside;
        self.unbind(param);
        Ok(expected_result.and(expected).unwrap_or_else(|| self.program.types.arrow(parameter, result)))
    }

    pub fn type_lambda(
        &mut self,
        params: &[TypeVar],
        body: &'a Term<'a>,
        expected: Option<Type>,
    ) -> Checked<'a, Type> {
        let depth = self.depth();
        self.bind_type_vars(params)?;
        let expected_body = expected.and_then(|ty| match self.head(ty) {
            Head::Forall(kinds) if self.have_kinds(params, kinds) => Some(self.open(ty, params)),
            _ => None,
        });
        let expected_body = if self.subtyping.is_on { self.assume(expected_body) } else { expected_body };
        let outside = self.expansive.take();
        let ty = self.term(body, expected_body)?;
        if self.subtyping.is_on {
            self.end_constraints()?;
        }
        if let Some(form) = self.expansive {
            return form.refuse();
        }
        self.expansive = outside;
        self.pop_binders(depth);
        Ok(expected_body.and(expected).unwrap_or_else(|| self.program.types.forall(params, ty)))
    }

    fn record(&mut self, fields: &'a [Field<'a>], expected: Option<Type>) -> Checked<'a, Type> {
        let expected = expected.map(|ty| self.unfold(ty));
        if let Some(ty) = expected
            && let Head::Record(shape) = self.head(ty)
            && fields.iter().map(|field| &field.label).eq(self.program.types.labels(shape))
        {
            for (place, field) in fields.iter().enumerate() {
                self.term(&field.value, Some(self.args(ty)[place]))?;
            }
            return Ok(ty);
        }
        self.build_record_type(fields, expected)
    }

    #[inline(never)]
    fn build_record_type(&mut self, fields: &'a [Field<'a>], expected: Option<Type>) -> Checked<'a, Type> {
        let mut typed = SmallVec::<[(Label, Type); 8]>::with_capacity(fields.len());
        for field in fields {
            let own = expected.and_then(|ty| self.program.types.field(&self.program.names, ty, field.label));
            typed.push((field.label, self.term(&field.value, own.map(|(_, ty)| ty))?));
        }
        let ty = self.program.types.record(&self.program.names, &mut typed);
        if let Head::Record(shape) = self.head(ty) {
            self.label_count(shape)?;
        }
        Ok(ty)
    }

    fn construct(
        &mut self,
        constructor: Constructor,
        ty: Type,
        argument: Option<&'a Term<'a>>,
    ) -> Checked<'a, Type> {
        self.ty(ty)?;
        let ty = self.unfold(ty);
        self.constructor_of(constructor, ty)?;
        match (self.payload(constructor, ty), argument) {
            (Some(payload), Some(argument)) => self.term(argument, Some(payload)).map(|_| ty),
            (None, None) => Ok(ty),
            (Some(_), None) => {
                refuse!(Payload, "`{}` needs a payload", self.name(self.program[constructor].name))
            }
            (None, Some(_)) => self.no_payload(constructor),
        }
    }

    /// What the exceptions of `tag`, a variable of type `ty`, carry.
    pub fn tag_payload(&mut self, tag: Var, ty: Type) -> Checked<'a, Type> {
        let ty = self.unfold(ty);
        let (Head::Builtin(Builtin::Tag), &[payload]) = (self.head(ty), self.args(ty)) else {
            let name = self.name(self.program[tag].name);
            refuse!(NotTag, "`{name}` is used as an exception's tag, but has type `{}`", self.show(ty));
        };
        Ok(payload)
    }
}
