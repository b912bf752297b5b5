/**
 * The groups of nodes that reach each other, those depended on first (Tarjan's algorithm).
 * It keeps its own stack, as a spec may chain thousands of structs.
 */
export function components<T>(
  nodes: Iterable<T>,
  successors: (node: T) => T[],
): { nodes: T[]; cyclic: boolean }[] {
  const result: { nodes: T[]; cyclic: boolean }[] = [];
  const marks = new Map<T, { index: number; low: number; open: boolean }>();
  const unassigned: T[] = [];
  const path: { node: T; next: T[]; visited: number }[] = [];
  const enter = (node: T): void => {
    marks.set(node, { index: marks.size, low: marks.size, open: true });
    unassigned.push(node);
    path.push({ node, next: successors(node), visited: 0 });
  };
  for (const root of nodes) {
    if (!marks.has(root)) enter(root);
    for (let step = path.at(-1); step; step = path.at(-1)) {
      const own = marks.get(step.node)!;
      const successor = step.next[step.visited];
      if (successor !== undefined) {
        const other = marks.get(successor);
        if (!other) enter(successor);
        else {
          if (other.open) own.low = Math.min(own.low, other.low);
          step.visited++;
        }
        continue;
      }
      path.pop();
      if (own.low !== own.index) continue;
      const group = unassigned.splice(unassigned.lastIndexOf(step.node));
      for (const node of group) marks.get(node)!.open = false;
      result.push({ nodes: group, cyclic: group.length > 1 || step.next.includes(step.node) });
    }
  }
  return result;
}
