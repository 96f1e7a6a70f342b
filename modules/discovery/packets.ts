// Divides questions and records among packets that a link carries whole.
import { idOf, sizeOf, type DnsRecord, type Message, type Question } from './records.js';

/** Ethernet's 1,500 bytes, less the headers of IPv6, UDP and DNS. */
const ROOM = 1440;

function divide<T>(items: readonly T[], size: (item: T) => number, usedInFirst = 0): T[][] {
  let group: T[] = [];
  const groups = [group];
  let used = usedInFirst;
  for (const item of items) {
    if (used > 0 && used + size(item) > ROOM) {
      groups.push((group = []));
      used = 0;
    }
    group.push(item);
    used += size(item);
  }
  return groups;
}

const total = (items: readonly (DnsRecord | Question)[]): number => items.reduce((sum, item) => sum + sizeOf(item), 0);

/** Known answers that do not fit follow in further packets (RFC 6762, section 7.2). */
export function queries(questions: readonly Question[], known: (question: Question) => DnsRecord[]): Message[] {
  if (questions.length === 0) return [];
  return divide(questions, sizeOf).flatMap((asked) =>
    divide(asked.flatMap(known), sizeOf, total(asked)).map((answers, index, all) => ({
      type: 'query' as const,
      questions: index === 0 ? asked : [],
      answers,
      truncated: index < all.length - 1,
    })),
  );
}

/** Keeps each answer in one packet with the records that its reader will want next, where they fit. */
export function responses(
  records: readonly DnsRecord[],
  related: (answer: DnsRecord) => readonly DnsRecord[] = () => [],
): Message[] {
  if (records.length === 0) return [];
  const bundles = records.map((answer) => ({ answer, extras: related(answer) }));
  return divide(bundles, ({ answer, extras }) => sizeOf(answer) + total(extras)).map((group) => {
    const answers = group.map(({ answer }) => answer);
    const extras = new Map(group.flatMap((bundle) => bundle.extras).map((record) => [idOf(record), record]));
    for (const answer of answers) extras.delete(idOf(answer));
    return { type: 'response', answers, additionals: divide([...extras.values()], sizeOf, total(answers))[0] ?? [] };
  });
}
