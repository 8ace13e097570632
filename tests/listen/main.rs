//! `lapwing listen`, run as a user would run it. Every answer here is given by a script.

#![cfg(feature = "cli")]

mod blindness;
mod browser;
mod chromium;
mod durability;
mod fairness;
mod program;
mod reports;
mod safety;
mod sound;
