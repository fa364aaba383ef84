import assert from 'node:assert/strict';
import * as fs from 'node:fs';
import { writeNote } from '../../src/listeners/notes.ts';
import { until } from '../support/test-host.ts';
import { type ListeningHost, withListeningHost } from './listening-host.ts';

describe('the inbox', () => {
  let host: ListeningHost;
  withListeningHost((made) => (host = made));
  const inbox = () => host.path('data/inbox');

  it('gives a backlog of notes in order, and none twice if the agent dies before it has removed them', async () => {
    host.open();
    host.close();
    const texts = Array.from({ length: 300 }, (_, index) => `note ${index}`);
    for (const [at, text] of texts.entries()) writeNote(inbox(), { kind: 'wto', at, text });
    fs.cpSync(inbox(), host.path('as-it-was'), { recursive: true });
    host.open();
    host.close();
    await new Promise(setImmediate);
    fs.cpSync(host.path('as-it-was'), inbox(), { recursive: true });
    host.open();
    await until(() => fs.readdirSync(inbox()).length === 0 && host.agent.outbox.keys('note:').length === 0);
    assert.deepEqual(host.texts, texts);
  });

  it('leaves alone what is not a note of its own format, and says so', async () => {
    host.open();
    const contents = [
      'rubbish',
      'null',
      '{"version":2}',
      '{"version":1,"at":1,"kind":"wto","text":7}',
      '{"version":1,"at":1,"kind":"external","job":"J","cc":1e99,"abend":null}',
    ];
    for (const [index, content] of contents.entries()) host.write(`data/inbox/000000000000001-${index}.json`, content);
    writeNote(inbox(), { kind: 'wto', at: 2, text: 'good' });
    await host.listeners.inbox.collect();
    assert.deepEqual(
      [host.texts, host.listeners.problems.all.length, fs.readdirSync(inbox()).length],
      [['good'], 5, 5],
    );
    assert.match(host.listeners.problems.all[2], /has format 2, and this agent reads format 1/);
  });
});

describe('a question', () => {
  let host: ListeningHost;
  withListeningHost((made) => (host = made));
  const QUESTION = { id: 'q', text: 'Post anyway?' };

  it('keeps its first answer for an asker that comes back later', async () => {
    host.open();
    void host.listeners.ask(QUESTION, new AbortController().signal);
    host.open();
    host.agent.answerQuestion('q', 'yes');
    host.agent.answerQuestion('q', 'no');
    host.open();
    assert.equal(await host.listeners.ask(QUESTION, new AbortController().signal), 'yes');
    assert.deepEqual(
      host.events.map(({ type }) => type),
      ['question', 'question-closed'],
    );
  });

  it('is put again at each login, or closed again, for a store that has lost it', async () => {
    host.open();
    for (const id of ['open', 'answered']) {
      void host.listeners.ask({ ...QUESTION, id, runId: 'run' }, new AbortController().signal);
    }
    host.agent.answerQuestion('answered', 'yes');
    host.open();
    host.agent.loggedIn();
    await host.agent.outbox.durable();
    assert.deepEqual(
      host.events.slice(3).map(({ type, questionId, runId }) => [type, questionId, runId]),
      [
        ['question', 'open', 'run'],
        ['question-closed', 'answered', undefined],
      ],
    );
  });

  it('that the agent does not know is closed by its answer, so that the controller stops sending it', async () => {
    host.agent.answerQuestion('lost', 'yes');
    await host.agent.outbox.durable();
    assert.deepEqual(
      host.all('question-closed').map(({ questionId }) => questionId),
      ['lost'],
    );
  });
});
