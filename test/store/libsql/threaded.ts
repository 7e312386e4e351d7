import { createSealer } from "../../../src/engine/audit/seal.ts";
import { openLibsqlStore } from "../../../src/store/libsql/open.ts";
import { entry } from "../records.ts";

const AUDIT_KEY = "k".repeat(32);
export const realSeal = createSealer(AUDIT_KEY);

/** A store that has been under load for long enough to write in its thread. The thread seals with a twin of `seal`. */
export async function openThreaded(url, options = {}) {
  const sealedHere = { count: 0 };
  const seal = (...args) => {
    sealedHere.count++;
    return realSeal(...args);
  };
  const store = await openLibsqlStore({ url, seal: Object.assign(seal, { auditKey: AUDIT_KEY }), ...options });
  const crowd = () => Promise.all(Array.from({ length: 8 }, () => store.commit({ history: [entry(null, 0)] })));
  do {
    sealedHere.count = 0;
    await crowd();
  } while (sealedHere.count > 0);
  return { store, sealedHere, crowd };
}
