import style from "./page.css?raw";

/** What the page is given, besides the generated reader. */
export interface PageData {
  root: string;
  readFunction: string;
  /** The root's parameters, with each bigint as `{ bigint: digits }` and bytes as `{ bytes }`. */
  args: string | undefined;
  /** What each codec gave, in the order of the calls, in base 64. */
  decoded: string[];
  verify: boolean;
  trailing: "error" | "ignore";
}

export interface Page {
  title: string;
  data: PageData;
  /** The file, and the two scripts, in base 64. So no text of theirs is ever seen as markup. */
  input: string;
  reader: string;
  viewer: string;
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
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src data:; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>${escapeHtml(title)}</title>
<style>${style}</style>
</head>
<body>
<header>
<h1>${escapeHtml(title)}</h1>
<form id="jump"><label>Go to offset <input id="offset" size="10" placeholder="0x1f0" autocomplete="off"></label></form>
</header>
<p id="failure" role="alert" hidden></p>
<main>
<div id="tree" class="pane" role="tree" tabindex="0" aria-label="Fields"></div>
<div id="hex" class="pane" role="application" tabindex="0" aria-label="Bytes"></div>
</main>
<footer><span id="status" aria-live="polite">Reading…</span><span class="keys">Arrows move, open and close. Tab changes pane.</span></footer>
<noscript>This page needs JavaScript.</noscript>
<script id="data" type="application/json">${JSON.stringify(data).replaceAll("<", "\\u003c")}</script>
<script id="input" type="application/octet-stream">`;
  const scripts = [reader, viewer].map(
    (script) => `<script src="data:text/javascript;charset=utf-8;base64,${script}"></script>\n`,
  );
  return [head, input, "</script>\n", ...scripts, "</body>\n</html>\n"];
}
