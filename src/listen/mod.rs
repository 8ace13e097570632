//! Blind listening tests.
