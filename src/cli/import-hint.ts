/** For a file in a notation that `fmtc import` takes: the command that makes a spec of it. */
export function importHintFor(path: string): string | undefined {
  const notation = /\.ksy$/i.test(path) ? "ksy" : /\.h(pp)?$/i.test(path) ? "c" : undefined;
  return notation && `\`fmtc import ${notation} ${path}\` makes a spec of it`;
}
