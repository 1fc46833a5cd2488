#!/usr/bin/env bash
# Shared by the checks of the window. They run under Xvfb, in a folder of their own.

fail() {
    echo "FAILED: $*"
    exit 1
}

# eventually WHAT COMMAND...
eventually() {
    local what=$1 end=$((SECONDS + 90))
    shift
    until "$@"; do
        [ "$SECONDS" -lt "$end" ] || fail "$what"
        sleep 0.1
    done
}

# Whether more than $1 pixels of the screen have the colour of the microwave's digits. It sets `lit`
# to their number, and `right` and `top` to their edges.
has_lit() {
    local width left
    IFS=' x+' read -r lit width _ left top < <(import -window root miff:- |
        convert - -fuzz 15% -fill black +opaque '#40f0ff' -fill white +opaque black \
            -format '%[fx:int(mean*w*h)] %@\n' info: 2>/dev/null)
    right=$((left + width))
    [ "$lit" -gt "$1" ]
}

# A script for the microwave. 8888 has over three times the segments of 1111.
write_script() {
    echo 'show("time", "1111"); while next_event().id != "start" {} show("time", "8888"); wait(600000);' >"$1"
}

# click_start PICTURE: finds the digits of that script, wherever the window is, and clicks START.
click_start() {
    eventually "the digits are drawn" has_lit 500
    sleep 1
    has_lit 500
    xdotool mousemove $((right + 170)) $((top + 25)) sleep 0.5 mousedown 1 sleep 0.3 mouseup 1
    eventually "a click on START changes the digits" has_lit $((lit * 5 / 2))
    import -window root "$1"
}

# quit PROCESS: its window has the focus.
quit() {
    kill -0 "$1" || fail "it is still running"
    xdotool sleep 0.5 key ctrl+q
    timeout 60 tail --pid "$1" -f /dev/null || fail "Ctrl+Q ends it"
    wait "$1"
}
