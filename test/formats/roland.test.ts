import { expect, it } from "vitest";
import { readDump, readSizedDump, writeDump, writeSizedDump } from "../../generated/roland.js";
import { bytes, failure, hex } from "../support/modules.js";

it.each([
  ["GP-8", "13", 2],
  ["U-110", "23", 3],
  ["U-220", "2b", 3],
  ["JD-800", "3d", 3],
  ["JV-880", "46", 4],
  ["a later model", "002b", 4],
])("knows the length of an address for %s", (_, model, length) => {
  const data = bytes(`f04110 ${model} 12 0102030405 71 f7`);
  const dump = readDump(data);
  expect(dump.messages[0].address).toEqual([1, 2, 3, 4].slice(0, length));
  expect(hex(writeDump(dump))).toBe(hex(data));
});

it("takes the length of an address from the caller", () => {
  const data = bytes("f04110 7c 12 010203 04 76 f7");
  const dump = readSizedDump(data, { addressLength: 3 });
  expect(dump.messages).toMatchObject([{ address: [1, 2, 3], data: [4] }]);
  expect(hex(writeSizedDump(dump, { addressLength: 3 }))).toBe(hex(data));
});

it.each([
  ["f043104c00007e00f7", "not Roland's"],
  ["f0413600232001000000f7", "older protocol"],
  ["f041101443f7", "handshake"],
])("says why %s is not covered", (digits, reason) => {
  expect(failure(() => readDump(bytes(digits))).message).toContain(reason);
});
