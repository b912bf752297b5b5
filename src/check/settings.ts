import type { Report } from "../diagnostics/report.js";
import { chooseFrom } from "../diagnostics/suggest.js";
import { type Encoding, ENCODINGS } from "../model/encodings.js";
import type { Settings } from "../model/model.js";
import type * as ast from "../syntax/ast.js";

const CHOICES = {
  endian: ["little", "big"],
  bitorder: ["msb", "lsb"],
  encoding: ENCODINGS,
} as const;

function choice(name: keyof typeof CHOICES, value: ast.Expr, report: Report): string {
  const choices: readonly string[] = CHOICES[name];
  if (value.kind === "name" && choices.includes(value.name)) return value.name;
  const written = value.span.file.text.slice(value.span.start, value.span.end);
  const near = written
    .replace(/^le$/i, "little")
    .replace(/^be$/i, "big")
    .replace(/^cp(?=125)/i, "windows")
    .replace(/\W/g, "");
  report.error(
    value.span,
    `\`${written}\` is not a choice for \`${name}\``,
    chooseFrom(near, choices),
  );
  return choices[0]!;
}

export function fixedSetting({ name, value }: ast.Setting, report: Report): Settings {
  return { [name]: choice(name, value, report) };
}

export function encodingNamed(value: ast.Expr, report: Report): Encoding {
  return choice("encoding", value, report) as Encoding;
}

export function fileSettings(declarations: ast.Declaration[], report: Report): Settings {
  const settings: Settings = {};
  for (const declaration of declarations) {
    if (declaration.kind !== "setting") continue;
    if (declaration.name in settings) {
      report.error(
        declaration.span,
        `the file's \`${declaration.name}\` is set twice`,
        "to change it for some members, set it inside their struct",
      );
    }
    Object.assign(settings, fixedSetting(declaration, report));
  }
  return settings;
}

/** Turns `c ? little : big` into a condition that is true for little-endian. */
export function littleEndianWhen(expr: ast.Expr, report: Report): ast.Expr {
  if (expr.kind !== "choice")
    return { kind: "bool", value: choice("endian", expr, report) === "little", span: expr.span };
  return {
    ...expr,
    then: littleEndianWhen(expr.then, report),
    otherwise: littleEndianWhen(expr.otherwise, report),
  };
}
