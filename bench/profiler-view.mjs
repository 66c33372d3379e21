/** Times the view on a made-up profile of 64 lanes and 100,000 spans, in headless Chromium with no GPU. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { median } from 'd3-array';
import { launchBrowser } from '../test/support/browser.mjs';
import { crowded, profileToHtml } from './profiler-sources.mjs';

/** Resolves in the frame after the one that first drew the timeline, with the time since navigation began. */
const TIME_TO_DRAW = `window.drawnAt = new Promise((done) => {
  const look = () => (document.querySelector('.plot .tick') ? done(performance.now()) : requestAnimationFrame(look));
  look();
});`;

/** Pans by a step in every frame, back and forth, and resolves with the frames a second. */
const PAN = `new Promise((done) => {
  const canvas = document.querySelector('.plot canvas');
  const startedAt = performance.now();
  let frames = 0;
  const step = () => {
    canvas.dispatchEvent(new WheelEvent('wheel', { deltaX: frames % 40 < 20 ? 10 : -10, cancelable: true }));
    if (++frames < 120) requestAnimationFrame(step);
    else done((frames * 1000) / (performance.now() - startedAt));
  };
  requestAnimationFrame(step);
})`;

const folder = mkdtempSync(join(tmpdir(), 'looplane-bench-'));
const browser = await launchBrowser();
try {
  const report = join(folder, 'report.html');
  writeFileSync(report, profileToHtml(crowded(64, 100_000)));
  const page = await browser.newPage({ viewport: { width: 1200, height: 1600 } });
  await page.addInitScript(TIME_TO_DRAW);
  const loadsMs = [];
  for (let round = 0; round < 5; round++) {
    await page.goto(pathToFileURL(report).href);
    loadsMs.push(await page.evaluate('drawnAt'));
  }
  console.log(`drawn ${median(loadsMs).toFixed(0)} ms after navigation (median of 5)`);
  let isMet = median(loadsMs) < 1000;
  for (let zoom = 2; zoom <= 64; zoom *= 2) {
    await page.getByRole('button', { name: 'Zoom in' }).click();
    const rate = await page.evaluate(PAN);
    console.log(`pans at ${rate.toFixed(0)} frames a second, zoomed in ${zoom} times`);
    isMet &&= rate >= 30;
  }
  process.exitCode = isMet ? 0 : 1;
} finally {
  await browser.close();
  rmSync(folder, { recursive: true });
}
