export function count(number: number, one: string, many = `${one}s`): string {
  return `${number.toLocaleString('en')} ${number === 1 ? one : many}`;
}

export function capital(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** `cc 8`, `abend S0C4`, or nothing. */
export function codeOf({ cc, abend }: { cc: number | null; abend: string | null }): string {
  if (abend !== null) return `abend ${abend}`;
  return cc === null ? '' : `cc ${cc}`;
}

export function bytes(size: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, size)) / 3));
  return power === 0 ? count(size, 'byte') : `${(size / 1000 ** power).toFixed(1)} ${'kMGT'[power - 1]}B`;
}

export function sameName(one: string | null, other: string | null): boolean {
  return one?.toUpperCase() === other?.toUpperCase();
}

export function holds(text: string | null, wanted: string): boolean {
  return text !== null && text.toUpperCase().includes(wanted.trim().toUpperCase());
}

export function classes(...names: (string | false | null | undefined)[]): string {
  return names.filter(Boolean).join(' ');
}
