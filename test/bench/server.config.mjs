import { AUDIT_KEY, tools } from "./subjects/countersign.mjs";

export default { tools, auditKey: AUDIT_KEY, limits: { requestsPerSecond: 100_000, requestBurst: 100_000 } };
