// The thread in which command.ts runs the built command again and again. Each run gets a fresh
// command, arguments and streams; only the toolchain, which is slow to load and warm up, is kept.
import fs, { closeSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { Readable, Writable } from "node:stream";
import v8 from "node:v8";
import vm from "node:vm";
import { workerData } from "node:worker_threads";

const { command, port, turn, scratch } = workerData;
const require = createRequire(command);

const { Script } = vm;
const bundles = new Map();
fs.readFileSync = (path, options) => (bundles.has(path) ? "" : readFileSync(path, options));
vm.Script = function (source, { filename }) {
  const evaluate = (module, ...rest) => {
    if (!bundles.has(filename)) {
      new Script(source, { filename }).runInThisContext()(module, ...rest);
      bundles.set(filename, module.exports);
    }
    module.exports = bundles.get(filename);
  };
  return { runInThisContext: () => evaluate, createCachedData: () => Buffer.alloc(0) };
};
// Flags hold for the whole process, and this one runs for long.
v8.setFlagsFromString = () => undefined;

function replace(name, value) {
  Object.defineProperty(process, name, { value, configurable: true });
}

function captured(name) {
  const fd = openSync(join(scratch, name), "w");
  const write = (chunk, _encoding, done) => done(writeFileSync(fd, chunk));
  replace(name, Object.assign(new Writable({ write }), { fd }));
  return () => {
    closeSync(fd);
    return readFileSync(join(scratch, name));
  };
}

// The thread has to outlive each run. What a run leaves uncaught ends that run instead.
let crash;
process.exit = () => undefined;
process.on("uncaughtException", (error) => crash(error));

port.on("message", async ({ args, input = "" }) => {
  const [stdout, stderr] = ["stdout", "stderr"].map(captured);
  replace("stdin", Readable.from([Buffer.from(input)]));
  process.argv = [process.execPath, command, ...args];
  process.exitCode = 0;
  delete require.cache[command];
  try {
    await new Promise((resolve, reject) => {
      crash = reject;
      require(command).finished.then(resolve);
    });
  } catch (error) {
    process.stderr.write(`${error.stack}\n`);
    process.exitCode = 1;
  }
  port.postMessage({ status: process.exitCode, stdout: stdout(), stderr: stderr() });
  Atomics.store(turn, 0, 0);
  Atomics.notify(turn, 0);
});
