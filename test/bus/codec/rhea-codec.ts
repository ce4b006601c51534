import rhea from 'rhea';

export function rheaEncode(value) {
  const writer = new rhea.types.Writer();
  writer.write(rhea.types.wrap(value));
  return writer.toBuffer();
}

export const rheaRead = (bytes) => new rhea.types.Reader(Buffer.from(bytes)).read();
export const rheaDecode = (bytes) => rhea.types.unwrap(rheaRead(bytes));
