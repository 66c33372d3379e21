/** Runs inside the extension host, and uses the extension as other extensions and keybindings do. */
const assert = require('node:assert/strict');
const { writeFileSync } = require('node:fs');
const { setTimeout } = require('node:timers/promises');
const vscode = require('vscode');

const HEAVY = `const out: number[] = [];
for (let i = 0; i < 5000; i++) {
  let sum = 0;
  for (let k = 0; k < i; k++) sum += Math.sqrt(k);
  out[i] = sum;
}
`;

/** Asks again until there is an answer: a request may also be cancelled by an edit that is still on its way. */
async function eventually(what, ask) {
  for (let tries = 0; tries < 600; tries++) {
    const answer = await Promise.resolve(ask()).catch((error) =>
      error.name === 'Canceled' ? undefined : Promise.reject(error),
    );
    if (answer) return answer;
    await setTimeout(100);
  }
  throw new Error(`Never saw ${what}.`);
}

const marksOn = ({ uri }) => vscode.languages.getDiagnostics(uri).filter(({ source }) => source === 'Looplane');
const fileAt = (name) => vscode.Uri.joinPath(vscode.workspace.workspaceFolders[0].uri, name);

async function show(what) {
  const document = await vscode.workspace.openTextDocument(what);
  await vscode.window.showTextDocument(document);
  return document;
}

async function apply(document, line, title) {
  const range = new vscode.Range(line, 0, line, 0);
  const find = async () =>
    (await vscode.commands.executeCommand('vscode.executeCodeActionProvider', document.uri, range)).find(
      (action) => action.title === title,
    );
  assert.ok(await vscode.workspace.applyEdit((await eventually(title, find)).edit));
}

const tests = {
  async 'an untitled document is marked, rewritten, and taken back'() {
    const document = await show({ language: 'typescript', content: HEAVY });
    const mark = await eventually('a mark', () => marksOn(document)[0]);
    assert.equal(mark.range.start.line, 1);
    await apply(document, 1, 'Convert to Parallel.for');
    assert.match(
      document.getText(),
      /^import \{ Parallel \} from 'looplane-runtime';[^]*Parallel\.for\(0, 5000, \(i\) => \{/,
    );
    await eventually('the mark go', () => marksOn(document).length === 0);
    await apply(document, 3, 'Convert to a sequential loop');
    assert.equal(document.getText(), HEAVY);
  },

  async 'a change on disk to an imported file changes the verdict'() {
    const document = await show(fileAt('main.ts'));
    await eventually('a mark', () => marksOn(document).length === 1);
    const noisy = 'export function work(n: number): number {\n  console.log(n);\n  return n;\n}\n';
    await vscode.workspace.fs.writeFile(fileAt('work.ts'), Buffer.from(noisy));
    await eventually('the mark go', () => marksOn(document).length === 0);
  },

  async 'the settings change the mark and the lens'() {
    const document = await show({ language: 'typescript', content: HEAVY });
    const lenses = async () =>
      (await vscode.commands.executeCommand('vscode.executeCodeLensProvider', document.uri)).filter(
        ({ command }) => command?.command === 'looplane.compare',
      );
    await eventually('a lens', async () => (await lenses()).length === 1);
    const settings = vscode.workspace.getConfiguration('looplane');
    await settings.update('severity', 'warning');
    await settings.update('codeLens', 'off');
    await eventually('a warning', () => marksOn(document)[0]?.severity === vscode.DiagnosticSeverity.Warning);
    await eventually('no lens', async () => (await lenses()).length === 0);
  },

  async 'the fix-all command rewrites every marked loop, also after a restart of the server'() {
    await vscode.commands.executeCommand('looplane.restart');
    const document = await show({ language: 'typescript', content: HEAVY + HEAVY.replaceAll('out', 'again') });
    await eventually('two marks', () => marksOn(document).length === 2);
    await vscode.commands.executeCommand('looplane.fixAll');
    assert.equal(document.getText().match(/Parallel\.for\(/g).length, 2);
    assert.equal(document.getText().match(/import /g).length, 1);
  },
};

exports.run = async () => {
  for (const [name, test] of Object.entries(tests)) {
    await test();
    console.log(`ok: ${name}`);
  }
  // VS Code reports success when the extension host dies, so the suite says itself that it came to its end.
  writeFileSync(fileAt('passed.txt').fsPath, `${Object.keys(tests).length} passed`);
};
