// Twelve speeds. MODE goes from steady to a breeze that rises and falls, and then to night, in
// which the display sleeps after five seconds. The first key after that only wakes it.

const SPEEDS = 12;
const GUSTS = [0, 1, 2, 1, 0, -1, -2, -1];

let fan = #{
    on: true, speed: 7, mode: "steady", gust: 0, swinging: false, hours: 0, shows_hours: false,
    asleep: false,
};

loop {
    if !fan.asleep { fan.draw(); }
    let event = next_event();
    switch `${event.kind} ${event.id}` {
        "timer gust" => fan.gust = (fan.gust + 1) % GUSTS.len(),
        "timer glance" => fan.shows_hours = false,
        "timer doze" => { fan.asleep = true; standby(true); }
        "timer hour" => fan.count_down(),
        "repeat faster" | "repeat slower" => fan.key(event.id),
        _ => if event.kind == "press" { fan.key(event.id); }
    }
}

fn key(id) {
    if this.asleep {
        this.asleep = false;
        standby(false);
    } else if this.on || id == "power" {
        if this.mode != "night" { beep(40); }
        this.operate(id);
    }
    if this.mode == "night" || !this.on { after("doze", 5000); } else { cancel("doze"); }
    if this.mode == "breeze" && this.on { every("gust", 600); } else { cancel("gust"); }
    brightness(if this.mode == "night" { 2 } else { 8 });
}

fn operate(id) {
    this.shows_hours = id == "timer";
    switch id {
        "power" => this += #{ on: !this.on, hours: 0 },
        "faster" => this.speed = min(this.speed + 1, global::SPEEDS),
        "slower" => this.speed = max(this.speed - 1, 1),
        "swing" => this.swinging = !this.swinging,
        "mode" => this.mode = #{ steady: "breeze", breeze: "night", night: "steady" }[this.mode],
        "timer" => {
            this.hours = (this.hours + 1) % 9;
            every("hour", 3600 * 1000);
            after("glance", 2000);
        }
    }
}

fn count_down() {
    if this.hours == 1 { this.on = false; }
    this.hours = max(this.hours - 1, 0);
}

fn draw() {
    let gust = if this.mode == "breeze" { global::GUSTS[this.gust] } else { 0 };
    let digits = if this.shows_hours { `${this.hours}h` } else { zero_pad(this.speed, 2) };
    show("speed", if this.on { digits } else { "--" });
    bar("ring", if this.on { max(1, min(this.speed + gust, global::SPEEDS)) } else { 0 });
    led("running", this.on);
    led("swinging", this.on && this.swinging);
    led("breeze", this.on && this.mode == "breeze");
    led("night", this.on && this.mode == "night");
    led("timed", this.on && this.hours > 0);
}
