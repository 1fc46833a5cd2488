// A clock whose colon beats the seconds.
let minutes = 12 * 60 + 34;
blink("colon", true);
loop {
    show("digits", `${minutes / 60}${zero_pad(minutes % 60, 2)}`);
    wait(60000);
    minutes = (minutes + 1) % (24 * 60);
}
