/** The candidate that was most likely meant, if any is close. */
export function nearest(
  typed: string,
  candidates: string[],
  maxEdits = 3,
): string | undefined {
  const word = typed.toLowerCase();
  if (word.length > 64) return undefined;
  const distances = candidates.map((candidate) => {
    const isCut = word.length >= 3 && candidate.startsWith(word);
    return Math.min(edits(word, candidate), isCut ? 1 : Infinity);
  });
  const least = Math.min(maxEdits, word.length / 2, ...distances);
  return candidates[distances.indexOf(least)];
}

/** Insertions, deletions, replacements and swaps of neighbours, at one each. */
function edits(a: string, b: string): number {
  const costs = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const isSwap = i > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        row[j - 1]! + 1,
        costs[i - 1]![j]! + 1,
        costs[i - 1]![j - 1]! + (a[i - 1] === b[j - 1] ? 0 : 1),
        isSwap ? costs[i - 2]![j - 2]! + 1 : Infinity,
      );
    }
    costs.push(row);
  }
  return costs[a.length]![b.length]!;
}
