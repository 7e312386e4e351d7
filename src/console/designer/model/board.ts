import type { CatalogKind } from "../../../../schemas/catalog.ts";
import type { Analysis } from "../../../../schemas/design.ts";
import type { Graph, GraphNode } from "../../../../schemas/graph.ts";
import type { Point } from "../../diagram/geometry.ts";
import { type Arrangement, type Place, withArrangement } from "./arrangement.ts";
import { patched, renameNodes } from "./edit-nodes.ts";
import { type Frame, type Frames, frameAt, framesOf, INSET, isAmong, overlap } from "./frames.ts";
import { type Shapes, shapesOf } from "./shapes.ts";

/** Where a node is to be, in the coordinates of the whole canvas. */
export interface Move extends Point {
  id: string;
  parent: string | undefined;
}

const GAP = 28;

/** A graph as it lies on the canvas. Each change gives a new graph, in whose `layout` every node has its place. */
export class Board {
  readonly graph: Graph;
  readonly arrangement: Arrangement;
  readonly shapes: Shapes;
  readonly frames: Frames;
  readonly kinds: CatalogKind[];
  readonly #analysed: Analysis["nodes"];

  constructor(
    graph: Graph,
    kinds: CatalogKind[],
    analysed: Analysis["nodes"],
    arrange: (shapes: Shapes) => Arrangement,
  ) {
    this.graph = graph;
    this.kinds = kinds;
    this.#analysed = analysed;
    this.shapes = shapesOf(graph, kinds, analysed);
    this.arrangement = arrange(this.shapes);
    this.frames = framesOf(graph, this.arrangement, this.shapes);
  }

  /** The board of another graph, on which every node stays where it is now, unless `places` says otherwise. */
  next(graph: Graph, places: Iterable<[string, Place]> = []): Board {
    const present = [...this.frames].map(
      ([id, { place }]) => [id, { ...this.arrangement.nodes.get(id), ...place }] as const,
    );
    const arrangement = { ...this.arrangement, nodes: new Map([...present, ...places]) };
    return new Board(withArrangement(graph, arrangement), this.kinds, this.#analysed, () => arrangement);
  }

  move(moves: Move[], graph = this.graph): Board {
    const byId = new Map(moves.map((move) => [move.id, move]));
    const nodes = graph.nodes.map((node) => {
      const move = byId.get(node.id);
      // A parent that does not exist is drawn as none, and a mere move must not remove it.
      const isSame = !move || (this.frames.has(node.id) && move.parent === this.frames.get(node.id)?.within.at(-1));
      return isSame ? node : patched(node, { parent: move.parent });
    });
    const places = moves.map(({ id, x, y, parent }): [string, Place] => {
      const around = parent === undefined ? undefined : this.frames.get(parent);
      const place = around ? { x: Math.max(INSET.x, x - around.x), y: Math.max(INSET.y, y - around.y) } : { x, y };
      return [id, { ...this.arrangement.nodes.get(id), x: Math.round(place.x), y: Math.round(place.y) }];
    });
    const grown = moves.flatMap(({ parent }) => (parent === undefined ? [] : (this.frames.get(parent) ?? [])));
    const containers = new Set(grown.flatMap(({ node, within }) => [node.id, ...within.toReversed()]));
    return [...containers].reduce(
      (board, id) => board.#makeRoom(this.frames.get(id) as Frame),
      this.next({ ...graph, nodes }, places),
    );
  }

  /** Ends a drag. A node joins the container that its middle is over, and stays in its own for as long as it touches it. */
  drop(dragged: ReadonlyMap<string, Point>): Board {
    const ids = [...dragged.keys()];
    const frames = framesOf(this.graph, this.arrangement, this.shapes, dragged);
    const moves = [...frames.values()]
      .filter(({ node }) => dragged.has(node.id))
      .map((frame) => {
        const middle = { x: frame.x + frame.width / 2, y: frame.y + frame.height / 2 };
        const over = frameAt(frames, middle, (other) => other.isContainer && !isAmong(other, ids));
        const own = frames.get(frame.within.at(-1) ?? "");
        const stays = own && overlap(own, frame) && (!over || own.within.includes(over.node.id));
        return { id: frame.node.id, x: frame.x, y: frame.y, parent: (stays ? own : over)?.node.id };
      });
    return this.move(moves);
  }

  /** Puts a node, new or not, in a container: at a point, or at the first free place to the right of it. */
  put(node: GraphNode, parent: string | undefined, at: Point, graph = this.graph): Board {
    const isNew = !this.frames.has(node.id);
    const whole = isNew ? { ...graph, nodes: [...graph.nodes, node] } : graph;
    const { width, height } = this.next(whole).frames.get(node.id) as Frame;
    const siblings = [...this.frames.values()].filter(
      (frame) => frame.within.at(-1) === parent && frame.node.id !== node.id,
    );
    const around = parent === undefined ? undefined : this.frames.get(parent);
    const spot = { x: at.x - width / 2, y: at.y, width, height };
    if (around)
      Object.assign(spot, { x: Math.max(spot.x, around.x + INSET.x), y: Math.max(spot.y, around.y + INSET.y) });
    for (const sibling of siblings.toSorted((a, b) => a.x - b.x)) {
      if (overlap(sibling, spot, GAP / 2)) spot.x = sibling.x + sibling.width + GAP;
    }
    return this.move([{ id: node.id, x: spot.x, y: spot.y, parent }], whole);
  }

  /** Puts a new container around nodes that have one parent. Edges that entered them from outside now enter it. */
  wrap(ids: string[], container: GraphNode): Board {
    const members = this.outermost(ids);
    const parent = members[0]?.within.at(-1);
    const siblings = members.filter(({ within }) => within.at(-1) === parent);
    const inside = siblings.map(({ node }) => node.id);
    const corner = {
      x: Math.min(...siblings.map(({ place }) => place.x)) - INSET.x,
      y: Math.min(...siblings.map(({ place }) => place.y)) - INSET.y,
    };
    const isInside = (id: string): boolean => this.frames.has(id) && isAmong(this.frames.get(id) as Frame, inside);
    const entering = (this.graph.edges ?? []).filter(
      ({ source, target }) => !isInside(source) && inside.includes(target),
    );
    // A container has one way in, so edges to any other member are left for the validator to point out.
    const start = entering[0]?.target;
    const edges = this.graph.edges?.map((edge) =>
      entering.includes(edge) && edge.target === start ? { ...edge, target: container.id } : edge,
    );
    const nodes = [
      ...this.graph.nodes.map((node) => (inside.includes(node.id) ? { ...node, parent: container.id } : node)),
      patched(container, { parent, config: start === undefined ? undefined : { start } }),
    ];
    const places = siblings.map(({ node, place }): [string, Place] => [
      node.id,
      { ...this.arrangement.nodes.get(node.id), x: place.x - corner.x, y: place.y - corner.y },
    ]);
    const own = parent === undefined ? corner : { x: Math.max(INSET.x, corner.x), y: Math.max(INSET.y, corner.y) };
    return this.next(patched(this.graph, { nodes, edges }), [[container.id, own], ...places]);
  }

  rename(id: string, to: string): Board {
    const place = { ...this.arrangement.nodes.get(id), ...(this.frames.get(id) as Frame).place };
    return this.next(renameNodes(this.graph, new Map([[id, to]])), [[to, place]]);
  }

  /** Removes nodes, with all that is inside them. */
  remove(ids: string[], graph = this.graph): Board {
    const gone = [...this.frames.values()].filter((frame) => isAmong(frame, ids));
    return this.next(renameNodes(graph, new Map(gone.map(({ node }) => [node.id, undefined]))));
  }

  /** Those of these nodes that are not inside another of them. */
  outermost(ids: readonly string[]): Frame[] {
    return [...this.frames.values()].filter(
      ({ node, within }) => ids.includes(node.id) && !within.some((id) => ids.includes(id)),
    );
  }

  /** If a container has grown into a neighbour, moves all that was beside or below it by as much. */
  #makeRoom(was: Frame): Board {
    const now = this.frames.get(was.node.id) as Frame;
    const siblings = [...this.frames.values()].filter(
      (frame) => frame !== now && frame.within.at(-1) === now.within.at(-1),
    );
    if (!siblings.some((sibling) => overlap(sibling, now, GAP / 2))) return this;
    const places = siblings.map(({ node, place: { x, y } }): [string, Place] => {
      const isBelow = y >= was.place.y + was.height;
      const dx = !isBelow && x >= was.place.x + was.width ? Math.max(0, now.width - was.width) : 0;
      const dy = isBelow ? Math.max(0, now.height - was.height) : 0;
      return [node.id, { ...this.arrangement.nodes.get(node.id), x: x + dx, y: y + dy }];
    });
    return this.next(this.graph, places);
  }
}
