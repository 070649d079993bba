//! The type checker of mlc's IR.
