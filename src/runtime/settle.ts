import { DeferredList, DeferredValue } from "./deferred.js";
import { BEHIND } from "./stand-ins.js";

/** What an expression sees of `value`, which may have lazy members. */
export function seen<T>(value: T): T {
  if (value instanceof DeferredList) return value.standIn() as T;
  if (value instanceof DeferredValue) return value.hold() as T;
  if (typeof value !== "object" || !value || ArrayBuffer.isView(value) || behind(value))
    return value;
  return new Proxy(value, {
    get: (target, key) =>
      key === BEHIND
        ? () => settled(target)
        : seen((target as Record<string | symbol, unknown>)[key]),
  });
}

export function behind(value: object): (() => unknown) | undefined {
  return (value as { [BEHIND]?: () => unknown })[BEHIND];
}

/** `value` as plain data. What has no lazy member or stand-in is not copied. */
export function settled<T>(value: T): T {
  if (typeof value !== "object" || !value || ArrayBuffer.isView(value)) return value;
  if (value instanceof DeferredValue) return value.hold() as T;
  return (behind(value)?.() ?? withParts(value, settled)) as T;
}

/** The same, unless it is more than `most` bytes, which are then read as they are looked at. */
export function settledUpTo<T>(value: T, most: number): T {
  const view = seen(value);
  return view instanceof Uint8Array && view.length > most ? view : settled(view);
}

/** `value`, or a copy in which `change` has replaced some parts. */
export function withParts(value: object, change: (part: unknown) => unknown): object {
  const source = value as Record<string, unknown>;
  let result = source;
  for (const key of Object.keys(value)) {
    const part = source[key];
    if (typeof part !== "object") continue;
    const changed = change(part);
    if (changed === part) continue;
    if (result === source)
      result = Array.isArray(value)
        ? value.slice()
        : Object.assign(Object.create(Object.getPrototypeOf(value)), value);
    if (changed === undefined) delete result[key];
    else result[key] = changed;
  }
  return result;
}
