// A stream decoder against the whole-buffer reader, and its memory over 5 GB.
import { equal } from "node:assert";
import { readFileSync } from "node:fs";
import { fmtc } from "./compilers.js";
import { race } from "./measure.js";

const CHUNK = 65536;

function repeated(path, size) {
  const one = readFileSync(path);
  return Uint8Array.from(Buffer.concat(Array(Math.ceil(size / one.length)).fill(one)));
}

function streamed(decoder, bytes) {
  const records = [];
  for (let at = 0; at < bytes.length; at += CHUNK)
    for (const record of decoder.push(bytes.subarray(at, at + CHUNK))) records.push(record);
  return records.concat(decoder.end());
}

const [mpegts, novatel] = await Promise.all(
  ["mpegts", "novatel"].map((name) => fmtc(readFileSync(`formats/${name}.fmt`, "utf8"))),
);
const packets = repeated("test/fixtures/video.mpegts", 5e6);

// First, while the process is still small.
const decoder = mpegts.createPacketDecoder();
const baseline = process.memoryUsage.rss();
let [peak, total, count] = [baseline, 0, 0];
for (; total < 5e9; total += packets.length) {
  for (let at = 0; at < packets.length; at += CHUNK)
    count += decoder.push(packets.subarray(at, at + CHUNK)).length;
  peak = Math.max(peak, process.memoryUsage.rss());
}
equal(count * 188, total);

const ratios = {};
for (const [title, bytes, whole, create] of [
  [
    "MPEG-TS",
    packets,
    (input) => mpegts.readTransportStream(input).packets,
    mpegts.createPacketDecoder,
  ],
  [
    "NovAtel",
    repeated("test/fixtures/novatel.gps", 5e6),
    (input) => novatel.readLog(input).frames,
    novatel.createFrameDecoder,
  ],
]) {
  equal(streamed(create(), bytes).length, whole(bytes).length);
  const times = race({ whole: () => whole(bytes), chunks: () => streamed(create(), bytes) });
  ratios[title] = times.chunks / times.whole;
}
console.log(JSON.stringify({ ratios, growth: (peak - baseline) / 1e6 }));
