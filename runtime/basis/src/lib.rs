//! The Standard ML Basis Library, written over mlc's primitives.
