//! The names in scope: a stack of bindings, with the latest binding of each name one index away.
//!
//! Opening a large structure pushes one entry, not its components, and look-ups consult it in its turn.

use mlc_syntax::Symbol;

use super::{Binding, Env, EnvId, Space, Tables};

/// A structure up to this size is opened by copying, which keeps the list of open ones short.
const LARGEST_COPIED: usize = 32;

/// A height of the stack.
#[derive(Clone, Copy, Debug)]
pub struct Mark(usize);

#[derive(Clone, Copy, Debug)]
enum Entry {
    Bind {
        name: Symbol,
        binding: Binding,
        shadowed: u32,
    },
    /// `displaced` is the height of an earlier opening of the same structure, which this one makes pointless.
    Open {
        env: EnvId,
        displaced: u32,
    },
    /// A binding whose scope has ended while later ones go on.
    Hidden {
        shadowed: u32,
    },
}

/// Entries that are off the stack for a while.
pub struct Taken(Vec<Entry>);

#[derive(Debug, Default)]
pub struct Scope {
    /// An entry's *height* is its index plus one, and height 0 means none.
    entries: Vec<Entry>,
    latest: Latest,
    /// By rising height.
    opens: Vec<(u32, EnvId)>,
    /// Entries up to this height are out of sight.
    floor: u32,
    /// While a functor is defined: the height where it starts, and what it has used from below.
    capture: Option<(u32, Env)>,
}

/// By space and name: the height of the latest binding.
#[derive(Debug, Default)]
struct Latest([Vec<u32>; Space::COUNT]);

impl Latest {
    #[inline]
    fn get(&self, space: Space, name: Symbol) -> u32 {
        self.0[space as usize].get(name.index()).copied().unwrap_or(0)
    }

    #[inline]
    fn slot(&mut self, space: Space, name: Symbol) -> &mut u32 {
        let heights = &mut self.0[space as usize];
        if name.index() >= heights.len() {
            heights.resize((name.index() + 1).next_power_of_two(), 0);
        }
        &mut heights[name.index()]
    }
}

impl Scope {
    #[inline]
    pub fn mark(&self) -> Mark {
        Mark(self.entries.len())
    }

    #[inline]
    pub fn bind(&mut self, name: Symbol, binding: Binding) {
        let shadowed =
            std::mem::replace(self.latest.slot(binding.space(), name), self.entries.len() as u32 + 1);
        self.entries.push(Entry::Bind { name, binding, shadowed });
    }

    pub fn open(&mut self, tables: &Tables, env: EnvId) {
        if env == EnvId::UNKNOWN || tables[env].len() > LARGEST_COPIED {
            self.open_in_place(env);
        } else {
            tables[env].iter().for_each(|(name, binding)| self.bind(name, binding));
        }
    }

    /// Opens `env` without copying it, so that later additions to it show too.
    pub fn open_in_place(&mut self, env: EnvId) {
        let earlier = self.opens.iter().rposition(|open| open.1 == env);
        let displaced = earlier.map_or(0, |index| self.opens.remove(index).0);
        self.entries.push(Entry::Open { env, displaced });
        self.opens.push((self.entries.len() as u32, env));
    }

    /// What [`Scope::get`] gives in the commonest case: a binding that no `open` can hide and no functor captures.
    #[inline(always)]
    pub fn get_near(&self, space: Space, name: Symbol) -> Option<Binding> {
        let height = self.latest.get(space, name);
        let is_near = height > self.floor
            && self.opens.last().is_none_or(|open| height > open.0)
            && self.capture.as_ref().is_none_or(|capture| height > capture.0);
        match is_near.then(|| self.entries[height as usize - 1])? {
            Entry::Bind { binding, .. } => Some(binding),
            Entry::Open { .. } | Entry::Hidden { .. } => None,
        }
    }

    #[inline]
    pub fn get(&mut self, tables: &Tables, space: Space, name: Symbol) -> Option<Binding> {
        let (height, binding) = self.locate(tables, space, name)?;
        if let Some((start, used)) = &mut self.capture
            && height <= *start
        {
            used.insert(name, binding);
        }
        Some(binding)
    }

    /// Like [`Scope::get`], for a look-up that is no use of the name.
    pub fn peek(&self, tables: &Tables, space: Space, name: Symbol) -> Option<Binding> {
        self.locate(tables, space, name).map(|(_, binding)| binding)
    }

    #[inline]
    fn locate(&self, tables: &Tables, space: Space, name: Symbol) -> Option<(u32, Binding)> {
        let height = self.latest.get(space, name);
        for &(opened, env) in self.opens.iter().rev().take_while(|open| open.0 > height.max(self.floor)) {
            if let Some(binding) = tables[env].get(space, name) {
                return Some((opened, binding));
            }
        }
        match self.entries.get((height as usize).wrapping_sub(1)) {
            Some(&Entry::Bind { binding, .. }) if height > self.floor => Some((height, binding)),
            _ => None,
        }
    }

    /// Whether `name` was bound after `mark`.
    #[inline]
    pub fn is_bound_since(&self, mark: Mark, space: Space, name: Symbol) -> bool {
        self.latest.get(space, name) as usize > mark.0
    }

    /// Whether an unknown structure is open, so that any name might have been bound.
    pub fn is_uncertain(&self) -> bool {
        self.opens.iter().any(|&(height, env)| env == EnvId::UNKNOWN && height > self.floor)
    }

    #[inline]
    pub fn restore(&mut self, mark: Mark) {
        while self.entries.len() > mark.0 {
            match self.entries.pop() {
                Some(Entry::Bind { name, binding, shadowed }) => {
                    *self.latest.slot(binding.space(), name) = self.unhidden(shadowed)
                }
                Some(Entry::Open { env, displaced }) => {
                    self.opens.pop();
                    self.reopen(env, displaced);
                }
                Some(Entry::Hidden { .. }) | None => {}
            }
        }
    }

    /// Brings back the opening of `env` that a later one displaced, if there is one still in scope.
    fn reopen(&mut self, env: EnvId, displaced: u32) {
        let height = self.unhidden(displaced);
        if height != 0 {
            self.opens.insert(self.opens.partition_point(|open| open.0 < height), (height, env));
        }
    }

    /// The first binding still in scope along the chain of shadowed ones from `height`.
    #[inline]
    fn unhidden(&self, mut height: u32) -> u32 {
        while let Some(&Entry::Hidden { shadowed }) = self.entries.get((height as usize).wrapping_sub(1)) {
            height = shadowed;
        }
        height
    }

    /// Ends the scope of the entries between two marks, and keeps those after. It touches the fewer of the two, so
    /// that nested `local`s do not move what they export again and again.
    pub fn hide(&mut self, start: Mark, end: Mark) {
        if end.0 - start.0 >= self.entries.len() - end.0 {
            let kept = self.take_since(end);
            self.restore(start);
            return self.put_back(kept);
        }
        for index in start.0..end.0 {
            if let Entry::Bind { name, binding, shadowed } = self.entries[index] {
                let (shadowed, slot) = (self.unhidden(shadowed), self.latest.slot(binding.space(), name));
                self.entries[index] = Entry::Hidden { shadowed };
                if *slot as usize == index + 1 {
                    *slot = shadowed;
                }
            } else if let Entry::Open { env, displaced } = self.entries[index] {
                self.entries[index] = Entry::Hidden { shadowed: self.unhidden(displaced) };
                if let Ok(place) = self.opens.binary_search_by_key(&(index as u32 + 1), |open| open.0) {
                    self.opens.remove(place);
                    self.reopen(env, displaced);
                }
            }
        }
    }

    pub fn take_since(&mut self, mark: Mark) -> Taken {
        let taken = Taken(self.entries[mark.0..].to_vec());
        self.restore(mark);
        taken
    }

    pub fn put_back(&mut self, taken: Taken) {
        for entry in taken.0 {
            match entry {
                Entry::Bind { name, binding, .. } => self.bind(name, binding),
                Entry::Open { env, .. } => self.open_in_place(env),
                Entry::Hidden { .. } => {}
            }
        }
    }

    /// The names bound one by one since `mark`.
    pub fn bound_since(&self, mark: Mark) -> impl Iterator<Item = (Symbol, Binding)> {
        self.entries[mark.0..].iter().filter_map(|entry| match *entry {
            Entry::Bind { name, binding, .. } => Some((name, binding)),
            Entry::Open { .. } | Entry::Hidden { .. } => None,
        })
    }

    /// All that is visible of the entries since `mark`, or `None` if an unknown structure is among them.
    pub fn collect(&self, tables: &Tables, mark: Mark) -> Option<Env> {
        let mut all = Env::with_capacity(self.entries.len() - mark.0);
        for (height, entry) in (mark.0 as u32 + 1..).zip(&self.entries[mark.0..]) {
            match *entry {
                Entry::Bind { name, binding, .. } => {
                    if self.latest.get(binding.space(), name) == height {
                        all.insert(name, binding);
                    }
                }
                Entry::Hidden { .. } => {}
                Entry::Open { env: EnvId::UNKNOWN, .. } => return None,
                Entry::Open { env, .. } => {
                    if self.opens.binary_search_by_key(&height, |open| open.0).is_ok() {
                        for (name, binding) in tables[env].iter() {
                            if !self.is_bound_since(Mark(height as usize), binding.space(), name) {
                                all.insert(name, binding);
                            }
                        }
                    }
                }
            }
        }
        Some(all)
    }

    /// Every visible name of a space, perhaps more than once.
    pub fn names(&self, tables: &Tables, space: Space) -> Vec<Symbol> {
        let opened =
            self.opens.iter().filter(|open| open.0 > self.floor).flat_map(|open| tables[open.1].iter());
        let all = opened.chain(self.bound_since(Mark(self.floor as usize)));
        all.filter(|(_, binding)| binding.space() == space).map(|(name, _)| name).collect()
    }

    /// Puts all present entries out of sight, until [`Scope::uncover`] is given the result.
    pub fn cover(&mut self) -> (Mark, u32) {
        (self.mark(), std::mem::replace(&mut self.floor, self.entries.len() as u32))
    }

    pub fn uncover(&mut self, (mark, floor): (Mark, u32)) {
        self.restore(mark);
        self.floor = floor;
    }

    /// Starts to note which of the present entries are used.
    pub fn start_capture(&mut self) {
        self.capture = Some((self.entries.len() as u32, Env::default()));
    }

    pub fn finish_capture(&mut self) -> Env {
        self.capture.take().map(|(_, used)| used).unwrap_or_default()
    }
}
