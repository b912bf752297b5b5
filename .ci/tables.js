// The compiler's two large JSON files. As object literals, they are a third of what it has to load.
import { readFileSync, writeFileSync } from "node:fs";

const PAGES = "./code-pages.cjs";

/** The catalogue is parsed as JSON, and the code pages are a file that is loaded on first use. */
export const quickTables = {
  name: "quick-tables",
  setup(bundler) {
    bundler.onLoad({ filter: /module[\\/]catalogue\.json$/ }, ({ path }) => ({
      contents: `export default JSON.parse(${JSON.stringify(readFileSync(path, "utf8"))});`,
      loader: "js",
    }));
    bundler.onResolve({ filter: /^\.\/code-pages\.cjs$/ }, () => ({ external: true }));
    bundler.onLoad({ filter: /model[\\/]code-pages\.json$/ }, ({ path }) => {
      const text = readFileSync(path, "utf8");
      // The command reads a bundle as Latin-1.
      const ascii = text.replace(
        /[^ -~]/g,
        (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
      );
      writeFileSync(`dist/${PAGES}`, `module.exports = ${ascii};\n`);
      const getters = Object.keys(JSON.parse(text)).map(
        (name) => `get ${name}() { return require("${PAGES}").${name}; }`,
      );
      return { contents: `export default { ${getters.join(", ")} };`, loader: "js" };
    });
  },
};
