//! Audio files in and out, Ogg framing and parallel groups.
mod groups;
