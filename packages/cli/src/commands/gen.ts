import { parseXmlSchema } from '#schema';
import type { AnyClass } from '../codegen/definitions.js';
import { generateModule } from '../codegen/module.js';
import { parseFile } from '../files/input.js';
import { print } from '../terminal/output.js';

/** `qmf gen`. Nothing is printed unless every file is right. */
export async function run(files: readonly string[]): Promise<void> {
  const classes: AnyClass[] = [];
  for (const file of files) {
    const { objectClasses, eventClasses } = await parseFile(file, parseXmlSchema);
    classes.push(...objectClasses, ...eventClasses);
  }
  await print(generateModule(classes));
}
