import style from "./page.css?raw";

/** What a call of an extern gave, or the name of what it threw. Null is a result of no use. */
export type Answer = string | { thrown: string } | null;

/** What the page is given, besides the generated reader. */
export interface PageData {
  root: string;
  readFunction: string;
  /** The root's parameters, as tagged JSON. */
  args: string | undefined;
  /** What each codec gave, in the order of the calls, in base 64. */
  decoded: Answer[];
  /** What each extern function gave, in the order of the calls, as tagged JSON. */
  results: Answer[];
  /** The externs that were asked for, and not supplied. */
  missing: string[];
  /** The reader's options that are plain data. */
  options: object;
  /** Why the reading stopped. The page cannot always tell, as it has no externs to fail. */
  failure: string | undefined;
}

export interface Page {
  title: string;
  data: PageData;
  /** The file, and the two scripts, in base 64. So no text of theirs is ever seen as markup. */
  input: string;
  reader: string;
  viewer: string;
}

const POLICY = `<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src data:; style-src 'unsafe-inline'; img-src data:">`;

export const PAGE_HEAD_LENGTH = 512;

/** Whether a file that starts with `head` is one of our pages. Every version has had this line. */
export function isPage(head: string): boolean {
  return head.startsWith("<!doctype html>") && head.includes(POLICY);
}

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** One self-contained page, in pieces. It runs the generated reader on the file that it holds. */
export function pagePieces({ title, data, input, reader, viewer }: Page): string[] {
  const head = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
${POLICY}
<link rel="icon" href="data:,">
<title>${escapeHtml(title)}</title>
<style>${style}</style>
</head>
<body>
<header>
<h1>${escapeHtml(title)}</h1>
<div id="search" role="search"><output id="found" for="find"></output><label>Find field <input id="find" size="18" placeholder="name or a.b[2].c" autocomplete="off" spellcheck="false" aria-keyshortcuts="/"></label></div>
<form id="jump"><label>Go to offset <input id="offset" size="10" placeholder="0x1f0" autocomplete="off"></label></form>
</header>
<p id="failure" role="alert" hidden></p>
<main>
<div id="tree" class="pane" role="tree" tabindex="0" aria-label="Fields"></div>
<div id="hex" class="pane" role="application" tabindex="0" aria-label="Bytes"></div>
</main>
<footer><span id="status" aria-live="polite">Reading…</span>
<span class="legend"><span class="key unnamed"></span>constant or padding</span>
<button id="vacant" type="button" title="Go to the next of them" hidden><span class="key vacant"></span><span id="vacant-count"></span></button>
<span class="keys">Arrows move and open. Tab changes pane. / finds; N, Shift+N step.</span></footer>
<noscript>This page needs JavaScript.</noscript>
<script id="data" type="application/json">${JSON.stringify(data).replaceAll("<", "\\u003c")}</script>
<script id="input" type="application/octet-stream">`;
  const scripts = [reader, viewer].map(
    (script) => `<script src="data:text/javascript;charset=utf-8;base64,${script}"></script>\n`,
  );
  return [head, input, "</script>\n", ...scripts, "</body>\n</html>\n"];
}
