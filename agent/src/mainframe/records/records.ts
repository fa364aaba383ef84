// How records lie in a file, and the one place to import their readers and writers from.
//
//   fixed     records of one length, with nothing between them
//   variable  each record follows four bytes: its length, big-endian in two, and two zeros. As in GnuCOBOL, and
//             unlike a z/OS descriptor, that length leaves the four bytes out
//   text      lines. With a record length they stand for fixed records: padded when read, and trimmed when written
export * from './layout.ts';
export { readRecords, RecordReader } from './reader.ts';
export { RecordWriter, writeRecords } from './writer.ts';
