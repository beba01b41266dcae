// Text has no signature, so what is none of our formats is read as a table, unless libmagic knows better.

/** Formats of text that would pass for a table. */
const MARKUP = /json|html|xml/
/** libmagic knows JSON only when it sees all of it. */
const JSON_START = /^\s*(\{\s*"|\[\s*[[{"]|\[\s*-?[\d.]+\s*,)/

/** What a file that begins with `start` is, unless it may be a table. */
export async function otherFormatOf(start: Buffer): Promise<string | undefined> {
  const { WASMagic, WASMagicFlags } = await import('wasmagic')
  const detect = async (flags: number): Promise<string> =>
    (await WASMagic.create({ flags })).detect(start)
  const mime = await detect(WASMagicFlags.MIME_TYPE | WASMagicFlags.MIME_ENCODING)
  if (JSON_START.test(start.toString())) return 'JSON'
  if (!mime.endsWith('binary') && !MARKUP.test(mime)) return undefined
  const name = (await detect(WASMagicFlags.NONE)).split(',', 2).join()
  return /^(data|very short)/.test(name) ? undefined : name
}
