//! Behaviour through the public API. One binary, because each test binary links the solver.

mod pitfalls;
