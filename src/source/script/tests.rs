//! What scripts do is tested through the program, in `tests/it/scripts.rs`.

use super::CALLS;

#[test]
fn the_manual_has_every_call() {
    let manual = include_str!("../../../docs/scripts.md");
    for call in CALLS {
        assert!(manual.contains(&format!("`{}(", call.name())), "{call:?}");
    }
}
