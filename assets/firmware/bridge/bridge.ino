// The Faceplate bridge. Choose Arduino Uno or Nano and upload: the program is in firmware.c, which
// has its own main(), because the Arduino core's interrupts would make it miss clocks.
