/** A notification turns `[text](target)` into a link, and a list turns `$(name)` into an icon. Users' text must not. */
export function plainText(text: string): string {
  return text.replace(/([\]$])\(/g, '$1\u200B(');
}
