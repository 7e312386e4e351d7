export const GUARDS = [];
export function withoutGuard() {}
