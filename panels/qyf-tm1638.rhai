// The sixteen keys type the digits 0 to F.
const DIGITS = "0123456789AbCdEF";
let typed = "00001638";
loop {
    show("digits", typed);
    let event = next_event();
    if event.kind == "press" && "+" !in event.id {
        let key = parse_int(event.id.sub_string(1));
        typed = typed.sub_string(1) + DIGITS[key - 1];
    }
}
