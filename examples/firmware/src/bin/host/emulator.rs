//! Runs a job under QEMU and on the host, and compares the two.

use crate::Result;
use bytemuck::{bytes_of, cast_slice, pod_read_unaligned};
use lapwing::codec::BackEnd;
use lapwing_firmware::{Job, Platform, Usage, run};
use std::fs;
use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};

struct Host<'a> {
    input: &'a [u8],
    output: Vec<u8>,
}

impl Platform for Host<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> bool {
        self.input.read_exact(bytes).is_ok()
    }

    fn write(&mut self, bytes: &[u8]) {
        self.output.extend_from_slice(bytes);
    }

    fn lap(&mut self) -> u64 {
        0
    }

    fn heap(&self) -> u64 {
        0
    }
}

/// What the board used, provided that its packets and samples are the host's, bit for bit.
pub fn run_and_compare(image: &Path, job: &Job, pcm: &[i16]) -> Result<Usage> {
    let back_end = BackEnd::all()[job.back_end as usize];
    let mut host = Host { input: cast_slice(pcm), output: Vec::new() };
    if run(job, back_end, &mut host)?.frames == 0 {
        return Err("the input is shorter than a frame".into());
    }

    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("input"), [bytes_of(job), cast_slice(pcm)].concat())?;
    // A processor that faults spins for ever, hence the time limit.
    let status = Command::new("timeout")
        .args(["--foreground", "300", "qemu-system-arm", "-M", "mps2-an386", "-nographic"])
        .args(["-semihosting-config", "enable=on,target=native", "-icount", "shift=0", "-kernel"])
        .arg(image.canonicalize()?)
        .current_dir(&folder)
        .stdin(Stdio::null())
        .status()?;
    if !status.success() {
        return Err(format!("{back_end}, {job:?}: QEMU ended with {status}").into());
    }

    let output = fs::read(folder.path().join("output"))?;
    if output != host.output {
        let equal = output.iter().zip(&host.output).take_while(|(a, b)| a == b).count();
        return Err(format!("{back_end}, {job:?}: board and host differ from byte {equal}").into());
    }
    Ok(pod_read_unaligned(&fs::read(folder.path().join("usage"))?))
}
