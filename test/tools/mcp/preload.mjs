// Loaded ahead of server-everything, which would listen on every interface and says neither its port nor its pid.
import { appendFileSync } from "node:fs";
import { Server } from "node:net";

const { listen } = Server.prototype;
Server.prototype.listen = function (port) {
  return listen.call(this, Number(port), "127.0.0.1", () => console.log(`port ${this.address().port}`));
};
appendFileSync("pids", `${process.pid}\n`);
