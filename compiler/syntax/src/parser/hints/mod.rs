//! Guesses at the mistake behind a failure, from the tokens around it.

mod comments;
mod foreign;
mod keywords;

pub(super) use self::comments::foreign_comment;
pub use self::foreign::mistaken_word;
pub(super) use self::keywords::Headless;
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
    scene
        .run_together()
        .or_else(|| {
            scene
                .foreign_declaration()
                .or_else(|| scene.other_language())
                .or_else(|| scene.misplaced())
                .map(str::to_owned)
        })
        .or_else(|| scene.misused_word())
        .or_else(|| Headless::at(state, at).filter(|line| line.owner.is_some()).map(|line| line.help()))
        .or_else(|| scene.incomplete().map(str::to_owned))
}

impl Scene<'_, '_, '_> {
    fn text(&self) -> &str {
        self.state.text(self.failure.position)
    }

    fn text_ahead(&self, distance: usize) -> &str {
        self.state.text(self.failure.position + distance)
    }

    fn previous_is(&self, word: &str) -> bool {
        self.recent().next().is_some_and(|position| self.state.text(position) == word)
    }

    fn second_last(&self) -> Option<Kind> {
        self.recent().nth(1).map(|position| self.state.tokens.kind(position))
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
        let kind = |&position: &usize| self.state.tokens.kind(position);
        let mut in_declaration =
            self.recent().take_while(|position| !matches!(kind(position), Kind::Val | Kind::Fun));
        in_declaration.any(|position| self.state.text(position) == word)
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
                if self.binder() != Some(K::Bar) || !self.repeats_function_name() =>
            {
                "a rule is written `pattern => result`"
            }
            (E::Token(K::DoubleArrow), _) if self.binder() == Some(K::Bar) && self.looks_like_clause() => {
                "a `case`, `fn` or `handle` takes every `|` after it: put it in parentheses to end it before the next clause"
            }
            (E::Token(K::DoubleArrow), K::Alphanumeric | K::OpenParen) if self.binder() == Some(K::Fn) => {
                "`fn` takes one pattern; for more, write `fn x => fn y => ...`"
            }
            (E::Token(K::Equals), _) if self.has_and_within_line() => {
                "`and` starts another definition; conditions are joined with `andalso`"
            }
            _ if self.text() == "_" && self.previous == Some(K::Int) && self.next == K::Int => {
                "`_` between digits needs the extension `successor`"
            }
            (E::Token(K::Equals), K::DoubleArrow) => "`=>` is for the rules of `fn`, `case` and `handle`",
            (E::Parameter, K::Equals | K::Colon) => {
                "`fun` needs a parameter, if only `()`; declare other values with `val`"
            }
            (E::Token(K::Equals), K::Alphanumeric | K::OpenParen) if self.binder() == Some(K::Val) => {
                "declare a function with `fun`"
            }
            (E::Closer(K::End | K::In, _), K::Signature | K::Functor) if self.state.balance().ends => {
                "signatures and functors are declared only at top level"
            }
            (E::Closer(K::End | K::In, _), K::Class | K::Instance | K::Subtype)
                if self.state.balance().ends =>
            {
                "classes, instances and subtypes are declared only at top level"
            }
            (E::Token(K::Colon), K::Equals) if self.opener() == Some(K::Sig) => {
                "a signature gives only the type, as in `val x : int`"
            }
            (E::Token(K::Colon), K::Equals) if self.opener() == Some(K::OpenBrace) => {
                "a field of a record type is written `label : type`"
            }
            (E::Name(_), K::Sig) if self.previous == Some(K::Equals) => {
                "a structure is `struct ... end`; `sig ... end` is declared with `signature`"
            }
            (E::Name(_), K::Struct) if self.previous == Some(K::Equals) => {
                "a signature is `sig ... end`; `struct ... end` is declared with `structure`"
            }
            (E::Expression | E::Closer(K::End, _), K::Val | K::Fun)
                if self.opener() == Some(K::Let) && self.state.balance().ends && self.follows("in") =>
            {
                "declarations stand between `let` and `in`; after `in` come only expressions"
            }
            (E::Expression, K::Val | K::Fun) if !self.starts_line() || self.is_indented() => {
                "declarations inside an expression need `let ... in ... end` around them"
            }
            (E::Expression, K::CloseParen)
                if self.previous == Some(K::Star) && self.opener() != Some(K::OpenParen) =>
            {
                "this `*)` closes no comment"
            }
            (E::Type, K::Quantifier) => "here a quantified type needs parentheses around it",
            (E::Token(K::Dot), _) => "a dot ends the variables of a quantifier, as in `forall 'a 'b. t`",
            (E::Declaration, K::In) => {
                "`in` needs a `let` before the declarations, and an `end` after the body"
            }
            (E::Declaration | E::Closer(K::End | K::In, _), K::Else) => {
                "this `else` has no `if`; a sequence in a branch needs parentheses, as in `then (a; b) else c`"
            }
            (E::Declaration, K::End)
                if self.follows("case") || self.follows("if") || self.follows("while") =>
            {
                "there is nothing open for it to close: `case`, `if` and `while` take no `end`"
            }
            (E::Closer(K::In, _), K::Structure) if !self.starts_line() || self.previous == Some(K::Let) => {
                "a structure cannot be declared inside an expression"
            }
            (E::Closer(K::End, _), K::Fun) if self.opener() == Some(K::Sig) && self.state.balance().ends => {
                "a signature gives a function's type with `val`, as in `val f : int -> int`"
            }
            (E::Declaration, K::End | K::CloseParen | K::CloseBracket | K::CloseBrace) => {
                "there is nothing open for it to close"
            }
            (E::Declaration, K::Let | K::If | K::Case) if self.starts_line() => {
                "an expression at top level needs `;` before it, or `val _ =`"
            }
            (E::Closer(K::In, _), K::While | K::If | K::Case | K::Raise)
                if self.starts_line() && self.indents_past_opener() =>
            {
                "an expression among declarations needs `val _ =` before it; the body comes after `in`"
            }
            (E::Closer(K::CloseParen, _), K::Alphanumeric | K::Underscore)
                if self.second_last() == Some(K::Alphanumeric) && self.follows_constructor() =>
            {
                "a constructor has one argument; several values are one tuple, as in `Node (left, right)`"
            }
            (E::Token(K::Else), K::Semicolon) if self.follows("then") && self.next != K::EndOfFile => {
                "every `if` has an `else`; a sequence in a branch needs parentheses, as in `then (a; b) else ()`"
            }
            _ => return None,
        })
    }

    /// Whether the token is further to the right than the declaration that it interrupts.
    fn is_indented(&self) -> bool {
        self.state.indentation(self.failure.position) > Some(self.state.column(self.state.last_item))
    }

    fn indents_past_opener(&self) -> bool {
        self.failure.opener.is_some_and(|opener| {
            self.state.indentation(self.failure.position) > Some(self.state.margin(opener))
        })
    }

    /// Whether the open bracket is just before a capitalised name and one more token.
    fn follows_constructor(&self) -> bool {
        let name = self.failure.opener.map(|opener| opener + 1);
        name.is_some_and(|name| {
            name + 2 == self.failure.position && self.state.text(name).starts_with(char::is_uppercase)
        })
    }

    /// Whether the binding being read follows an `and` in the middle of a line.
    fn has_and_within_line(&self) -> bool {
        let kind = |position| self.state.tokens.kind(position);
        let start =
            self.recent().find(|&at| matches!(kind(at), Kind::And | Kind::Val | Kind::Fun | Kind::Equals));
        start.is_some_and(|at| kind(at) == Kind::And && self.state.indentation(at).is_none())
    }

    fn starts_line(&self) -> bool {
        self.state.indentation(self.failure.position).is_some()
    }

    /// Whether the word after the last `|` is one that follows a `fun` or an `and` too.
    fn repeats_function_name(&self) -> bool {
        let kind = |position| self.state.tokens.kind(position);
        let Some(bar) = self.recent().find(|&position| kind(position) == Kind::Bar) else { return false };
        let mut heads = (0..bar).rev().filter(|&position| matches!(kind(position), Kind::Fun | Kind::And));
        kind(bar + 1) == Kind::OpenParen
            || heads.any(|head| self.state.text(head + 1) == self.state.text(bar + 1))
    }

    /// Symbols that were meant as two tokens, as in `val x=~1`, or as `=`.
    fn run_together(&self) -> Option<String> {
        let Expected::Token(wanted @ (Kind::Equals | Kind::DoubleArrow | Kind::Colon)) =
            self.failure.expected
        else {
            return None;
        };
        let wanted = wanted.quoted()?.trim_matches('`');
        let symbols = self.state.back_along_line(self.failure.position).take(4);
        let mut symbols = symbols.filter(|&at| self.state.tokens.kind(at) == Kind::Symbolic);
        symbols.find_map(|at| match (self.state.text(at), self.state.text(at).strip_prefix(wanted)) {
            (word @ (":=" | "==" | "<-"), _) if wanted == "=" => {
                Some(format!("write `=` here, not `{word}`"))
            }
            (word, Some(rest @ ("~" | "!" | "#" | "-"))) => {
                let negation = if rest == "-" { ", and negate with `~`" } else { "" };
                Some(format!("`{word}` reads as one name: put a space after `{wanted}`{negation}"))
            }
            _ => None,
        })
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
            (E::Token(K::Then), _) => "write `if condition then a else b`",
            (E::EndOfExpression, _) => {
                "a declaration starts with `val` or `fun`; an expression at top level ends with `;`"
            }
            (E::Label, K::Int) => "numeric labels count from 1",
            (_, K::CloseParen | K::CloseBracket | K::CloseBrace) if self.previous == Some(K::Comma) => {
                "no comma follows the last item"
            }
            _ => return None,
        })
    }
}
