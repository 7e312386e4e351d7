/**
 * Which of these demands cannot be filled when each person fills at most one seat. Bipartite matching: someone who
 * could serve two is moved if that lets both be met.
 */
export function unfilled<Demand extends { seats: number; candidates: string[] }>(demands: Demand[]): Demand[] {
  const serving = new Map<string, Demand>();
  const fillSeat = (demand: Demand, tried: Set<string>): boolean =>
    demand.candidates.some((person) => {
      if (tried.has(person)) return false;
      tried.add(person);
      const current = serving.get(person);
      if (current && !fillSeat(current, tried)) return false;
      serving.set(person, demand);
      return true;
    });
  return demands.filter((demand) => !Array.from({ length: demand.seats }).every(() => fillSeat(demand, new Set())));
}
