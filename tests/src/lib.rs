//! What the tests of the whole compiler, the fuzz targets and the program generator share.

pub mod generate;
pub mod pipeline;
pub mod survives;
