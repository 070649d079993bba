//! Guesses at the mistake behind a failure, from the tokens around it.

use super::exp::starts_open_form;
use super::failure::{Expected, Failure};
use super::name::is_value_name;
use super::state::State;
use crate::lexer::Kind;

/// How many tokens back a guess may look.
const REACH: usize = 64;

struct Scene<'s, 't, 'a> {
    state: &'s State<'t, 'a>,
    failure: Failure,
    found: Kind,
    previous: Option<Kind>,
    next: Kind,
}

pub(super) fn help(failure: Failure, state: &State) -> Option<String> {
    let kind = |position| state.tokens.kind(position);
    let at = failure.position;
    let scene =
        Scene { state, failure, found: kind(at), previous: at.checked_sub(1).map(kind), next: kind(at + 1) };
    (scene.other_language().or_else(|| scene.misplaced()).map(str::to_owned))
        .or_else(|| scene.misused_word())
        .or_else(|| scene.incomplete().map(str::to_owned))
}

impl Scene<'_, '_, '_> {
    fn text(&self) -> &str {
        self.state.text(self.failure.position)
    }

    fn opener(&self) -> Option<Kind> {
        self.failure.opener.map(|opener| self.state.tokens.kind(opener))
    }

    fn recent(&self) -> impl Iterator<Item = usize> {
        (0..self.failure.position).rev().take(REACH)
    }

    /// The nearest keyword that a pattern follows.
    fn binder(&self) -> Option<Kind> {
        let mut kinds = self.recent().map(|position| self.state.tokens.kind(position));
        kinds.find(|kind| {
            matches!(kind, Kind::Val | Kind::Fun | Kind::Fn | Kind::Of | Kind::Handle | Kind::Bar)
        })
    }

    fn follows(&self, word: &str) -> bool {
        self.recent().any(|position| self.state.text(position) == word)
    }

    /// Habits from OCaml and Haskell.
    fn other_language(&self) -> Option<&'static str> {
        use {Expected as E, Kind as K};
        let in_val_spec = self.failure.expected == E::Token(K::Colon);
        Some(match (self.failure.expected, self.found) {
            (_, K::With) if self.follows("match") => "write `case e of pattern => result | ...`",
            (_, K::With) if self.follows("try") => "write `e handle pattern => result | ...`",
            (_, K::Arrow) if self.binder() == Some(K::Fun) => "a function without a name is `fn x => ...`",
            (E::Expression, K::Fun) if self.previous == Some(K::OpenParen) || self.has_arrow_soon() => {
                "a function without a name is `fn x => ...`"
            }
            (E::Token(K::DoubleArrow), K::Arrow) => "a rule is written `pattern => result`",
            (_, K::Arrow) if self.follows("\\") => "a function without a name is `fn x => ...`",
            (E::Closer(K::In, _), _)
                if self.previous == Some(K::Let)
                    && matches!(self.found, K::Alphanumeric | K::Rec | K::OpenParen | K::Underscore) =>
            {
                "a declaration starts with `val` or `fun`, as in `let val x = 1 in x + 1 end`"
            }
            (E::Closer(K::CloseBracket | K::CloseBrace, _), K::Semicolon)
                if !super::dec::starts_dec(self.next) && self.next != K::EndOfFile =>
            {
                "the items of a list or record are separated by commas"
            }
            (E::Pattern | E::Name(_), K::Bar)
                if matches!(self.previous, Some(K::Of | K::Fn | K::Handle | K::Equals)) =>
            {
                "`|` goes between alternatives, not before the first"
            }
            (E::Token(K::DoubleArrow), K::Bar) => "each pattern needs its own `=>` and result",
            (E::Token(K::Equals), K::Bar) if self.binder() == Some(K::Fun) => {
                "a clause has no guards: use `if` or `case` in its body"
            }
            (E::Token(K::Equals), K::TyVar) => "type parameters come before the name, as in `'a tree`",
            (_, K::TyVar) if self.text().len() == 3 && self.text().ends_with('\'') => {
                "a character is written like `#\"a\"`"
            }
            (_, K::TyVar) if self.previous == Some(K::Alphanumeric) && self.binder() == Some(K::Of) => {
                "a type's arguments come before its name, as in `'a list`"
            }
            (E::Type, K::OpenBracket) => "the type of a list is written like `int list`",
            (E::Type, K::CloseParen) if self.previous == Some(K::OpenParen) => "the type of `()` is `unit`",
            (E::AppliedType, _) => "the type of a tuple is written like `int * string`",
            (_, K::Where) if !self.follows(":") => {
                "local declarations come first: `let val x = ... in ... end`"
            }
            (_, K::Symbolic) if in_val_spec && self.text() == "::" => "one colon comes before a type",
            (_, K::Bar | K::Of) if self.last_declaration() == Some(K::Type) => {
                "a type with constructors is declared with `datatype`"
            }
            _ => return None,
        })
    }

    fn has_arrow_soon(&self) -> bool {
        let mut ahead = (1..REACH).map(|distance| self.state.tokens.kind(self.failure.position + distance));
        ahead
            .find(|kind| matches!(kind, Kind::Arrow | Kind::DoubleArrow | Kind::Equals))
            .is_some_and(|kind| kind != Kind::Equals)
    }

    fn last_declaration(&self) -> Option<Kind> {
        self.recent()
            .map(|position| self.state.tokens.kind(position))
            .find(|&kind| super::dec::starts_dec(kind))
    }

    /// Sound forms in the wrong place.
    fn misplaced(&self) -> Option<&'static str> {
        use {Expected as E, Kind as K};
        Some(match (self.failure.expected, self.found) {
            (E::Token(K::DoubleArrow), K::Equals)
                if self.binder() != Some(K::Bar) || !self.follows("fun") =>
            {
                "a rule is written `pattern => result`"
            }
            (E::Token(K::DoubleArrow), _) if self.binder() == Some(K::Bar) && self.looks_like_clause() => {
                "a `case`, `fn` or `handle` takes every `|` after it: put it in parentheses to end it before the next clause"
            }
            (E::Token(K::DoubleArrow), K::Alphanumeric | K::OpenParen) if self.binder() == Some(K::Fn) => {
                "`fn` takes one pattern; for more, write `fn x => fn y => ...`"
            }
            (E::Token(K::Equals), K::DoubleArrow) => "`=>` is for the rules of `fn`, `case` and `handle`",
            (E::Parameter, K::Equals | K::Colon) => {
                "`fun` needs a parameter, if only `()`; declare other values with `val`"
            }
            (E::Token(K::Equals), K::Alphanumeric | K::OpenParen) if self.binder() == Some(K::Val) => {
                "declare a function with `fun`"
            }
            (E::Closer(K::End | K::In, _), K::Signature | K::Functor) if self.opener() == Some(K::Local) => {
                "signatures and functors are declared only at top level"
            }
            (E::Closer(K::In, _), K::Structure) if !self.starts_line() || self.previous == Some(K::Let) => {
                "a structure cannot be declared inside an expression"
            }
            (E::Closer(K::End, _), K::Fun) if self.opener() == Some(K::Sig) => {
                "a signature gives a function's type with `val`, as in `val f : int -> int`"
            }
            (E::Declaration, K::End | K::CloseParen | K::CloseBracket | K::CloseBrace) => {
                "there is nothing open for it to close"
            }
            (E::Declaration, K::Let | K::If | K::Case) if self.starts_line() => {
                "an expression at top level needs `;` before it, or `val _ =`"
            }
            (E::Token(K::Else), K::Semicolon) if self.follows("then") && self.next != K::EndOfFile => {
                "every `if` has an `else`; a sequence in a branch needs parentheses, as in `then (a; b) else ()`"
            }
            _ => return None,
        })
    }

    fn starts_line(&self) -> bool {
        let line = |position| self.state.sources.locate(self.state.tokens.span(position).start).line;
        self.failure
            .position
            .checked_sub(1)
            .is_none_or(|previous| line(previous) < line(self.failure.position))
    }

    /// Whether what follows the last `|` is a name and then `=` before any `=>`.
    fn looks_like_clause(&self) -> bool {
        let kind = |position| self.state.tokens.kind(position);
        let bar = self.recent().find(|&position| kind(position) == Kind::Bar);
        bar.is_some_and(|bar| kind(bar + 1).is_identifier())
            && (self.found == Kind::Equals || !self.has_arrow_soon())
    }

    /// Operators and keywords used as if they were ordinary names.
    fn misused_word(&self) -> Option<String> {
        use Expected as E;
        let (word, expected) = (self.text(), self.failure.expected);
        let is_infix = is_value_name(self.found)
            && self.state.fixities.is_infix(self.state.tokens.symbol(self.failure.position));
        let is_keyword = self.found.quoted().is_some() && word.starts_with(char::is_alphabetic);
        let wants_name = matches!(expected, E::Pattern | E::Parameter | E::Label | E::Name(_));
        let after_operand = matches!(
            expected,
            E::Closer(Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace | Kind::End, _)
                | E::Declaration
        );
        Some(match expected {
            E::Expression | E::Pattern if word == "-" && self.next != Kind::CloseParen => {
                "`-` only subtracts; negate with `~`, as in `~1`".to_owned()
            }
            E::Expression | E::Pattern | E::Name(_) if is_infix && self.found != Kind::Equals => {
                format!(
                    "`{word}` is infix, so it needs an operand on each side; by itself it is written `op {word}`"
                )
            }
            E::Token(Kind::Equals) if is_infix && matches!(self.binder(), Some(Kind::Fun | Kind::Bar)) => {
                format!("a parameter with `{word}` in it needs parentheses around it")
            }
            _ if starts_open_form(self.found)
                && (expected == E::Expression || after_operand && !self.starts_line()) =>
            {
                format!("as an operand or argument, `{word} ...` needs parentheses around it")
            }
            _ if is_keyword && wants_name && !self.starts_line() => {
                format!("`{word}` is a reserved word, and cannot be a name")
            }
            _ => return None,
        })
    }

    fn incomplete(&self) -> Option<&'static str> {
        use {Expected as E, Kind as K};
        Some(match (self.failure.expected, self.found) {
            (E::Token(K::Else), _) => "every `if` has an `else`; to do nothing, write `else ()`",
            (E::Label, K::Int) => "numeric labels count from 1",
            (_, K::CloseParen | K::CloseBracket | K::CloseBrace) if self.previous == Some(K::Comma) => {
                "no comma follows the last item"
            }
            (E::Expression, K::End | K::CloseParen) if self.previous == Some(K::Semicolon) => {
                "`;` goes between expressions, not after the last"
            }
            _ => return None,
        })
    }
}
