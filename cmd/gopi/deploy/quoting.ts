// Keeps text as text in a shell and in a unit file.

/** Makes one word of a POSIX shell. Backslashes go outside the quotes, where fish reads them alike. */
export function shellWord(text: string): string {
  return /^[\w@:./-]+$/.test(text) ? text : `'${text.replace(/['\\]/g, "'\\$&'")}'`;
}

/** Makes a path one word that is no option, nor the `HOST:FILE` that tar looks for. */
export function shellPath(path: string): string {
  return shellWord(/^-|^[^/\\]*:(?![/\\])/.test(path) ? `./${path}` : path);
}

/** Makes one argument of `ExecStart=`, where systemd expands `%`, `$` and backslashes. */
export function unitWord(text: string): string {
  const escaped = text
    .replace(/[\\"]/g, '\\$&')
    .replace(/[%$]/g, '$&$&')
    // eslint-disable-next-line no-control-regex
    .replace(/[\0-\x1f\x7f]/g, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`);
  return `"${escaped}"`;
}

/** Makes the value of a setting such as `Description=`, which has no escapes, and where a last backslash joins lines. */
export function unitText(text: string): string {
  return text
    .replace(/\p{Cc}/gu, ' ')
    .replaceAll('%', '%%')
    .replace(/[\\\s]+$/, '');
}
