import { deepStrictEqual } from "node:assert";
import { parseMidi, writeMidi as peerWrite } from "midi-file";
import { seeded } from "../compilers.js";

export const title = "A MIDI file of 16,000 events";
export const peer = "midi-file";

const next = seeded();
function event(channel) {
  const [kind, deltaTime] = [next(100), next(4) === 0 ? next(960) : next(2) * next(120)];
  const note = { deltaTime, channel, noteNumber: 30 + next(60), velocity: 1 + next(127) };
  if (kind < 80) return { ...note, type: kind < 40 ? "noteOn" : "noteOff" };
  if (kind < 92)
    return { deltaTime, channel, type: "controller", controllerType: next(100), value: next(128) };
  if (kind < 98) return { deltaTime, channel, type: "pitchBend", value: next(16384) - 8192 };
  if (kind < 99) return { deltaTime, channel, type: "programChange", programNumber: next(128) };
  return { deltaTime, meta: true, type: "lyrics", text: `verse ${next(1000)}` };
}
const tracks = Array.from({ length: 16 }, (_, channel) => [
  ...Array.from({ length: 999 }, () => event(channel)),
  { deltaTime: 0, meta: true, type: "endOfTrack" },
]);
const header = { format: 1, numTracks: tracks.length, ticksPerBeat: 480 };
const bytes = Buffer.from(peerWrite({ header, tracks }, { running: true }));

const theirs = parseMidi(bytes);

export const contenders = ({ readMidi, writeMidi }, ours) => ({
  read: { fmtc: () => readMidi(bytes), peer: () => parseMidi(bytes) },
  write: { fmtc: () => writeMidi(ours), peer: () => peerWrite(theirs, { running: true }) },
});

/** Gives the value to write. */
export function check(module) {
  const ours = module.readMidi(bytes);
  const { write } = contenders(module, ours);
  const notes = tracks.map((events) => events.map((each) => [each.deltaTime, each.noteNumber]));
  deepStrictEqual(
    ours.tracks.map(({ events }) => events.map(({ delta, message }) => [delta, message.value.key])),
    notes,
  );
  deepStrictEqual(
    theirs.tracks.map((events) => events.map((each) => [each.deltaTime, each.noteNumber])),
    notes,
  );
  for (const action of Object.values(write)) deepStrictEqual(Buffer.from(action()), bytes);
  return ours;
}
