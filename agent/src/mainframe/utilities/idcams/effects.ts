// The data sets that an IDCAMS step names in its statements, for those who must know before it runs.
import type { Entry } from '../../datasets/entry.ts';
import { type Definition, type Source, sourcesOf, tasksOf } from './commands.ts';
import { parseIdcams } from './parse.ts';

export interface Effect {
  action: 'define' | 'delete' | 'read' | 'write';
  /** With `isGeneric`, a pattern for `matchesGeneric`. */
  name: string;
  isGeneric?: boolean;
  member?: string;
  /** Of what is defined. */
  kind?: Entry['kind'];
  line: number;
  /** An IF decides whether it happens. */
  isConditional: boolean;
}

/** In order. What is reached through a DD is left out, as the JCL tells of that. */
export function idcamsEffects(lines: readonly string[]): Effect[] {
  return [...tasksOf(parseIdcams(lines).commands)].flatMap((task): Effect[] => {
    const common = { line: task.place.line, isConditional: task.isConditional };
    const named = (sources: readonly Source[], action: Effect['action']): Effect[] =>
      sources.flatMap((source) => ('name' in source ? [{ ...source, ...common, action }] : []));
    if (task.verb === 'DELETE') return named(task.subjects, 'delete');
    if ('name' in task) {
      const base = task.verb === 'DEFINE ALTERNATEINDEX' ? [{ name: task.base }] : [];
      return [...named(base, 'write'), { ...common, action: 'define', name: task.name, kind: kindOf(task) }];
    }
    const { reads, writes } = sourcesOf(task);
    return [...named(reads, 'read'), ...named(writes, 'write')];
  });
}

function kindOf(definition: Definition): Entry['kind'] {
  if (definition.verb === 'DEFINE CLUSTER') return definition.isKeyed === false ? 'sequential' : 'keyed';
  if (definition.verb === 'DEFINE ALTERNATEINDEX') return 'index';
  return definition.verb === 'DEFINE PATH' ? 'path' : 'group';
}
