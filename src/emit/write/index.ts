import { needsByte, startsWithPrefix } from "../../layout/phases.js";
import type { Node, StructPlan } from "../../layout/plan.js";
import { type Js, js, NOTHING } from "../code/js.js";
import { isDefined } from "../code/operators.js";
import { expectByte } from "../common/shared.js";
import { rt } from "../module/helpers.js";
import type { Output } from "../module/output.js";
import { writeArray } from "./arrays.js";
import { writeColumns } from "./columns.js";
import { writeInFrame, writeVia } from "./frames.js";
import { writeFor } from "./loops.js";
import { writeMatch } from "./match.js";
import { writeConverted, writeEnum, writeScalar } from "./scalars.js";
import { writeSequence, writeToken } from "./sequences.js";
import { defineEncoder, writeStruct } from "./structs.js";
import { type WriteDoor, Writer, type WriteSite } from "./writer.js";

const DOOR: WriteDoor = { write, encoderOf };

/** The function that writes a struct. For one of fixed size, its caller has made room. */
export function encoderOf(output: Output, plan: StructPlan): Js {
  return output.request(plan, "encode", plan.declaration.name, (code) =>
    defineEncoder(new Writer(output, code, plan, DOOR)),
  );
}

function write(writer: Writer, node: Node, source: Js, site: WriteSite): Js {
  if (needsByte(node) && !startsWithPrefix(node))
    expectByte(writer, node.phases, site.path, "range");
  switch (node.kind) {
    case "int":
    case "float":
    case "bool":
    case "varint":
    case "synchsafe":
      return writeScalar(writer, node, source, site);
    case "enum":
      return writeEnum(writer, node, source, site);
    case "bytes":
    case "string":
      return writeSequence(writer, node, source, site);
    case "converted":
      return writeConverted(writer, node, source, site);
    case "unread":
      writer.code.do(rt.putUnread.call(writer.state, source, writer.blame(site.path)));
      return js`[]`;
    case "empty":
      writer.code.failIf(
        isDefined(writer.code.named("content", source)),
        rt.wrongType.call(writer.blame(site.path), "no value", source),
      );
      return NOTHING;
    case "token":
      return writeToken(writer, node, source, site);
    case "array":
      return writeArray(writer, node, source, site);
    case "struct":
      return writeStruct(writer, node, source, site);
    case "match":
      return writeMatch(writer, node, source, site);
    case "framed":
      return writeInFrame(writer, node.frame, node.inner, site, (limit) =>
        write(writer, node.inner, source, { ...site, limit }),
      );
    case "via":
      return writeVia(writer, node, source, site);
    case "for":
      return writeFor(writer, node, source, site);
    case "columns":
      return writeColumns(writer, node, source, site);
    case "invalid":
      throw new Error("a plan with errors cannot be emitted");
  }
}
