//! Reading types, and the named types of `where` clauses.

use std::mem::{replace, take};

use smallvec::{SmallVec, smallvec};

use super::{Reader, Result};
use crate::text::lexer::Kind as Token;
use crate::text::spelling::HEADS;
use crate::{Head, Kind, Name, Position, Type, TypeVar, with_stack};

#[derive(Clone, Copy)]
pub(super) enum TypeName {
    Head(Head),
    /// An index into `Reader::abbreviations`.
    Abbreviation(usize),
    /// That of a `let type`.
    Defined {
        ty: Type,
        arity: u32,
    },
}

/// A `where` clause. It is read at its first use, where the type variables that it mentions are in scope.
#[derive(Clone, Copy)]
pub(super) enum Abbreviation {
    Unread { name: usize },
    Reading { name: usize },
    Read(Definition),
}

#[derive(Clone, Copy)]
pub(super) struct Definition {
    ty: Type,
    arity: usize,
    /// The token after the clause.
    pub end: usize,
}

impl<'a, 't> Reader<'a, 't> {
    pub(super) fn ty(&mut self) -> Result<Type> {
        self.noted(Self::any_type)
    }

    #[inline]
    fn noted(&mut self, read: impl FnOnce(&mut Self) -> Result<Type>) -> Result<Type> {
        let (start, ty) = (self.at, read(self)?);
        self.note(start, |spans, span| spans.types.push((span, ty)));
        self.within_limit(start).map(|()| ty)
    }

    fn any_type(&mut self) -> Result<Type> {
        with_stack(|| {
            if self.eat_word("forall") {
                return self.quantifier(Head::Forall);
            } else if self.eat_word("exists") {
                return self.quantifier(Head::Exists);
            } else if self.peek() == Token::Rec && self.tokens[self.at + 1].kind == Token::Name {
                return self.recursive_type();
            } else if self.eat(Token::If) {
                return self.constrained();
            }
            let mut ty = self.noted(Self::applied_type)?;
            if self.peek() == Token::Star {
                let mut fields: SmallVec<[Type; 8]> = smallvec![ty];
                while self.eat(Token::Star) {
                    fields.push(self.noted(Self::applied_type)?);
                }
                ty = self.program.types.tuple(&fields);
            }
            if self.eat(Token::Arrow) {
                let result = self.ty()?;
                ty = self.program.types.arrow(ty, result);
            }
            Ok(ty)
        })
    }

    /// Reads `: type`.
    pub(super) fn annotation(&mut self) -> Result<Type> {
        self.expect(Token::Colon, "`:` and a type")?;
        self.ty()
    }

    /// Reads `[type, ...]`, if it is there.
    pub(super) fn type_arguments(&mut self) -> Result<&'a [Type]> {
        if !self.eat(Token::OpenBracket) {
            return Ok(&[]);
        }
        let types = self.sequence(Token::CloseBracket, Self::ty)?;
        Ok(self.arena.alloc_slice_copy(&types))
    }

    /// Reads `[type]`, which gives the type of `what`.
    pub(super) fn bracketed_type(&mut self, what: &str) -> Result<Type> {
        if !self.eat(Token::OpenBracket) {
            return Err(self.expected(&format!("`[` and the type of the {what}")));
        }
        let ty = self.ty()?;
        self.expect(Token::CloseBracket, "`]`").map(|_| ty)
    }

    fn quantifier(&mut self, head: fn(crate::Kinds) -> Head) -> Result<Type> {
        let (names, kinds): (Vec<_>, Vec<_>) = self.type_binders()?.into_iter().unzip();
        let body = self.with_quantified(&names, Self::ty)?;
        let kinds = self.program.types.intern_kinds(&kinds);
        let (ty, spellings) = (self.program.types.make(head(kinds), &[body]), self.spellings(&names));
        self.program.quantifier_names.entry(ty).or_insert(spellings);
        Ok(ty)
    }

    /// Reads `a (b : eq) c.`
    pub(super) fn type_binders(&mut self) -> Result<Vec<(&'t str, Kind)>> {
        self.type_binders_until(Token::Dot, "a type variable or `.`")
    }

    pub(super) fn type_binders_until(&mut self, end: Token, wanted: &str) -> Result<Vec<(&'t str, Kind)>> {
        let mut binders = Vec::new();
        while !self.eat(end) {
            let has_kind = self.eat(Token::OpenParen);
            let name = self.expect(Token::Name, wanted)?;
            if self.slice(name).contains('.') {
                return Err(self.error(name, "a space must follow the `.` after type variables"));
            }
            let mut kind = Kind::Type;
            if has_kind {
                self.expect(Token::Colon, "`:` and a kind")?;
                kind = self.kind()?;
                self.expect(Token::CloseParen, "`)`")?;
            }
            binders.push((self.slice(name), kind));
        }
        Ok(binders)
    }

    /// Makes the variables of a `/\` or an `unpack`, and begins their scope.
    pub(super) fn bind_type_vars(&mut self, binders: &[(&'t str, Kind)]) -> &'a [TypeVar] {
        self.arena.alloc_slice_fill_iter(binders.iter().map(|&(name, kind)| {
            let spelling = self.type_var_spelling(name);
            let var = self.program.types.new_named_var(kind, spelling);
            self.type_names.bind(name, TypeName::Head(Head::Var(var)));
            var
        }))
    }

    /// Reads the parameters of a data type or a named type.
    pub(super) fn type_parameters(&mut self) -> Vec<&'t str> {
        std::iter::from_fn(|| self.eat(Token::Name).then(|| self.slice(self.at - 1))).collect()
    }

    /// Runs `read` with `names[i]` standing for `Head::Bound(i)`.
    pub(super) fn with_quantified<T>(&mut self, names: &[&'t str], read: impl FnOnce(&mut Self) -> T) -> T {
        let outside = self.quantified_count;
        self.quantified_count += names.len() as u32;
        let levels = (outside..self.quantified_count).rev();
        let hidden: Vec<_> = names
            .iter()
            .zip(levels)
            .map(|(&name, level)| (name, self.quantified.insert(name, level)))
            .collect();
        let result = read(self);
        for (name, level) in hidden.into_iter().rev() {
            match level {
                Some(level) => self.quantified.insert(name, level),
                None => self.quantified.remove(name),
            };
        }
        self.quantified_count = outside;
        result
    }

    fn applied_type(&mut self) -> Result<Type> {
        let name = self.at;
        if !self.eat(Token::Name) && !self.eat(Token::Prim) {
            return self.atomic_type();
        }
        let mut args = SmallVec::<[Type; 4]>::new();
        while self.at_atomic_type() {
            args.push(self.noted(Self::atomic_type)?);
        }
        let ty = self.named_type(name, &args)?;
        if args.is_empty() { self.component(ty) } else { Ok(ty) }
    }

    fn at_atomic_type(&self) -> bool {
        use Token::*;
        matches!(
            self.peek(),
            Name | OpenParen | OpenBrace | Caret | Prim | OpenBracket | OpenList | OpenAngle | Rec
        )
    }

    fn atomic_type(&mut self) -> Result<Type> {
        let ty = self.simple_type()?;
        self.component(ty)
    }

    fn simple_type(&mut self) -> Result<Type> {
        if self.eat(Token::Name) || self.eat(Token::Prim) {
            self.named_type(self.at - 1, &[])
        } else if self.eat(Token::OpenParen) {
            let ty = self.ty()?;
            self.expect(Token::CloseParen, "`)`")?;
            Ok(ty)
        } else if self.eat(Token::OpenBrace) {
            self.record_type()
        } else if self.eat(Token::OpenBracket) || self.eat(Token::OpenList) {
            let row = self.row(Token::CloseBracket, "`,`, `|` or `]`")?;
            Ok(self.program.types.make(Head::Variant, &[row]))
        } else if self.eat(Token::OpenAngle) {
            self.row(Token::CloseAngle, "`,`, `|` or `>`")
        } else if self.eat(Token::Rec) {
            self.system()
        } else if self.eat(Token::Caret) {
            let index = self.number("the index of a bound variable")?;
            Ok(self.program.types.make(Head::Bound(index), &[]))
        } else {
            Err(self.expected("a type"))
        }
    }

    fn named_type(&mut self, token: usize, args: &[Type]) -> Result<Type> {
        let name = self.slice(token);
        let head = match self.quantified.get(name) {
            Some(level) => Head::Bound(self.quantified_count - 1 - level),
            None => match self.type_names.get(name) {
                Some(TypeName::Head(head)) => head,
                Some(TypeName::Abbreviation(index)) => return self.use_abbreviation(token, index, args),
                Some(TypeName::Defined { ty, arity }) => return self.instance(token, ty, arity, args),
                None if name.starts_with('%') => {
                    HEADS.iter().find(|entry| entry.0 == name).ok_or_else(|| self.unbound(token, "type"))?.1
                }
                None => {
                    let head = Head::Data(self.program.add_data(Name::NONE, 0, Position::NONE));
                    self.type_names.await_binder(name, TypeName::Head(head), token);
                    head
                }
            },
        };
        if !args.is_empty() && matches!(head, Head::Record(_)) {
            return Err(self.error(token, "`unit` takes no arguments"));
        }
        Ok(self.program.types.make(head, args))
    }

    fn are_parameters(&self, args: &[Type]) -> bool {
        args.iter().zip(0..).all(|(&arg, index)| self.program.types.head(arg) == Head::Bound(index))
    }

    /// The type that a `let type` defines, at these arguments.
    fn instance(&mut self, token: usize, ty: Type, arity: u32, args: &[Type]) -> Result<Type> {
        if args.len() != arity as usize {
            return Err(self.error(
                token,
                format!("this named type is given {} arguments, but takes {arity}", args.len()),
            ));
        }
        let is_itself = args.is_empty() || self.are_parameters(args) && self.program.types.loose(ty) <= arity;
        Ok(if is_itself { ty } else { self.program.types.instantiate(ty, args) })
    }

    /// The type of a `where` clause is one shared node, whatever variables are bound around its uses.
    fn use_abbreviation(&mut self, token: usize, index: usize, args: &[Type]) -> Result<Type> {
        let Definition { ty, arity, .. } = self.abbreviation(index)?;
        if args.len() == arity && self.are_parameters(args) {
            return Ok(ty);
        }
        Err(match arity {
            0 => self.error(token, "this named type takes no arguments"),
            _ => self
                .error(token, format!("this named type takes the nearest {arity} bound variables, in order")),
        })
    }

    pub(super) fn abbreviation(&mut self, index: usize) -> Result<Definition> {
        let name = match self.abbreviations[index] {
            Abbreviation::Read(definition) => return Ok(definition),
            Abbreviation::Reading { name } => return Err(self.error(name, "this named type contains itself")),
            Abbreviation::Unread { name } => name,
        };
        self.abbreviations[index] = Abbreviation::Reading { name };
        let resume =
            (replace(&mut self.at, name), take(&mut self.quantified), take(&mut self.quantified_count));
        self.expect(Token::Name, "a name for the type")?;
        let params = self.type_parameters();
        self.expect(Token::Equals, "`=`")?;
        let ty = self.with_quantified(&params, Self::ty)?;
        let definition = Definition { ty, arity: params.len(), end: self.at };
        (self.at, self.quantified, self.quantified_count) = resume;
        self.abbreviations[index] = Abbreviation::Read(definition);
        Ok(definition)
    }
}
