import { expect, it } from "vitest";
import { readPcap, readRecord, writePcap } from "../../generated/pcap.js";
import { fixture } from "../support/files.js";
import { bytes, failure, hex } from "../support/modules.js";

const header = ({ magic = "d4c3b2a1", minor = "0400", link = "01000000" } = {}) =>
  `${magic} 0200 ${minor} 00000000 00000000 10000000 ${link}`;
const TIME = "09000000 00000000";

function readExactly(digits) {
  const pcap = readPcap(bytes(digits));
  expect(writePcap(pcap)).toEqual(bytes(digits));
  return pcap;
}

it("reads the longer records of the modified format", () => {
  const record = `${TIME} 02000000 02000000 03000000 0008 04 00 abcd`;
  const { header: read, records } = readExactly(header({ magic: "34cdb2a1" }) + record + record);
  expect(records[1]).toMatchObject({
    origin: { interfaceIndex: 3, packetType: 4 },
    data: bytes("abcd"),
  });
  expect(failure(() => readRecord(bytes(record), { header: read })).message).toContain("AnyRecord");
});

it.each([header({ link: "01000024" }), "a1b2c3d4 0002 0004 00000000 00000000 00000010 24000001"])(
  "parts the link type from the bits above it in %s",
  (digits) => {
    const pcap = readExactly(digits);
    expect(pcap.header).toMatchObject({ linkType: 1, linkFlags: 0x2400 });
    const joined = { ...pcap.header, linkType: 0x24000001, linkFlags: undefined };
    expect(writePcap({ ...pcap, header: joined })).toEqual(bytes(digits));
  },
);

it("reads the lengths of version 2.2 in their old order", () => {
  const { records } = readExactly(`${header({ minor: "0200" })} ${TIME} 3c000000 02000000 abcd`);
  expect([records[0].originalLength, hex(records[0].data)]).toEqual([60, "abcd"]);
});

it("keeps a packet that is longer than its lengths allow", () => {
  const pcap = readExactly(`${header()} ${TIME} 11000000 01000000 ${"ab".repeat(17)}`);
  expect([pcap.records[0].data.length, pcap.records[0].originalLength]).toEqual([17, 1]);
});

it("has the length on the wire grow with a packet, up to the snapshot length", () => {
  const pcap = readExactly(`${header()} ${TIME} 02000000 02000000 abcd`);
  pcap.records[0].data = new Uint8Array(16);
  expect(readPcap(writePcap(pcap)).records[0].originalLength).toBe(16);
  pcap.records[0].data = new Uint8Array(17);
  expect(failure(() => writePcap(pcap)).message).toContain("`snapLength`");
});

it("names pcapng", () => {
  const file = fixture("little.pcap");
  file.set(bytes("0a0d0d0a"));
  expect(failure(() => readPcap(file)).message).toContain("this is pcapng");
});
