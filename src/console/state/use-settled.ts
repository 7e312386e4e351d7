import { useEffect, useState } from "react";

/** The value as it was when it last stayed the same for a while. */
export function useSettled<T extends string | number | undefined>(value: T, quietMs = 250): T {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), quietMs);
    return () => clearTimeout(timer);
  }, [value, quietMs]);
  return settled;
}
