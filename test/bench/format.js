// Times a shipped format against the usual package for it, and prints the medians as JSON.
import { readFileSync } from "node:fs";
import { fmtc } from "./compilers.js";
import { race } from "./measure.js";

const name = process.argv[2];
const { title, peer, check, contenders } = await import(`./formats/${name}.js`);
const spec = readFileSync(`formats/${name}.fmt`, "utf8");
// The checks hold on to all that they read. V8 would take that for the rule, and put every later
// result of the same code among its long-lived objects. So they run on a copy of the module.
const value = check(await fmtc(`${spec}\nexport struct ForChecks {}`));
const { read, write } = contenders(await fmtc(spec), value);
console.log(JSON.stringify({ title, peer, read: race(read), write: race(write) }));
