import { analyse } from "../analyse.js";
import type { Abi } from "../import/abi.js";
import { specFromStruct } from "../import/python-struct.js";
import { usageError } from "./failure.js";
import { streamSink } from "./terminal.js";

export async function importStruct(
  format: string,
  { name, abi }: { name: string; abi: Abi },
): Promise<void> {
  if (!/^[A-Za-z_]\w*$/.test(name))
    throw usageError(`--name ${name} is not a name`, "use ASCII letters, digits and `_`");
  const spec = specFromStruct(format, name, abi);
  const [problem] = analyse("import.fmt", spec).diagnostics;
  if (problem) throw usageError(problem.message, problem.hint);
  await streamSink(process.stdout)(spec);
}
