// A slow, obvious reader for random specs. It shares no code with the compiler.
import { checksumOf } from "./checksums.js";
import { throughCodec } from "./codecs.js";
import { converted } from "./conversions.js";
import { armOf, EARLIER, evaluate, ITEMS } from "./evaluate.js";
import {
  alignmentOf,
  bitPlaces,
  cellsOf,
  chooseNumber,
  floatOf,
  rangeOf,
  toColumns,
  wrap,
} from "./meaning.js";
import { insist, Misfit, Unmodelled } from "./misfit.js";
import { parseNumber, printedSize } from "./printed.js";
import { decodeText, encodeText, paddingOf, terminatorIn, unpadded } from "./text.js";

const MOST_ITEMS = 2000;

/** Every integer in the result is a bigint, and every array is plain. A stream shares `earlier` between its records. */
export function interpret(spec, bytes, { isDamaged = false, verify = true, earlier = [] } = {}) {
  const input = new Input(
    [...bytes],
    { little: spec.endian === "little", bitorder: spec.bitorder, verify },
    isDamaged,
  );
  const value = input.struct(spec.root, [], earlier);
  return { value, end: input.position / 8 };
}

class Input {
  // All in bits. A window runs from `base` to `end`, and offsets from `origin` to `limit`.
  position = 0;
  base = 0;
  origin = 0;
  depth = 0;
  /** The ranges that data at an offset has taken. */
  placed = [];

  constructor(bytes, settings, isDamaged) {
    Object.assign(this, {
      bytes,
      settings,
      isDamaged,
      end: bytes.length * 8,
      limit: bytes.length * 8,
    });
  }

  with(changes, action) {
    const before = Object.fromEntries(Object.keys(changes).map((key) => [key, this[key]]));
    Object.assign(this, changes);
    try {
      return action();
    } finally {
      Object.assign(this, before);
    }
  }

  rest() {
    return this.bytes.slice(this.position / 8, this.end / 8);
  }

  take(count) {
    insist(count >= 0 && this.position + count * 8 <= this.end);
    return this.bytes.slice(this.position / 8, (this.position += count * 8) / 8);
  }

  token(pattern) {
    if (this.isDamaged) throw new Unmodelled();
    const [all, token] = pattern.exec(Buffer.from(this.rest()).toString("latin1")) ?? [];
    insist(all);
    this.take(all.length);
    return Buffer.from(token, "latin1").toString();
  }

  struct(struct, args, earlier) {
    if (this.depth > 100) throw new Unmodelled();
    const value = {};
    const names = Object.assign(
      Object.create(null),
      Object.fromEntries(struct.parameters.map(({ name }, index) => [name, args[index]])),
    );
    names[EARLIER] = earlier;
    const frame = {
      value,
      names,
      extents: new Map(),
      checks: [],
      start: this.position,
      cap: struct.aligned,
    };
    const own = struct.relative
      ? { origin: this.position, limit: this.end, base: this.position, placed: [] }
      : {};
    this.with(
      {
        ...own,
        depth: this.depth + 1,
        settings: { ...this.settings, text: this.settings.text || struct.text },
      },
      () => {
        this.members(struct.members, frame);
        if (struct.aligned)
          this.alignC(
            frame,
            Math.max(...struct.members.map(({ type }) => alignmentOf(type, struct.aligned))),
          );
        for (const check of frame.checks) check();
      },
    );
    if (struct.remembers) earlier.push(names);
    if (struct.relative) this.position = this.end;
    return value;
  }

  alignC(frame, unit) {
    while ((this.position - frame.start) % (unit * 8) !== 0) this.take(1);
  }

  members(members, frame) {
    this.with({ settings: this.settings }, () =>
      members.forEach((member) => this.member(member, frame)),
    );
  }

  member(member, frame) {
    const { names, value } = frame;
    const set = (name, result) => (value[name] = names[name] = result);
    switch (member.kind) {
      case "field":
        return this.field(member, frame, set);
      case "let":
        return set(member.name, evaluate(member.expr, names));
      case "local":
        return (names[member.name] = evaluate(member.expr, names));
      case "presence":
        return (
          set(member.flag, this.read({ kind: "bool", bits: 8 })) &&
          set(member.name, this.read(member.type))
        );
      case "width": {
        const isWide = set(member.flag, this.read({ kind: "bool", bits: 8 }));
        const number = set(member.name, this.read({ kind: "int", bits: isWide ? 16 : 8 }));
        return insist(isWide === number > 255n);
      }
      case "constant":
        return insist(
          String(
            this.settings.text
              ? [...Buffer.from(this.token(/^ ?(\w+)/))]
              : this.take(member.bytes.length),
          ) === String(member.bytes),
        );
      case "pad":
        return this.take(Number(evaluate(member.expr, names)));
      case "peek":
        if (member.ahead === undefined) return set(member.name, BigInt(this.rest().length));
        return set(member.name, BigInt(this.rest()[member.ahead] ?? -1));
      case "ifNext":
        return this.members(this.rest()[0] === member.byte ? member.then : member.otherwise, frame);
      case "kept":
        return this.window(this.read({ kind: "int", bits: 16 }), () => {
          const stored = this.rest().map(BigInt);
          set(member.name, this.read(member.via, names));
          set(member.stored, stored);
        });
      case "align":
        while ((this.position - this.base) % (member.unit * 8) !== 0 && this.position < this.end)
          this.position++;
        return;
      case "if":
        return this.members(
          evaluate(member.condition, names) ? member.then : member.otherwise,
          frame,
        );
      case "try":
        return this.attempt(member.blocks, frame);
      case "refuse":
        return insist(false);
      case "unread":
        return set(member.name, this.unread(frame));
      case "start":
        return set(member.name, BigInt(frame.extents.get(member.of)[0] - this.origin / 8));
      case "chain": {
        const links = [];
        for (let next = names[member.first]; links.at(-1)?.next !== 0n; next = links.at(-1).next) {
          if (links.length > MOST_ITEMS) throw new Unmodelled();
          links.push(this.at(Number(next), () => this.struct(member.link, [])));
        }
        return set(member.name, links);
      }
      case "ifMore":
        return this.members(this.position < this.end ? member.then : [], frame);
      case "group":
        return this.window(this.read(member.prefix), () => this.members(member.members, frame));
      case "endian":
        return (this.settings = { ...this.settings, little: evaluate(member.condition, names) });
      case "textIf":
        return (this.settings = { ...this.settings, text: evaluate(member.condition, names) });
      case "newline":
        return this.token(/^(\n)/);
      case "extended": {
        let size = set(member.short, this.read({ kind: "int", bits: 8 }));
        if (size === 3n) size = set(member.long, this.read({ kind: "int", bits: 24 }));
        insist(names[member.short] === (size < 3n ? size : 3n));
        return set(
          member.body,
          this.window(size, () => this.read(member.inner, names, true)),
        );
      }
    }
  }

  attempt([block, ...others], frame) {
    if (others.length === 0) return this.members(block, frame);
    const [position, placed, known] = [this.position, this.placed.length, Object.keys(frame.names)];
    const checks = [];
    try {
      this.members(block, { ...frame, checks });
      for (const check of checks) check();
    } catch (error) {
      if (!(error instanceof Misfit)) throw error;
      this.position = position;
      this.placed.length = placed;
      for (const name of Object.keys(frame.names).filter((name) => !known.includes(name))) {
        delete frame.names[name];
        delete frame.value[name];
      }
      this.attempt(others, frame);
    }
  }

  unread({ start }) {
    const passed = [[start, this.position], ...this.placed];
    const gaps = [];
    for (let at = this.origin, gap; at < this.limit; at += 8) {
      if (passed.some(([from, to]) => at >= from && at < to)) gap = undefined;
      else {
        if (!gap) gaps.push((gap = { offset: BigInt((at - this.origin) / 8), bytes: [] }));
        gap.bytes.push(BigInt(this.bytes[at / 8]));
      }
    }
    return gaps;
  }

  at(offset, content) {
    const position = this.origin + offset * 8;
    insist(offset >= 0 && position <= this.limit);
    return this.with({ position, base: position, end: this.limit, depth: this.depth + 1 }, () => {
      const result = content();
      this.placed.push([position, this.position]);
      return result;
    });
  }

  field(member, frame, set) {
    const { names, extents } = frame;
    if (frame.cap) this.alignC(frame, alignmentOf(member.type, frame.cap));
    const start = this.position;
    const result = this.read(member.type, names);
    extents.set(member.name, [start / 8, this.position / 8]);
    if (member.name !== "_") set(member.name, result);
    if (member.where) insist(evaluate(member.where, names));
    if (member.equals) insist(result === evaluate(member.equals, names));
    if (!member.from || (member.algorithm && !this.settings.verify)) return;
    frame.checks.push(() => {
      const [from, to] = [extents.get(member.from)[0], extents.get(member.to)[1]];
      const measures = { sizeof: to - from, offsetof: from - this.origin / 8 };
      insist(
        result ===
          (member.algorithm
            ? checksumOf(member, this.bytes.slice(from, to), names)
            : BigInt(measures[member.measure])),
      );
    });
  }

  window(size, content) {
    const start = this.position;
    this.take(Number(size));
    return this.with({ position: start, base: start, end: this.position }, content);
  }

  count(length, names) {
    const count = length.kind === "prefix" ? this.read(length.type) : evaluate(length.expr, names);
    insist(count >= 0n);
    return Number(count);
  }

  repeat(length, names, next) {
    const items = [];
    const count =
      length.kind === "prefix" || length.kind === "count" ? this.count(length, names) : undefined;
    for (;;) {
      if (items.length > MOST_ITEMS) throw new Unmodelled();
      if (
        items.length === count ||
        (length.kind === "rest" && this.position === this.end) ||
        (length.kind === "while" && this.rest()[0] !== 0x4d)
      )
        return items;
      if (length.kind === "term" && this.rest()[0] === length.bytes[0])
        return (this.take(1), items);
      const item = next(items.at(-1), items.length);
      if (length.kind === "termValue" && item === length.value) return items;
      items.push(item);
      if (length.kind === "until" && item.mark === 0n) return items;
    }
  }

  sequence(type, names, fillsWindow) {
    const { length, encoding } = type;
    if (type.padding) return unpadded(this.sequence({ length }, names), paddingOf(type));
    if (length.kind !== "term")
      return this.take(length.kind === "rest" ? this.rest().length : this.count(length, names));
    const terminator = length.bytes ?? encodeText(length.text, encoding);
    const at = terminatorIn(this.rest(), terminator, encoding);
    if (at < 0 && fillsWindow) return this.rest();
    insist(at >= 0);
    return this.take(at + terminator.length).slice(0, at);
  }

  number(type) {
    if (this.settings.text) {
      const token = this.token(/^\s*(\S+)/);
      return type.kind === "float"
        ? { near: Number(token.replace("inf", "Infinity")), bits: type.bits }
        : (insist(/^-?\d+$/.test(token)), BigInt(token));
    }
    insist(this.position + type.bits <= this.end);
    const digits = bitPlaces(type, this.position, this.settings).map(
      ({ byte, bit }) => (this.bytes[byte] >> bit) & 1,
    );
    this.position += type.bits;
    const pattern = BigInt(`0b${digits.reverse().join("")}`);
    return type.kind === "float"
      ? floatOf(pattern, type.bits)
      : type.signed
        ? BigInt.asIntN(type.bits, pattern)
        : pattern;
  }

  varint(type) {
    const groups =
      type.kind === "synchsafe"
        ? this.take(type.size)
        : this.take(this.rest().findIndex((byte) => byte < 128) + 1 || -1);
    insist(groups.length <= 19 && (type.kind === "varint" || groups.every((byte) => byte < 128)));
    const topFirst = type.kind === "synchsafe" || type.scheme === "vlq";
    let value = (topFirst ? groups : groups.toReversed()).reduce(
      (total, byte) => total * 128n + BigInt(byte % 128),
      0n,
    );
    if (type.scheme === "sleb128") value = BigInt.asIntN(groups.length * 7, value);
    if (type.scheme === "zigzag") value = value % 2n ? -(value + 1n) / 2n : value / 2n;
    const [min, max] = rangeOf(type);
    insist(value >= min && value <= max);
    return value;
  }

  read(type, names = {}, fillsWindow = false) {
    switch (type.kind) {
      case "converted":
        return converted(type, this.read(type.inner, names), names);
      case "printed":
        return parseNumber(type, this.take(printedSize(type, names)));
      case "refuse":
        return insist(false);
      case "empty":
        return;
      case "int":
      case "float":
        return this.number(type);
      case "bool":
        return this.number(type) !== 0n;
      case "varint":
      case "synchsafe":
        return this.varint(type);
      case "enum": {
        const { base, items, open } = type.declaration;
        if (this.settings.text) return this.token(/^ ?(\w+)/);
        const number = this.read(base);
        const name = items.find((item) => item.number === number)?.name;
        insist(name || open);
        return name ?? number;
      }
      case "bytes":
        return this.sequence(type, names, fillsWindow).map(BigInt);
      case "string":
        return decodeText(this.sequence(type, names, fillsWindow), type.encoding);
      case "word":
        return this.token(/^ ?([^ \n]+)/);
      case "line":
        return this.token(/^ ?([^\n]*)\n/);
      case "array": {
        const earlier = [];
        chooseNumber(type.item, names);
        return this.repeat(type.length, names, (previous, index) => {
          if (type.separator && index > 0)
            insist(String(this.take(type.separator.length)) === String(type.separator));
          return this.read(type.item, { __proto__: null, ...names, previous, [ITEMS]: earlier });
        });
      }
      case "struct":
        return this.struct(
          type.struct,
          type.args.map((argument) => evaluate(argument, names)),
          names[ITEMS],
        );
      case "alias":
        return this.read(
          type.type,
          { [type.parameter]: type.argument && evaluate(type.argument, names) },
          fillsWindow,
        );
      case "match": {
        const arm = armOf(type, names);
        return wrap(type, arm, this.read(arm.type, names, fillsWindow));
      }
      case "window": {
        const { kind, name, addend, upto, value, bytes } = type.size;
        if (kind === "term") {
          const content = this.window(terminatorIn(this.rest(), bytes), () =>
            this.read(type.inner, names, true),
          );
          return (this.take(bytes.length), content);
        }
        const size =
          kind === "field"
            ? names[name] - BigInt(addend)
            : kind === "prefix"
              ? this.read(type.size.type)
              : value;
        const taken = upto ? Math.min(Number(size), this.rest().length) : size;
        return this.window(taken, () => this.read(type.inner, names, true));
      }
      case "placed": {
        const offset = type.marker
          ? Buffer.from(this.bytes).lastIndexOf(Buffer.from(type.marker))
          : Number(names[type.offset]);
        return this.at(offset, () => this.read(type.inner, names));
      }
      case "via":
        return new Input(
          throughCodec(type, "decode", this.take(this.rest().length), names),
          this.settings,
          this.isDamaged,
        ).read(type.inner, names);
      case "for": {
        const keys = type.list
          ? names[type.list]
          : Array.from({ length: Number(evaluate(type.count, names)) }, (_, index) =>
              BigInt(index),
            );
        const items = keys.map((key) =>
          this.read(type.item, { __proto__: null, ...names, [type.variable]: key }),
        );
        return type.keyed ? { ...items } : items;
      }
      case "columns": {
        const cells = cellsOf(type, names);
        const row = () =>
          [
            cells.map((cell) => this.read(cell.type, names)),
            this.settings.text && this.token(/^(\n)/),
          ][0];
        return toColumns(type, cells, this.repeat(type.length, names, row));
      }
    }
  }
}
