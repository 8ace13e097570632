//! The firmware. Files on the host, reached by semihosting, stand in for a converter and a radio.

#![no_std]
#![no_main]

use bytemuck::{Zeroable, bytes_of, bytes_of_mut};
use cortex_m::peripheral::{SYST, syst::SystClkSource};
use lapwing::codec::BackEnd;
use lapwing_firmware::{Job, Platform, run};
use semihosting::fs::{self, File};
use semihosting::io::{Read, Write};
use static_alloc::Bump;

/// The codec allocates only when it is made, so an allocator that never frees is enough. This one
/// has room for any job; mono at 12.5 ms needs only what `examples/firmware/run table` reports.
#[global_allocator]
static HEAP: Bump<[u8; 256 << 10]> = Bump::uninit();

/// The back end whose index is in `BACK_END` at build time. Being a constant, it lets the linker drop the
/// others. A product would simply write `BackEnd::CWRS`, say.
const ONLY_BACK_END: Option<BackEnd> = match option_env!("BACK_END") {
    Some(name) if !name.is_empty() => Some(back_end_at(name)),
    _ => None,
};

const fn back_end_at(index: &str) -> BackEnd {
    match usize::from_str_radix(index, 10) {
        Ok(index) => BackEnd::all()[index],
        Err(_) => panic!("BACK_END is an index into BackEnd::all()"),
    }
}

/// With `-icount shift=0` QEMU executes an instruction each nanosecond, and SysTick runs at 25 MHz.
const INSTRUCTIONS_PER_TICK: u64 = 40;
const TICK_MASK: u32 = (1 << 24) - 1;

struct Board {
    input: File,
    output: File,
    ticks: u32,
}

impl Platform for Board {
    fn read(&mut self, bytes: &mut [u8]) -> bool {
        self.input.read_exact(bytes).is_ok()
    }

    fn write(&mut self, bytes: &[u8]) {
        assert!(self.output.write_all(bytes).is_ok(), "cannot write the output");
    }

    fn lap(&mut self) -> u64 {
        let before = core::mem::replace(&mut self.ticks, SYST::get_current());
        u64::from(before.wrapping_sub(self.ticks) & TICK_MASK) * INSTRUCTIONS_PER_TICK
    }

    fn heap(&self) -> u64 {
        HEAP.level().byte_offset() as u64
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    cortex_m_stack::repaint_stack();
    let mut timer = cortex_m::Peripherals::take().expect("they are taken once").SYST;
    timer.set_clock_source(SystClkSource::Core);
    timer.set_reload(TICK_MASK);
    timer.enable_counter();

    let (Ok(input), Ok(output)) = (File::open(c"input"), File::create(c"output")) else {
        panic!("cannot open the files `input` and `output`");
    };
    let mut board = Board { input, output, ticks: 0 };
    let mut job = Job::zeroed();
    assert!(board.read(bytes_of_mut(&mut job)), "the input holds no job");
    let back_end = match ONLY_BACK_END {
        Some(back_end) => back_end,
        None => BackEnd::all()[job.back_end as usize],
    };
    let Ok(mut usage) = run(&job, back_end, &mut board) else {
        panic!("the codec refused the job");
    };
    usage.stack = (cortex_m_stack::stack_size() - cortex_m_stack::stack_painted()).into();
    assert!(fs::write(c"usage", bytes_of(&usage)).is_ok(), "cannot write the usage");
    semihosting::process::exit(0)
}
