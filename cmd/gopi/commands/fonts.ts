import { flag } from 'gopi';
import { fonts } from 'gopi/fonts';
import { defineCommand, listingFlags } from '../command.js';
import { formatTable, printJson } from '../output.js';

/** `gopi fonts list` */
export const list = defineCommand({
  modules: [fonts],
  flags: { ...listingFlags, family: flag.string('', 'List only this family') },
  args: { min: 0 },
  details: "With no PATH and no -fonts.path, it looks in the user's and the system's font folders.",
  async main(app, { signal }) {
    const isSystem = app.args.length === 0 && app.flags['fonts.path'] === '';
    await app.fonts.openFacesAtPath(isSystem ? app.fonts.systemFolders : app.args, { signal });
    const faces = app.fonts.faces(app.flags.family);
    if (app.flags.json) {
      printJson(faces);
    } else if (faces.length === 0) {
      const advice = isSystem && !app.flags.family ? ' Install some: sudo apt install fonts-dejavu-core' : '';
      app.logger.info('No faces were found.%s', advice);
    } else {
      const rows = faces.map((face) =>
        [face.family, face.style, face.flags, face.weight, face.numGlyphs, face.index, face.path].map(String),
      );
      console.log('%s', formatTable([['FAMILY', 'STYLE', 'FLAGS', 'WEIGHT', 'GLYPHS', 'INDEX', 'PATH'], ...rows]));
    }
  },
});
