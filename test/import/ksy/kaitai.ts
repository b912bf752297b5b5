// Kaitai's own JavaScript, as the judge of values.
import { createRequire } from "node:module";
import { parse } from "yaml";

const require = createRequire(import.meta.url);

/** Kaitai repeats an item that takes no bytes for ever. This stream throws instead. */
class KaitaiStream extends require("kaitai-struct").KaitaiStream {
  isEof() {
    this.idle = this.pos === this.asked ? this.idle + 1 : 0;
    this.asked = this.pos;
    if (this.idle > 1000) throw new Error("this list never ends");
    return super.isEof();
  }
}

/** A function that reads bytes as Kaitai does. */
export async function kaitaiReader(source, findImport = () => undefined) {
  const sources = [source];
  const importer = {
    importYaml: async (path, mode) => {
      const wanted = mode === "abs" ? `/${path}` : path;
      const found = sources.map((from) => findImport(wanted, from)).find(Boolean);
      sources.push(found);
      return parse(found.text);
    },
  };
  const files = await require("kaitai-struct-compiler").compile(
    "javascript",
    parse(source.text),
    importer,
    false,
  );
  const modules = {};
  const load = (path) => {
    if (path === "kaitai-struct/KaitaiStream") return KaitaiStream;
    if (!path.startsWith(".")) return require(path);
    const name = path.replace(/^\.\/|\.js$/g, "");
    if (!modules[name]) {
      const exports = (modules[name] = {});
      new Function("exports", "require", "module", files[`${name}.js`])(exports, load, { exports });
    }
    return modules[name];
  };
  const name = parse(source.text).meta.id.replace(/(?:^|_)(.)/g, (_, first) => first.toUpperCase());
  const Root = load(`./${name}`)[name];
  return (bytes) => new Root(new KaitaiStream(Uint8Array.from(bytes).buffer));
}

/** For text in an encoding that Node lacks. */
const UNKNOWN = Symbol("unknown");

/** What Kaitai has for a member. An instance that fails has nothing. */
function memberOf(object, name) {
  const { pos } = object._io;
  try {
    return object[name] ?? undefined;
  } catch (error) {
    object._io.pos = pos;
    delete object[`_m_${name}`];
    return error.code === "ERR_ENCODING_NOT_SUPPORTED" ? UNKNOWN : undefined;
  }
}

/**
 * Where `ours`, a value of the model's `type`, differs from what Kaitai read. `isLeftOut` tells the
 * members that the translation is known not to have.
 */
export function differences(ours, type, theirs, isLeftOut) {
  const found = [];
  const seen = new WeakSet();
  let compared = 0;
  function compare(value, type, other, path) {
    const differs = () => found.push(`${path}: ${show(value)}, but Kaitai has ${show(other)}`);
    compared++;
    if (found.length > 20 || other === UNKNOWN) return;
    if (type.kind === "union" && value !== undefined) {
      const arm = type.arms.find(({ name }) => name === value.kind);
      return compare(value.value, arm.value, other, path);
    }
    // Kaitai's JavaScript puts U+FFFD for what is not text, where an instance of ours is absent.
    if (value === undefined && typeof other === "string" && other.includes("\ufffd")) return;
    if (value === undefined || other === undefined) return value !== other && differs();
    if (type.kind === "struct") return compareStruct(value, type.declaration, other, path);
    if (typeof value === "object") {
      if (value.length !== other.length) return differs();
      if (type.kind === "bytes") return Buffer.compare(value, Uint8Array.from(other)) && differs();
      const item = (type.options?.[0] ?? type).item;
      return value.forEach((part, at) => compare(part, item, other[at], `${path}[${at}]`));
    }
    const item = type.kind === "enum" && type.declaration.items.find(({ name }) => name === value);
    const plain = item ? item.number : value;
    // Kaitai's JavaScript has only doubles.
    const near = typeof plain === "bigint" ? Number(plain) : plain;
    if (near !== other && !Object.is(near, other)) differs();
  }
  function compareStruct(value, { variables }, other, path) {
    if (seen.has(value)) return;
    seen.add(value);
    const instances = Object.getOwnPropertyNames(Object.getPrototypeOf(other));
    for (const name of [...Object.keys(other), ...instances]) {
      if (/^_(?!unnamed)|^(constructor|toString)$/.test(name)) continue;
      const own = variables.find((one) => [name.replace(/^_/, ""), `${name}_`].includes(one.name));
      if (own) compare(value[own.name], own.value, memberOf(other, name), `${path}.${name}`);
      else if (!isLeftOut(name)) found.push(`${path}.${name} is missing`);
    }
  }
  compare(ours, type, theirs, "");
  return { found, compared };
}

function show(value) {
  if (typeof value !== "object") return JSON.stringify(String(value).slice(0, 40));
  return "length" in value ? `${value.length} items` : "a struct";
}

/** Parameters, constants and alignment are not in our values, nor is what is not translated. */
export function leftOutOf(texts, warnings) {
  const ids = warnings.map(({ message }) => /`(\w+)`/.exec(message)[1]);
  const visit = ({ params = [], seq, types }) => {
    ids.push(...params.map(({ id }) => id));
    for (const [at, { id, contents, size, if: condition }] of (seq ?? []).entries())
      if (contents || /_io\.pos.*%/.test(size) || (size === 0 && /< 0$/.test(condition)))
        ids.push(id ?? `_unnamed${at}`);
    Object.values(types ?? {}).forEach((type) => visit(type ?? {}));
  };
  for (const text of texts) visit(parse(text));
  const names = new Set(
    ids.map((id) => id.replace(/(?<=.)_+(.?)/g, (_, first) => first.toUpperCase())),
  );
  return (name) => names.has(name);
}
