/** The bytes do not fit the spec, or the sample being made has to be given up. */
export class Misfit extends Error {}

/** Damaged text has more corner cases than the oracle models; other tests cover those. */
export class Unmodelled extends Error {}

export function insist(condition) {
  if (!condition) throw new Misfit();
}
