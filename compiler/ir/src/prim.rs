//! The primitives: one table of their names, types and meanings.

use smallvec::SmallVec;

use crate::{Builtin, Data, Head, Type, Types};

/// The types that a primitive's type parameter may stand for.
///
/// All but `Any` and `Eq` list base types, so a back end knows the operation from the type argument alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Class {
    Any,
    /// The types that admit equality.
    Eq,
    /// The integer and word types.
    Integral,
    /// The integer types and `real`.
    Signed,
    /// The integer and word types and `real`.
    Number,
    /// The numbers, `char` and `string`.
    Ordered,
}

impl Class {
    /// Whether this base type is one of those that the class lists. `Any` and `Eq` list none.
    pub fn lists(self, ty: Builtin) -> bool {
        use Builtin::*;
        match ty {
            _ if matches!(self, Class::Any | Class::Eq) => false,
            Int | Int32 | Int64 | IntInf => true,
            Word | Word8 | Word32 | Word64 => self != Class::Signed,
            Real => self != Class::Integral,
            Char | String => self == Class::Ordered,
            Exn | Ref | Array | Vector | Tag | Presence => false,
        }
    }
}

/// What a call may do besides giving its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effect {
    /// Nothing: it may allocate or read, but an unused call can be dropped.
    None,
    /// It may raise a predefined exception.
    Raises,
    /// It changes a reference or an array, and may raise.
    Writes,
    /// It deals with the world outside the program.
    System,
}

/// A type in a primitive's signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PrimType {
    Param(u32),
    Builtin(Builtin, &'static [PrimType]),
    Bool,
    List(&'static PrimType),
    Tuple(&'static [PrimType]),
    Arrow(&'static PrimType, &'static PrimType),
}

impl PrimType {
    /// This type with `params` for the primitive's type parameters, of which there must be enough.
    pub fn instantiate(self, types: &mut Types, params: &[Type]) -> Type {
        let mut all = |parts: &[PrimType]| -> SmallVec<[Type; 4]> {
            parts.iter().map(|part| part.instantiate(types, params)).collect()
        };
        let (head, args) = match self {
            PrimType::Param(index) => return params[index as usize],
            PrimType::Bool => return Type::BOOL,
            PrimType::Tuple(fields) => {
                let fields = all(fields);
                return types.tuple(&fields);
            }
            PrimType::Builtin(builtin, args) => (Head::Builtin(builtin), all(args)),
            PrimType::List(element) => (Head::Data(Data::LIST), all(&[*element])),
            PrimType::Arrow(parameter, result) => (Head::Arrow, all(&[*parameter, *result])),
        };
        types.make(head, &args)
    }
}

/// A row of the table of primitives.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PrimInfo {
    pub name: &'static str,
    pub params: &'static [Class],
    pub arguments: &'static [PrimType],
    pub result: PrimType,
    pub effect: Effect,
    pub meaning: &'static str,
}

const A: PrimType = PrimType::Param(0);
const B: PrimType = PrimType::Param(1);
const UNIT: PrimType = PrimType::Tuple(&[]);
const BOOL: PrimType = PrimType::Bool;
const INT: PrimType = PrimType::Builtin(Builtin::Int, &[]);
const INTINF: PrimType = PrimType::Builtin(Builtin::IntInf, &[]);
const WORD: PrimType = PrimType::Builtin(Builtin::Word, &[]);
const WORD64: PrimType = PrimType::Builtin(Builtin::Word64, &[]);
const REAL: PrimType = PrimType::Builtin(Builtin::Real, &[]);
const CHAR: PrimType = PrimType::Builtin(Builtin::Char, &[]);
const STRING: PrimType = PrimType::Builtin(Builtin::String, &[]);
const EXN: PrimType = PrimType::Builtin(Builtin::Exn, &[]);
const REF: PrimType = PrimType::Builtin(Builtin::Ref, &[A]);
const ARRAY: PrimType = PrimType::Builtin(Builtin::Array, &[A]);
const VECTOR: PrimType = PrimType::Builtin(Builtin::Vector, &[A]);
const CHARS: PrimType = PrimType::Builtin(Builtin::Array, &[CHAR]);
const LIST: PrimType = PrimType::List(&A);
const INTS: PrimType = PrimType::List(&INT);
const STRINGS: PrimType = PrimType::List(&STRING);
const ACTION: PrimType = PrimType::Arrow(&UNIT, &UNIT);

macro_rules! primitives {
    ($($prim:ident $name:literal [$($class:ident),*] ($($argument:expr),*) -> $result:expr, $effect:ident,
        $meaning:literal;)*) => {
        /// A primitive operation; [`Prim::info`] gives its type and meaning.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Prim {
            $(#[doc = $meaning] $prim,)*
        }

        impl Prim {
            pub const ALL: &[Prim] = &[$(Prim::$prim),*];

            pub fn from_name(name: &str) -> Option<Prim> {
                match name {
                    $($name => Some(Prim::$prim),)*
                    _ => None,
                }
            }

            pub fn info(self) -> &'static PrimInfo {
                static TABLE: &[PrimInfo] = &[$(PrimInfo {
                    name: $name,
                    params: &[$(Class::$class),*],
                    arguments: &[$($argument),*],
                    result: $result,
                    effect: Effect::$effect,
                    meaning: $meaning,
                }),*];
                &TABLE[self as usize]
            }
        }
    };
}

primitives! {
    Equal "equal" [Eq] (A, A) -> BOOL, None, "Structural equality; references and arrays by identity.";
    Less "less" [Ordered] (A, A) -> BOOL, None, "`<`. Words are unsigned, strings go by bytes, a NaN gives false.";
    LessEqual "less_equal" [Ordered] (A, A) -> BOOL, None, "`<=`, likewise.";
    Greater "greater" [Ordered] (A, A) -> BOOL, None, "`>`, likewise.";
    GreaterEqual "greater_equal" [Ordered] (A, A) -> BOOL, None, "`>=`, likewise.";

    Add "add" [Number] (A, A) -> A, Raises, "Sum. Integers raise `Overflow`, words wrap, reals round as `real_set_rounding` says, at first to nearest.";
    Subtract "subtract" [Number] (A, A) -> A, Raises, "Difference, likewise.";
    Multiply "multiply" [Number] (A, A) -> A, Raises, "Product, likewise.";
    Negate "negate" [Number] (A) -> A, Raises, "Negation, likewise.";
    Abs "abs" [Signed] (A) -> A, Raises, "Absolute value; may raise `Overflow`.";
    Div "div" [Integral] (A, A) -> A, Raises, "Quotient, rounded down; raises `Div` or `Overflow`.";
    Mod "mod" [Integral] (A, A) -> A, Raises, "Remainder of `div`; raises `Div`.";
    Quot "quot" [Integral] (A, A) -> A, Raises, "Quotient, rounded toward zero; raises `Div` or `Overflow`.";
    Rem "rem" [Integral] (A, A) -> A, Raises, "Remainder of `quot`; raises `Div`.";
    And "andb" [Integral] (A, A) -> A, None, "Bitwise and, in two's complement.";
    Or "orb" [Integral] (A, A) -> A, None, "Bitwise or.";
    Xor "xorb" [Integral] (A, A) -> A, None, "Bitwise exclusive or.";
    ShiftLeft "shift_left" [Integral] (A, WORD) -> A, Raises, "Times 2^n, keeping the low bits that fit; an `intinf` too large to hold raises `Overflow`.";
    ShiftRight "shift_right" [Integral] (A, WORD) -> A, None, "Divided by 2^n, rounded down; n may exceed the width.";
    Convert "convert" [Integral, Integral] (A) -> B, Raises, "The same number at another type; raises `Overflow` if it does not fit.";
    Wrap "wrap" [Integral, Integral] (A) -> B, None, "The number at another type, modulo 2 to the width of that type.";
    IntInfLog2 "intinf_log2" [] (INTINF) -> INT, None, "The place of the highest set bit of the magnitude; -1 for zero.";
    IntInfToString "intinf_to_string" [] (INTINF, INT) -> STRING, Raises, "Digits in a radix from 2 to 36 (else `Size`), in upper case, after `~` if negative.";

    RealDivide "real_divide" [] (REAL, REAL) -> REAL, None, "IEEE division.";
    RealEqual "real_equal" [] (REAL, REAL) -> BOOL, None, "IEEE equality.";
    RealFrom "real_from" [Integral] (A) -> REAL, None, "The nearest real, ties to even.";
    RealTruncate "real_truncate" [Integral] (REAL) -> A, Raises, "Rounds toward zero; raises `Overflow` for a NaN or what does not fit.";
    RealToBits "real_to_bits" [] (REAL) -> WORD64, None, "The IEEE encoding.";
    RealFromBits "real_from_bits" [] (WORD64) -> REAL, None, "The real with this IEEE encoding.";
    RealDigits "real_digits" [] (REAL, INT, INT) -> PrimType::Tuple(&[STRING, INT]), None, "`(x, mode, n)` gives digits `d` and `e` with `abs x` near `0.d * 10^e`, for a finite `x`: the shortest that read back (mode 0), `n` significant ones (1), or `n` after the point (2), ties to even. `d` has no zero at either end, and zero is `(\"\", 0)`.";
    RealParse "real_parse" [] (STRING, INT) -> REAL, None, "The real nearest to `0.d * 10^e`, for decimal digits `d`; a NaN if `d` holds anything else.";
    RealSetRounding "real_set_rounding" [] (INT) -> UNIT, System, "From now on, real `add`, `subtract` and `multiply`, `real_divide` and `sqrt` round to nearest (0), down (1), up (2) or toward zero (3).";
    RealFloor "real_floor" [] (REAL) -> REAL, None, "C's `floor`.";
    RealRem "real_rem" [] (REAL, REAL) -> REAL, None, "C's `fmod`.";
    Sqrt "sqrt" [] (REAL) -> REAL, None, "C's `sqrt`.";
    Sin "sin" [] (REAL) -> REAL, None, "C's `sin`.";
    Cos "cos" [] (REAL) -> REAL, None, "C's `cos`.";
    Tan "tan" [] (REAL) -> REAL, None, "C's `tan`.";
    Asin "asin" [] (REAL) -> REAL, None, "C's `asin`.";
    Acos "acos" [] (REAL) -> REAL, None, "C's `acos`.";
    Atan "atan" [] (REAL) -> REAL, None, "C's `atan`.";
    Atan2 "atan2" [] (REAL, REAL) -> REAL, None, "C's `atan2`.";
    Exp "exp" [] (REAL) -> REAL, None, "C's `exp`.";
    Ln "ln" [] (REAL) -> REAL, None, "C's `log`.";
    Log10 "log10" [] (REAL) -> REAL, None, "C's `log10`.";
    Pow "pow" [] (REAL, REAL) -> REAL, None, "C's `pow`.";
    Sinh "sinh" [] (REAL) -> REAL, None, "C's `sinh`.";
    Cosh "cosh" [] (REAL) -> REAL, None, "C's `cosh`.";
    Tanh "tanh" [] (REAL) -> REAL, None, "C's `tanh`.";

    CharCode "char_code" [] (CHAR) -> INT, None, "The byte's value.";
    CharFrom "char_from" [] (INT) -> CHAR, None, "The character of the low eight bits.";
    StringSize "string_size" [] (STRING) -> INT, None, "The number of bytes.";
    StringGet "string_get" [] (STRING, INT) -> CHAR, Raises, "The byte at an index from 0; raises `Subscript`.";
    StringSlice "string_slice" [] (STRING, INT, INT) -> STRING, Raises, "`(s, start, length)`; raises `Subscript`.";
    StringAppend "string_append" [] (STRING, STRING) -> STRING, Raises, "One after the other; raises `Size` past 2^31 - 1 bytes.";
    StringConcat "string_concat" [] (STRINGS) -> STRING, Raises, "All in order, likewise.";
    StringFromArray "string_from_array" [] (CHARS, INT, INT) -> STRING, Raises, "A copy of `(array, start, length)`; raises `Subscript`.";

    RefNew "ref" [Any] (A) -> REF, None, "A new reference.";
    RefGet "get" [Any] (REF) -> A, None, "Its contents.";
    RefSet "set" [Any] (REF, A) -> UNIT, Writes, "Replaces its contents.";
    ArrayNew "array_new" [Any] (INT, A) -> ARRAY, Raises, "A new array of n copies; raises `Size` unless 0 <= n < 2^31.";
    ArrayFromList "array_from_list" [Any] (LIST) -> ARRAY, None, "A new array of the list's elements.";
    ArrayLength "array_length" [Any] (ARRAY) -> INT, None, "The number of elements.";
    ArrayGet "array_get" [Any] (ARRAY, INT) -> A, Raises, "The element at an index from 0; raises `Subscript`.";
    ArraySet "array_set" [Any] (ARRAY, INT, A) -> UNIT, Writes, "Replaces it; raises `Subscript`.";
    VectorFromArray "vector_from_array" [Any] (ARRAY, INT, INT) -> VECTOR, Raises, "A copy of `(array, start, length)`; raises `Subscript`.";
    VectorLength "vector_length" [Any] (VECTOR) -> INT, None, "The number of elements.";
    VectorGet "vector_get" [Any] (VECTOR, INT) -> A, Raises, "The element at an index from 0; raises `Subscript`.";

    ExnName "exn_name" [] (EXN) -> STRING, None, "The name that the exception was declared with.";
    ExnMessage "exn_message" [] (EXN) -> STRING, None, "Its name, then a description of its payload if it has one.";

    Write "write" [] (INT, STRING) -> INT, System, "Writes all of a string to a file (1 and 2 are standard output and error), perhaps to a buffer; 0, or a negated error number.";
    Flush "flush" [] (INT) -> INT, System, "Empties a file's buffer; 0, or a negated error number.";
    System "system" [] (STRING, INTS, STRINGS) -> PrimType::Tuple(&[INT, INTS, STRINGS]), System, "Asks the host for the named service. Gives 0 and the results, or an error number.";
    AtExit "at_exit" [] (ACTION) -> UNIT, System, "Registers an action for when the program ends, by `exit`, an uncaught exception or its last declaration. The latest runs first, each once, and its exceptions are ignored.";
    Exit "exit" [Any] (INT, BOOL) -> A, System, "Ends the program with a status, after the `at_exit` actions if the flag is true. Buffers are flushed either way.";

    Inspect "inspect" [Any] (INT, A, A) -> INT, None, "`(question, a, b)` asks how values are represented, so the answer may differ between back ends and passes: 1 if `a` and `b` are one number or object (question 0), 1 if they are built alike from such parts (1), a 32-bit hash of `a` that agrees with that (2), or the bytes that `a` reaches (3).";
    VectorFromList "vector_from_list" [Any] (LIST) -> VECTOR, None, "A vector of the list's elements. No other primitive is non-expansive.";
}
