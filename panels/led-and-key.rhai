// Each key switches the LED above it, and the
// digits show the same eight bits.
let bits = [1, 0, 1, 0, 0, 1, 1, 0];
loop {
    let digits = "";
    for (bit, n) in bits {
        led(`led${n + 1}`, bit == 1);
        digits += bit;
    }
    show("digits", digits);

    let event = next_event();
    if event.kind == "press" && "+" !in event.id {
        let key = parse_int(event.id.sub_string(1));
        bits[key - 1] ^= 1;
    }
}
