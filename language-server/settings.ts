/** The `looplane` settings. A value that is missing or not understood gets its default. */
import { z } from 'zod';

const Settings = z.object({
  severity: z.enum(['warning', 'information', 'hint', 'off']).catch('information'),
  markReview: z.boolean().catch(false),
  codeLens: z.enum(['worthwhile', 'all', 'off']).catch('worthwhile'),
  hover: z.boolean().catch(true),
});

export type Settings = z.infer<typeof Settings>;

export function readSettings(value: unknown): Settings {
  return Settings.parse(typeof value === 'object' && value !== null && !Array.isArray(value) ? value : {});
}
