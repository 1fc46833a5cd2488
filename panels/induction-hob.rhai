// Touch power, then set each zone from 0 to 9; hold a pad to run through the levels. The timer
// turns both zones off. Hold timer and pause together for the child lock. H is a zone still hot.

const COOLING_MS = 20000;

let hob = #{
    on: false, paused: false, locked: false, minutes: 0,
    levels: #{ left: 0, right: 0 }, hot: #{ left: false, right: false },
};
hob.switch_power(true);
auto_repeat(450, 220);

loop {
    hob.draw();
    let event = next_event();
    switch event.kind {
        "timer" if event.id == "minute" => hob.count_down(),
        "timer" => hob.hot[event.id] = false,
        "long" if event.id == "pause+timer" => { hob.locked = !hob.locked; beep(240); }
        // These wait for the finger to lift, since it may be half of the lock.
        "click" if event.id in ["timer", "pause", "power"] => hob.touch(event.id),
        "press" | "repeat" if "-" in event.id && "+" !in event.id => hob.touch(event.id),
    }
}

fn touch(id) {
    // A locked hob can always be turned off.
    let allowed = if id == "power" { this.on || !this.locked } else { this.on && !this.locked };
    if !allowed { return; }
    beep(40);
    switch id {
        "power" => this.switch_power(!this.on),
        "pause" => this.paused = !this.paused,
        "timer" => { this.minutes = (this.minutes + 5) / 5 * 5 % 95; every("minute", 60000); }
        "left-less" => this.turn("left", -1),
        "left-more" => this.turn("left", 1),
        "right-less" => this.turn("right", -1),
        "right-more" => this.turn("right", 1),
    }
}

fn turn(zone, change) {
    let level = max(0, min(9, this.levels[zone] + change));
    if level > 0 {
        this.hot[zone] = true;
        cancel(zone);
    } else if this.levels[zone] > 0 {
        after(zone, global::COOLING_MS);
    }
    this.levels[zone] = level;
}

fn switch_power(on) {
    for zone in ["left", "right"] { this.turn(zone, -9); }
    this += #{ on: on, paused: false, minutes: 0 };
}

fn count_down() {
    if this.minutes == 1 && !this.paused {
        this.switch_power(false);
        beep(1000);
    } else if this.minutes > 1 && !this.paused {
        this.minutes -= 1;
    }
}

fn draw() {
    for zone in ["left", "right"] {
        let level = this.levels[zone];
        let cooling = level == 0 && this.hot[zone];
        show(zone, if cooling { "H" } else if this.on { `${level}` } else { "" });
        blink(zone, this.paused && level > 0);
        bar(`${zone}-arc`, if this.paused { 0 } else { level });
        led(`${zone}-hot`, this.hot[zone]);
    }
    show("minutes", if this.minutes > 0 { zero_pad(this.minutes, 2) } else if this.on { "--" } else { "" });
    led("min", this.minutes > 0);
    led("lock", this.locked);
    led("power", true);
    for pad in ["left-less", "left-more", "right-less", "right-more", "timer", "pause"] {
        led(pad, this.on && !this.locked);
    }
    blink("pause", this.paused);
}
