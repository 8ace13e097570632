//! `lapwing devices`: the sound devices that `loopback` and `play` can use.

use crate::live::{Direction, list_devices};

use crate::messages::{Failure, Outcome, Status, escape, print};

pub fn run() -> Outcome {
    let inputs = list_devices(Direction::Input)?;
    let outputs = list_devices(Direction::Output)?;
    let widths = inputs.iter().chain(&outputs).map(|device| escape(&device.id).chars().count());
    let Some(width) = widths.max() else {
        let message =
            "no sound devices were found; is one connected, and the sound server running?";
        return Err(Failure::Failed(message.into()));
    };
    let mut text = String::new();
    for (title, devices) in [("Inputs", inputs), ("Outputs", outputs)] {
        text += &format!("{title}:{}\n", if devices.is_empty() { " none" } else { "" });
        for device in devices {
            let mark = if device.is_default { '*' } else { ' ' };
            let (id, name) = (escape(&device.id), escape(&device.name));
            text += &format!("{mark} {id:width$}  {name} ({})\n", device.format);
        }
    }
    print(&text)?;
    Ok(Status::Done)
}
