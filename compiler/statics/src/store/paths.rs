//! The long names of structures, from which types and variables get theirs.

use mlc_syntax::{Symbol, Symbols};
use smallvec::SmallVec;

use crate::store::{Path, Tables};

/// Only the innermost structures are spelled out, so that names stay short.
const MOST_QUALIFIERS: usize = 8;

#[derive(Clone, Copy, Debug)]
pub enum PathEntry {
    Root,
    Child(Path, Symbol),
    /// `inner`, with `outer` in place of its root.
    Within {
        outer: Path,
        inner: Path,
    },
}

impl Path {
    pub const TOP: Path = Path(0);
    /// The root of the paths in a functor's body. Each application puts its own path there.
    pub const FUNCTOR_BODY: Path = Path(1);
}

impl Tables {
    pub fn child_path(&mut self, parent: Path, name: Symbol) -> Path {
        self.add_path(PathEntry::Child(parent, name))
    }

    pub fn path_within(&mut self, outer: Path, inner: Path) -> Path {
        match self[inner] {
            PathEntry::Root => outer,
            _ if outer == Path::TOP => inner,
            _ => self.add_path(PathEntry::Within { outer, inner }),
        }
    }

    /// Adds the structure names along `path`, innermost first, until `names` has `most`. Gives the root, if it got there.
    pub fn qualifiers(&self, mut path: Path, most: usize, names: &mut SmallVec<[Symbol; 8]>) -> Option<Path> {
        let mut around = SmallVec::<[Path; 8]>::new();
        while names.len() < most {
            path = match self[path] {
                PathEntry::Root => match around.pop() {
                    Some(outer) => outer,
                    None => return Some(path),
                },
                PathEntry::Child(parent, name) => {
                    names.push(name);
                    parent
                }
                PathEntry::Within { outer, inner } => {
                    around.push(outer);
                    inner
                }
            };
        }
        None
    }

    pub fn long_name(&self, symbols: &Symbols, path: Path, name: Symbol) -> String {
        let mut text = String::new();
        self.write_long_name(symbols, path, [], name, &mut text);
        text
    }

    /// Adds `name` within `path` to `text`. `applications` are the paths of the functor applications around it, innermost first.
    pub fn write_long_name(
        &self,
        symbols: &Symbols,
        path: Path,
        applications: impl IntoIterator<Item = Path>,
        name: Symbol,
        text: &mut String,
    ) {
        let mut names = SmallVec::new();
        for path in [path].into_iter().chain(applications) {
            if self.qualifiers(path, MOST_QUALIFIERS, &mut names) != Some(Path::FUNCTOR_BODY) {
                break;
            }
        }
        for &part in names.iter().rev() {
            text.push_str(symbols.text(part));
            text.push('.');
        }
        text.push_str(symbols.text(name));
    }
}
