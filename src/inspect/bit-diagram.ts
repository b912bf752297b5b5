export interface BitField {
  name: string;
  bits: number;
}

const CELL = 6;

/** A box for each byte, with its top bit on the left as manuals draw it. */
export function bitDiagram(fields: BitField[], topFirst: boolean): string[] {
  const owners = fields.flatMap((field) => Array<BitField>(field.bits).fill(field));
  const rule = `    +${`${"-".repeat(CELL - 1)}+`.repeat(8)}`;
  const lines = [
    `    ${[7, 6, 5, 4, 3, 2, 1, 0].map((bit) => centred(String(bit), CELL)).join("")}`.trimEnd(),
    rule,
  ];
  for (let byte = 0; byte * 8 < owners.length && byte < 32; byte++) {
    const row = owners.slice(byte * 8, byte * 8 + 8);
    const cells = [...new Set(topFirst ? row : row.toReversed())].map((field) =>
      centred(field.name, row.filter((owner) => owner === field).length * CELL - 1),
    );
    lines.push(`${`+${byte}`.padEnd(4)}|${cells.join("|")}|`, rule);
  }
  return lines;
}

function centred(text: string, width: number): string {
  const shown = text.length > width ? `${text.slice(0, width - 1)}…` : text;
  return shown.padStart(Math.ceil((width + shown.length) / 2)).padEnd(width);
}
