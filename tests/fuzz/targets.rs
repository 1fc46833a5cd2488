//! One libFuzzer binary for all the targets. `FUZZ_TARGET` picks one.

#![no_main]

use std::sync::LazyLock;

use faceplate::fuzz;

static TARGET: LazyLock<fn(&[u8])> =
    LazyLock::new(|| match std::env::var("FUZZ_TARGET").as_deref() {
        Ok("panel") => fuzz::panel,
        Ok("bus") => fuzz::bus,
        Ok("capture") => fuzz::capture,
        Ok("readers") => fuzz::readers,
        _ => panic!("set FUZZ_TARGET to panel, bus, capture or readers"),
    });

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| TARGET(bytes));
