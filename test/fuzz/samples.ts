// Makes random bytes that fit a random spec, in the form that a writer has to give.
import { checksum, checksumOf } from "./checksums.js";
import { throughCodec } from "./codecs.js";
import { canonical, converted, storedFor } from "./conversions.js";
import { armOf, EARLIER, evaluate, ITEMS } from "./evaluate.js";
import { alignmentOf, bitPlaces, cellsOf, chooseNumber, rangeOf } from "./meaning.js";
import { insist } from "./misfit.js";
import { fitted, printNumber } from "./printed.js";
import { charactersOf, encodeText, paddingOf, terminatorIn, unpadded } from "./text.js";

// With those that byte stuffing escapes.
const BYTES = [2, 3, 0x41, 0xfe, 0, 0, 0xc0, 0xdb, 0x7d, 0x7e];
const FLOATS = [0, 1.5, -0.3, 0.1, 2047.96, -123.456, 99.9996, NaN];

/** The records of a stream share `earlier`. */
export function sample(spec, random, earlier = []) {
  const output = new Output(random, { little: spec.endian === "little", bitorder: spec.bitorder });
  output.isStream = spec.root.stream;
  const bytes = output.file(() => output.struct(spec.root, [], earlier));
  output.fillFileSum?.(checksum("sum", bytes));
  return Uint8Array.from(bytes);
}

class Output {
  bytes = [];
  /** In bits. */
  position = 0;
  base = 0;
  /** Bytes to append, and fields to fill in after that. Each holds the array that it writes to. */
  pieces = [];
  late = [];
  depth = 0;

  constructor(random, settings) {
    Object.assign(this, { random, settings });
  }

  with(changes, action) {
    const before = Object.fromEntries(Object.keys(changes).map((key) => [key, this[key]]));
    Object.assign(this, changes);
    const result = action();
    Object.assign(this, before);
    return result;
  }

  /** What `action` writes, apart from the rest. */
  apart(action, changes = {}) {
    return this.with(
      { bytes: [], position: 0, base: 0, inLine: false, ...changes },
      () => (action(), this.bytes),
    );
  }

  /** The same, with offsets of its own, and the data that they point to after it. */
  file(action) {
    return this.apart(
      () => {
        action();
        insist(!this.isOpen || this.pieces.every(({ bytes }) => bytes.length === 0));
        let end = this.bytes.length;
        for (const piece of this.pieces) end += (piece.fill(end), piece.bytes.length);
        for (const fill of this.late) fill();
        this.put(this.pieces.flatMap(({ bytes }) => bytes));
      },
      { pieces: [], late: [], isOpen: false },
    );
  }

  put(bytes) {
    this.bytes.push(...bytes);
    this.position += bytes.length * 8;
  }

  token(text) {
    const last = this.bytes.at(-1);
    this.put([...Buffer.from((this.inLine && last !== 0x0a && text ? " " : "") + text)]);
    this.inLine = true;
  }

  endLine() {
    this.put([0x0a]);
    this.inLine = false;
  }

  /** Writes a given integer, or the bits of a float. */
  number(type, value, names = {}) {
    if (type.kind === "converted") return this.number(type.inner, storedFor(type, value));
    if (type.kind === "printed") return this.put(printNumber(type, value, names));
    if (type.kind === "int" || type.kind === "varint" || type.kind === "synchsafe")
      insist(value >= rangeOf(type)[0] && value <= rangeOf(type)[1]);
    if (this.settings.text) return this.token(String(value));
    if (type.kind === "varint" || type.kind === "synchsafe") {
      let rest = type.scheme === "zigzag" ? (value < 0n ? -2n * value - 1n : 2n * value) : value;
      const groups = [];
      const isDone = () =>
        type.size
          ? groups.length === type.size
          : type.scheme === "sleb128"
            ? rest === (groups.at(-1) >= 64 ? -1n : 0n)
            : rest === 0n;
      do {
        groups.push(Number(rest & 127n));
        rest >>= 7n;
      } while (!isDone());
      if (type.size || type.scheme === "vlq") groups.reverse();
      return this.put(
        groups.map((group, index) =>
          type.size || index === groups.length - 1 ? group : group + 128,
        ),
      );
    }
    for (const [index, { byte, bit }] of bitPlaces(type, this.position, this.settings).entries()) {
      this.bytes[byte] =
        ((this.bytes[byte] ?? 0) & ~(1 << bit)) | (Number((value >> BigInt(index)) & 1n) << bit);
    }
    this.position += type.bits;
  }

  /** Leaves room for a number of a fixed size, and gives the function that fills it in. */
  room(type) {
    const { bytes, position, settings } = this;
    this.number(type, 0n);
    const size = (this.position - position) / 8;
    return (value) =>
      this.with({ bytes, position, settings }, () =>
        type.kind === "int"
          ? this.number(type, value)
          : bytes.splice(position / 8, size, ...this.apart(() => this.number(type, value))),
      );
  }

  /** Stores a size here, once the function that this gives is called with it, or runs `content`. */
  sized(type, content) {
    const { position, settings } = this;
    const fill = type.kind === "varint" ? undefined : this.room(type);
    return (size = content()) => {
      if (fill) return fill(size);
      const bytes = this.apart(() => this.number(type, size), { settings });
      this.bytes.splice(position / 8, 0, ...bytes);
      this.position += bytes.length * 8;
    };
  }

  /** Writes `content` in a window as large as it is, and gives that size. */
  window(content) {
    const start = this.position;
    this.with({ base: start, isOpen: false, inLine: false }, content);
    return BigInt((this.position - start) / 8);
  }

  struct(struct, args, earlier) {
    const names = Object.assign(
      Object.create(null),
      Object.fromEntries(struct.parameters.map(({ name }, index) => [name, args[index]])),
    );
    names[EARLIER] = earlier;
    const body = () => {
      const frame = {
        names,
        extents: new Map(),
        fills: new Map(),
        finish: [],
        start: this.position,
        cap: struct.aligned,
      };
      this.with(
        {
          depth: this.depth + 1,
          settings: { ...this.settings, text: this.settings.text || struct.text },
        },
        () => this.members(struct.members, frame),
      );
      if (struct.aligned)
        this.alignC(
          frame,
          Math.max(...struct.members.map(({ type }) => alignmentOf(type, struct.aligned))),
        );
    };
    if (struct.relative) this.put(this.file(body));
    else body();
    if (struct.remembers) earlier.push(names);
    return names;
  }

  alignC(frame, unit) {
    while ((this.position - frame.start) % (unit * 8) !== 0) this.put([0]);
  }

  members(members, frame) {
    this.with({ settings: this.settings }, () =>
      members.forEach((member) => this.member(member, frame)),
    );
  }

  member(member, frame) {
    const { names } = frame;
    switch (member.kind) {
      case "field":
        return this.field(member, frame);
      case "presence": {
        const isPresent = this.random.chance(2);
        this.put([Number(isPresent)]);
        return isPresent && this.write(member.type, names);
      }
      case "width": {
        const number = this.random.pick([0n, 255n, 256n, 65535n]);
        this.put([Number(number > 255n)]);
        return this.number({ kind: "int", bits: number > 255n ? 16 : 8 }, number);
      }
      case "let":
      case "local":
        return (names[member.name] = evaluate(member.expr, names));
      case "constant":
        return this.settings.text
          ? this.token(String.fromCharCode(...member.bytes))
          : this.put(member.bytes);
      case "pad":
        if (member.holds) {
          frame.fills.get(member.holds.offset)(BigInt(this.position / 8 + 1));
          this.put([0]);
          this.write(member.holds.inner, names);
          return this.put([0]);
        }
        return this.put(Array(Number(evaluate(member.expr, names))).fill(0));
      case "kept":
        return this.sized({ kind: "int", bits: 16 }, () =>
          this.window(() => this.write(member.via, names)),
        )();
      case "align":
        this.position = Math.ceil(this.position / 8) * 8;
        while ((this.position - this.base) % (member.unit * 8) !== 0) this.put([member.fill ?? 0]);
        return;
      case "if":
        return this.members(
          evaluate(member.condition, names) ? member.then : member.otherwise,
          frame,
        );
      case "ifNext":
        return this.members(this.random.pick([member.then, member.otherwise]), frame);
      case "try":
        return this.members(this.random.pick(member.blocks), frame);
      case "refuse":
        return insist(false);
      case "unread":
        return this.leaveGaps();
      case "start":
        return frame.fills.get(member.pointer)(
          BigInt(frame.extents.get(member.of)[0] + this.random.below(2)),
        );
      case "chain": {
        let fill = frame.fills.get(member.first);
        for (let count = this.random.below(3) + 1; count > 0; count--) {
          const [before, fills] = [fill, new Map()];
          const piece = { fill: (offset) => before(BigInt(offset)) };
          this.pieces.push(piece);
          piece.bytes = this.apart(() =>
            this.members(member.link.members, { names: {}, extents: new Map(), fills, finish: [] }),
          );
          fill = fills.get("next");
        }
        return;
      }
      case "ifMore":
        this.isOpen = true;
        return this.members(this.random.chance(2) ? member.then : [], frame);
      case "group":
        return this.sized(member.prefix, () =>
          this.window(() => this.members(member.members, frame)),
        )();
      case "endian":
        return (this.settings = { ...this.settings, little: evaluate(member.condition, names) });
      case "textIf":
        return (this.settings = { ...this.settings, text: evaluate(member.condition, names) });
      case "newline":
        return this.endLine();
      case "extended": {
        const body = this.file(() => this.window(() => this.write(member.inner, names)));
        this.put([Math.min(body.length, 3)]);
        if (body.length >= 3) this.number({ kind: "int", bits: 24 }, BigInt(body.length));
        return this.put(body);
      }
    }
  }

  /** Puts bytes that no offset leads to among the placed data. */
  leaveGaps() {
    const { random, pieces } = this;
    for (let count = this.isOpen ? 0 : random.below(4); count > 0; count--) {
      const bytes = Array.from({ length: random.below(3) + 1 }, () => random.pick(BYTES));
      pieces.splice(random.below(pieces.length + 1), 0, { fill() {}, bytes });
    }
  }

  field(member, frame) {
    const { names, fills, extents } = frame;
    const { name, type, role } = member;
    if (frame.cap) this.alignC(frame, alignmentOf(type, frame.cap));
    const [start, piecesBefore] = [this.position / 8, this.pieces.length];
    if (role === "size") fills.set(name, this.sized(type));
    else if (role === "offset" || role === "pointer") fills.set(name, this.room(type));
    else if (role === "offsets")
      names[name] = this.repeat(type.length, names, () => this.room(type.item));
    else if (member.sampled !== undefined) this.number(type, (names[name] = member.sampled));
    else if (role === "whole") this.fillFileSum = this.room(type);
    else if (member.from) frame.finish.push([member, this.room(type)]);
    else if (name === "_") this.number(type, 0n);
    else if (member.equals || member.below)
      this.number(
        type,
        (names[name] = member.equals
          ? evaluate(member.equals, names)
          : BigInt(this.random.below(member.below))),
      );
    else if (type.size?.kind === "field")
      fills.get(type.size.name)(
        this.window(() => this.write(type.inner, names)) + BigInt(type.size.addend),
      );
    else names[name] = this.write(type, names, fills);
    if (member.where) insist(evaluate(member.where, names));
    extents.set(name, [start, this.position / 8, piecesBefore]);
    const isDue = ([{ name: own, from, to }]) =>
      [own, from, to].every((needed) => extents.has(needed));
    for (const due of frame.finish.filter(isDue)) this.settle(...due, frame);
    frame.finish = frame.finish.filter((waiting) => !isDue(waiting));
  }

  settle(member, fill, { extents, names }) {
    const { from, to, measure } = member;
    const [[start, , piecesBefore], [, end], { bytes }] = [
      extents.get(from),
      extents.get(to),
      this,
    ];
    if (measure) return fill(BigInt(measure === "sizeof" ? end - start : start));
    const update = () => fill(checksumOf(member, bytes.slice(start, end), names));
    update();
    // What holds an offset never moves, so its checksum can be worked out again in place.
    if (this.pieces.length > piecesBefore) this.late.push(update);
  }

  integer(type) {
    const { random } = this;
    const [min, max] = rangeOf(type);
    const any = Array.from({ length: 8 }, () => BigInt(random.below(65536))).reduce(
      (total, part) => total * 65536n + part,
    );
    return random.pick(
      [0n, 1n, 2n, min, max, any, any, any].map((value) =>
        value < min || value > max ? min + (value % (max - min + 1n)) : value,
      ),
    );
  }

  howMany(length, names) {
    if (length.kind === "count") return Number(evaluate(length.expr, names));
    if (length.kind === "rest") this.isOpen = true;
    return length.rare && this.depth > 3 ? 0 : this.random.below(length.rare ? 3 : 4);
  }

  repeat(length, names, next) {
    const items = [];
    const count = this.howMany(length, names);
    if (length.kind === "prefix") this.number(length.type, BigInt(count));
    while (length.kind === "until" ? items.at(-1)?.mark !== 0n : items.length < count) {
      insist(items.length < 20);
      items.push(next(items.at(-1), items.length));
    }
    return items;
  }

  sequence({ length, encoding }, names, room) {
    const { random } = this;
    const count =
      this.howMany(length, names) +
      (length.kind !== "count" && !room && random.chance(8) ? 130 : 0);
    const characters = charactersOf(
      encoding === "utf8" && length.kind === "count" ? "ascii" : encoding,
    ).filter((character) => character !== length.text);
    const bytes = encoding
      ? encodeText(
          Array.from({ length: room ? random.below(5) : count }, () =>
            random.pick(characters),
          ).join(""),
          encoding,
        )
      : Array.from({ length: count }, () => random.pick(BYTES));
    if (length.kind === "prefix") this.number(length.type, BigInt(bytes.length));
    this.put(bytes);
    if (length.kind !== "term" || bytes.length === room) return bytes;
    const terminator = length.bytes ?? encodeText(length.text, encoding);
    insist(terminatorIn([...bytes, ...terminator], terminator, encoding) === bytes.length);
    this.put(terminator);
    return bytes;
  }

  padded(type, names, room) {
    const [size, unit] = [room ?? this.howMany(type.length, names), paddingOf(type)];
    const content = this.apart(
      () => this.sequence({ ...type, length: { kind: "rest" } }, names, true),
      { isOpen: false },
    );
    const bytes = unpadded(content.length > size ? [] : content, unit);
    this.put([
      ...bytes,
      ...Array((size - bytes.length) / unit.length)
        .fill(unit)
        .flat(),
    ]);
    return bytes;
  }

  /** A random number that `type`, which is plain or printed, can hold. */
  storable(type, names) {
    if (type.kind !== "printed") return this.integer(type);
    return type.isInteger ? fitted(type, this.integer(type.inner), names) : this.float(type);
  }

  /** One that keeps a digit when it is printed, as a zero's sign is another matter. */
  float({ letter, decimals }) {
    return this.random.pick(
      FLOATS.filter(
        (value) => !(letter === "f" && decimals === 0 && (value === -0.3 || value === 1.5)),
      ),
    );
  }

  frame({ inner, size: { bytes: terminator } }, names) {
    const content = this.file(() => this.write(inner, names));
    insist(terminatorIn([...content, ...terminator], terminator) === content.length);
    // A stream passes over an empty frame.
    insist(content.length > 0 || this.position > 0 || !this.isStream);
    this.put([...content, ...terminator]);
  }

  /** Writes a random value of `type`, and gives as much of it as expressions can see. */
  write(type, names, fills, room) {
    const { random } = this;
    switch (type.kind) {
      case "converted": {
        const stored = canonical(type, this.storable(type.inner, names));
        this.number(type.inner, stored, names);
        return converted(type, stored, names);
      }
      case "printed": {
        const value = this.storable(type, names);
        this.number(type, value, names);
        return value;
      }
      case "int":
      case "varint":
      case "synchsafe":
      case "bool": {
        const value = type.kind === "bool" ? BigInt(random.below(2)) : this.integer(type);
        this.number(type, value);
        return type.kind === "bool" ? value === 1n : value;
      }
      case "float": {
        if (this.settings.text)
          return this.token(random.pick(["0", "-0", "1.5", "-0.25", "0.1", "2048", "inf", "nan"]));
        // Not a NaN, whose payload may change: the top bit of the exponent is left clear.
        return this.number(
          type,
          this.integer({ bits: type.bits }) & ~(1n << BigInt(type.bits - 2)),
        );
      }
      case "enum": {
        const { base, items, open } = type.declaration;
        const { name, number } =
          open && random.chance(3) && !this.settings.text ? { number: 3n } : random.pick(items);
        if (this.settings.text) this.token(name);
        else this.number(base, number);
        return name ?? number;
      }
      case "bytes":
      case "string":
        return type.padding
          ? this.padded(type, names, type.length.kind === "rest" ? room : undefined)
          : this.sequence(type, names, room);
      case "word":
        return this.token(random.pick(["a", "é(", "-1"]));
      case "line":
        return (this.token(random.pick(["x", "two  words"])), this.endLine());
      case "array": {
        chooseNumber(type.item, names);
        const earlier = [];
        const items = this.repeat(type.length, names, (previous, index) => {
          if (type.separator && index > 0) this.put(type.separator);
          return this.write(type.item, { __proto__: null, ...names, previous, [ITEMS]: earlier });
        });
        if (type.length.kind === "term") this.put(type.length.bytes);
        if (type.length.kind === "termValue") {
          insist(!items.includes(0n));
          this.number(type.item, 0n);
        }
        return items;
      }
      case "struct":
        return this.struct(
          type.struct,
          type.args.map((argument) => evaluate(argument, names)),
          names[ITEMS],
        );
      case "alias":
        return this.write(type.type, {
          [type.parameter]: type.argument && evaluate(type.argument, names),
        });
      case "match":
        return this.write(armOf(type, names).type, names);
      case "window": {
        const { kind, value: size, fill = 0 } = type.size;
        if (kind === "term") return this.frame(type, names);
        if (kind === "prefix")
          return this.sized(type.size.type, () =>
            this.window(() => this.write(type.inner, names)),
          )();
        return this.put(
          Array(size - Number(this.window(() => this.write(type.inner, names, fills, size)))).fill(
            fill,
          ),
        );
      }
      case "refuse":
        return insist(false);
      case "placed": {
        if (type.isInPadding) return;
        const piece = { fill: (offset) => type.offset && fills.get(type.offset)(BigInt(offset)) };
        this.pieces.push(piece);
        return (piece.bytes = this.apart(() => this.write(type.inner, names), { isOpen: false }));
      }
      case "via":
        return this.put(
          throughCodec(
            type,
            "encode",
            this.file(() => this.write(type.inner, names)),
            names,
          ),
        );
      case "for": {
        const keys = type.list
          ? names[type.list]
          : Array.from({ length: Number(evaluate(type.count, names)) }, (_, index) =>
              BigInt(index),
            );
        return keys.map((key) =>
          // For a list of offsets, the key is what fills one in.
          this.write(
            type.item,
            { __proto__: null, ...names, [type.variable]: key },
            new Map([[type.variable, key]]),
          ),
        );
      }
      case "columns": {
        const cells = cellsOf(type, names);
        return this.repeat(
          type.length,
          names,
          () => (
            cells.forEach((cell) => this.write(cell.type, names)),
            this.settings.text && this.endLine()
          ),
        );
      }
    }
  }
}
