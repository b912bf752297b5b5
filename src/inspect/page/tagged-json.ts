// JSON for the values that a page is handed: bigints, bytes and odd floats are tagged.

type Tagged = { $bigint?: string; $number?: string; $bytes?: number[] } | null;

export function taggedJson(whole: unknown): string | undefined {
  return JSON.stringify(whole, function (this: Record<string, unknown>, key): unknown {
    // The replacer's own argument has been through `Buffer.toJSON`.
    const value = this[key];
    if (typeof value === "bigint") return { $bigint: String(value) };
    if (Object.is(value, -0)) return { $number: "-0" };
    if (typeof value === "number" && !Number.isFinite(value)) return { $number: String(value) };
    if (value instanceof Uint8Array) return { $bytes: [...value] };
    return ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value;
  });
}

export function parseTagged(json: string): unknown {
  return JSON.parse(json, (_key, value: Tagged) => {
    if (typeof value?.$bigint === "string") return BigInt(value.$bigint);
    if (typeof value?.$number === "string") return Number(value.$number);
    return value?.$bytes ? Uint8Array.from(value.$bytes) : value;
  });
}
