import { createAtom } from "@xstate/store-react";
import type { CatalogKind } from "../../../schemas/catalog.ts";
import type { Analysis } from "../../../schemas/design.ts";
import type { Graph } from "../../../schemas/graph.ts";
import { canonicalJson } from "../../../schemas/json.ts";
import type { Marks } from "../diagram/elements.ts";
import type { DraftSaver } from "./draft-saver.ts";
import { type Arrangement, automaticArrangement, storedArrangement, withArrangement } from "./model/arrangement.ts";
import { Board } from "./model/board.ts";
import { listEdges } from "./model/edit-edges.ts";
import { isSame } from "./model/is-same.ts";

export interface Selection {
  nodes: string[];
  edges: string[];
}

export interface EditorState {
  board: Board;
  past: Graph[];
  future: Graph[];
  selection: Selection;
  /** The latest that has arrived, and the `contentKey` of the graph that it is about. */
  analysis: Analysis;
  analysed: string;
  isLocked: boolean;
  /** The path of the trial that is being watched. The graph stays as it is meanwhile. */
  trialMarks: Marks | undefined;
}

interface EditOptions {
  /** Edits that follow each other quickly under one key, as keystrokes in a field do, are undone together. */
  merge?: string;
  select?: Partial<Selection>;
}

const MAX_UNDO = 200;
const MERGE_MS = 1000;
export const NOTHING: Selection = { nodes: [], edges: [] };

/** The same for two graphs that differ only in `layout`. */
export function contentKey({ layout: _layout, ...content }: Graph): string {
  return canonicalJson(content);
}

/** One graph that is being edited. The graph is the only document: all that the canvas shows is derived from it. */
export class Editor {
  readonly state;
  readonly saver: DraftSaver;
  readonly #kinds: CatalogKind[];
  #automatic: { of: string; arrangement: Arrangement } | undefined;
  #last: { merge?: string; at: number } = { at: 0 };

  constructor(graph: Graph, kinds: CatalogKind[], analysis: Analysis, saver: DraftSaver) {
    this.saver = saver;
    this.#kinds = kinds;
    this.state = createAtom<EditorState>({
      board: this.#boardOf(graph, analysis),
      past: [],
      future: [],
      selection: NOTHING,
      analysis,
      analysed: contentKey(graph),
      isLocked: false,
      trialMarks: undefined,
    });
  }

  get board(): Board {
    return this.state.get().board;
  }

  get selection(): Selection {
    return this.state.get().selection;
  }

  get isFrozen(): boolean {
    return isFrozen(this.state.get());
  }

  edit(next: Graph | Board, { merge, select }: EditOptions = {}): void {
    const graph = next instanceof Board ? next.graph : next;
    if (this.isFrozen || isSame(graph, this.board.graph)) return;
    const { past } = this.state.get();
    const merges = merge !== undefined && merge === this.#last.merge && Date.now() - this.#last.at < MERGE_MS;
    this.#show(graph, { past: merges ? past : [...past, this.board.graph].slice(-MAX_UNDO), future: [] }, select);
    this.#last = { merge, at: Date.now() };
    this.saver.save(graph);
  }

  undo(): void {
    const { past, future } = this.state.get();
    this.#travel(past.at(-1), { past: past.slice(0, -1), future: [...future, this.board.graph] });
  }

  redo(): void {
    const { past, future } = this.state.get();
    this.#travel(future.at(-1), { past: [...past, this.board.graph], future: future.slice(0, -1) });
  }

  /** Shows a graph that is already saved. What it replaces is one undo away. */
  adopt(graph: Graph): void {
    this.#show(graph, { past: [...this.state.get().past, this.board.graph].slice(-MAX_UNDO), future: [] });
  }

  /** Gives the placing of nodes back to the automatic layout. */
  tidy(): void {
    if (this.isFrozen) return;
    this.#automatic = undefined;
    this.edit(withArrangement(this.board.graph, undefined));
    this.#show(this.board.graph, {});
  }

  select(selection: Partial<Selection>): void {
    this.set({ selection: { ...NOTHING, ...selection } });
  }

  setAnalysis(analysis: Analysis, analysed: string): void {
    this.set({ analysis, analysed, board: this.#boardOf(this.board.graph, analysis) });
  }

  set(changes: Partial<EditorState>): void {
    this.state.set((state) => ({ ...state, ...changes }));
  }

  #travel(graph: Graph | undefined, history: Pick<EditorState, "past" | "future">): void {
    if (!graph || this.isFrozen) return;
    this.#show(graph, history);
    this.saver.save(graph);
  }

  #show(graph: Graph, changes: Partial<EditorState>, select?: Partial<Selection>): void {
    const board = this.#boardOf(graph, this.state.get().analysis);
    const { nodes, edges } = select ? { ...NOTHING, ...select } : this.selection;
    const edgeIds = new Set(edges.length > 0 ? listEdges(graph).map(({ id }) => id) : []);
    const selection = {
      nodes: nodes.filter((id) => board.frames.has(id)),
      edges: edges.filter((id) => edgeIds.has(id)),
    };
    this.#last = { at: 0 };
    this.set({ ...changes, board, selection });
  }

  /** The automatic layout is kept while the nodes are the same, so that nothing jumps as a label is typed. */
  #boardOf(graph: Graph, { nodes }: Analysis): Board {
    return new Board(graph, this.#kinds, nodes, (shapes) => {
      const stored = storedArrangement(graph);
      if (stored) return stored;
      const of = JSON.stringify(graph.nodes.map(({ id, parent }) => [id, parent]));
      if (this.#automatic?.of !== of) this.#automatic = { of, arrangement: automaticArrangement(graph, shapes) };
      return this.#automatic.arrangement;
    });
  }
}

export function isFrozen({ isLocked, trialMarks }: EditorState): boolean {
  return isLocked || trialMarks !== undefined;
}
