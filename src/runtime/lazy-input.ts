import { type LazyValue } from "./deferred.js";
import { withParts } from "./settle.js";

// A writer's input may have the lazy members of an opened file, also of another module's.

export function isLazy(value: unknown): boolean {
  return (
    typeof value === "object" && typeof (value as LazyValue<unknown> | null)?.get === "function"
  );
}

export function fieldsOf(value: unknown): {
  [name: string]: unknown;
  kind?: unknown;
  value?: unknown;
} {
  return (value ?? {}) as { [name: string]: unknown };
}

/** Whether an item of an array, or an entry of a record, passes `test`. */
export function someOf(value: unknown, test: (item: unknown) => boolean): boolean {
  return (Array.isArray(value) ? value : Object.values(fieldsOf(value))).some(test);
}

export function withoutLazy(value: unknown): unknown {
  if (isLazy(value)) return (value as LazyValue<unknown>).get();
  if (typeof value !== "object" || !value || ArrayBuffer.isView(value)) return value;
  return withParts(value, withoutLazy);
}
