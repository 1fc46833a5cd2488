// A stopwatch in tenths of a second.
loop {
    let tenths = now() / 100 % 10000;
    show("digits", `${tenths / 10}.${tenths % 10}`);
    wait(100);
}
