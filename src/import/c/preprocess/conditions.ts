import { type Assumption, refusal } from "../findings.js";
import { closing, type Token } from "../tokens.js";
import type { Macros } from "./macros.js";

export interface Verdict {
  holds: boolean;
  assumptions: Assumption[];
}

export interface Surroundings {
  macros: Macros;
  /** Names that `#undef` or the user took away, which is no assumption. */
  removed: ReadonlySet<string>;
  /** The first header that was not found. */
  missing: string | undefined;
  hasInclude(operand: Token[]): boolean;
  /** Evaluates as `#if` does, and tells `onName` of each name that it takes as 0. */
  evaluate(tokens: Token[], onName: (name: Token) => void): boolean;
}

/** Names that say which language, compiler or system this is. The ABI settles those. */
const SETTLED = new RegExp(
  `^_+(${[
    "cplusplus|OBJC|ASSEMBL|STDC|STRICT_ANSI|has_",
    "GNU[CG]|clang|llvm|MSC_|ICC|IAR|CC_ARM|ARMCC|ARMCOMPILER|TI_|TASKING|CSMC|BORLAND|WATCOM|INTEL",
    "ghs|CCRX|RENESAS|XC(8|16|32)|SDCC|TINYC|SUNPRO|MWERKS|CHECKER",
    "WIN(32|64)|MINGW|CYGWIN|APPLE|MACH_|\\w+BSD_|linux|unix|ANDROID|EMSCRIPTEN",
    "M_(X64|AMD64|IX86|ARM)|x86|amd64|i386|arm_|aarch64|ARME[BL]|AVR(__)?$|riscv$|powerpc|PPC|mips|MIPSE",
    "LP64|CHAR_UNSIGNED|BIG_ENDIAN__|ARM_BIG_ENDIAN",
  ].join("|")})`,
);

const OPERATORS = /^__has_(include|include_next|attribute|c_attribute)$/;
const ATTRIBUTES = /^(__)?(packed|aligned|mode|counted_by)(__)?$/;

function assume({ text, span }: Token, { missing, removed }: Surroundings): Assumption[] {
  if (removed.has(text) || SETTLED.test(text)) return [];
  if (missing === undefined) return [{ name: text }];
  const message = `the layout depends on \`${text}\`, which the missing ${missing} may define`;
  const hint = `name the header's folder with -I, or decide with -D ${text}=VALUE or -U ${text}`;
  return [{ name: text, guess: { span, message, hint } }];
}

export function isDefined(name: Token, around: Surroundings): Verdict {
  const macro = around.macros.get(name.text);
  if (macro || OPERATORS.test(name.text) || /^__(LINE|COUNTER|FILE)__$/.test(name.text))
    return { holds: true, assumptions: [...(macro?.assumptions ?? [])] };
  return { holds: false, assumptions: assume(name, around) };
}

/** The condition of the `#if` or `#elif` that `directive` names. */
export function decide(directive: Token, line: Token[], around: Surroundings): Verdict {
  const tokens: Token[] = [];
  let next = 0;
  const isOperand = (): boolean => {
    const before = tokens.at(tokens.at(-1)?.text === "(" ? -2 : -1)?.text ?? "";
    return before === "defined" || OPERATORS.test(before);
  };
  for (const token of around.macros.expanding(() => line[next++], isOperand)) tokens.push(token);
  if (tokens.length === 0) throw refusal(directive.span, `\`#${directive.text}\` has no condition`);

  const assumptions = tokens.flatMap((token) => token.assumptions);
  const unknown = new Map<Token, Assumption[]>();
  const plain: Token[] = [];
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index]!;
    const isCall = token.kind === "name" && tokens[index + 1]?.text === "(";
    if (token.text !== "defined" && !isCall) {
      if (token.kind === "name") unknown.set(token, assume(token, around));
      plain.push(token);
      continue;
    }
    const operand = isCall
      ? tokens.slice(index + 2, (index = closing(tokens, index + 1)))
      : tokens.slice(++index, index + 1);
    const verdict = operate(token, operand, around);
    // What is false stays a name, so that its assumptions count only if it is evaluated.
    const result: Token = verdict.holds ? { ...token, kind: "number", text: "1" } : token;
    if (verdict.holds) assumptions.push(...verdict.assumptions);
    else unknown.set(result, verdict.assumptions);
    plain.push(result);
  }
  const holds = around.evaluate(plain, (name) => assumptions.push(...unknown.get(name)!));
  return { holds, assumptions };
}

function operate({ text, span }: Token, operand: Token[], around: Surroundings): Verdict {
  if (text === "defined") {
    if (operand.length !== 1 || operand[0]!.kind !== "name")
      throw refusal(span, "`defined` takes the name of a macro");
    return isDefined(operand[0]!, around);
  }
  if (text.startsWith("__has_include") && operand.length > 0)
    return { holds: around.hasInclude(operand), assumptions: [] };
  if (text.startsWith("__has_"))
    return { holds: ATTRIBUTES.test(operand.at(-1)?.text ?? ""), assumptions: [] };
  const message = `the layout depends on \`${text}\`, which is not defined`;
  const hint = `name its header's folder with -I, or define it with -D '${text}(x)=VALUE'`;
  return { holds: false, assumptions: [{ name: text, guess: { span, message, hint } }] };
}
