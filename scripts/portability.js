// What a shipped addon must be, so that it loads on every Pi. Nothing but its ELF headers can show it before it ships.
import { execFileSync } from 'node:child_process';

const MACHINES = { arm64: 'AArch64', arm: 'ARM', x64: 'Advanced Micro Devices X86-64' };
const NEWEST_GLIBC_MINOR = 28;
const PAGE_BYTES = 16384;

/** Lists what would keep an addon from loading on some system of its architecture. */
export function portabilityProblems(path, arch) {
  const options = { encoding: 'utf8', env: { ...process.env, LC_ALL: 'C' } };
  const text = execFileSync('readelf', ['-W', '-h', '-l', '-d', '-A', '--dyn-syms', path], options);
  const all = (pattern) => [...text.matchAll(pattern)].map(([, found]) => found);
  const [machine] = all(/Machine: +(.*)/g);
  const [instructions] = all(/Tag_CPU_arch: (\S+)/g);
  return [
    ...(machine === MACHINES[arch] ? [] : [`is for ${machine}`]),
    ...(arch === 'arm' && instructions !== 'v6' ? [`has ${instructions} code, which a Pi Zero cannot run`] : []),
    ...(arch === 'arm' && !text.includes('hard-float ABI') ? ['is not hard-float'] : []),
    ...all(/ (\w+@GLIBC_2\.\d+)/g)
      .filter((symbol) => Number(symbol.split('.')[1]) > NEWEST_GLIBC_MINOR)
      .map((symbol) => `needs ${symbol}`),
    ...all(/NEEDED.*\[(.*)\]/g)
      .filter((library) => !/^(libc|libm|libgcc_s)\.so|^ld-/.test(library))
      .map((library) => `links ${library}`),
    ...(all(/^ +LOAD .* (0x\w+)$/gm).some((align) => align % PAGE_BYTES) ? ['is not aligned for 16 KB pages'] : []),
  ];
}
