// Spells a random spec as `.fmt` text, in a deliberately untidy layout.
import { expr, hex, patterns } from "./print-expressions.js";

const quoted = (text) => JSON.stringify(text).replaceAll("\\u0000", "\\0");

function length(node) {
  const forms = {
    count: () => expr(node.expr),
    prefix: () => type(node.type),
    rest: () => "..",
    term: () => `term ${node.bytes ? hex(node.bytes) : quoted(node.text)}`,
    termValue: () => `term ${node.value}`,
    until: () => "until it.mark == 0",
    while: () => 'while next("M")',
  };
  return `[${forms[node.kind]()}]`;
}

function size({ kind, name, addend, upto, value, fill, type: prefix, bytes }) {
  if (kind === "term") return `term ${hex(bytes)}`;
  if (kind === "field") return `${upto ? "upto " : ""}${name}${addend ? ` - ${addend}` : ""}`;
  return kind === "prefix" ? type(prefix) : `${value}${fill ? ` fill ${fill}` : ""}`;
}

function columns(node) {
  if (node.struct)
    return `columns${length(node.length)} ${node.struct.name}${node.argument ? `(${expr(node.argument)})` : ""}`;
  const arms = node.cells.map((cell, index) => `${index} => ${type(cell)}`).join(", ");
  return `columns${length(node.length)} (match column { ${arms} } for column in 0..${node.cells.length}${node.keyed ? " by column" : ""})`;
}

function conversion({ form, factor, offset, quarters, read, back }) {
  if (form === "as") return `as ${expr(read)} back ${expr(back)}`;
  if (form === "scaleBy") return `scale ${expr(quarters)}/4.0 offset ${expr(offset)}`;
  return `scale ${factor}${offset ? ` offset ${offset}` : ""}`;
}

function printed({ flag, width, decimals, letter, tail }) {
  const format = (size, places) =>
    quoted(`%${flag}${size}${decimals === undefined ? "" : `.${places}`}${letter}${tail}`);
  if (width.op === "literal") return `printed ${format(width.value, decimals)}`;
  return `printed(${format("*", "*")},${expr(width)}${decimals === undefined ? "" : `,${decimals}`})`;
}

function padded({ padding, encoding }) {
  return padding ? ` padded ${encoding ? quoted(padding) : hex(padding)}` : "";
}

function type(node) {
  switch (node.kind) {
    case "converted":
      return node.name ?? `${type(node.inner)} ${conversion(node)}`;
    case "printed":
      return node.name ?? `${type(node.inner)} ${printed(node)}`;
    case "empty":
      return "{}";
    case "int":
    case "float":
      return `${node.kind === "float" ? "f" : node.signed ? "i" : "u"}${node.bits}${node.order ?? ""}${node.movable ? " movable" : ""}`;
    case "refuse":
      return 'refuse "not covered"';
    case "bool":
      return node.bits === 1 ? "flag" : "bool";
    case "varint":
      return node.width ? `${node.scheme}(${node.width})` : node.scheme;
    case "synchsafe":
      return `synchsafe(${node.size})`;
    case "enum":
      return node.declaration.name;
    case "bytes":
      return `bytes${length(node.length)}${padded(node)}`;
    case "string":
      return `string(${node.encoding})${length(node.length)}${padded(node)}`;
    case "array":
      return `(${type(node.item)})${length(node.length)}${node.separator ? ` sep ${hex(node.separator)}` : ""}`;
    case "struct":
      return node.struct.name + (node.args.length > 0 ? `(${node.args.map(expr).join()})` : "");
    case "alias":
      return node.name + (node.parameter ? `(${expr(node.argument)})` : "");
    case "match":
      return `match ${expr(node.subject)} {${node.arms.map((arm) => `${patterns(arm.ranges)}=>${arm.type.kind === "refuse" ? "" : `${arm.label}: `}${type(arm.type)}`).join(", ")}}`;
    case "window":
      return `(${type(node.inner)}) within ${size(node.size)}`;
    case "placed":
      return `(${type(node.inner)}) at ${node.offset ?? `last(${hex(node.marker)})`} ${node.mode}`;
    case "via":
      return `(${type(node.inner)}) via ${node.codec}${node.args ? `(${node.args.map(expr).join()})` : ""}`;
    case "for":
      return `(${type(node.item)}) for ${node.variable} in ${node.list ?? `0..${expr(node.count)}`}${node.keyed ? ` by ${node.variable}` : ""}`;
    case "columns":
      return columns(node);
    default:
      return node.kind;
  }
}

function equation({ role, algorithm, measure, from, to, equals, fallback, parts = [] }) {
  if (fallback) return ` default ${fallback}`;
  if (role === "whole") return " = sum(whole) % 65536 unchecked";
  const raw = parts
    .map((part) =>
      part.type
        ? `bytesOf(${type(part.type)},${expr(part.expr)})`
        : part.bytes
          ? hex(part.bytes)
          : `raw(${from}..${to})`,
    )
    .join("++");
  const checksums = {
    sum: `sum(${raw}) % 65536`,
    crc16: `crc(${raw}, 16, 0x1021, 0xFFFF, false, 0)`,
    crc64: `crc(${raw}, 64, 0x42F0E1EBA9EA3693, 0xFFFFFFFFFFFFFFFF, true, 0xFFFFFFFFFFFFFFFF)`,
  };
  if (role === "checksum") return ` = ${checksums[algorithm] ?? `${algorithm}(${raw})`}`;
  return role === "measure" ? ` = ${measure}(${from})` : equals ? `=${expr(equals)}` : "";
}

function member(node) {
  switch (node.kind) {
    case "field":
      return `${node.name}:${type(node.type)}${equation(node)}${node.where ? ` where ${expr(node.where)}` : ""}`;
    case "let":
      return `\n/// About ${node.name}, */ and more.\nlet ${node.name}=${expr(node.expr)}`;
    case "local":
      return `local ${node.name}=${expr(node.expr)}`;
    case "presence":
      return `${node.flag}: bool = has(${node.name}); if ${node.flag} { ${node.name}: ${type(node.type)} }`;
    case "width":
      return `${node.flag}: bool = ${node.name} > 255; ${node.name}: match ${node.flag} { false => u8 true => u16 }`;
    case "constant":
      return `${hex(node.bytes)} /* constant */`;
    case "pad":
      return `pad ${expr(node.expr)} // padding\n`;
    case "peek":
      return `let ${node.name}=${node.ahead === undefined ? "remaining" : `peek(u8, ${node.ahead})`}`;
    case "ifNext":
      return `if next(${hex([node.byte])}) ${block(node.then)}${node.otherwise.length > 0 ? ` else ${block(node.otherwise)}` : ""}`;
    case "kept":
      return `${node.name}: ${type(node.via)} keep ${node.stored} within u16`;
    case "align":
      return `align ${node.unit}${node.fill ? ` fill ${node.fill}` : ""}`;
    case "if":
      return `if ${expr(node.condition)} ${block(node.then)}${node.otherwise.length > 0 ? `\nelse ${block(node.otherwise)}` : ""}`;
    case "try":
      return `try ${node.blocks.slice(0, -1).map(block).join(" else try ")} else ${block(node.blocks.at(-1))}`;
    case "refuse":
      return type(node);
    case "unread":
      return `${node.name}: unread`;
    case "start":
      return `let ${node.name}=offsetof(${node.of})`;
    case "chain":
      return `${node.name}: (${node.link.name} at previous.next ?? ${node.first} movable)[until it.next == 0]`;
    case "ifMore":
      return `if remaining>0 ${block(node.then)}`;
    case "group":
      return `${block(node.members)} within ${type(node.prefix)}`;
    case "endian":
      return `endian ${expr(node.condition)} ? little : big`;
    case "textIf":
      return `text if ${expr(node.condition)}`;
    case "extended": {
      const { short, long, body } = node;
      return `${short}: u8 = min(sizeof(${body}), 3); if ${short} == 3 { ${long}: u24 = sizeof(${body}) }; ${body}: (${type(node.inner)}) within ${long} ?? ${short}`;
    }
    default:
      return node.kind;
  }
}

const block = (members) => `{ ${members.map(member).join("; ")} }`;

/** The spec's main file, and the file that it imports, if any. */
export function printSpec(spec) {
  const settings = `endian ${spec.endian}\n${spec.bitorder ? `bitorder ${spec.bitorder}\n` : ""}`;
  const structs = [spec.root, ...spec.structs.filter((struct) => struct !== spec.root)].map(
    (struct) => {
      const modifiers = ["stream", "text", "relative"]
        .filter((modifier) => struct[modifier])
        .map((modifier) =>
          modifier === "stream" && struct.confirmations
            ? `stream(${struct.confirmations})`
            : modifier,
        )
        .concat(struct.aligned ? `aligned(${struct.aligned})` : []);
      const parameters =
        struct.parameters.length > 0
          ? `(${struct.parameters.map(({ name }) => `${name}: u8`).join()})`
          : "";
      return `${modifiers.join(" ")} struct ${struct.name}${parameters} ${block(struct.members)}`;
    },
  );
  const enums = spec.enums.map(
    ({ name, base, items, open }) =>
      `enum ${name}: ${type(base)} { ${items.map((item) => `${item.name} = ${item.number}`).join(", ")} ${open ? ".." : ""} }`,
  );
  const aliases = spec.aliases.map(
    (alias) =>
      `type ${alias.name}${alias.parameter ? `(${alias.parameter}: u8)` : ""} = ${type(alias.type)}`,
  );
  const sharable = [
    ...enums,
    ...spec.constants.map(({ name, body }) => `const ${name}=${expr(body)}`),
    ...spec.functions.map(
      ({ name, parameters, body }) =>
        `fn ${name}(${parameters.map((parameter) => `${parameter.name}:${parameter.type}`).join()})=${expr(body)}`,
    ),
    "extern fn mix(a: u8, b: u16): u16",
    "extern fn weigh(d: bytes): u16",
  ];
  const names = [...spec.enums, ...spec.constants, ...spec.functions].map(({ name }) => name);
  const imported = spec.imports
    ? [`import { ${[...names, "mix", "weigh"].join()} } from "./shared.fmt"`]
    : sharable;
  const standard = spec.standard.length > 0 ? [`import {${spec.standard.join()}} from "std"`] : [];
  const codecs = ["extern codec reversed", "extern codec shifted(step: u8)"];
  return {
    main: [...standard, settings, ...codecs, ...structs, ...aliases, ...imported].join("\n"),
    shared: spec.imports ? [settings, ...sharable].join("\n") : undefined,
  };
}
