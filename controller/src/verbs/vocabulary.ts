// The words that a console line can begin with, for those who must know them without loading the verbs themselves.
export const VERBS: readonly string[] = `
  status queues report wait history why predecessors successors logs simulate advise
  start halt resume refresh rerun restart force cancel complete hold bypass delete undo batch
  messages wto reply rcmd rjob output table calendar agent system resource condition submission gateway shutdown
  scd svr list cal hol help`
  .trim()
  .split(/\s+/);
