// Minus and plus set the temperature; hold both for the child lock. The display dims when it is
// left alone. Hold the leaf to play a broken sensor, which shows E2 until power is pressed.

const IDLE_MS = 8000;
const ECO_DEGREES = 45;

let tank = #{
    on: true, degrees: 48, target: 60, eco: false, setting: false, locked: false, fault: false,
};
every("water", 2500);
after("idle", IDLE_MS);

loop {
    tank.draw();
    let event = next_event();
    if event.kind == "press" {
        brightness(8);
        after("idle", IDLE_MS);
    }
    switch `${event.kind} ${event.id}` {
        "timer idle" => brightness(2),
        "timer water" => tank.heat_or_cool(),
        "timer settle" => tank.setting = false,
        "long less+more" => { tank.locked = !tank.locked; beep(300); }
        _ => if !tank.locked { tank.key(`${event.kind} ${event.id}`); }
    }
}

fn key(what) {
    let working = this.on && !this.fault;
    switch what {
        "press power" if this.fault => this.fault = false,
        "press power" => this.on = !this.on,
        "click less" | "repeat less" if working => this.adjust(-1),
        "click more" | "repeat more" if working => this.adjust(1),
        "click eco" if working => this.eco = !this.eco,
        "long eco" if working => { this.fault = true; beep(900); return; }
        _ => return,
    }
    beep(40);
}

fn adjust(change) {
    this.target = max(35, min(75, this.target + change));
    this += #{ setting: true, eco: false };
    after("settle", 2500);
}

fn goal() {
    if this.eco { global::ECO_DEGREES } else { this.target }
}

fn is_heating() {
    this.on && !this.fault && this.degrees < this.goal()
}

fn heat_or_cool() {
    if this.is_heating() {
        this.degrees += 1;
    } else if this.degrees > if this.on && !this.fault { this.goal() } else { 20 } {
        this.degrees -= 1;
    }
}

fn draw() {
    let working = this.on && !this.fault;
    let degrees = if this.setting { this.target } else { this.degrees };
    // The display stays on while the heater is off, because the chip scans no keys without it.
    show("temperature", if this.fault { "E2" } else if this.on { `${degrees}` } else { "--" });
    led("celsius", working);
    led("setting", working && this.setting);
    led("heating", this.is_heating());
    led("ready", working && this.degrees >= 40);
    led("saving", working && this.eco);
    led("lock", this.locked);
    blink("fault", if this.fault { 500 } else { 0 });
    bar("tank", if working { max(1, min(8, (degrees - 20) / 6)) } else { 0 });
}
