//! Random programs of L1 to L4, and the ways to make one smaller.
