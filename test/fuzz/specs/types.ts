import { convertedCell, randomConverted, randomPadded } from "./conversions.js";
import { literal, randomExpr, ref, small } from "./expressions.js";
import { codecInFixedWindow, randomFrame, randomTrimmed, randomVia } from "./frames.js";
import { int } from "./integers.js";
import {
  randomCell,
  randomEncoding,
  randomEnumeration,
  randomLength,
  randomNumber,
  randomPrefix,
  someBytes,
} from "./scalars.js";
import { declared, randomStruct, textInWindow } from "./structs.js";

export function randomType(maker, scope, rules) {
  const { random } = maker;
  const deeper = { ...rules, depth: rules.depth - 1, open: false };
  switch (
    random.pick(
      rules.depth > 0
        ? [
            "number",
            "scalar",
            "bytes",
            "string",
            "array",
            "array",
            "list",
            "struct",
            "struct",
            "match",
            "window",
            "window",
            "for",
            "columns",
            "alias",
            "text",
            "tree",
            "converted",
            "converted",
            "frame",
          ]
        : ["number", "number", "scalar", "bytes", "string", "converted", "converted"],
    )
  ) {
    case "converted":
      return random.chance(5) ? randomPadded(maker, scope) : randomConverted(maker, scope);
    case "frame":
      return randomFrame(
        maker,
        randomContent(maker, scope, { ...deeper, places: false, fixedPlace: false }),
      );
    case "scalar":
      return random.pick([
        () => ({ kind: "bool", bits: 8 }),
        () => ({
          kind: "varint",
          scheme: random.pick(["uleb128", "sleb128", "zigzag", "vlq"]),
          width: random.pick([undefined, 16, 64]),
        }),
        () => ({ kind: "synchsafe", size: random.below(4) + 1 }),
        () =>
          randomEnumeration(
            maker,
            random.pick([int(8), int(16), int(64), { kind: "varint", scheme: "uleb128" }]),
          ),
      ])();
    case "bytes":
      return {
        kind: "bytes",
        length: randomLength(maker, scope, { kind: "term", bytes: someBytes(maker) }),
      };
    case "string": {
      const length = randomLength(maker, scope, {
        kind: "term",
        text: random.pick(["\0", "\r\n"]),
      });
      return {
        kind: "string",
        length,
        encoding: randomEncoding(maker, length),
      };
    }
    case "array": {
      const item = randomType(maker, scope, deeper);
      const length = randomLength(
        maker,
        scope,
        item.kind === "int" ? { kind: "termValue", value: 0n } : undefined,
      );
      return {
        kind: "array",
        item,
        separator: length.kind !== "termValue" && random.chance(6) ? someBytes(maker) : undefined,
        length:
          length.expr?.value === 17n && item.kind !== "int"
            ? { kind: "prefix", type: int(8) }
            : length,
      };
    }
    case "list": {
      const form = random.pick(["until", "while", "term", "previous"]);
      const head = form === "while" ? [{ kind: "constant", bytes: [0x4d] }] : [];
      const parameters = form === "previous" ? [{ name: "before" }] : [];
      const struct = randomStruct(maker, deeper, parameters, { remembers: random.chance(2) });
      struct.members.unshift(...head, { kind: "field", name: "mark", type: int(8), below: 3 });
      const array = {
        kind: "array",
        item: { kind: "struct", struct, args: form === "previous" ? [{ op: "previous" }] : [] },
        length:
          form === "previous"
            ? { kind: "prefix", type: int(8) }
            : form === "term"
              ? { kind: "term", bytes: [0xee] }
              : { kind: form },
      };
      return form === "while"
        ? { kind: "window", inner: array, size: { kind: "prefix", type: int(16) } }
        : array;
    }
    case "struct": {
      const parameters = Array.from({ length: random.below(3) }, (_, index) => ({
        name: `p${index}`,
      }));
      return {
        kind: "struct",
        args: parameters.map(() => small(randomExpr(maker, scope, 2), 256)),
        struct: randomStruct(
          maker,
          deeper,
          parameters,
          random.chance(6) ? { aligned: random.pick([16, 4]) } : {},
        ),
      };
    }
    case "match":
      return randomMatch(maker, small(randomExpr(maker, scope, 2), 7), scope, deeper);
    case "window": {
      if (random.chance(6)) return textInWindow(maker);
      if (random.chance(6)) return codecInFixedWindow(maker, scope);
      if (random.chance(5))
        return {
          kind: "window",
          inner: { kind: "string", encoding: "latin1", length: { kind: "term", text: "\0" } },
          size: { kind: "constant", value: 4 },
        };
      if (random.chance(4))
        return {
          kind: "window",
          inner: randomNumber(maker),
          size: { kind: "constant", value: 20, fill: random.pick([0, 0xff]) },
        };
      const prefix = randomPrefix(maker, true);
      return {
        kind: "window",
        inner: randomContent(
          maker,
          scope,
          prefix.kind === "varint" ? { ...deeper, places: false, fixedPlace: false } : deeper,
        ),
        size: { kind: "prefix", type: prefix },
      };
    }
    case "for": {
      const list =
        random.chance(2) && scope.lists.length > 0 ? random.pick(scope.lists) : undefined;
      const [variable, count] = [`k${++maker.names}`, small(randomExpr(maker, scope, 1), 3)];
      return {
        kind: "for",
        variable,
        list,
        count,
        keyed: !list && random.chance(2),
        item: randomType(maker, { ...scope, numbers: [...scope.numbers, ref(variable)] }, deeper),
      };
    }
    case "columns":
      return randomColumns(maker, scope, randomLength(maker, scope), false);
    case "alias": {
      const parameter = random.chance(2) ? "given" + ++maker.names : undefined;
      const type = randomType(
        maker,
        {
          numbers: parameter ? [ref(parameter)] : [],
          conditions: [],
          lists: [],
          used: new Set(),
        },
        deeper,
      );
      const alias = {
        kind: "alias",
        name: `A${++maker.names}`,
        parameter,
        type,
        argument: parameter && small(randomExpr(maker, scope, 1), 256),
      };
      maker.aliases.push(alias);
      return alias;
    }
    case "text":
      return { kind: "struct", args: [], struct: randomStruct(maker, deeper, [], { text: true }) };
    case "tree": {
      const struct = declared(maker, {
        members: [{ kind: "field", name: "leaf", type: randomNumber(maker) }],
      });
      struct.members.push({
        kind: "field",
        name: "branches",
        type: {
          kind: "array",
          item: { kind: "struct", struct, args: [] },
          length: { kind: "prefix", type: int(8), rare: true },
        },
      });
      return { kind: "struct", struct, args: [] };
    }
    default:
      return randomNumber(maker);
  }
}

export function randomColumns(maker, scope, length, isText) {
  const { random } = maker;
  const cell = () => (!isText && random.chance(4) ? convertedCell(maker) : randomCell(maker));
  const list = () => ({
    kind: "array",
    item: randomCell(maker),
    length: { kind: "prefix", type: random.pick([int(8), int(16, true)]) },
  });
  if (length.expr?.value === 17n) length = { kind: "count", expr: literal(2) };
  if (random.chance(2)) {
    const types = Array.from({ length: random.below(3) + 1 }, () =>
      random.chance(4)
        ? list()
        : isText || !random.chance(4)
          ? cell()
          : randomEnumeration(maker, int(8)),
    );
    const members = types.map((type, index) => ({ kind: "field", name: `c${index}`, type }));
    if (!random.chance(3)) return { kind: "columns", length, struct: declared(maker, { members }) };
    const column = (name) => [{ kind: "field", name, type: cell() }];
    members.splice(random.below(2), 0, {
      kind: "if",
      condition: { op: "==", args: [ref("p0"), literal(1)] },
      then: column("odd"),
      otherwise: random.chance(2) ? column("even") : [],
    });
    return {
      kind: "columns",
      length,
      struct: declared(maker, { members, parameters: [{ name: "p0" }] }),
      argument: small(randomExpr(maker, scope, 1), 2),
    };
  }
  return {
    kind: "columns",
    length,
    keyed: random.chance(2),
    cells: Array.from({ length: random.below(3) + 1 }, () => (random.chance(3) ? list() : cell())),
  };
}

/** What fills a window. */
export function randomContent(maker, scope, rules) {
  const { random } = maker;
  if (random.chance(6))
    return randomVia(
      maker,
      scope,
      randomContent(maker, scope, { ...rules, places: false, fixedPlace: false }),
    );
  if (random.chance(16)) return randomTrimmed(maker);
  if (random.chance(8)) {
    const own = { ...rules, open: false, places: true, fixedPlace: true };
    const struct = randomStruct(maker, own, [], { relative: true });
    if (random.chance(3)) struct.members.push({ kind: "unread", name: "gaps" });
    return { kind: "struct", args: [], struct };
  }
  if (random.chance(4))
    return { kind: "struct", args: [], struct: randomStruct(maker, { ...rules, open: true }, []) };
  return random.chance(2) ? randomOpenType(maker, scope, rules) : randomType(maker, scope, rules);
}

export function randomOpenType(maker, scope, rules) {
  const length = { kind: "rest" };
  const withHead = () => {
    const struct = randomStruct(maker, { ...rules, depth: rules.depth - 1, open: false }, []);
    struct.members.unshift({ kind: "field", name: "head", type: int(8) });
    return { kind: "struct", struct, args: [] };
  };
  return maker.random.pick([
    () => ({ kind: "bytes", length }),
    () => ({ kind: "string", encoding: maker.random.pick(["utf8", "utf16be"]), length }),
    () => ({ kind: "array", item: randomNumber(maker), length }),
    () => ({ kind: "array", item: withHead(), length }),
    () => randomColumns(maker, scope, length, false),
  ])();
}

export function randomMatch(maker, subject, scope, rules) {
  const { random } = maker;
  const form = random.below(4);
  const armType = () =>
    form === 0
      ? randomNumber(maker)
      : form === 1
        ? { kind: "array", item: randomNumber(maker), length: randomLength(maker, scope) }
        : random.chance(5)
          ? { kind: "empty" }
          : randomType(maker, scope, rules);
  const patterns = [
    [[0, 0]],
    [
      [1, 1],
      [6, 6],
    ],
    [[2, 4]],
  ].filter(() => !random.chance(4));
  const arms = [...patterns, ...(patterns.length === 0 || !random.chance(6) ? [[]] : [])].map(
    (ranges, index) => ({ ranges, label: `arm${index}`, type: armType() }),
  );
  if (random.chance(5)) arms.unshift({ ranges: [[5, 5]], type: { kind: "refuse" } });
  return { kind: "match", subject, arms };
}
