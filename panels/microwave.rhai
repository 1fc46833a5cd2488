// Set a time and press START, or press START alone for 30 seconds. STOP pauses, and then clears.
// Hold STOP for the child lock. CLOCK sets the time of day, with the 10 MIN and 1 MIN keys.

const LONGEST = 99 * 60 + 59;

// `state` is idle, set, cooking, paused, done or clock.
let oven = #{
    state: "idle", seconds: 0, program: "waves", power: 5, minutes: 12 * 60, locked: false,
};
every("minute", 60000);

loop {
    oven.draw();
    let event = next_event();
    switch `${event.kind} ${event.id}` {
        "timer minute" => oven.minutes = (oven.minutes + 1) % (24 * 60),
        "timer second" => oven.count_down(),
        "timer chime" => beep(350),
        "timer rest" => oven.reset(),
        "long stop" if oven.state == "idle" => { oven.locked = !oven.locked; beep(300); }
        "repeat ten-minutes" | "repeat minute" | "repeat ten-seconds" => oven.key(event.id),
        _ => if event.kind == "press" { oven.key(event.id); }
    }
}

fn key(id) {
    if this.locked { return; }
    if this.state == "done" { this.reset(); }
    beep(50);
    switch id {
        "ten-minutes" if this.state == "clock" => this.minutes = (this.minutes + 60) % (24 * 60),
        "minute" if this.state == "clock" => this.minutes = (this.minutes + 1) % (24 * 60),
        "start" | "set-clock" if this.state == "clock" => this.reset(),
        "set-clock" if this.state == "idle" => this.state = "clock",
        "ten-minutes" => this.add_time(600),
        "minute" => this.add_time(60),
        "ten-seconds" => this.add_time(10),
        "power" => this.choose("waves", if this.power > 1 { this.power - 1 } else { 5 }),
        "thaw" => this.choose("defrost", 2),
        "brown" => this.choose("grill", 5),
        "start" => {
            if this.seconds == 0 || this.state == "cooking" { this.add_time(30); }
            this.state = "cooking";
            every("second", 1000);
        }
        "stop" if this.state == "cooking" => { this.state = "paused"; cancel("second"); }
        "stop" => this.reset(),
    }
}

fn add_time(seconds) {
    this.seconds = min(this.seconds + seconds, global::LONGEST);
    if this.state in ["idle", "clock"] { this.state = "set"; }
}

fn choose(program, power) {
    this.program = program;
    this.power = power;
    this.add_time(0);
}

fn count_down() {
    this.seconds -= 1;
    if this.seconds == 0 {
        this.state = "done";
        cancel("second");
        beep(350);
        every("chime", 700);
        after("rest", 3300);
    }
}

fn reset() {
    for timer in ["second", "chime", "rest"] { cancel(timer); }
    this += #{ state: "idle", seconds: 0, program: "waves", power: 5 };
}

fn draw() {
    let tells_time = this.state in ["idle", "clock"];
    let has_program = !tells_time && this.state != "done";
    if tells_time {
        show("time", `${this.minutes / 60}:${zero_pad(this.minutes % 60, 2)}`);
    } else {
        show("time", if has_program { mmss(this.seconds) } else { "End" });
    }
    blink("time", this.state in ["paused", "clock"]);
    for program in ["waves", "defrost", "grill"] {
        led(program, has_program && this.program == program);
    }
    led("watts", has_program);
    bar("level", if has_program { this.power } else { 0 });
    led("ring", this.state == "cooking");
    blink("ring", this.state in ["set", "paused"]);
    led("paused", this.state == "paused");
    led("clock", tells_time);
    led("lock", this.locked);
}
