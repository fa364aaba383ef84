import { plural } from './plural.ts';

const UNITS = ['KiB', 'MiB', 'GiB', 'TiB'];

/** `12 bytes`, `1.5 MiB`, `256 GiB`. */
export function formatBytes(bytes: number): string {
  const power = Math.min(UNITS.length, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  if (power === 0) return plural(bytes, 'byte');
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${UNITS[power - 1]}`;
}
