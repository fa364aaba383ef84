import '@xyflow/react/base.css';
import './graph.css';
import { Background, ReactFlow, ReactFlowProvider, useReactFlow, type Viewport } from '@xyflow/react';
import { Maximize, Minus, Plus } from 'lucide-react';
import { useLayoutEffect, useMemo, useRef, useState, type FocusEvent, type ReactNode } from 'react';
import { WEB_LIMITS } from '@estafet/shared/limits';
import { useRead } from '../../lib/queries.ts';
import type { CycleAddress, Graph as Neighbourhood } from '../../lib/types.ts';
import { useChoice, useChooser } from '../../lib/paths.ts';
import { Card, Loaded } from '../../ui/page.tsx';
import { toneOf } from '../../ui/status.tsx';
import { count, sameName } from '../../lib/words.ts';
import { arrange, shapeOf, type Layout } from './layout.ts';
import { draw, nodesOf, SIZES } from './model.ts';
import { BoxView, LineView, WHOLE_JOB, type BoxNode, type LineEdge } from './parts.tsx';
import { GraphSearch } from './search.tsx';

const NODE_TYPES = { box: BoxView };
const EDGE_TYPES = { line: LineView };
const MARGIN = 20;
/** Below this the names cannot be read, and it is better to show a part. */
const LEGIBLE_ZOOM = 0.62;

export function Graph({ address }: { address: CycleAddress }): ReactNode {
  const [[focus, setFocus], [unfold], choose] = [useChoice('focus'), useChoice('unfold'), useChooser()];
  // Finding the same workload again brings it back into view.
  const [searches, setSearches] = useState(0);
  // The controller's choice of a focus is kept, or a large graph would jump from job to job as its cycle runs.
  const [kept, keep] = useState<string>();
  const input = {
    ...address,
    focus: focus || kept,
    fold: true,
    unfold: unfold || undefined,
    limit: WEB_LIMITS.graphWorkloads,
  };
  const graph = useRead('graph', input, { steady: true });
  const { data } = graph;
  if (input.focus === undefined && data?.focus && !graph.isFetching) keep(data.focus);
  const drawn = data ? nodesOf(data).reduce((sum, { folded }) => sum + (folded?.total ?? 1), 0) : 0;
  return (
    <Card
      tools={
        <>
          <div className="row">
            <GraphSearch
              address={address}
              onFound={(name) => {
                setFocus(name);
                setSearches(searches + 1);
              }}
            />
            {data?.unfolded && (
              <button onClick={() => choose({ unfold: '', focus: data.unfolded ?? '' })}>Fold {data.unfolded}</button>
            )}
            {data && drawn < data.total && (
              <span className="quiet">
                {drawn} of {count(data.total, 'workload')}
                {data.focus && `, around ${data.focus}`}
              </span>
            )}
          </div>
          <ul className="legend" aria-label="Lines">
            <li className="met">Met</li>
            <li className="open">Not yet</li>
            <li className="never">Not taken</li>
          </ul>
        </>
      }
    >
      <Loaded from={graph}>
        {(neighbourhood) => (
          <ReactFlowProvider key={`${focus} ${searches}`}>
            <Canvas address={address} graph={neighbourhood} chosen={focus} />
          </ReactFlowProvider>
        )}
      </Loaded>
    </Card>
  );
}

function Canvas({
  address,
  graph,
  chosen,
}: {
  address: CycleAddress;
  graph: Neighbourhood;
  chosen: string;
}): ReactNode {
  const flow = useReactFlow();
  const frame = useRef<HTMLDivElement>(null);
  const [pointedAt, setPointedAt] = useState('');
  const [opening, setOpening] = useState<Viewport>();
  const drawing = useMemo(() => draw(graph), [graph]);
  const layout = useMemo(() => arrange(drawing), [shapeOf(drawing)]);

  // The view is set again only when other workloads are drawn, so that it stays where the operator has put it.
  const drawn = graph.workloads.map(({ name }) => name).join();
  useLayoutEffect(() => {
    if (!frame.current) return;
    const viewport = viewOf(layout, frame.current, graph.focus ?? mostTelling(graph));
    setOpening(viewport);
    void flow.setViewport(viewport);
  }, [drawn, graph.focus]);
  useLayoutEffect(() => {
    if (chosen) frame.current?.scrollIntoView({ block: 'nearest' });
  }, [chosen]);

  const nodes = useMemo(
    () =>
      drawing.boxes.map((box): BoxNode => {
        const { id, height } = box;
        const width = layout.widths.get(id);
        const position = layout.corners.get(id) ?? { x: 0, y: 0 };
        return { id, type: 'box', position, width, height, data: { box, address, focused: sameName(id, chosen) } };
      }),
    [drawing, layout, chosen],
  );
  const centre = pointedAt || graph.focus?.toUpperCase();
  // Those with a label come last, so that no line runs over one.
  const lines = drawing.lines.toSorted((a, b) => Number(a.label !== undefined) - Number(b.label !== undefined));
  const edges = lines.map((line): LineEdge => {
    const lit = line.from === centre || line.id.startsWith(`${centre} `);
    return {
      id: line.id,
      type: 'line',
      source: line.from,
      sourceHandle: line.step ?? WHOLE_JOB,
      target: line.to,
      domAttributes: { 'aria-hidden': true },
      data: { line, lit, passes: layout.passes.get(line.id) ?? [] },
    };
  });

  /** Tabbing to a box that is out of sight brings it in. */
  function reveal({ target }: FocusEvent<HTMLElement>): void {
    const id = target.closest<HTMLElement>('[data-id]')?.dataset.id ?? '';
    const corner = layout.corners.get(id);
    if (!corner || !target.matches(':focus-visible')) return;
    setPointedAt(id);
    void flow.setCenter(corner.x + SIZES.width / 2, corner.y + SIZES.head, { zoom: flow.getZoom() });
  }

  return (
    <div className="canvas" ref={frame} onFocus={reveal}>
      {opening && (
        <ReactFlow
          aria-label="Graph of the cycle"
          nodes={nodes}
          edges={edges}
          nodeTypes={NODE_TYPES}
          edgeTypes={EDGE_TYPES}
          defaultViewport={opening}
          minZoom={0.1}
          maxZoom={1.5}
          nodesDraggable={false}
          nodesConnectable={false}
          nodesFocusable={false}
          edgesFocusable={false}
          elementsSelectable={false}
          disableKeyboardA11y
          zoomOnScroll={false}
          preventScrolling={false}
          proOptions={{ hideAttribution: true }}
          onNodeMouseEnter={(_, node) => setPointedAt(node.id)}
          onNodeMouseLeave={() => setPointedAt('')}
        >
          <Background gap={20} />
        </ReactFlow>
      )}
      <div className="zoom">
        <button className="icon" aria-label="Zoom in" onClick={() => void flow.zoomIn()}>
          <Plus />
        </button>
        <button className="icon" aria-label="Zoom out" onClick={() => void flow.zoomOut()}>
          <Minus />
        </button>
        <button className="icon" aria-label="Show all" onClick={() => void flow.fitView({ maxZoom: 1 })}>
          <Maximize />
        </button>
      </div>
    </div>
  );
}

function mostTelling(graph: Neighbourhood): string | undefined {
  const open = nodesOf(graph).filter(({ handled }) => !handled);
  return ['bad', 'warn', 'busy'].flatMap((tone) => open.filter(({ status }) => toneOf(status) === tone))[0]?.name;
}

/** All of it if that can be read, and otherwise the part around the focus. */
function viewOf({ width, height, corners, widths }: Layout, frame: HTMLElement, focus?: string): Viewport {
  const { clientWidth, clientHeight } = frame;
  const fitting = Math.min(1, (clientWidth - 2 * MARGIN) / width, (clientHeight - 2 * MARGIN) / height);
  const zoom = fitting >= LEGIBLE_ZOOM ? fitting : 0.8;
  const id = focus?.toUpperCase() ?? '';
  const { x, y } = corners.get(id) ?? { x: 0, y: height / 2 };
  const middle = x + (widths.get(id) ?? SIZES.width) / 2;
  const along = (room: number, extent: number, centre: number): number => {
    const spare = room - extent * zoom;
    return spare >= 2 * MARGIN - 1 ? spare / 2 : Math.min(MARGIN, Math.max(spare - MARGIN, room / 2 - centre * zoom));
  };
  return { zoom, x: along(clientWidth, width, middle), y: along(clientHeight, height, y + SIZES.head) };
}
