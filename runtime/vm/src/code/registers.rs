//! Gives each local a register, by a linear scan over the range from its definition to its last use.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Places;
use crate::flow::closures::Routine;
use crate::flow::{Inst, Local, Role};

const UNASSIGNED: u32 = u32::MAX;

pub(super) fn allocate(routine: &Routine, places: &Places) -> Vec<u32> {
    let (ends, last_reads) = range_ends(routine, places);
    let heirs = heirs(routine, places, &ends, &last_reads);
    // By parameter, until where an heir has its register.
    let mut lent = vec![0; routine.locals as usize];
    let mut scan = Scan {
        registers: vec![UNASSIGNED; routine.locals as usize],
        ends,
        held: BinaryHeap::new(),
        free: BinaryHeap::new(),
        count: 0,
    };
    (0..routine.arity).for_each(|param| scan.assign(Local(param)));
    let mut dying = Vec::new();
    for (place, inst) in routine.body.iter().enumerate() {
        scan.release_before(place);
        // What dies at a forward jump leaves its register to the parameter that it is passed to.
        if let Inst::Jump { target, args } = *inst {
            let params = routine.body[places.labels[target.index()]].writes();
            if params.first().is_some_and(|param| scan.registers[param.index()] == UNASSIGNED) {
                dying.extend(std::iter::from_fn(|| scan.next_ending_before(place + 1)));
                dying.sort_unstable();
                let mut taken = vec![false; dying.len()];
                for (&param, arg) in params.iter().zip(args) {
                    if let Some(Ok(found)) =
                        arg.local().map(|arg| dying.binary_search(&scan.registers[arg.index()]))
                        && !std::mem::replace(&mut taken[found], true)
                    {
                        scan.hold(param, dying[found]);
                    }
                }
                scan.free.extend(dying.drain(..).zip(taken).filter(|it| !it.1).map(|it| Reverse(it.0)));
                params.iter().for_each(|&param| scan.assign(param));
            }
        }
        scan.release_before(place + 1);
        for &local in inst.writes() {
            match heirs[local.index()].map(Local::index) {
                Some(param) if scan.registers[param] != UNASSIGNED && lent[param] <= place => {
                    scan.registers[local.index()] = scan.registers[param];
                    lent[param] = scan.ends[local.index()];
                }
                _ => scan.assign(local),
            }
        }
    }
    scan.registers
}

struct Scan {
    registers: Vec<u32>,
    ends: Vec<usize>,
    /// The registers in use, by the place where each is last needed.
    held: BinaryHeap<Reverse<(usize, u32)>>,
    free: BinaryHeap<Reverse<u32>>,
    count: u32,
}

impl Scan {
    fn hold(&mut self, local: Local, register: u32) {
        self.registers[local.index()] = register;
        self.held.push(Reverse((self.ends[local.index()], register)));
    }

    fn assign(&mut self, local: Local) {
        if self.registers[local.index()] == UNASSIGNED {
            let register = self.free.pop().map_or(self.count, |Reverse(register)| register);
            self.count = self.count.max(register + 1);
            self.hold(local, register);
        }
    }

    fn next_ending_before(&mut self, place: usize) -> Option<u32> {
        let &Reverse((_, register)) = self.held.peek().filter(|Reverse((end, _))| *end < place)?;
        self.held.pop();
        Some(register)
    }

    fn release_before(&mut self, place: usize) {
        while let Some(register) = self.next_ending_before(place) {
            self.free.push(Reverse(register));
        }
    }
}

/// The last place where each local needs its register, and the last where it is read. One that a loop reads from
/// outside counts as read throughout, and a loop's parameters keep their registers to its end.
fn range_ends(routine: &Routine, places: &Places) -> (Vec<usize>, Vec<usize>) {
    let body = routine.body;
    // By the place of a loop's label, the end of it and of the loops that start inside it.
    let (mut loop_ends, mut later) = (vec![0; body.len()], Vec::new());
    for (place, inst) in body.iter().enumerate().rev() {
        match *inst {
            Inst::Jump { target, .. } if places.labels[target.index()] < place => {
                let end = &mut loop_ends[places.labels[target.index()]];
                *end = place.max(*end);
            }
            Inst::Label { role: Role::Loop, .. } => {
                while let Some(inner) = later.pop_if(|inner: &mut usize| *inner < loop_ends[place]) {
                    loop_ends[place] = loop_ends[place].max(loop_ends[inner]);
                }
                later.push(place);
            }
            _ => {}
        }
    }
    let (mut ends, mut open) = (places.definitions.clone(), Vec::new());
    for (place, inst) in body.iter().enumerate() {
        while open.pop_if(|head: &mut usize| loop_ends[*head] < place).is_some() {}
        if let Inst::Label { role: Role::Loop, .. } = inst {
            open.push(place);
        }
        for local in inst.reads() {
            let outermost = open.partition_point(|&head| head < places.definitions[local.index()]);
            let end = open.get(outermost).map_or(place, |&head| loop_ends[head]);
            ends[local.index()] = ends[local.index()].max(end);
        }
    }
    let last_reads = ends.clone();
    for (inst, &end) in body.iter().zip(&loop_ends) {
        inst.writes().iter().for_each(|param| ends[param.index()] = end.max(ends[param.index()]));
    }
    (ends, last_reads)
}

/// For a local that a jump passes on, the parameter that receives it, if the local can be made in that
/// parameter's register. It can if the parameter is not read between the two in one block, or never again.
fn heirs(routine: &Routine, places: &Places, ends: &[usize], last_reads: &[usize]) -> Vec<Option<Local>> {
    let count = routine.locals as usize;
    let (mut heirs, mut offers, mut read_in) =
        (vec![None; count], vec![None; count], vec![usize::MAX; count]);
    let mut stretch = 0;
    for (place, inst) in routine.body.iter().enumerate().rev() {
        match *inst {
            Inst::Let { local, .. } => {
                let (offer, end): (Option<(Local, usize)>, _) = (offers[local.index()], ends[local.index()]);
                let is_safe = |&(param, jump): &(Local, usize)| {
                    let param = param.index();
                    jump == stretch && jump == end && read_in[param] != stretch
                        || last_reads[param] <= place && end <= ends[param]
                };
                heirs[local.index()] = offer.filter(is_safe).map(|offer| offer.0);
            }
            Inst::Jump { target, args } => {
                stretch = place;
                for (&param, arg) in routine.body[places.labels[target.index()]].writes().iter().zip(args) {
                    arg.local().into_iter().for_each(|arg| offers[arg.index()] = Some((param, place)));
                }
            }
            _ => stretch = place,
        }
        inst.reads().for_each(|local| read_in[local.index()] = stretch);
    }
    heirs
}
