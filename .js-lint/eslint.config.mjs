import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["server/web/vendor/"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  { ignores: ["server/web/**"], languageOptions: { globals: globals.nodeBuiltin } },
  { files: ["server/web/**/*.{js,mjs}"], languageOptions: { globals: globals.browser } },
];
