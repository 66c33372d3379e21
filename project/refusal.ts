/** A fault in what the user gave us. Its message names the cause and the next step, and is shown with no stack. */
export class Refusal extends Error {
  override readonly name = 'Refusal';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
