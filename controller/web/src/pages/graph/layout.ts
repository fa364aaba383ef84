import { Graph, layout, type EdgeLabel, type GraphLabel, type NodeLabel, type Point } from '@dagrejs/dagre';
import type { Drawing, Line } from './model.ts';

export interface Layout {
  /** The top left corner of each box. */
  corners: Map<string, Point>;
  /** The boxes of a column are as wide as its widest, so that no line passes behind one. */
  widths: Map<string, number>;
  /** For each line, the level stretches on which it passes the boxes between its ends. */
  passes: Map<string, Point[]>;
  width: number;
  height: number;
}

/** A gap between two columns is widened by what stands in it. */
const [LABEL_LETTER, AND_WIDTH] = [6, 24];

/** The same for two drawings that differ only in statuses, so that nothing moves while a cycle runs. */
export function shapeOf({ boxes, lines }: Drawing): string {
  return JSON.stringify([
    boxes.map(({ id, height }) => [id, height]),
    lines.map(({ from, step, to }) => [from, step, to]),
  ]);
}

export function arrange({ boxes, lines }: Drawing): Layout {
  const graph = new Graph<GraphLabel, NodeLabel, EdgeLabel>();
  graph.setGraph({ rankdir: 'LR', nodesep: 22, edgesep: 10, ranksep: 40 });
  for (const { id, width, height } of boxes) graph.setNode(id, { width, height });
  const joining = new Set(boxes.filter((box) => box.kind === 'workload' && box.joins).map(({ id }) => id));
  for (const { from, to, label } of lines) {
    const width = LABEL_LETTER * (label?.length ?? 0) + (joining.has(to) ? AND_WIDTH : 0);
    graph.setEdge(from, to, width > 0 ? { width, height: 1, labelpos: 'c' } : {});
  }
  layout(graph);
  const { width = 0, height = 0 } = graph.graph();
  const bendsOf = ({ from, to }: Line): Point[] => (graph.edge(from, to).points ?? []).slice(1, -1);
  const mirrored = twistOf({ boxes, lines }, (line) => bendsOf(line)[0]?.y ?? 0) > 0;
  const place = ({ x = 0, y = 0 }: Partial<Point>): Point => ({ x, y: mirrored ? height - y : y });

  const columnWidths = new Map<number, number>();
  for (const { id, width } of boxes) {
    const { x } = place(graph.node(id));
    columnWidths.set(x, Math.max(width, columnWidths.get(x) ?? 0));
  }
  const [corners, widths] = [new Map<string, Point>(), new Map<string, number>()];
  for (const box of boxes) {
    const { x, y } = place(graph.node(box.id));
    const width = box.kind === 'gate' ? box.width : (columnWidths.get(x) ?? box.width);
    corners.set(box.id, { x: x - width / 2, y: y - box.height / 2 });
    widths.set(box.id, width);
  }
  const across = ({ x, y }: Point): Point[] => {
    const width = columnWidths.get(x);
    return width === undefined ? [] : [-1, 1].map((side) => ({ x: x + (side * width) / 2, y }));
  };
  const passes = new Map(lines.map((line) => [line.id, bendsOf(line).map(place).flatMap(across)]));
  return { corners, widths, passes, width, height };
}

/**
 * Dagre knows nothing of the steps that lines leave from. This is the number of pairs of lines that cross on leaving
 * their box, less those that would cross if the drawing were upside down.
 */
function twistOf({ boxes, lines }: Drawing, headingOf: (line: Line) => number): number {
  let twist = 0;
  for (const box of boxes) {
    if (box.kind !== 'workload') continue;
    const leaving = lines
      .filter(({ from }) => from === box.id)
      .map((line) => ({ row: box.steps.findIndex(({ name }) => name === line.step), y: headingOf(line) }));
    for (const upper of leaving) {
      for (const lower of leaving) if (upper.row < lower.row) twist += Math.sign(upper.y - lower.y);
    }
  }
  return twist;
}

/** Level at every point, with a gentle curve between. */
export function pathThrough(points: Point[]): string {
  return points
    .map(({ x, y }, index) => {
      const before = points[index - 1];
      if (!before) return `M${x},${y}`;
      const middle = (before.x + x) / 2;
      return `C${middle},${before.y} ${middle},${y} ${x},${y}`;
    })
    .join('');
}
