//! What to play in place of a lost packet.
