//! The heap, and a precise copying collector with two generations.
//!
//! Objects are made in the nursery by bumping a pointer. When it is full, a minor collection moves those that
//! are still reachable to the old space; when that is full, a major one moves everything reachable to a new
//! old space, three times as large. Both use Cheney's scan, so neither recurses.
//!
//! # Old objects that point to young ones
//!
//! A minor collection finds these in two ways. A store goes through [`Heap::store`], which remembers the slot.
//! An object that is made outside the nursery lies past `scanned`, where the scan starts.
#![allow(unsafe_code)]

use std::alloc::{Layout, alloc, dealloc};
use std::ptr::NonNull;

use crate::value::{Header, Kind, Value};

/// In words. Debug builds collect often, to shake out a missed root.
const NURSERY: usize = if cfg!(debug_assertions) { 1 << 12 } else { 1 << 18 };
const MIN_OLD: usize = 8 * NURSERY;
/// The largest old space that is kept for the next major collection, rather than given back.
const MAX_SPARE: usize = 8 << 20;

/// The live data would pass the limit, or the system has no more memory.
#[derive(Debug)]
pub struct Full;

/// Words that start uninitialised.
struct Space {
    start: NonNull<u64>,
    layout: Layout,
}

impl Space {
    fn new(words: usize) -> Result<Space, Full> {
        let layout = Layout::array::<u64>(words.max(1)).map_err(|_| Full)?;
        // SAFETY: the size is not zero.
        Ok(Space { start: NonNull::new(unsafe { alloc(layout) }.cast()).ok_or(Full)?, layout })
    }

    fn words(&self) -> usize {
        self.layout.size() / 8
    }

    fn at(&self, index: usize) -> *mut u64 {
        self.start.as_ptr().wrapping_add(index)
    }

    fn index(&self, address: *mut u64) -> usize {
        (address as usize - self.start.as_ptr() as usize) / 8
    }

    #[inline(always)]
    fn holds(&self, address: u64) -> bool {
        address.wrapping_sub(self.start.as_ptr() as u64) < self.layout.size() as u64
    }
}

impl Drop for Space {
    fn drop(&mut self) {
        // SAFETY: it was allocated with this layout.
        unsafe { dealloc(self.start.as_ptr().cast(), self.layout) }
    }
}

pub struct Heap {
    /// The free part of the nursery. The interpreter keeps its own copy of `next` while it runs.
    pub next: *mut u64,
    pub end: *mut u64,
    nursery: Space,
    old: Space,
    old_used: usize,
    scanned: usize,
    /// How full the old space may get.
    threshold: usize,
    spare: Option<Space>,
    /// Objects that fitted nowhere. They bring on a major collection, which moves them.
    strays: Vec<Space>,
    remembered: Vec<*mut Value>,
    /// In words.
    limit: usize,
}

/// Moves objects during one collection.
pub struct Mover<'h> {
    /// In a minor collection, the only space that is emptied.
    nursery: Option<&'h Space>,
    next: *mut u64,
}

impl Mover<'_> {
    /// Makes `root` point to its object's new place. Each root must be given once.
    #[inline(always)]
    pub fn update(&mut self, root: &mut Value) {
        if !root.is_object() || self.nursery.is_some_and(|nursery| !nursery.holds(root.0)) {
            return;
        }
        let from = root.address();
        // SAFETY: a root or a field of a reachable object points to an object or to its forwarding value, and
        // the new space has room for everything in the spaces being emptied.
        unsafe {
            let header = Header(*from);
            if Value(header.0).is_object() {
                *root = Value(header.0);
            } else if !header.is_static() {
                let (to, words) = (self.next, header.words());
                if words <= 4 {
                    // Most objects are this small, and a call would cost more than the copy.
                    *to = header.0;
                    (1..4)
                        .take_while(|&index| index < words)
                        .for_each(|index| *to.add(index) = *from.add(index));
                } else {
                    from.copy_to_nonoverlapping(to, words);
                }
                self.next = to.add(words);
                *root = Value::object(to);
                *from = root.0;
            }
        }
    }

    /// Updates the fields of every object from `scan` on, including those that this moves there.
    #[inline(always)]
    fn finish(&mut self, mut scan: *mut u64) {
        while scan < self.next {
            // SAFETY: the words up to `next` are whole, initialised objects.
            unsafe {
                let header = Header(*scan);
                if !header.is(Kind::Bytes) {
                    // With `for_each` this would be a call for each object.
                    for index in 1..header.words() {
                        self.update(&mut *scan.add(index).cast());
                    }
                }
                scan = scan.add(header.words());
            }
        }
    }
}

impl Heap {
    /// `limit` bounds the live data, in bytes.
    pub fn new(limit: usize) -> Result<Heap, Full> {
        let (nursery, limit) = (Space::new(NURSERY)?, limit / 8);
        Ok(Heap {
            next: nursery.at(0),
            end: nursery.at(NURSERY),
            nursery,
            old: Space::new(MIN_OLD)?,
            old_used: 0,
            scanned: 0,
            threshold: MIN_OLD.min(limit),
            spare: None,
            strays: Vec::new(),
            remembered: Vec::new(),
            limit,
        })
    }

    /// Replaces a field of an object.
    #[inline(always)]
    pub fn store(&mut self, object: Value, index: usize, value: Value) {
        let is_young = |value: Value| value.is_object() && self.nursery.holds(value.0);
        if is_young(value) && !self.nursery.holds(object.0) && !is_young(object.field(index)) {
            self.remember(object.slot(index));
        }
        object.initialise(index, value);
    }

    #[inline(never)]
    fn remember(&mut self, slot: *mut Value) {
        self.remembered.push(slot);
        // A loop that stores without allocating must not make this grow for ever.
        if self.remembered.len() == self.remembered.capacity() && self.remembered.len() >= NURSERY {
            self.remembered.sort_unstable();
            self.remembered.dedup();
            self.remembered.reserve(self.remembered.len());
        }
    }

    /// Whether something was made outside the nursery, so that a collection should come before any more is.
    pub fn wants_collection(&self) -> bool {
        self.end == self.nursery.at(0)
    }

    /// An object whose contents the caller must fill in at once. This never collects.
    #[inline]
    fn allocate(&mut self, header: Header) -> Result<Value, Full> {
        let words = header.words();
        let address = if self.next.wrapping_add(words) <= self.end {
            let after = self.next.wrapping_add(words);
            std::mem::replace(&mut self.next, after)
        } else {
            self.allocate_elsewhere(words)?
        };
        // SAFETY: these words are free, and now the object's.
        unsafe { *address = header.0 };
        Ok(Value::object(address))
    }

    #[cold]
    fn allocate_elsewhere(&mut self, words: usize) -> Result<*mut u64, Full> {
        self.end = self.nursery.at(0);
        if words > self.limit {
            Err(Full)
        } else if self.old_used + words <= self.threshold {
            self.old_used += words;
            Ok(self.old.at(self.old_used - words))
        } else {
            let stray = Space::new(words)?;
            let address = stray.at(0);
            self.strays.push(stray);
            Ok(address)
        }
    }

    pub fn object(
        &mut self,
        kind: Kind,
        tag: u32,
        length: usize,
        fields: impl Iterator<Item = Value>,
    ) -> Result<Value, Full> {
        let object = self.allocate(Header::new(kind, tag, length))?;
        let fields = fields.chain(std::iter::repeat(Value::UNIT));
        (0..length).zip(fields).for_each(|(index, field)| object.initialise(index, field));
        Ok(object)
    }

    pub fn record(&mut self, tag: u32, fields: &[Value]) -> Result<Value, Full> {
        self.object(Kind::Record, tag, fields.len(), fields.iter().copied())
    }

    /// An object of `length` bytes, which `fill` is given as zeros.
    #[inline]
    pub fn bytes_with(
        &mut self,
        tag: u32,
        length: usize,
        fill: impl FnOnce(&mut [u8]),
    ) -> Result<Value, Full> {
        u32::try_from(length).map_err(|_| Full)?;
        let object = self.allocate(Header::new(Kind::Bytes, tag, length))?;
        // SAFETY: the object has this many whole words after its header, and nothing else refers to it yet.
        fill(unsafe {
            let contents = object.address().add(1);
            contents.write_bytes(0, length.div_ceil(8));
            std::slice::from_raw_parts_mut(contents.cast(), length)
        });
        Ok(object)
    }

    #[inline]
    pub fn bytes(&mut self, tag: u32, bytes: &[u8]) -> Result<Value, Full> {
        self.bytes_with(tag, bytes.len(), |contents| contents.copy_from_slice(bytes))
    }

    /// Empties the nursery, leaving room there for `needed` words. `roots` must update every root.
    ///
    /// Each collection visits all `root_count` roots, so the nursery is kept larger than that: the cost per
    /// word allocated then stays constant however deep the stack is.
    pub fn collect(
        &mut self,
        needed: usize,
        root_count: usize,
        roots: impl FnOnce(&mut Mover),
    ) -> Result<(), Full> {
        let young = self.nursery.index(self.next);
        if self.strays.is_empty() && self.old_used + young <= self.threshold {
            self.minor(roots);
        } else {
            self.major(young, roots)?;
        }
        self.remembered.clear();
        self.scanned = self.old_used;
        if cfg!(debug_assertions) {
            // SAFETY: these words are the nursery's, and nothing lives there now.
            unsafe { self.nursery.at(0).write_bytes(0xff, young) };
        }
        let wanted = NURSERY.max(2 * root_count).max(needed);
        if !(wanted..=4 * wanted).contains(&self.nursery.words()) {
            self.nursery = Space::new(wanted.next_power_of_two())?;
        }
        (self.next, self.end) = (self.nursery.at(0), self.nursery.at(self.nursery.words()));
        Ok(())
    }

    fn minor(&mut self, roots: impl FnOnce(&mut Mover)) {
        let mut mover = Mover { nursery: Some(&self.nursery), next: self.old.at(self.old_used) };
        roots(&mut mover);
        let mut mover = Mover { nursery: Some(&self.nursery), next: mover.next };
        for &slot in &self.remembered {
            // SAFETY: the slot is in an old object, and those have not moved since it was remembered.
            mover.update(unsafe { &mut *slot });
        }
        mover.finish(self.old.at(self.scanned));
        self.old_used = self.old.index(mover.next);
    }

    fn major(&mut self, young: usize, roots: impl FnOnce(&mut Mover)) -> Result<(), Full> {
        let used = self.old_used + young + self.strays.iter().map(Space::words).sum::<usize>();
        // Pages that are never touched cost nothing, so there is room for the case that everything is live.
        let room = |live: usize| (3 * live).max(MIN_OLD).min(self.limit.max(live + live / 2));
        let space = match self.spare.take().filter(|spare| spare.words() >= used + used / 2) {
            Some(spare) => spare,
            None => Space::new(room(used)).or_else(|Full| Space::new(used + used / 2))?,
        };
        let mut mover = Mover { nursery: None, next: space.at(0) };
        roots(&mut mover);
        let mut mover = Mover { nursery: None, next: mover.next };
        mover.finish(space.at(0));
        self.old_used = space.index(mover.next);
        self.threshold = room(self.old_used).min(space.words());
        self.spare = Some(std::mem::replace(&mut self.old, space)).filter(|old| old.words() <= MAX_SPARE);
        self.strays.clear();
        if self.old_used > self.limit { Err(Full) } else { Ok(()) }
    }
}
