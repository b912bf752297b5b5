import { spawn, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { isMainThread, MessageChannel, receiveMessageOnPort, Worker } from "node:worker_threads";
import { folderWith } from "./files.js";

export const FMTC = resolve("dist/fmtc.cjs");
const WARM_COMMAND = resolve("test/support/warm-command.js");
const PATIENCE = 300_000;

let warm;

/** Runs the command in a thread that keeps the compiler loaded: several times as quick as a process. */
function runWarm(args, cwd, input) {
  if (!warm) {
    const { port1: port, port2 } = new MessageChannel();
    const turn = new Int32Array(new SharedArrayBuffer(4));
    const workerData = { command: FMTC, port: port2, turn, scratch: folderWith() };
    // Node would otherwise keep asking the thread's own streams, which each run replaces, for data.
    const streams = { stdout: true, stderr: true };
    // A cache apart from that of real processes, as the thread keeps no bytecode.
    const env = { ...process.env, XDG_CACHE_HOME: join(process.env.FMTC_SCRATCH, "warm-cache") };
    new Worker(WARM_COMMAND, {
      workerData,
      transferList: [port2],
      execArgv: [],
      env,
      ...streams,
    }).unref();
    warm = { port, turn };
  }
  const home = process.cwd();
  process.chdir(cwd);
  try {
    Atomics.store(warm.turn, 0, 1);
    warm.port.postMessage({ args, input });
    while (Atomics.load(warm.turn, 0) === 1)
      if (Atomics.wait(warm.turn, 0, 1, PATIENCE) === "timed-out") throw new Error("fmtc hangs");
    return receiveMessageOnPort(warm.port).message;
  } finally {
    process.chdir(home);
  }
}

export function resultOf({ status, stdout, stderr }) {
  const [out, err] = [stdout, stderr].map((bytes) => Buffer.from(bytes).toString());
  return { status, out, err, bytes: new Uint8Array(stdout) };
}

const listOf = (args) => (typeof args === "string" ? args.split(" ") : args);

/** A folder that holds `files`, in which to run the command. */
export function project(files = {}, prefix = undefined) {
  const folder = folderWith(files, prefix);
  const path = (name) => join(folder, name);
  const run = (file, args, input) =>
    spawnSync(file, args, { cwd: folder, input, maxBuffer: 2 ** 28, timeout: PATIENCE });
  return {
    folder,
    path,
    read: (name) => readFileSync(path(name), "utf8"),
    /** Only a main thread can change its folder, so any other starts a process. */
    fmtc: (args, input) =>
      resultOf(
        isMainThread
          ? runWarm(listOf(args), folder, input)
          : run(process.execPath, [FMTC, ...listOf(args)], input),
      ),
    /** Runs a script in which `fmtc` is a real process, for redirections and the environment. */
    shell: (script) =>
      resultOf(run("bash", ["-c", `fmtc() { "${process.execPath}" "${FMTC}" "$@"; }\n${script}`])),
    start: (args) => spawn(process.execPath, [FMTC, ...listOf(args)], { cwd: folder }),
  };
}
