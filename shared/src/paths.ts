// Paths as `inputs`, `outputs` and `fetch` name them. Only `*`, `?` and `**` are special, and as in a shell they do not
// match a name that begins with a dot. Whoever names a folder names all that is in it.
import { isPattern, matchesWildcards } from './names.ts';

function partsOf(path: string): string[] {
  return path.split('/').filter((part) => part !== '' && part !== '.');
}

function fits(part: string, name: string): boolean {
  if (!isPattern(part)) return part === name;
  return (part.startsWith('.') || !name.startsWith('.')) && matchesWildcards(part, name);
}

/** Whether the path is one that the pattern names, or lies in a folder that it names. */
export function covers(pattern: string, path: string): boolean {
  const names = partsOf(path);
  const parts = partsOf(pattern);
  // How many of the names the parts so far can account for.
  let reached = [0];
  for (const part of parts.at(-1) === '**' ? [...parts, '*'] : parts) {
    const next = new Set(part === '**' ? reached : []);
    for (const at of part === '**' ? next : reached) {
      const name = names[at];
      if (name !== undefined && fits(part, name)) next.add(at + 1);
    }
    reached = [...next];
  }
  return reached.length > 0;
}

/** Whether there could be a path that both cover. In doubt there could. */
export function mayOverlap(one: string, other: string): boolean {
  const others = partsOf(other);
  for (const [index, a] of partsOf(one).entries()) {
    const b = others[index];
    if (b === undefined || a === '**' || b === '**') break;
    const isBoth = isPattern(a) && isPattern(b);
    if (!(isBoth ? endsAgree(a, b) : fits(a, b) || fits(b, a))) return false;
  }
  return true;
}

/** `*.csv` and `S01_*` agree; `*.csv` and `*.txt` do not. */
function endsAgree(one: string, other: string): boolean {
  const [a, b] = [one.split(/[*?]/), other.split(/[*?]/)];
  const [headA = '', headB = '', tailA = '', tailB = ''] = [a[0], b[0], a.at(-1), b.at(-1)];
  return (headA.startsWith(headB) || headB.startsWith(headA)) && (tailA.endsWith(tailB) || tailB.endsWith(tailA));
}

/** A glob as the folder that it begins in, and the rest. `out/` counts as one: it is all that `out` holds. */
export function splitGlob(path: string): { folder: string; rest: string } | undefined {
  const wildcard = path.search(/[*?]/);
  if (wildcard < 0) return path.endsWith('/') ? { folder: path, rest: '' } : undefined;
  const cut = path.lastIndexOf('/', wildcard) + 1;
  return { folder: path.slice(0, cut), rest: path.slice(cut) };
}

/** Whether it leads to a place in the folder that it is taken from, whatever that folder is. */
export function staysInside(path: string): boolean {
  return !path.startsWith('/') && !path.includes('\0') && !path.split('/').includes('..');
}

/** Paths of files and whole folders that are each replaced on their own, so that none may lie in another. */
export class Places<Owner> {
  readonly #taken = new Map<string, Owner>();
  /** For each folder above one of them, one such path. */
  readonly #above = new Map<string, string>();

  has(path: string): boolean {
    return this.#taken.has(path);
  }

  add(path: string, owner: Owner): void {
    this.#taken.set(path, owner);
    for (const folder of foldersAbove(path)) this.#above.set(folder, path);
  }

  /** One that is this path, holds it, or lies in it. */
  rivalOf(path: string): { path: string; owner: Owner } | undefined {
    for (const each of [this.#above.get(path) ?? path, ...foldersAbove(path)]) {
      const owner = this.#taken.get(each);
      if (owner !== undefined) return { path: each, owner };
    }
    return undefined;
  }
}

function foldersAbove(path: string): string[] {
  return Array.from(path.matchAll(/\//g), ({ index }) => path.slice(0, index));
}
