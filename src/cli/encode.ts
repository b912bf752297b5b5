import { fromJson } from "../inspect/json.js";
import { run, scriptOf } from "../inspect/load.js";
import { isFailure } from "../inspect/trace.js";
import { decodeText } from "./decode-text.js";
import { CommandError, usageError } from "./failure.js";
import { readInput, writeAtomically } from "./files.js";
import { parseJson } from "./parse-json.js";
import { CODECS, Subject, type SubjectOptions } from "./subject.js";

interface Document {
  json: unknown;
  place: string;
}

/** For a stream: JSON Lines, an array of records, or one record. */
function recordsIn(text: string, name: string): Document[] {
  const lines = text
    .split(/\r\n?|\n/)
    .map((line, index) => ({ line, number: index + 1 }))
    .filter(({ line }) => line.trim());
  if (lines.length === 0 || /^\s*\{.*\}\s*$/.test(lines[0]!.line)) {
    return lines.map(({ line, number }) => ({
      json: parseJson(line, name, number),
      place: `${name}:${number}`,
    }));
  }
  const json = parseJson(text, name);
  return Array.isArray(json)
    ? json.map((record: unknown, index) => ({ json: record, place: `${name}: record ${index}` }))
    : [{ json, place: name }];
}

export async function encode(
  spec: string,
  file: string,
  options: SubjectOptions & { out?: string },
): Promise<void> {
  const { out } = options;
  if (out === undefined && process.stdout.isTTY)
    throw usageError("the output is binary, and this is a terminal", "name a file with --out");
  const subject = await Subject.open(spec, file, options);
  const args = subject.arguments();
  const name = file === "-" ? "<stdin>" : file;
  const text = decodeText(await readInput(file));
  const write = run(scriptOf(subject.plan))[subject.functionName("write")]!;
  const documents = subject.struct.stream
    ? recordsIn(text, name)
    : [{ json: parseJson(text, name), place: name }];
  const parts = documents.map(({ json, place }) => {
    try {
      return write(fromJson(json, subject.type), ...args, { codecs: CODECS }) as Uint8Array;
    } catch (error) {
      if (isFailure(error) || (error as Error).name === "InspectError")
        throw new CommandError(`${place}: ${(error as Error).message}`);
      throw error;
    }
  });
  const bytes = parts.length === 1 ? parts[0]! : Buffer.concat(parts);
  if (out === undefined || out === "-") process.stdout.write(bytes);
  else writeAtomically(out, bytes);
}
