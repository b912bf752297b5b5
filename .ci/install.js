// Installs the dependencies if they are missing, so that a script works alone on a fresh clone.
import { execSync } from "node:child_process";
import { existsSync } from "node:fs";

if (!existsSync("node_modules/vitest")) execSync("npm ci --include=dev", { stdio: "inherit" });
