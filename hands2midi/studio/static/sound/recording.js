// The take's own sound, fetched in parts as it plays.

// As in studio/takes/sound.py.
const PART_S = 6;
const RATE_HZ = 32000;
const AHEAD_S = 3;

/**
 * @param {string} path The project's.
 * @param {number} until Nothing later is heard.
 * @returns {import("./player.js").Voice}
 */
export const ownSound = (path, until) => (out, from, at) => {
  let part = Math.max(Math.floor(from / PART_S), 0);
  /** @param {number} number */
  const schedule = async (number) => {
    const answer = await fetch(`api/${path}/sound/${number}`);
    if (!answer.ok) return;
    const buffer = new AudioBuffer({ length: PART_S * RATE_HZ, sampleRate: RATE_HZ });
    buffer.copyToChannel(new Float32Array(await answer.arrayBuffer()), 0);
    const [source, start] = [
      new AudioBufferSourceNode(out.context, { buffer }),
      at(number * PART_S),
    ];
    const begins = Math.max(start, at(from), out.context.currentTime);
    source.connect(out);
    source.start(begins, begins - start);
    source.stop(Math.max(at(until), begins));
  };
  return (time) => {
    for (; part * PART_S < Math.min(time + AHEAD_S, until); part++) schedule(part).catch(() => {});
  };
};
