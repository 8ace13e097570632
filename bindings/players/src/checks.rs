//! What every player must do. [`common_tests`](crate::common_tests) makes a test of each.

use crate::Route::{Path, Pipe};
use crate::{Player, RATE, Route, assert_holds, assert_same, attempt, file, play, reference};

/// Makes the tests that every player must pass, for the [`Player`] that is named.
#[macro_export]
macro_rules! common_tests {
    ($player:ident) => {
        $crate::common_tests!(
            $player:
            plays_files_and_pipes,
            seeks_exactly,
            keeps_the_order_of_channels,
            plays_through_damage,
            plays_a_chain_as_one,
            plays_an_empty_stream,
            says_why_it_refuses_a_file,
            streams_in_bounded_memory
        );
    };
    ($player:ident: $($check:ident),*) => {
        $(
            #[test]
            fn $check() {
                $crate::checks::$check($player);
            }
        )*
    };
}

#[track_caller]
fn check_whole(player: Player, name: &str) {
    let expected = reference(&file(name));
    for route in [Path, Pipe] {
        assert_same(&play(player, name, route, None), &expected);
    }
}

/// Checks the audio after a seek in a file that has the format of `song.lpw`.
#[track_caller]
pub fn check_seek(player: Player, name: &str, route: Route, start: f64) {
    let skipped = 2 * (start * RATE as f64).round() as usize;
    assert_same(&play(player, name, route, Some(start)), &reference(&file(name))[skipped..]);
}

/// With and without a bound on the delay.
pub fn plays_files_and_pipes(player: Player) {
    check_whole(player, "song.lpw");
    check_whole(player, "low-delay.lpw");
}

/// To places within frames.
pub fn seeks_exactly(player: Player) {
    check_seek(player, "song.lpw", Path, 6.5);
    check_seek(player, "low-delay.lpw", Path, 8.5);
}

/// Each channel of these files has a sound of its own.
pub fn keeps_the_order_of_channels(player: Player) {
    for name in ["mono.lpw", "5.1.lpw", "7.1.lpw"] {
        assert_same(&play(player, name, Path, None), &reference(&file(name)));
    }
}

/// A lost page is concealed in its place, and a file that is cut short plays as far as it goes.
pub fn plays_through_damage(player: Player) {
    assert_ne!(reference(&file("damaged.lpw")), reference(&file("song.lpw")));
    check_whole(player, "damaged.lpw");
    check_whole(player, "truncated.lpw");
    check_seek(player, "damaged.lpw", Path, 5.5);
}

/// The streams have different frames, and one in another format lies between them.
pub fn plays_a_chain_as_one(player: Player) {
    check_whole(player, "chained.lpw");
    check_seek(player, "chained.lpw", Path, 16.5);
}

/// It has headers, but no audio.
pub fn plays_an_empty_stream(player: Player) {
    check_whole(player, "empty.lpw");
}

/// The file ends within its header.
pub fn says_why_it_refuses_a_file(player: Player) {
    let (audio, outcome) = attempt(player, "headless.lpw", Path, None);
    assert_eq!(audio, []);
    assert_holds(&outcome.log, &["headless.lpw: ", "header"]);
}

/// A player that kept the longer file's bytes, or its audio, would grow by four times what it may.
pub fn streams_in_bounded_memory(player: Player) {
    let allowance = file("long.lpw").metadata().unwrap().len() / 4;
    for route in [Path, Pipe] {
        let [short, long] = [("short.lpw", 30), ("long.lpw", 1200)].map(|(name, seconds)| {
            let (audio, outcome) = attempt(player, name, route, None);
            assert!(audio.len() > (seconds - 1) * 8000, "it stopped early:\n{}", outcome.log);
            outcome.peak_memory
        });
        println!("{route:?}: {short} bytes for 30 s, and {long} for 20 minutes");
        assert!(long < short + allowance);
    }
}
