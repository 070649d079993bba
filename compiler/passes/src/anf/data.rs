//! Large constant data, such as a table, for an interpreter. Nothing in it can be simplified, and the interpreter builds
//! it before the run, so it goes through the rounds as one statement.

use mlc_ir::{Term, Types, with_stack};

/// Smaller data is read as usual, so that a `case` on it can be resolved.
const LEAST_STATEMENTS: u32 = 8;

#[derive(Default)]
pub(super) struct DataFinder<'a> {
    /// The terms on the way to the variable part that the last search has met, the outermost last. The reader comes to
    /// them in that order, and remembering them keeps the time linear.
    variable: Vec<&'a Term<'a>>,
}

impl<'a> DataFinder<'a> {
    /// How many statements a record or constructor stands for, if it is large constant data.
    pub fn size(&mut self, types: &Types, term: &'a Term<'a>) -> Option<u32> {
        if self.variable.pop_if(|known| std::ptr::eq(*known, term)).is_some() {
            return None;
        }
        self.size_of_parts(types, term).filter(|&size| size >= LEAST_STATEMENTS)
    }

    fn size_of_parts(&mut self, types: &Types, term: &'a Term<'a>) -> Option<u32> {
        match *term {
            Term::Construct { ty, .. } if types.newest_var(ty).is_some() => None,
            Term::Construct { argument: None, .. } => Some(0),
            Term::Construct { argument: Some(&Term::Record { fields }), .. } | Term::Record { fields } => {
                fields.iter().try_fold(1u32, |size, field| size.checked_add(self.part(types, &field.value)?))
            }
            Term::Construct { argument: Some(payload), .. } => self.part(types, payload)?.checked_add(1),
            _ => None,
        }
    }

    fn part(&mut self, types: &Types, term: &'a Term<'a>) -> Option<u32> {
        match term {
            Term::Literal(_) => Some(0),
            Term::Construct { .. } | Term::Record { .. } => {
                let size = with_stack(|| self.size_of_parts(types, term));
                self.variable.extend(size.is_none().then_some(term));
                size
            }
            _ => None,
        }
    }
}
