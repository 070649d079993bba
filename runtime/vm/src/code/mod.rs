//! Bytecode, and what the collector and error messages need to know about it.

mod branches;
mod emit;
mod fusion;
mod liveness;
mod opcode;
mod registers;

use mlc_ir::Position;

pub use emit::assemble;
pub use liveness::Moment;
pub use opcode::Opcode;

use crate::flow::closures::Routine;
use crate::flow::{Inst, Primitive};

/// Where the code that a run starts with stands: it calls `main`, or the closure in the first register.
pub const START_MAIN: usize = 1;
pub const START_ACTION: usize = 7;

/// An instruction that may call, allocate or raise.
#[derive(Clone, Copy)]
struct Site {
    offset: u32,
    routine: u32,
    /// Its place in the routine's body.
    place: u32,
}

pub struct Code<'a> {
    pub words: Box<[u32]>,
    pub primitives: Vec<Primitive>,
    pub globals: usize,
    /// The most registers that any routine touches.
    pub max_frame: usize,
    /// In the order of their offsets.
    sites: Vec<Site>,
    /// Each routine, with the register of each of its locals.
    routines: Vec<(Routine<'a>, Vec<u32>)>,
}

impl Code<'_> {
    /// The site whose code includes the word at `offset`; none for the starting code.
    fn site(&self, offset: usize) -> Option<Site> {
        Some(self.sites[self.sites.partition_point(|site| site.offset as usize <= offset).checked_sub(1)?])
    }

    pub fn position(&self, offset: usize) -> Position {
        match self.site(offset).map(|site| self.routines[site.routine as usize].0.body[site.place as usize]) {
            Some(Inst::Let { position, .. } | Inst::Raise { position, .. }) => position,
            _ => Position::NONE,
        }
    }

    /// The registers that will be read again, at the instruction that includes the word at `offset`.
    pub fn live_registers(&self, offset: usize, moment: Moment) -> Vec<u32> {
        let Some(site) = self.site(offset) else { return Vec::new() };
        let (routine, registers) = &self.routines[site.routine as usize];
        liveness::live_locals(routine, site.place as usize, moment).map(|it| registers[it.index()]).collect()
    }
}

/// Where in a routine's body each local is defined, how often it is used, and where each target stands.
struct Places {
    /// One more than the place, so that the parameters come before the first instruction.
    definitions: Vec<usize>,
    uses: Vec<u32>,
    labels: Vec<usize>,
}

impl Places {
    fn of(routine: &Routine) -> Places {
        let locals = routine.locals as usize;
        let mut places = Places {
            definitions: vec![0; locals],
            uses: vec![0; locals],
            labels: vec![0; routine.targets as usize],
        };
        for (place, inst) in routine.body.iter().enumerate() {
            inst.writes().iter().for_each(|local| places.definitions[local.index()] = place + 1);
            inst.reads().for_each(|local| places.uses[local.index()] += 1);
            if let Inst::Label { target, .. } = inst {
                places.labels[target.index()] = place;
            }
        }
        places
    }
}
