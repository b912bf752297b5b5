interface Line {
  /** The statement, or for a binding the expression that is stored. */
  text: string;
  /** Set when the line only gives this variable a value. */
  binds?: string;
  declares?: { type: string | undefined };
  removed?: boolean;
}

/** The names that `text` reads: not strings, properties, or keys in an object literal. */
export function namesIn(text: string): string[] {
  const code = text.replace(/"(?:[^"\\\n]|\\.)*"|\/\/.*|\/\*[\s\S]*?\*\//g, '""');
  return code.match(/(?<![\w$]|[^.]\.)[A-Za-z_$][\w$]*(?![\w$]|\??:)/g) ?? [];
}

export function isIdentifier(text: string): boolean {
  return /^[A-Za-z_]\w*$/.test(text);
}

/**
 * The body of one function. Emitters declare what they might need, and `finish` drops what nothing
 * reads, so the result passes `noUnusedLocals`. Prettier does the layout and the parentheses.
 */
export class Code {
  /** Values that TypeScript may have narrowed, and that need a cast to be tested again. */
  readonly narrowed = new Set<string>();
  private readonly lines: Line[] = [];
  private readonly counts = new Map<string, number>();
  /** The names made from each hint, in order. */
  private readonly series = new Map<string, string[]>();
  private depth = 0;
  private root = { depth: 0, hoisted: [] as Line[], at: 0 };

  constructor(
    private readonly isReserved: (name: string) => boolean,
    private readonly isField: (name: string) => boolean,
  ) {}

  fresh(hint: string): string {
    const stem = this.isReserved(hint) ? `${hint}_` : hint;
    let count = this.counts.get(stem) ?? 0;
    let name: string;
    do name = ++count === 1 ? stem : `${stem}${count}`;
    while (name !== stem && (this.counts.has(name) || this.isReserved(name)));
    this.counts.set(stem, count).set(name, this.counts.get(name) ?? 1);
    this.series.set(stem, [...(this.series.get(stem) ?? []), name]);
    return name;
  }

  line(text: string): void {
    this.lines.push({ text });
  }

  /** Declares a variable with a fresh name. It becomes `const` if nothing assigns to it. */
  local(hint: string, value: string, type?: string): string {
    const name = this.fresh(hint);
    this.declare(name, value, type);
    return name;
  }

  declare(name: string, value: string, type?: string): void {
    this.lines.push({ text: value, binds: name, declares: { type } });
  }

  /** Names `value`, unless it is a name or a number already. */
  named(hint: string, value: string): string {
    return value !== "at" && /^\w+$/.test(value) ? value : this.local(hint, value);
  }

  get isInBranch(): boolean {
    return this.depth > this.root.depth;
  }

  /** Declares a variable outside the branches that are open. */
  hoisted(hint: string, value: string, type?: string): string {
    if (!this.isInBranch) return this.local(hint, value, type);
    const name = this.fresh(hint);
    this.root.hoisted.push({ text: value, binds: name, declares: { type } });
    return name;
  }

  assign(name: string, value: string): void {
    this.lines.push({ text: value, binds: name });
  }

  /** Runs `body` with `hoisted` declaring at the current level. */
  scope<T>(body: () => T): T {
    const outer = this.root;
    this.root = { depth: this.depth, hoisted: [], at: 0 };
    const result = body();
    this.root = outer;
    return result;
  }

  block<T>(head: string, body: () => T, tail = "}"): T {
    if (!this.isInBranch) this.root.at = this.lines.length;
    this.line(`${head} {`);
    this.depth++;
    const result = body();
    this.depth--;
    this.line(tail);
    if (!this.isInBranch) this.lines.splice(this.root.at, 0, ...this.root.hoisted.splice(0));
    return result;
  }

  /** Ends the open block and starts its next part, such as `else`. */
  then(head: string): void {
    this.line(`} ${head} {`);
  }

  failIf(condition: string, fault: string): void {
    this.line(`if (${condition}) throw ${fault};`);
  }

  /** Closes the gaps that dropped variables leave in a series such as `start`, `start2`, `start3`. */
  private renumbered(text: string, kept: Line[]): string {
    const dropped = new Set(
      this.lines.filter((line) => line.removed && line.declares).map((line) => line.binds),
    );
    const declared = new Set(kept.filter((line) => line.declares).map((line) => line.binds));
    const renames = new Map<string, string>();
    for (const names of this.series.values()) {
      // A field's name may stand as a shorthand property, so it stays.
      const stays = (name: string): boolean => declared.has(name) && this.isField(name);
      const free = names.filter(
        (name) => (dropped.has(name) || declared.has(name)) && !stays(name),
      );
      free
        .filter((name) => declared.has(name))
        .forEach((name, index) => renames.set(name, free[index]!));
    }
    const names =
      /"(?:[^"\\\n]|\\.)*"|(?<![\w$]|[^.]\.)[A-Za-z_]\w*(?!\w|\??:)|(?<=(?:let|const) )\w+/g;
    return text.replace(names, (name) => renames.get(name) ?? name);
  }

  /** The statements, and the names that they read. */
  finish(): { text: string; reads: Set<string> } {
    const reads = new Map<string, number>();
    const count = (line: Line, by: number): void => {
      for (const name of namesIn(line.text)) reads.set(name, (reads.get(name) ?? 0) + by);
    };
    for (const line of this.lines) count(line, 1);
    for (let changed = true; changed;) {
      changed = false;
      for (const line of this.lines.toReversed()) {
        if (line.removed || !line.binds || reads.get(line.binds)) continue;
        changed = true;
        if (mayFail(line.text))
          Object.assign(line, {
            text: `${/^\w+\(.*\)$/.test(line.text) ? line.text : `void (${line.text})`};`,
            binds: undefined,
            declares: undefined,
          });
        else {
          line.removed = true;
          count(line, -1);
        }
      }
    }
    const kept = joinFirstAssignments(this.lines.filter((line) => !line.removed));
    const changing = new Set(
      kept.flatMap((line) =>
        line.binds && !line.declares
          ? [line.binds]
          : (line.text.match(/\w+(?=\+\+| [-+]= )/g) ?? []),
      ),
    );
    const text = kept.map((line) => print(line, changing)).join("\n");
    return {
      text: tidyBranches(this.renumbered(text, kept)),
      reads: new Set([...reads].filter(([, uses]) => uses > 0).map(([name]) => name)),
    };
  }
}

/** Turns `let a = 0; a = b;` into one declaration, where nothing between the two could tell. */
function joinFirstAssignments(lines: Line[]): Line[] {
  const joined = new Set<Line>();
  const unset = new Map<string, { declaration: Line; depth: number }>();
  let depth = 0;
  for (const line of lines) {
    for (const name of namesIn(line.text)) unset.delete(name);
    if (!line.binds) {
      depth += Number(line.text.endsWith("{")) - Number(line.text.startsWith("}"));
    } else if (line.declares) {
      if (/^(0|-1|)$/.test(line.text)) unset.set(line.binds, { declaration: line, depth });
    } else {
      const first = unset.get(line.binds);
      unset.delete(line.binds);
      if (first?.depth !== depth) continue;
      line.declares = { type: first.declaration.declares!.type?.replace(/^!/, "") };
      joined.add(first.declaration);
    }
  }
  return lines.filter((line) => !joined.has(line));
}

/** Whether an expression calls something that checks its input or moves the position. */
function mayFail(expression: string): boolean {
  return /(?<![\w.])(?!Number|BigInt|bytesAt|getBits|getBigBits|withSign|workOf)\w+(<[^()]*>)?\(/.test(
    expression.replace(/"(?:[^"\\]|\\.)*"/g, ""),
  );
}

function print({ text, binds, declares }: Line, changing: Set<string>): string {
  if (!binds) return text;
  if (!declares) return `${binds} = ${text};`;
  const head = `${changing.has(binds) || !text ? "let" : "const"} ${binds}`;
  if (declares.type?.startsWith("!")) return `${head}!: ${declares.type.slice(1)};`;
  return `${head}${declares.type ? `: ${declares.type}` : ""}${text ? ` = ${text}` : ""};`;
}

/** Drops empty branches, and joins an `else` with the `if` that is all it holds. */
function tidyBranches(text: string): string {
  const lines = text
    .replaceAll("} else {\n}", "}")
    .replace(/^if \((.*)\) \{\n\} else \{$/gm, "if (!($1)) {")
    .split("\n");
  const closers = new Map<number, number>();
  const open: number[] = [];
  for (const [index, line] of lines.entries()) {
    if (line.startsWith("}") && !line.endsWith("{")) closers.set(open.pop()!, index);
    else if (line.endsWith("{") && !line.startsWith("}")) open.push(index);
  }
  for (const [start, end] of closers) {
    if (
      lines[start - 1] !== "} else {" ||
      !lines[start]!.startsWith("if (") ||
      lines[end + 1] !== "}"
    )
      continue;
    [lines[start - 1], lines[start], lines[end]] = [`} else ${lines[start]}`, "", ""];
  }
  return lines.filter((line) => line !== "").join("\n");
}
