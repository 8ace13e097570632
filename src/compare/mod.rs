//! Back ends side by side on one recording.
