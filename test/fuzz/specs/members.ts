import { randomRefusal, randomTry } from "./attempts.js";
import { randomChecksum } from "./checksums.js";
import { convertedCount, randomConversion } from "./conversions.js";
import {
  emptyScope,
  literal,
  randomCondition,
  randomExpr,
  randomLoop,
  ref,
  small,
} from "./expressions.js";
import { randomVia } from "./frames.js";
import { int } from "./integers.js";
import { randomLookAhead } from "./look-ahead.js";
import { dataInPadding, offsetTable } from "./offsets.js";
import { randomEnumeration, randomNumber, randomPrefix, someBytes } from "./scalars.js";
import {
  declared,
  freshName,
  hiddenField,
  randomMembers,
  randomTextIfStruct,
  visibleField,
} from "./structs.js";
import { randomContent, randomMatch, randomType } from "./types.js";

export function randomMember(maker, scope, rules) {
  const { random } = maker;
  const deeper = { ...rules, depth: rules.depth - 1 };
  const choice = rules.plain
    ? "plain"
    : random.pick(
        rules.depth > 0
          ? [
              "field",
              "field",
              "field",
              "field",
              "bits",
              "let",
              "constant",
              "padding",
              "if",
              "counted",
              "sized",
              "tagged",
              "checksum",
              "endian",
              "placed",
              "measured",
              "group",
              "extended",
              "textIf",
              "default",
              "peek",
              "peek",
              "kept",
              "flagged",
              "terms",
              "try",
              "try",
              "refuse",
              "table",
              "overlay",
              "checksum",
            ]
          : ["field", "field", "bits", "let", "constant", "padding"],
      );
  switch (choice) {
    case "plain":
      return visibleField(
        maker,
        scope,
        random.chance(4)
          ? {
              kind: "array",
              item: randomNumber(maker),
              length: { kind: "count", expr: literal(random.below(4) + 1) },
            }
          : randomNumber(maker),
      );
    case "try":
      return randomTry(maker, scope, deeper);
    case "refuse":
      return randomRefusal(maker, scope);
    case "table":
      return rules.places
        ? offsetTable(
            maker,
            scope,
            randomType(maker, scope, { ...deeper, fixedPlace: false }),
            random.pick(["", "movable", "packed"]),
          )
        : [];
    case "overlay":
      return rules.places && rules.fixedPlace ? dataInPadding(maker, scope) : [];
    case "bits":
      return bitRun(maker, scope);
    case "let": {
      const member = {
        kind: random.pick(["let", "let", "local"]),
        expr: randomExpr(maker, scope, 3),
        name: freshName(maker, scope),
      };
      scope.numbers.push(ref(member.name));
      return member;
    }
    case "terms": {
      const expr = { ...randomLoop(maker, scope, 2), op: "terms", filter: undefined };
      return { kind: "let", expr, name: freshName(maker, scope) };
    }
    case "flagged":
      return {
        kind: random.pick(["presence", "width"]),
        flag: freshName(maker, scope),
        name: freshName(maker, scope),
        type: randomNumber(maker),
      };
    case "constant":
      return random.chance(2)
        ? { kind: "constant", bytes: someBytes(maker) }
        : hiddenField(maker, scope, random.chance(3) ? convertedCount(maker) : int(16), {
            equals: small(randomExpr(maker, scope, 2), 65536),
            role: "derived",
          });
    case "default":
      return visibleField(maker, scope, int(16), { below: 2, fallback: 1 });
    case "peek":
      return randomLookAhead(maker, scope, rules);
    case "kept":
      return {
        kind: "kept",
        name: freshName(maker, scope),
        stored: freshName(maker, scope),
        via: randomVia(
          maker,
          scope,
          randomContent(maker, scope, { ...deeper, places: false, fixedPlace: false }),
        ),
      };
    case "padding":
      return random.pick([
        { kind: "pad", expr: literal(random.below(3)) },
        { kind: "pad", expr: small(randomExpr(maker, scope, 1), 3) },
        { kind: "align", unit: random.pick([2, 3, 4]), fill: random.pick([undefined, 0x20]) },
        { kind: "field", name: "_", type: randomNumber(maker) },
      ]);
    case "if": {
      const condition = randomCondition(maker, scope, 2);
      const shared = random.chance(3) && freshName(maker, scope);
      const branch = () => {
        const inner = {
          ...scope,
          numbers: [...scope.numbers],
          conditions: [...scope.conditions],
          lists: [...scope.lists],
        };
        return [
          ...(shared ? [{ kind: "field", name: shared, type: int(random.pick([8, 16, 64])) }] : []),
          ...randomMembers(maker, inner, deeper, random.below(3)),
        ];
      };
      const member = {
        kind: "if",
        condition,
        then: branch(),
        otherwise: shared || random.chance(2) ? branch() : [],
      };
      const optional = member.then.find(
        (inner) =>
          inner.kind === "field" && inner.type.kind === "int" && inner.name !== "_" && !inner.role,
      );
      if (optional) scope.numbers.push({ op: "??", name: optional.name });
      return member;
    }
    case "counted": {
      const [factor, addend] = random.pick([
        [1, 0],
        [1, 0],
        [2, 1],
        [1, 2],
      ]);
      const count = hiddenField(maker, scope, randomPrefix(maker), { role: "derived", below: 4 });
      const expr =
        factor === 1 && addend === 0
          ? ref(count.name)
          : {
              op: "+",
              args: [{ op: "*", args: [ref(count.name), literal(factor)] }, literal(addend)],
            };
      const between = random.chance(2) ? bitRun(maker, scope) : [];
      const length = { kind: "count", expr };
      const type = random.pick([
        () => ({ kind: "bytes", length }),
        () => ({ kind: "string", encoding: "latin1", length }),
        () => ({ kind: "array", item: randomType(maker, scope, deeper), length }),
      ])();
      const user = visibleField(maker, scope, type);
      scope.numbers.push(ref(count.name));
      return [count, ...between, user];
    }
    case "sized": {
      const size = hiddenField(maker, scope, randomPrefix(maker, true), { role: "size" });
      const between = random.chance(2) ? [visibleField(maker, scope, randomNumber(maker))] : [];
      const moves = size.type.kind === "varint" ? { places: false, fixedPlace: false } : {};
      return [
        size,
        ...between,
        hiddenField(maker, scope, {
          kind: "window",
          inner: randomContent(maker, scope, { ...deeper, ...moves }),
          size: {
            kind: "field",
            name: size.name,
            addend: random.pick([0, 0, 2]),
            upto: rules.places && random.chance(4),
          },
        }),
      ];
    }
    case "extended": {
      const [short, long, body] = [
        freshName(maker, scope),
        freshName(maker, scope),
        freshName(maker, scope),
      ];
      return {
        kind: "extended",
        short,
        long,
        body,
        inner: randomContent(maker, scope, { ...deeper, places: false, fixedPlace: false }),
      };
    }
    case "tagged": {
      const tag = hiddenField(maker, scope, random.chance(5) ? convertedCount(maker) : int(8), {
        below: 7,
        role: "tag",
      });
      return [tag, visibleField(maker, scope, randomMatch(maker, ref(tag.name), scope, deeper))];
    }
    case "checksum": {
      const method = randomChecksum(maker, scope);
      const covered = [
        visibleField(maker, scope, randomType(maker, scope, deeper)),
        ...[randomMember(maker, scope, deeper)].flat(),
        visibleField(maker, scope, randomNumber(maker)),
      ];
      const isWide = /32|64/.test(method.algorithm);
      const type =
        !isWide && random.chance(3)
          ? convertedCount(maker)
          : int(method.algorithm === "crc64" ? 64 : 32);
      const sum = hiddenField(maker, scope, type, {
        role: "checksum",
        ...method,
        from: covered[0].name,
        to: covered.at(-1).name,
      });
      return random.chance(2) ? [sum, ...covered] : [...covered, sum];
    }
    case "measured": {
      const target = visibleField(maker, scope, randomType(maker, scope, deeper));
      const measure = rules.fixedPlace && random.chance(2) ? "offsetof" : "sizeof";
      return [
        hiddenField(maker, scope, random.chance(4) ? convertedCount(maker) : int(32), {
          role: "measure",
          measure,
          from: target.name,
          to: target.name,
        }),
        target,
      ];
    }
    case "endian":
      return [
        { kind: "endian", condition: randomCondition(maker, scope, 1) },
        visibleField(maker, scope, randomNumber(maker)),
      ];
    case "textIf":
      return visibleField(maker, scope, {
        kind: "struct",
        struct: randomTextIfStruct(maker),
        args: [],
      });
    case "placed": {
      if (!rules.places) return visibleField(maker, scope, randomNumber(maker));
      const offset = hiddenField(maker, scope, int(32), { role: "offset" });
      const mode = random.pick(["", "", "movable", "packed"]);
      return [
        offset,
        hiddenField(maker, scope, {
          kind: "placed",
          inner: randomType(maker, scope, { ...deeper, fixedPlace: false }),
          offset: offset.name,
          mode,
        }),
      ];
    }
    case "group":
      return {
        kind: "group",
        members: randomMembers(
          maker,
          scope,
          { ...deeper, open: true, places: false },
          random.below(3) + 1,
        ),
        prefix: int(16),
      };
    default: {
      const field = visibleField(maker, scope, randomType(maker, scope, rules));
      return field.type.kind === "int" && random.chance(6)
        ? { ...field, where: { op: "!=", args: [ref(field.name), literal(1)] } }
        : field;
    }
  }
}

export function bitRun(maker, scope) {
  const { random } = maker;
  const members = [];
  let total = 0;
  let isKnown = true;
  for (let count = random.below(4) + 1; count > 0; count--) {
    const bits = random.pick([
      1, 2, 3, 4, 5, 7, 8, 11, 13, 16, 20, 24, 31, 32, 33, 41, 53, 54, 64, 70,
    ]);
    let type =
      bits === 1 && random.chance(2)
        ? { kind: "bool", bits }
        : int(
            bits,
            bits > 1 && random.chance(3),
            bits % 8 === 0 ? random.pick([undefined, "le", "be"]) : undefined,
          );
    if (bits === 32 && random.chance(2)) type = { kind: "float", bits, order: type.order };
    const form = random.below(12);
    if (type.kind === "int" && random.chance(6))
      type = randomConversion(maker, form === 0 ? emptyScope() : scope, type);
    if (form === 0)
      type = {
        kind: "struct",
        args: [],
        struct: declared(maker, { members: [{ kind: "field", name: "inner", type }] }),
      };
    if (form === 1)
      type = {
        kind: "array",
        item: type,
        length: { kind: "count", expr: small(randomExpr(maker, scope, 1), 3) },
      };
    if (form === 2 && bits > 2 && bits < 60) type = randomEnumeration(maker, int(bits));
    isKnown &&= form !== 1 && form !== 3;
    members.push(
      form === 3
        ? {
            kind: "if",
            condition: randomCondition(maker, scope, 1),
            then: [hiddenField(maker, scope, type)],
            otherwise: [],
          }
        : form === 4 && type.kind === "int"
          ? { kind: "field", name: "_", type }
          : visibleField(maker, scope, type),
    );
    total += bits;
  }
  if (isKnown && total % 8 === 0) return members;
  return [
    ...members,
    isKnown && random.chance(2)
      ? visibleField(maker, scope, int(8 - (total % 8)))
      : { kind: "align", unit: 1 },
  ];
}
