//! Lossless codes.
