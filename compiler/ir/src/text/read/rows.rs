//! Reading rows, recursive types, and the terms that work on open records and variants.

use smallvec::SmallVec;

use super::{Reader, Result};
use crate::text::lexer::Kind as Token;
use crate::text::spelling::{KINDS, ROW_KINDS};
use crate::{Field, Head, Kind, Label, Term, Type};

impl<'a> Reader<'a, '_> {
    pub(super) fn kind(&mut self) -> Result<Kind> {
        if let Some(&(_, kind)) = KINDS.iter().find(|entry| self.eat_word(entry.0)) {
            return Ok(kind);
        }
        let Some(&(_, of)) = ROW_KINDS.iter().find(|entry| self.eat_word(entry.0)) else {
            return Err(self.expected("a kind, such as `type` or `eq`"));
        };
        let mut labels = Vec::new();
        if self.eat_word("without") {
            labels.push(self.label()?);
            while self.eat(Token::Comma) {
                labels.push(self.label()?);
            }
        }
        labels.sort_by(|&left, &right| self.program.names.compare(left, right));
        Ok(Kind::Row { of, lacks: self.program.types.shape(&labels) })
    }

    /// Reads what follows the `{` of a type.
    pub(super) fn record_type(&mut self) -> Result<Type> {
        let row = self.row(Token::CloseBrace, "`,` or `}`")?;
        Ok(self.program.types.make(Head::OpenRecord, &[row]))
    }

    /// Reads the entries and the tail of a row, and the token that closes them.
    pub(super) fn row(&mut self, close: Token, what: &str) -> Result<Type> {
        let mut entries = Vec::new();
        let tail = loop {
            if self.peek() == close {
                break self.program.types.empty_row();
            } else if self.eat(Token::Bar) {
                break self.ty()?;
            } else if !entries.is_empty() {
                self.expect(Token::Comma, what)?;
            }
            if self.eat(Token::Underscore) {
                let each = self.element()?;
                break self.program.types.make(Head::Uniform, &[each]);
            }
            entries.push((self.label()?, self.element()?));
        };
        self.expect(close, "the end of the row")?;
        Ok(self.program.types.row(entries, tail))
    }

    /// Reads `= element`, or `: type` for a present field.
    fn element(&mut self) -> Result<Type> {
        if self.eat(Token::Equals) {
            return self.ty();
        }
        let ty = self.annotation()?;
        Ok(self.program.types.make(Head::Present, &[ty]))
    }

    /// Reads `rec a. type`.
    pub(super) fn recursive_type(&mut self) -> Result<Type> {
        self.expect(Token::Rec, "`rec`")?;
        let name = self.expect(Token::Name, "a type variable")?;
        self.expect(Token::Dot, "`.`")?;
        let body = self.with_quantified(&[self.slice(name)], Self::ty)?;
        let system = self.program.types.make(Head::System(1), &[body]);
        Ok(self.program.types.make(Head::Recursive(0), &[system]))
    }

    /// Reads `[a b. type, type]`.
    pub(super) fn system(&mut self) -> Result<Type> {
        self.expect(Token::OpenBracket, "`[`")?;
        let names = self.type_parameters();
        self.expect(Token::Dot, "a type variable or `.`")?;
        let bodies = self.with_quantified(&names, |this| this.sequence(Token::CloseBracket, Self::ty))?;
        if bodies.len() != names.len() {
            return Err(self.error(self.at - 1, "a system has one type for each of its variables"));
        }
        Ok(self.program.types.make(Head::System(names.len() as u32), &bodies))
    }

    /// Reads `#place` after a system, if it is there.
    pub(super) fn component(&mut self, system: Type) -> Result<Type> {
        if !self.eat(Token::Hash) {
            return Ok(system);
        }
        let place = self.number("a place in the system")?;
        Ok(self.program.types.make(Head::Recursive(place), &[system]))
    }

    /// Reads what follows the `{` of a term.
    pub(super) fn braces(&mut self) -> Result<Term<'a>> {
        let second = self.tokens.get(self.at + 1).map(|token| token.kind);
        let is_label = matches!(self.peek(), Token::Name | Token::Integer)
            && !matches!(second, Some(Token::Name | Token::Hash));
        if self.eat(Token::Underscore) {
            self.expect(Token::Equals, "`=`")?;
            let value = self.arena.alloc(self.term()?);
            return self.end_braces(Term::Total { value });
        } else if is_label || !self.at_atom() {
            return Ok(Term::Record { fields: self.fields()? });
        }
        let record = &*self.arena.alloc(crate::with_stack(|| self.atom())?);
        if self.eat_word("with") {
            Ok(Term::Extend { record, fields: self.fields()? })
        } else if self.eat_word("without") {
            Ok(Term::Restrict { record, labels: self.arena.alloc_slice_copy(&self.labels()?) })
        } else if self.eat_word("swap") {
            let labels = self.labels()?[..].try_into();
            Ok(Term::Swap {
                record,
                labels: labels.map_err(|_| self.error(self.at - 1, "`swap` takes two labels"))?,
            })
        } else if self.eat_word("keep") {
            let label = self.label()?;
            self.expect(Token::If, "`if`")?;
            let presence = self.arena.alloc(self.term()?);
            self.end_braces(Term::Keep { record, label, presence })
        } else {
            Err(self.expected("`=`, `with`, `without`, `swap` or `keep`"))
        }
    }

    fn end_braces(&mut self, term: Term<'a>) -> Result<Term<'a>> {
        self.expect(Token::CloseBrace, "`}`").map(|_| term)
    }

    fn fields(&mut self) -> Result<&'a [Field<'a>]> {
        let field = |this: &mut Self| Ok(Field { label: this.field_label()?, value: this.term()? });
        let fields = self.sequence(Token::CloseBrace, field)?;
        Ok(self.arena.alloc_slice_copy(&fields))
    }

    fn labels(&mut self) -> Result<SmallVec<[Label; 4]>> {
        self.sequence(Token::CloseBrace, Self::label)
    }

    /// Reads `label [type] atom`.
    pub(super) fn injection(&mut self) -> Result<Term<'a>> {
        let label = self.label()?;
        let ty = self.bracketed_type("variant")?;
        Ok(Term::Inject { label, ty, payload: self.arena.alloc(self.atom()?) })
    }

    /// Reads what follows the token `name`, which looks like a primitive and is none.
    pub(super) fn row_operation(&mut self, name: usize) -> Result<Term<'a>> {
        let is_pointwise = match self.slice(name) {
            "%true" => return Ok(Term::Presence(true)),
            "%false" => return Ok(Term::Presence(false)),
            "%pointwise" => true,
            "%dispatch" => false,
            text if let Some(function) = crate::RowFunction::from_name(&text[1..]) => {
                return self.row_call(name, function);
            }
            _ => return Err(self.unbound(name, "primitive")),
        };
        let (types, arguments) = self.operands()?;
        let (Ok(rows @ &[row, ty]), [first, second]) = (<&[Type; 2]>::try_from(types), arguments) else {
            return Err(self.error(name, "this takes two types and two arguments"));
        };
        Ok(if is_pointwise {
            Term::Pointwise { functions: first, arguments: second, rows }
        } else {
            Term::Dispatch { handlers: first, variant: second, row, ty }
        })
    }
}
