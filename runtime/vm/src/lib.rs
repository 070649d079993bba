//! A bytecode machine that runs mlc's IR.
