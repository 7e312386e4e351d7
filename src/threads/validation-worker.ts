import { parentPort } from "node:worker_threads";
import { performTask, type Task } from "../graph/tasks.ts";

// What a task throws ends the thread, and reaches its owner as an error event.
parentPort?.on("message", (task: Task) => parentPort?.postMessage(performTask(task)));
parentPort?.postMessage("ready");
