//! Habits from OCaml, Haskell and other languages.

use super::{REACH, Scene};
use crate::Extension;
use crate::lexer::Kind;
use crate::parser::dec::starts_dec;
use crate::parser::failure::Expected;

const LAMBDA: &str = "a function without a name is `fn x => ...`";
const DATATYPE: &str = "a type with constructors is declared like `datatype t = A | B of int`";

/// Advice for a name that nothing binds, if it looks like another language's syntax or an extension's. Such a
/// word is an ordinary identifier here, so the text around it may well parse.
pub fn mistaken_word(word: &str) -> Option<String> {
    let needs = |what: &str, extension: Extension| Some(format!("for {what}, {}", extension.how_to_enable()));
    let advice = match word {
        "`" => return needs("a tag", Extension::Variants),
        "subtype" => return needs("a subtype", Extension::Coercions),
        "==" => "equality is written `=`",
        "!=" | "/=" => "inequality is written `<>`",
        "--" | "//" | "/*" => "a comment is written `(* like this *)`",
        "\\" => LAMBDA,
        "data" => DATATYPE,
        "return" => "there is no `return`: a function's result is the value of its body",
        "elif" | "elsif" | "elseif" => "write `else if`",
        _ => return None,
    };
    Some(advice.to_owned())
}

impl Scene<'_, '_, '_> {
    /// A line that starts like a declaration of another language.
    pub(super) fn foreign_declaration(&self) -> Option<&'static str> {
        let at = self.failure.position;
        let from = if self.failure.expected == Expected::EndOfExpression { at - 1 } else { at };
        let first = self.state.back_along_line(from).last()?;
        if self.state.tokens.kind(first) != Kind::Alphanumeric {
            return None;
        }
        let is_named =
            matches!(self.state.tokens.kind(first + 1), Kind::Alphanumeric | Kind::Long | Kind::Type);
        Some(match (self.state.text(first), self.state.text(first + 1)) {
            ("data" | "newtype", _) if is_named => DATATYPE,
            ("module", "type") => "write `signature S = sig ... end`",
            ("module", _) if is_named => "write `structure S = struct ... end`",
            ("def" | "function" | "func", _) if is_named => "a function is declared like `fun f x = ...`",
            ("import", _) if is_named => {
                "every structure is in scope already; `open S` brings in its contents"
            }
            (_, "::") if self.found == Kind::Arrow || self.state.indentation(first) == Some(0) => {
                "a type follows one colon, inside the declaration: `fun f (x : int) : int = ...`"
            }
            _ => return None,
        })
    }

    pub(super) fn other_language(&self) -> Option<&'static str> {
        use {Expected as E, Kind as K};
        let opens_bracket = |kind| self.opener() == Some(kind);
        Some(match (self.failure.expected, self.found) {
            (_, K::With) if self.follows("match") => "write `case e of pattern => result | ...`",
            (_, K::With) if self.follows("try") => "write `e handle pattern => result | ...`",
            (E::Token(K::Of), K::With) => "write `case e of pattern => result | ...`",
            (_, K::Bar | K::Arrow) if self.follows("function") => "write `fn pattern => result | ...`",
            (_, K::End) if self.follows("begin") => "group expressions with parentheses, as in `(a; b)`",
            (_, K::Then) if ["elif", "elsif", "elseif"].iter().any(|word| self.follows(word)) => {
                "write `else if`"
            }
            (_, K::Arrow | K::DoubleArrow) if self.follows("\\") => LAMBDA,
            (_, K::Underscore) if self.previous_is("\\") => LAMBDA,
            (E::Token(K::Equals), K::Arrow) if self.binder() == Some(K::Fun) => {
                "`=` comes before a function's body; a function without a name is `fn x => ...`"
            }
            (E::Parameter, K::Arrow | K::DoubleArrow) => LAMBDA,
            (_, K::Fun) if self.has_arrow_soon() && self.opener() != Some(K::Sig) => LAMBDA,
            (E::Token(K::DoubleArrow), K::Arrow) => "a rule is written `pattern => result`",
            (E::Token(K::DoubleArrow), _)
                if self.follows("when") || self.text() == "when" || self.found == K::If =>
            {
                "a rule has no guard: use `if` in its result"
            }
            (E::Closer(K::In, _), K::Alphanumeric | K::Rec | K::OpenParen | K::Underscore)
                if self.previous == Some(K::Let) =>
            {
                "a declaration starts with `val` or `fun`, as in `let val x = 1 in x + 1 end`"
            }
            (E::Name(_), K::Rec) if self.previous == Some(K::Fun) => {
                "`fun` is always recursive: leave out `rec`"
            }
            (E::Closer(K::CloseBracket | K::CloseBrace, _), K::Semicolon)
                if !starts_dec(self.next) && self.next != K::EndOfFile =>
            {
                "the items of a list or record are separated by commas"
            }
            (E::Closer(K::CloseBracket, _), K::Bar) if self.text_ahead(2) == "<-" => {
                "there are no list comprehensions: use `map` and `List.filter`"
            }
            (E::Token(K::Equals), K::Colon) if opens_bracket(K::OpenBrace) => {
                "a field of a record value is written `label = value`"
            }
            (E::Token(K::Equals), K::Bar) if self.binder() == Some(K::Fun) => {
                "a clause has no guards: use `if` or `case` in its body"
            }
            (E::Token(K::Equals), K::TyVar | K::Alphanumeric)
                if self.second_last().is_some_and(|kind| matches!(kind, K::Type | K::Datatype)) =>
            {
                "type parameters come before the name, as in `'a tree`"
            }
            (_, K::TyVar) if self.text().len() == 3 && self.text().ends_with('\'') || self.text() == "'" => {
                "a character is written like `#\"a\"`"
            }
            (_, K::TyVar) if self.is_quotation() => "a string is written in double quotes, like `\"text\"`",
            (_, K::TyVar) if self.previous == Some(K::Alphanumeric) && self.binder() == Some(K::Of) => {
                "a type's arguments come before its name, as in `'a list`"
            }
            (E::Type, K::OpenBracket) => "the type of a list is written like `int list`",
            (E::Tag, K::Alphanumeric | K::TyVar) => {
                "a tag starts with a backquote; the type of a list is written like `int list`"
            }
            (E::Type, K::CloseParen) if self.previous == Some(K::OpenParen) => "the type of `()` is `unit`",
            (E::AppliedType, _) => "the type of a tuple is written like `int * string`",
            (E::Declaration | E::Closer(..), K::Where) if self.next != K::Type => {
                "local declarations come first: `let val x = ... in ... end`"
            }
            (E::Token(K::Colon), K::Symbolic) if self.text() == "::" => "one colon comes before a type",
            (E::Parameter | E::Token(K::Equals), K::Symbolic)
                if self.text() == "::"
                    && matches!(self.text_ahead(1), "int" | "real" | "bool" | "string") =>
            {
                "one colon comes before a type"
            }
            (_, K::Arrow)
                if self
                    .state
                    .back_along_line(self.failure.position)
                    .any(|at| self.state.text(at) == "::") =>
            {
                "one colon comes before a type"
            }
            (_, K::Bar | K::Of) if self.last_declaration() == Some(K::Type) => DATATYPE,
            (E::Declaration | E::Closer(..), K::Alphanumeric | K::TyVar | K::OpenParen)
                if self.last_declaration() == Some(K::Datatype)
                    && matches!(self.second_last(), Some(K::Equals | K::Bar))
                    && !self.starts_line() =>
            {
                "`of` comes before a constructor's argument, as in `Node of int * int`"
            }
            _ => return None,
        })
    }

    /// Whether the prime that starts the token has a partner later on the line.
    fn is_quotation(&self) -> bool {
        let at = self.failure.position;
        let line =
            (at + 1..self.state.tokens.kinds.len()).take_while(|&at| self.state.indentation(at).is_none());
        std::iter::once(at).chain(line).take(REACH).any(|at| self.state.text(at).ends_with('\''))
    }
}
