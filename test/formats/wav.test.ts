import { expect, it } from "vitest";
import { readWav, writeWav } from "../../generated/wav.js";
import { fixture, itEachReal, itWith, toolOutput } from "../support/files.js";
import { sum, text } from "../support/modules.js";

const SAMPLES = [1, -1, 300, -300, 32767, -32768];

it.each([
  ["pcm16.wav", Int16Array, 1],
  ["rifx.wav", Int16Array, 1],
  ["rf64.wav", Int16Array, 1],
  ["piped.wav", Int16Array, 1],
  ["pcm24.wav", Int32Array, 256],
  ["float.wav", Float32Array, 1 / 32768],
])("%s", (name, type, scale) => {
  const { format, data } = readWav(fixture(name));
  expect(format).toMatchObject({ channels: 2, sampleRate: 8000 });
  expect(data.samples).toEqual(type.from(SAMPLES, (sample) => sample * scale));
});

it("takes a size of 0 for a placeholder only when the RIFF size leaves no room for more", () => {
  const unfinished = fixture("pcm16.wav").fill(0, 4, 8).fill(0, 40, 44);
  expect([...readWav(unfinished).data.samples]).toEqual(SAMPLES);
  const silent = readWav(
    writeWav({
      ...readWav(unfinished),
      data: { samples: [] },
      chunksAfter: [{ id: "note", body: [1] }],
    }),
  );
  expect([silent.data.samples.length, silent.chunksAfter.length]).toEqual([0, 1]);
});

it("keeps a cut sample, and a tag after the last chunk", () => {
  expect(readWav(fixture("piped.wav").subarray(0, -1)).data).toEqual({
    samples: Int16Array.from(SAMPLES.slice(0, -1)),
    partialSample: Uint8Array.of(0),
  });
  const tagged = Uint8Array.of(...fixture("pcm16.wav"), ...text("TAGsome title"));
  expect(writeWav(readWav(tagged))).toEqual(tagged);
});

itWith(
  "python3",
  "ffprobe",
  "sox",
)("an edited file is right for Python, ffprobe and sox", () => {
  const wav = readWav(fixture("pcm16.wav"));
  Object.assign(wav.format, { channels: 1, sampleRate: 11025, bitsPerSample: 24 });
  wav.data.samples = Int32Array.of(1, -2, 8388607);
  wav.chunksBetween.push({ id: "note", body: text("odd") });
  const edited = writeWav(wav);
  const script =
    "import sys, wave; w = wave.open(sys.argv[1]); print(*w.getparams()[:4], w.readframes(9).hex())";
  expect(toolOutput("python3", ["-c", script, "FILE"], edited)).toBe(
    "1 3 11025 3 010000feffffffff7f",
  );
  expect(toolOutput("sox", ["--i", "-s", "FILE"], edited, "a.wav")).toBe("3");
  for (const container of ["RIFF", "RF64"]) {
    const probe = [
      "-v",
      "error",
      "-show_entries",
      "stream=codec_name,duration_ts,bit_rate",
      "-of",
      "csv=p=0",
      "FILE",
    ];
    expect(toolOutput("ffprobe", probe, writeWav({ ...wav, container }))).toBe(
      "pcm_s24le,3,264600",
    );
  }
});

it("is written from a format and samples alone", () => {
  expect(
    writeWav({
      format: { channels: 2, sampleRate: 8000, bitsPerSample: 16 },
      data: { samples: SAMPLES },
    }),
  ).toEqual(fixture("pcm16.wav"));
});

itEachReal("wav", ({ data, expected }) => {
  const wav = readWav(data);
  const {
    tag,
    channels,
    sampleRate,
    byteRate,
    blockAlign,
    bitsPerSample,
    validBits,
    channelMask,
    subFormat,
  } = wav.format;
  expect(expected).toMatchObject({
    container: wav.container,
    riffSize: wav.size,
    formatTag: tag,
    channels,
    sampleRate,
    byteRate,
    blockAlign,
    bitsPerSample,
  });
  expect([validBits, channelMask, subFormat]).toEqual([
    expected.validBits,
    expected.channelMask,
    expected.subFormatTag,
  ]);
  expect(sum(wav.data.samples)).toBe(expected.sampleSum ?? expected.dataByteSum);
  if (expected.frames)
    expect([wav.data.samples.length / channels, ...wav.data.samples.slice(0, 6)]).toEqual([
      expected.frames,
      ...expected.firstSamples,
    ]);
  const others = [...wav.chunksBefore, ...wav.chunksBetween, ...wav.chunksAfter].map(
    ({ id, body }) => ({ id, size: body.length }),
  );
  expect(expected.chunks.filter(({ id }) => !["fmt ", "data", "ds64"].includes(id))).toMatchObject(
    others,
  );
});
