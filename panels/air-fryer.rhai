// MENU picks a food, and the side keys change its temperature and time, faster when held. It
// preheats, fries, and asks for a shake half way. Hold both TIME keys for the child lock.

const FOODS = [
    #{ name: "fries", degrees: 200, minutes: 18 },
    #{ name: "chicken", degrees: 190, minutes: 25 },
    #{ name: "steak", degrees: 180, minutes: 12 },
    #{ name: "fish", degrees: 170, minutes: 10 },
    #{ name: "pizza", degrees: 185, minutes: 8 },
    #{ name: "cake", degrees: 160, minutes: 30 },
];

// `state` is off, ready, preheat, frying, paused or done.
let fryer = #{ state: "ready", food: 0, degrees: 0, air: 20, seconds: 0, shake_at: 0, locked: false };
fryer.choose(0);
auto_repeat(400, 90);

loop {
    fryer.draw();
    let event = next_event();
    switch event.kind {
        "timer" => fryer.tick(),
        "long" if event.id == "longer+shorter" => { fryer.locked = !fryer.locked; beep(300); }
        "click" | "repeat" if event.id in ["longer", "shorter"] => fryer.key(event.id),
        "press" | "repeat" if event.id in ["hotter", "cooler"] => fryer.key(event.id),
        "press" if event.id in ["menu", "start", "power"] => fryer.key(event.id),
    }
}

fn key(id) {
    if this.locked || this.state == "off" && id != "power" { return; }
    beep(30);
    switch id {
        "power" if this.state != "off" => this.enter("off"),
        "power" => this.choose(0),
        _ => if this.state == "done" { this.choose(this.food); } else { this.operate(id); }
    }
}

fn operate(id) {
    switch id {
        "menu" if this.state == "ready" => this.choose((this.food + 1) % global::FOODS.len()),
        "hotter" => this.degrees = min(this.degrees + 5, 220),
        "cooler" => this.degrees = max(this.degrees - 5, 80),
        "longer" => this.seconds = min(this.seconds + 60, 60 * 60),
        "shorter" if this.seconds > 60 => this.seconds -= 60,
        "start" if this.state == "ready" => { this.shake_at = this.seconds / 2; this.enter("preheat"); }
        "start" if this.state == "paused" => this.enter("preheat"),
        "start" => this.enter("paused"),
    }
}

fn choose(food) {
    let preset = global::FOODS[food];
    this += #{ food: food, degrees: preset.degrees, seconds: preset.minutes * 60, air: 20 };
    this.enter("ready");
}

fn enter(state) {
    this.state = state;
    switch state {
        "preheat" => every("tick", 80),
        "frying" => every("tick", 1000),
        _ => cancel("tick"),
    }
}

fn tick() {
    if this.state == "preheat" {
        this.air = min(this.air + 5, this.degrees);
        if this.air == this.degrees { this.enter("frying"); beep(150); }
        return;
    }
    this.seconds -= 1;
    if this.seconds == this.shake_at { beep(600); }
    if this.seconds == 0 { this.enter("done"); beep(1200); }
}

fn draw() {
    let on = this.state != "off";
    let degrees = if this.state == "preheat" { this.air } else { this.degrees };
    show("temperature", if on { `${degrees}` } else { "" });
    show("time", if this.state == "done" { "End" } else if on { mmss(this.seconds) } else { "" });
    blink("time", this.state == "paused");
    for (food, index) in global::FOODS {
        let chosen = on && index == this.food;
        led(food.name, chosen || this.state == "ready");
        led(`choice.${index + 1}`, chosen);
    }
    led("celsius", on);
    led("preheat", this.state == "preheat");
    led("frying", this.state == "frying");
    led("fan", this.state in ["preheat", "frying"]);
    blink("shake", this.state == "frying" && this.shake_at - this.seconds in 0..10);
    led("lock", this.locked);
}
