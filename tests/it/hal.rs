//! Drivers on the embedded-hal pins.

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::{InputPin, OutputPin};
use embedded_hal::i2c::I2c;
use faceplate::hal::Bus;
use faceplate::{Board, Panel, Time};
use tm1637_embedded_hal::{Brightness, TM1637Builder};

fn bus(panel: &str) -> Bus {
    Bus::new(Board::new(Panel::open(panel).unwrap()))
}

fn codes(bus: &Bus) -> Vec<&'static str> {
    bus.board()
        .diagnostics()
        .iter()
        .map(|it| it.code())
        .collect()
}

#[test]
fn a_published_driver_shows_text() {
    let bus = bus("tm1637-clock");
    let builder = TM1637Builder::new(bus.clk(), bus.dio(), bus.delay());
    let mut driver = builder
        .brightness(Brightness::L7)
        .delay_us(5)
        .build_blocking::<4>();
    driver.init().unwrap();
    driver.options().str("HELP").display().unwrap();
    assert_eq!(bus.board().text("digits").as_deref(), Some("HELP"));
    assert_eq!(codes(&bus), [""; 0]);
}

#[test]
fn a_driver_with_no_delays_on_a_fast_processor_is_told_so() {
    let bus = bus("tm1637").with_pin_time(Time::from_ns(20));
    let builder = TM1637Builder::new(bus.clk(), bus.dio(), bus.delay());
    builder.delay_us(0).build_blocking::<6>().init().unwrap();
    assert!(codes(&bus).contains(&"timing-clock"));
}

#[test]
fn i2c_reads_pads_and_finds_nobody_at_another_address() {
    let bus = bus("aip1648");
    let (mut i2c, mut delay, mut pads) = (bus.i2c(20_000), bus.delay(), [0]);
    i2c.write(
        0x50,
        &[&[0xF1, 0xFF][..], &[150, 0].repeat(8), &[2, 10]].concat(),
    )
    .unwrap();
    bus.board_mut().press("KEY3").unwrap();
    delay.delay_ms(50);
    i2c.write_read(0x50, &[0xF0], &mut pads).unwrap();
    assert_eq!((pads, codes(&bus)), ([0x04], vec![]));
    assert!(i2c.write(0x51, &[0]).is_err());
}

#[test]
fn a_strobe_chip_answers_on_dout() {
    let bus = bus("aip1623");
    let (mut stb, mut clk, mut din, mut dout) = (bus.stb(), bus.clk(), bus.dio(), bus.dout());
    bus.board_mut().press("K3/KS2").unwrap();
    bus.delay().delay_ms(20);
    stb.set_low().unwrap();
    let heard = (0..16).fold(0u16, |heard, bit| {
        clk.set_low()
            .and(din.set_state((0xFF42 >> bit & 1 == 1).into()))
            .and(clk.set_high())
            .unwrap();
        heard | u16::from(dout.is_high().unwrap()) << bit
    });
    assert_eq!(heard >> 8, 0x20);
}
