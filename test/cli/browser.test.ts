import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { pathToFileURL } from "node:url";
import { transformSync } from "esbuild";
import { afterAll, expect } from "vitest";
import { launchChromium } from "../support/browser.js";
import { project } from "../support/command.js";
import { fixture, itWith } from "../support/files.js";
import { chunks } from "../support/modules.js";

const inBrowser = itWith("chromium");
const PATIENCE = { timeout: 60_000 };
let browser;
afterAll(() => browser?.close());

async function open(url) {
  browser ??= await launchChromium();
  const page = await browser.newPage({ viewport: { width: 1200, height: 600 } });
  const problems = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on(
    "request",
    (request) =>
      request.url() !== url &&
      !/^(data:|http:\/\/127)/.test(request.url()) &&
      problems.push(request.url()),
  );
  await page.goto(url);
  return { page, problems, status: () => page.textContent("#status") };
}

function pageFor(spec, data, files = {}, name = "data.bin", flags = []) {
  const { fmtc, path } = project({ ...files, [name]: data });
  return {
    ...fmtc(["dump", spec, name, "--html", "page.html", ...flags]),
    url: pathToFileURL(path("page.html")).href,
  };
}

inBrowser("the tree and the bytes select each other, by keyboard and by mouse", async () => {
  const { page, problems, status } = await open(pageFor("png", fixture("image.png")).url);
  for (const key of [
    "ArrowDown",
    "ArrowRight",
    "ArrowRight",
    "ArrowRight",
    "ArrowRight",
    "ArrowDown",
  ])
    await page.keyboard.press(key);
  expect(await status()).toBe("chunks[0].type  ·  offset 0xc  ·  4 bytes");
  expect((await page.locator("#hex .selected").allTextContents()).join("")).toBe("49484452IHDR");
  for (const key of ["Tab", "ArrowDown"]) await page.keyboard.press(key);
  expect(await page.textContent("#tree .selected")).toMatch(/interlace {2}0$/);
  await page.locator('#hex [data-offset="80"]').first().click();
  expect(await page.textContent("#tree .selected")).toContain('text  "Squeezed Squeezed');
  expect(problems).toEqual([]);
});

inBrowser(
  "fields have colours and summaries, and are found by name from the keyboard",
  async () => {
    const { page, problems, status } = await open(pageFor("midi", fixture("tune.mid")).url);
    const paint = (selector) =>
      page
        .locator(selector)
        .first()
        .evaluate((cell) => cell.ownerDocument.defaultView.getComputedStyle(cell).background);
    const colours = [];
    for (const colorScheme of ["light", "dark"]) {
      await page.emulateMedia({ colorScheme });
      for (const at of [4, 8, 10]) colours.push(await paint(`#hex [data-offset="${at}"]`));
      expect(await paint("#tree :text-is('trackCount')")).toBe(colours.at(-1));
    }
    expect(new Set(colours).size).toBe(6);
    expect(await page.textContent("#tree")).toContain("tracks  (1 item)  {events: (8 items)}");

    const found = async (text) =>
      expect.poll(() => page.textContent("#found"), PATIENCE).toBe(text);
    await page.keyboard.type("/delta");
    await found("1 of 8");
    for (const key of ["Enter", "Enter", "Escape", "n"]) await page.keyboard.press(key);
    await found("4 of 8");
    for (let time = 0; time < 4; time++) await page.keyboard.press("Shift+N");
    await found("8 of 8");
    expect(await page.locator("#tree :text-is('delta')").count()).toBe(1);
    await page.reload();
    expect(await status()).toMatch(/^tracks\[0\].events\[7\].delta /);

    expect(await page.textContent("#vacant")).toBe("11 bytes in no field");
    for (const key of ["Tab", "Tab", "Enter", "Enter", "Enter"]) await page.keyboard.press(key);
    expect(await status()).toBe("no field, in tracks[0].events  ·  offset 0x12  ·  4 bytes");
    expect(problems).toEqual([]);
  },
);

inBrowser("a page shows a failure, and text from the file stays text", async () => {
  const hostile = "</script><img src=x onerror=alert(1)>";
  const { status: exitCode, url } = pageFor(
    "a.fmt",
    `${hostile}\0\x01`,
    { "a.fmt": 'struct A { s: cstring where s != "</script><!--"  n: u16le }' },
    "<b>&.bin",
  );
  const { page, problems } = await open(url);
  expect([
    exitCode,
    await page.textContent("h1"),
    await page.locator("img, b").count(),
    problems,
  ]).toEqual([1, "<b>&.bin as A", 0, []]);
  expect(await page.textContent("#tree")).toContain(hostile);
  expect(await page.textContent("#failure")).toMatch(/^truncated: n: needs 2 bytes/);
  for (const key of ["Home", "ArrowLeft"]) await page.keyboard.press(key);
  expect(await page.textContent("#tree .preview")).toBe(`  s: "${hostile}", n: …`);
  expect(await page.locator("img").count()).toBe(0);
});

inBrowser("a page has what the codecs of --with gave, and keeps to the limits", async () => {
  const files = {
    "a.fmt": "extern codec flip\nstruct A { s: string[..] via flip within 2  items: cstring[u8] }",
    "with.mjs": "export const flip = { decode: (bytes) => bytes.map((byte) => byte ^ 32) };",
  };
  const flags = ["--with", "with.mjs", "--max-items", "1"];
  const { page, problems } = await open(pageFor("a.fmt", "AB\x02\0\0", files, "a", flags).url);
  expect(await page.textContent("#tree")).toContain('"ab"');
  expect(await page.textContent("#failure")).toMatch(/^limit: items: .*--max-items raises/);
  expect(problems).toEqual([]);
});

inBrowser("a page replays functions, and codecs with arguments", async () => {
  const files = {
    "a.fmt": `extern codec add(key: u8)
extern fn big(n: u8): u64
extern fn tag(d: bytes): bytes
struct A { key: u8  let b = big(key)  s: string[..] via add(key) within 2  t: bytes[1] = tag(raw(s))
  try { let bad = big(0) } else { let good = big(2) } }`,
    "with.mjs": `export const add = { decode: (bytes, { key }) => bytes.map((byte) => byte + key) };
export const big = (n) => 2n ** 60n + BigInt(n || undefined);
export const tag = (bytes) => Buffer.from(bytes.subarray(1));`,
  };
  const { page, problems } = await open(
    pageFor("a.fmt", "\x01ABB", files, "a", ["--with", "with.mjs"]).url,
  );
  expect(await page.textContent("#tree")).toMatch(
    /1152921504606846977.*"BC".*<42>.*good +1152921504606846978/,
  );
  expect([await page.isHidden("#failure"), problems]).toEqual([true, []]);
});

inBrowser(
  "a page for 10 MB of records draws only what is in view, and reaches the last byte",
  async () => {
    const { page, status } = await open(
      pageFor("a.fmt", new Uint8Array(10_000_000), {
        "a.fmt": "endian big\nstruct A { rows: Row[..] }\nstruct Row { x: f64  y: f64  z: u32 }",
      }).url,
    );
    for (const key of ["Tab", "End"]) await page.keyboard.press(key);
    expect(await status()).toBe("rows[499999].z  ·  offset 0x98967c  ·  4 bytes");
    expect(await page.locator("#hex .selected").count()).toBe(8);
    expect(await page.locator("*").count()).toBeLessThan(2000);

    // A search that has to pass every row lets a new one take over.
    const meanwhile = await page.locator("#find").evaluate((box) => {
      box.value = "nothing";
      box.dispatchEvent(new Event("input"));
      return box.ownerDocument.getElementById("found").textContent;
    });
    expect(meanwhile).toBe("Searching…");
    await page.fill("#find", "rows[499998].y");
    await expect.poll(status, PATIENCE).toBe("rows[499998].y  ·  offset 0x989660  ·  8 bytes");
  },
);

inBrowser("a generated module streams a fetch body under a policy that forbids eval", async () => {
  const files = {
    "/": ["text/html", '<!doctype html><script type="module" src="main.js"></script>'],
    "/novatel.js": [
      "text/javascript",
      transformSync(readFileSync("generated/novatel.ts", "utf8"), { loader: "ts" }).code,
    ],
    "/main.js": [
      "text/javascript",
      `import { streamFrame } from "./novatel.js";
      const seen = [];
      try { eval("1"); } catch (error) { seen.push(error.name); }
      for await (const { id } of streamFrame((await fetch("log")).body)) seen.push(id);
      document.body.append(Object.assign(document.createElement("output"), { textContent: seen.join() }));`,
    ],
    "/log": ["application/octet-stream", fixture("novatel.gps")],
  };
  const server = createServer(async (request, response) => {
    const [type, content] = files[request.url] ?? ["text/plain", ""];
    response.writeHead(200, {
      "Content-Type": type,
      "Content-Security-Policy": "default-src 'self'",
    });
    for (const chunk of chunks(Buffer.from(content), request.url === "/log" ? 50 : 2 ** 20))
      await new Promise((resolve) => response.write(chunk, () => setTimeout(resolve, 5)));
    response.end();
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  try {
    const { page } = await open(`http://127.0.0.1:${server.address().port}/`);
    expect(await page.textContent("output")).toBe("EvalError,42,43,508");
  } finally {
    server.close();
  }
});
