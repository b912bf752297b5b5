import { usageError } from "./failure.js";
import { Output } from "./output.js";
import { say } from "./terminal.js";

/** Prints an imported spec, or saves it. Its reader goes on to edit it, so only `force` replaces another text. */
export async function saveSpec(
  spec: string,
  path: string | undefined,
  inputs: Iterable<string>,
  force = false,
): Promise<void> {
  const output = new Output(path, inputs);
  const before = output.replacedText(2 * Buffer.byteLength(spec) + 1).replaceAll("\r\n", "\n");
  if (!force && before !== "" && before !== spec)
    throw usageError(`${path} is there already, with other text`, "--force replaces it");
  await output.write(spec);
  if (path !== undefined && path !== "-" && !path.startsWith("/dev/")) say(`wrote ${path}`);
}
