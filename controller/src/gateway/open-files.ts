interface Report {
  userLimits?: { open_files?: { soft: number | 'unlimited' } };
}

let allowed: number | undefined;

/** A bound on connections that is above the limit on open files bounds nothing: the store would be locked out too. */
export function withinOpenFiles(most: number, share: number): number {
  return Math.min(most, Math.floor((allowed ??= openFilesAllowed()) * share));
}

function openFilesAllowed(): number {
  // Otherwise the report looks up the name of every peer.
  Object.assign(process.report, { excludeNetwork: true });
  const soft = (process.report.getReport() as Report).userLimits?.open_files?.soft;
  return typeof soft === 'number' ? soft : Infinity;
}
