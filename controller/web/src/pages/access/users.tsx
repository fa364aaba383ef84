import type { ReactNode } from 'react';
import { listNames, matchesPattern } from '@estafet/shared/names';
import { ActionButton, ActionMenu } from '../../actions/buttons.tsx';
import { useRead } from '../../lib/queries.ts';
import type { UserView } from '../../lib/types.ts';
import { useSite } from '../../lib/site.ts';
import { Grid, type Column } from '../../ui/grid.tsx';
import { Card, Loaded, Page } from '../../ui/page.tsx';
import { StatusIcon } from '../../ui/status.tsx';
import { Time } from '../../ui/time.tsx';
import { capital } from '../../lib/words.ts';
import { addUser, userActions } from '../../actions/on-users.tsx';
import { Tokens } from './tokens.tsx';

const COLUMNS: Column<UserView>[] = [
  { title: 'Name', kind: 'lead', cell: ({ name }) => name },
  { title: 'Role', width: 8, cell: ({ role }) => capital(role) },
  { title: 'Tables', cell: ({ tables }) => (tables ? <Patterns patterns={tables} /> : 'All') },
  { title: 'Password', width: 8, cell: ({ hasPassword }) => (hasPassword ? 'Set' : 'None yet') },
  { title: 'Added', width: 9, kind: 'minor', cell: ({ addedAt }) => <Time at={addedAt} /> },
  { title: 'By', kind: 'minor', cell: ({ addedBy }) => addedBy },
  {
    title: 'Actions',
    width: 4,
    kind: 'actions',
    cell: (user) => <ActionMenu of={user.name} actions={userActions(user)} />,
  },
];

function Patterns({ patterns }: { patterns: string[] }): ReactNode {
  const { tables } = useSite();
  const unmatched = patterns.filter((pattern) => !tables.some(({ name }) => matchesPattern(pattern, name)));
  return (
    <span className="prose">
      {patterns.join(', ')}
      {unmatched.length > 0 && (
        <small className="quiet">
          <br />
          <StatusIcon status="warning" /> No table matches {listNames(unmatched)}
        </small>
      )}
    </span>
  );
}

export function Users(): ReactNode {
  return (
    <Page title="Users" about="Who may do what." actions={<ActionButton primary action={addUser} />}>
      <Card>
        <Loaded from={useRead('users', {})}>
          {({ users }) => <Grid label="Users" rows={users} columns={COLUMNS} keyOf={({ name }) => name} />}
        </Loaded>
      </Card>
      <Tokens />
    </Page>
  );
}
