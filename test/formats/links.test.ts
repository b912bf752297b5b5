import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { join } from "node:path";
import { Readable } from "node:stream";
import { common, MavLinkPacketParser, MavLinkPacketSplitter } from "node-mavlink";
import { describe, expect, it } from "vitest";
import * as ethernet from "../../generated/ethernet.js";
import * as mavlink from "../../generated/mavlink.js";
import { readPcap, writePcap } from "../../generated/pcap.js";
import * as ubx from "../../generated/ubx.js";
import { fixture, folderWith, itEachReal, itWith } from "../support/files.js";
import { decodeAll, hex } from "../support/modules.js";

const lines = (tool, args, input?) =>
  execFileSync(tool, args, { input, encoding: "utf8", stdio: "pipe" }).trim().split(/\r?\n/);

describe("ubx", () => {
  const data = fixture("receiver.ubx");
  const messagesOf = ({ frames }) => frames.map((frame) => frame.message.value);
  const [pvt, sentence, rtcm, ack, poll, shortPvt] = messagesOf(ubx.readLog(data));

  it("reads NAV-PVT in degrees, metres and seconds", () => {
    expect(pvt.body.value).toMatchObject({
      timeOfWeek: 473613,
      fraction: -1.5e-6,
      fix: "threeD",
      carrierSolution: 2,
      latitude: 53.4507228,
      longitude: -2.2402964,
      heightAboveSea: 27.215,
      velocityEast: -0.4,
      correctionAge: 3,
      declination: -1.25,
    });
    expect(shortPvt.body.value.latitude).toBe(53.4507228);
    expect(shortPvt.body.value.declination).toBeUndefined();
  });

  it("reads sentences, RTCM, other messages and polls", () => {
    expect(sentence.text).toBe("GNGLL,5327.04337,N,00214.41778,W,113315.00,A,A");
    expect(rtcm.type).toBe(1005);
    expect(ack).toMatchObject({ id: 0x0501, body: { value: Uint8Array.of(6, 1) } });
    expect([poll.id, poll.body]).toEqual([0x0107, undefined]);
  });

  it.each([1, 7, 4096])("finds the frames behind noise, in chunks of %i", (size) => {
    const noisy = Uint8Array.from([...Buffer.from("$GNGSA,\xb5\xd3", "latin1"), ...data]);
    const frames = decodeAll(ubx.createFrameDecoder({ resync: true }), noisy, size);
    expect(hex(ubx.writeLog({ frames }))).toBe(hex(data));
  });

  it("does not let a cut sentence take in the frames after it", () => {
    const cut = Buffer.from("$GNGGA,12");
    // For one of these ids, the checksum of the next sentence fits all that comes before it.
    for (let id = 0; id < 256; id++) {
      const frames = [
        { kind: "Ubx", value: { id } },
        { kind: "Nmea", value: sentence },
      ];
      const log = Buffer.concat([
        cut,
        ubx.writeLog({ frames: frames.map((message) => ({ message })) }),
      ]);
      expect(ubx.readCapture(log).parts.map(({ frame }) => frame?.message.kind)).toEqual([
        undefined,
        "Ubx",
        "Nmea",
      ]);
    }
    const message = { kind: "Nmea", value: { text: "$GNGLL,1\r\n" } };
    expect(() => ubx.writeFrame({ message })).toThrow("control character");
  });

  it("keeps noise and a cut frame as a capture, and says so for a log", () => {
    const noisy = Buffer.concat([Buffer.from("\r\n"), data, data.subarray(0, 20)]);
    expect(() => ubx.readLog(noisy)).toThrow("as a Capture");
    const capture = ubx.readCapture(noisy);
    expect(capture.parts.flatMap(({ frame }) => frame ?? [])).toEqual(ubx.readLog(data).frames);
    expect(hex(ubx.writeCapture(capture))).toBe(hex(noisy));
  });

  itWith("gpsdecode")("gpsd accepts an edit in each protocol", () => {
    const log = ubx.readLog(data);
    const [pvt, sentence, rtcm] = messagesOf(log);
    pvt.body.value.latitude = -33.8567844;
    sentence.text = "GNRMC,113316.00,A,4830.000,N,00215.000,E,0.0,0.0,120221,,,A";
    rtcm.payload = rtcm.payload.with(2, 77);
    // gpsd reports a sentence once it has seen which one ends a second.
    const next = {
      message: { kind: "Nmea", value: { text: sentence.text.replace("16.", "17.") } },
    };
    const reports = [[log.frames[0]], [log.frames[1], next], [log.frames[2]]].map((frames) =>
      JSON.parse(lines("gpsdecode", [], ubx.writeLog({ frames }))[0]),
    );
    expect(reports).toMatchObject([
      { lat: -33.8567844, lon: -2.2402964, altMSL: 27.215 },
      { lat: 48.5, lon: 2.25 },
      { type: 1005, station_id: 77 },
    ]);
  });
});

describe("mavlink", () => {
  const data = fixture("drone.mavlink");
  const read = () => mavlink.readLog(data.slice()).frames;
  const bodyOf = (frame) => frame.message.body.value;
  /** The packets whose checksums node-mavlink accepts. */
  const accepted = (bytes) =>
    Readable.from([Buffer.from(bytes)])
      .pipe(new MavLinkPacketSplitter())
      .pipe(new MavLinkPacketParser())
      .toArray();

  it("reads both versions, truncated payloads and extensions", () => {
    const [heartbeat, truncated, whole, oldAck, ack, status, unknown] = read();
    expect(bodyOf(heartbeat)).toMatchObject({ customMode: 4, type: 2, baseMode: 81 });
    expect(bodyOf(truncated)).toMatchObject({
      latitude: -35.3632621,
      heightAboveHome: 10.5,
      heading: 0,
    });
    expect([truncated.length, whole.length]).toEqual([21, 28]);
    expect(bodyOf(whole)).toEqual(bodyOf(truncated));
    expect(bodyOf(oldAck)).toEqual({ command: 400, result: 0 });
    expect(bodyOf(ack)).toMatchObject({ progress: 40, targetComponent: 190 });
    expect(hex(ack.message.extra)).toBe("07");
    expect(bodyOf(status)).toEqual({ severity: 6, text: "Armed", id: 0, chunk: 0 });
    expect(unknown).toMatchObject({ id: 2, crcExtra: 137 });
  });

  it("recovers every CRC_EXTRA, and notices damage to a frame that it does not know", () => {
    const unknown = read().at(-1);
    for (let crcExtra = 0; crcExtra < 256; crcExtra++)
      expect(mavlink.readFrame(mavlink.writeFrame({ ...unknown, crcExtra })).crcExtra).toBe(
        crcExtra,
      );
    expect(() => mavlink.readFrame(mavlink.writeFrame(unknown).with(11, 0))).toThrow(/checksum/);
  });

  it("node-mavlink accepts edits, to unknown messages too", async () => {
    const frames = read();
    for (const frame of frames) frame.system = 42;
    Object.assign(bodyOf(frames[1]), { latitude: 48.5, heading: 270.25 });
    bodyOf(frames[5]).text = "Disarmed";
    const packets = await accepted(mavlink.writeLog({ frames }));
    const decoded = (at, type) => packets[at].protocol.data(packets[at].payload, type);
    expect(packets.map(({ header }) => header.sysid)).toEqual(Array(7).fill(42));
    expect(decoded(1, common.GlobalPositionInt)).toMatchObject({ lat: 485000000, hdg: 27025 });
    expect(decoded(5, common.StatusText).text).toBe("Disarmed");
    expect(packets[5].header.payloadLength).toBe(9);
  });

  it("signs an edited frame again, and will not write it without the key", async () => {
    const key = Buffer.alloc(32, 7);
    const sign = (frame) => createHash("sha256").update(key).update(frame).digest().subarray(0, 6);
    const options = { functions: { sign } };
    const frame = mavlink.readFrame(
      mavlink.writeFrame({ ...read()[1], link: 1, timestamp: 99 }, options),
    );
    bodyOf(frame).latitude = 48.5;
    expect(() => mavlink.writeFrame(frame)).toThrow(/needs the function "sign"/);
    const [{ signature }] = await accepted(mavlink.writeFrame(frame, options));
    expect([signature.timestamp, signature.matches(key)]).toEqual([99, true]);
  });

  it("asks for the CRC_EXTRA of a new frame that it does not know", () => {
    expect(() => mavlink.writeFrame({ ...read().at(-1), crcExtra: undefined })).toThrow(
      "`crcExtra`",
    );
  });

  it("names `resync` for a log with noise", () => {
    expect(() => mavlink.readLog(Uint8Array.of(0, ...data))).toThrow("`resync`");
  });

  it("refuses an incompatibility flag that it does not know", () => {
    const bytes = mavlink.writeFrame(read()[1]).with(2, 2);
    expect(() => mavlink.readFrame(bytes, { verify: false })).toThrow(mavlink.FormatError);
  });
});

describe("ethernet", () => {
  const read = (name) => ethernet.readFrame(fixture(`${name}.eth`));
  const packetOf = (frame) => frame.payload.value;
  const innermost = (value) => (value.payload ? innermost(value.payload.value) : value);

  /** The fields of each frame, parted by commas. A checksum's status is 1 if it is right. */
  function tshark(frames, fields, settings = []) {
    const records = frames.map((data) => ({
      seconds: 0,
      fraction: 0,
      originalLength: data.length,
      data,
    }));
    const file = writePcap({
      header: { magic: "littleMicro", snapLength: 65535, linkType: 1 },
      records,
    });
    const checks = ["ip", "udp", "tcp"].map((name) => `${name}.check_checksum:TRUE`);
    return lines("tshark", [
      ...["-n", "-r", join(folderWith({ file }), "file"), "-Tfields", "-Eseparator=,"],
      ...[...checks, ...settings].map((setting) => `-o${setting}`),
      ...fields.map((field) => `-e${field}`),
    ]);
  }

  it("reads tags, options, padding and fragments", () => {
    const tagged = read("tcp4");
    expect(tagged.vlans).toMatchObject([
      { type: 0x88a8, id: 100 },
      { priority: 5, id: 200 },
    ]);
    expect(packetOf(tagged)).toMatchObject({ source: [192, 0, 2, 1], headerWords: 6 });
    expect(innermost(tagged)).toMatchObject({ sequence: 1000, ack: true, psh: true, syn: false });
    expect(packetOf(read("udp4")).trailer).toHaveLength(13);
    expect(packetOf(read("udp6")).flowLabel).toBe(0x12345);
    expect(packetOf(read("fragment"))).toMatchObject({
      fragmentOffset: 1480,
      payload: { kind: "bytes" },
    });
    for (const name of ["udp4", "tcp4", "udp6", "tcp6"])
      expect(Buffer.from(innermost(read(name)).data).toString()).toBe("hello");
  });

  it("corrects an offloaded checksum that was read without verifying", () => {
    const offloaded = fixture("udp4.eth").with(40, 1);
    expect(() => ethernet.readFrame(offloaded)).toThrow(/checksum/);
    const frame = ethernet.readFrame(offloaded, { verify: false });
    expect(hex(ethernet.writeFrame(frame))).toBe(hex(fixture("udp4.eth")));
  });

  it("tells a source route from an address that holds its number", () => {
    const frame = read("udp4");
    packetOf(frame).options = [{ type: 7, data: [8, 131, 1, 1, 137] }, { type: 0 }];
    const data = ethernet.writeFrame(frame);
    const kindOf = (bytes) => packetOf(ethernet.readFrame(bytes, { verify: false })).payload.kind;
    expect([kindOf(data), kindOf(data.with(34, 131))]).toEqual(["Udp", "bytes"]);
  });

  it("holds the length of an IEEE 802.3 frame to its data", () => {
    const frame = ethernet.readFrame(Uint8Array.of(...Array(12).fill(1), 0, 2, 0x42, 0x42, 0));
    expect(packetOf(frame)).toEqual({ data: Uint8Array.of(0x42, 0x42), trailer: Uint8Array.of(0) });
    packetOf(frame).data = [0x42, 0x42, 3];
    expect(() => ethernet.writeFrame(frame)).toThrow(/data/);
    expect(ethernet.writeFrame({ ...frame, etherType: 3 })).toHaveLength(18);
  });

  it("writes a UDP checksum of zero as 0xFFFF", () => {
    const frame = read("udp4");
    const udp = innermost(frame);
    udp.sourcePort = (udp.sourcePort + udp.checksum) % 0xffff;
    expect(innermost(ethernet.readFrame(ethernet.writeFrame(frame))).checksum).toBe(0xffff);
  });

  itWith("tshark")("tshark accepts new addresses, options and data", { timeout: 60_000 }, () => {
    const frames = ["udp4", "unchecked", "tcp4", "udp6", "tcp6", "ping6"].map(read);
    for (const frame of frames) {
      packetOf(frame).source[3] = 99;
      innermost(frame).data = Buffer.from("a longer text");
    }
    packetOf(frames[0]).options = [{ type: 1 }, { type: 7, data: [8, 131, 1, 1, 137] }];
    innermost(frames[2]).options = [];
    const statuses = ["ip", "udp", "tcp", "icmpv6"].map((name) => `${name}.checksum.status`);
    const written = frames.map((frame) => ethernet.writeFrameWithFcs({ frame }));
    const fields = ["eth.fcs.status", ...statuses, "data.len"];
    expect(tshark(written, fields, ["eth.fcs:Always", "eth.check_fcs:TRUE"])).toEqual([
      "1,1,1,,,13",
      "1,1,3,,,13",
      "1,1,,1,,13",
      "1,,1,,,13",
      "1,,,1,,13",
      "1,,,,1,9",
    ]);
    expect(innermost(ethernet.readFrameWithFcs(written[1]).frame).noChecksum).toBe(true);
  });

  itEachReal(
    "pcap",
    ({ data }) => {
      for (const record of readPcap(data).records) {
        const written = ethernet.writeFrame(ethernet.readFrame(record.data, { verify: false }));
        expect(written).toHaveLength(record.data.length);
        expect(() => ethernet.readFrame(written)).not.toThrow();
      }
    },
    ({ data }) => readPcap(data).header.linkType === 1,
  );
});
