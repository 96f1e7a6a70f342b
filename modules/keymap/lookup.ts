// Finds a button by what a person would call it.
import { GopiError, printable } from '../../src/index.js';
import { badValue, didYouMean, listChoices, show } from '../../src/internal.js';
import type { RemoteButton, Remote } from './types.js';

const same = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();
const namesOf = (remotes: readonly Remote[]): string => listChoices(remotes.slice(0, 10).map(({ name }) => show(name)));

function chooseRemotes(all: readonly Remote[], name: string | undefined): readonly Remote[] {
  if (all.length === 0) throw new GopiError('NotFound', 'No remote is loaded. Name its file with -keymap.path.');
  if (name === undefined) return all;
  if (typeof name !== 'string') throw badValue('remote', name, "a remote's name");
  const chosen = all.filter((remote) => same(remote.name, name) || remote.path === name);
  if (chosen.length > 0) return chosen;
  throw new GopiError('NotFound', printable(`There is no remote ${show(name)}. Use ${namesOf(all)}.`));
}

/** Looks for a button's exact name, then for that in any letter case, then for its key. */
export function findButton(
  all: readonly Remote[],
  name: string,
  remoteName: string | undefined,
): [Remote, RemoteButton] {
  if (typeof name !== 'string') throw badValue('A button', name, "its name in the remote's file");
  const remotes = chooseRemotes(all, remoteName);
  const tests = [
    (button: RemoteButton) => button.name === name,
    (button: RemoteButton) => same(button.name, name),
    (button: RemoteButton) => same(button.key, name) && button.key !== 'KEY_UNKNOWN',
  ];
  const found = remotes.flatMap((remote): [Remote, RemoteButton][] => {
    const button = tests.map((test) => remote.buttons.find(test)).find(Boolean);
    return button ? [[remote, button]] : [];
  });
  if (found[0] && found.length === 1) return found[0];
  if (found.length > 1) {
    const owners = found.map(([remote]) => remote);
    // Remotes of one name can still be told apart by their files.
    const choices = namesOf(remoteName === undefined ? owners : owners.map((one) => ({ ...one, name: one.path })));
    throw new GopiError('BadParameter', printable(`Several remotes have ${show(name)}. Give the remote: ${choices}.`));
  }
  throw missing(remotes, name);
}

function missing(remotes: readonly Remote[], name: string): GopiError {
  for (const { path, skipped } of remotes) {
    const entry = skipped.find((candidate) => same(candidate.name, name));
    if (!entry) continue;
    const problem = `${path}: line ${entry.line}: ${show(name)} cannot be sent, since ${entry.reason}.`;
    return new GopiError('NotImplemented', printable(`${problem} Record it with "gopi ir learn".`));
  }
  const known = remotes.flatMap(({ buttons }) => buttons.map((button) => button.name));
  const advice = didYouMean(name, known) || ' "gopi ir decode FILE" lists the buttons.';
  return new GopiError('NotFound', printable(`There is no button ${show(name)} on ${namesOf(remotes)}.${advice}`));
}
