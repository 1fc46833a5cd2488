// A countdown. This script stands in for the firmware, and calls the parts by their ids.
let seconds = 30;
let running = true;
let tick = now();
let held = [];

loop {
    let down = keys();
    for key in down.filter(|key| key !in held) {
        beep(40);
        switch key {
            "less" => seconds = max(seconds - 10, 0),
            "more" => seconds = min(seconds + 10, 999),
            "start" => running = !running,
        }
    }
    held = down;

    if now() - tick >= 1000 {
        tick += 1000;
        if running { seconds -= 1; }
    }
    if seconds < 0 {
        beep(400);
        seconds = 30;
    }

    show("display", seconds.to_string());
    led("lamp", running);
    wait(20);
}
