// Lays records out in pages and sections. Each line begins with its carriage control, "1" for a new page, unless
// REMOVECC is given. An empty line is always a record of its own.
import { Block, copyBytes, fillBytes } from '../../records/bytes.ts';
import { BLANK } from '../../records/records.ts';
import type { Caption, ReportLayout, Section } from './report-layout.ts';
import { type DataSink, padder, type Row } from '../../records/rows.ts';

const NEW_PAGE = '1'.charCodeAt(0);

export class Report {
  readonly #layout: ReportLayout;
  readonly #isVariable: boolean;
  readonly #sink: DataSink;
  readonly #line: Block;
  /** The record whose fields the captions show. */
  readonly #current: Row;
  readonly #pad: (row: Row) => Row;
  #hasBegun = false;
  #pages = 0;
  /** Lines left on this page. */
  #room = 0;
  #control = BLANK;
  /** The sections whose headers have been written and whose trailers have not. */
  readonly #open: Section[] = [];

  constructor(layout: ReportLayout, width: number, isVariable: boolean, sink: DataSink) {
    this.#layout = layout;
    this.#isVariable = isVariable;
    this.#sink = sink;
    this.#pad = padder(layout.reach, BLANK);
    this.#line = new Block(width);
    this.#current = { block: new Block(Buffer.alloc(layout.reach, BLANK)), start: 0, length: layout.reach };
  }

  /** Comes before a record's own lines. */
  begin(record: Row): void {
    const row = this.#pad(record);
    const { sections, tallies } = this.#layout;
    const level = sections.map(({ changes }) => changes(row)).indexOf(true);
    const starting = level < 0 ? [] : sections.slice(level);
    if (this.#hasBegun && level >= 0) this.#separate(this.#closeSections(level));
    copyBytes(row.block, row.start, this.#current.block, 0, this.#current.length);
    if (!this.#hasBegun) this.#ownPage(this.#layout.cover, 'BLKCCH1');
    this.#hasBegun = true;
    for (const section of starting) {
      this.#together(section.header);
      this.#open.push(section);
    }
    for (const tally of tallies) tally.take(row);
  }

  readonly detail: DataSink = (block, start, length) => {
    if (this.#layout.flags.has('NODETAIL')) return;
    if (this.#room <= 0) this.#turnPage();
    this.#put(block, start, length);
  };

  finish(): void {
    if (!this.#hasBegun) this.#ownPage(this.#layout.cover, 'BLKCCH1');
    this.#closeSections(0);
    if (this.#pages === 0) this.#turnPage();
    this.#layout.page.number++;
    this.#ownPage(this.#layout.summary, 'BLKCCT1');
  }

  #closeSections(level: number): Section[] {
    const closing = this.#open.slice(level).reverse();
    for (const { trailer, tallies } of closing) {
      this.#together(trailer);
      for (const tally of tallies) tally.reset();
      this.#open.pop();
    }
    return closing;
  }

  #separate(closed: readonly Section[]): void {
    const lines = Math.max(...closed.map(({ skip }) => (skip === 'page' ? Infinity : skip)));
    if (lines >= this.#room) this.#room = 0;
    else for (let count = 0; count < lines; count++) this.#put(this.#line, 0, 0);
  }

  /** A caption is not split between pages. */
  #together(caption: Caption): void {
    if (caption.length > Math.max(this.#room, 0)) this.#turnPage();
    this.#write(caption);
  }

  #turnPage(): void {
    const { page, pageHeader, flags } = this.#layout;
    page.number = ++this.#pages;
    this.#room = page.lines;
    this.#control = this.#pages === 1 && pageHeader.length > 0 && flags.has('BLKCCH2') ? BLANK : NEW_PAGE;
    this.#write(pageHeader);
    for (const { header, repeatsHeader } of this.#open) if (repeatsHeader) this.#write(header);
  }

  #ownPage(caption: Caption, suppressor: string): void {
    this.#control = this.#layout.flags.has(suppressor) ? BLANK : NEW_PAGE;
    this.#write(caption);
    this.#room = 0;
  }

  #write(caption: Caption): void {
    for (const make of caption) {
      const { block, start, length } = make(this.#current);
      this.#put(block, start, length);
    }
  }

  #put(block: Block, start: number, length: number): void {
    const line = this.#line;
    const at = this.#layout.hasControls ? 1 : 0;
    line.bytes[0] = this.#control;
    copyBytes(block, start, line, at, length);
    const end = this.#isVariable ? Math.max(at + length, 1) : line.bytes.length;
    fillBytes(line, at + length, end, BLANK);
    this.#sink(line, 0, end);
    this.#control = BLANK;
    this.#room--;
  }
}
