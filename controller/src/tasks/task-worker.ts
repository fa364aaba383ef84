// The other end of task-thread.ts.
import { parentPort, workerData } from 'node:worker_threads';
import { Refusal } from '@estafet/shared/errors';
import { partsOf, slicesOf } from '../contract/json-slices.ts';
import type { ThreadOutput } from './task-thread.ts';
import { perform, type Task } from './tasks.ts';

const task = workerData as Task;
let output: ThreadOutput;
try {
  const result = await perform(task);
  // A study has put its bulk into slices already, and is not all JSON.
  const { head, lists } = task.name === 'study' ? { head: result, lists: [] } : partsOf(result);
  output = { head, lists: lists.map(([key, items]) => [key, [...slicesOf(items)]]) };
} catch (error) {
  if (!(error instanceof Refusal)) throw error;
  output = { kind: error.kind, message: error.message };
}
parentPort?.postMessage(output);
