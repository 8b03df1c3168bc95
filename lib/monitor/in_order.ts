/**
 * Runs a task for each item, at most `limit` at once, and yields the results in
 * the items' order, each as soon as its turn has come.
 */
export async function* inOrder<T, R>(
  items: readonly T[],
  limit: number,
  task: (item: T) => Promise<R>,
): AsyncGenerator<R> {
  const started: Promise<R>[] = [];
  let isWanted = true;

  function startNext(): void {
    if (!isWanted || started.length === items.length) return;
    const result = task(items[started.length]!);
    started.push(result);
    result.then(startNext, () => isWanted = false);
  }

  try {
    for (let count = 0; count < limit; count++) startNext();
    for (const result of started) yield await result;
  } finally {
    isWanted = false;
  }
}
