import { KeyRound } from 'lucide-react';
import type { ReactNode } from 'react';
import { ActionButton } from '../../actions/buttons.tsx';
import { useRead } from '../../lib/queries.ts';
import type { TokenView } from '../../lib/types.ts';
import { Grid, type Column } from '../../ui/grid.tsx';
import { Card, Empty, Loaded } from '../../ui/page.tsx';
import { Time } from '../../ui/time.tsx';
import { addToken, revokeToken } from '../../actions/on-users.tsx';

const COLUMNS: Column<TokenView>[] = [
  { title: 'For', kind: 'lead', cell: ({ label }) => label },
  { title: 'User', cell: ({ user }) => user },
  { title: 'Made', width: 10, cell: ({ addedAt }) => <Time at={addedAt} /> },
  { title: 'Expires', width: 10, cell: ({ expiresAt }) => (expiresAt === null ? 'Never' : <Time at={expiresAt} />) },
  { title: 'Actions', width: 7, kind: 'actions', cell: (token) => <ActionButton action={revokeToken(token)} /> },
];

export function Tokens({ of }: { of?: string }): ReactNode {
  return (
    <Card title="API tokens" tools={<ActionButton action={addToken} />}>
      <Loaded from={useRead('tokens', {})}>
        {({ tokens }) => (
          <Grid
            label="API tokens"
            rows={tokens.filter(({ user }) => user === (of ?? user))}
            columns={COLUMNS}
            keyOf={({ id }) => id}
            empty={
              <Empty icon={KeyRound} title="No tokens">
                Make one for a script or a monitor that calls the API.
              </Empty>
            }
          />
        )}
      </Loaded>
    </Card>
  );
}
