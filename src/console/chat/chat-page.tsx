import { MessagesSquare, Plus } from "lucide-react";
import type { ReactNode } from "react";
import { hrefOf, navigate, useRoute } from "../state/route.ts";
import { useQuery } from "../state/use-query.ts";
import { useTitle } from "../ui/page.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { chatGraphs } from "./chat-graphs.ts";
import { Thread } from "./thread.tsx";
import "./chat.css";

export default function ChatPage(): ReactNode {
  useTitle("Chat");
  const { path, query } = useRoute();
  const runId = query.get("run") ?? undefined;
  const graphs = useQuery("chat graphs", () => chatGraphs(path[1]));
  return (
    <Loaded query={graphs}>
      {(all) => {
        const chosen = path[1] === undefined ? all[0] : all.find(({ graph }) => graph.id === path[1]);
        return (
          <div className="page narrow chat">
            <div className="page-header">
              <h1>Chat</h1>
              {chosen && (
                <div className="row">
                  <select
                    className="input compact"
                    aria-label="Graph"
                    value={chosen.graph.id}
                    onChange={({ target }) => navigate(hrefOf(["chat", target.value]))}
                  >
                    {all.map(({ graph }) => (
                      <option key={graph.id}>{graph.id}</option>
                    ))}
                  </select>
                  <a className="button" href={hrefOf(["chat", chosen.graph.id])}>
                    <Plus /> New chat
                  </a>
                </div>
              )}
            </div>
            {chosen ? (
              <Thread key={chosen.graph.id} {...chosen} runId={runId} />
            ) : (
              <Empty icon={MessagesSquare} title="No graph to chat with">
                Publish a graph with a field of the type messages, such as one with an agent, and it appears here.
              </Empty>
            )}
          </div>
        );
      }}
    </Loaded>
  );
}
