// Random structs, each with an initialiser in C and the value that a reader should give for it.
import fc from "fast-check";
import { ABIS } from "../../src/import/abi.js";

export function randomStructs(count, abi, seed, isForGcc) {
  const target = ABIS[abi];
  const isMicrosoft = target.rules === "microsoft";
  const numbers = fc.sample(fc.noBias(fc.nat(2 ** 30 - 1)), { numRuns: count * 1000, seed });
  let [used, names] = [0, 0];
  const below = (limit) => numbers[used++ % numbers.length] % limit;
  const pick = (...choices) => choices[below(choices.length)];
  const oneIn = (n) => below(n) === 0;
  const aligned = () => `__attribute__((aligned(${pick(1, 2, 4, 8, 16, 32)})))`;
  const declarations = [];
  const nestable = [];

  function integer(bits, isSigned) {
    const random = [0, 0, 0].reduce((total) => (total << 30n) | BigInt(below(2 ** 30)), 0n);
    const number = (isSigned ? BigInt.asIntN : BigInt.asUintN)(bits, random);
    return { init: `${BigInt.asUintN(64, number)}ULL`, value: bits > 53 ? number : Number(number) };
  }

  function integerType() {
    const sizes = { char: 1, short: 2, int: target.int, long: target.long, "long long": 8 };
    const [word, size] = pick(...Object.entries(sizes));
    const sign = pick("", "signed", "unsigned", "unsigned");
    const isSigned = word === "char" && !sign ? target.isCharSigned : sign !== "unsigned";
    const text =
      oneIn(4) && sign
        ? `${isSigned ? "" : "u"}int${size * 8}_t`
        : pick(`${sign} ${word}`, `${word} ${sign}`);
    return {
      text,
      bits: size * 8,
      isSigned,
      isByte: size === 1,
      make: () => integer(size * 8, isSigned),
    };
  }

  function enumType(isBitField) {
    const name = `e${names++}`;
    const values = isBitField ? [0, 1, 3] : pick([0, 1, 200], [-1, 5], [7, 30000], [-200, 9]);
    const items = values.map((value, index) => `${name}_${index} = ${value}`);
    declarations.push(`enum ${oneIn(2) ? "__attribute__((packed))" : ""} ${name} { ${items} };`);
    const make = () => ((item) => ({ init: item, value: item }))(`${name}_${below(values.length)}`);
    return { text: `enum ${name}`, make };
  }

  const bool = {
    text: "_Bool",
    make: () => pick({ init: "1", value: true }, { init: "0", value: false }),
  };
  const float = (text) => ({
    text,
    make: () => ((value) => ({ init: `${value}`, value }))(below(4096) / 8 - 99),
  });
  const pointer = {
    text: "void *",
    make: () =>
      ((n) => ({ init: `(void *)${n}`, value: target.pointer > 4 ? BigInt(n) : n }))(below(30000)),
  };

  function anyType(depth) {
    const kind = below(14);
    if (kind < 6) return integerType();
    if (kind < 8)
      return float(
        pick("float", "double", target.longDouble.format === "other" ? "float" : "long double"),
      );
    if (kind < 11)
      return pick(
        () => bool,
        () => pointer,
        enumType,
      )();
    if (kind === 11 && nestable.length > 0) return pick(...nestable);
    if (kind === 12 && depth < 2) return record(pick("struct", "struct", "union"), "", depth + 1);
    const [type, name] = [integerType(), `t${names++}`];
    const attribute = oneIn(2) ? aligned() : "";
    declarations.push(`typedef ${type.text} ${name} ${attribute};`);
    return { ...type, text: name, isOveraligned: !!attribute };
  }

  function bitField(name) {
    if (oneIn(8)) return { text: `_Bool ${name} : 1`, make: bool.make };
    const { text, make } = oneIn(8) ? enumType(true) : {};
    if (text) return { text: `${text} ${name} : ${3 + below(5)}`, make };
    const type = integerType();
    const width = 1 + below(oneIn(2) ? 7 : type.bits);
    return { text: `${type.text} ${name} : ${width}`, make: () => integer(width, type.isSigned) };
  }

  function plainField(name, depth) {
    if (oneIn(10)) {
      const word = pick("", "ab", "abcde");
      return { text: `char ${name}[5]`, make: () => ({ init: `"${word}"`, value: word }) };
    }
    const type = anyType(depth);
    let { make } = type;
    const counts = type.isByte || type.isOveraligned ? [] : pick([], [], [], [1], [3], [2, 3]);
    for (const length of counts.toReversed()) {
      const item = make;
      make = () => {
        const items = Array.from({ length }, item);
        return {
          init: `{ ${items.map(({ init }) => init)} }`,
          value: items.map(({ value }) => value),
        };
      };
    }
    const alignas = oneIn(25) ? "_Alignas(32) " : "";
    return { text: `${alignas}${type.text} ${name}${counts.map((n) => `[${n}]`).join("")}`, make };
  }

  /** A union starts with a byte, which is all of it that is initialised. */
  function record(kind, tag, depth) {
    const first = `f${names++}`;
    const lines = kind === "union" ? [`unsigned char ${first};`] : [];
    const makers = [];
    const bitShare = pick(0, 3, 8);
    for (let left = 1 + below(7); left > 0; left--) {
      const name = `f${names++}`;
      const isBits = below(10) < bitShare;
      if (isBits && oneIn(4)) lines.push(`${integerType().text} : ${pick(0, 0, 1, 3, 8)};`);
      if (!isBits && depth < 2 && oneIn(12)) {
        const inner = record("struct", "", depth + 1);
        lines.push(`${inner.text};`);
        makers.push(inner.make);
        continue;
      }
      const { text, make } = isBits ? bitField(name) : plainField(name, depth);
      // Clang aligns a bit field in its own way, and Microsoft's compiler has no way to ask for it.
      const attribute =
        isBits && isMicrosoft
          ? ""
          : oneIn(14) && (isForGcc || !isBits)
            ? aligned()
            : oneIn(14)
              ? "__attribute__((packed))"
              : "";
      lines.push(`${text} ${attribute};`);
      makers.push(() => (({ init, value }) => ({ init, value: { [name]: value } }))(make()));
    }
    const attributes = ["", ""];
    if (oneIn(4)) attributes[below(2)] += "__attribute__((packed)) ";
    if (oneIn(8)) attributes[below(2)] += aligned();
    const make = () => {
      if (kind === "union")
        return ((byte) => ({ init: `{ ${byte} }`, value: `union ${byte}` }))(1 + below(255));
      const parts = makers.map((maker) => maker());
      return {
        init: `{ ${parts.map(({ init }) => init)} }`,
        value: Object.assign({}, ...parts.map(({ value }) => value)),
      };
    };
    return {
      text: `${kind} ${attributes[0]} ${tag} {\n${lines.join("\n")}\n} ${attributes[1]}`,
      make,
      depth,
    };
  }

  const structs = Array.from({ length: count }, (_, index) => {
    const name = `S${index}`;
    const { text, make } = record("struct", name, 0);
    const pack = oneIn(4) && pick(1, 2, 4, ...(target.pointer > 4 || !isMicrosoft ? [8] : []));
    const source = pack ? `#pragma pack(push, ${pack})\n${text};\n#pragma pack(pop)` : `${text};`;
    declarations.push(source);
    const sample = make();
    if (sample.init.length < 150) nestable.push({ text: `struct ${name}`, make });
    return { name, source, ...sample };
  });
  return { header: `#include <stdint.h>\n${declarations.join("\n")}\n`, structs };
}
