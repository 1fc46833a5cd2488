// Set a time and press START, or press START
// alone for 30 seconds. STOP pauses, then
// clears; hold it for the child lock. CLOCK sets
// the time of day, with 10 MIN and 1 MIN.

const LONGEST = 99 * 60 + 59;
const DAY = 24 * 60;
const TIME_KEYS = #{
    "ten-minutes": 600,
    "minute": 60,
    "ten-seconds": 10,
};

let oven = #{ minutes: 12 * 60, locked: false };
oven.reset();
every("minute", 60000);

loop {
    oven.draw();
    let event = next_event();
    switch event.kind {
        "press" => oven.key(event.id),
        "repeat" if event.id in TIME_KEYS =>
            oven.key(event.id),
        "long" if event.id == "stop" => {
            oven.locked = !oven.locked
                && oven.state == "idle";
            beep(300);
        }
        "timer" => oven.timer(event.id),
    }
}

fn reset() {
    // Or set, cooking, paused, done or clock.
    this.state = "idle";
    this.seconds = 0;
    this.program = "waves";
    this.power = 5;
    for timer in ["second", "chime", "rest"] {
        cancel(timer);
    }
}

fn key(id) {
    if this.locked { return; }
    if this.state == "done" { this.reset(); }
    beep(50);
    if this.state == "clock" {
        this.set_clock(id);
    } else if id in global::TIME_KEYS {
        this.add_time(global::TIME_KEYS[id]);
    } else {
        this.operate(id);
    }
}

fn operate(id) {
    let cooking = this.state == "cooking";
    let lower = (this.power + 3) % 5 + 1;
    switch id {
        "power" => this.choose("waves", lower),
        "thaw" => this.choose("defrost", 2),
        "brown" => this.choose("grill", 5),
        "set-clock" if this.state == "idle" =>
            this.state = "clock",
        "start" => {
            if cooking || this.seconds == 0 {
                this.add_time(30);
            }
            this.state = "cooking";
            every("second", 1000);
        }
        "stop" if cooking => {
            this.state = "paused";
            cancel("second");
        }
        "stop" => this.reset(),
    }
}

fn set_clock(id) {
    switch id {
        "ten-minutes" => this.minutes += 60,
        "minute" => this.minutes += 1,
        _ => this.reset(),
    }
}

fn add_time(seconds) {
    let total = this.seconds + seconds;
    this.seconds = min(total, global::LONGEST);
    if this.state == "idle" { this.state = "set"; }
}

fn choose(program, power) {
    this.program = program;
    this.power = power;
    this.add_time(0);
}

fn timer(name) {
    switch name {
        "minute" => this.minutes += 1,
        "second" if this.seconds > 1 =>
            this.seconds -= 1,
        "second" => {
            this.reset();
            this.state = "done";
            beep(350);
            every("chime", 700);
            after("rest", 3300);
        }
        "chime" => beep(350),
        "rest" => this.reset(),
    }
}

fn draw() {
    let state = this.state;
    let clock = state in ["idle", "clock"];
    let busy = !clock && state != "done";
    let hour = this.minutes % global::DAY / 60;
    let minute = zero_pad(this.minutes % 60, 2);
    show("time", switch state {
        "idle" | "clock" => `${hour}:${minute}`,
        "done" => "End",
        _ => mmss(this.seconds),
    });
    blink("time", state in ["paused", "clock"]);
    for name in ["waves", "defrost", "grill"] {
        led(name, busy && this.program == name);
    }
    led("watts", busy);
    bar("level", if busy { this.power } else { 0 });
    led("ring", state == "cooking");
    blink("ring", state in ["set", "paused"]);
    led("paused", state == "paused");
    led("clock", clock);
    led("lock", this.locked);
}
