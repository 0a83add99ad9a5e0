import { isOutage } from '../provider/payment-provider.js';

/** Works on every item, so that one fault holds up no other, and then throws the first. An outage ends it at once. */
export async function forEachThenThrow<Item>(
  items: Iterable<Item> | AsyncIterable<Item>,
  work: (item: Item) => Promise<unknown>,
): Promise<void> {
  let first: { error: unknown } | undefined;
  for await (const item of items) {
    await work(item).catch((error: unknown) => {
      if (isOutage(error)) throw error;
      first ??= { error };
    });
  }
  if (first) throw first.error;
}
