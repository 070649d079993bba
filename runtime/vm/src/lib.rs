//! A bytecode machine that runs mlc's IR.

pub mod host;

pub use host::{Host, MemoryHost, SystemHost};
