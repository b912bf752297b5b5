import { readdirSync, readFileSync } from "node:fs";
import { codecs, corpus, fixture, fixturePath } from "./files.js";

export function quantitiesOf(info) {
  const matches = info.matchAll(/^File\.At\.\d+\.Name = (.*?)\r?\n.*\.Type = (.*?)\r?$/gm);
  return [...matches].map(([, name, type]) => ({ name, type }));
}

const ERG_ARGS = [{ quantities: quantitiesOf(readFileSync(fixturePath("run.erg.info"), "utf8")) }];

// prettier-ignore
const FORMATS = {
  authors: ["Bibliography", /^authors/], bmp: ["Bmp", /\.bmp$/], elf: ["Elf", /\.elf$/],
  erg: ["Erg", /\.erg$/], fortran: ["Fortran", /\.dat$/], gif: ["Gif", /\.gif$/],
  imaging: ["Image", /^imaging/], midi: ["Midi", /\.mid$/], mpegts: ["TransportStream", /\.(mpeg|m)?ts$/],
  novatel: ["Log", /\.gps$/], npy: ["Npy", /\.npy$/], pcap: ["Pcap", /\.pcap$/], ply: ["Ply", /\.ply$/],
  png: ["Png", /\.png$/], roland: ["Dump", /\.syx$/], sfnt: ["Sfnt", /\.[ot]tf$/],
  wav: ["Wav", /\.wav$/], xsens: ["Log", /^xsens|output\.bin$/], zip: ["Zip", /\.zip$/],
  ubx: ["Log", /\.ubx$/], mavlink: ["Log", /\.mavlink$/], ethernet: ["Frame", /\.eth$/],
  mp4: ["Mp4", /\.(mp4|m4a|mov)$/], tiff: ["Tiff", /\.tiff?$/],
  fit: ["Fit", /\.fit$/], edf: ["Edf", /\.[be]df$/], tar: ["Tar", /\.tar$/],
  las: ["Las", /\.las$/],
};

/** Every shipped format, with its root's functions and all the sample files that there are. */
export async function shippedFormats() {
  const names = readdirSync("formats").map((file) => file.replace(".fmt", ""));
  return Promise.all(
    names.map(async (name) => {
      const [root, pattern] = FORMATS[name];
      const module = await import(`../../generated/${name}.ts`);
      const args = name === "erg" ? ERG_ARGS : [];
      const fixtures = readdirSync("test/fixtures")
        .filter((file) => pattern.test(file))
        .map((file) => ({ name: file, path: fixturePath(file), data: fixture(file) }));
      const real = corpus(name === "roland" ? "midi" : name).filter((file) =>
        pattern.test(file.name),
      );
      const read = (data, options = {}) =>
        module[`read${root}`](data, ...args, { codecs, ...options });
      const write = (value) => module[`write${root}`](value, ...args, { codecs });
      return { name, root, module, args, fixtures, real, read, write };
    }),
  );
}

/** Files that are not well formed, or that are text, whose bytes the writer corrects or tidies. */
export function isRewritten({ name, data, expected }) {
  const isLooseText =
    name.endsWith(".ply") &&
    /\r|format ascii|\t| {2}/.test(
      Buffer.from(data.subarray(0, expected?.headerBytes ?? 100)).toString(),
    );
  return isLooseText || name === "piped.wav" || /RIFF size/.test(expected?.note ?? "");
}

export function hasNoise({ expected }) {
  return expected?.bytesOutsideFrames > 0;
}
