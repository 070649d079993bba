//! Reading the lines that give names and declare nothing: `@export` and `let type`.

use super::types::TypeName;
use super::{Reader, Result, ValueName};
use crate::text::lexer::Kind;
use crate::{Export, Exported};

impl Reader<'_, '_> {
    /// Reads what follows `@export`.
    pub(super) fn export(&mut self) -> Result<Export> {
        if self.eat_word("type") {
            let name = self.expect(Kind::Name, "a name for the type")?;
            let binders = self.type_binders_until(Kind::Equals, "a type variable or `=`")?;
            let (names, kinds): (Vec<_>, Vec<_>) = binders.into_iter().unzip();
            let (ty, params) =
                (self.with_quantified(&names, Self::ty)?, self.program.types.intern_kinds(&kinds));
            return Ok(Export::new(self.spelling(name)?, Exported::Type { params, ty }));
        }
        let is_exception = self.eat(Kind::Exception);
        let is_constructor = !is_exception && self.eat_word("constructor");
        if !is_exception && !is_constructor && !self.eat_word("val") {
            return Err(self.expected("`val`, `exception`, `constructor` or `type`"));
        }
        let name = self.expect(Kind::Name, "the name that is exported")?;
        let target = if self.eat(Kind::Equals) { self.expect(Kind::Name, "a name")? } else { name };
        let item = match (self.value_name(target), is_constructor) {
            (ValueName::Constructor(constructor), true) => Exported::Constructor(constructor),
            (ValueName::Var(var), false) if is_exception => Exported::Exception(var),
            (ValueName::Var(var), false) => Exported::Value(var),
            (ValueName::Var(_), true) => return Err(self.unbound(target, "constructor")),
            (ValueName::Constructor(_), false) => {
                return Err(self.error(target, "this is a constructor, not a variable"));
            }
        };
        Ok(Export::new(self.spelling(name)?, item))
    }

    /// Reads `let type name a b = type`, if that is what comes next. A variable may be called `type` too.
    pub(super) fn named_type_declaration(&mut self) -> Result<bool> {
        let is_next = self.peek() == Kind::Let
            && self.slice(self.at + 1) == "type"
            && self.tokens[self.at + 2].kind == Kind::Name;
        if !is_next {
            return Ok(false);
        }
        self.at += 2;
        let token = self.expect(Kind::Name, "a name for the type")?;
        let params = self.type_parameters();
        self.expect(Kind::Equals, "`=`")?;
        let ty = self.with_quantified(&params, Self::ty)?;
        if self.type_names.awaited(self.slice(token)).is_some() {
            return Err(self.error(token, "this named type is used before it is defined"));
        }
        self.type_names.bind(self.slice(token), TypeName::Defined { ty, arity: params.len() as u32 });
        // The printer has invented a name that starts with `_`, and will again.
        if !self.slice(token).starts_with('_') {
            let (name, params) = (self.spelling(token)?, self.spellings(&params));
            self.program.name_type(name, &params, ty);
        }
        Ok(true)
    }
}
