/** Loaded on first use: it is an optional peer, and `require` cannot load it on Node 20. */
export async function loadZarrita(fn: string): Promise<typeof import('zarrita')> {
  try {
    return await import('zarrita')
  } catch (cause) {
    throw new Error(`${fn}: needs the zarrita package; run npm install zarrita`, { cause })
  }
}
