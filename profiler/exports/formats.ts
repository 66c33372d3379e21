/** The files that a Profile can be saved as. The keys are the command line's flags. */
import type { Profile } from '../profile';
import { profileToJson } from '../profile-file';
import { profileToChromeTrace } from './chrome-trace';
import { profileToHtml } from './html';
import { profileToMarkdown } from './markdown';

interface Format {
  readonly title: string;
  readonly extension: string;
  readonly render: (profile: Profile) => string;
}

export const FORMATS = {
  html: { title: 'a self-contained HTML report', extension: 'html', render: profileToHtml },
  markdown: { title: 'Markdown for a pull request', extension: 'md', render: profileToMarkdown },
  trace: { title: 'a Chrome trace for Perfetto', extension: 'trace.json', render: profileToChromeTrace },
  json: { title: 'a profile that the editor opens', extension: 'looplane.json', render: profileToJson },
} satisfies Record<string, Format>;

export type FormatName = keyof typeof FORMATS;
export const FORMAT_NAMES = Object.keys(FORMATS) as FormatName[];
