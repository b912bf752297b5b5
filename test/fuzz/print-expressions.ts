// Spells the expressions of a random spec.

export const hex = (bytes) => `hex"${Buffer.from(bytes).toString("hex")}"`;

export const patterns = (ranges) =>
  ranges.map(([from, to]) => (from === to ? from : `${from}..=${to}`)).join("|") || "_";

function terms({ body, variable, list, from, to, filter }) {
  const source = list ?? `${expr(from)}..${expr(to)}`;
  return `${expr(body)} for ${variable} in ${source}${filter ? ` if ${expr(filter)}` : ""}`;
}

export function expr(node) {
  const args = node.args?.map(expr);
  switch (node.op) {
    case "literal":
      return node.value < 0n ? `(${node.value})` : String(node.value);
    case "ref":
      return node.name;
    case "member":
      return `${node.name}.${node.field}`;
    case "len":
      return `len(${node.name})`;
    case "is":
      return `(${node.name}==${node.declaration.name}.${node.item})`;
    case "??":
      return `(${node.name}??3)`;
    case "previous":
      return "previous.mark ?? 9";
    case "before":
      return `(previous.${node.name}??0)`;
    case "hasBefore":
      return "has(previous)";
    case "latest":
      return `(latest(${node.name}${node.key ? `,${node.key}` : ""})??7)`;
    case "bytes":
      return hex(node.bytes);
    case "constant":
      return node.declaration.name;
    case "call":
      return `${node.declaration.name}(${args.join()})`;
    case "joined":
      return node.parts.map((part) => part.name ?? hex(part.bytes)).join("++");
    case "index":
      return `${node.name}[${expr(node.at)}]`;
    case "match":
      return `(match ${expr(node.subject)} {${node.arms.map((arm) => `${patterns(arm.ranges)}=>${expr(arm.body)}`).join(" ")}})`;
    case "terms":
      return terms(node);
    case "loop":
      return `(${node.fold}(${terms(node)})${["min", "max", "first"].includes(node.fold) ? "??5" : ""})`;
    case "round":
    case "floor":
      return `${node.op}(${args[0]}/${args[1]}.0)`;
    case "pow":
      return node.isRounded ? `round(pow(${args.join()}))` : `(pow(${args.join()})|0)`;
    case "listed":
      return `([${args.slice(1).join()}][${args[0]}])`;
    case "spelled":
      return `codePoints(stringOf(bytesOf(u16le,${args[0]}),${node.isWide ? "utf16le" : "latin1"}))[0]`;
    case "numbered": {
      const { name } = node.declaration;
      return `(${name}(${args[0]})==${name}.v5?9:${name}(${args[0]})+0)`;
    }
    case "mix":
    case "min":
    case "max":
    case "abs":
      return `${node.op}(${args.join()})`;
    case "?":
      return `(${args[0]}?${args[1]}:${args[2]})`;
    default:
      return args.length === 1
        ? `(${node.op.replace("neg", "-")}${args[0]})`
        : `(${args[0]} ${node.op}${args[1]})`;
  }
}
