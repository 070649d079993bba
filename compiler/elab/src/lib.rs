//! Type inference for Standard ML and its elaboration to System F.
