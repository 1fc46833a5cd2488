// Each key switches the LED above it, and the digits show the same eight bits.
let bits = 0b1010_0110;
loop {
    let digits = "";
    for number in 1..=8 {
        let on = bits.get_bit(8 - number);
        led(`led${number}`, on);
        digits += if on { "1" } else { "0" };
    }
    show("digits", digits);
    let event = next_event();
    if event.kind == "press" && "+" !in event.id {
        bits ^= 1 << (8 - parse_int(event.id.sub_string(1)));
    }
}
