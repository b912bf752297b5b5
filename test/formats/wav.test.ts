import { expect, it } from "vitest";
import { readWav, writeWav } from "../../generated/wav.js";
import { fixture, itEachReal, itWith, toolOutput } from "../support/files.js";
import { bytes, failure, hex, sum, text } from "../support/modules.js";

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

const chunk = (id, body, pad = "") =>
  hex(text(id)) + hex(new Uint8Array(Uint32Array.of(bytes(body).length).buffer)) + body + pad;
const riff = (...chunks) => bytes(chunk("RIFF", hex(text("WAVE")) + chunks.join("")));
const MONO_8 = chunk("fmt ", "0100 0100 401f0000 401f0000 0100 0800");
const MONO_16 = chunk("fmt ", "0100 0100 401f0000 803e0000 0200 1000");
const MONO_FLOAT = chunk("fmt ", "0300 0100 401f0000 007d0000 0400 2000");
const duration = (data) =>
  toolOutput(
    "ffprobe",
    ["-v", "error", "-show_entries", "stream=duration_ts", "-of", "csv=p=0", "FILE"],
    data,
  );

it("finds samples after a size of 0 under a right RIFF size, and stops where that ends", () => {
  const file = riff(MONO_16, chunk("data", ""), "4100 0000 0000 0000 feff");
  const { data, trailer } = readWav(Uint8Array.of(...file, ...text("TAG")));
  expect([[...data.samples], trailer]).toEqual([[65, 0, 0, 0, -2], text("TAG")]);
});

it("keeps 24 bits in 4 bytes, until the depth is changed", () => {
  const file = riff(
    chunk("fmt ", "0100 0100 401f0000 007d0000 0400 1800"),
    chunk("data", "00a0ffff 00e80300"),
  );
  const wav = readWav(file);
  expect([...wav.data.samples]).toEqual([-0x6000, 0x3e800]);
  expect(writeWav(wav)).toEqual(file);
  wav.format.bitsPerSample = 16;
  wav.data.samples = [1, 2];
  expect(writeWav(wav)).toEqual(riff(MONO_16, chunk("data", "0100 0200")));
});

it.each(["", "00", "20", "80"])("keeps the pad byte %j after chunks of odd size", (pad) => {
  const odd = chunk("note", "01", pad);
  const file = riff(odd, MONO_8, odd, chunk("data", "808182", pad), odd, chunk("last", "0102"));
  const wav = readWav(file);
  expect([...wav.data.samples]).toEqual([0x80, 0x81, 0x82]);
  expect(wav.chunksAfter.map(({ id }) => id)).toEqual(["note", "last"]);
  expect(writeWav(wav)).toEqual(file);
  wav.data.samples = [1];
  expect(readWav(writeWav(wav)).chunksAfter).toEqual(wav.chunksAfter);
});

it("pads odd samples at the end of a file, so that a chunk can follow", () => {
  const wav = readWav(riff(MONO_8, chunk("data", "80")));
  wav.chunksAfter.push({ id: "note", body: [1, 2] });
  expect(writeWav(wav)).toEqual(riff(MONO_8, chunk("data", "80", "00"), chunk("note", "0102")));
});

itWith("ffprobe")("counts the frames in `fact`, wherever an edit moves it", () => {
  const wav = readWav(riff(MONO_FLOAT, chunk("fact", "01000000"), chunk("data", "0000803f")));
  wav.data.samples = [0, 0, 0];
  wav.chunksBetween.unshift({ id: "note", body: [1] });
  const edited = writeWav(wav);
  expect(hex(readWav(edited).chunksBetween[1].body)).toBe("03000000");
  expect(duration(edited)).toBe("3");
});

it("leaves the count and the block size of compressed samples alone", () => {
  const adpcm = "0100 401f0000 d70f0000 0001 0400";
  const guid = "1600 0400 04000000 11000000 00001000800000aa00389b71";
  for (const format of [`1100 ${adpcm}`, `feff ${adpcm} ${guid}`]) {
    const file = riff(chunk("fmt ", format), chunk("fact", "f9010000"), chunk("data", "0102"));
    expect(writeWav(readWav(file))).toEqual(file);
  }
});

it("reads BW64, and counts the frames in `ds64`", () => {
  const file = fixture("rf64.wav");
  file.set(text("BW64"));
  const wav = readWav(file);
  expect([wav.container, wav.frames64, [...wav.data.samples]]).toEqual(["BW64", 3n, SAMPLES]);
  expect(writeWav(wav)).toEqual(file);
  wav.data.samples = [1, 2];
  expect(readWav(writeWav(wav)).frames64).toBe(1n);
});

it("says that `data` comes before `fmt `", () => {
  expect(failure(() => readWav(riff(chunk("data", "0100"), MONO_16))).message).toContain(
    "comes before `fmt `",
  );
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

it("keeps the frame size and the byte rate of A-law in step", () => {
  const format = {
    tag: 6,
    channels: 2,
    sampleRate: 8000,
    bitsPerSample: 8,
    blockAlign: 1,
    byteRate: 1,
  };
  const wav = readWav(writeWav({ format, data: { samples: [1, 2] } }));
  expect(wav.format).toMatchObject({ blockAlign: 2, byteRate: 16000 });
});

it("refuses fewer bits that leave `validBits` behind", () => {
  const wav = readWav(fixture("pcm24.wav"));
  Object.assign(wav.format, {
    tag: 0xfffe,
    validBits: 24,
    channelMask: 3,
    subFormat: 1,
    bitsPerSample: 16,
  });
  wav.data.samples = SAMPLES;
  expect(failure(() => writeWav(wav)).message).toContain("`validBits`");
  wav.format.validBits = 16;
  expect([...readWav(writeWav(wav)).data.samples]).toEqual(SAMPLES);
});
