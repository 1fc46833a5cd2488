use fastrand::Rng;

use super::super::format;
use super::*;
use crate::chip::catalogue;
use crate::source::Channels;

/// `Err` has the line and the message.
fn pieces(text: &str) -> Result<Vec<Piece>, String> {
    let (sender, pieces) = crossbeam_channel::unbounded();
    let read = format::read(
        text.as_bytes(),
        None,
        &Channels::default(),
        &PieceSender::new(sender),
    );
    read.map_err(|error| format!("{}: {}", error.line.unwrap_or(0), error.cause))?;
    Ok(pieces.into_iter().collect())
}

fn records(text: &str) -> Vec<Record> {
    let records = pieces(text)
        .unwrap_or_default()
        .into_iter()
        .flat_map(|piece| match piece {
            Piece::Records(records) => records,
            _ => Vec::new(),
        });
    records.collect()
}

/// The transactions that a chip gets, as `40|C0 06|42 = F7`.
fn read(chip: &str, text: &str) -> String {
    let records = records(text);
    let all = Fit::best(catalogue::find(chip).unwrap(), &records).transactions(&records);
    Vec::from_iter(all.iter().map(|transaction| transaction.hex())).join("|")
}

const TM1628: &str = "03|40|C0 06 00 5B|8F";
const TM1650: &str = "48 01|68 3F|4F = 27";

#[test]
fn hex_is_read_however_it_is_written() {
    for text in [
        "03\n40\nC0 06 00 5B\n8F",
        "c0\r\n02\r\n03 60 00 da\r\nf1\r\n",
        "0x03\n0x40\n{0xC0, 0x06, 0x00, 0x5B}, // digits\n0x8F\n",
        "3\n40\nC0 6 0 5B\n8F\n",
        "03h\n40h\nC0h 06h 00h 5Bh\n8Fh\n",
        "03\n40\nC0-06-00-5B\n8F\n",
        "03\n40\nc006005b\n8f\n",
        "00000011\n01000000\n11000000 00000110 00000000 01011011\n10001111\n",
        "Sniffer ready\nTX: 03\nTX: 40\nTX: C0 06 00 5B  # digits\nTX: 8F\n",
        "12:00:01.123 -> 03\n12:00:01.123 -> 40\n12:00:01.124 -> C0 06 00 5B\n12:00:01.125 -> 8F\n",
        "998: 03\n999: 40\n1000: C0 06 00 5B\n1001: 8F\n",
        "[1 ms] CMD 03\n[2 ms] CMD 40\n[3 ms] CMD C0 DATA 06 00 5B\n[4 ms] CMD 8F\n",
        "I (5) tm1628: 03\nI (5) tm1628: 40\nI (6) tm1628: c0 06 00 5b \nI (6) tm1628: 8f\n",
        "03 40 C0 06 00 5B 8F",
        "[0x03(0x00)][0x40(0x00)][0xC0(0x00)0x06(0x00)0x00(0x00)0x5B(0x00)][0x8F(0x00)]",
    ] {
        assert_eq!(read("tm1628", text), TM1628, "{text}");
    }
}

#[test]
fn sniffers_mark_starts_addresses_and_acknowledges_in_many_ways() {
    for text in [
        "[  3.480000] S 48a 01a P | on\n[  3.480300] S 68a 3Fa P\n[  3.481200] S 4Fa 27- P | key\n",
        "S 24 W A 01 A P\nS 34 W A 3F A P\nS 27 R A 27 N P\n",
        "START\n0x48 ACK\n0x01 ACK\nSTOP\nSTART\n0x68 ACK\n0x3F ACK\nSTOP\nSTART\n0x4F ACK\n0x27 NACK\nSTOP\n",
        "S0100100W+00000001+s\nS0110100W+00111111+s\nS0100111R+00100111-s\n",
        "s48a01ap\ns68a3Fap\ns4Fa27np\n",
        "[0x48+0x01+][0x68+0x3F+][0x4F+0x27-]\n",
        "addr=0x24 W data=0x01\naddr=0x34 W data=0x3F\naddr=0x27 R data=0x27\n",
        "W 24: 01\nW 34: 3F\nR 27: 27\n",
        "48: 01\n68: 3F\n4F: 27\n",
        "48 01 68 3F 4F 27\n",
    ] {
        assert_eq!(read("tm1650", text), TM1650, "{text}");
    }
}

#[test]
fn a_log_that_holds_bytes_is_not_hex() {
    for text in [
        "C0 06 5B\nC0 06 5B\nC0 06 5B\n[0x40]\n",
        "boot\nsensor 12 34 5A\nready\n",
        "12 errors\nface added\n45 degrees\n",
        "[C0 3F]\n",
    ] {
        assert!(matches!(pieces(text).unwrap()[0], Piece::Text(_)), "{text}");
    }
}

#[test]
fn a_spoilt_line_of_hex_is_reported() {
    let pieces = pieces("40\nC0 06 5G 4F\n8F\n").unwrap();
    let is_reported =
        |piece: &Piece| matches!(piece, Piece::Notice(_, 2, text) if text.contains("`5G`"));
    assert!(pieces.iter().any(is_reported), "{pieces:?}");
}

#[test]
fn saleaes_tables_are_read_in_every_radix() {
    let bytes = [
        (0, 0x03),
        (1, 0x40),
        (2, 0xC0),
        (2, 0x2C),
        (2, 0x22),
        (2, 0x31),
        (2, 0x20),
        (3, 0x8F),
    ];
    fn ascii(byte: u8) -> String {
        match byte {
            b',' => "COMMA".to_owned(),
            b' ' => "' '".to_owned(),
            33..=126 => char::from(byte).to_string(),
            _ => format!("'{byte}'"),
        }
    }
    let radixes: [fn(u8) -> String; 5] = [
        |byte| format!("0x{byte:02X}"),
        |byte| byte.to_string(),
        |byte| format!("0b  {:04b}  {:04b}", byte >> 4, byte & 15),
        ascii,
        |byte| format!("{} (0x{byte:02X})", ascii(byte)),
    ];
    for (radix, is_reversed) in radixes
        .into_iter()
        .flat_map(|radix| [(radix, false), (radix, true)])
    {
        let mut text = "Time [s],Packet ID,MOSI,MISO\n".to_owned();
        for (row, (packet, byte)) in bytes.into_iter().enumerate() {
            let cell = radix(if is_reversed {
                u8::reverse_bits(byte)
            } else {
                byte
            });
            text += &format!("{}e-005,{packet},{cell},{cell}\n", row + 1);
        }
        assert_eq!(read("tm1628", &text), "03|40|C0 2C 22 31 20|8F", "{text}");
    }
}

#[test]
fn each_of_saleaes_i2c_tables_gives_the_same_transactions() {
    let logic_2 = "name,type,start_time,duration,\"ack\",\"address\",\"read\",\"data\"\n".to_owned()
        + &*String::from_iter([(1, 0x24, false, 0x01), (2, 0x34, false, 0x3F), (3, 0x27, true, 0x27)].map(
            |(t, address, read, data)| {
                format!(
                    "\"I2C\",\"start\",{t},4e-08,,,,\n\"I2C\",\"address\",{t}.1,8e-05,true,0x{address:02X},{read},\n\
                     \"I2C\",\"data\",{t}.2,8e-05,true,,,0x{data:02X}\n\"I2C\",\"stop\",{t}.3,4e-08,,,,\n"
                )
            },
        ));
    let logic_1 = "Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK\n";
    for text in [
        logic_2,
        format!(
            "{logic_1}0.1,0,0x48,0x01,Write,ACK\n0.2,1,0x68,0x3F,Write,ACK\n0.3,2,0x4F,0x27,Read,NAK\n"
        ),
        format!(
            "{logic_1}-0.1,,0x24,0x01,Write,ACK\n0.2,,0x34,0x3F,Write,ACK\n0.3,,0x27,0x27,Read,NAK\n"
        ),
        "Time [s], Analyzer Name, Decoded Protocol Result\n0.1,I2C,Setup Write to [0x48] + ACK\n\
         0.2,I2C,0x01 + ACK\n0.3,I2C,Setup Write to [0x68] + ACK\n0.4,I2C,0x3F + ACK\n\
         0.5,I2C,Setup Read to [0x4F] + ACK\n0.6,I2C,0x27 + NAK\n"
            .to_owned(),
    ] {
        assert_eq!(read("tm1650", &text), TM1650, "{text}");
    }
}

#[test]
fn logic_2_gives_an_answer_on_miso() {
    let text = "name,type,start_time,duration,\"mosi\",\"miso\"\n\"SPI\",\"result\",0.5,1e-5,0x5B,0xFF\n\
        \"SPI\",\"enable\",1,1e-8,,\n\"SPI\",\"result\",1.1,1e-5,0x42,0xFF\n\
        \"SPI\",\"result\",1.2,1e-5,0xFF,0x01\n\"SPI\",\"disable\",1.3,1e-8,,\n\
        \"SPI\",\"enable\",2,1e-8,,\n\"SPI\",\"result\",2.1,1e-5,0x8F,0xFF\n\"SPI\",\"disable\",2.3,1e-8,,\n";
    assert_eq!(read("tm1628", text), "42 = 01|8F");
}

#[test]
fn an_address_that_nothing_answered_is_not_mended() {
    let text = "i2c-1: Address write: 48\ni2c-1: NACK\ni2c-1: Address write: 68\ni2c-1: NACK\n";
    assert_eq!(read("tm1650", text), "90|D0");
}

#[test]
fn a_run_of_bytes_is_divided_where_a_driver_would() {
    // Digits, with a point at times, and dashes: 0x86 and 0x40 are commands too.
    const PATTERNS: [u8; 11] = [
        0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x07, 0x7F, 0x6F, 0x40,
    ];
    let mut right = 0;
    for seed in 0..100 {
        let (mut rng, mut frames) = (Rng::with_seed(seed), Vec::new());
        for _ in 0..5 {
            let mut digit = || PATTERNS[rng.usize(..11)] | if rng.u8(..8) == 0 { 0x80 } else { 0 };
            let digits = Vec::from_iter((0..4).map(|_| format!("{:02X}", digit())));
            frames.extend([
                "40".to_owned(),
                format!("C0 {}", digits.join(" ")),
                "8F".to_owned(),
            ]);
        }
        let bytes = frames.join(" ");
        let text = String::from_iter(bytes.split(' ').map(|byte| format!("spi-1: {byte}\n")));
        right += usize::from(read("tm1637", &text) == frames.join("|"));
    }
    // It is a guess: a last digit of 0x40 or 0x86 reads as well as a command.
    assert!(right >= 80, "{right}");
}

#[test]
fn what_cannot_be_read_is_refused_with_its_line() {
    let table = "Time [s],Packet ID,MOSI,MISO\n0.1,0,0x40,\n";
    for (text, words) in [
        (format!("{table}0.2,1,0xZZ,\n"), "3: `0xZZ` is not a byte"),
        (format!("{table}soon,1,0x8F,\n"), "3: `soon` is not a time"),
        (
            format!("{table}0,2,1,0x8F,0xFF\n"),
            "3: this row has 5 cells",
        ),
        (
            format!("{table}#VALUE!,1,0x8F,\n"),
            "3: `#VALUE!` is not a time",
        ),
        ("i2c-1: Data write: 3F\n".to_owned(), "no addresses"),
        ("spi-1: 1\nspi-1: 0\n".to_owned(), "-A spi=mosi-transfer"),
    ] {
        let error = pieces(&text).unwrap_err();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn damaged_files_never_panic() {
    let seeds = [
        "Time [s],Packet ID,MOSI,MISO\n0.1,0,0x40,'1'\n0.2,1,\",0xFF\n0.3,1,0x06,COMMA\n",
        "Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK\n0.1,,0x48,0x01,Write,ACK\n0.2,,0x4F,,Read,NAK\n",
        "name,type,start_time,duration,ack,address,read,data\nI2C,start,1,1,,,,\nI2C,address,1,1,true,0x24,false,\nI2C,data,2,1,true,,,0x01\n",
        "spi-1: FF\nspi-1: C0\nspi-1: FF\nspi-1: 06\nspi-1: FF FF\nspi-1: C0 06\n1-2 spi-2: 9FF\n",
        "i2c-1: Start\ni2c-1: Address write: 24\ni2c-1: ACK\ni2c-1: Data write: 01\ni2c-1: Stop\n",
        "[ 3.48] S 68a 3Fa P | digit\nS0100100W+00000001+s\n0010: C0 6 0x5B\n[0x40(0x00)]\n",
    ];
    let mut rng = Rng::with_seed(14);
    for _ in 0..std::env::var("FACEPLATE_FUZZ").map_or(2_000, |count| count.parse().unwrap()) {
        let mut text = Vec::from_iter(seeds[rng.usize(..seeds.len())].chars());
        for _ in 0..rng.usize(1..5) {
            let (at, other) = (rng.usize(..text.len()), text[rng.usize(..text.len())]);
            match rng.u8(..4) {
                0 => drop(text.remove(at)),
                1 => text.insert(at, other),
                2 => text[at] = other,
                _ => text.insert(at, ['é', '温', '\0', '-', 'e', '9', '\n'][rng.usize(..7)]),
            }
        }
        let records = records(&String::from_iter(text));
        let model = &catalogue::MODELS[rng.usize(..catalogue::MODELS.len())];
        let transactions = Fit::best(model, &records).transactions(&records);
        let bytes: usize = transactions
            .iter()
            .map(|transaction| transaction.bytes.len())
            .sum();
        assert_eq!(
            bytes,
            records
                .iter()
                .map(|record| record.bytes.len())
                .sum::<usize>()
        );
    }
}
