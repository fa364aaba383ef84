import { addDelivery, removeDelivery } from './delivery-queues.ts';
import type { SiteFact } from './facts.ts';
import { conditionKey, ensure, required, resourceOf } from './lookup.ts';
import type { FileRecord } from './site-records.ts';
import type { State } from './state.ts';
import { reconsider } from './tracking.ts';

export function applyToSite(state: State, fact: SiteFact): void {
  switch (fact.type) {
    case 'site-named':
      state.site.id = fact.id;
      state.site.timezone = fact.timezone;
      return;
    case 'past-lost':
      state.site.history = fact.history;
      return;
    case 'submission-switched':
      state.site.submissionOff = fact.off ?? undefined;
      for (const cycle of state.cycles.values()) reconsider(state, cycle);
      for (const system of state.systems.values()) state.agenda.systems.add(system);
      return;
    case 'table-chosen':
      state.site.currentTable = fact.table;
      return;
    case 'resource-changed': {
      const resource = resourceOf(state, fact.resource.name);
      resource.record = fact.resource;
      state.agenda.resources.add(resource);
      return;
    }
    case 'condition-set':
      state.conditions.set(conditionKey(fact.condition.name, fact.condition.date), fact.condition);
      return;
    case 'condition-cleared':
      state.conditions.delete(conditionKey(fact.name, fact.date));
      return;
    case 'file-seen':
    case 'file-used':
    case 'file-forgotten':
      return applyToFile(state, fact);
    case 'delivery-queued':
      state.site.serial++;
      return addDelivery(state, fact.delivery);
    case 'delivery-done':
      return removeDelivery(state, fact.id);
    case 'question-asked':
      state.site.serial++;
      state.questions.set(fact.question.number, fact.question);
      return;
    case 'question-answered':
      required(state.questions.get(fact.number), `question ${fact.number}`).answer = fact.text;
      return;
    case 'question-closed':
      state.questions.delete(fact.number);
      return;
    case 'message-posted':
      state.site.serial = fact.message.serial;
      return;
  }
}

function applyToFile(state: State, fact: Extract<SiteFact, { listener: string }>): void {
  const { listener, path } = fact;
  const files = ensure(state.files, listener, () => new Map<string, FileRecord>());
  const file = files.get(path);
  if (fact.type === 'file-forgotten') {
    files.delete(path);
    if (files.size === 0) state.files.delete(listener);
  } else if (fact.type === 'file-used') {
    if (file) file.usedBy = fact.used ? [...file.usedBy, fact.by] : file.usedBy.filter((user) => user !== fact.by);
    if (!fact.used) state.agenda.fileListeners.add(listener);
  } else if (fact.version === null) {
    if (file) file.goneAt = fact.at;
  } else {
    files.set(path, {
      listener,
      path,
      version: fact.version,
      usedBy: file?.version === fact.version ? file.usedBy : [],
    });
    state.agenda.fileListeners.add(listener);
  }
}
