#!/usr/bin/env node
/** Stands in for the desktop executable under @vscode/test-electron: it runs the suite in the browser-served VS Code. */
import { parseArgs } from 'node:util';
import { startCodeServer } from '../../scripts/code-server.mjs';
import { launchBrowser } from '../support/browser.mjs';

const { values, positionals } = parseArgs({ strict: false, allowPositionals: true });
const flags = ['--disable-workspace-trust', '--vscode-option', 'enable-smoke-test-driver'];
const server = await startCodeServer({ home: values['user-data-dir'], flags });
const browser = await launchBrowser();
const page = await browser.newPage();

const remote = (path) => `vscode-remote://${new URL(server.url).host}${path}`;
const payload = JSON.stringify(
  ['extensionDevelopmentPath', 'extensionTestsPath'].map((name) => [name, remote(values[name])]),
);
let finish;
const finished = new Promise((resolve) => (finish = resolve));
await page.exposeFunction('codeAutomationLog', (_level, args) => console.log(...args));
await page.exposeFunction('codeAutomationExit', finish);
await page.goto(`${server.url}/?${new URLSearchParams({ folder: positionals[0], payload })}`);

const timer = setTimeout(() => (console.error('The suite did not end.'), finish(1)), 200_000);
process.exitCode = await finished;
clearTimeout(timer);
await browser.close();
await server.stop();
