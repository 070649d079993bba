//! The one name space of types: data types, named types and type variables.
//!
//! A type variable keeps its source spelling, with a suffix if something in scope has that already. One that has no
//! spelling gets a letter. A file that is read back spells them all, so no choice here may depend on which were spelled.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::table::Table;
use crate::text::spelling::{Style, write_number};
use crate::{Builtin, Name, Program, TypeVar};

/// A name as it is printed: an index into [`TypeNames::entries`].
#[derive(Clone, Copy)]
pub(super) struct Printed(usize);

#[derive(Default)]
struct Entry {
    /// How many data types and named types have this spelling, and how many of those have been numbered.
    reserved: u32,
    numbered: u32,
    /// How many variables in scope have this spelling, with or without a suffix.
    namesakes: u32,
    is_in_scope: bool,
    /// The last declaration in which a variable of a term had this name, and the last in which one is spelled so.
    used_in: u32,
    wanted_in: u32,
    /// The frame in which a quantifier has it.
    bound_in: u32,
}

/// The bound variables of a declaration, or of the definition of a named type, which sees no others.
#[derive(Default)]
pub(super) struct Frame {
    number: u32,
    /// With `Head::Bound(0)` last. Each has the frame that had its name before.
    bound: Vec<(Printed, u32)>,
    /// Where the search for a letter starts.
    next_letter: usize,
}

pub(super) struct TypeNames<'p, 'a> {
    program: &'p Program<'a>,
    entries: IndexMap<String, Entry, FxBuildHasher>,
    /// `a`, `b`, ..., `z`, `a1`, ...: as many as have been needed.
    letters: Vec<Printed>,
    vars: Table<Option<Printed>>,
    /// The variables in scope, each with its spelling and its name.
    scope: Vec<[Printed; 2]>,
    /// The number of the declaration's own frame, and of the latest.
    declaration: u32,
    frames: u32,
    frame: Frame,
    /// The letters before these are taken: at top level, in this declaration, and for its variables with no spelling.
    taken: [usize; 3],
    scratch: String,
}

impl<'p, 'a> TypeNames<'p, 'a> {
    pub fn new(program: &'p Program<'a>) -> Self {
        let (entries, letters, vars, scope) = Default::default();
        let frame = Frame { number: 1, ..Frame::default() };
        let mut names = TypeNames {
            program,
            entries,
            letters,
            vars,
            scope,
            declaration: 1,
            frames: 1,
            frame,
            taken: [0; 3],
            scratch: String::new(),
        };
        for word in Builtin::ALL.iter().map(|builtin| builtin.name()).chain(["unit", "forall", "exists"]) {
            names.reserve(word);
            names.number(word);
        }
        names
    }

    /// The name with this spelling and, past the first, this suffix.
    fn intern(&mut self, spelling: &str, number: u32) -> Printed {
        let text = &mut self.scratch;
        text.clear();
        Style::of(spelling).write(spelling, text);
        if number > 1 {
            text.push('/');
            write_number(number.into(), text);
        }
        let known = self.entries.get_index_of(text);
        Printed(known.unwrap_or_else(|| self.entries.insert_full(text.clone(), Entry::default()).0))
    }

    fn entry(&mut self, name: Printed) -> &mut Entry {
        &mut self.entries[name.0]
    }

    pub fn text(&self, name: Printed) -> &str {
        self.entries.get_index(name.0).map_or("", |entry| entry.0)
    }

    /// Keeps variables from having the name of a data type or a named type that has this spelling.
    pub fn reserve(&mut self, spelling: &str) {
        let name = self.intern(spelling, 1);
        self.entry(name).reserved += 1;
    }

    /// The place of the next such type among those of its spelling, from 1.
    pub fn number(&mut self, spelling: &str) -> u32 {
        let name = self.intern(spelling, 1);
        self.entry(name).numbered += 1;
        self.entry(name).numbered
    }

    pub fn new_type(&mut self, spelling: &str) -> Printed {
        let number = self.number(spelling);
        self.intern(spelling, number)
    }

    /// The spelling of a variable, unless the reader would take it for something else.
    fn spelling(&self, name: Name) -> Option<&'p str> {
        Some(self.program.names.text(name))
            .filter(|text| !text.is_empty() && !text.starts_with('_') && !text.contains('.'))
    }

    /// `spelled` are the type variables in the declaration that have a spelling.
    pub fn begin_declaration(&mut self, spelled: &[TypeVar]) {
        self.frames += 1;
        self.declaration = self.frames;
        self.frame = Frame { number: self.frames, ..Frame::default() };
        let first = self.letter_from(self.taken[0], |_, entry| !entry.is_in_scope);
        self.taken = [first; 3];
        for &var in spelled {
            if let Some(spelling) = self.spelling(self.program.types.var_name(var)) {
                let name = self.intern(spelling, 1);
                self.entry(name).wanted_in = self.declaration;
            }
        }
    }

    /// Gives the frame that [`TypeNames::end_definition`] goes back to.
    pub fn begin_definition(&mut self) -> Frame {
        self.frames += 1;
        std::mem::replace(&mut self.frame, Frame { number: self.frames, ..Frame::default() })
    }

    pub fn end_definition(&mut self, outer: Frame) {
        self.frame = outer;
    }

    fn letter(&mut self, index: usize) -> Printed {
        while self.letters.len() <= index {
            let count = self.letters.len();
            let mut text = String::from(char::from(b'a' + (count % 26) as u8));
            if count >= 26 {
                write_number(count as u64 / 26, &mut text);
            }
            let letter = self.intern(&text, 1);
            self.letters.push(letter);
        }
        self.letters[index]
    }

    /// The first letter from `index` on that is not reserved and that `accepts` takes.
    fn letter_from(&mut self, mut index: usize, accepts: impl Fn(&Self, &Entry) -> bool) -> usize {
        loop {
            let letter = self.letter(index);
            if self.entries[letter.0].reserved == 0 && accepts(self, &self.entries[letter.0]) {
                return index;
            }
            index += 1;
        }
    }

    fn is_unused(&self, entry: &Entry) -> bool {
        !entry.is_in_scope && entry.used_in != self.declaration
    }

    /// The first name with this spelling that nothing in sight has, and the bare spelling.
    fn first_free(&mut self, spelling: &str) -> [Printed; 2] {
        let (bare, sees_terms) = (self.intern(spelling, 1), self.frame.number == self.declaration);
        let mut number = self.entry(bare).reserved + if sees_terms { self.entry(bare).namesakes } else { 0 };
        loop {
            number += 1;
            let name = if number == 1 { bare } else { self.intern(spelling, number) };
            let entry = &self.entries[name.0];
            if !(sees_terms && entry.is_in_scope) && entry.bound_in != self.frame.number {
                return [bare, name];
            }
        }
    }

    pub fn is_declared(&self, var: TypeVar) -> bool {
        self.vars.get(var.index()).is_some()
    }

    /// Names a variable of a term, and begins its scope.
    pub fn declare(&mut self, var: TypeVar) -> Printed {
        let [bare, name] = match self.spelling(self.program.types.var_name(var)) {
            Some(spelling) => self.first_free(spelling),
            None => {
                self.taken[2] = self.letter_from(self.taken[2], |this, entry| {
                    this.is_unused(entry)
                        && entry.wanted_in != this.declaration
                        && entry.bound_in != this.frame.number
                });
                [self.letters[self.taken[2]]; 2]
            }
        };
        self.entry(bare).namesakes += 1;
        (self.entry(name).is_in_scope, self.entry(name).used_in) = (true, self.declaration);
        self.scope.push([bare, name]);
        *self.vars.at(var.index()).insert(name)
    }

    /// For a message: a variable with no spelling gets the letter of its index, where that is free.
    pub fn declare_by_index(&mut self, var: TypeVar) {
        self.taken[2] = var.index();
        self.declare(var);
    }

    pub fn var(&mut self, var: TypeVar) -> Printed {
        self.vars.get(var.index()).unwrap_or_else(|| self.declare(var))
    }

    pub fn depth(&self) -> usize {
        self.scope.len()
    }

    /// Ends the scope of the variables declared since [`TypeNames::depth`] gave `depth`.
    pub fn close(&mut self, depth: usize) {
        for [bare, name] in self.scope.drain(depth..) {
            self.entries[bare.0].namesakes -= 1;
            self.entries[name.0].is_in_scope = false;
        }
    }

    /// Names the parameters of a quantifier or a data type. Gives what [`TypeNames::unbind`] needs.
    pub fn bind(&mut self, count: usize, hint: Hint<'_>) -> usize {
        let (outer_letter, start) = (self.frame.next_letter, self.frame.bound.len());
        let sees_terms = self.frame.number == self.declaration;
        if sees_terms {
            self.taken[1] = self.letter_from(self.taken[1], Self::is_unused);
            self.frame.next_letter = outer_letter.max(self.taken[1]);
        }
        for index in 0..count {
            let name = match hint {
                Hint::Vars(vars) if vars.len() == count => self.var(vars[index]),
                Hint::Spellings(names)
                    if let Some(spelling) = names.get(index).and_then(|&name| self.spelling(name)) =>
                {
                    self.first_free(spelling)[1]
                }
                _ => {
                    let letter = self.letter_from(self.frame.next_letter, |this, entry| {
                        entry.bound_in != this.frame.number && (!sees_terms || this.is_unused(entry))
                    });
                    self.frame.next_letter = letter + 1;
                    self.letters[letter]
                }
            };
            let before = std::mem::replace(&mut self.entries[name.0].bound_in, self.frame.number);
            self.frame.bound.push((name, before));
        }
        self.frame.bound[start..].reverse();
        outer_letter
    }

    pub fn unbind(&mut self, count: usize, outer_letter: usize) {
        for (name, before) in self.frame.bound.drain(self.frame.bound.len() - count..) {
            self.entries[name.0].bound_in = before;
        }
        self.frame.next_letter = outer_letter;
    }

    pub fn bound(&self, index: u32) -> Option<Printed> {
        self.frame.bound.iter().rev().nth(index as usize).map(|entry| entry.0)
    }
}

/// What the parameters of a quantifier should be called.
#[derive(Clone, Copy)]
pub(super) enum Hint<'h> {
    Spellings(&'h [Name]),
    /// As these, which are those of the `/\` that follows the `forall`.
    Vars(&'h [TypeVar]),
}

impl Hint<'_> {
    pub const NONE: Self = Hint::Spellings(&[]);
}
