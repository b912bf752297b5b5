import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

export default typescript.config(
  { ignores: ["dist/"] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    rules: {
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_" }],
      // Binary formats are full of control characters.
      "no-control-regex": "off",
    },
  },
  {
    files: ["src/**", "grammars/**"],
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  },
  {
    files: ["generated/**"],
    // A module tells its users' ESLint to keep away. Ours looks all the same.
    processor: {
      preprocess: (text) => [text.replace(/^\/\* eslint.*$/gm, "")],
      postprocess: (messages) => messages.flat(),
    },
    rules: {
      // Every branch keeps the position up to date, even where a window's end then replaces it.
      "no-useless-assignment": "off",
      // A check that waits for a computed field is declared before that field has its value.
      "prefer-const": ["error", { ignoreReadBeforeAssign: true }],
    },
  },
);
