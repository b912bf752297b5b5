import std from "./std.fmt?raw";

/** How to import `name`, if `std` declares it. */
export function importHint(name: string): string | undefined {
  const isDeclared = new RegExp(`^(fn|type) ${name}\\b`, "m").test(std);
  return isDeclared ? `add \`import { ${name} } from "std"\`` : undefined;
}
