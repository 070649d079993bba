//! A Standard ML front end that elaborates to verified System F.
