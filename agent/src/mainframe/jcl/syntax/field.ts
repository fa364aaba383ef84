import type { JclPosition } from '../model.ts';

/** Text that knows where each of its characters was written, through continuations and substitution. */
export class Field {
  readonly text: string;
  readonly placeAt: (offset: number) => JclPosition;

  constructor(text: string, placeAt: (offset: number) => JclPosition) {
    this.text = text;
    this.placeAt = placeAt;
  }

  /** Text that was not written where it stands, such as a symbol's value. */
  static at(text: string, place: JclPosition): Field {
    return new Field(text, () => place);
  }

  /** With no parts, it is empty text at the given place. */
  static join(parts: readonly Field[], otherwise: JclPosition): Field {
    let length = 0;
    const spans = parts.map((part) => ({ part, start: (length += part.text.length) - part.text.length }));
    return new Field(parts.map(({ text }) => text).join(''), (offset) => {
      const span = spans.findLast(({ start }) => start <= offset);
      return span ? span.part.placeAt(offset - span.start) : otherwise;
    });
  }

  get place(): JclPosition {
    return this.placeAt(0);
  }

  slice(from: number, to?: number): Field {
    return new Field(this.text.slice(from, to), (offset) => this.placeAt(from + offset));
  }
}
