/** A Profile as one HTML file that holds the view and may load nothing else. */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { installedFile } from '../../project/installation';
import type { Profile } from '../profile';

const escaped = (text: string): string => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
const hashOf = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

export interface Page {
  readonly title: string;
  /** What the content security policy allows beyond nothing. */
  readonly allowed: { readonly scripts: string; readonly styles: string };
  readonly head: string;
  readonly body: string;
}

/** The frame that the report and the editor's panel share. */
export function page({ title, allowed, head, body }: Page): string {
  const policy = `default-src 'none'; script-src ${allowed.scripts}; style-src ${allowed.styles}; base-uri 'none'; form-action 'none'`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${escaped(policy)}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escaped(title)}</title>
${head}
</head>
<body>
${body}
</body>
</html>
`;
}

export function profileToHtml(profile: Profile): string {
  const [script, style] = ['webview.js', 'webview.css'].map((name) => readFileSync(installedFile(name), 'utf8'));
  // Without `<`, nothing in the data can end its element or open a comment.
  const data = JSON.stringify(profile).replaceAll('<', '\\u003c');
  return page({
    title: `${profile.loop.file}:${profile.loop.line} · Looplane`,
    allowed: { scripts: hashOf(script), styles: hashOf(style) },
    head: `<style>${style}</style>`,
    body: `<script type="application/json" id="profile">${data}</script>\n<script>${script}</script>`,
  });
}
