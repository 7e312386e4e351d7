import { type ChildProcess, spawn } from "node:child_process";
import type { Socket } from "node:net";
import { dirname, extname, join } from "node:path";
import { fileURLToPath } from "node:url";
import type { ChildMessage, JobMessage } from "./jobs.ts";

const HERE = fileURLToPath(import.meta.url);
const ENTRY = join(dirname(HERE), "child", `main${extname(HERE)}`);
/** Node 20 cannot run the sources as they are. */
const LOAD_SOURCE = 'require("jiti").createJiti(process.argv[1]).import(process.argv[1])';
const MAX_STDERR_LENGTH = 1000;

/** One child process, which does one job at a time. Only a process can be stopped safely in the middle of a query. */
export class SqlProcess {
  /** Resolves once the process has gone, and its locks with it. */
  readonly ended: Promise<void>;
  /** False if it ended before it could take a job. */
  readonly ready: Promise<boolean>;
  readonly #child: ChildProcess;
  #listener: (message?: ChildMessage) => void = () => {};
  #alive = true;
  #complaint = "";

  constructor() {
    const program = ENTRY.endsWith(".ts") ? ["--eval", LOAD_SOURCE, ENTRY] : [ENTRY];
    // It needs none of this process's secrets. Its standard input is only there to close when this process dies.
    this.#child = spawn(process.execPath, ["--expose-gc", ...program], {
      cwd: dirname(ENTRY),
      env: {},
      stdio: ["pipe", "ignore", "pipe", "ipc"],
      windowsHide: true,
    });
    this.#child.stderr?.setEncoding("utf8").on("data", (text: string) => this.#complain(text));
    this.#child.on("message", (message: ChildMessage) => this.#listener(message));
    this.#child.on("error", (error) => {
      this.#complain(error.message);
      if (this.#alive) this.kill();
    });
    this.ended = new Promise((resolve) => {
      this.#child.once("close", () => {
        this.#alive = false;
        this.#listener();
        resolve();
      });
    });
    this.ready = this.#next().then((message) => message !== undefined);
  }

  get alive(): boolean {
    return this.#alive;
  }

  /** What it wrote to standard error, or why it could not be started. */
  get complaint(): string {
    return this.#complaint.trim();
  }

  /** Undefined if the process ended without an answer. */
  ask(job: JobMessage): Promise<ChildMessage | undefined> {
    const answer = this.#next();
    this.#child.send(job);
    return answer;
  }

  /** An idle process does not keep this one running. */
  setIdle(idle: boolean): void {
    const { channel, stdin, stderr } = this.#child;
    for (const handle of [this.#child, channel, stdin as Socket | null, stderr as Socket | null]) {
      handle?.[idle ? "unref" : "ref"]();
    }
  }

  kill(): void {
    this.#alive = false;
    this.setIdle(false);
    this.#child.kill("SIGKILL");
  }

  #next(): Promise<ChildMessage | undefined> {
    return new Promise((resolve) => {
      this.#listener = resolve;
    });
  }

  #complain(text: string): void {
    this.#complaint = (this.#complaint + text).slice(0, MAX_STDERR_LENGTH);
  }
}
