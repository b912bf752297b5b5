import { needsByte, startsWithPrefix } from "../../layout/phases.js";
import type { Node, StructPlan } from "../../layout/plan.js";
import { type Js, NOTHING } from "../code/js.js";
import { expectByte } from "../common/shared.js";
import type { Output } from "../module/output.js";
import { readArray, readFor } from "./arrays.js";
import { readColumns } from "./columns.js";
import { readFramed, readUnread, readVia } from "./frames.js";
import { readMatch } from "./match.js";
import { type ReadDoor, Reader, type ReadSite } from "./reader.js";
import { readConverted, readEnum, readScalar } from "./scalars.js";
import { readSequence, readToken } from "./sequences.js";
import { defineDecoder, readStruct } from "./structs.js";

const DOOR: ReadDoor = { read, decoderOf };

/** The function that reads a struct. One of fixed size takes no end, as its caller has checked. */
export function decoderOf(output: Output, plan: StructPlan, patient = false): Js {
  return output.request(plan, patient ? "resume" : "decode", plan.declaration.name, (code) =>
    defineDecoder(new Reader(output, code, plan, patient, DOOR)),
  );
}

export function read(reader: Reader, node: Node, site: ReadSite): Js {
  if (needsByte(node) && !startsWithPrefix(node))
    expectByte(reader, node.phases, site.path, "mismatch");
  switch (node.kind) {
    case "int":
    case "float":
    case "bool":
    case "varint":
    case "synchsafe":
      return readScalar(reader, node, site);
    case "enum":
      return readEnum(reader, node, site);
    case "bytes":
    case "string":
      return readSequence(reader, node, site);
    case "converted":
      return readConverted(reader, node, site);
    case "unread":
      return readUnread(reader, site);
    case "empty":
      return NOTHING;
    case "token":
      return readToken(reader, node, site);
    case "array":
      return reader.using({ isText: node.context.text }, () => readArray(reader, node, site));
    case "struct":
      return readStruct(reader, node, site);
    case "match":
      return readMatch(reader, node, site);
    case "framed":
      return readFramed(reader, node, site);
    case "via":
      return readVia(reader, node, site);
    case "for":
      return readFor(reader, node, site);
    case "columns":
      return readColumns(reader, node, site);
    case "invalid":
      throw new Error("a plan with errors cannot be emitted");
  }
}
