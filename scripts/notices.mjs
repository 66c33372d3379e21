import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const PACKAGE_FOLDER = /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/;

/** Writes the licence of every package that one of `paths` lies in. */
export function writeNotices(file, paths) {
  const folders = new Set(paths.map((path) => PACKAGE_FOLDER.exec(path)?.[0]).filter(Boolean));
  const notices = [...folders].map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const texts = readdirSync(folder)
      .filter((entry) => /^(licen[cs]e|thirdpartynotice)/i.test(entry))
      .map((entry) => readFileSync(join(folder, entry), 'utf8').trim());
    return [`${name} ${version} (${license ?? 'see below'})`, ...texts].join('\n\n');
  });
  const rule = `\n\n${'-'.repeat(80)}\n\n`;
  writeFileSync(file, ['Looplane ships with the packages below.', ...notices.sort()].join(rule) + '\n');
}
