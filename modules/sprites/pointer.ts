/** The sprite that every app has. */
export const POINTER = `Name: pointer_nw
B
bb
bwb
bwwb
bwwwb
bwwwwb
bwwwwwb
bwwwwwwb
bwwwwwwwb
bwwwwwwwwb
bwwwwwwwwwb
bwwwwwwwwwwb
bwwwwwwwwwwwb
bwwwwwbbbbbbbb
bwwwwb
bwwwb
bwwb
bwb
bb
`;
