//! HM(X) constraints and their solver.
