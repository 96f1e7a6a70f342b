// Compiled against the built package and never run. A wrong inference, or a missing error, fails the compile.
import { Channel, Condition, Mutex, OncePerKey, pool, retry, RWMutex, select, TaskGroup, tee } from 'gopi/sync';
import type { Feed, Receiver } from 'gopi/sync';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function typeOf<Actual>(value: Actual): {
  is: <Expected>(...proof: Same<Actual, Expected> extends true ? [] : [never]) => void;
};

typeOf(new Mutex()).is<Mutex<void>>();
typeOf(await new Mutex(1).withLock(async ({ value }) => value)).is<number>();
// @ts-expect-error A mutex of a number needs one.
new Mutex<number>();

using reader = await new RWMutex('text').readLock();
typeOf(reader.value).is<string>();
// @ts-expect-error A reader cannot replace the value.
reader.value = 'other';

const numbers = new Channel<number>();
const words = new Channel<string>();
// @ts-expect-error The value has the wrong type.
numbers.sending('one');
// @ts-expect-error A receive that has begun is no case.
await select({ early: numbers.receive() });
// @ts-expect-error A receiver cannot send.
(numbers as Receiver<number>).trySend(1);

const chosen = await select({ numbers, words: words.closed ? undefined : words, sent: words.sending('a') });
typeOf(chosen.name).is<'numbers' | 'words' | 'sent'>();
if (chosen.name === 'numbers' && !chosen.done) typeOf(chosen.value).is<number>();
if (chosen.name === 'words') typeOf(chosen.value).is<string | undefined>();
// @ts-expect-error A send has no value.
if (chosen.name === 'sent') console.log(chosen.value);

typeOf(pool(numbers, async (item) => item.toFixed())).is<Feed<string>>();
typeOf(tee([1], 2)).is<[Feed<number>, Feed<number>]>();
typeOf(tee([1], numbers.size)).is<Feed<number>[]>();
typeOf(tee([1], 1000)).is<Feed<number>[]>();
typeOf(await new OncePerKey(async (key: string) => key.length).get('a')).is<number>();
typeOf(await new Condition().waitFor(() => ['job'].shift())).is<string>();
typeOf(await retry(async () => 1)).is<number>();
typeOf(await new TaskGroup().run(async () => 1)).is<number>();
