// A stable sort of entries where they lie. Only their offsets move, each with four bytes of its key beside it, so that
// the passes run through memory in order. Entries that tie on those four bytes are then sorted on the next four.
import { compareKeys } from './entries.ts';

/** Offset and key word, each twice over, as a pass copies from one array to another. */
export const INDEX_BYTES_PER_ENTRY = 16;

/** Below this, counting 256 buckets costs more than comparing. */
const FEW = 24;

export class RadixSort {
  /** Fill this with the entries' offsets before sorting. */
  readonly offsets: Int32Array;
  readonly #words: Int32Array;
  readonly #spareOffsets: Int32Array;
  readonly #spareWords: Int32Array;
  readonly #starts = new Int32Array(256);
  readonly #view: DataView;
  readonly #keyBytes: number;

  /** The index is laid out in the same memory as the entries, from `indexAt`, a multiple of four. */
  constructor(view: DataView, indexAt: number, count: number, keyBytes: number) {
    const array = (number: number): Int32Array =>
      new Int32Array(view.buffer, view.byteOffset + indexAt + 4 * count * number, count);
    [this.offsets, this.#words, this.#spareOffsets, this.#spareWords] = [array(0), array(1), array(2), array(3)];
    this.#view = view;
    this.#keyBytes = keyBytes;
  }

  /** The keys from `from` up to `to` are known to agree in their first `depth` bytes. */
  sort(from = 0, to = this.offsets.length, depth = 0): void {
    if (to - from <= FEW) return this.#insertionSort(from, to, depth);
    const words = this.#words;
    const varying = this.#loadWords(from, to, depth);
    for (let shift = 0; shift < 32; shift += 8) if (((varying >>> shift) & 255) !== 0) this.#pass(from, to, shift);
    if (depth + 4 === this.#keyBytes) return;
    for (let first = from, next = from + 1; first < to; first = next++) {
      while (next < to && words[next] === words[first]) next++;
      if (next - first > 1) this.sort(first, next, depth + 4);
    }
  }

  /** Gives the bits in which the words differ. */
  #loadWords(from: number, to: number, depth: number): number {
    const offsets = this.offsets;
    const words = this.#words;
    const view = this.#view;
    let [any, all] = [0, -1];
    for (let index = from; index < to; index++) {
      const word = view.getInt32((offsets[index] ?? 0) + depth);
      words[index] = word;
      any |= word;
      all &= word;
    }
    return any ^ all;
  }

  #pass(from: number, to: number, shift: number): void {
    const offsets = this.offsets;
    const words = this.#words;
    const spareOffsets = this.#spareOffsets;
    const spareWords = this.#spareWords;
    const starts = this.#starts;
    starts.fill(0);
    for (let index = from; index < to; index++) {
      const bucket = ((words[index] ?? 0) >>> shift) & 255;
      starts[bucket] = (starts[bucket] ?? 0) + 1;
    }
    for (let bucket = 0, start = from; bucket < 256; bucket++) {
      const size = starts[bucket] ?? 0;
      starts[bucket] = start;
      start += size;
    }
    for (let index = from; index < to; index++) {
      const word = words[index] ?? 0;
      const bucket = (word >>> shift) & 255;
      const target = starts[bucket] ?? 0;
      starts[bucket] = target + 1;
      spareWords[target] = word;
      spareOffsets[target] = offsets[index] ?? 0;
    }
    words.set(spareWords.subarray(from, to), from);
    offsets.set(spareOffsets.subarray(from, to), from);
  }

  #insertionSort(from: number, to: number, depth: number): void {
    const offsets = this.offsets;
    const view = this.#view;
    const keyBytes = this.#keyBytes;
    for (let next = from + 1; next < to; next++) {
      const offset = offsets[next] ?? 0;
      let at = next;
      for (; at > from && compareKeys(view, offsets[at - 1] ?? 0, view, offset, depth, keyBytes) > 0; at--) {
        offsets[at] = offsets[at - 1] ?? 0;
      }
      offsets[at] = offset;
    }
  }
}
