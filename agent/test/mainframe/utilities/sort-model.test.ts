// SORT against a model that knows only values: records are made from values, and never parsed back.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { deck, fixed, hex, stepFolders, variable } from './step-folder.ts';

type Format = 'CH' | 'ZD' | 'PD' | 'BI' | 'FI';
type Value = string | bigint;
interface Column {
  format: Format;
  length: number;
}
interface Item {
  values: Value[];
  tail: string;
}

const EBCDIC_ORDER = ' .azAZ09';

function range({ format, length }: Column): [bigint, bigint] {
  if (format === 'BI') return [0n, 256n ** BigInt(length) - 1n];
  if (format === 'FI') return [-(256n ** BigInt(length) / 2n), 256n ** BigInt(length) / 2n - 1n];
  const most = 10n ** BigInt(format === 'ZD' ? length : 2 * length - 1) - 1n;
  return [-most, most];
}

function encode({ format, length }: Column, value: Value, minus: string) {
  if (typeof value === 'string') return value;
  const digits = (value < 0n ? -value : value).toString();
  if (format === 'PD') return hex(digits.padStart(2 * length - 1, '0') + (value < 0n ? 'D' : 'C'));
  if (format === 'ZD')
    return digits.padStart(length, '0').replace(/.$/, (last) => (value < 0n ? minus[Number(last)]! : last));
  return hex(
    BigInt.asUintN(8 * length, value)
      .toString(16)
      .padStart(2 * length, '0'),
  );
}

function valueOf(column: Column): fc.Arbitrary<Value> {
  if (column.format === 'CH')
    return fc.string({ unit: fc.constantFrom(...EBCDIC_ORDER), minLength: column.length, maxLength: column.length });
  const [min, max] = range(column);
  return fc.oneof(fc.bigInt({ min, max }), fc.bigInt({ min: min < 0n ? -3n : 0n, max: 3n }));
}

const numeric: fc.Arbitrary<Column> = fc.oneof(
  fc.record({ format: fc.constant('ZD' as const), length: fc.integer({ min: 1, max: 31 }) }),
  fc.record({ format: fc.constant('PD' as const), length: fc.integer({ min: 1, max: 16 }) }),
  fc.record({ format: fc.constantFrom<Format>('BI', 'FI'), length: fc.constantFrom(2, 4, 8) }),
);
const text: fc.Arbitrary<Column> = fc.record({
  format: fc.constant('CH' as const),
  length: fc.integer({ min: 1, max: 11 }),
});

/** The last column is the one to sum, and those before it are the keys. */
const scenario = fc
  .tuple(fc.array(fc.oneof(numeric, text), { minLength: 1, maxLength: 3 }), numeric)
  .chain(([keys, amount]) => {
    const columns = [...keys, amount];
    return fc.record({
      columns: fc.constant(columns),
      // Records draw on a few values for each column, so that keys tie.
      pools: fc.tuple(...columns.map((column) => fc.array(valueOf(column), { minLength: 1, maxLength: 12 }))),
      count: fc.oneof(fc.nat(30), fc.nat(900)),
      seed: fc.integer({ min: 1, max: 2 ** 30 }),
      descending: fc.tuple(...keys.map(() => fc.boolean())),
      filter: fc.option(
        fc.record({
          verb: fc.constantFrom('INCLUDE', 'OMIT'),
          relation: fc.constantFrom('EQ', 'NE', 'GT', 'GE', 'LT', 'LE'),
        }),
      ),
      sum: fc.constantFrom('no', 'none', 'amount'),
      isMerge: fc.boolean(),
      isVariable: fc.boolean(),
      isEbcdic: fc.boolean(),
      minus: fc.constantFrom('}JKLMNOPQR', 'pqrstuvwxy'),
      memory: fc.constantFrom('1', '3K', '40K', '1M'),
    });
  });

describe('SORT against a naive model', () => {
  const folder = stepFolders();

  it('selects, sorts, merges and sums random records alike, in memory and through work files', () => {
    const seen = { spilled: 0, overflowed: 0, merged: 0 };
    const property = fc.property(
      scenario,
      ({ columns, pools, count, seed, descending, filter, sum, isMerge, isVariable, isEbcdic, minus, memory }) => {
        let state = seed;
        const random = (below: number) => (state = (state * 48271) % 2147483647) % below;
        const items: Item[] = Array.from({ length: count }, (_, index) => ({
          values: pools.map((pool) => pool[random(pool.length)]!),
          tail: String(index).padStart(isVariable ? random(9) : 4),
        }));
        const rank = (value: Value) =>
          typeof value === 'string' && isEbcdic
            ? value.replace(/./g, (letter) => `${EBCDIC_ORDER.indexOf(letter)}`)
            : value;
        const compare = (a: Value, b: Value) => (rank(a) < rank(b) ? -1 : rank(a) > rank(b) ? 1 : 0);
        const byKey = (a: Item, b: Item) =>
          descending
            .map((down, at) => compare(a.values[at]!, b.values[at]!) * (down ? -1 : 1))
            .find((order) => order !== 0) ?? 0;
        const toRecord = ({ values, tail }: Item) =>
          values.map((value, at) => encode(columns[at]!, value, minus)).join('') + tail;
        const width = (upTo: number) =>
          columns.slice(0, upTo).reduce((total, { length }) => total + length, isVariable ? 4 : 0);
        const field = (at: number) => `${width(at) + 1},${columns[at]!.length},${columns[at]!.format}`;
        const last = columns.length - 1;

        const bound = pools[0]![0]!;
        const statements = [
          `${isMerge ? 'MERGE' : 'SORT'} FIELDS=(${descending.map((down, at) => `${field(at)},${down ? 'D' : 'A'}`).join(',')})`,
          `OPTION MAINSIZE=${memory},COLLATE=${isEbcdic ? 'EBCDIC' : 'ASCII'}`,
          ...(filter
            ? [
                `${filter.verb} COND=(${field(0)},${filter.relation},${typeof bound === 'string' ? `C'${bound}'` : bound})`,
              ]
            : []),
          ...(sum === 'no' ? [] : [`SUM FIELDS=${sum === 'none' ? 'NONE' : `(${field(last)})`}`]),
        ];
        const parts = [0, 1, 2]
          .map((part) => items.filter((_, index) => index % 3 === part))
          .map((part) => (isMerge ? part.toSorted(byKey) : part));
        const layout = isVariable ? variable(width(last + 1) + 9) : fixed(width(last + 1) + 4);
        const step = folder().output('SORTOUT');
        parts.forEach((part, index) => step.input(isMerge ? `SORTIN0${index}` : 'SORTIN', layout, part.map(toRecord)));

        const isKept = ({ values }: Item) => {
          const order = compare(values[0]!, bound);
          const met = {
            EQ: order === 0,
            NE: order !== 0,
            GT: order > 0,
            GE: order >= 0,
            LT: order < 0,
            LE: order <= 0,
          };
          return filter === null || met[filter.relation] === (filter.verb === 'INCLUDE');
        };
        const expected: Item[] = [];
        for (const item of parts.flat().filter(isKept).sort(byKey)) {
          const held = expected.at(-1);
          const total = held && (held.values[last] as bigint) + (item.values[last] as bigint);
          const [least, most] = range(columns[last]!);
          if (sum === 'no' || held === undefined || byKey(held, item) !== 0) expected.push(structuredClone(item));
          else if (sum === 'amount' && total! >= least && total! <= most) held.values[last] = total!;
          else if (sum === 'amount') expected.push(structuredClone(item));
        }

        assert.deepEqual(step.run('SORT', deck(...statements)).records('SORTOUT'), expected.map(toRecord));
        seen.spilled += Number(step.messages.includes('runs on disk'));
        seen.overflowed += Number(step.messages.includes('overflowed'));
        seen.merged += Number(isMerge);
      },
    );
    fc.assert(property, { seed: 11, numRuns: Number(process.env.FUZZ_RUNS ?? 200) });
    assert.ok(
      Object.values(seen).every((times) => times >= 10),
      JSON.stringify(seen),
    );
  });
});
