/** A Profile as the text of a `*.looplane.json` file, and back. */
import { messageOf, Refusal } from '../project/refusal';
import { type Profile, PROFILE_VERSION, profileSchema } from './profile';

export const profileToJson = (profile: Profile): string => `${JSON.stringify(profile)}\n`;

const CURE = 'Make it again with `looplane profile FILE:LINE --json`.';

/** @param name What to call the file in a refusal. */
export function profileFromJson(text: string, name: string): Profile {
  let data: unknown;
  try {
    data = JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (error) {
    throw new Refusal(`${name} is damaged: it is not JSON (${messageOf(error)}). ${CURE}`);
  }
  const { version } = Object(data) as { version?: unknown };
  if (typeof version !== 'number') throw new Refusal(`${name} is not a Looplane profile: it has no version. ${CURE}`);
  if (version > PROFILE_VERSION) {
    throw new Refusal(
      `${name} was made by a newer Looplane: it has version ${version} of the format, and this one reads ` +
        `version ${PROFILE_VERSION}. Update Looplane to open it.`,
    );
  }
  const parsed = profileSchema.safeParse(data);
  if (parsed.success) return parsed.data;
  const path = parsed.error.issues[0].path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`));
  throw new Refusal(`${name} is damaged: \`${path.join('').slice(1)}\` is missing or has a wrong value. ${CURE}`);
}
