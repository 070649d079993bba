//! Values and the objects that they point to.
//!
//! A value is one word. If its low bit is clear, the other 63 are an integer, a word, a character or the rank
//! of a constant constructor. Otherwise it is one more than the address of an object: a [`Header`], then
//! fields or bytes.
//!
//! # Well shaped
//!
//! The accessors here trust their caller: a value that is read as an object points to a live object of the
//! right kind, and an index is inside it. That holds because the program is well typed and because the
//! collector updates every value that is read again. Debug builds assert as much of it as a header shows.
#![allow(unsafe_code)]

use bumpalo::Bump;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Value(pub u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Immutable fields: a record, a constructed value, a vector or an exception.
    Record = 0,
    /// Fields with an identity: a reference, an array or an exception's tag.
    Mutable = 2,
    /// A code address, then the captured values.
    Closure = 4,
    /// A string, or a number that does not fit in a value.
    Bytes = 6,
}

/// From the low bit up: a zero, the kind (2 bits), whether the object is static, a tag (28 bits) and the number
/// of fields or bytes (32 bits). The collector overwrites it with the object's new value, whose low bit is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header(pub u64);

/// The tags of [`Kind::Bytes`].
pub mod bytes {
    pub const STRING: u32 = 0;
    pub const REAL: u32 = 1;
    /// An `int64` or `word64` whose two top bits differ.
    pub const WIDE: u32 = 2;
    /// The magnitude of an `intinf` beyond 63 bits, in whole words, the low one first.
    pub const POSITIVE: u32 = 3;
    pub const NEGATIVE: u32 = 4;
}

/// The fields of an exception value.
pub mod exception {
    pub const TAG: usize = 0;
    pub const PAYLOAD: usize = 1;
    /// The place in the code that last raised it.
    pub const RAISED_AT: usize = 2;
}

/// The fields of a variant.
pub mod variant {
    /// An index into [`Tables::variant_tags`](crate::layout::Tables::variant_tags).
    pub const TAG: usize = 0;
    pub const PAYLOAD: usize = 1;
}

/// The fields of an exception's tag.
pub mod tag {
    pub const NAME: usize = 0;
    /// An index into [`Tables::payloads`](crate::layout::Tables::payloads).
    pub const PAYLOAD_TYPE: usize = 1;
}

/// The most elements in an array, or bytes in a string.
pub const MAX_LENGTH: usize = i32::MAX as usize;

impl Header {
    const STATIC: u64 = 8;
    pub const REAL: Header = Header::new(Kind::Bytes, bytes::REAL, 8);

    #[inline(always)]
    pub const fn new(kind: Kind, tag: u32, length: usize) -> Header {
        Header(kind as u64 | (tag << 4) as u64 | (length as u64) << 32)
    }

    #[inline(always)]
    pub fn is(self, kind: Kind) -> bool {
        self.0 & 7 == kind as u64
    }

    #[inline(always)]
    pub fn is_static(self) -> bool {
        self.0 & Header::STATIC != 0
    }

    /// Whether the two agree in kind, tag and length.
    #[inline(always)]
    pub fn matches(self, other: Header) -> bool {
        (self.0 ^ other.0) & !Header::STATIC == 0
    }

    #[inline(always)]
    pub fn tag(self) -> u32 {
        self.0 as u32 >> 4
    }

    #[inline(always)]
    pub fn length(self) -> usize {
        (self.0 >> 32) as usize
    }

    /// The size of the object, this header included.
    #[inline(always)]
    pub fn words(self) -> usize {
        1 + if self.is(Kind::Bytes) { self.length().div_ceil(8) } else { self.length() }
    }
}

impl Value {
    /// Also `false`, `nil` and zero.
    pub const UNIT: Value = Value(0);
    pub const MIN_INT: i64 = i64::MIN >> 1;
    pub const MAX_INT: i64 = i64::MAX >> 1;

    /// Keeps the low 63 bits.
    #[inline(always)]
    pub const fn int(number: i64) -> Value {
        Value((number << 1) as u64)
    }

    #[inline(always)]
    pub fn checked_int(number: i64) -> Option<Value> {
        number.checked_add(number).map(|doubled| Value(doubled as u64))
    }

    #[inline(always)]
    pub fn bool(truth: bool) -> Value {
        Value::int(truth as i64)
    }

    #[inline(always)]
    pub fn object(address: *mut u64) -> Value {
        Value(address as u64 + 1)
    }

    #[inline(always)]
    pub fn is_object(self) -> bool {
        self.0 & 1 != 0
    }

    /// Twice the integer.
    #[inline(always)]
    pub fn doubled(self) -> i64 {
        debug_assert!(!self.is_object(), "an object was used as a number");
        self.0 as i64
    }

    #[inline(always)]
    pub fn to_int(self) -> i64 {
        self.doubled() >> 1
    }

    #[inline(always)]
    pub fn to_word(self) -> u64 {
        self.doubled() as u64 >> 1
    }

    #[inline(always)]
    pub fn address(self) -> *mut u64 {
        debug_assert!(self.0 & 7 == 1, "a number was used as an object");
        self.0.wrapping_sub(1) as *mut u64
    }

    #[inline(always)]
    pub fn header(self) -> Header {
        // SAFETY: see "Well shaped".
        let header = Header(unsafe { *self.address() });
        debug_assert!(header.0 & 1 == 0, "an object was used after it moved");
        header
    }

    /// The rank of a data type's constructor, `last` being the highest; see [`crate::layout`].
    #[inline(always)]
    pub fn rank(self, last: u32) -> u32 {
        if self.is_object() { self.header().tag() } else { (self.0 >> 1) as u32 }.min(last)
    }

    #[inline(always)]
    pub fn slot(self, index: usize) -> *mut Value {
        debug_assert!(!self.header().is(Kind::Bytes) && index < self.header().length(), "no such field");
        self.address().wrapping_add(1 + index).cast()
    }

    #[inline(always)]
    pub fn field(self, index: usize) -> Value {
        // SAFETY: see "Well shaped".
        unsafe { *self.slot(index) }
    }

    /// Stores without telling the collector: for a number, or for an object made since the last collection.
    #[inline(always)]
    pub fn initialise(self, index: usize, value: Value) {
        // SAFETY: see "Well shaped".
        unsafe { *self.slot(index) = value }
    }

    /// The slice must be dropped before the next collection.
    #[inline(always)]
    pub fn fields<'a>(self) -> &'a [Value] {
        debug_assert!(!self.header().is(Kind::Bytes), "bytes were used as fields");
        // SAFETY: see "Well shaped".
        unsafe { std::slice::from_raw_parts(self.address().add(1).cast(), self.header().length()) }
    }

    /// The slice must be dropped before the next collection.
    #[inline(always)]
    pub fn bytes<'a>(self) -> &'a [u8] {
        debug_assert!(self.header().is(Kind::Bytes), "fields were used as bytes");
        // SAFETY: see "Well shaped".
        unsafe { std::slice::from_raw_parts(self.address().add(1).cast(), self.header().length()) }
    }

    /// The words that hold [`Value::bytes`].
    #[inline(always)]
    pub fn padded_words<'a>(self) -> &'a [u64] {
        // SAFETY: see "Well shaped".
        unsafe { std::slice::from_raw_parts(self.address().add(1), self.bytes().len().div_ceil(8)) }
    }

    /// The contents of a real or of a wide integer.
    #[inline(always)]
    pub fn bits(self) -> u64 {
        debug_assert!(self.bytes().len() == 8, "not a boxed number");
        // SAFETY: see "Well shaped".
        unsafe { *self.address().add(1) }
    }

    #[inline(always)]
    pub fn to_real(self) -> f64 {
        debug_assert!(self.header().matches(Header::REAL), "not a real");
        f64::from_bits(self.bits())
    }

    /// The elements of a list.
    pub fn elements(self) -> impl Iterator<Item = Value> + Clone {
        let cell = |list: Value| list.is_object().then_some(list);
        std::iter::successors(cell(self), move |list| cell(list.field(1))).map(|list| list.field(0))
    }
}

/// The objects that are made before the program runs. They never move, and point only to each other.
#[derive(Default)]
pub struct Statics(Bump);

impl Statics {
    fn zeroed(&self, header: Header) -> Value {
        let words = self.0.alloc_slice_fill_copy(header.words(), 0u64);
        words[0] = header.0 | Header::STATIC;
        Value::object(words.as_mut_ptr())
    }

    pub fn object(&self, kind: Kind, tag: u32, fields: &[Value]) -> Value {
        let object = self.zeroed(Header::new(kind, tag, fields.len()));
        fields.iter().enumerate().for_each(|(index, &field)| object.initialise(index, field));
        object
    }

    pub fn bytes(&self, tag: u32, bytes: &[u8]) -> Value {
        let object = self.zeroed(Header::new(Kind::Bytes, tag, bytes.len()));
        // SAFETY: the object was just made, with room for these bytes.
        unsafe { bytes.as_ptr().copy_to_nonoverlapping(object.address().add(1).cast(), bytes.len()) };
        object
    }
}
