//! `lapwing listen`, run as a user would run it. Every answer here is given by a script.

#![cfg(feature = "cli")]

mod blindness;
mod browser;
mod chromium;
mod description;
mod durability;
mod fairness;
mod firefox;
mod layout;
mod panel;
mod program;
mod reports;
mod rivals;
mod safety;
mod sound;
mod tab;
