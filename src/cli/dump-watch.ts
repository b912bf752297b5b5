export { dump as watchDump } from "./dump.js";
