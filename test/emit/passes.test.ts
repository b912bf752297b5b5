import { describe, expect, it } from "vitest";
import { Body } from "../../src/emit/code/body.js";
import { Global, js, Local, property, toJs } from "../../src/emit/code/js.js";
import { nameLocals } from "../../src/emit/code/naming.js";
import { markConstants } from "../../src/emit/code/passes/constants.js";
import { dropCopies } from "../../src/emit/code/passes/copies.js";
import { dropDeadNames } from "../../src/emit/code/passes/dead-names.js";
import { dropDeadStores } from "../../src/emit/code/passes/dead-stores.js";
import { dropEmptyBranches } from "../../src/emit/code/passes/empty-branches.js";
import { joinFirstAssignments } from "../../src/emit/code/passes/first-assignments.js";
import { returnDirectly } from "../../src/emit/code/passes/returns.js";
import { joinSharedSteps } from "../../src/emit/code/passes/shared-steps.js";
import { dropUnreachable } from "../../src/emit/code/passes/unreachable.js";
import { CodePrinter } from "../../src/emit/code/print.js";

const check = new Global("check", "value", true);
const pure = new Global("pure", "value", false);

/** What `pass` leaves of the body that `build` makes, with the parameters `at` and `end`. */
function after(pass, build) {
  const [code, at, end] = [new Body(), new Local("at"), new Local("end")];
  build(code, at, end);
  pass(code.statements);
  const names = nameLocals([at, end], code.statements, (name) => name === "taken");
  const printer = new CodePrinter({ nameOf: ({ name }) => name, hasBigLiterals: true }, names);
  return printer.block(code.statements).replaceAll("\n", " ");
}

describe("dead names", () => {
  it("go with those that only they read, and what may fail still runs", () => {
    const text = after(dropDeadNames, (code, at) => {
      const first = code.local("first", pure.call(at));
      code.assign(code.local("second", first), toJs(1));
      code.local("third", check.call(code.local("fourth", 4)));
      code.local("fifth", js`1 + ${check.call()}`);
    });
    expect(text).toBe("let fourth = 4; check(fourth); void (1 + check());");
  });

  it("do not count a variable's own updates, or a closure that goes, as uses", () => {
    const text = after(dropDeadNames, (code) => {
      const [count, kept] = [code.local("count", 0), code.local("kept", 0)];
      code.add(count, toJs(1));
      code.local(
        "unused",
        code.closure([], () => code.return(count)),
      );
      code.do(check.call(code.closure([], () => code.return(kept))));
    });
    expect(text).toBe("let kept = 0; check(() => (kept));");
  });
});

describe("dead stores", () => {
  it("go when they are overwritten or never read", () => {
    const text = after(dropDeadStores, (code, at, end) => {
      code.assign(at, toJs(1));
      code.assign(at, check.call());
      code.assign(at, end);
      code.assign(at, pure.call(at, at));
      code.if(end, () => code.do(check.call(at, at)));
      code.add(at, toJs(2));
    });
    expect(text).toBe("check(); at = pure(end, end); if (end) check(at, at);");
  });

  it.each([
    [
      "the next round of a loop",
      (code, at) => code.loop(new Local("i"), true, at, () => code.assign(at, toJs(1))),
    ],
    [
      "a handler",
      (code, at) =>
        code.catching(
          () => (code.assign(at, toJs(1)), code.do(check.call()), code.assign(at, toJs(2))),
          () => code.throw(at),
        ),
    ],
    [
      "a closure",
      (code, at) => (
        code.do(check.call(code.closure([], () => code.return(at)))),
        code.assign(at, toJs(1))
      ),
    ],
    [
      "one branch",
      (code, at, end) => (
        code.assign(at, toJs(1)),
        code.if(end, () => code.assign(at, toJs(2))),
        code.return(at)
      ),
    ],
    [
      "a switch with no default",
      (code, at, end) => (
        code.assign(at, toJs(1)),
        code.switch(end, [{ labels: [toJs(0)], body: () => code.return(0) }]),
        code.return(at)
      ),
    ],
    [
      "what follows a break",
      (code, at) => (
        code.loop(new Local("i"), true, undefined, () => (code.assign(at, toJs(1)), code.break())),
        code.return(at)
      ),
    ],
  ])("stay when %s reads them", (_name, build) => {
    expect(after(dropDeadStores, build)).toContain("at = 1;");
  });

  it("are not moved past a call that could change their value", () => {
    const text = after(dropDeadStores, (code, at, end) => {
      code.assign(at, end.dot("at"));
      code.do(check.call(check.call(), at));
    });
    expect(text).toBe("at = end.at; check(check(), at);");
  });
});

it("empty branches go, and an empty `then` turns the test round", () => {
  const text = after(dropEmptyBranches, (code, at, end) => {
    code.if(at, () => code.if(end, () => {}));
    code.if(check.call(), () => {});
    code.if(
      at,
      () => {},
      () => code.return(1),
    );
    code.catching(
      () => {},
      (error) => code.throw(error),
    );
  });
  expect(text).toBe("check(); if ((!at)) return 1;");
});

it("unreachable code goes, also behind branches that all leave", () => {
  const text = after(dropUnreachable, (code, at) => {
    code.if(at, () => code.return(1));
    code.if(
      at,
      () => (code.return(2), code.return(3)),
      () => code.throw(at),
    );
    code.return(4);
  });
  expect(text).toBe("if (at) return 1; if (at) { return 2; } else { throw at; }");
});

it("a value is returned without a name, unless it has a type", () => {
  const text = after(returnDirectly, (code, at) => {
    code.if(at, () => code.return(code.local("typed", pure.call(), js`number`)));
    code.return(code.local("plain", check.call()));
  });
  expect(text).toBe("if (at) { let typed: number = pure(); return typed; } return check();");
});

it("a step that both branches end with is taken once", () => {
  const text = after(joinSharedSteps, (code, at, end) => {
    const step = (size) => () => (code.do(check.call()), code.add(at, toJs(size)));
    code.if(end, step(4), step(4));
    code.if(end, step(1), step(2));
  });
  expect(text).toBe(
    "if (end) { check(); } else { check(); } at += 4; if (end) { check(); at += 1; } else { check(); at += 2; }",
  );
});

it("a first assignment joins its declaration, unless something came between", () => {
  const text = after(joinFirstAssignments, (code, at) => {
    const [first, second, third] = ["first", "second", "third"].map((name) => code.local(name, 0));
    code.if(at, () => code.do(check.call(second)));
    for (const local of [first, second]) code.assign(local, at);
    code.assign(third, pure.call(third));
  });
  expect(text).toBe(
    "let second = 0; let third = 0; if (at) check(second); let first = at; second = at; third = pure(third);",
  );
});

it("a copy goes, unless its target is in use meanwhile", () => {
  const build = (isInUse) => (code, at) => {
    const result = code.local("result");
    const part = code.local("part", check.call());
    code.do(check.call(part, isInUse ? result : at));
    code.assign(result, part);
  };
  expect(after(dropCopies, build(false))).toBe("let result; result = check(); check(result, at);");
  expect(after(dropCopies, build(true))).toContain("result = part;");
});

it("what is never assigned again is constant", () => {
  const text = after(markConstants, (code) => {
    const [fixed, changing, index] = ["fixed", "changing", "index"].map((name) =>
      code.local(name, 0),
    );
    code.loop(index, false, fixed, () => code.assign(changing, index));
  });
  expect(text).toMatch(/^const fixed = 0; let changing = 0; let index = 0;/);
});

it("names never hide one another, fields pick first, and sibling blocks share", () => {
  const text = after(markConstants, (code, at) => {
    const [temporary, field] = [code.local("size", 1), code.local("size", 2)];
    field.isField = true;
    const inner = () => code.do(code.local(["taken", "class", "item"], temporary));
    code.if(at, inner, inner);
    code.return(js`{ ${[property("size", field), property("other", temporary)]} }`);
  });
  expect(text).toBe(
    "const size2 = 1; const size = 2; if (at) { const item = size2; item; } else { const item = size2; item; } return { size, other: size2 };",
  );
});

it("a string enters code only as a literal", () => {
  const text = after(markConstants, (code, at) =>
    code.do(check.call('"); alert(1); ("', at), "*/\n"),
  );
  expect(text).toBe('check("\\"); alert(1); (\\"", at); // "*/\\n"');
  expect(() => new Local("a").dot("b; c")).toThrow("is not a name");
});
