//! The kinds of token (Definition, sections 2.1 to 2.5 and 3.1).

use logos::Logos;

macro_rules! kinds {
    ($($reserved:ident $spelling:literal)*) => {
        #[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
        #[logos(skip r"[ \t\n\x0B\x0C]+")]
        pub(crate) enum Kind {
            $(#[token($spelling)] $reserved,)*

            #[regex("[A-Za-z][A-Za-z0-9_']*")]
            Alphanumeric,
            #[regex(r"[!%&$#+\-/:<=>?@\\~`^|*]+", priority = 1)]
            Symbolic,
            /// An identifier everywhere but in types.
            #[token("*")]
            Star,
            /// An `Alphanumeric` that the lexer has extended over its dots.
            Long,
            #[regex("'[A-Za-z0-9_']*")]
            TyVar,

            #[regex("~?([0-9]+|0x[0-9A-Fa-f]+)")]
            Int,
            #[regex("0w([0-9]+|x[0-9A-Fa-f]+)")]
            Word,
            #[regex(r"~?[0-9]+(\.[0-9]+([eE]~?[0-9]+)?|[eE]~?[0-9]+)")]
            Real,
            // Only the start of these three is regular.
            #[token("\"")]
            String,
            #[token("#\"")]
            Char,
            #[token("(*")]
            Comment,

            // Only with an extension.
            Tag,
            Class,
            Instance,
            Subtype,
            /// `forall` or `exists`, before a type variable.
            Quantifier,
            /// The one that a `Quantifier` calls for.
            Dot,

            // Only in `.mlb` files.
            Ann,
            Bas,
            Basis,
            Path,

            /// Stands for text that the lexer has reported.
            Invalid,
            EndOfFile,
        }

        impl Kind {
            /// The spelling of a reserved word or punctuation mark, in backquotes.
            pub fn quoted(self) -> Option<&'static str> {
                match self {
                    $(Kind::$reserved => Some(concat!("`", $spelling, "`")),)*
                    Kind::Class => Some("`class`"),
                    Kind::Instance => Some("`instance`"),
                    Kind::Subtype => Some("`subtype`"),
                    Kind::Dot => Some("`.`"),
                    Kind::Ann => Some("`ann`"),
                    Kind::Bas => Some("`bas`"),
                    _ => None,
                }
            }
        }
    };
}

kinds! {
    Abstype "abstype"
    And "and"
    AndAlso "andalso"
    As "as"
    Case "case"
    Datatype "datatype"
    Do "do"
    Else "else"
    End "end"
    Eqtype "eqtype"
    Exception "exception"
    Fn "fn"
    Fun "fun"
    Functor "functor"
    Handle "handle"
    If "if"
    In "in"
    Include "include"
    Infix "infix"
    Infixr "infixr"
    Let "let"
    Local "local"
    Nonfix "nonfix"
    Of "of"
    Op "op"
    Open "open"
    OrElse "orelse"
    Raise "raise"
    Rec "rec"
    Sharing "sharing"
    Sig "sig"
    Signature "signature"
    Struct "struct"
    Structure "structure"
    Then "then"
    Type "type"
    Val "val"
    Where "where"
    While "while"
    With "with"
    Withtype "withtype"

    OpenParen "("
    CloseParen ")"
    OpenBracket "["
    CloseBracket "]"
    OpenBrace "{"
    CloseBrace "}"
    Comma ","
    Colon ":"
    Seal ":>"
    Semicolon ";"
    Ellipsis "..."
    Underscore "_"
    Bar "|"
    Equals "="
    DoubleArrow "=>"
    Arrow "->"
    Hash "#"
}

impl Kind {
    /// A short identifier, not counting `=`.
    #[inline]
    pub fn is_identifier(self) -> bool {
        matches!(self, Kind::Alphanumeric | Kind::Symbolic | Kind::Star)
    }

    #[inline]
    pub fn is_literal(self) -> bool {
        matches!(self, Kind::Int | Kind::Word | Kind::Real | Kind::String | Kind::Char)
    }
}
