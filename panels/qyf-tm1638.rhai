// The sixteen keys type the hexadecimal digits 0 to F.
let typed = "00001638";
loop {
    show("digits", typed);
    let event = next_event();
    if event.kind == "press" && "+" !in event.id {
        let digit = parse_int(event.id.sub_string(1)) - 1;
        typed = typed.sub_string(1) + "0123456789AbCdEF"[digit];
    }
}
