// The planner asks the same things many times, and some are costly to find out.

export function remember<Key, Result>(known: Map<Key, Result>, key: Key, compute: () => Result): Result {
  if (!known.has(key)) known.set(key, compute());
  return known.get(key) as Result;
}

export function once<Result>(compute: () => Result): () => Result {
  let known: [Result] | undefined;
  return () => {
    known ??= [compute()];
    return known[0];
  };
}
