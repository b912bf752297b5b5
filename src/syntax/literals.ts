import type { Report, Span } from "../diagnostics/report.js";
import type { Expr } from "./ast.js";

const LONGEST_NUMBER = 400;

export function numberLiteral(image: string, span: Span, report: Report): Expr {
  const digits = image.replaceAll("_", "");
  if (digits.length > LONGEST_NUMBER) {
    report.error(span, `this number has more than ${LONGEST_NUMBER} digits`, "no field holds it");
  } else if (/^0\d+$/.test(digits)) {
    report.error(
      span,
      `\`${image}\` starts with a zero, which C reads as octal`,
      `write \`${BigInt(digits)}\`, or \`0x${digits}\` for hexadecimal`,
    );
  } else if (/^(0x[\da-f]+|0b[01]+|\d+)$/i.test(digits)) {
    return { kind: "int", value: BigInt(digits), span };
  } else if (/^\d+(\.\d+)?(e[+-]?\d+)?$/i.test(digits) && Number.isFinite(Number(digits))) {
    return { kind: "float", value: Number(digits), digits, span };
  } else {
    const hex = /^([\da-f]+)h?$/i.exec(digits)?.[1];
    report.error(
      span,
      `\`${image}\` is not a number`,
      hex
        ? `write \`0x${hex}\` for hexadecimal`
        : "numbers look like `255`, `0xFF`, `0b1010` or `1.5`",
    );
  }
  return { kind: "invalid", span };
}

export function hexLiteral(image: string, span: Span, report: Report): Expr {
  const pairs = /^hex"((?:\s*[\da-f]{2})*)\s*"$/i.exec(image)?.[1];
  if (pairs === undefined) {
    report.error(
      span,
      "a hex literal holds pairs of hexadecimal digits",
      'write it like `hex"AA 44 12"`',
    );
    return { kind: "invalid", span };
  }
  return {
    kind: "hex",
    bytes: (pairs.match(/\S\S/g) ?? []).map((pair) => parseInt(pair, 16)),
    span,
  };
}

const ESCAPES: Record<string, string> = {
  0: "\0",
  n: "\n",
  r: "\r",
  t: "\t",
  '"': '"',
  "\\": "\\",
};

export function textLiteral(image: string, span: Span, report: Report): Expr {
  if (!image.startsWith('"')) {
    const kind = image.startsWith("'") ? "single quotes" : `typographic quotes (${image[0]})`;
    const text = image.slice(1).replace(/['"\u2018\u2019\u201c\u201d\u00bb]$/, "");
    report.error(span, `text is in ${kind}`, `use straight double quotes: \`"${text}"\``);
    return { kind: "invalid", span };
  }
  if (!/^"(?:[^"\\]|\\.)*"$/.test(image)) {
    const typographic = /[\u201c\u201d]/.exec(image)?.[0];
    report.error(
      span,
      typographic
        ? `this text ends in a typographic quote (${typographic})`
        : "this text has no closing quote",
      'end it with `"` on the same line',
    );
    return { kind: "invalid", span };
  }
  let value = "";
  const bytes: number[] = [];
  const pieces = /\\x[\da-fA-F]{2}|\\u[\da-fA-F]{4}|\\u\{[\da-fA-F]{1,6}\}|\\.|./gsu;
  for (const [piece] of image.slice(1, -1).matchAll(pieces)) {
    const character = unescaped(piece);
    if (character === undefined) {
      report.error(
        span,
        `\`${piece}\` is not an escape`,
        'the escapes are \\0 \\n \\r \\t \\" \\\\ \\xNN and \\u{N}',
      );
      return { kind: "invalid", span };
    }
    value += character;
    bytes.push(
      ...(piece.startsWith("\\x")
        ? [character.charCodeAt(0)]
        : new TextEncoder().encode(character)),
    );
  }
  return { kind: "text", value, bytes, span };
}

function unescaped(piece: string): string | undefined {
  if (!piece.startsWith("\\")) return piece;
  if (piece.length <= 3) return ESCAPES[piece.slice(1)];
  const code = parseInt(piece.slice(2).replace("{", ""), 16);
  const isCharacter = code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
  return isCharacter ? String.fromCodePoint(code) : undefined;
}
