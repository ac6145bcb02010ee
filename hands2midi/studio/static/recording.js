// The take's own sound, fetched in parts as it plays.

// As in studio/sound.py.
const [PART_S, RATE_HZ] = [6, 32000];
const AHEAD_S = 3;

/** Returns a function that schedules the sound up to a moment. `at` gives a moment's audio time. */
export function ownSound(audio, out, from, at) {
  let part = Math.max(Math.floor(from / PART_S), 0);
  const schedule = async (number) => {
    const answer = await fetch(`sound/${number}`);
    if (!answer.ok) return;
    const buffer = new AudioBuffer({ length: PART_S * RATE_HZ, sampleRate: RATE_HZ });
    buffer.copyToChannel(new Float32Array(await answer.arrayBuffer()), 0);
    const [source, start] = [new AudioBufferSourceNode(audio, { buffer }), at(number * PART_S)];
    const begins = Math.max(start, at(from), audio.currentTime);
    source.connect(out);
    source.start(begins, begins - start);
  };
  return (time) => {
    for (; part * PART_S < time + AHEAD_S; part++) schedule(part).catch(() => {});
  };
}
