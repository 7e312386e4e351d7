// Zod would otherwise try `new Function` as it loads, which the content security policy reports and forbids.
Object.assign(globalThis, { __zod_globalConfig: { jitless: true } });
