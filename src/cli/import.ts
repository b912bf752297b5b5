import { analyse } from "../analyse.js";
import { type Abi, specFromStruct } from "../inspect/python-struct.js";
import { usageError } from "./failure.js";

export function importStruct(format: string, { name, abi }: { name: string; abi: Abi }): void {
  if (!/^[A-Za-z_]\w*$/.test(name))
    throw usageError(`--name ${name} is not a name`, "use ASCII letters, digits and `_`");
  const spec = specFromStruct(format, name, abi);
  const [problem] = analyse("import.fmt", spec).diagnostics;
  if (problem) throw usageError(problem.message, problem.hint);
  process.stdout.write(spec);
}
