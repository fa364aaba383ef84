import { TriangleAlert } from 'lucide-react';
import { Component, type ReactNode } from 'react';
import { messageOf } from '@estafet/shared/errors';
import { Empty, Page } from '../ui/page.tsx';

/** A view that cannot be drawn, such as one whose files an upgrade has replaced, leaves the others in reach. */
export class Boundary extends Component<{ children: ReactNode }, { fault?: string }> {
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
