//! Tags: building variants, and what a `case` on one covers.

use mlc_ir::{Arm, Head, Label, Pattern, Term, Type, Var};

use crate::context::Checker;
use crate::error::{Checked, refuse};

impl<'a> Checker<'_, 'a> {
    #[inline(never)]
    pub fn inject(&mut self, label: Label, payload: &'a Term<'a>, ty: Type) -> Checked<'a, Type> {
        self.ty(ty)?;
        let expected = self.variant_payload(ty, label)?;
        self.term(payload, Some(expected)).map(|_| ty)
    }

    /// What the tag `label` carries in a value of type `ty`.
    pub fn variant_payload(&mut self, ty: Type, label: Label) -> Checked<'a, Type> {
        self.variant_row(ty)?;
        match self.program.types.present_field(&self.program.names, ty, label) {
            Some(payload) => Ok(payload),
            None => {
                refuse!(WrongTag, "the tag `{}` is not present in `{}`", self.label(label), self.show(ty))
            }
        }
    }

    fn variant_row(&mut self, ty: Type) -> Checked<'a, Type> {
        let variant = self.unfold(ty);
        match (self.head(variant), self.args(variant)) {
            (Head::Variant, &[row]) => Ok(row),
            _ => refuse!(WrongTag, "`{}` is not a variant type", self.show(ty)),
        }
    }

    /// The variant type `ty` with the tags that `arms` test for made absent.
    fn untested(&mut self, ty: Type, arms: &[Arm<'a>]) -> Checked<'a, Type> {
        let (row, absent) = (self.variant_row(ty)?, self.make(Head::Absent, &[]));
        let tags = arms.iter().filter_map(|arm| match arm.pattern {
            Pattern::Tag { label, .. } => Some((label, absent)),
            _ => None,
        });
        let row = self.replace(row, tags.collect())?;
        Ok(self.make(Head::Variant, &[row]))
    }

    /// Demands that `arms`, of which none is a default, leave out no tag that a value of type `ty` may have.
    pub fn all_tags(&mut self, ty: Type, arms: &[Arm<'a>]) -> Checked<'a, ()> {
        let left = self.untested(ty, arms)?;
        if !self.program.types.is_empty_row(self.args(left)[0]) {
            refuse!(Inexhaustive, "a `case` has no arm for `{}`", self.show(left));
        }
        Ok(())
    }

    /// Demands that `var` can hold the values of type `ty` that pass none of the tests of `arms`.
    pub fn rest(&mut self, var: Var, ty: Type, arms: &[Arm<'a>]) -> Checked<'a, ()> {
        let expected = self.untested(ty, arms)?;
        self.at(var, |this| {
            this.ty(this.program[var].ty)?;
            let found = this.untested(this.program[var].ty, arms)?;
            this.expect("but for the earlier tags, the last arm's variable", found, expected)
        })
    }
}
