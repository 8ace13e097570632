//! The plug-in as `bindings/build` installs it.

mod application;
mod encoding;
mod programs;

use std::path::Path;
use std::process::Command;

use lapwing_player_tests::in_folder;

/// One of GStreamer's programs, which finds the plug-in.
fn program(name: &str) -> Command {
    let mut command = Command::new(format!("gst-{name}-1.0"));
    command.env("GST_PLUGIN_PATH", in_folder("gstreamer"));
    command.env("GST_REGISTRY", in_folder("out/registry.bin"));
    command
}

/// `gst-launch-1.0` with a pipeline that ends in a file.
fn launch(pipeline: &str, output: &Path) -> Command {
    let mut command = program("launch");
    command.args(pipeline.split_whitespace()).args(["!", "filesink"]);
    command.arg(format!("location={}", output.display()));
    command
}

/// A source that reads a file.
fn source(path: &Path) -> String {
    format!("filesrc location={}", path.display())
}
