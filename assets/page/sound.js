const VOLUME = 0.12;
/** A tone starts and ends over about this long, or it would click. */
const RAMP_S = 0.001;

export class Buzzer {
  /** @type {{context: AudioContext, oscillator: OscillatorNode, gain: GainNode} | null} */
  #audio = null;
  /** @type {number | null} */
  #pitchHz = null;
  #isMuted = false;
  /** The audio clock's time of the last change. */
  #changedAt = 0;

  /** Browsers allow sound only from a user's gesture, so each one calls this. */
  unlock() {
    if (!this.#audio && globalThis.AudioContext) {
      const context = new AudioContext();
      const [oscillator, gain] = [context.createOscillator(), context.createGain()];
      gain.gain.value = 0;
      oscillator.connect(gain).connect(context.destination);
      oscillator.start();
      this.#audio = { context, oscillator, gain };
      this.play(this.#pitchHz);
    }
    // With no audio device, the buzzer is only seen.
    this.#audio?.context.resume().catch(() => {});
  }

  /** @param {boolean} isMuted */
  mute(isMuted) {
    this.#isMuted = isMuted;
    this.play(this.#pitchHz);
  }

  /** @param {number | null} pitchHz Null is silence. */
  play(pitchHz, delayS = 0) {
    this.#pitchHz = pitchHz;
    if (!this.#audio) return;
    const { context, oscillator, gain } = this.#audio;
    const at = (this.#changedAt = Math.max(this.#changedAt, context.currentTime + delayS));
    const isHeard = pitchHz !== null && !this.#isMuted;
    if (isHeard) oscillator.frequency.setValueAtTime(pitchHz, at);
    gain.gain.setTargetAtTime(isHeard ? VOLUME : 0, at, RAMP_S);
  }
}
