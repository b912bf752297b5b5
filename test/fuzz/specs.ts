// Makes random valid specs, as plain data that `print.ts` spells and `oracle.ts` interprets.

// Names that the generated code, JavaScript or the language might take for their own.
// prettier-ignore
const AWKWARD = [
  "at", "end", "value", "class", "type", "match", "length", "bytes", "r", "w", "item", "i", "start",
  "constructor", "toString", "error", "text", "result", "amount", "size", "input", "kind", "pad",
];

export function randomSpec(random) {
  return new Maker(random).spec();
}

const int = (bits, signed = false, order = undefined) => ({ kind: "int", bits, signed, order });
const literal = (value) => ({ op: "literal", value: BigInt(value) });
const ref = (name) => ({ op: "ref", name });
const small = (expr, limit) => ({ op: "%", args: [expr, literal(limit)] });

class Maker {
  structs = [];
  enums = [];
  aliases = [];
  names = 0;

  constructor(random) {
    this.random = random;
  }

  spec() {
    const { random } = this;
    const stream = random.chance(4);
    const hasTrailer = !stream && random.chance(12);
    const root = this.struct(
      {
        depth: random.pick([0, 1, 1, 1, 2, 2, 3]),
        open: !stream && !hasTrailer,
        places: !stream,
        fixedPlace: !stream,
      },
      [],
    );
    if (stream) root.members.push({ kind: "constant", bytes: this.someBytes() });
    if (hasTrailer) root.members.push(this.trailer());
    if (!stream && random.chance(12))
      root.members.unshift({ kind: "field", name: "fileSum", type: int(32), role: "whole" });
    Object.assign(root, { name: "Root", stream });
    const settings = {
      endian: random.pick(["little", "big"]),
      bitorder: random.pick([undefined, undefined, "msb", "lsb"]),
    };
    return {
      ...settings,
      root,
      structs: this.structs.reverse(),
      enums: this.enums,
      aliases: this.aliases,
      imports: random.chance(5),
    };
  }

  trailer() {
    const marker = [0xf0, 0x45, 0x4e, 0x44];
    const members = [
      { kind: "constant", bytes: marker },
      { kind: "field", name: "tail", type: this.number() },
    ];
    const inner = { kind: "struct", struct: this.declared({ members }), args: [] };
    return { kind: "field", name: "trailer", type: { kind: "placed", inner, marker, mode: "" } };
  }

  name(scope) {
    const awkward = this.random.chance(5) && this.random.pick(AWKWARD);
    const name = awkward && !scope.used.has(awkward) ? awkward : `x${++this.names}`;
    scope.used.add(name);
    return name;
  }

  /** `rules`: `open` may end by reading the rest; `places` may use `at`; `fixedPlace` may use `offsetof`. */
  struct(rules, parameters, extra = {}) {
    const struct = { name: `S${++this.names}`, parameters, ...extra };
    const scope = {
      numbers: parameters.map(({ name }) => ref(name)),
      conditions: [],
      lists: [],
      used: new Set(),
    };
    struct.members = extra.text
      ? this.textMembers(scope)
      : this.members(
          scope,
          { ...rules, ...(extra.aligned && { plain: true }) },
          this.random.below(5) + 1,
        );
    this.structs.push(struct);
    return struct;
  }

  members(scope, rules, count) {
    const closed = { ...rules, open: false };
    const members = Array.from({ length: count }, () => this.member(scope, closed)).flat();
    if (!rules.open || rules.plain || !this.random.chance(3)) return members;
    const last = this.hidden(
      scope,
      this.random.chance(3) ? this.number() : this.openType(scope, closed),
    );
    return [
      ...members,
      last.type.kind === "int" || last.type.kind === "float"
        ? { kind: "ifMore", then: [last] }
        : last,
    ];
  }

  field(scope, type, extra = {}) {
    const name = this.name(scope);
    const target = type.kind === "alias" ? type.type : type;
    if (["int", "varint", "synchsafe"].includes(target.kind)) scope.numbers.push(ref(name));
    if (target.kind === "bool") scope.conditions.push(ref(name));
    if (target.kind === "enum")
      scope.conditions.push({
        op: "is",
        name,
        declaration: target.declaration,
        item: this.random.pick(target.declaration.items).name,
      });
    if (target.kind === "array" || target.kind === "bytes") scope.numbers.push({ op: "len", name });
    if (target.kind === "array" && target.item.kind === "int") scope.lists.push(name);
    const inner =
      target.kind === "struct" &&
      target.struct.members?.find(
        (member) =>
          member.kind === "let" ||
          (member.kind === "field" &&
            member.type.kind === "int" &&
            !member.role &&
            member.name !== "_"),
      );
    if (inner) scope.numbers.push({ op: "member", name, field: inner.name });
    return { kind: "field", name, type, ...extra };
  }

  /** A field that expressions do not see. */
  hidden(scope, type, extra) {
    return { kind: "field", name: this.name(scope), type, ...extra };
  }

  member(scope, rules) {
    const { random } = this;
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
                "kept",
              ]
            : ["field", "field", "bits", "let", "constant", "padding"],
        );
    switch (choice) {
      case "plain":
        return this.field(
          scope,
          random.chance(4)
            ? {
                kind: "array",
                item: this.number(),
                length: { kind: "count", expr: literal(random.below(4) + 1) },
              }
            : this.number(),
        );
      case "bits":
        return this.bitRun(scope);
      case "let": {
        const member = { kind: "let", expr: this.expr(scope, 3), name: this.name(scope) };
        scope.numbers.push(ref(member.name));
        return member;
      }
      case "constant":
        return random.chance(2)
          ? { kind: "constant", bytes: this.someBytes() }
          : this.hidden(scope, int(16), {
              equals: small(this.expr(scope, 2), 65536),
              role: "derived",
            });
      case "default":
        return this.field(scope, int(16), { below: 2, fallback: 1 });
      case "peek":
        return rules.places ? { kind: "peek", name: this.name(scope), ahead: random.below(3) } : [];
      case "kept":
        return {
          kind: "kept",
          name: this.name(scope),
          stored: this.name(scope),
          inner: this.content(scope, { ...deeper, places: false, fixedPlace: false }),
        };
      case "padding":
        return random.pick([
          { kind: "pad", expr: literal(random.below(3)) },
          { kind: "pad", expr: small(this.expr(scope, 1), 3) },
          { kind: "align", unit: random.pick([2, 3, 4]) },
          { kind: "field", name: "_", type: this.number() },
        ]);
      case "if": {
        const condition = this.condition(scope, 2);
        const shared = random.chance(3) && this.name(scope);
        const branch = () => {
          const inner = {
            ...scope,
            numbers: [...scope.numbers],
            conditions: [...scope.conditions],
            lists: [...scope.lists],
          };
          return [
            ...(shared
              ? [{ kind: "field", name: shared, type: int(random.pick([8, 16, 64])) }]
              : []),
            ...this.members(inner, deeper, random.below(3)),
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
            inner.kind === "field" &&
            inner.type.kind === "int" &&
            inner.name !== "_" &&
            !inner.role,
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
        const count = this.hidden(scope, this.prefix(), { role: "derived", below: 4 });
        const expr =
          factor === 1 && addend === 0
            ? ref(count.name)
            : {
                op: "+",
                args: [{ op: "*", args: [ref(count.name), literal(factor)] }, literal(addend)],
              };
        const between = random.chance(2) ? this.bitRun(scope) : [];
        const length = { kind: "count", expr };
        const type = random.pick([
          () => ({ kind: "bytes", length }),
          () => ({ kind: "string", encoding: "latin1", length }),
          () => ({ kind: "array", item: this.type(scope, deeper), length }),
        ])();
        const user = this.field(scope, type);
        scope.numbers.push(ref(count.name));
        return [count, ...between, user];
      }
      case "sized": {
        const size = this.hidden(scope, this.prefix(true), { role: "size" });
        const between = random.chance(2) ? [this.field(scope, this.number())] : [];
        const moves = size.type.kind === "varint" ? { places: false, fixedPlace: false } : {};
        return [
          size,
          ...between,
          this.hidden(scope, {
            kind: "window",
            inner: this.content(scope, { ...deeper, ...moves }),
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
        const [short, long, body] = [this.name(scope), this.name(scope), this.name(scope)];
        return {
          kind: "extended",
          short,
          long,
          body,
          inner: this.content(scope, { ...deeper, places: false, fixedPlace: false }),
        };
      }
      case "tagged": {
        const tag = this.hidden(scope, int(8), { below: 7, role: "tag" });
        return [tag, this.field(scope, this.match(ref(tag.name), scope, deeper))];
      }
      case "checksum": {
        const covered = [
          this.field(scope, this.type(scope, deeper)),
          ...[this.member(scope, deeper)].flat(),
          this.field(scope, this.number()),
        ];
        const algorithm = random.pick(["crc32", "adler32", "sum", "xor", "crc16", "crc64"]);
        const sum = this.hidden(scope, int(algorithm === "crc64" ? 64 : 32), {
          role: "checksum",
          algorithm,
          from: covered[0].name,
          to: covered.at(-1).name,
        });
        return random.chance(2) ? [sum, ...covered] : [...covered, sum];
      }
      case "measured": {
        const target = this.field(scope, this.type(scope, deeper));
        const measure = rules.fixedPlace && random.chance(2) ? "offsetof" : "sizeof";
        return [
          this.hidden(scope, int(32), {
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
          { kind: "endian", condition: this.condition(scope, 1) },
          this.field(scope, this.number()),
        ];
      case "textIf":
        return this.field(scope, { kind: "struct", struct: this.textIfStruct(), args: [] });
      case "placed": {
        if (!rules.places) return this.field(scope, this.number());
        const offset = this.hidden(scope, int(32), { role: "offset" });
        const mode = random.pick(["", "", "movable", "packed"]);
        return [
          offset,
          this.hidden(scope, {
            kind: "placed",
            inner: this.type(scope, { ...deeper, fixedPlace: false }),
            offset: offset.name,
            mode,
          }),
        ];
      }
      case "group":
        return {
          kind: "group",
          members: this.members(
            scope,
            { ...deeper, open: true, places: false },
            random.below(3) + 1,
          ),
          prefix: int(16),
        };
      default: {
        const field = this.field(scope, this.type(scope, rules));
        return field.type.kind === "int" && random.chance(6)
          ? { ...field, where: { op: "!=", args: [ref(field.name), literal(1)] } }
          : field;
      }
    }
  }

  bitRun(scope) {
    const { random } = this;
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
      if (form === 0)
        type = {
          kind: "struct",
          args: [],
          struct: this.declared({ members: [{ kind: "field", name: "inner", type }] }),
        };
      if (form === 1)
        type = {
          kind: "array",
          item: type,
          length: { kind: "count", expr: small(this.expr(scope, 1), 3) },
        };
      if (form === 2 && bits > 2 && bits < 60) type = this.enumeration(int(bits));
      isKnown &&= form !== 1 && form !== 3;
      members.push(
        form === 3
          ? {
              kind: "if",
              condition: this.condition(scope, 1),
              then: [this.hidden(scope, type)],
              otherwise: [],
            }
          : form === 4 && type.kind === "int"
            ? { kind: "field", name: "_", type }
            : this.field(scope, type),
      );
      total += bits;
    }
    if (isKnown && total % 8 === 0) return members;
    return [
      ...members,
      isKnown && random.chance(2)
        ? this.field(scope, int(8 - (total % 8)))
        : { kind: "align", unit: 1 },
    ];
  }

  declared(struct) {
    const named = { name: `S${++this.names}`, parameters: [], ...struct };
    this.structs.push(named);
    return named;
  }

  number() {
    const { random } = this;
    const order = random.pick([undefined, undefined, "le", "be"]);
    return random.chance(4)
      ? { kind: "float", bits: random.pick([16, 32, 64]), order }
      : int(random.pick([8, 8, 16, 16, 24, 32, 32, 40, 48, 56, 64, 128]), random.chance(2), order);
  }

  prefix(isSize = false) {
    const varint = {
      kind: "varint",
      scheme: this.random.pick(["uleb128", "vlq", "zigzag", "sleb128"]),
    };
    return this.random.pick([
      int(isSize ? 24 : 8),
      int(16),
      int(32, true, "be"),
      int(64),
      varint,
      { kind: "synchsafe", size: 3 },
    ]);
  }

  someBytes() {
    return Array.from({ length: this.random.below(5) + 1 }, () =>
      this.random.pick([0, 1, 0x41, 0xaa, 0xff]),
    );
  }

  enumeration(base) {
    const declaration = {
      name: `E${++this.names}`,
      base,
      open: this.random.chance(2),
      items: [0, 1, 5]
        .slice(this.random.below(3))
        .map((number) => ({ name: `v${number}`, number: BigInt(number) })),
    };
    this.enums.push(declaration);
    return { kind: "enum", declaration };
  }

  length(scope, terminator) {
    const { random } = this;
    return random.pick([
      () => ({ kind: "count", expr: literal(random.pick([0, 1, 2, 3, 17])) }),
      () => ({ kind: "count", expr: small(this.expr(scope, 2), 4) }),
      () => ({ kind: "prefix", type: this.prefix() }),
      () => terminator ?? { kind: "prefix", type: int(8) },
    ])();
  }

  type(scope, rules) {
    const { random } = this;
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
            ]
          : ["number", "number", "scalar", "bytes", "string"],
      )
    ) {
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
            this.enumeration(
              random.pick([int(8), int(16), int(64), { kind: "varint", scheme: "uleb128" }]),
            ),
        ])();
      case "bytes":
        return {
          kind: "bytes",
          length: this.length(scope, { kind: "term", bytes: this.someBytes() }),
        };
      case "string": {
        const length = this.length(scope, { kind: "term", text: random.pick(["\0", "\r\n"]) });
        return {
          kind: "string",
          length,
          encoding: random.pick(
            length.kind === "count"
              ? ["utf8", "ascii", "latin1"]
              : ["utf8", "ascii", "latin1", "utf16le", "utf16be"],
          ),
        };
      }
      case "array": {
        const item = this.type(scope, deeper);
        const length = this.length(
          scope,
          item.kind === "int" ? { kind: "termValue", value: 0n } : undefined,
        );
        return {
          kind: "array",
          item,
          separator: length.kind !== "termValue" && random.chance(6) ? this.someBytes() : undefined,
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
        const struct = this.struct(deeper, parameters);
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
          args: parameters.map(() => small(this.expr(scope, 2), 256)),
          struct: this.struct(
            deeper,
            parameters,
            random.chance(6) ? { aligned: random.pick([16, 4]) } : {},
          ),
        };
      }
      case "match":
        return this.match(small(this.expr(scope, 2), 7), scope, deeper);
      case "window": {
        if (random.chance(5))
          return {
            kind: "window",
            inner: { kind: "string", encoding: "latin1", length: { kind: "term", text: "\0" } },
            size: { kind: "constant", value: 4 },
          };
        if (random.chance(4))
          return {
            kind: "window",
            inner: this.number(),
            size: { kind: "constant", value: 20, fill: random.pick([0, 0xff]) },
          };
        const prefix = this.prefix(true);
        return {
          kind: "window",
          inner: this.content(
            scope,
            prefix.kind === "varint" ? { ...deeper, places: false, fixedPlace: false } : deeper,
          ),
          size: { kind: "prefix", type: prefix },
        };
      }
      case "for": {
        const list =
          random.chance(2) && scope.lists.length > 0 ? random.pick(scope.lists) : undefined;
        const [variable, count] = [`k${++this.names}`, small(this.expr(scope, 1), 3)];
        return {
          kind: "for",
          variable,
          list,
          count,
          keyed: !list && random.chance(2),
          item: this.type({ ...scope, numbers: [...scope.numbers, ref(variable)] }, deeper),
        };
      }
      case "columns":
        return this.columns(scope, this.length(scope), false);
      case "alias": {
        const parameter = random.chance(2) ? "given" + ++this.names : undefined;
        const type = this.type(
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
          name: `A${++this.names}`,
          parameter,
          type,
          argument: parameter && small(this.expr(scope, 1), 256),
        };
        this.aliases.push(alias);
        return alias;
      }
      case "text":
        return { kind: "struct", args: [], struct: this.struct(deeper, [], { text: true }) };
      case "tree": {
        const struct = this.declared({
          members: [{ kind: "field", name: "leaf", type: this.number() }],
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
        return this.number();
    }
  }

  cell() {
    const number = this.number();
    return number.bits > 64 ? int(8) : number;
  }

  columns(scope, length, isText) {
    const { random } = this;
    const list = () => ({
      kind: "array",
      item: this.cell(),
      length: { kind: "prefix", type: random.pick([int(8), int(16, true)]) },
    });
    if (length.expr?.value === 17n) length = { kind: "count", expr: literal(2) };
    if (random.chance(2)) {
      const types = Array.from({ length: random.below(3) + 1 }, () =>
        random.chance(4)
          ? list()
          : isText || !random.chance(4)
            ? this.cell()
            : this.enumeration(int(8)),
      );
      return {
        kind: "columns",
        length,
        struct: this.declared({
          members: types.map((type, index) => ({ kind: "field", name: `c${index}`, type })),
        }),
      };
    }
    return {
      kind: "columns",
      length,
      keyed: random.chance(2),
      cells: Array.from({ length: random.below(3) + 1 }, () =>
        random.chance(3) ? list() : this.cell(),
      ),
    };
  }

  /** What fills a window. */
  content(scope, rules) {
    const { random } = this;
    if (random.chance(8))
      return {
        kind: "via",
        inner: this.content(scope, { ...rules, places: false, fixedPlace: false }),
      };
    if (random.chance(8))
      return {
        kind: "struct",
        args: [],
        struct: this.struct({ ...rules, open: false, places: true, fixedPlace: true }, [], {
          relative: true,
        }),
      };
    if (random.chance(4))
      return { kind: "struct", args: [], struct: this.struct({ ...rules, open: true }, []) };
    return random.chance(2) ? this.openType(scope, rules) : this.type(scope, rules);
  }

  openType(scope, rules) {
    const length = { kind: "rest" };
    const withHead = () => {
      const struct = this.struct({ ...rules, depth: rules.depth - 1, open: false }, []);
      struct.members.unshift({ kind: "field", name: "head", type: int(8) });
      return { kind: "struct", struct, args: [] };
    };
    return this.random.pick([
      () => ({ kind: "bytes", length }),
      () => ({ kind: "string", encoding: this.random.pick(["utf8", "utf16be"]), length }),
      () => ({ kind: "array", item: this.number(), length }),
      () => ({ kind: "array", item: withHead(), length }),
      () => this.columns(scope, length, false),
    ])();
  }

  match(subject, scope, rules) {
    const { random } = this;
    const form = random.below(4);
    const armType = () =>
      form === 0
        ? this.number()
        : form === 1
          ? { kind: "array", item: this.number(), length: this.length(scope) }
          : this.type(scope, rules);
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
    return { kind: "match", subject, arms };
  }

  textMembers(scope) {
    const { random } = this;
    const token = () =>
      random.pick([
        () => this.number(),
        () => this.number(),
        () => ({ kind: "word" }),
        () => this.enumeration(int(8)),
        () => ({ kind: "array", item: this.number(), length: { kind: "prefix", type: int(8) } }),
      ])();
    const members = Array.from({ length: random.below(4) + 1 }, () =>
      random.chance(4)
        ? { kind: "constant", bytes: [0x6b, 0x65, 0x79] }
        : this.field(scope, token()),
    );
    return [
      ...members,
      random.chance(3) ? this.field(scope, { kind: "line" }) : { kind: "newline" },
    ];
  }

  textIfStruct() {
    const scope = { numbers: [], conditions: [], lists: [], used: new Set() };
    const body = {
      kind: "field",
      name: "table",
      type: this.columns(scope, { kind: "count", expr: literal(2) }, true),
    };
    return this.declared({
      members: [
        { kind: "field", name: "isText", type: { kind: "bool", bits: 8 } },
        { kind: "textIf", condition: ref("isText") },
        body,
      ],
    });
  }

  expr(scope, depth) {
    const { random } = this;
    if (depth === 0 || random.chance(4))
      return scope.numbers.length > 0 && !random.chance(4)
        ? random.pick(scope.numbers)
        : literal(random.pick([0, 1, 2, 7, 255, -3, 2 ** 31, 2 ** 32 + 5, 2 ** 53]));
    const op = random.pick([
      "+",
      "-",
      "*",
      "/",
      "%",
      "&",
      "|",
      "^",
      "<<",
      ">>",
      "min",
      "max",
      "abs",
      "neg",
      "~",
      "?",
    ]);
    const operand = () => this.expr(scope, depth - 1);
    if (op === "?") return { op, args: [this.condition(scope, depth - 1), operand(), operand()] };
    if (op === "<<" || op === ">>")
      return { op, args: [operand(), small(operand(), random.pick([8, 40, 70]))] };
    if (op === "/" || op === "%")
      return { op, args: [operand(), { op: "|", args: [operand(), literal(1)] }] };
    return { op, args: ["abs", "neg", "~"].includes(op) ? [operand()] : [operand(), operand()] };
  }

  condition(scope, depth) {
    const { random } = this;
    if (scope.conditions.length > 0 && random.chance(2)) return random.pick(scope.conditions);
    if (depth > 0 && random.chance(3)) {
      const op = random.pick(["&&", "||", "!"]);
      return {
        op,
        args: Array.from({ length: op === "!" ? 1 : 2 }, () => this.condition(scope, depth - 1)),
      };
    }
    return {
      op: random.pick(["==", "==", "!=", "<", ">="]),
      args: [
        this.expr(scope, depth),
        random.chance(2) ? literal(random.below(2)) : this.expr(scope, 0),
      ],
    };
  }
}
