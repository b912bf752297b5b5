import { chromium } from "playwright-core";
import { findTool } from "./files.js";

const OFFLINE = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
  "--no-first-run",
];

export function launchChromium() {
  return chromium.launch({ executablePath: findTool("chromium"), args: OFFLINE });
}
