/** Starts the view, in the editor or in a report that holds its own profile. */
import type { Profile } from '../profiler/profile';
import { isInEditor, tell } from './host';
import type { ToView } from './messages';
import { Page } from './page';
import { followEditorTheme, followSystemTheme } from './theme';

const page = new Page(document.body);

if (isInEditor) {
  followEditorTheme();
  addEventListener('message', ({ data }: MessageEvent<ToView>) => {
    if (data.type === 'profile') page.showProfile(data.profile);
    else if (data.type === 'status') page.showStatus(data.status);
  });
  tell({ type: 'ready' });
} else {
  followSystemTheme();
  const profile = JSON.parse(document.getElementById('profile')?.textContent ?? '') as Profile;
  page.showProfile(profile);
  page.showStatus({ place: `${profile.loop.file}:${profile.loop.line}`, stage: { kind: 'idle' } });
}
