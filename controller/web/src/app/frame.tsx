import { messageOf } from '@estafet/shared/errors';
import { useOffer } from '../actions/action.ts';
import { setPassword } from '../actions/on-users.tsx';
import { useUser } from '../lib/session.ts';
import './frame.css';
import { TriangleAlert, WifiOff } from 'lucide-react';
import { Component, Suspense, useEffect, useRef, type ReactNode } from 'react';
import { useLocation } from 'wouter';
import { SignInFrame } from '../pages/access/sign-in.tsx';
import { Offers } from '../actions/offers.tsx';
import { controllerTime } from '../lib/clock.ts';
import { useLiveStream } from '../lib/live.ts';
import { useRead } from '../lib/queries.ts';
import type { Status } from '../lib/types.ts';
import { Empty, Loading, Notice, Page } from '../ui/page.tsx';
import { Time } from '../ui/time.tsx';
import { Sidebar } from './sidebar.tsx';
import { SiteContext } from '../lib/site.ts';
import { Views } from './router.tsx';

export function Frame(): ReactNode {
  const connection = useLiveStream();
  const { data: site, error } = useRead('status', {});
  const [location] = useLocation();
  const main = useRef<HTMLElement>(null);
  // As a new page would: a keyboard or a screen reader begins at the top of the view.
  useEffect(() => {
    main.current?.focus();
    scrollTo(0, 0);
  }, [location]);

  if (!site) {
    if (!error) return <Loading />;
    return (
      <SignInFrame title="Waiting for the controller">
        <Notice kind="error">{error.message} This page keeps trying.</Notice>
      </SignInFrame>
    );
  }
  // An open dialog outlives a takeover, as it may still have to learn whether its change was made.
  return (
    <SiteContext value={site}>
      <Offers>
        <AskForNewPassword />
        {site.role === 'standby' ? (
          <Standby site={site} />
        ) : (
          <div className="shell">
            <Sidebar connection={connection} />
            <main id="main" ref={main} tabIndex={-1}>
              {connection.state === 'lost' && (
                <p className="offline" role="alert">
                  <WifiOff />
                  <span>
                    <strong>No connection to the controller.</strong> This is how things stood at{' '}
                    <Time at={controllerTime(connection.heardAt)} seconds />. Trying again…
                  </span>
                </p>
              )}
              <Boundary key={location}>
                <Suspense fallback={<Loading />}>
                  <Views />
                </Suspense>
              </Boundary>
            </main>
          </div>
        )}
      </Offers>
    </SiteContext>
  );
}

function Standby({ site }: { site: Status }): ReactNode {
  const leader = site.controllers.find((controller) => controller.leader && controller.alive);
  return (
    <SignInFrame title="This controller is a standby">
      {leader ? (
        <a href={leader.url + location.pathname + location.search}>Go to the leader, at {leader.url}</a>
      ) : (
        <p>No controller leads at this moment. This page goes on by itself when this one takes over.</p>
      )}
    </SignInFrame>
  );
}

/** Whoever has a password and yet comes by a link has forgotten it, and would be locked out again tomorrow. */
function AskForNewPassword(): null {
  const [user, offer] = [useUser(), useOffer()];
  const { name, hasPassword, isFromLink } = user;
  useEffect(() => {
    if (hasPassword && isFromLink) offer(setPassword({ name, hasPassword, isFromLink }));
  }, [name, hasPassword, isFromLink, offer]);
  return null;
}

/** A view that cannot be drawn, such as one whose files an upgrade has replaced, leaves the others in reach. */
class Boundary extends Component<{ children: ReactNode }, { fault?: string }> {
  override state: { fault?: string } = {};

  static getDerivedStateFromError(error: unknown): { fault: string } {
    return { fault: messageOf(error) };
  }

  override render(): ReactNode {
    if (this.state.fault === undefined) return this.props.children;
    const reload = <button onClick={() => location.reload()}>Reload</button>;
    return (
      <Page title="This view could not be shown">
        <Empty icon={TriangleAlert} title="No job is affected" action={reload}>
          {this.state.fault}
        </Empty>
      </Page>
    );
  }
}
