const FENCED = /^[ >]*(`{3,}|~{3,})(.*)\n([^]*?)^[ >]*\1[`~]* *$/gm;

/** Splits a Markdown page into its fenced code blocks and the rest. */
export function readPage(text) {
  const blocks = [...text.matchAll(FENCED)].map(({ 2: tag, 3: code, index }) => ({
    tag: tag.trim(),
    code,
    line: text.slice(0, index).split('\n').length,
  }));
  return { blocks, prose: text.replace(FENCED, '') };
}

/** The anchors that GitHub gives to the headings. */
export function anchorsOf(prose) {
  const words = [...prose.matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
  return words.map((word, index) => {
    const earlier = words.slice(0, index).filter((each) => each === word).length;
    return earlier > 0 ? `${word}-${earlier}` : word;
  });
}
