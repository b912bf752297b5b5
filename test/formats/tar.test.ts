import { spawnSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { readTar, writeTar } from "../../generated/tar.js";
import { fixture, folderWith, itWith, toolOutput } from "../support/files.js";
import { failure, hex } from "../support/modules.js";

const read = (name) => readTar(fixture(name));
const text = (bytes) => Buffer.from(bytes).toString("latin1");
const extracted = (bytes, name) => toolOutput("tar", ["-xOf", "FILE", name], bytes);

/** v7.tar with `field` at `offset`, and a checksum that ends in `ending`. */
function patched(offset, field, ending = "\0 ") {
  const data = Buffer.from(fixture("v7.tar")).fill(0, 257, 512);
  data.write(field, offset, "latin1");
  const total = data.fill(" ", 148, 156).reduce((sum, byte, i) => sum + (i < 512 ? byte : 0), 0);
  data.write(total.toString(8).padStart(8 - ending.length, "0") + ending, 148);
  return data;
}

describe("tar", () => {
  it("reads octal and binary numbers, long names and pax records", () => {
    expect(read("v7.tar").entries).toMatchObject([
      { name: "a.txt", mode: 0o644, uid: 1, size: 6, mtime: 1000, magic: "" },
    ]);
    expect(read("gnu.tar").entries).toMatchObject([
      { type: "L", longName: "n".repeat(120) },
      { type: "0", uid: 3_000_000, mtime: -1000, user: "jo" },
    ]);
    const [header, file] = read("pax.tar").entries;
    expect(header.records).toMatchObject([{ size: 6 }, { key: "path", value: "é.txt" }]);
    expect([file.size, text(file.data)]).toEqual([0, "hello\n"]);
  });

  it.each([
    ["000644 \x00000001 \x00000002 \0" + "00000000006 00000001750 ", "\0 "],
    ["   644 \0     1 \0     2 \0" + "          6        1750 ", "\0"],
    ["0000644 0000001 0000002 " + "00000000006 00000001750 ", " "],
    ["000644 " + "\0".repeat(17) + "0000000006 \0" + "0000001750 \0", " \0"],
  ])("keeps the spelling %j", (fields, ending) => {
    const data = patched(100, fields, ending);
    expect(readTar(data).entries[0]).toMatchObject({ mode: 0o644, size: 6, mtime: 1000 });
    expect(hex(writeTar(readTar(data)))).toBe(hex(data));
  });

  it("reads a binary size, and refuses bad digits and a wrong checksum", () => {
    expect(readTar(patched(124, "\x80" + "\0".repeat(10) + "\x05")).entries[0].size).toBe(5);
    for (const mode of ["0000648", "006 644"])
      expect(failure(() => readTar(patched(100, mode))).path).toBe("entries[0].mode");
    const renamed = Buffer.from(fixture("v7.tar")).fill("b", 0, 1);
    expect(failure(() => readTar(renamed)).path).toBe("entries[0].checksum");
  });

  it("tells when the end blocks are missing", () => {
    expect(read("v7.tar").lacksEnd).toBe(false);
    expect(readTar(fixture("v7.tar").subarray(0, 1024)).lacksEnd).toBe(true);
  });

  itWith("tar")("an edited ustar archive keeps its sizes, checksums and padding right", () => {
    const name = `${"d".repeat(90)}/${"f".repeat(90)}`;
    const cwd = folderWith({ [name]: "one", last: "two" });
    const { stdout } = spawnSync("tar", ["--format=ustar", "-cf", "-", name, "last"], { cwd });
    const tar = readTar(stdout);
    expect(hex(writeTar(tar))).toBe(hex(stdout));
    expect(tar.entries[0].prefix).toBe("d".repeat(90));
    tar.entries[0].data = Buffer.alloc(11_000, "x");
    tar.entries[1].name = "renamed";
    const written = writeTar(tar);
    expect(written.length).toBe(20_480);
    expect(extracted(written, name)).toBe("x".repeat(11_000));
    expect(extracted(written, "renamed")).toBe("two");
  });

  itWith("tar")("tar takes an edited long name, and an archive made from nothing", () => {
    const tar = read("gnu.tar");
    tar.entries[0].longName = "m".repeat(600);
    expect(extracted(writeTar(tar), "m".repeat(600))).toBe("hello");
    const file = { name: "new", type: "0", mode: 0o600, mtime: 0, data: Buffer.from("hi") };
    expect(extracted(writeTar({ entries: [file] }), "new")).toBe("hi");
  });

  itWith("tar")("a pax record counts its own digits, and a pax size has to fit the data", () => {
    const tar = read("pax.tar");
    const [header, file] = tar.entries;
    file.data = Buffer.from("longer than before");
    expect(failure(() => writeTar(tar)).path).toBe("entries[1].data");
    header.records[0].size = file.data.length;
    for (const length of [90, 91]) {
      header.records[1].value = " a=\n".padEnd(length, "p");
      expect(readTar(writeTar(tar)).entries[0].records[1].value).toBe(header.records[1].value);
      expect(extracted(writeTar(tar), header.records[1].value)).toBe("longer than before");
    }
  });
});
