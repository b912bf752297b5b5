import { deepStrictEqual } from "node:assert";
import wavefile from "wavefile";
import { seeded } from "../compilers.js";

export const title = "Ten seconds of 16-bit stereo WAV";
export const peer = "wavefile";

const next = seeded();
const samples = Int16Array.from({ length: 882_000 }, () => next(60000) - 30000);
const format = { channels: 2, sampleRate: 44100, bitsPerSample: 16 };

function peerWrite() {
  const file = new wavefile.WaveFile();
  file.fromScratch(format.channels, format.sampleRate, "16", samples);
  return file.toBuffer();
}
const bytes = Buffer.from(peerWrite().buffer);

// Both go between the file and an array of samples. For fmtc that array is a view of the file.
export const contenders = ({ readWav, writeWav }) => ({
  read: {
    fmtc: () => readWav(bytes).data.samples,
    peer: () => new wavefile.WaveFile(bytes).getSamples(true, Int16Array),
  },
  write: { fmtc: () => writeWav({ format, data: { samples } }), peer: peerWrite },
});

export function check(module) {
  const { read, write } = contenders(module);
  for (const action of Object.values(read)) deepStrictEqual(action(), samples);
  deepStrictEqual(Buffer.from(write.fmtc()), bytes);
}
