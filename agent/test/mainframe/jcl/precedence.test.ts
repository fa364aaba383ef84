import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Precedence } from '../../../src/mainframe/jcl/verify/precedence.ts';

describe('the precedence of workloads', () => {
  it('finds the rivals that a walk of every link finds', () => {
    const graphs = fc.array(fc.record({ links: fc.array(fc.nat(), { maxLength: 3 }), changes: fc.boolean() }), {
      maxLength: 100,
      size: 'max',
    });
    const property = fc.property(graphs, (graph) => {
      const precedence = new Precedence();
      const earlier: Set<number>[] = [];
      graph.forEach(({ links }, index) => {
        const after = index === 0 ? [] : links.map((link) => link % index);
        earlier.push(new Set(after.flatMap((other) => [other, ...earlier[other]])));
        precedence.add(String(index), after.map(String));
      });
      const changers = graph.flatMap(({ changes }, index) => (changes ? index : []));
      const chains = precedence.chainsOf(changers.map(String));
      for (const one of graph.keys()) {
        const rivals = chains.flatMap((chain) => precedence.rivalsIn(chain, String(one))).map(Number);
        assert.deepEqual(
          rivals.sort((a, b) => a - b),
          changers.filter((other) => other !== one && !earlier[one].has(other) && !earlier[other].has(one)),
        );
      }
    });
    fc.assert(property, { seed: 7, numRuns: 50 });
  });
});
