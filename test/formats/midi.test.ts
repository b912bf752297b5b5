import { describe, expect, it } from "vitest";
import { readMidi, writeMidi } from "../../generated/midi.js";
import { readDump, sizeOfMessage, writeDump, writeSizedDump } from "../../generated/roland.js";
import { fixture, itEachReal } from "../support/files.js";
import { bytes, failure, hex, sum, tally } from "../support/modules.js";

describe("midi", () => {
  it("follows running status", () => {
    const { events } = readMidi(fixture("tune.mid")).tracks[0];
    expect(
      events.map(({ status, repeatsStatus }) => [status, !!repeatsStatus]).slice(2, 6),
    ).toEqual([
      [0x90, false],
      [0x90, true],
      [0x90, true],
      [0xe0, false],
    ]);
    expect([
      events[0].message.value.content.value,
      events[1].message.value.content.value,
      events[4].message.value.key,
      events[5].message.value.bend,
    ]).toEqual(["Tune", 500000, 67, -100]);
  });

  it("writes a status again when an edit ends the run", () => {
    const midi = readMidi(fixture("tune.mid"));
    midi.tracks[0].events.splice(3, 0, {
      delta: 0,
      status: 0x95,
      message: { kind: "noteOn", value: { key: 1, velocity: 2 } },
    });
    expect(
      readMidi(writeMidi(midi))
        .tracks[0].events.slice(2, 6)
        .map(({ status }) => status),
    ).toEqual([0x90, 0x95, 0x90, 0x90]);
  });

  it("keeps chunks of other types, and derives the track count", () => {
    const midi = readMidi(fixture("tune.mid"));
    midi.tracks.push({ foreignChunks: [{ type: "XFIH", body: Uint8Array.of(1) }], events: [] });
    expect(readMidi(writeMidi(midi))).toMatchObject({ trackCount: 2, tracks: midi.tracks });
  });

  const file = (count, ...tracks) =>
    bytes(
      `4d546864 00000006 0001 000${count} 0060` +
        tracks.map((track) => `4d54726b 000000${hex([bytes(track).length])} ${track}`).join(""),
    );

  it.each([
    ["data bytes above 127", "00b207ff 00c080 00924050 00ff2f00", 4],
    ["bytes after End of Track", "00903c40 00ff2f00 000000000000", 2],
    ["events after an early End of Track", "00ff2f00 00903c40 00ff2f00", 3],
    ["running status across a meta event", "00903c40 00ff0100 003e40 00ff2f00", 4],
    ["a tempo of four bytes", "00ff5104 07a12001 00ff2f00", 2],
  ])("keeps %s", (_, track, count) => {
    const midi = readMidi(file(1, track));
    expect(midi.tracks[0].events).toHaveLength(count);
    expect(writeMidi(midi)).toEqual(file(1, track));
  });

  it("corrects a track count that is too large", () => {
    const tracks = ["00903c40 00ff2f00", "00914841 00ff2f00"];
    expect(writeMidi(readMidi(file(3, ...tracks)))).toEqual(file(2, ...tracks));
  });

  it.each([
    [0xf0, { kind: "sysex", value: [0xf7] }, "00f001f7"],
    [0xff, { kind: "Meta", value: { type: 1, content: { kind: "text", value: "" } } }, "00ff0100"],
  ])("ends running status at an inserted event of status %i", (status, message, written) => {
    const midi = readMidi(file(1, "00903c40 103e40 104040 00ff2f00"));
    midi.tracks[0].events.splice(1, 0, { delta: 0, status, message });
    expect(writeMidi(midi)).toEqual(file(1, `00903c40 ${written} 10903e40 104040 00ff2f00`));
  });

  it("refuses a new data byte above 127, and an event that no player would reach", () => {
    const midi = readMidi(file(1, "00903c40 00ff2f00"));
    const { events } = midi.tracks[0];
    events.push(events[0]);
    expect(failure(() => writeMidi(midi)).code).toBe("mismatch");
    events.pop();
    events[0].message.value.key = 128;
    expect(failure(() => writeMidi(midi))).toMatchObject({
      code: "range",
      path: "tracks[0].events[0].message.value.key",
    });
  });

  it.each([
    ["00f8 00ff2f00", "real-time"],
    ["003c40 00ff2f00", "no status"],
  ])("says what is wrong with %s", (track, reason) => {
    expect(failure(() => readMidi(file(1, track))).message).toContain(reason);
  });

  const META = {
    1: "text",
    2: "copyright",
    3: "track_name",
    0x2f: "end_of_track",
    0x51: "set_tempo",
    0x54: "smpte_offset",
    0x58: "time_signature",
    0x59: "key_signature",
  };
  const KINDS = {
    noteOn: "note_on",
    noteOff: "note_off",
    program: "program_change",
    sysex: "sysex",
  };
  itEachReal(
    "midi",
    ({ data, expected }) => {
      const { format, division, tracks } = readMidi(data);
      const summaries = tracks.map(({ events }) => ({
        events: events.length,
        ticks: sum(events.map(({ delta }) => delta)),
        eventsByType: tally(
          events.map(({ message }) => KINDS[message.kind] ?? META[message.value.type]),
        ),
        noteOnKeySum: sum(
          events.map(({ message }) => (message.kind === "noteOn" ? message.value.key : 0)),
        ),
      }));
      expect([format, division, summaries]).toEqual([
        expected.format,
        expected.division,
        expected.tracks,
      ]);
    },
    ({ name }) => name.endsWith(".mid"),
  );
});

describe("roland", () => {
  it("writes a value with four-byte addresses for a model that has three", () => {
    const message = { device: 16, model: 0x2b, command: 0x12, address: [16, 16, 0, 5], data: [6] };
    const written = writeSizedDump({ messages: [message] }, { addressLength: 4 });
    expect(readDump(written).messages).toMatchObject([{ address: [16, 16, 0], data: [5, 6] }]);
  });

  it("reads short and extended models", () => {
    expect(readDump(fixture("roland.syx")).messages).toMatchObject([
      { model: 0x42, address: [0x40, 0, 0x7f], data: [0], checksum: 0x41 },
      { model: 0x3a, address: [1, 0, 0, 2], data: [10, 20, 30] },
    ]);
  });

  it("derives the checksum, and refuses a byte above 127", () => {
    const dump = readDump(fixture("roland.syx"));
    dump.messages[0].data = [0x41];
    expect(readDump(writeDump(dump)).messages[0].checksum).toBe(0);
    dump.messages[0].data = [0x80];
    expect(failure(() => writeDump(dump))).toMatchObject({
      code: "range",
      path: "messages[0].data[0]",
    });
  });

  itEachReal(
    "midi",
    ({ data, expected }) => {
      const summary = (message) => ({
        bytes: sizeOfMessage(message),
        manufacturer: message.manufacturer,
        device: message.device,
        model: message.model,
        command: message.command,
        address: message.address,
        checksum: message.checksum,
      });
      expect(expected.messages).toMatchObject(readDump(data).messages.map(summary));
    },
    ({ name }) => name.endsWith(".syx"),
  );
});
